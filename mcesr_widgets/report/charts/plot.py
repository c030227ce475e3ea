"""Axes, and the way from their numbers to pixels, which run right and down from the plot's corner."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from mcesr_widgets.report.ticks import ticks

Span = tuple[float, float]
Size = tuple[int, int]


class Margin(NamedTuple):
    top: int = 10
    right: int = 14
    bottom: int = 42
    left: int = 58


@dataclass(frozen=True)
class Axis:
    """`names` labels some whole-number positions, in place of round numbers."""

    span: Span
    label: str
    names: dict[int, str] | None = None
    last_tick: float = np.inf


@dataclass(frozen=True, eq=False)
class Stroke:
    """A line or an area, in the axes' numbers. The colours are names of pens."""

    x: ArrayLike
    y: ArrayLike
    colour: str
    fill: str | None = None


def dots(x: ArrayLike, y: ArrayLike, colour: str) -> Stroke:
    """Points as lines of no length with round ends, so that thousands make one SVG path."""
    gaps = np.array([np.nan, 1, 1])
    across, up = np.asarray(x, dtype=float), np.asarray(y, dtype=float)
    return Stroke(np.outer(across, gaps).ravel(), np.outer(up, gaps).ravel(), colour)


@dataclass(frozen=True)
class Plot:
    x: Axis
    y: Axis
    size: Size  # Of the whole figure
    margin: Margin = Margin()  # noqa: RUF009 - a tuple

    @property
    def width(self) -> int:
        return max(self.size[0] - self.margin.left - self.margin.right, 50)

    @property
    def height(self) -> int:
        return max(self.size[1] - self.margin.top - self.margin.bottom, 50)

    def ticks(self, name: str) -> tuple[np.ndarray, int]:
        """The values of the ticks on "x" or "y", and their decimals."""
        axis, most = (self.x, self.width / 44) if name == "x" else (self.y, self.height / 32)
        if axis.names:
            return np.array(list(axis.names), dtype=float), 0
        values, decimals = ticks(*axis.span, min(most, 14))
        return values[values <= axis.last_tick + 1e-9], decimals

    def across(self, x: Any) -> Any:
        left, right = self.x.span
        return (x - left) * (self.width / (right - left))

    def down(self, y: Any) -> Any:
        bottom, top = self.y.span
        return (top - y) * (self.height / (top - bottom))

    def pixels(self, x: ArrayLike, y: ArrayLike) -> np.ndarray:
        """Shape (points, 2)."""
        return np.column_stack([self.across(np.asarray(x)), self.down(np.asarray(y))])

    def y_at(self, down: float) -> float:
        bottom, top = self.y.span
        return top - down / self.height * (top - bottom)

    def contains(self, x: Any, y: Any) -> Any:
        across, down = self.across(x), self.down(y)
        return (
            (across >= -1) & (across <= self.width + 1) & (down >= -1) & (down <= self.height + 1)
        )

    def band(self, left: float, right: float, fill: str = "band") -> Stroke:
        bottom, top = self.y.span
        return Stroke([left, left, right, right], [bottom, top, top, bottom], "clear", fill)

    def upright(self, x: float, colour: str, top: float | None = None) -> Stroke:
        return Stroke([x, x], [self.y.span[0], self.y.span[1] if top is None else top], colour)
