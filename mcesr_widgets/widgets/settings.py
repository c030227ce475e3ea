"""Everything that a user can set on an explorer, as one frozen value."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from mcesr_widgets._errors import DataError
from mcesr_widgets._text import name_list
from mcesr_widgets.core.limits import Bound
from mcesr_widgets.core.market import as_numbers

LAYERS = {
    "asymptotes": "Asymptotes and slopes",
    "end_lines": "Capital market lines at r_min and r_max",
    "cloud": "Random portfolios",
    "grid": "The paper's grid",
}
BY_ASSET = ("min_weight", "max_weight")
RATE_SETTINGS = ("r_min", "r_max", "selected_rate")


@dataclass(frozen=True)
class Settings:
    """Rates are fractions per period."""

    r_min: float = 0.0
    r_max: float = 0.0
    short_sales: bool = False
    assets: tuple[Any, ...] | None = None
    start: str | None = None
    end: str | None = None
    min_weight: Bound = None
    max_weight: Bound = None
    per_year: bool = True
    layers: tuple[str, ...] = ()
    grid_parts: int = 25
    selected_rate: float | None = None


Check = Callable[[str, Any], Any]


def _flag(name: str, value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise DataError(f"{name} is {value!r}. Give True or False.")
    return bool(value)


def _whole(low: int, high: int) -> Check:
    def check(name: str, value: Any) -> int:
        if not isinstance(value, int | np.integer) or not low <= value <= high:
            raise DataError(f"{name} is {value!r}. Give a whole number from {low:,} to {high:,}.")
        return int(value)

    return check


def _some_of(choices: Iterable[str]) -> Check:
    def check(name: str, value: Any) -> tuple[str, ...]:
        if not isinstance(value, list | tuple | set) or any(v not in list(choices) for v in value):
            raise DataError(f"{name} is {value!r}. Give a list from {name_list(choices)}.")
        return tuple(choice for choice in choices if choice in value)

    return check


def _number(name: str, value: Any) -> float:
    number = as_numbers(value, name)
    if number.ndim or not np.isfinite(number):
        raise DataError(f"{name} is {value!r}. Give one finite number.")
    return float(number)


def _bound(name: str, value: Any) -> Bound:
    if hasattr(value, "items"):
        return {asset: _number(f"{name} of '{asset}'", each) for asset, each in value.items()}
    return None if value is None else _number(name, value)


def _names(name: str, value: Any) -> tuple[Any, ...] | None:
    if value is not None and (isinstance(value, str) or not isinstance(value, Iterable)):
        raise DataError(f"{name} is {value!r}. Give a list of asset names, or None for all.")
    return None if value is None else tuple(value)


def _date(_name: str, value: Any) -> str | None:
    return None if value is None else str(value).removesuffix(" 00:00:00")


_CHECKS: dict[str, Check] = {
    "assets": _names,
    "start": _date,
    "end": _date,
    "short_sales": _flag,
    "min_weight": _bound,
    "max_weight": _bound,
    "per_year": _flag,
    "layers": _some_of(LAYERS),
    "grid_parts": _whole(1, 200),
}


def checked(name: str, value: Any) -> Any:
    """One setting, other than a rate, in its plain form."""
    if name not in _CHECKS:
        known = name_list(["data", *RATE_SETTINGS, *_CHECKS], most=99)
        raise DataError(f"There is no setting '{name}'. The settings are {known}.")
    return _CHECKS[name](name, value)
