"""The walk-forward over many data sets, windows and constraints."""

from collections.abc import Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, wait
from dataclasses import replace
from threading import Event
from typing import Any

import pandas as pd

from mcesr_widgets._errors import DataError, InfeasibleError
from mcesr_widgets._memory import memory_guard
from mcesr_widgets._units import Rate
from mcesr_widgets.core.comparison import STRATEGIES
from mcesr_widgets.core.recipe import Recipe
from mcesr_widgets.data.dataset import Dataset, as_dataset
from mcesr_widgets.study.progress import Progress, Tracker
from mcesr_widgets.study.walk_forward import Plan

_BOTH_WAYS = {"long only": {}, "short sales": {"short_sales": True}}
_SECONDS_BETWEEN_CHECKS = 0.1
_COLUMNS = (
    "data", "window", "constraints", "strategy", "periods_per_year", "windows", "windows_past_limit",
    "total_return", "mean_return", "volatility", "sharpe_ratio", "max_drawdown", "ruined_on", "turnover",
    "sharpe_vs_equal", "sharpe_vs_equal_low", "sharpe_vs_equal_high", "held_gmv", "problem",
)  # fmt: skip


@memory_guard("this study")
def run_study(
    datasets: Mapping[str, Dataset | pd.DataFrame],
    r_min: Rate | None = None,
    r_max: Rate | None = None,
    *,
    windows: Sequence[int] = (60, 120),
    constraints: Mapping[str, Mapping[str, Any]] | None = None,
    expanding: bool = False,
    rebalance_every: int = 1,
    cost: float = 0.0,
    resamples: int = 1000,
    seed: int = 0,
    executor: Executor | None = None,
    progress: Progress = True,
    cancel: Event | None = None,
) -> pd.DataFrame:
    """Run `walk_forward` for each data set, window and set of constraints.

    Parameters
    ----------
    datasets : mapping from a name to data
    constraints : mapping from a name to options of `Frontier.from_returns`
        By default, long only and unlimited short sales.
    executor : concurrent.futures.Executor, optional
        Each case is one task. For Dask, pass ``client.get_executor()``.

    Returns
    -------
    DataFrame
        A row for each case and strategy, in fractions per period. A case that cannot be run has
        no figures, and the reason in `problem`.
    """
    constraints = _BOTH_WAYS if constraints is None else constraints
    if not (
        isinstance(datasets, Mapping)
        and isinstance(constraints, Mapping)
        and datasets
        and constraints
        and len(windows)
    ):
        raise DataError(
            "A study needs windows, and names for its data and constraints, as in {'US': data}."
        )
    plans = {
        # Without its source files, which need not travel to a worker.
        (name, window, label): Plan(
            replace(as_dataset(data), _origin=None), r_min, r_max, window, expanding, rebalance_every, cost,
            STRATEGIES, resamples, seed, Recipe.of(options),
        )
        for name, data in datasets.items()
        for window in windows
        for label, options in constraints.items()
    }  # fmt: skip
    tracker = Tracker(sum(len(plan.starts) for plan in plans.values()), progress, cancel)
    if executor is None:
        tables = [_run_here(plan, tracker) for plan in plans.values()]
    else:
        tables = _run_on(executor, list(plans.values()), tracker)
    rows = [
        {"data": name, "window": window, "constraints": label, **row}
        for (name, window, label), table in zip(plans, tables, strict=True)
        for row in table
    ]
    return pd.DataFrame(rows, columns=list(_COLUMNS))


def _case(plan: Plan, tracker: Tracker | None = None) -> list[dict[Any, Any]]:
    try:
        result = plan.run(tracker)
    except (DataError, InfeasibleError) as error:
        return [{"strategy": name, "problem": str(error)} for name in STRATEGIES]
    table = result.table.rename_axis("strategy").reset_index()
    counts = {
        "windows": len(result.windows),
        "windows_past_limit": int(result.windows["past_limit"].sum()),
    }
    return table.assign(periods_per_year=plan.data.periods_per_year, **counts).to_dict("records")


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
