"""A factor covariance gives the frontier of its matrix, without ever forming it."""

import pickle
import tracemalloc

import cvxpy as cp
import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import sparse

import mcesr_widgets as mw
from mcesr_widgets import _memory
from mcesr_widgets.core.market.covariance import Factors
from mcesr_widgets.core.solver import path, tableau
from tests.core.factor_markets import awkward_model, factor_model, limits_for, whole
from tests.support import random_returns

KINDS = list(limits_for(np.random.default_rng(0), 20))
NAMES, FACTORS = list("ABCDEF"), ["Market", "Size", "Value"]


def labelled():
    mean, loadings, specific, factors = factor_model(np.random.default_rng(1), 6, 3)
    return (
        pd.Series(mean, NAMES),
        pd.DataFrame(loadings, NAMES, FACTORS),
        pd.Series(specific, NAMES),
        pd.DataFrame(factors, FACTORS, FACTORS),
    )


MEAN, LOADINGS, SPECIFIC, COMMON = labelled()
MATRIX = whole(LOADINGS.to_numpy(), SPECIFIC.to_numpy(), COMMON.to_numpy())


def least_risk_by_cvxpy(mean, matrix, limits, target):
    n = len(mean)
    w = cp.Variable(n)
    rules = [cp.sum(w) == 1, 100 * mean @ w == 100 * target]
    if not limits.get("short_sales") or "min_weight" in limits:
        rules.append(w >= limits.get("min_weight", 0))
    if "max_weight" in limits:
        rules.append(w <= limits["max_weight"])
    if "max_gross" in limits:
        rules.append(cp.norm1(w) <= limits["max_gross"])
    if "max_turnover" in limits:
        rules.append(cp.norm1(w - limits["current_weights"]) <= limits["max_turnover"])
    for group in limits.get("groups", []):
        total = cp.sum(w[list(group.assets)])
        rules += [total >= group.min_weight, total <= group.max_weight]
    for score in limits.get("score_limits", []):
        rules.append(np.array([score.scores[i] for i in range(n)]) @ w >= score.minimum)
    program = cp.Problem(cp.Minimize(cp.quad_form(w, cp.psd_wrap(1e4 * matrix))), rules)
    return (program.solve(solver=cp.CLARABEL) / 1e4) ** 0.5


@pytest.fixture
def often_afresh(monkeypatch):
    """Small markets then take the paths of large ones."""
    monkeypatch.setattr(tableau, "_CACHED_NUMBERS", 1)
    monkeypatch.setattr(tableau, "_FEWEST_CHANGES", 5)
    monkeypatch.setattr(path, "_BATCH_NUMBERS", 1)


@pytest.mark.usefixtures("often_afresh")
@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_of_limit_agrees_with_cvxpy(kind):
    rng = np.random.default_rng(2)
    mean, *parts = factor_model(rng, 60, 4)
    limits, matrix = limits_for(rng, 60)[kind], whole(*parts)
    frontier = mw.Frontier(mean, mw.FactorCovariance(*parts), **limits)
    best, lowest = frontier.mcesr(0, 0.003), frontier.min_variance()
    for each in (best, lowest, frontier.at_return(lowest.expected_return - 1e-4)):
        weights = each.weights.to_numpy()
        assert (weights @ mean, weights @ matrix @ weights) == approx(
            (each.expected_return, each.risk**2), rel=1e-9
        )
        assert each.risk == approx(least_risk_by_cvxpy(mean, matrix, limits, weights @ mean), 1e-6)
        shares = weights * (matrix @ weights) / each.risk**2
        assert each.risk_contributions.to_numpy() == approx(shares, abs=1e-9)
    dense = mw.Frontier(mean, matrix, **limits)
    expected = dense.mcesr(0, 0.003)
    assert best.weights.to_numpy() == approx(expected.weights.to_numpy(), abs=1e-10)
    assert np.array_equal(best.weights == 0, expected.weights == 0)
    assert best.cross_efficiency == approx(expected.cross_efficiency)
    for corner in frontier.corners:
        expected = dense.at_return(corner.expected_return).weights.to_numpy()
        assert corner.weights.to_numpy() == approx(expected, abs=1e-9)


