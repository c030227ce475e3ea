"""A mean and a covariance, checked at the door and aligned by label."""

import copy
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from mcesr_widgets._errors import DataError
from mcesr_widgets._memory import memory_guard
from mcesr_widgets._messages import ByReader, Keyword, Message, subject
from mcesr_widgets._text import counted, how_to_name, name_list

Array = NDArray[np.float64]

SHRINK = Message(
    "shrink the covariance (",
    ByReader("", screen="set ", command="set "),
    Keyword("covariance_estimator", "ledoit-wolf"),
    ").",
)

# Relative to the largest entry: passes a matrix that was rounded or summed in another order.
_SYMMETRY_TOLERANCE, _SINGLE_TOLERANCE = 1e-8, 1e-5
# A variance this far below the largest is what rounding leaves of a constant column.
_CASH_VARIANCE = 1e-14
# The share of an asset's variance that the others may leave unexplained before it counts as
# their combination. The same share is forgiven as rounding in a negative eigenvalue.
_DEPENDENCE_TOLERANCE = 1e-10
# Large matrices are read in stripes of this many rows, which stay in the processor's cache.
_STRIPE = 128
# Weights typed to a few decimals still count as summing to 1.
_TYPED_SUM_TOLERANCE = 1e-4


@dataclass(frozen=True, eq=False)
class Market:
    """Expected returns, shape (n,), and their covariance, shape (n, n)."""

    assets: pd.Index
    mean: Array
    covariance: Array
    n_dates: int | None = None
    in_percent: bool = False
    doubts: tuple[str, ...] = ()
    is_sample: bool = False  # Whether the covariance is unshrunk, and so of rank below n_dates.

    def of_assets(self, names: Sequence[Any] | None) -> "Market":
        """The market of some of the assets; of all, for None."""
        if names is None:
            return self
        if not names:
            raise DataError("No asset is chosen. Choose at least one.")
        chosen = positions(dict.fromkeys(names), self.assets, "assets")
        covariance = self.covariance[np.ix_(chosen, chosen)]
        return replace(
            self, assets=self.assets[chosen], mean=self.mean[chosen], covariance=covariance
        )

    def with_mean(self, mean: Array) -> "Market":
        """A copy that keeps what is known of the covariance's rank."""
        other = copy.copy(self)
        vars(other)["mean"] = mean
        return other

    @cached_property
    @memory_guard("checking the covariance")
    def has_full_rank(self) -> bool:
        if self.n_dates is not None and self.n_dates <= len(self.assets) and self.is_sample:
            return False
        if len(self.assets) > _STRIPE and _is_plainly_definite(self.covariance):
            return True
        try:
            unexplained = np.linalg.cholesky(self.covariance.T).diagonal() ** 2
        except np.linalg.LinAlgError:
            return False
        return bool((unexplained > _DEPENDENCE_TOLERANCE * self.covariance.diagonal()).all())


@memory_guard("checking the covariance")
def checked_market(mean: ArrayLike, covariance: ArrayLike) -> Market:
    """Build a Market, or say which entry is at fault."""
    if isinstance(mean, dict):
        mean = pd.Series(mean)
    assets = _labels(mean, covariance)
    if isinstance(covariance, pd.DataFrame):
        covariance = _in_order(covariance, assets)
    means = np.atleast_1d(as_numbers(mean, "The mean"))
    matrix = np.atleast_2d(as_numbers(covariance, "The covariance"))
    if means.ndim != 1 or means.size == 0 or matrix.shape != (means.size, means.size):
        raise DataError(
            f"The mean has shape {means.shape} and the covariance {matrix.shape}. Give n expected "
            "returns and an n by n matrix; for a table of returns, use Frontier.from_returns."
        )
    if assets is None:
        assets = pd.RangeIndex(means.size)
    require_finite(means, assets, "The mean")
    is_single = np.asarray(covariance).dtype == np.float32
    matrix = _symmetric(matrix, assets, _SINGLE_TOLERANCE if is_single else _SYMMETRY_TOLERANCE)
    require_risk(means, matrix.diagonal(), assets)
    market = Market(assets, means.copy(), matrix)
    if not market.has_full_rank:
        _require_semidefinite(matrix, assets)
    return market


