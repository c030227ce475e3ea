"""The results as files and as code."""

from collections.abc import Callable
from html import escape

import ipywidgets as ipw
import pandas as pd

from mcesr_widgets._errors import InfeasibleError
from mcesr_widgets.core.comparison import weights_table
from mcesr_widgets.widgets import exports, saved_work
from mcesr_widgets.widgets.browser import Downloads
from mcesr_widgets.widgets.panel import Panel
from mcesr_widgets.widgets.parts import make
from mcesr_widgets.widgets.snapshot import Snapshot
from mcesr_widgets.widgets.snippet import snippet


class TakeAway(Panel):
    """Download the weights and the comparison table, copy the result as Python, or save the work."""

    def _build(self) -> list[ipw.Widget]:
        self._code = make(ipw.HTML)
        makers: dict[str, Callable[[], tuple[str, bytes] | str]] = {
            "Weights as CSV": lambda: (
                "mcesr-weights.csv",
                exports.csv_file(self._tables()["Weights"]),
            ),
            "Figures as CSV": lambda: (
                "mcesr-figures.csv",
                exports.csv_file(self._tables()["Figures"]),
            ),
            "Both as Excel": lambda: ("mcesr.xlsx", exports.xlsx_file(self._tables())),
            "Copy as Python": self._copy,
            "Save work": lambda: (saved_work.FILE_NAME, saved_work.dump(self._state._snapshot)),
        }
        return [Downloads(makers, self._guarded), self._code]

    def _draw(self, snapshot: Snapshot) -> None:
        self._code.value = ""

    def _tables(self) -> dict[str, pd.DataFrame]:
        snapshot = self._state._snapshot
        if snapshot.problem:
            raise InfeasibleError(f"There are no results to download. {snapshot.problem}")
        portfolios = snapshot.portfolios
        return {
            "Weights": weights_table(portfolios),
            "Figures": exports.figures_table(portfolios, snapshot.units),
        }

    def _copy(self) -> str:
        code = snippet(self._state._snapshot)
        self._code.value = f'<pre class="mcesr-code" tabindex="0">{escape(code)}</pre>'
        return code
