"""`load`: files, text or frames into a Dataset."""

from dataclasses import replace
from typing import Any

from mcesr_widgets._errors import DataError
from mcesr_widgets._messages import Option
from mcesr_widgets.data.dataset import Dataset
from mcesr_widgets.data.files import open_sources
from mcesr_widgets.data.reading.formats.sources import Source
from mcesr_widgets.data.reading.options import Options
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
) -> Dataset:
    """Read prices or returns. What is not given is worked out, and stated in the result's `notes`.

    Parameters
    ----------
    source : path, open file, text of a table, DataFrame, or a list of these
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
    )
    reading = Reading(open_sources(source), options)
    if reading.holds_saved_work():
        return reading.dataset()
    contents = reading.contents()
    if isinstance(risk_free, str) and risk_free not in reading.assets:
        reading.options = replace(options, risk_free=_rate_file(risk_free))
    return reading.joined(contents)


def _rate_file(given: Any) -> Source:
    try:
        return open_sources([given])[0]
    except DataError as error:
        raise DataError(
            Option("risk_free"),
            f" is neither a column of the data nor a file that can be read. {error}",
        ) from None
