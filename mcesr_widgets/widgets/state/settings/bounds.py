"""A bound on every asset's weight, and the assets that have their own in its place."""

from collections.abc import Iterable
from typing import Any

from mcesr_widgets.core.constraints import CONSTRAINTS
from mcesr_widgets.widgets.state.settings.table import Settings

# With exceptions a bound is a mapping of all assets. Two more settings remember the rule, and who is exempt.
COMMON = {"min_weight": "common_min_weight", "max_weight": "common_max_weight"}
EXEMPT = {"min_weight": "own_min_weight", "max_weight": "own_max_weight"}


def common_and_own(settings: Settings, name: str) -> tuple[float | None, dict[Any, float]]:
    if not isinstance(bound := getattr(settings, name), dict):
        return bound, {}
    common, exempt = getattr(settings, COMMON[name]), set(getattr(settings, EXEMPT[name]) or ())
    return common, {a: each for a, each in bound.items() if each != common or a in exempt}


def bound_changes(
    name: str, common: float | None, own: dict[Any, float], assets: Iterable[Any]
) -> dict[str, Any]:
    if common is None or not own:
        return {name: own or common, COMMON[name]: None, EXEMPT[name]: None}
    bound = dict.fromkeys(assets, common) | own
    return {name: bound, COMMON[name]: common, EXEMPT[name]: tuple(own)}


def without_limits() -> dict[str, Any]:
    """The changes that remove every limit. What is held, and the short-sales toggle, are none."""
    kept = ("short_sales", "current_weights")
    return {name: each.default for name, each in CONSTRAINTS.items() if name not in kept}
