"""The portfolio that does best on average over both the rates and several forecasts of the means.

This extends the paper. docs/method.md has the derivation.
"""

import numbers
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from mcesr_widgets._checks import whole_number
from mcesr_widgets._errors import DataError, InfeasibleError
from mcesr_widgets._messages import Doubt, Option
from mcesr_widgets._text import counted, label, name_list
from mcesr_widgets._units import absurd_return, describe_rate, high_return
from mcesr_widgets.core.efficient_set import EfficientSet, Interval
from mcesr_widgets.core.market import Array, Market, align, as_numbers, require_finite
from mcesr_widgets.core.portfolio import Portfolio, weight_array
from mcesr_widgets.data.rows import row_name

JOINT, ON_AVERAGE, DECADES = "Joint", "On average", "decades"
MOST_FORECASTS = 100


class Forecasts(NamedTuple):
    names: tuple[Any, ...]
    means: Array  # (forecasts, assets)
    notes: tuple[str, ...] = ()


def checked_forecasts(given: Any, efficient: EfficientSet) -> Forecasts:
    """From a table with a row for each asset and a column for each forecast."""
    assets, columns = efficient.market.assets, _columns(given, efficient.market.assets)
    if not 0 < len(columns) <= MOST_FORECASTS:
        raise DataError(
            Option("forecasts"),
            f" has {len(columns):,} forecasts. Give from 1 to {MOST_FORECASTS}, a column for each.",
        )
    means, are_plain = np.empty((len(columns), len(assets))), []
    for row, (name, column) in enumerate(columns.items()):
        what = f"The forecast '{label(name)}'"
        cells = [each for _, each in column.items()] if hasattr(column, "items") else column
        if np.ndim(cells) == 1 and any(isinstance(each, str) for each in cells):
            rates = [
                efficient.rates.parse(each, f"A figure of the forecast '{name}'") for each in cells
            ]
            keys = [asset for asset, _ in column.items()] if hasattr(column, "items") else None
            column = (
                rates if keys is None else pd.Series(rates, pd.Index(keys, tupleize_cols=False))
            )
        else:
            are_plain.append(row)
        means[row] = align(column, assets, what)
        require_finite(means[row], assets, f"In the forecast '{label(name)}', the return")
    forecasts = Forecasts(tuple(columns), means)
    return forecasts._replace(
        notes=tuple(
            unit_doubts(forecasts, are_plain, efficient.market, efficient.rates.periods_per_year)
        )
    )


def _columns(given: Any, assets: pd.Index) -> dict[Any, Any]:
    if isinstance(given, pd.Series):
        given = given.to_frame("Forecast" if given.name is None else given.name)
    if isinstance(given, Mapping):
        if not all(hasattr(each, "items") or np.ndim(each) == 1 for each in given.values()):
            raise DataError(
                Option("forecasts"),
                " must have a return for each asset under each forecast's name, as in "
                "{'Boom': {'A': 0.01, 'B': 0.02}}.",
            )
        return dict(given)
    if not isinstance(given, pd.DataFrame):
        if (table := np.asarray(given, dtype=object)).ndim != 2 or len(table) != len(assets):
            raise DataError(
                Option("forecasts"),
                f" has shape {table.shape}. Give a row for each of the {counted(len(assets), 'asset')}, "
                "and a column for each forecast.",
            )
        return {f"Forecast {place}": list(column) for place, column in enumerate(table.T, 1)}
    if given.columns.isin(list(assets)).any() and not given.index.isin(list(assets)).any():
        given = given.T
    if not given.columns.is_unique:
        repeated = name_list(given.columns[given.columns.duplicated()].unique())
        raise DataError(f"More than one forecast is called {repeated}. Give each its own name.")
    return dict(given.items())


def unit_doubts(
    forecasts: Forecasts, rows: list[int], market: Market, periods_per_year: float | None
) -> list[Doubt]:
    """Plain numbers may be yearly, or percent. One boom among the forecasts may also be true."""
    if not rows or market.in_percent:
        return []
    yearly, sizes = periods_per_year or 1, np.median(np.abs(forecasts.means[rows]), axis=1)
    risk = float(np.median(market.risk_model.variances) * yearly) ** 0.5

    def words(subject: str, size: float) -> str:
        return (
            f"A typical figure of {subject} is {size:.4g}, which means "
            f"{describe_rate(size, periods_per_year)}. Give fractions per period, or text such as '7%/year'."
        )

    typical, absurd = float(np.median(sizes)), absurd_return(risk) / yearly
    if typical > absurd:
        raise DataError(words("the forecasts", typical))
    if typical * yearly > high_return(risk):
        return [Doubt(words("the forecasts", typical))]
    return [
        Doubt(words(f"the forecast '{label(forecasts.names[row])}'", size))
        for row, size in zip(rows, sizes.tolist(), strict=True)
        if size > absurd
    ][:3]


