"""Forecasts, views, turnover and scores: on screen, in what is handed on, and in the command."""

import json
import os
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import scipy.optimize
from pytest import approx

import mcesr_widgets as mw
from mcesr_widgets.cli import main
from mcesr_widgets.widgets.panels.assets.scores import Scores
from mcesr_widgets.widgets.panels.forecasts.several import SeveralForecasts
from mcesr_widgets.widgets.panels.forecasts.views import Views
from mcesr_widgets.widgets.panels.invest.trading import Trading
from tests.core.test_forecasts import COUNTRIES, he_litterman_covariance
from tests.core.test_rebalancing import best_sharpe
from tests.support import AWKWARD_NAMES, random_returns
from tests.widgets.support import (
    act,
    alerts,
    download,
    find,
    finish,
    markup,
    open_tab,
    points,
    text,
    upload,
)

RETURNS = random_returns(4, seed=5, names=list("ABCD"))
TABLE = "Asset,Boom,Bust\nA,12%,5%\nB,9%,6%\nC,14%,4%\nD,7%,7%\nChance,1,3\n"
YEARLY = pd.DataFrame({"Boom": [12, 9, 14, 7], "Bust": [5, 6, 4, 7]}, list("ABCD")) / 100
CAPS = {"A": 4.0, "B": 3.0, "C": 2.0, "D": 1.0}
PRIOR = mw.BlackLitterman(CAPS, [mw.View({"A": 1, "B": -1}, "3%/year", 0.7)], rate="2%/year")
PRICES = {"A": 10.0, "B": 20.0, "C": 5.0, "D": 40.0, "X": 1.0}


def on_tab(title, data=RETURNS, **settings):
    explorer = mw.FrontierExplorer(data, **{"r_min": 0, "r_max": "3%/year"} | settings)
    open_tab(explorer, title)
    return explorer


def shown(explorer, name):
    return explorer._store.snapshot.portfolios[name].weights.tolist()


def copied(explorer):
    exec(download(explorer, "Copy as Python"), names := {})
    return names


def heat_map(html):
    return [float(x.replace("−", "-")) for x in re.findall(r'background:#\w+">([^<]+)', html)]


def quarterly():
    return mw.load(RETURNS, resample="quarterly")


def test_a_pasted_table_reaches_every_output(tmp_path, capsys):
    explorer = on_tab("Forecasts")
    upload(find(explorer, SeveralForecasts), {"": TABLE})
    for r_max in ("3%/year", "5%/year"):
        explorer.r_max = r_max
        given = YEARLY / 12, 0, r_max, [1, 3]
        matrix = explorer.frontier.cross_efficiency_matrix(*given)
        joint = explorer.frontier.mcesr_across(*given)
        assert heat_map(markup(explorer)) == approx(100 * matrix.to_numpy().ravel(), abs=0.0501)
        assert shown(explorer, "Joint") == approx(joint.weights.tolist())
    assert "ours, and not the paper's" in text(explorer)
    assert heat_map(download(explorer, "Report as HTML").decode()) == heat_map(markup(explorer))
    act(explorer, "invest", "Joint")
    explorer.update(amount=1000, prices=PRICES)
    order = joint.trades(1000, PRICES).table["target"].tolist()
    assert copied(explorer)["order"].table["target"].tolist() == order
    explorer.save(tmp_path / "work.json")
    assert shown(mw.FrontierExplorer.from_file(tmp_path / "work.json"), "Joint") == shown(
        explorer, "Joint"
    )

    RETURNS.to_csv(file := tmp_path / "returns.csv")
    (tmp_path / "firms.csv").write_text(TABLE)
    flags = [
        "solve",
        str(file),
        "--r-min=0",
        "--r-max=5%/year",
        f"--forecasts={tmp_path}/firms.csv",
    ]
    capsys.readouterr()
    assert main([*flags, "--format", "json"]) == 0
    printed = json.loads(capsys.readouterr().out)["forecasts"]
    assert printed["matrix"]["Joint"] == approx(matrix.loc["Joint"].to_dict())
    assert main(flags) == 0
    assert f"keeps {joint.cross_efficiency:.1%}" in capsys.readouterr().out


