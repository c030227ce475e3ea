"""The studies in the explorer, and the panels for limits and estimates."""

import io
import re
import time

import bqplot as bq
import ipywidgets as ipw
import numpy as np
import pandas as pd
import psutil
import pytest
from pytest import approx

import mcesr_widgets as mw
from tests.support import random_returns
from tests.widgets.support import (
    act,
    alerts,
    control,
    download,
    find,
    finish,
    open_tab,
    point_names,
    text,
    walk,
)


@pytest.fixture
def explorer(industries):
    explorer = mw.FrontierExplorer(industries.select(start="2000"), r_min=0.0, r_max=0.003)
    yield explorer
    explorer.close()


def test_the_hold_out_follows_the_sliders_and_typed_dates(explorer):
    open_tab(explorer, "Out of sample")
    control(explorer, "Test from").value = "2013"
    for settings in ({"r_max": 0.005}, {"short_sales": True}, {"rebalance": True}):
        explorer.update(**settings)
        options = {"short_sales": explorer.short_sales, "rebalance": explorer.rebalance}
        expected = mw.hold_out(explorer.data, 0, 0.005, test=("2013", None), **options)
        assert f" {100 * expected.table.loc['MCESR', 'total_return']:.1f} " in text(explorer)
        assert expected.notes[0] in text(explorer)
    control(explorer, "Estimate to").value = "2015"
    assert "Start the test after" in alerts(explorer)
    assert explorer.estimation is None


def test_round_horizons_switches_drifting_weights_and_downloads(explorer):
    explorer.test = ("2010", None)
    open_tab(explorer, "Out of sample")
    held = mw.hold_out(explorer.data, 0, 0.003, test=("2010", None), horizons=[12, 36, 60])
    assert re.findall(r"After (\d+ \w+)", text(explorer)) == ["1 year", "3 years", "5 years"]
    sheets = pd.read_excel(
        io.BytesIO(download(explorer, "Hold-out as Excel")), None, engine="openpyxl"
    )
    assert sheets["Results"]["return_after_36"].tolist() == approx(
        held.table["return_after_36"].tolist()
    )
    panel = find(explorer, mw.panels.HoldOut)
    act(panel, "switch", "GMV")
    assert "GMV" not in point_names(panel)
    [*_, fall, _] = [each for each in walk(panel) if isinstance(each, bq.Figure)]
    deepest = np.nanmin(fall.marks[0].y, axis=1)
    assert deepest == approx(-100 * held.table["max_drawdown"].iloc[1:].to_numpy())
    values = held.weights["MCESR"] * (1 + explorer.data.returns["2010":]).prod()
    split = explorer._store.snapshot.model.split(explorer._store.snapshot.settings)
    last = split.held_weights(held.weights["MCESR"], rebalance=False).iloc[-1]
    assert last.tolist() == approx((values / values.sum()).tolist())
    control(explorer, "Horizons, years").value = "0.5, 2"
    assert explorer.horizons == (6, 24)
    assert "After 6 months" in text(explorer)


def test_a_brush_that_overlaps_the_other_period_moves_it(explorer):
    explorer.test = ("2005", "2008")
    open_tab(explorer, "Out of sample")
    brush = find(find(explorer, ipw.Tab), bq.Figure).interaction
    brush.brushing, brush.selected = (
        True,
        np.array(["2002-01-15", "2010-01-15"], "datetime64[ms]").astype(float),
    )
    brush.brushing = False
    assert (explorer.estimation, explorer.test) == (("2002-01-31", "2009-12-31"), None)


def test_walk_forward_and_study_are_shown_only_for_their_own_settings(explorer):
    open_tab(explorer, "Out of sample")
    for label in ("Run the walk-forward", "Run the study"):
        control(explorer, label).click()
    finish(explorer)
    expected = mw.walk_forward(explorer.data, cost=0.001)
    assert expected.notes[0] in text(explorer)
    # The study's rows all start where its longest window ends.
    later = mw.walk_forward(explorer.data.select(start="2005"), cost=0.001)
    for result, kind in ((expected, mw.panels.WalkForward), (later, mw.panels.Study)):
        sharpe = result.table.loc["MCESR", "sharpe_ratio"] * 12**0.5
        assert f" {sharpe:.2f}" in text(find(explorer, kind))
    assert download(explorer, "Study as CSV").count(b"\n") == 21
    explorer.cost = 0.002
    assert text(explorer).count("Run it again") == 2


def test_a_market_with_no_history_says_so_under_each_test():
    explorer = mw.FrontierExplorer(mean=[0.06, 0.1], covariance=np.diag([0.01, 0.04]))
    open_tab(explorer, "Out of sample")
    assert text(explorer).count("needs a history of returns") == 3


