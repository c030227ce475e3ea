"""The bootstrap's controls. Its ranges are drawn on the weight bars."""

from threading import Event
from typing import Any

import ipywidgets as ipw

from mcesr_widgets.study.bootstrap import Resamples
from mcesr_widgets.widgets.job import JobPanel, Report
from mcesr_widgets.widgets.markup import heading, hint
from mcesr_widgets.widgets.parts import make, row
from mcesr_widgets.widgets.snapshot import Snapshot
from mcesr_widgets.widgets.walking import history


class SamplingError(JobPanel):
    """Resample the dates, to see how far r* and the MCESR's weights move."""

    def _build(self) -> list[ipw.Widget]:
        self._count = self._sets(
            make(ipw.IntText, "mcesr-number", description="Resamples"), "resamples"
        )
        self._seed = self._sets(make(ipw.IntText, "mcesr-number", description="Seed"), "seed")
        self._status = make(ipw.HTML)
        return [
            make(ipw.HTML, "mcesr-section", value=heading("How sure are the weights?")),
            row(self._count, self._seed, self._job_controls("Run the bootstrap")),
            self._status,
        ]

    def _work(self, snapshot: Snapshot, report: Report, cancel: Event) -> Any:
        settings = snapshot.settings
        recipe = snapshot.model.recipe(settings.short_sales)
        return Resamples(
            history(snapshot), recipe, settings.resamples, settings.seed, report, cancel
        )

    def _finished(self, snapshot: Snapshot, result: Any) -> None:
        with self._state._lock:
            snapshot.model.keep_resamples(snapshot.settings, result)
            self._state.update()

    def _draw(self, snapshot: Snapshot) -> None:
        self._count.value, self._seed.value = snapshot.settings.resamples, snapshot.settings.seed
        ranges = snapshot.bootstrap_summary
        about = "It draws the dates again at random, and marks the range of the MCESR's weights."
        self._status.value = hint(f"{ranges or about} See the Portfolios tab.")
