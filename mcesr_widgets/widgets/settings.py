"""Everything that a user can set on an explorer, as one frozen value."""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np

from mcesr_widgets._errors import DataError
from mcesr_widgets._text import name_list
from mcesr_widgets._units import parse_rate
from mcesr_widgets.core.estimators import COVARIANCE_ESTIMATORS, MEAN_ESTIMATORS
from mcesr_widgets.core.limits import Bound, GroupLimit, require_whole_portfolio
from mcesr_widgets.core.market import as_numbers
from mcesr_widgets.study.checks import trading_cost, whole_number

LAYERS = {
    "asymptotes": "Asymptotes and slopes",
    "end_lines": "Capital market lines at r_min and r_max",
    "cloud": "Random portfolios",
    "grid": "The paper's grid",
}
EXTRAS = {
    "minimax_regret": "Minimax regret: the best lowest efficiency",
    "t_bills": "The MCESR over the T-bill history",
}

# A check takes the setting's name and a value, and gives the value in its plain form.
Check = Callable[[str, Any], Any]


def _flag(name: str, value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise DataError(f"{name} is {value!r}. Give True or False.")
    return bool(value)


def _number(name: str, value: Any) -> float:
    number = as_numbers(value, name)
    if number.ndim or not np.isfinite(number):
        raise DataError(f"{name} is {value!r}. Give one finite number.")
    return float(number)


def _whole(least: int, most: int = 10**9) -> Check:
    def check(name: str, value: Any) -> int:
        if whole_number(name, value, least) > most:
            raise DataError(f"{name} is {value:,}. Give at most {most:,}.")
        return int(value)

    return check


def _one_of(choices: Iterable[str]) -> Check:
    def check(name: str, value: Any) -> str:
        if value not in list(choices):
            raise DataError(f"{name} is {value!r}. Choose from {name_list(choices)}.")
        return str(value)

    return check


def _list_of(each: Check) -> Check:
    def check(name: str, value: Any) -> tuple[Any, ...]:
        if isinstance(value, str) or not isinstance(value, Iterable):
            raise DataError(f"{name} is {value!r}. Give a list.")
        return tuple(each(f"An entry of {name}", entry) for entry in value)

    return check


def _by_asset(name: str, value: Any) -> dict[Any, float]:
    if not hasattr(value, "items"):
        raise DataError(f"{name} is {value!r}. Give a mapping from asset names to numbers.")
    return {asset: _number(f"{name} of '{asset}'", each) for asset, each in value.items()}


def _bound(name: str, value: Any) -> Bound:
    return _by_asset(name, value) if hasattr(value, "items") else _number(name, value)


def _weights(name: str, value: Any) -> dict[Any, float]:
    weights = _by_asset(name, value)
    require_whole_portfolio(sum(weights.values()))
    return weights


def _asset(name: str, value: Any) -> Any:
    if not isinstance(value, Hashable):
        raise DataError(f"{name} is {value!r}. Give an asset's name.")
    return value


def _group(name: str, value: Any) -> GroupLimit:
    if not isinstance(value, GroupLimit):
        raise DataError(f"{name} is {value!r}. Give a GroupLimit.")
    return value


def _date(_name: str, value: Any) -> str | None:
    return None if value is None else str(value).removesuffix(" 00:00:00")


def _period(name: str, value: Any) -> tuple[str | None, ...]:
    if len(ends := _list_of(_date)(name, value)) != 2:
        raise DataError(
            f"{name} is {value!r}. Give a first and a last date, such as ('1963', '2012')."
        )
    return ends


def _setting(default: Any, check: Check) -> Any:
    """A setting whose default is None may be set to None again."""
    return field(default=default, metadata={"check": check})


@dataclass(frozen=True)
class Settings:
    """Rates are fractions per period. docs/reference.md describes each setting."""

    r_min: float = _setting(0.0, _number)
    r_max: float = _setting(0.0, _number)
    short_sales: bool = _setting(False, _flag)

    assets: tuple[Any, ...] | None = _setting(None, _list_of(_asset))
    start: str | None = _setting(None, _date)
    end: str | None = _setting(None, _date)
    min_weight: Bound = _setting(None, _bound)
    max_weight: Bound = _setting(None, _bound)
    groups: tuple[GroupLimit, ...] = _setting((), _list_of(_group))
    mean_estimator: str = _setting("sample", _one_of(MEAN_ESTIMATORS))
    covariance_estimator: str = _setting("sample", _one_of(COVARIANCE_ESTIMATORS))
    half_life: float | None = _setting(None, _number)
    expected_returns: dict[Any, float] | None = _setting(None, _by_asset)

    per_year: bool = _setting(True, _flag)
    layers: tuple[str, ...] = _setting((), _list_of(_one_of(LAYERS)))
    grid_parts: int = _setting(25, _whole(1, 200))
    selected_rate: float | None = _setting(None, _number)
    extras: tuple[str, ...] = _setting((), _list_of(_one_of(EXTRAS)))
    my_weights: dict[Any, float] | None = _setting(None, _weights)

    estimation: tuple[str | None, ...] | None = _setting(None, _period)
    test: tuple[str | None, ...] | None = _setting(None, _period)
    rebalance: bool = _setting(False, _flag)
    horizons: tuple[int, ...] | None = _setting(None, _list_of(_whole(1)))
    window: int = _setting(60, _whole(2))
    expanding: bool = _setting(False, _flag)
    rebalance_every: int = _setting(1, _whole(1))
    cost: float = _setting(0.001, lambda _name, value: trading_cost(value))
    rates_from_history: bool = _setting(True, _flag)
    study_windows: tuple[int, ...] = _setting((60, 120), _list_of(_whole(2)))
    resamples: int = _setting(200, _whole(20, 2000))
    seed: int = _setting(0, _whole(0))


_FIELDS = {each.name: each for each in fields(Settings)}
NAMES = tuple(_FIELDS)
BY_ASSET = ("min_weight", "max_weight", "expected_returns")
_RATES = ("r_min", "r_max", "selected_rate")


def checked(name: str, value: Any, periods_per_year: float | None) -> Any:
    """One setting in its plain form, with any rate as a fraction per period."""
    if name not in _FIELDS:
        raise DataError(
            f"There is no setting '{name}'. The settings are {name_list(['data', *NAMES], most=99)}."
        )
    if value is None and _FIELDS[name].default is None:
        return None
    if name in _RATES:
        value = parse_rate(value, periods_per_year, name)
    elif name == "expected_returns" and hasattr(value, "items"):
        value = {
            a: parse_rate(rate, periods_per_year, f"The expected return of '{a}'")
            for a, rate in value.items()
        }
    return _FIELDS[name].metadata["check"](name, value)
