"""What a history's returns alone do not say about its gaps."""

from dataclasses import dataclass

import numpy as np
import pandas as pd


@dataclass(frozen=True, eq=False)
class Gaps:
    # The periods in which no asset has a return, and which the history therefore has no row for.
    blank: pd.Index | None = None
    # (some dates, some assets): the change in a price across a gap, on the date that ends the gap;
    # and over the part of its last period in which an asset still traded.
    across: pd.DataFrame | None = None

    @classmethod
    def of(cls, history: pd.DataFrame, across: pd.DataFrame | None = None) -> "Gaps":
        return cls(None, across).with_blanks_of(history)

    def with_blanks_of(self, history: pd.DataFrame) -> "Gaps":
        blank = history.index[np.isnan(history.to_numpy()).all(axis=1)]
        if not len(blank) or not isinstance(blank, pd.DatetimeIndex):
            return self
        return Gaps(blank if self.blank is None else self.blank.union(blank), self.across)

    def calendar(self, history: pd.DataFrame) -> pd.Index:
        """The end of every period that the source had."""
        return history.index if self.blank is None else history.index.union(self.blank)

    def changes(self, assets: pd.Index) -> pd.DataFrame | None:
        if self.across is None:
            return None
        found = self.across.reindex(columns=assets).dropna(how="all")
        return found if len(found) else None


def runs(flags: np.ndarray) -> list[list[int]]:
    """The first position and the stop of each stretch of True."""
    return np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2).tolist()


def longest_run(flags: np.ndarray) -> list[int]:
    return max(runs(flags), key=lambda run: run[1] - run[0], default=[0, 0])
