"""The corners of one walk, checked as they come."""

from typing import NamedTuple

import numpy as np

from mcesr_widgets.core.market import Array
from mcesr_widgets.core.solver.active_set import History, TraceError
from mcesr_widgets.core.solver.optimality import Problem, checked_covariances
from mcesr_widgets.core.solver.replay import can_replay
from mcesr_widgets.core.solver.sweeping import is_factor_model

# A factor model's corners are checked in batches of this many numbers, which fit the processor's cache.
_BATCH_NUMBERS, _FEWEST_CORNERS = 1 << 15, 8


class Checked(NamedTuple):
    """Corners in the problem's scale. The tables have only the last batch."""

    lambdas: Array
    returns: Array
    variances: Array
    rises: Array  # From each corner's return to the next
    weights: Array
    covariances: Array


class Path:
    """It takes corners in the order walked, up or down. A dense covariance's are all one batch."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.history = problem, History(np.empty(0), [])
        # For each corner, how many changes of sides lead to it; or else its solution.
        self.sources: list[int | Array] = []
        self._lambdas: list[float] = []
        self._waiting: list[Array] = []
        self._figures: list[tuple[Array, Array, Array]] = []
        size = max(_BATCH_NUMBERS // len(problem.matrix), _FEWEST_CORNERS)
        self._batch_size = size if is_factor_model(problem.matrix) else None
        self._can_replay = can_replay(problem.matrix)

    def add(self, at: float, solution: Array, is_walked: bool = True) -> None:
        """A corner that is walked has the solution of the history as it stands."""
        if self._lambdas and self._lambdas[-1] == at:
            del self._lambdas[-1], self._waiting[-1], self.sources[-1]
        if self._can_replay and self.sources:
            self._hold_arrivals()
        if len(self._waiting) == self._batch_size:
            self._check()
        self._lambdas.append(at)
        self._waiting.append(solution)
        self.sources.append(
            len(self.history.changes) if is_walked and self._can_replay else solution
        )

    def finished(self) -> Checked:
        """From the lowest λ up, as `sources` then is too."""
        weights, covariances = self._check()
        returns, variances, rises = (
            map(np.concatenate, zip(*self._figures, strict=True))
            if len(self._figures) > 1
            else self._figures[0]
        )
        lambdas = np.array(self._lambdas)
        if self._lambdas[0] < self._lambdas[-1]:
            return Checked(lambdas, returns, variances, rises, weights, covariances)
        self.sources.reverse()
        return Checked(
            lambdas[::-1],
            returns[::-1],
            variances[::-1],
            -rises[::-1],
            weights[::-1],
            covariances[::-1],
        )

    def _hold_arrivals(self) -> None:
        """Either side of a corner gives its solution, but a held index cannot pass its bound by rounding."""
        changes = self.history.changes
        if isinstance(count := self.sources[-1], int):
            while count < len(changes) and changes[count][-1]:
                count += 1
            self.sources[-1] = count

    def _check(self) -> tuple[Array, Array]:
        reward, solutions = self.problem.reward, np.array(self._waiting)
        lambdas = np.array(self._lambdas[-len(solutions) :])
        # The last corner stays, for the piece that joins this batch to the next.
        del self._waiting[:-1]
        if (covariances := checked_covariances(self.problem, lambdas, solutions)) is None:
            raise TraceError
        weights, new = solutions[:, : len(reward)], slice(bool(self._figures), None)
        rises = (weights[1:] - weights[:-1]).dot(reward)
        self._figures.append(
            (weights.dot(reward)[new], np.vecdot(weights, covariances)[new], rises)
        )
        return weights, covariances
