"""The whole explorer: its state, and the panels laid out around it."""

from typing import Any

import ipywidgets as ipw

from mcesr_widgets.widgets.browser import Stylesheet
from mcesr_widgets.widgets.markup import alert
from mcesr_widgets.widgets.panel import Panel
from mcesr_widgets.widgets.panels.controls import Controls
from mcesr_widgets.widgets.panels.cross_efficiency_chart import CrossEfficiencyChart
from mcesr_widgets.widgets.panels.data_selection import DataSelection
from mcesr_widgets.widgets.panels.data_source import DataSource
from mcesr_widgets.widgets.panels.efficiency_chart import EfficiencyChart
from mcesr_widgets.widgets.panels.estimates import Estimates
from mcesr_widgets.widgets.panels.frontier_chart import FrontierChart
from mcesr_widgets.widgets.panels.headline import Headline
from mcesr_widgets.widgets.panels.hold_out import HoldOut
from mcesr_widgets.widgets.panels.layers import Layers
from mcesr_widgets.widgets.panels.more_portfolios import MorePortfolios
from mcesr_widgets.widgets.panels.portfolios import Portfolios
from mcesr_widgets.widgets.panels.readout import Readout
from mcesr_widgets.widgets.panels.sampling_error import SamplingError
from mcesr_widgets.widgets.panels.study import Study
from mcesr_widgets.widgets.panels.take_away import TakeAway
from mcesr_widgets.widgets.panels.walk_forward import WalkForward
from mcesr_widgets.widgets.panels.weight_limits import WeightLimits
from mcesr_widgets.widgets.parts import close_all, make, row
from mcesr_widgets.widgets.state import ExplorerState

_TABS: dict[str, tuple[type[Panel], ...]] = {
    "Portfolios": (TakeAway, Portfolios),
    "Efficiency": (EfficiencyChart, Layers),
    "Out of sample": (HoldOut, WalkForward, Study),
    "Limits": (WeightLimits, Estimates, MorePortfolios, SamplingError),
    "Data": (DataSource, DataSelection),
}


class FrontierExplorer(ExplorerState, ipw.VBox):
    """Charts of the frontier and the cross-efficiency, tied to the interval of rates.

    It takes what ExplorerState takes, and has the same traits.

    Examples
    --------
    >>> explorer = FrontierExplorer(r_min=0.0, r_max="5%/year")  # doctest: +SKIP
    >>> explorer.portfolio.weights  # doctest: +SKIP
    """

    def __init__(self, data: Any = None, **settings: Any) -> None:
        super().__init__(data, **settings)
        pages = [row(kind=f"mcesr-page-{title.split()[0].lower()}") for title in _TABS]
        self._tabs = make(ipw.Tab, "mcesr-tabs", children=pages, titles=list(_TABS))
        self._tabs.observe(self._open_tab, "selected_index")
        # Panels are drawn in the order in which they are made, so the charts go first.
        charts = FrontierChart(self, _is_part=True), CrossEfficiencyChart(self, _is_part=True)
        with self.hold_sync():
            self._dom_classes = ("mcesr", "mcesr-explorer")
            self.children = (
                Stylesheet(),
                Headline(self, _is_part=True),
                Controls(self, _is_part=True),
                row(*charts, kind="mcesr-columns"),
                Readout(self, _is_part=True),
                self._tabs,
            )
        self._open_tab()

    def __repr__(self) -> str:
        interval = f"r_min={self.r_min:.6g}, r_max={self.r_max:.6g}"
        return f"FrontierExplorer({interval}, short_sales={self.short_sales})"

    def close(self) -> None:
        """Remove the explorer from the page, and free its widgets."""
        if getattr(self, "comm", None) is not None:
            close_all([*self.children, self.layout])
        super().close()

    def _open_tab(self, _change: Any = None) -> None:
        """A tab's panels are built when it is first opened, and drawn only while it is open."""
        for index, (page, kinds) in enumerate(
            zip(self._tabs.children, _TABS.values(), strict=True)
        ):
            is_open = index == self._tabs.selected_index
            for panel in page.children:
                if isinstance(panel, Panel) and panel._is_visible != is_open:
                    panel._set_visible(is_open)
            if is_open and not page.children:
                try:
                    page.children = [kind(self, _is_part=True) for kind in kinds]
                except Exception as error:
                    page.children = [
                        make(ipw.HTML, value=alert(f"This tab failed to open: {error!r}"))
                    ]
