"""What follows from the data and the constraints, and stays while the sliders move."""

import weakref
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import pandas as pd

from mcesr_widgets._errors import DataError, InfeasibleError, with_context
from mcesr_widgets._messages import Doubt, Message, Option
from mcesr_widgets._units import as_typed
from mcesr_widgets.core import black_litterman
from mcesr_widgets.core.black_litterman import BlackLitterman
from mcesr_widgets.core.constraints import CONSTRAINTS
from mcesr_widgets.core.constraints.linear import LinearConstraints
from mcesr_widgets.core.efficient_set import EfficientSet, Interval
from mcesr_widgets.core.estimators import ESTIMATORS, PARAMETERS
from mcesr_widgets.core.frontier import Frontier, public_frontier
from mcesr_widgets.core.market import Array, Market, checked_market, of_chosen
from mcesr_widgets.core.options import DEFAULTS, FrontierOptions
from mcesr_widgets.data.assumptions import Assumptions
from mcesr_widgets.data.dataset import Dataset, fingerprint, with_origin
from mcesr_widgets.report.investment import Investment
from mcesr_widgets.report.rate_ranges import default_interval, rate_span
from mcesr_widgets.report.view import AssetColours, Background
from mcesr_widgets.study.hold_out import Split
from mcesr_widgets.study.terms import Terms, history_for
from mcesr_widgets.study.walking.windows import suited_window, suited_windows
from mcesr_widgets.widgets.state.results import extras
from mcesr_widgets.widgets.state.settings.carry_over import selection
from mcesr_widgets.widgets.state.settings.expectations import TABLES, assets_named
from mcesr_widgets.widgets.state.settings.table import Scope, Settings, named

# Not short_sales, since one model has the frontier both ways.
_OPTIONS = tuple(name for name in DEFAULTS if name != "short_sales")
NO_HISTORY = " needs a history of returns, and this is a market without one."
# A market of up to so many assets can be typed, and fits in a link.
MOST_TYPED = 15
TERMS = (
    "target_risk",
    "benchmark",
    "benchmark_dates",
    "my_weights",
    "max_assets",
    "forecast_periods",
)
MODEL_SETTINGS = tuple(name for name in named(Scope.FRONTIER) if name != "short_sales")
# What the current weights follow from, unless they are given.
POSITIONS = ("holdings", "held_money", "prices", "holding_quotes", "amount", "sell")
_TURNOVER = ("current_weights", "max_turnover")


def model_inputs(settings: Settings) -> list[Any]:
    """The holdings bear on the frontier only under a limit on turnover."""
    names = MODEL_SETTINGS if settings.max_turnover is None else MODEL_SETTINGS + POSITIONS
    return [getattr(settings, name) for name in names]


@dataclass(frozen=True, eq=False)
class GivenMarket:
    """A market with no history, checked."""

    given: Assumptions
    market: Market

    @classmethod
    def of(cls, given: Assumptions) -> "GivenMarket":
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


def assets_of(source: Dataset | GivenMarket) -> pd.Index:
    return source.returns.columns if isinstance(source, Dataset) else source.market.assets


