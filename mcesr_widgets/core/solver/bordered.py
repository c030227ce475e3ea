"""The matrix [[Σ, A'], [A, 0]] of a covariance and the constraints' rows.

The solver asks only for `len`, for rows by indexing, and for `times`. A walk on thousands of assets
seldom meets more than a hundred of them, so a large matrix forms just the rows that are asked for.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from mcesr_widgets._memory import require_memory
from mcesr_widgets.core.market import Array

# Up to this size, forming all the rows at once is quicker.
_SMALL = 200


class LazyRows:
    """`owners` has the asset of each variable, where the two differ."""

    def __init__(
        self, covariance: Array, scale: float, rows: Array, owners: NDArray[np.intp] | None
    ) -> None:
        self._covariance, self._scale, self._rows, self._owners = covariance, scale, rows, owners
        self._n = rows.shape[1]

    def __len__(self) -> int:
        return self._n + len(self._rows)

    def __getitem__(self, index: int) -> Array:
        row = np.zeros(len(self))
        if index >= self._n:
            row[: self._n] = self._rows[index - self._n]
            return row
        owners = self._owners
        own = (
            self._covariance[index]
            if owners is None
            else self._covariance[owners[index]].take(owners)
        )
        np.multiply(own, self._scale, out=row[: self._n])
        row[self._n :] = self._rows[:, index]
        return row

    def times(self, values: Array) -> Array:
        n, owners = self._n, self._owners
        weights = values[..., :n]
        held = np.flatnonzero(np.atleast_2d(weights).any(axis=0))
        if owners is None and 2 * len(held) > n:
            risks = weights @ self._covariance
        else:
            risks = weights[..., held] @ self._covariance[held if owners is None else owners[held]]
            risks = risks if owners is None else risks.take(owners, axis=-1)
        risks *= self._scale
        risks += values[..., n:] @ self._rows
        return np.concatenate([risks, weights @ self._rows.T], axis=-1)

    def whole(self) -> Array:
        n, size, owners = self._n, len(self), self._owners
        require_memory(8 * size**2, f"the frontier of {len(self._covariance):,} assets")
        matrix = np.zeros((size, size))
        covariance = (
            self._covariance if owners is None else self._covariance.take(owners, 1).take(owners, 0)
        )
        np.multiply(covariance, self._scale, out=matrix[:n, :n])
        matrix[n:, :n], matrix[:n, n:] = self._rows, self._rows.T
        return matrix


Matrix = Array | LazyRows


def bordered(covariance: Array, scale: float, rows: Array, owners: Any) -> Matrix:
    matrix = LazyRows(covariance, scale, rows, owners)
    return matrix.whole() if len(matrix) <= _SMALL else matrix


def times(values: Array, matrix: Matrix) -> Array:
    """`values @ matrix`, for one vector or a row of each."""
    return matrix.times(values) if isinstance(matrix, LazyRows) else values.dot(matrix)


def whole(matrix: Matrix) -> Array:
    return matrix.whole() if isinstance(matrix, LazyRows) else matrix
