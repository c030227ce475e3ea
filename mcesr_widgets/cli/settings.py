"""The explorer's settings as flags, made from their table."""

import argparse
import csv
import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd

from mcesr_widgets._errors import DataError, warn
from mcesr_widgets._messages import Doubt, Option, doubts_among, has_kind
from mcesr_widgets._text import name_list
from mcesr_widgets.cli.reading import as_rate, flag
from mcesr_widgets.core import black_litterman
from mcesr_widgets.core.constraints.groups import GroupLimit
from mcesr_widgets.core.constraints.scores import ScoreLimit
from mcesr_widgets.core.estimators import ESTIMATORS
from mcesr_widgets.data.files import open_sources
from mcesr_widgets.data.names import matched
from mcesr_widgets.data.reading.by_asset.column import UNREAD, read_columns
from mcesr_widgets.data.reading.cells.typed import typed_quantity
from mcesr_widgets.widgets.state.settings import kinds
from mcesr_widgets.widgets.state.settings.table import SETTINGS, Scope

_TITLES = {
    Scope.INTERVAL: "the interval",
    Scope.FRONTIER: "the frontier",
    Scope.COMPARISON: "more portfolios",
    Scope.INVESTMENT: "from the weights to an order list",
    Scope.STUDIES: "the test",
}
_COMMAS = "An entry that has a comma goes in double quotes."
# Other modules read these, since they may name files.
_OWN_FORMS: dict[str, tuple[dict[str, Any], str]] = {
    "current_weights": (
        {"nargs": "+", "action": "extend", "metavar": "NAME=N"},
        "Or a file of them.",
    ),
    "forecasts": ({"metavar": "FILE"}, ""),
    "probabilities": ({"metavar": "P"}, "As 0.2,0.5,0.3, or by name, as Boom=1,Bust=2."),
}
# argparse would take a value such as -1%/year for another flag.
SIGNED_FLAGS = (
    "--market-rate",
    *(
        flag(n)
        for n, s in SETTINGS.items()
        if isinstance(s.kind, kinds.Number) or s.kind.trait == "Bound"
    ),
)


def names_for(command: str) -> list[str]:
    return [name for name, each in SETTINGS.items() if command in each.commands]


def add_flags(parser: argparse.ArgumentParser, command: str) -> None:
    groups = {scope: parser.add_argument_group(title) for scope, title in _TITLES.items()}
    for name in names_for(command):
        setting = SETTINGS[name]
        keywords, form = _keywords(name, setting.kind)
        if isinstance(setting.default, str):
            keywords["default"] = setting.default
        words = f"{setting.help} {form}".replace("%", "%%")
        groups[setting.scope].add_argument(flag(name), help=words, **keywords)


def _keywords(name: str, kind: kinds.Kind) -> tuple[dict[str, Any], str]:
    """Those of `add_argument`, and a sentence on the value's form."""
    if name in _OWN_FORMS:
        return _OWN_FORMS[name]
    if kind.trait == "Bool":
        action = argparse.BooleanOptionalAction if SETTINGS[name].default else "store_true"
        return {"action": action}, ""
    if name == "score_limits":
        form = "A file of names and scores, as esg.csv=60..80; either end may be left out."
        form += " Of several columns, choose one as in esg.csv:Total=60.."
        return {"action": "append", "metavar": "FILE=A..B"}, form
    if name == "forecast_periods":
        return {"type": lambda text: int(text) if text.isdecimal() else text, "metavar": "N"}, ""
    if isinstance(kind, kinds.Rate):
        return {"type": as_rate, "metavar": "R"}, "Such as 5%/year, or a fraction per period."
    if isinstance(kind, kinds.Money | kinds.Date | kinds.Benchmark):
        return {"metavar": type(kind).__name__.upper()}, "Or a file." * (name == "benchmark")
    if kind.trait == "Float" and getattr(kind, "unit", "%") == "%":
        return {"type": _share, "metavar": "N"}, ""
    if kind.trait in ("Float", "Int"):
        return {"type": int if kind.trait == "Int" else float, "metavar": "N"}, ""
    if isinstance(kind, kinds.Choice):
        return {"choices": [*kind.options]}, ""
    if name in ESTIMATORS:
        return {
            "choices": [*ESTIMATORS[name], *[black_litterman.NAME] * (name == "mean_estimator")]
        }, ""
    if isinstance(kind, kinds.Positions | kinds.Weights):
        return {"nargs": "+", "action": "extend", "metavar": "NAME=N"}, "Or a file of them."
    metavar, form = {
        "Bound": ("W", "As 0.3, or A=0.1,B=0.2, or 0.3,A=0.1."),
        "Dict": ("NAME=R", "As A=8%/year,B=6%/year."),
        "Tuple": ("GROUP", "As A,B=0.1..0.6; either end may be left out. Repeat the flag for more.")
        if name == "groups"
        else ("NAMES", "With commas between."),
    }[kind.trait]
    return {
        "action": "append",
        "metavar": metavar,
    }, f"{form} {_COMMAS}"