def test_one_click_cuts_the_history_and_a_chance_moves_the_portfolio():
    explorer = on_tab("Forecasts", mw.datasets.industries(), r_max="5%/year")
    act(explorer, "cut", "decades")
    assert "keeps 77.8%" in text(explorer)
    assert "1940s are left out" in text(explorer)
    act(explorer, "chance", "1\t0\t0\t0\t0\t0\t0", key="chance 0")
    fifties = mw.Frontier(explorer.data.returns["1950":"1959"].mean(), explorer.frontier.covariance)
    assert shown(explorer, "Joint") == approx(fifties.mcesr(0, 0.05 / 12).weights.tolist())
    act(explorer, "cut", "5")
    assert (explorer.forecast_periods, explorer.probabilities) == (5, None)


def test_a_forecast_past_its_limit_is_named_and_a_bad_table_changes_nothing():
    explorer = on_tab("Forecasts", forecasts=YEARLY / 12, r_max="8%/year")
    assert "rate limit of the forecast 'Bust'" in alerts(explorer)
    act(explorer, "chance", "0", key="chance 1")
    assert not alerts(explorer)
    before = explorer.forecasts, explorer.probabilities
    upload(find(explorer, SeveralForecasts), {"": TABLE.replace("D,", "Dee,")})
    assert "No asset is called 'Dee'" in alerts(explorer)
    with pytest.raises(mw.DataError, match="fractions per period"):
        explorer.forecasts = YEARLY
    assert (explorer.forecasts, explorer.probabilities) == before


def test_forecasts_and_views_keep_their_meaning_at_another_frequency_and_with_fewer_assets():
    explorer = on_tab(
        "Forecasts", forecasts=YEARLY / 12, probabilities=[1, 3], mean_estimator=PRIOR
    )
    explorer.data = quarterly()
    explorer.assets = list("ABD")
    prior = mw.BlackLitterman({a: CAPS[a] for a in "ABD"}, PRIOR.views, rate="2%/year")
    frontier = mw.Frontier.from_returns(quarterly().select(list("ABD")), mean_estimator=prior)
    assert explorer.frontier.mean.tolist() == approx(frontier.mean.tolist())
    joint = frontier.mcesr_across(YEARLY.drop("C") / 4, 0, "3%/year", [1, 3])
    assert shown(explorer, "Joint") == approx(joint.weights.tolist())
    with pytest.warns(mw.DataWarning, match="view on 'A' against 'B' is not in force"):
        explorer.assets = list("ACD")
    explorer.assets = None
    assert len(explorer.mean_estimator.views) == 1


def test_he_and_littermans_table_can_be_typed(tmp_path):
    covariance = he_litterman_covariance()
    explorer = on_tab(
        "Forecasts", None, mean=COUNTRIES["before"] / 90, covariance=covariance, periods_per_year=1
    )
    act(explorer, "use_prior")
    upload(find(explorer, Views), {"": COUNTRIES["weight"].to_csv()})
    act(explorer, "enter", "0", key="market_rate")
    act(explorer, "add_view")
    for part, typed in {"long": "germany", "short": "France 29.5, UK 70.5", "return": "5"}.items():
        act(explorer, "edit_view", typed, key=f"{part} 0")
    assert (100 * explorer.frontier.mean).tolist() == approx(COUNTRIES["after"].tolist(), abs=0.06)
    row = re.search(r"Germany 5.5 (\S+) (\S+) (\S+)", text(find(explorer, Views)))
    assert [*map(float, row.groups())] == approx([10, 9.0, 11.0], abs=0.06)
    prior, weights = explorer.mean_estimator, explorer.portfolio.weights.tolist()
    act(explorer, "edit_view", "Gremany", key="long 0")
    assert "no asset 'Gremany'" in alerts(explorer)
    assert copied(explorer)["best"].weights.tolist() == approx(weights)
    assert "a confidence of 50%" in download(explorer, "Report as HTML").decode()
    act(explorer, "drop_prior")
    explorer.save(tmp_path / "work.json")
    open_tab(again := mw.FrontierExplorer.from_file(tmp_path / "work.json"), "Forecasts")
    act(again, "use_prior")
    assert again.mean_estimator == prior


