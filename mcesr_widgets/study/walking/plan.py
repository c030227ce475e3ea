"""One walk-forward: its windows, its choices, and what they earned."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from mcesr_widgets._checks import trading_cost, whole_number, yes_or_no
from mcesr_widgets._errors import DataError, InfeasibleError, with_context
from mcesr_widgets._messages import Doubt, Message, Names, Option
from mcesr_widgets._text import counted
from mcesr_widgets._units import Rate, describe_rate, parse_interval, period_name, rate_doubts
from mcesr_widgets.core.efficient_set import EfficientSet
from mcesr_widgets.core.forecasts import JOINT
from mcesr_widgets.core.market import Array
from mcesr_widgets.core.strategies import BASELINE, strategies_named
from mcesr_widgets.data.dataset import Dataset
from mcesr_widgets.data.rows import row_name
from mcesr_widgets.study import performance
from mcesr_widgets.study.benchmark.index import against_benchmark
from mcesr_widgets.study.choosing import (
    Joint,
    chosen_weights,
    fallback_weights,
    own_weights,
    strategy_names,
)
from mcesr_widgets.study.progress import Tracker
from mcesr_widgets.study.results import WalkForward, in_order
from mcesr_widgets.study.span import LEAST_TEST, Span, dates_in_words
from mcesr_widgets.study.terms import MINE, Terms
from mcesr_widgets.study.walking.rebalancing import Rebalancing
from mcesr_widgets.study.walking.trading import Ledger
from mcesr_widgets.study.walking.universes import Listings, Universes
from mcesr_widgets.study.walking.windows import AUTO, window_notes

# A fixed r_max above this much a year that no window admits was surely meant for a year.
_ABSURD_YEARLY_RATE = 0.3
_PAST_LIMIT_RULE = (
    "Past that limit the MCESR uses the interval up to it if short sales are unlimited, and a strategy "
    "that has no portfolio holds the GMV."
)


class _Choices(NamedTuple):
    weights: Array  # (windows, strategies, assets)
    fell_back: np.ndarray  # (windows, strategies): whether it held the GMV
    windows: pd.DataFrame
    notes: list[str]


@dataclass(frozen=True, eq=False, kw_only=True)
class Plan:
    """Checked, and ready to run here or in another process."""

    terms: Terms
    r_min: Rate | None
    r_max: Rate | None
    window: int
    expanding: bool
    rebalance_every: int
    cost: float
    strategies: Sequence[str]
    resamples: int
    seed: int
    # The rows that it shares with the other cases of a study.
    shared: slice | None = None
    window_option: str = "window"

    def __post_init__(self) -> None:
        for name, least in (("window", 2), ("rebalance_every", 1), ("resamples", 20), ("seed", 0)):
            whole_number(name, getattr(self, name), least)
        trading_cost("cost", self.cost)
        object.__setattr__(self, "strategies", tuple(strategies_named(self.strategies)))
        if (self.r_min is None) != (self.r_max is None):
            raise DataError(
                "Give both r_min and r_max, or neither to use each window's risk-free rates."
            )

    @property
    def data(self) -> Dataset:
        return self.terms.data

    @property
    def names(self) -> list[str]:
        return strategy_names(self.terms, tuple(self.strategies))

    def tested(self) -> slice:
        """The rows that it tests. Raises if there are too few."""
        if (count := len(self.data.returns)) < self.window + LEAST_TEST:
            raise DataError(
                f"A window of {self.window} leaves too few of the {counted(count, 'return')} to test on. "
                "Choose a shorter window, or set ",
                Option(self.window_option, AUTO),
                ".",
            )
        return self.shared or self.terms.tested(slice(self.window, count))

    @property
    def starts(self) -> range:
        """The row at which each choice is first held; none if it cannot be run."""
        with suppress(DataError):
            return range((rows := self.tested()).start, rows.stop, self.rebalance_every)
        return range(0)

    def doubts(self) -> list[Doubt]:
        found = self.terms.doubts()
        found += yes_or_no(
            "expanding", self.expanding, "That starts every window at the first date."
        )
        for name in ("r_min", "r_max"):
            found += rate_doubts(name, getattr(self, name), self.data.periods_per_year)
        return found

    def run(self, tracker: Tracker | None = None) -> WalkForward:
        data, terms, names, rows = self.data, self.terms, self.names, self.tested()
        span, listings, assets = Span.of(data, rows), Listings.of(data), data.returns.columns
        rates, sharpe_note = performance.risk_free_rates(data, rows)
        ledger = Ledger(len(names), listings, rows, rates, self.cost)
        weights, fell_back, windows, chosen_notes = self._choose(rows, listings, ledger, tracker)
        account = ledger.account()
        returns, lines = terms.beside_benchmark(account.returns, names, rows)
        table = pd.DataFrame(performance.summary(returns, rates, span.dates), lines)
        table.insert(
            1, "mean_return", np.where(table["ruined_on"].isna(), returns.mean(axis=0), np.nan)
        )
        difference = table["sharpe_ratio"] - table["sharpe_ratio"][BASELINE]
        ends = performance.sharpe_difference_intervals(
            returns - rates[:, None], self.resamples, self.seed, names.index(BASELINE)
        )
        low, high = np.where(difference.isna() | span.is_too_short, np.nan, ends)
        years = performance.calendar_years(returns, span.dates, lines)
        table = table.assign(
            turnover=pd.Series(account.turnover, names),
            sharpe_vs_equal=difference,
            sharpe_vs_equal_low=low,
            sharpe_vs_equal_high=high,
            held_gmv=pd.Series(fell_back.sum(axis=0), names).reindex(lines, fill_value=0),
            **(against_benchmark(returns) if terms.benchmark else {}),
            **performance.by_the_year(returns, years, span),
            **{key: pd.Series(each, names) for key, each in terms.sizing.columns(weights).items()},
        )
        notes = [
            *self._interval_notes(windows),
            sharpe_note,
            *terms.sizing.notes(weights, names, rates if performance.has_rates(data) else None),
            *terms.notes_for(span, self._lost_to_benchmark(rows)),
            *window_notes(data, self.window, span, self.window_option),
            *chosen_notes,
            *account.notes(assets),
            *self.doubts(),
        ]
        return WalkForward(
            table,
            in_order(self._lead(span), notes),
            pd.DataFrame(returns, span.dates, lines),
            pd.DataFrame(performance.growth(returns), span.dates, lines),
            {
                name: pd.DataFrame(weights[:, i], windows.index, assets)
                for i, name in enumerate(names)
            },
            windows,
            years,
            span,
        )

    def _lost_to_benchmark(self, rows: slice) -> int:
        """The periods at either end that only the benchmark keeps out of the test."""
        covered = self.terms.tested(slice(self.window, count := len(self.data.returns)))
        before = covered.start - self.window if covered.start == rows.start else 0
        return before + (count - covered.stop if covered.stop == rows.stop else 0)

    def _choose(
        self, tested: slice, listings: Listings, ledger: Ledger, tracker: Tracker | None
    ) -> _Choices:
        terms, names, starts = self.terms, self.names, self.starts
        index, assets, yearly = (
            self.data.returns.index,
            self.data.returns.columns,
            self.data.periods_per_year,
        )
        universes, notes = (
            Universes(self.data.returns, terms.options.without_turnover()),
            list[str](),
        )
        rebalancing, joint = Rebalancing(terms), Joint(terms)
        spans = [
            slice((tested.start if self.expanding else start) - self.window, start)
            for start in starts
        ]
        weights = np.zeros((len(spans), len(names), len(assets)))
        fell_back, facts = np.zeros(weights.shape[:2], dtype=bool), []
        for row, (rows, interval) in enumerate(zip(spans, self._intervals(spans), strict=True)):
            try:
                listed = universes.within(rows)
                market = listed.options.market(listed.returns, yearly, rows)
                lowest_rate = None if "GMV" in names else min(interval[0], 0.0)
                efficient = EfficientSet(market, listed.constraints, yearly, lowest_rate)
                rates = efficient.rates
                for column, name in enumerate(names):
                    if name == MINE:
                        weights[row, column] = self._mine(listings, rows, efficient, listed.places)
                        continue
                    own = efficient
                    if rebalancing.limits(name):
                        limits = rebalancing.constraints(
                            name, ledger.drifted(column), not row, listed.constraints, listed.places
                        )
                        own = EfficientSet(market, limits, yearly, lowest_rate)
                    rates = own.rates if name == "MCESR" else rates
                    if name == JOINT:
                        across = joint.traced(own, listed.returns.iloc[rows], interval[0])
                        chosen = joint.weights(across, interval)
                    else:
                        chosen = chosen_weights(terms, name, own, interval)
                    if chosen is None:
                        fell_back[row, column] = True
                        chosen = fallback_weights(terms, name, own)
                    weights[row, column, listed.places] = chosen
            except (DataError, InfeasibleError) as error:
                lead = f"In the window that ends at {row_name(index[rows.stop - 1])}: "
                raise with_context(lead, error) from None
            notes += market.doubts
            facts.append((*interval, rates.limit, not rates.admits(interval[1])))
            ledger.hold(weights[row], self.rebalance_every)
            if tracker is not None:
                tracker.advance()
        windows = pd.DataFrame(
            facts, index[list(starts)], ["r_min", "r_max", "rate_limit", "past_limit"]
        )
        is_absurd = (
            windows["past_limit"].all() and interval[1] * (yearly or 1) > _ABSURD_YEARLY_RATE
        )
        if self.r_max is not None and is_absurd:
            efficient.rates.rate(self.r_max, name="r_max")
        return _Choices(
            weights,
            fell_back,
            windows,
            [
                *universes.notes(),
                *notes,
                *self._unlisted_notes(weights),
                *rebalancing.notes(len(spans)),
                *joint.notes(),
            ],
        )

    def _mine(self, listings: Listings, rows: slice, efficient: EfficientSet, places: Any) -> Array:
        """The user's weights, less the assets that cannot be bought after this window."""
        assert self.terms.my_weights is not None
        # A target risk needs the asset's own risk, and so a listing throughout the window.
        first = rows.stop - 1 if self.terms.sizing.target_risk is None else rows.start
        weights = self.terms.my_weights * ~listings.is_absent[first : rows.stop].any(axis=0)
        return own_weights(self.terms, weights, efficient, places, listings.returns[rows])

    def _unlisted_notes(self, weights: Array) -> list[str]:
        if (mine := self.terms.my_weights) is None:
            return []
        was_left_out = ((weights[:, self.names.index(MINE)] == 0) & (mine != 0)).any(axis=0)
        if not was_left_out.any():
            return []
        names = Names(self.data.returns.columns[was_left_out])
        if self.terms.sizing.target_risk is None:
            return [
                Message(f"{MINE} holds cash in place of ", names, " on the dates with no listing.")
            ]
        return [
            Message(
                f"{MINE} leaves out ", names, " in the windows that it is not listed throughout."
            )
        ]

    def _intervals(self, spans: list[slice]) -> list[tuple[float, float]]:
        if self.r_min is not None and self.r_max is not None:
            return [parse_interval(self.r_min, self.r_max, self.data.periods_per_year)] * len(spans)
        if self.data.risk_free is None:
            raise DataError(
                "The data has no risk-free rates to take an interval from. Give r_min and r_max, "
                "or attach a risk-free series."
            )
        rates = self.data.risk_free.to_numpy()
        for rows in spans:
            if np.isnan(rates[rows]).all():
                date = row_name(self.data.returns.index[rows.stop - 1])
                raise DataError(
                    f"The risk-free rate is unknown in the window that ends at {date}. Choose dates "
                    "that it covers, or give r_min and r_max."
                )
        return [(float(np.nanmin(rates[rows])), float(np.nanmax(rates[rows]))) for rows in spans]

    def _lead(self, span: Span) -> str:
        period = period_name(span.periods_per_year)
        kind = "Expanding windows, from" if self.expanding else "Rolling windows of"
        every = period if self.rebalance_every == 1 else counted(self.rebalance_every, period)
        return (
            f"{kind} {counted(self.window, period)}, rebalanced every {every} at a cost of "
            f"{100 * self.cost:.3g}% of the amount traded, "
            f"{dates_in_words(span.dates, span.periods_per_year)}."
        )

    def _interval_notes(self, windows: pd.DataFrame) -> list[str]:
        yearly, past = self.data.periods_per_year, int(windows["past_limit"].sum())
        ends = " to ".join(
            describe_rate(windows[end].iloc[0], yearly) for end in ("r_min", "r_max")
        )
        interval = "the range of each window's risk-free rates" if self.r_max is None else ends
        return [
            f"The interval is {interval}.",
            f"The interval reached the rate limit in {past:,} of {counted(len(windows), 'window')}.",
            *([_PAST_LIMIT_RULE] if past else []),
        ]
