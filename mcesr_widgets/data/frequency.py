"""How often a series is observed."""

from typing import NamedTuple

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
# Days: exchanges close for up to this long, as for the Lunar New Year.
_LONGEST_CLOSURE = 12
# Days: a price may be this far from the start or the end of its period.
LONG_WEEKEND = 4
_NEW_YEAR = {(12, 31), (1, 1)}
# So many gaps in a row make a frequency of their own.
_LEAST_RUN = 4
_CALENDAR = {52: "W", 12: "M", 4: "Q", 1: "Y"}
FREQUENCIES = {"daily": 252, "weekly": 52, "monthly": 12, "quarterly": 4, "yearly": 1}
_ADJECTIVES: dict[float, str] = {periods: name for name, periods in FREQUENCIES.items()}
_ADJECTIVES[365] = "daily"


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


def long_gaps(index: pd.DatetimeIndex, periods_per_year: float) -> np.ndarray:
    """For each date but the first, whether at least one whole period is missing before it."""
    longest = {252: _LONGEST_CLOSURE, 365: 1.5}.get(
        round(periods_per_year), 1.65 * 365 / periods_per_year
    )
    return gaps_in_days(index) > longest


def neighbour(date: pd.Timestamp, periods_per_year: float | None, way: int) -> pd.Timestamp:
    """The date on which the next observation would be; the previous one if `way` is -1."""
    if periods_per_year in (12, 4, 2, 1):
        moved = date + pd.DateOffset(months=way * round(12 / periods_per_year))
        return (
            moved + pd.offsets.MonthEnd(0)
            if date.days_in_month - date.day <= LONG_WEEKEND
            else moved
        )
    if periods_per_year in (252, None):
        date += pd.offsets.BDay(way)
        return date + pd.offsets.BDay(way) if (date.month, date.day) in _NEW_YEAR else date
    return date + pd.Timedelta(days=way * round(365 / periods_per_year))


def period_ends(index: pd.DatetimeIndex, periods_per_year: float) -> pd.DatetimeIndex:
    """The last day of the calendar period that each date is in; for a week, its Friday."""
    if (code := _CALENDAR.get(round(periods_per_year))) is None:
        return index.normalize()
    ends = index.to_period(code).to_timestamp(how="end").normalize().as_unit(index.unit)
    return pd.DatetimeIndex(ends - pd.Timedelta(days=2 if code == "W" else 0), name=index.name)


def falls_inside(index: pd.DatetimeIndex, periods_per_year: float) -> bool:
    """Whether dates are in the middle of the calendar's weeks or months, and so cannot stand for them."""
    if periods_per_year == 52:
        return bool(index.day_of_week.isin([1, 2, 3]).mean() > 0.8)
    return bool(((index.day > 7) & (index.day < 24)).mean() > 0.8)


def frequency_name(periods_per_year: float | None) -> str:
    if periods_per_year is None:
        return "of unknown frequency"
    return _ADJECTIVES.get(periods_per_year, f"{periods_per_year:g} times a year")


class Stretch(NamedTuple):
    """Rows at one end of a series, whose frequency is not the `main` one."""

    rows: slice
    periods_per_year: int
    main: int


def other_frequency(index: pd.DatetimeIndex) -> Stretch | None:
    """The shorter part of a history that changes its frequency once, as from monthly to daily."""
    if len(index) < 2 * _LEAST_RUN + 1:
        return None
    gaps = gaps_in_days(index)
    early, late = (
        infer_periods_per_year(ends) for ends in (index[: _LEAST_RUN + 1], index[-_LEAST_RUN - 1 :])
    )
    if not early or not late or frequency_name(early) == frequency_name(late):
        return None
    is_late = (gaps >= _GAPS[late][0]) & (gaps <= _GAPS[late][1])
    # The cut that leaves the most gaps on their own side.
    cut = int(np.cumsum(np.where(is_late, -1, 1)).argmax()) + 1
    before, after = (infer_periods_per_year(part) for part in (index[: cut + 1], index[cut:]))
    if not before or not after or frequency_name(before) == frequency_name(after):
        return None
    if cut > len(index) / 2:
        return Stretch(slice(cut + int(gaps[cut - 1] >= _GAPS[early][0]), None), after, before)
    return Stretch(slice(0, cut), before, after)
