"""How many holdings: the search for the best few, and each one's share of the money and the risk."""

from contextlib import suppress
from typing import Any

import ipywidgets as ipw
import numpy as np

from mcesr_widgets._errors import DataError, InfeasibleError
from mcesr_widgets.core.forecasts import JOINT
from mcesr_widgets.core.portfolio import weight_array
from mcesr_widgets.report.html.decision import further_holdings_html, money_and_risk_html
from mcesr_widgets.report.html.markup import heading, hint
from mcesr_widgets.widgets.panels.base.job import JobPanel
from mcesr_widgets.widgets.panels.base.numbers import setting_box
from mcesr_widgets.widgets.state.results import investing
from mcesr_widgets.widgets.state.results.snapshot import Snapshot


class FewHoldings(JobPanel):
    _job = investing.SEARCH

    def _build(self) -> list[ipw.Widget]:
        self._form, self._answer = self._live(enter=self._enter_and_search), self._live()
        return [self._form, self._job_controls("Search for the best few"), self._answer]

    def _enter_and_search(self, message: dict[str, Any]) -> None:
        # Whoever limits the holdings here means to invest in those; but that would drop the forecasts.
        switches = (
            message["key"] == "max_assets" and self._store.snapshot.settings.invest_in != JOINT
        )
        self._enter(message, **{"invest_in": None} if switches else {})
        if self._store.snapshot.refused.get((message["key"], None)):
            return
        if self._store.snapshot.settings.max_assets:
            self._start()
        else:
            self._cancel.set()

    def _draw(self, snapshot: Snapshot) -> None:
        best, count = snapshot.portfolio, snapshot.settings.max_assets
        held = "" if best is None else str(np.count_nonzero(weight_array(best)))
        boxes = setting_box("max_assets", snapshot, held) + setting_box("time_limit", snapshot)
        self._form.value = f'{heading("How many holdings?")}<p class="mcesr-row">{boxes}</p>'
        further = shares = ""
        if (found := self._job.result(snapshot)) is not None:
            further = further_holdings_html(found, count or 0)
        elif snapshot.few_name:
            further = hint("No search has finished for these settings yet.")
        with suppress(DataError, InfeasibleError):
            mix = investing.mix(snapshot)
            assert snapshot.view is not None
            shares = heading(
                f"Where the money and the risk are: {snapshot.invested_name}"
            ) + money_and_risk_html(snapshot.view, mix)
        self._answer.value = f"<div>{further}</div><div>{shares}</div>"
