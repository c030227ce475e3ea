"""A small market as it is typed: names, returns, risks and correlations, which may not yet be valid."""

from dataclasses import dataclass, replace
from itertools import count
from typing import Any

import numpy as np
import pandas as pd

from mcesr_widgets._errors import DataError
from mcesr_widgets._text import label
from mcesr_widgets.data.assumptions import Assumptions, moment_doubts, valid_correlations
from mcesr_widgets.data.doubts import near_riskless
from mcesr_widgets.widgets.state.results.model import GivenMarket


@dataclass(frozen=True, eq=False)
class TypedMarket:
    """Fractions per period; `correlations` has shape (assets, assets)."""

    names: tuple[str, ...]
    mean: np.ndarray
    risk: np.ndarray
    correlations: np.ndarray
    periods_per_year: float | None = 1
    # What the settings call each asset, until this market is in use; None for one that is new.
    assets: tuple[Any, ...] = ()
    name: str = Assumptions.name

    @classmethod
    def of(cls, source: GivenMarket) -> "TypedMarket":
        market = source.market
        risk = market.risks
        correlations = (market.covariance / np.outer(risk, risk)).clip(-1, 1)
        names = tuple(map(label, market.assets))
        name = source.given.name + " (edited)" * (source.given.source is not None)
        return cls(
            names, market.mean, risk, correlations, source.periods_per_year, (*market.assets,), name
        )

    def market(self, use_nearest: bool = False) -> Assumptions:
        assets, notes = pd.Index(self.names), list[str]()
        correlations = valid_correlations(self.correlations, assets, use_nearest, notes)
        notes += near_riskless(assets, self.risk, self.periods_per_year or 1)
        covariance = pd.DataFrame(correlations * np.outer(self.risk, self.risk), assets, assets)
        notes += moment_doubts(self.mean, covariance.to_numpy(), self.periods_per_year)
        return Assumptions(
            pd.Series(self.mean, assets), covariance, self.periods_per_year, tuple(notes), self.name
        )

    def renamed(self, place: int, name: str) -> "TypedMarket":
        if not name or name in self.names[:place] + self.names[place + 1 :]:
            raise DataError("Each asset needs a name of its own. Type another.")
        return replace(self, names=(*self.names[:place], name, *self.names[place + 1 :]))

    def with_mean(self, place: int, value: float) -> "TypedMarket":
        return replace(self, mean=_with(self.mean, place, value))

    def with_risk(self, place: int, value: float) -> "TypedMarket":
        if value <= 0:
            raise DataError(
                "A risk must be above zero. The interval stands for the risk-free asset."
            )
        return replace(self, risk=_with(self.risk, place, value))

    def with_correlation(self, first: int, second: int, value: float) -> "TypedMarket":
        if abs(value) > 1:
            raise DataError(f"A correlation is from −1 to 1, so it cannot be {value:g}.")
        return replace(
            self, correlations=_with(self.correlations, ([first, second], [second, first]), value)
        )

    def with_one_more(self) -> "TypedMarket":
        name = next(
            n for number in count(len(self.names) + 1) if (n := f"Asset {number}") not in self.names
        )
        correlations = np.pad(self.correlations, (0, 1))
        correlations[-1, -1] = 1.0
        mean, risk = (np.append(each, np.median(each)) for each in (self.mean, self.risk))
        return replace(
            self,
            names=(*self.names, name),
            assets=(*self.assets, None),
            mean=mean,
            risk=risk,
            correlations=correlations,
        )

    def without(self, place: int) -> "TypedMarket":
        kept = np.arange(len(self.names)) != place
        return replace(
            self,
            names=self.names[:place] + self.names[place + 1 :],
            assets=self.assets[:place] + self.assets[place + 1 :],
            mean=self.mean[kept],
            risk=self.risk[kept],
            correlations=self.correlations[np.ix_(kept, kept)],
        )


# Round figures of the kind that a course starts from. They are no forecast.
EXAMPLE = TypedMarket(
    ("Stocks", "Bonds", "Gold"),
    np.array([0.10, 0.05, 0.06]),
    np.array([0.17, 0.07, 0.16]),
    np.array([[1, 0.2, 0.1], [0.2, 1, 0.25], [0.1, 0.25, 1]]),
)


def _with(values: np.ndarray, place: Any, value: float) -> np.ndarray:
    changed = values.copy()
    changed[place] = value
    return changed
