"""Ready-made data, from Kenneth R. French's Data Library."""

from importlib.resources import files

import pandas as pd

from mcesr_widgets.data.dataset import Dataset

__all__ = ["industries"]


def industries() -> Dataset:
    """Monthly returns of 12 US industries and the T-bill, January 1949 to March 2017. Offline."""
    with (files("mcesr_widgets.data") / "industries.csv").open(encoding="utf-8") as file:
        table = pd.read_csv(file, comment="#", index_col="month") / 100
    months = pd.to_datetime(table.index, format="%Y-%m") + pd.offsets.MonthEnd(0)
    table.index = months.rename("date")
    return Dataset(
        returns=table.drop(columns="RF"),
        periods_per_year=12,
        risk_free=table["RF"],
        notes=(
            "Value-weighted industry returns and the one-month T-bill rate, from Kenneth R. "
            "French's Data Library (2017 vintage).",
        ),
        name="US industries",
    )
