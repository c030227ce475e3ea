"""`mcesr study`: the walk-forward over several files, windows and constraints."""

import argparse
import sys
from pathlib import Path
from typing import Any

import pandas as pd

from mcesr_widgets import datasets, run_study
from mcesr_widgets._errors import DataError, with_context
from mcesr_widgets._messages import Message, Option, is_caveat
from mcesr_widgets._text import name_list
from mcesr_widgets.cli import forecasts, lists, reading, settings
from mcesr_widgets.core.options import DEFAULTS
from mcesr_widgets.data.dataset import Dataset, as_dataset
from mcesr_widgets.data.load import load, load_either
from mcesr_widgets.data.reading.options import ROLES
from mcesr_widgets.data.reading.reader import NoCommonWindowError
from mcesr_widgets.report import spreadsheets, studies
from mcesr_widgets.study.walking.windows import AUTO

_CORRECTIONS = ("columns", "table", "kind", "unit", "date_order", "decimal", "resample")


def add_command(commands: Any) -> None:
    parser = commands.add_parser(
        "study",
        help="compare the strategies out of sample; Ctrl-C stops it",
        description="With no interval, each window takes one from its own risk-free rates.",
    )
    parser.add_argument("files", nargs="*", metavar="FILE", help="each is one data set")
    parser.add_argument(
        "--bundled",
        action="store_true",
        help="add the bundled industries; the default with no files",
    )
    parser.add_argument(
        "--windows",
        type=_window,
        nargs="+",
        default=[60, 120],
        metavar="N",
        help="in periods, by default 60 120; or auto, to suit the data's frequency and length",
    )
    parser.add_argument(
        "--same-dates", action="store_true", help="test every row on the same dates"
    )
    settings.add_flags(parser, "study")
    forecasts.add_flags(parser)
    parser.set_defaults(cost=0.0)
    parser.add_argument(
        "--format",
        choices=("table", "csv"),
        default="table",
        help="with csv, it prints every figure, per period and a year",
    )
    reading.add_flags(parser)
    group = parser.add_argument_group("corrections to the reading of the benchmark's file")
    reading.add_corrections(group, _CORRECTIONS, "benchmark_")
    parser.set_defaults(run=run)


def _window(text: str) -> int | str:
    if text != AUTO and not text.lstrip("-").isdecimal():
        raise argparse.ArgumentTypeError(f"'{text}' is neither a whole number nor {AUTO}")
    return text if text == AUTO else int(text)


def run(options: argparse.Namespace) -> None:
    data = [datasets.industries()] if options.bundled or not options.files else []
    data += [_history(file, options) for file in options.files]
    benchmark = _benchmark(options, data)
    if len(named := {each.name: each for each in data}) < len(data):
        raise DataError(
            "Two files have the same name. Rename one, so that the results can tell them apart."
        )
    given = settings.given(options, "study", data[0].returns.columns)
    on_files: list[str] = []
    given |= forecasts.given_prior(options, data[0].returns.columns, on_files)
    common = {name: given.pop(name) for name in DEFAULTS if name in given}
    constraints = {"long only": dict(common), "short sales": common | {"short_sales": True}}
    if options.target_risk is None:
        constraints["long only"].pop("max_gross", None)
    results = run_study(
        named,
        windows=options.windows,
        constraints=constraints,
        benchmark=benchmark,
        my_weights=_weights(options, data),
        same_dates=options.same_dates,
        **given,
    )
    problems = results.dropna(subset="problem").drop_duplicates(["data", "window", "constraints"])
    if results["problem"].notna().all():
        raise DataError(problems["problem"].iloc[0])
    for case in problems.itertuples():
        print(
            f"{case.data}, {case.window}, {case.constraints}: {reading.in_flags(case.problem)}",
            file=sys.stderr,
        )
    notes = _notes(named, results, options.warned) + on_files
    if options.format == "csv":
        reading.print_notes(notes, options.warned)
        print(spreadsheets.csv_text(studies.study_sheet(results, reading.in_flags)), end="")
    else:
        print("Sharpe ratios, a year where the frequency is known; * where the 95% interval of the")
        print(f"difference from 1/N excludes 0.\n\n{markdown(studies.study_overview(results))}")

        if benchmark is not None:
            figures = results.query("strategy == 'MCESR'").set_index(
                ["data", "window", "constraints"]
            )
            yearly = figures["periods_per_year"].fillna(1) ** 0.5
            figures = figures[["tracking_error", "information_ratio"]].mul(yearly, axis=0).round(3)
            print(
                f"\nThe MCESR against the benchmark, likewise:\n\n{markdown(figures.reset_index())}"
            )
        print("", *(reading.printable(reading.in_flags(note)) for note in notes), sep="\n")


def _notes(named: dict[str, Dataset], results: pd.DataFrame, warned: list[str]) -> list[str]:
    """Those on each data set and its cases, the caveats first."""
    notes: list[str] = []
    for name, data in named.items():
        shared, others = studies.case_notes(results, name)
        own = dict.fromkeys([*shared, *others, *data.notes])
        notes += (
            Message(f"{name}: ", note) for note in sorted(own, key=lambda note: not is_caveat(note))
        )
    said = {note for data in named.values() for note in data.notes}
    said.update(note for *_, own in results.attrs["notes"] for note in own)
    return notes + [note for note in warned if note not in said]


def _benchmark(options: argparse.Namespace, data: list[Dataset]) -> Any:
    name = options.benchmark
    if not name or any(name in each.returns for each in data) or not Path(name).is_file():
        return name
    given = {option: getattr(options, f"benchmark_{option}") for option in _CORRECTIONS}
    given["columns"] = given["columns"] and reading.as_columns(given["columns"], ROLES)
    try:
        if (index := load(Path(name), **given)).returns.shape[1] > 1:
            names = name_list(index.returns.columns)
            raise DataError(f"It has the columns {names}. Choose one with ", Option("columns"), ".")
    except DataError as error:
        said = reading.with_own_flags(error.args[0], "benchmark", _CORRECTIONS, "The benchmark: ")
        raise DataError(said) from None
    return index


def _weights(options: argparse.Namespace, data: list[Dataset]) -> dict[Any, float] | None:
    try:
        return lists.given_weights(options, data[0].returns.columns)
    except DataError as error:
        if len(data) == 1:
            raise
        raise with_context(
            "Each file is a data set of its own, and needs all of the assets. ", error
        ) from None


def _history(file: str, options: argparse.Namespace) -> Dataset:
    try:
        return as_dataset(load_either(file, reading.given_options(options)))
    except NoCommonWindowError as error:
        if options.universe == "fixed" or error.history is None:
            raise
        return error.history


def markdown(table: pd.DataFrame) -> str:
    rows = [list(table.columns), ["---"] * table.shape[1], *table.astype(str).to_numpy().tolist()]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join(f"| {' | '.join(map(str.ljust, row, widths))} |" for row in rows)
