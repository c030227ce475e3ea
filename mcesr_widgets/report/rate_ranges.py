"""The interval to start from, and the rates that are worth showing."""

import math

import numpy as np
import pandas as pd

from mcesr_widgets.core.efficient_set import EfficientSet, Interval
from mcesr_widgets.report.ticks import round_step
from mcesr_widgets.report.units import Units

_USUAL_YEARLY_RATE = 0.05
_HIGHEST_YEARLY_RATE = 0.20


def default_interval(
    efficient: EfficientSet | None, risk_free: pd.Series | None, periods_per_year: float | None
) -> Interval:
    """From 0 to 5% a year, or the middle 80% of the T-bill history; well below the limit."""
    low, high = 0.0, _USUAL_YEARLY_RATE / periods_per_year if periods_per_year else math.inf
    if risk_free is not None and risk_free.count():
        history = np.nanquantile(risk_free, [0.1, 0.9]).tolist()
        low, high = min(0.0, history[0]), history[1] if history[1] > high / 5 else high
    if efficient is None:
        return 0.0, high if math.isfinite(high) else 0.0
    unit, limit = Units.of(periods_per_year).rate, efficient.rates.limit
    reach = _reach(efficient, periods_per_year)
    if limit <= low:
        # No plausible rate has a best portfolio. An implausible interval would only hide that.
        return low, high if math.isfinite(high) else low + reach / 2
    high = min(high, limit - (limit - low) / 3)
    step = round_step(min(reach / 40, (high - low) / 4) * unit) / unit
    return math.floor(low / step) * step, math.floor(high / step + 1e-9) * step


def rate_span(efficient: EfficientSet | None, periods_per_year: float | None) -> Interval:
    """From just below zero to just past the rate limit; the same with short sales, if it can be."""
    limits, reach = _limits(efficient), _reach(efficient, periods_per_year)
    high = max(*limits, 0.0) + reach / 12
    if periods_per_year:
        high = min(high, _HIGHEST_YEARLY_RATE / periods_per_year)
    return min(max(limits), 0.0) - high / 16, high


def _limits(efficient: EfficientSet | None) -> list[float]:
    """This frontier's limit, and the highest mean, which is the limit without short sales."""
    if efficient is None:
        return [0.0]
    return [efficient.rates.limit, float(efficient.market.mean.max())]


def _reach(efficient: EfficientSet | None, periods_per_year: float | None) -> float:
    """The size of the rates that matter for this market; never zero."""
    reach = max(map(abs, _limits(efficient)))
    if periods_per_year:
        return min(max(reach * periods_per_year, 0.01), _HIGHEST_YEARLY_RATE) / periods_per_year
    return reach or 0.01
