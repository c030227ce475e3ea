"""The index that a study measures its strategies against."""

import re
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from mcesr_widgets._errors import DataError, with_context
from mcesr_widgets._messages import (
    ByReader,
    Caveat,
    Doubt,
    Message,
    Option,
    as_message,
)
from mcesr_widgets._text import counted, label
from mcesr_widgets._units import period_name
from mcesr_widgets.core.market import Array, as_numbers
from mcesr_widgets.data.dataset import Dataset, as_dataset, past_of, with_gaps
from mcesr_widgets.data.doubts import standing_still
from mcesr_widgets.data.frequency import LONG_WEEKEND, frequency_name, long_gaps
from mcesr_widgets.data.gaps import longest_run
from mcesr_widgets.data.rows import row_name
from mcesr_widgets.data.tables import as_pandas, row_labels, type_name
from mcesr_widgets.study.matching import DAILY, Dated, fits_better, over_periods

BENCHMARK = "Benchmark"
_TOTAL_RETURN = re.compile(r"(?i:total.?return)|TRI?\b")


class _Days(NamedTuple):
    """Where a daily index's calendar differs from the data's."""

    closed: pd.Index  # It has no return
    beyond: pd.Index  # Those of them that are before its first or after its last
    extra: pd.Index  # The data has none


@dataclass(frozen=True, eq=False)
class Benchmark:
    returns: pd.Series  # In each of the data's periods; NaN where it is unknown
    periods_per_year: float | None
    notes: tuple[str, ...]
    days: _Days | None = None

    def covered(self, rows: slice, may_shorten: bool) -> slice:
        """The rows of a test; with `may_shorten`, their longest stretch that the index covers."""
        dates, is_known = self.returns.index[rows], self.returns.notna().to_numpy()[rows]
        if is_known.all():
            return rows
        first, stop = longest_run(is_known)
        if may_shorten and stop - first >= 3:
            return slice(rows.start + first, rows.start + stop)
        lacking, known = dates[~is_known], self.returns.dropna().index
        remedy: tuple[Any, ...] = (", or set ", Option("benchmark_dates", True), ".")
        if stop - first < 3:
            remedy = (".",)
            if len(known):
                span = f"{row_name(known[0])} to {row_name(known[-1])}"
                remedy = (
                    f". This one covers {span}; other test dates or another window may fit it.",
                )
        raise DataError(
            f"The benchmark has no return for {counted(len(lacking), period_name(self.periods_per_year))} "
            f"of the test, the first {row_name(lacking[0])} and the last {row_name(lacking[-1])}. Give one "
            "that covers them",
            *remedy,
        )

    def notes_for(self, dates: pd.Index) -> list[str]:
        """`dates` start with the one before the test."""
        notes = list(self.notes)
        if self.days is None:
            return notes
        closed, beyond, extra = (
            days[(days > dates[0]) & (days <= dates[-1])] for days in self.days
        )
        if len(closed):
            steps = np.busday_count(
                *(closed[cut].to_numpy("datetime64[D]") for cut in np.s_[:-1, 1:])
            )
            runs = np.split(np.arange(len(closed)), np.flatnonzero(steps > 1) + 1)
            longest = max(runs, key=len)
            words = (
                f"The benchmark has no return on {counted(len(closed), 'day')} of the test, taken as "
                "holidays of its exchange."
            )
            if len(longest) > LONG_WEEKEND:
                notes.append(
                    Caveat(
                        f"{words} {len(longest)} are in a row, from {row_name(closed[longest[0]])}: if "
                        "it traded then, its moves are missing."
                    )
                )
            elif (self.periods_per_year or 0) > DAILY:
                notes.append(words)
        if len(beyond := beyond[[(day.month, day.day) != (1, 1) for day in beyond]]):
            days = " and ".join(map(row_name, beyond))
            notes.append(
                Caveat(
                    f"The benchmark does not reach {days}. Unless that was a holiday, its move is missing."
                )
            )
        if len(extra):
            notes.append(
                f"The benchmark has a return on {counted(len(extra), 'day')} that the data lacks, which "
                "counts towards the next."
            )
        return notes