@pytest.mark.usefixtures("often_afresh")
@pytest.mark.filterwarnings("ignore:A typical asset has a variance")
@pytest.mark.parametrize("seed", [*range(120), 556, 838])
def test_awkward_models_have_the_frontier_of_their_matrix(seed):
    mean, parts, limits = awkward_model(seed)
    try:
        dense = mw.Frontier(mean, whole(*parts), **limits)
    except (mw.DataError, mw.InfeasibleError) as error:
        with pytest.raises(type(error)):
            mw.Frontier(mean, mw.FactorCovariance(*parts), **limits)
        return
    frontier = mw.Frontier(mean, mw.FactorCovariance(*parts), **limits)
    for corner in frontier.corners:
        weights = corner.weights.to_numpy()
        assert weights @ whole(*parts) @ weights == approx(corner.risk**2, rel=1e-7, abs=1e-14)
        assert corner.risk == approx(dense.at_return(weights @ mean).risk, rel=1e-6, abs=1e-8)
    # On some processors a near-singular matrix is traced with each variance up to a millionth higher.
    assert frontier.min_variance().risk == approx(dense.min_variance().risk, rel=1e-6, abs=1e-9)


@pytest.mark.parametrize("seed", range(8))
def test_every_corner_is_found_again_where_the_factors_explain_nearly_all(seed):
    rng = np.random.default_rng(seed)
    mean, loadings, specific, factors = factor_model(rng, 350, 10)
    specific *= 0.01
    specific[:3] *= 1e-3
    limits = limits_for(rng, 350)["short sales in groups"]
    frontier = mw.Frontier(mean, mw.FactorCovariance(loadings, specific, factors), **limits)
    dense = mw.Frontier(mean, whole(loadings, specific, factors), **limits)
    for corner in frontier.corners:
        expected = dense.at_return(corner.expected_return).weights.to_numpy()
        assert corner.weights.to_numpy() == approx(expected, abs=1e-6)


@pytest.mark.parametrize("kind", KINDS)
def test_no_limit_needs_room_for_the_matrix(kind):
    """Some have as many corners as assets, so a table of the corners would be as large."""
    rng, n = np.random.default_rng(3), 2000
    mean, *parts = factor_model(rng, n, 3)
    limits = limits_for(rng, n)[kind]
    mw.Frontier(MEAN, MATRIX, groups=[mw.GroupLimit(["A"], 0.1)]).plot()  # Imports take memory too.
    tracemalloc.start()
    try:
        frontier = mw.Frontier(mean, mw.FactorCovariance(*parts), **limits)
        best = frontier.mcesr(0, 0.003)
        assert frontier.cross_efficiency(best, 0, 0.003) == approx(best.cross_efficiency)
        assert frontier.minimax_regret(0, 0.003).lowest_efficiency >= best.lowest_efficiency - 1e-12
        assert "2,000 assets" in str(frontier)
        frontier.portfolio(best.weights).with_cash(0.001, risk=0.02)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 8 * n**2 / 3


def test_what_needs_the_matrix_asks_for_room_first(monkeypatch):
    model = mw.FactorCovariance(LOADINGS, SPECIFIC, COMMON)
    frontier = mw.Frontier(MEAN, model)
    monkeypatch.setattr(_memory, "_SMALL_BYTES", 0)
    monkeypatch.setattr(_memory, "_free_bytes", lambda: 8 * 6**2 - 1)
    for work in (
        lambda: frontier.covariance,
        lambda: frontier.mcesr(0, 0.003, method="grid"),
        lambda: frontier.mcesr(0, 0.003, max_assets=2),
        lambda: mw.ExplorerState(mean=MEAN, covariance=model),
    ):
        with pytest.raises(mw.DataError, match="Memory is short"):
            work()
    assert mw.Frontier(MEAN, model).mcesr(0, 0.003).weights.sum() == approx(1)


