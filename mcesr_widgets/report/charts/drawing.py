"""Lines, shapes and words as SVG, over a plot."""

import re
from html import escape

import numpy as np

from mcesr_widgets.core.market import Array
from mcesr_widgets.report.charts.plot import Plot, Stroke
from mcesr_widgets.report.charts.style import css_colour, look_of, svg_style

# A shape that is off the chart is drawn this many pixels inside its edge.
_EDGE = 10
# A label further than this from its point gets a line to it.
_NEAR = 14
# XML cannot hold these, even escaped.
_NOT_XML = re.compile("[\x00-\x1f\x7f\ud800-\udfff\ufffe\uffff]")
_FAR_PIXELS = 1e5
# Points that are not numbers, and the letter of the one that follows them.
_GAP = re.compile(r"(?:L(?:nan,[^L]+|[^L,]+,nan))+L?")


def svg_text(text: str) -> str:
    return escape(_NOT_XML.sub(" ", text))


class Drawing:
    """Lines are clipped to the plot; shapes and words, which come over them, are not."""

    def __init__(self, plot: Plot) -> None:
        self.plot = plot
        self._lines: list[str] = []
        self._leaders: list[str] = []
        self._shapes: list[str] = []

    def line(self, stroke: Stroke) -> None:
        points = self.plot.pixels(stroke.x, stroke.y).clip(-_FAR_PIXELS, _FAR_PIXELS)
        # One format for all the points is several times as quick as one for each.
        path = ("L%.1f,%.1f" * len(points)) % tuple(points.ravel().tolist())
        path = _GAP.sub("M", f"Lnan,nan{path}").rstrip("M")
        style = svg_style(stroke.colour, stroke.fill)
        self._lines.append(f'<path d="{path}" style="{style}"/>')

    def spot(self, x: float, y: float) -> tuple[float, float]:
        """A point's pixels; for one that is off the chart, those of the nearest edge."""
        plot = self.plot
        across, down = float(plot.across(x)), float(plot.down(y))
        if plot.contains(x, y):
            return across, down
        return (
            min(max(across, _EDGE), plot.width - _EDGE),
            min(max(down, _EDGE), plot.height - _EDGE),
        )

    def marker(self, name: str, x: float, y: float, scale: float = 1) -> None:
        """A portfolio's shape; hollow if it is off the chart."""
        look, (across, down) = look_of(name), self.spot(x, y)
        style = svg_style("halo", look.colour)
        if not self.plot.contains(x, y):
            style = f"fill:{css_colour('halo')};stroke:{css_colour(look.colour)};stroke-width:1.5"
        grown = "" if scale == 1 else f" scale({scale})"
        self.add(
            f'<path data-portfolio="{svg_text(name)}" d="{look.outline}" '
            f'transform="translate({across:.1f},{down:.1f}){grown}" style="{style}"/>'
        )

    def ring(self, x: float, y: float) -> None:
        across, down = self.spot(x, y)
        self.add(
            f'<circle class="mcesr-ring" cx="{across:.1f}" cy="{down:.1f}" r="9" '
            f'style="{svg_style("text")}"/>'
        )

    def text(
        self,
        text: str,
        across: float,
        down: float,
        colour: str = "muted",
        *,
        anchor: str = "middle",
        is_bold: bool = False,
        has_halo: bool = True,
    ) -> None:
        """`down` is the middle of the line."""
        style = f"fill:{css_colour(colour)}"
        if is_bold:
            style += ";font-weight:700"
        if has_halo:
            style += f";stroke:{css_colour('halo')};stroke-width:3;paint-order:stroke"
        self.add(
            f'<text x="{across:.1f}" y="{down + 4:.1f}" text-anchor="{anchor}" style="{style}">'
            f"{svg_text(text)}</text>"
        )

    def label(
        self, text: str, box: Array, point: tuple[float, float], colour: str, is_bold: bool = False
    ) -> None:
        """A text in its box, on the side of it that faces its point."""
        left, top, right, bottom = box.tolist()
        end_x, end_y = min(max(point[0], left), right), min(max(point[1], top), bottom)
        if np.hypot(end_x - point[0], end_y - point[1]) > _NEAR:
            self._leaders.append(
                f'<path d="M{point[0]:.1f},{point[1]:.1f}L{end_x:.1f},{end_y:.1f}" '
                f'style="stroke:{css_colour(colour)};stroke-width:0.75"/>'
            )
        anchor = {left: "start", right: "end"}.get(end_x, "middle")
        across = (left + right) / 2 if anchor == "middle" else end_x
        self.text(text, across, (top + bottom) / 2, colour, anchor=anchor, is_bold=is_bold)

    def add(self, markup: str) -> None:
        self._shapes.append(markup)

    def svg(self) -> str:
        plot = self.plot
        return (
            f'<g transform="translate({plot.margin.left},{plot.margin.top})" '
            'stroke-linejoin="round" stroke-linecap="round">'
            f'<svg width="{plot.width}" height="{plot.height}">{"".join(self._lines)}</svg>'
            f"<g>{''.join(self._leaders)}</g><g>{''.join(self._shapes)}</g></g>"
        )
