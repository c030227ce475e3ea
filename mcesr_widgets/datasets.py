"""Ready-made data, from Kenneth R. French's Data Library."""

from importlib.resources import files

import pandas as pd

from mcesr_widgets.data.dataset import Dataset, with_origin
from mcesr_widgets.data.load import load

__all__ = ["french", "industries"]


def industries() -> Dataset:
    """Monthly returns of 12 US industries and the T-bill, January 1949 to March 2017. Offline."""
    with (files("mcesr_widgets.data") / "industries.csv").open(encoding="utf-8") as file:
        table = pd.read_csv(file, comment="#", index_col="month") / 100
    months = pd.to_datetime(table.index, format="%Y-%m") + pd.offsets.MonthEnd(0)
    table.index = months.rename("date")
    data = Dataset(
        returns=table.drop(columns="RF"),
        periods_per_year=12,
        risk_free=table["RF"],
        notes=(
            "Value-weighted industry returns and the one-month T-bill rate, from Kenneth R. "
            "French's Data Library (2017 vintage).",
        ),
        name="US industries",
    )
    return with_origin(data, "industries")


def french(
    name: str, table: str | int | None = None, *, refresh: bool = False, timeout: float = 30
) -> Dataset:
    """A table from French's library, downloaded once and then read from a cache.

    Parameters
    ----------
    name : str
        As in the library's file names: "10_Industry_Portfolios", "F-F_Research_Data_Factors".
    table : str or int, optional
        As for `load`. The first is the value-weighted monthly returns.
    refresh : bool
        Download it again. The library revises its history.
    timeout : float
        Seconds to wait.
    """
    from mcesr_widgets.data.french import cached_file

    return load(cached_file(name, refresh, timeout), table=table)
