"""The present snapshot, and those who are told when it changes."""

import threading
from collections.abc import Callable
from typing import Any

from mcesr_widgets.widgets.state.snapshot import Snapshot, next_snapshot

Listener = Callable[[], None]


class Store:
    """What the panels read and write. `on_move` is called with the old and the new snapshot."""

    def __init__(self, snapshot: Snapshot, on_move: Callable[[Snapshot, Snapshot], None]) -> None:
        self.snapshot = snapshot
        # Long work reports from its own thread, and JupyterLab may call widgets from another.
        self.lock = threading.RLock()
        self.listeners: list[Listener] = []
        # The pointer comes and goes too fast to be a setting.
        self.hovered_rate: float | None = None
        self.pointer_listeners: list[Listener] = []
        self._on_move = on_move

    def update(self, **settings: Any) -> None:
        with self.lock:
            self.move_to(next_snapshot(self.snapshot, settings))

    def move_to(self, new: Snapshot) -> None:
        with self.lock:
            old, self.snapshot = self.snapshot, new
            # Panels first, so that a user's observer that fails cannot leave them behind.
            self.redraw()
            self._on_move(old, new)

    def redraw(self) -> None:
        for listener in list(self.listeners):
            listener()

    def hover(self, rate: float | None) -> None:
        if rate != self.hovered_rate:
            self.hovered_rate = rate
            for listener in list(self.pointer_listeners):
                listener()
