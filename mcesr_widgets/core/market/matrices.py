"""Checks on a whole covariance matrix."""

import sys

import numpy as np
import pandas as pd

from mcesr_widgets._errors import DataError
from mcesr_widgets._text import name_list
from mcesr_widgets.core.market.by_asset import Array

# The share of an asset's variance that the others may leave unexplained before it counts as
# their combination. The same share is forgiven as rounding in a negative eigenvalue.
DEPENDENCE_TOLERANCE = 1e-10
# Relative to the largest entry: passes a matrix that was rounded or summed in another order.
_SYMMETRY_TOLERANCE, _SINGLE_TOLERANCE = 1e-8, 1e-5
# Large matrices are read in stripes of this many rows, which stay in the processor's cache.
_STRIPE = 128
# Up to this many assets, scipy's quicker proof saves too little to be worth waiting for its import.
_WORTH_IMPORTING = 500


def is_definite(covariance: Array) -> bool:
    least = _STRIPE if "scipy.linalg" in sys.modules else _WORTH_IMPORTING
    if len(covariance) > least and _is_plainly_definite(covariance):
        return True
    try:
        unexplained = np.linalg.cholesky(covariance.T).diagonal() ** 2
    except np.linalg.LinAlgError:
        return False
    return bool((unexplained > DEPENDENCE_TOLERANCE * covariance.diagonal()).all())


def symmetric(matrix: Array, names: pd.Index, is_single: bool, what: str, noun: str) -> Array:
    """A symmetric copy, made only if the asymmetry is no more than rounding."""
    if _is_exactly_symmetric(matrix):
        return np.array(matrix, order="C")
    if not np.isfinite(matrix).all():
        i, j = np.argwhere(~np.isfinite(matrix))[0]
        remedy = f"Give a finite number, or leave the {noun} out."
        if np.isfinite(np.where(np.isnan(matrix), matrix.T, matrix)).all():
            remedy = "Fill each empty cell from across the diagonal, as with m.combine_first(m.T)."
        raise DataError(f"{what} of '{names[i]}' and '{names[j]}' is {matrix[i, j]}. {remedy}")
    gap = np.subtract(matrix.T, matrix, order="C")
    tolerance = _SINGLE_TOLERANCE if is_single else _SYMMETRY_TOLERANCE
    if gap.max() > tolerance * np.abs(matrix.diagonal()).max():
        i, j = divmod(int(gap.argmax()), len(gap))
        is_half = len(matrix) > 2 and not (np.triu(matrix, 1).any() and np.tril(matrix, -1).any())
        remedy = "Fill its empty half with the other." if is_half else "Correct one of them."
        raise DataError(
            f"{what} is not symmetric: it is {matrix[i, j]:.6g} for '{names[i]}' with "
            f"'{names[j]}', but {matrix[j, i]:.6g} the other way round. {remedy}"
        )
    gap *= 0.5
    gap += matrix
    return gap


def require_variances(variances: Array, names: pd.Index, what: str) -> None:
    if variances.min() < 0:
        worst = int(variances.argmin())
        raise DataError(
            f"{what} is not positive semidefinite: the variance of '{names[worst]}' is "
            f"{variances[worst]:.6g}. A variance cannot be negative; correct it."
        )


def require_semidefinite(
    matrix: Array, names: pd.Index, what: str, tolerance: float = DEPENDENCE_TOLERANCE
) -> None:
    correlation = correlations(matrix)
    try:
        np.linalg.cholesky(correlation + tolerance * np.eye(len(matrix)))
    except np.linalg.LinAlgError:
        raise DataError(
            f"{what} is not positive semidefinite: a mix of "
            f"{name_list(names[least_risky_mix(matrix)])} would have a negative variance. Estimate "
            "all entries from the same dates, and do not round them."
        ) from None


def least_risky_mix(matrix: Array) -> np.ndarray:
    """Whether each asset has a real part in the mix of least variance."""
    mix = np.abs(np.linalg.eigh(correlations(matrix)).eigenvectors[:, 0])
    return mix > 0.2 * mix.max()


def correlations(matrix: Array) -> Array:
    """A row with no variance keeps its covariances, which must then be 0."""
    deviation = np.sqrt(matrix.diagonal())
    deviation[deviation == 0] = deviation.max() or 1.0
    return matrix / deviation / deviation[:, None]


def _is_plainly_definite(covariance: Array) -> bool:
    """Cholesky in single precision, at twice the speed. Lowering the diagonal by more than its rounding
    can come to means that a doubtful matrix fails here, and is judged in double precision."""
    from scipy.linalg.lapack import spotrf

    n, scale = len(covariance), 1 / np.sqrt(covariance.diagonal())
    lower = np.empty((n, n), dtype=np.float32)
    for start in range(0, n, _STRIPE):
        rows, columns = slice(start, start + _STRIPE), slice(start + _STRIPE)
        stripe = covariance[rows, columns] * scale[columns]
        with np.errstate(over="ignore"):
            np.multiply(stripe, scale[rows, None], out=lower[rows, columns], casting="same_kind")
    np.fill_diagonal(lower, 1 - 16 * n * np.finfo(np.float32).eps)
    factor, failed_at = spotrf(lower.T, lower=False, overwrite_a=True, clean=False)
    return failed_at == 0 and bool(np.isfinite(factor.diagonal()).all())


def _is_exactly_symmetric(matrix: Array) -> bool:
    """And finite, since neither NaN nor infinity less itself is 0."""
    with np.errstate(invalid="ignore"):
        for start in range(0, len(matrix), _STRIPE):
            rows = slice(start, start + _STRIPE)
            for first in range(0, start + 1, _STRIPE):
                columns = slice(first, first + _STRIPE)
                if np.count_nonzero(matrix[rows, columns] - matrix[columns, rows].T != 0):
                    return False
    return True
