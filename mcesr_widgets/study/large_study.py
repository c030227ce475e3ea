"""The walk-forward over many data sets, windows and constraints."""

from collections.abc import Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, wait
from contextlib import suppress
from dataclasses import replace
from threading import Event
from typing import Any, Literal

import pandas as pd

from mcesr_widgets._checks import as_list, flag
from mcesr_widgets._errors import DataError, InfeasibleError, warn
from mcesr_widgets._memory import memory_guard
from mcesr_widgets._messages import HINDSIGHT, Option, doubts_among, has_kind
from mcesr_widgets._units import Rate
from mcesr_widgets.core.options import FrontierOptions
from mcesr_widgets.core.strategies import STRATEGIES
from mcesr_widgets.data.dataset import Dataset
from mcesr_widgets.data.frequency import period_ends
from mcesr_widgets.data.rows import row_name
from mcesr_widgets.study.progress import Progress, Tracker
from mcesr_widgets.study.results import span_of, with_notes
from mcesr_widgets.study.span import LEAST_TEST
from mcesr_widgets.study.terms import Terms
from mcesr_widgets.study.walking.plan import Plan
from mcesr_widgets.study.walking.windows import AUTO, suited_windows

_BOTH_WAYS = {"long only": {}, "short sales": {"short_sales": True}}
_SECONDS_BETWEEN_CHECKS = 0.1
_COLUMNS = (
    "data", "window", "constraints", "strategy", "periods_per_year", "windows", "windows_past_limit",
    "total_return", "mean_return", "volatility", "sharpe_ratio", "max_drawdown", "ruined_on", "turnover",
    "sharpe_vs_equal", "sharpe_vs_equal_low", "sharpe_vs_equal_high", "held_gmv", "problem",
)  # fmt: skip
_LATER_COLUMNS = (
    "first_date", "last_date", "periods", "too_short", "hindsight",
    "compound_yearly_return", "worst_year_return", "worst_year", "worst_year_is_part",
)  # fmt: skip
_OWN_TERMS = ("target_risk", "max_assets", "forecast_periods")


@memory_guard("this study")
def run_study(
    datasets: Mapping[str, Dataset | pd.DataFrame],
    r_min: Rate | None = None,
    r_max: Rate | None = None,
    *,
    windows: Sequence[int] | Literal["auto"] = (60, 120),
    constraints: Mapping[str, Mapping[str, Any]] | None = None,
    expanding: bool = False,
    rebalance_every: int = 1,
    cost: float = 0.0,
    resamples: int = 1000,
    seed: int = 0,
    executor: Executor | None = None,
    progress: Progress = True,
    cancel: Event | None = None,
    target_risk: Rate | None = None,
    benchmark: Any = None,
    universe: str = "fixed",
    benchmark_dates: bool = False,
    my_weights: Any = None,
    max_assets: int | None = None,
    forecast_periods: int | None = None,
    same_dates: bool = False,
) -> pd.DataFrame:
    """Run `walk_forward` for each data set, window and set of constraints.

    Parameters
    ----------
    datasets : mapping from a name to a Dataset, or to a DataFrame of shape (dates, assets)
        Simple returns, as fractions per period.
    r_min, r_max : float or str, optional
        The interval of risk-free rates: fractions per period, or text with a unit. With neither,
        each window uses the lowest and highest of its own risk-free rates.
    windows : list of int, or "auto"
        The numbers of periods to estimate on. "auto" is five and ten years, or less of a short history.
    constraints : mapping from a name to options of `Frontier.from_returns`, optional
        By default, long only and unlimited short sales. Each may have its own `target_risk`,
        `max_assets` or `forecast_periods`.
    expanding : bool
        Let each window start at the first date, in place of rolling.
    rebalance_every : int
        Periods between choices. The weights drift in between.
    cost : float
        A fraction of the amount traded, such as 0.001. The first purchase is free.
    resamples, seed : int
        The number of draws, and their seed, of the block bootstrap behind the confidence intervals.
    executor : concurrent.futures.Executor, optional
        Each case is one task. For Dask, pass ``client.get_executor()``.
    progress : bool, or function of (done, total)
        True shows a bar in a terminal or a notebook, and nothing in a log.
    cancel : threading.Event, optional
        Set it to stop the work with concurrent.futures.CancelledError.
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
    universe : {"fixed", "changing"}
        "changing" uses the whole history: each window has the assets with a return on all its dates.
    same_dates : bool
        Test every case on the dates that all can be tested on. Otherwise a shorter window starts sooner.

    Returns
    -------
    DataFrame
        A row for each case and strategy, in fractions per period. It has the test's `first_date`,
        `last_date` and `periods`, and whether it is `too_short` or rests on `hindsight`. A case that
        cannot be run has no figures, and the reason in `problem`. Its ``attrs["notes"]`` has each
        case's data, window, constraints and notes.

    Examples
    --------
    >>> data = mw.datasets.industries().select(start="2010")
    >>> mw.run_study({"US": data}, windows=[60], progress=False)["constraints"].unique().tolist()
    ['long only', 'short sales']
    """
    lengths = as_list(windows)
    constraints = _BOTH_WAYS if constraints is None else constraints
    if not (
        isinstance(datasets, Mapping)
        and isinstance(constraints, Mapping)
        and datasets
        and constraints
        and lengths
    ):
        raise DataError(
            "A study needs windows, and names for its data and constraints, as in {'US': data}."
        )
    doubts: list[str] = []
    given: dict[str, Any] = {
        "target_risk": target_risk,
        "benchmark": benchmark,
        "benchmark_dates": benchmark_dates,
        "universe": universe,
        "my_weights": my_weights,
        "max_assets": max_assets,
        "forecast_periods": forecast_periods,
    }
    plans: dict[Any, Plan] = {}
    for name, data in datasets.items():
        terms = {
            label: Terms.of(
                data,
                FrontierOptions(
                    {key: each for key, each in options.items() if key not in _OWN_TERMS}
                ),
                **given | {key: each for key, each in options.items() if key in _OWN_TERMS},
            )
            for label, options in constraints.items()
        }
        history = next(iter(terms.values())).data
        plans |= {
            (name, window, label): Plan(
                terms=own,
                r_min=r_min,
                r_max=r_max,
                window=window,
                expanding=expanding,
                rebalance_every=rebalance_every,
                cost=cost,
                strategies=tuple(STRATEGIES),
                resamples=resamples,
                seed=seed,
                window_option="windows",
            )
            for window in (suited_windows(history) if lengths == [AUTO] else lengths)
            for label, own in terms.items()
        }
    if flag("same_dates", same_dates):
        plans = _on_shared_dates(plans)
    for plan in plans.values():
        with suppress(DataError, InfeasibleError):
            plan.terms.options.without_turnover().constraints(plan.data.returns.columns)
            doubts += plan.doubts()
    warn(doubts)
    with Tracker(sum(len(plan.starts) for plan in plans.values()), progress, cancel) as tracker:
        if executor is None:
            tables = [_run_here(plan, tracker) for plan in plans.values()]
        else:
            tables = _run_on(executor, list(plans.values()), tracker)
    rows = [
        {"data": name, "window": window, "constraints": label, **row}
        for (name, window, label), table in zip(plans, tables, strict=True)
        for row in table
    ]
    tracking = [] if benchmark is None else ["tracking_error", "information_ratio"]
    borrows = any(plan.terms.sizing.target_risk for plan in plans.values())
    loans = ["mean_borrowed", "most_borrowed"] if borrows else []
    results = pd.DataFrame(rows, columns=[*_COLUMNS, *tracking, *_LATER_COLUMNS, *loans])
    for end in ("first_date", "last_date"):
        if results[end].dtype.kind == "f":
            # Row numbers stay whole beside a case that has none.
            results[end] = pd.Series([row.get(end) for row in rows], dtype=object)
    notes = (table[0].get("notes") for table in tables)
    results.attrs["notes"] = [
        (*map(str, case), own) for case, own in zip(plans, notes, strict=True) if own
    ]
    return results


