"""Dates and growth on a chart's plain numeric axes."""

import numpy as np
import pandas as pd

from mcesr_widgets.core.market import Array
from mcesr_widgets.report.units import number
from mcesr_widgets.widgets.charts.chart import Axis, Chart, Stroke
from mcesr_widgets.widgets.ui.looks import look_of
from mcesr_widgets.widgets.ui.markup import tag

_EPOCH = pd.Timestamp("1970-01-01")
_MOST_POINTS = 500
# Tick labels are looked up by whole numbers, so a decade of growth is this many units.
_PER_DECADE = 1000
_STEPS = [("D", "%Y-%m-%d"), ("2D", "%Y-%m-%d"), ("7D", "%Y-%m-%d"), ("14D", "%Y-%m-%d")]
_STEPS += [(f"{n}MS", "%b %Y") for n in (1, 3, 6)] + [
    (f"{n}YS", "%Y") for n in (1, 2, 5, 10, 20, 50)
]


def positions(index: pd.Index) -> Array:
    """Days for dates; otherwise the rows' own numbers."""
    if isinstance(index, pd.DatetimeIndex):
        return np.asarray((index - _EPOCH) / pd.Timedelta(days=1))
    return (
        np.asarray(index, dtype=float)
        if index.dtype.kind in "iu"
        else np.arange(len(index), dtype=float)
    )


def time_ruler(index: pd.Index, width: int) -> Axis:
    first, last = positions(index[[0, -1]] if index.dtype.kind in "iuM" else index)[[0, -1]]
    span = (first, last + (last - first) * 12 / width)
    if not isinstance(index, pd.DatetimeIndex):
        return Axis(span, "Row")
    for step, form in _STEPS:
        if step.endswith("D") and last - first > 200:
            continue
        years = int(step[:-2]) if step.endswith("YS") else 1
        start = (
            index[0].normalize()
            if step.endswith("D")
            else pd.Timestamp(index[0].year // years * years, 1, 1)
        )
        dates = pd.date_range(start, index[-1], freq=step)
        dates = dates[dates >= index[0]]
        if len(dates) <= width / (55 if form == "%Y" else 90):
            break
    return Axis(
        span,
        "",
        dict(zip(positions(dates).astype(int).tolist(), dates.strftime(form), strict=True)),
    )


def thinned(count: int) -> np.ndarray:
    """Rows enough to draw, with the first and the last."""
    return np.unique(np.linspace(0, count - 1, min(count, _MOST_POINTS)).round().astype(int))


def growth_ruler(low: float, high: float, is_log: bool) -> Axis:
    if not is_log:
        margin = max(high - low, 0.01)
        return Axis(
            (max(low - 0.25 * margin, -0.03 * margin), high + 0.25 * margin), "Value of 1 invested"
        )
    bottom, top = np.log10(low) - 0.05, np.log10(high) + 0.1
    digits = (
        (1,)
        if top - bottom > 3
        else (1, 2, 5)
        if top - bottom > 0.9
        else (1, 1.2, 1.5, 2, 3, 4, 5, 6, 8)
    )
    stride = int((top - bottom) // 8) + 1
    values = [
        digit * 10.0**power
        for power in range(int(bottom) - 1, int(top) + 1)
        if power % stride == 0
        for digit in digits
    ]
    labels = {
        round(_PER_DECADE * np.log10(v)): f"{v:g}" if v < 1e4 else f"{v:.0e}".replace("e+0", "e")
        for v in values
        if bottom <= np.log10(v) <= top
    }
    return Axis(
        (_PER_DECADE * bottom, _PER_DECADE * top), "Value of 1 invested (log scale)", labels
    )


def draw_growth(chart: Chart, index: pd.Index, growth: pd.DataFrame, is_log: bool) -> None:
    """`index` has one date more than `growth`: the one before, at which each value is 1."""
    x, lines, markers, tags = positions(index), [], [], []
    for name, values in growth.items():
        y = np.append(1.0, values.to_numpy())
        end = int((y == 0).argmax()) or len(y) - 1
        rows = thinned(end + 1)
        heights = _PER_DECADE * np.log10(np.maximum(y[rows], 1e-12)) if is_log else y[rows]
        lines.append(Stroke(x[rows], heights, look_of(str(name)).colour))
        markers.append(chart.marker(str(name), x[end], heights[-1]))
        is_off = not chart.contains(x[end], heights[-1])
        remark = (
            "lost everything" if y[end] == 0 else f"ends at {number(y[end], 2)}" if is_off else ""
        )
        tags.append(tag(str(name), is_off, remark))
    chart.draw("moving", lines + markers)
    chart.legend.value = "".join(tags)
