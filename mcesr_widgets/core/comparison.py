"""The paper's portfolios and 1/N, scored side by side over one interval."""

from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from mcesr_widgets.core.frontier import Frontier
from mcesr_widgets.core.portfolio import Portfolio

STRATEGIES = ("GMV", "TP", "MSR", "MCESR", "1/N")


class Contenders:
    """The portfolios of one frontier that no interval changes, worked out once."""

    def __init__(self, frontier: Frontier) -> None:
        self.frontier = frontier

    @cached_property
    def fixed(self) -> dict[str, Portfolio]:
        frontier = self.frontier
        portfolios = {"GMV": frontier.min_variance()}
        if frontier._gate.admits(0.0):
            portfolios["TP"] = frontier.max_sharpe(0.0)
        n = len(frontier._market.assets)
        portfolios["1/N"] = frontier._as_given("1/N", np.full(n, 1 / n))
        return portfolios

    def over(self, interval: tuple[float, float] | None) -> dict[str, Portfolio]:
        """Every strategy that exists, in the order of STRATEGIES; unscored without an interval."""
        if interval is None:
            return self.fixed
        frontier, portfolios = self.frontier, dict(self.fixed)
        if frontier._gate.admits(interval[1]):
            portfolios["MSR"] = replace(frontier.max_sharpe(interval[1]), name="MSR")
        portfolios["MCESR"] = frontier.mcesr(*interval)
        return self.scored(
            {name: portfolios[name] for name in STRATEGIES if name in portfolios}, interval
        )

    def scored(
        self, portfolios: dict[str, Portfolio], interval: tuple[float, float] | None
    ) -> dict[str, Portfolio]:
        if interval is None or not portfolios:
            return portfolios
        return dict(
            zip(
                portfolios, self.frontier._scored(list(portfolios.values()), *interval), strict=True
            )
        )


def weights_table(portfolios: dict[str, Portfolio]) -> pd.DataFrame:
    """A row for each asset and a column for each portfolio."""
    table = pd.DataFrame({name: portfolio.weights for name, portfolio in portfolios.items()})
    return table.rename_axis("asset")
