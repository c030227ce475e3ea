"""The answer: one portfolio's figures and weights."""

from typing import Any

import ipywidgets as ipw

from mcesr_widgets.core.constraints.gross import GROSS_130_30
from mcesr_widgets.core.forecasts import JOINT
from mcesr_widgets.core.portfolio import Portfolio
from mcesr_widgets.report.charts.marks import Key, portfolio_key
from mcesr_widgets.report.charts.style import RING, css_colour, look_of
from mcesr_widgets.report.html.card import exposure_html, facts, facts_html, holdings_html
from mcesr_widgets.report.html.markup import button, hint, key_html, tag
from mcesr_widgets.report.view import View
from mcesr_widgets.widgets.panels.base.in_force import in_force_html
from mcesr_widgets.widgets.panels.base.panel import NO_FRONTIER, LessonPanel
from mcesr_widgets.widgets.state.results import investing
from mcesr_widgets.widgets.state.results.extras import MEANINGS
from mcesr_widgets.widgets.state.results.snapshot import Snapshot
from mcesr_widgets.widgets.state.settings.in_force import removal
from mcesr_widgets.widgets.state.store import Before
from mcesr_widgets.widgets.ui.wording import on_screen

_MEANINGS = MEANINGS | {
    "Tangent": "the best Sharpe ratio at this rate",
    JOINT: "these figures are under the forecasts, by their chances",
}
_TERMS = (
    '<p class="mcesr-terms">The <b>Sharpe ratio</b> is the return above the rate, for each unit of '
    "risk. <b>Efficiency</b> is that ratio as a share of the best one. Point at a chart to see "
    "another rate's portfolio.</p>"
)
_PAST_THE_LIMIT = (
    "There is none, because the rate reaches its limit: from there on, no portfolio earns enough "
    "above the rate to have a best Sharpe ratio."
)


class Readout(LessonPanel):
    """The figures and weights of the MCESR, or of a portfolio that is invested in or pointed at."""

    _follows_pointer = _shows_mark = True
    _classes = ("mcesr-what",)

    def _build(self) -> list[ipw.Widget]:
        self._expanded: set[str] = set()
        self._text = self._live(
            "mcesr-readout",
            expand=self._expand,
            limit_gross=lambda _message: self._store.update(max_gross=GROSS_130_30),
            unmark=lambda _message: self._store.update(selected_rate=None),
        )
        return [self._text]

    def _expand(self, message: dict[str, Any]) -> None:
        self._expanded ^= {message["value"]}
        self._redraw()

    def _draw(self, snapshot: Snapshot) -> None:
        view, rate = snapshot.view, self._store.marked_rate() if self._shows_mark else None
        if view is not None and rate is not None:
            parts = self._marked(view, rate)
        elif view is not None and (best := self._answer(snapshot, view)) is not None:
            parts = self._own(snapshot, view, best)
        else:
            name = "Tangent" if self._one_rate else "MCESR"
            parts = [_title(name) + hint(NO_FRONTIER if view is None else _PAST_THE_LIMIT)]
        self._text.value = self._arranged(snapshot, parts)

    def _arranged(self, snapshot: Snapshot, parts: list[str]) -> str:
        return "".join(f"<section>{part}</section>" for part in parts)

    def _before(self, snapshot: Snapshot) -> Before | None:
        return None

    def _answer(self, snapshot: Snapshot, view: View) -> Portfolio | None:
        if not self._one_rate:
            return snapshot.shown
        rate = view.asked[1]
        return (
            view.efficient.tangent("Tangent", rate) if view.efficient.rates.admits(rate) else None
        )

    def _own(self, snapshot: Snapshot, view: View, portfolio: Portfolio) -> list[str]:
        units, name, before = view.units, portfolio.name, self._before(snapshot)
        rate, rate_name = (portfolio.rate, "") if self._one_rate else (view.best_rate, "r* = ")
        rate = portfolio.rate if name == JOINT else rate
        about = _MEANINGS.get(name, "The best that holds at most so many assets")
        old: list[str] = []
        if before is not None:
            old = facts(before.portfolio, before.rate, units)
            about = (
                "Before → now"
                if before.portfolio.name == name
                else f"{before.portfolio.name} → {name}"
            )
            if before.rate is not None and units.percent(before.rate) != units.percent(rate or 0):
                about += f"; r* was {units.percent(before.rate)}"
            if name == JOINT:
                about += "; under the forecasts"
        head = (
            _title(name)
            + hint(about[0].upper() + about[1:])
            + facts_html(portfolio, rate, units, rate_name, old)
        )
        if not self._one_rate and name != snapshot.invested_name:
            head += hint(investing.absence(snapshot), "mcesr-caveat")
        return [head, self._weights(view, portfolio, before.portfolio if before else None)]

    def _marked(self, view: View, rate: float) -> list[str]:
        marked = view.efficient.tangent("Marked", rate)
        if view.interval is not None and not self._one_rate:
            [marked] = view.efficient.scored([marked], view.interval)
        title = key_html(Key(RING, f"Best at {view.units.rate_text(rate)}"))
        about = hint("Click to keep it here")
        if self._store.hovered_rate is None:
            about = f'<p class="mcesr-hint mcesr-fold">{button("Back to the answer", "unmark")}</p>'
        head = f"<h3>{title}</h3>{about}{facts_html(marked, rate, view.units, '')}"
        return [head, self._weights(view, marked, None)]

    def _weights(self, view: View, portfolio: Portfolio, before: Portfolio | None) -> str:
        return (
            f"<h4>Weights<small>{' (the tick is before)' * bool(before)}</small></h4>"
            f"<div>{exposure_html(portfolio, offers_limit=True)}</div>"
            f"{holdings_html(view, portfolio, self._expanded, before)}"
        )


