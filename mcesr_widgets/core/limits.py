"""Limits on weights, by asset and by group, checked for being possible to meet."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from mcesr_widgets._errors import DataError, InfeasibleError
from mcesr_widgets._text import name_list
from mcesr_widgets.core.market import Array, align, as_numbers, positions

Bound = float | Mapping[Any, float] | pd.Series | None

# Ten caps of 0.1 sum to 1 only within rounding.
_BUDGET_TOLERANCE = 1e-12
# Weights typed to a few decimals still count as summing to 1.
_TYPED_SUM_TOLERANCE = 1e-4


@dataclass(frozen=True)
class GroupLimit:
    """A limit on the total weight of several assets.

    Examples
    --------
    >>> GroupLimit(["Enrgy", "Chems", "Utils"], max_weight=0.4)
    """

    assets: Sequence[Hashable]
    min_weight: float | None = None
    max_weight: float | None = None

    def __post_init__(self) -> None:
        if isinstance(self.assets, str) or len(self.assets) == 0:
            raise DataError(f"A group's assets are {self.assets!r}. Give a list of asset names.")
        object.__setattr__(self, "assets", tuple(dict.fromkeys(self.assets)))
        for name in ("min_weight", "max_weight"):
            if (value := getattr(self, name)) is not None:
                number = as_numbers(value, f"A group's {name}")
                if number.ndim or not np.isfinite(number):
                    raise DataError(f"A group's {name} is {value!r}. Give one finite number.")
                object.__setattr__(self, name, float(number))
        low, high = self._range()
        if self.min_weight is None and self.max_weight is None:
            raise DataError(
                f"The group of {name_list(self.assets)} has no limit. Give a minimum or a maximum."
            )
        if low > high:
            raise InfeasibleError(f"No portfolio can hold {self}. Put the minimum first.")

    def __str__(self) -> str:
        ends = {"at least": self.min_weight, "at most": self.max_weight}
        words = [f"{word} {100 * end:.4g}%" for word, end in ends.items() if end is not None]
        return f"{name_list(self.assets)} together {' and '.join(words)}"

    def _range(self) -> tuple[float, float]:
        return (
            -np.inf if self.min_weight is None else self.min_weight,
            np.inf if self.max_weight is None else self.max_weight,
        )


@dataclass(frozen=True, eq=False)
class Limits:
    """`lower <= (weights, rows @ weights) <= upper`, for n assets and m rows.

    The first row is the budget, which holds the sum of the weights at 1; the rest are groups.
    """

    rows: Array  # (m, n)
    lower: Array  # (n + m,)
    upper: Array  # (n + m,)

    @property
    def n_assets(self) -> int:
        return self.rows.shape[1]

    def allow(self, weights: Array) -> bool:
        amounts = np.append(weights, self.rows @ weights)
        amounts[len(weights)] = 1.0
        return bool(
            (amounts >= self.lower - _BUDGET_TOLERANCE).all()
            and (amounts <= self.upper + _BUDGET_TOLERANCE).all()
        )

    @property
    def has_groups(self) -> bool:
        return len(self.rows) > 1

    @cached_property
    def is_budget_only(self) -> bool:
        return np.count_nonzero(np.isfinite([self.lower, self.upper])) == 2


def checked_limits(
    assets: pd.Index,
    short_sales: bool = False,
    min_weight: Bound = None,
    max_weight: Bound = None,
    groups: Sequence[GroupLimit] = (),
) -> Limits:
    """Build the Limits, or name those that no portfolio can meet."""
    if not isinstance(short_sales, bool | np.bool_):
        raise DataError(f"short_sales is {short_sales!r}. Give True or False.")
    lower = _bound(min_weight, assets, "min_weight", -np.inf)
    upper = _bound(max_weight, assets, "max_weight", np.inf)
    if not short_sales:
        lower = np.maximum(lower, 0.0)
    _require_room(lower, upper, assets)
    if isinstance(groups, GroupLimit) or not all(isinstance(g, GroupLimit) for g in groups):
        raise DataError("groups must be a list of GroupLimit(assets, min_weight, max_weight).")
    limits = _with_groups(lower, upper, assets, groups)
    if groups and feasible_weights(limits) is None:
        conflict = list(groups)
        for group in groups:
            rest = list(conflict)
            rest.remove(group)
            if feasible_weights(_with_groups(lower, upper, assets, rest)) is None:
                conflict = rest
        raise InfeasibleError(
            f"No portfolio can hold {'; and '.join(map(str, conflict))}, with weights that sum to "
            "100% and keep to each asset's own limits. Loosen or remove one of these limits."
        )
    return limits


def require_whole_portfolio(total: float) -> None:
    if abs(total - 1) > _TYPED_SUM_TOLERANCE:
        raise DataError(
            f"The weights sum to {total:.6g} ({total:.2%}), not 1 (100%). Change one, or divide "
            "all by their sum."
        )


def feasible_weights(limits: Limits) -> Array | None:
    """Some weights that meet the limits, or None if there are none."""
    n = limits.n_assets
    lower, upper = limits.lower[:n], limits.upper[:n]
    if limits.has_groups:
        # Imported here because it takes longer than tracing most frontiers.
        from scipy.optimize import linprog

        rows = np.vstack([limits.rows, -limits.rows])
        ceilings = np.concatenate([limits.upper[n:], -limits.lower[n:]])
        finite = np.isfinite(ceilings)
        return linprog(
            np.zeros(n),
            A_ub=rows[finite],
            b_ub=ceilings[finite],
            bounds=np.column_stack([lower, upper]),
            options={"primal_feasibility_tolerance": 1e-10},
        ).x
    weights = np.clip(0.0, lower, upper)
    for asset in range(n):
        wanted = weights[asset] + 1 - weights.sum()
        weights[asset] = min(max(wanted, lower[asset]), upper[asset])
        if weights[asset] == wanted:
            break
    return weights


def _bound(bound: Bound, assets: pd.Index, name: str, default: float) -> Array:
    if bound is None:
        return np.full(len(assets), default)
    if np.isscalar(bound):
        values = np.full(len(assets), as_numbers(bound, name))
    else:
        values = align(bound, assets, name, missing=default)
    if (bad := np.isnan(values) | (values == -default)).any():
        raise DataError(
            f"{name} is {values[bad][0]} for {name_list(assets[bad])}. Give a fraction of the "
            "portfolio, such as 0.25, or None for no limit."
        )
    return values


def _require_room(lower: Array, upper: Array, assets: pd.Index) -> None:
    if (crossed := lower > upper).any():
        first = int(crossed.argmax())
        raise InfeasibleError(
            f"The minimum weight is above the maximum for {name_list(assets[crossed])}: "
            f"{lower[first]:.4g} against {upper[first]:.4g}. Lower the minimum or raise the "
            "maximum; a weight below zero needs short sales."
        )
    if (total := lower.sum()) > 1 + _BUDGET_TOLERANCE:
        raise InfeasibleError(
            f"The minimum weights sum to {total:.10g} ({100 * total:.10g}%), more than the whole "
            "portfolio. Lower them until they sum to 1 or less."
        )
    if (total := upper.sum()) < 1 - _BUDGET_TOLERANCE:
        raise InfeasibleError(
            f"The maximum weights sum to {total:.10g} ({100 * total:.10g}%), less than the whole "
            "portfolio. Raise them until they sum to 1 or more."
        )


def _with_groups(
    lower: Array, upper: Array, assets: pd.Index, groups: Sequence[GroupLimit]
) -> Limits:
    rows = np.zeros((1 + len(groups), len(assets)))
    rows[0] = 1.0
    for row, group in zip(rows[1:], groups, strict=True):
        row[positions(group.assets, assets, "A group limit")] = 1.0
    floors, ceilings = zip((1.0, 1.0), *(group._range() for group in groups), strict=True)
    return Limits(rows, np.concatenate([lower, floors]), np.concatenate([upper, ceilings]))
