"""Expected return against risk."""

import numpy as np

from mcesr_widgets.core import curves
from mcesr_widgets.core.efficient_set import EfficientSet
from mcesr_widgets.core.market import Array
from mcesr_widgets.core.portfolio import Line, Portfolio, weight_array
from mcesr_widgets.report.units import Units
from mcesr_widgets.widgets.charts import labels
from mcesr_widgets.widgets.charts.chart import Axis, Span, Stroke, dots
from mcesr_widgets.widgets.panels.base.pointing import PointableChart
from mcesr_widgets.widgets.state.rate_ranges import default_interval
from mcesr_widgets.widgets.state.snapshot import Snapshot
from mcesr_widgets.widgets.ui.looks import RING
from mcesr_widgets.widgets.ui.markup import line_key, tag
from mcesr_widgets.widgets.ui.names import short_names

_CROWD = 30
_NAMED_IN_A_CROWD = 8
_CLOUD_SIZE = 1200


class FrontierChart(PointableChart):
    """The assets, both frontiers, the interval's arc, the portfolios and the capital market line."""

    _title = "Efficient frontier"
    _layers = ("still", "moving")

    def _draw(self, snapshot: Snapshot) -> None:
        settings, frontier, chart = snapshot.settings, snapshot.efficient, self._chart
        is_new = self._changed(
            "still", frontier, snapshot.units, settings.layers, settings.my_weights, chart.plot_size
        )
        if frontier is None:
            chart.clear()
        else:
            if is_new:
                self._draw_still(snapshot, frontier)
            self._draw_moving(snapshot, frontier)
        self._draw_ring()

    def _tangents(self, snapshot: Snapshot, rates: Array) -> tuple[Array, Array] | None:
        if snapshot.efficient is None:
            return None
        return _on_screen(snapshot.units, *curves.tangent_points(snapshot.efficient, rates))

    def _draw_still(self, snapshot: Snapshot, frontier: EfficientSet) -> None:
        settings, units, chart = snapshot.settings, snapshot.units, self._chart
        x_span, y_span = _spans(snapshot, frontier)
        chart.set_axes(
            Axis(x_span, f"Risk (standard deviation), {units.label}"),
            Axis(y_span, f"Expected return, {units.label}"),
        )
        names = {True: "With short sales", False: "No short sales"}
        self._keys = [line_key("frontier", names[settings.short_sales])]
        self._edge = self._curve(units, frontier, -np.inf, np.inf, "frontier", 240)
        strokes = [self._edge]
        if (other := snapshot.model.efficient(not settings.short_sales)) is not None:
            strokes.insert(0, self._curve(units, other, -np.inf, np.inf, "other", 240))
            self._keys.append(line_key("other", names[not settings.short_sales]))
        market = frontier.market
        assets = _on_screen(units, np.sqrt(market.covariance.diagonal()), market.mean)
        named = self._name_assets(snapshot, frontier, assets, strokes)
        if "cloud" in settings.layers:
            cloud = _on_screen(units, *curves.random_cloud(frontier, _CLOUD_SIZE))
            strokes.insert(0, dots(*cloud, "cloud"))
            self._keys.append(line_key("cloud", "Random portfolios", is_dot=True))
        if "asymptotes" in settings.layers:
            strokes += self._asymptotes(snapshot)
        if len(market.assets) <= _CROWD:
            strokes.append(dots(*assets, "asset"))
        else:
            strokes = [
                dots(*assets, "crowd"),
                *strokes,
                dots(assets[0][named], assets[1][named], "asset"),
            ]
            self._keys.append(line_key("asset", "Large holdings", is_dot=True))
        chart.draw("still", strokes)

    def _draw_moving(self, snapshot: Snapshot, frontier: EfficientSet) -> None:
        units, chart, strokes, keys = snapshot.units, self._chart, [], list(self._keys)
        if snapshot.interval is not None and (best := snapshot.portfolio) and best.rate is not None:
            rates = np.minimum(snapshot.interval, curves.last_rate(frontier))
            low, high = curves.tangent_points(frontier, rates)[1]
            strokes.append(self._curve(units, frontier, low, high, "arc", 40))
            strokes.append(self._line(units, frontier.capital_market_line(best.rate), "cml"))
            keys += [
                line_key("arc", "Best for some rate in the interval"),
                line_key("cml", "Capital market line at r*"),
            ]
            if "end_lines" in snapshot.settings.layers:
                strokes += [
                    self._line(units, frontier.capital_market_line(r), "end")
                    for r in snapshot.interval
                ]
                keys.append(line_key("end", "At r_min and r_max"))
        on_top = sorted(snapshot.portfolios, key=lambda name: name == "MCESR")
        points = {name: self._position(units, snapshot.portfolios[name]) for name in on_top}
        chart.draw(
            "moving", strokes + [chart.marker(name, *point) for name, point in points.items()]
        )
        tags = [tag(name, is_off=not chart.contains(*points[name])) for name in snapshot.portfolios]
        chart.legend.value = "".join(tags + keys)

    def _position(self, units: Units, portfolio: Portfolio) -> tuple[float, float]:
        """Where it is or, for a tangent portfolio off the chart, just past where the frontier leaves."""
        point = portfolio.risk * units.risk, portfolio.expected_return * units.rate
        if portfolio.rate is None or self._chart.contains(*point):
            return point
        x, y = np.asarray(self._edge.x), np.asarray(self._edge.y)
        first_out = int(np.argmin(self._chart.contains(x, y)))
        return (x[first_out], y[first_out]) if first_out else point

    def _curve(
        self, units: Units, frontier: EfficientSet, low: float, high: float, colour: str, count: int
    ) -> Stroke:
        bottom, top = self._chart.y_span
        past_top = (top + (top - bottom) / 20) / units.rate
        points = curves.frontier_points(frontier, min(low, past_top), min(high, past_top), count)
        return Stroke(*_on_screen(units, *points), colour)

    def _line(self, units: Units, line: Line, colour: str) -> Stroke:
        risks = np.array(self._chart.x_span) / units.risk
        return Stroke(*_on_screen(units, risks, line.intercept + line.slope * risks), colour)

    def _asymptotes(self, snapshot: Snapshot) -> list[Stroke]:
        free, units = snapshot.model.efficient(True), snapshot.units
        if free is None or not free.constraints.is_budget_only:
            self._keys.append(line_key("clear", "Asymptotes need unlimited short sales"))
            return []
        upper, lower = (Line(free.rates.limit, way * free.chain.last_slope) for way in (1, -1))
        lowest = free.min_variance
        rays = {
            "asymptote": ("Asymptotes", upper),
            "gmv": ("Origin to GMV", Line(0, lowest.expected_return / lowest.risk)),
        }
        if free.rates.admits(0.0):
            rays["tp"] = ("Origin to TP", free.capital_market_line(0.0))
        for colour, (label, line) in rays.items():
            slope = line.slope * units.rate / units.risk
            self._keys.append(line_key(colour, f"{label} with short sales: slope {slope:.3f}"))
        lines = [self._line(units, line, colour) for colour, (_, line) in rays.items()]
        return [*lines, self._line(units, lower, "asymptote")]

    def _name_assets(
        self,
        snapshot: Snapshot,
        frontier: EfficientSet,
        assets: tuple[Array, Array],
        lines: list[Stroke],
    ) -> np.ndarray:
        """Label the assets, or in a crowd the largest holdings; and say which those are."""
        chart = self._chart
        points = np.column_stack(chart.to_pixels(*assets))
        fixed = [
            each
            for name, each in snapshot.portfolios.items()
            if name in ("GMV", "TP", "1/N", "Mine")
        ]
        importance = np.max([np.abs(weight_array(each)) for each in fixed], axis=0)
        is_crowd = len(points) > _CROWD
        chosen = np.argsort(-importance, kind="stable")[: _NAMED_IN_A_CROWD if is_crowd else _CROWD]
        markers = [
            RING * 0.7 + chart.to_pixels(*self._position(snapshot.units, each)) for each in fixed
        ]
        solid = np.vstack([points[chosen], *markers])
        curves_drawn = np.vstack(
            [np.column_stack(chart.to_pixels(line.x, line.y)) for line in lines]
        )
        texts = short_names(frontier.market.assets[chosen])
        placed = labels.place(texts, points[chosen], solid, curves_drawn, chart.plot_size)
        across, up = np.array(list(placed.values())).reshape(-1, 2).T
        chart.write([texts[number] for number in placed], *chart.from_pixels(across, up))
        return chosen


