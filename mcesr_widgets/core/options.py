"""The options of `Frontier.from_returns`: how a table of returns becomes a frontier."""

import numbers
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from mcesr_widgets._errors import DataError
from mcesr_widgets._memory import memory_guard, require_memory
from mcesr_widgets._messages import Doubt, Option
from mcesr_widgets._text import name_list
from mcesr_widgets._units import absurd_return, describe_rate, high_return, parse_rate
from mcesr_widgets.core import black_litterman
from mcesr_widgets.core.black_litterman import BlackLitterman
from mcesr_widgets.core.constraints import CONSTRAINTS, constraint_doubts, linear_constraints
from mcesr_widgets.core.constraints.linear import LinearConstraints
from mcesr_widgets.core.estimators import ESTIMATORS, PARAMETERS, Sample, chosen_estimator
from mcesr_widgets.core.market import (
    Market,
    align,
    as_risk_model,
    of_chosen,
    positions,
    require_risk,
)

DEFAULTS: dict[str, Any] = (
    {name: each.default for name, each in CONSTRAINTS.items()}
    | {option: next(iter(choices)) for option, choices in ESTIMATORS.items()}
    | dict.fromkeys([*PARAMETERS, "expected_returns"])
)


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
        self._own_returns = values["expected_returns"]
        for name, (parameter, _, _) in PARAMETERS.items():
            if values[name] is not None:
                values[name] = parameter.checked(values[name])
        if self._own_returns is not None and not hasattr(self._own_returns, "items"):
            raise DataError("expected_returns must be a mapping from asset names to returns.")

    @property
    def max_gross(self) -> float | None:
        return CONSTRAINTS["max_gross"].checked(self._values["max_gross"])

    @property
    def max_turnover(self) -> float | None:
        return CONSTRAINTS["max_turnover"].checked(self._values["max_turnover"])

    @property
    def current_weights(self) -> Any:
        return self._values["current_weights"]

    @property
    def limits_scores(self) -> bool:
        scores = CONSTRAINTS["score_limits"]
        return bool(scores.words(scores.checked(self._values["score_limits"])))

    @property
    def prior(self) -> BlackLitterman | None:
        choice = self._values["mean_estimator"]
        return choice if isinstance(choice, BlackLitterman) else None

    def without_turnover(self) -> "FrontierOptions":
        return FrontierOptions(self._values | {"current_weights": None, "max_turnover": None})

    @property
    def assets_with_own_returns(self) -> list[Any]:
        own = () if self._own_returns is None else self._own_returns.items()
        return [asset for asset, value in own if value is not None]

    def doubts(self, may_borrow: bool = False) -> list[Doubt]:
        """Warnings about the options. Call `constraints` first, which checks their form.

        With `may_borrow`, a gross limit has an effect even without short sales.
        """
        values = self._values
        if may_borrow and not values["short_sales"]:
            values = values | {"max_gross": None}
        found = constraint_doubts(values)
        found += [
            Doubt(Option(name), " has no effect unless you set ", Option(option, choice), ".")
            for name, (_, option, choice) in PARAMETERS.items()
            if values[name] is not None and values[option] != choice
        ]
        return found

    def for_selection(self, assets: pd.Index, chosen: pd.Index) -> "FrontierOptions":
        """What applies while only some of the assets can be held."""
        values = dict(self._values)
        for name, constraint in CONSTRAINTS.items():
            values[name] = constraint.for_selection(values[name], assets, chosen)
        if self._own_returns is not None:
            values["expected_returns"] = of_chosen(
                dict(self._own_returns.items()), assets, chosen, "expected_returns"
            )
        if self.prior is not None:
            black_litterman.require_known(self.prior, assets)
            values["mean_estimator"] = black_litterman.on_assets(self.prior, chosen)
        return FrontierOptions(values)

    def lapsed(self, assets: pd.Index, chosen: pd.Index) -> tuple[str, ...]:
        """In words, the limits that `for_selection` drops although a weight of 0 breaks them."""
        return tuple(
            words
            for name, constraint in CONSTRAINTS.items()
            for words in constraint.lapsed(self._values[name], assets, chosen)
        )

    def constraints(self, assets: pd.Index) -> LinearConstraints:
        return linear_constraints(assets, self._values)

    @memory_guard("estimating the covariance")
    def market(
        self, returns: pd.DataFrame, periods_per_year: float | None, rows: Any = slice(None)
    ) -> Market:
        """The estimates from some rows of a table, shape (dates, assets)."""
        sample = Sample(returns, rows, periods_per_year)
        assets, centred = sample.assets, sample.centred
        # A user's function may give a factor model, which needs no such room.
        if not callable(self._values["covariance_estimator"]):
            require_memory(8 * len(assets) ** 2, f"the frontier of {len(assets):,} assets")
        sample.is_unshrunk = self._values["covariance_estimator"] == "sample"
        if not sample.is_unshrunk:
            # Before any shrinkage, which would lend a constant column some risk.
            require_risk(
                sample.mean, np.einsum("ij,ij->j", centred, centred) / sample.dates, assets
            )
        sample.covariance = as_risk_model(self._covariance(sample, self._values))
        require_risk(sample.mean, sample.covariance.variances, assets)
        mean = self._mean(sample, self._values)
        market = Market(
            assets,
            mean,
            sample.covariance,
            n_dates=sample.dates,
            doubts=tuple(sample.doubts),
            is_sample=sample.is_unshrunk,
        )
        return self._with_own_returns(market, periods_per_year)

    def applied_to(self, market: Market, periods_per_year: float | None) -> Market:
        """A market with no history, after the options that need none."""
        if self.prior is not None:
            doubts: list[Doubt] = []
            mean = black_litterman.posterior_mean(
                self.prior, market.assets, market.risk_model, periods_per_year, doubts
            )
            market = replace(market, mean=mean, doubts=(*market.doubts, *doubts))
        return self._with_own_returns(market, periods_per_year)

    def _with_own_returns(self, market: Market, periods_per_year: float | None) -> Market:
        if self._own_returns is None:
            return market
        given = {asset: value for asset, value in self._own_returns.items() if value is not None}
        rates = {
            asset: parse_rate(value, periods_per_year, f"The expected return of '{asset}'")
            for asset, value in given.items()
        }
        own = align(rates, market.assets, "expected_returns", missing=np.nan)
        doubts = own_return_doubts(given, market, periods_per_year)
        mean = np.where(np.isnan(own), market.mean, own)
        return replace(market, mean=mean, doubts=(*market.doubts, *doubts))


def own_return_doubts(
    given: Mapping[Any, Any], market: Market, periods_per_year: float | None
) -> list[Doubt]:
    """A plain number may be a yearly figure, or percent, in disguise. Text is taken at its word."""
    plain = {a: v for a, v in given.items() if isinstance(v, numbers.Real) and a in market.assets}
    yearly, doubts = periods_per_year or 1, []
    for place, (asset, value) in zip(
        positions(plain, market.assets, ""), plain.items(), strict=True
    ):
        size, risk = abs(float(value)) * yearly, market.risks[place] * yearly**0.5
        meant = f"{value if abs(float(value)) >= 1 else 100 * float(value):.4g}%"
        words = (
            f"The expected return of '{asset}' is {value:.4g} a period, which means "
            f"{describe_rate(float(value), periods_per_year)}. If you meant a yearly figure, write it "
            f"as '{meant}/year'."
        )
        if yearly > 1 and size > absurd_return(risk):
            raise DataError(words)
        is_high = size > high_return(risk)
        if is_high and abs(float(value)) > 2 * abs(market.mean[place]) and (yearly > 1 or size > 1):
            doubts.append(Doubt(words))
    return doubts[:3]
