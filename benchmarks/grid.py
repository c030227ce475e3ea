"""The exact MCESR beside the paper's procedure on cvxpy: a quadratic program for each of 26 rates."""

from functools import partial
from typing import Any

import cvxpy as cp
import numpy as np

import mcesr_widgets as mw
from benchmarks.markets import factor_market
from benchmarks.measure import faster, header, race, require

RATES = np.linspace(0, 0.003, 26)
SOLVERS = {
    "Clarabel": {"solver": cp.CLARABEL},
    "OSQP": {"solver": cp.OSQP, "warm_start": True, "eps_abs": 1e-6, "eps_rel": 1e-6},
}
TURNOVER = 0.2


def against_the_grid(name: str, assets: int, current: np.ndarray | None = None) -> None:
    """Only the solves and the scoring are timed: the program is compiled beforehand."""
    mean, covariance = factor_market(assets)
    scaled, excess = cp.Variable(assets, nonneg=True), cp.Parameter(assets)
    risk = cp.quad_form(scaled, cp.psd_wrap(covariance / covariance.diagonal().mean()))
    conditions, limits = [excess @ scaled == 1], {}
    if current is not None:
        limits = {"current_weights": current, "max_turnover": TURNOVER}
        # A variable for the size keeps the rows sparse. Only what is held can be sold.
        size, held = cp.Variable(), np.flatnonzero(current)
        sales = cp.sum(cp.pos(current[held] * size - scaled[held]))
        conditions += [cp.sum(scaled) == size, sales <= TURNOVER / 2 * size]

    def by_grid(program: cp.Problem, settings: dict[str, Any]) -> np.ndarray:
        weights = []
        for rate in RATES:
            excess.value = 100 * (mean - rate)
            program.solve(**settings)
            weights.append(scaled.value / scaled.value.sum())
        table = np.array(weights)
        returns, risks = table @ mean, np.sqrt(((table @ covariance) * table).sum(axis=1))
        sharpes = (returns[:, None] - RATES) / risks[:, None]
        return table[(sharpes / sharpes.diagonal()).mean(axis=1).argmax()]

    contenders = {
        "ours": lambda: mw.Frontier(mean, covariance, **limits).mcesr(RATES[0], RATES[-1]).weights
    }
    for solver, settings in SOLVERS.items():
        contenders[solver] = partial(by_grid, cp.Problem(cp.Minimize(risk), conditions), settings)
        agrees = np.allclose(contenders[solver](), contenders["ours"](), atol=0.2 / len(RATES))
        require(agrees, f"{name}, on {solver}")
    times = race(contenders)
    best = min(SOLVERS, key=times.__getitem__)
    faster(name, times["ours"], times[best], best)


def run() -> None:
    header("The MCESR", "Ours", f"{len(RATES)} programs", "Ratio")
    for assets in (10, 100):
        against_the_grid(f"{assets} assets", assets)
    for assets in (100, 500):
        twenty = (np.arange(assets) < 20) / 20
        against_the_grid(f"{assets} assets, turnover from 20 holdings", assets, twenty)
        against_the_grid(f"{assets} assets, turnover from 1/N", assets, np.full(assets, 1 / assets))
