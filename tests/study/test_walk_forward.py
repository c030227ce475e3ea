import numpy as np
import pandas as pd
import pytest
from pytest import approx

import mcesr_widgets as mw
from mcesr_widgets.study.performance import sharpe_difference_intervals
from tests.support import random_returns

RETURNS = random_returns(4, dates=60)
BILLS = pd.Series(np.random.default_rng(1).uniform(0, 0.004, 60), RETURNS.index)


@pytest.mark.parametrize("expanding", [False, True])
@pytest.mark.parametrize(
    "options",
    [
        {},
        {
            "short_sales": True,
            "covariance_estimator": "exponential",
            "mean_estimator": "bayes-stein",
        },
    ],
)
def test_later_data_never_changes_earlier_weights(expanding, options):
    returns, bills = RETURNS.copy(), BILLS.copy()
    returns.iloc[40:], bills.iloc[40:] = random_returns(4, dates=20, seed=9).to_numpy(), 0.02
    before, after = (
        mw.walk_forward(mw.Dataset(r, 12, b), window=24, expanding=expanding, **options)
        for r, b in ((RETURNS, BILLS), (returns, bills))
    )
    # The weights held through row 40 were chosen before it was known.
    known = slice(None, RETURNS.index[40])
    for name in before.weights:
        assert before.weights[name][known].equals(after.weights[name][known])
    assert not before.weights["GMV"].iloc[17].equals(after.weights["GMV"].iloc[17])


@pytest.mark.parametrize("every", [1, 5])
def test_against_an_account_kept_in_money(every):
    result = mw.walk_forward(RETURNS, -0.03, -0.02, window=24, rebalance_every=every, cost=0.01)
    money, traded = None, []
    for row in range(24, 60):
        if (row - 24) % every == 0:
            weights = mw.Frontier.from_returns(RETURNS[row - 24 : row]).mcesr(-0.03, -0.02).weights
            total = 1.0 if money is None else money.sum()
            traded.append(0 if money is None else (weights * total - money).abs().sum() / total)
            money = weights * total * (1 - 0.01 * traded[-1])
        money = money * (1 + RETURNS.iloc[row])
    assert result.growth["MCESR"].iloc[-1] == approx(money.sum())
    assert result.table.loc["MCESR", "turnover"] == approx(sum(traded) / 35)


def test_windows_past_the_limit_follow_the_rule_and_are_counted(industries):
    result = mw.walk_forward(industries, short_sales=True, resamples=20)
    windows = result.windows
    assert windows["past_limit"].mean() == approx(0.22, abs=0.005)
    assert result.table.loc["TP", "held_gmv"] / len(windows) == approx(0.02, abs=0.005)
    assert f"{windows['past_limit'].sum()} of 759 windows" in repr(result)
    date = windows.index[windows["past_limit"] & (windows["r_min"] < windows["rate_limit"])][0]
    frontier = mw.Frontier.from_returns(industries.returns[:date].iloc[-61:-1], short_sales=True)
    cut = frontier.mcesr(windows.loc[date, "r_min"], frontier.rate_limit)
    assert result.weights["MCESR"].loc[date].tolist() == approx(cut.weights.tolist())
    assert result.weights["MSR"].loc[date].tolist() == approx(
        frontier.min_variance().weights.tolist()
    )


def test_the_interval_of_a_sharpe_difference_matches_its_asymptotic_error():
    dates, correlation = 4000, 0.8
    noise = np.random.default_rng(0).multivariate_normal(
        [0, 0], [[1, correlation], [correlation, 1]], dates
    )
    excess = noise + np.array([0.15, 0.1])
    low, high = sharpe_difference_intervals(excess, 2000, seed=0)[:, 0]
    first, second = excess.mean(axis=0) / excess.std(axis=0)
    # Jobson and Korkie's variance, as corrected by Memmel.
    variance = (
        2 - 2 * correlation + (first**2 + second**2 - 2 * first * second * correlation**2) / 2
    )
    assert (high - low) / 2 == approx(1.96 * (variance / dates) ** 0.5, rel=0.12)
    assert (high + low) / 2 == approx(first - second, abs=0.003)


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        ((), {}, "no risk-free rates"),
        ((0,), {}, "both r_min and r_max"),
        ((0, 0.001), {"window": 59}, "shorter window"),
        ((0, 0.001), {"cost": 10}, "basis points"),
        (
            (0, 0.001),
            {"window": 3, "short_sales": True},
            "window that ends at 2000-03-31.*only 3 dates",
        ),
        ((0, 0.08), {}, "8%/year"),
    ],
)
def test_refusals(arguments, options, message):
    with pytest.raises(ValueError, match=message):
        mw.walk_forward(RETURNS, *arguments, **{"window": 24, **options})


def test_the_bootstrap_is_seeded_and_is_the_mcesr_of_each_draw():
    result = mw.bootstrap(RETURNS, -0.01, -0.005, resamples=30, seed=4)
    rows = np.random.default_rng(4).integers(60, size=60)
    first = mw.Frontier.from_returns(RETURNS.to_numpy()[rows]).mcesr(-0.01, -0.005)
    assert (result.rates[0], *result.weights.iloc[0]) == approx((first.rate, *first.weights))
    assert result.table["high"].tolist() == approx(result.weights.quantile(0.95).tolist())
    assert not result.table.equals(mw.bootstrap(RETURNS, -0.01, -0.005, resamples=30, seed=5).table)
    near = mw.bootstrap(RETURNS, 0, 0.009, resamples=30)
    assert 0 < near.past_limit == 30 - len(near.rates)


