"""What each strategy holds in one sample. Bare arrays, since a study asks thousands of times."""

from collections.abc import Sequence

import numpy as np

from mcesr_widgets.core.chain import Chain
from mcesr_widgets.core.market import Array
from mcesr_widgets.core.rate_gate import RateGate

PAST_LIMIT_RULE = (
    "There the MCESR uses the interval up to the limit if short sales are unlimited, and a strategy "
    "that has no portfolio holds the GMV."
)


def mcesr_rate(chain: Chain, gate: RateGate, low: float, high: float) -> float | None:
    """r*, or None where there is no MCESR."""
    interval = gate.usable_interval(low, high)
    return None if interval is None else chain.integrals(*interval)[1]


def holdings(
    chain: Chain, gate: RateGate, strategies: Sequence[str], low: float, high: float
) -> tuple[list[Array], list[bool]]:
    """Each strategy's weights, and whether it had to fall back on the GMV."""
    lowest = chain.corners.weights[0]
    weights, fell_back = [], []
    for name in strategies:
        if name in ("GMV", "1/N"):
            weights.append(lowest if name == "GMV" else np.full(len(lowest), 1 / len(lowest)))
            fell_back.append(False)
            continue
        rate = (
            mcesr_rate(chain, gate, low, high)
            if name == "MCESR"
            else high
            if name == "MSR"
            else 0.0
        )
        exists = rate is not None and gate.admits(rate)
        weights.append(
            chain.weights(*chain.at_rate(rate)) if rate is not None and exists else lowest
        )
        fell_back.append(not exists)
    return weights, fell_back
