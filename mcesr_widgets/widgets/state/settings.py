"""Everything that a user can set on an explorer, as one frozen value."""

from collections.abc import Hashable
from dataclasses import dataclass, field, fields
from functools import partial
from typing import Any, NamedTuple

from mcesr_widgets._checks import (
    Check,
    by_asset,
    finite_number,
    flag,
    list_of,
    one_of,
    positive_number,
    trading_cost,
    whole_number,
)
from mcesr_widgets._errors import DataError
from mcesr_widgets._messages import Option
from mcesr_widgets._text import name_list
from mcesr_widgets._units import parse_rate, parse_risk
from mcesr_widgets.core.constraints import CONSTRAINTS
from mcesr_widgets.core.constraints.bounds import Bound
from mcesr_widgets.core.constraints.groups import GroupLimit
from mcesr_widgets.core.estimators import Choice, chosen_estimator
from mcesr_widgets.core.few_assets import TIME_LIMIT
from mcesr_widgets.core.market import require_whole_portfolio
from mcesr_widgets.data.dataset import Dataset
from mcesr_widgets.data.quotes import Quotes
from mcesr_widgets.data.reading.lists.reader import ListReading
from mcesr_widgets.study.benchmark.given import as_index
from mcesr_widgets.study.terms import UNIVERSES
from mcesr_widgets.study.walking.windows import AUTO

LAYERS = {
    "asymptotes": "Asymptotes and slopes",
    "end_lines": "Capital market lines at r_min and r_max",
    "cloud": "Random portfolios",
    "grid": "The paper's grid",
    "corners": "Corner portfolios",
}
EXTRAS = {
    "minimax_regret": "Add Minimax: the best efficiency at worst",
    "t_bills": "Add T-bills: the MCESR over past rates",
}


class Refusal(NamedTuple):
    """What was typed, and why it cannot be used."""

    text: str
    message: str


class LastList(NamedTuple):
    """The file or paste that was last given in the Invest tab, whose reading can be corrected."""

    reading: ListReading
    before: "Settings | None" = None  # What it adds to, unless it replaces all.
    notes: tuple[str, ...] = ()
    is_read: bool = False


def _as_it_is(_name: str, value: Any) -> Any:
    return value


def _whole(least: int, most: int = 10**9) -> Check:
    return partial(whole_number, least=least, most=most)


def _weights(name: str, value: Any) -> dict[Any, float]:
    weights = by_asset(name, value)
    require_whole_portfolio(sum(weights.values()))
    return weights


def _asset(name: str, value: Any) -> Any:
    if not isinstance(value, Hashable):
        raise DataError(f"{name} is {value!r}. Give an asset's name.")
    return value


def _benchmark(_name: str, value: Any) -> Any:
    """A column's name, or an index of its own as a Dataset."""
    return (
        value if isinstance(value, Hashable) and not isinstance(value, Dataset) else as_index(value)
    )


def _seconds(name: str, value: Any) -> float:
    if (seconds := positive_number(name, value)) > 3600:
        raise DataError(Option(name), " is over an hour. Give at most 3,600 seconds.")
    return seconds


def _members(name: str, value: Any) -> dict[str, tuple[Any, ...]]:
    if not hasattr(value, "items"):
        raise DataError(f"{name} is {value!r}. Give a mapping from names to lists of assets.")
    return {str(group): list_of(_asset)(name, assets) for group, assets in value.items()}


def _estimator(name: str, value: Any) -> Choice:
    chosen_estimator(name, value)
    return value


def _date(_name: str, value: Any) -> str | None:
    return None if value is None else str(value).removesuffix(" 00:00:00")


def _period(name: str, value: Any) -> tuple[str | None, ...]:
    if len(ends := list_of(_date)(name, value)) != 2:
        raise DataError(
            Option(name), f" is {value!r}. Give a first and a last date, such as ('1963', '2012')."
        )
    return ends


def _setting(default: Any, check: Check) -> Any:
    """A setting whose default is None may be set to None again."""
    return field(default=default, metadata={"check": check})


def _constraint(name: str) -> Any:
    return _setting(CONSTRAINTS[name].default, lambda _, value: CONSTRAINTS[name].checked(value))


