"""Re-estimate again and again, and trade."""

import bqplot as bq
import ipywidgets as ipw

from mcesr_widgets._units import period_name
from mcesr_widgets.data.reading.cells.typed import typed_count, typed_share
from mcesr_widgets.report.charts.marks import Picture
from mcesr_widgets.report.html.markup import heading, hint
from mcesr_widgets.report.units import shown
from mcesr_widgets.study.walking.windows import AUTO
from mcesr_widgets.widgets.charts.performance import PerformanceCharts
from mcesr_widgets.widgets.panels.base.job import JobPanel
from mcesr_widgets.widgets.state.results import jobs
from mcesr_widgets.widgets.state.results.snapshot import Snapshot
from mcesr_widgets.widgets.ui.parts import is_shown, make, row, set_choices, show, text_box


class WalkForward(JobPanel):
    """Rolling or expanding windows, with turnover, costs and confidence intervals."""

    _job = jobs.WALK_FORWARD
    _results: PerformanceCharts | None = None
    _shown: ipw.Box

    @property
    def figure(self) -> bq.Figure:
        """The bqplot Figure of growth over the dates. Marks that are added to it stay."""
        return self._charts().figure

    def _picture(self) -> Picture | str:
        return self._results.picture if self._results and is_shown(self._shown) else ""

    def _charts(self) -> PerformanceCharts:
        """Built when first needed, since most visits to the tab run no walk-forward."""
        if self._results is None:
            self._results = PerformanceCharts(
                "Walk-forward",
                lambda: self._job.result(self._store.snapshot),
                self._redraw,
                self._guarded,
                self._changed,
                is_log=True,
            )
            self._shown.children = [self._results.box]
        return self._results

    def _build(self) -> list[ipw.Widget]:
        self._window = text_box("Window", "mcesr-number")
        self._on_edit(self._window, self._set_window)
        self._every = self._sets(make(ipw.IntText, "mcesr-number"), "rebalance_every")
        self._kind = self._sets(
            make(
                ipw.Dropdown,
                description="Windows",
                options=[("rolling", False), ("expanding", True)],
            ),
            "expanding",
        )
        self._rates = self._sets(make(ipw.Dropdown, description="Interval"), "rates_from_history")
        self._universe = self._sets(
            make(
                ipw.Dropdown,
                description="Assets",
                options=[
                    ("over the dates that all share", "fixed"),
                    ("as they come and go", "changing"),
                ],
            ),
            "universe",
        )
        self._cost = text_box("Cost, % of each trade", "mcesr-number")
        self._on_edit(
            self._cost, lambda text: self._store.update(cost=typed_share(text, "The cost") or 0.0)
        )
        self._shown = row(kind="mcesr-stack")
        self._status = make(ipw.HTML)
        about = hint(
            "Choose again and again, each time from the window of dates just before, and trade."
        )
        return [
            make(ipw.HTML, "mcesr-section", value=heading("Walk-forward") + about),
            row(self._kind, self._window, self._every, self._cost, self._rates, self._universe),
            self._job_controls("Run the walk-forward"),
            self._status,
            self._shown,
        ]

    def _draw(self, snapshot: Snapshot) -> None:
        settings, period = snapshot.settings, period_name(snapshot.model.periods_per_year)
        self._window.description = f"Window, {period}s"
        self._every.description = f"Rebalance every, {period}s"
        self._window.value, self._window.placeholder = shown(settings.window), str(snapshot.window)
        self._every.value = settings.rebalance_every
        self._kind.value, self._cost.value = settings.expanding, shown(settings.cost, 100)
        self._universe.value = settings.universe
        choices = [("from the slider", False)]
        if jobs.has_rates(snapshot):
            choices.insert(0, ("each window's T-bill range", True))
        set_choices(self._rates, choices, settings.rates_from_history and jobs.has_rates(snapshot))
        result = self._job.result(snapshot)
        show(self._shown, result is not None)
        self._status.value = self._why_no_result(snapshot) if result is None else ""
        if result is None:
            return
        self._charts().show(
            "Growth after costs",
            result,
            lambda name: result.weights[name][result.returns[name].notna()[result.windows.index]],
            units=snapshot.units,
            colours=snapshot.model.colours,
        )

    def _set_window(self, text: str) -> None:
        self._store.update(
            window=None if text.strip() in ("", AUTO) else typed_count(text, "The window")
        )
