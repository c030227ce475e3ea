"""The docs' examples run, their links lead somewhere, and the reference is complete."""

import dataclasses
import re
import shlex

import pytest

import mcesr_widgets as mw
from mcesr_widgets.cli import main
from mcesr_widgets.widgets.state.settings.table import NAMES
from tests.support import ROOT, random_returns

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


TICKERS = ["AAPL", "MSFT", "JNJ", "XOM", "KO"]


def examples(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(), re.DOTALL)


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
    "page", [page for page in PAGES if examples(page, "python")], ids=lambda p: p.name
)
def test_python_examples_run(page):
    namespace = {} if page.name == "README.md" else {"mw": mw}
    for code in examples(page, "python"):
        exec(code, namespace)
    assert {"data", "state"} & set(namespace)


@pytest.mark.usefixtures("folder_with_files")
def test_solve_examples_run(capsys):
    lines = [
        line for page in PAGES for block in examples(page, "sh") for line in block.splitlines()
    ]
    commands = [
        shlex.split(line, comments=True)[1:] for line in lines if line.startswith("mcesr solve")
    ]
    assert commands
    for command in commands:
        assert main(command) == 0
        assert "MCESR" in capsys.readouterr().out


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]+)#?([^)]*)\)", page.read_text()):
        assert (path := page.parent / target).exists()
        assert not anchor or f"#-{anchor}\n" in path.read_text().lower().replace(" ", "-")


def test_the_reference_has_every_public_name():
    names = {*mw.__all__, *mw.datasets.__all__, *mw.panels.__all__, *NAMES}
    for kind in (mw.Frontier, mw.Portfolio, mw.Dataset, mw.ExplorerState):
        names |= set(vars(kind))
    names |= {
        field.name for kind in (mw.Portfolio, mw.Dataset) for field in dataclasses.fields(kind)
    }
    in_code = set(
        re.findall(
            r"\w+", " ".join(re.findall(r"`([^`\n]+)`", (ROOT / "docs/reference.md").read_text()))
        )
    )
    assert {name for name in names if not name.startswith("_")} - in_code == set()
