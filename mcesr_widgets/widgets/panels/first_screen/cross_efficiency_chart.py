"""The cross-efficiency of each tangent portfolio, against the rate that it is tangent for."""

import numpy as np

from mcesr_widgets.core import curves
from mcesr_widgets.core.efficient_set import EfficientSet
from mcesr_widgets.core.market import Array
from mcesr_widgets.report.units import share
from mcesr_widgets.widgets.charts.chart import Axis, Span, Stroke, dots
from mcesr_widgets.widgets.panels.base.pointing import PointableChart
from mcesr_widgets.widgets.state.rate_ranges import default_interval
from mcesr_widgets.widgets.state.slider_scale import SliderScale
from mcesr_widgets.widgets.state.snapshot import Snapshot
from mcesr_widgets.widgets.ui.markup import Markup, line_key, tag


class CrossEfficiencyChart(PointableChart):
    """The curve whose peak is the MCESR, with the interval shaded."""

    _title = "Cross-efficiency of each tangent portfolio"
    _layers = ("moving",)

    def _draw(self, snapshot: Snapshot) -> None:
        frontier, units, chart = snapshot.efficient, snapshot.units, self._chart
        scale = SliderScale.of(snapshot)
        if frontier is None:
            chart.clear()
            return
        if self._changed("axes", frontier, units, scale, chart.plot_size):
            chart.set_axes(
                Axis((scale.low, scale.high), f"Rate for which it is tangent, {units.label}"),
                Axis(_y_span(snapshot, frontier), "Cross-efficiency, %"),
            )
        settings = snapshot.settings
        strokes = [
            chart.band(settings.r_min * units.rate, settings.r_max * units.rate),
            chart.upright(frontier.rates.limit * units.rate, "limit"),
        ]
        keys = [line_key("band", "Interval")]
        if scale.low <= frontier.rates.limit * units.rate <= scale.high:
            keys.append(line_key("limit", "Rate limit"))
        if snapshot.interval is not None:
            self._add_curve(snapshot, frontier, snapshot.interval, strokes, keys)
        else:
            keys.insert(0, Markup("<b>There is no curve until r_max is below the limit.</b>"))
        chart.draw("moving", strokes)
        chart.legend.value = "".join(keys)
        self._draw_ring()

    def _add_curve(
        self,
        snapshot: Snapshot,
        frontier: EfficientSet,
        interval: Span,
        strokes: list[Stroke],
        keys: list[Markup],
    ) -> None:
        chart, unit = self._chart, snapshot.units.rate
        points = {
            name: (each.rate * unit, 100 * each.cross_efficiency)
            for name, each in snapshot.portfolios.items()
            if each.rate is not None and each.cross_efficiency is not None
        }
        rates = curves.admitted_rates(frontier, chart.x_span[0] / unit, chart.x_span[1] / unit, 120)
        rates = np.union1d(rates, [rate / unit for rate, _ in points.values()])
        strokes.append(
            Stroke(
                rates * unit, 100 * curves.cross_efficiencies(frontier, interval, rates), "frontier"
            )
        )
        strokes.append(chart.upright(points["MCESR"][0], "cml", top=points["MCESR"][1]))
        keys.append(line_key("cml", "r*, the peak"))
        if (mine := snapshot.portfolios.get("Mine")) and mine.cross_efficiency is not None:
            strokes.append(Stroke(chart.x_span, [100 * mine.cross_efficiency] * 2, "level"))
            keys.append(line_key("level", f"Mine: {share(mine.cross_efficiency, 2)}"))
        if "grid" in snapshot.settings.layers:
            parts = snapshot.settings.grid_parts
            rates, scores = curves.grid_points(frontier, interval, parts)
            strokes.append(dots(rates * unit, 100 * scores, "grid"))
            best = snapshot.units.rate_text(rates[scores.argmax()])
            keys.append(
                line_key("grid", f"The paper's grid of {parts} parts: best at {best}", is_dot=True)
            )
        strokes += [
            chart.marker(name, *points[name]) for name in sorted(points, key=lambda n: n == "MCESR")
        ]
        keys[:0] = [tag(name, is_off=not chart.contains(*point)) for name, point in points.items()]

    def _tangents(self, snapshot: Snapshot, rates: Array) -> tuple[Array, Array] | None:
        if snapshot.efficient is None or snapshot.interval is None:
            return None
        scores = curves.cross_efficiencies(snapshot.efficient, snapshot.interval, rates)
        return rates * snapshot.units.rate, 100 * scores

    def _distances(self, across: Array, up: Array) -> Array:
        return np.abs(across)


def _y_span(snapshot: Snapshot, frontier: EfficientSet) -> Span:
    """Deep enough for the peak of the widest interval, and for the curve over the usual one."""
    low, high = snapshot.rate_range
    usual = default_interval(snapshot.model, snapshot.settings.short_sales)
    high = min(high, frontier.rates.limit - (high - low) / 100)
    low = min(low, usual[0], high)
    peak = frontier.mcesr((low, high)).cross_efficiency or 0.0
    ends = curves.cross_efficiencies(frontier, usual, np.array(usual))
    depth = 100 * min(max(3 * (1 - peak), 2 * (1 - ends.min()), 0.01), 1)
    return 100 - depth, 100 + depth / 14
