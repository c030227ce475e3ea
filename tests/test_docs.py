"""The docs' examples run and print what they show, and the reference is that of the code."""

import io
import re
import shlex

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.optimize import minimize

import mcesr_widgets as mw
from docs.tools import examples as worked
from docs.tools import reference
from mcesr_widgets.cli import main
from mcesr_widgets.widgets.state.settings.table import NAMES
from tests.release import surface
from tests.support import ROOT, random_returns

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
WORKED = sorted(worked.FOLDER.glob("*.md"))
# The reference's blocks are signatures, and test_interface.py runs its examples.
GUIDES = [page for page in PAGES if page not in WORKED and page.name != "reference.md"]
TICKERS = ["AAPL", "MSFT", "JNJ", "XOM", "KO"]
STALE = "Run `python3 run.py docs text`, and read the words around what changes."


def read(page):
    return page.read_text(encoding="utf-8")


def prose(page):
    return re.sub(r"```.*?```|`[^`]+`", "", read(page), flags=re.DOTALL)


def examples(page, language):
    return re.findall(rf"```{language}\n(.*?)```", read(page), re.DOTALL)


def commands(page):
    lines = "".join(examples(page, "sh")).replace("\\\n", "").splitlines()
    return [
        shlex.split(line, comments=True)[1:] for line in lines if line.startswith("mcesr solve")
    ]


@pytest.fixture
def folder_with_files(tmp_path, monkeypatch, industries):
    monkeypatch.chdir(tmp_path)
    prices = 100 * (1 + industries.returns).cumprod()
    prices.to_csv("prices.csv")
    for name, series in (100 * (1 + random_returns(5, names=TICKERS)).cumprod()).items():
        series.to_csv(f"{name}.csv")
    (1200 * industries.risk_free).rename("DTB3").to_csv("DTB3.csv")
    (industries.returns.std().to_frame("X").assign(Y=0.1, Z=0.09) + 0.05).to_excel(
        "firms.xlsx", engine="xlsxwriter"
    )
    industries.returns.std().rename("Market cap").to_csv("caps.csv")
    monkeypatch.setenv("MCESR_CACHE", str(tmp_path))
    industries.returns.to_csv("10_Industry_Portfolios_CSV.zip")


@pytest.mark.usefixtures("folder_with_files")
@pytest.mark.parametrize(
    "page", [page for page in GUIDES if examples(page, "python")], ids=lambda p: p.name
)
def test_python_examples_run(page):
    namespace = {} if page.name == "README.md" else {"mw": mw}
    for code in examples(page, "python"):
        exec(code, namespace)
    assert {"data", "state"} & set(namespace)


@pytest.mark.usefixtures("folder_with_files")
def test_solve_examples_run(capsys):
    found = [command for page in GUIDES for command in commands(page)]
    assert found
    for command in found:
        assert main(command) == 0
        assert "MCESR" in capsys.readouterr().out


@pytest.mark.parametrize("page", WORKED, ids=lambda page: page.name)
def test_a_worked_example_prints_what_it_shows(page):
    assert worked.run(page) == read(page), STALE


def test_the_textbook_example_by_direct_search():
    mean, risk = np.array([0.09, 0.045, 0.05]), np.array([0.18, 0.07, 0.16])
    covariance = np.array([[1, 0.2, 0.1], [0.2, 1, 0.1], [0.1, 0.1, 1]]) * np.outer(risk, risk)

    def sharpe(weights, rate):
        return (weights @ mean - rate) / np.sqrt(weights @ covariance @ weights)

    def best(score):
        budget = {"type": "eq", "fun": lambda weights: weights.sum() - 1}
        options = {"bounds": [(0, 1)] * 3, "constraints": budget, "tol": 1e-14}
        return minimize(lambda weights: -score(weights), np.ones(3) / 3, **options).x

    rates = 0.01 + 0.04 * (np.arange(200) + 0.5) / 200
    peaks = np.array([sharpe(best(lambda w, r=rate: sharpe(w, r)), rate) for rate in rates])
    mcesr = best(lambda weights: np.mean(sharpe(weights, rates) / peaks))
    _, tangent_shown, _, mcesr_shown = examples(worked.FOLDER / "textbook.md", "text")

    def figures(shown, *names):
        return [float(re.search(rf"{name} +([\d.]+)%", shown)[1]) / 100 for name in names]

    names = ("Stocks", "Bonds", "Gold", "Expected return", "Risk")
    for shown, w in ((tangent_shown, best(lambda w: sharpe(w, 0.03))), (mcesr_shown, mcesr)):
        expected = [*w, w @ mean, np.sqrt(w @ covariance @ w)]
        assert figures(shown, *names) == approx(expected, abs=1e-4)
    score = np.mean(sharpe(mcesr, rates) / peaks)
    assert figures(mcesr_shown, "Cross-efficiency") == approx([score], abs=1e-4)


