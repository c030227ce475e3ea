"""How the assets move together."""

import ipywidgets as ipw

from mcesr_widgets._errors import DataError
from mcesr_widgets.report.html.correlations import correlations_html
from mcesr_widgets.report.html.markup import heading, hint
from mcesr_widgets.widgets.panels.base.panel import NO_FRONTIER, Panel
from mcesr_widgets.widgets.state.results.snapshot import Snapshot


class Correlations(Panel):
    """A heat map of the correlations in force."""

    def _build(self) -> list[ipw.Widget]:
        self._map = self._live()
        return [self._map]

    def _draw(self, snapshot: Snapshot) -> None:
        try:
            market = snapshot.model.market()
        except DataError:
            market = None
        # A change of limits keeps the market.
        if self._changed("map", market):
            body = hint(NO_FRONTIER) if market is None else correlations_html(market)
            self._map.value = heading("Correlations") + body
