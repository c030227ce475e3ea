"""Long work: what each kind depends on, and the call that does it. Results stay with the model."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

from mcesr_widgets._errors import DataError, InfeasibleError
from mcesr_widgets.data.dataset import Dataset, with_origin
from mcesr_widgets.report.studies import round_horizons
from mcesr_widgets.study.bootstrap import Resamples
from mcesr_widgets.study.hold_out import Split
from mcesr_widgets.study.large_study import run_study
from mcesr_widgets.study.results import Bootstrap, HoldOut
from mcesr_widgets.study.walk_forward import walk_forward
from mcesr_widgets.widgets.state.results.model import TERMS
from mcesr_widgets.widgets.state.results.snapshot import Snapshot

NEEDS_HISTORY = "This needs a history of returns. Load one in the Data tab."
# It takes `progress=`, and holds nothing of the explorer, so that it can go to another process.
Task = Callable[..., Any]


@dataclass(frozen=True)
class Job:
    """`inputs` gives all that the result depends on, beside the model."""

    name: str
    inputs: Callable[[Snapshot], Any]
    task: Callable[[Snapshot], Task]

    def result(self, snapshot: Snapshot) -> Any:
        """None unless it has been run for just these inputs."""
        return snapshot.model.outcome(self.name, self.inputs(snapshot))

    def keep(self, snapshot: Snapshot, result: Any) -> None:
        snapshot.model.outcomes[self.name] = self.inputs(snapshot), result

    def run_here(self, snapshot: Snapshot) -> Any:
        if self.result(snapshot) is None:
            self.keep(snapshot, self.task(snapshot)(progress=lambda _done, _total: None))
        return self.result(snapshot)


def history(snapshot: Snapshot) -> Dataset:
    if snapshot.model.data is None:
        raise DataError(NEEDS_HISTORY)
    return with_origin(snapshot.model.data, None)


def has_rates(snapshot: Snapshot) -> bool:
    return snapshot.model.data is not None and snapshot.model.data.risk_free is not None


def _walk_arguments(snapshot: Snapshot) -> dict[str, Any]:
    """What a walk-forward and a study share, as the settings have it."""
    names = ["expanding", "rebalance_every", "cost", "seed", "universe", *TERMS]
    if not (snapshot.settings.rates_from_history and has_rates(snapshot)):
        names += ["r_min", "r_max"]
    return {name: getattr(snapshot.settings, name) for name in names}


def walk_for_snippet(snapshot: Snapshot) -> dict[str, Any] | None:
    """The walk-forward's own arguments, if it has been run or its terms have been set."""
    settings, model = snapshot.settings, snapshot.model
    has_terms = (
        settings.target_risk or settings.benchmark is not None or settings.universe != "fixed"
    )
    if not has_terms and WALK_FORWARD.result(snapshot) is None:
        return None
    terms = model.terms(settings)
    terms |= {"benchmark": settings.benchmark, "benchmark_dates": terms["benchmark_dates"] or None}
    terms["max_turnover"] = settings.max_turnover
    if not settings.short_sales:
        terms["max_gross"] = model.study_arguments(settings, False).get("max_gross")
    return {"window": snapshot.window, **_walk_arguments(snapshot), **terms}


def _walk(snapshot: Snapshot) -> Task:
    settings, model = snapshot.settings, snapshot.model
    arguments = _walk_arguments(snapshot) | model.terms(settings)
    options = model.study_arguments(settings, settings.short_sales)
    return partial(walk_forward, history(snapshot), window=snapshot.window, **arguments, **options)


def _study(snapshot: Snapshot) -> Task:
    data, settings, model = history(snapshot), snapshot.settings, snapshot.model
    ways = {"long only": False, "short sales": True}
    return partial(
        run_study,
        {data.name: data},
        windows=snapshot.study_windows,
        constraints={
            way: model.study_arguments(settings, allowed) for way, allowed in ways.items()
        },
        same_dates=True,
        **_walk_arguments(snapshot) | model.terms(settings),
    )


def _resample(snapshot: Snapshot) -> Task:
    settings = snapshot.settings
    options = snapshot.model.options(settings.short_sales)
    return partial(
        Resamples,
        history(snapshot),
        options,
        count=settings.resamples,
        seed=settings.seed,
        cancel=None,
    )


WALK_FORWARD = Job("walk", lambda s: (s.settings.short_sales, s.window, _walk_arguments(s)), _walk)
STUDY = Job("study", lambda s: (s.study_windows, _walk_arguments(s)), _study)
RESAMPLES = Job(
    "resamples",
    lambda s: (s.settings.short_sales, s.settings.resamples, s.settings.seed),
    _resample,
)


def bootstrap(snapshot: Snapshot) -> Bootstrap | None:
    """Any interval can be read from the resamples, once they are drawn."""
    if (resamples := RESAMPLES.result(snapshot)) is not None and snapshot.interval is not None:
        with suppress(InfeasibleError):
            return resamples.over(*snapshot.interval)
    return None


def hold_out(snapshot: Snapshot) -> tuple[Split, HoldOut]:
    settings, split = snapshot.settings, snapshot.model.split(snapshot.settings)
    length = split.test.stop - split.test.start
    horizons = settings.horizons or round_horizons(length, snapshot.model.periods_per_year)
    given = snapshot.asked, settings.rebalance, horizons
    return split, snapshot.model.kept("hold-out", (split, given), partial(split.result, *given))
