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
from mcesr_widgets.data.reading.by_asset.table import (
    FOOTNOTE_MARKS,
    AssetTable,
    asset_table,
    counts_rows,
    require_every_asset,
)
from mcesr_widgets.data.reading.cells import vocabulary
from mcesr_widgets.data.reading.formats.opening import blaming
from mcesr_widgets.data.reading.formats.sources import Source
from mcesr_widgets.data.reading.markets import headings

_CHANCE = re.compile(
    r"(?i)^(?:p|w|weights?|weighting)(?:\W+s)?\W*$|\b(?:chance|prob|likelihood|wahrsch|kans\b|odds)"
)
_NO_RETURN = re.compile(
    r"(?i)volatil|\bvol\b|\bst(?:andar)?d?\.? ?dev|\bsd\b|\brisk\W*$|variance|σ|sigma|sharpe|correl|tracking|"
    r"\bweights?\b|allocation|duration|\bbeta\b|drawdown|dividend|^yield|\bytm\b|\bspread\b|\brange\b|"
    r"^change\b|\bdiff|\bvs\b|expense|^fees?\b|\bter\b|\bratio\b|\bscore\b|\brating\b|market cap|"
    r"^delta\b|^Δ|^horizon|^(?:last )?price\b|^p/?[eb]\b"
)
# These say when the forecasts come out, and not what period they are for.
_SCHEDULE = re.compile(
    r"(?i)(?:updat|review|publish|revis|issu)\w*\W+\w+ly\b|"
    r"\w+ly\W+(?:\w+ )?(?:update|review|outlook|report|edition)"
)
_PER_PERIOD = re.compile(r"(?i)(?:\bper |\ba |/ ?)(?:year|annum|quarter|month|week|day)\b")
_HEADED_CHANCE = re.compile(r"(?i)[(\[:,=] ?(?:p\w*\W{1,3})?(\d[\d.]* ?%?)")
_SUMMARY = re.compile(r"(?i)(?:average|avg|mean|median|min|max|m(?:in|ax)imum|consensus)\W*")
_SCENARIO = re.compile(r"(?i)(?:high|low|tail)\w*\W+(?:risk|vol)")
# As a yearly fraction, no typical forecast is above the first. Few are below the second.
_SURELY_PERCENT, _LOW = 0.5, 0.0125
# Yearly returns that are doubted, and refused; and how many times the typical one is a slip.
_TINY, _HIGH, _ABSURD, _OUTLIER = 0.002, 0.3, 10, 5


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
        chances = _chances(table, columns, notes)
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
    notes += _size_doubts(table, {name: means[name] * (periods[name] or 1) for name in means})
    notes += table.left_out()
    return ForecastTable(forecasts, chances, tuple(notes))


def _forecast_columns(table: AssetTable, notes: list[str]) -> dict[str, int]:
    places = [place for place in range(len(table.headings)) if not counts_rows(table, place)]
    kept = [place for place in places if _is_forecast(table, place)]
    # After the forecasts that it sums up, an average would count them twice.
    while (
        len(kept) > 2
        and _SUMMARY.fullmatch(table.headings[kept[-1]])
        and not _has_chance(table, kept[-1])
    ):
        kept.pop()
    others = [table.headings[place] for place in places if place not in kept]
    if not kept:
        raise DataError(f"No column has expected returns, only {name_list(others)}. Add one.")
    columns: dict[str, int] = {}
    for place in kept:
        if (name := table.headings[place] or f"Forecast {len(columns) + 1}") in columns:
            raise DataError(f"More than one forecast is called '{name}'. Give each its own name.")
        columns[name] = place
    notes.append(f"The forecasts are {name_list(columns, most=12)}.")
    if others:
        notes.append(
            f"Left out {name_list(others)}, which no forecast would be called. To keep one, rename it."
        )
    return columns


def _has_chance(table: AssetTable, place: int) -> bool:
    """The line of chances may end in their total."""
    cells = [row[place] for name, row in table.others.items() if _CHANCE.search(name)]
    return bool(cells) and (size := table.parsed(cells)[0][0]) > 0 and size not in (1, 100)


