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


def _polygon(radii: list[float], turn: float = 0.0) -> Array:
    angles = np.pi / 2 + turn + np.linspace(0, 2 * np.pi, len(radii) + 1)
    return np.column_stack([np.cos(angles), np.sin(angles)]) * np.array([*radii, radii[0]])[:, None]


def _cross() -> Array:
    arm = np.array([2.4 + 7j, -2.4 + 7j, -2.4 + 2.4j])
    points = np.concatenate([arm * 1j**quarter for quarter in range(4)] + [arm[:1]])
    return np.column_stack([points.real, points.imag])


RING = _polygon([10] * 20)
_LOOKS = {
    "GMV": Look("gmv", _polygon([7.5] * 4, np.pi / 4)),
    "TP": Look("tp", _polygon([8.5] * 3)),
    "MSR": Look("msr", _polygon([8.5, 6.5] * 2)),
    "MCESR": Look("mcesr", _polygon([11, 4.8] * 5)),
    "1/N": Look("equal", _cross()),
    "Minimax": Look("minimax", _polygon([8.5] * 3, np.pi)),
    "T-bills": Look("bills", _polygon([7.5] * 5)),
    "Mine": Look("mine", _polygon([6.5] * 16)),
}
_OTHER = Look("asset", _polygon([7.0] * 6))


def look_of(name: str) -> Look:
    return _LOOKS.get(name, _OTHER)


def css_colour(colour: str) -> str:
    return f"var(--mc-{colour})"
