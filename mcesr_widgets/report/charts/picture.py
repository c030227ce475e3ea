"""A whole chart, and that chart as an SVG file."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

from mcesr_widgets.report.charts.drawing import Drawing, svg_text
from mcesr_widgets.report.charts.labels import text_width
from mcesr_widgets.report.charts.plot import Plot, Stroke
from mcesr_widgets.report.charts.style import PENS, in_light_colours, look_of, svg_style

_TITLE_HEIGHT = 30
_KEY_HEIGHT = 19


class Key(NamedTuple):
    """An entry of a legend. `glyph` is SVG within 11 pixels of the origin."""

    glyph: str
    label: str


@cache
def portfolio_key(name: str, remark: str = "") -> Key:
    look = look_of(name)
    glyph = f'<path d="{look.outline}" style="{svg_style(None, look.colour)}"/>'
    return Key(glyph, f"{name} {remark}".strip())


def line_key(pen: str, label: str) -> Key:
    """For a pen's lines, its dots or its areas, by its width."""
    if not 0 < PENS[pen].width < 4:
        shape = (
            "rect x='-8' y='-8' width='16' height='16'" if PENS[pen].width == 0 else "circle r='5'"
        )
        return Key(f'<{shape} style="{svg_style(None, pen)}"/>', label)
    return Key(f'<path d="M-10,0H10" stroke-linecap="round" style="{svg_style(pen)}"/>', label)


@dataclass(frozen=True, eq=False)
class Picture:
    """On screen, bqplot draws `still` and `curves`, and `overlay` lies over them."""

    title: str
    plot: Plot
    still: Sequence[Stroke] = ()
    curves: Sequence[Stroke] = ()
    overlay: str = ""
    keys: Sequence[Key] = ()

    def svg(self) -> str:
        """A document of its own, in light colours."""
        (width, height), lines = self.plot.size, Drawing(self.plot)
        for stroke in [*self.still, *self.curves]:
            lines.line(stroke)
        legend, rows = self._legend()
        whole = _TITLE_HEIGHT + height + rows * _KEY_HEIGHT + 6
        return in_light_colours(
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{whole}" '
            f'viewBox="0 0 {width} {whole}" font-family="Arial, sans-serif" font-size="12" '
            f'role="img" aria-label="{svg_text(self.title)}">'
            f'<rect width="{width}" height="{whole}" fill="#fff"/>'
            f'<text x="6" y="20" font-size="14" font-weight="700">{svg_text(self.title)}</text>'
            f'<g transform="translate(0,{_TITLE_HEIGHT})">'
            f"{self._axes()}{lines.svg()}{self.overlay}"
            f'<g transform="translate(6,{height})">{legend}</g></g></svg>'
        )

    def _axes(self) -> str:
        plot, drawing = self.plot, Drawing(self.plot)
        for name, axis in (("x", plot.x), ("y", plot.y)):
            values, decimals = plot.ticks(name)
            for value in values.tolist():
                text = axis.names[int(value)] if axis.names else f"{value:z.{decimals}f}"
                if name == "x":
                    drawing.text(text, plot.across(value), plot.height + 13, has_halo=False)
                else:
                    drawing.line(Stroke(plot.x.span, [value, value], "rule"))
                    drawing.text(text, -10, plot.down(value), anchor="end", has_halo=False)
        drawing.line(Stroke(plot.x.span, [plot.y.span[0]] * 2, "other"))
        drawing.text(plot.x.label, plot.width / 2, plot.height + 31, "text", has_halo=False)
        drawing.add('<g transform="rotate(-90)">')
        drawing.text(plot.y.label, -plot.height / 2, 9 - plot.margin.left, "text", has_halo=False)
        drawing.add("</g>")
        return drawing.svg()

    def _legend(self) -> tuple[str, int]:
        entries, left, row = [], 0.0, 0
        for glyph, label in self.keys:
            width = 30 + 0.92 * text_width(label)
            if left and left + width > self.plot.size[0]:
                left, row = 0.0, row + 1
            entries.append(
                f'<g transform="translate({left + 8:.0f},{(row + 0.6) * _KEY_HEIGHT:.0f})">'
                f'<g transform="scale(0.75)">{glyph}</g>'
                f'<text x="12" y="4" fill="{PENS["muted"].light}">{svg_text(label)}</text></g>'
            )
            left += width
        return "".join(entries), row + 1 if entries else 0
