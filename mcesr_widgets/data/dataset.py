"""A checked table of returns, with what is known about it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from html import escape
from typing import Any

import numpy as np
import pandas as pd

from mcesr_widgets._errors import DataError
from mcesr_widgets._text import counted, name_list
from mcesr_widgets._units import check_periods_per_year, period_name
from mcesr_widgets.data.frequency import infer_periods_per_year


@dataclass(frozen=True, eq=False, repr=False)
class Dataset:
    """Returns that are ready to use.

    Parameters
    ----------
    returns : DataFrame, shape (dates, assets)
        Simple returns as fractions per period, with no gaps. They are kept in date order.
    periods_per_year : float, optional
        The frequency, such as 12 for monthly returns.
    risk_free : Series, shape (dates,), optional
        The risk-free return of each period, as a fraction; NaN where it is unknown.
    notes : tuple of str
        What was assumed, converted or left out.
    name : str
        What the screen calls the data.
    """

    returns: pd.DataFrame
    periods_per_year: float | None = None
    risk_free: pd.Series | None = None
    notes: tuple[str, ...] = ()
    name: str = "Your data"
    _origin: Any = None

    def __post_init__(self) -> None:
        check_periods_per_year(self.periods_per_year)
        is_rate_alone = self.risk_free is not None and self.returns.shape[1:] == (0,)
        if not is_rate_alone:
            object.__setattr__(self, "returns", checked_returns(self.returns))
        if self.risk_free is not None:
            if not isinstance(self.risk_free, pd.Series) or not self.risk_free.index.is_unique:
                raise DataError(
                    "risk_free must be a Series with the dates of the returns, each once."
                )
            object.__setattr__(
                self, "risk_free", self.risk_free.astype(float).reindex(self.returns.index)
            )
        object.__setattr__(self, "notes", tuple(self.notes))

    def select(
        self, assets: Sequence[Any] | None = None, start: Any = None, end: Any = None
    ) -> "Dataset":
        """Some assets, over some dates.

        Parameters
        ----------
        assets : list of asset names, optional
            By default, all.
        start, end : str or date, optional
            The first and the last date. Both count, and "2012" means all of that year.

        Examples
        --------
        >>> mw.datasets.industries().select(["NoDur", "Utils"], "2010", "2012").returns.shape
        (36, 2)
        """
        returns = self.returns.iloc[rows_between(self.returns.index, start, end)]
        if assets is not None:
            wanted = [assets] if isinstance(assets, str) else list(assets)
            if unknown := [name for name in wanted if name not in returns.columns]:
                raise DataError(
                    f"The data has no {name_list(unknown)}. "
                    f"Choose from {name_list(returns.columns, most=12)}."
                )
            if not wanted:
                raise DataError("No asset is chosen. Choose at least one.")
            returns = returns[wanted]
        return replace(self, returns=returns, _origin=None)

    def describe(self) -> pd.DataFrame:
        """The paper's descriptive statistics (Tables 1 and 5), by asset, as fractions per period."""
        returns = self.returns
        columns = {
            "return": returns.mean(),
            "risk": returns.std(),
            "minimum": returns.min(),
            "maximum": returns.max(),
        }
        return pd.DataFrame(columns)

    def __repr__(self) -> str:
        return "\n".join([f"{self.name}: {summary(self)}", *(f"- {note}" for note in self.notes)])

    def _repr_html_(self) -> str:
        notes = "".join(f"<li>{escape(note)}</li>" for note in self.notes)
        return (
            f'<div class="tex2jax_ignore mathjax_ignore"><b>{escape(self.name)}</b>: '
            f"{escape(summary(self))}<ul>{notes}</ul></div>"
        )


def origin_of(data: Dataset) -> Any:
    """How it was made: a Reading, the name of a function in `datasets`, or None."""
    return data._origin  # noqa: SLF001 - this module's own class


def with_origin(data: Dataset, origin: Any) -> Dataset:
    return replace(data, _origin=origin)


def as_dataset(data: Dataset | pd.DataFrame) -> Dataset:
    """A Dataset as it is, or a DataFrame that must already hold returns as fractions."""
    if isinstance(data, Dataset):
        if data.returns.shape[1] == 0:
            raise DataError(
                f"{data.name} is an interest rate, and has no assets. "
                "Load it together with prices or returns."
            )
        return data
    returns = checked_returns(data)
    require_not_prices(returns)
    if (values := returns.to_numpy()).min() < -1:
        row, column = divmod(int(values.argmin()), values.shape[1])
        raise DataError(
            f"The return of '{returns.columns[column]}' at {row_name(returns.index[row])} is "
            f"{values.min():.6g}, which as given is a loss of {-values.min():.0%}. If the table is "
            "in percent, divide it by 100 or read it with mcesr_widgets.load."
        )
    return Dataset(returns, infer_periods_per_year(returns.index))


def returns_as_given(data: Dataset | pd.DataFrame) -> tuple[pd.DataFrame, float | None, bool]:
    """Returns in their own unit, their periods per year, and whether that unit seems to be percent."""
    if isinstance(data, Dataset):
        return as_dataset(data).returns, data.periods_per_year, False
    returns = checked_returns(data)
    require_not_prices(returns)
    # Returns in percent give the same weights, but a rate such as "5%/year" would be misread.
    in_percent = bool(returns.to_numpy().min() < -1)
    return returns, None if in_percent else infer_periods_per_year(returns.index), in_percent


