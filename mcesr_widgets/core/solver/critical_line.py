"""Trace the corner portfolios of a frontier: Markowitz's critical line algorithm."""

from dataclasses import dataclass

import numpy as np

from mcesr_widgets._errors import DataError
from mcesr_widgets._memory import memory_guard
from mcesr_widgets._text import counted, name_list
from mcesr_widgets.core.constraints.linear import LinearConstraints, feasible_weights
from mcesr_widgets.core.market import SHRINK, Array, Dense, Market, least_risky_mix
from mcesr_widgets.core.solver.active_set import ActiveSet, ArbitrageError, TraceError
from mcesr_widgets.core.solver.bordered import Bordered, quickest
from mcesr_widgets.core.solver.optimality import Problem
from mcesr_widgets.core.solver.path import Path
from mcesr_widgets.core.solver.replay import Replay
from mcesr_widgets.core.solver.start import Start, top_corner
from mcesr_widgets.core.solver.sweeping import solve

# Means that agree to this share of their size differ only by how they were summed.
_EQUAL_MEANS = 1e-13
# How far past the last corner, in λ, the final piece is followed and checked.
_FAR = 1e4
# A portfolio whose risk is this share of its positions' summed risks has none but rounding.
_RISKLESS = 1e-6
# Whether to factorise afresh at each step, and the share by which each variance is raised. Two share
# classes of one fund differ by so little that the trade between them swamps a step's other digits.
_ATTEMPTS = ((False, 0.0), (True, 0.0), (True, 1e-8), (True, 1e-7), (True, 1e-6))


@dataclass(frozen=True, eq=False)
class Corners:
    """The minimisers of ½ w'Σw − λ μ'w, from the lowest λ upwards; they are linear in λ in between.

    The last is no corner, but a far point on the piece that goes on for ever.
    """

    lambdas: Array  # (corners,)
    weights: Array | Replay  # (corners, n)
    covariances: Array | None  # (corners, n): Σw, unless a factor model gives it as quickly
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
    spread, risk_model = float(mean.max() - mean.min()), market.risk_model
    top = top_corner(mean, spread, risk_model, constraints)
    # Under a limit on short sales or on turnover, the walk is on the parts of each weight.
    split = constraints.split if constraints.shortfalls else None
    if split is not None:
        mean, constraints = mean[split.owners], split.constraints
    variance_scale = float(risk_model.variances.max())

    # Centring on the asset that starts loose makes the first, longest steps exact.
    centre = float(mean.max()) if top is None else mean.item(top.loose[0])
    if spread <= _EQUAL_MEANS * abs(centre):
        top, spread, reward = None, 1.0, np.zeros(len(mean))
    else:
        reward = (mean - centre) / spread

    stop = None if lowest_rate is None else (lowest_rate - centre) / spread
    is_one_arc = top is None and constraints.is_budget_only and market.has_full_rank
    for careful, ridge in _ATTEMPTS:
        bordered = Bordered(risk_model, 1 / variance_scale, constraints.rows, split, ridge)
        matrix = quickest(bordered, needs_all=careful)
        problem = Problem(matrix, reward, constraints, np.sqrt(bordered.variances), ridge)
        try:
            with np.errstate(divide="ignore", invalid="ignore"):
                path = _path(problem, top, stop, is_one_arc, careful)
            found = path.finished()
            break
        except ArbitrageError as error:
            trade = error.trade if split is None else split.joined(error.trade)
            raise _riskless_error(market, trade) from None
        except (TraceError, ZeroDivisionError, np.linalg.LinAlgError):
            continue
    else:
        raise _unreliable_error(market)

    weights: Array | Replay = found.weights
    covariances = None
    if not isinstance(risk_model, Dense):
        weights = Replay(problem, split, path.history, found.lambdas, path.sources)
    elif split is None:
        covariances = found.covariances * variance_scale
    else:
        weights = split.joined(found.weights)
        firsts = np.unique(split.owners, return_index=True)[1]
        covariances = found.covariances.take(firsts, axis=1) * variance_scale
    lambdas, variances = found.lambdas * (variance_scale / spread), found.variances * variance_scale
    if variances[0] <= (_RISKLESS * np.abs(weights[0]).dot(market.risks)) ** 2:
        raise _riskless_error(market, weights[0])
    return Corners(
        lambdas=lambdas,
        weights=weights,
        covariances=covariances,
        returns=centre + spread * found.returns,
        variances=variances,
        return_slopes=spread * np.maximum(found.rises, 0.0) / (lambdas[1:] - lambdas[:-1]),
    )


