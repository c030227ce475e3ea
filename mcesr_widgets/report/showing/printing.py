"""Results as people read them: yearly, in percent and under plain headings, as text or as HTML."""

from collections.abc import Sequence
from dataclasses import dataclass
from html import escape
from typing import Any
from unicodedata import combining, east_asian_width

import pandas as pd

from mcesr_widgets._messages import is_caveat
from mcesr_widgets._text import counted, label
from mcesr_widgets.core.efficient_set import EfficientSet
from mcesr_widgets.core.portfolio import Portfolio, averages_of
from mcesr_widgets.report import studies
from mcesr_widgets.report.tables import MOST_LISTED, full_name, largest_weights
from mcesr_widgets.report.units import Units, number, share
from mcesr_widgets.study.results import Bootstrap, span_of

Rows = Sequence[Sequence[str]]

_COLUMNS = 80


@dataclass(frozen=True)
class Printed:
    """`facts` are pairs of a name and words. `table` has figures, under its first row."""

    title: str
    facts: Rows = ()
    table: Rows = ()
    notes: Sequence[str] = ()

    @property
    def _caveats(self) -> list[str]:
        return [note for note in self.notes if is_caveat(note)]

    @property
    def _remarks(self) -> list[str]:
        return [note for note in self.notes if not is_caveat(note)]

    def text(self) -> str:
        lead = [self.title, *self._caveats, *_aligned(self.facts, are_figures=False)]
        blocks = [lead, *_within_a_page(self.table), self._remarks]
        return "\n\n".join("\n".join(lines) for lines in blocks if lines)

    def html(self) -> str:
        lead = "".join(f"<p><b>{escape(each)}</b></p>" for each in [self.title, *self._caveats])
        facts = "".join(_html_row(row, "td", "left") for row in self.facts)
        head = "".join(_html_row(row, "th", "right") for row in self.table[:1])
        body = "".join(_html_row(row, "td", "right") for row in self.table[1:])
        parts = [facts, head and f"<thead>{head}</thead><tbody>{body}</tbody>"]
        tables = "".join(f'<table style="margin:0">{each}</table>' for each in parts if each)
        return (
            f'<div class="tex2jax_ignore mathjax_ignore">{lead}<div style="display:flex;flex-wrap:wrap;'
            f'align-items:flex-start;gap:8px 32px;margin-bottom:8px">{tables}</div>'
            f"{''.join(f'<p>{escape(note)}</p>' for note in self._remarks)}</div>"
        )


def _html_row(row: Sequence[str], tag: str, side: str) -> str:
    cells = "".join(f'<{tag} style="text-align:{side}">{escape(each)}</{tag}>' for each in row[1:])
    return f'<tr><th style="text-align:left">{escape(row[0])}</th>{cells}</tr>'


def _within_a_page(table: Rows) -> list[list[str]]:
    """A table that is too wide for a terminal or a PDF goes on below, in halves."""
    lines = _aligned(table, are_figures=True)
    if not lines or len(table[0]) <= 4 or max(map(_width, lines)) <= _COLUMNS:
        return [lines]
    middle = len(table[0]) // 2 + 1
    halves = [row[:middle] for row in table], [[row[0], *row[middle:]] for row in table]
    return [block for half in halves for block in _within_a_page(half)]


def _aligned(rows: Rows, are_figures: bool) -> list[str]:
    widths = [max(map(_width, column)) for column in zip(*rows, strict=True)]
    lines = []
    for row in rows:
        gaps = [" " * (width - _width(cell)) for cell, width in zip(row, widths, strict=True)]
        cells = [
            gap + cell if place and are_figures else cell + gap
            for place, (cell, gap) in enumerate(zip(row, gaps, strict=True))
        ]
        lines.append(f"  {'  '.join(cells)}".rstrip().replace("−", "-"))
    return lines


def _width(text: str) -> int:
    """A terminal gives a Chinese or Japanese character two columns."""
    return sum(1 + (east_asian_width(each) in "WF") for each in text if not combining(each))


def _sharpe(portfolio: Portfolio, units: Units) -> str:
    ratio = portfolio.sharpe_ratio() * units.sharpe
    rate = units.percent(portfolio.rate) if portfolio.rate else "0"
    return f"{number(ratio, 2)} a {units.period}, over a rate of {rate}"


