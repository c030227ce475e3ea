"""The joint portfolio against direct maximisation, and Black-Litterman against its published table."""

import cvxpy as cp
import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.optimize import minimize

import mcesr_widgets as mw
from tests.support import random_returns

RETURNS = random_returns(5, seed=1)
FRONTIER = mw.Frontier.from_returns(RETURNS)


def forecasts(seed=0):
    means = np.random.default_rng(seed).uniform(0.005, 0.014, (5, 3))
    return pd.DataFrame(means, RETURNS.columns, ["Boom", "Usual", "Bust"])


def scorer(table, covariance, low, high, least, most):
    """Each forecast's mean efficiency, by quadrature over cvxpy's best Sharpe ratios."""
    nodes, sizes = np.polynomial.legendre.leggauss(12)
    rates, y, excess = np.interp(nodes, [-1, 1], [low, high]), cp.Variable(5), cp.Parameter(5)
    rules = [100 * excess @ y == 1, y >= least * cp.sum(y), y <= most * cp.sum(y)]
    problem = cp.Problem(cp.Minimize(cp.quad_form(y, 1e4 * covariance)), rules)

    def best(mean, rate):
        excess.value = mean - rate
        return problem.solve(cp.CLARABEL) ** -0.5

    tops = np.array([[best(table[name].to_numpy(), r) for r in rates] for name in table])

    def scores(weights):
        returns = (weights @ table.to_numpy())[:, None]
        return (returns - rates) / (weights @ covariance @ weights) ** 0.5 / tops @ sizes / 2

    return scores


@pytest.mark.parametrize(
    ("seed", "least", "most"), [(0, 0, 1), (1, 0, 0.3), (2, -0.2, 1), (3, -4, 4)]
)
def test_the_joint_portfolio_maximises_the_mean_efficiency(seed, least, most):
    table, chances = forecasts(seed), np.array([0.2, 0.5, 0.3])
    frontier = mw.Frontier.from_returns(RETURNS, least < 0, min_weight=least, max_weight=most)
    scores = scorer(table, RETURNS.cov().to_numpy(), 0, 0.003, least, most)
    direct = minimize(
        lambda weights: -chances @ scores(weights),
        np.full(5, 0.2),
        bounds=[(least, most)] * 5,
        constraints={"type": "eq", "fun": lambda weights: weights.sum() - 1},
        tol=1e-13,
    )
    given = table[::-1], 0, 0.003, {"Bust": 3, "Boom": 2, "Usual": 5}
    joint, matrix = frontier.mcesr_across(*given), frontier.cross_efficiency_matrix(*given)
    assert joint.cross_efficiency == approx(-direct.fun, abs=1e-6)
    assert joint.weights.tolist() == approx(direct.x, abs=1e-4)
    assert joint.expected_return == approx(joint.weights @ table @ chances)
    rows = {"Joint": joint.weights, "1/N": np.full(5, 0.2)}
    for name in table:
        own = mw.Frontier(table[name], RETURNS.cov(), least < 0, min_weight=least, max_weight=most)
        rows[f"Best for {name}"] = own.mcesr(0, 0.003).weights
    assert set(matrix.index) == set(rows)
    for name, weights in rows.items():
        own = scores(np.asarray(weights))
        assert matrix.loc[name].tolist() == approx([*own, chances @ own], abs=1e-6)


