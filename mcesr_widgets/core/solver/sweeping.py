"""Sweeping K on a set of indices S at once, for each form of the covariance.

With T for the other indices, the swept matrix is [[−K_SS⁻¹, K_SS⁻¹ K_ST], [K_TS K_SS⁻¹, the Schur
complement]]. A dense covariance forms it. A factor model keeps only a way to solve with K_SS.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from mcesr_widgets.core.market import Array, Factors
from mcesr_widgets.core.solver.bordered import Bordered, Matrix

Mask = NDArray[np.bool_]

# Dividing by a specific variance below this share of the largest variance would lose too many digits.
_TINY_SPECIFIC = 1e-4
# More than k + m variables with none at all would make K_SS singular. So few more are worth a place.
_MORE_TINY = 200


class SweptFactors:
    """The swept matrix of a factor model, in memory and time that grow with n and not n².

    Give the portfolio's k exposures to the factors as unknowns of their own, and K_SS is diagonal but
    for a small *core*: those k, the held rows, and the few variables that have no diagonal to divide by.
    Eliminating the other, *plain* variables leaves a small dense system (Woodbury's identity).
    """

    def __init__(self, matrix: Bordered, swept: Mask) -> None:
        factors, n = matrix.covariance, matrix.n
        assert isinstance(factors, Factors)
        inside = np.flatnonzero(swept)
        loose, held = inside[inside < n], inside[inside >= n]
        owners = loose if matrix.owners is None else matrix.owners[loose]
        specific = factors.specific[owners] * matrix.scale
        diagonal = specific + matrix.ridge * matrix.variances[loose]
        loadings = factors.loadings[:, owners] * matrix.scale**0.5
        k, rows = len(loadings), matrix.rows[held - n][:, loose]

        tiny = np.flatnonzero(diagonal < _TINY_SPECIFIC)
        in_core = np.zeros(len(loose), dtype=bool)
        in_core[tiny[diagonal[tiny].argsort()[: k + len(held) + _MORE_TINY]]] = True
        # Two parts of one weight share a specific variance.
        in_core |= np.bincount(owners, minlength=1)[owners] > 1
        core, plain = np.flatnonzero(in_core), np.flatnonzero(~in_core)
        if not diagonal[plain].all():
            raise np.linalg.LinAlgError

        border = np.vstack([loadings, rows])
        size = len(border)
        small = np.zeros((size + len(core),) * 2)
        small[range(k), range(k)] = -1.0
        small[:size, size:], small[size:, :size] = border[:, core], border[:, core].T
        small[size:, size:] = (owners[core] == owners[core, None]) * specific[core]
        np.fill_diagonal(small[size:, size:], diagonal[core])
        self._border, self._diagonal = border[:, plain], diagonal[plain]
        self._scaled = self._border / self._diagonal
        self._core = small.copy()
        small[:size, :size] -= self._scaled @ self._border.T
        self._solve_small = _solver(small)
        self._matrix, self._k = matrix, k
        self._plain, self._others = loose[plain], np.concatenate([held, loose[core]])
        self._inside = np.concatenate([self._plain, self._others])

    def __getitem__(self, index: int) -> Array:
        vector = np.zeros(len(self._matrix))
        if (is_swept := self._inside == index).any():
            solved = self._solve(is_swept * -1.0)
        else:
            vector[index] = 1.0
            solved = self._solve(self._matrix[index][self._inside])
        return self._completed(vector, solved)

    def dot(self, vector: Array) -> Array:
        outside = vector.copy()
        outside[self._inside] = 0.0
        sides = self._matrix.dot(outside)[self._inside] - vector[self._inside]
        return self._completed(outside, self._solve(sides))

    def _completed(self, outside: Array, solved: Array) -> Array:
        outside[self._inside] = -solved
        product = self._matrix.dot(outside)
        product[self._inside] = solved
        return product

    def _solve(self, sides: Array) -> Array:
        """K_SS⁻¹ times a vector. A second pass on the residual regains the digits that cancel."""
        count, size = len(self._plain), len(self._border)
        on_plain, on_core = sides[:count], np.concatenate([np.zeros(self._k), sides[count:]])
        plain, core = self._eliminated(on_plain, on_core.copy())
        on_plain = on_plain - plain * self._diagonal - core[:size].dot(self._border)
        on_core -= self._core.dot(core)
        on_core[:size] -= self._border.dot(plain)
        more_plain, more_core = self._eliminated(on_plain, on_core)
        return np.concatenate([plain + more_plain, (core + more_core)[self._k :]])

    def _eliminated(self, on_plain: Array, on_core: Array) -> tuple[Array, Array]:
        """The plain variables and the core, for these right-hand sides. It changes the second."""
        size = len(self._border)
        on_core[:size] -= self._scaled.dot(on_plain)
        core = self._solve_small(on_core)
        return on_plain / self._diagonal - core[:size].dot(self._scaled), core


def _solver(matrix: Array) -> Callable[[Array], Array]:
    """From LU factors: multiplying by the inverse loses the digits of a nearly singular system."""
    # Imported here because it takes longer than tracing a small frontier.
    from scipy.linalg.lapack import dgetrf, dgetrs

    factors, pivots, singular_at = dgetrf(matrix)
    if singular_at:
        raise np.linalg.LinAlgError
    return lambda sides: dgetrs(factors, pivots, sides)[0]


Swept = Array | SweptFactors


def is_factor_model(matrix: Matrix) -> bool:
    return isinstance(matrix, Bordered) and isinstance(matrix.covariance, Factors)


def solve(matrix: Matrix, sides: Array) -> list[Array]:
    """K⁻¹ times each row of a table."""
    if is_factor_model(matrix):
        inverse = swept_on(matrix, np.ones(len(matrix), dtype=bool))
        return [-inverse.dot(each) for each in sides]
    return list(np.linalg.solve(_whole(matrix), sides.T).T)


def swept_on(matrix: Matrix, swept: Mask) -> Swept:
    if isinstance(matrix, Bordered) and is_factor_model(matrix):
        return SweptFactors(matrix, swept)
    matrix, inside = _whole(matrix), np.flatnonzero(swept)
    block, border = np.ix_(inside, inside), matrix[inside]
    solved = np.linalg.solve(matrix[block], border)
    result = matrix - border.T @ solved
    result[inside] = solved
    result[:, inside] = solved.T
    result[block] = -np.linalg.inv(matrix[block])
    return result


def _whole(matrix: Matrix) -> Array:
    return matrix.whole() if isinstance(matrix, Bordered) else matrix
