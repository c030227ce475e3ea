"""The portfolio that is marked on the charts, and what the abbreviations stand for."""

from html import escape

import ipywidgets as ipw
import numpy as np

from mcesr_widgets.core.portfolio import weight_array
from mcesr_widgets.core.strategies import STRATEGIES
from mcesr_widgets.report.units import share
from mcesr_widgets.widgets.panels.base.panel import Panel
from mcesr_widgets.widgets.panels.base.pointing import marked_rate
from mcesr_widgets.widgets.state.extras import MEANINGS
from mcesr_widgets.widgets.state.snapshot import Snapshot
from mcesr_widgets.widgets.ui.names import short_names
from mcesr_widgets.widgets.ui.parts import make

_LISTED_HOLDINGS = 12


class Readout(Panel):
    """The figures and weights of the portfolio under the pointer, or of the one clicked."""

    _follows_pointer = True

    def _build(self) -> list[ipw.Widget]:
        self._text = make(ipw.HTML, "mcesr-readout")
        return [self._text]

    def _draw(self, snapshot: Snapshot) -> None:
        rate, frontier, units = marked_rate(self._store), snapshot.efficient, snapshot.units
        if rate is None or frontier is None:
            meanings = " · ".join(
                f"<b>{name}</b> {MEANINGS[name]}"
                for name in dict.fromkeys([*STRATEGIES, *snapshot.portfolios])
            )
            self._text.value = (
                f'<p class="mcesr-hint">{meanings}</p><p class="mcesr-hint">Point at either chart '
                "to see a portfolio's weights; click, or use the arrow keys, to keep it marked.</p>"
            )
            return
        marked = frontier.tangent("Marked", rate)
        facts = (
            f"return {units.rate_text(marked.expected_return)}, risk {units.risk_text(marked.risk)}"
        )
        if snapshot.interval is not None:
            score = frontier.scored([marked], snapshot.interval)[0].cross_efficiency
            facts += f", cross-efficiency {share(score, 2)}"
        held = marked.weights[weight_array(marked) != 0]
        held = held.iloc[np.argsort(-held.abs().to_numpy())]
        chips = list(zip(short_names(held.index[:_LISTED_HOLDINGS]), held, strict=False))
        if len(rest := held.iloc[_LISTED_HOLDINGS:]):
            chips.append((f"{len(rest):,} more", rest.sum()))
        weights = " ".join(
            f"<span>{escape(name)} <b>{share(weight)}</b></span>" for name, weight in chips
        )
        self._text.value = (
            f"<p>◯ <b>Tangent for {units.rate_text(rate)}</b>: {facts}.</p>"
            f'<p class="mcesr-chips">{weights}</p>'
        )
