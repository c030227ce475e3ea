"""The kinds of constraint on a portfolio's weights."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from mcesr_widgets._messages import Doubt, Option
from mcesr_widgets.core.constraints.base import Constraint
from mcesr_widgets.core.constraints.bounds import MaxWeight, MinWeight, ShortSales
from mcesr_widgets.core.constraints.builder import ConstraintBuilder
from mcesr_widgets.core.constraints.gross import MaxGross
from mcesr_widgets.core.constraints.groups import Groups
from mcesr_widgets.core.constraints.linear import LinearConstraints
from mcesr_widgets.core.constraints.scores import ScoreLimits
from mcesr_widgets.core.constraints.turnover import CurrentWeights, MaxTurnover

# In the order in which they are applied.
_KINDS = (
    ShortSales,
    MinWeight,
    MaxWeight,
    Groups,
    ScoreLimits,
    MaxGross,
    CurrentWeights,
    MaxTurnover,
)
CONSTRAINTS: dict[str, Constraint] = {kind.name: kind() for kind in _KINDS}


def linear_constraints(assets: pd.Index, values: Mapping[str, Any]) -> LinearConstraints:
    """The solver's form of some constraints, given by name; the others take their defaults."""
    unbounded = np.full(len(assets), np.inf)
    builder = ConstraintBuilder(assets, -unbounded, unbounded)
    for name, constraint in CONSTRAINTS.items():
        constraint.apply(values.get(name, constraint.default), builder)
    return builder.build()


def constraint_doubts(values: Mapping[str, Any]) -> list[Doubt]:
    short_sales = bool(values.get("short_sales"))
    is_idle = values.get("current_weights") is not None and values.get("max_turnover") is None
    idle = Doubt(Option("current_weights"), " has no effect without ", Option("max_turnover"), ".")
    return [idle] * is_idle + [
        doubt
        for name, constraint in CONSTRAINTS.items()
        if values.get(name) is not constraint.default
        for doubt in constraint.doubts(values.get(name, constraint.default), short_sales)
    ]