def as_numbers(values: Any, what: str) -> Array:
    """The values as floats, or an error that quotes the one that is not a number."""
    try:
        return np.asarray(values, dtype=float)
    except (TypeError, ValueError, OverflowError) as error:
        raise DataError(f"{what} must hold numbers only: {error}.") from error


def align(values: Any, assets: pd.Index, what: str, missing: float | None = None) -> Array:
    """One number for each asset. A mapping may leave assets out only if `missing` is given."""
    if isinstance(values, pd.DataFrame) and 1 in values.shape:
        values = values.iloc[0] if len(values) == 1 else values.iloc[:, 0]
    if not hasattr(values, "items") or isinstance(values, pd.DataFrame):
        array = as_numbers(values, what)
        if array.shape != (len(assets),):
            raise DataError(
                f"{what} has shape {array.shape}, for {counted(len(assets), 'asset')}. Give one "
                "number for each asset, or a mapping by name."
            )
        return array
    pairs = list(values.items())
    if missing is not None:
        pairs = [(name, missing if value is None else value) for name, value in pairs]
    names = pd.Index([name for name, _ in pairs], dtype=object, tupleize_cols=False)
    _require_unique(names, what)
    array = np.full(len(assets), np.nan if missing is None else missing)
    given = as_numbers([value for _, value in pairs], what)
    if given.ndim != 1:
        raise DataError(f"{what} has several numbers for an asset. Give one for each.")
    array[positions(names, assets, what)] = given
    if missing is None and len(names) < len(assets):
        absent = [asset for asset in assets if asset not in names]
        raise DataError(f"{what} has no value for {name_list(absent)}. Give one for every asset.")
    return array


def of_chosen(
    values: dict[Any, float], assets: pd.Index, chosen: pd.Index, what: str
) -> dict[Any, float] | None:
    """A mapping by asset, less the assets that are not chosen just now."""
    positions(values, assets, what)
    return {asset: value for asset, value in values.items() if asset in chosen} or None


def positions(names: Any, assets: pd.Index, what: str) -> list[int]:
    """Where each name stands among the assets."""
    place = {asset: index for index, asset in enumerate(assets)}
    if unknown := [name for name in names if name not in place]:
        raise DataError(
            subject(what),
            f" names {name_list(unknown)}, not among the assets. ",
            how_to_name(unknown, assets),
        )
    return [place[name] for name in names]


def require_whole_portfolio(total: float) -> None:
    if abs(total - 1) > _TYPED_SUM_TOLERANCE:
        raise DataError(
            "The weights sum to ",
            ByReader(f"{total:.6g} ({total:.2%}), not 1 (100%)", screen=f"{total:.2%}, not 100%"),
            ". Change one, or divide all by their sum.",
        )


def require_finite(values: Array, assets: pd.Index, what: str) -> None:
    """Name the first asset whose value is NaN or infinite."""
    if not np.isfinite(values).all():
        first = int(np.argmin(np.isfinite(values)))
        raise DataError(
            f"{what} of '{assets[first]}' is {values[first]}. Give a finite number, or leave the "
            "asset out."
        )


def duplicate_pairs(market: Market, most: int) -> list[tuple[Any, Any]]:
    """Pairs of assets with the same mean whose returns move identically."""
    mean, covariance, pairs = market.mean, market.covariance, []
    variance, order = covariance.diagonal(), np.argsort(mean, kind="stable")
    ranked = mean[order]
    ends = ranked.searchsorted(ranked + _DEPENDENCE_TOLERANCE * np.abs(ranked), side="right")
    for rank in np.flatnonzero(ends > np.arange(1, len(mean) + 1)).tolist():
        i, alike = order[rank], order[rank + 1 : ends[rank]]
        gap = variance[i] + variance[alike] - 2 * covariance[i, alike]
        pairs += [sorted((i, j)) for j in alike[gap <= _DEPENDENCE_TOLERANCE * variance[alike]]]
        if len(pairs) >= most:
            break
    return [(market.assets[i], market.assets[j]) for i, j in sorted(pairs)[:most]]


