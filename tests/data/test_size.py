"""Input past the limits is refused in words, and what they admit works or says that memory is short."""

import io
import json
import subprocess
import sys
import zipfile

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import mcesr_widgets as mw
from mcesr_widgets.core.solver import tableau
from mcesr_widgets.data import size
from mcesr_widgets.data.reading.formats import workbooks
from tests.support import random_returns
from tests.widgets.support import alerts, open_tab, upload

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="needs a cap on the address space")


def zipped(members):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return file.getvalue()


def ods(stray_row, stray_column, sheets=1):
    """Three prices, one stray cell, and the million empty rows that spreadsheets add."""

    def row(cells, count=1):
        return f'<table:table-row table:number-rows-repeated="{count}">{cells}</table:table-row>'

    def gap(count):
        return f'<table:table-cell table:number-columns-repeated="{count}"/>'

    number = '<table:table-cell office:value-type="float" office:value="{}"/>'.format
    date = '<table:table-cell office:value-type="date" office:date-value="2020-0{}-28"/>'.format
    rows = "".join(row(date(month) + number(p)) for month, p in enumerate([100, 110, 99], 1))
    rows += row(gap(9), stray_row - 4) + row(gap(stray_column - 1) + number(1) + gap(99))
    rows += row(gap(1024), 900_000)
    tables = "".join(f'<table:table table:name="S{i}">{rows}</table:table>' for i in range(sheets))
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest:manifest/>",
            "content.xml": f"<office:document-content>{tables}</office:document-content>",
        }
    )


def saved_work(assets):
    returns = random_returns(assets, dates=3).round(3)
    data = {
        "name": "Wide",
        "notes": [],
        "periods_per_year": 12,
        "assets": list(returns),
        "rows": [1, 2, 3],
        "risk_free": None,
        "returns": returns.to_numpy().tolist(),
    }
    head = {"format": "mcesr-widgets saved work", "version": 1}
    return json.dumps({**head, "settings": {"r_min": 0, "r_max": 0.001}, "data": data}).encode()


def test_a_near_stray_cell_and_empty_rows_do_no_harm():
    assert mw.load(ods(500, 30), kind="prices").returns.iloc[:, 0].tolist() == approx([0.1, -0.1])


def test_an_ods_is_measured_before_it_is_opened(monkeypatch):
    monkeypatch.delattr(subprocess, "run")
    with pytest.raises(mw.DataError, match=r"90,000 rows and 1,000 columns.*stray cells"):
        mw.load(ods(90_000, 1000))
    with pytest.raises(mw.DataError, match=r"100,000,000 cells.*stray cells"):
        mw.load(ods(10_000, 1000, sheets=10))


@on_linux
def test_a_workbook_that_escapes_measuring_cannot_end_the_process(monkeypatch):
    monkeypatch.setattr(workbooks, "sheet_sizes", lambda content: [])
    pd.DataFrame([[1]]).to_excel(file := io.BytesIO(), engine="openpyxl")
    with zipfile.ZipFile(file) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    sheet = "xl/worksheets/sheet1.xml"
    members[sheet] = members[sheet].replace(b'r="B2"', b'r="ALL90000"')
    with pytest.raises(mw.DataError, match=r"Memory is short.*stray cells"):
        mw.load(zipped(members))


@pytest.mark.parametrize("assets", [10_001, 30_000])
def test_saved_work_keeps_to_the_asset_limit(assets):
    for read in (mw.load, mw.ExplorerState.from_file):
        with pytest.raises(mw.DataError, match=f"{assets:,} assets, but the limit is 10,000"):
            read(saved_work(assets))


@pytest.mark.parametrize("shape", ["wide", "turned", "long", "two files"])
def test_the_asset_limit_is_exact_for_every_shape(shape, monkeypatch):
    def read(assets):
        table = random_returns(assets, dates=30).rename_axis("Date")
        texts = {
            "wide": table.to_csv(),
            "turned": table.T.to_csv(),
            "long": table.reset_index().melt("Date", None, "Ticker", "Return").to_csv(index=False),
            "two files": [table.iloc[:, :9].to_csv(), table.iloc[:, 9:].to_csv()],
        }
        return mw.load(texts[shape])

    monkeypatch.setattr(size, "MAX_ASSETS", 20)
    assert read(20).returns.shape == (30, 20)
    with pytest.raises(mw.DataError, match="21 assets, but the limit is 20"):
        read(21)


@pytest.mark.parametrize("separator", ",;\t| ")
def test_a_million_columns_are_refused_before_any_is_read(separator, monkeypatch):
    monkeypatch.delattr(pd, "read_csv")
    with pytest.raises(mw.DataError, match="columns, but the limits are 10,000 assets"):
        mw.load(f"2020-01-31{f'{separator}1' * 1_000_000}\n" * 3)


@pytest.mark.parametrize("value", ["[],", "{},", "0,0,0,0,0,"])
def test_json_is_measured_before_it_is_parsed(value, monkeypatch):
    monkeypatch.setattr(size, "MAX_CELLS", 1000)
    monkeypatch.delattr(json, "loads")
    with pytest.raises(mw.DataError, match="cells, but the limits are"):
        mw.load(f'{{"a": [{value * 300}0]}}'.encode())


def test_an_archive_of_too_many_files():
    with pytest.raises(mw.DataError, match="10,001 files in the archive"):
        mw.load(zipped({f"{number}.csv": "" for number in range(10_001)}))


@on_linux
def test_under_a_cap_the_largest_market_says_that_memory_is_short(tmp_path):
    (tmp_path / "work.json").write_bytes(saved_work(10_000))
    code = """if True:
        import resource, psutil, mcesr_widgets as mw
        state = mw.ExplorerState
        cap = psutil.Process().memory_info().vms + 6 * 10**8
        resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
        state.from_file("work.json")"""
    done = subprocess.run(
        [sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True
    )
    assert "work.json: Memory is short for the frontier of 10,000 assets" in done.stderr


def test_an_explorer_keeps_its_data_when_memory_runs_out(monkeypatch):
    def exhausted(*arguments):
        raise MemoryError

    explorer = mw.FrontierExplorer()
    open_tab(explorer, "Data")
    before = explorer.portfolio
    monkeypatch.setattr(tableau.Tableau, "__init__", exhausted)
    upload(explorer, {"mine.csv": random_returns(3).to_csv()})
    assert "Memory is short" in alerts(explorer)
    assert explorer.portfolio is before


def test_the_tableau_grows_without_changing_the_answer(industries, monkeypatch):
    expected = mw.Frontier.from_returns(industries).mcesr(0, 0.005).weights
    monkeypatch.setattr(tableau, "_FIRST_NUMBERS", 1)
    assert np.array_equal(mw.Frontier.from_returns(industries).mcesr(0, 0.005).weights, expected)
