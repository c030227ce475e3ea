"""The bootstrap's controls. Its ranges are drawn on the weight bars."""

from threading import Event
from typing import Any

import ipywidgets as ipw

from mcesr_widgets.study.bootstrap import Resamples
from mcesr_widgets.widgets.panels.base.job import JobPanel, Report
from mcesr_widgets.widgets.state.snapshot import Snapshot
from mcesr_widgets.widgets.state.walking import history
from mcesr_widgets.widgets.ui.markup import heading, hint
from mcesr_widgets.widgets.ui.parts import make, row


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
        return Resamples(
            history(snapshot),
            snapshot.model.options(settings.short_sales),
            count=settings.resamples,
            seed=settings.seed,
            progress=report,
            cancel=cancel,
        )

    def _finished(self, snapshot: Snapshot, result: Any) -> None:
        snapshot.model.keep_resamples(snapshot.settings, result)
        self._store.redraw()

    def _draw(self, snapshot: Snapshot) -> None:
        self._count.value, self._seed.value = snapshot.settings.resamples, snapshot.settings.seed
        ranges = snapshot.bootstrap_summary
        about = "It draws the dates again at random, and marks the range of the MCESR's weights."
        self._status.value = hint(f"{ranges or about} See the Portfolios tab.")
