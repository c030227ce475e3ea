"""The frontier and the MCESR, beside cvxcla and beside the paper's procedure on cvxpy."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import cvxcla
import cvxpy as cp
import numpy as np
import pandas as pd
from scipy.linalg.lapack import spotrf

import mcesr_widgets as mw
from benchmarks.markets import factor_market, factor_model
from benchmarks.measure import duration, faster, header, race, require, row
from mcesr_widgets.core.constraints import linear_constraints
from mcesr_widgets.core.market import checked_market
from mcesr_widgets.core.solver.critical_line import trace
from tests.support import TEST_DATA, or_library_market

GRID_PARTS = 25  # As in the paper
# cvxcla's two ways to hold a dense covariance; whichever is faster counts.
BACKENDS = {"dense": np.asarray, "incremental": cvxcla.IncrementalDenseCovariance}
SOLVERS = {
    "Clarabel": {"solver": cp.CLARABEL},
    "OSQP": {"solver": cp.OSQP, "warm_start": True, "eps_abs": 1e-6, "eps_rel": 1e-6},
}


def markets() -> Iterator[tuple[str, np.ndarray, np.ndarray, float | None]]:
    for assets in (10, 100, 500, 2000, 5000):
        yield f"{assets:,} assets", *factor_market(assets), None
    for number in (1, 2, 3):
        if (path := TEST_DATA / "orlib" / f"port{number}.txt").exists():
            mean, covariance = or_library_market(path)
            yield f"OR-Library {number}, {len(mean)} assets", mean, covariance, None
        else:
            print(f"Skipped: {path} is absent.")
    for assets in (100, 500):
        yield f"{assets} assets, 5% cap", *factor_market(assets), 0.05
    for assets in (100, 500):
        yield f"{assets} assets, nearly all held", *factor_market(assets, market_beta=0), None


def ours(
    mean: np.ndarray, covariance: np.ndarray, cap: float | None, r_max: float = 0.003
) -> pd.Series:
    return mw.Frontier(mean, covariance, max_weight=cap).mcesr(0.0, r_max).weights


def by_cvxcla(
    mean: np.ndarray, covariance: np.ndarray, cap: float | None, backend: str
) -> cvxcla.CLA:
    matrix = BACKENDS[backend](covariance)
    return cvxcla.CLA(mean=mean, covariance=matrix, **budget(len(mean), 0.0, cap or 1.0))


def budget(n: int, lower: float, upper: float) -> dict[str, np.ndarray]:
    bounds = {"lower_bounds": np.full(n, lower), "upper_bounds": np.full(n, upper)}
    return {"a": np.ones((1, n)), "b": np.ones(1), **bounds}


def against_cvxcla(name: str, mean: np.ndarray, covariance: np.ndarray, cap: float | None) -> None:
    frontier = mw.Frontier(mean, covariance, max_weight=cap)
    contenders = {"ours": partial(ours, mean, covariance, cap)}
    for backend in BACKENDS:
        contenders[backend] = partial(by_cvxcla, mean, covariance, cap, backend)
        for corner in contenders[backend]().turning_points:
            weights = frontier.at_return(corner.weights @ mean).weights
            require(np.allclose(weights, corner.weights, atol=1e-5), f"{name}, {backend}")
    times = race(contenders)
    best = min(BACKENDS, key=times.__getitem__)
    held = np.count_nonzero(frontier.min_variance().weights)
    faster(f"{name} ({held} in the GMV)", times["ours"], times[best], f"cvxcla {best}")


def against_its_other_forms(
    name: str, assets: int, peers: dict[str, Callable[[], cvxcla.CLA]], **limits: Any
) -> None:
    mean, covariance = factor_market(assets)
    frontier = mw.Frontier(mean, covariance, **limits)
    for peer, by_peer in peers.items():
        for corner in by_peer().turning_points:
            weights = frontier.at_return(corner.weights @ mean).weights
            require(np.allclose(weights, corner.weights, atol=1e-5), f"{name}, {peer}")
    times = race(
        {"ours": lambda: mw.Frontier(mean, covariance, **limits).mcesr(0.0, 0.003).weights, **peers}
    )
    best = min(peers, key=times.__getitem__)
    faster(name, times["ours"], times[best], f"cvxcla {best}")


def against_factors(assets: int) -> None:
    mean, loadings, own = factor_model(assets)

    def by_peer() -> cvxcla.CLA:
        covariance = cvxcla.FactorCovariance(own**2, loadings, np.ones(loadings.shape[1]))
        return cvxcla.CLA(mean=mean, covariance=covariance, **budget(assets, 0.0, 1.0))

    against_its_other_forms(f"{assets:,} assets, 5 factors", assets, {"factor": by_peer})


def against_leverage(assets: int) -> None:
    mean, covariance = factor_market(assets)

    def by_peer(backend: str) -> cvxcla.CLA:
        matrix = BACKENDS[backend](covariance)
        return cvxcla.CLA(mean=mean, covariance=matrix, leverage=1.6, **budget(assets, -1.0, 2.0))

    peers = {backend: partial(by_peer, backend) for backend in BACKENDS}
    against_its_other_forms(
        f"{assets} assets, 130/30", assets, peers, short_sales=True, max_gross=1.6
    )


def against_the_grid(assets: int) -> None:
    """Only the solves and the scoring are timed: the program is compiled beforehand."""
    mean, covariance = factor_market(assets)
    rates = np.linspace(0, 0.003, GRID_PARTS + 1)
    scaled, excess = cp.Variable(assets, nonneg=True), cp.Parameter(assets)
    risk = cp.quad_form(scaled, cp.psd_wrap(covariance / covariance.diagonal().mean()))

    def by_grid(program: cp.Problem, settings: dict[str, object]) -> np.ndarray:
        weights = []
        for rate in rates:
            excess.value = 100 * (mean - rate)
            program.solve(**settings)
            weights.append(scaled.value / scaled.value.sum())
        table = np.array(weights)
        returns, risks = table @ mean, np.sqrt(((table @ covariance) * table).sum(axis=1))
        sharpes = (returns[:, None] - rates) / risks[:, None]
        return table[(sharpes / sharpes.diagonal()).mean(axis=1).argmax()]

    contenders = {"ours": partial(ours, mean, covariance, None)}
    for name, settings in SOLVERS.items():
        contenders[name] = partial(
            by_grid, cp.Problem(cp.Minimize(risk), [excess @ scaled == 1]), settings
        )
        require(
            np.allclose(contenders[name](), contenders["ours"](), atol=0.2 / GRID_PARTS),
            f"the grid on {name}",
        )
    times = race(contenders)
    best = min(SOLVERS, key=times.__getitem__)
    faster(f"{assets} assets", times["ours"], times[best], f"{len(rates)} programs on {best}")


def profile(assets: int) -> None:
    """Where our time goes, beside a bare Cholesky factorisation in single precision."""
    mean, covariance = factor_market(assets)
    market, frontier = checked_market(mean, covariance), mw.Frontier(mean, covariance)
    constraints, single = linear_constraints(market.assets, {}), covariance.astype(np.float32)
    times = race(
        {
            "all": partial(ours, mean, covariance, None),
            "input": partial(checked_market, mean, covariance),
            "trace": partial(trace, market, constraints),
            "answer": lambda: frontier.mcesr(0.0, 0.003).weights,
            "cholesky": partial(spotrf, single.T, clean=False),
        }
    )
    row(f"{assets:,}", *map(duration, times.values()))


def run() -> None:
    header("Frontier and MCESR", "Ours", "Peer", "Ratio")
    for market in markets():
        against_cvxcla(*market)
    for assets in (500, 2000, 5000):
        against_factors(assets)
    for assets in (10, 100, 500):
        against_leverage(assets)
    for assets in (10, 100):
        against_the_grid(assets)
    print()
    header(
        "Assets",
        "All",
        "Checking the input",
        "Tracing and its check",
        "The MCESR",
        "Cholesky alone",
    )
    for assets in (10, 500, 2000, 5000):
        profile(assets)
