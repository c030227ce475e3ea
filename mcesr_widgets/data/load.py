"""Files, text or frames into a Dataset, a market without a history, or holdings."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from mcesr_widgets._checks import flag
from mcesr_widgets._errors import DataError, warn
from mcesr_widgets._messages import Doubt, Option, doubts_among
from mcesr_widgets.data.assumptions import Assumptions
from mcesr_widgets.data.dataset import Dataset
from mcesr_widgets.data.files import open_sources
from mcesr_widgets.data.quotes import attached_notes
from mcesr_widgets.data.reading.formats.sources import Source
from mcesr_widgets.data.reading.lists.reader import ListReading
from mcesr_widgets.data.reading.options import SHARES, Options
from mcesr_widgets.data.reading.reader import Reading


def load(
    source: Any,
    *,
    kind: str | None = None,
    unit: str | None = None,
    periods_per_year: float | None = None,
    resample: str | None = None,
    table: str | int | None = None,
    column: str | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    risk_free: Any = None,
    risk_free_unit: str | None = None,
    header_row: int | None = None,
    columns: Sequence[str | int] | Mapping[str | int, str] | None = None,
) -> Dataset:
    """Read prices or returns. What is not given is worked out, and stated in the result's `notes`.

    Parameters
    ----------
    source : path, open file, text of a table, DataFrame, Dataset, or a list of these
        Several are joined on their dates.
    kind : {"prices", "returns", "log-returns"}, optional
        What the figures are.
    unit : {"percent", "fraction"}, optional
        The unit in which returns are written.
    periods_per_year : float, optional
        The frequency of the file, such as 12 for monthly figures.
    resample : {"daily", "weekly", "monthly", "quarterly", "yearly"}, optional
        A longer period to compound the returns to.
    table : str or int, optional
        The sheet, table or file in an archive: part of its name, or its number from 1.
    column : str, optional
        The field to use, such as "Close"; or "all" to take every column as an asset.
    date_order : {"day-first", "month-first", "year-first"}, optional
        How to read a date such as 01/02/2020.
    decimal : {".", ","}, optional
        The decimal mark.
    encoding : str, optional
        The text's encoding, such as "cp1250".
    risk_free : column name, path, Series or False, optional
        The risk-free rates. False keeps a column named as the risk-free rate among the assets.
    risk_free_unit : {"percent/year", "percent/period", "fraction/year", "fraction/period"}, optional
        The unit in which those rates are written.
    header_row : int, optional
        The row that names the columns, counted from 1 as a spreadsheet does.
    columns : list or mapping, optional
        The assets to take, by name or by number from 1; or a role for some columns: "date",
        "asset", "risk-free" or "ignored".

    Returns
    -------
    Dataset
        Simple returns as fractions per period, shape (dates, assets).

    Raises
    ------
    DataError
        With the cause, and the correction or option that mends it.

    Examples
    --------
    >>> data = mw.load("Date,A,B\\n2020-01-31,50,20\\n2020-02-29,55,19\\n2020-03-31,52,21")
    >>> data.returns["A"].round(3).tolist(), data.periods_per_year
    ([0.1, -0.055], 12)
    """
    is_choice = risk_free is None or risk_free is False or isinstance(risk_free, str)
    options = Options(
        kind=kind,
        unit=unit,
        periods_per_year=periods_per_year,
        resample=resample,
        table=table,
        column=column,
        date_order=date_order,
        decimal=decimal,
        encoding=encoding,
        risk_free=risk_free if is_choice else _rate_file(risk_free),
        risk_free_unit=risk_free_unit,
        header_row=header_row,
        columns=columns,
    )
    reading = Reading(open_sources(source), options)
    if reading.holds_saved_work():
        return reading.dataset()
    contents = reading.contents()
    if isinstance(risk_free, str) and risk_free not in reading.assets:
        reading.options = replace(options, risk_free=_rate_file(risk_free))
    return reading.joined(contents)


def load_market(
    source: Any,
    *,
    unit: str | None = None,
    periods_per_year: float | None = None,
    table: str | int | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    nearest_valid: bool = False,
    columns: Mapping[str | int, str] | None = None,
) -> Assumptions:
    """Read expected returns with deviations and correlations, or with covariances.

    Parameters
    ----------
    source : path, open file, text of a table, DataFrame, or a list of these
        The matrix may be full or triangular; and beside the means, apart from them, or in another
        file. OR-Library's format is read too.
    unit : {"percent", "fraction"}, optional
        The unit of the means and the deviations.
    periods_per_year : float, optional
        How many of the figures' periods make a year: 1 for yearly figures.
    table : str or int, optional
        The sheet: part of its name, or its number from 1. By default, all are searched.
    decimal : {".", ","}, optional
        The decimal mark.
    encoding : str, optional
        The text's encoding, such as "cp1250".
    nearest_valid : bool
        Replace correlations that cannot hold together by the nearest that can.
    columns : mapping, optional
        A role for some columns, by heading or by number from 1: "mean", "risk", "variance" or
        "ignored". By default the headings decide, and the notes say which were used.

    Returns
    -------
    A market
        With `mean`, shape (assets,), and `covariance`, as fractions per period; `periods_per_year`;
        `notes`; and `name`.

    Examples
    --------
    >>> market = mw.load_market("Asset,Mean,Std dev,A,B\\nA,9%,18%,1,\\nB,4%,6%,0.5,1")
    >>> round(float(market.covariance.loc["A", "B"]), 4), market.periods_per_year
    (0.0054, 1)
    """
    options = Options(
        unit=unit,
        periods_per_year=periods_per_year,
        table=table,
        decimal=decimal,
        encoding=encoding,
        nearest_valid=flag("nearest_valid", nearest_valid) or None,
        columns=columns,
    )
    return Reading(open_sources(source), options).market()


def load_holdings(
    source: Any,
    *,
    columns: Mapping[str | int, str] | None = None,
    table: str | int | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> pd.Series:
    """Read the shares that are held, from a broker's export or from two plain columns.

    Parameters
    ----------
    source : path, open file, text of a table, or DataFrame
        Titles, cash, totals and tables of trades are left out, and accounts are added up.
    columns : mapping, optional
        A role for some columns, by heading or by number from 1: "asset", "shares", "price" or
        "ignored". By default the headings decide.
    table : str or int, optional
        The sheet or table: part of its name, its number from 1, or "all" to add them up.
    decimal : {".", ","}, optional
        The decimal mark.
    encoding : str, optional
        The text's encoding, such as "cp1250".

    Returns
    -------
    Series
        Shares by asset, for `Portfolio.trades`. Its ``attrs["notes"]`` say how the file was read.

    Examples
    --------
    >>> held = mw.load_holdings("Symbol,Price,Quantity\\nAAPL,$230.10,12\\nCash,,\\nKO,$61.50,40")
    >>> held.to_dict()
    {'AAPL': 12.0, 'KO': 40.0}
    """
    if isinstance(source, list | tuple):
        raise DataError("Give one file. To add up several, use first.add(second, fill_value=0).")
    options = Options(columns=columns, table=table, decimal=decimal, encoding=encoding)
    held = ListReading(open_sources(source)[0], SHARES, options).figures()
    warn(doubts_among(attached_notes(held)))
    return held


def load_either(source: Any, options: dict[str, Any]) -> Dataset | Assumptions:
    """For the command, which takes a history or a market alike."""
    files, given = open_sources(source), dict(options)
    nearest_valid = given.pop("nearest_valid", None)
    market = Reading(files, Options(**given, nearest_valid=nearest_valid))
    if not market.options.is_for_a_market:
        try:
            data = load(files, **given)
        except DataError as error:
            if not market.is_market_after(error):
                raise
        else:
            if nearest_valid:
                warn([Doubt(Option("nearest_valid"), " has no effect on a history of returns.")])
            return data
    return market.market()


def _rate_file(given: Any) -> Source:
    try:
        return open_sources([given])[0]
    except DataError as error:
        raise DataError(
            Option("risk_free"),
            f" is neither a column of the data nor a file that can be read. {error}",
        ) from None
