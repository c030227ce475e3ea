"""The kinds of value that a setting can have: how each is checked, worded, saved and carried over."""

import math
from collections.abc import Collection, Hashable, Mapping
from dataclasses import dataclass, is_dataclass
from typing import Any, NamedTuple

import pandas as pd

from mcesr_widgets import _checks as checks
from mcesr_widgets._errors import DataError
from mcesr_widgets._literals import as_json, label_from_json, mapping_from_json
from mcesr_widgets._messages import Doubt, Message, Option, subject
from mcesr_widgets._text import counted, label
from mcesr_widgets._units import parse_rate, parse_risk, period_name, rate_doubts, risk_doubts
from mcesr_widgets.core.constraints import CONSTRAINTS
from mcesr_widgets.core.market import require_whole_portfolio
from mcesr_widgets.data.dataset import Dataset
from mcesr_widgets.data.names import with_keys
from mcesr_widgets.data.reading import saved as saved_form
from mcesr_widgets.report.names import shortened
from mcesr_widgets.report.units import Units
from mcesr_widgets.study.benchmark.given import as_index

# No use needs more, and sums and products of larger numbers overflow or lose their units digit.
_LARGEST, _LARGEST_RATE = 1e15, 1e6


class NewData(NamedTuple):
    """What a setting needs to know when other data takes the place of the present."""

    assets: pd.Index
    # From a rate for an old period to one for a new period; None if either's length is unknown.
    ratio: float | None
    keeps_frequency: bool
    keeps_dates: bool
    has_history: bool


class Kind:
    """Takes any value, and keeps it whatever the data."""

    trait = "Any"

    def checked(self, name: str, value: Any, periods_per_year: float | None) -> Any:
        """The value in its plain form, with any rate as a fraction per period."""
        return value

    def doubts(self, name: str, given: Any, periods_per_year: float | None) -> list[Doubt]:
        return []

    def carried_over(self, value: Any, new: NewData) -> Any:
        """None if it does not fit the new data."""
        return value

    def words(self, value: Any, units: Units, periods_per_year: float | None) -> str:
        return str(value)

    def renamed(self, value: Any, names: Mapping[Any, Any]) -> Any:
        """With the assets that it names under their new names."""
        return value

    def to_json(self, value: Any) -> Any:
        return as_json(value)

    def from_json(self, saved: Any) -> Any:
        return saved


class Flag(Kind):
    trait = "Bool"

    def checked(self, name: str, value: Any, periods_per_year: float | None) -> bool:
        return checks.flag(name, value)


@dataclass(frozen=True)
class Number(Kind):
    """Times `scale`, it is in the `unit` that the screen shows."""

    check: checks.Check = checks.finite_number
    unit: str = ""
    scale: float = 1
    trait = "Float"

    def checked(self, name: str, value: Any, periods_per_year: float | None) -> Any:
        return self.check(name, value)

    def on_screen(self, units: Units, periods_per_year: float | None) -> tuple[float, str]:
        return self.scale, self.unit

    def words(self, value: Any, units: Units, periods_per_year: float | None) -> str:
        scale, unit = self.on_screen(units, periods_per_year)
        figure = f"{value * scale:z,.{4 if abs(value * scale) < 1000 else 15}g}"
        if figure == "1" and len(unit) > 1:
            unit = unit.removesuffix("s")
        return f"{figure}{'' if unit[:1] in '%' else ' '}{unit}"


class Count(Number):
    trait = "Int"


class Money(Number):
    pass


class Periods(Number):
    """A length of time, which would be another length in data of another frequency."""

    def on_screen(self, units: Units, periods_per_year: float | None) -> tuple[float, str]:
        return 1, f"{period_name(periods_per_year)}s"

    def carried_over(self, value: Any, new: NewData) -> Any:
        return value if new.keeps_frequency else None


class WholePeriods(Periods, Count):
    pass


class Rate(Number):
    """A fraction per period, which keeps its yearly meaning when the frequency changes."""

    def checked(self, name: str, value: Any, periods_per_year: float | None) -> float:
        return self._modest(name, parse_rate(value, periods_per_year, name))

    def doubts(self, name: str, given: Any, periods_per_year: float | None) -> list[Doubt]:
        return rate_doubts(name, given, periods_per_year)

    def on_screen(self, units: Units, periods_per_year: float | None) -> tuple[float, str]:
        return units.rate, units.label

    def carried_over(self, value: Any, new: NewData) -> Any:
        return new.ratio and value * new.ratio

    def _modest(self, name: str, rate: float) -> float:
        if abs(rate) > _LARGEST_RATE:
            raise DataError(
                subject(name), " is too large to mean anything. Give one such as '5%/year'."
            )
        return self.check(name, rate)


