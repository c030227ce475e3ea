"""A series of risk-free rates: its unit, and its value in each of the data's periods."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from mcesr_widgets._errors import DataError
from mcesr_widgets._text import counted
from mcesr_widgets._units import period_name
from mcesr_widgets.data import vocabulary
from mcesr_widgets.data.dataset import Dataset, row_name
from mcesr_widgets.data.frequency import infer_periods_per_year, period_ends
from mcesr_widgets.data.options import CHOICES

# Yearly rates that a risk-free series can plausibly peak between.
_LOWEST_PEAK, _HIGHEST_PEAK = 0.002, 0.25
# A quote stands for this many days, which covers a weekend and a holiday of the bond market.
_QUOTE_DAYS = 4


@dataclass(frozen=True, eq=False)
class RiskFree:
    """Fractions: a year if `is_yearly`, and otherwise for each of the series' own periods."""

    values: pd.Series
    is_yearly: bool
    periods_per_year: float | None
    unit: str


def read_rate(
    values: pd.Series, periods: float | None, in_percent: bool | None, unit: str | None
) -> RiskFree:
    """`in_percent` is what the rest of its table is in, where that is known."""
    values = values.dropna()
    periods = infer_periods_per_year(values.index) or periods
    unit = unit or _unit(values, periods, in_percent)
    scale = 100 if unit.startswith("percent") else 1
    return RiskFree(values / scale, unit.endswith("year"), periods, unit)


def _unit(values: pd.Series, periods: float | None, in_percent: bool | None) -> str:
    peak, yearly = float(values.abs().max()), periods or 12
    as_yearly = {
        "fraction/period": peak * yearly,
        "percent/period": peak * yearly / 100,
        "fraction/year": peak,
        "percent/year": peak / 100,
    }
    if vocabulary.is_quoted_rate_name(str(values.name)):
        # Quotes have two or three decimals in percent, and so at least four as fractions.
        if peak > _HIGHEST_PEAK or np.allclose(values, values.round(3), rtol=0, atol=1e-12):
            return "percent/year"
    elif in_percent is not None:
        like_its_table = "percent/period" if in_percent else "fraction/period"
        if as_yearly[like_its_table] < _HIGHEST_PEAK:
            return like_its_table
    fitting = [unit for unit, rate in as_yearly.items() if _LOWEST_PEAK < rate < _HIGHEST_PEAK]
    if yearly == 1:
        fitting = [unit for unit in fitting if unit.endswith("year")]
    # Fractions per period are this package's own unit, so they win where they are plausible.
    if as_yearly["fraction/period"] < _HIGHEST_PEAK / 1.25 and not vocabulary.is_quoted_rate_name(
        str(values.name)
    ):
        return "fraction/period"
    if len(fitting) == 1:
        return fitting[0]
    raise DataError(
        f"The risk-free series '{values.name}' goes up to {peak:g}, which does not show its unit. Set "
        f"risk_free_unit to {' or '.join(map(repr, fitting or CHOICES['risk_free_unit']))}."
    )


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
                "and set periods_per_year if the dates are irregular."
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
