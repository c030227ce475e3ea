"""`mcesr solve`: the portfolios for some files, with no browser."""

import argparse
import json
import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import pandas as pd

from mcesr_widgets import Dataset, Portfolio
from mcesr_widgets._checks import positive_number
from mcesr_widgets._errors import DataError, warn
from mcesr_widgets._messages import Doubt, Option, doubts_among
from mcesr_widgets._units import as_typed, describe_rate
from mcesr_widgets.cli import forecasts, lists, reading, settings
from mcesr_widgets.cli.reading import printable
from mcesr_widgets.core.efficient_set import EfficientSet
from mcesr_widgets.core.few_assets import TIME_LIMIT, best_of_few
from mcesr_widgets.core.orders.order import order_lines
from mcesr_widgets.core.strategies import scored
from mcesr_widgets.data.assumptions import Assumptions
from mcesr_widgets.data.dataset import as_dataset, summary
from mcesr_widgets.data.files import write_file
from mcesr_widgets.data.load import load_either
from mcesr_widgets.report import spreadsheets, tables
from mcesr_widgets.report.investment import Decision
from mcesr_widgets.report.tables import weights_table
from mcesr_widgets.report.units import Units
from mcesr_widgets.widgets.state.results import forecasting, investing, reporting
from mcesr_widgets.widgets.state.results.model import GivenMarket, assets_of
from mcesr_widgets.widgets.state.results.snapshot import Snapshot
from mcesr_widgets.widgets.state.steps import first_snapshot


def add_command(commands: Any) -> None:
    parser = commands.add_parser("solve", help="print the MCESR beside the other portfolios")
    parser.add_argument(
        "files", nargs="+", metavar="FILE", help="prices, returns or a market; - for standard input"
    )
    settings.add_flags(parser, "solve")
    parser.add_argument("--corners", action="store_true", help="add the corner portfolios")
    parser.add_argument(
        "--format",
        choices=("table", "csv", "json"),
        default="table",
        help="with csv, it prints the weights, or the order list",
    )
    parser.add_argument("--report", metavar="FILE", help="also write the results as one HTML file")
    forecasts.add_flags(parser)
    lists.add_flags(parser)
    reading.add_flags(parser)
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> None:
    files = [sys.stdin.buffer if file == "-" else file for file in options.files]
    on_files: list[str] = []
    snapshot = _snapshot(load_either(files, reading.given_options(options)), options, on_files)
    data, efficient = snapshot.model.described, snapshot.efficient
    assert efficient is not None
    said = [*data.notes, *efficient.notes, *snapshot.model.doubts(options.short_sales)]
    if missing := [
        reading.flag(end) for end in ("r_min", "r_max") if getattr(options, end) is None
    ]:
        said.append(f"With no {' or '.join(missing)}, the explorer's default was used.")
    portfolios = dict(snapshot.portfolios)
    if options.corners:
        portfolios |= scored(
            efficient, {each.name: each for each in efficient.corners}, snapshot.asked
        )
    with _solvers_on_stderr():
        decision = _decision(snapshot, options)
    # It comes last, so that every other column keeps its place.
    few = {name: each for name, each in snapshot.portfolios.items() if name not in portfolios}
    on_order = (
        [*decision.mix.notes, *(decision.order.notes if decision.order else ())] if decision else []
    )
    warn(doubts_among(on_order))
    said += [*snapshot.remarks, *investing.caveats(snapshot), *on_files, *options.warned]
    said += outlook.notes if (outlook := snapshot.outlook) else ()
    said = [note for note in dict.fromkeys(said) if note not in on_order]
    notes = list(map(reading.in_flags, said))
    if options.report:
        # The report has the data's plain notes in a section of their own.
        remarks = [n for n in said if isinstance(n, Doubt) or n not in data.notes]
        write_file(options.report, reporting.report(snapshot, True, remarks, reading.in_flags))
    if options.format == "json":
        document = _document(data, efficient, portfolios | few, notes)
        if outlook:
            document["forecasts"] = forecasts.as_entry(outlook)
        print(json.dumps(document | (_decision_entry(decision) if decision else {}), indent=2))
    elif options.format == "csv":
        reading.print_notes([*said, *on_order], options.warned)
        table = weights_table(portfolios | ({"Your mix": decision.mix} if decision else {}) | few)
        if decision and decision.order:
            table = tables.order_table(decision.order, decision.portfolio.name, reading.in_flags)
        print(spreadsheets.csv_text(table), end="")
    else:
        print(_report(data, portfolios | few, notes))
        if means := forecasting.means(snapshot.model):
            print(forecasts.means_text(means, snapshot.settings.mean_estimator, snapshot.units))
        if outlook:
            print(forecasts.as_text(outlook, snapshot.units))
        if decision:
            print(_decision_text(decision))


@contextmanager
def _solvers_on_stderr() -> Iterator[None]:
    """HiGHS now and then prints a line from C, which would spoil a CSV or JSON on standard output."""
    sys.stdout.flush()
    kept = os.dup(1)
    os.dup2(2, 1)
    try:
        yield
    finally:
        os.dup2(kept, 1)
        os.close(kept)


