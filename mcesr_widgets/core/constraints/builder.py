"""Gathering the constraints, and naming those that no portfolio can meet together."""

from dataclasses import dataclass, field, replace
from math import ceil

import numpy as np
import pandas as pd

from mcesr_widgets._errors import InfeasibleError
from mcesr_widgets._messages import ByReader, Option
from mcesr_widgets._text import name_list
from mcesr_widgets.core.constraints.linear import (
    SUM_TOLERANCE,
    Average,
    LinearConstraints,
    Turnover,
    feasible_weights,
)
from mcesr_widgets.core.market import Array

# Ten caps of 0.1 sum to 1 only within rounding.
_BUDGET_TOLERANCE = 1e-12
# A bound of this many times the money means "no limit". The walk would start from it, and lose its digits.
NO_LIMIT = 1e5


@dataclass(frozen=True, eq=False)
class Row:
    """`lower <= coefficients @ weights <= upper`. `words` completes "No portfolio can hold"."""

    coefficients: Array  # (n,)
    lower: float
    upper: float
    words: str
    average: Average | None = None


@dataclass(eq=False)
class ConstraintBuilder:
    """What each constraint adds to: bounds on single weights, shape (n,), and rows."""

    assets: pd.Index
    lower: Array
    upper: Array
    rows: list[Row] = field(default_factory=list)
    max_short: float | None = None
    turnover: Turnover | None = None

    def build(self) -> LinearConstraints:
        """The constraints together, or an error that names those in conflict."""
        self._drop_huge_bounds()
        _require_room(self.lower, self.upper, self.assets)
        self._settle_max_short()
        constraints = self._with(self.rows)
        if self.rows and feasible_weights(constraints) is None:
            conflict = self.rows
            for row in self.rows:
                rest = [other for other in conflict if other is not row]
                if feasible_weights(self._with(rest)) is None:
                    conflict = rest
            raise InfeasibleError(
                f"No portfolio can hold {'; and '.join(row.words for row in conflict)}, with "
                "weights that sum to 100% and keep to the other limits. Loosen or remove "
                "one of these limits."
            )
        return self._with_turnover(constraints)

    def _with_turnover(self, constraints: LinearConstraints) -> LinearConstraints:
        if (asked := self.turnover) is None or np.isinf(asked.most):
            return constraints
        limited = constraints.with_turnover(asked)
        assert limited.turnover is not None
        if (least := limited.turnover.most) > asked.most + SUM_TOLERANCE:
            cash = asked.cash
            causes = {
                "to sell what is held outside these assets": asked.outside > 0,
                f"to {'invest' if cash > 0 else 'raise'} the cash": abs(cash) > 1e-6,
                "to reach the other limits": least
                > asked.outside + abs(1 - asked.current.sum()) + 1e-6,
            }
            percent = ceil(round(1e4 * least, 6)) / 100
            raise InfeasibleError(
                Option("max_turnover"),
                f" is {100 * asked.most:.4g}%, but purchases plus sales must come to {percent:g}% of the "
                f"money{' that is left' * (cash < 0)}: "
                f"{', '.join(cause for cause, holds in causes.items() if holds)}. Raise it to ",
                ByReader(f"{percent / 100:g}", screen=f"{percent:g}%"),
                " or more.",
            )
        return limited

    def _drop_huge_bounds(self) -> None:
        self.lower[self.lower <= -NO_LIMIT] = -np.inf
        self.upper[self.upper >= NO_LIMIT] = np.inf
        rows = []
        for row in self.rows:
            lower = row.lower if row.lower > -NO_LIMIT else -np.inf
            upper = row.upper if row.upper < NO_LIMIT else np.inf
            if np.isfinite([lower, upper]).any():
                rows.append(replace(row, lower=lower, upper=upper))
        self.rows = rows
        if self.max_short is not None and 1 + 2 * self.max_short >= NO_LIMIT:
            self.max_short = None

    def _settle_max_short(self) -> None:
        """Keep it only where it says more than the bounds can."""
        if self.max_short is None:
            return
        least = max(np.maximum(-self.upper, 0).sum(), np.maximum(self.lower, 0).sum() - 1)
        if least > self.max_short + _BUDGET_TOLERANCE:
            raise InfeasibleError(
                f"The limits on single weights need a gross exposure of {1 + 2 * least:.1%}. Raise ",
                Option("max_gross"),
                " to that, or loosen them.",
            )
        if self.max_short == 0:
            self.lower = np.maximum(self.lower, 0.0)
        if np.maximum(-self.lower, 0).sum() <= self.max_short:
            self.max_short = None

    def _with(self, rows: list[Row]) -> LinearConstraints:
        rows = [Row(np.ones(len(self.assets)), 1.0, 1.0, "the budget"), *rows]
        return LinearConstraints(
            np.array([row.coefficients for row in rows]),
            np.concatenate([self.lower, [row.lower for row in rows]]),
            np.concatenate([self.upper, [row.upper for row in rows]]),
            self.max_short,
            averages={place: row.average for place, row in enumerate(rows) if row.average},
        )


def _require_room(lower: Array, upper: Array, assets: pd.Index) -> None:
    if np.count_nonzero(crossed := lower > upper):
        first = int(crossed.argmax())
        raise InfeasibleError(
            f"The minimum weight is above the maximum for {name_list(assets[crossed])}: "
            f"{100 * lower[first]:.4g}% against {100 * upper[first]:.4g}%. Lower the minimum or raise the "
            "maximum; a weight below zero needs short sales."
        )
    if (total := lower.sum()) > 1 + _BUDGET_TOLERANCE:
        raise InfeasibleError(
            "The minimum weights sum to ",
            _share(total),
            ", more than the whole portfolio. Lower them until they sum to 100% or less.",
        )
    if (total := upper.sum()) < 1 - _BUDGET_TOLERANCE:
        raise InfeasibleError(
            "The maximum weights sum to ",
            _share(total),
            ", less than the whole portfolio. Raise them until they sum to 100% or more.",
        )


def _share(total: float) -> ByReader:
    return ByReader(f"{total:.10g} ({100 * total:.10g}%)", screen=f"{100 * total:.10g}%")