def _labels(mean: Any, covariance: Any) -> pd.Index | None:
    if isinstance(mean, pd.Series):
        _require_unique(mean.index, "The mean")
        return mean.index
    return covariance.columns if isinstance(covariance, pd.DataFrame) else None


def _require_unique(names: pd.Index, what: str) -> None:
    if not names.is_unique:
        repeated = name_list(names[names.duplicated()].unique())
        raise DataError(f"{what} names {repeated} more than once. Give each asset its own name.")


def _in_order(covariance: pd.DataFrame, assets: Any) -> pd.DataFrame:
    for axis in (covariance.index, covariance.columns):
        _require_unique(axis, "The covariance")
        if not axis.equals(assets) and (odd := set(axis) ^ set(assets)):
            raise DataError(
                f"The mean and the covariance's rows and columns must name the same assets, but "
                f"differ in {name_list(sorted(odd, key=str))}. Label all three alike."
            )
    if covariance.index.equals(assets) and covariance.columns.equals(assets):
        return covariance
    return covariance.loc[assets, assets]


def _is_plainly_definite(covariance: Array) -> bool:
    """Cholesky in single precision, at twice the speed. Lowering the diagonal by more than its rounding
    can come to means that a doubtful matrix fails here, and is judged in double precision."""
    # Imported here because it takes longer than tracing a small frontier.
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
                if (matrix[rows, columns] - matrix[columns, rows].T).any():
                    return False
    return True


def _symmetric(matrix: Array, assets: pd.Index, tolerance: float) -> Array:
    """A symmetric copy, made only if the asymmetry is no more than rounding."""
    if _is_exactly_symmetric(matrix):
        return np.array(matrix, order="C")
    if not np.isfinite(matrix).all():
        i, j = np.argwhere(~np.isfinite(matrix))[0]
        raise DataError(
            f"The covariance of '{assets[i]}' and '{assets[j]}' is {matrix[i, j]}. Give a finite "
            "number, or leave the asset out."
        )
    gap = np.subtract(matrix.T, matrix, order="C")
    if gap.max() > tolerance * np.abs(matrix.diagonal()).max():
        i, j = divmod(int(gap.argmax()), len(gap))
        raise DataError(
            f"The covariance is not symmetric: it is {matrix[i, j]:.6g} for '{assets[i]}' with "
            f"'{assets[j]}', but {matrix[j, i]:.6g} the other way round. Correct one of them."
        )
    gap *= 0.5
    gap += matrix
    return gap


def require_risk(mean: Array, variance: Array, assets: pd.Index) -> None:
    least, most = variance.min(), variance.max()
    if least < 0:
        worst = int(variance.argmin())
        raise DataError(
            f"The covariance is not positive semidefinite: the variance of '{assets[worst]}' is "
            f"{variance[worst]:.6g}. A variance cannot be negative; correct it."
        )
    if least > _CASH_VARIANCE * max(most, mean.dot(mean)):
        return
    if (constant := variance <= _CASH_VARIANCE * np.maximum(most, mean * mean)).any():
        raise DataError(
            f"The return of {name_list(assets[constant])} never varies, so it is a risk-free "
            "asset. Leave it out, and let the interval from r_min to r_max stand for its rate."
        )


def _require_semidefinite(matrix: Array, assets: pd.Index) -> None:
    deviation = np.sqrt(matrix.diagonal())
    correlation = matrix / deviation / deviation[:, None]
    try:
        np.linalg.cholesky(correlation + _DEPENDENCE_TOLERANCE * np.eye(len(matrix)))
    except np.linalg.LinAlgError:
        mix = np.abs(np.linalg.eigh(correlation).eigenvectors[:, 0])
        raise DataError(
            "The covariance is not positive semidefinite: a mix of "
            f"{name_list(assets[mix > 0.2 * mix.max()])} would have a negative variance. Estimate "
            "all entries from the same dates, and do not round them."
        ) from None