def test_a_prior_in_the_snippet_and_the_command(tmp_path, capsys):
    RETURNS.to_csv(file := tmp_path / "returns.csv")
    weights = mw.Frontier.from_returns(RETURNS, mean_estimator=PRIOR).mcesr(0, 0.0025).weights
    explorer = on_tab("Frontier", mw.load(file), mean_estimator=PRIOR)
    assert "mw.BlackLitterman(" in download(explorer, "Copy as Python")
    assert copied(explorer)["best"].weights.tolist() == approx(weights.tolist())
    flags = "--r-min 0 --r-max 3%/year --market-weights A=4 B=3 C=2 D=1 --market-rate 2%/year"
    flags = [str(file), *flags.split(), "--views", "A:1,B:-1=3%/year@0.7"]
    capsys.readouterr()
    assert main(["solve", *flags, "--format", "json"]) == 0
    assert json.loads(capsys.readouterr().out)["portfolios"]["MCESR"]["weights"] == approx(
        weights.to_dict()
    )
    assert main(["study", *flags, "--windows", "100"]) == 0
    assert "rests on hindsight" in capsys.readouterr().out


def test_the_holdings_give_the_current_weights_and_the_chart_has_the_best_for_each_turnover():
    explorer = on_tab(
        "Invest", prices=PRICES, holdings={"A": 500, "B": 150, "X": 1000}, amount=1000
    )
    act(explorer, "enter", "25", key="max_turnover")
    assert "must come to 30% of the money" in alerts(explorer)
    act(explorer, "enter", "60", key="max_turnover")
    now = {"A": 0.5, "B": 0.3, "(other)": 0.1, "(cash)": 0.1}
    rate, chart = explorer.portfolio.rate, find(explorer, Trading)._chart

    def best(most):
        return best_sharpe(RETURNS, {"current_weights": now, "max_turnover": most}, rate)

    assert explorer.portfolio.sharpe_ratio() == approx(best(0.6), rel=1e-5)
    line = chart.picture.marks[0]
    gains = [12**0.5 * (best(most / 100) - best(0.3)) for most in line.x[::5]]
    assert line.y[::5] == approx(gains, abs=1e-5)
    assert points(chart.figure) == [("MCESR", approx(60), approx(np.interp(60, line.x, line.y)))]
    order = copied(explorer)["order"].table
    assert 5900 < order["trade"].abs() @ order["price"] <= 6000
    assert "How much trading?" in download(explorer, "Report as HTML").decode()

    explorer.update(assets=list("ACD"), max_turnover=1.0)
    traded = (explorer.portfolio.weights - pd.Series({"A": 0.5, "C": 0, "D": 0})).abs().sum() + 0.4
    assert traded == approx(explorer.portfolio.turnover)
    assert traded <= 1 + 1e-9


def test_a_holding_with_no_price_waits_for_one():
    explorer = on_tab("Invest", prices=PRICES, holdings={"A": 100}, max_turnover=0.3)
    explorer.holdings = {"A": 100, "Y": 1}
    assert explorer.portfolio is None
    assert "needs the worth of what is held" in text(explorer)
    explorer.prices = PRICES | {"Y": 1}
    assert explorer.portfolio.turnover == approx(0.3)


def test_with_nothing_held_the_limit_is_for_the_walk_forward(tmp_path):
    RETURNS.to_csv(file := tmp_path / "returns.csv")
    explorer = on_tab("Frontier", mw.load(file), max_turnover=0.02, benchmark="D", window=110)
    assert "(only in the tests)" in text(explorer)
    explorer.held_money = {"A": 100}
    assert copied(explorer)["walked"].table.loc["MCESR", "turnover"] == approx(0.02, abs=0.002)