def test_the_order_example_shows_its_file_and_its_command_agrees(monkeypatch, capsys):
    monkeypatch.chdir(worked.FOLDER)
    *_, export, order = examples(page := worked.FOLDER / "orders.md", "text")
    assert export == read(worked.FOLDER / "positions.csv")
    [command] = commands(page)
    assert main([*command, "--format", "csv"]) == 0
    lines = pd.read_csv(io.StringIO(capsys.readouterr().out), index_col=0)
    shown = {line.split()[0]: float(line.split()[3]) for line in order.splitlines()[1:6]}
    assert lines["trade"].dropna().to_dict() == shown


def test_the_examples_prices_come_from_the_bundled_returns(industries):
    funds = {"FOOD": "NoDur", "TECH": "BusEq", "CARE": "Hlth", "FUEL": "Enrgy", "GRID": "Utils"}
    data = mw.load([worked.FOLDER / f"{name}.csv" for name in [*funds, "T-bill"]])
    bundled = industries.select(list(funds.values()), start="1997-04")
    assert data.returns.to_numpy() == approx(bundled.returns.to_numpy(), abs=2e-5)
    assert data.risk_free.to_numpy() == approx(bundled.risk_free.to_numpy())


def test_every_picture_is_on_a_page():
    text = "".join(map(read, PAGES))
    shown = set(re.findall(r"pictures/([\w.-]+)\)", text))
    assert {path.name for path in (ROOT / "docs" / "pictures").iterdir()} == shown


def test_the_reference_is_that_of_the_code():
    for page, text in reference.pages().items():
        assert text == read(page), STALE


def test_the_reference_has_every_public_name_and_no_private_one(industries):
    names = {*mw.__all__, *mw.datasets.__all__, *mw.panels.__all__, *NAMES}
    data = industries.select(["NoDur", "Utils", "Hlth"], "2010")
    order = mw.Frontier.from_returns(data).min_variance().trades(99, dict.fromkeys(data.returns, 1))
    results = [order, *surface.results(data).values()]
    for kind in (mw.Frontier, mw.Portfolio, mw.Dataset, mw.ExplorerState, *map(type, results)):
        names |= set(surface.members(kind))
    page = read(ROOT / "docs/reference.md")
    in_code = " ".join([*re.findall(r"`([^`\n]+)`", page), *re.findall(r"(?m)^\w+\(", page)])
    assert names - set(re.findall(r"\w+", in_code)) - {"panels"} == set()
    assert re.findall(r"mcesr_widgets\.\w+|\b_[a-z]\w*|object at 0x", page) == []
    assert "send_state" not in page  # The panels override it, but it is ipywidgets' own.


def test_a_new_public_name_finds_its_place_or_is_refused(monkeypatch):
    class Novelty:
        """A thing that is new."""

    monkeypatch.setattr(mw, "__all__", [*mw.__all__, "Novelty"])
    monkeypatch.setattr(mw, "Novelty", Novelty, raising=False)
    Novelty.__module__ = "mcesr_widgets.core.novelty"
    page = reference.pages()[ROOT / "docs/reference.md"]
    assert (
        page.index("`Portfolio`\n") < page.index("A thing that is new.") < page.index("## Studies")
    )
    Novelty.__module__ = "mcesr_widgets.elsewhere"
    with pytest.raises(ValueError, match="no part for Novelty"):
        reference.pages()
