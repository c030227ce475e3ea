"""Several forecasts of the assets' returns, a column for each, and perhaps a line of their chances."""

import re
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from mcesr_widgets._errors import DataError
from mcesr_widgets._memory import memory_guard
from mcesr_widgets._messages import Doubt, Names, Option
from mcesr_widgets._text import name_list
from mcesr_widgets._units import as_typed, period_name
from mcesr_widgets.data.reading.by_asset.table import AssetTable, asset_table, require_every_asset
from mcesr_widgets.data.reading.cells import vocabulary
from mcesr_widgets.data.reading.formats.opening import blaming
from mcesr_widgets.data.reading.formats.sources import Source
from mcesr_widgets.data.reading.markets import headings

_CHANCE = re.compile(r"(?i)^(?:p|w|weights?|weighting)(?:\W+s)?\W*$|\b(?:chance|prob|likelihood)")
_NO_RETURN = re.compile(
    r"(?i)volatil|\bvol\b|\bst(?:andar)?d?\.? ?dev|\bsd\b|\brisk\W*$|variance|sharpe|correl|\bweights?\b|"
    r"allocation|duration|\bbeta\b|drawdown|\brank\b|^(?:no\.?|#|id)$"
)
_SCENARIO = re.compile(r"(?i)(?:high|low|tail)\w*\W+(?:risk|vol)")
_BASIS_POINTS = re.compile(r"(?i)\bbps?\b|basis points")
# As a yearly fraction, no typical forecast is above the first. Few are below the second.
_SURELY_PERCENT, _LOW = 0.5, 0.0125
_ABSURD = 10


class ForecastTable(NamedTuple):
    """By forecast and asset, as text per period, which is taken at its word."""

    forecasts: dict[str, dict[Any, str]]
    chances: dict[str, float] | None
    notes: tuple[str, ...]


@memory_guard("reading these forecasts")
def read_forecasts(
    source: Source, assets: pd.Index, periods_per_year: float | None, needed: Any = None
) -> ForecastTable:
    """Each forecast must have a figure for the assets that are `needed`; by default all."""
    notes: list[str] = []
    needed = assets if needed is None else needed
    with blaming(source):
        table = asset_table(source, assets, notes)
        columns = _forecast_columns(table, notes)
        chances = _chances(table, columns)
        require_every_asset(table, table.cells, needed)
        periods = {name: _periods(table, place) for name, place in columns.items()}
        means = _as_fractions(table, columns, periods, notes)
        forecasts = {}
        for name, values in means.items():
            if periods[name] and not periods_per_year:
                raise DataError(
                    f"The forecasts are for a {period_name(periods[name])}, but the data's frequency is "
                    "unknown. Set ",
                    Option("periods_per_year"),
                    ".",
                )
            rates = values * (periods[name] or 1) / (periods_per_year or 1)
            known = {
                a: r for a, r in zip(table.cells, rates.tolist(), strict=True) if not np.isnan(r)
            }
            if blank := [asset for asset in needed if asset not in known]:
                raise DataError(
                    f"'{name}' has no figure for ",
                    Names(blank),
                    ". Fill it in, or leave out that forecast or that asset.",
                )
            forecasts[name] = as_typed(known)
    notes += _period_notes(means, periods, periods_per_year) + _kind_doubts(table, columns)
    if table.others:
        notes.append(f"Left out {name_list(table.others)}, which no asset is called.")
    return ForecastTable(forecasts, chances, tuple(notes))


def _forecast_columns(table: AssetTable, notes: list[str]) -> dict[str, int]:
    others = [h for h in table.headings if _NO_RETURN.search(h) and not _SCENARIO.search(h)]
    columns: dict[str, int] = {}
    for place, heading in enumerate(table.headings):
        if heading in others or _CHANCE.search(heading) or _counts_rows(table, place):
            others += [heading] * bool(heading and heading not in others)
        elif (name := heading or f"Forecast {len(columns) + 1}") in columns:
            raise DataError(f"More than one forecast is called '{name}'. Give each its own name.")
        else:
            columns[name] = place
    if not columns:
        raise DataError(f"No column has expected returns, only {name_list(others)}. Add one.")
    if others:
        notes.append(f"Left out {name_list(others)}, as no forecasts of returns.")
    return columns


def _counts_rows(table: AssetTable, place: int) -> bool:
    """As pandas and R write before the names."""
    cells = [row[place] for row in table.cells.values()]
    counts = ([str(first + k) for k in range(len(cells))] for first in (0, 1))
    return place == 0 and not table.headings[0] and any(table.headings) and cells in counts


