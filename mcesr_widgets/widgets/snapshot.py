"""One consistent moment of an explorer, and the step from it to the next."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from mcesr_widgets._errors import InfeasibleError
from mcesr_widgets._units import parse_interval
from mcesr_widgets.core.frontier import Frontier
from mcesr_widgets.core.market import positions
from mcesr_widgets.core.portfolio import Portfolio
from mcesr_widgets.data.dataset import Dataset, as_dataset
from mcesr_widgets.study.hold_out import split_rows
from mcesr_widgets.study.results import Bootstrap
from mcesr_widgets.widgets import extras
from mcesr_widgets.widgets.carry_over import carried_over
from mcesr_widgets.widgets.model import MODEL_SETTINGS, Model, Moments
from mcesr_widgets.widgets.scale import Units
from mcesr_widgets.widgets.settings import Settings, checked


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
        if self.frontier is None:
            return None
        return self.frontier._gate.usable_interval(self.settings.r_min, self.settings.r_max)

    @property
    def passes_limit(self) -> bool:
        return self.frontier is not None and not self.frontier._gate.admits(self.settings.r_max)

    @cached_property
    def portfolios(self) -> dict[str, Portfolio]:
        side = self.model.side(self.settings.short_sales)
        if isinstance(side, str):
            return {}
        added = {each.name: each for each, _ in self._extras if each is not None}
        return side.over(self.interval) | side.scored(added, self.interval)

    @cached_property
    def remarks(self) -> list[str]:
        """Sentences on the added portfolios."""
        return [remark for _, remarks in self._extras for remark in remarks]

    @cached_property
    def bootstrap(self) -> Bootstrap | None:
        resamples = self.model.resamples(self.settings)
        if resamples is None or self.interval is None:
            return None
        with suppress(InfeasibleError):
            return resamples.over(*self.interval)
        return None

    @property
    def bootstrap_summary(self) -> str:
        if (result := self.bootstrap) is None:
            has_run = self.model.resamples(self.settings) is not None
            return (
                "The bootstrap has no ranges, because the interval reaches the rate limit."
                * has_run
            )
        low, _, high = result.rate_range
        ranges = (
            f"The whiskers span the middle 90% of {len(result.rates):,} resamples, in which r* "
            "runs from "
            f"{self.units.percent(low)} to {self.units.rate_text(high)}."
        )
        return " ".join([ranges, *result.notes[1:]])

    @cached_property
    def _extras(self) -> list[extras.Found]:
        settings, frontier = self.settings, self.frontier
        found: list[extras.Found] = []
        if frontier is None:
            return found
        if "minimax_regret" in settings.extras and self.interval is not None:
            found.append((replace(frontier.minimax_regret(*self.interval), name="Minimax"), []))
        if "t_bills" in settings.extras:
            found.append(self.model.over_history(frontier))
        if settings.my_weights is not None:
            found.append(extras.users_own(frontier, settings.my_weights))
        return found

    @property
    def portfolio(self) -> Portfolio | None:
        return self.portfolios.get("MCESR")


def first_snapshot(source: Dataset | Moments, changes: dict[str, Any]) -> Snapshot:
    """The snapshot that an explorer opens on."""
    return _snapshot(None, source, Settings(), changes)


def restored_snapshot(source: Dataset | Moments, settings: Settings) -> Snapshot:
    """Saved settings as they were, even those that left no frontier to show."""
    model = Model(source, settings)
    return _finished(settings, model, model.rate_range(), interval_is_default=False)


def next_snapshot(old: Snapshot, changes: dict[str, Any]) -> Snapshot:
    """The snapshot after some changes. It raises before anything is changed."""
    changes = dict(changes)
    source, settings, dropped = old.model.source, old.settings, old.dropped
    if "data" in changes and (data := changes.pop("data")) is not old.data:
        source = as_dataset(data)
        settings, dropped = carried_over(settings, old.model, source)
    return _snapshot(old, source, settings, changes, dropped)


def _snapshot(
    old: Snapshot | None,
    source: Dataset | Moments,
    settings: Settings,
    changes: dict[str, Any],
    dropped: tuple[str, ...] = (),
) -> Snapshot:
    yearly = source.periods_per_year
    plain = {name: checked(name, value, yearly) for name, value in changes.items()}
    settings = replace(settings, **plain)

    is_new_source = old is None or source is not old.model.source
    if old is None or is_new_source or _differ(old.settings, settings, MODEL_SETTINGS):
        model = Model(source, settings)
        rate_range = model.rate_range()
    else:
        model, rate_range = old.model, old.rate_range
    _require_workable(model, settings, set(changes))

    given = {"r_min", "r_max"} & set(changes)
    is_default = old is None or old.interval_is_default
    loses_meaning = old is not None and bool(yearly) != bool(old.model.periods_per_year)
    if is_new_source and (is_default or loses_meaning):
        low, high = model.default_interval(settings.short_sales)
        if "r_max" not in given:
            settings = replace(settings, r_max=max(high, plain.get("r_min", high)))
        if "r_min" not in given:
            settings = replace(settings, r_min=min(low, settings.r_max))
    return _finished(settings, model, rate_range, is_default and not given, dropped)


def _finished(
    settings: Settings,
    model: Model,
    rate_range: tuple[float, float],
    interval_is_default: bool,
    dropped: tuple[str, ...] = (),
) -> Snapshot:
    parse_interval(settings.r_min, settings.r_max, model.periods_per_year)
    rate_range = min(rate_range[0], settings.r_min), max(rate_range[1], settings.r_max)
    snapshot = Snapshot(settings, model, rate_range, interval_is_default, dropped)
    snapshot.portfolios  # noqa: B018 - any failure must come before the snapshot is in use
    if shortage := model.shortages.get(settings.short_sales):
        raise shortage
    return snapshot


def _require_workable(model: Model, settings: Settings, changed: set[str]) -> None:
    """Refuse a setting that is itself at fault. One that a later change upsets is kept and reported."""
    if changed & {"min_weight", "max_weight", "groups"}:
        model.limits(settings.short_sales)
    if "expected_returns" in changed and settings.expected_returns:
        model.market  # noqa: B018
    if "my_weights" in changed and settings.my_weights:
        positions(settings.my_weights, model.all_assets, "my_weights")
    if (
        changed & {"estimation", "test"}
        and (settings.estimation or settings.test)
        and model.data is not None
    ):
        split_rows(model.data.returns.index, settings.estimation, settings.test)


def _differ(old: Settings, new: Settings, names: tuple[str, ...]) -> bool:
    return any(getattr(old, name) != getattr(new, name) for name in names)
