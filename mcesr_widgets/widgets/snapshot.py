"""One consistent moment of an explorer, and the step from it to the next."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from mcesr_widgets._errors import DataError
from mcesr_widgets._text import name_list
from mcesr_widgets._units import parse_interval, parse_rate
from mcesr_widgets.core.frontier import Frontier
from mcesr_widgets.core.portfolio import Portfolio
from mcesr_widgets.data.dataset import Dataset, as_dataset, rows_between
from mcesr_widgets.widgets.model import MODEL_SETTINGS, Model, Moments
from mcesr_widgets.widgets.scale import Units
from mcesr_widgets.widgets.settings import BY_ASSET, RATE_SETTINGS, Settings, checked


@dataclass(frozen=True, eq=False)
class Snapshot:
    """The settings and all that follows from them. Panels draw this and nothing else."""

    settings: Settings
    model: Model
    rate_range: tuple[float, float]
    interval_is_default: bool
    # Sentences on settings that did not fit the present data when it came.
    dropped: tuple[str, ...] = ()

    @property
    def data(self) -> Dataset | None:
        return self.model.source if isinstance(self.model.source, Dataset) else None

    @property
    def frontier(self) -> Frontier | None:
        return self.model.frontier(self.settings.short_sales)

    @property
    def problem(self) -> str | None:
        """Why there is no frontier, if there is none."""
        side = self.model.side(self.settings.short_sales)
        return side if isinstance(side, str) else None

    @cached_property
    def units(self) -> Units:
        return Units.of(self.model.periods_per_year, self.settings.per_year)

    @cached_property
    def interval(self) -> tuple[float, float] | None:
        """The interval that the results are for: the user's, or its part up to the limit."""
        side = self.model.side(self.settings.short_sales)
        if isinstance(side, str):
            return None
        return side.usable_interval(self.settings.r_min, self.settings.r_max)

    @property
    def passes_limit(self) -> bool:
        return self.frontier is not None and not self.frontier._gate.admits(self.settings.r_max)

    @cached_property
    def portfolios(self) -> dict[str, Portfolio]:
        side = self.model.side(self.settings.short_sales)
        return {} if isinstance(side, str) else side.over(self.interval)

    @property
    def portfolio(self) -> Portfolio | None:
        return self.portfolios.get("MCESR")


def first_snapshot(source: Dataset | Moments, changes: dict[str, Any]) -> Snapshot:
    """The snapshot that an explorer opens on."""
    return _snapshot(None, source, Settings(), changes)


def next_snapshot(old: Snapshot, changes: dict[str, Any]) -> Snapshot:
    """The snapshot after some changes. It raises before anything is changed."""
    changes = dict(changes)
    source, settings, dropped = old.model.source, old.settings, old.dropped
    if "data" in changes and (data := changes.pop("data")) is not old.data:
        source = as_dataset(data)
        settings, dropped = _carried_over(settings, old.model, source)
    return _snapshot(old, source, settings, changes, dropped)


def _carried_over(
    settings: Settings, old: Model, data: Dataset
) -> tuple[Settings, tuple[str, ...]]:
    """The settings for new data: the same yearly rates, and what applies to assets that remain."""
    kept: dict[str, Any] = {}
    for name in BY_ASSET:
        if isinstance(values := getattr(settings, name), dict):
            kept[name] = {
                asset: value for asset, value in values.items() if asset in data.returns
            } or None
    if not (
        data.returns.columns.equals(old.all_assets)
        and _has_dates(data, settings.start, settings.end)
    ):
        kept |= {"assets": None, "start": None, "end": None}
    lost = [name for name, value in kept.items() if value != getattr(settings, name)]
    dropped = (
        f"Cleared what did not fit this data from the settings {name_list(lost, most=12)}.",
    ) * bool(lost)
    if (
        old.periods_per_year
        and data.periods_per_year
        and old.periods_per_year != data.periods_per_year
    ):
        ratio = old.periods_per_year / data.periods_per_year
        kept |= {"r_min": settings.r_min * ratio, "r_max": settings.r_max * ratio}
    return replace(settings, selected_rate=None, **kept), dropped


def _has_dates(data: Dataset, start: str | None, end: str | None) -> bool:
    try:
        rows_between(data.returns.index, start, end)
    except DataError:
        return False
    return True


def _snapshot(
    old: Snapshot | None,
    source: Dataset | Moments,
    settings: Settings,
    changes: dict[str, Any],
    dropped: tuple[str, ...] = (),
) -> Snapshot:
    yearly = source.periods_per_year
    plain = {
        name: checked(name, value) for name, value in changes.items() if name not in RATE_SETTINGS
    }
    for name in RATE_SETTINGS:
        if name in changes:
            unset = name == "selected_rate" and changes[name] is None
            plain[name] = None if unset else parse_rate(changes[name], yearly, name)
    settings = replace(settings, **plain)

    is_new_source = old is None or source is not old.model.source
    if old is None or is_new_source or _differ(old.settings, settings, MODEL_SETTINGS):
        model = Model(source, settings)
        if "min_weight" in changes or "max_weight" in changes:
            model.limits(settings.short_sales)
        rate_range = model.rate_range()
    else:
        model, rate_range = old.model, old.rate_range

    given = {"r_min", "r_max"} & set(changes)
    is_default = old is None or old.interval_is_default
    loses_meaning = old is not None and bool(yearly) != bool(old.model.periods_per_year)
    if is_new_source and (is_default or loses_meaning):
        low, high = model.default_interval(settings.short_sales)
        if "r_max" not in given:
            settings = replace(settings, r_max=max(high, plain.get("r_min", high)))
        if "r_min" not in given:
            settings = replace(settings, r_min=min(low, settings.r_max))
    parse_interval(settings.r_min, settings.r_max, yearly)
    rate_range = min(rate_range[0], settings.r_min), max(rate_range[1], settings.r_max)
    snapshot = Snapshot(settings, model, rate_range, is_default and not given, dropped)
    snapshot.portfolios  # noqa: B018 - any failure must come before the snapshot is in use
    return snapshot


def _differ(old: Settings, new: Settings, names: tuple[str, ...]) -> bool:
    return any(getattr(old, name) != getattr(new, name) for name in names)
