"""A traced frontier and the portfolios on it. Rates here are plain fractions that it admits."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from mcesr_widgets._errors import DataError, InfeasibleError
from mcesr_widgets._messages import Option
from mcesr_widgets._units import describe_bound, describe_rate
from mcesr_widgets.core.constraints.linear import LinearConstraints
from mcesr_widgets.core.market import (
    Array,
    Market,
    align,
    duplicate_pairs,
    require_finite,
    require_whole_portfolio,
)
from mcesr_widgets.core.portfolio import Line, Portfolio
from mcesr_widgets.core.rates import RateDomain
from mcesr_widgets.core.solver.chain import Chain, Point
from mcesr_widgets.core.solver.critical_line import trace

Interval = tuple[float, float]

# A weight this close to a bound is at it.
_AT_BOUND = 1e-13
_SAME_WEIGHTS, _TYPED_BACK = 1e-9, 1e-8


class EfficientSet:
    """What the rest of the package works with. `Frontier` is its public face.

    With `lowest_rate` it is quicker to make, but good only for the GMV and for rates from there up.
    """

    def __init__(
        self,
        market: Market,
        constraints: LinearConstraints,
        periods_per_year: float | None,
        lowest_rate: float | None = None,
    ) -> None:
        self.market, self.constraints = market, constraints
        # Notes on the input, from whoever took it in.
        self.remarks: tuple[str, ...] = ()
        self.chain = Chain(trace(market, constraints, lowest_rate=lowest_rate))
        self.rates = RateDomain(
            self.chain, constraints.is_budget_only, periods_per_year, market.in_percent
        )

    def with_mean(self, mean: Array, lowest_rate: float | None = None) -> "EfficientSet":
        """The same risks and limits, under other expected returns."""
        market = self.market.with_mean(mean)
        return EfficientSet(market, self.constraints, self.rates.periods_per_year, lowest_rate)

    @cached_property
    def lower_chain(self) -> Chain:
        """The branch below the minimum-variance portfolio, with its returns negated."""
        return Chain(trace(self.market, self.constraints, efficient=False))

    @cached_property
    def notes(self) -> tuple[str, ...]:
        twins = tuple(
            f"'{first}' and '{second}' have the same returns, so any split between them is as good."
            for first, second in duplicate_pairs(self.market, most=5)
        )
        return (*twins, *self.remarks)

    @cached_property
    def min_variance(self) -> Portfolio:
        if self.chain.corners.lambdas.item(0) > 0:
            return EfficientSet(
                self.market, self.constraints, self.rates.periods_per_year
            ).min_variance
        return self._on_chain("GMV", self.chain.point(0, 0.0))

    @cached_property
    def equal_weights(self) -> Portfolio:
        n = len(self.market.assets)
        return self.portfolio("1/N", np.full(n, 1 / n))

    def given(self, name: str, weights: Array) -> Portfolio:
        """Weights that were not chosen under the limits. An order keeps those only if they do."""
        portfolio = self.portfolio(name, weights.copy())
        return (
            portfolio if self.constraints.allow(weights) else replace(portfolio, _constraints=None)
        )

    def tangent(self, name: str, rate: float) -> Portfolio:
        return self._on_chain(name, self.chain.at_rate(rate), rate=rate)

    def capital_market_line(self, rate: float) -> Line:
        return Line(rate, self.chain.best_sharpe_at(rate))

    def at_return(self, target: float) -> Portfolio:
        efficient = target >= self.chain.lowest_return
        chain, signed = (self.chain, target) if efficient else (self.lower_chain, -target)
        if signed > chain.highest_return + self.rates.margin:
            end = (chain.highest_return + self.rates.margin / 2) * (1 if efficient else -1)
            reach = describe_bound(end, self.rates.periods_per_year, is_upper=efficient)
            raise InfeasibleError(
                f"No allowed portfolio has a return of {self.rates.describe(target)}: the "
                f"{'highest' if efficient else 'lowest'} is {reach}. Choose a "
                "target within reach, or loosen the limits on the weights."
            )
        piece, at = chain.at_returns(signed)
        return self.portfolio("Target-return", self.snapped(chain.weights(int(piece), float(at))))

    def at_risk(self, risk: float, option: str = "risk") -> Portfolio:
        least, most = np.sqrt(self.chain.corners.variances[[0, -2]]).tolist()
        slack = _TYPED_BACK * risk
        is_high = risk > most + slack and not self.chain.is_endless
        if is_high or risk < least - slack:
            yearly = self.rates.periods_per_year
            reach = describe_bound(most if is_high else least, yearly, is_high, is_risk=True)
            raise InfeasibleError(
                Option(option),
                f" is {describe_rate(risk, yearly, is_risk=True)}, but the "
                f"{'most' if is_high else 'least'} risk on the efficient frontier is {reach}. Choose a "
                "risk within reach, or mix a portfolio with cash.",
            )
        return self._on_chain("Target-risk", self.chain.at_risk(risk))

    @cached_property
    def corners(self) -> tuple[Portfolio, ...]:
        """A kink is one portfolio, however many values of λ it stands for."""
        lambdas, weights = self.chain.corners.lambdas, self.chain.corners.weights
        steps = pairwise(weights[corner] for corner in range(len(lambdas) - 1))
        pieces = [k for k, (a, b) in enumerate(steps, 1) if np.abs(b - a).max() > _SAME_WEIGHTS]
        points = (self.chain.point(piece, lambdas.item(piece)) for piece in pieces)
        later = (self._on_chain(f"Corner {k}", point) for k, point in enumerate(points, 1))
        return self.min_variance, *later

    def mcesr(self, interval: Interval) -> Portfolio:
        return self._best_on_average(*self.chain.integrals(*interval), interval)

    def mcesr_over(self, rates: Array, chances: Array) -> Portfolio:
        inverses = chances / self.chain.best_sharpe(rates)
        ends = float(rates.min()), float(rates.max())
        rate = min(max(float(inverses @ rates / inverses.sum()), ends[0]), ends[1])
        return self._best_on_average(float(inverses.sum()), rate, ends)

    def minimax_regret(self, interval: Interval) -> Portfolio:
        point, rate = self.chain.where_lines_cross(*interval)
        return self.scored([self._on_chain("Minimax regret", point, rate=rate)], interval)[0]

    def scored(self, portfolios: list[Portfolio], interval: Interval) -> list[Portfolio]:
        """The portfolios with their mean and lowest efficiency over an interval."""
        score = self._scorer(*self.chain.integrals(*interval), interval)
        return [replace(each, **score(each.expected_return, each.risk)) for each in portfolios]

    def portfolio(self, name: str, weights: Array, **facts: Any) -> Portfolio:
        """Any weights, shape (n,), with their return and risk."""
        covariances = self.market.risk_model.times(weights)
        return self._labelled(
            name, weights, covariances, *self.moments(weights, covariances), **facts
        )

    def aligned(self, weights: Any) -> Array:
        """A user's Portfolio, mapping or list, as one checked weight for each asset."""
        if isinstance(weights, Portfolio):
            weights = weights.weights
        values = align(weights, self.market.assets, "The portfolio", missing=0.0)
        require_finite(values, self.market.assets, "The weight")
        require_whole_portfolio(values.sum())
        return values

    def moments(self, weights: Array, covariances: Array | None = None) -> tuple[float, float]:
        if covariances is None:
            covariances = self.market.risk_model.times(weights)
        variance = float(weights @ covariances)
        if variance <= 0:
            raise DataError(
                "This portfolio has no risk, so it has no Sharpe ratio. Change a weight."
            )
        return float(weights @ self.market.mean), variance**0.5

    def snapped(self, weights: Array) -> Array:
        n = len(weights)
        lower, upper = self.constraints.lower[:n], self.constraints.upper[:n]
        for levels, _ in self.constraints.shortfalls:
            weights = np.where(np.abs(weights - levels) < _AT_BOUND, levels, weights)
        weights = np.where(weights < lower + _AT_BOUND, lower, weights)
        return np.where(weights > upper - _AT_BOUND, upper, weights)

    def _scorer(
        self, inverse_sharpe: float, rate: float, ends: Interval
    ) -> Callable[[float, float], dict[str, Any]]:
        # Efficiency is a linear function over a convex one, so it is lowest at an end.
        best = [(end, self.chain.best_sharpe_at(end)) for end in ends]
        return lambda mean, risk: {
            "interval": ends,
            "cross_efficiency": inverse_sharpe * (mean - rate) / risk,
            "lowest_efficiency": min((mean - r) / risk / sharpe for r, sharpe in best),
        }

    def _best_on_average(self, inverse_sharpe: float, rate: float, ends: Interval) -> Portfolio:
        point = self.chain.at_rate(rate)
        scores = self._scorer(inverse_sharpe, rate, ends)(point.expected_return, point.risk)
        return self._on_chain("MCESR", point, rate=rate, **scores)

    def _on_chain(self, name: str, point: Point, **facts: Any) -> Portfolio:
        piece, at, mean, risk = point
        weights = self.snapped(self.chain.weights(piece, at))
        if (covariances := self.chain.covariances(piece, at)) is None:
            covariances = self.market.risk_model.times(weights)
        return self._labelled(name, weights, covariances, mean, risk, **facts)

    def _labelled(
        self, name: str, weights: Array, covariances: Array, mean: float, risk: float, **facts: Any
    ) -> Portfolio:
        return Portfolio(
            name,
            self.market.assets,
            weights,
            expected_return=mean,
            risk=risk,
            periods_per_year=self.rates.periods_per_year,
            _covariances=covariances,
            _constraints=self.constraints,
            _chain=self.chain,
            **facts,
        )
