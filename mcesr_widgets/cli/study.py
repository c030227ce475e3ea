"""`mcesr study`: the walk-forward over several files, windows and constraints."""

import argparse
import sys
from typing import Any

import pandas as pd

from mcesr_widgets import datasets, run_study
from mcesr_widgets._errors import DataError
from mcesr_widgets.cli import reading
from mcesr_widgets.cli.solve import as_rate
from mcesr_widgets.core.estimators import ESTIMATORS
from mcesr_widgets.data.dataset import as_dataset
from mcesr_widgets.data.load import load_either
from mcesr_widgets.report import spreadsheets, tables


def add_command(commands: Any) -> None:
    parser = commands.add_parser(
        "study", help="compare the strategies out of sample; Ctrl-C stops it"
    )
    parser.add_argument("files", nargs="*", metavar="FILE", help="each is one data set")
    parser.add_argument(
        "--bundled",
        action="store_true",
        help="add the bundled industries; the default with no files",
    )
    for end in ("--r-min", "--r-max"):
        parser.add_argument(
            end, type=as_rate, metavar="R", help="default: from each window's risk-free rates"
        )
    parser.add_argument(
        "--windows", type=int, nargs="+", default=[60, 120], metavar="N", help="default: 60 120"
    )
    parser.add_argument("--cost", type=float, default=0.0, help="a fraction of the amount traded")
    reading.add_estimator_flags(parser)
    parser.add_argument(
        "--format",
        choices=("table", "csv"),
        default="table",
        help="csv has every figure, per period",
    )
    reading.add_flags(parser)
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> None:
    data = [datasets.industries()] if options.bundled or not options.files else []
    data += [
        as_dataset(load_either(file, reading.given_options(options))) for file in options.files
    ]
    if len(named := {each.name: each for each in data}) < len(data):
        raise DataError(
            "Two files have the same name. Rename one, so that the results can tell them apart."
        )
    estimators = {option: getattr(options, option) for option in ESTIMATORS}
    constraints = {"long only": estimators, "short sales": {"short_sales": True, **estimators}}
    results = run_study(
        named,
        options.r_min,
        options.r_max,
        windows=options.windows,
        constraints=constraints,
        cost=options.cost,
    )
    problems = results.dropna(subset="problem").drop_duplicates(["data", "window", "constraints"])
    if results["problem"].notna().all():
        raise DataError(problems["problem"].iloc[0])
    for case in problems.itertuples():
        print(
            f"{case.data}, {case.window}, {case.constraints}: {reading.in_flags(case.problem)}",
            file=sys.stderr,
        )
    if options.format == "csv":
        print(spreadsheets.csv_text(results.set_index("data")), end="")
    else:
        print("Sharpe ratios, a year where the frequency is known; * where the 95% interval of the")
        print(f"difference from 1/N excludes 0.\n\n{_markdown(tables.study_overview(results))}")


def _markdown(table: pd.DataFrame) -> str:
    rows = [list(table.columns), ["---"] * table.shape[1], *table.astype(str).to_numpy().tolist()]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join(f"| {' | '.join(map(str.ljust, row, widths))} |" for row in rows)
