"""Strategies over time: growth, drawdown and weights. An index has one date more than the results."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from mcesr_widgets._units import period_name
from mcesr_widgets.core.market import Array
from mcesr_widgets.data.dataset import Dataset
from mcesr_widgets.report.charts.drawing import Drawing
from mcesr_widgets.report.charts.labels import HEIGHT, text_width
from mcesr_widgets.report.charts.marks import Label, Picture, Stroke, band, line_key
from mcesr_widgets.report.charts.plot import Axis, Margin, Plot, Size
from mcesr_widgets.report.charts.stack import Stack, stack_span
from mcesr_widgets.report.charts.style import look_of
from mcesr_widgets.report.charts.time_axis import (
    growth_axis,
    positions,
    thinned,
    time_axis,
)
from mcesr_widgets.report.view import AssetColours, main_assets

# There is room on the right for the lines' names, and none is needed for the word "date".
_MARGIN = Margin(right=84, bottom=26)
# A log scale has no zero.
_RUINED = 1e-12
_ALL_OFF = "Every line is switched off. Switch one on above."


def growth_picture(
    title: str,
    index: pd.Index,
    growth: pd.DataFrame,
    size: Size,
    *,
    is_log: bool,
    fitted: pd.DataFrame | None = None,
) -> Picture | str:
    """The axis fits every line; or an earlier growth, `fitted`, to hold still during a drag."""
    if not growth.shape[1]:
        return _ALL_OFF
    steady = (growth if fitted is None else fitted).to_numpy()
    low, high = min(steady.min(), 1), max(steady.max(), 1)
    y = growth_axis(max(low, 0.1) if is_log else low, high, is_log)
    values = _from_one(growth)
    heights = np.maximum(values, _RUINED) if is_log else values
    return _lines(
        title, _plot(index, y, size, _margin_for(growth)), index, growth.columns, heights, values
    )


def drawdown_picture(
    index: pd.Index,
    growth: pd.DataFrame,
    size: Size,
    *,
    mark: str,
    fitted: pd.DataFrame | None = None,
) -> Picture | str:
    if not growth.shape[1]:
        return _ALL_OFF
    values, falls = _from_one(growth), _falls(growth)
    steady = falls if fitted is None else _falls(fitted)
    depth = min(max(-1.15 * steady.min(), 1), 103)
    plot = _plot(index, Axis((-depth, depth / 15), "% below the peak"), size, _margin_for(growth))
    return _lines(
        f"Drawdown: the fall from the last peak{mark}", plot, index, growth.columns, falls, values
    )


def weights_picture(
    name: str,
    index: pd.Index,
    weights: pd.DataFrame,
    size: Size,
    *,
    colours: AssetColours,
    mark: str,
) -> Picture | str:
    """`weights` has a row for some of the dates, and NaN after a strategy is ruined."""
    weights = weights.dropna()
    if len(weights) < 2:
        return f"{name} has weights on fewer than two dates, so there is nothing to draw."
    rows = thinned(len(weights))
    values = weights.to_numpy()[rows]
    main = main_assets(values)
    colours.assign(list(weights.columns[main]))
    gross = np.abs(values).sum(axis=1)
    # A few wild dates would flatten all the others.
    span = stack_span(values[gross <= 1.5 * np.quantile(gross, 0.8)])
    plot = _plot(index, Axis(span, "Weight, %"), size)
    x = positions(index)[index.get_indexer(weights.index[rows])]
    stack, drawing = (
        Stack(plot, x, values, list(weights.columns), main, colours, "clear"),
        Drawing(plot),
    )
    stack.write_names(drawing)
    return Picture(
        f"Weights of {name}{mark}", plot, (), [*stack.strokes, *drawing.marks], stack.keys()
    )


def time_line_picture(title: str, data: Dataset, periods: Sequence[slice], size: Size) -> Picture:
    """The returns of 1/N over all dates, with a hold-out's two periods shaded."""
    index = data.returns.index
    x, returns = positions(index), 100 * data.returns.to_numpy().mean(axis=1)
    reach = 1.1 * np.abs(returns).max() or 1.0
    plot = _plot(index, Axis((-reach, reach), "1/N, %"), size, Margin(bottom=26))
    rows = np.union1d(thinned(len(x)), np.argsort(np.abs(returns))[-200:])
    bands = [
        band(plot, x[max(period.start - 1, 0)], x[period.stop - 1], fill)
        for period, fill in zip(periods, ("band", "trial"), strict=False)
    ]
    keys = [
        line_key("band", "Estimation"),
        line_key("trial", "Test"),
        line_key("history", f"Return of 1/N, % a {period_name(data.periods_per_year)}"),
    ]
    return Picture(title, plot, [*bands, Stroke(x[rows], returns[rows], "history")], keys=keys)


def _margin_for(growth: pd.DataFrame) -> Margin:
    return _MARGIN._replace(
        right=max(_MARGIN.right, *(round(text_width(f"{n} ✕")) + 12 for n in growth))
    )


def _from_one(growth: pd.DataFrame) -> Array:
    return np.vstack([np.ones(growth.shape[1]), growth.to_numpy()])


def _falls(growth: pd.DataFrame) -> Array:
    values = _from_one(growth)
    return 100 * (values / np.maximum.accumulate(values) - 1)


def _plot(index: pd.Index, y: Axis, size: Size, margin: Margin = _MARGIN) -> Plot:
    x = time_axis(index, max(size[0] - margin.left - margin.right, 50))
    return Plot(x, y, size, margin._replace(bottom=42) if x.label else margin)


def _lines(
    title: str, plot: Plot, index: pd.Index, names: pd.Index, heights: Array, values: Array
) -> Picture:
    """A line for each strategy, with its shape at its end and its name in the margin."""
    x, drawing, lines, ends = positions(index), Drawing(plot), [], []
    for column, name in enumerate(names):
        last = int((values[:, column] == 0).argmax()) or len(values) - 1
        extremes = [heights[: last + 1, column].argmin(), heights[: last + 1, column].argmax()]
        rows = np.union1d(thinned(last + 1), extremes)
        lines.append(Stroke(x[rows], heights[rows, column], look_of(name).colour, name=name))
        drawing.marker(name, x[last], heights[last, column])
        text = name if values[last, column] else f"{name} ✕"
        end = heights[last, column]
        ends.append((drawing.spot(x[last], end)[1], -end, name, text))
    # Lines that have left the chart share a spot, and go by their values.
    ends.sort()
    downs = _spread([down for down, *_ in ends], plot.height)
    for down, (own, _, name, text) in zip(downs, ends, strict=True):
        edge = plot.values_at(plot.width, own)
        drawing.add(Label(text, *edge, look_of(name).colour, (10, round(down - own)), "start"))
    return Picture(title, plot, (), [*lines, *drawing.marks])


def _spread(downs: list[float], lowest: float) -> list[float]:
    """Ascending positions, moved just enough to stand a line apart."""
    steps = (HEIGHT + 1) * np.arange(len(downs))
    pushed = np.maximum.accumulate(np.subtract(downs, steps))
    return (np.minimum(pushed, lowest - steps[-1]) + steps).tolist()
