"""An independent check that a traced frontier is optimal, from the original matrix alone."""

import math

import numpy as np

from mcesr_widgets.core.constraints.linear import LinearConstraints
from mcesr_widgets.core.market import Array

# Relative to each corner's own size. Sound traces miss by about 1e-14; a wrong step by far more.
_TOLERANCE = 1e-9


def is_optimal(
    lambdas: Array,
    solutions: Array,
    products: Array,
    reward: Array,
    constraints: LinearConstraints,
    deviation: Array,
) -> bool:
    """Whether the Karush-Kuhn-Tucker conditions hold at every corner and between neighbours.

    The conditions are linear between corners, so they hold all along a piece if both of its ends
    meet them for every bound that is slack at either end.

    Parameters
    ----------
    lambdas : shape (corners,)
    solutions : shape (corners, n + m)
        Weights, then the rows' multipliers.
    products : shape (corners, n + m)
        Each solution times the matrix [[Σ, A'], [A, 0]].
    reward, deviation : shape (n,)
        The assets' expected returns and standard deviations.
    """
    n = constraints.n_assets
    positions = np.abs(solutions[:, :n])
    amount_error = _TOLERANCE * positions.sum(axis=1, keepdims=True)
    price_error = _TOLERANCE * (positions.dot(deviation) + lambdas)[:, None]
    amounts, prices = solutions.copy(), np.empty_like(products)
    amounts[:, n:], prices[:, n:] = products[:, n:], -solutions[:, n:]
    np.subtract(products[:, :n], lambdas[:, None] * reward, out=prices[:, :n])
    if not math.isfinite(prices.sum()):
        return False
    for slack, pressed in (
        (amounts - constraints.lower, prices > price_error),
        (constraints.upper - amounts, prices < -price_error),
    ):
        if np.count_nonzero(slack >= -amount_error) < slack.size or _on_one_piece(
            slack > amount_error, pressed
        ):
            return False
    return True


def _on_one_piece(slack: np.ndarray, pressed: np.ndarray) -> bool:
    """Whether some index has room to move and a reason to, on the same piece."""
    return bool(np.count_nonzero((slack[1:] | slack[:-1]) & (pressed[1:] | pressed[:-1])))
