"""The present snapshot, and those who are told when it changes."""

import threading
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from typing import Any

from mcesr_widgets.data.reading.reader import Reading
from mcesr_widgets.widgets.state.asset_edits import as_typed
from mcesr_widgets.widgets.state.history import History, Step
from mcesr_widgets.widgets.state.snapshot import Snapshot
from mcesr_widgets.widgets.state.steps import next_snapshot, refreshed

Listener = Callable[[], None]


class Store:
    """What the panels read and write. `on_move` is called with the old and the new snapshot."""

    def __init__(self, snapshot: Snapshot, on_move: Callable[[Snapshot, Snapshot], None]) -> None:
        self.snapshot = snapshot
        self.opening = Step.of(snapshot)
        self.history = History()
        # Long work reports from its own thread, and JupyterLab may call widgets from another.
        self.lock = threading.RLock()
        self.listeners: list[Listener] = []
        # The pointer comes and goes too fast to be a setting.
        self.hovered_rate: float | None = None
        self.pointer_listeners: list[Listener] = []
        # Files that could not be read, and wait for a correction.
        self.refused: Reading | None = None
        # An explorer fills these in: a way to send a redraw as one message, and to open a tab.
        self.batch: Callable[[], AbstractContextManager[None]] = nullcontext
        self.open_tab: Callable[[str], None] = lambda _title: None
        self.has_keeper = False
        self._on_move = on_move
        self._is_dragging = False

    def update(self, **settings: Any) -> None:
        with self.lock:
            self.move_to(next_snapshot(self.snapshot, settings))

    def move_to(self, new: Snapshot) -> None:
        with self.lock:
            old = self.snapshot
            if new.settings != old.settings or new.model.source is not old.model.source:
                self.history.record(old)
                self._is_dragging = False
            self._show(new)

    def refresh(self) -> None:
        """Before long work, so that the page and the work use a user's function as it is now."""
        with self.lock:
            if (new := refreshed(self.snapshot)) is not self.snapshot:
                self._show(new)

    def drag(self, **ends: float) -> None:
        """Move the interval. All the moves until `end_drag` are one step to undo."""
        with self.lock:
            old = self.snapshot
            new = next_snapshot(old, as_typed(ends))
            if new.settings == old.settings:
                return
            if not self._is_dragging:
                self.history.record(old)
                self._is_dragging = True
            # A slider that changed its range now would slip from under the pointer.
            if old.rate_range != new.rate_range:
                new = replace(new, held_range=old.rate_range)
            self._show(new)

    def end_drag(self) -> None:
        with self.lock:
            self._is_dragging = False
            if self.snapshot.held_range is not None:
                self._show(replace(self.snapshot, held_range=None))

    def undo(self) -> None:
        self._travel(self.history.undo)

    def redo(self) -> None:
        self._travel(self.history.redo)

    def start_again(self) -> None:
        with self.lock:
            self.move_to(self.opening.snapshot(self.snapshot))

    def redraw(self) -> None:
        self._tell(self.listeners)

    def hover(self, rate: float | None) -> None:
        if rate != self.hovered_rate:
            self.hovered_rate = rate
            self._tell(self.pointer_listeners)

    def marked_rate(self) -> float | None:
        """The rate under the pointer or else the one clicked, if it has a tangent portfolio."""
        efficient, rate = self.snapshot.efficient, self.hovered_rate
        if rate is None:
            rate = self.snapshot.settings.selected_rate
        return rate if rate is not None and efficient and efficient.rates.admits(rate) else None

    def _travel(self, step: Callable[[Snapshot], Snapshot]) -> None:
        with self.lock:
            self._is_dragging = False
            self._show(step(self.snapshot))

    def _show(self, new: Snapshot) -> None:
        old, self.snapshot = self.snapshot, new
        if new.model.source is not old.model.source:
            self.refused = None
        # Panels first, so that a user's observer that fails cannot leave them behind.
        self.redraw()
        self._on_move(old, new)

    def _tell(self, listeners: list[Listener]) -> None:
        with self.lock, self.batch():
            for listener in list(listeners):
                listener()