def _snapshot(
    data: Dataset | Assumptions, options: argparse.Namespace, notes: list[str]
) -> Snapshot:
    """The explorer's own. What the explorer would explain on screen is an error here."""
    source = as_dataset(data) if isinstance(data, Dataset) else GivenMarket.of(data)
    assets = assets_of(source)
    given = settings.given(options, "solve", assets) | lists.given_lists(options, assets, notes)
    given |= {
        "my_weights": lists.given_weights(options, assets),
        "current_weights": lists.given_weights(options, assets, "current_weights"),
        "layers": ["corners"] * options.corners,
    }
    given |= forecasts.given_prior(options, assets, notes)
    given |= forecasts.given_forecasts(
        options, assets, given.get("assets"), source.periods_per_year
    )
    # The explorer's search is held to an hour, but the command's is not.
    given.pop("time_limit", None)
    # Doubts wait until the settings are known to be usable, so that a refusal stays one line.
    with warnings.catch_warnings(record=True) as doubts:
        snapshot = first_snapshot(source, given)
        if snapshot.efficient is None:
            assert snapshot.problem is not None
            raise snapshot.problem
        ends = as_typed({"r_min": snapshot.asked[0], "r_max": snapshot.asked[1]}) | given
        snapshot.efficient.rates.interval(ends["r_min"], ends["r_max"])
        if snapshot.settings.at_risk is not None:
            snapshot.efficient.at_risk(snapshot.settings.at_risk, "at_risk")
        if snapshot.outlook is not None and snapshot.outlook.problem is not None:
            raise snapshot.outlook.problem
        if options.max_turnover is not None and not snapshot.settings.holds_something:
            raise DataError(
                "--max-turnover needs what is held. Give --holdings, --held-money or --current-weights."
            )
    for each in {str(each.message): each for each in doubts}.values():
        warnings.warn(each.message, stacklevel=1)
    return snapshot


def _decision(snapshot: Snapshot, options: argparse.Namespace) -> Decision | None:
    investment, count = snapshot.investment, snapshot.settings.max_assets
    mixes = bool(investment.cash_arguments())
    is_used = {
        "time_limit": count,
        "cash_rate": mixes,
        "borrow_rate": mixes,
        "prices": investment.wants_order,
        "sell": investment.wants_order,
        "lot": investment.wants_order,
        "fee": investment.wants_order,
        "current_weights": options.max_turnover is not None,
    }
    warn(
        Doubt(Option(name), " has no effect with these flags.")
        for name, used in is_used.items()
        if getattr(options, name) is not None and not used
    )
    if count and snapshot.efficient and snapshot.interval:
        seconds = (
            TIME_LIMIT
            if options.time_limit is None
            else positive_number("time_limit", options.time_limit)
        )
        found = best_of_few(snapshot.efficient, snapshot.interval, count, seconds)
        investing.SEARCH.keep(snapshot, {count: found})
    return reporting.decision(snapshot, may_wait=True)


def _decision_entry(decision: Decision) -> dict[str, Any]:
    mix, order = decision.mix, decision.order
    facts = {name: getattr(mix, name) for name in ("expected_return", "risk", "cash", "gap")}
    entry: dict[str, Any] = {"mix": facts | _by_asset(mix) | {"notes": mix.notes}}
    entry["mix"]["portfolio"] = decision.portfolio.name
    if order:
        lines = order_lines(order).to_dict("index")
        notes = list(map(reading.in_flags, order.notes))
        entry["order"] = {"assets": lines, "cash": order.cash, "notes": notes, "fees": order.fees}
    return entry


def _by_asset(portfolio: Portfolio) -> dict[str, Any]:
    return {
        "weights": portfolio.weights.to_dict(),
        "risk_contributions": portfolio.risk_contributions.to_dict(),
    }


def _decision_text(decision: Decision) -> str:
    mix = decision.mix
    shares = tables.mix_table(mix, "").iloc[:, :2].query("weight != 0").rename_axis(None) * 100
    parts = [
        "\n".join([_mix_text(mix), *mix.notes]),
        shares.add_suffix(" (%)").rename(index=printable).round(2).to_string(),
    ]
    if decision.order:
        order = replace(
            decision.order,
            table=decision.order.table.rename(index=printable),
            notes=tuple(printable(reading.in_flags(note)) for note in decision.order.notes),
        )
        parts.append(f"Order list\n{order}")
    return "\n" + "\n\n".join(parts)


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
                **_by_asset(each),
                "sharpe_ratio": each.sharpe_ratio(),
                **({} if each.turnover is None else {"turnover": each.turnover}),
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


def _mix_text(mix: Portfolio) -> str:
    yearly = mix.periods_per_year
    facts = {
        "Expected return": describe_rate(mix.expected_return, yearly),
        "Risk": describe_rate(mix.risk, yearly, is_risk=True),
    }
    if mix.interval is not None:
        facts["Rates"] = " to ".join(describe_rate(rate, yearly) for rate in mix.interval)
    if mix.rate is not None:
        role = "Cash earns" if mix.name.endswith(" with cash") else "Tangent at"
        facts[role] = describe_rate(mix.rate, yearly)
    scores = {
        "Cross-efficiency": mix.cross_efficiency,
        "Lowest efficiency": mix.lowest_efficiency,
        "In cash": mix.cash or None,
        "Gap to the best": mix.gap,
    }
    facts |= {name: f"{score:.2%}" for name, score in scores.items() if score is not None}
    rows = (f"  {name:<{max(map(len, facts))}}  {value}" for name, value in facts.items())
    return "\n".join([f"{mix.name} portfolio", *rows])