def test_amounts_of_money_take_the_terms():
    explorer = on_tab("Invest", held_money={"A": 900}, amount=100)
    act(explorer, "sell", False)
    act(explorer, "enter", "1", key="fee")
    assert "The fees are 0.99" in text(explorer)
    assert "Sell" not in text(explorer)
    assert copied(explorer)["order"].table["trade"].sum() == approx(100 / 1.01)


def test_a_pasted_score_is_limited_and_a_limit_out_of_reach_is_refused():
    explorer = on_tab("Assets and limits")
    upload(find(explorer, Scores), {"": "Name\tESG\nD\t80\nC\t70\nB\t60\nA\t50"})
    act(explorer, "bound_score", "76", key="minimum 0")
    assert explorer.portfolio.weights @ [50, 60, 70, 80] == approx(76)
    act(explorer, "bound_score", "85", key="minimum 0")
    assert "the assets have 50 to 80" in alerts(explorer)
    explorer.assets = list("ABD")
    assert explorer.portfolio.weights @ [50, 60, 80] == approx(76)
    assert "average ESG of at least 76" in download(explorer, "Report as HTML").decode()


def test_names_stay_text():
    name, returns = "<i>$x$</i>'\"", RETURNS.set_axis(AWKWARD_NAMES, axis=1)
    ones = dict.fromkeys(AWKWARD_NAMES, 1.0)
    explorer = on_tab(
        "Forecasts",
        returns,
        forecasts={name: returns.mean()},
        mean_estimator=mw.BlackLitterman(ones, [mw.View(AWKWARD_NAMES[0], "9%/year")]),
        score_limits=[mw.ScoreLimit(ones, 0.5, name=name)],
    )
    pages = [markup(explorer), download(explorer, "Report as HTML").decode()]
    open_tab(explorer, "Assets and limits")
    for page in (*pages, markup(explorer)):
        assert "&lt;i&gt;$x$" in page
        assert "<i>$x$" not in page
        assert "<b>x" not in page
    assert list(copied(explorer)["forecasts"]) == [name]


def test_an_investment_in_the_joint_portfolio_is_sized_by_the_forecasts():
    explorer = on_tab(
        "Invest", forecasts=YEARLY / 12, invest_in="Joint", cash_rate=0, mix_return="4%/year"
    )
    weights = copied(explorer)["mix"].weights
    assert weights @ YEARLY.mean(axis=1) == approx(0.04)
    assert f"Put {weights.sum():.1%} in the Joint" in text(explorer)


def test_with_no_sales_other_holdings_need_no_turnover():
    holdings = {"A": 100, "X": 9000}
    explorer = on_tab(
        "Invest", prices=PRICES, holdings=holdings, amount=100, sell=False, max_turnover=0.1
    )
    assert explorer.portfolio.turnover == approx(0.1)


def test_version_6_opens_with_its_views_forecasts_and_limits():
    state = mw.ExplorerState.from_file(Path(__file__).parent / "saved" / "version_6.json")
    options = {"current_weights": {"A": 0.5, "B": 0.3, "(cash)": 0.2}, "max_turnover": 0.9}
    options["score_limits"] = [mw.ScoreLimit(CAPS, None, 2.8, "Carbon")]
    frontier = mw.Frontier.from_returns(state.data, mean_estimator=PRIOR, **options)
    assert state.portfolio.weights.tolist() == approx(frontier.mcesr(0, "3%/year").weights.tolist())
    joint = frontier.mcesr_across(YEARLY / 12, 0, "3%/year", [1, 3])
    assert shown(state, "Joint") == approx(joint.weights.tolist())
    assert (state.sell, state.lot, state.fee) == (False, 10, 0.002)


