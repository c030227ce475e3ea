"""A prediction for a student to make, marked by computing the answer."""

import zlib
from collections.abc import Callable, Sequence
from contextlib import suppress
from html import escape
from typing import Any

import ipywidgets as ipw
import traitlets

from mcesr_widgets._errors import DataError
from mcesr_widgets._text import name_list
from mcesr_widgets.data.dataset import Dataset
from mcesr_widgets.report.html.markup import hint
from mcesr_widgets.widgets.panels.base.panel import Panel
from mcesr_widgets.widgets.state import links, saved_work
from mcesr_widgets.widgets.state.results.snapshot import Snapshot
from mcesr_widgets.widgets.state.traits import ExplorerState
from mcesr_widgets.widgets.ui.live_text import LiveText, script
from mcesr_widgets.widgets.ui.memory import Memory
from mcesr_widgets.widgets.ui.parts import close_all, make, row, show

Panels = Sequence[ipw.Widget]


class _Keys(LiveText):
    _esm = script("question.js")


class Question(Panel):
    """Asks for a prediction, then shows some panels to try it on, and then checks it.

    In an app the student's answer survives a reload.

    Parameters
    ----------
    state : ExplorerState or FrontierExplorer
        What the answer is worked out from. A change to it takes the verdict away.
    prompt : str
        The question, which follows the word "Predict".
    choices : list of str
        The answers on offer.
    answer : function
        Given the state, it returns the right choice and a sentence that explains it.
    panels : list of widgets, or a function that makes one, optional
        Shown once there is a prediction. A function is not called before then.
    """

    choice = traitlets.Unicode(None, allow_none=True, help="The prediction, or None.")
    reason = traitlets.Unicode(help="The student's own words on why.")
    verdict = traitlets.Unicode(read_only=True, help="What the check said; empty until then.")
    is_right = traitlets.Bool(None, allow_none=True, read_only=True, help="None until the check.")

    def __init__(
        self,
        state: ExplorerState,
        prompt: str,
        choices: Sequence[str],
        answer: Callable[[ExplorerState], tuple[str, str]],
        panels: Panels | Callable[[], Panels] = (),
    ) -> None:
        self._state, self._prompt, self._answer = state, prompt, answer
        self._choices = list(choices)
        self._panels = panels if callable(panels) else list(panels)
        self._first_choice: str | None = None
        # The settings and the data when Check was pressed, and those that the verdict is for.
        self._checked_for = self._marked_for = ""
        super().__init__(state)

    def close(self) -> None:
        """Remove the question from the page, and free its widgets."""
        if getattr(self, "comm", None) is not None:
            close_all([self._panels])
        super().close()

    def _build(self) -> list[ipw.Widget]:
        self._guess = make(
            ipw.RadioButtons,
            "mcesr-choices",
            options=self._choices,
            value=None,
            description=f"Predict: {self._prompt}",
        )
        self._on_edit(self._guess, lambda choice: setattr(self, "choice", choice))
        self._why = make(
            ipw.Textarea, "mcesr-reason", description="Why? In your own words:", rows=2
        )
        self._on_edit(self._why, lambda reason: setattr(self, "reason", reason))
        self._trial = row(kind="mcesr-question")
        self._verdict = make(ipw.HTML, "mcesr-verdict")
        self._memory = Memory(repr([self._prompt, self._choices]), self._recall, self._guarded)
        self._check_row = row(self._button("Check my prediction", self._check, "mcesr-primary"))
        parts = self._guess, self._why, self._trial, self._check_row, self._verdict
        return [row(*parts, kind="mcesr-question"), row(self._memory, _Keys(), kind="mcesr-hidden")]

    @traitlets.validate("choice")
    def _among_the_choices(self, proposal: Any) -> str | None:
        if proposal.value not in (None, *self._choices):
            raise DataError(
                f"'{proposal.value}' is no choice. Choose from {name_list(self._choices)}."
            )
        return proposal.value

    @traitlets.observe("choice", "reason")
    def _answered(self, change: Any) -> None:
        if change.name == "choice":
            self._first_choice = self.choice and (self._first_choice or self.choice)
            self._checked_for = ""
        # Its own first, since new panels must not be made inside another state's batch of updates.
        with self._store.lock:
            self._draw_or_explain()
        self._store.redraw()

    def _draw(self, snapshot: Snapshot) -> None:
        self._guess.value, is_open = self.choice, self.choice is not None
        if self._why.value != self.reason:
            self._why.value = self.reason
        if is_open and callable(self._panels):
            self._panels = list(self._panels())
        self._trial.children = self._panels if is_open else []
        for part in (self._trial, self._check_row):
            show(part, is_open)
        if not (self._checked_for and self._checked_for == _moment(snapshot)):
            self._marked_for = ""
            self._say(None, "", "")
        elif self._marked_for != self._checked_for:
            self._mark(self._checked_for)
        if is_open or self.reason or self._memory.kept:
            self._memory.keep(
                first=self._first_choice or "",
                choice=self.choice or "",
                reason=self.reason,
                checked=self._checked_for,
            )

    def _check(self) -> None:
        if self.choice is not None:
            self._mark(moment := _moment(self._store.snapshot))
            self._checked_for = moment
            self._store.redraw()

    def _mark(self, moment: str) -> None:
        right, explanation = self._answer(self._state)
        if right not in self._choices:
            raise DataError(f"The answer '{right}' is not among the choices. Correct the question.")
        lead = "Right." if right == self.choice else f"Not quite. The answer is: {right}."
        self._marked_for = moment
        self._say(right == self.choice, lead, explanation)

    def _say(self, is_right: bool | None, lead: str, explanation: str) -> None:
        waiting = hint(
            "Make your prediction (click, or press Space), and the rest of this part opens."
        )
        words = f'<p role="status"><b>{escape(lead)}</b> {escape(explanation)}</p>'
        self._verdict.value = words if lead else waiting * (self.choice is None)
        self.set_trait("is_right", is_right)
        self.set_trait("verdict", f"{lead} {explanation}".strip())

    def _recall(self, kept: dict[str, str]) -> None:
        self.reason = kept.get("reason", "")
        if kept.get("choice") in self._choices:
            self._first_choice = kept["first"] if kept.get("first") in self._choices else None
            self.choice = kept["choice"]
            self._checked_for = kept.get("checked", "")
            self._redraw()


def transcript(question: Question) -> dict[str, str]:
    """What was asked and answered, by heading."""
    first, prompt = question._first_choice, question._prompt  # noqa: SLF001 - this module's own class
    lines = {
        "Question": prompt,
        "Prediction": first or "(none)",
        "Changed to": "" if first == question.choice else question.choice,
        "Why": question.reason.strip() or "(no reason given)",
        "Check": question.verdict or "(not checked)",
    }
    return {heading: text for heading, text in lines.items() if text}


def _moment(snapshot: Snapshot) -> str:
    """The same text for the same data and settings, in any kernel."""
    settings = repr(snapshot.settings)
    # Only a user's function cannot be saved.
    with suppress(DataError):
        settings = saved_work.settings_part(snapshot)
    # The signature has the names and dates, but other returns or risks may come under the same ones.
    source = snapshot.model.source
    values = source.returns.to_numpy() if isinstance(source, Dataset) else source.market.covariance
    digest = zlib.crc32(ascii(settings).encode(), zlib.crc32(values.tobytes()))
    return f"{links.signature(source)}{digest:08x}"
