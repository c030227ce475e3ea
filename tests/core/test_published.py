"""Agreement with the paper, with an independent solver's results, and with OR-Library."""

import numpy as np
import pytest
from pytest import approx

import mcesr_widgets as mw
from tests.support import CASE2_LIMITS, case2_reference, case2_returns, or_library_market, shared


def case2(**limits):
    return mw.Frontier.from_returns(case2_returns().loc["1963":"2012"], **limits)


def assert_matches(portfolio, expected):
    assert portfolio.weights.to_dict() == approx(expected["weights"], abs=1e-5)
    assert portfolio.expected_return == approx(expected["expected_return"], abs=1e-8)
    assert portfolio.risk == approx(expected["risk"], abs=1e-8)


@pytest.mark.parametrize("name", CASE2_LIMITS)
def test_case_2_reference(name):
    frontier, reference = case2(**CASE2_LIMITS[name]), case2_reference()[name]
    if "min_variance" in reference:
        assert_matches(frontier.min_variance(), reference["min_variance"])
    for expected in reference["max_sharpe"]:
        assert_matches(frontier.max_sharpe(expected["rate"]), expected)
    for expected in reference["mcesr"]:
        best = frontier.mcesr(expected["r_min"], expected["r_max"])
        assert_matches(best, expected)
        assert best.rate == approx(expected["rate"], abs=1e-8)
        assert best.cross_efficiency == approx(expected["cross_efficiency"], abs=1e-7)


def test_table_6():
    frontier = case2(short_sales=True)
    best = frontier.mcesr(0, frontier.rate_limit)
    portfolios = [frontier.min_variance(), frontier.max_sharpe(), frontier.max_sharpe(0.009), best]
    printed = [(0.96, 3.45), (1.09, 3.68), (3.08, 20.84), (1.29, 4.67)]
    assert [
        (round(100 * p.expected_return, 2), round(100 * p.risk, 2)) for p in portfolios
    ] == printed
    assert 100 * best.rate == approx(0.57103, abs=5e-6)
    allocation = [1.29, -0.12, -0.25, 0.58, 0.05, 0.06, 0.22, 0.21, -0.26, -0.79]
    assert best.weights.round(2).tolist() == allocation


def test_table_7_rate_comes_from_a_grid_of_25_parts():
    assert case2().mcesr(0, 0.009, method="grid", parts=25).rate == approx(0.00576)


def test_table_2_from_its_own_figures():
    gmv, tp = 0.02762**2, 0.06025**2
    frontier = mw.Frontier([0.00338, 0.01612], [[gmv, gmv], [gmv, tp]], short_sales=True)
    best = frontier.mcesr(0, frontier.rate_limit)
    assert best.rate == approx(0.001724, abs=1e-6)
    assert (best.expected_return, best.risk) == approx((0.02940, 0.1129), rel=5e-3)
    assert frontier.mcesr(0, 0.003).rate == approx(0.001529, abs=1e-6)
    msr = frontier.max_sharpe(0.003)
    assert (msr.expected_return, msr.risk) == approx((0.1149, 0.4699), rel=2e-2)


@pytest.mark.parametrize("number", [1, 2, 3])
def test_or_library_frontiers(number):
    frontier = mw.Frontier(*or_library_market(shared(f"orlib/port{number}.txt")))
    returns, variances = np.loadtxt(shared(f"orlib/portef{number}.txt")).T
    assert [frontier.at_return(x).risk ** 2 for x in returns] == approx(variances, rel=1e-6)


@pytest.fixture
def hyperbola(industries):
    return mw.Frontier.from_returns(industries, short_sales=True)


def test_equation_19(hyperbola):
    gmv, low, high = hyperbola.min_variance(), 0.001, 0.006

    def sharpe(portfolio, rate):
        return (portfolio.expected_return - rate) / portfolio.risk

    first, second = (sharpe(hyperbola.max_sharpe(rate), rate) for rate in (low, high))
    logarithm = np.log((second - sharpe(gmv, high)) / (first - sharpe(gmv, low)))
    expected = gmv.expected_return + gmv.risk * (second - first) / logarithm
    assert hyperbola.mcesr(low, high).rate == approx(expected, rel=1e-11)


def test_equation_22_and_the_asymptotes(hyperbola):
    inverse, mean = np.linalg.inv(hyperbola.covariance), hyperbola.mean.to_numpy()
    a, b, c = mean @ inverse @ mean, inverse.sum(), (inverse @ mean).sum()
    slopes = hyperbola.slopes()
    assert slopes == approx((a**0.5, ((a * b - c * c) / b) ** 0.5, c / b**0.5))
    assert slopes.tangent**2 == approx(slopes.asymptote**2 + slopes.min_variance**2)
    upper, lower = hyperbola.asymptotes()
    assert (*upper, *lower) == approx((c / b, slopes.asymptote, c / b, -slopes.asymptote))


def test_equation_23(hyperbola):
    gmv = hyperbola.min_variance().expected_return
    ratio = hyperbola.max_sharpe().expected_return / gmv
    root, reduced = ratio**0.5, (ratio - 1) ** 0.5
    expected = gmv * (1 - (root - reduced) / (np.log(reduced) - np.log(root - 1)))
    assert hyperbola.mcesr(0, gmv).rate == approx(expected, rel=1e-11)


def test_equations_12_to_14_agree(hyperbola):
    other, rate = hyperbola.max_sharpe(0.001), 0.005
    u, v, u0 = hyperbola.dea_weights(rate)
    by_weights = u * (other.expected_return - u0) / (v * other.risk)
    assert hyperbola.efficiency(other, rate) == approx(by_weights)
    assert by_weights < 1
    best, line = hyperbola.max_sharpe(rate), hyperbola.capital_market_line(rate)
    assert line.intercept + line.slope * best.risk == approx(best.expected_return)
