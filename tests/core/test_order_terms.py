"""Orders with no sales, in lots and with a fee, against every list that could be made."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import mcesr_widgets as mw

NAMES = ["A", "B", "C"]


def market(**limits):
    return mw.Frontier(pd.Series([0.06, 0.08, 0.1], NAMES), np.diag([0.02, 0.04, 0.09]), **limits)


def halved(is_low, high):
    low = 0.0
    for _ in range(200):
        low, high = (
            ((low + high) / 2, high) if is_low((low + high) / 2) else (low, (low + high) / 2)
        )
    return low


def aims(weights, worth, amount, sell, fee):
    """The money in each asset, before rounding."""
    money = amount + worth.sum()

    def at(level):
        is_kept = np.isclose(money * weights, worth, rtol=1e-9)
        return (
            np.where(is_kept, worth, level * weights)
            if sell
            else np.maximum(level * weights, worth)
        )

    return at(halved(lambda x: at(x).sum() + fee * np.abs(at(x) - worth).sum() < money, 2 * money))


@pytest.mark.parametrize(("sell", "lot", "fee"), [*product([True, False], [1, 5, 0.5], [0, 0.02])])
@pytest.mark.parametrize("seed", range(8))
def test_no_list_is_closer(seed, sell, lot, fee):
    rng = np.random.default_rng(seed)
    weights, prices = rng.dirichlet([3, 3, 3]), rng.uniform(30, 90, 3).round(2) / lot
    held, amount = rng.integers(0, 9 * lot, 3).astype(float), float(rng.uniform(100, 500))
    order = market().portfolio(weights).trades(amount, prices, held, sell=sell, lot=lot, fee=fee)
    aim = aims(weights, held * prices, amount, sell, fee)
    trades = lot * np.array([*product(range(-9 * sell, 35), repeat=3)])
    closed = held % lot * (sell & (4 * aim / prices < held % lot))
    trades = trades - closed

    def cost(trade):
        values, fees = (held + trade) * prices, fee * np.abs(trade) @ prices
        return np.abs(values - aim).sum(axis=-1) + np.abs(values.sum(axis=-1) - aim.sum()) + fees

    is_paid = trades @ prices + fee * np.abs(trades) @ prices <= amount
    trade = order.table["trade"].to_numpy()
    assert cost(trade) == approx(cost(trades[is_paid & (held + trades >= 0).all(axis=1)]).min())
    assert (trade + closed) / lot == approx(((trade + closed) / lot).round())
    assert sell or (trade >= 0).all()
    assert order.fees == approx(fee * np.abs(trade) @ prices)
    assert 0 <= order.cash == approx(amount - trade @ prices - order.fees)


@pytest.mark.parametrize(("sell", "fee"), [*product([True, False], [0, 0.01])])
def test_fractions_meet_the_aim_and_leave_no_cash(sell, fee):
    weights, prices, held = (
        np.array([0.5, 0.3, 0.2]),
        np.array([31.7, 90.1, 12.0]),
        np.array([1, 9, 2.5]),
    )
    order = market().portfolio(weights).trades(300, prices, held, sell=sell, lot=0, fee=fee)
    values = (order.table["target"] * prices).tolist()
    assert values == approx(aims(weights, held * prices, 300, sell, fee))
    assert order.cash == 0


def test_with_no_sales_other_holdings_stay_and_do_not_skew_the_rest():
    portfolio = market().portfolio([0.6, 0.4, 0])
    prices = {"A": 10, "B": 10, "C": 7, "X": 100}
    order = portfolio.trades(1000, prices, {"X": 90.5, "C": 3}, sell=False)
    assert order.table["trade"].to_dict() == {"A": 60, "B": 40, "C": 0, "X": 0}
    assert "Kept, although" in str(order)


@pytest.mark.parametrize("seed", range(12))
def test_an_order_keeps_to_the_turnover(seed):
    rng = np.random.default_rng(seed)
    prices, held = rng.uniform(30, 90, 3).round(2), np.array([1, 2, 25])
    wealth, fee = held @ prices, 0.01 * (seed % 2)
    best = market(current_weights=held * prices / wealth, max_turnover=0.5).max_sharpe(0.02)
    trade = best.trades(0, prices, held, fee=fee).table["trade"].to_numpy()
    aim = aims(best.weights.to_numpy(), held * prices, 0, True, fee)
    trades = np.array([*product(range(-1, 20), range(-2, 20), range(-25, 3))])
    traded = np.abs(trades) @ prices
    values = (held + trades) * prices
    costs = np.abs(values - aim).sum(axis=1) + np.abs(values.sum(axis=1) - aim.sum()) + fee * traded
    is_allowed = (traded <= 0.5 * wealth) & (trades @ prices + fee * traded <= 0)
    [place] = np.flatnonzero((trades == trade).all(axis=1))
    assert is_allowed[place]
    assert costs[place] == approx(costs[is_allowed].min(), abs=0.01)


def test_an_order_from_other_holdings_says_that_it_passes_the_turnover():
    best = market(current_weights=[0, 0, 1], max_turnover=0.2).max_sharpe(0.02)
    with pytest.warns(mw.DataWarning, match="above the limit of 20%, since the holdings differ"):
        order = best.trades(0, [1, 1, 1], [1000, 0, 0])
    assert order.table["weight"].tolist() == approx(best.weights.tolist(), abs=0.001)


@pytest.mark.parametrize("amount", [700, 1234, 5000])
def test_an_order_keeps_the_average_score_of_what_it_holds(amount):
    scores = pd.Series([40, 55, 90], NAMES)
    best = market(score_limits=[mw.ScoreLimit(scores, 66)]).max_sharpe(0.02)
    weights = best.trades(amount, [33, 47, 120]).table["weight"]
    assert 66 <= weights @ scores / weights.sum() < 72


def test_odd_lots_are_sold_only_as_far_as_the_money_needs():
    order = market().portfolio([0.5, 0.5, 0]).trades(-100, [10, 10, 10], [90, 90, 0], lot=100)
    assert order.table["trade"].tolist() == [-5, -5, 0]
    assert "Odd lots are sold" in str(order)
    with pytest.warns(mw.DataWarning, match="Whole lots leave 37% of the money idle"):
        market().portfolio([1, 0, 0]).trades(1590, [10, 10, 10], lot=100)


def test_what_needs_no_trade_keeps_its_fractions_and_pays_no_fee():
    held = np.array([10.5, 20.25, 69.25])
    still = market(current_weights=held / 100, max_turnover=0).max_sharpe(0.02)
    assert not still.trades(0, [1, 1, 1], held, fee=0.01).table["trade"].any()
    order = market().portfolio([0.105, 0.5, 0.395]).trades(0, [1, 1, 1], held, lot=0, fee=0.01)
    assert (order.table["trade"]["A"], order.cash) == (0, 0)
    assert order.table["target"]["B"] / order.table["target"]["C"] == approx(0.5 / 0.395)


def test_with_no_sales_the_limits_leave_other_holdings_out_and_say_so():
    best = market(max_weight=0.4).min_variance()
    with pytest.warns(mw.DataWarning, match="do not cover the 90.0% of the money"):
        order = best.trades(1000, {"A": 30, "B": 1, "C": 1, "X": 1}, {"X": 9000}, sell=False)
    assert order.table["target"]["A"] == 13


def test_with_no_sales_the_limits_are_said_to_leave_out_cash_too():
    best = market(max_weight=0.4).min_variance()
    half = best.with_cash(0.0, risk=best.risk / 2)
    # Of 1,500 in all, 750 is cash and 500 stays in X, which leaves 250.
    with pytest.warns(mw.DataWarning, match=r"each limit on weights is 16\.7% of what was set"):
        order = half.trades(1000, dict.fromkeys("ABCX", 1), {"X": 500}, sell=False, lot=0)
    assert order.table["weight"][NAMES].max() == approx(0.4 * 250 / 1500)


def test_a_missed_score_is_given_in_its_own_unit():
    scores = pd.Series([40, 55, 90], NAMES)
    best = market(score_limits=[mw.ScoreLimit(scores, 66, name="ESG")]).max_sharpe(0.02)
    assert "Average ESG" in str(best)
    with pytest.warns(mw.DataWarning, match=r"an average ESG of 4\d(.\d+)?, against a limit of 66"):
        best.trades(100, [1, 1, 1], [900, 0, 0], sell=False)


@pytest.mark.parametrize(
    ("amount", "terms", "words"),
    [
        (100, {"fee": 1}, "0.001 is 10 basis points"),
        (100, {"lot": -1}, "such as 100"),
        (100, {"sell": "no"}, "True or False"),
        (0, {"sell": False}, "nothing to buy with"),
        (-10, {"sell": False}, "Taking money out needs sales"),
        (-300, {"fee": 0.01}, "worth 297.00 after the fee"),
    ],
)
def test_bad_terms_are_named(amount, terms, words):
    with pytest.raises((mw.DataError, mw.InfeasibleError), match=words):
        market().min_variance().trades(amount, [10, 10, 10], [10, 10, 10], **terms)


def test_with_no_sales_a_broken_limit_and_a_short_position_are_named():
    best = market(max_weight=0.5).min_variance()
    with pytest.warns(mw.DataWarning, match="With no sales.*'C' at 90.0%"):
        best.trades(100, [1, 1, 1], [0, 0, 900], sell=False)
    with pytest.raises(mw.InfeasibleError, match="'C' is short"):
        best.trades(100, [1, 1, 1], [9, 9, -1], sell=False)


PRICES = [60, 110, 420]


@pytest.mark.filterwarnings("ignore::mcesr_widgets.DataWarning")
@pytest.mark.parametrize(
    ("weights", "leverage", "amount", "held", "trades"),
    [
        ([0.5, 0, 0.5], 1.2, -25_000, [90, 0, 60], [0, 0, -60]),
        ([0.5, 0, 0.5], 1, -6300, [90, 0, 90], [0, 0, -15]),
        ([0.5, 0, 0.5], 1, 0, [200, 0, -5], [-100, 0, 5]),
        ([0.5, 0, 0.5], 1.03, 0, [200, 0, -5], [-100, 0, 5]),
        ([0.55, 0.5, -0.05], 1, 0, [900, 400, 5], [0, 0, -5]),
    ],
)
def test_odd_lots_beside_a_loan_a_withdrawal_or_a_short(weights, leverage, amount, held, trades):
    portfolio = market(short_sales=True).portfolio(weights)
    mix = portfolio.with_cash(0.01, risk=leverage * portfolio.risk)
    assert mix.trades(amount, PRICES, held, lot=100).table["trade"].tolist() == trades


def test_a_short_outside_the_assets_is_bought_back_or_kept():
    given = 1000, {"A": 1, "X": 1}, {"A": 500, "X": -100}
    portfolio = market().portfolio([1, 0, 0])
    assert "Bought back, since" in str(portfolio.trades(*given))
    assert portfolio.trades(*given, sell=False).table["trade"].tolist() == [1000, 0, 0, 0]


@pytest.mark.filterwarnings("ignore::mcesr_widgets.DataWarning")
@pytest.mark.parametrize("seed", range(40))
def test_a_large_withdrawal_in_lots_is_always_raised(seed):
    rng = np.random.default_rng(seed)
    held, prices = rng.integers(60, 99, 3), rng.uniform(50, 400, 3).round(2)
    amount = -rng.uniform(0.05, 0.4) * held @ prices
    order = (
        market()
        .portfolio(rng.dirichlet([9, 9, 9]))
        .trades(amount, prices, held, lot=100, fee=0.001)
    )
    assert order.cash >= 0


@pytest.mark.filterwarnings("ignore::mcesr_widgets.DataWarning")
def test_a_breach_that_must_stay_does_not_blunt_the_rest_of_the_list():
    best, prices, held = (
        market(max_weight=0.4).min_variance(),
        np.array([103, 7000, 138]),
        np.array([2, 0, 90]),
    )
    table = best.trades(2100, prices, held, sell=False, lot=0.01, fee=0.01).table
    aim = aims(best.weights.to_numpy(), held * prices, 2100, False, 0.01)
    assert (table["target"] * prices).tolist() == approx(aim, abs=70)
