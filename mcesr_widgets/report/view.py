"""All that the charts and tables of one result are drawn from."""

from collections import Counter
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from mcesr_widgets.core import curves
from mcesr_widgets.core.efficient_set import EfficientSet, Interval
from mcesr_widgets.core.market import Array, Market
from mcesr_widgets.core.portfolio import Portfolio
from mcesr_widgets.report.charts.style import ASSET_COLOURS, OTHER_ASSETS
from mcesr_widgets.report.units import Units

_RATES = 160
# A holding that never reaches this share of the positions is too thin to see.
_THIN = 0.004


class AssetColours:
    """An asset gets a colour when it first matters, and keeps it for as long as the data stays."""

    def __init__(self) -> None:
        self._given: dict[Hashable, str] = {}

    @classmethod
    def for_assets(cls, assets: pd.Index, mean: Array, risk: Array) -> "AssetColours":
        """Where there are colours for all, they follow from the data alone, so every view has the same.

        The first colours differ most, and go to the assets that are likeliest to be held.
        """
        colours = cls()
        if len(assets) <= len(ASSET_COLOURS):
            colours.assign(
                list(assets[np.argsort(-mean / np.maximum(risk, 1e-300), kind="stable")])
            )
        return colours

    @classmethod
    def for_market(cls, market: Market) -> "AssetColours":
        return cls.for_assets(market.assets, market.mean, market.risks)

    def assign(self, assets: Sequence[Hashable]) -> None:
        """Colour assets that are shown together, so that as few as possible are alike."""
        for asset in assets:
            if asset not in self._given:
                here = Counter(self._given.get(each) for each in assets)
                anywhere = Counter(self._given.values())
                self._given[asset] = min(ASSET_COLOURS, key=lambda c: (here[c], anywhere[c]))

    def of(self, asset: Hashable) -> str:
        return self._given.get(asset, OTHER_ASSETS)


class Holdings(NamedTuple):
    """The tangent portfolio at each rate, and the assets that matter most in them."""

    rates: Array  # (rates,)
    weights: Array  # (rates, n)
    main: np.ndarray  # Positions of assets, the largest first


def main_assets(weights: Array) -> np.ndarray:
    """The positions of as many of the largest holdings as there are colours."""
    sizes = np.abs(weights)
    shares = sizes / np.maximum(sizes.sum(axis=1, keepdims=True), 1e-300)
    order = np.argsort(-shares.mean(axis=0), kind="stable")[: len(ASSET_COLOURS)]
    return order[shares[:, order].max(axis=0, initial=0) > _THIN]


@dataclass(frozen=True, eq=False)
class Background:
    """What holds still while the interval moves. `other` traces the frontier with the toggle flipped."""

    efficient: EfficientSet
    other: Callable[[], EfficientSet | None]
    short_sales: bool
    rate_span: Interval
    usual: Interval
    colours: AssetColours
    holdings: Holdings = field(init=False)

    def __post_init__(self) -> None:
        rates = curves.admitted_rates(self.efficient, *self.rate_span, _RATES)
        if not len(rates):
            rates = np.array([curves.last_rate(self.efficient)])
        weights = curves.tangent_weights(self.efficient, rates)
        holdings = Holdings(rates, weights, main_assets(weights))
        object.__setattr__(self, "holdings", holdings)
        self.colours.assign(list(self.efficient.market.assets[holdings.main]))

    @cached_property
    def curve(self) -> tuple[Array, Array]:
        """The frontier's risks and returns, up to a little past the best asset or the usual rates' best."""
        usual = np.minimum(self.usual, curves.last_rate(self.efficient))
        top = max(
            self.efficient.market.mean.max(),
            1.2 * curves.tangent_points(self.efficient, usual)[1][1],
        )
        return curves.frontier_points(self.efficient, -np.inf, top, 60)


@dataclass(frozen=True, eq=False)
class View:
    """`asked` is the user's interval, and `interval` the part of it that the results are for."""

    background: Background
    units: Units
    asked: Interval
    interval: Interval | None
    portfolios: dict[str, Portfolio]
    layers: tuple[str, ...] = ()
    grid_parts: int = 25
    close_up: bool = False

    @property
    def efficient(self) -> EfficientSet:
        return self.background.efficient

    @property
    def assets(self) -> pd.Index:
        return self.efficient.market.assets

    @property
    def best(self) -> Portfolio | None:
        return self.portfolios.get("MCESR")

    @property
    def best_rate(self) -> float | None:
        """r*."""
        return None if self.best is None else self.best.rate
