"""The matrix K = [[Σ, A'], [A, 0]] of a covariance and the constraints' rows.

The solver asks only for `len`, for rows by indexing, and for `dot`, as it would of an array. A walk on
thousands of assets seldom meets more than a hundred of them, so K forms just the rows that are asked for.
"""

from dataclasses import dataclass

import numpy as np

from mcesr_widgets._memory import require_memory
from mcesr_widgets.core.constraints.linear import Split
from mcesr_widgets.core.market import Array, Covariance, Dense

# Up to this size, forming all the rows of a dense covariance at once is quicker.
_SMALL = 300


@dataclass(eq=False)
class Bordered:
    """Σ is the covariance times `scale`, with each variance raised by the share `ridge`.

    With a `split`, the variables are the parts of each weight.
    """

    covariance: Covariance
    scale: float
    rows: Array
    split: Split | None
    ridge: float = 0.0

    def __post_init__(self) -> None:
        self.n, self.owners = self.rows.shape[1], None if self.split is None else self.split.owners
        self._size = self.n + len(self.rows)
        self.variances = self._spread(self.covariance.variances) * self.scale

    def __len__(self) -> int:
        return self._size

    def __getitem__(self, index: int) -> Array:
        n, row = self.n, np.empty(self._size)
        if index >= n:
            row[:n], row[n:] = self.rows[index - n], 0.0
            return row
        if (owners := self.owners) is None:
            own = self.covariance.row(index)
        else:
            own = self.covariance.row(owners.item(index)).take(owners)
        np.multiply(own, self.scale, out=row[:n])
        row[n:] = self.rows[:, index]
        if self.ridge:
            row[index] *= 1 + self.ridge
        return row

    def dot(self, values: Array) -> Array:
        """K times one vector."""
        return self.of_each(values[None])[0]

    def of_each(self, values: Array) -> Array:
        """K times each row of a table."""
        n, product = self.n, np.empty(values.shape)
        parts = values[:, :n]
        weights = parts if self.split is None else self.split.joined(parts)
        risks = self._spread(self.covariance.times(weights))
        np.multiply(risks, self.scale, out=product[:, :n])
        product[:, :n] += values[:, n:].dot(self.rows)
        product[:, n:] = parts @ self.rows.T
        if self.ridge:
            product[:, :n] += parts * (self.ridge * self.variances)
        return product

    def whole(self) -> Array:
        n, size, owners = self.n, len(self), self.owners
        if size > _SMALL:
            assets = len(self.covariance.variances)
            require_memory(8 * size**2, f"the frontier of {assets:,} assets")
        matrix, covariance = np.zeros((size, size)), self.covariance.whole()
        if owners is not None:
            covariance = covariance.take(owners, 1).take(owners, 0)
        np.multiply(covariance, self.scale, out=matrix[:n, :n])
        matrix[n:, :n], matrix[:n, n:] = self.rows, self.rows.T
        if self.ridge:
            matrix[range(n), range(n)] *= 1 + self.ridge
        return matrix

    def _spread(self, by_asset: Array) -> Array:
        """From a number for each asset to one for each variable."""
        return by_asset if self.owners is None else by_asset.take(self.owners, axis=-1)


Matrix = Array | Bordered


def quickest(matrix: Bordered, needs_all: bool) -> Matrix:
    is_worth_forming = needs_all or len(matrix) <= _SMALL
    return matrix.whole() if is_worth_forming and isinstance(matrix.covariance, Dense) else matrix


def products(matrix: Matrix, values: Array) -> Array:
    """The matrix times each row of a table."""
    return matrix.of_each(values) if isinstance(matrix, Bordered) else values.dot(matrix)
