"""The paper's own procedure (section 3.2): one quadratic program for each rate on a grid."""

import numbers
import warnings
from typing import Any

import numpy as np

from mcesr_widgets._errors import DataError, InfeasibleError
from mcesr_widgets._memory import memory_guard, require_memory
from mcesr_widgets.core.constraints.linear import LinearConstraints
from mcesr_widgets.core.efficient_set import EfficientSet, Interval
from mcesr_widgets.core.market import Array, Market
from mcesr_widgets.core.portfolio import Portfolio

# Neighbouring grid portfolios differ in cross-efficiency by as little as 1e-7. Constraints that leave no
# interior can defeat an interior-point solver, so the later attempts ask for less, or use another.
_ATTEMPTS: tuple[dict[str, Any], ...] = (
    {"solver": "CLARABEL", "tol_gap_abs": 1e-11, "tol_gap_rel": 1e-11, "tol_feas": 1e-11},
    {"solver": "CLARABEL", "tol_gap_abs": 1e-8, "tol_gap_rel": 1e-8, "tol_feas": 1e-8},
    {"solver": "OSQP", "eps_abs": 1e-10, "eps_rel": 1e-10, "max_iter": 200_000},
)
# What cvxpy and its solver take for each entry of the covariance, in their copies and factors.
_BYTES_PER_ENTRY = 150


def grid_mcesr(efficient: EfficientSet, interval: Interval, parts: int) -> Portfolio:
    """The grid's portfolio with the best mean efficiency at the grid's rates."""
    rates = grid_rates(*interval, parts)
    weights = _solve_grid(efficient.market, efficient.constraints, rates)
    returns, risks = np.array([efficient.moments(row) for row in weights]).T
    scores = grid_cross_efficiencies(rates, returns, risks)
    best = int(scores.argmax())
    efficiencies = (returns[best] - rates) / risks[best] * risks / (returns - rates)
    return efficient.portfolio(
        "MCESR (grid)",
        efficient.snapped(weights[best]),
        rate=float(rates[best]),
        interval=interval,
        cross_efficiency=float(scores[best]),
        lowest_efficiency=float(efficiencies.min()),
    )


def grid_rates(low: float, high: float, parts: int) -> Array:
    """The ends of `parts` equal parts of an interval."""
    if not isinstance(parts, numbers.Integral) or parts < 1:
        raise DataError(f"parts is {parts!r}. Give a whole number of 1 or more, such as 25.")
    return np.linspace(low, high, parts + 1)


def grid_cross_efficiencies(rates: Array, returns: Array, risks: Array) -> Array:
    """Equation 26: each grid portfolio's mean efficiency at all the grid's rates."""
    inverse_sharpe = risks / (returns - rates)
    return (returns * inverse_sharpe.mean() - (rates * inverse_sharpe).mean()) / risks


@memory_guard("the paper's grid")
def _solve_grid(market: Market, constraints: LinearConstraints, rates: Array) -> Array:
    """Program 25 at each rate, compiled once. Gives the weights, shape (rates, n)."""
    import cvxpy as cp

    n = constraints.n_assets
    require_memory(_BYTES_PER_ENTRY * n**2, f"the paper's grid on {n:,} assets")
    scaled, excess = cp.Variable(n), cp.Parameter(n)
    conditions = [excess @ scaled == 1, *scaled_conditions(scaled, constraints)]
    covariance = cp.psd_wrap(market.covariance / market.risk_model.variances.mean())
    program = cp.Problem(cp.Minimize(cp.quad_form(scaled, covariance)), conditions)

    weights = np.empty((len(rates), n))
    for row, rate in zip(weights, rates, strict=True):
        excess.value = (market.mean - rate) / np.abs(market.mean - rate).max()
        if not any(_solves(program, settings) for settings in _ATTEMPTS):
            raise InfeasibleError(
                f"The solver could not solve the paper's program at the rate {rate:.6g}. Lower "
                "r_max, or use method='exact'."
            )
        row[:] = scaled.value / scaled.value.sum()
    return weights


def _solves(program: Any, settings: dict[str, Any]) -> bool:
    import cvxpy as cp

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Solution may be inaccurate")
        try:
            program.solve(**settings)
        except cp.SolverError:
            return False
    return bool(program.status == cp.OPTIMAL)


def scaled_conditions(scaled: Any, constraints: LinearConstraints) -> list[Any]:
    """The constraints on a cvxpy variable that is the weights times an unknown size."""
    import cvxpy as cp

    n, size = constraints.n_assets, cp.sum(scaled)
    conditions = [size >= 0]
    amounts = [(scaled, slice(n))]
    if constraints.has_rows:
        amounts.append((constraints.rows[1:] @ scaled, slice(n + 1, None)))
    for amount, span in amounts:
        for sign, ends in ((1, constraints.lower[span]), (-1, constraints.upper[span])):
            if len(finite := np.flatnonzero(np.isfinite(ends))):
                margin = (
                    amount[finite] - ends[finite] * size if ends[finite].any() else amount[finite]
                )
                conditions.append(sign * margin >= 0)
    for levels, most in constraints.shortfalls:
        above = scaled - levels * size if levels.any() else scaled
        conditions.append(cp.sum(cp.neg(above)) <= most * size)
    return conditions
