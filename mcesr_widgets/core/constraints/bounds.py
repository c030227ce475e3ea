"""Bounds on single weights: no short sales, minimum weights and maximum weights."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from mcesr_widgets import _checks as checks
from mcesr_widgets._errors import DataError
from mcesr_widgets._literals import mapping_from_json
from mcesr_widgets._messages import ByReader, Doubt, Option, Part
from mcesr_widgets._text import name_list
from mcesr_widgets.core.constraints.base import Constraint
from mcesr_widgets.core.constraints.builder import NO_LIMIT, ConstraintBuilder
from mcesr_widgets.core.market import Array, align, as_numbers, of_chosen

Bound = float | Mapping[Any, float] | pd.Series | None

WITHOUT_SHORT_SALES = ByReader(
    " short_sales=True", screen=" “Allow short sales”", command=" --short-sales"
)
_MOST_SENTENCES = 20
# With short sales a bound may pass 100%, but one past this was surely meant in percent.
_MOST_LEVERAGE = 4.99


def bound_doubts(name: Part, bounds: Iterable[Any], short_sales: bool) -> list[Doubt]:
    """A bound in percent, or one below zero where no weight can be."""
    for bound in map(float, bounds):
        if (_MOST_LEVERAGE if short_sales else 1) < abs(bound) < NO_LIMIT:
            words = ByReader(
                f" is {bound:g}, which means {bound:,.0%} of the portfolio. For {bound:g}%, give "
                f"{bound / 100:g}.",
                screen=f" is {bound:,.0%} of the portfolio, which limits nothing.",
            )
            return [Doubt(name, words)]
        if -NO_LIMIT < bound < 0 and not short_sales:
            fault = f" is {bound:.0%}, but no weight can be below zero without"
            return [Doubt(name, fault, WITHOUT_SHORT_SALES, ".")]
    return []


class ShortSales(Constraint):
    name = "short_sales"
    default = False

    def checked(self, value: Any) -> bool:
        return checks.flag(self.name, value)

    def apply(self, value: Any, builder: ConstraintBuilder) -> None:
        if not self.checked(value):
            builder.lower = np.maximum(builder.lower, 0.0)

    def describe(self, value: Any, assets: pd.Index) -> list[str]:
        if value:
            return ["Short sales are allowed."]
        return ["No short sales: no weight goes below zero."]


class _WeightBound(Constraint):
    """One number for every asset, or a mapping by asset."""

    side: str
    unbounded: float

    def checked(self, value: Any) -> Bound:
        if hasattr(value, "items"):
            return checks.by_asset(self.name, value)
        return None if value is None else checks.finite_number(self.name, value)

    def describe(self, value: Any, assets: pd.Index) -> list[str]:
        bounds = value if isinstance(value, dict) else dict.fromkeys(assets, value)
        alike: dict[float, list[Any]] = {}
        for asset in assets:
            if (bound := bounds.get(asset)) is not None:
                alike.setdefault(bound, []).append(asset)
        sentences = []
        for bound, names in list(alike.items())[:_MOST_SENTENCES]:
            who = "Every asset" if len(names) == len(assets) else name_list(names)
            each = " each" if 1 < len(names) < len(assets) else ""
            sentences.append(f"{who}: {self.side} {100 * bound:z.10g}%{each}.")
        if len(alike) > _MOST_SENTENCES:
            sentences.append(f"{len(alike) - _MOST_SENTENCES:,} more limits of this kind.")
        return sentences

    def doubts(self, value: Any, short_sales: bool) -> list[Doubt]:
        if value is None:
            return []
        bounds = [each for _, each in value.items()] if hasattr(value, "items") else np.ravel(value)
        return bound_doubts(Option(self.name), [b for b in bounds if b is not None], short_sales)

    def for_selection(self, value: Any, assets: pd.Index, chosen: pd.Index) -> Any:
        if value is None or np.isscalar(value):
            return value
        if not hasattr(value, "items"):
            value = pd.Series(align(value, assets, self.name), assets)
        return of_chosen(dict(value.items()), assets, chosen, self.name)

    def lapsed(self, value: Any, assets: pd.Index, chosen: pd.Index) -> list[str]:
        if value is None or np.isscalar(value):
            return []
        bounds = self._by_position(value, assets)
        is_lapsed = (np.sign(bounds) == -np.sign(self.unbounded)) & ~assets.isin(chosen)
        return [
            f"{name_list([asset])} to {self.side} {100 * bound:.4g}%"
            for asset, bound in zip(assets[is_lapsed], bounds[is_lapsed], strict=True)
        ]

    def for_new_data(self, value: Any, assets: pd.Index) -> Bound:
        if not isinstance(value, dict):
            return value
        return {asset: bound for asset, bound in value.items() if asset in assets} or None

    def from_json(self, saved: Any) -> Any:
        return mapping_from_json(saved)

    def _by_position(self, value: Any, assets: pd.Index) -> Array:
        if np.isscalar(value):
            bounds = np.full(len(assets), as_numbers(value, self.name))
        else:
            bounds = align(value, assets, self.name, missing=self.unbounded)
        if (bad := np.isnan(bounds) | (bounds == -self.unbounded)).any():
            raise DataError(
                Option(self.name),
                f" is {bounds[bad][0]} for {name_list(assets[bad])}. Give a fraction of "
                "the portfolio, such as 0.25, or None for no limit.",
            )
        return bounds


class MinWeight(_WeightBound):
    name = "min_weight"
    side, unbounded = "at least", -np.inf

    def apply(self, value: Any, builder: ConstraintBuilder) -> None:
        if value is not None:
            bounds = self._by_position(value, builder.assets)
            builder.lower = np.maximum(builder.lower, bounds)


class MaxWeight(_WeightBound):
    name = "max_weight"
    side, unbounded = "at most", np.inf

    def apply(self, value: Any, builder: ConstraintBuilder) -> None:
        if value is not None:
            bounds = self._by_position(value, builder.assets)
            builder.upper = np.minimum(builder.upper, bounds)
