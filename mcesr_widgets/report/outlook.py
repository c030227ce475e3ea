"""What is expected of the assets, gathered for the screen, the report and the command."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from mcesr_widgets.core.efficient_set import Interval
from mcesr_widgets.core.forecasts import Across
from mcesr_widgets.core.market import Array
from mcesr_widgets.core.portfolio import Portfolio, weight_array
from mcesr_widgets.report.units import Units, share

OURS = "This extension is ours, and not the paper's."


class Outlook(NamedTuple):
    """Several forecasts. What could not be worked out is None, and `problem` says why."""

    interval: Interval
    notes: tuple[str, ...]
    across: Across | None = None
    chances: Array | None = None
    joint: Portfolio | None = None
    problem: Exception | None = None

    def matrix(self) -> pd.DataFrame:
        assert self.across is not None
        if self.chances is not None:
            return self.across.matrix(self.interval, self.chances, self.joint)
        table = self.across.matrix(self.interval, np.ones(len(self.across.frontiers)), None)
        table.iloc[:, -1] = np.nan
        return table

    @property
    def caveat(self) -> str:
        assert self.across is not None
        efficient = self.across.efficient
        if efficient.constraints.allow(weight_array(efficient.equal_weights)):
            return ""
        return "1/N breaks the limits in force, so it may score above Joint, and above 100."

    def sentence(self, units: Units) -> str:
        assert self.joint is not None
        return (
            f"Across these forecasts and rates, the joint portfolio keeps "
            f"{share(self.joint.cross_efficiency, 1)} of the best possible Sharpe ratio on average, and "
            f"{share(self.joint.lowest_efficiency, 1)} at worst. By their chances, it is expected to "
            f"return {units.rate_text(self.joint.expected_return)}."
        )


class Means(NamedTuple):
    """Black-Litterman's steps. Each array has shape (assets,), and the weights are in any scale."""

    assets: pd.Index
    weights: Array
    plain: Array
    implied: Array
    posterior: Array
    has_history: bool
