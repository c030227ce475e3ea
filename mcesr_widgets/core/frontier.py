"""The efficient frontier of a market, and the portfolios that can be read from it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, Literal, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from mcesr_widgets._errors import DataError, InfeasibleError
from mcesr_widgets._units import Rate, check_periods_per_year
from mcesr_widgets.core import grid
from mcesr_widgets.core.chain import Chain
from mcesr_widgets.core.critical_line import trace
from mcesr_widgets.core.limits import (
    Bound,
    GroupLimit,
    Limits,
    checked_limits,
    require_whole_portfolio,
)
from mcesr_widgets.core.market import (
    Array,
    Market,
    align,
    checked_market,
    duplicate_pairs,
    require_finite,
)
from mcesr_widgets.core.portfolio import DeaWeights, Line, Portfolio, Slopes
from mcesr_widgets.core.rate_gate import RateGate
from mcesr_widgets.core.recipe import Recipe
from mcesr_widgets.data.dataset import Dataset, returns_as_given

# A weight this close to a limit is at it.
_AT_BOUND = 1e-13


class Frontier:
    """The efficient frontier under limits on the weights, traced once and exactly.

    Rates and returns are fractions per period. Text such as ``"5%/year"`` is accepted for them too.

    Parameters
    ----------
    mean : Series or array, shape (n,)
    covariance : DataFrame or array, shape (n, n)
        Aligned with the mean by label where both have labels.
    short_sales : bool
        Without them, no weight goes below zero.
    min_weight, max_weight : float or mapping by asset, optional
    groups : list of GroupLimit, optional
    periods_per_year : float, optional
        Needed only for rates given per year, and for printing them.
    """

    def __init__(
        self,
        mean: ArrayLike,
        covariance: ArrayLike,
        short_sales: bool = False,
        *,
        min_weight: Bound = None,
        max_weight: Bound = None,
        groups: Sequence[GroupLimit] = (),
        periods_per_year: float | None = None,
    ) -> None:
        check_periods_per_year(periods_per_year)
        market = checked_market(mean, covariance)
        limits = checked_limits(market.assets, short_sales, min_weight, max_weight, groups)
        self._trace(market, limits, periods_per_year)

    @classmethod
    def from_returns(
        cls,
        data: Dataset | pd.DataFrame,
        short_sales: bool = False,
        *,
        min_weight: Bound = None,
        max_weight: Bound = None,
        groups: Sequence[GroupLimit] = (),
        mean_estimator: str = "sample",
        covariance_estimator: str = "sample",
        half_life: float | None = None,
        expected_returns: Mapping[Any, Rate] | pd.Series | None = None,
    ) -> Self:
        """The frontier of a Dataset, or of a DataFrame of returns with a column for each asset.

        Parameters
        ----------
        mean_estimator : {"sample", "bayes-stein"}
        covariance_estimator : {"sample", "ledoit-wolf", "exponential"}
        half_life : float, optional
            Of the exponential covariance, in periods. By default, a quarter of the sample.
        expected_returns : mapping by asset, optional
            Your own, in place of the estimates for the assets named.
        """
        recipe = Recipe(
            short_sales,
            min_weight,
            max_weight,
            groups,
            mean_estimator,
            covariance_estimator,
            half_life,
            expected_returns,
        )
        returns, periods_per_year, in_percent = returns_as_given(data)
        market = recipe.market(returns.to_numpy(), returns.columns, periods_per_year)
        return cls._of(
            replace(market, in_percent=in_percent), recipe.limits(returns.columns), periods_per_year
        )

    @classmethod
    def _of(cls, market: Market, limits: Limits, periods_per_year: float | None) -> Self:
        frontier = cls.__new__(cls)
        frontier._trace(market, limits, periods_per_year)
        return frontier

    def _trace(self, market: Market, limits: Limits, periods_per_year: float | None) -> None:
        self._market, self._limits = market, limits
        self._chain = Chain(trace(market, limits))
        self._gate = RateGate(
            self._chain, limits.is_budget_only, periods_per_year, market.in_percent
        )

    def __repr__(self) -> str:
        limit = self._gate.describe(self.rate_limit)
        return f"<Frontier of {len(self._market.assets):,} assets; rate limit {limit}>"

    @property
    def mean(self) -> pd.Series:
        """The assets' expected returns."""
        return pd.Series(self._market.mean, self._market.assets, copy=True)

    @property
    def covariance(self) -> pd.DataFrame:
        """The covariance of the assets' returns."""
        assets = self._market.assets
        return pd.DataFrame(self._market.covariance, assets, assets, copy=True)

    @property
    def rate_limit(self) -> float:
        """The rate from which on there is no maximum-Sharpe portfolio."""
        return self._chain.rate_limit

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """Sentences on weights that are optimal, but not the only optimal ones."""
        return tuple(
            f"'{first}' and '{second}' have the same returns, so any split between them is as good."
            for first, second in duplicate_pairs(self._market, most=5)
        )

    def min_variance(self) -> Portfolio:
        """The global minimum-variance portfolio (GMV)."""
        return self._on_chain("GMV", 0, 0.0)

    def max_sharpe(self, rate: Rate = 0.0) -> Portfolio:
        """The portfolio with the best Sharpe ratio; at 0, the paper's tangent portfolio (TP)."""
        value = self._gate.rate(rate)
        return self._on_chain("MSR" if value else "TP", *self._chain.at_rates(value), rate=value)

    def at_return(self, target: Rate) -> Portfolio:
        """The portfolio of least risk with this expected return, above the GMV's or below it."""
        value = self._gate.parse(target, "target")
        efficient = value >= self._chain.lowest_return
        chain, signed = (self._chain, value) if efficient else (self._lower_chain, -value)
        if signed > chain.highest_return + self._gate.margin:
            end = chain.highest_return if efficient else -chain.highest_return
            raise InfeasibleError(
                f"No allowed portfolio has a return of {self._gate.describe(value)}: the "
                f"{'highest' if efficient else 'lowest'} is {self._gate.describe(end)}. Choose a "
                "target "
                "within reach, or loosen the limits on the weights."
            )
        piece, at = chain.at_returns(signed)
        return self._priced("Target-return", chain.weights(int(piece), float(at)))

    def mcesr(
        self,
        r_min: Rate,
        r_max: Rate,
        method: Literal["exact", "grid"] = "exact",
        parts: int = 25,
    ) -> Portfolio:
        """The portfolio with the best mean efficiency over an interval of risk-free rates.

        With ``method="grid"`` it is the paper's approximation on `parts` equal parts, and its
        `cross_efficiency` is the mean over the grid (equation 26).
        """
        if method not in ("exact", "grid"):
            raise DataError(f"method is {method!r}. Choose 'exact' or 'grid'.")
        low, high = self._gate.interval(r_min, r_max, may_equal_limit=method == "exact")
        if method == "grid":
            return self._grid_mcesr(low, high, parts)
        return self._best_on_average(*self._chain.integrals(low, high), (low, high))

    def mcesr_over(
        self, rates: Iterable[Rate], probabilities: ArrayLike | None = None
    ) -> Portfolio:
        """The MCESR when the rate is drawn from these, such as a T-bill history.

        The rates are equally likely unless `probabilities` gives a weight for each.
        """
        values, chances = self._gate.distribution(rates, probabilities)
        inverses = chances / self._chain.best_sharpe(values)
        ends = float(values.min()), float(values.max())
        rate = min(max(float(inverses @ values / inverses.sum()), ends[0]), ends[1])
        return self._best_on_average(float(inverses.sum()), rate, ends)

    def minimax_regret(self, r_min: Rate, r_max: Rate) -> Portfolio:
        """The portfolio whose lowest efficiency over an interval is the best."""
        low, high = self._gate.interval(r_min, r_max)
        piece, at, rate = self._chain.where_lines_cross(low, high)
        return self._scored([self._on_chain("Minimax regret", piece, at, rate=rate)], low, high)[0]

    def cross_efficiency(self, weights: Any, r_min: Rate, r_max: Rate) -> float:
        """The mean efficiency of any portfolio over an interval (equation 15).

        `weights` is a Portfolio, a mapping by asset, or one number for each asset.
        """
        expected_return, risk = self._moments(self._weights(weights))
        inverse_sharpe, rate = self._chain.integrals(*self._gate.interval(r_min, r_max))
        return inverse_sharpe * (expected_return - rate) / risk

    def efficiency(self, weights: Any, rate: Rate) -> float:
        """A portfolio's Sharpe ratio at one rate, as a share of the best (equation 14)."""
        expected_return, risk = self._moments(self._weights(weights))
        value = self._gate.rate(rate, may_equal_limit=True)
        return (expected_return - value) / risk / float(self._chain.best_sharpe(value))

    def capital_market_line(self, rate: Rate = 0.0) -> Line:
        """The line from a risk-free rate that touches the frontier; its slope is the best Sharpe."""
        value = self._gate.rate(rate, may_equal_limit=True)
        return Line(value, float(self._chain.best_sharpe(value)))

    def dea_weights(self, rate: Rate = 0.0) -> DeaWeights:
        """The weights that rate the maximum-Sharpe portfolio as fully efficient (equation 12)."""
        value = self._gate.rate(rate)
        best = self.max_sharpe(value)
        return DeaWeights(1 / (best.expected_return - value), 1 / best.risk, value)

    def asymptotes(self) -> tuple[Line, Line]:
        """The upper and lower lines that enclose the frontier with unlimited short sales."""
        if not self._limits.is_budget_only:
            raise InfeasibleError(
                "Only the frontier with unlimited short sales is one hyperbola, with asymptotes and "
                "three slopes. Build it with short_sales=True and no limits on the weights."
            )
        slope = self._chain.last_slope
        return Line(self.rate_limit, slope), Line(self.rate_limit, -slope)

    def slopes(self) -> Slopes:
        """The slopes of equation 22, with unlimited short sales."""
        asymptote, lowest = self.asymptotes()[0], self.min_variance()
        tangent = self.capital_market_line(0.0)
        return Slopes(tangent.slope, asymptote.slope, lowest.expected_return / lowest.risk)

    @cached_property
    def _lower_chain(self) -> Chain:
        return Chain(trace(self._market, self._limits, efficient=False))

    def _weights(self, weights: Any) -> Array:
        if isinstance(weights, Portfolio):
            weights = weights.weights
        values = align(weights, self._market.assets, "The portfolio", missing=0.0)
        require_finite(values, self._market.assets, "The weight")
        require_whole_portfolio(values.sum())
        return values

    def _moments(self, weights: Array) -> tuple[float, float]:
        variance = float(weights @ self._market.covariance @ weights)
        if variance <= 0:
            raise DataError(
                "This portfolio has no risk, so it has no Sharpe ratio. Change a weight."
            )
        return float(weights @ self._market.mean), variance**0.5

    def _scored(self, portfolios: list[Portfolio], low: float, high: float) -> list[Portfolio]:
        return self._scored_by(portfolios, *self._chain.integrals(low, high), (low, high))

    def _scored_by(
        self,
        portfolios: list[Portfolio],
        inverse_sharpe: float,
        rate: float,
        ends: tuple[float, float],
    ) -> list[Portfolio]:
        # Efficiency is a linear function over a convex one, so it is lowest at an end.
        best = list(zip(ends, self._chain.best_sharpe(np.array(ends)).tolist(), strict=True))
        return [
            replace(
                each,
                interval=ends,
                cross_efficiency=inverse_sharpe * (each.expected_return - rate) / each.risk,
                lowest_efficiency=min((each.expected_return - r) / each.risk / s for r, s in best),
            )
            for each in portfolios
        ]

    def _best_on_average(
        self, inverse_sharpe: float, rate: float, ends: tuple[float, float]
    ) -> Portfolio:
        best = self._on_chain("MCESR", *self._chain.at_rates(rate), rate=rate)
        return self._scored_by([best], inverse_sharpe, rate, ends)[0]

    def _grid_mcesr(self, low: float, high: float, parts: int) -> Portfolio:
        rates = grid.grid_rates(low, high, parts)
        weights = grid.solve_grid(self._market, self._limits, rates)
        returns, risks = np.array([self._moments(row) for row in weights]).T
        scores = grid.grid_cross_efficiencies(rates, returns, risks)
        best = int(scores.argmax())
        efficiencies = (returns[best] - rates) / risks[best] * risks / (returns - rates)
        return self._priced(
            "MCESR (grid)",
            weights[best],
            rate=float(rates[best]),
            interval=(low, high),
            cross_efficiency=float(scores[best]),
            lowest_efficiency=float(efficiencies.min()),
        )

    def _on_chain(self, name: str, piece: Any, at: Any, **facts: Any) -> Portfolio:
        moments = self._chain.moments(piece, at)
        weights = self._chain.weights(int(piece), float(at))
        return self._portfolio(name, self._snapped(weights), moments, **facts)

    def _priced(self, name: str, weights: Array, **facts: Any) -> Portfolio:
        return self._portfolio(name, self._snapped(weights), self._moments(weights), **facts)

    def _as_given(self, name: str, weights: Array) -> Portfolio:
        return self._portfolio(name, weights, self._moments(weights))

    def _snapped(self, weights: Array) -> Array:
        lower, upper = self._limits.lower[: len(weights)], self._limits.upper[: len(weights)]
        weights = np.where(weights < lower + _AT_BOUND, lower, weights)
        return np.where(weights > upper - _AT_BOUND, upper, weights)

    def _portfolio(
        self, name: str, weights: Array, moments: tuple[Any, Any], **facts: Any
    ) -> Portfolio:
        return Portfolio(
            name,
            self._market.assets,
            weights,
            float(moments[0]),
            float(moments[1]),
            periods_per_year=self._gate.periods_per_year,
            **facts,
        )
