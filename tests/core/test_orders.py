"""Order lists: their limits against enumeration, and what they say of their prices."""

import warnings
from itertools import product
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import optimize

import mcesr_widgets as mw
from mcesr_widgets.core.orders.limits import breaches, limits_of
from mcesr_widgets.core.portfolio import order_target
from mcesr_widgets.data.quotes import Quote, price_series
from tests.support import random_returns

RETURNS = random_returns(4)
PRICES = (40 * (1 + RETURNS).cumprod()).round(2).rename_axis("Date")
EQUAL = mw.Frontier.from_returns(RETURNS, max_weight=0.25).min_variance()
TENS = dict.fromkeys(RETURNS, 10)


def kinds(result):
    return {note.kind: note for note in result.notes}


LIMITS = [
    {"max_weight": 0.4},
    {"min_weight": 0.15},
    {"min_weight": {"A0": 0.2}, "max_weight": {"A0": 0.3, "A1": 0.25}},
    {"groups": [mw.GroupLimit(["A0", "A1"], 0.45, 0.55)]},
    {"groups": [mw.GroupLimit(["A0", "A2"], None, 0.3)], "max_weight": 0.5},
    {"short_sales": True, "max_gross": 1.3, "max_weight": {"A0": -0.05}},
]


def within(weights, limits, invested):
    """For each row of weights, from the limits as the user wrote them."""
    weights, is_kept = pd.DataFrame(weights / invested, columns=RETURNS.columns), True
    for name, sign in (("min_weight", -1), ("max_weight", 1)):
        bound = limits.get(name, {})
        for asset, each in (
            bound if isinstance(bound, dict) else dict.fromkeys(RETURNS, bound)
        ).items():
            is_kept &= sign * (weights[asset] - each) <= 1e-9
    for group in limits.get("groups", ()):
        total = weights[list(group.assets)].sum(axis=1)
        is_kept &= total.between((group.min_weight or -9) - 1e-9, group.max_weight + 1e-9)
    if "max_gross" in limits:
        is_kept &= weights.abs().sum(axis=1) <= limits["max_gross"] + 1e-9
        is_kept &= -weights.clip(upper=0).sum(axis=1) <= (limits["max_gross"] - 1) / 2 + 1e-9
    return np.asarray(is_kept)


