"""What follows from the data and the constraints, and stays while the sliders move."""

import weakref
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import pandas as pd

from mcesr_widgets._errors import DataError, InfeasibleError
from mcesr_widgets.core.constraints import CONSTRAINTS
from mcesr_widgets.core.constraints.linear import LinearConstraints
from mcesr_widgets.core.efficient_set import EfficientSet, Interval
from mcesr_widgets.core.estimators import ESTIMATORS
from mcesr_widgets.core.frontier import Frontier, public_frontier
from mcesr_widgets.core.market import Market, checked_market, of_chosen
from mcesr_widgets.core.options import DEFAULTS, FrontierOptions
from mcesr_widgets.data.assumptions import Assumptions
from mcesr_widgets.data.dataset import Dataset, fingerprint, with_origin
from mcesr_widgets.report.rate_ranges import default_interval, rate_span
from mcesr_widgets.report.view import AssetColours, Stage
from mcesr_widgets.study.hold_out import Split
from mcesr_widgets.study.terms import Terms, history_for
from mcesr_widgets.study.walking.windows import suited_window, suited_windows
from mcesr_widgets.widgets.state import extras
from mcesr_widgets.widgets.state.settings import Settings

# Not short_sales, since one model has the frontier both ways.
_OPTIONS = tuple(name for name in DEFAULTS if name != "short_sales")
NEED_HISTORY = (*ESTIMATORS, "half_life")
TERMS = ("target_risk", "benchmark", "benchmark_dates", "my_weights", "max_assets")
MODEL_SETTINGS = ("assets", "start", "end", *_OPTIONS)


@dataclass(frozen=True, eq=False)
class Moments:
    """A market with no history, checked."""

    given: Assumptions
    market: Market

    @classmethod
    def of(cls, given: Assumptions) -> "Moments":
        return cls(given, checked_market(given.mean, given.covariance))

    @property
    def periods_per_year(self) -> float | None:
        return self.given.periods_per_year


@dataclass(frozen=True, eq=False)
class Traced:
    """A frontier, or else the reason why there is none."""

    efficient: EfficientSet | None = None
    problem: Exception | None = None

    @cached_property
    def frontier(self) -> Frontier | None:
        return None if self.efficient is None else public_frontier(self.efficient)


def assets_of(source: Dataset | Moments) -> pd.Index:
    return source.returns.columns if isinstance(source, Dataset) else source.market.assets


def selection(settings: Settings) -> dict[str, Any]:
    """The arguments of `Dataset.select`. Leaving an asset out gives back the dates that it lacked."""
    given = {name: getattr(settings, name) for name in ("assets", "start", "end")}
    chosen = {name: value for name, value in given.items() if value is not None}
    return chosen | {"full_history": True} if "assets" in chosen else chosen


