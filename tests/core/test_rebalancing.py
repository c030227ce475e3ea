"""Limits on turnover and on a score, against cvxpy."""

from itertools import combinations

import cvxpy as cp
import numpy as np
import pandas as pd
import pytest
from pytest import approx

import mcesr_widgets as mw
from tests.support import random_returns

RETURNS = random_returns(6, seed=2)
NOW = dict(zip(RETURNS, [0.5, 0.3, 0.2, 0, 0, 0], strict=True))
RATE = 0.002


def rules(y, size, options, assets):
    found = [cp.sum(y) == size] + ([] if options.get("short_sales") else [y >= 0])
    found += [y <= options["max_weight"] * size] if "max_weight" in options else []
    found += [cp.norm1(y) <= options["max_gross"] * size] if "max_gross" in options else []
    for group in options.get("groups", ()):
        total = assets.isin(group.assets) @ y
        found += [total >= group.min_weight * size, total <= group.max_weight * size]
    for limit in options.get("score_limits", ()):
        score, unit = np.array([*limit.scores.values()]), max(map(abs, limit.scores.values()))
        found.append(score / unit @ y >= limit.minimum / unit * size)
        found.append(score / unit @ y <= limit.maximum / unit * size)
    return found


def traded(y, size, now, assets):
    held = np.array([now.get(asset, 0) for asset in assets])
    return cp.norm1(y - held * size) + now.get("(other)", 0) * size


def best_sharpe(returns, options, rate=RATE, without=()):
    y, size, assets = cp.Variable(returns.shape[1]), cp.Variable(nonneg=True), returns.columns
    found = [100 * (returns.mean().to_numpy() - rate) @ y == 1, *rules(y, size, options, assets)]
    found += [y[place] == 0 for place in without]
    if "max_turnover" in options:
        most = options["max_turnover"] + 1e-9
        found.append(traded(y, size, options["current_weights"], assets) <= most * size)
    risk = cp.quad_form(y, 1e4 * returns.cov().to_numpy())
    return cp.Problem(cp.Minimize(risk), found).solve(cp.CLARABEL) ** -0.5


