"""Constraints in the form that the solver takes, and weights that meet them."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mcesr_widgets.core.market import Array

# What rounding may add to a sum over many weights.
SUM_TOLERANCE = 1e-9
# What it adds in practice. A walk cannot start from further outside a row.
_ROUNDING = 1e-13


class Turnover(NamedTuple):
    """Purchases plus sales are at `most` this share of the money.

    What `current`, shape (n,), leaves of 1 is cash, or is held in other assets. Closing those
    positions trades `outside`.
    """

    current: Array
    outside: float
    most: float
    cash: float = 0.0

    def of(self, weights: Array) -> float:
        return float(np.abs(weights - self.current).sum()) + self.outside

    @property
    def without_sales(self) -> float:
        """Each sale adds twice itself to this, since its proceeds are spent."""
        return self.outside + 1 - float(self.current.sum())

    def of_assets(self, places: Any) -> "Turnover":
        kept = self.current[places]
        closed = float(np.abs(self.current).sum() - np.abs(kept).sum())
        return self._replace(current=kept, outside=self.outside + closed)


class Shortfall(NamedTuple):
    """Together, the weights fall below `levels`, shape (n,), by at `most` this much."""

    levels: Array
    most: float

    def of(self, weights: Array) -> Any:
        return np.maximum(self.levels - weights, 0).sum(axis=-1)


class Average(NamedTuple):
    """What a row bounds, if that is no total of weights. `values` has shape (n,)."""

    name: str
    values: Array
    bound: float

    def of(self, weights: Array) -> float:
        """Over these assets alone, whatever is in cash or elsewhere."""
        own = weights[: len(self.values)]
        return float(self.values @ own / own.sum()) if own.sum() else np.nan


@dataclass(frozen=True, eq=False)
class LinearConstraints:
    """`lower <= (weights, rows @ weights) <= upper`, for n assets and m rows.

    The first row is the budget, which holds the sum of the weights at 1. The short positions together
    are at most `max_short`. `averages` describes some of the rows, by their place.
    """

    rows: Array  # (m, n)
    lower: Array  # (n + m,)
    upper: Array  # (n + m,)
    max_short: float | None = None
    turnover: Turnover | None = None
    averages: dict[int, Average] = field(default_factory=dict)

    @property
    def n_assets(self) -> int:
        return self.rows.shape[1]

    @cached_property
    def shortfalls(self) -> list[Shortfall]:
        """Short positions fall below 0, and sales fall below the current weights."""
        found = []
        if self.max_short is not None:
            found.append(Shortfall(np.zeros(self.n_assets), self.max_short))
        if (turnover := self.turnover) is not None:
            found.append(Shortfall(turnover.current, (turnover.most - turnover.without_sales) / 2))
        return found

    def allow(self, weights: Array) -> bool:
        amounts = np.append(weights, self.rows @ weights)
        amounts[len(weights)] = 1.0
        return bool(
            (amounts >= self.lower - SUM_TOLERANCE).all()
            and (amounts <= self.upper + SUM_TOLERANCE).all()
            and all(each.of(weights) <= each.most + SUM_TOLERANCE for each in self.shortfalls)
        )

    @property
    def has_rows(self) -> bool:
        return len(self.rows) > 1

    @cached_property
    def is_budget_only(self) -> bool:
        bounds = np.count_nonzero(np.isfinite([self.lower, self.upper]))
        return bounds == 2 and not self.shortfalls

    def of_assets(self, places: NDArray[np.intp]) -> "LinearConstraints":
        """With every other asset at a weight of 0."""
        kept = np.append(places, np.arange(self.n_assets, len(self.lower)))
        return LinearConstraints(
            self.rows[:, places],
            self.lower[kept],
            self.upper[kept],
            self.max_short if (self.lower[places] < 0).any() else None,
            self.turnover and self.turnover.of_assets(places),
        )

    def with_turnover(self, turnover: Turnover) -> "LinearConstraints":
        """Its `most` is raised to the least that reaches the other constraints, if it is below that."""
        least = least_turnover(self, turnover)
        return replace(self, turnover=turnover._replace(most=max(turnover.most, least)))

    @cached_property
    def split(self) -> "Split":
        """The same constraints with each weight cut into parts at its levels, so a shortfall is a row.

        The top part is the weight, raised to its highest level. Each other is 0 or less.
        """
        n, shortfalls = self.n_assets, self.shortfalls
        levels = np.sort([each.levels for each in shortfalls], axis=0)[::-1]
        bounds = np.array([self.lower[:n], self.upper[:n]])
        layers = [np.maximum(bounds, levels[0])]
        layers += [bounds.clip(low, high) - high for high, low in pairwise([*levels, -np.inf])]
        is_kept = np.count_nonzero(layers, axis=1) > 0
        is_kept[0] |= ~is_kept.any(axis=0)
        layer, owners = np.nonzero(is_kept)
        lower, upper = np.array(layers)[layer, :, owners].T
        tops = np.vstack([np.full(n, np.inf), levels])[layer, owners]
        parts = LinearConstraints(
            np.vstack([self.rows[:, owners], *(tops <= s.levels[owners] for s in shortfalls)]),
            np.concatenate([lower, self.lower[n:], [-each.most for each in shortfalls]]),
            np.concatenate([upper, self.upper[n:], [np.inf] * len(shortfalls)]),
        )
        return Split(parts, owners, tuple(is_kept.sum(axis=1).cumsum().tolist()), n)


class Split(NamedTuple):
    """`owners` has each part's asset. The top parts come first, and each layer stops at one of `ends`."""

    constraints: LinearConstraints
    owners: NDArray[np.intp]
    ends: tuple[int, ...]
    n_assets: int

    def joined(self, parts: Array) -> Array:
        """From shape (..., parts) to shape (..., assets)."""
        weights = np.zeros((*parts.shape[:-1], self.n_assets))
        for start, stop in pairwise((0, *self.ends)):
            places = slice(None) if stop - start == self.n_assets else self.owners[start:stop]
            weights[..., places] += parts[..., start:stop]
        return weights


