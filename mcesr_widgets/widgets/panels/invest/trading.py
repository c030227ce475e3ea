"""How much trading: a limit on turnover, and what each further trade buys."""

import ipywidgets as ipw

from mcesr_widgets._errors import DataError, InfeasibleError
from mcesr_widgets.report.charts.trading_scene import TITLE, trading_picture, trading_sentences
from mcesr_widgets.report.html.markup import heading, hint
from mcesr_widgets.widgets.charts.chart import Chart
from mcesr_widgets.widgets.panels.base.numbers import setting_box
from mcesr_widgets.widgets.panels.base.panel import Panel
from mcesr_widgets.widgets.state.results import trading
from mcesr_widgets.widgets.state.results.snapshot import Snapshot
from mcesr_widgets.widgets.ui.parts import row
from mcesr_widgets.widgets.ui.wording import on_screen

_ABOUT = (
    "This is purchases plus sales, as a share of the holdings and the new money together. Moving a tenth "
    "from one asset to another is 20%, and investing new money counts too. Every portfolio but 1/N and your "
    "own then keeps to it."
)
_NO_SALES = "This is for the portfolio that the orders aim at. With no sales, they trade only the new money."
_NOTHING_HELD = "Enter what is held now, above, to see what trading from there buys."


class Trading(Panel):
    _classes = ("mcesr-wide", "mcesr-section")

    def _build(self) -> list[ipw.Widget]:
        self._form = self._live(enter=self._enter)
        self._chart = Chart(TITLE, self._redraw, self._guarded, "mcesr-medium")
        return [row(self._form, self._chart.box, kind="mcesr-beside-chart")]

    def _draw(self, snapshot: Snapshot) -> None:
        answer = ""
        try:
            if (curve := trading.curve(snapshot)) is None:
                self._chart.show(_NOTHING_HELD)
            else:
                given = curve, trading.rate(snapshot), snapshot.portfolio, snapshot.units
                limit = snapshot.settings.max_turnover
                self._chart.show(trading_picture(*given, limit, self._chart.size))
                answer = hint(trading_sentences(*given), "mcesr-chosen")
        except (DataError, InfeasibleError) as error:
            self._chart.show(on_screen(error))
        if not snapshot.settings.sell:
            answer += hint(_NO_SALES, "mcesr-caveat")
        if snapshot.settings.current_weights:
            answer += hint(
                "It starts from the current weights that were given, not from the holdings."
            )
        self._form.value = (
            f'{heading("How much trading?")}<p class="mcesr-row">'
            f"{setting_box('max_turnover', snapshot, 'no limit')}</p>{hint(_ABOUT)}{answer}"
        )
