"""Numbers that people type into boxes."""

import math
import re
from contextlib import suppress
from typing import Any

import pandas as pd

from mcesr_widgets._errors import DataError
from mcesr_widgets._text import name_list

_NAME_AND_NUMBER = re.compile(
    r"(.+?)(?:[;:=\s]|,\s|,(?<!\d,))\s*([-+−]?\d*[.,]?\d+(?:e[-+]?\d+)?)\s*%?"
)


def typed_number(text: str, what: str) -> float:
    with suppress(ValueError):
        if math.isfinite(value := float(text.replace(",", ".").replace("−", "-").strip(" %"))):
            return value
    raise DataError(f"{what} is '{text}'. Type a number, such as 2.5.")


def typed_share(text: str, what: str) -> float | None:
    """A percentage as a fraction; None for an empty box."""
    return typed_number(text, what) / 100 if text.strip() else None


def typed_count(text: str, what: str) -> int:
    if not text.strip().isdecimal():
        raise DataError(f"{what} is '{text}'. Type a whole number.")
    return int(text)


def typed_counts(text: str, what: str) -> list[int]:
    words = re.findall(r"[^\s,;]+", text)
    if not all(word.isdecimal() for word in words):
        raise DataError(
            f"{what} is '{text}'. Type whole numbers with commas between, such as 12, 24."
        )
    return [int(word) for word in words]


def typed_by_asset(text: str, assets: pd.Index) -> dict[Any, float]:
    """Lines of a name and a number, as typed or as pasted from a spreadsheet."""
    known = {str(asset).casefold(): asset for asset in assets} | {
        str(asset): asset for asset in assets
    }
    values = {}
    for line in filter(None, map(str.strip, text.splitlines())):
        if (match := _NAME_AND_NUMBER.fullmatch(line[:500])) is None:
            raise DataError(
                f"'{line}' is not a name and a number. Write a line such as '{assets[0]} 25'."
            )
        asset = known.get(match[1], known.get(match[1].casefold()))
        if asset is None:
            raise DataError(
                f"There is no asset '{match[1]}'. Choose from {name_list(assets, most=12)}."
            )
        if asset in values:
            raise DataError(f"'{asset}' has more than one line. Keep one.")
        values[asset] = typed_number(match[2], f"The figure for '{asset}'")
    return values


def shown(value: float | None, scale: float = 1.0) -> str:
    return "" if value is None else f"{value * scale:z.10g}"
