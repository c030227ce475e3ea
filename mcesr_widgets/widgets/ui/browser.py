"""The few things that need code in the page. The scripts are in static/."""

import io
from collections.abc import Callable
from contextlib import AbstractContextManager
from importlib.resources import files
from typing import Any

import anywidget
from traitlets import Int, List, Unicode

from mcesr_widgets._errors import DataError
from mcesr_widgets.data.reading.formats.sources import Source, uploaded
from mcesr_widgets.data.size import MAX_BYTES, require_size

Guard = Callable[[], AbstractContextManager[None]]


def _static(name: str) -> str:
    return (files("mcesr_widgets.widgets.ui") / "static" / name).read_text(encoding="utf-8")


class Stylesheet(anywidget.AnyWidget):
    """Brings in the CSS, names the slider's handles, and keeps text quick to follow the slider."""

    _esm = _static("patching.js") + _static("stylesheet.js")
    _css = _static("explorer.css")


class ChartHeader(anywidget.AnyWidget):
    """A chart's title and downloads. It also reports the chart's size, pointer and arrow keys."""

    _esm = _static("chart_export.js") + _static("chart_header.js")

    title = Unicode().tag(sync=True)
    size = List([650, 360]).tag(sync=True)


class Downloads(anywidget.AnyWidget):
    """Buttons that each ask Python for a file, or for text to put on the clipboard."""

    _esm = _static("downloads.js")

    labels = List(Unicode()).tag(sync=True)

    def __init__(
        self, makers: dict[str, Callable[[], tuple[str, bytes] | str]], guard: Guard
    ) -> None:
        super().__init__(labels=list(makers))
        self._makers, self._guard = makers, guard
        self.on_msg(self._asked)

    def _asked(self, _widget: Any, message: dict[str, Any], _buffers: Any) -> None:
        with self._guard():
            made = self._makers[message["label"]]()
            if isinstance(made, str):
                self.send({"view": message["view"], "text": made})
            else:
                self.send({"view": message["view"], "name": made[0]}, [made[1]])


class FilePicker(anywidget.AnyWidget):
    """Files and pasted text, sent in pieces.

    ipywidgets' FileUpload sends one message, and a server silently drops any over 10 MiB.
    """

    _esm = _static("file_picker.js")

    max_bytes = Int(MAX_BYTES).tag(sync=True)

    def __init__(self, on_files: Callable[[list[Source]], None], guard: Guard) -> None:
        super().__init__()
        self._on_files, self._guard = on_files, guard
        self._pieces: list[bytes] = []
        self.on_msg(self._received)

    def _received(self, _widget: Any, message: dict[str, Any], buffers: list[memoryview]) -> None:
        with self._guard():
            if message["kind"] == "start":
                self._pieces = []
                require_size(message["size"], "The upload")
            elif message["kind"] == "piece":
                require_size(sum(map(len, self._pieces)) + buffers[0].nbytes, "The upload")
                self._pieces.append(bytes(buffers[0]))
            else:
                content, self._pieces = b"".join(self._pieces), []
                self._on_files(_split(content, message["files"]))
        self.send({"kind": "next"})


def _split(content: bytes, files: list[dict[str, Any]]) -> list[Source]:
    if len(content) != sum(file["size"] for file in files):
        raise DataError("Part of the upload was lost on the way. Choose the files again.")
    stream = io.BytesIO(content)
    return [
        uploaded(file["name"], stream.read(file["size"]))
        if file["name"]
        else Source("Pasted text", stream.read(file["size"]).decode() + "\n")
        for file in files
    ]