def given_benchmark(given: Any, table: Any, data: Dataset) -> Benchmark:
    """`table` is the data as it was given: an array's returns are in the order of its rows."""
    table, notes = as_pandas(table), list[str]()
    if isinstance(given, np.ndarray | list):
        labels = row_labels(table) if isinstance(table, pd.DataFrame) else data.returns.index
        if np.shape(given) != (len(labels),):
            raise DataError(
                f"The benchmark has no dates, so it needs {counted(len(labels), 'return')}. Give a Series."
            )
        given = pd.Series(given, labels)
        if isinstance(table, Dataset):
            # The reader has sorted the rows, and their first order is not known here.
            words = "The benchmark has no dates, and was taken as oldest first."
            values, average = (
                as_numbers(given, "The benchmark"),
                data.returns.mean(axis=1).to_numpy(),
            )
            if fits_better(values[::-1], values, average):
                raise DataError(
                    words, " But it follows the assets only in reverse. Give a Series with dates."
                )
            notes.append(words)
    elif isinstance(table, pd.DataFrame) and isinstance(given, pd.Series):
        given = given.set_axis(row_labels(table)) if given.index.equals(table.index) else given
    own = as_index(given)
    notes += _reading_notes(own)
    if isinstance(name := own.returns.columns[0], str):
        notes.insert(0, f"The benchmark is '{name}'.")
    return _matched(own, name, data, notes)


def _reading_notes(own: Dataset) -> list[str]:
    """What the reader said of an index that bears on a test against it."""
    notes: list[str] = []
    for note in map(as_message, own.notes):
        if note.kind == "excess returns":
            notes.append(
                Doubt(
                    "The benchmark looks like an excess return, which is too low by the risk-free "
                    "rate. Add that back."
                )
            )
        elif isinstance(note, Doubt) or note.kind == "jump":
            notes.append((Doubt if isinstance(note, Doubt) else Caveat)("The benchmark: ", note))
    # Even an "adjusted" close has no dividends if it is a price index's.
    if own.last_prices is not None and not _TOTAL_RETURN.search(label(own.returns.columns[0])):
        words = "If the benchmark's prices leave out dividends, as most indices' do, it is too easy to beat."
        notes.append(Caveat(words, kind="dividends"))
    return notes


def as_index(given: Any) -> Dataset:
    """One column of returns. It remembers the dates that it was given with no return."""
    given = as_pandas(given)
    if isinstance(given, Dataset) and not given.returns.shape[1]:
        raise DataError(
            f"{given.name} is an interest rate, which cannot be a benchmark. Add it to the data."
        )
    try:
        if not isinstance(given, pd.Series | pd.DataFrame | Dataset):
            raise DataError(f"It is a {type_name(given)}, with no dates. Give a Series of returns.")
        own = as_dataset(given) if isinstance(given, Dataset) else with_gaps(pd.DataFrame(given))
    except DataError as error:
        raise with_context("The benchmark: ", error) from None
    if own.returns.shape[1] != 1:
        raise DataError(f"The benchmark has {own.returns.shape[1]} columns. Give one of them.")
    return own


def column_benchmark(name: Any, whole: Dataset, data: Dataset) -> Benchmark:
    """A column of `whole`, whose other columns are `data`."""
    series, history = whole.returns[name], whole.history
    notes: list[str] = [f"The benchmark is '{label(name)}', which the strategies do not hold."]
    if lost := len(history.drop(columns=[name]).dropna()) - len(history.dropna()):
        period = period_name(whole.periods_per_year)
        if not whole.returns.isna().any(axis=None):
            remedy = ByReader(
                "give it as a Series", "leave it out of the assets", "give it as a file of its own"
            )
            notes.append(
                Message(
                    f"It shortens the data by {counted(lost, period)}; to keep them, ", remedy, "."
                )
            )
    if not series.hasnans:
        return Benchmark(series.reindex(data.returns.index), whole.periods_per_year, tuple(notes))
    return _matched(whole, name, data, notes)


