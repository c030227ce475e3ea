"""Checks on the arguments that the studies share."""

import numbers
from typing import Any

from mcesr_widgets._errors import DataError


def whole_number(name: str, value: Any, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or value < least:
        raise DataError(f"{name} is {value!r}. Give a whole number, {least} or more.")
    return int(value)


def trading_cost(value: Any) -> float:
    if not isinstance(value, numbers.Real) or not 0 <= float(value) <= 0.1:
        raise DataError(
            f"cost is {value!r}. Give a fraction of the amount traded, from 0 to 0.1: 0.001 is 10 "
            "basis points."
        )
    return float(value)
