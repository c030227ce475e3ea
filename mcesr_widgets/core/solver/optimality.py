"""An independent check that a traced frontier is optimal, from the original matrix alone."""

import math
from dataclasses import dataclass

import numpy as np

from mcesr_widgets.core.constraints.linear import LinearConstraints
from mcesr_widgets.core.market import Array
from mcesr_widgets.core.solver.bordered import Matrix, products

# Relative to each corner's own size. Sound traces miss by about 1e-14; a wrong step by far more.
_TOLERANCE = 1e-9
# Raising the variances must change no corner's own by more than this share.
_RIDGE_SHARE = 2e-5


@dataclass(frozen=True, eq=False)
class Problem:
    """Minimise ½ w'Σw − λ reward'w. `reward` and the assets' `deviation` have shape (n,).

    In `matrix`, which is [[Σ, A'], [A, 0]], each variance has been raised by the share `ridge`.
    """

    matrix: Matrix
    reward: Array
    constraints: LinearConstraints
    deviation: Array
    ridge: float


def checked_covariances(problem: Problem, lambdas: Array, solutions: Array) -> Array | None:
    """Σw at neighbouring corners; None unless they and all between them are optimal.

    Each row of `solutions` has a corner's weights, and then the rows' multipliers.
    """
    n, found = len(problem.reward), products(problem.matrix, solutions)
    if not _meets_conditions(problem, lambdas, solutions, found):
        return None
    # Each row holds Σw + A'ν; take the multipliers' part away.
    weights, covariances = solutions[:, :n], found[:, :n]
    covariances -= solutions[:, n:].dot(problem.constraints.rows)
    if problem.ridge:
        added = problem.ridge * (weights**2 @ problem.deviation**2)
        if (added > _RIDGE_SHARE * np.vecdot(weights, covariances)).any():
            return None
    return covariances


def _meets_conditions(problem: Problem, lambdas: Array, solutions: Array, found: Array) -> bool:
    """Whether the Karush-Kuhn-Tucker conditions hold at every corner and between neighbours.

    The conditions are linear between corners, so they hold all along a piece if both of its ends
    meet them for every bound that is slack at either end.
    """
    n, constraints = len(problem.reward), problem.constraints
    positions = np.abs(solutions[:, :n])
    amount_error = _TOLERANCE * positions.sum(axis=1, keepdims=True)
    price_error = _TOLERANCE * (positions.dot(problem.deviation) + lambdas)[:, None]
    amounts, prices = solutions.copy(), np.empty_like(found)
    amounts[:, n:], prices[:, n:] = found[:, n:], -solutions[:, n:]
    np.multiply(-lambdas[:, None], problem.reward, out=prices[:, :n])
    prices[:, :n] += found[:, :n]
    if not math.isfinite(prices.sum() + amount_error.sum()):
        return False
    above, below = amounts - constraints.lower, np.subtract(constraints.upper, amounts, out=amounts)
    if np.count_nonzero(np.minimum(above, below) < -amount_error):
        return False
    return not (
        _on_one_piece(above > amount_error, prices > price_error)
        or _on_one_piece(below > amount_error, prices < -price_error)
    )


def _on_one_piece(slack: np.ndarray, pressed: np.ndarray) -> bool:
    """Whether some index has room to move and a reason to, on the same piece."""
    return bool(np.count_nonzero((slack[1:] | slack[:-1]) & (pressed[1:] | pressed[:-1])))
