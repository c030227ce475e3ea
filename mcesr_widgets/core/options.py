"""The options of `Frontier.from_returns`: how a table of returns becomes a frontier."""

import numbers
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from mcesr_widgets._errors import DataError
from mcesr_widgets._memory import memory_guard, require_memory
from mcesr_widgets._messages import Option
from mcesr_widgets._text import name_list
from mcesr_widgets._units import parse_rate
from mcesr_widgets.core.constraints import CONSTRAINTS, linear_constraints
from mcesr_widgets.core.constraints.linear import LinearConstraints
from mcesr_widgets.core.estimators import Sample, chosen_estimator
from mcesr_widgets.core.market import Array, Market, align, require_risk

DEFAULTS: dict[str, Any] = {name: each.default for name, each in CONSTRAINTS.items()} | {
    "mean_estimator": "sample",
    "covariance_estimator": "sample",
    "half_life": None,
    "expected_returns": None,
}


class FrontierOptions:
    """The options, checked once, for the studies to apply to each of their samples."""

    def __init__(self, given: Mapping[str, Any]) -> None:
        if unknown := [name for name in given if name not in DEFAULTS]:
            raise DataError(
                f"There is no option {name_list(unknown)}. A frontier's options are "
                f"{name_list(DEFAULTS, most=len(DEFAULTS))}."
            )
        self._values = values = DEFAULTS | dict(given)
        self._mean = chosen_estimator("mean_estimator", values["mean_estimator"])
        self._covariance = chosen_estimator("covariance_estimator", values["covariance_estimator"])
        self._half_life, self._own_returns = values["half_life"], values["expected_returns"]
        if self._half_life is not None and not (
            isinstance(self._half_life, numbers.Real) and float(self._half_life) >= 1
        ):
            raise DataError(
                Option("half_life"),
                f" is {self._half_life!r}. Give a number of periods, 1 or more.",
            )
        if self._own_returns is not None and not hasattr(self._own_returns, "items"):
            raise DataError("expected_returns must be a mapping from asset names to returns.")

    def constraints(self, assets: pd.Index) -> LinearConstraints:
        return linear_constraints(assets, self._values)

    @memory_guard("estimating the covariance")
    def market(
        self, returns: pd.DataFrame, periods_per_year: float | None, rows: Any = slice(None)
    ) -> Market:
        """The estimates from some rows of a table, shape (dates, assets)."""
        sample = Sample(returns, rows, self._half_life)
        assets, centred = sample.assets, sample.centred
        # The covariance, and the copy of it that tracing needs.
        require_memory(16 * len(assets) ** 2, f"the frontier of {len(assets):,} assets")
        # Before any shrinkage, which would lend a constant column some risk.
        require_risk(sample.mean, np.einsum("ij,ij->j", centred, centred) / sample.dates, assets)
        sample.covariance = self._covariance.estimate(sample)
        sample.is_unshrunk = self._values["covariance_estimator"] == "sample"
        if not sample.is_unshrunk:
            require_risk(sample.mean, sample.covariance.diagonal(), assets)
        market = Market(
            assets,
            self._mean.estimate(sample),
            sample.covariance,
            n_dates=sample.dates,
            is_sample=sample.is_unshrunk,
        )
        return self.with_own_returns(market, periods_per_year)

    def with_own_returns(self, market: Market, periods_per_year: float | None) -> Market:
        if self._own_returns is None:
            return market
        given = {
            asset: parse_rate(value, periods_per_year, f"The expected return of '{asset}'")
            for asset, value in self._own_returns.items()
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
