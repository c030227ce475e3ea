import io
import json

import pandas as pd
import pytest
from pytest import approx

import mcesr_widgets as mw
from mcesr_widgets.cli import main
from tests.support import AWKWARD_NAMES, random_returns

RETURNS = random_returns(4, names=AWKWARD_NAMES)
BEST = mw.Frontier.from_returns(RETURNS, short_sales=True).mcesr("-1%/year", "4%/year")


@pytest.fixture
def solve(tmp_path, capsys):
    def run(*arguments, table=RETURNS):
        table.to_csv(tmp_path / "returns.csv")
        rates = ["--r-min", "-1%/year", "--r-max", "4%/year", "--short-sales"]
        return main(
            ["solve", str(tmp_path / "returns.csv"), *rates, *arguments]
        ), *capsys.readouterr()

    return run


def test_table(solve):
    status, out, _ = solve()
    assert status == 0
    assert f"keeps {BEST.cross_efficiency:.2%}" in out
    [row] = [line for line in out.splitlines() if line.startswith("=1+1")]
    assert row.split()[4] == f"{100 * BEST.weights['=1+1']:.2f}"


def test_json(solve):
    best = json.loads(solve("--format", "json")[1])["portfolios"]["MCESR"]
    assert (best["rate"], best["weights"]) == (approx(BEST.rate), approx(BEST.weights.to_dict()))


def test_csv_keeps_names_as_text(solve):
    table = pd.read_csv(io.StringIO(solve("--format", "csv")[1]), index_col="asset")
    assert list(table.index) == ["<b>x</b>", "'=1+1", "$5 and $6", 'a"b']
    assert table["MCESR"].tolist() == approx(BEST.weights.tolist())


@pytest.mark.parametrize(
    ("arguments", "table", "cause"),
    [
        (["--r-max", "0.05"], RETURNS, "write '5%/year'"),
        (["--max-weight", "0.1"], RETURNS, "sum to 0.4"),
        ([], (RETURNS * 10).clip(lower=-0.9), "Set --unit"),
    ],
)
def test_bad_input_gives_one_line_and_a_failure(solve, arguments, table, cause):
    status, out, error = solve(*arguments, table=table)
    assert (status, out, error.count("\n")) == (1, "", 1)
    assert cause in error


def test_the_app_refuses_a_bad_file_before_it_starts(tmp_path, capsys):
    assert main(["app", str(tmp_path / "absent.csv")]) == 1
    assert "cannot be opened" in capsys.readouterr().err
