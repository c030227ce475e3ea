"""The data's name, and what is done to the work as a whole."""

from html import escape

import ipywidgets as ipw
import pandas as pd

from mcesr_widgets import datasets
from mcesr_widgets._errors import DataError
from mcesr_widgets._text import counted
from mcesr_widgets.data.frequency import frequency_name
from mcesr_widgets.data.reading.formats.sources import Source
from mcesr_widgets.report.html.markup import button, menu
from mcesr_widgets.widgets.panels.base.exports import ExportPanel
from mcesr_widgets.widgets.state import uploads
from mcesr_widgets.widgets.state.model import Model
from mcesr_widgets.widgets.state.snapshot import Snapshot
from mcesr_widgets.widgets.ui.downloads import Downloads
from mcesr_widgets.widgets.ui.file_picker import CHOOSER, STATUS, FilePicker
from mcesr_widgets.widgets.ui.parts import row

_CHANGES = menu(
    "Change data",
    [
        CHOOSER.format(label="Open files…"),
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
            self._uploaded,
            self._guarded,
            data_tab=lambda _message: store.open_tab("Data"),
            bundled=lambda _message: store.update(data=datasets.industries()),
        )
        self._steps = self._live(
            "mcesr-buttons", undo=lambda _message: store.undo(), redo=lambda _message: store.redo()
        )
        save = Downloads(self._work_makers(), self._guarded)
        export = Downloads(self._result_makers() | self._chart_makers(), self._guarded, "Export")
        return [row(self._picker, self._steps, save, export, kind="mcesr-bar"), self._code_box()]

    def _draw(self, snapshot: Snapshot) -> None:
        super()._draw(snapshot)
        if self._changed("name", snapshot.model):
            name = escape(snapshot.data.name if snapshot.data else "Your market")
            self._picker.value = (
                f'<h2 title="{name}">{name}</h2><span>{_summary(snapshot.model)}</span>'
                f"{_CHANGES}{STATUS}"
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

    def _uploaded(self, files: list[Source]) -> None:
        try:
            uploads.open_files(self._store, files)
        except DataError:
            # A refusal changes no setting, but the Data tab must offer its corrections.
            self._store.redraw()
            raise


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
