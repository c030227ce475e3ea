"""What a move, an edit or a tab leaves undone, and that the picture is right all the same."""

import subprocess
import sys
from functools import partial
from pathlib import Path
from unittest import mock

import bqplot as bq
import ipywidgets as ipw
import numpy as np
import pandas as pd
from pytest import approx

import mcesr_widgets as mw
from mcesr_widgets.core.forecasts import Across
from mcesr_widgets.report.charts import performance_scenes
from mcesr_widgets.study.hold_out import Split
from mcesr_widgets.widgets.charts.chart import Frame
from mcesr_widgets.widgets.panels.assets import correlations
from mcesr_widgets.widgets.panels.assets.asset_table.rows import asset_rows
from mcesr_widgets.widgets.state.results import jobs
from mcesr_widgets.widgets.ui.live_text import batched
from mcesr_widgets.widgets.ui.stylesheet import Stylesheet
from tests.support import random_returns
from tests.widgets.support import find, markup, open_tab, points, walk


def spy(owner, name):
    return mock.patch.object(owner, name, autospec=True, side_effect=getattr(owner, name))


def test_a_hold_out_traces_its_forecasts_at_most_twice_and_agrees_with_a_fresh_one(industries):
    state = mw.ExplorerState(forecast_periods=10, r_min="2%/year", r_max="6%/year")
    intervals = [(0.002, 0.005), (0.002, 0.004), (0.003, 0.004), (0.001, 0.004), (-0.001, 0.003)]
    fresh = [mw.hold_out(industries, *each, forecast_periods=10) for each in intervals]
    traces = []
    with mock.patch.object(Across, "of", wraps=Across.of) as traced:
        for (low, high), expected in zip(intervals, fresh, strict=True):
            state.update(r_min=low, r_max=high)
            result = jobs.hold_out(state._store.snapshot)[1]
            pd.testing.assert_frame_equal(result.weights, expected.weights, rtol=0, atol=1e-10)
            assert "Joint" in result.weights
            assert result.notes == expected.notes
            traces.append(traced.call_count)
    assert traces == [1, 1, 1, 2, 2]


def test_a_resized_chart_of_the_hold_out_is_drawn_alone():
    panel = mw.panels.HoldOut(mw.ExplorerState())
    *_, drawdown, _ = (each for each in walk(panel) if isinstance(each, Frame))
    with (
        spy(Split, "result") as result,
        spy(performance_scenes, "growth_picture") as growth,
        spy(performance_scenes, "drawdown_picture") as fall,
    ):
        drawdown.size = [400, 190]
    assert (result.call_count, growth.call_count, fall.call_count) == (0, 0, 1)


def test_a_tab_is_revealed_in_the_message_that_has_its_new_numbers():
    explorer = mw.FrontierExplorer()
    headline, carrier = find(explorer, mw.panels.Headline), explorer.children[0]
    assert isinstance(carrier, Stylesheet)
    explorer._store.batch = partial(batched, carrier)
    open_tab(explorer, "Compare")
    explorer.r_max = "3%/year"
    with spy(ipw.Widget, "_send") as send:
        open_tab(explorer, "Frontier")
    messages = [call.args[1] for call in send.call_args_list]
    [states] = [each["content"]["states"] for each in messages if each["method"] == "custom"]
    assert "mcesr-stale" not in dict(states)[headline.model_id]["_dom_classes"]
    assert any("<b>3%</b>" in str(state.get("value")) for _, state in states)
    assert not [each for each in messages if "_dom_classes" in each.get("state", ())]


def test_out_of_sample_opens_with_few_widgets_and_no_charts_for_the_walk_forward():
    explorer = mw.FrontierExplorer()
    open_tab(explorer, "Compare")
    with spy(ipw.Widget, "open") as opened:
        open_tab(explorer, "Out of sample")
    made = [call.args[0] for call in opened.call_args_list]
    assert sum(isinstance(each, bq.Figure) for each in made) == 4
    assert len(made) < 130


def test_a_limit_keeps_the_correlations_and_an_estimator_draws_them_again():
    explorer = mw.FrontierExplorer()
    open_tab(explorer, "Assets and limits")
    panel = find(explorer, correlations.Correlations)
    before = markup(panel)
    with spy(correlations, "correlations_html") as drawn:
        explorer.max_weight = 0.2
        assert not drawn.called
    explorer.covariance_estimator = "ledoit-wolf"
    assert markup(panel) != before


def test_an_asset_that_is_left_out_or_has_its_own_return_shows_its_plain_figures(industries):
    returns = industries.returns
    state = mw.ExplorerState(assets=list(returns.columns[1:]), expected_returns={"Durbl": 0.02})
    rows = asset_rows(state._store.snapshot)
    assert rows["return"].tolist() == approx((1200 * returns.mean()).tolist())
    assert rows["risk"].tolist() == approx((100 * 12**0.5 * returns.std()).tolist())


def test_a_crowd_of_assets_is_drawn_whole_with_little_padding():
    returns = random_returns(400, 600)
    marks = mw.panels.FrontierChart(mw.ExplorerState(returns)).figure.marks
    lines = [mark for mark in marks if isinstance(mark, bq.Lines)]
    assert max(np.isnan(mark.y).sum() for mark in lines) < 5000
    heights = np.concatenate([mark.y.ravel() for mark in lines])
    assert all(np.isclose(heights, each).any() for each in 1200 * returns.mean())


def test_the_mix_moves_on_axes_that_hold_still():
    panel = mw.panels.CashMix(state := mw.ExplorerState(r_max="8%/year"))
    scales, before = (panel.figure.scale_x, panel.figure.scale_y), points(panel)
    spans = [(each.min, each.max) for each in scales]
    state.r_max = "7.8%/year"
    assert points(panel) != before
    assert [(each.min, each.max) for each in scales] == spans


def test_the_toggle_and_the_curve_of_turnover_do_not_wait_for_scipy_to_load():
    code = """
import sys
import mcesr_widgets as mw
from tests.support import random_returns
from tests.widgets.support import open_tab
data = random_returns(150, 400)
explorer = mw.FrontierExplorer(data, held_money=dict.fromkeys(data.columns[:10], 1000.0))
explorer.short_sales = True
explorer.short_sales = False
open_tab(explorer, "Invest")
print(explorer.portfolio.weights.size, *sys.modules)
"""
    loaded = subprocess.check_output(
        [sys.executable, "-c", code], cwd=Path(__file__).parents[2]
    ).split()
    assert loaded[0] == b"150"
    assert not {b"scipy.linalg", b"scipy.optimize"} & set(loaded)
