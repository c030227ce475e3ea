"""Edits to the asset table, as changes of settings. A value of None clears a cell."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import count
from typing import Any

from mcesr_widgets._errors import DataError
from mcesr_widgets.core.constraints.groups import GroupLimit
from mcesr_widgets.widgets.state.settings import Settings
from mcesr_widgets.widgets.state.snapshot import Snapshot

# As in require_whole_portfolio.
_WHOLE = 1e-4


@dataclass(frozen=True)
class Group:
    """A row of the table of groups. It becomes a GroupLimit once it has a bound."""

    assets: tuple[Any, ...]
    min_weight: float | None = None
    max_weight: float | None = None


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
            GroupLimit(group.assets, group.min_weight, group.max_weight)
            for group in groups.values()
            if (group.min_weight, group.max_weight) != (None, None)
        ],
    }


def with_members(settings: Settings, names: Mapping[Any, list[str]]) -> dict[str, Any]:
    """`names` has, for each asset that was edited, the groups that it is now in."""
    groups = named_groups(settings)
    for asset, wanted in names.items():
        for name in dict.fromkeys([*groups, *wanted]):
            group = groups.get(name, Group(()))
            if (asset in group.assets) != (name in wanted):
                others = tuple(each for each in group.assets if each != asset)
                groups[name] = replace(group, assets=(*others, asset) if name in wanted else others)
    return group_changes(groups)


def with_numbers(
    snapshot: Snapshot, name: str, values: Mapping[Any, float | None]
) -> dict[str, Any]:
    """For a column of numbers: own expected returns, a bound, or the user's own weights."""
    settings = snapshot.settings
    present = my_weights(settings) if name == "my_weights" else getattr(settings, name)
    if not isinstance(present, dict):
        present = dict.fromkeys(snapshot.model.all_assets, present)
    edited = {a: value for a, value in (present | dict(values)).items() if value is not None}
    if name == "my_weights" and edited and abs(sum(edited.values()) - 1) > _WHOLE:
        return {name: None, "draft_weights": edited}
    if name == "expected_returns":
        return {name: as_typed(edited) or None}
    return {name: edited or None}


def as_typed(rates: Mapping[Any, float]) -> dict[Any, str]:
    """Rates that were typed beside their unit, as text, which is not doubted."""
    return {asset: f"{float(rate)!r}/period" for asset, rate in rates.items()}


def my_weights(settings: Settings) -> dict[Any, float]:
    return settings.draft_weights or settings.my_weights or {}


def scaled_weights(settings: Settings) -> dict[str, Any]:
    weights = my_weights(settings)
    if (total := sum(weights.values())) <= 0:
        raise DataError("Your weights sum to zero or less, so they cannot be scaled. Raise one.")
    return {"my_weights": {asset: weight / total for asset, weight in weights.items()}}


def with_included(snapshot: Snapshot, assets: list[Any], is_included: bool) -> dict[str, Any]:
    model = snapshot.model
    chosen = set(model.assets) | set(assets) if is_included else set(model.assets) - set(assets)
    kept = [asset for asset in model.all_assets if asset in chosen]
    return {"assets": None if len(kept) == len(model.all_assets) else kept}
