"""An index's return over each of the data's own periods, from one price date to the next."""

from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd

from mcesr_widgets._errors import DataError
from mcesr_widgets._messages import Caveat, Doubt
from mcesr_widgets._units import period_name
from mcesr_widgets.core.market import Array
from mcesr_widgets.data.frequency import (
    LONG_WEEKEND,
    frequency_name,
    long_gaps,
    neighbour,
    period_ends,
)
from mcesr_widgets.data.rows import row_name

# Periods a year from which a series counts as daily.
DAILY = 200
_DAY = np.timedelta64(1, "D")
# Two series share their dates if this many of them coincide; holidays account for the rest.
_MOSTLY = 0.7
_LEAST_TO_CORRELATE = 20


class Dated(NamedTuple):
    """The dates of some returns. The `calendar` also has those of the periods that they skip."""

    dates: pd.DatetimeIndex
    calendar: pd.DatetimeIndex
    periods_per_year: float | None
    # Whether the first return starts from a known price, so that no holiday can explain a late start.
    has_first_price: bool = False

    @property
    def is_daily(self) -> bool:
        return (self.periods_per_year or 0) > DAILY

    def readings(self) -> tuple[bool, ...]:
        """Whether a date may stand for the period that it begins, as Yahoo's do; the likelier first."""
        periods = round(self.periods_per_year or 0)
        if periods in (12, 4, 1) and (self.dates.day <= 1 + LONG_WEEKEND).mean() > _MOSTLY:
            return True, False
        if periods == 52 and self.dates.day_of_week.isin([6, 0]).mean() > _MOSTLY:
            return False, True
        return (False,)

    def periods(self, begins: bool) -> tuple[np.ndarray, np.ndarray]:
        """The moments at which each return starts and ends."""
        calendar, periods = self.calendar, self.periods_per_year
        if begins:
            assert periods is not None
            calendar = period_ends(calendar + pd.Timedelta(days=int(periods == 52)), periods)
        elif calendar.normalize().is_unique:
            calendar = calendar.normalize()
        ends = calendar.to_numpy().astype("datetime64[s]")
        starts = np.roll(ends, 1)
        after_gaps = 1 + np.flatnonzero(long_gaps(calendar, periods)) if periods else np.arange(0)
        for row in [0, *after_gaps]:
            starts[row] = neighbour(calendar[row], periods, -1).to_datetime64()
        rows = self.calendar.get_indexer(self.dates)
        return starts[rows], ends[rows]


class _Match(NamedTuple):
    returns: Array
    share_exact: float
    begins: tuple[bool, bool]


def over_periods(
    returns: Array, own: Dated, data: Dated, average: Array, notes: list[str]
) -> Array:
    """NaN where the index does not cover a period.

    `average` is the assets' mean return, which the index follows if the dates are read rightly.
    """
    found = (
        _Match(
            *_compounded(returns, own, own.periods(second), data.periods(first)), (first, second)
        )
        for first, second in product(data.readings(), own.readings())
    )
    # Months may end a few days apart; weeks may not.
    is_strict = (own.periods_per_year or 0) > 12
    usable = [each for each in found if each.share_exact >= (_MOSTLY if is_strict else 0)]
    if not usable:
        raise DataError(
            f"The benchmark is {frequency_name(own.periods_per_year)}, and its dates, such as "
            f"{own.dates[-1]:%A %Y-%m-%d}, are not the data's, such as {data.dates[-1]:%A %Y-%m-%d}. So it "
            "cannot be measured over the same periods. Give its daily figures, or those on the data's dates."
        )
    best = usable[0]
    for other in usable[1:]:
        best = other if fits_better(other.returns, best.returns, average) else best
    notes += _how_matched(best, own, data)
    shifted = [np.roll(best.returns, way) for way in (-1, 1)]
    if own.is_daily and not data.is_daily:
        starts, ends = data.periods(best.begins[0])
        shifted += [
            _compounded(returns, own, own.periods(False), (starts + days, ends + days))[0]
            for days in np.arange(-LONG_WEEKEND, LONG_WEEKEND + 1) * _DAY
        ]
    if any(fits_better(each, best.returns, average) for each in shifted):
        words = (
            "The benchmark follows the assets far more closely if its dates are shifted, so the tracking "
            "error may be too high. Check that each file dates a return by the day on which it ends."
        )
        notes.append(Doubt(words, kind="shifted benchmark"))
    return best.returns


