"""How often a series is observed."""

import numpy as np
import pandas as pd

# The usual gap between dates, in days, for each number of periods a year.
_GAPS = {
    252: (0.9, 4),
    52: (5, 9),
    26: (13, 15),
    12: (26, 35),
    4: (85, 97),
    2: (175, 190),
    1: (355, 375),
}
# Two days in seven fall on a weekend; an exchange that opens on Sundays has one in five.
_EVERY_DAY = 0.95


def infer_periods_per_year(index: pd.Index) -> int | None:
    """12 for monthly dates, and so on; None without dates or without a usual gap."""
    if isinstance(index, pd.PeriodIndex):
        index = index.to_timestamp()
    if not isinstance(index, pd.DatetimeIndex) or len(index) < 2:
        return None
    gaps = gaps_in_days(index)
    for periods, (shortest, longest) in _GAPS.items():
        if np.mean((gaps >= shortest) & (gaps <= longest)) > 0.6:
            trades_every_day = len(gaps) >= 7 and np.mean(gaps < 1.5) > _EVERY_DAY
            return 365 if periods == 252 and trades_every_day else periods
    return None


def gaps_in_days(index: pd.DatetimeIndex) -> np.ndarray:
    """The time from each date to the next."""
    return np.diff(index.tz_localize(None).to_numpy()) / np.timedelta64(1, "D")
