"""Factor models beside cvxcla's factor backend, and the memory that they take under each kind of limit."""

import time
from typing import Any

import numpy as np

import mcesr_widgets as mw
from benchmarks.markets import factor_model
from benchmarks.measure import alone, duration, faster, header, megabytes, row
from tests.core.factor_markets import limits_for

LARGEST = (10_000, 20)


def against_cvxcla(assets: int, factors: int) -> None:
    # Here, so that the process whose memory is measured loads no peer.
    import cvxcla

    from benchmarks.frontier import beside_cvxcla

    mean, loadings, own = factor_model(assets, factors=factors)
    name, specific = f"{assets:,} assets, {factors} factors", own**2
    theirs = {"factor": lambda: cvxcla.FactorCovariance(specific, loadings, np.ones(factors))}
    faster(
        name,
        *beside_cvxcla(name, mean, lambda: mw.FactorCovariance(loadings, specific), theirs, {}),
    )


def traced(limits: dict[str, Any]) -> tuple[int, float]:
    """The number of corners, and the time."""
    mean, loadings, own = factor_model(LARGEST[0], factors=LARGEST[1])
    began = time.perf_counter()
    frontier = mw.Frontier(mean, mw.FactorCovariance(loadings, own**2), **limits)
    frontier.mcesr(0.0, 0.003)
    corners = len(frontier._set.chain.corners.lambdas) - 1  # noqa: SLF001
    return corners, time.perf_counter() - began


def run() -> None:
    header("Frontier and MCESR", "Ours", "Peer", "Ratio")
    for assets in (500, 2000, 5000, 10_000):
        for factors in (5, 20):
            against_cvxcla(assets, factors)
    print()
    header("{:,} assets, {} factors".format(*LARGEST), "Corners", "Time", "Peak memory")
    for name, limits in limits_for(np.random.default_rng(0), LARGEST[0]).items():
        (corners, seconds), memory = alone(traced, limits)
        row(name[0].upper() + name[1:], f"{corners:,}", duration(seconds), megabytes(memory))
