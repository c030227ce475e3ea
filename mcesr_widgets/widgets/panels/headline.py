"""The result in a sentence, or the reason why there is none."""

from html import escape

import ipywidgets as ipw

from mcesr_widgets.widgets.markup import alert
from mcesr_widgets.widgets.panel import Panel
from mcesr_widgets.widgets.parts import make, row, show
from mcesr_widgets.widgets.scale import share
from mcesr_widgets.widgets.slider_scale import SliderScale
from mcesr_widgets.widgets.snapshot import Snapshot


class Headline(Panel):
    """What the MCESR keeps of the best Sharpe ratio; past the rate limit, a way back."""

    def _build(self) -> list[ipw.Widget]:
        self._text = make(ipw.HTML, "mcesr-sentences")
        self._fit = self._button("Fit the interval", self._fit_interval, "mcesr-primary")
        return [row(self._text, self._fit, kind="mcesr-headline")]

    def _draw(self, snapshot: Snapshot) -> None:
        self._text.value = alert(snapshot.problem) if snapshot.problem else _sentences(snapshot)
        show(self._fit, snapshot.passes_limit)

    def _fit_interval(self) -> None:
        snapshot = self._state._snapshot
        if snapshot.frontier is None:
            return
        settings, unit = snapshot.settings, snapshot.units.rate
        high = SliderScale.of(snapshot).below(snapshot.frontier.rate_limit * unit) / unit
        low = settings.r_min
        if low >= high:
            low = high - (settings.r_max - settings.r_min)
        self._state.update(r_min=low, r_max=high)


def _sentences(snapshot: Snapshot) -> str:
    units, best = snapshot.units, snapshot.portfolio
    if best is None or snapshot.interval is None:
        lead = "No portfolio is best over this interval: it reaches the rate limit."
        return f'<p class="mcesr-lead">{lead}</p>{_limit_sentence(snapshot)}'
    low, high = snapshot.interval
    rates = f"between <b>{units.percent(low)}</b> and" if low < high else "at"
    lead = (
        f'<p class="mcesr-lead">With the risk-free rate {rates} <b>{units.rate_text(high)}</b>, '
        f'the MCESR portfolio keeps <b class="mcesr-score">{share(best.cross_efficiency, 2)}</b> of '
        "the best possible Sharpe ratio on average.</p>"
    )
    if snapshot.passes_limit:
        return lead + _limit_sentence(snapshot)
    assert best.rate is not None
    return (
        f'{lead}<p class="mcesr-detail">It is the tangent portfolio for r* = '
        f"{units.rate_text(best.rate)}, with an expected return of "
        f"{units.rate_text(best.expected_return)} and a risk of {units.risk_text(best.risk)}.</p>"
    )


def _limit_sentence(snapshot: Snapshot) -> str:
    assert snapshot.frontier is not None
    units, gate = snapshot.units, snapshot.frontier._gate
    text = (
        f"Your r_max, {units.rate_text(snapshot.settings.r_max)}, is past the limit of "
        f"{units.rate_text(gate.limit)}, {gate.reason}."
    )
    if snapshot.interval is not None:
        text += " The results go up to the limit."
    return f'<p class="mcesr-limit" role="status">{escape(text)}</p>'
