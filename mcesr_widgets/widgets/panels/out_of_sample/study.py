"""The walk-forward for several windows, with and without short sales."""

import ipywidgets as ipw

from mcesr_widgets._units import period_name
from mcesr_widgets.data.reading.cells.typed import typed_counts
from mcesr_widgets.report import spreadsheets
from mcesr_widgets.report.html.markup import heading, hint
from mcesr_widgets.report.html.performance_table import study_html
from mcesr_widgets.report.studies import study_sheet
from mcesr_widgets.study.walking.windows import AUTO
from mcesr_widgets.widgets.panels.base.job import JobPanel
from mcesr_widgets.widgets.state.results import jobs
from mcesr_widgets.widgets.state.results.snapshot import Snapshot
from mcesr_widgets.widgets.ui.downloads import Downloads
from mcesr_widgets.widgets.ui.parts import make, row, show, text_box
from mcesr_widgets.widgets.ui.wording import on_screen


class Study(JobPanel):
    """Does the result depend on the window, or on short sales?"""

    _job = jobs.STUDY

    def _build(self) -> list[ipw.Widget]:
        self._windows = text_box("Windows to compare", "mcesr-date")
        self._on_edit(self._windows, self._set_windows)
        self._table = make(ipw.HTML)
        self._download = row(Downloads({"Study as CSV": self._file}, self._guarded))
        about = heading("Study") + hint(
            "The walk-forward above for several windows, with and without short sales, all on the same dates."
        )
        return [
            make(ipw.HTML, "mcesr-section", value=about),
            row(self._windows, self._job_controls("Run the study"), self._download),
            self._table,
        ]

    def _draw(self, snapshot: Snapshot) -> None:
        self._windows.description = (
            f"Windows to compare, {period_name(snapshot.model.periods_per_year)}s"
        )
        self._windows.value = ", ".join(map(str, snapshot.settings.study_windows or ()))
        self._windows.placeholder = ", ".join(map(str, snapshot.study_windows))
        results = self._job.result(snapshot)
        show(self._download, results is not None)
        if not self._changed("results", id(results), self._why_no_result(snapshot)):
            return
        if results is None:
            self._table.value = self._why_no_result(snapshot)
            return
        self._table.value = study_html(results, on_screen, is_folded=True)

    def _set_windows(self, text: str) -> None:
        is_auto = text.strip() in ("", AUTO)
        self._store.update(study_windows=None if is_auto else typed_counts(text, "Windows"))

    def _file(self) -> tuple[str, bytes]:
        table = study_sheet(self._job.result(self._store.snapshot), on_screen)
        return "mcesr-study.csv", spreadsheets.csv_file(table)
