"""Place names beside points so that none covers another name, a point or a line."""

from collections.abc import Sequence

import numpy as np

from mcesr_widgets.core.market import Array

_LETTER_WIDTH = 6.9
_HEIGHT = 13
_GAP = np.array([8, 0])


def place(
    texts: Sequence[str], points: Array, solid: Array, lines: Array, size: tuple[int, int]
) -> dict[int, tuple[float, float]]:
    """The left end of the middle line of each text that fits, by its number; first come first.

    All in pixels, in arrays of shape (any, 2). A text never covers a point of `solid`, and covers one
    of `lines` only if it has nowhere else to go.
    """
    boxes = np.empty((0, 4))
    placed = {}
    for number, (text, (x, y)) in enumerate(zip(texts, points.tolist(), strict=True)):
        width = _LETTER_WIDTH * sum(
            2 if ord(c) > 0x2E80 else 1.25 if c.isupper() or c.isdigit() else 1 for c in text
        )
        right, left, centre = x + 7, x - 7 - width, x - width / 2
        spots = [(right, y), (left, y), (centre, y - 12), (centre, y + 12)]
        spots += [(side, y + rise) for rise in (-9, 9) for side in (right - 2, left + 2)]
        spots += [(right + 8, y), (left - 8, y), (centre, y - 19), (centre, y + 19)]
        lows = np.array(spots) - [0, _HEIGHT / 2]
        highs = lows + np.array([width, _HEIGHT])
        is_free = (lows >= 0).all(axis=1) & (highs <= size).all(axis=1)
        is_free &= ~_meets(lows, highs, solid - 3, solid + 3)
        is_free &= ~_meets(lows, highs, boxes[:, :2] - _GAP, boxes[:, 2:] + _GAP)
        if is_free.any():
            best = int((is_free * (2 - _meets(lows, highs, lines - 3, lines + 3))).argmax())
            boxes = np.vstack([boxes, [*lows[best], *highs[best]]])
            placed[number] = spots[best]
    return placed


def _meets(lows: Array, highs: Array, other_lows: Array, other_highs: Array) -> np.ndarray:
    """For each box, whether it overlaps any of the others."""
    across = (other_lows[:, 0] < highs[:, :1]) & (other_highs[:, 0] > lows[:, :1])
    return np.asarray(
        (across & (other_lows[:, 1] < highs[:, 1:]) & (other_highs[:, 1] > lows[:, 1:])).any(axis=1)
    )
