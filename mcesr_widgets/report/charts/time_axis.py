"""The axes of dates and of growth."""

from functools import lru_cache

import numpy as np
import pandas as pd

from mcesr_widgets.core.market import Array
from mcesr_widgets.report.charts.plot import Axis

_EPOCH = np.datetime64("1970-01-01")
_MOST_POINTS = 500
# The first digits that get a tick, for an axis of more than so many decades.
_DIGITS = ((3, (1,)), (0.9, (1, 2, 5)), (0, (1, 1.2, 1.5, 2, 3, 4, 5, 6, 8)))
_STEPS = [("D", "%Y-%m-%d"), ("2D", "%Y-%m-%d"), ("7D", "%Y-%m-%d"), ("14D", "%Y-%m-%d")]
_STEPS += [(f"{n}MS", "%b %Y") for n in (1, 3, 6)] + [
    (f"{n}YS", "%Y") for n in (1, 2, 5, 10, 20, 50)
]


def positions(index: pd.Index) -> Array:
    """For dates, milliseconds since 1970, as bqplot sends any date; otherwise the rows' own numbers."""
    if isinstance(index, pd.DatetimeIndex):
        return (index.to_numpy() - _EPOCH) / np.timedelta64(1, "ms")
    return (
        np.asarray(index, dtype=float)
        if index.dtype.kind in "iu"
        else np.arange(len(index), dtype=float)
    )


def time_axis(index: pd.Index, width: int) -> Axis:
    first, last = positions(index)[[0, -1]].tolist()
    span = (first, last + (last - first) * 12 / width)
    if not isinstance(index, pd.DatetimeIndex):
        return Axis(span, "Row")
    return Axis(span, "", _date_ticks(index[0], index[-1], width), is_dates=True)


# A hold-out asks for the same ticks three times in each slider move.
@lru_cache(maxsize=16)
def _date_ticks(first: pd.Timestamp, last: pd.Timestamp, width: int) -> dict[float, str]:
    for step, form in _STEPS:
        if step.endswith("D") and last - first > pd.Timedelta(days=200):
            continue
        years = int(step[:-2]) if step.endswith("YS") else 1
        start = (
            first.normalize()
            if step.endswith("D")
            else pd.Timestamp(first.year // years * years, 1, 1)
        )
        dates = pd.date_range(start, last, freq=step)
        dates = dates[dates >= first]
        if len(dates) <= width / (55 if form == "%Y" else 90):
            break
    return dict(zip(positions(dates).tolist(), dates.strftime(form), strict=True))


def thinned(count: int, most: int = _MOST_POINTS) -> np.ndarray:
    """Rows enough to draw, with the first and the last."""
    return np.linspace(0, count - 1, min(count, most)).round().astype(int)


def growth_axis(low: float, high: float, is_log: bool) -> Axis:
    if not is_log:
        margin = max(high - low, 0.01)
        return Axis(
            (max(low - 0.12 * margin, -0.03 * margin), high + 0.15 * margin), "Value of 1 invested"
        )
    bottom, top = np.log10(low) - 0.05, np.log10(high) + 0.1
    digits = next(each for decades, each in _DIGITS if top - bottom > decades)
    stride = int((top - bottom) // 8) + 1
    values = [
        float(f"{digit}e{power}")
        for power in range(int(bottom) - 1, int(top) + 1)
        if power % stride == 0
        for digit in digits
    ]
    labels = {
        v: f"{v:g}" if v < 1e4 else f"{v:.0e}".replace("e+0", "e")
        for v in values
        if bottom <= np.log10(v) <= top
    }
    return Axis((10**bottom, 10**top), "Value of 1 invested (log scale)", labels, is_log=True)
