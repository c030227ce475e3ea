"""Place names beside points so that none covers another name, a point or a line."""

from collections.abc import Sequence

import numpy as np

from mcesr_widgets.core.market import Array

_LETTER_WIDTH = 6.9
_HEIGHT = 13
_GAP = np.array([8, 0])
_LONGEST = 18


def shortened(name: object) -> str:
    """Cut in the middle, since long names tend to differ at one end or the other."""
    text = str(name)
    return text if len(text) <= _LONGEST else f"{text[: _LONGEST - 7]}…{text[-6:]}"


def place(
    texts: Sequence[str], points: Array, obstacles: Array, size: tuple[int, int]
) -> list[tuple[str, float, float]]:
    """Each text that fits, with the left end of its middle line. All in pixels; first come first.

    `points` has shape (texts, 2) and `obstacles` shape (any, 2).
    """
    boxes = np.empty((0, 4))
    placed = []
    for text, (x, y) in zip(texts, points.tolist(), strict=True):
        width = _LETTER_WIDTH * sum(
            2 if ord(c) > 0x2E80 else 1.25 if c.isupper() or c.isdigit() else 1 for c in text
        )
        right, left, centre = x + 7, x - 7 - width, x - width / 2
        spots = [(right, y), (left, y), (centre, y - 12), (centre, y + 12)]
        spots += [(side, y + rise) for rise in (-9, 9) for side in (right - 2, left + 2)]
        spots += [(right + 8, y), (left - 8, y), (centre, y - 19), (centre, y + 19)]
        for start, middle in spots:
            box = np.array([start, middle - _HEIGHT / 2, start + width, middle + _HEIGHT / 2])
            if (box[:2] < 0).any() or (box[2:] > size).any():
                continue
            if ((obstacles > box[:2] - 3) & (obstacles < box[2:] + 3)).all(axis=1).any():
                continue
            if (
                not ((boxes[:, :2] < box[2:] + _GAP) & (boxes[:, 2:] > box[:2] - _GAP))
                .all(axis=1)
                .any()
            ):
                boxes = np.vstack([boxes, box])
                placed.append((text, start, middle))
                break
    return placed