def _compounded(
    returns: Array,
    own: Dated,
    given: tuple[np.ndarray, np.ndarray],
    wanted: tuple[np.ndarray, np.ndarray],
) -> tuple[Array, float]:
    """And the share of the wanted dates on which the index has a price; below 0 if most have none near."""
    starts, ends = given
    # Each return has a price at both ends. A hole lies between one's end and the next one's start.
    moments = np.column_stack([starts, ends]).ravel()
    growth = np.cumprod(1 + returns)
    levels = np.column_stack([np.append(1, growth[:-1]), growth]).ravel()
    is_hole = np.column_stack([starts > np.roll(ends, 1), np.zeros(len(ends), dtype=bool)]).ravel()
    holes, bounds = np.cumsum(is_hole), np.array(wanted)
    before = np.maximum(np.searchsorted(moments, bounds, side="right") - 1, 0)
    after = np.minimum(before + 1, len(moments) - 1)
    is_inside = (bounds >= moments[0]) & (bounds <= moments[-1])
    if own.is_daily:
        # The last price stands while the exchange is closed. Past either end, one day may be a holiday.
        places = before
        holidays = (bounds > moments[-1]) | ((bounds < moments[0]) & (not own.has_first_price))
        is_known = (is_inside & ~is_hole[after]) | (_weekdays(bounds, moments[places]) <= holidays)
        share_exact = 1.0
    else:
        places = np.where(moments[after] - bounds < bounds - moments[before], after, before)
        is_known = np.abs(moments[places] - bounds) <= LONG_WEEKEND * _DAY
        is_exact = _weekdays(bounds, moments[places]) == 0
        is_inside &= is_known | ~is_hole[after]
        share_exact = 1.0
        if is_inside.any():
            share_exact = (
                is_exact[is_inside].mean() if is_known[is_inside].mean() > _MOSTLY else -1.0
            )
    first, last = places
    is_covered = is_known.all(axis=0) & (holes[first] == holes[last])
    return np.where(is_covered, levels[last] / levels[first] - 1, np.nan), share_exact


def _weekdays(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """How many closes lie between two moments."""
    days = [each.astype("datetime64[D]") + _DAY for each in (first, second)]
    return np.busday_count(np.minimum(*days), np.maximum(*days))


def fits_better(other: Array, present: Array, average: Array) -> bool:
    """Whether `other` correlates with the assets more, by three standard errors of Fisher's z."""
    table = np.array([average, other, present])
    table = table[:, ~np.isnan(table).any(axis=0)]
    if (count := table.shape[1]) < _LEAST_TO_CORRELATE or not table.std(axis=1).all():
        return False
    new, old = np.arctanh(np.corrcoef(table)[0, 1:].clip(0, 0.9999))
    return bool(new - old > max(3 * (2 / count) ** 0.5, 0.2))


def _how_matched(match: _Match, own: Dated, data: Dated) -> list[str]:
    notes: list[str] = []
    # Where both are dated alike, it makes no difference.
    if any(match.begins) and not (all(match.begins) and own.dates.isin(data.dates).any()):
        notes += (
            f"Each date of the {whose}, such as {row_name(dated.dates[-1])}, was taken to stand for the "
            f"{period_name(dated.periods_per_year)} that it begins."
            for whose, dated, begins in zip(
                ("data", "benchmark"), (data, own), match.begins, strict=True
            )
            if begins
        )
    if match.begins[1] and not match.begins[0]:
        notes.append(
            "The benchmark's figures must be closes, not averages, and its last period complete."
        )
    if (own.periods_per_year or 0) > 1.5 * (data.periods_per_year or 0):
        period = period_name(data.periods_per_year)
        how = f"over each {period}" if match.begins[0] else "from each date of the data to the next"
        notes.append(f"The benchmark was compounded {how}.")
    if match.share_exact < _MOSTLY:
        words = (
            f"The benchmark's dates are up to {LONG_WEEKEND} days from the data's, which adds to the "
            "tracking error. Its daily figures would match exactly."
        )
        notes.append(Caveat(words))
    return notes
