"""Several forecasts, the cross-efficiency matrix, and the portfolio that does best across them."""

from html import escape
from typing import Any

import ipywidgets as ipw

from mcesr_widgets._errors import DataError
from mcesr_widgets._messages import Doubt
from mcesr_widgets.core.forecasts import DECADES, JOINT, decades
from mcesr_widgets.data.reading.by_asset.forecasts import read_forecasts
from mcesr_widgets.data.reading.cells.typed import typed_count, typed_number
from mcesr_widgets.data.reading.formats.sources import Source
from mcesr_widgets.report import spreadsheets
from mcesr_widgets.report.html.card import exposure_html, holdings_html
from mcesr_widgets.report.html.forecasts import HOW_TO_READ, forecasts_html, matrix_html
from mcesr_widgets.report.html.markup import button, cell_box, entry, heading, hint, tag
from mcesr_widgets.report.outlook import OURS, Outlook
from mcesr_widgets.widgets.panels.base.panel import NO_FRONTIER, Panel
from mcesr_widgets.widgets.panels.base.refusals import problem_html
from mcesr_widgets.widgets.state.results.forecasting import chances_in_force
from mcesr_widgets.widgets.state.results.snapshot import Snapshot
from mcesr_widgets.widgets.ui.file_picker import FilePicker, drop_area, only
from mcesr_widgets.widgets.ui.parts import row
from mcesr_widgets.widgets.ui.wording import on_screen

_ABOUT = (
    "Expected returns are far less sure than the rate. Give several forecasts of them, to find the portfolio "
    f"that does best on average over all. {OURS}"
)
_SHAPE = "A row for each asset, and a column of yearly returns for each forecast."
_USUAL_PERIODS, _LISTED = 5, 50


