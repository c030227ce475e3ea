"""The flags that give holdings, prices and weights, as pairs or in files."""

import argparse
import os
from collections.abc import Collection
from pathlib import Path
from typing import Any

import pandas as pd

from mcesr_widgets._errors import DataError, warn
from mcesr_widgets._messages import Option, doubts_among
from mcesr_widgets.cli import reading
from mcesr_widgets.core.constraints.turnover import NO_ASSETS
from mcesr_widgets.data.files import open_sources
from mcesr_widgets.data.quotes import Quotes, attached_notes, attached_quotes
from mcesr_widgets.data.reading.by_asset.column import read_weights
from mcesr_widgets.data.reading.formats.sources import Source
from mcesr_widgets.data.reading.lists.reader import ListReading, percentages
from mcesr_widgets.data.reading.options import CHOICES, LIST_ROLES, MONEY, PRICE, SHARES, Options

# Each flag's figures, and the flag whose corrections it takes.
_LISTS = {
    "holdings": (SHARES, "holdings"),
    "held_money": (MONEY, "holdings"),
    "prices": (PRICE, "prices"),
}
_CORRECTIONS = {
    "columns": "roles, as Symbol=asset,Qty=shares,Last=price",
    "table": "the sheet or table, or all",
    "decimal": "the decimal mark",
    "encoding": "the text's encoding",
}


def add_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group(
        "corrections to the reading of the holdings' and the prices' files"
    )
    for owner in ("holdings", "prices"):
        for name, text in _CORRECTIONS.items():
            group.add_argument(
                reading.flag(f"{owner}_{name}"),
                choices=CHOICES.get(name),
                metavar=name.upper(),
                help=text,
            )


def given_lists(flags: argparse.Namespace, assets: pd.Index, notes: list[str]) -> dict[str, Any]:
    """The holdings and the prices, as settings."""
    shares, holding_quotes, holding_notes = _read(flags, "holdings", assets)
    money, money_quotes, money_notes = _read(flags, "held_money", assets)
    known = [*dict.fromkeys([*assets, *shares])]
    prices, price_quotes, price_notes = _read(flags, "prices", known)
    warn(doubts_among(price_notes))
    notes += price_notes
    return {
        "holdings": shares or None,
        "held_money": money or None,
        "prices": prices or None,
        "price_quotes": price_quotes,
        "holding_quotes": holding_quotes | money_quotes,
        "holding_notes": (*holding_notes, *money_notes),
    }


def given_weights(
    flags: argparse.Namespace, assets: pd.Index, name: str = "my_weights"
) -> dict[Any, float] | None:
    """Their sum tells fractions from percentages."""
    if not getattr(flags, name):
        return None
    if name == "current_weights":
        known = pd.Index([*assets, *NO_ASSETS], tupleize_cols=False)
        figures = read_weights(one_source(flags, name), known)
    else:
        figures = percentages(one_source(flags, name), assets)
    whole = 1 if abs(sum(figures.values())) < 10 else 100
    return {asset: figure / whole for asset, figure in figures.items()}


def one_source(flags: argparse.Namespace, name: str) -> Source:
    named, typed = _sources(flags, name)
    if len(sources := [*named, *typed]) > 1:
        raise DataError(Option(name), " takes one file, or else pairs.")
    return sources[0]


def _sources(flags: argparse.Namespace, name: str) -> tuple[list[Source], list[Source]]:
    """The files that a flag names, and its pairs as one more."""
    arguments = getattr(flags, name) or []
    # Not Path.is_file, which raises on a long name.
    pairs = [each for each in arguments if "=" in each and not os.path.isfile(each)]  # noqa: PTH113
    text = "\n".join("\t".join(each.rsplit("=", 1)) for each in pairs)
    files = [open_sources(Path(each))[0] for each in arguments if each not in pairs]
    return files, [Source(reading.flag(name), text)] if pairs else []


def _read(
    flags: argparse.Namespace, name: str, assets: Collection[Any]
) -> tuple[dict[Any, float], Quotes, list[str]]:
    """Several files of holdings are accounts, and add up. Of two prices, a pair outranks a file."""
    wanted, owner = _LISTS[name]
    given = {option: getattr(flags, f"{owner}_{option}") for option in _CORRECTIONS}
    given["columns"] = given["columns"] and reading.as_columns(given["columns"], LIST_ROLES)
    named, typed = _sources(flags, name)
    files = [(each, Options(**given)) for each in named]
    files += [(each, Options(decimal=given["decimal"])) for each in typed]
    figures: dict[Any, float] = {}
    quotes: Quotes = {}
    notes: list[str] = []
    for file, options in files:
        try:
            found = ListReading(file, wanted, options, assets).figures()
        except DataError as error:
            raise DataError(reading.with_own_flags(error.args[0], owner, _CORRECTIONS)) from None
        for asset, figure in found.items():
            figures[asset] = figure if wanted == PRICE else figures.get(asset, 0.0) + figure
        quotes |= attached_quotes(found)
        notes += (
            reading.with_own_flags(note, owner, _CORRECTIONS, f"{file.name}: ")
            for note in attached_notes(found)
        )
    return figures, quotes, notes
