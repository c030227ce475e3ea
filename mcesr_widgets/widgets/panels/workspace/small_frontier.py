"""The frontier in the card, for the tabs that have none of their own."""

import ipywidgets as ipw

from mcesr_widgets.core.forecasts import JOINT
from mcesr_widgets.report.charts.change_scene import TITLE, ChangeScene
from mcesr_widgets.widgets.charts.chart import Chart
from mcesr_widgets.widgets.panels.base.panel import Panel
from mcesr_widgets.widgets.state.results.snapshot import Snapshot


class SmallFrontier(Panel):
    _classes = ("mcesr-small-frontier",)

    def _build(self) -> list[ipw.Widget]:
        self._chart = Chart(TITLE, self._redraw, self._guarded, "mcesr-low")
        return [self._chart.box]

    def _draw(self, snapshot: Snapshot) -> None:
        if (view := snapshot.view) is None:
            self._chart.show("There is no frontier.")
            return
        before, size = self._store.changed_from, self._chart.size
        old = None if before is None or before.curve is view.background.curve else before.curve
        if self._changed(
            "scene", view.background, old and before, view.units, size, snapshot.settings.my_weights
        ):
            self._scene = ChangeScene(view, old, size)
        # The card has the joint portfolio under the forecasts, but this frontier is under the estimates.
        now = snapshot.shown and snapshot.portfolios[snapshot.shown.name]
        earlier = before.portfolio if before and before.portfolio.name != JOINT else None
        self._chart.show(self._scene.picture(view, now, earlier))