class SeveralForecasts(Panel):
    _classes = ("mcesr-wide",)

    def _build(self) -> list[ipw.Widget]:
        store = self._store
        self._expanded: set[str] = set()
        self._cuts = self._live(
            cut=self._cut,
            enter=self._cut,
            clear_forecasts=lambda _message: self._use(forecasts=None, forecast_periods=None),
        )
        picker = FilePicker(self._open, self._guarded)
        picker.value = drop_area("forecasts", _SHAPE, is_wide=True)
        self._answer = self._live(
            chance=self._enter_chance,
            expand=self._expand,
            invest=lambda message: store.update(invest_in=message["value"] or None),
            matrix=self._matrix_file,
        )
        self._figures = self._live()
        lead = self._live()
        lead.value = heading("Several forecasts") + hint(_ABOUT)
        return [lead, row(picker, self._cuts, kind="mcesr-pair"), self._answer, self._figures]

    def _use(self, **changes: Any) -> None:
        if not any(changes.values()) and self._store.snapshot.settings.invest_in == JOINT:
            changes["invest_in"] = None
        self._store.update(**changes)

    def _open(self, files: list[Source], _way: str) -> None:
        model = self._store.snapshot.model
        read = read_forecasts(only(files), model.all_assets, model.periods_per_year, model.assets)
        self._use(forecasts=read.forecasts, probabilities=read.chances, forecast_notes=read.notes)

    def _cut(self, message: dict[str, Any]) -> None:
        text = message["value"].strip()
        periods = (
            text if text == DECADES else typed_count(text, "“Equal periods”") if text else None
        )
        self._use(forecast_periods=periods)

    def _enter_chance(self, message: dict[str, Any]) -> None:
        """A row of them may be pasted."""
        chances = _chances(self._store.snapshot)
        names = list(chances)[int(message["key"].split(" ")[1]) :]
        texts = message["value"].replace("\n", "\t").split("\t")
        if len(texts) > len(names):
            raise DataError(
                f"You pasted {len(texts)} chances, for {len(names)} forecasts from there on."
            )
        for name, text in zip(names, texts, strict=False):
            chances[name] = typed_number(text.strip() or "0", f"The chance of '{name}'")
        self._store.update(probabilities=chances)

    def _expand(self, message: dict[str, Any]) -> None:
        self._expanded ^= {message["value"]}
        self._redraw()

    def _matrix_file(self, _message: dict[str, Any]) -> tuple[str, bytes]:
        outlook = self._store.snapshot.outlook
        assert outlook is not None
        return "mcesr-forecasts.csv", spreadsheets.csv_file(outlook.matrix())

    def _draw(self, snapshot: Snapshot) -> None:
        settings, outlook = snapshot.settings, snapshot.outlook
        is_asked = bool(settings.forecasts or settings.forecast_periods)
        if self._changed("cuts", snapshot.model, settings.forecast_periods, is_asked):
            self._cuts.value = _cuts_html(snapshot, is_asked)
        if outlook is None:
            self._answer.value = hint(NO_FRONTIER) * is_asked
        else:
            self._answer.value = self._answer_html(snapshot, outlook)
        across = outlook and outlook.across
        if self._changed("figures", across, snapshot.units):
            self._figures.value = (
                ""
                if not across
                else (
                    '<details class="mcesr-more"><summary>The forecasts, as they were read</summary>'
                    f"{forecasts_html(across, snapshot.units, _LISTED)}</details>"
                )
            )

    def _answer_html(self, snapshot: Snapshot, outlook: Outlook) -> str:
        doubts, notes = (
            [on_screen(note) for note in outlook.notes if isinstance(note, Doubt) == is_doubt]
            for is_doubt in (True, False)
        )
        lead = "".join(hint(each, "mcesr-caveat") for each in doubts)
        if outlook.problem is not None:
            lead += problem_html(outlook.problem)
        else:
            lead += f'<p class="mcesr-answer">{escape(outlook.sentence(snapshot.units))}</p>'
        if outlook.across is None:
            return f"<div>{lead}</div>"
        boxes = [
            cell_box("chance", f"chance {place}", f"Chance of {name}", f"{chance:.4g}")
            for place, (name, chance) in enumerate(_chances(snapshot).items())
        ]
        matrix = (
            matrix_html(outlook, boxes) + hint(" ".join(notes), "mcesr-chosen") + hint(HOW_TO_READ)
        )
        return (
            f'<div>{lead}</div><div class="mcesr-across"><section>{matrix}</section>'
            f"<section>{self._joint_html(snapshot, outlook)}</section></div>"
        )

    def _joint_html(self, snapshot: Snapshot, outlook: Outlook) -> str:
        if outlook.joint is None or snapshot.view is None:
            return ""
        is_chosen = snapshot.settings.invest_in == JOINT
        invest = button(
            *("Back to the MCESR", "invest", "") if is_chosen else ("Invest in it", "invest", JOINT)
        )
        return (
            f"<h4>{tag(JOINT)} holds</h4><div>{exposure_html(outlook.joint)}</div>"
            f"{holdings_html(snapshot.view, outlook.joint, self._expanded)}"
            f'<p class="mcesr-buttons">{invest}{button("Table as CSV", "matrix")}</p>'
        )


def _chances(snapshot: Snapshot) -> dict[str, float]:
    """As they are shown: those given, or else equal ones in percent."""
    assert snapshot.outlook is not None
    assert snapshot.outlook.across is not None
    names = snapshot.outlook.across.forecasts.names
    if (given := chances_in_force(snapshot.settings, names)) is None:
        return dict.fromkeys(names, float(f"{100 / len(names):.4g}"))
    return {name: given.get(name, 0.0) for name in names}


def _cuts_html(snapshot: Snapshot, is_asked: bool) -> str:
    tools: list[str] = []
    periods, data = snapshot.settings.forecast_periods, snapshot.model.data
    if data is not None:
        tools.append("<span>Or cut the history into</span>")
        if len(decades(data.returns.index)[0]) > 1:
            tools.append(button("Decades", "cut", DECADES, pressed=periods == DECADES))
        count = periods if isinstance(periods, int) else _USUAL_PERIODS
        tools.append(button("Equal periods", "cut", count, pressed=periods == count))
        if periods == count:
            tools.append(entry("How many", "forecast_periods", str(count)))
    if is_asked:
        tools.append(button("Remove the forecasts", "clear_forecasts"))
    return f'<div class="mcesr-buttons mcesr-which-one">{"".join(tools)}</div>'
