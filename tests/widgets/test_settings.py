"""Made from the table of settings: every way in gives the same answer, and refuses the same values."""

import inspect
import io
import itertools
import json
import math
import warnings
from dataclasses import replace

import cvxpy as cp
import numpy as np
import pandas as pd
import pytest
from pytest import approx
from sklearn.covariance import ledoit_wolf

import mcesr_widgets as mw
from mcesr_widgets.cli import main
from mcesr_widgets.core.constraints import CONSTRAINTS
from mcesr_widgets.core.options import DEFAULTS
from mcesr_widgets.widgets.state import links
from mcesr_widgets.widgets.state.settings.table import NAMES, SETTINGS, Scope, named
from tests.support import random_returns
from tests.widgets.support import act, alerts, download, find, markup, open_tab, tab_titles, text

RETURNS = random_returns(5, seed=3, names=["A", "B b", "C", "D", "E"])
SOLVED = named(Scope.INTERVAL, Scope.FRONTIER)
NOW = {"A": 0.25, "B b": 0.15, "C": 0.3, "D": 0.1, "E": 0.1, "(cash)": 0.1}
SCORES = dict(zip(RETURNS, [50.0, 45.0, 80.0, 55.0, 60.0], strict=True))
FORECASTS = {
    "Up": dict(zip(RETURNS, [0.01, 0.012, 0.008, 0.009, 0.011], strict=True)),
    "Down": dict(zip(RETURNS, [0.006, 0.004, 0.008, 0.005, 0.007], strict=True)),
}
# Some mean nothing alone.
NEEDS = {
    "max_gross": {"short_sales": True},
    "half_life": {"covariance_estimator": "exponential"},
    "benchmark_dates": {"benchmark": "E"},
    "current_weights": {"max_turnover": 0.6},
    "max_turnover": {"current_weights": NOW},
    "probabilities": {"forecasts": FORECASTS},
}


def examples(rng):
    def between(low, high):
        return round(float(rng.uniform(low, high)), 5)

    def either(*values):
        return values[rng.integers(len(values))]

    return {
        "r_min": between(-0.001, 0.0009),
        "r_max": between(0.001, 0.003),
        "short_sales": True,
        "assets": ("A", "B b", "C", either("D", "E")),
        "start": either("2001", "2001-07"),
        "end": either("2009-03", "2008-12-31"),
        "min_weight": either(between(0.05, 0.12), {"C": between(0.2, 0.25)}),
        "max_weight": either(between(0.3, 0.35), {"A": between(0.01, 0.1), "B b": 0.4}),
        "groups": (mw.GroupLimit(["A", "B b"], *either((0.4, 0.5), (None, 0.25), (0.4, None))),),
        "max_gross": between(1.01, 1.1),
        "mean_estimator": "bayes-stein",
        "covariance_estimator": either("ledoit-wolf", "exponential"),
        "half_life": between(20, 50),
        "expected_returns": {"B b": between(0.011, 0.014)},
        "per_year": False,
        "layers": ("cloud",),
        "grid_parts": 7,
        "selected_rate": 0.002,
        "extras": ("minimax_regret",),
        "my_weights": {"A": 0.25, "C": 0.75},
        "estimation": ("2002", "2004"),
        "test": ("2006", None),
        "rebalance": True,
        "horizons": (6,),
        "window": 30,
        "expanding": True,
        "rebalance_every": 3,
        "cost": 0.002,
        "rates_from_history": False,
        "study_windows": (24, 36),
        "resamples": 30,
        "seed": 5,
        "close_up": True,
        "group_names": {"Pair": ("A", "C")},
        "at_risk": 0.04,
        "max_assets": 5,
        "time_limit": 3.0,
        "mix_risk": 0.02,
        "mix_return": 0.007,
        "risk_aversion": 4.0,
        "cash_rate": 0.001,
        "borrow_rate": 0.004,
        "amount": 1000.0,
        "holdings": {"A": 3.0},
        "held_money": {"A": 30.0},
        "prices": dict.fromkeys(RETURNS, 10.0),
        "target_risk": 0.03,
        "benchmark": "E",
        "universe": "changing",
        "benchmark_dates": True,
        "invest_in": "GMV",
        "current_weights": NOW,
        "max_turnover": between(0.58, 0.62),
        "score_limits": (mw.ScoreLimit(SCORES, between(58, 60), 70.0, "ESG"),),
        "sell": False,
        "lot": 10.0,
        "fee": 0.002,
        "forecasts": FORECASTS,
        "forecast_periods": 2,
        "probabilities": {"Up": 1.0, "Down": 3.0},
    }


