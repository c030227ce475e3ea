"""The Invest tab, its saved form, its snippet, and the same on the command line."""

import io
import json

import pandas as pd
import pytest
from pytest import approx

import mcesr_widgets as mw
from mcesr_widgets.cli import main
from mcesr_widgets.report.entries import typed_quantities
from tests.support import random_returns
from tests.widgets.support import (
    act,
    alerts,
    control,
    download,
    finish,
    markup,
    open_tab,
    text,
    walk,
)

PRICES = (40 * (1 + random_returns(6)).cumprod()).round(2)
DATA = mw.load(PRICES)
FEW = mw.Frontier.from_returns(DATA).mcesr(0, "4%/year", max_assets=2)
MIX = FEW.with_cash("3%/year", risk="9%/year")
ORDER = MIX.trades(10_000, DATA.last_prices, {"A1": 12})


def enter(explorer, **boxes):
    for key, value in boxes.items():
        owner = next(
            each
            for each in walk(explorer)
            if hasattr(each, "actions") and f'data-key="{key}"' in each.value
        )
        act(owner, "enter", value, key=key)


@pytest.fixture
def explorer():
    made = mw.FrontierExplorer(DATA, r_min=0, r_max="4%/year")
    open_tab(made, "Invest")
    yield made
    made.close()


def test_from_four_questions_to_an_order_list_and_on_to_code_and_a_file(explorer, tmp_path):
    enter(explorer, risk_aversion="4", mix_risk="9", cash_rate="3", amount="10,000", max_assets="2")
    control(explorer, "Held now, in shares").value = "Ticker\tShares\na1\t12"
    finish(explorer)
    assert f"{MIX.cash:.1%} in cash" in text(explorer)
    assert "proved" in text(explorer)
    orders = pd.read_csv(io.BytesIO(download(explorer, "Orders as CSV")), index_col=0)
    assert orders["trade"].dropna().to_dict() == ORDER.table["trade"][orders.index[:-1]].to_dict()
    exec(download(explorer, "Copy as Python"), namespace := {})
    assert namespace["order"].table["trade"].tolist() == ORDER.table["trade"].tolist()
    explorer.save(tmp_path / "work.json")
    again = mw.ExplorerState.from_file(tmp_path / "work.json")
    assert (again.holdings, again.max_assets, again.risk_aversion) == ({"A1": 12}, 2, None)
    assert again.mix_risk == approx(0.09 / 12**0.5)
    explorer.r_max = "5%/year"
    assert "proved" not in text(explorer)
    assert "Buy" not in text(explorer)


def test_a_refused_paste_stays_in_its_box_and_changes_nothing(explorer):
    box = control(explorer, "Held now, in shares")
    box.value = "A0 5\nZed 3"
    assert "'Zed 3'" in alerts(explorer)
    assert (box.value, explorer.holdings) == ("A0 5\nZed 3", None)


def test_with_no_prices_the_orders_are_money_and_are_never_taken_for_shares(explorer):
    explorer.update(data=mw.Dataset(DATA.returns, 12), amount=1000)
    control(explorer, "Held now, in money").value = "A0 500"
    orders = pd.read_csv(io.BytesIO(download(explorer, "Orders as CSV")), index_col=0)
    assert orders["target"].sum() == approx(1500)
    explorer.prices = DATA.last_prices
    assert "given as money" in alerts(explorer)


def test_new_data_keeps_the_yearly_meaning_of_a_risk(explorer):
    explorer.update(mix_risk="9%/year", cash_rate="3%/year")
    explorer.data = mw.load(PRICES, resample="quarterly")
    assert (explorer.mix_risk, explorer.cash_rate) == approx((0.045, 0.0075))


def test_a_huge_position_is_limited_in_one_click():
    explorer = mw.FrontierExplorer(short_sales=True, r_max="10%/year")
    assert "Limit it to 130/30" in markup(explorer)
    act(explorer, "limit_gross")
    assert explorer.portfolio.gross_exposure == approx(1.6)
    explorer.short_sales = False
    assert explorer.max_gross == 1.6


def test_the_studies_take_a_risk_and_a_benchmark_that_is_left_out(explorer):
    explorer.update(assets=["A0", "A1", "A2"], benchmark="A5", target_risk="8%/year")
    open_tab(explorer, "Out of sample")
    control(explorer, "Run the walk-forward").click()
    finish(explorer)
    assert (text(explorer).count("Information ratio"), alerts(explorer)) == (2, "")


@pytest.mark.parametrize("benchmark", ["A0", "A5"])
def test_the_snippet_repeats_the_walk_forward(benchmark, tmp_path, capsys):
    PRICES.to_csv(file := tmp_path / "prices.csv")
    terms = {"benchmark": benchmark, "target_risk": "8%/year", "at_risk": "15%/year"}
    explorer = mw.FrontierExplorer(mw.load(file), assets=["A0", "A1", "A2"], window=100, **terms)
    open_tab(explorer, "Out of sample")
    control(explorer, "Run the walk-forward").click()
    finish(explorer)
    shown = pd.read_csv(io.BytesIO(download(explorer, "Walk-forward as CSV")), index_col=0)
    exec(download(explorer, "Copy as Python"), namespace := {})
    assert namespace["walked"].table["tracking_error"].tolist() == approx(
        shown["tracking_error"].tolist()
    )
    assert "(15% a year)" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("line", "value"),
    [
        ("S&P 500 1,200", 1200),
        ("s&p 500;1.200,5", 1200.5),
        ('"S&P 500",$2,500.75', 2500.75),
        ("S&P 500=2,5", 2.5),
    ],
)
def test_quantities_as_people_write_them(line, value):
    assert typed_quantities(line, pd.Index(["S&P", "S&P 500"])) == {"S&P 500": value}


def test_the_command_gives_the_same_order(tmp_path, capsys):
    PRICES.to_csv(file := tmp_path / "prices.csv")
    flags = "--r-min 0 --r-max 4%/year --max-assets 2 --mix-risk 9%/year --cash-rate 3%/year --amount 10000"
    command = [
        "solve",
        str(file),
        *flags.split(),
        "--holdings",
        "A1=12",
        "--corners",
        "--at-risk",
        "14%/year",
    ]
    main([*command, "--format", "json"])
    document = json.loads(capsys.readouterr().out)
    assert (document["mix"]["cash"], document["order"]["cash"]) == approx((MIX.cash, ORDER.cash))
    assert document["portfolios"]["Target-risk"]["risk"] == approx(0.14 / 12**0.5)
    assert "Corner 1" in document["portfolios"]
    main(command)
    assert f"Cash afterwards: {ORDER.cash:,.2f}" in capsys.readouterr().out
