"""The unit of a series of risk-free rates."""

import numpy as np
import pandas as pd

from mcesr_widgets._errors import DataError
from mcesr_widgets._messages import Option
from mcesr_widgets.data.frequency import infer_periods_per_year
from mcesr_widgets.data.reading.cells import vocabulary
from mcesr_widgets.data.reading.options import CHOICES
from mcesr_widgets.data.risk_free import RiskFree

# Yearly rates that a risk-free series can plausibly peak between.
_LOWEST_PEAK, _HIGHEST_PEAK = 0.002, 0.25


def read_rate(
    values: pd.Series, periods: float | None, in_percent: bool | None, unit: str | None
) -> RiskFree:
    """`in_percent` is what the rest of its table is in, where that is known."""
    values = values.dropna()
    periods = infer_periods_per_year(values.index) or periods
    unit = unit or _unit(values, periods, in_percent)
    scale = 100 if unit.startswith("percent") else 1
    return RiskFree(values / scale, unit.endswith("year"), periods, unit)


def _unit(values: pd.Series, periods: float | None, in_percent: bool | None) -> str:
    peak, yearly = float(values.abs().max()), periods or 12
    as_yearly = {
        "fraction/period": peak * yearly,
        "percent/period": peak * yearly / 100,
        "fraction/year": peak,
        "percent/year": peak / 100,
    }
    if vocabulary.is_quoted_rate_name(str(values.name)):
        # Quotes have two or three decimals in percent, and so at least four as fractions.
        if peak > _HIGHEST_PEAK or np.allclose(values, values.round(3), rtol=0, atol=1e-12):
            return "percent/year"
    elif in_percent is not None:
        like_its_table = "percent/period" if in_percent else "fraction/period"
        if as_yearly[like_its_table] < _HIGHEST_PEAK:
            return like_its_table
    fitting = [unit for unit, rate in as_yearly.items() if _LOWEST_PEAK < rate < _HIGHEST_PEAK]
    if yearly == 1:
        fitting = [unit for unit in fitting if unit.endswith("year")]
    # Fractions per period are this package's own unit, so they win where they are plausible.
    if as_yearly["fraction/period"] < _HIGHEST_PEAK / 1.25 and not vocabulary.is_quoted_rate_name(
        str(values.name)
    ):
        return "fraction/period"
    if len(fitting) == 1:
        return fitting[0]
    raise DataError(
        f"The risk-free series '{values.name}' goes up to {peak:g}, which does not show its unit. Set ",
        Option("risk_free_unit", *(fitting or CHOICES["risk_free_unit"])),
        ".",
    )
