"""Each portfolio's efficiency, against the rate that comes true."""

from mcesr_widgets.report.charts.plot import Size
from mcesr_widgets.report.charts.rate_scenes import EFFICIENCY_TITLE, EfficiencyScene
from mcesr_widgets.report.view import View
from mcesr_widgets.widgets.panels.base.pointing import ScenePanel


class EfficiencyChart(ScenePanel):
    """What each portfolio keeps of the best Sharpe ratio, whatever the rate turns out to be."""

    _title = EFFICIENCY_TITLE
    _classes = ("mcesr-efficiency",)

    def _new_scene(self, view: View, size: Size) -> EfficiencyScene:
        return EfficiencyScene(view, size)