def of_portfolio(portfolio: Portfolio, is_mix: bool, loan_rate: float | None) -> Printed:
    units = Units.of(portfolio.periods_per_year)
    facts = [
        ("Expected return", units.rate_text(portfolio.expected_return)),
        ("Risk", units.risk_text(portfolio.risk)),
    ]
    if portfolio.risk:
        facts.append(("Sharpe ratio", _sharpe(portfolio, units)))
    if portfolio.interval is not None:
        low, high = portfolio.interval
        facts.append(("Rates", f"{units.percent(low)} to {units.rate_text(high)}"))
    if portfolio.rate is not None:
        facts.append(("Cash earns" if is_mix else "Tangent at", units.rate_text(portfolio.rate)))
    if loan_rate is not None:
        facts.append(("The loan costs", units.rate_text(loan_rate)))
    if portfolio.weights.min() < 0:
        facts.append(("Long plus short", f"{share(portfolio.gross_exposure, 0)} of the money"))
    if portfolio.turnover is not None:
        facts.append(("Purchases plus sales", f"{share(portfolio.turnover, 2)} of the money"))
    facts += [(f"Average {name}", f"{each:z.5g}") for name, each in averages_of(portfolio).items()]
    scores = {
        "Cross-efficiency": portfolio.cross_efficiency,
        "Lowest efficiency": portfolio.lowest_efficiency,
        "Gap to the best": portfolio.gap,
    }
    facts += [(name, share(score, 2)) for name, score in scores.items() if score is not None]
    weights = [(name, share(weight, 2)) for name, weight in largest_weights(portfolio)]
    title = full_name(portfolio) + " portfolio" * (not is_mix and portfolio.gap is None)
    return Printed(title, facts, [("Asset", "Weight"), *weights], portfolio.notes)


def of_frontier(efficient: EfficientSet) -> Printed:
    units, rates = Units.of(efficient.rates.periods_per_year), efficient.rates
    lowest, limit = efficient.min_variance, units.limit_percent(rates.highest())
    facts = [
        ("Least risk", units.risk_text(lowest.risk)),
        ("Its expected return", units.rate_text(lowest.expected_return)),
    ]
    if rates.admits(0.0):
        facts.append(("Best Sharpe ratio", _sharpe(efficient.tangent("TP", 0.0), units)))
    facts.append(("Rate limit", f"{limit} a {units.period} (rounded down), {rates.reason}"))
    limits, count = efficient.constraints, len(efficient.market.assets)
    lower, upper = limits.lower[:count], limits.upper[:count]
    is_long_only = not lower.any() and upper.min() >= 1 and not (limits.has_rows or limits.turnover)
    way = "with" if lower.min() < 0 else "without"
    title = f"Efficient frontier of {counted(count, 'asset')}, {way} short sales"
    if not (is_long_only or limits.is_budget_only):
        title += ", under limits on the weights"
    return Printed(title, facts, notes=efficient.notes)


def of_study(result: Any) -> Printed:
    return _of_bootstrap(result) if isinstance(result, Bootstrap) else _of_test(result)


def _of_test(result: studies.Tested) -> Printed:
    """A column for each portfolio, since they are fewer than the figures."""
    span, table = span_of(result), result.table
    rows = [["", *map(str, table.index)]]
    for figure in studies.figures_of(result, Units.of(span.periods_per_year)):
        values = table[figure.key].astype(float) * figure.scale
        if values.notna().any():
            cells = (number(value, figure.decimals) for value in values)
            rows.append([f"{figure.title} ({figure.unit})", *cells])
    lead, *notes = result.notes
    return Printed(lead, table=rows, notes=[*studies.ruins(result), *notes])


def _of_bootstrap(result: Bootstrap) -> Printed:
    ranges = held_ranges(result)
    rows = [
        [label(asset), *map(share, values)]
        for asset, values in zip(ranges.index, ranges.to_numpy().tolist(), strict=True)
    ]
    notes = list(result.notes)
    if rest := len(result.table) - len(ranges):
        notes.append(
            f"Not listed, as smaller or never held: {counted(rest, 'asset')}. Its table has all."
        )
    head = ["Asset", "Low (5%)", "Median", "High (95%)"]
    return Printed("The MCESR's weights over the resamples", table=[head, *rows], notes=notes)


def held_ranges(result: Bootstrap) -> pd.DataFrame:
    """The rows of the assets that the resamples hold most of, the largest median first."""
    sizes = result.table.abs().max(axis=1).reset_index(drop=True)
    rows = result.table.iloc[sizes[sizes > 0].nlargest(MOST_LISTED).index]
    return rows.sort_values(["median", "high"], ascending=False)
