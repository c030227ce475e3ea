"""Seeded markets with ties, twins and tight limits, checked by another solver and by quadrature."""

import cvxpy as cp
import numpy as np
import pytest
from hypothesis import assume, example, given
from hypothesis import strategies as st
from pytest import approx
from scipy.integrate import quad

import mcesr_widgets as mw
from mcesr_widgets.core.solver import optimality, path
from tests.support import kinked_market, random_returns


def awkward_problem(seed):
    rng = np.random.default_rng(seed)
    n = int(rng.integers(1, 13))
    if rng.random() < 0.3:  # Identical assets, so that several enter at once.
        covariance = 0.002 * (0.7 * np.eye(n) + 0.3)
    else:
        factors = rng.normal(size=(n, n + 2)) * rng.uniform(0.005, 0.03, (n, 1))
        covariance = factors @ factors.T
    tied = rng.random() < 0.5
    mean = rng.choice([0.004, 0.008, 0.012], n) if tied else rng.normal(0.008, 0.004, n)
    if n > 2 and rng.random() < 0.2:
        covariance[0] = covariance[1]
        covariance[:, 0] = covariance[:, 1]
    lower = [
        np.zeros(n),
        np.full(n, -0.1),
        np.full(n, rng.choice([0.5, 1]) / n),
        rng.choice([-np.inf, -0.2, 0.0], n),
    ][rng.choice(4, p=[0.4, 0.2, 0.1, 0.3])]
    upper = [
        np.full(n, np.inf),
        np.full(n, 1 / rng.integers(1, n + 1)),
        rng.choice([np.inf, 1.0, 1 / n, 2 / n], n),
    ][rng.integers(3)]
    groups = [
        mw.GroupLimit(
            rng.choice(n, rng.integers(1, n + 1), replace=False).tolist(),
            *[(None, 0.5), (0.25, None), (0.25, 0.5), (0.5, 0.5), (None, 1.0)][rng.integers(5)],
        )
        for _ in range(rng.choice([0, 0, 1, 2, 3]))
    ]
    return mean, covariance, {"min_weight": lower, "max_weight": upper, "groups": groups}


def least_variance(mean, covariance, limits, target=None):
    weights = cp.Variable(len(mean))
    rules = [cp.sum(weights) == 1]
    for i, (low, high) in enumerate(zip(limits["min_weight"], limits["max_weight"], strict=True)):
        rules += [weights[i] >= low] if np.isfinite(low) else []
        rules += [weights[i] <= high] if np.isfinite(high) else []
    for group in limits["groups"]:
        total = cp.sum(weights[list(group.assets)])
        rules += [] if group.min_weight is None else [total >= group.min_weight]
        rules += [] if group.max_weight is None else [total <= group.max_weight]
    rules += [] if target is None else [100 * mean @ weights == 100 * target]
    problem = cp.Problem(cp.Minimize(cp.quad_form(weights, cp.psd_wrap(1e3 * covariance))), rules)
    return problem.solve(solver=cp.CLARABEL) / 1e3


def check_against_cvxpy(seed):
    mean, covariance, limits = awkward_problem(seed)
    try:
        frontier = mw.Frontier(mean, covariance, short_sales=True, **limits)
    except mw.InfeasibleError:
        assert least_variance(mean, covariance, limits) == np.inf
        return False
    except mw.DataError:
        assert covariance[0, 0] == covariance[0, 1], "only twins make a riskless trade"
        assert mean[0] != mean[1]
        return False
    lowest = frontier.min_variance()
    assert lowest.risk**2 == approx(least_variance(mean, covariance, limits), rel=1e-6)
    best = frontier.mcesr(frontier.rate_limit - 0.01, frontier.rate_limit - 0.0005)
    for portfolio in (
        best,
        frontier.at_return((lowest.expected_return + best.expected_return) / 2),
    ):
        weights = portfolio.weights.to_numpy()
        assert weights.sum() == approx(1)
        assert weights @ mean == approx(portfolio.expected_return)
        assert weights @ covariance @ weights == approx(portfolio.risk**2)
        expected = least_variance(mean, covariance, limits, portfolio.expected_return)
        assert portfolio.risk**2 == approx(expected, rel=1e-5)
    by_program = frontier.mcesr(best.rate, best.rate, method="grid", parts=1)
    sharpes = [(p.expected_return - best.rate) / p.risk for p in (best, by_program)]
    assert sharpes[0] == approx(sharpes[1], rel=1e-6)
    return True