def test_the_other_features_agree_with_the_matrix(tmp_path):
    model, matrix = (
        mw.FactorCovariance(LOADINGS, SPECIFIC, COMMON),
        pd.DataFrame(MATRIX, NAMES, NAMES),
    )
    forecasts = pd.DataFrame({"calm": MEAN, "turn": MEAN.to_numpy()[::-1]})
    prior = mw.BlackLitterman(dict.fromkeys(NAMES, 1), [mw.View({"A": 1, "B": -1}, 0.002)])

    def results(covariance):
        frontier = mw.Frontier(MEAN, covariance, periods_per_year=12)
        state = mw.ExplorerState(mean=MEAN, covariance=covariance, periods_per_year=12)
        state.save(tmp_path / "work.json")
        best = pickle.loads(pickle.dumps(frontier)).mcesr(0, 0.003)
        return [
            frontier.covariance.to_numpy().ravel(),
            frontier.mcesr(0, 0.003, method="grid").weights,
            frontier.mcesr(0, 0.003, max_assets=2).weights,
            frontier.mcesr_across(forecasts, 0, 0.003).weights,
            best.with_cash(0.001, risk=0.02).weights,
            best.trades(10_000, dict.fromkeys(NAMES, 10.0)).table.select_dtypes("number").sum(),
            prior.mean(covariance, 12),
            state.portfolio.weights,
            mw.ExplorerState.from_file(tmp_path / "work.json").portfolio.weights,
        ]

    for found, expected in zip(results(model), results(matrix), strict=True):
        assert np.asarray(found) == approx(np.asarray(expected), abs=1e-7)


def test_an_estimator_may_give_a_factor_model():
    def single_index(returns):
        market = returns.mean(axis=1)
        betas = returns.apply(market.cov) / market.var()
        return betas, returns.var() - betas**2 * market.var(), market.var()

    def as_matrix(returns):
        betas, specific, variance = single_index(returns)
        return variance * np.outer(betas, betas) + np.diag(specific)

    def as_model(returns):
        return mw.FactorCovariance(*single_index(returns))

    data = random_returns(8)
    for run in (
        lambda **o: mw.Frontier.from_returns(data, mean_estimator="bayes-stein", **o).mcesr(
            0, 0.003
        ),
        lambda **o: mw.walk_forward(data, 0, 0.003, window=100, **o).table.select_dtypes("number"),
        lambda **o: mw.bootstrap(data, 0, 0.003, resamples=20, **o),
        lambda **o: mw.ExplorerState(data, **o).portfolio,
    ):
        found, expected = (run(covariance_estimator=each) for each in (as_model, as_matrix))
        found, expected = (np.ravel(getattr(each, "weights", each)) for each in (found, expected))
        assert found == approx(expected, abs=1e-9, nan_ok=True)


@pytest.mark.parametrize(
    "parts",
    [
        (LOADINGS[::-1], SPECIFIC, COMMON),
        (LOADINGS, SPECIFIC[::-1], COMMON.iloc[[1, 2, 0], [2, 1, 0]]),
        (LOADINGS[FACTORS[::-1]], SPECIFIC[::-1].to_dict(), COMMON.to_dict()),
        (LOADINGS, SPECIFIC.to_numpy(), COMMON.to_numpy()),
        (LOADINGS.to_numpy(), SPECIFIC.to_frame(), COMMON),
        (sparse.csr_array(LOADINGS.to_numpy()), SPECIFIC, COMMON),
        (LOADINGS.to_numpy().tolist(), SPECIFIC.tolist(), COMMON.to_numpy().tolist()),
        (LOADINGS.astype("Float64"), SPECIFIC.astype(object), COMMON),
        (LOADINGS @ np.linalg.cholesky(COMMON), SPECIFIC),
    ],
)
def test_labels_are_matched_by_name(parts):
    found = mw.Frontier(MEAN, mw.FactorCovariance(*parts)).covariance
    assert list(found.index) == NAMES
    assert found.to_numpy() == approx(MATRIX, rel=1e-10)


def test_short_forms():
    variances = pd.Series(np.diag(COMMON), FACTORS)
    model = mw.FactorCovariance(LOADINGS, 0.002, variances[::-1])
    expected = whole(LOADINGS.to_numpy(), np.full(6, 0.002), np.diag(variances))
    assert mw.Frontier(MEAN.to_numpy(), model).covariance.loc[NAMES].to_numpy() == approx(expected)
    assert repr(model) == "Factor covariance of 6 assets and 3 factors"
    single = mw.Frontier([0.1, 0.12], mw.FactorCovariance([0.8, 1.2], [0.09, 0.16], 0.04))
    assert single.covariance.to_numpy().ravel() == approx([0.1156, 0.0384, 0.0384, 0.2176])


