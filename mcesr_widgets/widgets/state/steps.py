"""The step from one snapshot to the next. It raises before anything is changed."""

from dataclasses import replace
from typing import Any

import numpy as np

from mcesr_widgets._errors import DataError, warn
from mcesr_widgets._text import name_list
from mcesr_widgets._units import parse_interval, rate_doubts, risk_doubts
from mcesr_widgets.core.constraints import CONSTRAINTS
from mcesr_widgets.core.estimators import ESTIMATORS
from mcesr_widgets.core.market import positions
from mcesr_widgets.core.options import own_return_doubts
from mcesr_widgets.data.assumptions import Assumptions
from mcesr_widgets.data.dataset import Dataset, as_dataset, checked_again, fingerprint
from mcesr_widgets.report.decision import MIX_TARGETS
from mcesr_widgets.report.view import AssetColours
from mcesr_widgets.study.hold_out import split_rows
from mcesr_widgets.widgets.state.carry_over import carried_over
from mcesr_widgets.widgets.state.lists import with_what_lists_bring
from mcesr_widgets.widgets.state.model import MODEL_SETTINGS, Model, Moments, assets_of
from mcesr_widgets.widgets.state.settings import RATES, RISKS, Settings, checked
from mcesr_widgets.widgets.state.snapshot import Snapshot


def first_snapshot(source: Dataset | Moments, changes: dict[str, Any]) -> Snapshot:
    """The snapshot that an explorer opens on."""
    return _snapshot(None, source, Settings(), changes)


def restored_snapshot(source: Dataset | Moments, settings: Settings) -> Snapshot:
    """Saved settings as they were, even those that left no frontier to show."""
    model = Model(source, settings, AssetColours())
    _require_benchmark(model, settings)
    return _checked(Snapshot(settings, model))


def next_snapshot(old: Snapshot, changes: dict[str, Any]) -> Snapshot:
    changes = dict(changes)
    source, settings, dropped = old.model.source, old.settings, old.dropped
    if (
        "data" in changes
        and (source := _new_source(old, changes.pop("data"))) is not old.model.source
    ):
        settings, dropped = carried_over(settings, old.model, source)
    if "my_weights" in changes:
        changes.setdefault("draft_weights", None)
    for alternatives in (MIX_TARGETS, ("holdings", "held_money")):
        if any(changes.get(name) is not None for name in alternatives):
            changes = dict.fromkeys(alternatives) | changes
    new = _snapshot(old, source, settings, changes, dropped)
    return refreshed(new) if new.model is old.model and set(changes) & set(ESTIMATORS) else new


def refreshed(snapshot: Snapshot) -> Snapshot:
    """With new estimates, if a user's function now gives others than it did."""
    settings, old = snapshot.settings, snapshot.model
    if not any(callable(getattr(settings, name)) for name in ESTIMATORS):
        return snapshot
    model = Model(old.source, settings, old.colours)
    before, now = snapshot.efficient, model.efficient(settings.short_sales)
    if (
        before
        and now
        and all(
            np.array_equal(getattr(before.market, part), getattr(now.market, part))
            for part in ("mean", "covariance")
        )
    ):
        return snapshot
    return replace(snapshot, model=model)


def _new_source(old: Snapshot, data: Any) -> Dataset | Moments:
    if isinstance(data, Assumptions):
        return Moments.of(data)
    if data is not old.data:
        return as_dataset(data)
    if isinstance(data, Dataset) and fingerprint(data) != old.model.fingerprint:
        return checked_again(data)
    return old.model.source


def _slips(model: Model, settings: Settings, changes: dict[str, Any]) -> list[str]:
    yearly = model.periods_per_year
    slips: list[str] = [
        doubt for name in RATES for doubt in rate_doubts(name, changes.get(name), yearly)
    ]
    slips += [doubt for name in RISKS for doubt in risk_doubts(name, changes.get(name), yearly)]
    if "max_gross" in changes and not settings.short_sales and settings.target_risk is None:
        slips += CONSTRAINTS["max_gross"].doubts(settings.max_gross, short_sales=False)
    if changes.get("expected_returns") is not None and settings.expected_returns:
        plain = {a: v for a, v in changes["expected_returns"].items() if not isinstance(v, str)}
        if plain:
            estimated = Model(model.source, replace(settings, expected_returns=None), model.colours)
            slips += own_return_doubts(plain, estimated.market(), yearly)
    return slips


def model_for(
    old: Snapshot | None,
    source: Dataset | Moments,
    settings: Settings,
    colours: AssetColours | None = None,
) -> Model:
    """The old model if it still serves, since tracing is the slow part."""
    if old is None or source is not old.model.source:
        # A market that is being typed keeps its colours from one edit to the next.
        is_retyped = old is not None and isinstance(source, Moments) and old.data is None
        return Model(
            source,
            settings,
            colours or (old.model.colours if old and is_retyped else AssetColours()),
        )
    if all(getattr(old.settings, name) == getattr(settings, name) for name in MODEL_SETTINGS):
        return old.model
    return Model(source, settings, old.model.colours)


def _snapshot(
    old: Snapshot | None,
    source: Dataset | Moments,
    settings: Settings,
    changes: dict[str, Any],
    dropped: tuple[str, ...] = (),
) -> Snapshot:
    yearly = source.periods_per_year
    changes = with_what_lists_bring(changes, settings, assets_of(source))
    plain = {name: checked(name, value, yearly) for name, value in changes.items()}
    settings = replace(settings, **plain)
    model = model_for(old, source, settings)
    _require_workable(model, settings, set(changes))

    given = {"r_min", "r_max"} & set(changes)
    is_new_source = old is None or source is not old.model.source
    is_default = old is None or old.interval_is_default
    loses_meaning = old is not None and bool(yearly) != bool(old.model.periods_per_year)
    if is_new_source and (is_default or loses_meaning):
        low, high = model.default_interval(settings.short_sales)
        if "r_max" not in given:
            settings = replace(settings, r_max=max(high, plain.get("r_min", high)))
        if "r_min" not in given:
            settings = replace(settings, r_min=min(low, settings.r_max))
    slips = tuple(_slips(model, settings, changes))
    snapshot = _checked(Snapshot(settings, model, is_default and not given, dropped, slips))
    said = [] if old is None else old.doubts
    warn(each for each in (*model.doubts(settings.short_sales), *slips) if each not in said)
    return snapshot


def _checked(snapshot: Snapshot) -> Snapshot:
    parse_interval(*snapshot.asked, snapshot.model.periods_per_year)
    if sum(getattr(snapshot.settings, name) is not None for name in MIX_TARGETS) > 1:
        raise DataError(f"Give only one of {name_list(MIX_TARGETS)}.")
    snapshot.check()
    return snapshot


def _require_workable(model: Model, settings: Settings, changed: set[str]) -> None:
    """Refuse a setting that is itself at fault. One that a later change upsets is kept and reported."""
    if changed & (set(CONSTRAINTS) - {"short_sales"}):
        model.constraints(settings.short_sales)
    if "expected_returns" in changed and settings.expected_returns:
        model.market()
    if "my_weights" in changed:
        positions(settings.my_weights or (), model.all_assets, "my_weights")
    if "benchmark" in changed:
        _require_benchmark(model, settings)
    if (
        changed & {"estimation", "test"}
        and (settings.estimation or settings.test)
        and model.data is not None
    ):
        split_rows(model.data.returns.index, settings.estimation, settings.test)


def _require_benchmark(model: Model, settings: Settings) -> None:
    if not isinstance(settings.benchmark, Dataset | None):
        positions([settings.benchmark], model.all_assets, "benchmark")