def drawn(seed):
    rng = np.random.default_rng(seed)
    returns = random_returns(n := int(rng.integers(4, 16)), seed=seed)
    held = rng.dirichlet(np.ones(n)) * (rng.random(n) < 0.6) + 0.01 * np.eye(n)[0]
    held[1] -= 0.2 * held.sum() * (seed % 5 == 0)
    cash, other = rng.choice([0, 0, 0.1, -0.1]), rng.choice([0, 0.05])
    now = dict(zip(returns, held / held.sum() * (1 - cash - other), strict=True))
    scores = pd.Series(rng.permutation(n) + 50.0, returns.columns) * rng.choice([1e-6, 1, 1e6])
    kinds = {
        "short_sales": True,
        "max_weight": 2.5 / n,
        "groups": [mw.GroupLimit(returns.columns[: n // 2], 0.3, 0.6)],
        "score_limits": [mw.ScoreLimit(scores, scores.mean(), scores.mean() * 1.01)],
    }
    options = {name: value for name, value in kinds.items() if rng.random() < 0.5}
    if "short_sales" in options and rng.random() < 0.6:
        options["max_gross"] = 1.2
    return returns, options, now | {"(cash)": cash, "(other)": other}, rng


@pytest.mark.parametrize("seed", range(60))
def test_turnover_with_every_other_limit(seed):
    returns, options, now, rng = drawn(seed)
    y, assets = cp.Variable(returns.shape[1]), returns.columns
    problem = cp.Problem(cp.Minimize(traded(y, 1, now, assets)), rules(y, 1, options, assets))
    least = max(problem.solve(cp.HIGHS), 0)
    options |= {"current_weights": now, "max_turnover": least + rng.choice([0, 0.02, 0.3, 1])}
    best = mw.Frontier.from_returns(returns, **options).max_sharpe(RATE)
    assert best.sharpe_ratio() == approx(best_sharpe(returns, options), rel=1e-5)
    assert best.turnover == approx(traded(best.weights.to_numpy(), 1, now, assets).value)
    assert best.turnover <= options["max_turnover"] + 1e-9
    if least > 0.001:
        with pytest.raises(mw.InfeasibleError, match="Raise it to") as refusal:
            mw.Frontier.from_returns(returns, **options | {"max_turnover": least - 0.001})
        offered = float(str(refusal.value).split("Raise it to ")[1].split()[0])
        assert least - 1e-8 <= offered < least + 1.01e-4


@pytest.mark.parametrize("seed", range(20))
def test_a_score_at_any_scale(seed):
    returns, options, _, _ = drawn(seed)
    scores = pd.Series(np.arange(returns.shape[1]) % 4 + 1.0, returns.columns) * 10.0 ** (seed - 10)
    options["score_limits"] = [mw.ScoreLimit(scores[::-1][returns.columns], *[scores.mean()] * 2)]
    options.pop("groups", None)
    best = mw.Frontier.from_returns(returns, **options).max_sharpe(RATE)
    assert best.weights @ scores == approx(scores.mean(), rel=1e-9, abs=0)
    assert best.sharpe_ratio() == approx(best_sharpe(returns, options), rel=1e-5)


def test_the_grid_and_few_assets_keep_to_the_turnover():
    options = {"current_weights": NOW, "max_turnover": 0.7}
    frontier = mw.Frontier.from_returns(RETURNS, **options)
    exact, grid = frontier.mcesr(RATE, RATE), frontier.mcesr(RATE, RATE, "grid", 1)
    assert grid.weights.tolist() == approx(exact.weights.tolist(), abs=1e-5)
    few = frontier.mcesr(RATE, RATE, max_assets=2)
    each = (best_sharpe(RETURNS, options, without=rest) for rest in combinations(range(6), 4))
    assert few.sharpe_ratio() == approx(max(each), rel=1e-5)
    assert (few.weights != 0).sum() <= 2 < (exact.weights != 0).sum()


def test_no_turnover_keeps_what_is_held_in_any_form():
    held = mw.Frontier.from_returns(RETURNS).portfolio(NOW)
    for given in (NOW, pd.Series(NOW)[::-1], list(NOW.values()), held):
        frontier = mw.Frontier.from_returns(RETURNS, current_weights=given, max_turnover=0)
        assert frontier.mcesr(0, RATE).weights.to_dict() == approx(NOW, abs=1e-15)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"max_turnover": 0.2}, "needs the weights that are held now"),
        ({"current_weights": NOW, "max_turnover": 20}, "0.2 is 20%"),
        ({"current_weights": NOW, "max_turnover": -0.1}, "0.2 is 20%"),
        ({"current_weights": {"A0": 60, "A1": 40}}, "sums to 100, not 1. Give fractions"),
        ({"current_weights": {"A0": 0.6}}, r"Give the rest as '\(cash\)'"),
        ({"current_weights": {"A0": 0.6, "Z": 0.4}}, "names 'Z', not among"),
        ({"score_limits": [mw.ScoreLimit({"A0": 1}, 1)]}, "no value for 'A1'"),
        ({"score_limits": [mw.ScoreLimit(NOW | {"Z": 1}, 0.1)]}, "names 'Z'"),
        ({"score_limits": [NOW]}, "list of ScoreLimit"),
    ],
)
def test_bad_input_is_named(options, words):
    with pytest.raises(mw.DataError, match=words):
        mw.Frontier.from_returns(RETURNS, **options)


def test_a_score_in_another_unit():
    scores = dict(zip(RETURNS, [50, 60, 70, 80, 65, 55], strict=True))
    with pytest.raises(mw.InfeasibleError, match=r"ESG of at most 0.6 \(the assets have 50 to 80"):
        mw.Frontier.from_returns(RETURNS, score_limits=[mw.ScoreLimit(scores, None, 0.6, "ESG")])
    with pytest.warns(mw.DataWarning, match="Give it in their unit"):
        mw.Frontier.from_returns(RETURNS, score_limits=[mw.ScoreLimit(scores, 0.6)])
    with pytest.warns(mw.DataWarning, match="no effect without max_turnover"):
        mw.Frontier.from_returns(RETURNS, current_weights=NOW)


