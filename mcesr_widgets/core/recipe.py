"""How a table of returns becomes a market and its limits."""

import numbers
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
import pandas as pd

from mcesr_widgets._errors import DataError
from mcesr_widgets._memory import memory_guard, require_memory
from mcesr_widgets._text import name_list
from mcesr_widgets._units import Rate, parse_rate
from mcesr_widgets.core import estimators
from mcesr_widgets.core.limits import Bound, GroupLimit, Limits, checked_limits
from mcesr_widgets.core.market import Array, Market, align, require_risk


@dataclass(frozen=True, eq=False)
class Recipe:
    """The options of `Frontier.from_returns`, which the studies apply to each of their samples."""

    short_sales: bool = False
    min_weight: Bound = None
    max_weight: Bound = None
    groups: Sequence[GroupLimit] = ()
    mean_estimator: str = "sample"
    covariance_estimator: str = "sample"
    half_life: float | None = None
    expected_returns: Mapping[Any, Rate] | pd.Series | None = None

    def __post_init__(self) -> None:
        for name, choices in (
            ("mean_estimator", estimators.MEAN_ESTIMATORS),
            ("covariance_estimator", estimators.COVARIANCE_ESTIMATORS),
        ):
            if getattr(self, name) not in choices:
                raise DataError(
                    f"{name} is {getattr(self, name)!r}. Choose from {name_list(choices)}."
                )
        if self.half_life is not None and not (
            isinstance(self.half_life, numbers.Real) and self.half_life >= 1
        ):
            raise DataError(
                f"half_life is {self.half_life!r}. Give a number of periods, 1 or more."
            )
        if self.expected_returns is not None and not hasattr(self.expected_returns, "items"):
            raise DataError("expected_returns must be a mapping from asset names to returns.")

    @classmethod
    def of(cls, options: Mapping[str, Any]) -> "Recipe":
        known = [field.name for field in fields(cls)]
        if unknown := [name for name in options if name not in known]:
            raise DataError(
                f"There is no option {name_list(unknown)}. A frontier's options are "
                f"{name_list(known, most=9)}."
            )
        return cls(**options)

    def limits(self, assets: pd.Index) -> Limits:
        return checked_limits(
            assets, self.short_sales, self.min_weight, self.max_weight, self.groups
        )

    @memory_guard("estimating the covariance")
    def market(self, returns: Array, assets: pd.Index, periods_per_year: float | None) -> Market:
        # The covariance, and the copy of it that tracing needs.
        require_memory(16 * len(assets) ** 2, f"the frontier of {len(assets):,} assets")
        dates, mean = len(returns), returns.sum(axis=0) / len(returns)
        centred = returns - mean
        # Before any shrinkage, which would lend a constant column some risk.
        require_risk(mean, np.einsum("ij,ij->j", centred, centred) / dates, assets)
        if self.covariance_estimator == "ledoit-wolf":
            covariance = estimators.ledoit_wolf_covariance(centred)
        elif self.covariance_estimator == "exponential":
            covariance = estimators.exponential_covariance(
                returns, self.half_life or max(dates / 4, 1)
            )
            require_risk(mean, covariance.diagonal(), assets)
        else:
            covariance = estimators.sample_covariance(centred)
        if self.mean_estimator == "bayes-stein":
            mean = estimators.bayes_stein_mean(
                mean, covariance, dates, self.covariance_estimator == "sample"
            )
        return self.with_own_returns(
            Market(
                assets, mean, covariance, dates, is_sample=self.covariance_estimator == "sample"
            ),
            periods_per_year,
        )

    def with_own_returns(self, market: Market, periods_per_year: float | None) -> Market:
        if self.expected_returns is None:
            return market
        given = {
            asset: parse_rate(value, periods_per_year, f"The expected return of '{asset}'")
            for asset, value in self.expected_returns.items()
        }
        own = align(given, market.assets, "expected_returns", missing=np.nan)
        if periods_per_year and periods_per_year > 1:
            _require_per_period(own, market, periods_per_year)
        return replace(market, mean=np.where(np.isnan(own), market.mean, own))


def _require_per_period(own: Array, market: Market, periods_per_year: float) -> None:
    """A yearly Sharpe ratio above 3 with a return above 50% a year is a yearly figure in disguise."""
    yearly, risk = (
        np.abs(own) * periods_per_year,
        np.sqrt(market.covariance.diagonal() * periods_per_year),
    )
    if (implausible := (yearly > 0.5) & (yearly > 3 * risk)).any():
        first = int(implausible.argmax())
        raise DataError(
            f"The expected return of '{market.assets[first]}' is {own[first]:.4g} a period, which "
            "means "
            f"{own[first] * periods_per_year:.0%} a year. If you meant a yearly figure, write it "
            "as '8%/year'."
        )