def _is_forecast(table: AssetTable, place: int) -> bool:
    heading = table.headings[place]
    is_other = _NO_RETURN.search(heading) and not _SCENARIO.search(heading)
    is_chances = _CHANCE.search(heading) and not _HEADED_CHANCE.search(heading)
    return not (is_other or is_chances) or _has_chance(table, place)


def _chances(
    table: AssetTable, columns: dict[str, int], notes: list[str]
) -> dict[str, float] | None:
    """From a line of their own, or from headings such as "Boom (25%)"."""

    def parsed(cells: list[str]) -> np.ndarray | None:
        values, has_sign, is_text = table.parsed(cells)
        is_sound = not is_text.any() and (values >= 0).all() and len(set(has_sign[values != 0])) < 2
        return values if is_sound else None

    def is_whole(values: np.ndarray | None) -> bool:
        return (
            values is not None and len(values) > 1 and min(abs(values.sum() / [1, 100] - 1)) < 0.011
        )

    lines = {name: parsed([row[p] for p in columns.values()]) for name, row in table.others.items()}
    if (line := next((name for name in lines if _CHANCE.search(name)), None)) is not None:
        if (values := lines[line]) is None:
            raise DataError(
                f"'{line}' must have a number of 0 or more for each forecast, all in one unit."
            )
        if "%" in "".join(table.others.pop(line)) and len(values) > 1 and not is_whole(values):
            notes.append(Doubt(f"The chances sum to {values.sum():g}%, and were scaled to 100%."))
        return dict(zip(columns, values.tolist(), strict=True))
    headed = [match[1] for name in columns if (match := _HEADED_CHANCE.search(name))]
    if len(headed) == len(columns) and is_whole(values := parsed(headed)) and values is not None:
        notes.append("The chances are those in the headings.")
        return dict(zip(columns, values.tolist(), strict=True))
    for name in [name for name, values in lines.items() if is_whole(values)][:1]:
        notes.append(
            Doubt(f"If '{name}' has the forecasts' chances, call it 'Chance'. They are equal now.")
        )
    return None


def _periods(table: AssetTable, place: int) -> int | None:
    """How many of the forecast's periods make a year, if its heading or the title says."""
    heading, title = (_SCHEDULE.sub(" ", each) for each in (table.headings[place], table.title))
    stated = headings.periods_in(heading) or headings.periods_in(
        " ".join(_PER_PERIOD.findall(title))
    )
    return next(iter(stated or headings.periods_in_title(title)), None)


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
        if headings.BASIS_POINTS.search(words) and not has_sign.any():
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
        if vocabulary.says_cumulative(f"{name} {table.title}"):
            raise DataError(f"The figures of '{name}' are cumulative. Give the return in a year.")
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


def _size_doubts(table: AssetTable, yearly: dict[str, np.ndarray]) -> list[str]:
    sizes = np.nan_to_num(np.abs([*yearly.values()]))
    if (typical := float(np.median(sizes))) > _HIGH or 0 < typical < _TINY:
        return [
            Doubt(
                f"A typical forecast is {100 * typical:.3g}% a year. Check the unit and the period."
            )
        ]
    forecast, asset = divmod(int(sizes.argmax()), sizes.shape[1])
    if sizes.max() <= max(_HIGH, _OUTLIER * typical):
        return []
    words = (
        f" {sizes.max():.0%} a year under '{list(yearly)[forecast]}', far from the rest. Check it."
    )
    return [Doubt(Names([list(table.cells)[asset]]), " has", words)]


def _kind_doubts(table: AssetTable, columns: dict[str, int]) -> list[str]:
    kinds = {
        "compound returns, which are below the arithmetic means that the method needs by about half "
        "the variance": headings.is_compound,
        "excess returns, but were taken to include the risk-free rate": headings.is_excess,
        "real returns, so the interval should be of real rates too": lambda words: bool(
            re.search(r"(?i)\breal\b(?! (?:estate|assets))", words)
        ),
    }
    doubts: list[str] = []
    for words, is_kind in kinds.items():
        names = [
            name
            for name in columns
            if is_kind(f"{name} {table.title} {table.footer * (name[-1] in FOOTNOTE_MARKS)}")
        ]
        doubts += [Doubt(f"The figures of {name_list(names)} seem to be {words}.")] * bool(names)
    return doubts
