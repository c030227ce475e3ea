"""HTML that is patched in place, and whose buttons and boxes report to Python."""

import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from functools import cache
from importlib.resources import files
from typing import Any

import anywidget
import ipywidgets as ipw
from traitlets import Unicode

Guard = Callable[[], AbstractContextManager[None]]
# An action may answer with a file's name and content, or with text for the clipboard.
Reply = tuple[str, bytes] | str | None
Action = Callable[[dict[str, Any]], Reply]

_batch = threading.local()


@cache
def static(*names: str) -> str:
    folder = files("mcesr_widgets.widgets.ui") / "static"
    return "".join((folder / name).read_text(encoding="utf-8") for name in names)


@contextmanager
def batched(carrier: ipw.Widget) -> Iterator[None]:
    """Send the new values of all Batchable widgets as one message, since each message costs time."""
    if carrier.comm is None or getattr(_batch, "widgets", None) is not None:
        yield
        return
    _batch.widgets = set()
    try:
        yield
    finally:
        widgets, _batch.widgets = _batch.widgets, None
        if values := {each.model_id: each.value for each in widgets if each.comm is not None}:
            carrier.send({"values": values})


class Batchable(ipw.Widget):
    def send_state(self, key: Any = None) -> None:
        if key == "value" and getattr(_batch, "widgets", None) is not None:
            _batch.widgets.add(self)
        else:
            super().send_state(key)


class TextBox(Batchable, ipw.Text):
    """A box for typing, whose value can travel with a redraw."""


class LiveText(Batchable, anywidget.AnyWidget):
    """An element with `data-action="name"` calls the action of that name when it is used."""

    _esm = (
        static("listening.js", "patch.js", "save.js", "text.js")
        + "export default { initialize: keepListening, render: renderText };"
    )

    value = Unicode().tag(sync=True)

    def __init__(self, *classes: str, guard: Guard = nullcontext, **actions: Action) -> None:
        super().__init__(_dom_classes=classes)
        self.actions, self._guard = actions, guard
        self.on_msg(self._acted)

    def _acted(self, _widget: Any, message: dict[str, Any], buffers: list[memoryview]) -> None:
        reply: Reply = None
        with self._guard():
            reply = self.actions[message["action"]]({**message, "buffers": buffers})
        # The page waits for an answer, whatever came of the action.
        answer = {"request": message.get("request")}
        if isinstance(reply, tuple):
            self.send({**answer, "name": reply[0]}, [reply[1]])
        elif reply is not None or answer["request"] is not None:
            self.send({**answer, "text": reply})
