"""The reader's options as command-line flags."""

import argparse
import re
from dataclasses import fields
from typing import Any

from mcesr_widgets.data.reading.options import CHOICES, Options

_HELP = {
    "kind": "what the figures are",
    "unit": "the unit of returns",
    "periods_per_year": "the file's frequency, such as 12",
    "resample": "compound to a longer period",
    "table": "the sheet or table: part of its name, or its number from 1",
    "column": "the field to use, such as Close; or all",
    "date_order": "how to read 01/02/2020",
    "decimal": "the decimal mark",
    "encoding": "the text's encoding, such as cp1250",
    "risk_free": "a column, or a file of rates",
    "risk_free_unit": "the unit of the risk-free series",
}


def add_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("corrections to the reading, which is otherwise worked out")
    for name, text in _HELP.items():
        kind = float if name == "periods_per_year" else str
        group.add_argument(flag(name), choices=CHOICES.get(name), type=kind, help=text)


def given_options(arguments: argparse.Namespace) -> dict[str, Any]:
    return {field.name: getattr(arguments, field.name) for field in fields(Options)}


def in_flags(message: str) -> str:
    """A message's advice to set an option, reworded for the command line."""
    return re.sub(
        rf"\b([Ss]et|[Gg]ive) ({'|'.join(_HELP)})\b", lambda m: f"{m[1]} {flag(m[2])}", message
    )


def flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"
