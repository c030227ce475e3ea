"""The terms of a test out of sample: the assets on offer, the strategies, the risk, and the index to beat."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from mcesr_widgets._checks import flag, one_of, whole_number
from mcesr_widgets._errors import DataError
from mcesr_widgets._messages import (
    HINDSIGHT,
    ByReader,
    Caveat,
    Doubt,
    Names,
    Option,
    doubts_among,
)
from mcesr_widgets._text import counted, label, name_list
from mcesr_widgets._units import Rate, parse_risk, period_name, risk_doubts
from mcesr_widgets.core.forecasts import MOST_FORECASTS
from mcesr_widgets.core.market import Array, align, require_finite, require_whole_portfolio
from mcesr_widgets.core.options import FrontierOptions
from mcesr_widgets.core.portfolio import Portfolio
from mcesr_widgets.data.dataset import (
    Dataset,
    as_dataset,
    full_history_of,
    gapped,
    with_gaps,
    with_origin,
)
from mcesr_widgets.data.doubts import standing_still
from mcesr_widgets.data.rows import row_name
from mcesr_widgets.data.tables import as_pandas
from mcesr_widgets.study.benchmark.given import column_benchmark, given_benchmark
from mcesr_widgets.study.benchmark.index import BENCHMARK, Benchmark
from mcesr_widgets.study.sizing import Sizing
from mcesr_widgets.study.span import Span

UNIVERSES = ("fixed", "changing")
MINE = "Mine"


def few_name(count: int) -> str:
    return f"MCESR of {count}"


def history_for(given: Any, universe: str) -> Dataset:
    """Without its source files, which need not travel to another process."""
    is_changing = one_of(UNIVERSES)("universe", universe) == "changing"
    return with_origin(with_gaps(given) if is_changing else as_dataset(given), None)


@dataclass(frozen=True, eq=False, kw_only=True)
class Terms:
    """`data` has the assets that can be held; in a changing universe its returns have gaps."""

    data: Dataset
    options: FrontierOptions
    sizing: Sizing
    benchmark: Benchmark | None
    benchmark_dates: bool
    my_weights: Array | None  # (assets,)
    max_assets: int | None
    forecast_periods: int | None
    notes: tuple[str, ...]

    @classmethod
    def of(
        cls,
        given: Any,
        options: FrontierOptions,
        *,
        target_risk: Rate | None = None,
        benchmark: Any = None,
        benchmark_dates: bool = False,
        universe: str = "fixed",
        my_weights: Any = None,
        max_assets: int | None = None,
        forecast_periods: int | None = None,
    ) -> "Terms":
        whole = data = history_for(given, universe)
        yearly, assets = data.periods_per_year, data.returns.columns
        notes: list[str] = [*risk_doubts("target_risk", target_risk, yearly)]
        risk = None if target_risk is None else parse_risk(target_risk, yearly, "target_risk")
        if risk == 0:
            raise DataError(
                Option("target_risk"), " is 0, which is all cash. Give a risk above zero."
            )
        mine = None if my_weights is None else _own_weights(my_weights, assets)
        index, benchmark = None, as_pandas(benchmark)
        if isinstance(benchmark, pd.Series | pd.DataFrame | Dataset | np.ndarray | list):
            index = given_benchmark(benchmark, given, data)
        elif benchmark is not None:
            others = _other_columns(benchmark, assets)
            notes += [
                Doubt(f"The limit that holds {words} lapsed, since that is the benchmark.")
                for words in options.lapsed(assets, others)
            ]
            data, options = data.select(list(others)), options.for_selection(assets, others)
            if universe == "changing" and data.returns.isna().all(axis=1).any():
                # The benchmark may start before every asset, or trade while none does.
                history, past = data.returns.dropna(how="all"), full_history_of(data)
                past = replace(past, gaps=past.gaps.with_blanks_of(data.returns))
                data = gapped(history, yearly, past, data.notes, data.name)
            index = column_benchmark(benchmark, whole, data)
            mine = None if mine is None else _without_benchmark(mine, benchmark, assets)
        elif benchmark_dates:
            notes.append(Doubt(Option("benchmark_dates"), " has no effect without a benchmark."))
        return cls(
            data=data,
            options=options,
            sizing=Sizing(risk, options.max_gross, data.periods_per_year),
            benchmark=index,
            benchmark_dates=flag("benchmark_dates", benchmark_dates),
            my_weights=mine,
            max_assets=None if max_assets is None else whole_number("max_assets", max_assets, 1),
            forecast_periods=None
            if forecast_periods is None
            else whole_number("forecast_periods", forecast_periods, 2, MOST_FORECASTS),
            notes=tuple(notes),
        )

    def doubts(self) -> list[Doubt]:
        of_index = () if self.benchmark is None else self.benchmark.notes
        borrows = self.sizing.target_risk is not None
        return [*self.options.doubts(may_borrow=borrows), *doubts_among([*self.notes, *of_index])]

    def tested(self, rows: slice) -> slice:
        """The rows of a test, which the benchmark must cover."""
        return (
            rows if self.benchmark is None else self.benchmark.covered(rows, self.benchmark_dates)
        )

    def beside_benchmark(
        self, returns: Array, names: list[str], rows: slice
    ) -> tuple[Array, list[str]]:
        """The strategies' returns, shape (dates, strategies), and then the benchmark's."""
        if self.benchmark is None:
            return returns, names
        return np.column_stack([returns, self.benchmark.returns.to_numpy()[rows]]), [
            *names,
            BENCHMARK,
        ]

    def notes_for(self, span: Span, lost: int) -> list[str]:
        """`lost` is the number of periods that the benchmark takes from the test."""
        notes = [*span.notes(), *self._standing_still()]
        if own := self.options.assets_with_own_returns:
            notes.append(
                Caveat(
                    "This result rests on hindsight: the expected return that you set today for ",
                    Names(own),
                    " is used on past dates, when it could not be known. For a fair test, "
                    "leave your own expected returns out.",
                    kind=HINDSIGHT,
                )
            )
        if (prior := self.options.prior) is not None:
            known = "market weights and views" if prior.views else "market weights"
            lapse = " A view counts only where all of its assets can be held." * bool(prior.views)
            words = (
                f"This result rests on hindsight: today's {known} are used on past dates, when they "
                f"could not be known.{lapse}"
            )
            notes.append(Caveat(words, kind=HINDSIGHT))
        if self.options.limits_scores:
            words = (
                "This result rests on hindsight: today's scores limit the portfolios on past dates, when "
                "they may have been otherwise."
            )
            notes.append(Caveat(words, kind=HINDSIGHT))
        if self.options.current_weights is not None and self.options.max_turnover is not None:
            notes.append(
                Caveat(
                    "The first choice starts from today's weights. If you came to hold them by knowing "
                    "these dates, the result is flattered."
                )
            )
        if self.my_weights is not None:
            notes.append(
                Caveat(
                    f"{MINE} holds the weights that you chose today. If you chose them knowing "
                    "these dates, its result is flattered."
                )
            )
        if self.max_assets is not None:
            notes.append(
                f"{few_name(self.max_assets)} holds at most {counted(self.max_assets, 'asset')}. They come "
                "from a quick search, and are not proved to be the best."
            )
        if lost:
            period = period_name(self.data.periods_per_year)
            notes.append(
                Caveat(
                    f"The test leaves out {counted(lost, period)}, to keep to the benchmark's dates."
                )
            )
        if self.benchmark is not None:
            notes += self.benchmark.notes_for(span.with_start)
        return [*notes, *self.notes]

    def _standing_still(self) -> list[str]:
        if not (found := standing_still(self.data.returns, self.data.periods_per_year)):
            return []
        dates = found[0][1]
        words = (
            f" stands still for a long time, as from {row_name(dates[0])} to {row_name(dates[-1])}. "
            "If it was suspended, the test trades it at a stale price and finds it too safe. Leave "
            "those cells empty."
        )
        return [Caveat(Names((asset for asset, _ in found), is_subject=True), words, kind="stale")]


def _own_weights(given: Any, assets: pd.Index) -> Array:
    """A Portfolio may hold cash; other weights sum to 1."""
    is_portfolio = isinstance(given, Portfolio)
    weights = align(given.weights if is_portfolio else given, assets, "my_weights", missing=0.0)
    require_finite(weights, assets, "The weight")
    if not is_portfolio:
        require_whole_portfolio(weights.sum())
    return weights


def _other_columns(benchmark: Any, assets: pd.Index) -> pd.Index:
    # Not `in assets`, which also finds the upper level of a name.
    if not isinstance(benchmark, Hashable) or benchmark not in set(assets) or len(assets) == 1:
        raise DataError(
            Option("benchmark"),
            f" is {benchmark!r}. Give an index's ",
            ByReader(
                "returns, such as mcesr_widgets.load('index.csv'), or (returns * weights).sum(axis=1) "
                "for a fixed mix",
                "file",
                "file",
            ),
            f"; or one of several columns: {name_list(assets, most=12)}.",
        )
    return assets.drop([benchmark])


def _without_benchmark(weights: Array, benchmark: Any, assets: pd.Index) -> Array:
    if weights[place := list(assets).index(benchmark)]:
        raise DataError(
            Option("my_weights"),
            f" holds '{label(benchmark)}', but a column that is the benchmark is held by no strategy. ",
            "To have it as both, give the benchmark as ",
            ByReader("a Series", "a file", "a file"),
            ".",
        )
    return np.delete(weights, place)
