"""What a run of returns amounts to. Arrays have a row for each date and a column for each strategy."""

import numpy as np
import pandas as pd

from mcesr_widgets._messages import Caveat
from mcesr_widgets._text import counted
from mcesr_widgets._units import period_name
from mcesr_widgets.core.market import Array
from mcesr_widgets.data.dataset import Dataset
from mcesr_widgets.study.span import Span


def until_ruin(returns: Array) -> Array:
    """A loss of everything or more becomes −100%, and there are no returns after it."""
    lost = returns <= -1
    is_after = np.cumsum(lost, axis=0) - lost > 0
    return np.where(is_after, np.nan, np.maximum(returns, -1.0))


def growth(returns: Array) -> Array:
    """The value of 1 invested at the start; 0 from ruin on."""
    return np.cumprod(1 + np.nan_to_num(returns), axis=0, dtype=np.float64)


def has_rates(data: Dataset) -> bool:
    return data.risk_free is not None and bool(data.risk_free.count())


def risk_free_rates(data: Dataset, rows: slice) -> tuple[Array, str]:
    """The rate that Sharpe ratios are measured from, and a sentence that says which it is."""
    if data.risk_free is None or not has_rates(data):
        note = "Sharpe ratios are over a rate of 0, since the data has no risk-free rate."
        return np.zeros(len(data.returns))[rows], note
    note = "Sharpe ratios are over the data's own risk-free rate."
    if missing := int(data.risk_free.iloc[rows].isna().sum()):
        lacking = counted(missing, period_name(data.periods_per_year))
        note += (
            f" It lacks {lacking}, for which the nearest earlier rate stands in, or else the first."
        )
        # A few days at the end are usual, since rates are published late.
        note = Caveat(note) if missing > (data.periods_per_year or 12) / 4 else note
    return data.risk_free.ffill().bfill().to_numpy()[rows], note


def sharpe_ratios(excess: Array) -> Array:
    with np.errstate(divide="ignore", invalid="ignore"):
        return excess.mean(axis=0) / excess.std(axis=0, ddof=1)


def summary(returns: Array, rates: Array, index: pd.Index) -> dict[str, object]:
    """The columns of a results table. A ruined strategy has no volatility or Sharpe ratio."""
    values = growth(returns)
    peaks = np.maximum.accumulate(np.maximum(values, 1.0), axis=0)
    is_ruined = values[-1] == 0
    ruin_rows = (values == 0).argmax(axis=0).tolist()
    return {
        "total_return": values[-1] - 1,
        "volatility": np.where(is_ruined, np.nan, returns.std(axis=0, ddof=1)),
        "sharpe_ratio": np.where(is_ruined, np.nan, sharpe_ratios(returns - rates[:, None])),
        "max_drawdown": (1 - values / peaks).max(axis=0),
        "ruined_on": [
            index[row] if ruined else None for row, ruined in zip(ruin_rows, is_ruined, strict=True)
        ],
    }


def calendar_years(returns: Array, dates: pd.Index, names: list[str]) -> pd.DataFrame:
    """A row for each year; none if the rows have no dates. A period counts in the year of its date."""
    if not isinstance(dates, pd.DatetimeIndex):
        return pd.DataFrame(np.empty((0, len(names))), pd.Index([], dtype=int, name="year"), names)
    years, firsts = np.unique(dates.year, return_index=True)
    compounded = np.multiply.reduceat(1 + np.nan_to_num(returns), firsts) - 1
    values = np.where(np.isnan(returns[firsts]), np.nan, compounded)
    return pd.DataFrame(values, pd.Index(years.astype(int), name="year"), names)


def by_the_year(returns: Array, years: pd.DataFrame, span: Span) -> dict[str, np.ndarray]:
    """More columns of a results table. Less than a year is not stretched to one."""
    unknown = np.full(returns.shape[1], np.nan)
    worst = years.index.to_numpy()[np.nanargmin(years.to_numpy(), axis=0)] if len(years) else None
    return {
        "compound_yearly_return": growth(returns)[-1] ** (1 / span.years) - 1
        if span.years
        else unknown,
        "worst_year_return": unknown if worst is None else np.nanmin(years.to_numpy(), axis=0),
        "worst_year": unknown if worst is None else worst,
        "worst_year_is_part": unknown if worst is None else np.isin(worst, span.part_years),
    }


def sharpe_difference_intervals(excess: Array, resamples: int, seed: int, base: int = -1) -> Array:
    """95% intervals for each column's Sharpe ratio less that of `base`, shape (2, columns).

    A circular block bootstrap: the columns are resampled together, in runs of ∛dates, which keeps
    their correlation and short memory. The intervals are percentiles.
    """
    dates = len(excess)
    length = max(round(dates ** (1 / 3)), 1)
    blocks = -(-dates // length)
    wrapped = np.vstack([excess, excess[: length - 1]])
    windows = np.lib.stride_tricks.sliding_window_view(wrapped, length, axis=0)
    starts = np.random.default_rng(seed).integers(dates, size=(resamples, blocks))
    first, second = ((windows**power).mean(axis=2)[starts].mean(axis=1) for power in (1, 2))
    with np.errstate(divide="ignore", invalid="ignore"):
        ratios = first / np.sqrt((second - first**2) * dates / (dates - 1))
        return np.quantile(ratios - ratios[:, [base]], [0.025, 0.975], axis=0)