@pytest.mark.parametrize(
    "limits",
    [
        {},
        {"max_weight": 0.2},
        {"min_weight": 0.02},
        {"short_sales": True, "min_weight": -0.3},
        {"short_sales": True, "max_gross": 1.6},
    ],
)
@pytest.mark.parametrize("interval", [(0.0, 0.0), (-0.01, 0.004), (0.003, 0.012)])
def test_leaving_out_the_gmv_changes_no_other_choice(industries, limits, interval):
    data, others = industries.select(start="1998", end="2011"), ["TP", "MSR", "MCESR"]
    whole = mw.walk_forward(data, *interval, window=36, resamples=20, **limits)
    part = mw.walk_forward(data, *interval, window=36, resamples=20, strategies=others, **limits)
    for name in others:
        np.testing.assert_allclose(part.weights[name], whole.weights[name], atol=1e-12)
    pd.testing.assert_frame_equal(part.windows, whole.windows)


@pytest.mark.parametrize("rate", [0.0, 0.5])
def test_a_riskless_mix_is_refused_without_the_gmv_too(rate):
    """At 0 it beats cash at no risk; at 0.5, past the limit, it is what the MSR falls back on."""
    returns = RETURNS.assign(hedge=0.01 - RETURNS.iloc[:, 0])
    with pytest.raises(mw.DataError, match=r"In the window that ends.*no risk at all"):
        mw.walk_forward(returns, rate, rate, window=20, strategies=["MSR"])


def test_the_bootstrap_counts_what_it_cuts_and_leaves_out():
    result = mw.bootstrap(RETURNS, 0.004, 0.008, resamples=40, short_sales=True)
    draws = np.random.default_rng(0)
    samples = (RETURNS.to_numpy()[draws.integers(60, size=60)] for _ in range(40))
    limits = np.array(
        [mw.Frontier.from_returns(each, short_sales=True).rate_limit for each in samples]
    )
    past, none = (limits < 0.008).sum(), (limits < 0.004).sum()
    assert 0 < none < past
    assert (
        f"in {past} of 40: {past - none} went up to the limit, and {none} had no MCESR"
        in result.notes[1]
    )
    assert len(result.notes) == 2
    assert result.table.T.to_numpy() == approx(
        result.weights.quantile([0.05, 0.5, 0.95]).to_numpy()
    )
    assert result.rate_range == approx(result.rates.quantile([0.05, 0.5, 0.95]).tolist())


def test_the_notes_describe_the_run():
    data = mw.Dataset(RETURNS, 12, BILLS)
    rolling = mw.walk_forward(data, 0, 0.001, window=24).notes
    assert rolling[0].startswith(
        "Rolling windows of 24 months, rebalanced every month at a cost of 0%"
    )
    assert rolling[1:3] == (
        "The interval is 0% a month (0% a year) to 0.1% a month (1.2% a year).",
        "The interval reached the rate limit in 0 of 36 windows.",
    )
    assert not any("Past that limit" in note for note in rolling)
    high = mw.Dataset(RETURNS, 12, BILLS + 0.009)
    expanding = mw.walk_forward(high, window=24, expanding=True, rebalance_every=2).notes
    assert expanding[0].startswith("Expanding windows, from 24 months, rebalanced every 2 months")
    assert "The interval is the range of each window's risk-free rates." in expanding
    assert any("Past that limit" in note for note in expanding)


def test_rates_that_are_unknown_in_a_window_or_throughout():
    with pytest.raises(mw.DataError, match="unknown in the window that ends at 2001-12-31"):
        mw.walk_forward(mw.Dataset(RETURNS, 12, BILLS[30:]), window=24)
    blank = mw.walk_forward(mw.Dataset(RETURNS, 12, BILLS * np.nan), 0, 0, window=24)
    assert blank.table.equals(mw.walk_forward(RETURNS, 0, 0, window=24).table)


@pytest.mark.parametrize(("row", "loss"), [(59, -0.5), (30, -0.5), (30, -0.9)])
def test_ruin_ends_the_returns_and_the_turnover(row, loss):
    returns = RETURNS.copy()
    returns.iloc[row] = [loss, 0, 0, 0]
    result = mw.walk_forward(returns, 0, 0, window=24, my_weights={"A0": 2, "A1": -1})
    before = returns[24:row]
    drifted = (
        (1 + before[["A0", "A1"]]).mul([2, -1]).div(1 + 2 * before["A0"] - before["A1"], axis=0)
    )
    mine = result.table.loc["Mine"]
    assert (mine["ruined_on"], mine["total_return"]) == (returns.index[row], -1)
    assert mine["turnover"] == approx((drifted - [2, -1]).abs().sum(axis=1).mean())
    assert result.returns["Mine"].count() == row - 23
    assert np.isnan(mine[["volatility", "sharpe_ratio", "mean_return"]].astype(float)).all()
