"""What makes the comparison fair: one risk for all, and an index to beat."""

import ipywidgets as ipw

from mcesr_widgets._text import label
from mcesr_widgets.report.html.markup import hint
from mcesr_widgets.widgets.panels.base.numbers import setting_box
from mcesr_widgets.widgets.panels.base.panel import Panel
from mcesr_widgets.widgets.state.snapshot import Snapshot
from mcesr_widgets.widgets.ui.parts import make, row, set_choices

_ABOUT = (
    "These apply to all three tests. At one risk, leverage alone cannot decide the result. For an index "
    "as the benchmark, add its file to the data. Tracking error is the risk of a return less the "
    "benchmark's, and the information ratio is that return's mean for each unit of it."
)


class FairTest(Panel):
    def _build(self) -> list[ipw.Widget]:
        self._risk = self._live(enter=self._enter)
        self._benchmark = make(ipw.Dropdown, description="Benchmark")
        self._on_edit(self._benchmark, self._choose)
        return [row(self._risk, self._benchmark), make(ipw.HTML, value=hint(_ABOUT))]

    def _choose(self, place: int | None) -> None:
        assets = self._store.snapshot.model.all_assets
        self._store.update(benchmark=None if place is None else assets[place])

    def _draw(self, snapshot: Snapshot) -> None:
        self._risk.value = setting_box("target_risk", snapshot, "its own")
        assets, chosen = list(snapshot.model.all_assets), snapshot.settings.benchmark
        if self._changed("benchmark", snapshot.model.source, chosen):
            choices = [("none", None), *((label(asset), i) for i, asset in enumerate(assets))]
            set_choices(
                self._benchmark, choices, assets.index(chosen) if chosen in assets else None
            )
