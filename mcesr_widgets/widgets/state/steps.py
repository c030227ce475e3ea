"""The step from one snapshot to the next. It raises before anything is changed."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from mcesr_widgets._errors import DataError, warn, with_context
from mcesr_widgets._messages import Doubt, Option
from mcesr_widgets._text import name_list
from mcesr_widgets._units import parse_interval
from mcesr_widgets.core.black_litterman import BlackLitterman, on_assets, posterior_mean
from mcesr_widgets.core.constraints import CONSTRAINTS
from mcesr_widgets.core.estimators import ESTIMATORS
from mcesr_widgets.core.forecasts import JOINT, checked_chances, unit_doubts
from mcesr_widgets.core.market import positions
from mcesr_widgets.core.options import own_return_doubts
from mcesr_widgets.data.assumptions import Assumptions
from mcesr_widgets.data.dataset import Dataset, as_dataset, checked_again, fingerprint
from mcesr_widgets.report.charts.style import ASSET_COLOURS
from mcesr_widgets.report.investment import MIX_TARGETS
from mcesr_widgets.report.view import AssetColours
from mcesr_widgets.study.hold_out import split_rows
from mcesr_widgets.widgets.state.results.forecasting import forecasts_of
from mcesr_widgets.widgets.state.results.model import GivenMarket, Model, assets_of, model_inputs
from mcesr_widgets.widgets.state.results.snapshot import DataChange, Snapshot
from mcesr_widgets.widgets.state.settings.bounds import COMMON, EXEMPT
from mcesr_widgets.widgets.state.settings.carry_over import (
    carried_over,
    kept_and_dropped,
    with_new_names,
)
from mcesr_widgets.widgets.state.settings.expectations import TABLES, assets_named
from mcesr_widgets.widgets.state.settings.in_force import in_force
from mcesr_widgets.widgets.state.settings.lists import with_what_lists_bring
from mcesr_widgets.widgets.state.settings.table import SETTINGS, Settings, checked

_FORECASTS = ("forecasts", "forecast_periods")


def first_snapshot(source: Dataset | GivenMarket, changes: dict[str, Any]) -> Snapshot:
    """The snapshot that an explorer, or the command, starts from."""
    return _snapshot(None, source, Settings(interval_is_automatic=True), changes)


def restored_snapshot(source: Dataset | GivenMarket, settings: Settings) -> Snapshot:
    """Saved settings as they were, even those that left no frontier to show."""
    model = Model(source, settings, _colours_for(source))
    _require_benchmark(model, settings)
    return _checked(Snapshot(settings, model))


def next_snapshot(
    old: Snapshot, changes: dict[str, Any], names: Mapping[Any, Any] | None = None
) -> Snapshot:
    """`names` has what new data calls the assets that it renames."""
    changes, source, settings = dict(changes), old.model.source, old.settings
    if "data" in changes:
        source = _new_source(old, changes.pop("data"))
    if "my_weights" in changes:
        changes.setdefault("draft_weights", None)
    for name in set(COMMON) & set(changes):
        changes = {COMMON[name]: None, EXEMPT[name]: None} | changes
    for alternatives in (MIX_TARGETS, ("holdings", "held_money"), _FORECASTS):
        if any(changes.get(name) is not None for name in alternatives):
            changes = dict.fromkeys(alternatives) | changes
    if set(_FORECASTS) & set(changes):
        changes = {"probabilities": None, "forecast_notes": ()} | changes
    if source is not old.model.source:
        new = _with_new_data(old, source, changes, names or {})
    else:
        if isinstance(changes.get("mean_estimator"), BlackLitterman):
            changes.setdefault("prior_set_aside", None)
        elif "mean_estimator" in changes and isinstance(settings.mean_estimator, BlackLitterman):
            changes["prior_set_aside"] = settings.mean_estimator
        new = _snapshot(old, source, settings, changes)
        if new.model is old.model and set(changes) & set(ESTIMATORS):
            new = refreshed(new)
    if refused := {key: each for key, each in old.refused.items() if key[0] not in changes}:
        return new.amended(refused=refused)
    return new


def _with_new_data(
    old: Snapshot, source: Dataset | GivenMarket, changes: dict[str, Any], names: Mapping[Any, Any]
) -> Snapshot:
    before = with_new_names(old.settings, names)
    assets = (
        pd.Index([names.get(a, a) for a in old.model.all_assets]) if names else old.model.all_assets
    )
    frequencies = old.model.periods_per_year, source.periods_per_year
    history = source if isinstance(source, Dataset) else None
    now = carried_over(before, (assets, assets_of(source)), frequencies, history)
    entries = (
        in_force(before, assets, frequencies[0]),
        in_force(now, assets_of(source), frequencies[1]),
    )
    kept, dropped = kept_and_dropped((before, now), entries)
    if bool(frequencies[0]) != bool(frequencies[1]) and not now.interval_is_automatic:
        now, dropped = replace(now, interval_is_automatic=True), [*dropped, "Your interval"]
    new = _snapshot(old, source, now, changes)
    lead = f"The data is now {new.model.described.name}."
    return new.amended(
        data_change=DataChange(lead, [e for e in kept if e.setting not in changes], dropped)
    )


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


def _new_source(old: Snapshot, data: Any) -> Dataset | GivenMarket:
    if isinstance(data, Assumptions):
        return GivenMarket.of(data)
    if data is not old.data:
        return as_dataset(data)
    if isinstance(data, Dataset) and fingerprint(data) != old.model.fingerprint:
        return checked_again(data)
    return old.model.source


def _slips(model: Model, settings: Settings, changes: dict[str, Any]) -> list[str]:
    periods_per_year = model.periods_per_year
    slips: list[str] = [
        doubt
        for name, given in changes.items()
        for doubt in SETTINGS[name].kind.doubts(name, given, periods_per_year)
    ]
    if "max_gross" in changes and not settings.short_sales and settings.target_risk is None:
        slips += CONSTRAINTS["max_gross"].doubts(settings.max_gross, short_sales=False)
    if changes.get("expected_returns") is not None and settings.expected_returns:
        plain = {a: v for a, v in changes["expected_returns"].items() if not isinstance(v, str)}
        if plain:
            estimated = Model(model.source, replace(settings, expected_returns=None), model.colours)
            slips += own_return_doubts(plain, estimated.market(), periods_per_year)
    if isinstance(prior := changes.get("mean_estimator"), BlackLitterman):
        found: list[Doubt] = []
        covariance = model.market().risk_model
        posterior_mean(
            on_assets(prior, model.assets), model.assets, covariance, periods_per_year, found
        )
        slips += [each for each in found if each not in model.market().doubts]
    if changes.get("forecasts") is not None and (forecasts := forecasts_of(model, settings)):
        columns = (column for _, column in changes["forecasts"].items())
        are_text = (any(isinstance(each, str) for _, each in column.items()) for column in columns)
        rows = [row for row, is_text in enumerate(are_text) if not is_text]
        slips += unit_doubts(forecasts, rows, model.market(), periods_per_year) if rows else []
    return slips


def model_for(
    old: Snapshot | None,
    source: Dataset | GivenMarket,
    settings: Settings,
    colours: AssetColours | None = None,
) -> Model:
    """The old model if it still serves, since tracing is the slow part."""
    if old is None or source is not old.model.source:
        # A market that is being typed keeps its colours from one edit to the next.
        is_retyped = old is not None and isinstance(source, GivenMarket) and old.data is None
        return Model(
            source,
            settings,
            colours or (old.model.colours if old and is_retyped else _colours_for(source)),
        )
    if model_inputs(old.settings) == model_inputs(settings):
        return old.model
    model = Model(source, settings, old.model.colours)
    model.reuse_estimates(old.model)
    return model


def _colours_for(source: Dataset | GivenMarket) -> AssetColours:
    if isinstance(source, GivenMarket):
        return AssetColours.for_market(source.market)
    if source.returns.shape[1] > len(ASSET_COLOURS):
        return AssetColours()
    returns = source.returns.to_numpy()
    return AssetColours.for_assets(
        source.returns.columns, returns.mean(axis=0), returns.std(axis=0)
    )


def _snapshot(
    old: Snapshot | None, source: Dataset | GivenMarket, settings: Settings, changes: dict[str, Any]
) -> Snapshot:
    changes = with_what_lists_bring(changes, assets_of(source))
    plain = {name: checked(name, value, source.periods_per_year) for name, value in changes.items()}
    for name in set(TABLES) & set(plain):
        earlier = {*assets_named(getattr(settings, name)), *assets_named(settings.prior_set_aside)}
        new = [asset for asset in assets_named(plain[name]) if asset not in earlier]
        positions(new, assets_of(source), "Black-Litterman" if name == "mean_estimator" else name)
    settings = replace(settings, **plain)
    model = model_for(old, source, settings)
    _require_workable(model, settings, set(changes))
    if any(changes.get(name) is not None for name in (*_FORECASTS, "probabilities")):
        settings = _with_named_chances(model, settings)
    is_new_source = old is None or source is not old.model.source
    if settings.interval_is_automatic and (is_new_source or "interval_is_automatic" in changes):
        low, high = model.default_interval(settings.short_sales)
        high = plain.get("r_max", max(high, plain.get("r_min", high)))
        settings = replace(settings, r_min=plain.get("r_min", min(low, high)), r_max=high)
    if {"r_min", "r_max"} & set(changes):
        settings = replace(settings, interval_is_automatic=False)
    slips = tuple(_slips(model, settings, changes))
    snapshot = _checked(Snapshot(settings, model, slips=slips))
    if (
        plain.get("invest_in")
        and snapshot.efficient
        and plain["invest_in"] not in snapshot.portfolios
    ):
        if plain["invest_in"] == JOINT and snapshot.outlook and snapshot.outlook.problem:
            raise with_context(
                "There is no joint portfolio to invest in. ", snapshot.outlook.problem
            )
        raise DataError(
            Option("invest_in"),
            f" is '{plain['invest_in']}', which is not compared with these settings. Add it, or choose "
            f"from {name_list(snapshot.portfolios, most=12)}.",
        )
    said = [] if old is None else old.doubts
    warn(each for each in (*model.doubts(settings.short_sales), *slips) if each not in said)
    return snapshot


def _with_named_chances(model: Model, settings: Settings) -> Settings:
    """Refuses forecasts, or chances, that are themselves at fault."""
    if (forecasts := forecasts_of(model, settings)) is None:
        raise DataError(
            Option("probabilities"), " needs ", Option("forecasts"), ". Give those too."
        )
    checked_chances(chances := settings.probabilities, forecasts.names)
    if chances is None:
        return settings
    in_order = (
        chances if isinstance(chances, tuple) else [chances[name] for name in forecasts.names]
    )
    return replace(settings, probabilities=dict(zip(forecasts.names, in_order, strict=True)))


def _checked(snapshot: Snapshot) -> Snapshot:
    parse_interval(*snapshot.asked, snapshot.model.periods_per_year)
    if sum(getattr(snapshot.settings, name) is not None for name in MIX_TARGETS) > 1:
        first, second, third = map(Option, MIX_TARGETS)
        raise DataError("Give only one of ", first, ", ", second, " and ", third, ".")
    if all(getattr(snapshot.settings, name) is not None for name in _FORECASTS):
        raise DataError(
            "Give only one of ", Option(_FORECASTS[0]), " and ", Option(_FORECASTS[1]), "."
        )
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
    if "group_names" in changed:
        members = (asset for group in (settings.group_names or {}).values() for asset in group)
        positions(list(members), model.all_assets, "group_names")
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