def test_the_decades_of_the_industries():
    data = mw.datasets.industries()
    returns = data.returns["1950":]
    decades = returns.groupby(returns.index.year // 10 * 10).mean().T
    frontier = mw.Frontier.from_returns(data)
    joint = frontier.mcesr_across(decades, 0, "5%/year")
    held = {"NoDur": 0.3649, "Enrgy": 0.2265, "Utils": 0.2494, "Hlth": 0.1592}
    assert joint.weights[lambda each: each != 0].to_dict() == approx(held, abs=5e-5)
    assert (12 * joint.rate, joint.cross_efficiency) == approx((0.026833, 0.77793), abs=5e-6)
    matrix = frontier.cross_efficiency_matrix(decades, 0, "5%/year")
    assert matrix.loc["1/N", "On average"] == approx(0.63080, abs=5e-6)


@pytest.mark.parametrize("short_sales", [False, True])
def test_one_forecast_gives_the_mcesr(short_sales):
    frontier = mw.Frontier.from_returns(RETURNS, short_sales)
    joint, best = frontier.mcesr_across(RETURNS.mean(), 0, 0.004), frontier.mcesr(0, 0.004)
    assert joint.weights.tolist() == approx(best.weights.tolist())
    for fact in ("rate", "cross_efficiency", "lowest_efficiency", "expected_return", "risk"):
        assert getattr(joint, fact) == approx(getattr(best, fact))


def test_every_form_of_table_gives_the_same(tmp_path):
    table = forecasts()
    (1200 * table).to_csv(tmp_path / "firms.csv")
    text = table.map(lambda rate: f"{1200 * rate!r}%/year")
    expected = FRONTIER.mcesr_across(table, 0, 0.003).weights.tolist()
    for given in (table.T, table.to_numpy(), table.to_dict(), text, tmp_path / "firms.csv"):
        assert FRONTIER.mcesr_across(given, 0, 0.003).weights.tolist() == approx(expected)


def test_a_forecast_past_its_limit_is_named_and_needs_no_chance():
    table = forecasts().assign(Slump=0.001 + np.arange(5) / 1e4)
    with pytest.raises(mw.InfeasibleError, match=r"forecast 'Slump'. That is 0.14% a month"):
        FRONTIER.mcesr_across(table, 0, 0.003)
    matrix = FRONTIER.cross_efficiency_matrix(table, 0, 0.003, [1, 1, 1, 0])
    assert matrix.pop("Slump").isna().all()
    assert matrix.to_numpy() == approx(
        FRONTIER.cross_efficiency_matrix(forecasts(), 0, 0.003).to_numpy()
    )


def test_forecasts_that_cancel_out_are_refused():
    market = mw.Frontier([0.1, 0.1], np.eye(2) / 25)
    with pytest.raises(mw.InfeasibleError, match="disagree"):
        market.mcesr_across([[0.05, -0.2], [-0.2, 0.05]], 0, 0.01)


@pytest.mark.parametrize(
    ("table", "chances", "words"),
    [
        (12 * forecasts(), None, "Give fractions per period"),
        (forecasts().rename({"A0": "Z"}), None, "names 'Z'"),
        (forecasts()[1:], None, "no value for 'A0'"),
        (
            forecasts().mask(forecasts() == forecasts().iloc[1, 2]),
            None,
            "'Bust', the return of 'A1'",
        ),
        (forecasts().set_axis(["X", "X", "Y"], axis=1), None, "called 'X'"),
        (forecasts().to_numpy().T, None, "row for each of the 5 assets"),
        (forecasts(), [1, 2], "each of 3 forecasts"),
        (forecasts(), [1, -1, 2], "0 or more"),
        (forecasts(), {"Boom": 1, "Usual": 1, "Burst": 1}, "differ in 'Burst' and 'Bust'"),
    ],
)
def test_bad_forecasts_are_named(table, chances, words):
    with pytest.raises(mw.DataError, match=words):
        FRONTIER.mcesr_across(table, 0, 0.003, chances)


def test_the_studies_cut_only_the_dates_that_they_choose_on():
    walked = mw.walk_forward(RETURNS, 0, 0.001, window=90, forecast_periods=3)
    held = mw.hold_out(
        RETURNS, 0, 0.001, estimation=RETURNS.index[[7, 96]].tolist(), forecast_periods=3
    )
    window = RETURNS.iloc[7:97]
    parts = window.groupby(np.arange(90) // 30).mean().T
    expected = mw.Frontier.from_returns(window).mcesr_across(parts, 0, 0.001).weights.tolist()
    assert walked.weights["Joint"].iloc[7].tolist() == approx(expected)
    assert held.weights["Joint"].tolist() == approx(expected)


# He and Litterman (1999), Tables 1, 2 and 4: weight, risk, and the means before and after, in percent.
COUNTRIES = pd.DataFrame(
    {
        "Australia": [1.6, 16.0, 3.9, 4.3],
        "Canada": [2.2, 20.3, 6.9, 7.6],
        "France": [5.2, 24.8, 8.4, 9.3],
        "Germany": [5.5, 27.1, 9.0, 11.0],
        "Japan": [11.6, 21.0, 4.3, 4.5],
        "UK": [12.4, 20.0, 6.8, 7.0],
        "USA": [61.5, 18.7, 7.6, 8.1],
    },
    ["weight", "risk", "before", "after"],
).T
CORRELATIONS = "488 478 664 515 655 861 439 310 355 354 512 608 783 777 405 491 779 668 653 306 652"


def he_litterman_covariance():
    lower, risks = np.zeros((7, 7)), COUNTRIES["risk"].to_numpy() / 100
    lower[np.tril_indices(7, -1)] = np.array(CORRELATIONS.split(), float) / 1000
    matrix = (lower + lower.T + np.eye(7)) * np.outer(risks, risks)
    return pd.DataFrame(matrix, COUNTRIES.index, COUNTRIES.index)


def test_he_and_littermans_table():
    covariance, weights = he_litterman_covariance(), COUNTRIES["weight"][::-1]
    view = mw.View({"Germany": 1, "France": -0.295, "UK": -0.705}, "5%/year")
    before = mw.BlackLitterman(weights).mean(covariance)
    after = mw.BlackLitterman(weights, [view]).mean(covariance, periods_per_year=1)
    assert (100 * before).round(1).tolist() == COUNTRIES["before"].tolist()
    assert (100 * after).tolist() == approx(COUNTRIES["after"].tolist(), abs=0.06)
    tangent = mw.Frontier(before, covariance).max_sharpe(0)
    assert tangent.weights.tolist() == approx((COUNTRIES["weight"] / 100).tolist())


CAPS = dict(zip(RETURNS, [5e9, 3e9, 1e9, 2e9, 0], strict=True))


@pytest.mark.parametrize("seed", range(5))
def test_the_means_are_the_likeliest_given_the_market_and_the_views(seed):
    rng, covariance = np.random.default_rng(seed), RETURNS.cov().to_numpy()
    mixes = np.array([[1, 0, 0, 0, 0], [0, 1, -1, 0, 0], [0.5, 0.5, 0, 0, -1]])
    returns, confidences = rng.uniform(0, 0.008, 3), rng.uniform(0.05, 0.95, 3)
    views = [
        mw.View(dict(zip(RETURNS, mix, strict=True)), *rest)
        for mix, *rest in zip(mixes, returns, confidences, strict=True)
    ]
    prior = mw.BlackLitterman(CAPS, views, rate="3%/year", risk_aversion=3)
    implied = 0.0025 + 3 * covariance @ np.array([5, 3, 1, 2, 0]) / 11
    noise, mean = (1 / confidences - 1) * np.diag(mixes @ covariance @ mixes.T), cp.Variable(5)
    misfit = cp.quad_form(mean - implied, np.linalg.inv(covariance))
    cp.Problem(cp.Minimize(misfit + cp.square(mixes @ mean - returns) @ (1 / noise))).solve()
    found = mw.Frontier.from_returns(RETURNS, mean_estimator=prior).mean
    assert found.tolist() == approx(mean.value, abs=1e-7)


def test_certain_views_hold_unless_they_contradict():
    view, covariance = mw.View("A1", 0.007, 1), RETURNS.cov()
    assert mw.BlackLitterman(CAPS, [view, view]).mean(covariance)["A1"] == approx(0.007)
    with pytest.raises(mw.DataError, match="contradict"):
        mw.BlackLitterman(CAPS, [view, mw.View("A1", 0.008, 1)]).mean(covariance)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: mw.BlackLitterman({"A0": 1}), "no value for 'A1'"),
        (lambda: mw.BlackLitterman(CAPS | {"Z": 1}), "names 'Z'"),
        (lambda: mw.BlackLitterman(CAPS | {"A0": -1}), "below zero for 'A0'"),
        (lambda: mw.BlackLitterman(CAPS, [mw.View("Z", 0.01)]), "A view names 'Z'"),
        (lambda: mw.BlackLitterman(CAPS, [mw.View("A0", 0.08)]), "write it as '8%/year'"),
        (lambda: mw.BlackLitterman(CAPS, [mw.View("A0", "8%")]), "for how long"),
        (lambda: mw.BlackLitterman(CAPS, [mw.View("A0", 0.01, 50)]), "0.5 is 50%"),
        (lambda: "black-litterman", r"mw.BlackLitterman\(market_weights"),
    ],
)
def test_a_bad_prior_is_named(make, words):
    with pytest.raises(mw.DataError, match=words):
        mw.Frontier.from_returns(RETURNS, mean_estimator=make())


