"""The Out of sample and Limits tabs."""

import threading

import bqplot as bq
import ipywidgets as ipw
import numpy as np
import pytest
from pytest import approx

import mcesr_widgets as mw
from mcesr_widgets.study import walk_forward
from tests.support import random_returns
from tests.widgets.support import (
    alerts,
    control,
    download,
    find,
    finish,
    markup,
    open_tab,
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


def test_a_brush_that_overlaps_the_other_period_moves_it(explorer):
    explorer.test = ("2005", "2008")
    open_tab(explorer, "Out of sample")
    brush = find(find(explorer, ipw.Tab), bq.Figure).interaction
    brush.brushing, brush.selected = (
        True,
        np.array(["2002-01-15", "2010-01-15"], "datetime64[D]").astype(float),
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
    assert (
        text(explorer).count(f" {expected.table.loc['MCESR', 'sharpe_ratio'] * 12**0.5:.2f}") >= 2
    )
    assert download(explorer, "Study as CSV").count(b"\n") == 21
    explorer.cost = 0.002
    assert text(explorer).count("Run it again") == 2


def test_long_work_leaves_the_sliders_alive_and_can_be_cancelled(explorer, monkeypatch):
    started, released, calls = threading.Event(), threading.Event(), []
    honest = walk_forward.EfficientSet

    def slow(*arguments):
        calls.append(started.set())
        released.wait(30)
        return honest(*arguments)

    monkeypatch.setattr(walk_forward, "EfficientSet", slow)
    open_tab(explorer, "Out of sample")
    control(explorer, "Run the walk-forward").click()
    assert started.wait(30)
    explorer.r_max = 0.004
    assert "4.80% a year" in text(explorer)
    control(explorer, "Cancel").click()
    released.set()
    finish(explorer)
    assert (len(calls), alerts(explorer), control(explorer, "Run the walk-forward").disabled) == (
        1,
        "",
        False,
    )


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
    open_tab(explorer, "Limits")
    control(explorer, "Every asset at most, %").value = "30"
    control(explorer, "These assets").value = ("NoDur", "Utils")
    control(explorer, "at most, %").value = "25"
    control(explorer, "Limit their total").click()
    control(explorer, "at most, %").value = "20"
    control(explorer, "Limit each").click()
    caps = dict.fromkeys(explorer.data.returns, 0.3) | {"NoDur": 0.2, "Utils": 0.2}
    group = mw.GroupLimit(["NoDur", "Utils"], max_weight=0.25)
    expected = mw.Frontier.from_returns(explorer.data, max_weight=caps, groups=[group]).mcesr(
        0, 0.003
    )
    assert explorer.portfolio.weights.tolist() == approx(expected.weights.tolist())
    control(explorer, "Every asset at most, %").value = "8.5"
    control(explorer, "at most, %").value = "1"
    control(explorer, "Limit their total").click()
    assert "'NoDur' and 'Utils' together at most 1%" in alerts(explorer)
    assert explorer.groups == (group,)
    open_tab(explorer, "Portfolios")
    exec(download(explorer, "Copy as Python"), namespace := {})
    assert namespace["best"].rate == explorer.portfolio.rate


def test_shrinkage_rescues_more_assets_than_dates():
    explorer = mw.FrontierExplorer(random_returns(40, dates=30), short_sales=True)
    assert "ledoit-wolf" in alerts(explorer)
    open_tab(explorer, "Limits")
    control(explorer, "Covariance").value = "ledoit-wolf"
    assert explorer.portfolio.weights.sum() == approx(1)


def test_own_returns_and_my_portfolio(explorer):
    open_tab(explorer, "Limits")
    returns, weights = (each for each in walk(explorer) if isinstance(each, ipw.Textarea))
    returns.value = "telcm, 18"
    control(explorer, "Use these returns").click()
    assert explorer.frontier.mean["Telcm"] == approx(0.015)
    weights.value = "NoDur\t60%\nHlth 30"
    control(explorer, "Show my portfolio").click()
    assert "90.00%" in alerts(explorer)
    weights.value += "\nMoney: 10"
    control(explorer, "Show my portfolio").click()
    score = explorer.frontier.cross_efficiency({"NoDur": 0.6, "Hlth": 0.3, "Money": 0.1}, 0, 0.003)
    assert f"cross-efficiency is {score:.2%}" in text(explorer)
    assert "var(--mc-mine)" in find(explorer, bq.Figure).marks[2].fill_colors


def test_added_portfolios_and_bootstrap_ranges_follow_the_slider(explorer):
    explorer.update(extras=["minimax_regret", "t_bills"], resamples=30)
    open_tab(explorer, "Limits")
    control(explorer, "Run the bootstrap").click()
    finish(explorer)
    open_tab(explorer, "Portfolios")
    explorer.r_max = 0.004
    low, _, high = mw.bootstrap(explorer.data, 0, 0.004, resamples=30).table.loc["NoDur"]
    assert f'title="{low:.1%} to {high:.1%}"' in markup(explorer)
    assert f"{100 * explorer.frontier.minimax_regret(0, 0.004).lowest_efficiency:.2f}" in text(
        explorer
    )
    assert (
        f"T-bills {1200 * explorer.frontier.mcesr_over(explorer.data.risk_free).expected_return:.2f}"
        in text(explorer)
    )
    explorer.max_weight = 0.5
    assert "<u " not in markup(explorer)