@dataclass(frozen=True)
class Settings:
    """Rates are fractions per period. The traits of ExplorerState describe each setting."""

    r_min: float = _setting(0.0, finite_number)
    r_max: float = _setting(0.0, finite_number)
    short_sales: bool = _constraint("short_sales")

    assets: tuple[Any, ...] | None = _setting(None, list_of(_asset))
    start: str | None = _setting(None, _date)
    end: str | None = _setting(None, _date)
    min_weight: Bound = _constraint("min_weight")
    max_weight: Bound = _constraint("max_weight")
    groups: tuple[GroupLimit, ...] = _constraint("groups")
    mean_estimator: Choice = _setting("sample", _estimator)
    covariance_estimator: Choice = _setting("sample", _estimator)
    half_life: float | None = _setting(None, finite_number)
    expected_returns: dict[Any, float] | None = _setting(None, by_asset)

    per_year: bool = _setting(True, flag)
    layers: tuple[str, ...] = _setting((), list_of(one_of(LAYERS)))
    grid_parts: int = _setting(25, _whole(1, 200))
    selected_rate: float | None = _setting(None, finite_number)
    extras: tuple[str, ...] = _setting((), list_of(one_of(EXTRAS)))
    my_weights: dict[Any, float] | None = _setting(None, _weights)

    estimation: tuple[str | None, ...] | None = _setting(None, _period)
    test: tuple[str | None, ...] | None = _setting(None, _period)
    rebalance: bool = _setting(False, flag)
    horizons: tuple[int, ...] | None = _setting(None, list_of(_whole(1)))
    window: int | None = _setting(None, _whole(2))
    expanding: bool = _setting(False, flag)
    rebalance_every: int = _setting(1, _whole(1))
    cost: float = _setting(0.001, trading_cost)
    rates_from_history: bool = _setting(True, flag)
    study_windows: tuple[int, ...] | None = _setting(None, list_of(_whole(2)))
    resamples: int = _setting(200, _whole(20, 2000))
    seed: int = _setting(0, _whole(0))

    # Weights in the table that do not yet sum to 1. They are neither a trait nor saved.
    draft_weights: dict[Any, float] | None = _setting(None, by_asset)
    close_up: bool = _setting(False, flag)
    group_names: dict[str, tuple[Any, ...]] | None = _setting(None, _members)

    max_gross: float | None = _constraint("max_gross")
    at_risk: float | None = _setting(None, positive_number)
    max_assets: int | None = _setting(None, _whole(1))
    time_limit: float = _setting(TIME_LIMIT, _seconds)
    mix_risk: float | None = _setting(None, finite_number)
    mix_return: float | None = _setting(None, finite_number)
    risk_aversion: float | None = _setting(None, positive_number)
    cash_rate: float | None = _setting(None, finite_number)
    borrow_rate: float | None = _setting(None, finite_number)
    amount: float | None = _setting(None, finite_number)
    holdings: dict[Any, float] | None = _setting(None, by_asset)
    held_money: dict[Any, float] | None = _setting(None, by_asset)
    prices: dict[Any, float] | None = _setting(None, by_asset)
    target_risk: float | None = _setting(None, positive_number)
    benchmark: Any = _setting(None, _benchmark)
    universe: str = _setting("fixed", one_of(UNIVERSES))
    benchmark_dates: bool = _setting(False, flag)

    # What came with the prices and the holdings. None is a trait, but the first three are saved.
    price_quotes: Quotes | None = _setting(None, _as_it_is)
    holding_quotes: Quotes | None = _setting(None, _as_it_is)
    holding_notes: tuple[str, ...] = _setting((), _as_it_is)
    other_names: dict[Any, tuple[str, ...]] | None = _setting(None, _as_it_is)
    last_list: LastList | None = _setting(None, _as_it_is)
    # Entries of the Invest tab that wait to be corrected, by setting and asset. No order is made meanwhile.
    refused: dict[tuple[str, Any], Refusal] | None = _setting(None, _as_it_is)


_FIELDS = {each.name: each for each in fields(Settings)}
QUOTES = ("price_quotes", "holding_quotes")
_NO_TRAITS = ("draft_weights", *QUOTES, "holding_notes", "other_names", "last_list", "refused")
NAMES = tuple(name for name in _FIELDS if name not in _NO_TRAITS)
RATES = ("r_min", "r_max", "selected_rate", "mix_return", "cash_rate", "borrow_rate")
RISKS = ("at_risk", "mix_risk", "target_risk")
# Where these are None, the snapshot has values that suit the data.
WINDOWS = ("window", "study_windows")
BY_ASSET = ("holdings", "held_money", "prices")


def checked(name: str, value: Any, periods_per_year: float | None) -> Any:
    """One setting in its plain form, with any rate as a fraction per period."""
    if name not in _FIELDS:
        raise DataError(
            f"There is no setting '{name}'. The settings are {name_list(['data', *NAMES], most=99)}."
        )
    if name in WINDOWS and isinstance(value, str) and value == AUTO:
        return None
    if value is None and _FIELDS[name].default is None:
        return None
    if name in RISKS:
        value = parse_risk(value, periods_per_year, name)
    elif name in RATES:
        value = parse_rate(value, periods_per_year, name)
    elif name == "expected_returns" and hasattr(value, "items"):
        value = {
            a: parse_rate(rate, periods_per_year, f"The expected return of '{a}'")
            for a, rate in value.items()
            if rate is not None
        }
    return _FIELDS[name].metadata["check"](name, value)
