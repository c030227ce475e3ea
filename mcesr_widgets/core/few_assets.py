"""The best portfolio of at most k assets: the best Sharpe ratio at r*, as a mixed-integer program.

A quick search over sets of assets gives a good portfolio. The program then finds a better set or
proves that there is none, and the critical line gives that set's exact weights.
"""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import combinations, islice
from typing import Any, NamedTuple

import numpy as np

from mcesr_widgets._errors import DataError, InfeasibleError
from mcesr_widgets._messages import Option
from mcesr_widgets._text import counted, name_list
from mcesr_widgets.core.constraints.linear import LinearConstraints, feasible_weights
from mcesr_widgets.core.efficient_set import EfficientSet, Interval
from mcesr_widgets.core.grid import scaled_conditions
from mcesr_widgets.core.market import Array, Dense, Market
from mcesr_widgets.core.portfolio import Portfolio, weight_array

TIME_LIMIT = 30.0
# Merely writing down the program for more assets would use up the time.
_MOST_CANDIDATES = 250
# The solver's own tolerance: a Sharpe ratio must be better by this share to count.
_BETTER = 2e-6
# While no portfolio is known, none is looked for with a Sharpe ratio below this share of the best.
_WORST_SHARE = 1e-3
_SEARCH_SHARE = 0.25
# The solver counts a millionth as 0, so an asset that is "not held" may keep that share of its bound.
# Near twins make the bounds huge, and past this one its verdict proves nothing.
_LARGEST_BOUND = 1e3
# Its bound may pass the exact Sharpe ratio of its own choice by this share.
_PROOF_TOLERANCE = 5e-6
# Where it gives no proof, up to this many sets are tried one by one.
_MOST_SETS = 20_000
# Seconds. The solver refuses a huge number, and a year is as good as no limit.
_LONGEST_SEARCH = 3e7
_QUICK_TRIES = 60
# At a rate this many times the returns below zero, the best Sharpe ratio is the least risk.
_FAR_BELOW = 1e4


class _Choice(NamedTuple):
    sharpe: float
    weights: Array  # (n,)


def best_of_few(
    efficient: EfficientSet, interval: Interval, count: int, time_limit: float
) -> Portfolio:
    """It is scored against the frontier with no limit on the count. `time_limit` is in seconds."""
    free = efficient.mcesr(interval)
    if np.count_nonzero(weight_array(free)) <= count:
        return replace(free, gap=0.0)
    search, began = _Search(efficient, free, count), time.monotonic()
    best = search.improved(search.thinned(), began + _SEARCH_SHARE * time_limit)
    best, ceiling = search.solved(best, began + time_limit)
    if ceiling > (best.sharpe if best else 0.0):
        best, ceiling = search.enumerated(best, ceiling, began + time_limit)
    if best is None:
        raise InfeasibleError(
            f"No portfolio of {counted(count, 'asset')} ",
            "was found that meets" if ceiling else "meets",
            f" the limits and earns more than r*, {efficient.rates.describe(search.rate)}. Raise ",
            Option("max_assets"),
            *((" or ", Option("max_turnover")) if efficient.constraints.turnover else ()),
            ", or loosen the limits.",
        )
    gap = max(1 - best.sharpe / ceiling, 0.0) if ceiling > best.sharpe else 0.0
    portfolio = efficient.portfolio("MCESR", best.weights, rate=free.rate, gap=gap)
    return efficient.scored([portfolio], interval)[0]


def quick_few(efficient: EfficientSet, free: Portfolio, count: int) -> Portfolio | None:
    """The quick search alone, from a tangent portfolio or the GMV. It has no clock, so it repeats."""
    if np.count_nonzero(weight_array(free)) <= count:
        return free
    if free.rate is None:
        free = replace(
            free, rate=-_FAR_BELOW * float(np.abs(efficient.market.mean).max() + free.risk)
        )
    search = _Search(efficient, free, count)
    best = search.improved(search.thinned(), most_tries=_QUICK_TRIES)
    return best and efficient.portfolio(free.name, best.weights)


