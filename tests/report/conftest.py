import pytest

import mcesr_widgets as mw
from mcesr_widgets.cli import main
from tests.report.market import MONTH, YEAR
from tests.widgets.support import markup, open_tab


@pytest.fixture(params=[YEAR, MONTH], ids=["a year", "a month"])
def unit(request):
    return request.param


@pytest.fixture
def explore():
    """Makes explorers, and closes them afterwards."""
    made = []

    def make(data, unit=YEAR, tab="Compare", **settings):
        made.append(mw.FrontierExplorer(data, per_year=unit is YEAR, **settings))
        open_tab(made[-1], tab)
        return made[-1]

    yield make
    for explorer in made:
        explorer.close()


@pytest.fixture
def pages(tmp_path):
    """An explorer's HTML on screen, and in its report."""

    def read(explorer):
        explorer.save_report(tmp_path / "report.html")
        return markup(explorer), (tmp_path / "report.html").read_text(encoding="utf-8")

    return read


@pytest.fixture
def solve(tmp_path, capsys):
    def run(returns, flags):
        returns.to_csv(tmp_path / "returns.csv")
        assert main(["solve", str(tmp_path / "returns.csv"), *flags.split()]) == 0
        return capsys.readouterr().out

    return run