def checked_periods(name: str, value: Any) -> int | str:
    if isinstance(value, str) and value == DECADES:
        return value
    if not isinstance(value, numbers.Integral):
        raise DataError(Option(name), f" is {value!r}. Give a number of periods, or '{DECADES}'.")
    return whole_number(name, value, 2, MOST_FORECASTS)


def period_edges(dates: int, count: int) -> list[int]:
    """Where each of some equal periods starts, and where the last one stops."""
    if dates < 2 * count:
        raise DataError(
            f"{counted(dates, 'return')} are too few to cut into {count} periods. Lower ",
            Option("forecast_periods"),
            ".",
        )
    return [dates * part // count for part in range(count + 1)]


def forecasts_from_history(returns: pd.DataFrame, periods: int | str) -> Forecasts:
    """The mean returns of equal periods, or of calendar decades."""
    index, notes = returns.index, []
    if isinstance(periods, int):
        edges = period_edges(len(index), periods)
        rows = [slice(*ends) for ends in pairwise(edges)]
        spans = dict(zip(_span_names(index, rows), rows, strict=True))
    else:
        spans, short = decades(index)
        if len(spans) < 2:
            raise DataError(
                "The history has fewer than two decades. Cut it into equal periods instead."
            )
        if short:
            notes.append(
                f"The {' and the '.join(short)} are left out, with under five years of returns."
            )
    values = returns.to_numpy()
    return Forecasts(
        tuple(spans), np.array([values[s].mean(axis=0) for s in spans.values()]), (*notes,)
    )


def decades(index: pd.Index) -> tuple[dict[str, slice], list[str]]:
    """The rows of each decade that the dates reach into five years of; and the names of the others."""
    spans: dict[str, slice] = {}
    short: list[str] = []
    if isinstance(index, pd.DatetimeIndex):
        starts, firsts = np.unique(index.year // 10 * 10, return_index=True)
        for start, ends in zip(starts, pairwise([*firsts.tolist(), len(index)]), strict=True):
            rows = slice(*ends)
            length = (index[rows.stop - 1] - index[rows.start]) + (index[-1] - index[0]) / len(
                index
            )
            if length.days >= 4.95 * 365:
                spans[f"{start}s"] = rows
            else:
                short.append(f"{start}s")
    return spans, short


def _span_names(index: pd.Index, rows: list[slice]) -> list[str]:
    """To the year where each is several years long, or else to the month or the day."""
    ends = [(index[each.start], index[each.stop - 1]) for each in rows]
    if not isinstance(index, pd.DatetimeIndex):
        return [f"{row_name(first)} to {row_name(last)}" for first, last in ends]
    days = min((last - first).days for first, last in ends)
    form = "%Y" if days > 1400 else "%Y-%m" if days > 80 else "%Y-%m-%d"
    return [f"{first:{form}} to {last:{form}}" for first, last in ends]


def checked_chances(given: Any, names: tuple[Any, ...]) -> Array:
    """In any scale; they are divided by their sum."""
    if given is None:
        return np.full(len(names), 1 / len(names))
    if isinstance(given, pd.Series) and isinstance(given.index, pd.RangeIndex) and 0 not in names:
        given = given.tolist()
    if hasattr(given, "items"):
        if odd := set(names) ^ set(by_name := dict(given.items())):
            raise DataError(
                Option("probabilities"),
                f" and the forecasts differ in {name_list(sorted(odd, key=str))}. Give a chance for "
                f"each of {name_list(names, most=12)}.",
            )
        given = [by_name[name] for name in names]
    chances = as_numbers(given, "probabilities")
    if chances.shape != (len(names),) or not (np.isfinite(chances) & (chances >= 0)).all():
        raise DataError(
            Option("probabilities"),
            f" must have a number of 0 or more for each of {len(names):,} forecasts.",
        )
    if not chances.any():
        raise DataError("Every forecast has a chance of 0. Give at least one of them more.")
    return chances / chances.sum()


@dataclass(frozen=True, eq=False)
class Across:
    """Each forecast's own frontier, under the covariance and the limits of `efficient`."""

    efficient: EfficientSet
    forecasts: Forecasts
    frontiers: tuple[EfficientSet, ...]

    @classmethod
    def of(
        cls, efficient: EfficientSet, forecasts: Forecasts, lowest_rate: float | None = None
    ) -> "Across":
        frontiers = (efficient.with_mean(mean, lowest_rate) for mean in forecasts.means)
        return cls(efficient, forecasts, tuple(frontiers))

    def admitted(self, interval: Interval) -> np.ndarray:
        """Whether each forecast has a best Sharpe ratio at every rate."""
        low, high = interval
        rates = (each.rates for each in self.frontiers)
        return np.array([r.admits(low) and r.admits(high, may_equal_limit=True) for r in rates])

    def joint(self, interval: Interval, chances: Array) -> Portfolio:
        """Its expected return is the forecasts' own, by their chances."""
        self._require_admitted(interval, chances)
        used = np.flatnonzero(chances)
        inverses, rates = self._integrals(interval, used)
        shares, means = chances[used] * inverses, self.forecasts.means[used]
        rate = float(shares @ rates / shares.sum())
        blend = self.efficient.with_mean(shares @ means / shares.sum(), lowest_rate=rate)
        if not blend.rates.admits(rate):
            raise InfeasibleError(
                "The forecasts disagree so much that no portfolio earns more than the rate on average. "
                "Lower r_max, or change their chances."
            )
        best = blend.tangent(JOINT, rate)
        returns = means @ weight_array(best)
        # Efficiency is lowest at an end of the interval.
        lowest = min(
            (own - end) / best.risk / self.frontiers[place].chain.best_sharpe_at(end)
            for place, own in zip(used, returns.tolist(), strict=True)
            for end in interval
        )
        return replace(
            best,
            expected_return=float(chances[used] @ returns),
            interval=interval,
            cross_efficiency=float(shares @ (returns - rates)) / best.risk,
            lowest_efficiency=lowest,
            _chain=None,
        )

    def matrix(self, interval: Interval, chances: Array, joint: Portfolio | None) -> pd.DataFrame:
        """Each portfolio's cross-efficiency under each forecast; NaN under one that is past its limit."""
        names, used = self.forecasts.names, np.flatnonzero(self.admitted(interval))
        inverses, rates = self._integrals(interval, used)
        rows = [
            (f"Best for {label(names[place])}", self.frontiers[place].tangent("", rate))
            for place, rate in zip(used, rates.tolist(), strict=True)
        ]
        rows += [(each.name, each) for each in (joint, self.efficient.equal_weights) if each]
        returns = np.array([weight_array(each) for _, each in rows]) @ self.forecasts.means[used].T
        scores = np.full((len(rows), len(names)), np.nan)
        scores[:, used] = inverses * (returns - rates) / [[each.risk] for _, each in rows]
        mean = scores[:, chances > 0] @ chances[chances > 0]
        return pd.DataFrame(
            np.column_stack([scores, mean]),
            pd.Index([name for name, _ in rows], name="portfolio"),
            pd.Index([*names, ON_AVERAGE], name="forecast", tupleize_cols=False),
        )

    def _integrals(self, interval: Interval, places: np.ndarray) -> Array:
        """I1 and r* of some forecasts, shape (2, places)."""
        chains = (self.frontiers[place].chain for place in places)
        pairs = [c.integrals(interval[0], min(interval[1], c.rate_limit)) for c in chains]
        return np.array(pairs).reshape(-1, 2).T

    def _require_admitted(self, interval: Interval, chances: Array) -> None:
        if not len(past := np.flatnonzero(~self.admitted(interval) & (chances > 0))):
            return
        first = min(past, key=lambda place: self.frontiers[place].rates.limit)
        rates, names = self.frontiers[first].rates, self.forecasts.names
        others = [names[place] for place in past if place != first]
        name, limit = name_list([names[first]]), rates.describe(rates.limit)
        lead = f"r_max is past the rate limit of the forecast {name}. That is {limit}, {rates.reason}. "
        remedy = f"Lower r_max, or give {'those forecasts' if others else 'that forecast'} a chance of 0."
        if not rates.admits(min(interval[0], 0.0)):
            remedy = (
                "The method cannot score a forecast of losses, since efficiency is a share of the best gain "
                "over the rate. Give it a chance of 0, or blend it into the other forecasts."
            )
        raise InfeasibleError(
            lead, f"It is past that of {name_list(others)} too. " * bool(others), remedy
        )
