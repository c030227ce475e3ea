"""Estimators, group limits, minimax regret and distributions of rates, each by another route."""

import cvxpy as cp
import numpy as np
import pytest
from pytest import approx
from sklearn.covariance import LedoitWolf

import mcesr_widgets as mw
from tests.support import case2_returns, kinked_market, random_returns

RETURNS = random_returns(6, dates=48)


@pytest.mark.parametrize("assets", [1, 6, 90])
def test_ledoit_wolf_is_scikit_learns(assets):
    returns = random_returns(assets, dates=48)
    frontier = mw.Frontier.from_returns(
        returns, short_sales=True, covariance_estimator="ledoit-wolf"
    )
    assert frontier.covariance.to_numpy() == approx(
        LedoitWolf().fit(returns).covariance_, rel=1e-10
    )


def test_the_error_for_more_assets_than_dates_offers_shrinkage():
    with pytest.raises(mw.DataError, match="covariance_estimator='ledoit-wolf'"):
        mw.Frontier.from_returns(random_returns(90, dates=48), short_sales=True)


def test_shrinkage_does_not_hide_cash():
    with pytest.raises(mw.DataError, match="'Cash' never varies"):
        mw.Frontier.from_returns(RETURNS.assign(Cash=0.002), covariance_estimator="ledoit-wolf")


@pytest.mark.parametrize(("given", "half_life"), [(None, 12), (7.5, 7.5)])
def test_exponential_covariance_is_pandas(given, half_life):
    frontier = mw.Frontier.from_returns(
        RETURNS, covariance_estimator="exponential", half_life=given
    )
    expected = RETURNS.ewm(halflife=half_life).cov().loc[RETURNS.index[-1]]
    assert frontier.covariance.to_numpy() == approx(expected.to_numpy(), rel=1e-10)


def test_bayes_stein_is_jorions_formula():
    (dates, n), mean = RETURNS.shape, RETURNS.mean().to_numpy()
    inverse = np.linalg.inv(RETURNS.cov() * (dates - 1) / (dates - n - 2))
    grand = (inverse @ mean).sum() / inverse.sum()
    precision = (n + 2) / ((mean - grand) @ inverse @ (mean - grand))
    weight = precision / (dates + precision)
    frontier = mw.Frontier.from_returns(RETURNS, mean_estimator="bayes-stein")
    assert frontier.mean.to_numpy() == approx((1 - weight) * mean + weight * grand)


def test_own_expected_returns():
    frontier = mw.Frontier.from_returns(RETURNS, expected_returns={"A1": "18%/year", "A2": 0.001})
    assert frontier.mean.to_dict() == approx(RETURNS.mean().to_dict() | {"A1": 0.015, "A2": 0.001})
    with pytest.raises(mw.DataError, match="96% a year"):
        mw.Frontier.from_returns(RETURNS, expected_returns={"A1": 0.08})


def test_group_limits_bind_and_agree_with_the_papers_program(industries):
    three = ["NoDur", "Utils", "Hlth"]
    groups = [
        mw.GroupLimit(three, max_weight=0.4),
        mw.GroupLimit(["Money", "Other"], min_weight=0.1),
    ]
    frontier = mw.Frontier.from_returns(
        industries, True, min_weight=-0.05, max_weight=0.3, groups=groups
    )
    best = frontier.mcesr(0, 0.006)
    assert best.weights[three].sum() == approx(0.4)
    by_program = frontier.mcesr(best.rate, best.rate, method="grid", parts=1)
    assert best.weights.tolist() == approx(by_program.weights.tolist(), abs=1e-6)


def test_only_the_limits_in_conflict_are_named():
    groups = [
        mw.GroupLimit(["A0", "A1"], min_weight=0.7),
        mw.GroupLimit(["A4"], max_weight=0.5),
        mw.GroupLimit(["A2", "A3"], min_weight=0.4),
    ]
    with pytest.raises(
        mw.InfeasibleError, match=r"'A0' and 'A1' together at least 70%; and 'A2' and 'A3'"
    ) as error:
        mw.Frontier.from_returns(RETURNS, groups=groups)
    assert "A4" not in str(error.value)


@pytest.mark.parametrize("short_sales", [False, True])
@pytest.mark.parametrize("market", [kinked_market(), (RETURNS.mean(), RETURNS.cov())])
def test_minimax_regret_agrees_with_a_cone_program(market, short_sales):
    frontier = mw.Frontier(*market, short_sales)
    low, high = -0.001, frontier.rate_limit - 0.0005
    low = min(low, high - 0.005)
    mean, root = frontier.mean.to_numpy(), np.linalg.cholesky(frontier.covariance)
    # Weights scaled to unit risk make each efficiency linear.
    scaled, worst = cp.Variable(len(mean)), cp.Variable()
    rules = [
        cp.norm(root.T @ scaled) <= 1,
        cp.sum(scaled) >= 0,
        *([] if short_sales else [scaled >= 0]),
    ]
    rules += [
        (mean - r) @ scaled >= worst * frontier.capital_market_line(r).slope for r in (low, high)
    ]
    best = frontier.minimax_regret(low, high)
    assert best.lowest_efficiency == approx(cp.Problem(cp.Maximize(worst), rules).solve(), abs=1e-6)
    assert frontier.max_sharpe(best.rate).weights.tolist() == approx(
        best.weights.tolist(), abs=1e-8
    )
    assert frontier.minimax_regret(low, low).lowest_efficiency == approx(1)


def test_minimax_regret_on_case_2():
    frontier = mw.Frontier.from_returns(case2_returns().loc["1963":"2012"], short_sales=True)
    lowest = [
        p.lowest_efficiency for p in (frontier.minimax_regret(0, 0.009), frontier.mcesr(0, 0.009))
    ]
    assert lowest == approx([0.865, 0.758], abs=5e-4), (
        "the second follows from case2_reference.json"
    )


def test_a_distribution_of_rates(industries):
    frontier, rates, chances = mw.Frontier.from_returns(industries), [0, 0.004, 0.009], [5, 3, 2]

    def mean_efficiency(portfolio):
        return np.average([frontier.efficiency(portfolio, rate) for rate in rates], weights=chances)

    best = frontier.mcesr_over(rates, chances)
    assert best.cross_efficiency == approx(mean_efficiency(best))
    assert all(
        mean_efficiency(frontier.max_sharpe(best.rate + d)) < best.cross_efficiency
        for d in (-1e-5, 1e-5)
    )
    even = (np.arange(2000) + 0.5) / 2000 * 0.008
    assert frontier.mcesr_over(even).rate == approx(frontier.mcesr(0, 0.008).rate, abs=1e-9)
    with pytest.raises(mw.InfeasibleError, match="of the 819 rates"):
        frontier.mcesr_over(industries.risk_free)
