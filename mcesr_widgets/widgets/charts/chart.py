"""A bqplot figure drawn in layers.

The number of messages sets the cost of a slider move, so a layer is one Lines mark, whatever it
shows: curves, bands, dots and the portfolios' shapes are all strokes in it.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import bqplot as bq
import ipywidgets as ipw
import numpy as np
from numpy.typing import ArrayLike

from mcesr_widgets.core.market import Array
from mcesr_widgets.report.ticks import ticks
from mcesr_widgets.widgets.ui.browser import ChartHeader
from mcesr_widgets.widgets.ui.looks import RING, css_colour, look_of
from mcesr_widgets.widgets.ui.parts import make

Span = tuple[float, float]

MARGIN = {"top": 10, "right": 16, "bottom": 44, "left": 58}
# A shape at the edge is drawn this many pixels inside it, so that none of it is clipped.
_EDGE = 11
_FIXED_AXES = {"x": True, "y": True}


@dataclass(frozen=True, eq=False)
class Stroke:
    x: ArrayLike
    y: ArrayLike
    colour: str
    fill: str | None = None


@dataclass(frozen=True)
class Axis:
    """An axis. `ticks` labels some whole-number positions, in place of round numbers."""

    span: Span
    label: str
    ticks: dict[int, str] | None = None


def dots(x: Array, y: Array, colour: str) -> Stroke:
    """Points as lines of no length with round ends, so that thousands make one SVG path."""
    gaps = np.array([np.nan, 1, 1])
    return Stroke(np.outer(x, gaps).ravel(), np.outer(y, gaps).ravel(), colour)


class Chart:
    """A card with a title, a figure and a legend. `on_resize` is called when its pixels change."""

    def __init__(
        self, title: str, layers: Sequence[str], on_resize: Callable[[], None], *classes: str
    ) -> None:
        self.x_span: Span = (0.0, 1.0)
        self.y_span: Span = (0.0, 1.0)
        self.header = ChartHeader(title=title)
        self.header.observe(lambda _change: on_resize(), "size")
        self._scales = {axis: bq.LinearScale(min=0, max=1, allow_padding=False) for axis in "xy"}
        self._axes = {
            "x": bq.Axis(scale=self._scales["x"], label_offset="36px"),
            "y": bq.Axis(scale=self._scales["y"], side="left", label_offset="44px"),
        }
        self._layers = {
            name: bq.Lines(
                scales=self._scales, fill="inside", enable_hover=False, preserve_domain=_FIXED_AXES
            )
            for name in layers
        }
        self._labels: bq.Label | None = None
        self.figure = bq.Figure(
            marks=list(self._layers.values()),
            axes=list(self._axes.values()),
            scale_x=self._scales["x"],
            scale_y=self._scales["y"],
            fig_margin=MARGIN,
            padding_y=0,
            display_toolbar=False,
            _dom_classes=["mcesr-figure", *classes],
        )
        self.legend = make(ipw.HTML, "mcesr-legend")
        self.card = make(ipw.VBox, "mcesr-card", children=[self.header, self.figure, self.legend])

    @property
    def plot_size(self) -> tuple[int, int]:
        """The width and height inside the axes, in pixels."""
        width, height = self.header.size
        return (
            max(width - MARGIN["left"] - MARGIN["right"], 50),
            max(height - MARGIN["top"] - MARGIN["bottom"], 50),
        )

    def set_axes(self, x: Axis, y: Axis) -> None:
        self.x_span, self.y_span = x.span, y.span
        width, height = self.plot_size
        for name, ruler, most in (("x", x, min(width / 42, 16)), ("y", y, height / 30)):
            scale, axis = self._scales[name], self._axes[name]
            values, decimals = ticks(*ruler.span, most)
            # The format goes first: a tick that bqplot is already moving keeps the format it had.
            with axis.hold_sync():
                axis.label, axis.tick_format, axis.tick_labels = (
                    ruler.label,
                    f".{decimals}f",
                    ruler.ticks,
                )
            with scale.hold_sync():
                scale.min, scale.max = map(float, ruler.span)
            axis.tick_values = np.array(list(ruler.ticks), dtype=float) if ruler.ticks else values

    def draw(self, layer: str, strokes: Iterable[Stroke]) -> None:
        """Replace a layer, in one message; in none if it is the same."""
        drawn = [stroke for stroke in strokes if np.size(stroke.x)]
        # bqplot needs a rectangle of at least two by two, whose rows end on a real point.
        drawn += [Stroke([0.0], [0.0], "clear")] * (2 - len(drawn))
        x, y = np.full((2, len(drawn), max(2, *(np.size(each.x) for each in drawn))), np.nan)
        for row, stroke in enumerate(drawn):
            x[row, -np.size(stroke.x) :], y[row, -np.size(stroke.y) :] = stroke.x, stroke.y
        mark = self._layers[layer]
        with mark.hold_sync():
            for name, points in (("x", x), ("y", y)):
                if not np.array_equal(getattr(mark, name), points, equal_nan=True):
                    setattr(mark, name, points)
            mark.colors = [css_colour(stroke.colour) for stroke in drawn]
            mark.fill_colors = [css_colour(stroke.fill or "clear") for stroke in drawn]

    def write(self, texts: Sequence[str], x: ArrayLike, y: ArrayLike) -> None:
        """Replace the labels; each starts at its point."""
        if self._labels is None:
            self._labels = bq.Label(
                scales=self._scales, default_size=12, font_weight="normal", enable_hover=False
            )
            still, *others = self.figure.marks
            self.figure.marks = [still, self._labels, *others]
        with self._labels.hold_sync():
            self._labels.text, self._labels.x, self._labels.y = list(texts), x, y

    def clear(self) -> None:
        for layer in self._layers:
            self.draw(layer, [])
        if self._labels is not None:
            self.write([], [], [])
        self.legend.value = ""

    def to_pixels(self, x: ArrayLike, y: ArrayLike) -> tuple[Array, Array]:
        """Pixels from the lower left corner of the plot."""
        (left, right), (bottom, top), (width, height) = self.x_span, self.y_span, self.plot_size
        return (np.asarray(x) - left) / (right - left) * width, (np.asarray(y) - bottom) / (
            top - bottom
        ) * height

    def from_pixels(self, x: ArrayLike, y: ArrayLike) -> tuple[Array, Array]:
        (left, right), (bottom, top), (width, height) = self.x_span, self.y_span, self.plot_size
        return left + np.asarray(x) * (right - left) / width, bottom + np.asarray(y) * (
            top - bottom
        ) / height

    def pointer(self, message: dict[str, Any]) -> tuple[float, float]:
        """A pointer message from the page, in the pixels of `to_pixels`."""
        return message["x"] - MARGIN["left"], MARGIN["top"] + self.plot_size[1] - message["y"]

    def contains(self, x: ArrayLike, y: ArrayLike) -> Any:
        across, up = self.to_pixels(x, y)
        width, height = self.plot_size
        return (across >= -1) & (across <= width + 1) & (up >= -1) & (up <= height + 1)

    def marker(self, name: str, x: float, y: float) -> Stroke:
        """A portfolio's shape. One that is off the chart is drawn hollow, at the nearest edge."""
        look = look_of(name)
        if self.contains(x, y):
            return Stroke(*self._outline(look.outline, x, y), "halo", look.colour)
        return Stroke(*self._outline(look.outline, x, y), look.colour, "halo")

    def ring(self, x: float, y: float) -> Stroke:
        return Stroke(*self._outline(RING, x, y), "ring")

    def band(self, left: float, right: float, fill: str = "band") -> Stroke:
        bottom, top = self.y_span
        return Stroke([left, left, right, right], [bottom, top, top, bottom], "clear", fill)

    def upright(self, x: float, colour: str, top: float | None = None) -> Stroke:
        return Stroke([x, x], [self.y_span[0], self.y_span[1] if top is None else top], colour)

    def _outline(self, outline: Array, x: float, y: float) -> tuple[Array, Array]:
        across, up = map(float, self.to_pixels(x, y))
        if not self.contains(x, y):
            width, height = self.plot_size
            across, up = min(max(across, _EDGE), width - _EDGE), min(max(up, _EDGE), height - _EDGE)
        return self.from_pixels(across + outline[:, 0], up + outline[:, 1])
