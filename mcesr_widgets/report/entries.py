"""Numbers that people type into boxes."""

import math
import re
from contextlib import suppress
from typing import Any

import pandas as pd

from mcesr_widgets._errors import DataError
from mcesr_widgets._text import label, name_list

_NAME_AND_NUMBER = re.compile(
    r"(.+?)(?:[;:=\s]|,\s|,(?<!\d,))\s*([-+−]?\d*[.,]?\d+(?:e[-+]?\d+)?)\s*%?"
)


def typed_number(text: str, what: str) -> float:
    with suppress(ValueError):
        if math.isfinite(value := float(text.replace(",", ".").replace("−", "-").strip(" %"))):
            return value
    raise DataError(f"{what} is '{text}'. Type a number, such as 2.5.")


def typed_quantity(text: str, what: str) -> float:
    """Money or shares, which people write with separators between the thousands."""
    digits = re.sub(r"[\s'’_$€£¥]", "", text).replace("−", "-")
    if re.fullmatch(r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?", digits):
        digits = digits.replace(",", "")
    elif re.fullmatch(r"[-+]?[1-9]\d{0,2}(\.\d{3})(,\d*|(\.\d{3})+(,\d*)?)", digits):
        digits = digits.replace(".", "")
    elif re.fullmatch(r"[-+]?[1-9]\d{0,2}\.000", digits):
        raise DataError(
            f"{what} is '{text}', which can be read two ways. Type {digits[:-4]} or {digits[:-4]}000."
        )
    return typed_number(digits or text, what)


def typed_quantities(text: str, assets: pd.Index) -> dict[Any, float]:
    """Lines of a name and a quantity. A first line with no figure is a spreadsheet's header."""
    known = {label(a).casefold(): a for a in assets} | {label(a): a for a in assets}
    lines, values = list(filter(None, map(str.strip, text.splitlines()))), {}
    if len(lines) > 1 and not re.search(r"\d", lines[0]) and lines[0].casefold() not in known:
        del lines[0]
    for line in lines:
        # The longest name that the line starts with, since a name may hold spaces and figures.
        cuts = [match.start() for match in re.finditer(r"[\s,;:=]", line[:500])]
        heads = (line[:cut].strip('"') for cut in reversed(cuts))
        name = next(
            (each for head in heads for each in (head, head.casefold()) if each in known), None
        )
        if name is None:
            raise DataError(
                f"'{line}' is not an asset's name and a number. The assets are {name_list(assets, most=12)}."
            )
        figure = line.lstrip('"')[len(name) :].strip(' \t,;:="')
        if known[name] in values:
            raise DataError(f"'{name}' has more than one line. Keep one.")
        if "\t" in figure:
            raise DataError(f"'{name}' has more than one figure. Paste two columns.")
        values[known[name]] = typed_quantity(figure, f"The figure for '{name}'")
    return values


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
