"""What makes a DataFrame a table of returns at all."""

from typing import Any

import numpy as np
import pandas as pd

from mcesr_widgets._errors import DataError
from mcesr_widgets._text import counted, label, name_list
from mcesr_widgets.data.rows import as_dates, row_name


def checked_returns(table: Any, notes: list[str], allow_gaps: bool = False) -> pd.DataFrame:
    """A float copy of a table of returns in date order, or an error that names the bad cell."""
    if isinstance(table := as_pandas(table), pd.Series | np.ndarray):
        table = pd.DataFrame(table)
    if not isinstance(table, pd.DataFrame):
        raise DataError(
            f"Expected a Dataset or a pandas DataFrame of returns, not a {type_name(table)}. "
            "Convert it to one or, to read a file, use mcesr_widgets.load."
        )
    table = _with_dates_in_index(table, notes)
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
    index = as_dates(table.index, notes)
    values = table.to_numpy(dtype=float, na_value=np.nan)
    returns = pd.DataFrame(np.array(values, order="C"), index, table.columns, copy=False)
    if isinstance(index, pd.DatetimeIndex):
        if index.hasnans:
            raise DataError("A date is missing. Give each row its own date.")
        if not index.is_unique:
            date = row_name(index[index.duplicated()][0])
            raise DataError(f"{date} appears more than once. Give each row its own date.")
        if not index.is_monotonic_increasing:
            order = "newest first" if index.is_monotonic_decreasing else "not in date order"
            notes.append(f"The rows were {order}, and have been sorted.")
            returns = own_copy(returns.sort_index())
    if (is_bad := np.isinf(values) if allow_gaps else ~np.isfinite(values)).any():
        row, column = np.argwhere(is_bad)[0]
        raise DataError(
            f"The return of '{label(table.columns[column])}' at {row_name(index[row])} is "
            f"{values[row, column]}. Drop that row, or read the table with mcesr_widgets.load, "
            "which keeps the dates that all assets share."
        )
    return returns


def row_labels(table: pd.DataFrame) -> pd.Index:
    """The labels that `checked_returns` gives the rows, in the table's own order."""
    return as_dates(_with_dates_in_index(table, []).index, [])


def as_pandas(given: Any) -> Any:
    """Another library's table or column, such as polars' or Arrow's, in pandas; all else as it is."""
    if isinstance(given, pd.DataFrame | pd.Series) or not hasattr(given, "to_pandas"):
        return given
    try:
        return given.to_pandas()
    except ImportError as error:
        # polars converts only with pyarrow, but can list its columns.
        if hasattr(given, "get_columns"):
            return pd.DataFrame({each.name: each.to_list() for each in given.get_columns()})
        raise DataError(
            f"A {type_name(given)} cannot be converted to pandas: {error}. Install what is missing, "
            "or give a pandas DataFrame."
        ) from None


def type_name(value: Any) -> str:
    """With its library, since several have a DataFrame."""
    library = type(value).__module__.partition(".")[0]
    return type(value).__name__ if library == "builtins" else f"{library} {type(value).__name__}"


def own_copy(returns: pd.DataFrame) -> pd.DataFrame:
    """Always laid out row by row, since the layout decides the last digit of every sum."""
    values = np.array(returns.to_numpy(), order="C")
    return pd.DataFrame(values, returns.index, returns.columns, copy=False)


def _with_dates_in_index(table: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """As `read_csv` leaves a table: numbered rows, and the dates in the first column."""
    if (
        table.shape[1] < 2
        or table.index.dtype.kind not in "iu"
        or table.dtypes.iloc[0].kind in "fiu"
    ):
        return table
    dates = as_dates(pd.Index(table.iloc[:, 0]), [])
    if not isinstance(dates, pd.DatetimeIndex):
        return table
    notes.append(f"The column '{label(table.columns[0])}' was taken as the dates.")
    return table.iloc[:, 1:].set_axis(dates)


def require_not_prices(returns: pd.DataFrame) -> None:
    """Refuse a table in which some column can only be a price."""
    values = returns.to_numpy()
    # A bill's return in percent is always positive too, but then other columns have losses.
    typical = np.median(values, axis=0) if values.min() > 0 else values.min(axis=0) / 4
    if typical.max() > 0.5:
        column = int(typical.argmax())
        value = values[0, column]
        if np.abs(values[:, column] - 1).max() < 0.9 and (
            np.diff(values[:, column] > 1).mean() > 0.25
        ):
            raise DataError(
                f"'{label(returns.columns[column])}' hovers around 1, like a gross return (1 + return) "
                "or prices. Subtract 1 from gross returns; read prices with mcesr_widgets.load."
            )
        raise DataError(
            f"'{label(returns.columns[column])}' looks like prices: it starts at {value:.6g}, which as a "
            f"return means {value:+.0%} in one period. Use mcesr_widgets.load(table), which turns "
            "prices into returns."
        )
