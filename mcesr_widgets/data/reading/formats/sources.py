"""Named bytes, text or frames: all that the reader ever sees. Archives are unpacked in memory."""

import gzip
import io
import re
import zipfile
import zlib
from dataclasses import dataclass, field
from pathlib import PurePosixPath
from typing import Any

import pandas as pd

from mcesr_widgets.data.dataset import Dataset
from mcesr_widgets.data.size import MAX_BYTES, require_assets, require_size

_TABLE_ENDINGS = (".csv", ".tsv", ".txt", ".dat", ".prn", ".xlsx", ".xlsm", ".xls", ".ods", "")
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
UNNAMED = ("Pasted text", "The DataFrame", "The Series", "The data", "The file", "<stdin>")
ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError)


@dataclass(frozen=True, eq=False)
class Source:
    """A file's bytes, pasted text or a frame. `path` is where Python found the file, if it did."""

    name: str
    content: bytes | str | pd.DataFrame | Dataset
    path: str | None = None
    is_upload: bool = False
    # Options for this file alone, which the Data tab sets.
    own_options: dict[str, Any] = field(default_factory=dict)

    @property
    def stem(self) -> str:
        return PurePosixPath(self.name.removesuffix(".gz")).stem


def uploaded(name: str, content: bytes) -> Source:
    """A file from a page. Its name is a label, and never says where anything is."""
    return Source(_label(name) or "The file", content, is_upload=True)


def _label(name: str) -> str:
    """The last part of a name, as one short line of text."""
    last = re.split(r"[/\\]", name)[-1]
    return "".join(each if each.isprintable() else " " for each in last[-255:]).strip()


def is_workbook(content: bytes) -> bool:
    if not content.startswith(b"PK\x03\x04"):
        return content.startswith(_OLD_EXCEL)
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return bool(_WORKBOOK_PARTS & set(archive.namelist()))


def unpacked_size(content: Any) -> int:
    """What a zip or workbook says it holds; Python's reader yields no more than that."""
    if not isinstance(content, bytes) or not content.startswith(b"PK\x03\x04"):
        return len(content) if isinstance(content, bytes | str) else 0
    # Each entry of a zip's directory starts so; listing millions of them would take a gigabyte.
    require_assets(content.count(b"PK\x01\x02"), "files in the archive")
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return sum(member.file_size for member in archive.infolist())


def members(source: Source) -> list[Source]:
    """The files in a zip or gzip archive; any other source as it is."""
    content = source.content
    if not isinstance(content, bytes):
        return [source]
    if content.startswith(b"\x1f\x8b"):
        with gzip.GzipFile(fileobj=io.BytesIO(content)) as file:
            return [Source(source.name.removesuffix(".gz"), file.read(MAX_BYTES + 1))]
    require_size(unpacked_size(content), "Unpacked, it")
    if not content.startswith(b"PK\x03\x04") or is_workbook(content):
        return [source]
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return [
            Source(_label(path.name), archive.read(member))
            for member in archive.infolist()
            if not member.is_dir()
            and (path := PurePosixPath(member.filename.replace("\\", "/"))).suffix.lower()
            in _TABLE_ENDINGS
            and not path.name.startswith(".")
        ]