@pytest.mark.parametrize("limits", LIMITS, ids=range(len(LIMITS)))
@pytest.mark.parametrize("seed", range(12))
def test_the_nearest_list_within_the_limits_against_enumeration(limits, seed):
    portfolio = mw.Frontier.from_returns(random_returns(4, seed=seed), **limits).max_sharpe(0.003)
    invested = [1, 0.8][seed % 2]
    mix = portfolio.with_cash(0, risk=portfolio.risk * invested) if seed % 2 else portfolio
    prices, ideal = np.random.default_rng(seed).uniform(70, 420, 4).round(2), mix.weights.to_numpy()
    with warnings.catch_warnings(action="ignore"):
        order = mix.trades(1000, prices)
    counts = [
        (np.sign(w) or 1) * np.arange(1400 // p + 1) for w, p in zip(ideal, prices, strict=True)
    ]
    lists = np.array(list(product(*counts))) * prices / 1000
    lists = lists[within(lists, limits, invested) & (lists.sum(axis=1) <= 1)]
    ours = (order.table["target"] * prices).to_numpy()[None] / 1000
    assert order.cash >= 0
    assert within(ours, limits, invested)[0] == bool(len(lists)) == ("limit" not in kinds(order))

    def distances(weights):
        return np.abs(weights - ideal).sum(axis=1) + np.abs(1 - weights.sum(axis=1) - mix.cash)

    if len(usual := lists[~lists[:, ideal == 0].any(axis=1)]):
        assert distances(ours)[0] == approx(distances(usual).min())


def test_a_cap_is_kept_and_a_breach_is_named():
    order = EQUAL.trades(1000, TENS | {"A3": 480})
    assert (order.table["target"].tolist(), order.cash) == ([25, 25, 25, 0], 250)
    floored = mw.Frontier.from_returns(RETURNS, min_weight=0.2, max_weight=0.3).min_variance()
    with pytest.warns(mw.DataWarning, match="'A3' at 0.0%, below the minimum of 20%"):
        order = floored.trades(1000, TENS | {"A3": 600})
    assert kinds(order)["limit"].assets == ("A3",)


def test_an_exact_total_is_not_chased_to_the_cent():
    group = mw.GroupLimit(["A0", "A1", "A2"], 0.6, 0.6)
    portfolio = mw.Frontier.from_returns(RETURNS, groups=[group]).min_variance()
    order = portfolio.trades(100_000, [101.37, 87.91, 133.03, 55.57])
    assert order.table["weight"].tolist() == approx(portfolio.weights.tolist(), abs=0.005)


def test_a_share_that_could_be_afforded_is_not_blamed_on_the_money():
    floors = {"A0": 0.17, "A1": 0.4, "A2": 0.43}
    mean = pd.Series(floors)
    order = (
        mw.Frontier(mean / 10, np.eye(3) / 25).max_sharpe().trades(1000, [149.15, 236.47, 260.44])
    )
    assert order.table["target"].tolist() == [0, 2, 2]
    assert "comes closer" in kinds(order)["rounding"]


def test_taking_all_the_money_out():
    order = EQUAL.trades(-1000.01, TENS | {"A0": 10.0001}, {"A0": 100})
    assert (order.table["trade"].tolist(), order.cash) == ([-100, 0, 0, 0], 0)


def test_prices_keep_their_dates_until_they_are_changed():
    data = mw.load(PRICES.assign(A1=PRICES["A1"].iloc[:-24]))
    with pytest.warns(mw.DataWarning, match="'A1' is old: it is from 2007-12-31.*2009-12-31"):
        order = EQUAL.trades(10_000, data.select(list(RETURNS)).last_prices)
    assert order.table["price_date"].tolist() == ["2009-12-31", "2007-12-31", *["2009-12-31"] * 2]
    prices = data.last_prices.copy()
    prices["A1"] = 50
    assert EQUAL.trades(10_000, prices).table.loc["A1", "price_date"] == ""


LONG = PRICES.reset_index().melt("Date", var_name="Ticker", value_name="Close")


@pytest.mark.parametrize(
    "text",
    [
        PRICES.map("${:.2f}".format).assign(A3=PRICES["A3"].map("€{:.2f}".format)).to_csv(),
        LONG.assign(Currency=np.where(LONG["Ticker"] == "A3", "EUR", "USD")).to_csv(index=False),
        PRICES.set_axis(["A0 (USD)", "A1 (USD)", "A2 ($)", "A3 (EUR)"], axis=1).to_csv(),
    ],
    ids=["cells", "a column", "headings"],
)
def test_another_currency_is_said_in_the_order(text):
    data = mw.load(text)
    portfolio = mw.Frontier.from_returns(data, max_weight=0.25).min_variance()
    with pytest.warns(mw.DataWarning, match="different currencies.*'A3.*' in EUR"):
        portfolio.trades(10_000, data.last_prices)


def test_a_holding_outside_the_data_is_sold_at_its_files_price_if_that_is_one_shares():
    export = "Symbol,Quantity,Price,Value\na0,5,10,50\nOAK,10,15,150\n"
    order = EQUAL.trades(0, TENS, mw.load_holdings(export))
    assert order.table["trade"].to_dict() == {"A0": 0, "A1": 5, "A2": 5, "A3": 5, "OAK": -10}
    with pytest.raises(mw.DataError, match="'BOND': not among the assets, and with no price"):
        EQUAL.trades(0, TENS, mw.load_holdings(export + "BOND,1000,99.5,995"))
    with pytest.warns(mw.DataWarning, match="very different price for 'A0'"):
        EQUAL.trades(0, TENS | {"A0": 20}, mw.load_holdings(export))


@pytest.mark.filterwarnings("ignore:By their tickers")
def test_a_holding_is_found_under_another_spelling():
    names = ["BRK-B", "7203", "IE00B4L5Y983", "VOD.L"]
    portfolio = mw.Frontier.from_returns(
        RETURNS.set_axis(names, axis=1), max_weight=0.25
    ).min_variance()
    prices = dict.fromkeys([*names, "VOD"], 10)
    assert portfolio.trades(0, prices, {"brk.b": 8, 7203: 4}).table["trade"].tolist() == [
        -5,
        -1,
        3,
        3,
    ]
    export = mw.load_holdings("Name,ISIN,Units\nWorld fund,IE00B4L5Y983,4")
    assert portfolio.trades(0, prices, export).table["trade"].tolist() == [1, 1, -3, 1]
    with pytest.warns(mw.DataWarning, match="'VOD' is sold, and the data has 'VOD.L'"):
        portfolio.trades(0, prices, {"VOD": 4})


def test_a_mix_says_when_the_frontier_offers_more(industries):
    frontier = mw.Frontier.from_returns(industries)
    best = frontier.mcesr(0, "8%/year")
    mix = best.with_cash(best.rate, risk="15%/year", borrow_rate="9%/year")
    offered = frontier.at_risk("15%/year").expected_return
    assert offered > mix.expected_return
    assert f"{12 * offered:.2%} a year, against this mix's {12 * mix.expected_return:.2%}" in repr(
        mix
    )
    for risk in ("5%/year", "13%/year", "15%/year", "40%/year"):
        assert best.with_cash(best.rate, risk=risk).notes == ()
    dear = best.with_cash(0, risk="40%/year", borrow_rate="18%/year")
    assert set(kinds(dear)) == {"costly loan", "better frontier"}


@pytest.mark.parametrize(
    "export",
    [
        "Ticker,Shares,Buy price,Stop price\nOAK,10,200,100",
        "Ticker,Shares,Date bought,Price\nOAK,50,2019-02-01,20",
        "Ticker,Description,Quantity,Price\nOAK,Treasury note 4.5%,10000,99.5",
    ],
)
def test_no_sale_is_counted_at_a_price_that_is_not_todays_for_one_share(export):
    held = mw.load_holdings(export)
    with pytest.raises(mw.DataError, match="'OAK': not among the assets, and with no price"):
        EQUAL.trades(0, TENS, held)
    order = EQUAL.trades(0, TENS | {"OAK": 4}, held)
    assert f"worth {4 * held['OAK']:,.2f} now" in repr(order)


def test_a_price_from_the_export_in_a_currency_of_its_own_is_doubted():
    held = mw.load_holdings("Symbol,Quantity,Price,Currency\nA0,1,,\nOAK,100,3300,JPY")
    with pytest.warns(mw.DataWarning, match="'OAK' is in JPY"):
        EQUAL.trades(0, TENS, held)


def test_pence_are_said_and_never_taken_from_the_export():
    held = mw.load_holdings("Ticker,Shares,Price (pence)\nOAK,1000,55")
    with pytest.raises(mw.DataError, match="with no price"):
        EQUAL.trades(0, TENS, held)
    with pytest.warns(mw.DataWarning, match="in pence"):
        EQUAL.trades(0, TENS | {"OAK": 55}, held)


def test_an_unread_export_is_sent_to_the_reader():
    with pytest.raises(mw.DataError, match="load_holdings"):
        EQUAL.trades(0, TENS, "holdings.csv")


def holding(weights, **limits):
    """Uncorrelated assets of equal risk, whose best weights are in proportion to their means."""
    names = [f"A{i}" for i in range(len(weights))]
    mean = pd.Series(weights, names) / 100
    return mw.Frontier(mean, np.eye(len(names)) / 400, **limits).max_sharpe(0)


def quietly(portfolio, *arguments):
    with warnings.catch_warnings(action="ignore"):
        return portfolio.trades(*arguments)


def said(order):
    return " ".join(order.notes)


def test_the_totals_count_new_money_and_holdings():
    order = holding([0.6, 0.4]).trades(805, [10, 40], [0, 5])
    assert order.table.to_dict("list") == {
        "held": [0, 5],
        "target": [60, 10],
        "trade": [60, 5],
        "price": [10, 40],
        "weight": approx([600 / 1005, 400 / 1005]),
    }
    totals = "The holdings are worth 200.00 now, and 1,000.00 afterwards. Cash afterwards: 5.00."
    for shown in (repr(order), order._repr_html_()):
        assert totals in shown
        assert "A1" in shown


@pytest.mark.parametrize(
    ("amount", "held", "targets"),
    [
        (-1000, 100, [0, 0]),
        (-1000.004, 100, [0, 0]),
        (-1000.006, 100, None),
        (-1.0009, 0.1, [0, 0]),
        (-1.0011, 0.1, None),
        (-900, 100, [6, 4]),
        (0, 0, None),
        (100, -10, None),
        (-1, 0, None),
    ],
)
def test_no_more_can_be_taken_out_than_there_is(amount, held, targets):
    portfolio = holding([0.6, 0.4])
    if targets is None:
        with pytest.raises(mw.InfeasibleError, match="nothing to invest"):
            portfolio.trades(amount, [10, 10], [held, 0])
    else:
        order = portfolio.trades(amount, [10, 10], [held, 0])
        assert (order.table["target"].tolist(), order.cash) == (targets, 0)
        assert order.table["weight"].tolist() == approx([each / 10 for each in targets])


def test_small_sums_are_invested_and_small_change_is_kept():
    assert holding([0.6, 0.4]).trades(0.5, [0.1, 0.1]).table["target"].tolist() == [3, 2]
    assert holding([0.6, 0.4]).trades(-0.5, [0.1, 0.1], [10, 0]).table["target"].tolist() == [3, 2]
    assert holding([0.6, 0.4]).trades(1_000_000.01, [100, 100]).cash == approx(0.01)
    # 3 × 0.1 is a hair above 0.3 in floating point, which is no loan.
    order = holding([1.0]).trades(0.3, [0.1])
    assert (order.table["target"].tolist(), order.cash) == ([3], 0)


def test_a_mix_that_is_all_cash_sells_everything():
    mix = holding([0.6, 0.4], min_weight=0.3).with_cash(0, expected_return=0)
    order = mix.trades(0, [10, 10], [7, 3])
    assert (order.table["trade"].tolist(), order.cash, order.notes) == ([-7, -3], 100, ())


@pytest.mark.parametrize(("weight", "is_said"), [(0.011, True), (0.009, False)])
def test_a_share_that_is_too_dear_is_named_from_one_percent(weight, is_said):
    order = holding([1 - weight, weight]).trades(1000, [1, 500])
    assert order.table["target"].tolist()[1] == 0
    assert order.notes == ("The money is too little for one share of 'A1'.",) * is_said


def test_a_group_reaches_its_minimum_with_its_cheapest_member():
    group = mw.GroupLimit(["A1", "A2", "A3"], 0.2, None)
    # The group's weight is all in A1, of which one share costs more than all the money.
    portfolio = holding([1, 0.1, -1, -1], groups=[group])
    order = portfolio.trades(1000, {"A0": 10, "A1": 2000, "A2": 0.5})
    assert order.table["target"].tolist() == [80, 0, 400, 0]
    assert "Some 'A2' is bought, to keep to a group's minimum." in order.notes


@pytest.mark.parametrize(
    ("weights", "limits", "prices", "words"),
    [
        ([1, 1], {"min_weight": 0.4}, [10, 2000], "'A1' at 0.0%, below the minimum of 40%"),
        ([1, 1], {"min_weight": 0.5}, [499.7, 500], "'A0' at 49.97%, below the minimum of 50%"),
        (
            [1, 1, 1],
            {"groups": [mw.GroupLimit(["A0", "A1"], 0.5, None)]},
            [2000, 2000, 10],
            "'A0' and 'A1' together at 0.0%, below the minimum of 50%",
        ),
        (
            [1, 1],
            {"min_weight": {"A0": 0.4}, "max_weight": {"A0": 0.55}},
            [600, 10],
            "'A0' at 60.0%, above the maximum of 55%",
        ),
        (
            [2, -1],
            {"short_sales": True, "min_weight": -2, "max_weight": {"A1": -0.1}},
            [10, 9000],
            "'A1' at 0.0%, above the maximum of -10%",
        ),
    ],
)
def test_a_breach_is_given_in_figures(weights, limits, prices, words):
    order = quietly(holding(weights, **limits), 1000, prices)
    assert kinds(order)["limit"].startswith("No list of whole shares keeps to every limit.")
    assert f"This one has {words}. Invest more" in said(order)


@pytest.mark.parametrize(("count", "more"), [(4, ""), (6, "; and 2 more")])
def test_the_four_worst_breaches_are_named(count, more):
    floors = {f"A{i}": i / 100 for i in range(1, count + 1)}
    order = quietly(holding([1] * (count + 1), min_weight=floors), 1000, [1] + [5000] * count)
    worst = [f"'A{i}' at 0.0%, below the minimum of {i}%" for i in range(count, count - 4, -1)]
    assert f"This one has {'; '.join(worst)}{more}. Invest more" in said(order)


def test_a_missed_exact_limit_is_a_note_and_no_doubt():
    order = holding([1, 1], min_weight={"A0": 0.5}, max_weight={"A0": 0.5}).trades(1000, [240, 10])
    assert order.notes == (
        "Whole shares miss an exact limit: 'A0' at 48.0%, below the minimum of 50%.",
    )


@pytest.mark.parametrize("price", [0, -1, np.inf])
def test_a_price_must_be_above_zero(price):
    with pytest.raises(mw.DataError, match=r"price of 'A1' is .*above zero"):
        holding([1, 1]).trades(1000, [10, price])


def test_a_missing_price_and_an_absurd_number_of_shares_are_refused():
    with pytest.raises(mw.DataError, match="no price for 'A1'"):
        holding([1, 1]).trades(1000, {"A0": 10})
    with pytest.raises(mw.DataError, match=r"That would be 5e\+14 shares"):
        holding([1, 1]).trades(1e9, [1e-6, 10])


def test_an_asset_that_is_neither_held_nor_wanted_needs_no_price():
    order = holding([1, -1]).trades(0, {"A0": 10}, {"A0": 5, "OAK": 0})
    assert (order.table["trade"].tolist(), order.notes) == ([0, 0, 0], ())


def test_names_that_were_matched_and_holdings_that_are_sold_are_said():
    portfolio = mw.Frontier({"BRK-B": 0.01, "Fund": 0.01}, np.eye(2) / 400).min_variance()
    prices = {"BRK-B": 10, "Fund": 10, "OAK": 10}
    order = portfolio.trades(0, prices, {"BRK.B": 4, "fund": 5, "OAK": 1})
    assert order.notes == (
        "'BRK.B' was taken for 'BRK-B'.",
        "Sold, since the portfolio does not draw on it: 'OAK'.",
    )


@pytest.mark.parametrize(("day", "is_old"), [("2020-01-13", False), ("2020-01-12", True)])
def test_a_price_is_old_after_a_week(day, is_old):
    prices = price_series({"A0": Quote(10, "2020-01-20"), "A1": Quote(10, day)})
    notes = said(quietly(holding([1, 1]), 1000, prices))
    assert (
        f"'A1' is old: it is from {day}, and the newest price is from 2020-01-20" in notes
    ) == is_old


@pytest.mark.parametrize(("own", "is_far"), [(89, True), (91, False), (109, False), (111, True)])
def test_the_exports_price_is_doubted_beyond_a_tenth(own, is_far):
    held = mw.load_holdings(f"Symbol,Quantity,Price\nA0,5,{own}")
    notes = said(quietly(holding([1, 1]), 500, [100, 50], held))
    assert (f"such as {own}.00 where this list uses 100.00" in notes) == is_far


def test_a_bound_on_one_side_only_is_kept_with_short_sales():
    # 500 of A0 is nearest to two shares at 280, but that is over its cap.
    capped = holding([0.5, 0.5], short_sales=True, max_weight={"A0": 0.55})
    assert capped.trades(1000, [280, 1]).table.loc["A0", "target"] == 1
    # 500 short of A1 is nearest to two shares at 280, but that is under its floor.
    floored = holding([1.5, -0.5], short_sales=True, min_weight={"A1": -0.55})
    assert floored.trades(1000, [1, 280]).table.loc["A1", "target"] == -1


def test_an_asset_with_no_weight_counts_as_long_if_it_is_bought():
    constraints = order_target(holding([1, 1, 1], short_sales=True, max_gross=1.6)).constraints
    limits = limits_of(constraints, np.array([1.3, 0, -0.3]), 1)
    found = breaches(limits, np.array([1.25, 0.2, -0.45]), pd.Index(["A0", "A1", "A2"]))
    assert found == [
        "the gross exposure at 190.0%, above the maximum of 160%",
        "the short positions at 45.0%, above the maximum of 30%",
    ]


def test_a_single_share_has_its_weight_and_its_cost():
    order = holding([0.6, 0.4]).trades(1000, [600, 100])
    assert (order.table["weight"].tolist(), order.cash) == ([0.6, 0.4], 0)


def test_only_a_groups_own_members_stand_in_for_it():
    group = mw.GroupLimit(["A1", "A2", "A3"], 0.2, None)
    portfolio = holding([1, 0.1, -1, -1, -1], groups=[group], max_weight=0.9)
    # A3 has no usable price, and A4 could soak up the change but is no member.
    order = portfolio.trades(1000, [700, 2000, 200, 0, 50])
    assert order.table["target"].tolist() == [1, 0, 1, 0, 0]


@pytest.mark.parametrize("cash", [0, 300])
def test_cash_off_its_target_counts_as_much_as_an_asset_off_its_own(cash):
    generator = np.random.default_rng(0)
    for _ in range(12):
        weights, prices = generator.dirichlet([4] * 3), generator.uniform(50, 250, 3).round(2)
        lists = np.array(list(product(*(range(int(1000 / price) + 1) for price in prices))))
        lists = lists[lists @ prices <= 1000]
        distances = np.abs(lists * prices - (1000 - cash) * weights).sum(axis=1)
        distances += np.abs(1000 - lists @ prices - cash)
        portfolio = holding(weights)
        mix = portfolio.with_cash(0, risk=portfolio.risk * (1 - cash / 1000))
        ours = mix.trades(1000, prices).table["target"].tolist()
        assert distances[(lists == ours).all(axis=1)].tolist() == approx([distances.min()])


def test_a_list_that_costs_a_hair_too_much_gives_way_to_the_next_best():
    # Six and four would overspend by less than the solver's own tolerance.
    order = holding([0.58, 0.42]).trades(1000, [100.000001, 100])
    assert (order.table["target"].tolist(), order.notes) == ([5, 4], ())


def test_a_table_of_holdings_is_sent_to_the_reader():
    with pytest.raises(mw.DataError, match="load_holdings"):
        EQUAL.trades(0, TENS, pd.DataFrame({"Symbol": ["A0"]}, dtype=object))


@pytest.mark.parametrize(
    ("name", "advice"),
    [("A1.L", "If it is 'A1', give it that name"), ("OAK", "The assets are 'A0' and 'A1'")],
)
def test_an_unknown_holding_is_met_with_a_likely_name(name, advice):
    with pytest.raises(mw.DataError, match=advice):
        holding([1, 1]).trades(0, {"A0": 10, "A1": 10}, {name: 5})


def test_old_prices_are_judged_by_the_newest_even_of_an_asset_not_bought():
    days = {"A0": "2020-02-01", "A1": "2020-01-01", "A2": "2020-03-01"}
    prices = price_series({asset: Quote(10, day) for asset, day in days.items()})
    with pytest.warns(mw.DataWarning, match="from 2020-01-01 to 2020-02-01, and .* 2020-03-01"):
        holding([1, 1, -1]).trades(1000, prices)


def test_each_currency_is_named_with_its_assets():
    prices = price_series({"A0": Quote(10, "", "USD"), "A1": Quote(10, "", "EUR")})
    with pytest.warns(mw.DataWarning, match="currencies: 'A0' in USD; 'A1' in EUR. They"):
        holding([1, 1]).trades(1000, prices)


def test_a_currency_that_the_export_gives_for_every_price_is_not_doubted():
    held = mw.load_holdings("Symbol,Quantity,Price,Currency\nA0,1,10,EUR\nOAK,9,10,EUR")
    order = holding([1, 1]).trades(0, {"A0": 10, "A1": 10}, held)
    assert order.table["trade"].tolist() == [4, 5, -9]
    assert "currencies" not in kinds(order)


@pytest.mark.parametrize("is_found", [True, False])
def test_a_search_that_runs_out_of_time_says_so(monkeypatch, is_found):
    solve = optimize.milp

    def cut_short(*arguments, **keywords):
        return SimpleNamespace(x=solve(*arguments, **keywords).x if is_found else None, status=1)

    monkeypatch.setattr(optimize, "milp", cut_short)
    order = holding([0.68, 0.32]).trades(1000, [100, 100])
    # With nothing found, each is rounded down.
    assert order.table["target"].tolist() == [7 if is_found else 6, 3]
    assert order.notes == ("This is the closest list found in 10 s; a closer one may exist.",)


def test_a_list_that_a_limit_drives_far_from_the_portfolio_is_doubted():
    portfolio = holding([1, 0.01], min_weight={"A1": 0.02})
    with pytest.warns(mw.DataWarning, match="'A1' at 99% of the money, where the portfolio has 2%"):
        portfolio.trades(1000, {"A0": 10, "A1": 990})
    assert portfolio.trades(1000, {"A0": 10, "A1": 260}).table["weight"]["A1"] == approx(0.26)


def of_tickers(*names):
    return mw.Frontier(dict.fromkeys(names, 0.01), np.eye(len(names)) / 400).min_variance()


@pytest.mark.parametrize(
    ("names", "words"),
    [
        (["SPY", "AZN.L", "7203.T"], "'SPY' in USD; 'AZN.L' in GBX; '7203.T' in JPY"),
        (["SAP.DE", "MC.PA", "NESN.SW"], "'SAP.DE' and 'MC.PA' in EUR; 'NESN.SW' in CHF"),
        (["BRK-B", "RCI-B.TO"], "'BRK-B' in USD; 'RCI-B.TO' in CAD"),
        (["xom_us_d", "vod_uk_d"], "'xom_us_d' in USD; 'vod_uk_d' in GBX"),
        (["SPY", "BTC-EUR"], "'SPY' in USD; 'BTC-EUR' in EUR"),
        (["AZN.L", "VOD.L"], "usually in pence"),
    ],
)
def test_tickers_of_exchanges_with_other_currencies_are_doubted(names, words):
    with pytest.warns(mw.DataWarning, match=words):
        of_tickers(*names).trades(6000, dict.fromkeys(names, 10))


@pytest.mark.parametrize(
    "names",
    [["SAP.DE", "MC.PA"], ["SPY", "BRK.B", "BTC-USD", "xom.us"], ["Bonds", "7203.T"], [1, 2]],
)
def test_tickers_of_one_currency_are_not_doubted(names):
    assert of_tickers(*names).trades(6000, dict.fromkeys(names, 10)).notes == ()


def test_a_marked_currency_outranks_the_ticker():
    prices = price_series({"SPY": Quote(10, "", "$"), "CSPX.L": Quote(10, "", "USD")})
    assert of_tickers("SPY", "CSPX.L").trades(6000, prices).notes == ()


@pytest.mark.parametrize(
    ("held", "asset"), [("BRKB", "BRK-B"), ("BFB", "BF.B"), ("BRK/B", "BRKB"), ("BRKB", "brk-b.us")]
)
def test_a_holding_that_differs_from_an_asset_only_in_a_mark_is_doubted(held, asset):
    prices = dict.fromkeys([held, asset, "SPY"], 10)
    with pytest.warns(mw.DataWarning, match=f"'{held}' is sold, and the data has '{asset}'"):
        of_tickers(asset, "SPY").trades(0, prices, {held: 10, "SPY": 10})
