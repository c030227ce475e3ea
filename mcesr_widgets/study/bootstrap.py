"""How much of the MCESR is an accident of the sample."""

from threading import Event
from typing import Any

import numpy as np
import pandas as pd

from mcesr_widgets._errors import DataError, InfeasibleError
from mcesr_widgets._memory import memory_guard
from mcesr_widgets._units import Rate, describe_rate
from mcesr_widgets.core.chain import Chain
from mcesr_widgets.core.frontier import Frontier
from mcesr_widgets.core.rate_gate import RateGate
from mcesr_widgets.core.recipe import Recipe
from mcesr_widgets.data.dataset import Dataset, as_dataset
from mcesr_widgets.study.checks import whole_number
from mcesr_widgets.study.choices import mcesr_rate
from mcesr_widgets.study.progress import Progress, Tracker
from mcesr_widgets.study.results import Bootstrap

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

    `progress`, `cancel` and `frontier_options` are as for `walk_forward`.
    """
    data, recipe = as_dataset(data), Recipe.of(frontier_options)
    interval = Frontier.from_returns(data, **frontier_options)._gate.interval(r_min, r_max)
    return Resamples(data, recipe, resamples, seed, progress, cancel).over(*interval)


class Resamples:
    """The frontier of each draw. Tracing them is slow; reading any interval from them is quick."""

    def __init__(
        self,
        data: Dataset,
        recipe: Recipe,
        count: int,
        seed: int,
        progress: Progress,
        cancel: Event | None,
    ) -> None:
        values, self._assets, self._yearly = (
            data.returns.to_numpy(),
            data.returns.columns,
            data.periods_per_year,
        )
        tracker = Tracker(whole_number("resamples", count, 20), progress, cancel)
        generator, limits = (
            np.random.default_rng(whole_number("seed", seed, 0)),
            recipe.limits(self._assets),
        )
        self._count = count
        self._frontiers: list[tuple[Chain, RateGate]] = []
        for _ in range(count):
            # In date order, so that recent dates still weigh most where that was asked for.
            rows = np.sort(generator.integers(len(values), size=len(values)))
            try:
                frontier = Frontier._of(
                    recipe.market(values[rows], self._assets, self._yearly), limits, self._yearly
                )
            except DataError as error:
                raise DataError(
                    f"A resample repeats some dates and lacks about a third. {error}"
                ) from None
            self._frontiers.append((frontier._chain, frontier._gate))
            tracker.advance()

    def over(self, low: float, high: float) -> Bootstrap:
        rates, weights = [], []
        for chain, gate in self._frontiers:
            if (rate := mcesr_rate(chain, gate, low, high)) is not None:
                rates.append(rate)
                weights.append(chain.weights(*chain.at_rate(rate)))
        if not rates:
            raise InfeasibleError(
                "The interval reaches the rate limit in every resample. Lower r_max."
            )
        past = sum(not gate.admits(high) for _, gate in self._frontiers)
        levels = list(_QUANTILES.values())
        table = pd.DataFrame(np.quantile(weights, levels, axis=0).T, self._assets, list(_QUANTILES))
        least, middle, most = np.quantile(rates, levels).tolist()
        ends = " to ".join(describe_rate(rate, self._yearly) for rate in (least, most))
        notes = [f"In the middle 90% of {len(rates):,} resamples, r* runs from {ends}."]
        if past:
            cut = past - (self._count - len(rates))
            notes.append(
                f"The interval reached the rate limit in {past:,} of {self._count:,}: {cut:,} "
                "went up to "
                f"the limit, and {past - cut:,} had no MCESR and are left out."
            )
        return Bootstrap(
            table, tuple(notes), (least, middle, most), pd.Series(rates, name="rate"),
            pd.DataFrame(np.array(weights), columns=self._assets), past,
        )  # fmt: skip
