"""The settings that differ from their defaults, each in a few words and with the way to remove it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import count
from typing import Any, NamedTuple

import pandas as pd

from mcesr_widgets._text import counted
from mcesr_widgets.core.constraints import CONSTRAINTS
from mcesr_widgets.core.constraints.groups import GroupLimit
from mcesr_widgets.core.estimators import PARAMETERS
from mcesr_widgets.report.names import shortened
from mcesr_widgets.report.units import Units
from mcesr_widgets.widgets.state.settings import kinds
from mcesr_widgets.widgets.state.settings.bounds import COMMON, bound_changes, common_and_own
from mcesr_widgets.widgets.state.settings.table import SETTINGS, Scope, Settings, named

_SCOPES = (Scope.FRONTIER, Scope.INVESTMENT, Scope.COMPARISON, Scope.STUDIES)
_LISTED = [name for scope in _SCOPES for name in named(scope)]
_OWN = "own"


class Entry(NamedTuple):
    setting: str
    text: str
    part: str = ""  # A group's name, or _OWN for the bounds of single assets

    @property
    def key(self) -> str:
        return f"{self.setting} {self.part}"


@dataclass(frozen=True)
class Group:
    """A row of the table of groups. It becomes a GroupLimit once it has a bound."""

    assets: tuple[Any, ...]
    min_weight: float | None = None
    max_weight: float | None = None

    @property
    def bounds(self) -> str:
        ends = {"at least": self.min_weight, "at most": self.max_weight}
        return " and ".join(f"{w} {100 * end:.4g}%" for w, end in ends.items() if end is not None)


def in_force(settings: Settings, assets: pd.Index, periods_per_year: float | None) -> list[Entry]:
    """`assets` are all of the data's."""
    units, entries = Units.of(periods_per_year, settings.per_year), list[Entry]()
    for name in _LISTED:
        setting, value = SETTINGS[name], getattr(settings, name)
        kind, phrase = setting.kind, setting.phrase
        if name == "assets" and value is not None:
            value = tuple(assets[~assets.isin(value)]) or None
        if value == setting.default or value == {}:
            continue
        if name == "groups":
            groups = named_groups(settings).items()
            entries += [Entry(name, f"{shortened(n)} {g.bounds}", n) for n, g in groups if g.bounds]
            continue
        if isinstance(kind, kinds.Limit) and isinstance(value, tuple):
            parts = (kind.constraint.words((each,)) for each in value)
            entries += [Entry(name, phrase.format(part), part) for part in parts if part]
            continue
        if name in COMMON:
            entries += _bound_entries(settings, name, units)
            continue
        if isinstance(kind, kinds.Positions) and not assets.isin(list(value)).any():
            phrase += " (not in this data)"
        if name == "max_gross" and not settings.short_sales:
            phrase += " (only in the tests)" if settings.target_risk else " (waits for short sales)"
        if name == "max_turnover" and not settings.holds_something:
            phrase += " (only in the tests)"
        if name == "lot" and not value:
            phrase = "Any fraction of a share"
        words = kind.words(value, units, periods_per_year)
        if name == "assets" and len(value) > 2:
            words = counted(len(value), "asset")
        entries.append(Entry(name, phrase.format(words)))
    return entries


def _bound_entries(settings: Settings, name: str, units: Units) -> list[Entry]:
    setting, (common, own) = SETTINGS[name], common_and_own(settings, name)
    entries = []
    if common is not None:
        entries.append(Entry(name, setting.phrase.format(kinds.SHARE.words(common, units, None))))
    if own:
        words = kinds.ByAsset(kinds.SHARE).words(own, units, None)
        entries.append(
            Entry(name, f"{setting.label}{':' if len(own) == 1 else ' set for'} {words}", _OWN)
        )
    return entries


def removal(settings: Settings, keys: list[str]) -> dict[str, Any]:
    """The changes that take some entries away."""
    changes: dict[str, Any] = {}
    groups = named_groups(settings)
    for name, _, part in (key.partition(" ") for key in keys):
        if name == "groups" and part in groups:
            groups[part] = Group(groups[part].assets)
            changes |= group_changes(groups)
        elif name in COMMON:
            common, own = common_and_own(replace(settings, **changes), name)
            changes |= bound_changes(name, *((common, {}) if part == _OWN else (None, own)), ())
        elif part and name in CONSTRAINTS and name != "groups":
            limits = changes.get(name, getattr(settings, name))
            changes[name] = [each for each in limits if CONSTRAINTS[name].words((each,)) != part]
        elif name in _LISTED:
            changes[name] = SETTINGS[name].default
            changes |= {p: None for p, (_, option, _) in PARAMETERS.items() if option == name}
    return changes


def named_groups(settings: Settings) -> dict[str, Group]:
    """The groups by name. A GroupLimit that was given in Python gets a number."""
    limits, groups = list(settings.groups), {}
    for name, assets in (settings.group_names or {}).items():
        groups[name] = Group(assets)
        if limit := next((each for each in limits if set(each.assets) == set(assets)), None):
            limits.remove(limit)
            groups[name] = Group(assets, limit.min_weight, limit.max_weight)
    names = (name for number in count(1) if (name := f"Group {number}") not in groups)
    for limit in limits:
        groups[next(names)] = Group(tuple(limit.assets), limit.min_weight, limit.max_weight)
    return groups


def group_changes(groups: Mapping[str, Group]) -> dict[str, Any]:
    groups = {name: group for name, group in groups.items() if group.assets}
    return {
        "group_names": {name: group.assets for name, group in groups.items()} or None,
        "groups": [
            GroupLimit(g.assets, g.min_weight, g.max_weight) for g in groups.values() if g.bounds
        ],
    }
