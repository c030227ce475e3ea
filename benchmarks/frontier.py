"""The frontier and the MCESR of a whole covariance matrix, beside cvxcla."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import cvxcla
import numpy as np

import mcesr_widgets as mw
from benchmarks.markets import factor_market
from benchmarks.measure import faster, header, race, require, row
from tests.support import TEST_DATA, or_library_market

INTERVAL = (0.0, 0.003)
# cvxcla's two ways to hold a dense covariance; whichever is faster counts.
BACKENDS = {"dense": np.asarray, "incremental": cvxcla.IncrementalDenseCovariance}
SMALL_MARKETS = 20


def markets() -> Iterator[tuple[str, np.ndarray, np.ndarray, dict[str, Any]]]:
    for assets in (100, 500, 2000, 5000):
        yield f"{assets:,} assets", *factor_market(assets), {}
    for number in (1, 2, 3):
        if (path := TEST_DATA / "orlib" / f"port{number}.txt").exists():
            mean, covariance = or_library_market(path)
            yield f"OR-Library {number}, {len(mean)} assets", mean, covariance, {}
        else:
            print(f"Skipped: {path} is absent.")
    for assets in (100, 500):
        yield f"{assets} assets, 5% cap", *factor_market(assets), {"max_weight": 0.05}
    for assets in (100, 500):
        yield f"{assets} assets, nearly all held", *factor_market(assets, market_beta=0), {}
    for assets in (10, 100, 500):
        limits = {"short_sales": True, "max_gross": 1.6}
        yield f"{assets} assets, 130/30", *factor_market(assets), limits


def by_cvxcla(mean: np.ndarray, covariance: Any, limits: dict[str, Any]) -> cvxcla.CLA:
    n, gross = len(mean), limits.get("max_gross")
    lower, upper = (-1.0, 2.0) if gross else (0.0, limits.get("max_weight", 1.0))
    return cvxcla.CLA(
        mean=mean,
        covariance=covariance,
        a=np.ones((1, n)),
        b=np.ones(1),
        lower_bounds=np.full(n, lower),
        upper_bounds=np.full(n, upper),
        **({"leverage": gross} if gross else {}),
    )


def beside_cvxcla(
    name: str,
    mean: np.ndarray,
    ours: Callable[[], Any],
    theirs: dict[str, Callable[[], Any]],
    limits: dict[str, Any],
    seconds: float = 3,
) -> tuple[float, float, str]:
    """Our time, and that of its best backend. Each side makes its covariance within its time."""
    frontier = mw.Frontier(mean, ours(), **limits)
    contenders = {"ours": lambda: mw.Frontier(mean, ours(), **limits).mcesr(*INTERVAL).weights}
    for backend, covariance in theirs.items():
        contenders[backend] = lambda covariance=covariance: by_cvxcla(mean, covariance(), limits)
        for corner in contenders[backend]().turning_points:
            weights = frontier.at_return(corner.weights @ mean).weights
            require(np.allclose(weights, corner.weights, atol=1e-5), f"{name}, {backend}")
    times = race(contenders, seconds)
    best = min(theirs, key=times.__getitem__)
    return times["ours"], times[best], f"cvxcla {best}"


def dense(
    name: str, mean: np.ndarray, covariance: np.ndarray, limits: dict[str, Any], seconds: float = 3
) -> tuple[float, float, str]:
    backends = {each: partial(make, covariance) for each, make in BACKENDS.items()}
    return beside_cvxcla(name, mean, lambda: covariance, backends, limits, seconds)


def small_markets() -> None:
    """With so few corners, the ratio depends on the market."""
    ours, theirs = np.array(
        [
            dense(f"seed {seed}", *factor_market(10, seed=seed), {}, seconds=0)[:2]
            for seed in range(SMALL_MARKETS)
        ]
    ).T
    spans = (
        f"{each.min():.{digits}f} to {each.max():.{digits}f}{unit}"
        for each, digits, unit in (
            (1e3 * ours, 2, " ms"),
            (1e3 * theirs, 1, " ms"),
            (theirs / ours, 1, "×"),
        )
    )
    row(f"10 assets, {SMALL_MARKETS} markets", *spans)


def run() -> None:
    header("Frontier and MCESR", "Ours", "Peer", "Ratio")
    small_markets()
    for name, *market in markets():
        faster(name, *dense(name, *market))