def test_chances_outlast_a_change_of_dates():
    data = mw.datasets.industries()
    state = mw.ExplorerState(data, r_max="2%/year", forecast_periods=2, probabilities=[1, 3])
    state.start = "1960"
    assert state._store.snapshot.outlook.chances.tolist() == [0.25, 0.75]
    state.update(start="1990", forecast_periods="decades", probabilities=[5, 1, 3])
    state.start = "2000"
    assert state._store.snapshot.outlook.chances.tolist() == [0.25, 0.75]
    state.start = "1980"
    assert "for other periods" in state._store.snapshot.outlook.notes[0]


def test_investing_in_a_missing_joint_portfolio_names_the_forecast():
    with pytest.raises(mw.InfeasibleError, match="forecast 'Bust'"):
        on_tab("Invest", forecasts=YEARLY / 12, r_max="8%/year", invest_in="Joint")


@pytest.mark.filterwarnings("ignore:The view on")
def test_an_asset_that_is_removed_comes_back_with_its_figures(tmp_path):
    limits = [mw.ScoreLimit(CAPS, None, 2.8)]
    explorer = on_tab("Forecasts", forecasts=YEARLY / 12, mean_estimator=PRIOR, score_limits=limits)
    before = shown(explorer, "MCESR"), shown(explorer, "Joint")
    explorer.data = RETURNS.drop(columns="B")
    act(explorer, "edit_view", "70", key="confidence 0")
    assert (alerts(explorer), len(shown(explorer, "Joint"))) == ("", 3)
    explorer.save(tmp_path / "work.json")
    again = mw.ExplorerState.from_file(tmp_path / "work.json")
    again.data = RETURNS
    assert (shown(again, "MCESR"), shown(again, "Joint")) == tuple(map(approx, before))


@pytest.mark.parametrize(
    "settings",
    [
        {"forecasts": YEARLY.rename({"D": "Z"}) / 12},
        {"mean_estimator": mw.BlackLitterman(CAPS, [mw.View("Z", 0.005)])},
        {"score_limits": [mw.ScoreLimit(CAPS | {"Z": 1}, 2)]},
    ],
)
def test_an_unknown_name_is_refused(settings):
    with pytest.raises(mw.DataError, match="names 'Z', not among"):
        mw.ExplorerState(RETURNS, **settings)


def test_a_count_of_holdings_leaves_the_joint_portfolio_chosen():
    explorer = on_tab("Invest", forecasts=YEARLY / 12, invest_in="Joint", max_weight={"A": 0.1})
    act(explorer, "enter", "1", key="max_assets")
    finish(explorer)
    assert "does not limit Joint" in text(explorer)
    open_tab(explorer, "Forecasts")
    assert "1/N breaks the limits in force" in text(explorer)


def test_a_solvers_chatter_stays_out_of_the_commands_json(tmp_path, capfd, monkeypatch):
    def noisy(*arguments, milp=scipy.optimize.milp, **keywords):
        os.write(1, b"chatter")
        return milp(*arguments, **keywords)

    monkeypatch.setattr(scipy.optimize, "milp", noisy)
    (100 * (1 + RETURNS).cumprod()).to_csv(file := tmp_path / "prices.csv")
    assert main(["solve", str(file), "--amount", "9000", "--fee", "1%", "--format", "json"]) == 0
    printed = capfd.readouterr()
    assert "chatter" in printed.err
    assert 80 < json.loads(printed.out)["order"]["fees"] < 90


def test_the_command_takes_no_other_score_for_one_that_it_cannot_read(tmp_path, capsys):
    RETURNS.to_csv(file := tmp_path / "returns.csv")
    (scores := tmp_path / "s.csv").write_text("Name,ESG,Yield\nA,5,1%\nB,high,2%\nC,6,3%\nD,7,4%\n")
    assert main(["solve", str(file), "--score-limits", f"{scores}=3.5.."]) == 1
    assert "'B' has 'high' under 'ESG'" in capsys.readouterr().err
    assert main(["solve", str(file), "--score-limits", f"{scores}:yield=3.5%.."]) == 0
    assert re.search(r"average Yield( +3.50){4}", capsys.readouterr().out)