def feasible_weights(constraints: LinearConstraints) -> Array | None:
    """Some weights that meet the constraints, or None if there are none."""
    n = constraints.n_assets
    lower, upper = constraints.lower[:n], constraints.upper[:n]
    if constraints.shortfalls:
        parts = feasible_weights(constraints.split.constraints)
        return None if parts is None else constraints.split.joined(parts)
    weights = np.clip(0.0, lower, upper)
    for asset in range(n):
        wanted = weights[asset] + 1 - weights.sum()
        weights[asset] = min(max(wanted, lower[asset]), upper[asset])
        if weights[asset] == wanted:
            break
    if not constraints.has_rows:
        return weights
    # These weights sell and short the least, so a limit on turnover alone needs no linear program.
    amounts = constraints.rows @ weights
    excess = np.maximum(constraints.lower[n:] - amounts, amounts - constraints.upper[n:])
    return weights if excess.max() <= _ROUNDING else _cheapest(constraints, np.zeros(n))


def least_turnover(constraints: LinearConstraints, turnover: Turnover) -> float:
    """What it takes to get from the current weights to any that the constraints allow."""
    n = constraints.n_assets
    if not constraints.has_rows and constraints.max_short is None:
        nearest = turnover.current.clip(constraints.lower[:n], constraints.upper[:n])
        return turnover.of(nearest) + abs(1 - float(nearest.sum()))
    parts = replace(constraints, turnover=turnover._replace(most=np.inf)).split.constraints
    sales = -parts.rows[-1]
    found = _cheapest(parts, sales)
    assert found is not None
    return turnover.without_sales + 2 * float(sales @ found)


def _cheapest(constraints: LinearConstraints, costs: Array) -> Array | None:
    # Imported here because it takes longer than tracing most frontiers.
    from scipy.optimize import linprog

    n = constraints.n_assets
    rows = np.vstack([constraints.rows, -constraints.rows])
    ceilings = np.concatenate([constraints.upper[n:], -constraints.lower[n:]])
    finite = np.isfinite(ceilings)
    return linprog(
        costs,
        A_ub=rows[finite],
        b_ub=ceilings[finite],
        bounds=np.column_stack([constraints.lower[:n], constraints.upper[:n]]),
        options={"primal_feasibility_tolerance": 1e-10},
    ).x
