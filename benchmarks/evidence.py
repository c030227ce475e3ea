"""The walk-forward study in docs/evidence.md, and how often its confidence intervals hold."""

from typing import Any

import numpy as np
import pandas as pd

import mcesr_widgets as mw
from benchmarks.measure import header, row
from mcesr_widgets.report.studies import study_overview
from mcesr_widgets.study.performance import sharpe_difference_intervals
from tests.support import TEST_DATA

FILES = {
    "10 industries": "10_Industry_Portfolios_202510_CSV.zip",
    "49 industries": "49_Industry_Portfolios_201512.CSV",
}
RATES = TEST_DATA / "french" / "F-F_Research_Data_Factors_202510_CSV.zip"
TRIALS = 2000


def cases(assets: int) -> dict[str, dict[str, object]]:
    return {
        "long only": {},
        "capped at 2/N": {"max_weight": 2 / assets},
        "shrunk estimates": {
            "mean_estimator": "bayes-stein",
            "covariance_estimator": "ledoit-wolf",
        },
        "130/30": {"short_sales": True, "max_gross": 1.6},
        "short sales": {"short_sales": True},
        "short sales, 10% risk": {"short_sales": True, "target_risk": "10%/year"},
    }


# Fixed before the first run, and not tuned since.
MAX_TURNOVER, FORECAST_PERIODS = 0.05, 5


def extensions(_assets: int) -> dict[str, dict[str, object]]:
    joint = {"forecast_periods": FORECAST_PERIODS}
    return {"long only": joint, "turnover of 5%": joint | {"max_turnover": MAX_TURNOVER}}


def data_sets() -> dict[str, mw.Dataset]:
    data = {"12 industries": mw.datasets.industries()}
    if RATES.exists():
        data |= {
            name: mw.load(RATES.with_name(file), risk_free=RATES) for name, file in FILES.items()
        }
    return data


def study(data: dict[str, mw.Dataset], cases: Any) -> None:
    results = [
        mw.run_study(
            {name: each},
            constraints=cases(each.returns.shape[1]),
            cost=0.001,
            progress=False,
            same_dates=True,
        )
        for name, each in data.items()
    ]
    table = study_overview(pd.concat(results))
    dates = ["From", "To", "Periods"]
    header("Data", *dates)
    for cells in table[["Data", *dates]].drop_duplicates().to_numpy():
        row(*cells)
    print()
    table = table.drop(columns=dates)
    order = {case: place for place, case in enumerate(cases(1))}
    header(*table.columns)
    for cells in table.sort_values(
        "Constraints", key=lambda c: c.map(order), kind="stable"
    ).to_numpy():
        row(*cells)


def coverage(dates: int, degrees: float) -> float:
    """Two strategies with a correlation of 0.8, and monthly Sharpe ratios of 0.18 and 0.14."""
    generator, hits = np.random.default_rng(dates), 0
    for trial in range(TRIALS):
        shocks = generator.multivariate_normal([0, 0], [[1, 0.8], [0.8, 1]], dates)
        shocks *= np.sqrt((degrees - 2) / generator.chisquare(degrees, (dates, 1)))
        low, high = sharpe_difference_intervals(shocks + np.array([0.18, 0.14]), 1000, trial)[:, 0]
        hits += low <= 0.04 <= high
    return hits / TRIALS


def run() -> None:
    data = data_sets()
    study(data, cases)
    print()
    study(data, extensions)
    print()
    header("Months tested", "Normal returns", "Student's t, 5 degrees")
    for dates in (60, 240, 720):
        row(dates, *(f"{coverage(dates, degrees):.1%}" for degrees in (1e6, 5)))
