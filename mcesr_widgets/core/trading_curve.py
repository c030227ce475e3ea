"""What each further share of the money that is traded buys in Sharpe ratio."""

from dataclasses import replace

import numpy as np

from mcesr_widgets.core.constraints.linear import Turnover, least_turnover
from mcesr_widgets.core.efficient_set import EfficientSet, Interval
from mcesr_widgets.core.market import Array
from mcesr_widgets.core.portfolio import weight_array
from mcesr_widgets.core.solver.chain import Chain

_POINTS, _FEW_POINTS, _MANY_ASSETS = 25, 11, 100
# The curve spans at least the first of these turnovers, and at most the second.
_NARROWEST, _WIDEST = 0.1, 4.0


class TradingCurve:
    """The frontier at each of some turnovers. Tracing them is slow; reading a rate from them is quick.

    `free` has every limit but that on turnover. The curve reaches its best portfolios for the `usual` rates.
    """

    def __init__(self, free: EfficientSet, start: Turnover, usual: Interval) -> None:
        self.free, self.start, self.usual = free, start, usual
        self.least = least = least_turnover(free.constraints, start)
        best = [free.tangent("", rate) for rate in usual if free.rates.admits(rate)]
        wanted = max((start.of(weight_array(each)) for each in best), default=2.0)
        width = np.clip(1.1 * wanted - least, _NARROWEST, _WIDEST)
        count = _FEW_POINTS if len(start.current) > _MANY_ASSETS else _POINTS
        # Closer together at the start, where the curve bends most.
        self.turnovers: Array = least + width * np.linspace(0, 1, count) ** 1.5
        self._chains = [self._chain(most) for most in self.turnovers.tolist()]

    def _chain(self, most: float) -> Chain:
        constraints = replace(self.free.constraints, turnover=self.start._replace(most=most))
        corners = EfficientSet(self.free.market, constraints, None).chain.corners
        return Chain(replace(corners, weights=np.empty(0), covariances=None))

    def sharpe_ratios(self, rate: float) -> Array:
        """The best at each turnover; NaN where nothing within reach earns more than the rate."""
        return np.array(
            [c.best_sharpe_at(rate) if rate < c.rate_limit else np.nan for c in self._chains]
        )