@given(st.integers(0, 10**6))
@example(927)  # These two have limits that leave the paper's program no interior.
@example(1546)
def test_frontier_agrees_with_cvxpy(seed):
    assume(check_against_cvxpy(seed))


@pytest.mark.parametrize("limits", [{}, {"short_sales": True}, {"max_weight": 0.2}])
def test_integrals_agree_with_quadrature(limits):
    frontier = mw.Frontier.from_returns(random_returns(8, seed=3), **limits)
    low, high, equal = -0.002, 0.95 * frontier.rate_limit, np.full(8, 1 / 8)
    options = {"limit": 300, "epsabs": 1e-12, "epsrel": 1e-10}
    area, _ = quad(lambda r: 1 / frontier.capital_market_line(r).slope, low, high, **options)
    moment, _ = quad(lambda r: r / frontier.capital_market_line(r).slope, low, high, **options)
    assert frontier.mcesr(low, high).rate == approx(moment / area, abs=1e-10)
    total, _ = quad(lambda r: frontier.efficiency(equal, r), low, high, **options)
    assert frontier.cross_efficiency(equal, low, high) == approx(total / (high - low), abs=1e-8)


def test_grid_closes_in_on_the_exact_answer():
    frontier = mw.Frontier(*kinked_market())
    exact, coarse = frontier.mcesr(0, 0.01), frontier.mcesr(0, 0.01, method="grid", parts=200)
    assert coarse.cross_efficiency == approx(exact.cross_efficiency, abs=2e-3)
    assert coarse.weights.tolist() == approx(exact.weights.tolist(), abs=2e-2)


def test_inefficient_half_agrees_with_cvxpy():
    returns = random_returns(6)
    frontier = mw.Frontier.from_returns(returns)
    target = (returns.mean().min() + frontier.min_variance().expected_return) / 2
    limits = {"min_weight": [0] * 6, "max_weight": [1] * 6, "groups": []}
    expected = least_variance(returns.mean().to_numpy(), returns.cov().to_numpy(), limits, target)
    assert frontier.at_return(target).risk ** 2 == approx(expected, rel=1e-6)


@pytest.mark.parametrize("form", ["dense", "factors"])
@pytest.mark.parametrize("fault", ["skipped corner", "wrong weights", "stopped early"])
@pytest.mark.parametrize("place", [3, 7, 8, 9])
def test_a_wrong_trace_is_never_returned(monkeypatch, form, fault, place):
    """A factor model's corners are checked eight at a time here, so some faults fall on the seam."""
    honest = path.Path.add

    def faulty(self, at, solution, is_walked=True):
        self.count = getattr(self, "count", -1) + 1
        if self.count == place and fault == "skipped corner":
            return
        if self.count == place and fault == "wrong weights":
            solution[np.argsort(solution[:20])[-2:]] += [1e-6, -1e-6]
        if self.count >= place and fault == "stopped early":
            solution = self._waiting[-1]
        honest(self, at, solution, is_walked)

    rng = np.random.default_rng(0)
    mean, loadings = rng.normal(0.01, 0.003, 20), rng.normal(0, 0.01, (20, 2))
    covariance = mw.FactorCovariance(loadings, 0.003)
    if form == "dense":
        covariance = loadings @ loadings.T + 0.003 * np.eye(20)
    assert len(mw.Frontier(mean, covariance).corners) > 12
    monkeypatch.setattr(path, "_BATCH_NUMBERS", 1)
    monkeypatch.setattr(path.Path, "add", faulty)
    with pytest.raises(mw.DataError, match="optimality check"):
        mw.Frontier(mean, covariance)


def test_a_failed_check_is_retried_with_fresh_factorisations(monkeypatch):
    expected = mw.Frontier.from_returns(random_returns(9), max_weight=0.3).mcesr(0, 0.004)
    honest, verdicts = optimality._meets_conditions, iter([False, True])
    monkeypatch.setattr(optimality, "_meets_conditions", lambda *a: next(verdicts) and honest(*a))
    retried = mw.Frontier.from_returns(random_returns(9), max_weight=0.3).mcesr(0, 0.004)
    assert retried.weights.tolist() == approx(expected.weights.tolist(), abs=1e-12)
