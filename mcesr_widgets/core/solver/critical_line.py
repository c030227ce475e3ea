"""Trace the corner portfolios of a frontier: Markowitz's critical line algorithm."""

from dataclasses import dataclass

import numpy as np

from mcesr_widgets._errors import DataError
from mcesr_widgets._memory import memory_guard
from mcesr_widgets._text import counted, name_list
from mcesr_widgets.core.constraints.linear import LinearConstraints, feasible_weights
from mcesr_widgets.core.market import SHRINK, Array, Market
from mcesr_widgets.core.solver.active_set import ActiveSet, ArbitrageError, TraceError
from mcesr_widgets.core.solver.bordered import Matrix, bordered, times, whole
from mcesr_widgets.core.solver.optimality import is_optimal
from mcesr_widgets.core.solver.start import Start, top_corner

# Means that agree to this share of their size differ only by how they were summed.
_EQUAL_MEANS = 1e-13
# How far past the last corner, in λ, the final piece is followed and checked.
_FAR = 1e4
# A portfolio whose risk is this share of its positions' summed risks has none but rounding.
_RISKLESS = 1e-6
# Whether to factorise afresh at each step, and the share by which each variance is raised. Two share
# classes of one fund differ by so little that the trade between them swamps a step's other digits.
_ATTEMPTS = ((False, 0.0), (True, 0.0), (True, 1e-8), (True, 1e-7), (True, 1e-6))
# Raising the variances must change no corner's own by more than this share.
_RIDGE_SHARE = 2e-5


@dataclass(frozen=True, eq=False)
class Corners:
    """The minimisers of ½ w'Σw − λ μ'w, from the lowest λ upwards; they are linear in λ in between.

    The last is no corner, but a far point on the piece that goes on for ever.
    """

    lambdas: Array  # (corners,)
    weights: Array  # (corners, n)
    covariances: Array  # (corners, n): of each asset with the corner, Σw
    returns: Array  # (corners,)
    variances: Array  # (corners,)
    return_slopes: Array  # (corners - 1,): the rise in return for each unit of λ


@memory_guard("tracing this frontier")
def trace(
    market: Market,
    constraints: LinearConstraints,
    efficient: bool = True,
    lowest_rate: float | None = None,
) -> Corners:
    """Trace the efficient half of the frontier or, with the means negated, the other half.

    With `lowest_rate`, the corners may leave out the part that is tangent only for lower rates.
    """
    mean = market.mean if efficient else -market.mean
    n_assets, spread = len(mean), float(mean.max() - mean.min())
    top = top_corner(mean, spread, market.covariance, constraints)
    # Under a limit on short sales or on turnover, the walk is on the parts of each weight.
    split = constraints.split if constraints.shortfalls else None
    if split is not None:
        mean, constraints = mean[split.owners], split.constraints
    diagonal = market.covariance.diagonal().copy()
    n, variance_scale = len(mean), float(diagonal.max())
    owners = None if split is None else split.owners
    matrix = bordered(market.covariance, 1 / variance_scale, constraints.rows, owners)
    variances_given = (diagonal if owners is None else diagonal[owners]) * (1 / variance_scale)
    deviation = np.sqrt(variances_given)

    # Centring on the asset that starts loose makes the first, longest steps exact.
    centre = float(mean.max()) if top is None else mean.item(top.loose[0])
    if spread <= _EQUAL_MEANS * abs(centre):
        top, spread, reward = None, 1.0, np.zeros(n)
    else:
        reward = (mean - centre) / spread

    stop = None if lowest_rate is None else (lowest_rate - centre) / spread
    is_one_arc = top is None and constraints.is_budget_only and market.has_full_rank
    for careful, ridge in _ATTEMPTS:
        if careful:
            matrix = whole(matrix)
            matrix[range(n), range(n)] = variances_given * (1 + ridge)
        try:
            lambdas, solutions = _path(matrix, reward, constraints, top, stop, is_one_arc, careful)
        except ArbitrageError as error:
            trade = error.trade if split is None else split.joined(error.trade, n_assets)
            raise _riskless_error(market, trade) from None
        except (TraceError, ZeroDivisionError, np.linalg.LinAlgError):
            continue
        products = times(solutions, matrix)
        if not is_optimal(lambdas, solutions, products, reward, constraints, deviation):
            continue
        weights = solutions[:, :n]
        # Each row of the products holds Σw + A'ν; take the multipliers' part away.
        covariances = products[:, :n] - solutions[:, n:].dot(constraints.rows)
        variances = np.vecdot(weights, covariances)
        if ridge and (ridge * (weights**2 @ variances_given) > _RIDGE_SHARE * variances).any():
            break
        returns = weights.dot(reward)
        rises = np.maximum((weights[1:] - weights[:-1]).dot(reward), 0.0)
        if split is not None:
            weights = split.joined(weights, n_assets)
            covariances = covariances[:, np.unique(split.owners, return_index=True)[1]]
        if variances[0] <= (_RISKLESS * np.abs(solutions[0, :n]).dot(deviation)) ** 2:
            raise _riskless_error(market, weights[0])
        lambdas = lambdas * (variance_scale / spread)
        covariances *= variance_scale
        return Corners(
            lambdas=lambdas,
            weights=weights,
            covariances=covariances,
            returns=centre + spread * returns,
            variances=variances * variance_scale,
            return_slopes=spread * rises / (lambdas[1:] - lambdas[:-1]),
        )
    raise _unreliable_error(market)


