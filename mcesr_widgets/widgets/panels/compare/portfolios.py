"""The portfolios side by side: their figures, and their weights as bars."""

import ipywidgets as ipw
import numpy as np

from mcesr_widgets.core.market import Array
from mcesr_widgets.core.portfolio import weight_array
from mcesr_widgets.core.strategies import STRATEGIES
from mcesr_widgets.report.units import number, share
from mcesr_widgets.widgets.panels.base.panel import Panel
from mcesr_widgets.widgets.state.snapshot import Snapshot
from mcesr_widgets.widgets.ui.looks import css_colour, look_of
from mcesr_widgets.widgets.ui.markup import (
    Markup,
    asset_names,
    heading,
    hint,
    table,
    tag,
    with_unit,
)
from mcesr_widgets.widgets.ui.parts import make

_LISTED_ASSETS = 15


class Portfolios(Panel):
    """A table of GMV, TP, MSR, MCESR and 1/N, and their weights."""

    def _build(self) -> list[ipw.Widget]:
        self._tables = make(ipw.HTML)
        return [self._tables]

    def _draw(self, snapshot: Snapshot) -> None:
        if snapshot.efficient is None:
            self._tables.value = hint(
                "There are no portfolios to show. The message above says why."
            )
            return
        notes = "".join(
            map(hint, [*_absences(snapshot), *snapshot.remarks, *snapshot.efficient.notes])
        )
        ranges = hint(summary) if (summary := snapshot.bootstrap_summary) else ""
        figures = heading("Figures") + _figures(snapshot) + notes
        weights = heading("Weights, % of the portfolio") + _weights(snapshot) + ranges
        # Many columns, or whiskers, need the whole width.
        kind = (
            "mcesr-rows"
            if ranges or len(snapshot.portfolios) > len(STRATEGIES)
            else "mcesr-columns"
        )
        self._tables.value = (
            f'<div class="{kind}"><section>{figures}</section><section>{weights}</section></div>'
        )


def _absences(snapshot: Snapshot) -> list[str]:
    notes = [
        "Efficiency is a portfolio's Sharpe ratio as a share of the best one at the same rate. "
        "Cross-efficiency is its mean over the interval. Gross exposure is long plus short positions."
    ]
    if snapshot.efficient and not snapshot.efficient.constraints.allow(
        weight_array(snapshot.portfolios["1/N"])
    ):
        notes.append("1/N breaks the limits in force, and is shown for comparison.")
    if "TP" not in snapshot.portfolios:
        notes.append("There is no TP, because the rate limit is not above 0.")
    if "MSR" not in snapshot.portfolios:
        notes.append("There is no MSR, because r_max is not below the rate limit.")
    return notes


def _figures(snapshot: Snapshot) -> str:
    units = snapshot.units
    header = [
        "Portfolio",
        with_unit("Return", units.label),
        with_unit("Risk", units.label),
        with_unit("Cross-efficiency", "%"),
        with_unit("Lowest efficiency", "%"),
        with_unit("Gross exposure", "%"),
    ]
    rows = [
        [
            tag(name),
            number(each.expected_return * units.rate, units.decimals),
            number(each.risk * units.risk, 2),
            share(each.cross_efficiency, 2).rstrip("%"),
            share(each.lowest_efficiency, 2).rstrip("%"),
            number(100 * each.gross_exposure, 0),
        ]
        for name, each in snapshot.portfolios.items()
    ]
    return table(header, rows, "mcesr-figures")


def _weights(snapshot: Snapshot) -> str:
    """The largest holdings in the assets' own order, so that rows stay put; the rest in one row."""
    names = list(snapshot.portfolios)
    weights = np.column_stack([weight_array(each) for each in snapshot.portfolios.values()])
    sizes = np.abs(weights)
    # Each portfolio's largest holdings count alike, however leveraged it is.
    importance = (sizes / sizes.sum(axis=0)).max(axis=1)
    count = len(weights) if len(weights) <= _LISTED_ASSETS + 1 else _LISTED_ASSETS
    listed = np.sort(np.argsort(-importance, kind="stable")[:count])
    shown = weights[listed]
    lows, highs = np.minimum(shown.min(axis=0), 0), np.maximum(shown.max(axis=0), 0)
    ranges = {}
    if snapshot.bootstrap is not None:
        ranges["MCESR"], place = (
            snapshot.bootstrap.table[["low", "high"]].to_numpy()[listed],
            names.index("MCESR"),
        )
        lows[place], highs[place] = (
            min(lows[place], ranges["MCESR"].min()),
            max(highs[place], ranges["MCESR"].max()),
        )
    # One scale for all, but a wildly leveraged portfolio would flatten the rest, and gets its own.
    tame = highs - lows <= 4 * np.median(highs - lows)
    lows[tame], highs[tame] = lows[tame].min(), highs[tame].max()
    columns = [
        _bars(name, shown[:, i], lows[i], highs[i], ranges.get(name))
        for i, name in enumerate(names)
    ]
    rows: list[list[object]] = [
        list(cells)
        for cells in zip(asset_names(snapshot.model.assets[listed]), *columns, strict=True)
    ]
    if count < len(weights):
        rest = weights.sum(axis=0) - shown.sum(axis=0)
        rows.append(
            [
                f"{len(weights) - count:,} others",
                *(Markup(f"<div>{number(100 * w, 1)}</div>") for w in rest),
            ]
        )
    return table(["Asset", *map(tag, names)], rows, "mcesr-weights")


def _bars(name: str, weights: Array, low: float, high: float, ranges: Array | None) -> list[Markup]:
    colour, span = css_colour(look_of(name).colour), (high - low) or 1.0

    def stretch(start: float, end: float) -> str:
        return f"left:{(start - low) / span:.1%};width:{(end - start) / span:.1%}"

    whiskers = [""] * len(weights)
    if ranges is not None:
        whiskers = [
            f'<span><u title="{share(a)} to {share(b)}" style="{stretch(a, b)}"></u></span>'
            * bool(a or b)
            for a, b in ranges.tolist()
        ]
    cells = []
    for weight, whisker in zip(weights.tolist(), whiskers, strict=True):
        # A background, because the browser takes far longer over a positioned box for each bar.
        start, end = (min(weight, 0) - low) / span, (max(weight, 0) - low) / span
        bar = f"linear-gradient(90deg,#0000 {start:.1%},{colour} 0 {end:.1%},#0000 0)"
        cells.append(
            f'<div style="background-image:{bar}">{whisker}{number(100 * weight, 1)}</div>'
            if weight
            else f"<div>{whisker}0</div>"
        )
    return list(map(Markup, cells))
