"""Re-estimate on a moving window, and hold each choice through the dates that follow it."""

from collections.abc import Sequence
from threading import Event
from typing import Any, Literal

import pandas as pd

from mcesr_widgets._errors import warn
from mcesr_widgets._memory import memory_guard
from mcesr_widgets._messages import doubts_among
from mcesr_widgets._units import Rate
from mcesr_widgets.core.options import FrontierOptions
from mcesr_widgets.core.strategies import STRATEGIES
from mcesr_widgets.data.dataset import Dataset, notes_for_results
from mcesr_widgets.study.progress import Progress, Tracker
from mcesr_widgets.study.results import WalkForward, with_notes
from mcesr_widgets.study.terms import Terms
from mcesr_widgets.study.walking.plan import Plan
from mcesr_widgets.study.walking.windows import suited_window

_EVERY_STRATEGY = tuple(STRATEGIES)


@memory_guard("this study")
def walk_forward(
    data: Dataset | pd.DataFrame,
    r_min: Rate | None = None,
    r_max: Rate | None = None,
    *,
    window: int | Literal["auto"] = 60,
    expanding: bool = False,
    rebalance_every: int = 1,
    cost: float = 0.0,
    strategies: Sequence[str] = _EVERY_STRATEGY,
    resamples: int = 1000,
    seed: int = 0,
    progress: Progress = False,
    cancel: Event | None = None,
    target_risk: Rate | None = None,
    benchmark: Any = None,
    universe: str = "fixed",
    benchmark_dates: bool = False,
    my_weights: Any = None,
    max_assets: int | None = None,
    forecast_periods: int | None = None,
    **frontier_options: Any,
) -> WalkForward:
    """Follow GMV, TP, MSR, MCESR and 1/N, each chosen from the window before the dates it is held.

    Parameters
    ----------
    data : Dataset, or DataFrame of shape (dates, assets)
        Simple returns, as fractions per period.
    r_min, r_max : float or str, optional
        The interval of risk-free rates: fractions per period, or text with a unit. With neither,
        each window uses the lowest and highest of its own risk-free rates.
    window : int or "auto"
        The number of periods to estimate on; with `expanding`, those of the first window. "auto" is
        five years, or half of a short history.
    expanding : bool
        Let each window start at the first date, in place of rolling.
    rebalance_every : int
        Periods between choices. The weights drift in between.
    cost : float
        A fraction of the amount traded, such as 0.001. The first purchase is free.
    resamples, seed : int
        The number of draws, and their seed, of the block bootstrap behind the confidence intervals.
    strategies : list of str
        Any of "GMV", "TP", "MSR" and "MCESR". 1/N is always added, to measure them against.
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
    **frontier_options
        Constraints and estimators, as for `Frontier.from_returns`. `max_turnover` applies at each
        choice, from each strategy's own drifted weights.

    Examples
    --------
    >>> data = mw.datasets.industries().select(start="2005")
    >>> mw.walk_forward(data, window=120, strategies=["MCESR"]).returns.shape
    (27, 2)
    """
    terms = Terms.of(
        data,
        FrontierOptions(frontier_options),
        target_risk=target_risk,
        benchmark=benchmark,
        benchmark_dates=benchmark_dates,
        universe=universe,
        my_weights=my_weights,
        max_assets=max_assets,
        forecast_periods=forecast_periods,
    )
    plan = Plan(
        terms=terms,
        r_min=r_min,
        r_max=r_max,
        window=suited_window(terms.data) if window == "auto" else window,
        expanding=expanding,
        rebalance_every=rebalance_every,
        cost=cost,
        strategies=strategies,
        resamples=resamples,
        seed=seed,
    )
    with Tracker(len(plan.starts), progress, cancel) as tracker:
        result = plan.run(tracker)
    warn(doubts_among(result.notes))
    return with_notes(result, notes_for_results(data, plan.data))
