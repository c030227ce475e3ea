"""The portfolio of highest return, where it is plain enough to start the walk from."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from mcesr_widgets.core.constraints.linear import LinearConstraints
from mcesr_widgets.core.market import Array, Covariance

# Closer than this share of the spread, the order of two means is not trusted to start the walk.
_TIED_MEANS = 1e-9
_TWINS = 1e-6


class Start(NamedTuple):
    """Feasible weights. Each of the first rows is held at its lower end by one `loose` asset."""

    weights: Array
    loose: tuple[int, ...]


def top_corner(
    mean: Array, spread: float, covariance: Covariance, constraints: LinearConstraints
) -> Start | None:
    """None with groups, ties, twins or no highest return."""
    n, tie = len(mean), _TIED_MEANS * spread
    lower, upper = constraints.lower[:n], constraints.upper[:n]
    if constraints.has_rows or len(constraints.shortfalls) > 1:
        return None
    if not constraints.shortfalls:
        return _filled(mean, lower, upper, 1.0, tie)
    # Sell the worst assets as far as is allowed, and buy the best with all the money.
    (parts, owners, (cut, _), _), sold = constraints.split, constraints.shortfalls[0].most
    if cut == len(owners):
        return None
    mean, lower, upper = mean[owners], parts.lower[: len(owners)], parts.upper[: len(owners)]
    long = _filled(mean[:cut], lower[:cut], upper[:cut], 1 + sold, tie)
    short = _filled(-mean[cut:], -upper[cut:], -lower[cut:], sold, tie)
    if long is None or short is None:
        return None
    weights = np.append(long.weights, -short.weights)
    if ((weights < lower) | (weights > upper)).any():
        return None
    loose = long.loose[0], cut + short.loose[0]
    if mean[loose[0]] - mean[loose[1]] <= tie:
        return None
    # Between twins, the trade that the second pivot divides by has no variance.
    pair = covariance.of_assets(owners[list(loose)]).whole()
    if pair.trace() - 2 * pair[0, 1] <= _TWINS * pair.trace():
        return None
    return Start(weights, loose)


def _filled(mean: Array, lower: Array, upper: Array, total: float, tie: float) -> Start | None:
    """Spend a total on the highest means first. The last asset that is bought is loose."""
    budget = total - float(lower.sum())
    if math.isinf(budget):
        return None
    order = (-mean).argsort()
    rank = min(int((upper - lower)[order].cumsum().searchsorted(budget)), len(mean) - 1)
    last = order.item(rank)
    neighbours = mean[order[max(rank - 1, 0) : rank + 2]].tolist()
    if any(a - b <= tie for a, b in pairwise(neighbours)):
        return None
    weights = lower.copy()
    if rank:
        weights[order[:rank]] = upper[order[:rank]]
        budget = total - float(weights.sum())
    weights[last] += budget
    return Start(weights, (last,))
