"""The results as files and as code."""

from collections.abc import Callable
from html import escape

import ipywidgets as ipw
import pandas as pd

from mcesr_widgets._errors import InfeasibleError
from mcesr_widgets.report import spreadsheets, tables
from mcesr_widgets.report.snippet import snippet
from mcesr_widgets.report.tables import weights_table
from mcesr_widgets.widgets.panels.base.panel import Panel
from mcesr_widgets.widgets.state import saved_work
from mcesr_widgets.widgets.state.snapshot import Snapshot
from mcesr_widgets.widgets.ui.browser import Downloads
from mcesr_widgets.widgets.ui.parts import make


class TakeAway(Panel):
    """Download the weights and the comparison table, copy the result as Python, or save the work."""

    def _build(self) -> list[ipw.Widget]:
        self._code = make(ipw.HTML)
        makers: dict[str, Callable[[], tuple[str, bytes] | str]] = {
            "Weights as CSV": lambda: (
                "mcesr-weights.csv",
                spreadsheets.csv_file(self._tables()["Weights"]),
            ),
            "Figures as CSV": lambda: (
                "mcesr-figures.csv",
                spreadsheets.csv_file(self._tables()["Figures"]),
            ),
            "Both as Excel": lambda: ("mcesr.xlsx", spreadsheets.xlsx_file(self._tables())),
            "Copy as Python": self._copy,
            "Save work": lambda: (saved_work.FILE_NAME, saved_work.dump(self._store.snapshot)),
        }
        return [Downloads(makers, self._guarded), self._code]

    def _draw(self, snapshot: Snapshot) -> None:
        self._code.value = ""

    def _tables(self) -> dict[str, pd.DataFrame]:
        snapshot = self._store.snapshot
        if snapshot.problem:
            raise InfeasibleError(f"There are no results to download. {snapshot.problem}")
        portfolios = snapshot.portfolios
        return {
            "Weights": weights_table(portfolios),
            "Figures": tables.figures_table(portfolios, snapshot.units),
        }

    def _copy(self) -> str:
        snapshot = self._store.snapshot
        if snapshot.efficient is None or snapshot.interval is None:
            raise InfeasibleError(
                "There is no MCESR to reproduce. Bring r_max below the rate limit first."
            )
        settings = snapshot.settings
        code = snippet(
            snapshot.efficient,
            snapshot.interval,
            data=snapshot.data,
            selection={name: getattr(settings, name) for name in ("assets", "start", "end")},
            options={"short_sales": settings.short_sales, **snapshot.model.changed_options},
        )
        self._code.value = f'<pre class="mcesr-code" tabindex="0">{escape(code)}</pre>'
        return code