def each_further_holding(
    efficient: EfficientSet,
    interval: Interval,
    count: int,
    time_limit: float,
    progress: Callable[[int, int], None],
) -> dict[int, Portfolio]:
    """The best of `count` assets, and of the counts around it, which share as much time again."""
    most = int(np.count_nonzero(weight_array(efficient.mcesr(interval))))
    middle = min(count, most)
    others = [k for k in range(max(middle - 4, 1), min(middle + 2, most) + 1) if k != count]
    found = {count: best_of_few(efficient, interval, count, time_limit)}
    for done, other in enumerate(others, len(others)):
        progress(done, 2 * len(others))
        with suppress(InfeasibleError):
            found[other] = best_of_few(efficient, interval, other, time_limit / len(others))
    return dict(sorted(found.items()))


class _Search:
    def __init__(self, efficient: EfficientSet, free: Portfolio, count: int) -> None:
        self._efficient, self._count, self._free = efficient, count, weight_array(free)
        self.rate, self._best_sharpe = free.rate or 0.0, free.sharpe_ratio()
        market, constraints = efficient.market, efficient.constraints
        self._n = n = len(market.assets)
        self._risks = market.risks
        self._is_forced = (constraints.lower[:n] > 0) | (constraints.upper[:n] < 0)
        if (forced := int(self._is_forced.sum())) > count:
            raise InfeasibleError(
                f"The limits call for {counted(forced, 'holding')}: "
                f"{name_list(market.assets[self._is_forced])}. Raise ",
                Option("max_assets"),
                ", or loosen them.",
            )
        if (room := np.sort(np.maximum(constraints.upper[:n], 0))[-count:].sum()) < 1 - 1e-12:
            raise InfeasibleError(
                f"The maximum weights of {counted(count, 'asset')} sum to at most {room:.1%}. Raise "
                "them, or raise ",
                Option("max_assets"),
                ".",
            )

    def thinned(self) -> _Choice | None:
        """Drop the smallest positions, a few at a time."""
        choice: _Choice | None = _Choice(self._best_sharpe, self._free)
        while choice is not None and (held := int(np.count_nonzero(choice.weights))) > self._count:
            keep = held - max((held - self._count) // 3, 1)
            choice = self._on(self._ranked(choice.weights)[:keep])
        if choice is None and (turnover := self._efficient.constraints.turnover) is not None:
            # Dropping those trades too much. Keeping the largest holdings trades the least.
            return self._on(
                np.lexsort((-np.abs(turnover.current), ~self._is_forced))[: self._count]
            )
        return choice

    def improved(
        self, choice: _Choice | None, deadline: float = math.inf, most_tries: int = 10**9
    ) -> _Choice | None:
        """Swap one asset for another, for as long as that helps."""
        while choice is not None:
            least = choice.sharpe * (1 + _BETTER)
            for places in islice(self._neighbours(choice, least), most_tries):
                if time.monotonic() > deadline:
                    return choice
                most_tries -= 1
                if (tried := self._on(places)) and tried.sharpe > least:
                    choice = tried
                    break
            else:
                break
        return choice

    def solved(self, known: _Choice | None, deadline: float) -> tuple[_Choice | None, float]:
        """The best that is found, and a Sharpe ratio that no set can pass; 0 once that is proved."""
        places = self._ranked(self._free if known is None else self._free + 1e3 * known.weights)
        places = places[: max(_MOST_CANDIDATES, 2 * self._count)]
        floor = known.sharpe * (1 + _BETTER) if known else _WORST_SHARE * self._best_sharpe
        held, ceiling = self._program(places, floor, deadline)
        ceiling = self._best_sharpe if len(places) < self._n else min(ceiling, self._best_sharpe)
        if held is None:
            return known, ceiling if known is None else _rounded(ceiling, known)
        if (found := self._on(held)) is None and self._efficient.chain.is_endless:
            raise InfeasibleError(
                f"With {counted(self._count, 'asset')}, the Sharpe ratio goes on rising as the positions "
                f"in {name_list(self._efficient.market.assets[held])} grow without end. Lower r_max, or set ",
                Option("max_gross", 1.6),
                ".",
            )
        if found is None:
            return known, self._best_sharpe
        best = found if known is None or found.sharpe > known.sharpe else known
        if known is None and _rounded(ceiling, best) and time.monotonic() < deadline:
            return self.solved(best, deadline)  # A known portfolio makes the bounds far tighter.
        return best, _rounded(ceiling, best)

    def enumerated(
        self, best: _Choice | None, ceiling: float, deadline: float
    ) -> tuple[_Choice | None, float]:
        """The same as `solved`, by trying every set, where there are few enough."""
        forced, others = (np.flatnonzero(self._is_forced == each).tolist() for each in (1, 0))
        if math.comb(len(others), self._count - len(forced)) > _MOST_SETS:
            return best, ceiling
        unreached = 0.0
        for chosen in combinations(others, self._count - len(forced)):
            if time.monotonic() > deadline:
                return best, ceiling
            found, limit = self._best_and_limit([*forced, *chosen])
            unreached = max(unreached, limit)
            if found is not None and (best is None or found.sharpe > best.sharpe):
                best = found
        return best, min(ceiling, unreached)

    def _ranked(self, weights: Array) -> np.ndarray:
        """All assets: those that must be held, the large positions, and then by their own Sharpe ratio."""
        alone = (self._efficient.market.mean - self.rate) / self._risks
        return np.lexsort((-alone, -np.abs(weights) * self._risks, ~self._is_forced))

    def _neighbours(self, choice: _Choice, least: float) -> Iterator[np.ndarray]:
        """The sets one swap away that could pass a Sharpe ratio, the most promising first.

        A set's best is at most √(e'C⁻¹e), for the excess returns e, which it has with no limits.
        """
        market, held = self._efficient.market, np.flatnonzero(choice.weights)
        ranked = self._ranked(self._free)[:_MOST_CANDIDATES]
        if not len(entering := ranked[~np.isin(ranked, held)]):
            return
        sets = np.column_stack([entering, np.tile(held, (len(entering), 1))])
        ceilings = np.empty(sets.shape)
        for row, places in enumerate(sets):
            risks = self._risks[places]
            correlations = market.risk_model.of_assets(places).whole() / np.outer(risks, risks)
            # The ridge gives a singular set a huge ceiling, so that it is tried.
            inverse = np.linalg.inv(correlations + 1e-10 * np.eye(len(places)))
            solved = inverse @ (excess := (market.mean[places] - self.rate) / risks)
            ceilings[row] = excess @ solved - solved**2 / inverse.diagonal()
            ceilings[row, 0] = excess @ solved if len(held) < self._count else 0.0
        ceilings[:, 1:][:, self._is_forced[held]] = 0.0
        for place in np.argsort(-ceilings, axis=None, kind="stable").tolist():
            row, leaving = divmod(place, sets.shape[1])
            if ceilings[row, leaving] <= least**2:
                return
            # Where there is room, the first column stands for adding the asset, with none leaving.
            yield np.delete(sets[row], leaving) if leaving else sets[row]

    def _part(self, places: np.ndarray) -> tuple[Market, LinearConstraints]:
        market = self._efficient.market
        covariance = Dense(market.risk_model.of_assets(places).whole())
        part = Market(market.assets[places], market.mean[places], covariance)
        return part, self._efficient.constraints.of_assets(places)

    def _on(self, chosen: Sequence[int] | np.ndarray) -> _Choice | None:
        """The exact best of some assets, if they have one."""
        return self._best_and_limit(chosen)[0]

    def _best_and_limit(self, chosen: Sequence[int] | np.ndarray) -> tuple[_Choice | None, float]:
        """Where some assets have no best, the second is a Sharpe ratio that they cannot pass."""
        market, constraints = self._part(places := np.sort(chosen))
        some = feasible_weights(constraints)
        if some is None or abs(some.sum() - 1) > 1e-9:
            return None, 0.0
        try:
            part = EfficientSet(market, constraints, None)
        except DataError:
            return None, self._best_sharpe
        if not part.rates.admits(self.rate):
            return None, part.chain.last_slope
        best, weights = part.tangent("", self.rate), np.zeros(self._n)
        weights[places] = weight_array(best)
        return _Choice(best.sharpe_ratio(), weights), 0.0

    def _program(
        self, places: np.ndarray, floor: float, deadline: float
    ) -> tuple[np.ndarray | None, float]:
        """The least risk for a fixed excess return, among sets with a Sharpe ratio above `floor`.

        It is scaled so that the least risk with no limit on the count is 1.
        """
        import cvxpy as cp

        market, constraints = self._part(places)
        unit, most_risk = float(self._risks.mean()), self._best_sharpe / floor
        variances, axes = np.linalg.eigh(market.covariance / unit**2)
        factor = np.linalg.qr(np.sqrt(variances.clip(0))[:, None] * axes.T, mode="r")
        # No position can be larger without more risk than that, or without breaking its bound.
        sizes = most_risk * np.sqrt((axes**2 / variances.clip(1e-10)).sum(axis=1))
        most_size = most_risk * unit / self._efficient.min_variance.risk
        n, short = len(places), np.inf if constraints.max_short is None else constraints.max_short
        short = min(short, np.maximum(-constraints.lower[:n], 0).sum())
        highest = np.minimum(sizes, most_size * constraints.upper[:n].clip(0, 1 + short))
        lowest = np.maximum(-sizes, most_size * constraints.lower[:n].clip(-short, 0))
        scaled, is_held, risk = cp.Variable(n), cp.Variable(n, boolean=True), cp.Variable()
        program = cp.Problem(
            cp.Minimize(risk),
            [
                cp.SOC(risk, factor @ scaled),
                risk <= most_risk,
                (market.mean - self.rate) / unit / self._best_sharpe @ scaled == 1,
                scaled <= cp.multiply(highest, is_held),
                scaled >= cp.multiply(lowest, is_held),
                cp.sum(is_held) <= self._count,
                *scaled_conditions(scaled, constraints),
            ],
        )
        # In steps, since `solve` would raise, and lose the bound, if time ran out with no better set.
        data, chain, inverse = program.get_problem_data(cp.SCIP)
        settings = {"limits/time": min(max(deadline - time.monotonic(), 0.01), _LONGEST_SEARCH)}
        outcome = chain.solve_via_data(program, data, solver_opts={"scip_params": settings})
        if outcome.get("scip_status") == "userinterrupt":
            raise KeyboardInterrupt
        is_reliable = max(highest.max(), -lowest.min()) <= _LARGEST_BOUND
        ceiling = self._best_sharpe / (_least_risk(outcome) if is_reliable else 1.0)
        if "primal" not in outcome:
            return None, ceiling
        flags = (chain.invert(outcome, inverse).primal_vars or {}).get(is_held.id)
        if flags is None or not 0 < np.count_nonzero(flags > 0.5) <= self._count:
            return None, self._best_sharpe
        return places[flags > 0.5], ceiling


def _least_risk(outcome: dict[str, Any]) -> float:
    """The solver's lower bound on the scaled risk. A reply that lacks a part proves only the plain 1."""
    status, model = outcome.get("scip_status"), outcome.get("model")
    is_whole = status in ("infeasible", "timelimit") or (
        status == "optimal" and "primal" in outcome
    )
    if not is_whole or model is None:
        return 1.0
    if status == "infeasible":
        return math.inf
    return bound if 1 < (bound := model.getDualbound()) < model.infinity() else 1.0


def _rounded(ceiling: float, best: _Choice) -> float:
    """0, for proved, where only the solver's tolerance is left between the two."""
    return ceiling if ceiling > best.sharpe * (1 + _PROOF_TOLERANCE) else 0.0