class Risk(Rate):
    def checked(self, name: str, value: Any, periods_per_year: float | None) -> float:
        return self._modest(name, parse_risk(value, periods_per_year, name))

    def doubts(self, name: str, given: Any, periods_per_year: float | None) -> list[Doubt]:
        return risk_doubts(name, given, periods_per_year)

    def on_screen(self, units: Units, periods_per_year: float | None) -> tuple[float, str]:
        return units.risk, units.label

    def carried_over(self, value: Any, new: NewData) -> Any:
        return new.ratio and value * new.ratio**0.5


@dataclass(frozen=True)
class Choice(Kind):
    options: Collection[str]
    trait = "Unicode"

    def checked(self, name: str, value: Any, periods_per_year: float | None) -> Any:
        return checks.one_of(self.options)(name, value)

    def words(self, value: Any, units: Units, periods_per_year: float | None) -> str:
        return self.options[value] if isinstance(self.options, Mapping) else value


class Date(Kind):
    trait = "Unicode"

    def checked(self, name: str, value: Any, periods_per_year: float | None) -> str | None:
        if isinstance(value, float) and not math.isfinite(value):
            raise DataError(subject(name), f" is {value}. Give a date, such as '1990-06'.")
        return None if value is None else str(value).removesuffix(" 00:00:00")

    def carried_over(self, value: Any, new: NewData) -> Any:
        return value if new.keeps_dates else None


class Dates(Date):
    trait = "Tuple"

    def checked(self, name: str, value: Any, periods_per_year: float | None) -> Any:
        if len(ends := checks.as_list(value)) != 2:
            raise DataError(
                Option(name),
                f" is {value!r}. Give a first and a last date, such as ('1963', '2012').",
            )
        return tuple(Date().checked(name, end, None) for end in ends)

    def words(self, value: Any, units: Units, periods_per_year: float | None) -> str:
        return " ".join(
            f"{word} {end}" for word, end in zip(("from", "to"), value, strict=True) if end
        )


class Asset(Kind):
    trait = "Hashable"

    def checked(self, name: str, value: Any, periods_per_year: float | None) -> Any:
        parts: tuple[Any, ...] = value if isinstance(value, tuple) else (value,)
        if not isinstance(value, Hashable) or any(pd.isna(part) is True for part in parts):
            raise DataError(subject(name), f" names {value!r}. Give an asset's name.")
        return value

    def carried_over(self, value: Any, new: NewData) -> Any:
        return value if value in new.assets else None

    def words(self, value: Any, units: Units, periods_per_year: float | None) -> str:
        return shortened(label(value))

    def renamed(self, value: Any, names: Mapping[Any, Any]) -> Any:
        return value if isinstance(value, Dataset) else names.get(value, value)

    def from_json(self, saved: Any) -> Any:
        return label_from_json(saved)


class Benchmark(Asset):
    """A column's name, or an index of its own as a Dataset."""

    # Stands in saved settings for an index, whose returns follow the data.
    OWN_INDEX = {"see": "benchmark"}  # noqa: RUF012 - never changed

    def checked(self, name: str, value: Any, periods_per_year: float | None) -> Any:
        is_name = isinstance(value, Hashable) and not isinstance(value, Dataset)
        return super().checked(name, value, None) if is_name else as_index(value)

    def carried_over(self, value: Any, new: NewData) -> Any:
        return value if isinstance(value, Dataset) else super().carried_over(value, new)

    def words(self, value: Any, units: Units, periods_per_year: float | None) -> str:
        return shortened(label(value.returns.columns[0] if isinstance(value, Dataset) else value))

    def to_json(self, value: Any) -> Any:
        return self.OWN_INDEX if isinstance(value, Dataset) else as_json(value)


class Several(Kind):
    trait = "Tuple"

    def __init__(self, each: Kind) -> None:
        self.each = each

    def checked(self, name: str, value: Any, periods_per_year: float | None) -> Any:
        return checks.list_of(lambda entry, v: self.each.checked(entry, v, None))(name, value)

    def carried_over(self, value: Any, new: NewData) -> Any:
        kept = [each for each in value if self.each.carried_over(each, new) is not None]
        return tuple(kept) or None

    def words(self, value: Any, units: Units, periods_per_year: float | None) -> str:
        return ", ".join(self.each.words(each, units, periods_per_year) for each in value)

    def renamed(self, value: Any, names: Mapping[Any, Any]) -> Any:
        return tuple(self.each.renamed(each, names) for each in value)

    def from_json(self, saved: Any) -> Any:
        return label_from_json(saved)