def test_a_later_change_to_the_parts_changes_nothing():
    parts = [each.to_numpy().copy() for each in (LOADINGS, SPECIFIC, COMMON)]
    model = mw.FactorCovariance(*parts)
    for each in parts:
        each *= 2
    assert mw.Frontier(MEAN, model).covariance.to_numpy() == approx(MATRIX)


def changed(table, place, value):
    table = table.copy()
    table.loc[place] = value
    return table


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (
            {"loadings": changed(LOADINGS, ("C", "Size"), np.nan)},
            "nan for 'C' on the factor 'Size'",
        ),
        ({"loadings": LOADINGS.assign(Sector="Tech")}, "'Tech' for 'A' under 'Sector'"),
        ({"loadings": LOADINGS.rename({"B": "A"})}, "loadings names 'A' more than once"),
        (
            {"loadings": LOADINGS.rename(columns={"Size": "Value"})},
            "'Value' more than once.*factor",
        ),
        ({"loadings": LOADINGS.T}, r"loadings\.T"),
        ({"loadings": LOADINGS.T.to_numpy()}, r"loadings\.T"),
        ({"loadings": LOADINGS.assign(const=0.001)}, "factor_covariance lacks 'const'.*intercept"),
        ({"loadings": LOADINGS.stack()}, "unstack it"),
        ({"factor_covariance": np.tril(COMMON)}, "Fill its empty half"),
        (
            {
                "loadings": LOADINGS.set_axis(range(6)),
                "specific_variance": SPECIFIC.set_axis(list("012345")),
            },
            "text in one, and numbers in the other",
        ),
        ({"loadings": LOADINGS.to_dict()}, "assets or factors"),
        ({"loadings": np.empty((6, 0))}, "loadings has shape"),
        ({"loadings": LOADINGS * 1e200}, "variance of 'A'.* too large"),
        ({"specific_variance": changed(SPECIFIC, "D", -0.01)}, "-0.01 for 'D'"),
        ({"specific_variance": changed(SPECIFIC, "D", np.inf)}, "inf for 'D'"),
        ({"specific_variance": SPECIFIC.drop("E")}, "specific_variance lacks 'E'"),
        ({"specific_variance": changed(SPECIFIC, "Z", 0.1)}, "loadings lacks 'Z'"),
        ({"specific_variance": [0.01] * 5}, r"shape \(5,\), but loadings has 6 rows"),
        ({"specific_variance": np.diag(SPECIFIC)}, r"shape \(6, 6\). Give its diagonal"),
        ({"specific_variance": None}, "specific_variance is None"),
        ({"factor_covariance": COMMON.drop(columns="Size")}, "factor_covariance lacks 'Size'"),
        ({"factor_covariance": np.eye(2)}, "loadings has 3 factors"),
        ({"factor_covariance": 0.002}, "loadings has 3 factors"),
        ({"factor_covariance": changed(COMMON, ("Size", "Value"), 1)}, "not symmetric.*'Size'"),
        ({"factor_covariance": changed(COMMON, ("Size", "Size"), -1)}, "variance of 'Size' is -1"),
        ({"factor_covariance": changed(COMMON, ("Size", "Size"), 0)}, "mix of.*'Size'.*negative"),
        (
            {"factor_covariance": changed(COMMON, ("Size", "Value"), np.nan)},
            "'Size' and 'Value' is nan",
        ),
    ],
)
def test_an_invalid_part_is_refused_by_name(change, words):
    parts = {"loadings": LOADINGS, "specific_variance": SPECIFIC, "factor_covariance": COMMON}
    with pytest.raises(mw.DataError, match=words):
        mw.FactorCovariance(**parts | change)


@pytest.mark.parametrize(
    ("mean", "words"),
    [
        (MEAN.drop("F"), "the mean lacks 'F'"),
        (changed(MEAN, "Z", 0.01), "the factor model lacks 'Z'"),
        (MEAN.to_numpy()[:4], "has 6 assets"),
        (changed(MEAN, "B", np.nan), "mean of 'B' is nan"),
    ],
)
def test_a_mean_that_does_not_fit_is_refused(mean, words):
    with pytest.raises(mw.DataError, match=words):
        mw.Frontier(mean, mw.FactorCovariance(LOADINGS, SPECIFIC, COMMON))


