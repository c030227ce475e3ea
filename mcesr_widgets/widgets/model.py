"""What follows from the data and the limits, and stays while the sliders move."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from mcesr_widgets._errors import DataError, InfeasibleError, TooLargeError
from mcesr_widgets.core.comparison import Contenders
from mcesr_widgets.core.frontier import Frontier
from mcesr_widgets.core.limits import Limits
from mcesr_widgets.core.market import Market, positions
from mcesr_widgets.core.recipe import Recipe
from mcesr_widgets.data.dataset import Dataset
from mcesr_widgets.study.bootstrap import Resamples
from mcesr_widgets.study.hold_out import Period, Split
from mcesr_widgets.widgets import extras
from mcesr_widgets.widgets.scale import Units, round_step
from mcesr_widgets.widgets.settings import BY_ASSET, Settings

_ESTIMATORS = ("mean_estimator", "covariance_estimator", "half_life")
_OPTIONS = (*BY_ASSET, "groups", *_ESTIMATORS)
MODEL_SETTINGS = ("assets", "start", "end", *_OPTIONS)

_USUAL_YEARLY_RATE = 0.05
_HIGHEST_YEARLY_RATE = 0.20


@dataclass(frozen=True, eq=False)
class Moments:
    """A market given as a mean and a covariance, with no history."""

    market: Market
    periods_per_year: float | None


class Model:
    """A market and its frontiers with and without short sales, each traced at most once."""

    def __init__(self, source: Dataset | Moments, settings: Settings) -> None:
        self.source = source
        self.periods_per_year = source.periods_per_year
        self.data: Dataset | None = None
        chosen = settings.assets, settings.start, settings.end
        if isinstance(source, Dataset):
            self.data = source if chosen == (None, None, None) else source.select(*chosen)
            self.all_assets, self.assets = source.returns.columns, self.data.returns.columns
        elif chosen == (None, None, None):
            self.all_assets = self.assets = source.market.assets
        else:
            raise DataError(
                "Assets and dates are chosen from a history. Give data, not a mean and covariance."
            )
        self.options = self._options(settings)
        self._recipe = Recipe(**self.options)
        self._sides: dict[bool, Contenders | str] = {}
        self.shortages: dict[bool, TooLargeError] = {}
        self._splits: dict[bool, tuple[Any, Split]] = {}
        self._resamples: dict[bool, tuple[Any, Resamples]] = {}
        self._over_history: dict[Frontier, extras.Found] = {}

    @cached_property
    def market(self) -> Market:
        if isinstance(self.source, Moments):
            return self._recipe.with_own_returns(self.source.market, self.periods_per_year)
        assert self.data is not None
        return self._recipe.market(self.data.returns.to_numpy(), self.assets, self.periods_per_year)

    def recipe(self, short_sales: bool) -> Recipe:
        return replace(self._recipe, short_sales=short_sales)

    def limits(self, short_sales: bool) -> Limits:
        return self.recipe(short_sales).limits(self.assets)

    def split(self, short_sales: bool, estimation: Period | None, test: Period | None) -> Split:
        """The hold-out's frontier, traced again only when its periods change."""
        assert self.data is not None
        periods, split = self._splits.get(short_sales, (None, None))
        if split is None or periods != (estimation, test):
            split = Split(self.data, estimation, test, self.recipe(short_sales))
            self._splits[short_sales] = (estimation, test), split
        return split

    def keep_resamples(self, settings: Settings, resamples: Resamples) -> None:
        self._resamples[settings.short_sales] = (settings.resamples, settings.seed), resamples

    def resamples(self, settings: Settings) -> Resamples | None:
        """The bootstrap for these settings, if it has been run."""
        drawn_with, resamples = self._resamples.get(settings.short_sales, (None, None))
        return resamples if drawn_with == (settings.resamples, settings.seed) else None

    def over_history(self, frontier: Frontier) -> extras.Found:
        if frontier not in self._over_history:
            self._over_history[frontier] = extras.over_history(frontier, self.data)
        return self._over_history[frontier]

    def _options(self, settings: Settings) -> dict[str, Any]:
        """The options of `Frontier.from_returns` that differ from its defaults, for the chosen assets."""
        options = {name: self._for_assets(name, getattr(settings, name)) for name in _OPTIONS}
        groups = []
        for group in settings.groups:
            positions(group.assets, self.all_assets, "A group limit")
            if chosen := [asset for asset in group.assets if asset in self.assets]:
                groups.append(replace(group, assets=chosen))
        options["groups"] = tuple(groups)
        options = {name: value for name, value in options.items() if value != getattr(Recipe, name)}
        if self.data is None and (needless := set(options) & set(_ESTIMATORS)):
            raise DataError(
                f"{min(needless)} needs a history. Give data, not a mean and covariance."
            )
        return options

    def _for_assets(self, name: str, setting: Any) -> Any:
        """A setting by asset, less the assets that are not chosen just now."""
        if not isinstance(setting, dict):
            return setting
        positions(setting, self.all_assets, name)
        return {asset: value for asset, value in setting.items() if asset in self.assets} or None

    def side(self, short_sales: bool) -> Contenders | str:
        """The frontier's contenders, or the reason why there is no frontier."""
        if short_sales not in self._sides:
            try:
                frontier = Frontier._of(
                    self.market, self.limits(short_sales), self.periods_per_year
                )
                contenders = Contenders(frontier)
                contenders.fixed  # noqa: B018 - fails here, where the reason can be shown
                self._sides[short_sales] = contenders
            except (DataError, InfeasibleError) as error:
                self._sides[short_sales] = str(error)
                if isinstance(error, TooLargeError):
                    self.shortages[short_sales] = TooLargeError(str(error))
        return self._sides[short_sales]

    def frontier(self, short_sales: bool) -> Frontier | None:
        side = self.side(short_sales)
        return None if isinstance(side, str) else side.frontier

    def default_interval(self, short_sales: bool) -> tuple[float, float]:
        """From 0 to 5% a year, or the middle 80% of the T-bill history; well below the limit."""
        units, frontier = Units.of(self.periods_per_year), self.frontier(short_sales)
        low, high = (
            0.0,
            _USUAL_YEARLY_RATE / self.periods_per_year if self.periods_per_year else math.inf,
        )
        if (
            self.data is not None
            and self.data.risk_free is not None
            and self.data.risk_free.count()
        ):
            history = np.nanquantile(self.data.risk_free, [0.1, 0.9]).tolist()
            low, high = min(0.0, history[0]), history[1] if history[1] > high / 5 else high
        if frontier is None:
            return 0.0, high if math.isfinite(high) else 0.0
        limit, reach = frontier.rate_limit, self._reach()
        high = min(high, limit - max(abs(limit) / 3, reach / 50))
        step = round_step(reach * units.rate / 40) / units.rate
        high = math.floor(high / step + 1e-9) * step
        return math.floor((low if high > low else high - reach / 2) / step) * step, high

    def rate_range(self) -> tuple[float, float]:
        """What the slider spans at least: from just below zero to just past the rate limits."""
        top, reach = max(self._rate_limits(), default=0.0), self._reach()
        high = max(top, 0.0) + reach / 12
        if self.periods_per_year:
            high = min(high, _HIGHEST_YEARLY_RATE / self.periods_per_year)
        return min(top, 0.0) - high / 16, high

    def _rate_limits(self) -> list[float]:
        frontiers = (self.frontier(False), self.frontier(True))
        return [frontier.rate_limit for frontier in frontiers if frontier is not None]

    def _reach(self) -> float:
        """The size of the rates that matter for this market; never zero."""
        reach = max(map(abs, self._rate_limits()), default=0.0)
        if self.periods_per_year:
            return (
                float(np.clip(reach * self.periods_per_year, 0.01, _HIGHEST_YEARLY_RATE))
                / self.periods_per_year
            )
        return reach or 0.01