def drifted(walked, name, returns, every):
    """The weights just before each choice but the first."""
    chosen = walked.weights[name].to_numpy()
    growth = 1 + returns.loc[walked.returns.index].to_numpy()
    values = [w * growth[k * every : (k + 1) * every].prod(axis=0) for k, w in enumerate(chosen)]
    return np.array([each / each.sum() for each in values[:-1]])


@pytest.mark.parametrize("every", [1, 5])
def test_a_walk_forward_limits_each_strategy_from_its_own_drifted_weights(every):
    walked = mw.walk_forward(RETURNS, 0, RATE, window=100, rebalance_every=every, max_turnover=0.03)
    free = mw.walk_forward(RETURNS, 0, RATE, window=100, rebalance_every=every)
    for name in ("GMV", "TP", "MSR", "MCESR"):
        weights = walked.weights[name].to_numpy()
        assert weights[0] == approx(free.weights[name].iloc[0].to_numpy())
        trades = np.abs(weights[1:] - drifted(walked, name, RETURNS, every)).sum(axis=1)
        assert trades.max() == approx(0.03)
    now = dict(zip(RETURNS, drifted(walked, "MSR", RETURNS, every)[1], strict=True))
    window, chosen = RETURNS.iloc[2 * every :][:100], walked.weights["MSR"].iloc[2]
    assert (chosen @ window.mean() - RATE) / (chosen @ window.cov() @ chosen) ** 0.5 == approx(
        best_sharpe(window, {"current_weights": now, "max_turnover": 0.03}), rel=1e-5
    )
    assert walked.returns["1/N"].tolist() == free.returns["1/N"].tolist()


def test_a_walk_forward_trades_the_least_that_reaches_the_other_limits():
    walked = mw.walk_forward(RETURNS, 0, RATE, window=100, max_turnover=0.001, max_weight=0.2)
    before, after = drifted(walked, "TP", RETURNS, 1), walked.weights["TP"].to_numpy()[1:]
    needed = 2 * np.maximum(before - 0.2, 0).sum(axis=1)
    assert after.max() <= 0.2 + 1e-12
    assert (np.abs(after - before).sum(axis=1) <= np.maximum(needed, 0.001) + 1e-9).all()
    assert f"TP in {(needed > 0.001).sum()}," in " ".join(walked.notes)


def test_a_walk_forward_with_every_term():
    returns = RETURNS.copy()
    returns.iloc[108:, 2], returns.iloc[:45, 4] = np.nan, np.nan
    terms = {"universe": "changing", "max_assets": 2, "forecast_periods": 2, "window": 60}
    walked = mw.walk_forward(returns, 0, RATE, max_turnover=0.1, **terms)
    assert walked.returns.notna().all().all()
    assert ((walked.weights["MCESR of 2"] != 0).sum(axis=1) <= 2).all()
    assert (walked.table["turnover"] < 0.13).all()


def test_a_study_can_start_from_current_weights():
    options = {"current_weights": NOW, "max_turnover": 0.1}
    walked = mw.walk_forward(RETURNS, 0, RATE, window=100, **options)
    held = mw.hold_out(RETURNS, 0, RATE, **options)
    for first in (walked.weights["MCESR"].iloc[0], held.weights["MCESR"]):
        assert (first - pd.Series(NOW)).abs().sum() == approx(0.1)
    assert "starts from today's weights" in " ".join(walked.notes)
    assert "no effect on a hold-out" in str(mw.hold_out(RETURNS, 0, RATE, max_turnover=0.1))


def test_few_holdings_trade_the_least_that_gets_to_so_few():
    walked = mw.walk_forward(
        RETURNS, 0, RATE, window=110, current_weights=NOW, max_turnover=0.1, max_assets=2
    )
    assert (walked.weights["MCESR of 2"].iloc[0] - pd.Series(NOW)).abs().sum() == approx(0.4)
    assert "MCESR of 2 in 1 of" in " ".join(walked.notes)


def test_todays_scores_are_hindsight():
    limits = [mw.ScoreLimit(NOW, maximum=0.2)]
    assert "rests on hindsight" in str(mw.hold_out(RETURNS, 0, RATE, score_limits=limits))