def test_figures_in_percent_are_refused():
    with pytest.raises(mw.DataError, match="in percent"):
        mw.BlackLitterman(CAPS).mean((100 * RETURNS).cov(), 12)


def test_a_study_marks_the_prior_as_hindsight():
    options = {"mean_estimator": mw.BlackLitterman(CAPS, [mw.View("A4", "9%/year")])}
    table = mw.run_study(
        {"x": RETURNS},
        0,
        0.001,
        windows=[100],
        constraints={"BL": options, "plain": {}},
        progress=False,
    )
    assert table.groupby("constraints")["hindsight"].all().to_dict() == {"BL": True, "plain": False}
    assert "rests on hindsight" in str(mw.hold_out(RETURNS, 0, 0.001, benchmark="A4", **options))


def test_a_files_notes_are_printed(tmp_path):
    (1200 * forecasts()).assign(Volatility=15).to_csv(file := tmp_path / "firms.csv")
    assert "Left out 'Volatility'" in str(FRONTIER.mcesr_across(file, 0, 0.003))


@pytest.mark.parametrize(
    "make",
    [
        lambda given: mw.View(given, 0.01),
        mw.BlackLitterman,
        lambda given: mw.ScoreLimit(given, 0),
        lambda given: mw.Frontier.from_returns(RETURNS, current_weights=given),
    ],
)
def test_a_series_that_repeats_an_asset_is_refused(make):
    with pytest.raises(mw.DataError, match="names an asset more than once"):
        make(pd.Series([0.5, 0.5, 0.5], index=RETURNS.columns[[0, 0, 1]]))
