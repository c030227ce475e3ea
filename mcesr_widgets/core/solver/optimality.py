"""An independent check that a traced frontier is optimal, from the original matrix alone."""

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
    amounts = np.concatenate([solutions[:, :n], products[:, n:]], axis=1)
    amount_error = _TOLERANCE * positions.sum(axis=1, keepdims=True)
    above_lower, below_upper = amounts - constraints.lower, constraints.upper - amounts
    if not (np.minimum(above_lower, below_upper) >= -amount_error).all():
        return False
    prices = np.concatenate(
        [products[:, :n] - lambdas[:, None] * reward, -solutions[:, n:]], axis=1
    )
    price_error = _TOLERANCE * (positions @ deviation + lambdas)[:, None]
    return bool(
        np.isfinite(prices).all()
        and not _on_one_piece(above_lower > amount_error, prices > price_error)
        and not _on_one_piece(below_upper > amount_error, prices < -price_error)
    )


def _on_one_piece(slack: np.ndarray, pressed: np.ndarray) -> bool:
    """Whether some index has room to move and a reason to, on the same piece."""
    return bool(np.count_nonzero((slack[1:] | slack[:-1]) & (pressed[1:] | pressed[:-1])))
