"""The present snapshot, and those who are told when it changes."""

import threading
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from math import isclose
from typing import Any

from mcesr_widgets._units import as_typed
from mcesr_widgets.core.forecasts import JOINT
from mcesr_widgets.core.market import Array
from mcesr_widgets.core.portfolio import Portfolio
from mcesr_widgets.widgets.state.history import History, Step
from mcesr_widgets.widgets.state.results.snapshot import Snapshot
from mcesr_widgets.widgets.state.settings.table import Scope, named
from mcesr_widgets.widgets.state.steps import next_snapshot, refreshed

Listener = Callable[[], None]


@dataclass(frozen=True, eq=False)
class Before:
    """The card's portfolio before the last edit that could change it, with r* and its frontier."""

    portfolio: Portfolio
    rate: float | None
    curve: tuple[Array, Array]

    @classmethod
    def of(cls, snapshot: Snapshot) -> "Before | None":
        if (shown := snapshot.shown) is None or (view := snapshot.view) is None:
            return None
        return cls(
            shown, shown.rate if shown.name == JOINT else view.best_rate, view.background.curve
        )


class Store:
    """What the panels read and write. `on_move` is called with the old and the new snapshot."""

    def __init__(self, snapshot: Snapshot, on_move: Callable[[Snapshot, Snapshot], None]) -> None:
        self.snapshot = snapshot
        self.opening = Step.of(snapshot)
        self.history = History()
        self.before: Before | None = None
        # Long work reports from its own thread, and JupyterLab may call widgets from another.
        self.lock = threading.RLock()
        self.listeners: list[Listener] = []
        # The pointer comes and goes too fast to be a setting.
        self.hovered_rate: float | None = None
        self.pointer_listeners: list[Listener] = []
        # A refused entry, which its panel shows until the next step.
        self.refusal: Any = None
        # Refused files and typed markets, which wait for a correction until the data changes.
        self.drafts: dict[str, Any] = {}
        self.ends_in_refusal = False
        # A button's words and action, for when a drop may have meant something else than it did.
        self.other_way: tuple[str, Callable[[], None]] | None = None
        # An explorer fills these in: a way to send a redraw as one message, and to open a tab.
        self.batch: Callable[[], AbstractContextManager[None]] = nullcontext
        self.open_tab: Callable[[str], None] = lambda _title: None
        self.has_keeper = False
        self._on_move = on_move
        self.is_dragging = False

    def update(self, **settings: Any) -> None:
        with self.lock:
            self.move_to(next_snapshot(self.snapshot, settings))

    def move_to(self, new: Snapshot) -> None:
        with self.lock:
            old = self.snapshot
            if new.settings != old.settings or new.model.source is not old.model.source:
                self.history.record(old)
                self.is_dragging = self.ends_in_refusal = False
            self._step_to(new)

    def amend(self, **fields: Any) -> None:
        """Change what the snapshot has beside its settings. That is no step to undo."""
        with self.lock:
            self._show(self.snapshot.amended(**fields))

    def refuse(self, refusal: Any = None, **fields: Any) -> None:
        """Show a refusal, which the next Undo will clear in place of taking back a step."""
        with self.lock:
            self.refusal, self.ends_in_refusal = refusal, True
            self.amend(**fields)

    @property
    def can_undo_refusal(self) -> bool:
        return self.ends_in_refusal and bool(self.refusal or self.drafts or self.snapshot.refused)

    @property
    def changed_from(self) -> Before | None:
        """None if that edit left the card's portfolio as it was."""
        if self.before is None or (now := self.snapshot.shown) is None:
            return None
        old, figures = self.before.portfolio, ("expected_return", "risk", "cross_efficiency")
        is_same = all(isclose(getattr(old, n) or 0, getattr(now, n) or 0) for n in figures)
        return None if is_same else self.before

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
            if new.asked == old.asked:
                return
            if not self.is_dragging:
                self.history.record(old)
                self.is_dragging, self.ends_in_refusal = True, False
                self.before, self.refusal = Before.of(old), None
            # A slider that changed its range, or its place, would slip from under the pointer.
            if old.rate_range != new.rate_range or old.data_change:
                new = new.amended(held_range=old.rate_range, data_change=old.data_change)
            self._show(new)

    def end_drag(self) -> None:
        with self.lock:
            if self.is_dragging or self.snapshot.held_range is not None:
                self.is_dragging = False
                self.amend(held_range=None)

    def undo(self) -> None:
        if self.can_undo_refusal:
            self._travel(lambda present: present.amended(refused={}))
        else:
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
            self.is_dragging = self.ends_in_refusal = False
            self.drafts.clear()
            self._step_to(step(self.snapshot))

    def _step_to(self, new: Snapshot) -> None:
        old, self.refusal = self.snapshot, None
        if _card_inputs(old) != _card_inputs(new):
            is_alike = old.model.periods_per_year == new.model.periods_per_year and (
                old.model.all_assets.isin(new.model.all_assets).any()
            )
            self.before = Before.of(old) if is_alike else None
        self._show(new)

    def _show(self, new: Snapshot) -> None:
        old, self.snapshot = self.snapshot, new
        if new.model.source is not old.model.source:
            self.drafts.clear()
            self.other_way = None
        # Panels first, so that a user's observer that fails cannot leave them behind.
        self.redraw()
        self._on_move(old, new)

    def _tell(self, listeners: list[Listener]) -> None:
        with self.lock, self.batch():
            for listener in list(listeners):
                listener()


def _card_inputs(snapshot: Snapshot) -> tuple[Any, ...]:
    names = (*named(Scope.INTERVAL, Scope.COMPARISON), "short_sales", "invest_in", "max_assets")
    return snapshot.model, *(getattr(snapshot.settings, name) for name in names)