def _matched(source: Dataset, name: Any, data: Dataset, notes: list[str]) -> Benchmark:
    series, finest, gaps = (
        source.returns[name].dropna(),
        source.periods_per_year,
        past_of(source).gaps,
    )
    blank = gaps.calendar(source.history).difference(series.index)
    index, periods = data.returns.index, data.periods_per_year
    if periods and finest and finest < periods / 1.5:
        raise DataError(
            f"The benchmark is {frequency_name(finest)}, and the data {frequency_name(periods)}. "
            "Resample the data to match, or give the index's daily figures."
        )
    for _, still in standing_still(series.to_frame(), finest):
        if (
            not isinstance(index, pd.DatetimeIndex)
            or not isinstance(still, pd.DatetimeIndex)
            or (still[0] <= index[-1] and still[-1] >= index[0])
        ):
            words = (
                f"The benchmark does not move from {row_name(still[0])} to {row_name(still[-1])}."
            )
            notes.append(Caveat(words, " If its price was filled in, leave those cells empty."))
    calendar = past_of(data).gaps.calendar(data.history)
    if not (
        finest
        and isinstance(calendar, pd.DatetimeIndex)
        and isinstance(series.index, pd.DatetimeIndex)
        and len(series) > 1
    ):
        return Benchmark(series.reindex(index), periods, tuple(notes))
    has_first_price = source.last_prices is not None or bool((blank < series.index[0]).any())
    if finest > DAILY:
        across = gaps.changes(source.returns[[name]].columns)
        series, blank = _without_holidays(series, blank, across, notes), blank[:0]
    dates = pd.DatetimeIndex(series.index)
    own = Dated(dates, dates.union(pd.DatetimeIndex(blank)), finest, has_first_price)
    wanted = Dated(pd.DatetimeIndex(index), calendar, periods)
    average = data.returns.mean(axis=1).to_numpy()
    returns = pd.Series(over_periods(series.to_numpy(), own, wanted, average, notes), index)
    if not own.is_daily:
        return Benchmark(returns, periods, tuple(notes))
    days, open_days = wanted.dates.normalize(), dates.normalize()
    if wanted.is_daily:
        closed, extra = days.difference(open_days), open_days.difference(calendar.normalize())
    else:
        closed, extra = pd.bdate_range(days[0], days[-1]).difference(open_days), days[:0]
    beyond = closed[(closed < open_days[0]) | (closed > open_days[-1])]
    return Benchmark(returns, periods, tuple(notes), _Days(closed, beyond, extra))


def _without_holidays(
    series: pd.Series, blank: pd.Index, across: pd.DataFrame | None, notes: list[str]
) -> pd.Series:
    """A daily index, in which the first return after a blank day is that since its last price."""
    if across is not None:
        whole = series.combine_first(across.iloc[:, 0])
        is_far = np.append(True, long_gaps(pd.DatetimeIndex(whole.index), 252))
        return whole[~is_far | whole.index.isin(series.index)]
    inner = blank[(blank > series.index[0]) & (blank < series.index[-1])]
    inner = inner[pd.DatetimeIndex(inner).day_of_week < 5]
    # One missing price makes two missing returns, and the move across them is lost.
    if (is_second := np.diff(series.index.searchsorted(inner)) == 0).any():
        words = (
            f"The benchmark has no return on several days in a row, first from "
            f"{row_name(inner[int(is_second.argmax())])}, and any move on those days is missing. If it has "
            "prices, give those"
        )
        notes.append(Doubt(words, ByReader(", read with mcesr_widgets.load", command=""), "."))
    return series


def against_benchmark(returns: Array) -> dict[str, Array]:
    """Columns for a results table, from returns whose last column is the benchmark's."""
    active = returns - returns[:, -1:]
    error = np.where((returns > -1).all(axis=0), active.std(axis=0, ddof=1), np.nan)
    ratio = active.mean(axis=0) / np.where(error > 1e-14, error, np.nan)
    return {"tracking_error": error, "information_ratio": ratio}
