"""One pen for each kind of line, and one colour and shape for each portfolio, everywhere.

The portfolios' colours are Okabe and Ito's, and the assets' are from Paul Tol's light and muted
schemes. All were designed for colour-blind readers.
"""

from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from mcesr_widgets.core.market import Array


@dataclass(frozen=True)
class Pen:
    light: str
    dark: str
    width: float = 2
    dashes: str = "none"
    opacity: float = 1


_ASSETS = "77aadd eecc66 44bb99 ffaabb bbcc33 b39ddb 99ddff ee8866 999933 cc6677 c9a27e aa66aa"
ASSET_COLOURS = tuple(f"a{place}" for place in range(len(_ASSETS.split())))
OTHER_ASSETS = "rest"
# A dot is a line of no length, so its pen's width is its size.
PENS = {
    "text": Pen("#1f2933", "#e6ebf2", 1.5),
    "muted": Pen("#59616b", "#aab1bb", 1),
    "ink": Pen("#111827", "#111827"),
    "halo": Pen("#ffffff", "#111111", 1),
    "handle": Pen("#ffffff", "#111111"),
    "rule": Pen("#e8ebee", "#2a2e33", 1),
    "accent": Pen("#0068a5", "#56b4e9", 2.5),
    "gmv": Pen("#0072b2", "#4aa3e0", 1.5),
    "tp": Pen("#00865f", "#22c295", 1.5),
    "msr": Pen("#b8548c", "#dd8fba", 1.5),
    "mcesr": Pen("#b94f00", "#f58233", 2.5),
    "equal": Pen("#636b78", "#b4bac4", 1.5, "5 4"),
    "minimax": Pen("#a87400", "#e69f00", 1.5),
    "bills": Pen("#2f8fc5", "#8fd0f5", 1.5),
    "mine": Pen("#23303f", "#e6ebf2", 1.5),
    "few": Pen("#a87400", "#e69f00", 1.5),
    "joint": Pen("#8a2c5c", "#f0b6d2", 1.5),
    "index": Pen("#7a4fb5", "#b99be6", 1.5, "1 3"),
    "frontier": Pen("#23303f", "#e6ebf2", 2.25),
    "lower": Pen("#7b8490", "#9aa3af", 1.5, "0.1 4"),
    "other": Pen("#b3bac3", "#5b636e", 1.5),
    "fan": Pen("#3d9bd4", "#56b4e9", 1, opacity=0.45),
    "band": Pen("#56b4e9", "#56b4e9", 0, opacity=0.16),
    "bound": Pen("#111827", "#111827", 1, "3 3", opacity=0.6),
    "trial": Pen("#e69f00", "#e69f00", 0, opacity=0.22),
    "interval": Pen("#0072b2", "#56b4e9", 7),
    "arc": Pen("#0072b2", "#56b4e9", 5),
    "cml": Pen("#b94f00", "#f58233", 1.75),
    "end": Pen("#0072b2", "#56b4e9", 1.5, "6 4"),
    "level": Pen("#59616b", "#aab1bb", 1.5, "6 4"),
    "limit": Pen("#b3261e", "#ff8a80", 1.5, "2 4"),
    "history": Pen("#7b8490", "#9aa3af", 1),
    "grid": Pen("#0072b2", "#56b4e9", 6),
    "cloud": Pen("#56b4e9", "#56b4e9", 4, opacity=0.4),
    "crowd": Pen("#7b8490", "#9aa3af", 4, opacity=0.45),
    "asset": Pen("#9aa3af", "#858e9a", 6),
    OTHER_ASSETS: Pen("#c9ced6", "#7d8590", 6),
    "clear": Pen("transparent", "transparent", 0),
} | {
    name: Pen(f"#{code}", f"#{code}", 9)
    for name, code in zip(ASSET_COLOURS, _ASSETS.split(), strict=True)
}
# For the line from a label to its point.
PENS |= {
    f"{name}-thin": Pen(pen.light, pen.dark, 0.75)
    for name, pen in PENS.items()
    if 0 < pen.width < 4 and pen.opacity == 1
}


