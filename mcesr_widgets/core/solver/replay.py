"""The weights at a factor model's corners, solved for again when they are asked for.

A frontier can have as many corners as assets, and a table of their weights would then be as large as
the covariance matrix. Which indices are held at a corner takes a few numbers, and settles the rest.
"""

from collections.abc import Sequence

import numpy as np

from mcesr_widgets._errors import DataError
from mcesr_widgets.core.constraints.linear import Split
from mcesr_widgets.core.market import Array, Factors, correlations
from mcesr_widgets.core.solver.active_set import History
from mcesr_widgets.core.solver.bordered import Bordered, Matrix
from mcesr_widgets.core.solver.optimality import Problem, checked_covariances
from mcesr_widgets.core.solver.sweeping import swept_on

_REMEMBERED = 16
# The least eigenvalue of the correlations at which two solves agree well within the optimality check.
_LEAST_EIGENVALUE = 1e-5


def can_replay(matrix: Matrix) -> bool:
    """Not where some mix of assets has almost no risk. The solutions are then kept."""
    if not (isinstance(matrix, Bordered) and isinstance(factors := matrix.covariance, Factors)):
        return False
    block = factors.of_assets(factors.nearest_dependent()).whole()
    return bool(np.linalg.eigvalsh(correlations(block))[0] > _LEAST_EIGENVALUE)


class Replay:
    """Indexed by corner, like a table. Each of `sources` is a solution, or a count of changes of sides."""

    def __init__(
        self,
        problem: Problem,
        split: Split | None,
        history: History,
        lambdas: Array,
        sources: Sequence[int | Array],
    ) -> None:
        self._problem, self._split, self._start = problem, split, history.start
        self._changes = np.array(history.changes).reshape(-1, 4)
        self._lambdas, self._sources = lambdas, sources
        self._recent: dict[int, Array] = {}

    def __getitem__(self, corner: int) -> Array:
        if (weights := self._recent.get(corner)) is None:
            source = self._sources[corner]
            if isinstance(source, int):
                source = self._solved(self._lambdas.item(corner), source)
            parts = source[: len(self._problem.reward)]
            weights = parts if self._split is None else self._split.joined(parts)
            kept = list(self._recent.items())[1 - _REMEMBERED :]
            self._recent = dict([*kept, (corner, weights)])
        return weights

    def _solved(self, at: float, count: int) -> Array:
        problem, latest_first = self._problem, self._changes[:count][::-1]
        indices, last = np.unique(latest_first[:, 0].astype(np.intp), return_index=True)
        fixed, swept = self._start.copy(), np.zeros(len(self._start), dtype=bool)
        fixed[indices], swept[indices] = latest_first[last, 1:3].T
        pull = fixed.copy()
        pull[: len(problem.reward)] += at * problem.reward * swept[: len(problem.reward)]
        solution = np.where(swept, -swept_on(problem.matrix, swept).dot(pull), fixed)
        if checked_covariances(problem, np.full(2, at), np.array([solution] * 2)) is None:
            raise DataError(
                "A portfolio on this frontier failed its optimality check, because the factor model is "
                "too close to singular. Give every asset some specific variance."
            )
        return solution
