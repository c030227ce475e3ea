"""The factorisation that the critical line algorithm updates as assets enter and leave.

Sweeping a symmetric matrix on a set of indices S leaves −K_SS⁻¹ in that block and the Schur
complement outside it. Sweeping one more index in or out is a change of rank one. The changes are
kept as a list of vectors and never applied, so a step costs one matrix-vector product and only
the one column that is needed is ever formed.
"""

import numpy as np
from numpy.typing import NDArray

from mcesr_widgets.core.market import Array
from mcesr_widgets.core.solver.bordered import Matrix, times, whole

# Room for the changes starts at this many numbers, and doubles when it runs out.
_FIRST_NUMBERS = 1 << 22


class Tableau:
    """A symmetric matrix, swept on the indices that `swept` marks."""

    def __init__(self, matrix: Matrix) -> None:
        size = len(matrix)
        self.swept: NDArray[np.bool_] = np.zeros(size, dtype=bool)
        self._matrix = self._base = matrix
        self._diagonal_shift = [0.0] * size
        self._vectors = np.empty((min(2 * size, max(_FIRST_NUMBERS // size, 1)), size))
        self._reciprocals = np.empty(2 * size)
        self._count = 0

    @property
    def is_full(self) -> bool:
        return self._count == len(self._reciprocals)

    def column(self, index: int) -> Array:
        """One column of the swept matrix, as a new array."""
        vectors = self._vectors[: self._count]
        shares = vectors[:, index] * self._reciprocals[: self._count]
        column = self._base[index] - shares.dot(vectors)
        if shift := self._diagonal_shift[index]:
            column[index] += shift
        return column

    def times(self, vector: Array) -> Array:
        """The swept matrix times a vector."""
        vectors = self._vectors[: self._count]
        changes = (vectors.dot(vector) * self._reciprocals[: self._count]).dot(vectors)
        return times(vector, self._base) - changes + vector * self._diagonal_shift

    def sweep(self, index: int, column: Array) -> None:
        """Sweep an index in, or back out, given its current column."""
        sign, pivot = 1.0 if self.swept.item(index) else -1.0, column.item(index)
        if self._count == len(self._vectors):
            self._vectors = np.concatenate([self._vectors, np.empty_like(self._vectors)])
        self._vectors[self._count] = column
        self._vectors[self._count, index] = pivot + sign
        self._reciprocals[self._count] = 1.0 / pivot
        self._diagonal_shift[index] += 2 * sign
        self._count += 1
        self.swept[index] = sign < 0

    def rebuild(self) -> None:
        """Form the whole swept matrix afresh, which sheds the rounding of earlier steps."""
        matrix = self._matrix = whole(self._matrix)
        inside = np.flatnonzero(self.swept)
        block = np.ix_(inside, inside)
        border = matrix[inside]
        solved = np.linalg.solve(matrix[block], border)
        base = matrix - border.T @ solved
        base[inside] = solved
        base[:, inside] = solved.T
        base[block] = -np.linalg.inv(matrix[block])
        self._base = base
        self._diagonal_shift = [0.0] * len(base)
        self._count = 0