class ByAsset(Kind):
    """A mapping from assets. With `needs_all`, it means nothing once one of them is gone."""

    trait = "Dict"

    def __init__(self, each: Kind, needs_all: bool = False) -> None:
        self.each, self._needs_all = each, needs_all

    def checked(self, name: str, value: Any, periods_per_year: float | None) -> Any:
        if not hasattr(value, "items"):
            raise DataError(
                Option(name), f" is {value!r}. Give a mapping from asset names to numbers."
            )
        return {
            Asset().checked(name, asset, None): self.each.checked(
                Message(Option(name), f" of '{asset}'"), each, periods_per_year
            )
            for asset, each in value.items()
            if each is not None
        }

    def carried_over(self, value: Any, new: NewData) -> Any:
        kept = {a: self.each.carried_over(v, new) for a, v in value.items() if a in new.assets}
        if None in kept.values() or (self._needs_all and len(kept) < len(value)):
            return None
        return kept or None

    def words(self, value: Any, units: Units, periods_per_year: float | None) -> str:
        if len(value) != 1:
            return counted(len(value), "asset")
        [(asset, each)] = value.items()
        return f"{shortened(label(asset))} {self.each.words(each, units, periods_per_year)}"

    def renamed(self, value: Any, names: Mapping[Any, Any]) -> Any:
        return with_keys(value, names)

    def from_json(self, saved: Any) -> Any:
        return mapping_from_json(saved)


class Weights(ByAsset):
    def checked(self, name: str, value: Any, periods_per_year: float | None) -> Any:
        weights = super().checked(name, value, periods_per_year)
        require_whole_portfolio(sum(weights.values()))
        return weights


class Positions(ByAsset):
    """Holdings and their prices, which are owned whatever the data."""

    def carried_over(self, value: Any, new: NewData) -> Any:
        return value


class GroupNames(ByAsset):
    def checked(self, name: str, value: Any, periods_per_year: float | None) -> Any:
        if not hasattr(value, "items"):
            raise DataError(f"{name} is {value!r}. Give a mapping from names to lists of assets.")
        return {
            str(Asset().checked(name, group, None)): self.each.checked(name, assets, None)
            for group, assets in value.items()
        }

    def carried_over(self, value: Any, new: NewData) -> Any:
        return {n: each for n, each in value.items() if all(a in new.assets for a in each)} or None

    def renamed(self, value: Any, names: Mapping[Any, Any]) -> Any:
        return {group: self.each.renamed(assets, names) for group, assets in value.items()}


class Limit(Kind):
    """A constraint on the weights, which checks, saves and describes itself."""

    def __init__(self, name: str, trait: str) -> None:
        self.constraint, self.trait = CONSTRAINTS[name], trait

    def checked(self, name: str, value: Any, periods_per_year: float | None) -> Any:
        return self.constraint.checked(value)

    def carried_over(self, value: Any, new: NewData) -> Any:
        return self.constraint.for_new_data(value, new.assets)

    def words(self, value: Any, units: Units, periods_per_year: float | None) -> str:
        return self.constraint.words(value)

    def renamed(self, value: Any, names: Mapping[Any, Any]) -> Any:
        return self.constraint.renamed(value, names)

    def to_json(self, value: Any) -> Any:
        return self.constraint.to_json(value)

    def from_json(self, saved: Any) -> Any:
        return self.constraint.from_json(saved)


class Quotes(Kind):
    def renamed(self, value: Any, names: Mapping[Any, Any]) -> Any:
        return with_keys(value, names)

    def to_json(self, value: Any) -> Any:
        return value and saved_form.quotes_entry(value)

    def from_json(self, saved: Any) -> Any:
        return saved_form.quotes_from(saved) or None


class Notes(Kind):
    def to_json(self, value: Any) -> Any:
        return saved_form.notes_entry(value) if value else None

    def from_json(self, saved: Any) -> Any:
        return tuple(saved_form.notes_of(saved)) if saved else ()


SHARE = Number(unit="%", scale=100)


def require_modest(name: str, value: Any) -> None:
    """Refuse an extreme number anywhere in a checked value."""
    if isinstance(value, float) and not abs(value) <= _LARGEST:
        raise DataError(Option(name), f" has {value:g}, which is too large. Give less than 1e15.")
    if is_dataclass(value) and not isinstance(value, Dataset):
        value = tuple(vars(value).values())
    if isinstance(value, dict | tuple):
        for each in value.items() if isinstance(value, dict) else value:
            require_modest(name, each)
