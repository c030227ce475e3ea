"""One colour and one shape for each portfolio, everywhere.

A colour is the name of a CSS variable in static/explorer.css, which has a light and a dark value
for it and sets the width and dashes of lines drawn in it.
"""

from dataclasses import dataclass

import numpy as np

from mcesr_widgets.core.market import Array


@dataclass(frozen=True, eq=False)
class Look:
    colour: str
    outline: Array  # (points, 2), in pixels from the centre, y upwards
    meaning: str


def _polygon(radii: list[float], turn: float = 0.0) -> Array:
    angles = np.pi / 2 + turn + np.linspace(0, 2 * np.pi, len(radii) + 1)
    return np.column_stack([np.cos(angles), np.sin(angles)]) * np.array([*radii, radii[0]])[:, None]


def _cross() -> Array:
    arm = np.array([2.4 + 7j, -2.4 + 7j, -2.4 + 2.4j])
    points = np.concatenate([arm * 1j**quarter for quarter in range(4)] + [arm[:1]])
    return np.column_stack([points.real, points.imag])


RING = _polygon([10] * 20)
LOOKS = {
    "GMV": Look("gmv", _polygon([7.5] * 4, np.pi / 4), "global minimum variance"),
    "TP": Look("tp", _polygon([8.5] * 3), "tangent portfolio, for a rate of 0"),
    "MSR": Look("msr", _polygon([8.5, 6.5] * 2), "maximum Sharpe ratio at r_max"),
    "MCESR": Look("mcesr", _polygon([11, 4.8] * 5), "maximum cross-efficiency Sharpe ratio"),
    "1/N": Look("equal", _cross(), "equal weights"),
    "Minimax": Look("minimax", _polygon([8.5] * 3, np.pi), "best lowest efficiency"),
    "T-bills": Look("bills", _polygon([7.5] * 5), "MCESR over the T-bill history"),
    "Mine": Look("mine", _polygon([6.5] * 16), "your portfolio"),
}


def css_colour(colour: str) -> str:
    return f"var(--mc-{colour})"
