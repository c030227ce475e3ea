"""Bounds on the total weight of several assets."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from mcesr_widgets import _checks as checks
from mcesr_widgets._errors import DataError, InfeasibleError
from mcesr_widgets._literals import as_json, as_source, keywords, label_from_json
from mcesr_widgets._messages import Doubt
from mcesr_widgets._text import name_list
from mcesr_widgets.core.constraints.base import Constraint
from mcesr_widgets.core.constraints.bounds import bound_doubts
from mcesr_widgets.core.constraints.builder import ConstraintBuilder, Row
from mcesr_widgets.core.market import positions


@dataclass(frozen=True)
class GroupLimit:
    """A limit on the total weight of several assets.

    Parameters
    ----------
    assets : list of asset names
        The members of the group.
    min_weight, max_weight : float, optional
        Bounds on the sum of their weights, as fractions of the portfolio. Give at least one.

    Examples
    --------
    >>> print(mw.GroupLimit(["Enrgy", "Utils"], max_weight=0.4))
    'Enrgy' and 'Utils' together at most 40%
    """

    assets: Sequence[Hashable]
    min_weight: float | None = None
    max_weight: float | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "assets", _members(self.assets))
        for name, value in _ends(self).items():
            if value is not None:
                object.__setattr__(self, name, checks.finite_number(f"A group's {name}", value))
        if self.min_weight is None and self.max_weight is None:
            raise DataError(
                f"The group of {name_list(self.assets)} has no limit. Give a minimum or a maximum."
            )
        low, high = _range(self)
        if low > high:
            raise InfeasibleError(f"No portfolio can hold {self}. Put the minimum first.")

    def __str__(self) -> str:
        ends = {"at least": self.min_weight, "at most": self.max_weight}
        words = [f"{word} {100 * end:.4g}%" for word, end in ends.items() if end is not None]
        return f"{name_list(self.assets)} together {' and '.join(words)}"


class Groups(Constraint):
    name = "groups"
    default = ()

    def checked(self, value: Any) -> tuple[GroupLimit, ...]:
        groups = () if value is None else tuple(checks.as_list(value))
        if not all(isinstance(group, GroupLimit) for group in groups):
            raise DataError("groups must be a list of GroupLimit(assets, min_weight, max_weight).")
        return groups

    def apply(self, value: Any, builder: ConstraintBuilder) -> None:
        for group in self.checked(value):
            members = np.zeros(len(builder.assets))
            members[positions(group.assets, builder.assets, "A group limit")] = 1.0
            builder.rows.append(Row(members, *_range(group), words=str(group)))

    def describe(self, value: Any, assets: pd.Index) -> list[str]:
        return [f"{group}." for group in value]

    def doubts(self, value: Any, short_sales: bool) -> list[Doubt]:
        bounds = (end for group in self.checked(value) for end in _ends(group).values())
        return bound_doubts(
            "A group's limit", (end for end in bounds if end is not None), short_sales
        )

    def for_selection(self, value: Any, assets: pd.Index, chosen: pd.Index) -> Any:
        groups = []
        for group in self.checked(value):
            positions(group.assets, assets, "A group limit")
            if members := [asset for asset in group.assets if asset in chosen]:
                groups.append(replace(group, assets=members))
        return tuple(groups)

    def lapsed(self, value: Any, assets: pd.Index, chosen: pd.Index) -> list[str]:
        absent = (g for g in self.checked(value) if not any(asset in chosen for asset in g.assets))
        return [f"the group {g}" for g in absent if not _range(g)[0] <= 0 <= _range(g)[1]]

    def for_new_data(self, value: Any, assets: pd.Index) -> Any:
        return tuple(group for group in value if all(asset in assets for asset in group.assets))

    def renamed(self, value: Any, names: Mapping[Any, Any]) -> Any:
        return tuple(replace(g, assets=[names.get(a, a) for a in g.assets]) for g in value)

    def to_json(self, value: Any) -> Any:
        return [{"assets": as_json(group.assets), **_ends(group)} for group in value]

    def from_json(self, saved: Any) -> Any:
        return [
            GroupLimit(**group | {"assets": label_from_json(group["assets"])}) for group in saved
        ]

    def to_source(self, value: Any) -> str:
        calls = (
            f"mw.GroupLimit({', '.join([as_source(group.assets), *keywords(_ends(group))])})"
            for group in value
        )
        return f"[{', '.join(calls)}]"


def _members(given: Any) -> tuple[Hashable, ...]:
    names = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else []
    if not names or not all(isinstance(name, Hashable) for name in names):
        raise DataError(f"A group's assets are {given!r}. Give a list of asset names.")
    # True and False would pass for the assets numbered 1 and 0.
    if any(isinstance(name, bool | np.bool_) for name in names):
        raise DataError(
            "A group's assets are True and False, like a mask. Give their names, such as "
            "returns.columns[mask]; for assets with no names, numpy.flatnonzero(mask)."
        )
    return tuple(dict.fromkeys(names))


def _ends(group: GroupLimit) -> dict[str, float | None]:
    return {"min_weight": group.min_weight, "max_weight": group.max_weight}


def _range(group: GroupLimit) -> tuple[float, float]:
    return (
        -np.inf if group.min_weight is None else group.min_weight,
        np.inf if group.max_weight is None else group.max_weight,
    )