def _on_shared_dates(plans: dict[Any, Plan]) -> dict[Any, Plan]:
    """Data sets are matched by calendar period. Where one has no dates, each keeps to its own rows."""
    runnable = {case: plan for case, plan in plans.items() if plan.starts}
    are_dated = all(
        isinstance(plan.data.returns.index, pd.DatetimeIndex) for plan in runnable.values()
    )
    ends = {case: _ends(plan.data, are_dated) for case, plan in runnable.items()}
    shared = {}
    for case, plan in runnable.items():
        peers = [(ends[c], p.tested()) for c, p in runnable.items() if are_dated or c[0] == case[0]]
        before = max(index[rows.start - 1] for index, rows in peers)
        last = min(index[rows.stop - 1] for index, rows in peers)
        own = plan.tested()
        first = max(int(ends[case].searchsorted(before, side="left")) + 1, own.start)
        stop = min(int(ends[case].searchsorted(last, side="right")), own.stop)
        if stop - first < LEAST_TEST:
            raise DataError(
                f"The cases share too few dates to test on: one starts after {row_name(before)}, and one "
                f"ends at {row_name(last)}. Choose shorter windows, or leave out ",
                Option("same_dates"),
                ".",
            )
        shared[case] = replace(plan, shared=slice(first, stop))
    return plans | shared


def _ends(data: Dataset, are_dated: bool) -> pd.Index:
    index = data.returns.index
    if not are_dated:
        return pd.RangeIndex(len(index))
    return (
        period_ends(pd.DatetimeIndex(index), data.periods_per_year)
        if data.periods_per_year
        else index
    )


def _case(plan: Plan, tracker: Tracker | None = None) -> list[dict[Any, Any]]:
    try:
        result = plan.run(tracker)
    except (DataError, InfeasibleError) as error:
        return [{"strategy": name, "problem": error.args[0]} for name in plan.names]
    table = result.table.rename_axis("strategy").reset_index()
    facts = {
        "windows": len(result.windows),
        "windows_past_limit": int(result.windows["past_limit"].sum()),
        "first_date": result.first_date,
        "last_date": result.last_date,
        "periods": result.periods,
        "too_short": span_of(result).is_too_short,
        "hindsight": has_kind(result.notes, HINDSIGHT),
    }
    rows = table.assign(periods_per_year=plan.data.periods_per_year, **facts).to_dict("records")
    notes = with_notes(result, doubts_among(plan.data.notes)).notes
    return [row | {"notes": notes} for row in rows]


def _run_here(plan: Plan, tracker: Tracker) -> list[dict[Any, Any]]:
    goal = tracker.done + len(plan.starts)
    rows = _case(plan, tracker)
    tracker.advance(goal - tracker.done)
    return rows


def _run_on(executor: Executor, plans: list[Plan], tracker: Tracker) -> list[list[dict[Any, Any]]]:
    futures = {executor.submit(_case, plan): plan for plan in plans}
    pending = set(futures)
    try:
        while pending:
            done, pending = wait(pending, _SECONDS_BETWEEN_CHECKS, FIRST_COMPLETED)
            tracker.advance(sum(len(futures[future].starts) for future in done))
    finally:
        for future in pending:
            future.cancel()
    return [future.result() for future in futures]
