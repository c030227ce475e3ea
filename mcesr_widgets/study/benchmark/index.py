"""An index on the data's dates: what it covers, and how the strategies did against it."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from mcesr_widgets._errors import DataError
from mcesr_widgets._messages import (
    Caveat,
    Option,
)
from mcesr_widgets._text import counted
from mcesr_widgets._units import period_name
from mcesr_widgets.core.market import Array
from mcesr_widgets.data.frequency import LONG_WEEKEND
from mcesr_widgets.data.gaps import longest_run
from mcesr_widgets.data.rows import row_name
from mcesr_widgets.study.benchmark.matching import DAILY
from mcesr_widgets.study.span import LEAST_TEST

BENCHMARK = "Benchmark"


class Days(NamedTuple):
    """Where a daily index's calendar differs from the data's."""

    closed: pd.Index  # It has no return
    beyond: pd.Index  # Those of them that are before its first or after its last
    extra: pd.Index  # The data has none


@dataclass(frozen=True, eq=False)
class Benchmark:
    returns: pd.Series  # In each of the data's periods; NaN where it is unknown
    periods_per_year: float | None
    notes: tuple[str, ...]
    days: Days | None = None
    # Whether the data's returns are known to run from each of its dates to the next.
    is_beside_prices: bool = False

    def covered(self, rows: slice, may_shorten: bool) -> slice:
        """The rows of a test; with `may_shorten`, their longest stretch that the index covers."""
        dates, is_known = self.returns.index[rows], self.returns.notna().to_numpy()[rows]
        if is_known.all():
            return rows
        first, stop = longest_run(is_known)
        if may_shorten and stop - first >= LEAST_TEST:
            return slice(rows.start + first, rows.start + stop)
        lacking, known = dates[~is_known], self.returns.dropna().index
        remedy: tuple[Any, ...] = (", or set ", Option("benchmark_dates", True), ".")
        if stop - first < LEAST_TEST:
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
            words = (
                f"The benchmark has a return on {counted(len(extra), 'day')} that the data lacks, which "
                "counts towards the next."
            )
            dropped = " If those rows were dropped from the data, only the benchmark bears them: give prices."
            is_plain = self.is_beside_prices or (pd.DatetimeIndex(extra).day_of_week > 4).all()
            notes.append(words if is_plain else Caveat(words, dropped))
        return notes


def against_benchmark(returns: Array) -> dict[str, Array]:
    """Columns for a results table, from returns whose last column is the benchmark's."""
    active = returns - returns[:, -1:]
    error = np.where((returns > -1).all(axis=0), active.std(axis=0, ddof=1), np.nan)
    ratio = active.mean(axis=0) / np.where(error > 1e-14, error, np.nan)
    return {"tracking_error": error, "information_ratio": ratio}