def test_a_riskless_mix_is_named_with_a_remedy_that_fits():
    model = mw.FactorCovariance({"Long": 1, "Inverse": -1, "Stock": 1}, [0, 0, 0.01], 0.002)
    with pytest.raises(mw.DataError, match=r"'Long' and 'Inverse' has no risk.*specific variance"):
        mw.Frontier([0.01, 0.0, 0.012], model)


@pytest.mark.parametrize("factors", [None, np.eye(3)])
def test_betas_without_the_factors_covariance_are_doubted(factors):
    with pytest.warns(mw.DataWarning, match="each factor has a variance of 1"):
        frontier = mw.Frontier(MEAN, mw.FactorCovariance(LOADINGS, SPECIFIC, factors))
    assert "betas" in frontier.notes[0]


@pytest.mark.parametrize(
    ("mean", "parts", "bare"),
    [
        (MEAN.to_numpy(), (LOADINGS, SPECIFIC[::-1], COMMON), "the mean"),
        (MEAN, (LOADINGS[::-1], SPECIFIC.to_numpy(), COMMON), "specific_variance"),
        (MEAN, (LOADINGS.to_numpy(), SPECIFIC[::-1], COMMON), "loadings"),
        (MEAN, (LOADINGS.to_numpy(), SPECIFIC, COMMON[::-1]), "the factors in loadings"),
    ],
)
def test_a_part_with_no_labels_cannot_follow_two_orders(mean, parts, bare):
    with pytest.raises(mw.DataError, match=f"no labels on {bare}, .* different orders"):
        mw.Frontier(mean, mw.FactorCovariance(*parts))


def test_one_specific_variance_for_all_has_no_order():
    found = mw.Frontier(MEAN, mw.FactorCovariance(LOADINGS[::-1], 0.002, COMMON)).covariance
    assert found.to_numpy() == approx(LOADINGS @ COMMON @ LOADINGS.T + 0.002 * np.eye(6))


def test_rounding_in_the_parts_is_forgiven():
    """The market is the average of the industries, so the factors' covariance is singular."""
    industries = random_returns(3).to_numpy()
    exact = np.cov(np.column_stack([industries, industries.mean(axis=1)]).T)
    printed = np.vectorize(lambda each: float(f"{each:.6g}"))(exact)
    printed[3, 3] *= 1 - 1e-6
    assert np.linalg.eigvalsh(printed)[0] < -1e-10 * printed.max()
    loadings, specific = np.eye(4)[[0, 1, 2, 0, 1, 3]], changed(SPECIFIC, "F", -3e-18)
    found = mw.Frontier(MEAN, mw.FactorCovariance(loadings, specific, printed)).covariance
    assert found.to_numpy() == approx(loadings @ exact @ loadings.T + np.diag(specific), rel=1e-4)


@pytest.mark.parametrize(
    ("parts", "words"),
    [
        ((np.linalg.eigh(MATRIX).eigenvectors[:, -2:], SPECIFIC), "give their eigenvalues"),
        ((LOADINGS, SPECIFIC, COMMON / 1e4), "none in percent"),
        ((LOADINGS / 100, SPECIFIC, COMMON), "none in percent"),
        ((LOADINGS, SPECIFIC / 1e4, COMMON), "none in percent"),
        ((LOADINGS, SPECIFIC * 1e4, COMMON * 1e4), "a covariance by 10,000"),
    ],
)
def test_a_part_on_another_scale_is_doubted(parts, words):
    with pytest.warns(mw.DataWarning, match=words):
        mw.Frontier(MEAN, mw.FactorCovariance(*parts), periods_per_year=12)


def test_charts_forecasts_and_orders_never_form_the_matrix(monkeypatch):
    sizes, form = [], Factors.whole
    monkeypatch.setattr(
        Factors, "whole", lambda self: sizes.append(len(self.specific)) or form(self)
    )
    model = mw.FactorCovariance(LOADINGS, SPECIFIC, COMMON)
    frontier = mw.Frontier(MEAN, model, periods_per_year=12)
    forecasts = pd.DataFrame({"calm": MEAN, "turn": MEAN.to_numpy()[::-1]})
    best = frontier.mcesr_across(forecasts, 0, 0.003)
    assert frontier.cross_efficiency_matrix(forecasts, 0, 0.003).max().max() <= 1 + 1e-9
    assert frontier.plot(0, 0.003) is not None
    assert best.plot() is not None
    assert "<table" in frontier._repr_html_() + best._repr_html_()
    assert len(best.trades(10_000, dict.fromkeys(NAMES, 10.0)).table) > 1
    assert list(mw.BlackLitterman(dict.fromkeys(NAMES, 1)).mean(model, 12).index) == NAMES
    assert max(sizes) == len(FACTORS) + 1  # The few assets that could make a riskless mix.