class Model:
    """A market and its frontiers with and without short sales, each traced at most once."""

    def __init__(
        self, source: Dataset | GivenMarket, settings: Settings, colours: AssetColours
    ) -> None:
        self.source = source
        self.periods_per_year = source.periods_per_year
        self.data: Dataset | None = None
        self.colours, self.chosen = colours, selection(settings)
        if isinstance(source, Dataset):
            self.data = source.select(**self.chosen) if self.chosen else source
            self.fingerprint = fingerprint(source)
            self.all_assets, self.assets = source.returns.columns, self.data.returns.columns
        elif settings.start is None and settings.end is None:
            self.all_assets = source.market.assets
            self._given = source.market.of_assets(settings.assets)
            self.assets = self._given.assets
        else:
            raise DataError(Option("end" if settings.start is None else "start"), NO_HISTORY)
        self._lapsed_views: list[str] = []
        self._changed = self._changed_options(settings)
        self._unknown_start: Exception | None = None
        if settings.max_turnover is not None:
            self._add_turnover(settings)
        self._options = {
            allowed: FrontierOptions(self.arguments(allowed)) for allowed in (False, True)
        }
        self._traced: dict[bool, Traced] = {}
        self._unlimited: dict[bool, Traced] = {}
        self._market: Market | None = None
        self._windows: dict[str, tuple[int, tuple[int, ...]]] = {}
        # Long work that has finished: by job, what it depended on and its result.
        self.outcomes: dict[str, tuple[Any, Any]] = {}
        self._kept: dict[Any, tuple[Any, Any]] = {}
        self._backgrounds: dict[bool, Background] = {}

    @property
    def described(self) -> Dataset | Assumptions:
        """What has the name and the notes."""
        if isinstance(self.source, GivenMarket):
            return self.source.given
        assert self.data is not None
        return self.data

    @property
    def is_typeable(self) -> bool:
        return self.data is None and len(self.all_assets) <= MOST_TYPED

    def doubts(self, short_sales: bool) -> list[str]:
        """On the settings, as opposed to the data."""
        if (efficient := self.efficient(short_sales)) is None:
            return []
        return [*self.options(short_sales).doubts(), *efficient.market.doubts, *self._lapsed_views]

    def market(self) -> Market:
        if self._market is None:
            options = self.options(short_sales=False)
            if isinstance(self.source, GivenMarket):
                self._market = options.applied_to(self._given, self.periods_per_year)
            else:
                assert self.data is not None
                self._market = options.market(self.data.returns, self.periods_per_year)
        return self._market

    def plain_mean(self) -> Array:
        """The history's own, or as it was typed."""
        return self._given.mean if self.data is None else self.data.returns.to_numpy().mean(axis=0)

    def current_weights(self, settings: Settings) -> dict[Any, float] | None:
        """As given; or else those of the holdings, with any new money as cash."""
        if settings.current_weights is not None:
            constraint = CONSTRAINTS["current_weights"]
            return constraint.for_selection(settings.current_weights, self.all_assets, self.assets)
        prices = self.source.last_prices if isinstance(self.source, Dataset) else None
        return Investment.of(settings, 0.0).current_weights(self.assets, prices)

    def _add_turnover(self, settings: Settings) -> None:
        """The limit waits until something is held. Holdings with no price stay, to be given one."""
        try:
            if weights := self.current_weights(settings):
                self._changed |= {"current_weights": weights, "max_turnover": settings.max_turnover}
        except (DataError, InfeasibleError) as error:
            lead = Message(Option("max_turnover"), " needs the worth of what is held. ")
            self._unknown_start = with_context(lead, error)

    def kept(self, key: Any, inputs: Any, make: Callable[[], Any]) -> Any:
        """Something that is slow to make, made again only when its inputs change."""
        if key not in self._kept or self._kept[key][0] != inputs:
            self._kept[key] = inputs, make()
        return self._kept[key][1]

    def reuse_estimates(self, other: "Model") -> None:
        """From a model of the same source, if the two differ in their limits alone."""
        options = [
            {n: v for n, v in m.arguments(False).items() if n not in CONSTRAINTS}
            for m in (self, other)
        ]
        if (options[0], self.chosen) == (options[1], other.chosen) and not any(
            map(callable, options[0].values())
        ):
            self._market, self._unlimited = other._market, other._unlimited  # noqa: SLF001 - the same class

    def arguments(self, short_sales: bool) -> dict[str, Any]:
        """For `Frontier.from_returns`. A gross limit waits until short sales are allowed."""
        given = {"short_sales": short_sales, **self._changed}
        return {name: value for name, value in given.items() if short_sales or name != "max_gross"}

    def study_arguments(self, settings: Settings, short_sales: bool) -> dict[str, Any]:
        """As `arguments`, but the tests start from no holdings.

        A target risk may borrow, so a gross limit then holds without short sales too.
        """
        given = {n: v for n, v in self.arguments(short_sales).items() if n not in _TURNOVER}
        if settings.target_risk is not None and settings.max_gross is not None:
            given["max_gross"] = settings.max_gross
        if settings.max_turnover is not None:
            given["max_turnover"] = settings.max_turnover
        return given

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
            "forecast_periods": periods
            if isinstance(periods := settings.forecast_periods, int)
            else None,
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
        return self._constraints(self.options(short_sales))

    def _constraints(self, options: FrontierOptions) -> LinearConstraints:
        if self._unknown_start is not None and options in self._options.values():
            raise type(self._unknown_start)(*self._unknown_start.args)
        return options.constraints(self.assets)

    def traced(self, short_sales: bool) -> Traced:
        if short_sales not in self._traced:
            self._traced[short_sales] = self._trace(self.options(short_sales))
            if not self.has_limits(short_sales):
                self._unlimited[short_sales] = self._traced[short_sales]
        return self._traced[short_sales]

    def has_limits(self, short_sales: bool) -> bool:
        given = set(self.arguments(short_sales)) & set(CONSTRAINTS)
        return len(given) > 1 or self._unknown_start is not None

    def unlimited(self, short_sales: bool) -> EfficientSet | None:
        """The frontier of the same estimates, with no limit but perhaps the ban on short sales."""
        if short_sales not in self._unlimited:
            self._unlimited[short_sales] = self._trace(
                FrontierOptions({"short_sales": short_sales})
            )
        return self._unlimited[short_sales].efficient

    def _trace(self, options: FrontierOptions) -> Traced:
        try:
            constraints = self._constraints(options)
            return Traced(EfficientSet(self.market(), constraints, self.periods_per_year))
        except (DataError, InfeasibleError) as error:
            # A copy, since the traceback would keep every matrix alive.
            return Traced(problem=type(error)(*error.args))

    def outcome(self, job: str, inputs: Any) -> Any:
        """The result of long work; None unless it has been run for just these inputs."""
        made_for, result = self.outcomes.get(job, (None, None))
        return result if result is not None and made_for == inputs else None

    def efficient(self, short_sales: bool) -> EfficientSet | None:
        return self.traced(short_sales).efficient

    def default_interval(self, short_sales: bool) -> Interval:
        rates = None if self.data is None else self.data.risk_free
        return default_interval(self.efficient(short_sales), rates, self.periods_per_year)

    def rate_span(self, short_sales: bool) -> Interval:
        return rate_span(self.efficient(short_sales), self.periods_per_year)

    def background(self, short_sales: bool) -> Background | None:
        if short_sales not in self._backgrounds and (efficient := self.efficient(short_sales)):
            self._backgrounds[short_sales] = Background(
                efficient=efficient,
                # Weakly, so that a model's matrices go with it, and do not wait for the collector.
                other=partial(Model.efficient, weakref.proxy(self), not short_sales),
                short_sales=short_sales,
                rate_span=self.rate_span(short_sales),
                usual=self.default_interval(short_sales),
                colours=self.colours,
            )
        return self._backgrounds.get(short_sales)

    def split(self, settings: Settings) -> Split:
        """The hold-out's frontier, traced again only when its periods or its terms change."""
        inputs = [getattr(settings, name) for name in ("estimation", "test", *TERMS)]

        def make() -> Split:
            options = FrontierOptions(self.study_arguments(settings, settings.short_sales))
            terms = Terms.of(self.data, options, **self.terms(settings))
            return Split(terms, settings.estimation, settings.test)

        return self.kept(("split", settings.short_sales), inputs, make)

    @property
    def has_split(self) -> bool:
        return any(("split", short_sales) in self._kept for short_sales in (False, True))

    def over_history(self, efficient: EfficientSet) -> extras.Found:
        return self.kept(efficient, None, partial(extras.over_history, efficient, self.data))

    def _changed_options(self, settings: Settings) -> dict[str, Any]:
        """The options of `Frontier.from_returns` that differ from its defaults, for the chosen assets."""
        options = {}
        for name in _OPTIONS:
            value = getattr(settings, name)
            if name in CONSTRAINTS:
                known = (
                    pd.Index(assets_named(value), tupleize_cols=False)
                    if name in TABLES
                    else self.all_assets
                )
                value = CONSTRAINTS[name].for_selection(value, known, self.assets)
            elif isinstance(value, dict):
                value = of_chosen(value, self.all_assets, self.assets, name)
            elif isinstance(value, BlackLitterman):
                value = self._prior_in_use(value)
            if name == "expected_returns" and value:
                # They were checked when they were set, and text is taken at its word.
                value = as_typed(value)
            if value != DEFAULTS[name] and name not in _TURNOVER:
                options[name] = value
        needless = [
            name
            for name in (*ESTIMATORS, *PARAMETERS)
            if name in options and not isinstance(options[name], BlackLitterman)
        ]
        if self.data is None and needless:
            raise DataError(Option(min(needless)), NO_HISTORY)
        return options

    def _prior_in_use(self, prior: BlackLitterman) -> BlackLitterman:
        self._lapsed_views = [
            Doubt(
                f"The view on {view} is not in force, since it names an asset that is not in use."
            )
            for view in black_litterman.lapsed_views(prior, self.assets)
        ]
        return black_litterman.taken_at_its_word(black_litterman.on_assets(prior, self.assets))
