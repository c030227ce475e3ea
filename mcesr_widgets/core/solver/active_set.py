"""Follow the minimiser of ½ w'Σw − λ c'w, under linear constraints, as λ moves.

Assets and rows (the budget and the groups) are treated alike. With K = [[Σ, A'], [A, 0]],

    K (weights, multipliers) − λ (c, 0) = (gradients, row totals).

Each index is either *loose*, with its gradient or multiplier at zero and its weight or total free
between its bounds, or *held* at a bound, with a gradient or multiplier of the right sign. So one
of its two numbers is `fixed` and the other, its *value*, follows from the swept tableau as
`intercept + λ slope` and must stay between `floor` and `ceiling`. Where a value reaches an end,
the index changes sides: that is a corner of the frontier. Swept indices (loose assets and held
rows) carry their value negated, which is what keeps the tableau symmetric.

The tolerances assume that the largest variance and the spread of c are about 1. Up to a few
hundred assets a step's time is the number of numpy calls in it, so single numbers are Python floats.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from mcesr_widgets.core.constraints.linear import LinearConstraints
from mcesr_widgets.core.market import Array
from mcesr_widgets.core.solver.bordered import Matrix
from mcesr_widgets.core.solver.start import Start
from mcesr_widgets.core.solver.tableau import Tableau

# A slope below this is rounding, as between assets with the same mean.
_FLAT_SLOPE = 1e-12
# Events whose λ agree this closely happen at one corner.
_SAME_CORNER = 1e-12
# A λ below this is the minimum-variance end.
_ZERO_LAMBDA = 1e-15
# Below this λ, a riskless trade that comes due on the way down is rounding.
_LAST_SWAP = 1e-9
# An entering asset that adds less variance than this is a combination of those held.
_NO_CURVATURE = 1e-13
# A loose value that can move at all has a pivot near 1 or above; one pinned by the rows has 0.
_PINNED = 1e-7
# Real markets take one to three steps for each index.
_STEPS_PER_INDEX = 50


class TraceError(ArithmeticError):
    """Rounding defeated the walk."""


class ArbitrageError(ArithmeticError):
    """A riskless trade with a positive return can be made at any size."""

    def __init__(self, trade: Array) -> None:
        super().__init__()
        self.trade = trade


class History(NamedTuple):
    """The fixed numbers at the start, and each change of sides since.

    A change is its index, its new fixed number, whether it is now swept, and whether it was loose.
    """

    start: Array
    changes: list[tuple[int, float, bool, bool]]


class ActiveSet:
    """Which indices are held, and the straight line that the solution follows meanwhile.

    `reward` is c, the linear term. The start must be optimal for it where the walk begins.
    With `careful`, it factorises afresh at each step, which is slow but gathers no rounding.
    """

    def __init__(
        self,
        matrix: Matrix,
        constraints: LinearConstraints,
        start: Start,
        reward: Array,
        careful: bool,
    ) -> None:
        n = self._n_assets = constraints.n_assets
        self._lower, self._upper = constraints.lower, constraints.upper
        self._tableau = Tableau(matrix)
        self._careful = careful
        self._fixed = np.zeros(len(matrix))
        self._fixed[:n] = start.weights
        # An asset that starts between its bounds may have no gradient of either sign.
        self._floor = np.where(self._fixed >= self._upper, -np.inf, 0.0)
        self._ceiling = np.where(self._fixed <= self._lower, np.inf, 0.0)
        self._floor[n:], self._ceiling[n:] = self._lower[n:], self._upper[n:]
        self._cost = np.zeros(len(matrix))
        self._cost[:n] = reward
        self._intercept, self._slope = matrix.dot(self._fixed), -self._cost
        self.history = History(self._fixed.copy(), [])
        for row, asset in enumerate(start.loose, n):
            self._pivot(asset, 0.0, self._tableau.column(asset))
            self._pivot(row, self._lower.item(row), self._tableau.column(row))

    def aim(self, reward: Array) -> None:
        """Change c. The active set must be optimal for the new one where the walk goes on."""
        self._cost[: self._n_assets] = reward
        swept = self._tableau.swept
        self._slope = self._tableau.times(self._cost * swept) - self._cost * ~swept

    def solution(self, at: float) -> Array:
        """The weights and multipliers at a λ."""
        values = self._slope * -at
        values -= self._intercept
        return np.where(self._tableau.swept, values, self._fixed)

    def direction(self) -> Array:
        """How the weights and multipliers change with λ."""
        moving = self._tableau.swept & (np.abs(self._slope) > _FLAT_SLOPE)
        return np.where(moving, -self._slope, 0.0)

    def tangent_rate(self, at: float) -> float:
        """The rate, on the scale of c, for which the solution at a λ has the best Sharpe ratio."""
        # It is c'w − w'Σw / λ, and each index's fixed number times its value sum to w'Σw − λ c'w.
        return -float(self._fixed.dot(self._intercept)) / at - float(self._fixed.dot(self._slope))

    def walk(self, start: float, rising: bool, lowest_rate: float | None = None) -> Iterator[float]:
        """Go from `start` up to the last corner, or down to 0, and pause at each corner's λ.

        A λ that comes twice in a row has a better solution the second time. With `lowest_rate`, the
        way down ends at the first corner that is tangent for a lower rate. The caller must let
        numpy divide by zero.
        """
        if not math.isinf(at := start):
            yield at
        for _ in range(_STEPS_PER_INDEX * len(self._fixed)):
            event = self._next_event(at, rising)
            if event is None:
                break
            reached, index, end, column = event
            if reached != at:
                yield (at := reached)
                if lowest_rate is not None and self.tangent_rate(at) < lowest_rate:
                    return
            if abs(column.item(index)) > _NO_CURVATURE:
                self._pivot(index, end, column)
            else:
                self._swap(index, column, at, rising)
                # The weights jump here: a piece of almost no length joins the two sides.
                yield (at := at * (1 + (_SAME_CORNER if rising else -_SAME_CORNER)))
        else:
            raise TraceError
        if not rising:
            yield 0.0

    def _next_event(self, at: float, rising: bool) -> tuple[float, int, float, Array] | None:
        """The next change of sides: its λ, its index, the end reached and the index's column."""
        way = 1.0 if rising else -1.0
        intercept, slopes = self._intercept, self._slope
        # Signed so that the smallest comes first in either direction.
        if rising:
            to_floor, to_ceiling = self._floor - intercept, self._ceiling - intercept
        else:
            to_floor, to_ceiling = intercept - self._floor, intercept - self._ceiling
        to_floor /= slopes
        to_ceiling /= slopes
        arrivals = np.maximum(to_floor, to_ceiling, out=to_floor)
        now = way * at * (1 + way * _SAME_CORNER) + _ZERO_LAMBDA
        while True:
            index = int(arrivals.argmin())
            arrival = arrivals.item(index)
            if arrival >= (math.inf if rising else -_ZERO_LAMBDA):
                return None
            reached = way * arrival
            if arrival <= now:
                # Taking the lowest index among ties (Murty's rule) keeps the walk from cycling.
                index, reached = int((arrivals <= now).argmax()), at
            slope = slopes.item(index)
            if abs(slope) <= _FLAT_SLOPE:
                arrivals[np.abs(slopes) <= _FLAT_SLOPE] = np.inf
                continue
            column = self._tableau.column(index)
            loose = self._tableau.swept.item(index) == (index < self._n_assets)
            can_pivot = abs(column.item(index)) > (_PINNED if loose else _NO_CURVATURE)
            # On the way down, an exactly riskless trade comes due at λ = 0, where the walk ends.
            if can_pivot or (not loose and (rising or reached > _LAST_SWAP)):
                ends = self._ceiling if slope * way > 0 else self._floor
                return reached, index, ends.item(index), column
            arrivals[index] = np.inf

    def _pivot(self, index: int, end: float, column: Array) -> None:
        """Fix the value of `index` at `end`, and let its other number follow λ."""
        tableau, intercept, slope = self._tableau, self._intercept, self._slope
        sign, pivot = 1.0 if tableau.swept.item(index) else -1.0, column.item(index)
        shift, tilt = (end - intercept.item(index)) / pivot, -slope.item(index) / pivot
        intercept += column * shift
        slope += column * tilt
        intercept[index] = sign * (self._fixed.item(index) + shift)
        slope[index] = sign * tilt
        was_loose = (sign > 0) == (index < self._n_assets)
        self._set_side(index, -sign * end + 0.0, was_loose, was_loose)
        tableau.sweep(index, column)
        if tableau.is_full or (self._careful and tableau.swept[self._n_assets]):
            self._refactorise()

    def _set_side(self, index: int, fixed: float, held: bool, was_loose: bool) -> None:
        lower, upper = self._lower.item(index), self._upper.item(index)
        self._fixed[index] = fixed
        self.history.changes.append((index, fixed, held != (index < self._n_assets), was_loose))
        if held:
            self._floor[index] = -math.inf if fixed >= upper else 0.0
            self._ceiling[index] = math.inf if fixed <= lower else 0.0
        elif index < self._n_assets:
            self._floor[index], self._ceiling[index] = -upper, -lower
        else:
            self._floor[index], self._ceiling[index] = lower, upper

    def _swap(self, entering: int, column: Array, at: float, rising: bool) -> None:
        """Make a trade that pays and has no risk of its own, until some bound stops it.

        This happens only with a singular covariance: one asset replaces a twin that earns less.
        """
        n, swept = self._n_assets, self._tableau.swept
        way = np.sign(self._slope[entering]) * (-1 if rising else 1)
        change = way * column
        loose = swept == (np.arange(len(swept)) < n)
        ends = np.where(change > 0, self._ceiling, self._floor)
        room = (ends - self._intercept - at * self._slope) / change
        room[~loose | (np.abs(change) < _PINNED)] = np.inf
        far_bound = (self._upper if way > 0 else self._lower)[entering]
        room[entering] = abs(far_bound - self._fixed[entering])
        leaving = int(room.argmin())
        if math.isinf(room[leaving]):
            trade = np.where(swept, -change, 0.0)
            trade[entering] = way
            raise ArbitrageError(trade[:n])
        if leaving == entering:
            self._set_side(entering, far_bound, held=True, was_loose=False)
        else:
            self._set_side(entering, 0.0, held=False, was_loose=False)
            self._set_side(
                leaving, -ends[leaving] if leaving < n else ends[leaving], held=True, was_loose=True
            )
            swept[[entering, leaving]] ^= True
        self._refactorise()

    def _refactorise(self) -> None:
        self._tableau.rebuild()
        self._intercept = self._tableau.times(self._fixed)
        self.aim(self._cost[: self._n_assets])