def _title(name: str) -> str:
    words = {"Mine": "(your portfolio)"}.get(
        name, "assets" if name.startswith("MCESR of ") else "portfolio"
    )
    colour = css_colour(look_of(name).colour)
    return f'<h3 style="color:{colour}">{key_html(portfolio_key(name, words))}</h3>'


class Card(Readout):
    """The explorer's Readout, which also shows what the last edit did and all that is in force."""

    def _build(self) -> list[ipw.Widget]:
        parts, store = super()._build(), self._store
        self._text.actions["remove_entry"] = lambda message: store.update(
            **removal(store.snapshot.settings, [message["value"]])
        )
        return parts

    def show_mark(self, is_wanted: bool) -> None:
        """A portfolio that was clicked on a chart gives way to the answer where no chart marks it."""
        self._shows_mark = is_wanted
        self._redraw()

    def _before(self, snapshot: Snapshot) -> Before | None:
        return self._store.changed_from

    def _arranged(self, snapshot: Snapshot, parts: list[str]) -> str:
        head, *rest = parts
        if snapshot.passes_limit and snapshot.interval is not None:
            limit = snapshot.units.limit_percent(snapshot.interval[1])
            head += hint(
                f"r_max is past the rate limit, so this is for rates up to {limit}.",
                "mcesr-warning",
            )
        head += "".join(
            hint(on_screen(each), "mcesr-caveat") for each in investing.caveats(snapshot)
        )
        sections = super()._arranged(snapshot, [head, in_force_html(snapshot), *rest])
        return f"{self._line(snapshot)}{sections}{_TERMS}"

    def _line(self, snapshot: Snapshot) -> str:
        """All that a phone shows until it is opened."""
        words = ["No portfolio"]
        if (shown := snapshot.shown) is not None:
            now = facts(shown, None, snapshot.units)
            old = (
                facts(b.portfolio, None, snapshot.units) if (b := self._before(snapshot)) else None
            )
            figures = [f"{f'{old[i]} → ' if old else ''}{now[i]}%" for i in (0, 1)]
            words = [tag(shown.name), f"return {figures[0]}", f"risk {figures[1]}"]
        if snapshot.in_force:
            words.append(f"{len(snapshot.in_force)} in force")
        spans = "".join(f"<span>{each}</span>" for each in words)
        switch = '<input type="checkbox" aria-label="Open the card">'
        return f'<label class="mcesr-card-line">{switch}{spans}</label>'
