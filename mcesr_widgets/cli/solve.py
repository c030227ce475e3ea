"""`mcesr solve`: the portfolios for some files, with no browser."""

import argparse
import json
import sys
from contextlib import suppress
from typing import Any

import pandas as pd

from mcesr_widgets import Dataset, Portfolio
from mcesr_widgets._errors import DataError, warn
from mcesr_widgets._messages import Option
from mcesr_widgets._units import describe_rate
from mcesr_widgets.cli import reading
from mcesr_widgets.core.efficient_set import EfficientSet, Interval
from mcesr_widgets.core.estimators import ESTIMATORS
from mcesr_widgets.core.market import Market, checked_market
from mcesr_widgets.core.options import DEFAULTS, FrontierOptions
from mcesr_widgets.core.strategies import compared
from mcesr_widgets.data.assumptions import Assumptions
from mcesr_widgets.data.dataset import as_dataset, summary
from mcesr_widgets.data.load import load_either
from mcesr_widgets.report import spreadsheets, tables
from mcesr_widgets.report.rate_ranges import default_interval
from mcesr_widgets.report.tables import weights_table
from mcesr_widgets.report.units import Units

SIGNED_FLAGS = ("--r-min", "--r-max", "--min-weight")
_FRONTIER_FLAGS = ("short_sales", "min_weight", "max_weight", *ESTIMATORS)


def add_command(commands: Any) -> None:
    parser = commands.add_parser("solve", help="print the MCESR beside the other portfolios")
    parser.add_argument(
        "files", nargs="+", metavar="FILE", help="prices, returns or a market; - for standard input"
    )
    for end in ("--r-min", "--r-max"):
        parser.add_argument(
            end,
            type=as_rate,
            metavar="R",
            help="such as 5%%/year, or a fraction per period; default: as in the explorer",
        )
    parser.add_argument("--short-sales", action="store_true", help="allow weights below zero")
    for end in ("--min-weight", "--max-weight"):
        parser.add_argument(end, type=float, metavar="W", help="for every asset, as a fraction")
    reading.add_estimator_flags(parser)
    parser.add_argument(
        "--format", choices=("table", "csv", "json"), default="table", help="csv gives the weights"
    )
    reading.add_flags(parser)
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> None:
    files = [sys.stdin.buffer if file == "-" else file for file in options.files]
    data = load_either(files, reading.given_options(options))
    chosen = FrontierOptions({name: getattr(options, name) for name in _FRONTIER_FLAGS})
    market, yearly = _market(data, chosen, options), data.periods_per_year
    efficient = EfficientSet(market, chosen.constraints(market.assets), yearly)
    warn(doubts := chosen.doubts())
    said = [*data.notes, *efficient.notes, *doubts]
    portfolios = compared(efficient, _interval(efficient, data, options, said))
    notes = list(map(reading.in_flags, said))
    if options.format == "json":
        print(json.dumps(_document(data, efficient, portfolios, notes), indent=2))
    elif options.format == "csv":
        print(*notes, sep="\n", file=sys.stderr)
        print(spreadsheets.csv_text(weights_table(portfolios)), end="")
    else:
        print(_report(data, portfolios, notes))


def _market(
    data: Dataset | Assumptions, chosen: FrontierOptions, options: argparse.Namespace
) -> Market:
    if isinstance(data, Dataset):
        return chosen.market(as_dataset(data).returns, data.periods_per_year)
    for name in ESTIMATORS:
        if getattr(options, name) != DEFAULTS[name]:
            raise DataError(
                Option(name), " needs a history of returns, and this is a market without one."
            )
    return checked_market(data.mean, data.covariance)


def _interval(
    efficient: EfficientSet,
    data: Dataset | Assumptions,
    options: argparse.Namespace,
    notes: list[str],
) -> Interval:
    """The ends that were given, and the explorer's own for the rest."""
    given = {"r_min": options.r_min, "r_max": options.r_max}
    if missing := [reading.flag(end) for end, value in given.items() if value is None]:
        rates = data.risk_free if isinstance(data, Dataset) else None
        low, high = default_interval(efficient, rates, data.periods_per_year)
        if options.r_min is None:
            low = (
                low
                if options.r_max is None
                else min(low, efficient.rates.parse(options.r_max, "r_max"))
            )
            given["r_min"] = f"{low!r}/period"
        if options.r_max is None:
            given["r_max"] = f"{max(high, efficient.rates.parse(given['r_min'], 'r_min'))!r}/period"
        notes.append(f"With no {' or '.join(missing)}, the explorer's default was used.")
    return efficient.rates.interval(**given)


def as_rate(text: str) -> float | str:
    with suppress(ValueError):
        return float(text)
    return text


def _document(
    data: Dataset | Assumptions,
    efficient: EfficientSet,
    portfolios: dict[str, Portfolio],
    notes: list[str],
) -> dict[str, Any]:
    facts = (
        "expected_return",
        "risk",
        "rate",
        "cross_efficiency",
        "lowest_efficiency",
        "gross_exposure",
    )
    r_min, r_max = portfolios["MCESR"].interval or (None, None)
    return {
        "unit": "fraction per period",
        "periods_per_year": data.periods_per_year,
        "n_returns": len(data.returns) if isinstance(data, Dataset) else None,
        "r_min": r_min,
        "r_max": r_max,
        "rate_limit": efficient.rates.limit,
        "portfolios": {
            name: {
                **{fact: getattr(each, fact) for fact in facts},
                "weights": each.weights.to_dict(),
            }
            for name, each in portfolios.items()
        },
        "notes": notes,
    }


def _report(data: Dataset | Assumptions, portfolios: dict[str, Portfolio], notes: list[str]) -> str:
    best, units = portfolios["MCESR"], Units.of(data.periods_per_year)
    low, high = (describe_rate(end, data.periods_per_year) for end in best.interval or ())
    figures = tables.figures_table(portfolios, units).filter(regex="^(?!r_m)").T
    weights = 100 * weights_table(portfolios)
    table = (
        pd.concat([figures, weights]).rename(index=printable).rename_axis(index=None, columns=None)
    )
    head, *rows = table.to_string(
        float_format=f"{{:z.{units.decimals}f}}".format, na_rep="-", col_space=8
    ).split("\n")
    return "\n".join(
        [
            printable(
                f"{data.name}: {summary(data) if isinstance(data, Dataset) else 'a market without a history'}"
            ),
            *(f"  {printable(note)}" for note in notes),
            f"\nWith the risk-free rate from {low} to {high},",
            f"the MCESR keeps {best.cross_efficiency:.2%} of the best possible Sharpe ratio on "
            "average.\n",
            head,
            *rows[: len(figures)],
            "\nweights (%)",
            *rows[len(figures) :],
        ]
    )


def printable(text: str) -> str:
    """A name from a file must not be able to send commands to the terminal."""
    return "".join(each if each.isprintable() else " " for each in text)
