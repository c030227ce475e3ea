"""The interval that an explorer opens on, and the rates that its slider spans."""

import math

import numpy as np

from mcesr_widgets.report.ticks import round_step
from mcesr_widgets.report.units import Units
from mcesr_widgets.widgets.state.model import Model

_USUAL_YEARLY_RATE = 0.05
_HIGHEST_YEARLY_RATE = 0.20


def default_interval(model: Model, short_sales: bool) -> tuple[float, float]:
    """From 0 to 5% a year, or the middle 80% of the T-bill history; well below the limit."""
    units, frontier = Units.of(model.periods_per_year), model.efficient(short_sales)
    low, high = (
        0.0,
        _USUAL_YEARLY_RATE / model.periods_per_year if model.periods_per_year else math.inf,
    )
    if model.data is not None and model.data.risk_free is not None and model.data.risk_free.count():
        history = np.nanquantile(model.data.risk_free, [0.1, 0.9]).tolist()
        low, high = min(0.0, history[0]), history[1] if history[1] > high / 5 else high
    if frontier is None:
        return 0.0, high if math.isfinite(high) else 0.0
    limit, reach = frontier.rates.limit, _reach(model)
    high = min(high, limit - max(abs(limit) / 3, reach / 50))
    step = round_step(reach * units.rate / 40) / units.rate
    high = math.floor(high / step + 1e-9) * step
    return math.floor((low if high > low else high - reach / 2) / step) * step, high


def slider_range(model: Model) -> tuple[float, float]:
    """What the slider spans at least: from just below zero to just past the rate limits."""
    top, reach = max(_rate_limits(model), default=0.0), _reach(model)
    high = max(top, 0.0) + reach / 12
    if model.periods_per_year:
        high = min(high, _HIGHEST_YEARLY_RATE / model.periods_per_year)
    return min(top, 0.0) - high / 16, high


def _rate_limits(model: Model) -> list[float]:
    frontiers = (model.efficient(False), model.efficient(True))
    return [frontier.rates.limit for frontier in frontiers if frontier is not None]


def _reach(model: Model) -> float:
    """The size of the rates that matter for this market; never zero."""
    reach = max(map(abs, _rate_limits(model)), default=0.0)
    if model.periods_per_year:
        return (
            float(np.clip(reach * model.periods_per_year, 0.01, _HIGHEST_YEARLY_RATE))
            / model.periods_per_year
        )
    return reach or 0.01
