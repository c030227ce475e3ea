"""What all panels share: drawing only while visible, and putting every failure on the page."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import ipywidgets as ipw

from mcesr_widgets._errors import DataError, InfeasibleError
from mcesr_widgets.widgets.browser import Stylesheet
from mcesr_widgets.widgets.markup import alert
from mcesr_widgets.widgets.parts import close_all, make
from mcesr_widgets.widgets.snapshot import Snapshot
from mcesr_widgets.widgets.state import ExplorerState

_log = logging.getLogger("mcesr_widgets")


class Panel(ipw.VBox):
    """Draws an explorer's state. Subclasses give `_build` and `_draw`."""

    children: tuple[ipw.Widget, ...]
    _watched: tuple[str, ...] = ("_current",)

    def __init__(self, state: ExplorerState, *, _is_part: bool = False) -> None:
        if not isinstance(state, ExplorerState):
            raise DataError(f"A panel draws an ExplorerState or a FrontierExplorer, not {state!r}.")
        self._state = state
        self._is_visible = True
        self._is_drawing = False
        self._alert: ipw.HTML | None = None
        self._seen: dict[str, tuple[Any, ...]] = {}
        parts = self._build()
        super().__init__(parts if _is_part else [*parts, Stylesheet()], _dom_classes=["mcesr"])
        self._redraw()
        state.observe(self._redraw, self._watched)

    def close(self) -> None:
        if getattr(self, "comm", None) is not None:
            self._is_visible = False
            self._state.unobserve(self._redraw, self._watched)
            close_all([*self.children, self.layout])
        super().close()

    def _build(self) -> list[ipw.Widget]:
        raise NotImplementedError

    def _draw(self, snapshot: Snapshot) -> None:
        raise NotImplementedError

    def _set_visible(self, is_visible: bool) -> None:
        """A hidden panel is not drawn, and is blanked so that its old numbers cannot flash up."""
        self._is_visible = is_visible
        if is_visible:
            self._redraw()
        (self.remove_class if is_visible else self.add_class)("mcesr-stale")

    def _changed(self, part: str, *inputs: Any) -> bool:
        """Whether what a part of the picture depends on differs from when this was last asked."""
        before, self._seen[part] = self._seen.get(part), inputs
        return before != inputs

    def _redraw(self, _change: Any = None) -> None:
        with self._state._lock:
            if self._is_visible:
                self._draw_or_explain()

    def _draw_or_explain(self) -> None:
        was_drawing, self._is_drawing = self._is_drawing, True
        try:
            self._draw(self._state._snapshot)
        except Exception as error:
            self._seen.clear()
            self._show(error)
            self.add_class("mcesr-failed")
        else:
            self._show(None)
            self.remove_class("mcesr-failed")
        finally:
            self._is_drawing = was_drawing

    @contextmanager
    def _guarded(self) -> Iterator[None]:
        """Voilà swallows an exception in a callback, so show it here and restore the controls."""
        try:
            yield
        except Exception as error:
            self._redraw()
            self._show(error)

    def _on_edit(
        self, control: ipw.Widget, act: Callable[[Any], None], trait: str = "value"
    ) -> None:
        """Call `act` with the new value when the user, not the drawing, changes a control."""

        def handle(change: Any) -> None:
            with self._state._lock, self._guarded():
                if not self._is_drawing:
                    act(change["new"])

        control.observe(handle, trait)

    def _sets(self, control: ipw.Widget, setting: str) -> ipw.Widget:
        """Let a control write one setting as it is."""
        self._on_edit(control, lambda value: self._state.update(**{setting: value}))
        return control

    def _tick_boxes(self, labels: dict[str, str], setting: str) -> dict[str, ipw.Checkbox]:
        """A box for each name that a list setting can hold."""
        boxes = {
            name: make(ipw.Checkbox, description=label, indent=False)
            for name, label in labels.items()
        }
        for box in boxes.values():
            self._on_edit(
                box, lambda _: self._state.update(**{setting: [n for n in boxes if boxes[n].value]})
            )
        return boxes

    def _button(self, label: str, act: Callable[[], None], *classes: str) -> ipw.Button:
        def handle(_button: ipw.Button) -> None:
            with self._guarded():
                act()

        button = make(ipw.Button, *classes, description=label)
        button.on_click(handle)
        return button

    def _show(self, error: Exception | None) -> None:
        if error is None:
            if self._alert is not None:
                self._alert.value = ""
            return
        message = str(error)
        if not isinstance(error, DataError | InfeasibleError):
            _log.debug("A callback failed", exc_info=error)
            message = f"Something went wrong ({type(error).__name__}: {error}). Your data is kept."
        if self._alert is None:
            self._alert = make(ipw.HTML, "mcesr-alert-holder")
            self.children = (*self.children, self._alert)
        self._alert.value = alert(message)
