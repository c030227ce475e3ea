"""Each portfolio's efficiency, against the rate that comes true."""

import ipywidgets as ipw
import numpy as np

from mcesr_widgets.core import curves
from mcesr_widgets.widgets.charts.chart import Axis, Chart, Stroke
from mcesr_widgets.widgets.panels.base.panel import Panel
from mcesr_widgets.widgets.state.rate_ranges import default_interval
from mcesr_widgets.widgets.state.slider_scale import SliderScale
from mcesr_widgets.widgets.state.snapshot import Snapshot
from mcesr_widgets.widgets.ui.looks import look_of
from mcesr_widgets.widgets.ui.markup import line_key, tag

_POINTS = 120


class EfficiencyChart(Panel):
    """What each portfolio keeps of the best Sharpe ratio, whatever the rate turns out to be."""

    def _build(self) -> list[ipw.Widget]:
        self._chart = Chart("Efficiency at the rate that comes true", ["moving"], self._redraw)
        return [self._chart.card]

    def _draw(self, snapshot: Snapshot) -> None:
        frontier, units, chart = snapshot.efficient, snapshot.units, self._chart
        if frontier is None:
            chart.clear()
            return
        scale = SliderScale.of(snapshot)
        rates = curves.admitted_rates(
            frontier, scale.low / units.rate, scale.high / units.rate, _POINTS
        )
        scores = 100 * curves.efficiencies(frontier, list(snapshot.portfolios.values()), rates)
        if self._changed("axes", frontier, units, scale, chart.plot_size):
            usual = np.array(default_interval(snapshot.model, snapshot.settings.short_sales))
            fixed = [snapshot.portfolios[name] for name in ("GMV", "1/N")]
            depth = np.clip(130 * (1 - curves.efficiencies(frontier, fixed, usual).min()), 5, 100)
            chart.set_axes(
                Axis((scale.low, scale.high), f"Risk-free rate that comes true, {units.label}"),
                Axis((100 - depth, 100 + depth / 14), "Efficiency, %"),
            )
        settings = snapshot.settings
        lines = [
            chart.band(settings.r_min * units.rate, settings.r_max * units.rate),
            chart.upright(frontier.rates.limit * units.rate, "limit"),
        ]
        markers = []
        for (name, portfolio), score in zip(snapshot.portfolios.items(), scores, strict=True):
            lines.append(Stroke(rates * units.rate, score, look_of(name).colour))
            if len(rates):
                # A tangent portfolio's shape stands where it is the best; any other near the start.
                at = (
                    _POINTS // 30
                    if portfolio.rate is None
                    else np.abs(rates - portfolio.rate).argmin()
                )
                markers.append(chart.marker(name, rates[at] * units.rate, score[at]))
        chart.draw("moving", lines + markers)
        keys = [line_key("band", "Interval"), line_key("limit", "Rate limit")]
        chart.legend.value = "".join([*map(tag, snapshot.portfolios), *keys])