def summary(data: Dataset) -> str:
    """The size and span of a Dataset, in one line."""
    dates, assets = data.returns.shape
    text = f"{counted(assets, 'asset')}, {counted(dates, period_name(data.periods_per_year))}"
    if isinstance(index := data.returns.index, pd.DatetimeIndex):
        text += f", {row_name(index[0])} to {row_name(index[-1])}"
    return text


def rows_between(index: pd.Index, start: Any, end: Any) -> slice:
    """The positions from one date to another, both included; at least two of them."""
    first = (
        0 if start is None else int(index.searchsorted(_bound(index, start, False), side="left"))
    )
    stop = (
        len(index)
        if end is None
        else int(index.searchsorted(_bound(index, end, True), side="right"))
    )
    if stop - first < 2:
        raise DataError(
            f"From {start or 'the start'} to {end or 'the end'} there are fewer than two returns. The "
            f"data runs from {row_name(index[0])} to {row_name(index[-1])}; choose dates within that."
        )
    return slice(first, stop)


def _bound(index: pd.Index, given: Any, is_end: bool) -> Any:
    text = str(given).strip()
    try:
        if not isinstance(index, pd.DatetimeIndex):
            if not (index.dtype.kind in "iu" and index.is_monotonic_increasing):
                raise DataError(
                    "The rows have neither dates nor rising numbers to choose by. Add dates."
                )
            return int(text)
        # Only year-first spellings, so that no day is ever taken for a month.
        if re.match(r"\d{4}(\D|$)", text):
            period = pd.Period(text.removesuffix(" 00:00:00"))
            return period.end_time.floor("s") if is_end else period.start_time
    except DataError:
        raise
    except ValueError:
        pass
    example = (
        "2012, 2012-12 or 2012-12-31" if isinstance(index, pd.DatetimeIndex) else "a row number"
    )
    raise DataError(f"'{given}' is not a place in the data. Write it as {example}.")


def row_name(label: Any) -> str:
    """A date as 2020-01-31, with its time if it has one; any other label as a row."""
    if isinstance(label, pd.Timestamp):
        return f"{label:%Y-%m-%d}" if label == label.normalize() else f"{label:%Y-%m-%d %H:%M:%S}"
    return f"row {label}"


def checked_returns(table: Any) -> pd.DataFrame:
    """A float copy of a table of returns in date order, or an error that names the bad cell."""
    if isinstance(table, pd.Series | np.ndarray):
        table = pd.DataFrame(table)
    if not isinstance(table, pd.DataFrame):
        raise DataError(
            f"Expected a Dataset or a DataFrame of returns, not a {type(table).__name__}. To read "
            "a file, use mcesr_widgets.load."
        )
    if len(table) < 2 or table.shape[1] == 0:
        raise DataError(
            f"The table has {counted(len(table), 'return')} for {counted(table.shape[1], 'asset')}. "
            "Risk needs at least two returns of one asset; give more data."
        )
    if not table.columns.is_unique:
        repeated = name_list(table.columns[table.columns.duplicated()].unique())
        raise DataError(f"More than one column is named {repeated}. Give each its own name.")
    odd_kinds = {kind for kind in set(table.dtypes) if kind.kind not in "fiu"}
    if odd_kinds:
        text = [name for name, kind in table.dtypes.items() if kind in odd_kinds]
        raise DataError(
            f"The column {name_list(text)} does not hold numbers. Move dates to the index, or read "
            "the table with mcesr_widgets.load."
        )
    index = table.index
    if isinstance(index, pd.PeriodIndex):
        index = index.to_timestamp(how="end").normalize()
    values = table.to_numpy(dtype=float, na_value=np.nan)
    returns = pd.DataFrame(np.array(values, order="C"), index, table.columns, copy=False)
    if isinstance(index, pd.DatetimeIndex):
        if index.hasnans or not index.is_unique:
            date = "A date is missing" if index.hasnans else None
            cause = date or f"{row_name(index[index.duplicated()][0])} appears more than once"
            raise DataError(f"{cause}. Give each row its own date.")
        returns = returns.tz_localize(None).sort_index()
    if not np.isfinite(values).all():
        row, column = np.argwhere(~np.isfinite(values))[0]
        raise DataError(
            f"The return of '{table.columns[column]}' at {row_name(index[row])} is "
            f"{values[row, column]}. Drop that row, or read the table with mcesr_widgets.load, "
            "which keeps the dates that all assets share."
        )
    return returns


def require_not_prices(returns: pd.DataFrame) -> None:
    """Refuse a table in which some column can only be a price."""
    values = returns.to_numpy()
    # A bill's return in percent is always positive too, but then other columns have losses.
    typical = np.median(values, axis=0) if values.min() > 0 else values.min(axis=0) / 4
    if typical.max() > 0.5:
        column = int(typical.argmax())
        value = values[0, column]
        raise DataError(
            f"'{returns.columns[column]}' looks like prices: it starts at {value:.6g}, which as a "
            f"return means {value:+.0%} in one period. Use mcesr_widgets.load(table), which turns "
            "prices into returns."
        )
