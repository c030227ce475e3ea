"""The assets, with their expected returns and their covariance."""

import copy
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from mcesr_widgets._errors import DataError
from mcesr_widgets._memory import memory_guard
from mcesr_widgets._messages import ORDER, without_kinds
from mcesr_widgets._text import name_list
from mcesr_widgets.core.market.by_asset import (
    Array,
    as_numbers,
    positions,
    require_finite,
    require_unique,
)
from mcesr_widgets.core.market.covariance import Covariance, Dense
from mcesr_widgets.core.market.factor_model import FactorCovariance, labels_of, matched
from mcesr_widgets.core.market.matrices import (
    DEPENDENCE_TOLERANCE,
    require_semidefinite,
    require_variances,
    symmetric,
)
from mcesr_widgets.data.assumptions import moment_doubts, scale_doubts

# A variance this far below the largest is what rounding leaves of a constant column.
_CASH_VARIANCE = 1e-14


@dataclass(frozen=True, eq=False)
class Market:
    """Expected returns, shape (n,), and their covariance in either form."""

    assets: pd.Index
    mean: Array
    risk_model: Covariance
    n_dates: int | None = None
    in_percent: bool = False
    doubts: tuple[str, ...] = ()
    is_sample: bool = False  # Whether the covariance is unshrunk, and so of rank below n_dates.

    @property
    def risks(self) -> Array:
        """Each asset's standard deviation."""
        return np.sqrt(self.risk_model.variances)

    @property
    def covariance(self) -> Array:
        """The whole matrix, shape (n, n). A factor model forms it, so ask only where it is needed."""
        return self.risk_model.whole()

    def of_assets(self, names: Sequence[Any] | None) -> "Market":
        """The market of some of the assets; of all, for None."""
        if names is None:
            return self
        if not names:
            raise DataError("No asset is chosen. Choose at least one.")
        chosen = np.array(positions(dict.fromkeys(names), self.assets, "assets"))
        risk_model = self.risk_model.of_assets(chosen)
        return replace(
            self, assets=self.assets[chosen], mean=self.mean[chosen], risk_model=risk_model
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
        return self.risk_model.has_full_rank()


@memory_guard("checking the covariance")
def checked_market(mean: ArrayLike, covariance: ArrayLike | FactorCovariance) -> Market:
    """Build a Market, or say which entry is at fault."""
    if isinstance(mean, dict):
        mean = pd.Series(mean)
    assets = _labels(mean, covariance)
    means = np.atleast_1d(as_numbers(mean, "The mean")).copy()
    names = pd.RangeIndex(means.size) if assets is None else assets
    if isinstance(covariance, FactorCovariance):
        factors, doubts = matched(
            covariance, mean.index if isinstance(mean, pd.Series) else None, means.shape
        )
        market = Market(names, means, factors, doubts=doubts)
    else:
        market = Market(names, means, Dense(_matrix(covariance, names, means.shape)))
    require_finite(means, names, "The mean")
    require_risk(means, market.risk_model.variances, names)
    # A factor model is semidefinite by its form.
    if isinstance(market.risk_model, Dense) and not market.has_full_rank:
        require_semidefinite(market.covariance, names, "The covariance")
    return market


def given_doubts(market: Market, periods_per_year: float | None) -> list[str]:
    """Signs that a given mean and covariance are in the wrong unit."""
    if isinstance(market.risk_model, Dense):
        return [*moment_doubts(market.mean, market.covariance, periods_per_year)]
    if without_kinds(market.doubts, ORDER):
        return [*market.doubts]
    variances = market.risk_model.variances
    return [*market.doubts, *scale_doubts(market.mean, variances, periods_per_year)]


def duplicate_pairs(market: Market, most: int) -> list[tuple[Any, Any]]:
    """Pairs of assets with the same mean whose returns move identically."""
    mean, variance, pairs = market.mean, market.risk_model.variances, []
    order = np.argsort(mean, kind="stable")
    ranked = mean[order]
    ends = ranked.searchsorted(ranked + DEPENDENCE_TOLERANCE * np.abs(ranked), side="right")
    ranks = np.flatnonzero(ends > np.arange(1, len(mean) + 1)).tolist()
    if ranks and market.has_full_rank:
        return []
    for rank in ranks:
        i, alike = order[rank], order[rank + 1 : ends[rank]]
        gap = variance[i] + variance[alike] - 2 * market.risk_model.row(i)[alike]
        pairs += [sorted((i, j)) for j in alike[gap <= DEPENDENCE_TOLERANCE * variance[alike]]]
        if len(pairs) >= most:
            break
    return [(market.assets[i], market.assets[j]) for i, j in sorted(pairs)[:most]]


def require_risk(mean: Array, variance: Array, assets: pd.Index) -> None:
    least, most = variance.min(), variance.max()
    if least > _CASH_VARIANCE * max(most, mean.dot(mean)):
        return
    require_variances(variance, assets, "The covariance")
    if (constant := variance <= _CASH_VARIANCE * np.maximum(most, mean * mean)).any():
        raise DataError(
            f"The return of {name_list(assets[constant])} never varies, so it is a risk-free "
            "asset. Leave it out, and let the interval from r_min to r_max stand for its rate."
        )


def _labels(mean: Any, covariance: Any) -> pd.Index | None:
    if isinstance(mean, pd.Series):
        require_unique(mean.index, "The mean")
        return mean.index
    return labels_of(covariance)


def _matrix(covariance: Any, assets: pd.Index, shape: tuple[int, ...]) -> Array:
    """A symmetric copy, in the order of a mean of this shape."""
    if isinstance(covariance, pd.DataFrame):
        covariance = _in_order(covariance, assets)
    matrix = np.atleast_2d(as_numbers(covariance, "The covariance"))
    if len(shape) != 1 or shape == (0,) or matrix.shape != shape * 2:
        raise DataError(
            f"The mean has shape {shape} and the covariance {matrix.shape}. Give n expected "
            "returns and an n by n matrix; for a table of returns, use Frontier.from_returns."
        )
    is_single = np.asarray(covariance).dtype == np.float32
    return symmetric(matrix, assets, is_single, "The covariance", "asset")


def _in_order(covariance: pd.DataFrame, assets: Any) -> pd.DataFrame:
    for axis in (covariance.index, covariance.columns):
        require_unique(axis, "The covariance")
        if not axis.equals(assets) and (odd := set(axis) ^ set(assets)):
            raise DataError(
                f"The mean and the covariance's rows and columns must name the same assets, but "
                f"differ in {name_list(sorted(odd, key=str))}. Label all three alike."
            )
    if covariance.index.equals(assets) and covariance.columns.equals(assets):
        return covariance
    return covariance.loc[assets, assets]
