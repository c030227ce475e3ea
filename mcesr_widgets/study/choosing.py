"""What each strategy of a test buys, given one window's frontier."""

from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from mcesr_widgets._errors import InfeasibleError
from mcesr_widgets._messages import Option
from mcesr_widgets._text import counted
from mcesr_widgets.core.efficient_set import EfficientSet, Interval
from mcesr_widgets.core.few_assets import quick_few
from mcesr_widgets.core.forecasts import JOINT, Across, forecasts_from_history
from mcesr_widgets.core.market import Array
from mcesr_widgets.core.portfolio import Portfolio, weight_array
from mcesr_widgets.core.strategies import BASELINE, STRATEGIES
from mcesr_widgets.study.terms import MINE, Terms, few_name


def strategy_names(terms: Terms, chosen: tuple[str, ...]) -> list[str]:
    """The rows of a result, less the benchmark's."""
    names = [*(name for name in chosen if name != BASELINE), BASELINE]
    if terms.max_assets is not None:
        names.append(few_name(terms.max_assets))
    if terms.forecast_periods is not None:
        names.append(JOINT)
    return names if terms.my_weights is None else [*names, MINE]


def chosen_weights(
    terms: Terms, name: str, efficient: EfficientSet, interval: Interval
) -> Array | None:
    """For any strategy but the user's own weights. None where it has no portfolio."""
    portfolio = STRATEGIES.get(name, STRATEGIES["MCESR"]).choose(efficient, interval)
    return _sized(terms, name, efficient, portfolio)


class Joint:
    """The joint portfolio across the forecasts that are cut from a window."""

    def __init__(self, terms: Terms) -> None:
        self._terms, self._cut, self._left_out = terms, 0, 0

    def traced(
        self, efficient: EfficientSet, window: pd.DataFrame, lowest_rate: float | None
    ) -> Across:
        assert self._terms.forecast_periods is not None
        forecasts = forecasts_from_history(window, self._terms.forecast_periods)
        return Across.of(efficient, forecasts, lowest_rate)

    def weights(self, across: Across, interval: Interval) -> Array | None:
        is_used = across.admitted(interval)
        self._cut += len(is_used)
        self._left_out += int((~is_used).sum())
        with suppress(InfeasibleError):
            if is_used.any():
                best = across.joint(interval, is_used / is_used.sum())
                return _sized(self._terms, JOINT, across.efficient, best)
        return None

    def notes(self) -> list[str]:
        if not self._cut:
            return []
        words = (
            f"{JOINT} does best on average over the mean returns of {self._terms.forecast_periods} equal "
            "periods of the dates that it is chosen on, each with the same chance."
        )
        if self._left_out:
            words += (
                f" Of {self._cut:,} such forecasts, {self._left_out:,} were past their rate limit and were "
                "left out."
            )
        return [words]


def fallback_weights(terms: Terms, name: str, efficient: EfficientSet) -> Array:
    """The GMV, of as few assets as the strategy may hold."""
    if (weights := _sized(terms, name, efficient, efficient.min_variance)) is None:
        raise InfeasibleError(
            f"The quick search found no portfolio of {counted(terms.max_assets or 0, 'asset')} that meets "
            "the limits. Raise ",
            Option("max_assets"),
            ", or loosen them.",
        )
    return weights


def own_weights(
    terms: Terms, weights: Array, efficient: EfficientSet, places: Any, window: Array
) -> Array:
    """`places` are those of the frontier's assets, and `window` has the returns of all."""
    if terms.sizing.target_risk is None:
        return weights
    if np.count_nonzero(part := weights[places]) == np.count_nonzero(weights):
        risk = float(efficient.market.risk_model.times(part) @ part) ** 0.5
    else:
        risk = float((window @ weights).std(ddof=1))
    return terms.sizing.scaled(weights, risk)


def _sized(
    terms: Terms, name: str, efficient: EfficientSet, portfolio: Portfolio | None
) -> Array | None:
    if portfolio is not None and name not in (*STRATEGIES, JOINT):
        assert terms.max_assets is not None
        portfolio = quick_few(efficient, portfolio, terms.max_assets)
    return (
        None if portfolio is None else terms.sizing.scaled(weight_array(portfolio), portfolio.risk)
    )
