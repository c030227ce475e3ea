"""Compounding to a longer period. A period that the data does not cover whole gets no figure."""

import numpy as np
import pandas as pd

from mcesr_widgets._errors import DataError
from mcesr_widgets._messages import Message
from mcesr_widgets._units import period_name
from mcesr_widgets.data.frequency import (
    FREQUENCIES,
    LONG_WEEKEND,
    frequency_name,
    long_gaps,
    neighbour,
    period_ends,
)
from mcesr_widgets.data.reading.meaning import Series

# An asset's last price may be this much older than its period's last row: its exchange's holiday.
_STALE = pd.Timedelta(days=LONG_WEEKEND)


def resampled(part: Series, name: str, notes: list[str]) -> Series:
    target, own, values = FREQUENCIES[name], part.periods_per_year, part.values
    if not isinstance(index := values.index, pd.DatetimeIndex):
        raise DataError(
            "Resampling needs dates, and the table has none. Add dates, or do not resample."
        )
    if frequency_name(own) == name:
        return part
    if own is not None and own < target:
        raise DataError(
            f"The data is {frequency_name(own)}, so it cannot be made {name}. Choose a longer period."
        )
    ends = period_ends(index, target)
    # Rows next to an end of the data, or to a hole in it, are the only ones that can cut a period short.
    holes = long_gaps(index, own or target)
    stops_short, starts_late = np.append(holes, True), np.append(True, holes)
    for cuts, way in ((stops_short, 1), (starts_late, -1)):
        for row in np.flatnonzero(cuts).tolist():
            cuts[row] = (
                period_ends(pd.DatetimeIndex([neighbour(index[row], own, way)]), target)[0]
                == ends[row]
            )
    if part.are_prices:
        last_rows = ~ends.duplicated(keep="last")
        is_fresh = np.asarray(index >= pd.Series(index).groupby(ends).transform("max") - _STALE)
        result = values[is_fresh].groupby(ends[is_fresh]).last()
        result.loc[stops_short[last_rows]] = np.nan
    else:
        result = (1 + values).groupby(ends).prod() - 1
        result = result.mask(values.isna().groupby(ends).any())
        result.loc[pd.Series(stops_short | starts_late).groupby(ends).any().to_numpy()] = np.nan
    notes.append(f"Resampled to {name} by compounding, over whole {period_name(target)}s only.")
    if own in (52, 26):
        words = f"Each {period_name(target)} ends with its last {period_name(own)}, which may be days early."
        notes.append(Message(words, kind="uneven periods"))
    return Series(result, part.are_prices, target)
