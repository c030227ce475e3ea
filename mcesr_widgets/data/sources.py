"""Whatever was handed to `load`, as named bytes or frames; and archives unpacked within the limit."""

import gzip
import io
import os
import zipfile
import zlib
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Any

import pandas as pd

from mcesr_widgets._errors import DataError
from mcesr_widgets.data.options import MAX_BYTES, require_size

_TABLE_ENDINGS = (".csv", ".tsv", ".txt", ".dat", ".prn", ".xlsx", ".xlsm", ".xls", ".ods", "")
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
UNNAMED = ("Pasted text", "The DataFrame", "The Series", "The data", "The file", "<stdin>")
ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError)


@dataclass(frozen=True, eq=False)
class Source:
    """A file's bytes, pasted text or a frame. `path` is where a script would find the file."""

    name: str
    content: bytes | str | pd.DataFrame
    path: str | None = None

    @property
    def stem(self) -> str:
        return PurePosixPath(self.name.removesuffix(".gz")).stem


def as_sources(given: Any) -> list[Source]:
    sources = []
    size = 0
    for each in given if isinstance(given, list | tuple) else [given]:
        sources.append(source := _source(each))
        size += 0 if isinstance(source.content, pd.DataFrame) else len(source.content)
        require_size(size, f"'{source.name}'" if len(sources) == 1 else "The data, all together,")
    if not sources:
        raise DataError("The list of files is empty. Give at least one.")
    return sources


def _source(given: Any) -> Source:
    if isinstance(given, Source):
        return given
    if isinstance(given, pd.Series):
        return Source("The Series", given.to_frame("Series" if given.name is None else given.name))
    if isinstance(given, pd.DataFrame):
        return Source("The DataFrame", given.copy())
    if isinstance(given, str) and ("\n" in given or "\r" in given):
        return Source("Pasted text", given)
    if isinstance(given, bytes | bytearray):
        return Source("The data", bytes(given))
    if isinstance(given, str | os.PathLike):
        return _file(Path(given))
    if hasattr(given, "read"):
        name = getattr(given, "name", None)
        try:
            content = given.read(MAX_BYTES + 1)
        except (ValueError, OSError) as error:
            raise DataError(
                f"The open file cannot be read ({error}). Give its path instead."
            ) from None
        return Source(Path(name).name if isinstance(name, str) else "The file", content)
    raise DataError(
        f"A {type(given).__name__} cannot be read. Give a path, a list of paths, an open file, "
        "the text of a table, or a DataFrame."
    )


def _file(path: Path) -> Source:
    if str(path).lower().startswith(("http:", "https:")):
        raise DataError(f"'{path}' is a web address. Download the file, and give its path.")
    try:
        path = path.expanduser()
        require_size(path.stat().st_size, f"'{path.name}'")
        with path.open("rb") as file:
            return Source(path.name, file.read(MAX_BYTES + 1), str(path.absolute()))
    except OSError as error:
        raise DataError(f"'{path}' cannot be opened: {error.strerror}. Check the path.") from None


def is_workbook(content: bytes) -> bool:
    if not content.startswith(b"PK\x03\x04"):
        return content.startswith(_OLD_EXCEL)
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return bool(_WORKBOOK_PARTS & set(archive.namelist()))


def unpacked_size(content: Any) -> int:
    """What a zip or workbook says it holds; Python's reader yields no more than that."""
    if not isinstance(content, bytes) or not content.startswith(b"PK\x03\x04"):
        return 0 if isinstance(content, pd.DataFrame) else len(content)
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
            Source(path.name, archive.read(member))
            for member in archive.infolist()
            if not member.is_dir()
            and (path := PurePosixPath(member.filename)).suffix.lower() in _TABLE_ENDINGS
            and not path.name.startswith(".")
        ]
