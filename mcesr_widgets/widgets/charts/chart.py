"""A Picture on screen: a bqplot figure, under an overlay that has its title, words and legend.

The number of messages sets the cost of a slider move. So a layer is one Lines mark, whatever it
shows, and the many small things that move are SVG in the overlay, which travels with the text.
"""

import re
from collections.abc import Callable, Sequence
from html import escape

import bqplot as bq
import ipywidgets as ipw
import numpy as np
from traitlets import List

from mcesr_widgets._errors import InfeasibleError
from mcesr_widgets.report.charts.picture import Picture
from mcesr_widgets.report.charts.plot import Margin, Plot, Size, Stroke
from mcesr_widgets.report.charts.style import PENS, css_colour
from mcesr_widgets.report.html.markup import button, key_html
from mcesr_widgets.widgets.ui.live_text import Guard, LiveText, static
from mcesr_widgets.widgets.ui.parts import make

_FIXED_AXES = {"x": True, "y": True}
_EXPORTS = "".join(
    button(kind, "export", kind.lower(), label=f"Download chart as {kind}")
    for kind in ("PNG", "SVG")
)


def picture_file(picture: Picture | str, extension: str) -> tuple[str, bytes]:
    if isinstance(picture, str):
        raise InfeasibleError(f"There is no chart to download. {picture}")
    name = "-".join(re.findall(r"\w+", picture.title.lower().replace("'", "")))
    return f"{name}.{'png' if extension == 'png' else 'svg'}", picture.svg().encode()


class Overlay(LiveText):
    _esm = static("listening.js", "patch.js", "save.js", "text.js", "chart.js")

    size = List([560, 360]).tag(sync=True)


class Chart:
    """`on_resize` is called when its pixels change. `tools` is markup that stands beside the title."""

    def __init__(
        self, title: str, on_resize: Callable[[], None], guard: Guard, *classes: str
    ) -> None:
        self.title, self.tools = title, ""
        self.picture: Picture | str = ""
        self.overlay = Overlay(
            "mcesr-overlay",
            guard=guard,
            export=lambda message: picture_file(self.picture, message["value"]),
        )
        self.overlay.observe(lambda _change: on_resize(), "size")
        self._plot: Plot | None = None
        self._scales = {axis: bq.LinearScale(min=0, max=1, allow_padding=False) for axis in "xy"}
        self._axes = {
            "x": bq.Axis(scale=self._scales["x"], label_offset="35px", grid_lines="none"),
            "y": bq.Axis(scale=self._scales["y"], side="left", label_offset="45px"),
        }
        self._marks: dict[str, bq.Lines] = {}
        self._drawn: dict[str, Sequence[Stroke]] = {"still": (), "curves": ()}
        self.figure = bq.Figure(
            axes=list(self._axes.values()),
            scale_x=self._scales["x"],
            scale_y=self._scales["y"],
            fig_margin=Margin()._asdict(),
            padding_y=0,
            display_toolbar=False,
            _dom_classes=["mcesr-figure", *classes],
        )
        self.card = make(ipw.VBox, "mcesr-card", children=[self.figure, self.overlay])

    @property
    def size(self) -> Size:
        width, height = self.overlay.size
        return int(width), int(height)

    def show(self, picture: Picture | str) -> None:
        """Draw a picture; or, given a sentence, say why there is none and hide the axes."""
        self.picture = picture
        is_empty = isinstance(picture, str)
        (self.card.add_class if is_empty else self.card.remove_class)("mcesr-empty")
        layers: tuple[Sequence[Stroke], ...] = ((), ())
        if isinstance(picture, str):
            body = f'<p class="mcesr-absent">{escape(picture)}</p>'
        else:
            self.title, layers = picture.title, (picture.still, picture.curves)
            self._set_axes(picture.plot)
            width, height = picture.plot.size
            body = (
                f'<svg class="mcesr-drawing" width="{width}" height="{height}" aria-hidden="true">'
                f'{picture.overlay}</svg><div class="mcesr-legend">'
                f"{''.join(map(key_html, picture.keys))}</div>"
            )
        for layer, strokes in zip(self._drawn, layers, strict=True):
            self._draw(layer, strokes)
        exports = "" if is_empty else f'<span class="mcesr-exports">{_EXPORTS}</span>'
        header = f"<h3>{escape(self.title)}</h3>{self.tools}{exports}"
        self.overlay.value = f'<div class="mcesr-chart-header">{header}</div>{body}'

    def _set_axes(self, plot: Plot) -> None:
        if plot == self._plot:
            return
        self._plot = plot
        self.figure.fig_margin = plot.margin._asdict()
        for name, wanted in (("x", plot.x), ("y", plot.y)):
            scale, axis = self._scales[name], self._axes[name]
            values, decimals = plot.ticks(name)
            # The format goes first: a tick that bqplot is already moving keeps the format it had.
            with axis.hold_sync():
                axis.label, axis.tick_labels = wanted.label, wanted.names
                axis.tick_format = f".{decimals}f"
            with scale.hold_sync():
                scale.min, scale.max = map(float, wanted.span)
            axis.tick_values = values

    def _draw(self, layer: str, strokes: Sequence[Stroke]) -> None:
        """Replace a layer, in one message; in none if it is the same."""
        if strokes is self._drawn[layer] or not (strokes or self._drawn[layer]):
            return
        self._drawn[layer] = strokes
        drawn = [stroke for stroke in strokes if np.size(stroke.x)]
        # bqplot needs a rectangle of at least two by two, whose rows end on a real point.
        drawn += [Stroke([0.0], [0.0], "clear")] * (2 - len(drawn))
        x, y = np.full((2, len(drawn), max(2, *(np.size(each.x) for each in drawn))), np.nan)
        for row, stroke in enumerate(drawn):
            x[row, -np.size(stroke.x) :], y[row, -np.size(stroke.y) :] = stroke.x, stroke.y
        looks = {
            "colors": [css_colour(stroke.colour) for stroke in drawn],
            "fill_colors": [css_colour(stroke.fill or "clear") for stroke in drawn],
            "fill_opacities": [PENS[stroke.fill or "clear"].opacity for stroke in drawn],
        }
        if layer not in self._marks:
            fixed = {"fill": "inside", "enable_hover": False, "preserve_domain": _FIXED_AXES}
            self._marks[layer] = bq.Lines(scales=self._scales, x=x, y=y, **looks, **fixed)
            self.figure.marks = [self._marks[name] for name in self._drawn if name in self._marks]
            return
        mark = self._marks[layer]
        with mark.hold_sync():
            for name, points in (("x", x), ("y", y)):
                if not np.array_equal(getattr(mark, name), points, equal_nan=True):
                    setattr(mark, name, points)
            for name, values in looks.items():
                setattr(mark, name, values)
