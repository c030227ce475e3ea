"""The flags for Black-Litterman and for several forecasts, and the forecasts' part of the output."""

import argparse
import csv
import re
from pathlib import Path
from typing import Any

import pandas as pd

from mcesr_widgets._checks import finite_number
from mcesr_widgets._errors import DataError, warn
from mcesr_widgets._messages import Option, doubts_among
from mcesr_widgets.cli import lists
from mcesr_widgets.cli.reading import as_rate, printable
from mcesr_widgets.core import black_litterman
from mcesr_widgets.core.black_litterman import BlackLitterman, View
from mcesr_widgets.data.files import open_sources
from mcesr_widgets.data.names import matched
from mcesr_widgets.data.reading.by_asset.column import read_market_weights
from mcesr_widgets.data.reading.by_asset.forecasts import read_forecasts
from mcesr_widgets.report.html.forecasts import prior_sentences
from mcesr_widgets.report.outlook import OURS, Means, Outlook
from mcesr_widgets.report.units import Units

_OF_THE_PRIOR = ("market_weights", "views", "market_rate", "market_risk_aversion")
_VIEW_FORM = "Write it as A=8%/year, or as A:1,B:-1=2%/year@0.5"


def add_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("Black-Litterman's expected returns")
    group.add_argument(
        "--market-weights",
        nargs="+",
        action="extend",
        metavar="NAME=N",
        help="The market's weights or capitalisations, or a file of them. This turns it on.",
    )
    group.add_argument(
        "--views",
        action="append",
        metavar="VIEW",
        help="As A=8%%/year; or A:1,B:-1=2%%/year@0.7, for A's lead over B with a confidence of 0.7. "
        "Repeat the flag for more.",
    )
    group.add_argument(
        "--market-rate",
        type=as_rate,
        metavar="R",
        help="The risk-free rate to start from; by default 0.",
    )
    group.add_argument("--market-risk-aversion", type=float, metavar="N", help="By default 2.5.")


def given_prior(flags: argparse.Namespace, assets: pd.Index, notes: list[str]) -> dict[str, Any]:
    given = [name for name in _OF_THE_PRIOR if getattr(flags, name) is not None]
    if not given:
        return {}
    if flags.market_weights is None:
        raise DataError(Option(given[0]), " needs ", Option("market_weights"), ". Give those too.")
    if flags.mean_estimator not in ("sample", black_litterman.NAME):
        raise DataError(
            Option("market_weights"), " is for Black-Litterman. Leave out --mean-estimator."
        )
    column = read_market_weights(lists.one_source(flags, "market_weights"), assets, ())
    warn(doubts_among(column.notes))
    notes += column.notes
    parts = {"rate": flags.market_rate, "risk_aversion": flags.market_risk_aversion}
    prior = BlackLitterman(
        column.figures,
        [_view(text, assets) for text in flags.views or ()],
        **{name: value for name, value in parts.items() if value is not None},
    )
    return {"mean_estimator": prior}


def _view(text: str, assets: pd.Index) -> View:
    names, _, figures = text.rpartition("=")
    rate, _, confidence = figures.partition("@")
    weights: dict[Any, float] = {}
    for word in map(str.strip, next(csv.reader([names]), [])):
        name, weight = word, "1"
        if not matched([word], assets) and (
            pair := re.fullmatch(r"(.+):([-+]?(?:\d+\.?|\.)\d*)", word)
        ):
            name, weight = pair.groups()
        asset = matched([name], assets).get(name, name)
        weights[asset] = weights.get(asset, 0.0) + float(weight)
    if not weights or not rate:
        raise DataError(Option("views"), f" is '{text}'. {_VIEW_FORM}.")
    return View(
        weights, as_rate(rate), finite_number("A view's confidence", confidence or View.confidence)
    )


def given_forecasts(
    flags: argparse.Namespace, assets: pd.Index, chosen: Any, periods_per_year: float | None
) -> dict[str, Any]:
    given: dict[str, Any] = {}
    if flags.forecasts is not None:
        source = open_sources(Path(flags.forecasts))[0]
        needed = [asset for asset in chosen or assets if asset in assets]
        read = read_forecasts(source, assets, periods_per_year, needed)
        warn(doubts_among(read.notes))
        given = {
            "forecasts": read.forecasts,
            "probabilities": read.chances,
            "forecast_notes": read.notes,
        }
    if flags.probabilities is not None:
        pairs = [
            word.strip().rpartition("=") for word in next(csv.reader([flags.probabilities]), [])
        ]
        chances = [figure.removesuffix("%") for _, _, figure in pairs]
        names = [name for name, _, _ in pairs]
        given["probabilities"] = dict(zip(names, chances, strict=True)) if any(names) else chances
    return given


def as_entry(outlook: Outlook) -> dict[str, Any]:
    assert outlook.joint is not None
    assert outlook.chances is not None
    matrix, facts = (
        outlook.matrix(),
        ("expected_return", "risk", "rate", "cross_efficiency", "lowest_efficiency"),
    )
    return {
        "probabilities": dict(zip(matrix.columns, outlook.chances.tolist(), strict=False)),
        "joint": {fact: getattr(outlook.joint, fact) for fact in facts},
        "matrix": matrix.astype(object).where(matrix.notna(), None).to_dict("index"),
    }


def as_text(outlook: Outlook, units: Units) -> str:
    assert outlook.chances is not None
    table = outlook.matrix()
    table.loc["Chance"] = [*outlook.chances, 1.0]
    table = (
        (100 * table)
        .rename(index=printable, columns=printable)
        .rename_axis(index=None, columns=None)
    )
    return (
        f"\n{outlook.sentence(units)}\n{OURS}\n\ncross-efficiency under each forecast (%)\n"
        + table.to_string(float_format="{:z.1f}".format, na_rep="-")
        + f"\n{outlook.caveat}".rstrip()
    )


def means_text(means: Means, prior: BlackLitterman, units: Units) -> str:
    figures = {
        "plain": means.plain,
        "from the market": means.implied,
        "after the views": means.posterior,
    }
    table = pd.DataFrame(figures, means.assets) * units.rate
    table.insert(0, "market (%)", 100 * means.weights / means.weights.sum())
    table = table.rename(columns={"plain": "from history" if means.has_history else "as given"})
    return "\n".join(
        [
            f"\nBlack-Litterman's expected returns ({units.label})",
            *map(printable, prior_sentences(prior, units)),
            table.rename(index=printable).rename_axis(None).round(units.decimals).to_string(),
        ]
    )
