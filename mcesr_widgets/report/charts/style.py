"""One pen for each kind of line, and one colour and shape for each portfolio, everywhere.

The portfolios' colours are Okabe and Ito's, and the assets' are from Paul Tol's light and muted
schemes. All were designed for colour-blind readers.
"""

import re
from dataclasses import dataclass
from functools import cache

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


def in_light_colours(svg: str) -> str:
    """For a file: few programs but browsers know CSS variables. Only style attributes change."""

    def resolved(style: re.Match[str]) -> str:
        return re.sub(r"var\(--mc-(\w+)\)", lambda name: PENS[name[1]].light, style[0])

    return re.sub(r'style="[^"]*"', resolved, svg)


def colour_variables(theme: str) -> str:
    return "".join(f"--mc-{name}:{getattr(pen, theme)};" for name, pen in PENS.items())


@dataclass(frozen=True, eq=False)
class Look:
    colour: str
    outline: str  # An SVG path, in pixels from the centre


def _path(points: Array) -> str:
    return f"M{'L'.join(f'{each.real:.1f},{each.imag:.1f}' for each in points.tolist())}Z"


def _polygon(radii: list[float], turn: float = 0.0) -> str:
    angles = turn - np.pi / 2 + np.linspace(0, 2 * np.pi, len(radii), endpoint=False)
    return _path(np.exp(1j * angles) * radii)


def _cross() -> str:
    arm = np.array([2.2 + 6.5j, -2.2 + 6.5j, -2.2 + 2.2j])
    return _path(np.concatenate([arm * 1j**quarter for quarter in range(4)]))


_LOOKS = {
    "GMV": Look("gmv", _polygon([7] * 4, np.pi / 4)),
    "TP": Look("tp", _polygon([8] * 3)),
    "MSR": Look("msr", _polygon([8, 6.5] * 2)),
    "MCESR": Look("mcesr", _polygon([11, 4.8] * 5)),
    "1/N": Look("equal", _cross()),
    "Minimax": Look("minimax", _polygon([8] * 3, np.pi)),
    "T-bills": Look("bills", _polygon([7] * 5)),
    "Mine": Look("mine", _polygon([6] * 16)),
    "Target-risk": Look("mine", _polygon([7] * 6)),
    "Your mix": Look("accent", _polygon([8] * 16)),
    "Benchmark": Look("index", _polygon([7] * 6)),
    "Cash": Look("equal", _polygon([5] * 16)),
    "Tangent": Look("mcesr", _polygon([7] * 16)),
}
_OTHER = Look("text", _polygon([7] * 6))


_FEW = Look("few", _polygon([9, 4.5] * 4))


def look_of(name: str) -> Look:
    return _LOOKS.get(name, _FEW if name.startswith("MCESR of ") else _OTHER)
