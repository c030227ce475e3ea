"""Signs that a table of returns is not what was meant. Ordinary data shows none of them."""

import re
from typing import Any

import numpy as np
import pandas as pd

from mcesr_widgets._messages import ByReader, Doubt, Names, Option
from mcesr_widgets._text import counted, label
from mcesr_widgets._units import describe_rate, period_name
from mcesr_widgets.data.frequency import frequency_name, infer_periods_per_year, other_frequency
from mcesr_widgets.data.gaps import longest_run
from mcesr_widgets.data.rows import row_name

# Each test of scale looks at about this many rows.
_SAMPLE_ROWS = 256
# No market's typical asset swings by this much in a year; the wildest coins reach about 2.
_WILDEST_SWING = 3.0
# A yearly return that no bill pays for long, outside an inflation that lifts the assets too.
_HIGHEST_BILL = 0.18
_BILL_RISK = 0.015
# A price that stands still this long, and this improbably, was filled in.
_STILL_DAYS, _STILL_PERIODS, _BY_CHANCE = 10, 3, 1e-4
_FACTOR_NAME = re.compile(
    r"(?i)\s*(?:mkt.?rf|rm.?rf|smb|hml|rmw|cma|mom|umd|wml|[sl]t.?rev)\s*|.*excess.*"
)


