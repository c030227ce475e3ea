"""Whether a trait's value differs between two snapshots. Results are compared by their numbers."""

from typing import Any

import numpy as np
import pandas as pd

from mcesr_widgets.widgets.state.settings import NAMES, WINDOWS
from mcesr_widgets.widgets.state.snapshot import Snapshot

# Where a result came from is no part of its value.
_NOT_COMPARED = ("_origin", "_past", "_constraints", "_chain")


def differs(old: Snapshot, new: Snapshot, name: str) -> bool:
    if name in WINDOWS:
        return bool(getattr(old, name) != getattr(new, name))
    if name in NAMES:
        return bool(getattr(old.settings, name) != getattr(new.settings, name))
    if getattr(old, name) is getattr(new, name):
        return False
    if getattr(old, name) is None or getattr(new, name) is None:
        return True
    return not all(map(_same, _contents(old, name), _contents(new, name)))


def _contents(snapshot: Snapshot, name: str) -> list[Any]:
    if name == "frontier" and (efficient := snapshot.efficient):
        market, constraints = efficient.market, efficient.constraints
        return [
            snapshot.model.periods_per_year,
            *(market.assets, market.mean),
            *(constraints.lower, constraints.upper, constraints.rows, constraints.max_short),
            market.covariance,
        ]
    fields = vars(getattr(snapshot, name))
    return [value for field, value in fields.items() if field not in _NOT_COMPARED]


def _same(first: Any, second: Any) -> bool:
    if first is second:
        return True
    if isinstance(first, pd.DataFrame | pd.Series | pd.Index):
        return bool(first.equals(second))
    if isinstance(first, np.ndarray):
        return np.array_equal(first, second)
    return not isinstance(second, pd.Series) and bool(first == second)
