"""The factorisation that the critical line algorithm updates as assets enter and leave.

Sweeping a symmetric matrix on a set of indices S leaves −K_SS⁻¹ in that block and the Schur
complement outside it. Sweeping one more index in or out is a change of rank one. The changes are
kept as a list of vectors and never applied, so a step costs one matrix-vector product and only
the one column that is needed is ever formed.
"""

import numpy as np
from numpy.typing import NDArray

from mcesr_widgets.core.market import Array
from mcesr_widgets.core.solver.bordered import Matrix
from mcesr_widgets.core.solver.sweeping import Swept, is_factor_model, swept_on

# Room for the changes starts at this many numbers, and doubles when it runs out.
_FIRST_NUMBERS = 1 << 22
# A factor model is cheap to sweep afresh, so it keeps only the changes that fit the processor's cache.
_CACHED_NUMBERS, _FEWEST_CHANGES = 1 << 18, 32


class Tableau:
    """A symmetric matrix, swept on the indices that `swept` marks."""

    def __init__(self, matrix: Matrix) -> None:
        size = len(matrix)
        self.swept: NDArray[np.bool_] = np.zeros(size, dtype=bool)
        self._matrix = matrix
        self._base: Matrix | Swept = matrix
        self._diagonal_shift = [0.0] * size
        most = 2 * size
        if is_factor_model(matrix):
            most = min(most, max(_CACHED_NUMBERS // size, _FEWEST_CHANGES))
        self._vectors = np.empty((min(most, max(_FIRST_NUMBERS // size, 1)), size))
        self._reciprocals = np.empty(most)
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
        return self._base.dot(vector) - changes + vector * self._diagonal_shift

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
        """Sweep the matrix afresh, which sheds the rounding of earlier steps."""
        self._base = swept_on(self._matrix, self.swept)
        self._diagonal_shift = [0.0] * len(self.swept)
        self._count = 0
