"""A limit on turnover in a walk-forward, which gives each strategy a frontier of its own."""

from collections import Counter
from typing import Any

import numpy as np

from mcesr_widgets._messages import Caveat
from mcesr_widgets._text import counted
from mcesr_widgets.core.constraints.linear import (
    SUM_TOLERANCE,
    LinearConstraints,
    Turnover,
    feasible_weights,
    least_turnover,
)
from mcesr_widgets.core.constraints.turnover import starting_from
from mcesr_widgets.core.market import Array
from mcesr_widgets.core.strategies import BASELINE
from mcesr_widgets.study.terms import MINE, Terms, few_name


class Rebalancing:
    def __init__(self, terms: Terms) -> None:
        self._most, self._terms = terms.options.max_turnover, terms
        given, assets = terms.options.current_weights, terms.data.returns.columns
        self._start = None if given is None else starting_from(given, assets)
        self._raised: Counter[str] = Counter()

    def limits(self, name: str) -> bool:
        """Fixed weights are held as they are, as under any other limit."""
        return self._most is not None and name not in (BASELINE, MINE)

    def constraints(
        self, name: str, held: Array | None, is_first: bool, free: LinearConstraints, places: Any
    ) -> LinearConstraints:
        """`held` has a weight for every asset, and `places` picks those that `free` is for."""
        assert self._most is not None
        start = self._start if is_first else None if held is None else self._drifted(held)
        if start is None:
            return free
        start = start._replace(most=self._most).of_assets(places)
        if (count := self._terms.max_assets) and name == few_name(count):
            start = start._replace(most=max(self._most, _to_keep_few(free, start, count)))
        limited = free.with_turnover(start)
        assert limited.turnover is not None
        self._raised[name] += limited.turnover.most > self._most + SUM_TOLERANCE
        return limited

    def _drifted(self, held: Array) -> Turnover | None:
        if self._terms.sizing.target_risk is None:
            return Turnover(held, 0.0, np.inf)
        # The limit is on the portfolio before its mix with cash.
        return Turnover(held / total, 0.0, np.inf) if (total := held.sum()) > 0 else None

    def notes(self, windows: int) -> list[str]:
        if self._most is None:
            return []
        exempt = (
            f"{BASELINE} is" if self._terms.my_weights is None else f"{BASELINE} and {MINE} are"
        )
        notes = [
            f"At each choice, purchases plus sales from a strategy's own drifted weights are at most "
            f"{100 * self._most:.4g}% of the money"
            f"{', before the scaling to one risk' * (self._terms.sizing.target_risk is not None)}. "
            f"{'The first purchase is free. ' * (self._start is None)}{exempt} not limited."
        ]
        if raised := ", ".join(f"{name} in {n:,}" for name, n in self._raised.items() if n):
            words = (
                "The limit on turnover could not reach the other limits for "
                f"{raised} of {counted(windows, 'window')}. There the least that does was traded."
            )
            notes.append(Caveat(words, kind="turnover"))
        return notes


def _to_keep_few(free: LinearConstraints, start: Turnover, count: int) -> float:
    """The least turnover that leaves only the largest holdings; 0 if they cannot meet the limits."""
    kept = np.argsort(-np.abs(start.current), kind="stable")[:count]
    some = feasible_weights(constraints := free.of_assets(kept))
    if some is None or abs(some.sum() - 1) > SUM_TOLERANCE:
        return 0.0
    return least_turnover(constraints, start.of_assets(kept))