def scale_doubts(returns: pd.DataFrame, periods: float | None) -> list[Doubt]:
    """Percent, gross returns, prices or row numbers in the place of returns."""
    values, names = returns.to_numpy(), returns.columns
    lowest, found = np.nanmin(values, axis=0), []
    is_level = np.zeros(len(names), dtype=bool)
    for column in np.flatnonzero(lowest >= 0).tolist():
        present = values[~np.isnan(values[:, column]), column]
        if kind := _kind_of_level(present, periods):
            is_level[column] = True
            found.append(Doubt(Names([names[column]]), f" {kind}", kind="level"))
    found = _first_few(found, "No losses, as in a price or a count, are also found in ")
    sizes = np.nanmedian(np.abs(values[:: len(values) // _SAMPLE_ROWS + 1]), axis=0)
    swings = 1.5 * np.nan_to_num(sizes) * (periods or 1) ** 0.5
    is_large = ((lowest < -1) | (swings > 2 * _WILDEST_SWING)) & ~is_level
    if not is_level.all() and np.median(swings[~is_level]) > _WILDEST_SWING:
        is_large = ~is_level
    if is_large.any():
        size = np.nanmax(np.abs(values[:, is_large]))
        found.insert(
            0,
            Doubt(
                "The returns of ",
                Names(names[is_large], most=3),
                f" look like percent: {size:.3g} is taken to mean {size:.0%} in one period. Divide "
                "them by 100.",
                kind="percent",
            ),
        )
    return found


def _first_few(found: list[Doubt], lead: str) -> list[Doubt]:
    """Three doubts in full, and one that names the assets of the rest."""
    if len(found) <= 4:
        return found
    rest = dict.fromkeys(asset for doubt in found[3:] for asset in doubt.assets)
    return [*found[:3], Doubt(lead, Names(rest, most=3), ". Check the data.", kind=found[3].kind)]


def _kind_of_level(values: np.ndarray, periods: float | None) -> str:
    """What a column with no losses looks like, if not returns."""
    if len(values) < 6:
        return ""
    steps, size = np.diff(values), float(np.median(values))
    if steps[0] and (steps == steps[0]).all() and abs(steps[0]) >= 1:
        return "counts the rows, and is no return. Leave it out."
    wanders = steps.var() < values.var() / 2
    if 0.8 < size < 1.25 and not wanders:
        return "hovers around 1, like a gross return (1 + return). Subtract 1."
    if size > 0.5 or (wanders and size * (periods or 12) > _HIGHEST_BILL):
        return (
            f"never falls below zero and stays near {size:.3g}, like a price or a yearly rate, but "
            f"is taken as a return of {size:.1%} a period. Read prices with mcesr_widgets.load."
        )
    return ""


def frequency_doubts(index: pd.Index, periods: float | None) -> list[Doubt]:
    """A frequency that the dates belie, or that changes part-way."""
    found = []
    seen = infer_periods_per_year(index)
    if periods and seen and not 0.65 < periods / seen < 1.55:
        found.append(
            Doubt(
                Option("periods_per_year"),
                f" is {periods:g}, but the dates are {frequency_name(seen)}. Every yearly figure "
                f"rests on it; the dates suggest {seen}.",
            )
        )
    if isinstance(index, pd.DatetimeIndex) and (odd := other_frequency(index)):
        first, last = index[odd.rows][[0, -1]]
        found.append(
            Doubt(
                f"The dates are {frequency_name(odd.periods_per_year)} from {row_name(first)} to "
                f"{row_name(last)}, and {frequency_name(odd.main)} elsewhere, but all returns count "
                "alike. Keep one part, or read the table with mcesr_widgets.load."
            )
        )
    return found


def filled_doubts(returns: pd.DataFrame, periods: float | None) -> list[Doubt]:
    """Prices that were filled in before a listing or after the last trade give a run of zeros."""
    values, found = returns.to_numpy(), []
    shortest = _STILL_DAYS if (periods or 12) > 52 else _STILL_PERIODS
    for edge, ordered in (("first", values), ("last", values[::-1])):
        for column in np.flatnonzero(~ordered[:shortest].any(axis=0)).tolist():
            moves = ordered[:, column] != 0
            length = int(moves.argmax())
            if (
                length
                and (1 - moves[length:].mean()) ** length < _BY_CHANCE
                and ordered[:length].any()
            ):
                date = row_name(returns.index[length if edge == "first" else -length - 1])
                found.append(
                    Doubt(
                        Names([returns.columns[column]]),
                        f" does not move in the {edge} "
                        f"{counted(length, period_name(periods))}, "
                        f"{'before' if edge == 'first' else 'after'} "
                        f"{date}. If its price was filled in while it did not trade, its risk is too "
                        "low: leave those cells empty, or leave out those dates.",
                        kind="filled",
                    )
                )
    return _first_few(found, "A price that stands still at first or at last is also found in ")


def standing_still(returns: pd.DataFrame, periods: float | None) -> list[tuple[Any, pd.Index]]:
    """Each column that has more zeros in a row than chance explains, with the dates of its longest run."""
    is_zero, found = returns.to_numpy() == 0, []
    shortest = _STILL_DAYS if (periods or 12) > 52 else _STILL_PERIODS
    for column in np.flatnonzero(is_zero.sum(axis=0) >= shortest).tolist():
        first, stop = longest_run(own := is_zero[:, column])
        others = (own.sum() - (length := stop - first)) / max(len(own) - length, 1)
        if length >= shortest and len(own) * others**length < _BY_CHANCE:
            found.append((returns.columns[column], returns.index[first:stop]))
    return found


def risk_free_doubts(rates: pd.Series, returns: pd.DataFrame, periods: float | None) -> list[Doubt]:
    if not rates.count() or not returns.shape[1]:
        return []
    rate, yearly = float(rates.mean()), periods or 1
    beats_assets = rate > np.median(returns.to_numpy().mean(axis=0))
    if rate * yearly < _HIGHEST_BILL or not (beats_assets or rate > 0.5):
        return []
    return [
        Doubt(
            f"The risk-free return averages {describe_rate(rate, periods)}. If the series is a rate "
            "a year, or in percent, ",
            ByReader(
                "turn it into fractions per period, or load it with ", screen="set ", command="set "
            ),
            Option("risk_free_unit"),
            ".",
        )
    ]


def cautions(returns: pd.DataFrame, periods: float | None, has_rate: bool) -> list[Doubt]:
    """Sound data that leads to an answer which few would expect. These are notes, not warnings."""
    found = []
    if len(returns) >= 12:
        risks = returns.to_numpy()[:: len(returns) // _SAMPLE_ROWS + 1].std(axis=0)
        found += near_riskless(returns.columns, risks, periods)
    factors = [name for name in returns.columns if _FACTOR_NAME.fullmatch(label(name)[:60])]
    if factors and (has_rate or len(factors) > 1):
        found.append(
            Doubt(
                Names(factors, most=3),
                " look like excess returns, from which the risk-free "
                "rate is gone already. The interval takes it away again: keep the interval around "
                "0, or add the rate back.",
                kind="excess returns",
            )
        )
    return found


def near_riskless(assets: pd.Index, risks: np.ndarray, periods: float | None) -> list[Doubt]:
    """Assets that behave like a bill. With none at all, the frontier itself objects."""
    limit = min(risks.max(initial=0) / 8, _BILL_RISK / (periods or 12) ** 0.5)
    if not (is_bill := (risks < limit) & (risks > 1e-7 * limit)).any():
        return []
    return [
        Doubt(
            Names(assets[is_bill], most=3, is_subject=True),
            " has almost no risk, like a T-bill fund, so it "
            "takes over the tangent portfolio at any rate below its own return. Leave it out, and "
            "let the interval stand for it.",
            kind="riskless",
        )
    ]
