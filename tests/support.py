"""Where things are, and markets of the project's own."""

import json
import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

AWKWARD_NAMES = ["<b>x</b>", "=1+1", "$5 and $6", 'a"b']
ROOT = Path(__file__).resolve().parent.parent
# Other people's data is never in the checkout. docs/development.md says where it is published.
TEST_DATA = Path(os.environ.get("MCESR_TEST_DATA") or ROOT.parent / "shared" / "data")


def shared(name):
    if not (path := TEST_DATA / name).exists():
        pytest.skip(f"needs {name}, which is not ours to distribute, under MCESR_TEST_DATA")
    return path


def case2_returns():
    table = pd.read_csv(shared("paper/10_industry_vw_monthly_201412.csv"), index_col=0) / 100
    table.index = pd.to_datetime(table.index.astype(str), format="%Y%m") + pd.offsets.MonthEnd(0)
    return table


def case2_reference():
    return json.loads(shared("paper/case2_reference.json").read_text(encoding="utf-8"))


CASE2_LIMITS = {
    "short_sales": {"short_sales": True},
    "long_only": {},
    "long_only_max_25_percent": {"max_weight": 0.25},
}


def random_returns(assets, dates=120, seed=0, names=None):
    rng = np.random.default_rng(seed)
    common = rng.normal(0, 0.03, (dates, 1)) * rng.uniform(0.5, 1.5, assets)
    own = rng.normal(0, 1, (dates, assets)) * rng.uniform(0.02, 0.05, assets)
    values = common + own
    values += rng.uniform(0.006, 0.012, assets) - values.mean(axis=0)
    index = pd.date_range("2000-01-31", periods=dates, freq="ME")
    return pd.DataFrame(values, index, names or [f"A{i}" for i in range(assets)])


def kinked_market():
    deviation = np.array([0.03, 0.04, 0.12])
    correlation = np.array([[1, 0.85, 0.5], [0.85, 1, 0.75], [0.5, 0.75, 1]])
    return np.array([0.004, 0.008, 0.012]), correlation * np.outer(deviation, deviation)


def or_library_market(path):
    figures = np.array(path.read_text().split(), dtype=float)
    n = int(figures[0])
    mean, deviation = figures[1 : 1 + 2 * n].reshape(n, 2).T
    correlation = np.zeros((n, n))
    for i, j, value in figures[1 + 2 * n :].reshape(-1, 3):
        correlation[int(i) - 1, int(j) - 1] = correlation[int(j) - 1, int(i) - 1] = value
    return mean.copy(), correlation * np.outer(deviation, deviation)