def chosen(*names):
    values = examples(np.random.default_rng([NAMES.index(name) for name in names]))
    settings = {"r_min": 0.0, "r_max": 0.003} | {name: values[name] for name in names}
    for name in names:
        settings |= NEEDS.get(name, {})
    return settings


def as_flags(settings, folder=None):
    for name, value in settings.items():
        if "solve" not in SETTINGS[name].commands:
            continue
        yield f"--{'no-' * (value is False)}{name.replace('_', '-')}"
        if name == "forecasts":
            (12 * pd.DataFrame(value)).to_csv(folder / "forecasts.csv")
            yield str(folder / "forecasts.csv")
        elif name == "score_limits":
            pd.Series(SCORES, name="ESG").to_csv(folder / "scores.csv")
            yield f"{folder / 'scores.csv'}={value[0].minimum}..{value[0].maximum}"
        elif name == "groups":
            yield f"{','.join(value[0].assets)}={value[0].min_weight or ''}..{value[0].max_weight or ''}"
        elif isinstance(value, dict):
            pairs = [f"{asset}={each}" for asset, each in value.items()]
            yield from (
                [",".join(pairs)]
                if name in {*SOLVED, "probabilities"} - {"current_weights"}
                else pairs
            )
        elif not isinstance(value, bool):
            yield ",".join(value) if isinstance(value, tuple) else str(value)


def estimates(settings):
    table = RETURNS.loc[
        settings.get("start") : settings.get("end"), [*settings.get("assets", RETURNS)]
    ]
    mean, (dates, n), way = table.mean(), table.shape, settings.get("covariance_estimator")
    covariance = ledoit_wolf(table)[0] if way == "ledoit-wolf" else table.cov().to_numpy()
    if way == "exponential":
        covariance = (
            table.ewm(halflife=settings.get("half_life", dates / 4)).cov().iloc[-n:].to_numpy()
        )
    if "mean_estimator" in settings:
        inverse = np.linalg.inv(covariance) * (1 if way else (dates - n - 2) / (dates - 1))
        gaps = mean - inverse.sum(axis=0) @ mean / inverse.sum()
        mean -= gaps * (n + 2) / (n + 2 + dates * gaps @ inverse @ gaps)
    mean.update(pd.Series(settings.get("expected_returns", {}), dtype=float))
    return mean, covariance


def by_cvxpy(settings):
    """The tangent portfolio at the mean of the rates, each weighted by one over its best Sharpe ratio."""
    mean, covariance = estimates(settings)
    y, rate = cp.Variable(len(mean)), cp.Parameter()
    total, place = cp.sum(y), mean.index.get_loc
    rules = [100 * (mean.to_numpy() @ y - rate * total) == 1, total >= 0]
    rules += [] if settings.get("short_sales") else [y >= 0]
    for name, sign in (("min_weight", 1), ("max_weight", -1)):
        bounds = settings.get(name, {})
        bounds = bounds if isinstance(bounds, dict) else dict.fromkeys(mean.index, bounds)
        rules += [sign * (y[place(a)] - bound * total) >= 0 for a, bound in bounds.items()]
        for group in settings.get("groups", ()):
            if (bound := getattr(group, name)) is not None:
                rules.append(sign * (sum(y[place(a)] for a in group.assets) - bound * total) >= 0)
    rules += [cp.norm1(y) <= settings["max_gross"] * total] if "max_gross" in settings else []
    for limit in settings.get("score_limits", ()):
        score = np.array([SCORES[asset] for asset in mean.index]) @ y
        rules += [score >= limit.minimum * total, score <= limit.maximum * total]
    if "max_turnover" in settings:
        now = np.array([NOW[asset] for asset in mean.index])
        sold = 1 - NOW["(cash)"] - now.sum()
        rules.append(cp.norm1(y - now * total) <= (settings["max_turnover"] - sold) * total)
    problem = cp.Problem(cp.Minimize(cp.quad_form(y, 1e4 * covariance)), rules)

    def inverse_sharpe(value):
        rate.value = value
        return problem.solve(cp.CLARABEL) ** 0.5

    nodes, sizes = np.polynomial.legendre.leggauss(4)
    rates = np.interp(nodes, [-1, 1], [settings["r_min"], settings["r_max"]])
    inverse_sharpe(np.average(rates, weights=sizes * [*map(inverse_sharpe, rates)]))
    return dict(zip(mean.index, y.value / y.value.sum(), strict=True))


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    RETURNS.to_csv(path := tmp_path_factory.mktemp("data") / "returns.csv")
    return path


