"""The portfolios side by side, as HTML: their figures, and their weights as bars."""

from html import escape

import numpy as np

from mcesr_widgets._text import label
from mcesr_widgets.core.market import Array
from mcesr_widgets.core.portfolio import weight_array
from mcesr_widgets.report.charts.style import look_of
from mcesr_widgets.report.html.markup import (
    Markup,
    asset_names,
    bar,
    button,
    hint,
    length_class,
    table,
    tag,
    with_unit,
)
from mcesr_widgets.report.tables import sharpe_at_best_rate
from mcesr_widgets.report.units import number, share
from mcesr_widgets.report.view import View
from mcesr_widgets.study.results import Bootstrap

_LISTED_ASSETS = 15
# A weight that rounds to 0.0%.
_UNSEEN = 0.0005


def figures_html(view: View) -> str:
    units = view.units
    header = [
        "Portfolio",
        with_unit("Return", units.label),
        with_unit("Risk", units.label),
        with_unit("Sharpe ratio", "at r*"),
        with_unit("Efficiency", "on average, %"),
        with_unit("Efficiency", "at worst, %"),
        with_unit("Gross exposure", "%"),
    ]
    if (turnover := view.efficient.constraints.turnover) is not None:
        header.append(with_unit("Traded", "% of the money"))
    averages = {each.name: each for each in view.efficient.constraints.averages.values()}
    header += [with_unit(name, "on average") for name in averages]
    rows = []
    for name, each in view.portfolios.items():
        sharpe = sharpe_at_best_rate(each, view.portfolios)
        rows.append(
            [
                tag(name),
                number(each.expected_return * units.rate, units.decimals),
                number(each.risk * units.risk, 2),
                number(None if sharpe is None else sharpe * units.sharpe, 2),
                share(each.cross_efficiency, 2).rstrip("%"),
                share(each.lowest_efficiency, 2).rstrip("%"),
                number(100 * each.gross_exposure, 0),
                *([number(100 * turnover.of(weight_array(each)), 1)] if turnover else []),
                *(f"{average.of(weight_array(each)):z.4g}" for average in averages.values()),
            ]
        )
    return table(header, rows, "mcesr-figures")


def weights_html(view: View, lists_all: bool, can_expand: bool = True) -> str:
    """The largest holdings in the assets' own order, so that rows stay put; the rest in one row."""
    names = list(view.portfolios)
    weights = np.column_stack([weight_array(each) for each in view.portfolios.values()])
    sizes, is_long = np.abs(weights), len(weights) > _LISTED_ASSETS + 1
    # Each portfolio's largest holdings count alike, however leveraged it is.
    importance = (sizes / sizes.sum(axis=0)).max(axis=1)
    count = _LISTED_ASSETS if is_long and not lists_all else len(weights)
    listed = np.sort(np.argsort(-importance, kind="stable")[:count])
    shown = weights[listed]
    lows, highs = np.minimum(shown.min(axis=0), 0), np.maximum(shown.max(axis=0), 0)
    # One scale for all, but a wildly leveraged portfolio would flatten the rest, and gets its own.
    tame = highs - lows <= 4 * np.median(highs - lows)
    lows[tame], highs[tame] = lows[tame].min(), highs[tame].max()
    columns = [_bars(name, shown[:, i], lows[i], highs[i]) for i, name in enumerate(names)]
    if can_expand:
        assets = asset_names(view.assets[listed], view.assets)
    else:
        assets = [Markup(escape(label(asset))) for asset in view.assets[listed]]
    rows: list[list[object]] = [list(cells) for cells in zip(assets, *columns, strict=True)]
    if count < len(weights):
        rest = weights.sum(axis=0) - shown.sum(axis=0)
        others = button(f"{len(weights) - count:,} others", "expand", expanded=False)
        rows.append([others, *(Markup(f"<div>{number(100 * w, 1)}</div>") for w in rest)])
    elif is_long and can_expand:
        rows.append([button("Fewer", "expand", expanded=True), *[""] * len(names)])
    return table(
        ["Asset", *map(tag, names)],
        rows,
        f"mcesr-weights {length_class(view.assets[listed])}",
    )


def _bars(name: str, weights: Array, low: float, high: float) -> list[Markup]:
    pen = look_of(name).colour
    return [
        Markup(f'<div style="{bar(weight, low, high, pen)}">{number(100 * weight, 1)}</div>')
        if weight
        else Markup("<div>0</div>")
        for weight in weights.tolist()
    ]


def ranges_html(view: View, result: Bootstrap) -> str:
    """The MCESR's weights as bars, each with a whisker for the middle 90% of the resamples."""
    assert view.best is not None
    weights, ends = weight_array(view.best), result.table[["low", "high"]].to_numpy()
    sizes = np.abs(np.column_stack([weights, ends])).max(axis=1)
    sizes[sizes < _UNSEEN] = 0
    listed = np.argsort(-sizes, kind="stable")[: min(_LISTED_ASSETS, np.count_nonzero(sizes))]
    low, high = min(ends.min(), weights.min(), 0), max(ends.max(), weights.max())
    assets, rows = view.assets[listed], []
    for name, asset, place in zip(
        asset_names(assets, view.assets), assets, listed.tolist(), strict=True
    ):
        (least, most), pen = ends[place].tolist(), view.background.colours.of(asset)
        stretch = (
            f"left:{(least - low) / (high - low):.1%};width:{(most - least) / (high - low):.1%}"
        )
        whisker = (
            f'<div style="{bar(weights[place], low, high, pen)}"><u style="{stretch}"></u></div>'
        )
        rows.append(
            [name, share(weights[place]), Markup(whisker), f"{share(least)} to {share(most)}"]
        )
    first, _, last = result.rate_range
    words = [
        f"In the middle 90% of {len(result.rates):,} resamples, r* runs from "
        f"{view.units.percent(first)} to {view.units.rate_text(last)}.",
        *result.notes[1:],
    ]
    if len(listed) < np.count_nonzero(sizes):
        words.append(f"These are the {len(listed)} largest holdings; the download has all.")
    header = ["Asset", "Weight", Markup('<span class="mcesr-unseen">Chart</span>'), "Middle 90%"]
    return table(header, rows, "mcesr-ranges") + hint(" ".join(words))