def _on_screen(units: Units, risks: Array, returns: Array) -> tuple[Array, Array]:
    return risks * units.risk, returns * units.rate


def _spans(snapshot: Snapshot, frontier: EfficientSet) -> tuple[Span, Span]:
    """Axes that depend on the market alone, so that they hold still during a drag."""
    market, model, units = frontier.market, snapshot.model, snapshot.units
    risks, returns = np.sqrt(market.covariance.diagonal()).tolist(), market.mean.tolist()
    farthest = 1.5 * max(risks)
    for each in filter(None, (frontier, model.efficient(not snapshot.settings.short_sales))):
        lowest = each.min_variance
        risks.append(lowest.risk)
        returns.append(lowest.expected_return)
    if mine := snapshot.portfolios.get("Mine"):
        risks.append(mine.risk)
        returns.append(mine.expected_return)
    usual = np.minimum(
        default_interval(model, snapshot.settings.short_sales), curves.last_rate(frontier)
    )
    low, high = curves.tangent_points(frontier, usual)[1]
    far_risks, far_returns = curves.frontier_points(frontier, -np.inf, high + (high - low) / 3, 50)
    risks += far_risks[far_risks <= farthest].tolist()
    returns += far_returns[far_risks <= farthest].tolist()
    if {"asymptotes", "end_lines"} & set(snapshot.settings.layers):
        risks.append(0.0)
        returns.append(0.0)
    width = np.ptp(risks) or max(risks)
    height = max(np.ptp(returns), max(risks) / 1000)
    return (
        (max(min(risks) - 0.07 * width, 0) * units.risk, (max(risks) + 0.1 * width) * units.risk),
        ((min(returns) - 0.08 * height) * units.rate, (max(returns) + 0.12 * height) * units.rate),
    )
