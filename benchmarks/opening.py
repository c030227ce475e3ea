"""From returns to an open explorer, beside forming their covariance in numpy."""

import numpy as np

import mcesr_widgets as mw
from benchmarks.markets import factor_returns
from benchmarks.measure import header, race, require, within


def run() -> None:
    returns = factor_returns(5000, 2500)
    values = returns.to_numpy()

    def ours(estimator: str) -> mw.Portfolio:
        explorer = mw.FrontierExplorer(
            returns, r_min=0, r_max="4%/year", covariance_estimator=estimator
        )
        best = explorer.portfolio
        explorer.close()
        return best

    best = ours("sample")
    require(np.isclose((values @ best.weights).std(ddof=1), best.risk), "the MCESR's risk")
    contenders = {name: lambda name=name: ours(name) for name in ("sample", "ledoit-wolf")}
    times = race({**contenders, "numpy": lambda: np.cov(values, rowvar=False)})
    header("From 5,000 × 2,500 returns", "An open explorer", "numpy.cov", "Ratio")
    for name in contenders:
        within(f"The {name} covariance", times[name], times["numpy"])
