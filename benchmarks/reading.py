"""A clean table of prices, beside pandas.read_csv."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import mcesr_widgets as mw
from benchmarks.markets import factor_returns
from benchmarks.measure import header, race, require, within
from mcesr_widgets.data import dates
from mcesr_widgets.data.reading.cells import vocabulary


def load_afresh(path: Path) -> mw.Dataset:
    dates.written.cache_clear()
    vocabulary.plain.cache_clear()
    return mw.load(path)


def run() -> None:
    header("Reading", "Ours", "pandas.read_csv", "Ratio")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "prices.csv"
        for assets, count in ((500, 5000), (5000, 500)):
            (50 * (1 + factor_returns(assets, count)).cumprod()).to_csv(path, float_format="%.6f")
            expected = pd.read_csv(path, index_col=0).pct_change().iloc[1:]
            require(np.allclose(mw.load(path).returns, expected, atol=1e-12), "the returns")
            times = race(
                {"ours": lambda: load_afresh(path), "pandas": lambda: pd.read_csv(path)}, seconds=6
            )
            within(f"{assets:,} assets, {count:,} dates", times["ours"], times["pandas"])