def css_colour(pen: str) -> str:
    return f"var(--mc-{pen})"


@cache
def svg_style(stroke: str | None, fill: str | None = None) -> str:
    """The style attribute of a shape."""
    rules = [f"fill:{css_colour(fill)};fill-opacity:{PENS[fill].opacity}" if fill else "fill:none"]
    if stroke and stroke != "clear":
        pen = PENS[stroke]
        rules.append(
            f"stroke:{css_colour(stroke)};stroke-width:{pen.width};stroke-opacity:{pen.opacity};"
            f"stroke-dasharray:{pen.dashes}"
        )
    return ";".join(rules)


def colour_variables(theme: str) -> str:
    return "".join(f"--mc-{name}:{getattr(pen, theme)};" for name, pen in PENS.items())


class Look(NamedTuple):
    """A shape, named as bqplot names it, with its area in square pixels and its pens."""

    colour: str
    shape: str
    area: int
    edge: str = "halo"
    edge_width: float = 1

    def hollow(self) -> "Look":
        return self._replace(colour="halo", edge=self.colour, edge_width=1.5)

    def outline(self) -> Array:
        """Its corners, shape (any, 2), in pixels right and down from its centre."""
        corners = _SHAPES[self.shape]
        area = abs((corners.conj() * np.roll(corners, 1)).imag.sum()) / 2
        corners = corners * np.sqrt(self.area / area)
        return np.column_stack([corners.real, corners.imag])


def _polygon(radii: list[float]) -> np.ndarray:
    return np.exp(1j * np.linspace(-np.pi / 2, 1.5 * np.pi, len(radii), endpoint=False)) * radii


# Corners as complex numbers, at any scale.
_CIRCLE, _TRIANGLE = _polygon([1] * 24), np.array([-0.866j, 1 + 0.866j, -1 + 0.866j])
_SHAPES = {
    "circle": _CIRCLE,
    "ellipse": _CIRCLE.real + 2j * _CIRCLE.imag,
    "square": np.array([1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j]),
    "rectangle": np.array([1 + 2j, -1 + 2j, -1 - 2j, 1 - 2j]),
    "diamond": _polygon([3**0.5, 1] * 2),
    "triangle-up": _TRIANGLE,
    "triangle-down": -_TRIANGLE,
    "cross": np.outer(1j ** np.arange(4), [1 + 3j, -1 + 3j, -1 + 1j]).ravel(),
    "hexagon": _polygon([1] * 6),
    "star": _polygon([1, 0.4] * 5),
    "four-pointed star": _polygon([1, 0.4] * 4),
}
_LOOKS = {
    "GMV": Look("gmv", "square", 100),
    "TP": Look("tp", "triangle-up", 90),
    "MSR": Look("msr", "diamond", 105),
    "MCESR": Look("mcesr", "star", 150),
    "1/N": Look("equal", "cross", 95),
    "Minimax": Look("minimax", "triangle-down", 90),
    "T-bills": Look("bills", "rectangle", 100),
    "Joint": Look("joint", "hexagon", 80),
    "Mine": Look("mine", "circle", 110),
    "Target-risk": Look("mine", "ellipse", 100),
    "Your mix": Look("accent", "circle", 200),
    "Benchmark": Look("index", "ellipse", 100),
    "Cash": Look("equal", "circle", 80),
    "Tangent": Look("mcesr", "circle", 150),
}
_FEW, _OTHER = Look("few", "four-pointed star", 110), Look("text", "ellipse", 100)
RING = Look("clear", "circle", 250, "text", 1.5)
HANDLE = Look("handle", "circle", 150, "accent", 2.5)


def look_of(name: str) -> Look:
    return _LOOKS.get(name, _FEW if name.startswith("MCESR of ") else _OTHER)