def _chances(table: AssetTable, columns: dict[str, int]) -> dict[str, float] | None:
    if (line := next((name for name in table.others if _CHANCE.search(name)), None)) is None:
        return None
    cells = table.others.pop(line)
    values, has_sign, is_text = table.parsed([cells[place] for place in columns.values()])
    if is_text.any() or not (values >= 0).all() or len(set(has_sign[values != 0])) > 1:
        raise DataError(
            f"'{line}' must have a number of 0 or more for each forecast, all in one unit."
        )
    return dict(zip(columns, values.tolist(), strict=True))


def _periods(table: AssetTable, place: int) -> int | None:
    """How many of the forecast's periods make a year, if its heading or the title says."""
    if headed := headings.periods_in(table.headings[place]):
        return headed[0]
    return next(iter(headings.periods_in_title(table.title)), None)


def _as_fractions(
    table: AssetTable, columns: dict[str, int], periods: dict[str, int | None], notes: list[str]
) -> dict[str, np.ndarray]:
    """A sign or a heading outranks the figures' size. Those with neither must all be in one unit."""
    means, sizes = {}, {}
    for name, place in columns.items():
        values, has_sign = table.figures(place)
        words, is_bare = f"{name} {table.title}", ~has_sign & (np.nan_to_num(values) != 0)
        size = float(np.nanmedian(np.abs(values))) * (periods[name] or 1)
        # A workbook's 7% is 0.07, whatever its heading says.
        says_percent = vocabulary.says_percent(words) and not (
            table.hides_percent_signs and size <= _SURELY_PERCENT
        )
        if has_sign.any() and is_bare.any() and not says_percent:
            asset = list(table.cells)[int(is_bare.argmax())]
            raise DataError(f"In '{name}', ", Names([asset]), " lacks the percent sign. Add it.")
        if _BASIS_POINTS.search(words) and not has_sign.any():
            means[name] = values / 10_000
        elif has_sign.any() or says_percent:
            means[name] = values / 100
        else:
            means[name], sizes[name] = values, size
    large = [name for name, size in sizes.items() if size > _SURELY_PERCENT]
    if large and (small := [name for name in sizes if name not in large and sizes[name]]):
        raise DataError(
            f"{name_list(large)} seems to be in percent, and {name_list(small)} in fractions. Write "
            "each figure with a percent sign."
        )
    if sizes:
        unit = "percent, so 7 is 7%" if large else "fractions, so 0.07 is 7%"
        notes.append(f"Figures with no sign were taken as {unit}.")
    means |= {name: means[name] / 100 for name in large}
    for name, values in means.items():
        if (size := float(np.nanmax(np.abs(values)))) * (periods[name] or 1) > _ABSURD:
            raise DataError(
                f"'{name}' has a return of {size:,.0%}. If it is no forecast, take it out."
            )
    return means


def _period_notes(
    means: dict[str, np.ndarray], periods: dict[str, int | None], periods_per_year: float | None
) -> list[str]:
    notes: list[str] = []
    for count in dict.fromkeys(periods.values()):
        names = [name for name in periods if periods[name] == count]
        subject = "The forecasts were" if len(names) == len(periods) else f"{name_list(names)}:"
        period = period_name(count or (1 if periods_per_year else None))
        words = f"{subject} taken as returns for a {period}."
        typical = np.nanmedian(np.abs([means[name] for name in names]))
        if count is None and (periods_per_year or 1) > 1 and typical < _LOW:
            own = period_name(periods_per_year)
            words = Doubt(
                f"{words} A typical one is only {typical:.2%}. If they are for a {own}, write "
                f"'per {own}' above the names."
            )
        notes.append(words)
    return notes


def _kind_doubts(table: AssetTable, columns: dict[str, int]) -> list[str]:
    kinds = {
        "compound returns, which are below the arithmetic means that the method needs by about half "
        "the variance": headings.is_compound,
        "excess returns, but were taken to include the risk-free rate": headings.is_excess,
        "real returns, so the interval should be of real rates too": lambda words: bool(
            re.search(r"(?i)\breal\b(?! (?:estate|assets))", words)
        ),
    }
    return [
        Doubt(f"The figures of {name_list(names)} seem to be {words}.")
        for words, is_kind in kinds.items()
        if (names := [name for name in columns if is_kind(name) or is_kind(table.title)])
    ]
