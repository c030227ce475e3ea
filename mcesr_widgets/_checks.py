"""Checks on arguments. Each takes a name and a value, and gives the value in its plain form."""

import math
import numbers
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from mcesr_widgets._errors import DataError
from mcesr_widgets._messages import ByReader, Doubt, Message, subject
from mcesr_widgets._text import name_list

Check = Callable[[str, Any], Any]


def flag(name: str, value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise DataError(subject(name), f" is {value!r}. Give True or False.")
    return bool(value)


def finite_number(name: str, value: Any) -> float:
    with suppress(TypeError, ValueError, OverflowError):
        if np.ndim(value) == 0 and math.isfinite(float(value)):
            return float(value)
    raise DataError(subject(name), f" is {value!r}. Give one finite number.")


def positive_number(name: str, value: Any) -> float:
    if isinstance(value, bool) or finite_number(name, value) <= 0:
        raise DataError(subject(name), f" is {value!r}. Give a number above zero.")
    return float(value)


def whole_number(name: str, value: Any, least: int, most: float = math.inf) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or value < least:
        raise DataError(subject(name), f" is {value!r}. Give a whole number, {least} or more.")
    if int(value) > most:
        raise DataError(subject(name), f" is {int(value):,}. Give at most {most:,}.")
    return int(value)


def trading_cost(name: str, value: Any) -> float:
    if not isinstance(value, numbers.Real) or not 0 <= float(value) <= 0.1:
        raise DataError(
            subject(name),
            ByReader(
                f" is {value!r}. Give a fraction of the amount traded, from 0 to 0.1: 0.001 is 10 "
                "basis points.",
                screen=" must be from 0 to 10.",
            ),
        )
    return float(value)


def one_of(choices: Iterable[str]) -> Check:
    def check(name: str, value: Any) -> str:
        if not isinstance(value, str) or value not in choices:
            raise DataError(subject(name), f" is {value!r}. Choose from {name_list(choices)}.")
        return str(value)

    return check


def as_list(value: Any) -> list[Any]:
    """One thing where a list is wanted is a list of one."""
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]


def yes_or_no(name: str, value: Any, meaning: str) -> list[Doubt]:
    """For a flag that was once read as Python reads any value. `meaning` says what True does."""
    if isinstance(value, bool | np.bool_) or value in (0, 1, None):
        return []
    taken = "True" if value else "False"
    return [
        Doubt(
            subject(name),
            f" is {value!r}, but it is a yes or no, and was taken as {taken}. {meaning}",
        )
    ]


def list_of(each: Check) -> Check:
    def check(name: str, value: Any) -> tuple[Any, ...]:
        return tuple(
            each(Message("An entry of ", subject(name)), entry) for entry in as_list(value)
        )

    return check


def by_asset(name: str, value: Any) -> dict[Any, float]:
    if not hasattr(value, "items"):
        raise DataError(
            subject(name), f" is {value!r}. Give a mapping from asset names to numbers."
        )
    return {
        asset: finite_number(Message(subject(name), f" of '{asset}'"), each)
        for asset, each in value.items()
        if each is not None
    }


def each_asset_once(name: str, value: Any) -> dict[Any, float]:
    """As `by_asset`. A Series can repeat a name, of which a dict would keep the last."""
    if isinstance(value, pd.Series) and not value.index.is_unique:
        raise DataError(subject(name), " names an asset more than once. Keep one.")
    return by_asset(name, value)