def _path(
    matrix: Matrix,
    reward: Array,
    constraints: LinearConstraints,
    top: Start | None,
    lowest_rate: float | None,
    is_one_arc: bool,
    careful: bool,
) -> tuple[Array, Array]:
    """Each corner's λ and solution, lowest first, and then the far point."""
    if top is not None:
        active = ActiveSet(matrix, constraints, top, reward, careful)
        direction = active.direction()
        lambdas, solutions = active.walk(np.inf, rising=False, lowest_rate=lowest_rate)
        lambdas.reverse()
        solutions.reverse()
    elif is_one_arc:
        sides = np.zeros((len(matrix), 2))
        sides[-1, 0], sides[:-1, 1] = 1.0, reward
        lowest, direction = np.linalg.solve(whole(matrix), sides).T
        lambdas, solutions = [0.0], [lowest]
    else:
        active = _at_minimum_variance(matrix, constraints, careful)
        active.aim(reward)
        lambdas, solutions = active.walk(0.0, rising=True)
        direction = active.direction()
    reach = _FAR * (1 + lambdas[-1])
    lambdas.append(lambdas[-1] + reach)
    solutions.append(solutions[-1] + reach * direction)
    return np.array(lambdas), np.array(solutions)


def _at_minimum_variance(
    matrix: Matrix, constraints: LinearConstraints, careful: bool
) -> ActiveSet:
    """Invent returns for which some feasible portfolio is optimal at λ = 1, and walk to λ = 0."""
    n = constraints.n_assets
    weights = feasible_weights(constraints)
    if weights is None:
        raise TraceError
    pressure = (weights <= constraints.lower[:n]) * 1.0 - (weights >= constraints.upper[:n])
    first_loose = int(np.abs(pressure).argmin())
    # Unequal pressures keep the assets from all entering at one λ.
    pressure *= np.linspace(1.0, 2.0, n)
    pressure[first_loose] = 0.0
    invented = times(np.append(weights, np.zeros(len(matrix) - n)), matrix)[:n] - pressure
    active = ActiveSet(matrix, constraints, Start(weights, (first_loose,)), invented, careful)
    active.walk(1.0, rising=False)
    return active


def _riskless_error(market: Market, weights: Array) -> DataError:
    n = len(market.assets)
    if market.n_dates is not None and market.n_dates <= n:
        return DataError(
            f"With {counted(n, 'asset')} and only {counted(market.n_dates, 'date')}, some portfolio "
            "shows no risk at all, so no Sharpe ratio is the best. Use more dates or fewer assets, "
            "or ",
            SHRINK,
        )
    size = np.abs(weights) * np.sqrt(market.covariance.diagonal())
    return DataError(
        f"A mix of {name_list(market.assets[size > 1e-4 * size.max()])} has no risk at all, because "
        "their returns are perfectly correlated, so no Sharpe ratio is the best. Leave one of them "
        "out, or ",
        SHRINK,
    )


def _unreliable_error(market: Market) -> DataError:
    deviation = np.sqrt(market.covariance.diagonal())
    correlation = market.covariance / deviation / deviation[:, None]
    mix = np.abs(np.linalg.eigh(correlation).eigenvectors[:, 0])
    return DataError(
        "The traced frontier failed its optimality check, because the covariance is too close to "
        f"singular: a mix of {name_list(market.assets[mix > 0.2 * mix.max()])} has almost no risk. "
        "Leave one of them out, or ",
        SHRINK,
    )
