"""Estimators, strategies and constraints are each one unit, which the rest picks up."""

import json

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from sklearn.covariance import ledoit_wolf

import mcesr_widgets as mw
from mcesr_widgets.cli import main
from mcesr_widgets.core.constraints import CONSTRAINTS
from mcesr_widgets.core.strategies import STRATEGIES, Strategy
from tests.support import random_returns
from tests.widgets.support import download, text

RETURNS = random_returns(4)


def weights(**options):
    return mw.Frontier.from_returns(RETURNS, **options).mcesr(0, 0.003).weights.tolist()


def test_a_function_serves_as_an_estimator():
    own = weights(covariance_estimator=lambda returns: ledoit_wolf(returns)[0])
    assert own == approx(weights(covariance_estimator="ledoit-wolf"))
    trimmed = RETURNS.clip(-0.08, 0.12).mean()
    expected = mw.Frontier(trimmed, RETURNS.cov()).mcesr(0, 0.003).weights.tolist()
    assert expected == approx(
        weights(
            mean_estimator=lambda returns: returns.clip(-0.08, 0.12).mean().iloc[::-1],
            covariance_estimator=lambda returns: returns.cov().iloc[::-1, ::-1],
        )
    )


def test_a_function_sees_only_its_window_and_cannot_spoil_the_data():
    last_dates = []

    def meddling(returns):
        last_dates.append(returns.index[-1])
        covariance = returns.cov()
        returns.iloc[:] = 0.0
        return covariance

    own = mw.walk_forward(RETURNS, 0, 0.001, window=110, covariance_estimator=meddling)
    assert last_dates == list(RETURNS.index[109:-1])
    pd.testing.assert_frame_equal(
        own.returns, mw.walk_forward(RETURNS, 0, 0.001, window=110).returns
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"covariance_estimator": lambda r: r.var()}, r"gave shape \(4,\).*4 by 4"),
        ({"covariance_estimator": lambda r: None}, "gave shape"),
        ({"covariance_estimator": lambda r: np.triu(r.cov())}, "not symmetric"),
        ({"covariance_estimator": lambda r: r.cov() * (3 - 2.9 * np.eye(4))}, "semidefinite"),
        ({"covariance_estimator": lambda r: r.cov().add_prefix("x")}, "same assets"),
        ({"mean_estimator": lambda r: r.mean().iloc[:3]}, "no value for 'A3'"),
        ({"mean_estimator": lambda r: r.mean() * np.nan}, "mean of 'A0' is nan"),
        ({"mean_estimator": ["sample"]}, "Choose from .* or give a function"),
    ],
)
def test_what_a_function_gives_is_checked(options, message):
    with pytest.raises(mw.DataError, match=message):
        weights(**options)


def test_an_explorer_takes_a_function_but_cannot_save_it(tmp_path):
    state = mw.ExplorerState(RETURNS, covariance_estimator=lambda returns: returns.cov() * 1.1)
    assert state.frontier.covariance.to_numpy() == approx(1.1 * RETURNS.cov().to_numpy())
    exec(download(mw.panels.TakeAway(state), "Copy as Python"), namespace := {})
    assert namespace["best"].risk == approx(state.portfolio.risk)
    with pytest.raises(mw.DataError, match="Python function, which a file cannot hold"):
        state.save(tmp_path / "work.json")


@pytest.mark.parametrize("names", [["MCSER"], ["tp"], "TPP", [["TP"]], None])
def test_an_unknown_strategy_is_an_error(names):
    with pytest.raises(mw.DataError, match="Give a list from 'GMV'"):
        mw.walk_forward(RETURNS, 0, 0.001, strategies=names)


def test_one_new_strategy_reaches_the_studies_the_command_and_the_explorer(
    monkeypatch, tmp_path, capsys
):
    first = Strategy("the first asset", lambda found, _: found.portfolio("First", np.eye(4)[0]))
    monkeypatch.setitem(STRATEGIES, "First", first)
    walked = mw.walk_forward(RETURNS, 0, 0.001, strategies=["First"])
    assert walked.returns["First"].tolist() == approx(RETURNS["A0"].iloc[60:].tolist())
    assert mw.hold_out(RETURNS, 0, 0.001).weights["First"].tolist() == [1, 0, 0, 0]
    RETURNS.to_csv(file := tmp_path / "returns.csv")
    main(["solve", str(file), "--r-min", "0", "--r-max", "0.001", "--format", "json"])
    assert "First" in json.loads(capsys.readouterr().out)["portfolios"]
    assert "First" in text(mw.FrontierExplorer(RETURNS))


EXAMPLES = {
    "short_sales": True,
    "min_weight": {"A0": 0.2},
    "max_weight": 0.3,
    "groups": (mw.GroupLimit(["A0", "A1"], 0.1, 0.2),),
    "max_gross": 1.0,
    "current_weights": {"A0": 0.5, "A1": 0.5},
    "max_turnover": 0.2,
    "score_limits": (mw.ScoreLimit({"A0": 1, "A1": 2, "A2": 3, "A3": 9}, 6, name="Yield"),),
}
TOGETHER = ("current_weights", "max_turnover")


@pytest.mark.parametrize("name", CONSTRAINTS)
def test_a_constraint_describes_saves_and_writes_itself(name):
    constraint, value = CONSTRAINTS[name], EXAMPLES[name]
    saved = json.loads(json.dumps(constraint.to_json(value)))
    assert constraint.checked(constraint.from_json(saved)) == value
    assert constraint.checked(eval(constraint.to_source(value))) == value
    described = constraint.describe(value, RETURNS.columns)
    assert described
    assert described != constraint.describe(constraint.default, RETURNS.columns)
    given = {each: EXAMPLES[each] for each in (TOGETHER if name in TOGETHER else [name])}
    state = mw.ExplorerState(RETURNS, r_min=0, r_max=0.003, **given)
    assert state.portfolio.weights.tolist() == approx(weights(**given))
