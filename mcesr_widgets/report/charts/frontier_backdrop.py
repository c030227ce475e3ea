"""What stands still on the frontier's chart: the assets, both branches and the optional layers."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from mcesr_widgets._errors import DataError
from mcesr_widgets.core import curves
from mcesr_widgets.core.efficient_set import EfficientSet
from mcesr_widgets.core.market import Array
from mcesr_widgets.core.portfolio import Line, Portfolio
from mcesr_widgets.report.charts.frontier_axes import frontier_plot
from mcesr_widgets.report.charts.labels import Placer, boxes_around, text_width
from mcesr_widgets.report.charts.marks import Key, Stroke, dots, line_key
from mcesr_widgets.report.charts.plot import Size
from mcesr_widgets.report.names import short_names
from mcesr_widgets.report.view import View

_CROWD = 30
_ALWAYS_NAMED = 4
_CLOUD_SIZE = 1200
_FIXED = ("GMV", "TP", "1/N", "Mine")


class FrontierBackdrop:
    def __init__(self, view: View, size: Size) -> None:
        self._view, self._units = view, view.units
        other = view.background.other() if view.close_up else None
        self.plot = frontier_plot(view, other, size)
        self.keys: list[Key] = []
        self._edge = self.curve(view.efficient, -np.inf, np.inf, "frontier", 200)
        self.strokes = [*self._lower_branch(), replace(self._edge, name="Frontier")]
        if other is not None:
            self.strokes.insert(0, self.curve(other, -np.inf, np.inf, "other", 200))
            words = "Without" if view.background.short_sales else "With"
            self.keys.append(line_key("other", f"{words} short sales"))
        solid = [each for each in self.strokes if each.colour != "lower"]
        lines = np.vstack([self.plot.pixels(each.x, each.y) for each in solid])
        dotted = [self.plot.pixels(each.x, each.y) for each in self.strokes if each not in solid]
        self._dotted = boxes_around(np.vstack([np.empty((0, 2)), *dotted]), 1)
        self.lines = boxes_around(_spaced(lines), 2)
        if "cloud" in view.layers:
            cloud = self.on_screen(*curves.random_cloud(view.efficient, _CLOUD_SIZE))
            self.strokes.insert(0, dots(*cloud, "cloud"))
            self.keys.append(line_key("cloud", "Random portfolios"))
        if "corners" in view.layers:
            corners = view.efficient.chain.corners
            self.strokes.append(
                dots(*self.on_screen(corners.variances[:-1] ** 0.5, corners.returns[:-1]), "grid")
            )
            self.keys.append(line_key("grid", "Corner portfolios"))
        if "asymptotes" in view.layers:
            self._add_asymptotes()
        self._add_assets()

    def on_screen(self, risks: Array, returns: Array) -> tuple[Array, Array]:
        return risks * self._units.risk, returns * self._units.rate

    def position(self, portfolio: Portfolio) -> tuple[float, float]:
        """Where it is or, for a tangent portfolio off the chart, just past where the frontier leaves."""
        point = portfolio.risk * self._units.risk, portfolio.expected_return * self._units.rate
        if portfolio.rate is None or self.plot.contains(*point):
            return point
        x, y = np.asarray(self._edge.x), np.asarray(self._edge.y)
        first_out = int(np.argmin(self.plot.contains(x, y)))
        return (x[first_out], y[first_out]) if first_out else point

    def curve(
        self, efficient: EfficientSet, low: float, high: float, colour: str, count: int
    ) -> Stroke:
        bottom, top = self.plot.y.span
        past_top = (top + (top - bottom) / 20) / self._units.rate
        points = curves.frontier_points(efficient, min(low, past_top), min(high, past_top), count)
        return Stroke(*self.on_screen(*points), colour)

    def straight(self, line: Line, colour: str) -> Stroke:
        risks = np.array(self.plot.x.span) / self._units.risk
        return Stroke(*self.on_screen(risks, line.intercept + line.slope * risks), colour)

    def _lower_branch(self) -> list[Stroke]:
        # It is only a backdrop, so the chart does without it where it cannot be traced.
        with suppress(DataError):
            lowest = self.plot.y.span[0] / self._units.rate
            points = curves.lower_branch_points(self._view.efficient, lowest, 120)
            return [Stroke(*self.on_screen(*points), "lower")]
        return []

    def _add_asymptotes(self) -> None:
        background = self._view.background
        free = background.efficient if background.short_sales else background.other()
        if free is None or not free.constraints.is_budget_only:
            self.keys.append(Key(None, "Asymptotes need unlimited short sales"))
            return
        upper, lower = (Line(free.rates.limit, way * free.chain.last_slope) for way in (1, -1))
        lowest = free.min_variance
        rays = {
            "level": ("Asymptotes", upper),
            "gmv": ("Origin to GMV", Line(0, lowest.expected_return / lowest.risk)),
        }
        if free.rates.admits(0.0):
            rays["tp"] = ("Origin to TP", free.capital_market_line(0.0))
        for pen, (label, line) in rays.items():
            slope = line.slope * self._units.sharpe
            self.keys.append(line_key(pen, f"{label} with short sales: slope {slope:.3f}"))
            self.strokes.append(self.straight(line, pen))
        self.strokes.append(self.straight(lower, "level"))

    def _add_assets(self) -> None:
        """A dot for each, in its colour if it is a main holding; and as many names as there is room for."""
        background, plot = self._view.background, self.plot
        market, main = background.efficient.market, background.holdings.main.tolist()
        x, y = self.on_screen(market.risks, market.mean)
        rest = np.setdiff1d(np.arange(len(x)), main)
        is_crowd = len(x) > _CROWD
        self.strokes.insert(0, dots(x[rest], y[rest], "crowd" if is_crowd else "asset"))
        self.strokes += [
            dots(x[[i]], y[[i]], background.colours.of(market.assets[i])) for i in main
        ]
        named = main if is_crowd else [*main, *rest.tolist()]
        points = plot.pixels(x[named], y[named])
        self.dots = boxes_around(points, 4)
        fixed = [
            self.position(each) for name, each in self._view.portfolios.items() if name in _FIXED
        ]
        markers = boxes_around(plot.pixels(*np.transpose(fixed)), 7)
        placer = Placer(
            plot.width,
            plot.height,
            np.vstack([self.dots, markers]),
            np.vstack([self.lines, self._dotted]),
        )
        self.points = placer.rivals = points
        # 1/N stands among the assets, so its name gets its room first.
        equal = plot.pixels(*np.transpose([self.position(background.efficient.equal_weights)]))[0]
        placer.place(text_width("1/N"), tuple(equal), (12,))
        self.names: list[tuple[str, tuple[float, float]]] = []
        boxes, texts = [], short_names(market.assets[named], market.assets)
        # The largest holdings are named wherever there is room, even far from their dots.
        self.largest = list(zip(texts, map(tuple, points), strict=True))[
            : min(len(main), _ALWAYS_NAMED)
        ]
        for text, (across, down) in zip(texts, points, strict=True):
            box = placer.place(text_width(text), (across, down), (7, 11, 17, 26), may_omit=True)
            if box is not None:
                self.names.append((text, (across, down)))
                boxes.append(box)
        self.name_boxes = np.reshape(boxes, (-1, 4))


def _spaced(points: Array) -> Array:
    """One point for each few pixels that the lines pass through."""
    return np.unique((points / 5).round(), axis=0) * 5