def _path(
    problem: Problem, top: Start | None, lowest_rate: float | None, is_one_arc: bool, careful: bool
) -> Path:
    """Walk down from the top corner where that is known, and else up from the least variance."""
    path, matrix = Path(problem), problem.matrix

    def add_far_point(at: float, solution: Array, direction: Array) -> None:
        reach = _FAR * (1 + at)
        path.add(at + reach, solution + reach * direction, is_walked=False)

    if is_one_arc:
        sides = np.zeros((2, len(matrix)))
        sides[0, -1], sides[1, :-1] = 1.0, problem.reward
        lowest, direction = solve(matrix, sides)
        path.add(0.0, lowest, is_walked=False)
        add_far_point(0.0, lowest, direction)
    elif top is None:
        active = _at_minimum_variance(problem, careful)
        active.aim(problem.reward)
        path.history = active.history
        for at in active.walk(0.0, rising=True):
            path.add(at, solution := active.solution(at))
        add_far_point(at, solution, active.direction())
    else:
        active = ActiveSet(matrix, problem.constraints, top, problem.reward, careful)
        path.history, direction = active.history, active.direction()
        for at in active.walk(np.inf, rising=False, lowest_rate=lowest_rate):
            solution = active.solution(at)
            if not path.sources:
                add_far_point(at, solution, direction)
            path.add(at, solution)
    return path


def _at_minimum_variance(problem: Problem, careful: bool) -> ActiveSet:
    """Invent returns for which some feasible portfolio is optimal at λ = 1, and walk to λ = 0."""
    matrix, constraints, n = problem.matrix, problem.constraints, len(problem.reward)
    weights = feasible_weights(constraints)
    if weights is None:
        raise TraceError
    pressure = (weights <= constraints.lower[:n]) * 1.0 - (weights >= constraints.upper[:n])
    first_loose = int(np.abs(pressure).argmin())
    # Unequal pressures keep the assets from all entering at one λ.
    pressure *= np.linspace(1.0, 2.0, n)
    pressure[first_loose] = 0.0
    invented = matrix.dot(np.append(weights, np.zeros(len(matrix) - n)))[:n] - pressure
    active = ActiveSet(matrix, constraints, Start(weights, (first_loose,)), invented, careful)
    for _ in active.walk(1.0, rising=False):
        pass
    return active


def _riskless_error(market: Market, weights: Array) -> DataError:
    n = len(market.assets)
    if isinstance(market.risk_model, Dense) and market.n_dates is not None and market.n_dates <= n:
        return DataError(
            f"With {counted(n, 'asset')} and only {counted(market.n_dates, 'date')}, some portfolio "
            "shows no risk at all, so no Sharpe ratio is the best. Use more dates or fewer assets, "
            "or ",
            SHRINK,
        )
    size = np.abs(weights) * market.risks
    return DataError(
        f"A mix of {name_list(market.assets[size > 1e-4 * size.max()])} has no risk at all, because "
        "their returns are perfectly correlated, so no Sharpe ratio is the best. Leave one of them "
        "out, or ",
        market.risk_model.remedy,
    )


def _unreliable_error(market: Market) -> DataError:
    places = market.risk_model.nearest_dependent()
    mix = places[least_risky_mix(market.risk_model.of_assets(places).whole())]
    return DataError(
        "The traced frontier failed its optimality check, because the covariance is too close to "
        f"singular: a mix of {name_list(market.assets[mix])} has almost no risk. "
        "Leave one of them out, or ",
        market.risk_model.remedy,
    )
