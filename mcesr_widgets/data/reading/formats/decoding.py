"""Bytes into text."""

import codecs
import re

from mcesr_widgets._errors import DataError
from mcesr_widgets._messages import Message, Option

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OTHER_FORMATS = {
    b"%PDF": "a PDF",
    b"PAR1": "a Parquet file",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
}
_CONTROL_CHARACTERS = re.compile("[\x00-\x08\x0e-\x19]")


def decode(content: bytes, encoding: str | None, notes: list[str]) -> str:
    """By the byte-order mark or the option; else UTF-8; else Windows-1252, with a note."""
    for start, kind in _OTHER_FORMATS.items():
        if content.startswith(start):
            raise DataError(f"This is {kind}, not a table. Save the table as CSV or xlsx.")
    known = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    known = known or encoding or _unmarked_utf16(content[:2000])
    try:
        text = content.decode(known or "utf-8")
    except UnicodeError as error:
        if known:
            raise DataError(
                f"The text is not valid {known} ({error}). Set ",
                Option("encoding"),
                ", or save it as UTF-8.",
            ) from None
        text = content.decode("cp1252", errors="replace")
        notes.append(
            Message(
                "The text is not UTF-8, and was read as Windows-1252. If names look wrong, set ",
                Option("encoding"),
                ".",
            )
        )
    text = text.rstrip("\x00\x1a")
    if "\x00" in text or _CONTROL_CHARACTERS.search(text, 0, 2000):
        raise DataError("This is not a text table or a workbook. Save the table as CSV or xlsx.")
    return text


def _unmarked_utf16(start: bytes) -> str | None:
    """Digits in UTF-16 have a zero in every other byte."""
    for name, zeros, others in (
        ("utf-16-le", start[1::2], start[::2]),
        ("utf-16-be", start[::2], start[1::2]),
    ):
        if zeros.count(0) > len(zeros) / 2 and others.count(0) < len(others) / 10:
            return name
    return None
