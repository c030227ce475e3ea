"""Traits of the usual types, whose values live in an explorer's snapshot and nowhere else."""

import copy
from typing import Any

import traitlets

from mcesr_widgets.widgets.state.settings import NAMES, WINDOWS, Settings
from mcesr_widgets.widgets.state.snapshot import Snapshot
from mcesr_widgets.widgets.state.store import Store


def store_of(state: Any) -> Store:
    """The store behind an ExplorerState, which keeps it out of its own public names."""
    return state._store  # noqa: SLF001


def value_of(snapshot: Snapshot, name: str) -> Any:
    if name not in NAMES or name in WINDOWS:
        return getattr(snapshot, name)
    # A copy, because a mapping changed in place would redraw nothing.
    return (
        copy.copy(value) if isinstance(value := getattr(snapshot.settings, name), dict) else value
    )


class _InSnapshot(traitlets.TraitType[Any, Any]):
    """Setting one goes through `update`, which checks it together with the other settings."""

    def class_init(self, cls: Any, name: str | None) -> None:
        super().class_init(cls, name)
        self.default_value = getattr(Settings, str(name), None)
        self.allow_none = self.default_value is None

    def default(self, obj: Any = None) -> Any:
        return self.default_value

    def get(self, obj: Any, cls: Any = None) -> Any:
        return value_of(store_of(obj).snapshot, str(self.name))

    def set(self, obj: Any, value: Any) -> None:
        # traitlets writes even read-only values back at the end of hold_trait_notifications.
        if not self.read_only:
            obj.update(**{str(self.name): value})


def _stored(kind: type) -> Any:
    return type(kind.__name__, (_InSnapshot, kind), {})


Bool = _stored(traitlets.Bool)
Dict = _stored(traitlets.Dict)
Float = _stored(traitlets.Float)
Instance = _stored(traitlets.Instance)
Int = _stored(traitlets.Int)
Tuple = _stored(traitlets.Tuple)
Unicode = _stored(traitlets.Unicode)
Union = _stored(traitlets.Union)
