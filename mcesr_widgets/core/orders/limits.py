"""A portfolio's limits as they bear on an order, in shares of all the money."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from mcesr_widgets._messages import Message, Names
from mcesr_widgets.core.constraints.linear import Average, LinearConstraints
from mcesr_widgets.core.market import Array

# The solver keeps a limit only to within this share of the money.
_TOLERANCE = 1e-7


class Limit(NamedTuple):
    """`low <= signs @ weights[places] <= high`. `subject` has none of its own if it is just those assets.

    With an `origin`, it bounds the distance from those weights.
    """

    places: np.ndarray
    signs: Array
    low: float
    high: float
    subject: str = ""
    origin: Array | None = None
    average: Average | None = None

    def amount(self, weights: Array) -> float:
        if self.origin is not None:
            weights = np.abs(weights - self.origin)
        return float(self.signs @ weights[self.places])

    def excess(self, weights: Array) -> float:
        amount = self.amount(weights)
        beyond = max(self.low - amount, amount - self.high)
        return beyond if beyond > _TOLERANCE else 0.0


def limits_of(constraints: LinearConstraints, weights: Array, invested: float) -> list[Limit]:
    """The limits are on the part of the money that is `invested`, and scale with it."""
    if invested <= 0:
        return []
    n, lower, upper = (
        constraints.n_assets,
        invested * constraints.lower,
        invested * constraints.upper,
    )
    # A position never changes its sign, so a bound on the other side of zero says nothing.
    binds = np.where(
        weights[:n] < 0,
        np.isfinite(lower[:n]) | (upper[:n] < 0),
        np.isfinite(upper[:n]) | (lower[:n] > 0),
    )
    limits = [Limit(np.array([i]), np.ones(1), lower[i], upper[i]) for i in np.flatnonzero(binds)]
    for place, row in enumerate(constraints.rows[1:], 1):
        average = constraints.averages.get(place)
        ends = lower[n + place], upper[n + place]
        limits.append(Limit(np.flatnonzero(row), row[row != 0], *ends, average=average))
    if constraints.max_short is not None and len(shorts := np.flatnonzero(weights < 0)):
        short, signs = invested * constraints.max_short, np.where(weights < 0, -1.0, 1.0)
        limits += [
            Limit(shorts, signs[shorts], -np.inf, short, "the short positions"),
            Limit(
                np.arange(len(signs)), signs, -np.inf, invested + 2 * short, "the gross exposure"
            ),
        ]
    return limits


def turnover_limit(most: float, origin: Array, left: float) -> Limit:
    """The weights are of what the fees leave, which is the share `left` of the money."""
    places = np.arange(len(origin))
    return Limit(places, np.full(len(origin), left), -np.inf, most, "purchases plus sales", origin)


def breaches(limits: list[Limit], weights: Array, assets: pd.Index) -> list[Message]:
    """The worst first."""
    found = []
    for limit in sorted(limits, key=lambda each: -each.excess(weights)):
        if not (excess := limit.excess(weights)):
            break
        if (average := limit.average) is not None:
            words = f"of {average.of(weights):z.5g}, against a limit of {average.bound:.10g}"
            found.append(Message(f"an average {average.name} {words}"))
            continue
        amount = limit.amount(weights)
        side, bound = (
            ("above the maximum", limit.high)
            if amount > limit.high
            else ("below the minimum", limit.low)
        )
        digits = max(1, -int(np.floor(np.log10(100 * excess))))
        together = " together" * (len(limit.places) > 1 and not limit.subject)
        words = f"{together} at {100 * amount:z.{digits}f}%, {side} of {100 * bound:z.4g}%"
        found.append(Message(limit.subject or Names(assets[limit.places], most=3), words))
    return found
