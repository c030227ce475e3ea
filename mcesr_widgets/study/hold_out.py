"""The paper's section 4: estimate on one period, and test on a later one."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from mcesr_widgets._checks import as_list, whole_number, yes_or_no
from mcesr_widgets._errors import DataError, warn
from mcesr_widgets._memory import memory_guard
from mcesr_widgets._messages import Caveat, Option
from mcesr_widgets._text import counted
from mcesr_widgets._units import Rate, period_name
from mcesr_widgets.core.efficient_set import EfficientSet, Interval
from mcesr_widgets.core.forecasts import JOINT, Across
from mcesr_widgets.core.market import Array
from mcesr_widgets.core.options import FrontierOptions
from mcesr_widgets.core.strategies import STRATEGIES
from mcesr_widgets.data.dataset import Dataset, notes_for_results
from mcesr_widgets.data.rows import row_name, rows_between
from mcesr_widgets.study import performance
from mcesr_widgets.study.benchmark.index import against_benchmark
from mcesr_widgets.study.choosing import Joint, chosen_weights, own_weights, strategy_names
from mcesr_widgets.study.results import HoldOut, in_order, with_notes
from mcesr_widgets.study.span import Span, dates_in_words
from mcesr_widgets.study.terms import MINE, Terms, few_name

Period = Sequence[Any]

_ESTIMATION_SHARE = 0.8


@memory_guard("this study")
def hold_out(
    data: Dataset | pd.DataFrame,
    r_min: Rate,
    r_max: Rate,
    *,
    estimation: Period | None = None,
    test: Period | None = None,
    rebalance: bool = False,
    horizons: Sequence[int] | None = None,
    target_risk: Rate | None = None,
    benchmark: Any = None,
    benchmark_dates: bool = False,
    my_weights: Any = None,
    max_assets: int | None = None,
    forecast_periods: int | None = None,
    **frontier_options: Any,
) -> HoldOut:
    """Choose GMV, TP, MSR, MCESR and 1/N on one period, and follow them through a later one.

    Parameters
    ----------
    data : Dataset, or DataFrame of shape (dates, assets)
        Simple returns, as fractions per period.
    r_min, r_max : float or str
        The ends of the interval of risk-free rates: fractions per period, or text with a unit.
    estimation, test : (first date, last date), optional
        Given one, the other is all the dates on its side. Given neither, the last fifth is the test.
    rebalance : bool
        Restore the weights every period, at no cost. Otherwise buy and hold, as in the paper.
    horizons : list of int, optional
        Numbers of periods after which to report the return. By default, thirds of the test.
    target_risk : float or str, optional
        Mix each choice with cash to this estimated risk, such as "10%/year", within any `max_gross`.
    benchmark : Series of returns, Dataset, or a column's name, optional
        An index, shown beside the strategies with their tracking error and information ratio.
    benchmark_dates : bool
        Test only on the dates that the benchmark covers. Otherwise it must cover them all.
    my_weights : mapping by asset, or Portfolio, optional
        Fixed weights of your own, which are added as the strategy "Mine".
    max_assets : int, optional
        Adds the MCESR of at most so many assets, such as "MCESR of 4", from a quick search.
    forecast_periods : int, optional
        Adds "Joint": `Frontier.mcesr_across`, for the mean returns of so many equal parts of the
        dates that it is chosen on.
    **frontier_options
        Constraints and estimators, as for `Frontier.from_returns`.

    Examples
    --------
    >>> result = mw.hold_out(mw.datasets.industries(), 0, "5%/year", test=("2013", "2016"))
    >>> result.growth.shape
    (48, 5)
    """
    terms = Terms.of(
        data,
        FrontierOptions(frontier_options),
        target_risk=target_risk,
        benchmark=benchmark,
        benchmark_dates=benchmark_dates,
        my_weights=my_weights,
        max_assets=max_assets,
        forecast_periods=forecast_periods,
    )
    split = Split(terms, estimation, test)
    interval = split.efficient.rates.interval(r_min, r_max)
    doubts = [*terms.doubts(), *split.efficient.market.doubts]
    doubts += yes_or_no("rebalance", rebalance, "That restores the weights every period.")
    warn(doubts)
    result = split.result(interval, rebalance, horizons)
    return with_notes(result, [*notes_for_results(data, terms.data), *doubts])


def split_rows(
    index: pd.Index, estimation: Period | None, test: Period | None
) -> tuple[slice, slice]:
    """The rows of the estimation period and of the test period."""
    for name, period in (("estimation", estimation), ("test", test)):
        if period is not None and not (isinstance(period, tuple | list) and len(period) == 2):
            raise DataError(
                f"{name} is {period!r}. Give a first and a last date, such as ('1963', '2012')."
            )
    before = None if estimation is None else rows_between(index, *estimation)
    after = None if test is None else rows_between(index, *test)
    before = before or slice(
        0, after.start if after else min(round(_ESTIMATION_SHARE * len(index)), len(index) - 2)
    )
    if after is None or (test is not None and test[0] is None):
        after = slice(before.stop, after.stop if after else len(index))
    if after.start < before.stop:
        raise DataError(
            f"The test starts at {row_name(index[after.start])}, but the estimation runs to "
            f"{row_name(index[before.stop - 1])}. Start the test after the estimation ends."
        )
    if before.stop - before.start < 2 or after.stop - after.start < 2:
        raise DataError(
            "The estimation and the test each need at least two returns. Leave more dates for both."
        )
    return before, after


class Split:
    """The part of a hold-out that no interval changes: the frontier, and the assets' later growth."""

    def __init__(self, terms: Terms, estimation: Period | None, test: Period | None) -> None:
        self._terms, data, options = terms, terms.data, terms.options
        self.data, returns = data, data.returns
        self.estimation, asked = split_rows(returns.index, estimation, test)
        self.test = terms.tested(asked)
        self._span = Span.of(data, self.test)
        self._notes = terms.notes_for(
            self._span, lost=asked.stop - asked.start - len(self._span.dates)
        )
        if options.max_turnover is not None and options.current_weights is None:
            options = options.without_turnover()
            words = " has no effect on a hold-out, whose one purchase is free."
            self._notes.append(Caveat(Option("max_turnover"), words))
        market = options.market(returns, data.periods_per_year, self.estimation)
        self.efficient = EfficientSet(
            market, options.constraints(market.assets), data.periods_per_year
        )
        self._rates, self._sharpe_note = performance.risk_free_rates(data, self.test)
        # Cash is the last asset.
        self._returns = np.column_stack([returns.to_numpy()[self.test], self._rates])
        self._asset_growth = np.cumprod(1 + self._returns, axis=0)
        self._across: Across | None = None
        self._traced_from: float | None = None

    def result(
        self, interval: Interval, rebalance: bool, horizons: Sequence[int] | None
    ) -> HoldOut:
        terms, joint = self._terms, Joint(self._terms)
        chosen = self._chosen(interval, joint)
        names = [name for name, each in chosen.items() if each is not None]
        weights = pd.DataFrame({name: chosen[name] for name in names}, self.efficient.market.assets)
        if weights.index.nlevels == 1:
            weights = weights.rename_axis("asset")
        if rebalance:
            returns = self._returns @ _with_cash(weights.to_numpy())
        else:
            values = self._asset_growth @ _with_cash(weights.to_numpy())
            with np.errstate(divide="ignore", invalid="ignore"):
                returns = values / np.vstack([np.ones(values.shape[1]), values[:-1]]) - 1
        returns, lines = terms.beside_benchmark(performance.until_ruin(returns), names, self.test)
        growth, dates = performance.growth(returns), self._span.dates
        years, bought = (
            performance.calendar_years(returns, dates, lines),
            weights.to_numpy().T[None],
        )
        columns = {
            **{f"return_after_{each}": growth[each - 1] - 1 for each in self._horizons(horizons)},
            **performance.summary(returns, self._rates, dates),
            **(against_benchmark(returns) if terms.benchmark else {}),
            **performance.by_the_year(returns, years, self._span),
            **{key: pd.Series(each, names) for key, each in terms.sizing.columns(bought).items()},
        }
        yearly, estimated = self.data.periods_per_year, self.data.returns.index[self.estimation]
        holding = (
            f"Rebalanced every {period_name(yearly)}, at no cost"
            if rebalance
            else "Bought and held"
        )
        tested, known = (dates_in_words(each, yearly) for each in (dates, estimated))
        lead = f"{holding}, {tested}; estimated on {known}."
        rates = self._rates if performance.has_rates(self.data) else None
        notes = [
            self._sharpe_note,
            *terms.sizing.notes(bought, names, rates),
            *self._notes,
            *joint.notes(),
        ]
        if terms.max_assets and "MCESR" in names and few_name(terms.max_assets) not in names:
            notes.append(
                Caveat(
                    "The quick search found no portfolio of so few assets that earns more than r*."
                )
            )
        return HoldOut(
            pd.DataFrame(columns, lines),
            in_order(lead, notes),
            pd.DataFrame(growth, dates, lines),
            weights,
            years,
            self._span,
        )

    def _chosen(self, interval: Interval, joint: Joint) -> dict[str, Array | None]:
        terms, efficient = self._terms, self.efficient
        names = [
            name for name in strategy_names(terms, tuple(STRATEGIES)) if name not in (JOINT, MINE)
        ]
        chosen = {name: chosen_weights(terms, name, efficient, interval) for name in names}
        if terms.forecast_periods is not None:
            chosen[JOINT] = joint.weights(self._across_from(interval[0], joint), interval)
        if terms.my_weights is not None:
            window = self.data.returns.to_numpy()[self.estimation]
            chosen[MINE] = own_weights(terms, terms.my_weights, efficient, slice(None), window)
        return chosen

    def _across_from(self, rate: float, joint: Joint) -> Across:
        """The forecasts' frontiers: first down to this rate, which is quicker, and whole if it falls."""
        if self._across is None or (self._traced_from is not None and rate < self._traced_from):
            lowest = rate if self._across is None else None
            window = self.data.returns.iloc[self.estimation]
            self._across, self._traced_from = joint.traced(self.efficient, window, lowest), lowest
        return self._across

    def held_weights(self, weights: pd.Series, rebalance: bool) -> pd.DataFrame:
        """What a portfolio holds on the last date before the test and on each date of it."""
        growth = np.vstack([np.ones(len(weights) + 1), self._asset_growth])
        values = _with_cash(weights.to_numpy()) * (np.ones_like(growth) if rebalance else growth)
        totals = values.sum(axis=1, keepdims=True)
        is_alive = np.minimum.accumulate(totals) > 0
        index = self._span.with_start
        return pd.DataFrame(
            values[:, :-1] / np.where(is_alive, totals, np.nan), index, weights.index
        )

    def _horizons(self, horizons: Sequence[int] | None) -> list[int]:
        length = len(self._returns)
        if horizons is None:
            return sorted({length // 3, 2 * length // 3} - {0})
        chosen = sorted({whole_number("A horizon", each, 1) for each in as_list(horizons)})
        if chosen and chosen[-1] > length:
            raise DataError(
                f"A horizon of {chosen[-1]} is longer than the test, which has "
                f"{counted(length, 'period')}. "
                "Choose shorter horizons, or a longer test."
            )
        return chosen


def _with_cash(weights: Array) -> Array:
    return np.concatenate([weights, 1 - weights.sum(axis=0, keepdims=True)])