def test_long_work_leaves_the_sliders_alive_and_can_be_cancelled(explorer):
    before = set(psutil.Process().children())
    explorer.update(data=random_returns(60, 3000), resamples=2000)
    open_tab(explorer, "Compare")
    control(explorer, "Run the bootstrap").click()
    while not (workers := set(psutil.Process().children()) - before):
        time.sleep(0.01)
    explorer.r_max = 0.004
    assert control(explorer, "r_max").value == "4.80"
    control(explorer, "Cancel").click()
    finish(explorer)
    assert not any(worker.is_running() for worker in workers)
    assert "middle 90%" not in text(explorer)
    assert (alerts(explorer), control(explorer, "Run the bootstrap").disabled) == ("", False)


def test_work_with_a_function_of_the_users_own_runs_here(explorer):
    calls = []
    explorer.update(mean_estimator=lambda returns: calls.append(1) or returns.mean(), resamples=20)
    open_tab(explorer, "Compare")
    control(explorer, "Run the bootstrap").click()
    finish(explorer)
    assert len(calls) > 20
    assert "middle 90%" in text(explorer)


def test_a_failure_in_the_background_stays_until_dismissed_or_run_again(explorer):
    open_tab(explorer, "Out of sample")
    explorer.window = 500
    control(explorer, "Run the walk-forward").click()
    finish(explorer)
    explorer.r_max = 0.004
    open_tab(explorer, "Data")
    open_tab(explorer, "Out of sample")
    assert "shorter window" in alerts(explorer)
    control(explorer, "Dismiss").click()
    assert alerts(explorer) == ""
    control(explorer, "Run the walk-forward").click()
    finish(explorer)
    explorer.window = 190
    assert "shorter window" in alerts(explorer)
    control(explorer, "Run the walk-forward").click()
    finish(explorer)
    assert alerts(explorer) == ""


def test_limits_from_the_controls(explorer):
    page = mw.panels.WeightLimits(explorer)
    control(page, "Every asset at most, %").value = "30"
    control(page, "These assets").value = ("NoDur", "Utils")
    control(page, "at most, %").value = "25"
    control(page, "Limit their total").click()
    control(page, "at most, %").value = "20"
    control(page, "Limit each").click()
    caps = dict.fromkeys(explorer.data.returns, 0.3) | {"NoDur": 0.2, "Utils": 0.2}
    group = mw.GroupLimit(["NoDur", "Utils"], max_weight=0.25)
    expected = mw.Frontier.from_returns(explorer.data, max_weight=caps, groups=[group]).mcesr(
        0, 0.003
    )
    assert explorer.portfolio.weights.tolist() == approx(expected.weights.tolist())
    control(page, "Every asset at most, %").value = "8.5"
    control(page, "at most, %").value = "1"
    control(page, "Limit their total").click()
    assert "'NoDur' and 'Utils' together at most 1%" in alerts(page)
    assert explorer.groups == (group,)
    exec(download(explorer, "Copy as Python"), namespace := {})
    assert namespace["best"].rate == explorer.portfolio.rate


def test_shrinkage_rescues_more_assets_than_dates():
    explorer = mw.FrontierExplorer(random_returns(40, dates=30), short_sales=True)
    assert "set “Risks and correlations” to Ledoit-Wolf" in alerts(explorer)
    act(explorer, "remedy", "covariance_estimator=ledoit-wolf")
    open_tab(explorer, "Forecasts")
    assert control(explorer, "Risks and correlations").label == "Ledoit-Wolf"
    assert explorer.portfolio.weights.sum() == approx(1)


def test_own_returns_and_my_portfolio(explorer):
    page = ipw.VBox([mw.panels.Estimates(explorer), mw.panels.MorePortfolios(explorer)])
    returns, weights = (each for each in walk(page) if isinstance(each, ipw.Textarea))
    returns.value = "telcm, 18"
    control(page, "Use these returns").click()
    assert explorer.frontier.mean["Telcm"] == approx(0.015)
    weights.value = "NoDur\t60%\nHlth 30"
    control(page, "Show my portfolio").click()
    assert "90.00%" in alerts(page)
    weights.value += "\nMoney: 10"
    control(page, "Show my portfolio").click()
    score = explorer.frontier.cross_efficiency({"NoDur": 0.6, "Hlth": 0.3, "Money": 0.1}, 0, 0.003)
    assert f"cross-efficiency is {score:.2%}" in text(page)
    assert "Mine" in point_names(explorer)


def test_added_portfolios_and_bootstrap_ranges_follow_the_slider(explorer):
    explorer.update(extras=["minimax_regret", "t_bills"], resamples=30)
    open_tab(explorer, "Compare")
    control(explorer, "Run the bootstrap").click()
    finish(explorer)
    explorer.r_max = 0.004
    low, _, high = mw.bootstrap(explorer.data, 0, 0.004, resamples=30).table.loc["NoDur"]
    assert f"{low:.1%} to {high:.1%}" in text(explorer)
    assert f"{100 * explorer.frontier.minimax_regret(0, 0.004).lowest_efficiency:.2f}" in text(
        explorer
    )
    assert (
        f"T-bills {1200 * explorer.frontier.mcesr_over(explorer.data.risk_free).expected_return:.2f}"
        in text(explorer)
    )
    explorer.max_weight = 0.5
    assert "Middle 90%" not in text(explorer)
