"""The reader's options as command-line flags."""

import argparse
from dataclasses import fields
from typing import Any

from mcesr_widgets._messages import ByReader, Option, parts_of
from mcesr_widgets.core.estimators import ESTIMATORS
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


def in_flags(said: object) -> str:
    """A message or a note, worded for the command line."""
    words = []
    for part in parts_of(said):
        if isinstance(part, Option):
            words.append(part.worded(flag(part.name), repr))
        elif isinstance(part, ByReader) and part.command is not None:
            words.append(part.command)
        else:
            words.append(str(part))
    return "".join(words)


def add_estimator_flags(parser: argparse.ArgumentParser) -> None:
    for option, estimators in ESTIMATORS.items():
        parser.add_argument(
            flag(option), choices=list(estimators), default="sample", help="default: sample"
        )


def flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"
