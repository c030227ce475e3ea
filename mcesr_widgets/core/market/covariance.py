"""The two forms of a covariance: the whole matrix, and a factor model that stands for it."""

from typing import Protocol, Self

import numpy as np
from numpy.typing import NDArray

from mcesr_widgets._memory import memory_guard, require_memory
from mcesr_widgets._messages import ByReader, Keyword, Message
from mcesr_widgets.core.market.by_asset import Array
from mcesr_widgets.core.market.matrices import DEPENDENCE_TOLERANCE, is_definite

Places = NDArray[np.intp]

SHRINK = Message(
    "shrink the covariance (",
    ByReader("", screen="set ", command="set "),
    Keyword("covariance_estimator", "ledoit-wolf"),
    ").",
)

# A product skips the assets that are not held, if there are many and under this share of them is.
_FEW, _SPARSE = 200, 0.4


class Covariance(Protocol):
    """What tracing, checking and scoring a frontier ask of the covariance Σ of n assets."""

    variances: Array  # (n,)
    remedy: Message  # For a mix of assets with no risk. It follows "Leave one of them out, or".

    def row(self, asset: int) -> Array:
        """One asset's covariances, shape (n,). The caller must not change them."""

    def times(self, weights: Array) -> Array:
        """`weights @ Σ`, for shape (n,) or (portfolios, n)."""

    def of_assets(self, places: Places) -> Self: ...

    def whole(self) -> Array:
        """Σ itself, shape (n, n). A factor model forms it anew, under the memory guard."""

    def has_full_rank(self) -> bool: ...

    def nearest_dependent(self) -> Places:
        """If some mix of assets has almost no risk, one of these has."""


class Dense:
    remedy = SHRINK

    def __init__(self, matrix: Array) -> None:
        self._matrix, self.variances = matrix, matrix.diagonal().copy()

    def row(self, asset: int) -> Array:
        return self._matrix[asset]

    def times(self, weights: Array) -> Array:
        held = _held(weights)
        return weights[..., held] @ self._matrix[held]

    def of_assets(self, places: Places) -> Self:
        return type(self)(self._matrix[np.ix_(places, places)])

    def whole(self) -> Array:
        return self._matrix

    def has_full_rank(self) -> bool:
        return is_definite(self._matrix)

    def nearest_dependent(self) -> Places:
        return np.arange(len(self._matrix))


class Factors:
    """Σ = B'B + diag(specific), for loadings B, shape (k, n), on uncorrelated factors of variance 1."""

    remedy = Message("give them some specific variance.")

    def __init__(self, loadings: Array, specific: Array) -> None:
        self.loadings, self.specific = np.ascontiguousarray(loadings), specific
        self.variances = np.einsum("kn,kn->n", loadings, loadings) + specific

    def row(self, asset: int) -> Array:
        row = self.loadings[:, asset] @ self.loadings
        row[asset] = self.variances[asset]
        return row

    def times(self, weights: Array) -> Array:
        held = _held(weights)
        weights = weights[..., held]
        product = (weights @ self.loadings[:, held].T) @ self.loadings
        product[..., held] += weights * self.specific[held]
        return product

    def of_assets(self, places: Places) -> Self:
        return type(self)(self.loadings[:, places], self.specific[places])

    def whole(self) -> Array:
        work = f"the whole covariance matrix of {(n := len(self.specific)):,} assets"
        require_memory(8 * n**2, work)
        with memory_guard(work):
            matrix = self.loadings.T @ self.loadings
        np.fill_diagonal(matrix, self.variances)
        return matrix

    def has_full_rank(self) -> bool:
        if (self.specific > DEPENDENCE_TOLERANCE * self.variances).all():
            return True
        return is_definite(self.of_assets(self.nearest_dependent()).whole())

    def nearest_dependent(self) -> Places:
        # Of any k + 1 assets, some mix has no factor risk. So only those of least specific risk count.
        order = np.argsort(self.specific / self.variances, kind="stable")
        return np.sort(order[: len(self.loadings) + 1])


def as_risk_model(covariance: Array | Covariance) -> Covariance:
    return Dense(covariance) if isinstance(covariance, np.ndarray) else covariance


def _held(weights: Array) -> Places | slice:
    """The assets with any weight, or all of them where picking those out would not pay."""
    if (n := weights.shape[-1]) > _FEW:
        held = np.flatnonzero(np.atleast_2d(weights != 0).any(axis=0))
        if len(held) < _SPARSE * n:
            return held
    return slice(None)
