"""What assets gained or lost in the periods for which they have no return. A holding bears it."""

import numpy as np
import pandas as pd

from mcesr_widgets.data.frequency import period_ends
from mcesr_widgets.data.quotes import Quotes


def price_changes(prices: pd.DataFrame, finals: Quotes) -> pd.DataFrame:
    """From the last price before a gap to the first after it, on the dates that end one.

    `finals` are the very last prices, which fall within a period if an asset stops in its middle.
    """
    is_gap = np.isnan(prices.to_numpy())
    part = prices.loc[:, is_gap.any(axis=0)].copy()
    if not part.shape[1]:
        return part[:0]
    is_gap, is_dated = part.isna().to_numpy(), isinstance(part.index, pd.DatetimeIndex)
    ends_gap = np.zeros_like(is_gap)
    ends_gap[1:] = is_gap[:-1] & ~is_gap[1:]
    for column in np.flatnonzero(is_gap[-1] & ~is_gap.all(axis=0) & is_dated).tolist():
        last, final = np.flatnonzero(~is_gap[:, column])[-1], finals.get(part.columns[column])
        if final is not None and final.price != part.iloc[last, column]:
            row = max(last + 1, part.index.searchsorted(pd.Timestamp(final.date)))
            if row < len(part):
                part.iloc[row, column], ends_gap[row, column] = final.price, True
    return (part / part.ffill().shift() - 1).where(ends_gap).dropna(how="all")


def part_periods(
    finer: pd.DataFrame, resampled: pd.DataFrame, periods: float | None
) -> pd.DataFrame:
    """The returns that there are, compounded, in each period that resampling left without one."""
    ends = period_ends(pd.DatetimeIndex(finer.index), periods or 252)
    partial = ((1 + finer).groupby(ends).prod(min_count=1) - 1).reindex(resampled.index)
    return partial.where(resampled.isna() & resampled.notna().cummax()).dropna(how="all")
