"""Nothing that comes from a page, an upload or saved work is opened as a file."""

import io
import json
import zipfile

import pandas as pd
import pytest
from pytest import approx

import mcesr_widgets as mw
from mcesr_widgets.data.reading.formats.sources import Source
from mcesr_widgets.data.reading.options import Options
from mcesr_widgets.data.reading.reader import Reading
from tests.support import random_returns
from tests.widgets.support import alerts, control, download, open_tab, text, upload

RETURNS = random_returns(2)


@pytest.fixture
def private(tmp_path):
    """A file on the server that would be read as a risk-free rate, if it were opened."""
    pd.Series(0.00123, RETURNS.index, name="CONFIDENTIAL").to_csv(tmp_path / "private.csv")
    return str(tmp_path / "private.csv")


@pytest.fixture
def explorer():
    explorer = mw.FrontierExplorer()
    open_tab(explorer, "Data")
    yield explorer
    explorer.close()


def two_sheets(header):
    with pd.ExcelWriter(file := io.BytesIO(), engine="openpyxl") as writer:
        RETURNS.assign(**{header: 0.002}).to_excel(writer, sheet_name="First")
        RETURNS.to_excel(writer, sheet_name="Second")
    return file.getvalue()


def test_a_column_named_like_a_path_is_only_a_column(explorer, private):
    upload(explorer, {"book.xlsx": two_sheets(private)})
    control(explorer, "Risk-free rate").value = private
    assert explorer.data.risk_free.tolist() == approx([0.002] * 120)
    control(explorer, "Sheet or table").value = "Second"
    assert (alerts(explorer), explorer.data.risk_free) == ("", None)
    assert "CONFIDENTIAL" not in text(explorer)


def test_the_reader_takes_text_for_a_column_alone(private):
    reading = Reading([Source("mine.csv", RETURNS.to_csv())], Options(risk_free=private))
    with pytest.raises(mw.DataError, match=r"no column .* one of 'A0' and 'A1'"):
        reading.dataset()


def test_python_may_name_a_file_and_a_column_comes_first(private):
    assert mw.load(RETURNS, risk_free=private).risk_free.tolist() == approx([0.00123] * 120)
    assert mw.load(two_sheets(private), risk_free=private).risk_free.iloc[0] == approx(0.002)


@pytest.mark.parametrize("folder", ["/etc/", "../../", "C:\\Users\\", "https://example.invalid/"])
def test_an_uploads_name_is_only_a_label(explorer, folder):
    upload(explorer, {f"{folder}mine.csv": RETURNS.to_csv()})
    assert explorer.data.name == "mine.csv"
    assert "mw.load('mine.csv')" in download(mw.panels.TakeAway(explorer), "Copy as Python")


def test_archive_members_are_neither_written_nor_followed(explorer, private, tmp_path):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        link = zipfile.ZipInfo("link.csv")
        link.external_attr = 0o120777 << 16
        archive.writestr(link, private)
        archive.writestr(f"{tmp_path}/../{tmp_path.name}/written.csv", RETURNS.to_csv())
    upload(explorer, {"mine.zip": file.getvalue()})
    assert list(explorer.data.returns) == ["A0", "A1"]
    assert [path.name for path in tmp_path.iterdir()] == ["private.csv"]


@pytest.mark.parametrize("place", ["data", "setting", "risk_free"])
def test_saved_work_cannot_point_at_a_file(explorer, private, place):
    work = json.loads(download(mw.panels.TakeAway(explorer), "Save work"))
    owner = {"data": work, "setting": work["settings"], "risk_free": work["data"]}[place]
    owner["risk_free" if place == "risk_free" else "data"] = private
    before = explorer.data
    upload(explorer, {"work.json": json.dumps(work)})
    assert "damaged" in alerts(explorer)
    assert explorer.data is before
