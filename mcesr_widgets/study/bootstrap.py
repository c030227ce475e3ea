"""How much of the MCESR is an accident of the sample."""

from dataclasses import replace
from threading import Event
from typing import Any

import numpy as np
import pandas as pd

from mcesr_widgets._checks import whole_number
from mcesr_widgets._errors import DataError, InfeasibleError, TooLargeError, warn, with_context
from mcesr_widgets._memory import memory_guard
from mcesr_widgets._units import Rate, in_a_year
from mcesr_widgets.core.efficient_set import EfficientSet
from mcesr_widgets.core.options import FrontierOptions
from mcesr_widgets.core.rates import RateDomain
from mcesr_widgets.core.solver.chain import Chain
from mcesr_widgets.data.dataset import Dataset, as_dataset, notes_for_results
from mcesr_widgets.study.progress import Progress, Tracker
from mcesr_widgets.study.results import Bootstrap, with_notes

_QUANTILES = {"low": 0.05, "median": 0.5, "high": 0.95}


@memory_guard("this study")
def bootstrap(
    data: Dataset | pd.DataFrame,
    r_min: Rate,
    r_max: Rate,
    *,
    resamples: int = 200,
    seed: int = 0,
    progress: Progress = False,
    cancel: Event | None = None,
    **frontier_options: Any,
) -> Bootstrap:
    """Draw the dates again with replacement, and find the MCESR of each draw.

    Parameters
    ----------
    data : Dataset, or DataFrame of shape (dates, assets)
        Simple returns, as fractions per period.
    r_min, r_max : float or str
        The ends of the interval of risk-free rates: fractions per period, or text with a unit.
    resamples, seed : int
        The number of draws, 20 or more, and their seed.
    progress : bool, or function of (done, total)
        True shows a bar in a terminal or a notebook, and nothing in a log.
    cancel : threading.Event, optional
        Set it to stop the work with concurrent.futures.CancelledError.
    **frontier_options
        Constraints and estimators, as for `Frontier.from_returns`.

    Examples
    --------
    >>> result = mw.bootstrap(mw.datasets.industries(), 0, "5%/year", resamples=20)
    >>> list(result.table), len(result.rates)
    (['low', 'median', 'high'], 20)
    """
    given, data, options = data, as_dataset(data), FrontierOptions(frontier_options)
    market = options.market(data.returns, data.periods_per_year)
    whole = EfficientSet(market, options.constraints(market.assets), data.periods_per_year)
    interval = whole.rates.interval(r_min, r_max)
    draws = Resamples(data, options, count=resamples, seed=seed, progress=progress, cancel=cancel)
    warn(doubts := [*options.doubts(), *market.doubts])
    return with_notes(draws.over(*interval), [*notes_for_results(given, data), *doubts])


class Resamples:
    """The frontier of each draw. Tracing them is slow; reading any interval from them is quick."""

    def __init__(
        self,
        data: Dataset,
        options: FrontierOptions,
        *,
        count: int,
        seed: int,
        progress: Progress,
        cancel: Event | None,
    ) -> None:
        self._assets, self._yearly = data.returns.columns, data.periods_per_year
        self._count = whole_number("resamples", count, 20)
        generator = np.random.default_rng(whole_number("seed", seed, 0))
        constraints, dates = options.constraints(self._assets), len(data.returns)
        # Without each draw's covariance, which would soon fill the memory.
        self._frontiers: list[tuple[Chain, RateDomain]] = []
        with Tracker(self._count, progress, cancel, "draws") as tracker:
            for _ in range(count):
                # In date order, so that recent dates still weigh most where that was asked for.
                rows = np.sort(generator.integers(dates, size=dates))
                try:
                    market = options.market(data.returns, self._yearly, rows)
                    efficient = EfficientSet(market, constraints, self._yearly)
                    corners = replace(efficient.chain.corners, covariances=None)
                    self._frontiers.append((Chain(corners), efficient.rates))
                except TooLargeError:
                    raise
                except DataError as error:
                    failure = error
                tracker.advance()
        if 2 * len(self._frontiers) < count:
            lead = "Most resamples have no frontier, as each repeats some dates and lacks about a third. "
            raise with_context(lead, failure)

    def over(self, low: float, high: float) -> Bootstrap:
        rates, weights = [], []
        for chain, domain in self._frontiers:
            if (usable := domain.usable_interval(low, high)) is not None:
                rates.append(chain.integrals(*usable)[1])
                point = chain.at_rate(rates[-1])
                weights.append(chain.weights(point.piece, point.at))
        if not rates:
            raise InfeasibleError(
                "The interval reaches the rate limit in every resample. Lower r_max."
            )
        past = sum(not domain.admits(high) for _, domain in self._frontiers)
        levels = list(_QUANTILES.values())
        table = pd.DataFrame(np.quantile(weights, levels, axis=0).T, self._assets, list(_QUANTILES))
        least, middle, most = np.quantile(rates, levels).tolist()
        ends = " to ".join(in_a_year(rate, self._yearly) for rate in (least, most))
        notes = [f"In the middle 90% of {len(rates):,} resamples, r* runs from {ends}."]
        if past:
            cut = past - (len(self._frontiers) - len(rates))
            notes.append(
                f"The interval reached the rate limit in {past:,} of {self._count:,}: {cut:,} "
                "went up to "
                f"the limit, and {past - cut:,} had no MCESR and are left out."
            )
        if failed := self._count - len(self._frontiers):
            notes.append(
                f"{failed:,} of {self._count:,} drew too few distinct dates to have a frontier, and "
                "are left out."
            )
        return Bootstrap(
            table=table,
            notes=tuple(notes),
            rate_range=(least, middle, most),
            rates=pd.Series(rates, name="rate"),
            weights=pd.DataFrame(np.array(weights), columns=self._assets),
            past_limit=past,
        )
