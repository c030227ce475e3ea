"""A bound on the turnover, which is purchases plus sales, and the weights that it starts from."""

from collections.abc import Container, Mapping
from typing import Any

import numpy as np
import pandas as pd

from mcesr_widgets import _checks as checks
from mcesr_widgets._errors import DataError
from mcesr_widgets._literals import mapping_from_json
from mcesr_widgets._messages import ByReader, Doubt, Option
from mcesr_widgets._text import counted, label
from mcesr_widgets.core.constraints.base import Constraint
from mcesr_widgets.core.constraints.builder import ConstraintBuilder
from mcesr_widgets.core.constraints.linear import Turnover
from mcesr_widgets.core.market import align, positions, require_finite

# What the current weights may name beside the assets. Positions in other assets are closed.
NO_ASSETS = CASH, OTHER, OTHER_SHORT = "(cash)", "(other)", "(other, short)"
# Weights that were rounded to a tenth of a percent may miss 1 by this much.
_ROUNDED = 0.005
# Without short sales, selling everything and buying anew is 2.
_EVERYTHING, _SURELY_PERCENT = 2, 5
_MOST_LISTED = 12


def within(weights: Mapping[Any, float], assets: Container[Any]) -> dict[Any, float]:
    """Current weights, with the positions outside some assets added up."""
    kept: dict[Any, float] = {}
    for name, weight in weights.items():
        if name not in assets and name not in NO_ASSETS:
            name = OTHER if weight > 0 else OTHER_SHORT
        if weight:
            kept[name] = kept.get(name, 0.0) + weight
    return kept


def starting_from(value: Any, assets: pd.Index) -> Turnover:
    """With no limit as yet."""
    weights = _by_name(value, assets)
    rest = {name: weights.pop(name, 0.0) for name in NO_ASSETS if name not in assets}
    current = align(weights, assets, "current_weights", missing=0.0)
    total = float(current.sum()) + sum(rest.values())
    outside = sum(abs(weight) for name, weight in rest.items() if name != CASH)
    return Turnover(current / total, outside / total, np.inf, rest.get(CASH, 0.0) / total)


def _by_name(value: Any, assets: pd.Index) -> dict[Any, float]:
    is_list = isinstance(value, pd.DataFrame) or not (
        hasattr(value, "items") or _is_portfolio(value)
    )
    if is_list:
        require_finite(
            value := align(value, assets, "current_weights"), assets, "The current weight"
        )
        value = dict(zip(assets, value.tolist(), strict=True))
    return _summing_to_one(value)


def _is_portfolio(value: Any) -> bool:
    return not hasattr(value, "items") and hasattr(value, "weights") and hasattr(value, "cash")


def _summing_to_one(value: Any) -> dict[Any, float]:
    if _is_portfolio(value):
        value = dict(value.weights.items()) | ({CASH: value.cash} if value.cash else {})
    weights = checks.each_asset_once("current_weights", value)
    if abs((total := sum(weights.values())) - 1) > _ROUNDED:
        remedy = "Give fractions: divide percentages, or each holding's worth, by their sum."
        if 0 <= total < 1:
            remedy = (
                f"Give the rest as '{CASH}', or as '{OTHER}' if it is in other assets, to be sold."
            )
        raise DataError(Option("current_weights"), f" sums to {total:,.6g}, not 1. {remedy}")
    return weights


class CurrentWeights(Constraint):
    name = "current_weights"

    def checked(self, value: Any) -> dict[Any, float] | None:
        return None if value is None else _summing_to_one(value)

    def apply(self, value: Any, builder: ConstraintBuilder) -> None:
        if value is not None:
            builder.turnover = starting_from(value, builder.assets)

    def describe(self, value: Any, assets: pd.Index) -> list[str]:
        if not value:
            return []
        held = sorted(within(value, assets).items(), key=lambda pair: -abs(pair[1]))
        listed = ", ".join(f"{label(name)} {weight:.1%}" for name, weight in held[:_MOST_LISTED])
        more = f", and {len(held) - _MOST_LISTED:,} more" * (len(held) > _MOST_LISTED)
        return [f"The current weights are {listed}{more}."]

    def words(self, value: Any) -> str:
        return counted(len(value), "position")

    def for_selection(self, value: Any, assets: pd.Index, chosen: pd.Index) -> Any:
        if value is None:
            return None
        weights = _by_name(value, assets)
        positions([name for name in weights if name not in NO_ASSETS], assets, self.name)
        return within(weights, chosen)

    def for_new_data(self, value: Any, assets: pd.Index) -> Any:
        return within(value, assets) if any(name in assets for name in value) else None

    def from_json(self, saved: Any) -> Any:
        return mapping_from_json(saved)


class MaxTurnover(Constraint):
    name = "max_turnover"

    def checked(self, value: Any) -> float | None:
        if value is None:
            return None
        if (
            isinstance(value, bool)
            or not 0 <= checks.finite_number(self.name, value) < _SURELY_PERCENT
        ):
            raise DataError(
                Option(self.name),
                ByReader(
                    f" is {value!r}. Give purchases plus sales as a fraction of the money: 0.2 is 20%.",
                    screen=f" must be 0% or more, and under {_SURELY_PERCENT:.0%}.",
                ),
            )
        return float(value)

    def apply(self, value: Any, builder: ConstraintBuilder) -> None:
        if (most := self.checked(value)) is None:
            return
        if builder.turnover is None:
            raise DataError(
                Option(self.name),
                " needs the weights that are held now. Give ",
                Option("current_weights"),
                ".",
            )
        builder.turnover = builder.turnover._replace(most=most)

    def describe(self, value: Any, assets: pd.Index) -> list[str]:
        if value is None:
            return []
        return [f"Purchases plus sales are at most {100 * value:.10g}% of the money."]

    def doubts(self, value: Any, short_sales: bool) -> list[Doubt]:
        if (most := self.checked(value)) is None or most < _EVERYTHING or short_sales:
            return []
        meant = ByReader(f" For {most:g}%, give {most / 100:g}.")
        return [Doubt(Option(self.name), f" is {most:.0%}, which allows any trade.", meant)]