class Model:
    """A market and its frontiers with and without short sales, each traced at most once."""

    def __init__(
        self, source: Dataset | Moments, settings: Settings, colours: AssetColours
    ) -> None:
        self.source = source
        self.periods_per_year = source.periods_per_year
        self.data: Dataset | None = None
        self.colours = colours
        if isinstance(source, Dataset):
            chosen = selection(settings)
            self.data = source.select(**chosen) if chosen else source
            self.fingerprint = fingerprint(source)
            self.all_assets, self.assets = source.returns.columns, self.data.returns.columns
        elif settings.start is None and settings.end is None:
            self.all_assets = source.market.assets
            self._given = source.market.of_assets(settings.assets)
            self.assets = self._given.assets
        else:
            raise DataError(
                "Dates are chosen from a history. Give data, not a mean and covariance."
            )
        self._changed = self._changed_options(settings)
        self._options = {
            allowed: FrontierOptions(self.arguments(allowed)) for allowed in (False, True)
        }
        self._traced: dict[bool, Traced] = {}
        self._splits: dict[bool, tuple[Any, Split]] = {}
        self._over_history: dict[EfficientSet, extras.Found] = {}
        self._market: Market | None = None
        self._windows: dict[str, tuple[int, tuple[int, ...]]] = {}
        # Long work that has finished: by job, what it depended on and its result.
        self.outcomes: dict[str, tuple[Any, Any]] = {}
        self._stages: dict[bool, Stage] = {}

    @property
    def described(self) -> Dataset | Assumptions:
        """What has the name and the notes."""
        if isinstance(self.source, Moments):
            return self.source.given
        assert self.data is not None
        return self.data

    def doubts(self, short_sales: bool) -> list[str]:
        """On the settings, as opposed to the data."""
        if (efficient := self.efficient(short_sales)) is None:
            return []
        return [*self.options(short_sales).doubts(), *efficient.market.doubts]

    def market(self) -> Market:
        if self._market is None:
            options = self.options(short_sales=False)
            if isinstance(self.source, Moments):
                self._market = options.with_own_returns(self._given, self.periods_per_year)
            else:
                assert self.data is not None
                self._market = options.market(self.data.returns, self.periods_per_year)
        return self._market

    def arguments(self, short_sales: bool) -> dict[str, Any]:
        """For `Frontier.from_returns`. A gross limit waits until short sales are allowed."""
        given = {"short_sales": short_sales, **self._changed}
        return {name: value for name, value in given.items() if short_sales or name != "max_gross"}

    def study_arguments(self, settings: Settings, short_sales: bool) -> dict[str, Any]:
        """As `arguments`. A target risk may borrow, so a gross limit then holds without short sales too."""
        may_borrow = settings.target_risk is not None and settings.max_gross is not None
        return self.arguments(short_sales) | (
            {"max_gross": settings.max_gross} if may_borrow else {}
        )

    def terms(self, settings: Settings) -> dict[str, Any]:
        """What all the studies are told. An asset that is left out can still be the benchmark."""
        benchmark, risk = settings.benchmark, settings.target_risk
        if isinstance(benchmark, Dataset):
            benchmark = with_origin(benchmark, None)
        elif (
            benchmark is not None
            and benchmark not in self.assets
            and isinstance(self.source, Dataset)
        ):
            benchmark = self.source.select([benchmark], full_history=True)
        mine = {asset: weight for asset, weight in (settings.my_weights or {}).items() if weight}
        return {
            "target_risk": risk and f"{risk!r}/period",
            "benchmark": benchmark,
            "benchmark_dates": settings.benchmark_dates and benchmark is not None,
            "my_weights": mine if mine and not self.untestable(settings) else None,
            "max_assets": settings.max_assets,
        }

    def untestable(self, settings: Settings) -> list[Any]:
        """The assets of the user's own portfolio that the studies cannot hold."""
        held = (asset for asset, weight in (settings.my_weights or {}).items() if weight)
        return [asset for asset in held if asset not in self.assets or asset == settings.benchmark]

    def suited_windows(self, universe: str) -> tuple[int, tuple[int, ...]]:
        """The walk-forward's, and the study's."""
        if self.data is None:
            return 60, (60, 120)
        if universe not in self._windows:
            data = history_for(self.data, universe)
            self._windows[universe] = suited_window(data), suited_windows(data)
        return self._windows[universe]

    def options(self, short_sales: bool) -> FrontierOptions:
        return self._options[short_sales]

    def constraints(self, short_sales: bool) -> LinearConstraints:
        return self.options(short_sales).constraints(self.assets)

    def traced(self, short_sales: bool) -> Traced:
        if short_sales not in self._traced:
            try:
                constraints = self.constraints(short_sales)
                found = Traced(EfficientSet(self.market(), constraints, self.periods_per_year))
            except (DataError, InfeasibleError) as error:
                # A copy, since the traceback would keep every matrix alive.
                found = Traced(problem=type(error)(*error.args))
            self._traced[short_sales] = found
        return self._traced[short_sales]

    def efficient(self, short_sales: bool) -> EfficientSet | None:
        return self.traced(short_sales).efficient

    def default_interval(self, short_sales: bool) -> Interval:
        rates = None if self.data is None else self.data.risk_free
        return default_interval(self.efficient(short_sales), rates, self.periods_per_year)

    def rate_span(self, short_sales: bool) -> Interval:
        return rate_span(self.efficient(short_sales), self.periods_per_year)

    def stage(self, short_sales: bool) -> Stage | None:
        if short_sales not in self._stages and (efficient := self.efficient(short_sales)):
            self._stages[short_sales] = Stage(
                efficient=efficient,
                # Weakly, so that a model's matrices go with it, and do not wait for the collector.
                other=partial(Model.efficient, weakref.proxy(self), not short_sales),
                short_sales=short_sales,
                rate_span=self.rate_span(short_sales),
                usual=self.default_interval(short_sales),
                colours=self.colours,
            )
        return self._stages.get(short_sales)

    def split(self, settings: Settings) -> Split:
        """The hold-out's frontier, traced again only when its periods or its terms change."""
        inputs = [getattr(settings, name) for name in ("estimation", "test", *TERMS)]
        made_for, split = self._splits.get(settings.short_sales, (None, None))
        if split is None or made_for != inputs:
            options = FrontierOptions(self.study_arguments(settings, settings.short_sales))
            terms = Terms.of(self.data, options, **self.terms(settings))
            split = Split(terms, settings.estimation, settings.test)
            self._splits[settings.short_sales] = inputs, split
        return split

    @property
    def has_split(self) -> bool:
        return bool(self._splits)

    def over_history(self, efficient: EfficientSet) -> extras.Found:
        if efficient not in self._over_history:
            self._over_history[efficient] = extras.over_history(efficient, self.data)
        return self._over_history[efficient]

    def _changed_options(self, settings: Settings) -> dict[str, Any]:
        """The options of `Frontier.from_returns` that differ from its defaults, for the chosen assets."""
        options = {}
        for name in _OPTIONS:
            value = getattr(settings, name)
            if name in CONSTRAINTS:
                value = CONSTRAINTS[name].for_selection(value, self.all_assets, self.assets)
            elif isinstance(value, dict):
                value = of_chosen(value, self.all_assets, self.assets, name)
            if name == "expected_returns" and value:
                # They were checked when they were set, and text is taken at its word.
                value = {asset: f"{rate!r}/period" for asset, rate in value.items()}
            if value != DEFAULTS[name]:
                options[name] = value
        if self.data is None and (needless := set(options) & set(NEED_HISTORY)):
            raise DataError(
                f"{min(needless)} needs a history. Give data, not a mean and covariance."
            )
        return options
