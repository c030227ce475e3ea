"""A series of risk-free rates, and its value in each of the data's periods."""

from dataclasses import dataclass

import pandas as pd

from mcesr_widgets._errors import DataError
from mcesr_widgets._messages import RATE_GAPS, RATE_SOURCE, Doubt, Message, Option
from mcesr_widgets._text import counted
from mcesr_widgets._units import period_name
from mcesr_widgets.data.frequency import (
    falls_inside,
    frequency_name,
    infer_periods_per_year,
    period_ends,
)
from mcesr_widgets.data.rows import as_dates, row_name

# A quote stands for this many days, which covers a weekend and a holiday of the bond market.
_QUOTE_DAYS = 4


@dataclass(frozen=True, eq=False)
class RiskFree:
    """Fractions: a year if `is_yearly`, and otherwise for each of the series' own periods."""

    values: pd.Series
    is_yearly: bool
    periods_per_year: float | None
    unit: str


def per_period(
    rate: RiskFree, index: pd.Index, periods: float | None, notes: list[str]
) -> pd.Series:
    """The risk-free return in each period of the data; NaN where the series has none."""
    values, name = rate.values, rate.values.name
    note = f"The risk-free rate is '{name}', read as {rate.unit.replace('/', ' a ')}"
    if not rate.is_yearly and rate.periods_per_year == periods and index.isin(values.index).all():
        result = values.reindex(index)
    elif periods is None or not (
        isinstance(index, pd.DatetimeIndex) and isinstance(values.index, pd.DatetimeIndex)
    ):
        if periods is None or not rate.is_yearly or not index.isin(values.index).all():
            raise DataError(
                f"The risk-free series '{name}' cannot be matched to the data. Give both with dates, "
                "and set ",
                Option("periods_per_year"),
                " if the dates are irregular.",
            )
        result = values.reindex(index) / periods
    else:
        result, how = _matched(rate, index, periods)
        note += how if len(index) != len(values) or periods <= 52 else ""
    if result.isna().all():
        raise DataError(
            f"The risk-free series '{name}' runs from {row_name(values.index[0])} to "
            f"{row_name(values.index[-1])}, and covers none of the data's dates. Give one that does."
        )
    notes.append(Message(f"{note}.", kind=RATE_SOURCE))
    return result.rename("risk_free")


def coverage_notes(rates: pd.Series, periods: float | None) -> list[str]:
    if not (missing := int(rates.isna().sum())):
        return []
    words = f"It does not cover {counted(missing, period_name(periods))} of the data."
    return [Message(words, kind=RATE_GAPS)]


def _matched(rate: RiskFree, index: pd.DatetimeIndex, periods: float) -> tuple[pd.Series, str]:
    values, own = rate.values, rate.periods_per_year or periods
    dates, period = pd.DatetimeIndex(values.index), period_name(periods)
    yearly = values if rate.is_yearly else values * own
    if min(own, periods) > 52:
        latest = yearly.reindex(index, method="ffill", tolerance=pd.Timedelta(days=_QUOTE_DAYS))
        return (
            latest / periods,
            f" and spread over {periods:g} days a year; a day with no quote has the one before",
        )
    coarser = min(own, periods)
    # The calendar's month would reach past a date in its middle, into the future.
    if round(coarser) not in (52, 12, 4, 1) or (own > 52 and falls_inside(index, periods)):
        starts = index.insert(0, index[0] - (index[1] - index[0]))
        means = yearly.groupby(starts.searchsorted(dates) - 1).mean().reindex(range(len(index)))
        return pd.Series(means.to_numpy() / periods, index), " and averaged over each period"
    groups = period_ends(dates, coarser)
    if own > periods and not rate.is_yearly:
        grouped = (1 + values).groupby(groups)
        by_period = (grouped.prod() - 1).where(
            grouped.count() >= (1 if own <= 12 else 0.6) * own / periods
        )
        how = f" and compounded over each {period}"
    else:
        by_period = yearly.groupby(groups).mean() / periods
        how = f"{f', averaged over each {period}' if own > periods else ''} and scaled to one {period}"
    return pd.Series(by_period.reindex(period_ends(index, coarser)).to_numpy(), index), how


def on_dates(
    rates: pd.Series, index: pd.Index, periods: float | None, notes: list[str]
) -> pd.Series:
    """A Series of risk-free returns, matched to some rows by calendar period."""
    if rates.index.equals(index):
        return rates.astype(float)
    rates = rates.astype(float).set_axis(as_dates(rates.index, []))
    if not rates.index.is_unique:
        raise DataError("risk_free must be a Series with the dates of the returns, each once.")
    rates, periods = rates.sort_index(), periods or infer_periods_per_year(index)
    own = infer_periods_per_year(rates.index) or periods
    is_same_frequency = frequency_name(own) == frequency_name(periods)
    matched = rates.reindex(index)
    is_dated = isinstance(index, pd.DatetimeIndex) and isinstance(rates.index, pd.DatetimeIndex)
    if is_dated and periods and rates.count() and not (is_same_frequency and matched.notna().all()):
        assert isinstance(index, pd.DatetimeIndex)
        own = periods if is_same_frequency else own
        matched, how = _matched(RiskFree(rates.dropna(), False, own, ""), index, periods)
        if not is_same_frequency:
            notes.append(
                f"The risk-free returns are {frequency_name(own)}. They were matched by date{how}."
            )
    if rates.count() and not matched.count():
        notes.append(
            Doubt(
                f"The risk-free series runs from {row_name(rates.index[0])} to "
                f"{row_name(rates.index[-1])}, and matches none of the returns' rows. Give both the "
                "same kind of dates."
            )
        )
    matched.name = rates.name
    return matched
