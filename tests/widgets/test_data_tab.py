import io

import openpyxl
import pandas as pd
import pytest
from pytest import approx

import mcesr_widgets as mw
from tests.support import AWKWARD_NAMES, random_returns
from tests.widgets.support import act, alerts, control, download, markup, open_tab, text, upload

RETURNS = random_returns(4, names=AWKWARD_NAMES)


@pytest.fixture
def explorer():
    explorer = mw.FrontierExplorer(r_min=0.0, r_max=0.004)
    open_tab(explorer, "Data")
    yield explorer
    explorer.close()


def test_an_upload_is_described_and_its_names_stay_text(explorer):
    upload(explorer, {"<i>mine.csv": (100 * RETURNS).to_csv()})
    assert explorer.frontier.mean.to_dict() == approx(RETURNS.mean().to_dict())
    assert "Read as returns in percent, monthly" in text(explorer)
    assert "<b>x" not in markup(explorer)
    assert "<i>mine" not in markup(explorer)


def test_an_ambiguous_upload_changes_nothing_until_it_is_corrected(explorer):
    before = explorer.portfolio
    upload(explorer, {"mine.csv": (unclear := (10 * RETURNS).clip(lower=-0.9)).to_csv()})
    assert explorer.portfolio is before
    assert "Set “Returns are in” to percent or fractions" in alerts(explorer)
    act(explorer, "remedy", "unit=percent")
    assert explorer.frontier.mean.tolist() == approx((unclear.mean() / 100).tolist())
    assert alerts(explorer) == ""


def test_a_file_of_rates_joins_the_data_in_use_and_survives_a_correction(explorer):
    upload(explorer, {"mine.csv": RETURNS.to_csv()})
    upload(explorer, {"rates.csv": pd.Series(2.4, RETURNS.index, name="TB3MS").to_csv()})
    assert explorer.data.risk_free.tolist() == approx([0.002] * 120)
    control(explorer, "Convert to").value = "quarterly"
    assert explorer.data.risk_free.tolist() == approx([0.006] * 40)


def test_choosing_assets_and_dates(explorer, industries):
    explorer.max_weight = {"Utils": 0.1, "Hlth": 0.2}
    control(explorer, "Assets").value = ("NoDur", "Utils")
    control(explorer, "From").value = "1990"
    chosen = industries.returns.loc["1990":, ["NoDur", "Utils"]]
    expected = mw.Frontier.from_returns(chosen, max_weight={"Utils": 0.1}).mcesr(0, 0.004)
    assert explorer.portfolio.weights.to_dict() == approx(expected.weights.to_dict())
    control(explorer, "To").value = "1980"
    assert "fewer than two returns" in alerts(explorer)
    assert (explorer.end, control(explorer, "To").value) == (None, "")
    upload(explorer, {"mine.csv": RETURNS.to_csv()})
    assert "Cleared what did not fit this data from “Maximum”, “Assets”" in text(explorer)


def test_spreadsheets_hold_names_as_text():
    explorer = mw.FrontierExplorer(RETURNS)
    workbook = openpyxl.load_workbook(io.BytesIO(download(explorer, "Both as Excel")))
    names = [row[0] for row in workbook["Weights"].iter_rows(min_row=2)]
    assert [(cell.value, cell.data_type) for cell in names] == [
        (name, "s") for name in AWKWARD_NAMES
    ]
    assert [row[4].value for row in workbook["Weights"].iter_rows(min_row=2)] == approx(
        explorer.portfolio.weights.tolist()
    )
    figures = pd.read_csv(io.BytesIO(download(explorer, "Figures as CSV")), index_col=0)
    assert figures.loc["MCESR", "return (% a year)"] == approx(
        1200 * explorer.portfolio.expected_return
    )


@pytest.mark.parametrize("origin", ["bundled", "path", "upload", "paste", "frame", "moments"])
def test_the_snippet_reproduces_the_result(origin, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    file = tmp_path / 'it\'s "mine".csv'
    RETURNS.to_csv(file)
    given = {
        "path": {"data": mw.load(file, resample="quarterly")},
        "frame": {"data": RETURNS},
        "moments": {"mean": RETURNS.mean(), "covariance": RETURNS.cov()},
    }
    explorer = mw.FrontierExplorer(**given.get(origin, {}), short_sales=True)
    if origin in ("upload", "paste"):
        open_tab(explorer, "Data")
        upload(explorer, {file.name if origin == "upload" else "": file.read_text()})
    assets = list(explorer.portfolio.weights.index)
    explorer.max_weight = {assets[3]: 0.01}
    if origin != "moments":
        explorer.update(assets=assets[1:], start="2001")
    explorer.r_max = explorer.frontier.rate_limit + 0.001
    exec(download(explorer, "Copy as Python"), namespace := {})
    assert namespace["best"].weights.to_dict() == approx(
        explorer.portfolio.weights.to_dict(), abs=1e-12
    )
