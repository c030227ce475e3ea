"""Files and pasted text, sent in pieces.

ipywidgets' FileUpload sends one message, and a server silently drops any over 10 MiB.
"""

import io
from collections.abc import Callable
from typing import Any

from traitlets import Int

from mcesr_widgets._errors import DataError
from mcesr_widgets.data.reading.formats.sources import Source, uploaded
from mcesr_widgets.data.size import MAX_BYTES, require_size
from mcesr_widgets.widgets.ui.live_text import Action, Guard, LiveText, script

CHOOSER = (
    '<button type="button" data-choose="open">{label}</button>'
    '<input type="file" multiple hidden aria-label="Files to read">'
)
ADDER = '<button type="button" data-choose="add">Add files…</button>'
STATUS = '<i role="status"></i>'


def drop_area(noun: str, about: str, is_wide: bool = False) -> str:
    """For one file or one paste of something, such as "prices". A wide one takes drops all over its panel."""
    return (
        f'<div class="mcesr-drop"{" data-wide" * is_wide}>{CHOOSER.format(label=f"Open {noun}…")}'
        f"<details><summary>Paste</summary>"
        f'<textarea rows="4" spellcheck="false" wrap="off" aria-label="Pasted {noun}"></textarea>'
        f'<button type="button" data-paste>Read these {noun}</button></details>'
        f"<span>{about}</span>{STATUS}</div>"
    )


def only(files: list[Source]) -> Source:
    if len(files) > 1:
        raise DataError("Open one file. Put all the figures in one table.")
    return files[0]


class FilePicker(LiveText):
    """Its markup may hold a CHOOSER, an ADDER, a STATUS, a `.mcesr-drop` area, and a box with `data-paste`.

    `on_files` is also told the way: "open", "add", or "drop" for a drop or a paste.
    One without such an area takes the files that are dropped anywhere on the explorer.
    """

    _esm = script("file_picker.js")

    max_bytes = Int(MAX_BYTES).tag(sync=True)

    def __init__(
        self, on_files: Callable[[list[Source], str], None], guard: Guard, **actions: Action
    ) -> None:
        steps = {"start": self._start, "piece": self._add_piece, "end": self._end}
        super().__init__("mcesr-picker", guard=guard, **steps, **actions)
        self._on_files = on_files
        self._pieces: list[bytes] = []

    def _start(self, message: dict[str, Any]) -> None:
        self._pieces = []
        require_size(message["size"], "The upload")

    def _add_piece(self, message: dict[str, Any]) -> None:
        [piece] = message["buffers"]
        require_size(sum(map(len, self._pieces)) + piece.nbytes, "The upload")
        self._pieces.append(bytes(piece))

    def _end(self, message: dict[str, Any]) -> None:
        content, self._pieces = b"".join(self._pieces), []
        self._on_files(_split(content, message["files"]), message.get("way", "open"))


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
