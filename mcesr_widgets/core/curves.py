"""Points along the curves that the charts draw. Everything is in fractions per period."""

import numpy as np

from mcesr_widgets.core.efficient_set import EfficientSet
from mcesr_widgets.core.grid import grid_cross_efficiencies, grid_rates
from mcesr_widgets.core.market import Array
from mcesr_widgets.core.portfolio import Portfolio

_CLOUD_SEED = 0


def frontier_points(
    efficient: EfficientSet, low: float, high: float, count: int
) -> tuple[Array, Array]:
    """Risks and returns on the efficient frontier, between two returns as far as it reaches."""
    chain = efficient.chain
    low, high = np.clip([low, high], chain.lowest_return, chain.highest_return)
    returns, risks = chain.moments(*chain.at_returns(np.linspace(low, high, count)))
    return risks, returns


def last_rate(efficient: EfficientSet) -> float:
    """A rate just short of the limit."""
    return efficient.rates.limit - 100 * efficient.rates.margin


def admitted_rates(efficient: EfficientSet, low: float, high: float, count: int) -> Array:
    """Rates from low to high, stopping just short of the limit; none if low is past it."""
    high = min(high, last_rate(efficient))
    return np.linspace(low, high, count if high >= low else 0)


def tangent_points(efficient: EfficientSet, rates: Array) -> tuple[Array, Array]:
    """Risks and returns of the maximum-Sharpe portfolios at admitted rates."""
    returns, risks = efficient.chain.moments(*efficient.chain.at_rates(rates))
    return risks, returns


def tangent_weights(efficient: EfficientSet, rates: Array) -> Array:
    """The maximum-Sharpe portfolios at admitted rates, shape (rates, n)."""
    pieces, lambdas = efficient.chain.at_rates(rates)
    return np.array(list(map(efficient.chain.weights, pieces.tolist(), lambdas.tolist())))


def lower_branch_points(efficient: EfficientSet, lowest: float, count: int) -> tuple[Array, Array]:
    """Risks and returns below the minimum-variance portfolio, down to a return."""
    chain = efficient.lower_chain
    end = min(max(-lowest, chain.lowest_return), chain.highest_return)
    returns, risks = chain.moments(*chain.at_returns(np.linspace(chain.lowest_return, end, count)))
    return risks, -returns


def cross_efficiencies(
    efficient: EfficientSet, interval: tuple[float, float], rates: Array
) -> Array:
    """The cross-efficiency over an interval of the maximum-Sharpe portfolio at each rate."""
    inverse_sharpe, best_rate = efficient.chain.integrals(*interval)
    risks, returns = tangent_points(efficient, rates)
    return inverse_sharpe * (returns - best_rate) / risks


def efficiencies(efficient: EfficientSet, portfolios: list[Portfolio], rates: Array) -> Array:
    """Each portfolio's efficiency at each rate, shape (portfolios, rates)."""
    best = efficient.chain.best_sharpe(rates)
    return np.array([(each.expected_return - rates) / each.risk / best for each in portfolios])


def grid_points(
    efficient: EfficientSet, interval: tuple[float, float], parts: int
) -> tuple[Array, Array]:
    """The rates and scores of the paper's grid, read off the frontier with no solver."""
    rates = grid_rates(*interval, parts)
    rates = rates[[efficient.rates.admits(rate) for rate in rates]]
    risks, returns = tangent_points(efficient, rates)
    return rates, grid_cross_efficiencies(rates, returns, risks)


def random_cloud(efficient: EfficientSet, count: int) -> tuple[Array, Array]:
    """Risks and returns of seeded random portfolios that keep to the constraints."""
    market, constraints, n = efficient.market, efficient.constraints, efficient.constraints.n_assets
    generator = np.random.default_rng(_CLOUD_SEED)
    # Few large holdings spread the cloud; even ones would all land on 1/N.
    targets = generator.dirichlet(np.full(n, min(1.0, 4 / n)), count)
    if (constraints.lower[:n] < 0).any():
        targets += (targets - generator.permuted(targets, axis=1)) * generator.random((count, 1))
    # Walk from a portfolio that is allowed towards each target, and stop at the first bound.
    corners = efficient.chain.corners
    start = np.mean([corners.weights[k] for k in range(len(corners.lambdas) - 1)], axis=0)
    equal = np.full(n, 1 / n)
    rows = constraints.rows[1:]
    lower, upper = np.delete(constraints.lower, n), np.delete(constraints.upper, n)
    if constraints.allow(equal):
        start = equal
    amounts = np.append(start, rows @ start)
    moves = np.hstack([targets - start, (targets - start) @ rows.T])
    with np.errstate(divide="ignore", invalid="ignore"):
        room = (np.where(moves > 0, upper, lower) - amounts) / moves
    reach = np.where(np.abs(moves) > 1e-12, room, 1.0).min(axis=1).clip(0, 1)
    for shortfall in constraints.shortfalls:
        # It is convex, so it lies below the chord between the two ends.
        first, last = shortfall.of(start), shortfall.of(targets)
        reach = np.minimum(reach, max(shortfall.most - first, 0) / np.maximum(last - first, 1e-12))
    weights = start + reach[:, None] * moves[:, :n]
    return np.sqrt(np.vecdot(market.risk_model.times(weights), weights)), weights @ market.mean
