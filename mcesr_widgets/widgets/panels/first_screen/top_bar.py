"""The data's name, and what is done to the work as a whole."""

from functools import partial
from html import escape
from typing import Any

import ipywidgets as ipw
import pandas as pd

from mcesr_widgets import datasets
from mcesr_widgets._text import counted
from mcesr_widgets.data.frequency import frequency_name
from mcesr_widgets.report.html.markup import button, menu
from mcesr_widgets.widgets.panels.base.exports import ExportPanel
from mcesr_widgets.widgets.state import uploads
from mcesr_widgets.widgets.state.model import Model
from mcesr_widgets.widgets.state.snapshot import Snapshot
from mcesr_widgets.widgets.state.typed_market import EXAMPLE, is_typeable
from mcesr_widgets.widgets.ui.downloads import Downloads
from mcesr_widgets.widgets.ui.file_picker import ADDER, CHOOSER, STATUS, FilePicker
from mcesr_widgets.widgets.ui.parts import row
from mcesr_widgets.widgets.ui.wording import on_screen

_CHANGES = menu(
    "Change data",
    [
        CHOOSER.format(label="Open files…"),
        ADDER,
        button("Type a market", "type_market"),
        button("Paste a table, or correct the reading", "data_tab"),
        button("Use the bundled industries", "bundled"),
        "<p>You can also drop files anywhere here.</p>",
    ],
)


class TopBar(ExportPanel):
    _classes = ("mcesr-top",)

    def _build(self) -> list[ipw.Widget]:
        store = self._store
        self._picker = FilePicker(
            partial(uploads.open_files, store),
            self._guarded,
            data_tab=lambda _message: store.open_tab("Data"),
            type_market=self._type_a_market,
            bundled=lambda _message: store.update(data=datasets.industries()),
        )
        self._steps = self._live(
            "mcesr-buttons", undo=lambda _message: store.undo(), redo=lambda _message: store.redo()
        )
        self._dismissed: set[str] = set()
        self._doubts = self._live(dismiss=self._dismiss)
        save = Downloads(self._work_makers(), self._guarded)
        export = Downloads(
            self._result_makers() | self._chart_makers(),
            self._guarded,
            "Export",
            {"Copy link": self._copy_link},
        )
        return [
            row(self._picker, self._steps, save, export, kind="mcesr-bar"),
            self._doubts,
            self._code_box(),
        ]

    def _draw(self, snapshot: Snapshot) -> None:
        super()._draw(snapshot)
        if self._changed("name", snapshot.model):
            name = escape(snapshot.model.described.name)
            self._picker.value = (
                f'<h2 title="{name}">{name}</h2><span>{_summary(snapshot.model)}</span>'
                f"{_CHANGES}{STATUS}"
            )
        doubts = [doubt for doubt in snapshot.doubts if doubt not in self._dismissed]
        sentences = "".join(f"<p>{escape(on_screen(doubt))}</p>" for doubt in doubts)
        self._doubts.value = sentences and (
            f'<div class="mcesr-doubts"><div role="status">{sentences}</div>'
            f"{button('Dismiss', 'dismiss')}</div>"
        )
        history = self._store.history
        self._steps.value = button("Undo", "undo", disabled=not history.past) + button(
            "Redo", "redo", disabled=not history.future
        )

    def _show(self, error: Exception | None) -> None:
        super()._show(error)
        if error is not None and self._alert is not None and self._store.refused is not None:
            self._alert.value += (
                f'<p class="mcesr-buttons">{button("See how it was read", "data_tab")}</p>'
            )
            self._alert.actions["data_tab"] = self._picker.actions["data_tab"]

    def _type_a_market(self, _message: dict[str, Any]) -> None:
        if not is_typeable(self._store.snapshot):
            self._store.update(data=EXAMPLE.market())
        self._store.open_tab("Data")

    def _dismiss(self, _message: dict[str, Any]) -> None:
        self._dismissed.update(self._store.snapshot.doubts)
        self._redraw()


def _summary(model: Model) -> str:
    count = counted(len(model.all_assets), "asset")
    facts = [
        count if len(model.assets) == len(model.all_assets) else f"{len(model.assets):,} of {count}"
    ]
    if model.periods_per_year:
        facts.append(frequency_name(model.periods_per_year))
    if model.data is None:
        facts.append("no history")
    elif isinstance(index := model.data.returns.index, pd.DatetimeIndex):
        form = "%b %Y" if (index[-1] - index[0]).days > 90 else "%Y-%m-%d"
        facts.append(f"{index[0]:{form}} to {index[-1]:{form}}")
    else:
        facts.append(counted(len(index), "period"))
    return " · ".join(facts)