def given(flags: argparse.Namespace, command: str, assets: pd.Index) -> dict[str, Any]:
    """The settings that were given, as Python takes them; but for those that may be files."""
    values = {}
    for name in names_for(command):
        value, kind = getattr(flags, name), SETTINGS[name].kind
        is_file = isinstance(kind, kinds.Positions | kinds.Weights | kinds.Benchmark)
        if value is None or is_file or name in _OWN_FORMS:
            continue
        if isinstance(kind, kinds.Money):
            value = _money(name, value)
        elif name == "groups":
            value = [_group(each, assets) for each in value]
        elif name == "score_limits":
            value = [_score_limit(each, assets) for each in value]
        elif isinstance(kind, kinds.Several):
            value = _assets([word for each in value for word in _words(each)], assets)
        elif isinstance(value, list):
            value = _by_asset(name, value, assets, float if kind.trait == "Bound" else as_rate)
        values[name] = value
    return values


def _words(text: str) -> list[str]:
    return [word.strip() for word in next(csv.reader([text]), [])]


def _assets(names: list[str], assets: pd.Index) -> list[Any]:
    """A name that is no asset's stays as it is, and is refused with the others."""
    known = matched(names, assets)
    return [known.get(name, name) for name in names]


def _by_asset(name: str, texts: list[str], assets: pd.Index, parse: Callable[[str], Any]) -> Any:
    """A figure with no name is for every asset that is not named."""
    usual, named = None, {}
    for text in texts:
        pairs = [word.rpartition("=") for word in _words(text)]
        try:
            figures = [parse(figure) for _, _, figure in pairs]
        except ValueError:
            figures = []
        # Two bare figures are a decimal comma.
        if not figures or sum(not sign for _, sign, _ in pairs) > (parse is float):
            raise DataError(
                Option(name),
                f" is '{text}'. Write it as {'0.3, or as A=0.1,B=0.2' if parse is float else 'A=8%/year'}.",
            )
        for (asset, sign, _), figure in zip(pairs, figures, strict=True):
            if not sign:
                usual = figure
            elif (known := _assets([asset.strip()], assets)[0]) in named:
                raise DataError(Option(name), f" names '{known}' more than once. Keep one.")
            else:
                named[known] = figure
    return usual if not named else named if usual is None else dict.fromkeys(assets, usual) | named


def _ranged(name: str, text: str, form: str) -> tuple[str, float | None, float | None]:
    subject, _, ends = text.rpartition("=")
    try:
        low, high = (float(end) if end.strip() else None for end in ends.split(".."))
    except ValueError:
        raise DataError(Option(name), f" is '{text}'. Write it as {form}.") from None
    return subject, low, high


def _group(text: str, assets: pd.Index) -> GroupLimit:
    names, low, high = _ranged("groups", text, "A,B=0.1..0.6, or A,B=..0.6")
    return GroupLimit(_assets(_words(names), assets), low, high)


def _score_limit(text: str, assets: pd.Index) -> ScoreLimit:
    # A score of 3% is read as 3, and so is its bound.
    form = "esg.csv=60.. or as esg.csv=60..80, with plain numbers"
    file, low, high = _ranged("score_limits", re.sub(r"%(?=\.\.|$)", "", text), form)
    wanted = ""
    if not os.path.isfile(file) and os.path.isfile(file.rpartition(":")[0]):  # noqa: PTH113 - long names
        file, _, wanted = file.rpartition(":")
    columns = read_columns(source := open_sources(Path(file))[0], assets, ())
    fitting = [each for each in columns if wanted.casefold() in ("", each.heading.casefold())]
    # The column that could not be read may be the one that was meant.
    unread = [note for note in columns[0].notes if has_kind([note], UNREAD)]
    if len(fitting) != 1 or (unread and not wanted):
        raise DataError(
            f"{source.name} has {name_list((each.heading for each in columns), most=20)}. Choose one, as in ",
            Option("score_limits"),
            f" '{source.name}:{columns[0].heading}=60..80'.",
            *(f" {note}" for note in unread),
        )
    warn(doubts_among(fitting[0].notes))
    return ScoreLimit(fitting[0].figures, low, high, fitting[0].heading or source.stem)


def _share(text: str) -> float:
    """A fraction; or a percentage with its sign."""
    try:
        return float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    except ValueError:
        raise argparse.ArgumentTypeError(f"'{text}' is no number, such as 0.1 or 10%") from None


def _money(name: str, text: str) -> float:
    """As the Invest tab takes it. That refuses 10.000, but a script that prints three decimals means 10."""
    if re.fullmatch(r"-?[1-9]\d{0,2}\.000", text):
        words = (
            f" is {text}, which was taken as {float(text):g}. For thousands, leave out the point."
        )
        warn([Doubt(Option(name), words)])
        return float(text)
    return typed_quantity(text, flag(name))[0]