def pairs():
    """All pairs of the settings that decide the weights, and each other setting with one of those."""
    rng = np.random.default_rng(0)
    others = [(name, str(rng.choice(SOLVED))) for name in NAMES if name not in SOLVED]
    return [*itertools.combinations(SOLVED, 2), *others]


def test_each_setting_has_an_example():
    assert set(examples(np.random.default_rng(0))) == set(NAMES)


@pytest.mark.filterwarnings("ignore:.* has no effect with these flags")
@pytest.mark.parametrize("names", pairs(), ids="+".join)
def test_a_pair_gives_the_same_weights_by_every_way(names, file, tmp_path, capsys):
    settings, data = chosen(*names), mw.load(file)
    part = data.select(*map(settings.get, ("assets", "start", "end")))
    options = {n: settings[n] for n in DEFAULTS if n in settings}
    if "current_weights" in options and "assets" in settings:
        options["current_weights"] = {
            a if a in (*settings["assets"], "(cash)") else "(other)": w for a, w in NOW.items()
        }
    if "score_limits" in options:
        scores = {asset: SCORES[asset] for asset in part.returns}
        options["score_limits"] = [replace(options["score_limits"][0], scores=scores)]
    frontier = mw.Frontier.from_returns(part, **options)
    weights = frontier.mcesr(settings["r_min"], settings["r_max"]).weights.to_dict()
    assert weights == approx(by_cvxpy(settings), abs=2e-4)

    state = mw.ExplorerState(data)
    state.update(**settings)
    state.save(tmp_path / "work.json")
    store = state._store
    link, _ = links.link(store.snapshot, store.opening, "http://localhost/")
    linked = links.opened(link.partition("#work=")[2], store.opening)
    again = mw.ExplorerState.from_file(tmp_path / "work.json")
    assert linked.settings == store.snapshot.settings == again._store.snapshot.settings
    assert {name: getattr(again, name) for name in settings} == settings
    if "holdings" in settings:
        state.prices, settings["prices"] = (dict.fromkeys(RETURNS, 10.0),) * 2
    exec(download(mw.panels.TakeAway(state), "Copy as Python"), copied := {})
    for portfolio in (state.portfolio, again.portfolio, linked.portfolio, copied["best"]):
        assert portfolio.weights.to_dict() == approx(weights, abs=1e-10)

    capsys.readouterr()
    assert main(["solve", str(file), *as_flags(settings, tmp_path), "--format", "json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert printed["portfolios"]["MCESR"]["weights"] == approx(weights, abs=1e-10)


@pytest.mark.parametrize(
    "name", [n for n in NAMES if SETTINGS[n].scope not in (Scope.INTERVAL, Scope.VIEW)]
)
def test_each_is_listed_in_force_and_in_the_report_and_can_be_removed(name):
    explorer = mw.FrontierExplorer(RETURNS, **chosen(name))
    [entry] = [each for each in explorer._store.snapshot.in_force if each.setting == name]
    assert entry.text in text(find(explorer, mw.panels.Readout))
    assert "_" not in entry.text
    if name not in DEFAULTS:
        assert entry.text.replace("'", "&#x27;") in download(explorer, "Report as HTML").decode()
    act(explorer, "remove_entry", entry.key)
    assert getattr(explorer._store.snapshot.settings, name) == SETTINGS[name].default
    assert f'data-value="{entry.key}"' not in markup(explorer)


def test_the_public_signatures_match_the_table():
    for function, names in ((mw.Frontier, CONSTRAINTS), (mw.Frontier.from_returns, DEFAULTS)):
        parameters = inspect.signature(function).parameters
        assert set(parameters) - {"mean", "covariance", "data", "periods_per_year"} == set(names)
        assert {n: parameters[n].default for n in names} == {n: SETTINGS[n].default for n in names}
    assert set(named(Scope.FRONTIER)) == {*DEFAULTS, "assets", "start", "end"}
    assert all("solve" in SETTINGS[name].commands for name in SOLVED)


NAN = math.nan
EXTREMES = [
    *(NAN, math.inf, 1e308, -1e308, 10**400, "1e308/year", object()),
    *([NAN], [1e308], {NAN: 1.0}, {None: 1.0}, {"A": 1e308}, {"A": NAN}, {"G": [NAN]}),
    [mw.GroupLimit([NAN], 0.1)],
    [mw.GroupLimit(["A"], None, 1e308)],
]


@pytest.mark.parametrize("name", NAMES)
def test_an_extreme_value_is_refused_and_never_stored(name):
    state = mw.ExplorerState(RETURNS)
    before = state._store.snapshot
    for value in EXTREMES:
        if name == "assets" and isinstance(value, dict) and "A" in value:
            continue  # Its keys are a sound list.
        with pytest.raises((mw.DataError, mw.InfeasibleError)):
            state.update(**{name: value})
        assert state._store.snapshot is before, value


@pytest.mark.parametrize("name", [name for name in NAMES if SETTINGS[name].kind.trait == "Float"])
def test_whatever_is_accepted_can_be_drawn_and_saved(name, tmp_path):
    explorer = mw.FrontierExplorer(RETURNS, amount=100, **NEEDS.get(name, {}))
    for value in (1e-300, 9e5, -9e5, 9e14):
        try:
            with warnings.catch_warnings(action="ignore", category=mw.DataWarning):
                explorer.update(**{name: value})
        except (mw.DataError, mw.InfeasibleError):
            continue
        for title in tab_titles(explorer):
            open_tab(explorer, title)
            assert "went wrong" not in alerts(explorer), (value, title)
        explorer.save(tmp_path / "work.json")
        assert getattr(mw.ExplorerState.from_file(tmp_path / "work.json"), name) == value


def test_only_public_settings_can_be_set():
    with pytest.raises(mw.DataError, match="no setting 'last_list'"):
        mw.ExplorerState().update(last_list=3)


def test_a_study_takes_the_frontiers_flags(file, capsys):
    options = chosen("half_life", "groups", "min_weight")
    assert (
        main(["study", str(file), *as_flags(options), "--windows", "100", "--format", "csv"]) == 0
    )
    table = pd.read_csv(io.StringIO(capsys.readouterr().out)).query("constraints == 'long only'")
    walked = mw.walk_forward(RETURNS, window=100, **options)
    assert table["sharpe_ratio"].tolist() == approx(walked.table["sharpe_ratio"].tolist())


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--max-weight", "0,3"], "Write it as 0.3"),
        (["--max-weight", "Z=0.3"], "--max-weight names 'Z'"),
        (["--groups", "A,C=0.3"], "Write it as A,B=0.1..0.6"),
        (["--expected-returns", "0.01"], "Write it as A=8%/year"),
        (["--max-weight", "A=0.1,a=0.5"], "names 'A' more than once"),
        (["--half-life", "0"], "--half-life is 0.0"),
        (["--r-max", "1e308"], "--r-max is too large"),
        (["--invest-in", "Mine"], "--invest-in is 'Mine', which is not compared"),
    ],
)
def test_a_bad_flag_is_named(file, capsys, flags, words):
    assert main(["solve", str(file), *flags]) == 1
    assert words in capsys.readouterr().err


def test_a_bound_for_all_with_exceptions(file, capsys):
    assert (
        main(["solve", str(file), "--max-weight", "0.3", "--max-weight", "a=0", "--format", "json"])
        == 0
    )
    weights = json.loads(capsys.readouterr().out)["portfolios"]["MCESR"]["weights"]
    assert (weights["A"], max(weights.values())) == (0, approx(0.3))


@pytest.mark.parametrize(("given", "meant"), [(-1, "-1%"), (-2.5, "-2.5%")])
def test_a_large_negative_rate_is_doubted(given, meant):
    with pytest.warns(mw.DataWarning, match=f"write '{meant}/year'"):
        mw.ExplorerState(r_min=given)
