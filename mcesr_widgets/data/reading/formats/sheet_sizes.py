"""The rectangles that a zipped workbook's sheets would fill, measured without building them."""

import io
import re
import zipfile
from collections.abc import Iterator

_EXCEL_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]{1,3})(\d{1,7})"[^>]*(?<!/)>')
_OPEN_DOCUMENT_TAG = re.compile(rb"<table:(?:covered-)?table(-row|-cell)?([\s/>][^<]*)")
_REPEATS = re.compile(rb"""-repeated\s*=\s*["'](\d{1,18})""")


def sheet_sizes(content: bytes) -> Iterator[tuple[int, int]]:
    """The rows and columns up to the last filled cell of each sheet of an xlsx or ods file."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        for name in archive.namelist():
            if name == "content.xml":
                yield from _open_document_sizes(archive.read(name))
            elif name.startswith("xl/") and name.endswith(".xml"):
                yield _excel_size(archive.read(name))


def _excel_size(xml: bytes) -> tuple[int, int]:
    rows, letters = 0, b""
    for cell in _EXCEL_CELL.finditer(xml):
        rows = max(rows, int(cell[2]))
        if (len(cell[1]), cell[1]) > (len(letters), letters):
            letters = cell[1]
    return rows, sum((code - 64) * 26**i for i, code in enumerate(reversed(letters)))


def _open_document_sizes(xml: bytes) -> Iterator[tuple[int, int]]:
    """A row or a cell may stand for many. Sheets usually end in a million empty rows, which are free."""
    row = column = rows = columns = 0
    for tag in _OPEN_DOCUMENT_TAG.finditer(xml):
        kind, attributes = tag.groups()
        count = int(repeats[1]) if (repeats := _REPEATS.search(attributes)) else 1
        if kind == b"-row":
            row, column = row + count, 0
        elif kind == b"-cell":
            column += count
            if b"office:" in attributes or b"formula" in attributes:
                rows, columns = row, max(columns, column)
        else:
            yield rows, columns
            row = column = rows = columns = 0
    yield rows, columns