def listed(table):
    """As a vendor's file has it, with a row for each pair of names."""
    return table.rename_axis(index="One", columns="Other").stack().rename("Value")


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"loadings": listed(LOADINGS).reset_index()}, "^loadings has a row for each pair.*pivot"),
        ({"loadings": listed(LOADINGS).reset_index("Other")}, "^loadings has a row for each pair"),
        ({"factor_covariance": listed(COMMON)}, "If factor_covariance has a row for each pair"),
        ({"factor_covariance": listed(COMMON).reset_index()}, "^factor_covariance has a row for"),
        ({"factor_covariance": COMMON.where(np.tri(3, dtype=bool))}, "from across the diagonal"),
        ({"factor_covariance": COMMON.reset_index(drop=True)}, "index of factor_covariance"),
    ],
)
def test_a_vendors_table_is_refused_with_the_step_that_it_needs(change, words):
    parts = {"loadings": LOADINGS, "specific_variance": SPECIFIC, "factor_covariance": COMMON}
    with pytest.raises(mw.DataError, match=words):
        mw.FactorCovariance(**parts | change)


def test_a_part_with_no_labels_is_doubted_beside_pivoted_loadings():
    pivoted = listed(LOADINGS).reset_index().pivot(index="One", columns="Other", values="Value")
    frontier = mw.Frontier(MEAN, mw.FactorCovariance(pivoted, SPECIFIC, COMMON))
    assert frontier.covariance.to_numpy() == approx(MATRIX)
    with pytest.warns(mw.DataWarning, match="no labels on factor_covariance.*'Market', 'Size'"):
        mw.Frontier(MEAN, mw.FactorCovariance(pivoted, SPECIFIC, COMMON.to_numpy()))
    with pytest.warns(mw.DataWarning, match="no labels on specific_variance"):
        mw.Frontier(MEAN, mw.FactorCovariance(pivoted, SPECIFIC.to_numpy(), COMMON))


def test_a_doubt_of_order_hides_no_doubt_of_scale():
    pivoted = LOADINGS.rename_axis(index="Asset", columns="Factor")
    model = mw.FactorCovariance(pivoted, SPECIFIC * 1e4, COMMON.to_numpy() * 1e4)
    returns = random_returns(6, 60).set_axis(NAMES, axis=1)
    with pytest.warns(mw.DataWarning, match="no labels"), pytest.warns(match="by 10,000"):
        mw.Frontier(MEAN, model, periods_per_year=12)
    with pytest.warns(mw.DataWarning, match="no labels"), pytest.warns(match="far larger"):
        mw.Frontier.from_returns(returns, covariance_estimator=lambda _: model)


def test_an_infinite_entry_is_not_called_an_empty_cell():
    with pytest.raises(mw.DataError, match=r"is inf\. Give a finite number"):
        mw.FactorCovariance(LOADINGS, SPECIFIC, COMMON.where(np.tri(3, dtype=bool), np.inf))


def test_assets_may_be_named_in_two_levels():
    names = pd.MultiIndex.from_product([["Small", "Big"], ["Growth", "Value"]])
    betas = pd.Series([1.2, 1.1, 1.0, 0.9], names)
    frontier = mw.Frontier(betas / 100, mw.FactorCovariance(betas, 0.001, 0.002))
    assert frontier.covariance.to_numpy() == approx(
        0.002 * np.outer(betas, betas) + np.eye(4) / 1000
    )


def test_a_finished_model_is_no_estimator():
    model = mw.FactorCovariance(LOADINGS, SPECIFIC, COMMON)
    with pytest.raises(mw.DataError, match=r"mw.Frontier\(mean, model\)"):
        mw.Frontier.from_returns(random_returns(6, 60), covariance_estimator=model)
