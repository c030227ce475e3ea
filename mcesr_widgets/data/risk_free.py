"""A series of risk-free rates, and its value in each of the data's periods."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from mcesr_widgets._errors import DataError
from mcesr_widgets._messages import Option
from mcesr_widgets._text import counted
from mcesr_widgets._units import period_name
from mcesr_widgets.data.dataset import Dataset, row_name
from mcesr_widgets.data.frequency import period_ends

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
    notes.append(f"{note}.")
    if missing := int(result.isna().sum()):
        notes.append(f"It does not cover {counted(missing, period_name(periods))} of the data.")
    return result.rename("risk_free")


def with_rate(data: Dataset, rate: RiskFree) -> Dataset:
    """The data with this risk-free rate in place of any that it had."""
    notes = [
        note
        for note in data.notes
        if not note.startswith(("The risk-free rate is", "It does not cover"))
    ]
    series = per_period(rate, data.returns.index, data.periods_per_year, notes)
    return replace(data, risk_free=series, notes=tuple(notes))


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
    if round(coarser) not in (52, 12, 4, 1):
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


def lookalikes(returns: pd.DataFrame, periods: float | None) -> list[str]:
    """Assets that behave like a bill: almost no risk beside the others, and almost no losses."""
    values = returns.to_numpy()
    suspects = np.flatnonzero((values < 0).sum(axis=0) < 0.3 * len(values))
    if len(values) < 12 or len(suspects) in (0, values.shape[1]):
        return []
    risk = values.std(axis=0)
    limit = min(np.median(risk) / 8, 0.015 / (periods or 12) ** 0.5)
    return [returns.columns[i] for i in suspects.tolist() if risk[i] < limit]
