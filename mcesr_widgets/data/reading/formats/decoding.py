"""Bytes into text."""

import codecs
import re
from contextlib import suppress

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
_LEGACY_NAMES = {
    "cp1252": "Windows-1252",
    "cp932": "Shift-JIS (Japanese)",
    "gb18030": "GBK (Chinese)",
    "cp950": "Big5 (Chinese)",
    "cp949": "EUC-KR (Korean)",
    "cp1251": "Windows-1251 (Cyrillic)",
}
# Words for a date and a price. A short header is too little for statistics, but usually has one.
_TELLING_WORDS = re.compile(
    "日付|終値|始値|年月|基準|株価|日期|收盘|时间|净值|收盤|時間|淨值|날짜|일자|종가|기준|\\d年|\\d년|[Дд]ата|[Цц]ена"
)
_CONTROL_CHARACTERS = re.compile("[\x00-\x08\x0e-\x19]")


def decode(content: bytes, encoding: str | None, notes: list[str]) -> str:
    """By the byte-order mark or the option; else UTF-8; else a legacy encoding, with a note."""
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
        guess = _legacy_encoding(content)
        text = content.decode(guess, errors="replace")
        notes.append(
            Message(
                f"The text is not UTF-8, and was read as {_LEGACY_NAMES[guess]}. If names look wrong, set ",
                Option("encoding"),
                ".",
            )
        )
    text = text.rstrip("\x00\x1a")
    if "\x00" in text or _CONTROL_CHARACTERS.search(text, 0, 2000):
        raise DataError("This is not a text table or a workbook. Save the table as CSV or xlsx.")
    return text


def _legacy_encoding(content: bytes) -> str:
    sample = b"\n".join(
        [line for line in content[:100_000].split(b"\n")[:-1] if not line.isascii()][:50]
    )
    # Western text has single accented letters among plain ones; the others have whole words.
    high = re.findall(rb"[\x80-\xff]", sample)
    fitting = []
    for name in list(_LEGACY_NAMES)[1:]:
        with suppress(UnicodeError):
            if _TELLING_WORDS.search(sample.decode(name)):
                return name
            fitting.append(name)
    if not fitting or len(re.findall(rb"[\x80-\xff](?=.?[\x80-\xff])", sample)) < 0.55 * len(high):
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=fitting).best()
    return best.encoding if best and best.encoding in fitting else "cp1252"


def _unmarked_utf16(start: bytes) -> str | None:
    """Digits in UTF-16 have a zero in every other byte."""
    for name, zeros, others in (
        ("utf-16-le", start[1::2], start[::2]),
        ("utf-16-be", start[::2], start[1::2]),
    ):
        if zeros.count(0) > len(zeros) / 2 and others.count(0) < len(others) / 10:
            return name
    return None
