"""The portfolios side by side: their figures, and their weights as bars."""

from typing import Any

import ipywidgets as ipw

from mcesr_widgets.core.portfolio import weight_array
from mcesr_widgets.report.html.comparison import figures_html, weights_html
from mcesr_widgets.report.html.markup import heading, hint
from mcesr_widgets.report.view import View
from mcesr_widgets.widgets.panels.base.panel import NO_FRONTIER, Panel
from mcesr_widgets.widgets.state.results.extras import MEANINGS
from mcesr_widgets.widgets.state.results.snapshot import Snapshot
from mcesr_widgets.widgets.ui.wording import on_screen


class Portfolios(Panel):
    """A table of GMV, TP, MSR, MCESR and 1/N, and their weights."""

    _classes = ("mcesr-wide",)

    def _build(self) -> list[ipw.Widget]:
        self._lists_all = False
        self._tables = self._live(expand=self._expand)
        return [self._tables]

    def _expand(self, _message: dict[str, Any]) -> None:
        self._lists_all = not self._lists_all
        self._redraw()

    def _draw(self, snapshot: Snapshot) -> None:
        if (view := snapshot.view) is None:
            self._tables.value = hint(NO_FRONTIER)
            return
        notes = "".join(
            map(
                hint,
                [
                    *_notes(view),
                    *_on_few(snapshot),
                    *map(on_screen, snapshot.remarks),
                    *view.efficient.notes,
                ],
            )
        )
        figures = heading("Figures") + figures_html(view) + notes
        weights = heading("Weights, % of the portfolio") + weights_html(view, self._lists_all)
        limits = view.efficient.constraints
        is_wide = len(view.portfolios) > 6 or limits.turnover or limits.averages
        kind = "mcesr-rows" if is_wide else "mcesr-columns"
        self._tables.value = (
            f'<div class="{kind}"><section>{figures}</section><section>{weights}</section></div>'
        )


def _on_few(snapshot: Snapshot) -> list[str]:
    if (name := snapshot.few_name) is None:
        return []
    due = "" if name in snapshot.portfolios else " It waits for its search in the Invest tab."
    return [f"{name}: the best that holds at most so many assets.{due}"]


def _notes(view: View) -> list[str]:
    notes = [
        " ".join(f"{name}: {MEANINGS[name]}." for name in view.portfolios if name in MEANINGS),
        f"The Sharpe ratio is the return above the rate for each unit of risk, over a "
        f"{view.units.period}. Efficiency is a portfolio's Sharpe ratio as a share of the best one at "
        "the same rate; its average over the interval is the cross-efficiency. Gross exposure is "
        "long plus short positions.",
    ]
    if not view.efficient.constraints.allow(weight_array(view.portfolios["1/N"])):
        notes.append("1/N breaks the limits in force, and is shown for comparison.")
    if "TP" not in view.portfolios:
        notes.append("There is no TP, because the rate limit is not above 0.")
    if "MSR" not in view.portfolios:
        notes.append("There is no MSR, because r_max is not below the rate limit.")
    return notes
