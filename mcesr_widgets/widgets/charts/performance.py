"""A study's results: its table, growth, drawdown and weights, with a switch for each line."""

from collections.abc import Callable
from html import escape
from typing import Any

import pandas as pd

from mcesr_widgets.report import spreadsheets
from mcesr_widgets.report.charts import performance_scenes as scenes
from mcesr_widgets.report.charts.marks import Picture
from mcesr_widgets.report.html.markup import button, tag
from mcesr_widgets.report.html.performance_table import result_html
from mcesr_widgets.report.studies import Tested, sheets, title_mark
from mcesr_widgets.report.units import Units
from mcesr_widgets.report.view import AssetColours
from mcesr_widgets.study.benchmark.index import BENCHMARK
from mcesr_widgets.study.results import span_of
from mcesr_widgets.widgets.charts.chart import Chart
from mcesr_widgets.widgets.ui.downloads import Downloads
from mcesr_widgets.widgets.ui.live_text import Guard, LiveText
from mcesr_widgets.widgets.ui.parts import is_shown, row
from mcesr_widgets.widgets.ui.wording import on_screen


class PerformanceCharts:
    """`name`, such as "Hold-out", names the downloads, and `result` gives their content.

    `changed` is the panel's, and tells whether a part's inputs are new.
    """

    def __init__(
        self,
        name: str,
        result: Callable[[], Tested],
        redraw: Callable[[], None],
        guard: Guard,
        changed: Callable[..., bool],
        is_log: bool = False,
    ) -> None:
        self._redraw, self._changed, self._is_log = redraw, changed, is_log
        self._off: set[str] = set()
        self._followed = "MCESR"
        self._fitted: Tested | None = None
        self._table = LiveText()
        self._switches = LiveText("mcesr-switches", guard=guard, switch=self._switch)
        self._growth = Chart("Growth", redraw, guard, "mcesr-medium", is_log=is_log)
        self.figure = self._growth.figure
        self._drawdown = Chart("Drawdown", redraw, guard, "mcesr-low")
        self._weights = Chart("Weights", redraw, guard, "mcesr-low")
        self._weights.frame.actions["follow"] = self._follow
        stem = f"mcesr-{name.lower()}"
        downloads = Downloads(
            {
                f"{name} as CSV": lambda: (
                    f"{stem}.csv",
                    spreadsheets.csv_file(sheets(result(), on_screen)["Results"]),
                ),
                f"{name} as Excel": lambda: (
                    f"{stem}.xlsx",
                    spreadsheets.xlsx_file(sheets(result(), on_screen)),
                ),
            },
            guard,
        )
        self.box = row(
            self._table,
            row(self._switches, downloads, kind="mcesr-spread"),
            row(self._growth.box, self._drawdown.box, self._weights.box, kind="mcesr-results"),
            kind="mcesr-stack",
        )

    @property
    def picture(self) -> Picture | str:
        """Of growth; none while the results are hidden, since they are then out of date."""
        return self._growth.picture if is_shown(self.box) else ""

    def show(
        self,
        title: str,
        result: Tested,
        weights_of: Callable[[str], pd.DataFrame],
        *,
        units: Units,
        colours: AssetColours,
        holds_axes: bool = False,
    ) -> None:
        index, growth, mark = span_of(result).with_start, result.growth, title_mark(result)
        names = list(map(str, growth))
        if self._changed("table", result, units):
            self._table.value = result_html(result, units, on_screen, is_folded=True)
        self._switches.value = "Lines: " + "".join(
            button(tag(name), "switch", name, pressed=name not in self._off) for name in names
        )
        if not holds_axes or self._fitted is None or list(self._fitted.growth) != list(growth):
            self._fitted = result
        shown = [name for name in names if name not in self._off]
        inputs, lines, fitted = (result, self._fitted, shown), growth, self._fitted.growth
        if shown != names:
            lines, fitted = lines[shown], fitted[shown]
        if self._changed("growth", *inputs, size := self._growth.size):
            self._growth.show(
                scenes.growth_picture(
                    title + mark, index, lines, size, is_log=self._is_log, fitted=fitted
                )
            )
        if self._changed("drawdown", *inputs, size := self._drawdown.size):
            self._drawdown.show(
                scenes.drawdown_picture(index, lines, size, fitted=fitted, mark=mark)
            )
        names = [name for name in names if name != BENCHMARK]
        followed = self._followed if self._followed in names else names[0]
        if self._changed("weights", result, followed, size := self._weights.size):
            self._weights.tools = _menu(names, followed)
            self._weights.show(
                scenes.weights_picture(
                    followed, index, weights_of(followed), size, colours=colours, mark=mark
                )
            )

    def _switch(self, message: dict[str, Any]) -> None:
        self._off ^= {message["value"]}
        self._redraw()

    def _follow(self, message: dict[str, Any]) -> None:
        self._followed = message["value"]
        self._redraw()


def _menu(names: list[str], chosen: str) -> str:
    options = "".join(
        f"<option{' selected' * (name == chosen)}>{escape(name)}</option>" for name in names
    )
    return f'<select data-action="follow" aria-label="Whose weights">{options}</select>'
