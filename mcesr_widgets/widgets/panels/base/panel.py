"""What all panels share: drawing only while visible, and putting every failure on the page."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from functools import partial
from typing import Any

import ipywidgets as ipw

from mcesr_widgets._checks import flag
from mcesr_widgets._errors import DataError
from mcesr_widgets.report.charts.marks import Picture
from mcesr_widgets.widgets.edits import entries, uploads
from mcesr_widgets.widgets.panels.base import refusals
from mcesr_widgets.widgets.panels.base.keeper import Keeper
from mcesr_widgets.widgets.panels.base.numbers import typed_setting
from mcesr_widgets.widgets.panels.base.refusals import Refused, problem_html
from mcesr_widgets.widgets.state.results.snapshot import Snapshot
from mcesr_widgets.widgets.state.settings.table import NAMES
from mcesr_widgets.widgets.state.store import Store
from mcesr_widgets.widgets.state.traits import ExplorerState, store_of
from mcesr_widgets.widgets.ui.live_text import Action, BatchesClasses, LiveText, batched
from mcesr_widgets.widgets.ui.parts import close_all, make
from mcesr_widgets.widgets.ui.stills import is_app, with_picture
from mcesr_widgets.widgets.ui.stylesheet import Stylesheet

NO_FRONTIER = "There is no frontier. The message at the top says why."


def stylesheet_for(store: Store) -> Stylesheet:
    return Stylesheet(lambda carrier: setattr(store, "batch", partial(batched, carrier)))


class Panel(BatchesClasses, ipw.VBox):
    """Draws an explorer's state. Subclasses give `_build` and `_draw`."""

    children: tuple[ipw.Widget, ...]
    _follows_pointer = False
    _classes: tuple[str, ...] = ()

    def __init__(self, state: ExplorerState | Store, **traits: Any) -> None:
        """Make the panel, and let it follow a state.

        Parameters
        ----------
        state : ExplorerState or FrontierExplorer
            What the panel draws and changes.
        **traits
            Those of any widget, such as ``layout``.
        """
        if not isinstance(state, ExplorerState | Store):
            raise DataError(f"A panel draws an ExplorerState or a FrontierExplorer, not {state!r}.")
        self._store = state if isinstance(state, Store) else store_of(state)
        self._is_visible = True
        self._is_drawing = False
        self._alert: LiveText | None = None
        self._texts: list[LiveText] = []
        self._notes: list[LiveText] = []
        self._undo_refusal: Callable[[], None] | None = None
        self._seen: dict[str, tuple[Any, ...]] = {}
        # Only the explorer hands over its store.
        self._is_in_explorer = isinstance(state, Store)
        parts = self._build()
        if not self._is_in_explorer:
            parts.append(stylesheet_for(self._store))
            if not self._store.has_keeper:
                parts.append(Keeper(self._store))
        super().__init__(parts, _dom_classes=["mcesr", *self._classes], **traits)
        self._redraw()
        self._store.listeners.append(self._redraw)
        if self._follows_pointer:
            self._store.pointer_listeners.append(self._pointer_moved)

    def close(self) -> None:
        """Remove the panel from the page, and free its widgets."""
        if getattr(self, "comm", None) is not None:
            self._is_visible = False
            self._store.listeners.remove(self._redraw)
            if self._follows_pointer:
                self._store.pointer_listeners.remove(self._pointer_moved)
            close_all([*self.children, self.layout])
        super().close()

    def set_visible(self, is_visible: bool) -> None:
        """A hidden panel is not drawn, and is blanked so that its old numbers cannot flash up.

        Parameters
        ----------
        is_visible : bool
            False while the panel's tab is closed.
        """
        if is_visible != self._is_visible:
            self._is_visible = is_visible
            self._redraw()
            (self.remove_class if is_visible else self.add_class)("mcesr-stale")

    def __repr__(self) -> str:
        return f"{type(self).__name__}()"

    def _repr_mimebundle_(self, **keywords: Any) -> Any:
        bundle, picture = super()._repr_mimebundle_(**keywords), self._picture()
        return bundle if isinstance(picture, str) or is_app() else with_picture(bundle, picture)

    def _picture(self) -> Picture | str:
        """Its main chart, if it has one."""
        return ""

    def _pointer_moved(self) -> None:
        self._redraw()

    def _build(self) -> list[ipw.Widget]:
        raise NotImplementedError

    def _draw(self, snapshot: Snapshot) -> None:
        raise NotImplementedError

    def _changed(self, part: str, *inputs: Any) -> bool:
        """Whether what a part of the picture depends on differs from when this was last asked."""
        before, self._seen[part] = self._seen.get(part), inputs
        return before != inputs

    def _redraw(self, _change: Any = None) -> None:
        with self._store.lock, self._store.batch():
            if self._is_visible:
                self._draw_or_explain()

    def _draw_or_explain(self) -> None:
        was_drawing, self._is_drawing = self._is_drawing, True
        refused = self._store.refusal
        refused = refused if refused and refused.panel is self else None
        try:
            # Or the page would be sent the value in force, and then the refused one again.
            with refused.control.hold_sync() if refused else nullcontext():
                self._draw(self._store.snapshot)
                self._show(None)
                self._draw_refusals(refused)
        except Exception as error:
            self._seen.clear()
            self._show(error)
            self.add_class("mcesr-failed")
        else:
            self.remove_class("mcesr-failed")
        finally:
            self._is_drawing = was_drawing

    def _draw_refusals(self, refused: Refused | None) -> None:
        if self._undo_refusal:
            self._undo_refusal()
            self._undo_refusal = None
        for text in self._texts:
            own = [refused.for_page()] if refused and refused.control is text else []
            text.refusals = [*refusals.lasting(self._store.snapshot, text), *own]
        if refused is None or isinstance(control := refused.control, LiveText):
            return
        if isinstance(control, ipw.Text | ipw.IntText):
            control.value = refused.message["value"]
            control.add_class("mcesr-refused")
        line = next((box for box in refusals.boxes_in(self) if control in box.children), self)
        if line.children[-1] not in self._notes:
            self._notes.append(self._live(refusals.BESIDE))
            line.children = (*line.children, self._notes[-1])
        note = line.children[-1]
        note.value = refused.html

        def undo() -> None:
            note.value = ""
            if isinstance(control, ipw.DOMWidget):
                control.remove_class("mcesr-refused")

        self._undo_refusal = undo

    @contextmanager
    def _guarded(self, control: ipw.Widget, message: dict[str, Any]) -> Iterator[None]:
        """Voilà swallows an exception in a callback, so show it beside the control."""
        try:
            yield
        except Exception as error:
            if isinstance(control, LiveText) and control not in self._texts:
                self._adopt(control)
            # Its traceback would keep whatever was being read alive.
            self._store.refuse(Refused(self, control, message, error.with_traceback(None)))

    def _on_edit(
        self, control: ipw.Widget, act: Callable[[Any], None], trait: str = "value"
    ) -> None:
        """Call `act` with the new value when the user, not the drawing, changes a control."""

        def handle(change: Any) -> None:
            with self._store.lock, self._guarded(control, {"value": change["new"]}):
                if not self._is_drawing:
                    act(change["new"])

        control.observe(handle, trait)

    def _live(self, *classes: str, **actions: Action) -> LiveText:
        return self._adopt(LiveText(*classes, guard=self._guarded, **actions))

    def _adopt(self, text: LiveText) -> LiveText:
        """Let it show refusals, and answer their buttons."""
        own = {
            "remedy": self._remedy,
            "dismiss_refusal": lambda _message: self._store.refuse(None),
            "discard_refusal": self._discard,
        }
        text.actions = own | text.actions
        self._texts.append(text)
        return text

    def _discard(self, message: dict[str, Any]) -> None:
        refused = self._store.snapshot.refused.items()
        self._store.amend(
            refused={k: each for k, each in refused if refusals.box_key(*k) != message["value"]}
        )

    def _remedy(self, message: dict[str, Any]) -> None:
        option, _, text = message["value"].partition("=")
        # What run_study calls its windows, the explorer calls its study's.
        option = "study_windows" if option == "windows" else option
        value = {"True": True, "1": 1, "1.6": 1.6}.get(text, text)
        if option in NAMES:
            self._store.update(**{option: value})
        else:
            uploads.correct(self._store, option, value)

    def _enter(self, message: dict[str, Any], **more: Any) -> None:
        """A number typed into an `entry`, whose key is its setting. An empty box is the default."""
        name, text = message["key"], message["value"]
        is_kept = name in entries.ORDER_BOXES
        with entries.kept_if_refused(self._store, name, text) if is_kept else nullcontext():
            self._store.update(**{name: typed_setting(name, text, self._store.snapshot)}, **more)

    def _sets(self, control: ipw.Widget, setting: str) -> ipw.Widget:
        """Let a control write one setting as it is."""
        self._on_edit(control, lambda value: self._store.update(**{setting: value}))
        return control

    def _tick_boxes(self, labels: dict[str, str], setting: str) -> dict[str, ipw.Checkbox]:
        """A box for each name that a list setting can hold."""
        boxes = {
            name: make(ipw.Checkbox, description=label, indent=False)
            for name, label in labels.items()
        }
        for box in boxes.values():
            self._on_edit(
                box, lambda _: self._store.update(**{setting: [n for n in boxes if boxes[n].value]})
            )
        return boxes

    def _button(self, label: str, act: Callable[[], None], *classes: str) -> ipw.Button:
        def handle(_button: ipw.Button) -> None:
            with self._guarded(made, {}):
                act()

        made = make(ipw.Button, *classes, description=label)
        made.on_click(handle)
        return made

    def _show(self, error: Exception | None) -> None:
        if error is None:
            if self._alert is not None:
                self._alert.value = ""
            return
        if self._alert is None:
            self._alert = self._live("mcesr-alert-holder")
            self.children = (*self.children, self._alert)
        self._alert.value = problem_html(error)


class LessonPanel(Panel):
    """A panel that can also show the step before the paper: one known rate."""

    def __init__(
        self, state: ExplorerState | Store, *, one_rate: bool = False, **traits: Any
    ) -> None:
        """Make the panel, and let it follow a state.

        Parameters
        ----------
        state : ExplorerState or FrontierExplorer
            What the panel draws and changes.
        one_rate : bool
            Show r_max alone, as the risk-free rate, with its tangent portfolio and no other.
        **traits
            Those of any widget, such as ``layout``.
        """
        self._one_rate = flag("one_rate", one_rate)
        super().__init__(state, **traits)
