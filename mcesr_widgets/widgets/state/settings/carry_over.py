"""What becomes of the settings when the data changes."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from mcesr_widgets._errors import DataError
from mcesr_widgets._text import name_list
from mcesr_widgets.core.estimators import PARAMETERS
from mcesr_widgets.data.dataset import Dataset
from mcesr_widgets.study.hold_out import split_rows
from mcesr_widgets.widgets.state.settings import kinds
from mcesr_widgets.widgets.state.settings.bounds import COMMON, bound_changes, common_and_own
from mcesr_widgets.widgets.state.settings.in_force import Entry, named_groups
from mcesr_widgets.widgets.state.settings.lists import under_new_names
from mcesr_widgets.widgets.state.settings.table import SETTINGS, Scope, Settings


def selection(settings: Settings) -> dict[str, Any]:
    """The arguments of `Dataset.select`. Leaving an asset out gives back the dates that it lacked."""
    given = {name: getattr(settings, name) for name in ("assets", "start", "end")}
    chosen = {name: value for name, value in given.items() if value is not None}
    return chosen | {"full_history": True} if "assets" in chosen else chosen


def with_new_names(settings: Settings, names: Mapping[Any, Any]) -> Settings:
    given = {name: value for name, value in vars(settings).items() if value is not None}
    return replace(settings, **{n: SETTINGS[n].kind.renamed(v, names) for n, v in given.items()})


def carried_over(
    settings: Settings,
    assets: tuple[pd.Index, pd.Index],
    frequencies: tuple[float | None, float | None],
    history: Dataset | None,
) -> Settings:
    """All that still applies, with the same yearly rates. Each pair is the old and the new data's."""
    (before, now), (old, new) = assets, frequencies
    # As after a file was added or removed, or a market was edited.
    is_related = bool(before.isin(now).all() or now.isin(before).all())
    chosen = None
    if settings.assets is not None and is_related:
        # Assets that were left out stay out, and added ones come in.
        chosen = (*(a for a in settings.assets if a in now), *now[~now.isin(before)]) or None
    settings = replace(
        settings, **under_new_names(settings, now), assets=chosen, selected_rate=None
    )
    if is_related:
        settings = _with_smaller_groups(settings, now)
    data = kinds.NewData(
        assets=now,
        ratio=old / new if old and new else 1.0 if is_related and old == new else None,
        keeps_frequency=old == new,
        keeps_dates=is_related and history is not None and _has_dates(history, settings),
        has_history=history is not None,
    )
    values = {}
    for name, setting in SETTINGS.items():
        value = getattr(settings, name)
        kept = None if value is None else setting.kind.carried_over(value, data)
        if history is None and name in PARAMETERS:
            kept = None
        fallback = value if setting.scope is Scope.INTERVAL else setting.default
        values[name] = fallback if kept is None else kept
    for name in COMMON:
        common, own = common_and_own(settings, name)
        values |= bound_changes(name, common, {a: own[a] for a in own if a in now}, now)
    if values["forecasts"] is None:
        values["forecast_notes"] = ()
        if values["forecast_periods"] is None or not data.keeps_dates:
            values["probabilities"] = None
    # Prices of nothing that is here or held would only turn amounts of money into a refusal.
    if not any(a in now or a in (settings.holdings or ()) for a in settings.prices or ()):
        values |= {"prices": None, "price_quotes": None}
    return Settings(**values)


def _with_smaller_groups(settings: Settings, assets: pd.Index) -> Settings:
    """A group outlasts the loss of a member, as it does when one is left out."""
    names = {
        n: kept
        for n, each in (settings.group_names or {}).items()
        if (kept := _among(each, assets))
    }
    groups = (
        replace(g, assets=kept) for g in settings.groups if (kept := _among(g.assets, assets))
    )
    return replace(settings, group_names=names or None, groups=tuple(groups))


def _among(names: Iterable[Any], assets: pd.Index) -> tuple[Any, ...]:
    return tuple(name for name in names if name in assets)


def kept_and_dropped(
    settings: tuple[Settings, Settings], entries: tuple[list[Entry], list[Entry]]
) -> tuple[list[Entry], list[str]]:
    """Of the old and the new: the entries that stay, and in words what went, wholly or in part."""
    stay = [each for each in entries[1] if each.setting in {old.setting for old in entries[0]}]
    dropped = []
    for entry in entries[0]:
        before, now = (getattr(each, entry.setting) for each in settings)
        if entry.setting in COMMON:
            before, now = (entry.part and common_and_own(s, entry.setting)[1] for s in settings)
        if entry.key not in {each.key for each in stay}:
            dropped.append(entry.text)
        elif entry.setting == "groups":
            before, now = (named_groups(each)[entry.part].assets for each in settings)
            if gone := name_list(asset for asset in before if asset not in now):
                dropped.append(f"{gone} from {entry.part}")
        elif isinstance(before, dict) and len(now) < len(before):
            gone = name_list(asset for asset in before if asset not in now)
            dropped.append(f"{SETTINGS[entry.setting].label} of {gone}")
    return stay, dropped


def _has_dates(data: Dataset, settings: Settings) -> bool:
    try:
        index = data.select(**selection(settings)).returns.index
        if settings.estimation or settings.test:
            split_rows(index, settings.estimation, settings.test)
    except DataError:
        return False
    return True
