"""One consistent moment of an explorer, and the step from it to the next."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from mcesr_widgets._errors import InfeasibleError, TooLargeError
from mcesr_widgets._units import parse_interval
from mcesr_widgets.core.constraints import CONSTRAINTS
from mcesr_widgets.core.efficient_set import EfficientSet, Interval
from mcesr_widgets.core.frontier import Frontier
from mcesr_widgets.core.market import positions
from mcesr_widgets.core.portfolio import Portfolio
from mcesr_widgets.core.strategies import compared, scored
from mcesr_widgets.data.dataset import Dataset, as_dataset
from mcesr_widgets.report.units import Units
from mcesr_widgets.study.hold_out import split_rows
from mcesr_widgets.study.results import Bootstrap
from mcesr_widgets.widgets.state import extras
from mcesr_widgets.widgets.state.carry_over import carried_over
from mcesr_widgets.widgets.state.model import MODEL_SETTINGS, Model, Moments
from mcesr_widgets.widgets.state.rate_ranges import default_interval, slider_range
from mcesr_widgets.widgets.state.settings import Settings, checked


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
    def efficient(self) -> EfficientSet | None:
        return self.model.efficient(self.settings.short_sales)

    @property
    def frontier(self) -> Frontier | None:
        return self.model.traced(self.settings.short_sales).frontier

    @property
    def problem(self) -> Exception | None:
        """Why there is no frontier, if there is none."""
        return self.model.traced(self.settings.short_sales).problem

    @property
    def asked(self) -> Interval:
        """The user's interval, which may pass the rate limit."""
        return self.settings.r_min, self.settings.r_max

    @cached_property
    def units(self) -> Units:
        return Units.of(self.model.periods_per_year, self.settings.per_year)

    @cached_property
    def interval(self) -> Interval | None:
        """The interval that the results are for: the user's, or its part up to the limit."""
        return None if self.efficient is None else self.efficient.rates.usable_interval(*self.asked)

    @property
    def passes_limit(self) -> bool:
        return self.efficient is not None and not self.efficient.rates.admits(self.settings.r_max)

    @cached_property
    def portfolios(self) -> dict[str, Portfolio]:
        if self.efficient is None:
            return {}
        added = {each.name: each for each, _ in self._extras if each is not None}
        return compared(self.efficient, self.asked) | scored(self.efficient, added, self.asked)

    @property
    def remarks(self) -> list[str]:
        """Sentences on the added portfolios."""
        return [remark for _, remark in self._extras if remark]

    def check(self) -> None:
        """Work out the results now, so that any failure comes before the snapshot is in use."""
        if not self.portfolios and isinstance(self.problem, TooLargeError):
            raise TooLargeError(*self.problem.args)

    @property
    def bootstrap(self) -> Bootstrap | None:
        return None if self.model.resamples(self.settings) is None else self._bootstrap

    @cached_property
    def _bootstrap(self) -> Bootstrap | None:
        resamples = self.model.resamples(self.settings)
        if resamples is None or self.interval is None:
            return None
        with suppress(InfeasibleError):
            return resamples.over(*self.interval)
        return None

    @property
    def bootstrap_summary(self) -> str:
        if (result := self.bootstrap) is None:
            if self.model.resamples(self.settings) is None:
                return ""
            return "The bootstrap has no ranges, because the interval reaches the rate limit."
        low, _, high = result.rate_range
        ranges = (
            f"The whiskers span the middle 90% of {len(result.rates):,} resamples, in which r* "
            "runs from "
            f"{self.units.percent(low)} to {self.units.rate_text(high)}."
        )
        return " ".join([ranges, *result.notes[1:]])

    @cached_property
    def _extras(self) -> list[extras.Found]:
        settings, efficient = self.settings, self.efficient
        found: list[extras.Found] = []
        if efficient is None:
            return found
        if "minimax_regret" in settings.extras and self.interval is not None:
            found.append((replace(efficient.minimax_regret(self.interval), name="Minimax"), ""))
        if "t_bills" in settings.extras:
            found.append(self.model.over_history(efficient))
        if settings.my_weights is not None:
            found.append(extras.users_own(efficient, settings.my_weights))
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
    return _finished(settings, model, slider_range(model), interval_is_default=False)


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
        rate_range = slider_range(model)
    else:
        model, rate_range = old.model, old.rate_range
    _require_workable(model, settings, set(changes))

    given = {"r_min", "r_max"} & set(changes)
    is_default = old is None or old.interval_is_default
    loses_meaning = old is not None and bool(yearly) != bool(old.model.periods_per_year)
    if is_new_source and (is_default or loses_meaning):
        low, high = default_interval(model, settings.short_sales)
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
    snapshot.check()
    return snapshot


def _require_workable(model: Model, settings: Settings, changed: set[str]) -> None:
    """Refuse a setting that is itself at fault. One that a later change upsets is kept and reported."""
    if changed & (set(CONSTRAINTS) - {"short_sales"}):
        model.constraints(settings.short_sales)
    if "expected_returns" in changed and settings.expected_returns:
        model.market()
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
