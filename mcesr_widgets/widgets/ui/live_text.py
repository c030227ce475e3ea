"""HTML that is patched in place, and whose buttons and boxes report to Python."""

import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from functools import cache
from importlib.resources import files
from typing import Any

import anywidget
import ipywidgets as ipw
from traitlets import Instance, List, Unicode

# It is given the widget that was used and the page's message, and shows whatever goes wrong.
Guard = Callable[[Any, dict[str, Any]], AbstractContextManager[None]]
# An action may answer with a file's name and content, or with text for the clipboard.
Reply = tuple[str, bytes] | str | None
Action = Callable[[dict[str, Any]], Reply]

_batch = threading.local()


@cache
def static(*names: str) -> str:
    folder = files("mcesr_widgets.widgets.ui") / "static"
    return "".join((folder / name).read_text(encoding="utf-8") for name in names)


def script(*names: str) -> str:
    """A widget's module: the parts that all share, and then its own."""
    return static("listening.js", "patch.js", "save.js", "text.js", *names)


@contextmanager
def batched(carrier: ipw.Widget) -> Iterator[None]:
    """Send the changes of all Batchable widgets as one message, since each message costs time."""
    if carrier.comm is None or getattr(_batch, "updates", None) is not None:
        yield
        return
    _batch.updates = []
    try:
        yield
    finally:
        updates, _batch.updates = _batch.updates, None
        buffers: list[memoryview] = []
        if states := [(w.model_id, _less_arrays(s, buffers)) for w, s in updates if w.comm]:
            carrier.send({"states": states}, buffers)


def _less_arrays(state: dict[str, Any], buffers: list[memoryview]) -> dict[str, Any]:
    """Moves each array's bytes to `buffers`, and leaves their place in that list."""
    for value in state.values():
        if isinstance(value, dict) and isinstance(value.get("value"), memoryview):
            buffers.append(value.pop("value"))
            value["buffer"] = len(buffers) - 1
    return state


class Batchable(ipw.Widget):
    """Its changes travel with a redraw; only those of the traits in `_batched`, if that is given."""

    _batched: frozenset[str] | None = None

    def send_state(self, key: Any = None) -> None:
        if key is None or getattr(_batch, "updates", None) is None:
            super().send_state(key)
            return
        keys = {key} if isinstance(key, str) else set(key)
        later = keys if self._batched is None else keys & self._batched
        if later:
            _batch.updates.append((self, self.get_state(later)))
        if keys - later:
            super().send_state(keys - later)


class BatchesClasses(Batchable):
    """A class may reveal a widget, which must not happen before its new content has come."""

    _batched = frozenset({"_dom_classes"})


class Unstyled(ipw.Widget):
    """Its looks are in static/. A layout and a style would be two more widgets, each with its message."""

    layout = Instance(ipw.Layout, allow_none=True).tag(sync=True, **ipw.widget_serialization)
    style = Instance(ipw.Style, allow_none=True).tag(sync=True, **ipw.widget_serialization)


class TextBox(Batchable, Unstyled, ipw.Text):
    """A box for typing, whose value can travel with a redraw."""


class LiveText(Batchable, Unstyled, anywidget.AnyWidget):
    """An element with `data-action="name"` calls the action of that name when it is used."""

    _esm = script("live_text.js")

    value = Unicode().tag(sync=True)
    # Each has the `key` of a box, the `text` that it is to keep, and `html` to show beside it.
    refusals: Any = List().tag(sync=True)

    def __init__(
        self, *classes: str, guard: Guard = lambda *_: nullcontext(), **actions: Action
    ) -> None:
        super().__init__(_dom_classes=classes)
        self.actions, self._guard = actions, guard
        self.on_msg(self._acted)

    def _acted(self, _widget: Any, message: dict[str, Any], buffers: list[memoryview]) -> None:
        reply: Reply = None
        with self._guard(self, message):
            reply = self.actions[message["action"]]({**message, "buffers": buffers})
        # The page waits for an answer, whatever came of the action.
        answer = {"request": message.get("request")}
        if isinstance(reply, tuple):
            self.send({**answer, "name": reply[0]}, [reply[1]])
        elif reply is not None or answer["request"] is not None:
            self.send({**answer, "text": reply})
