"""What can be taken away from an explorer: tables, charts, code and the work itself."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from html import escape
from typing import Any

import ipywidgets as ipw
import pandas as pd

from mcesr_widgets._errors import InfeasibleError, with_context
from mcesr_widgets.report import spreadsheets, tables
from mcesr_widgets.report.charts.frontier_scene import FrontierScene
from mcesr_widgets.report.charts.holdings_scene import HoldingsScene
from mcesr_widgets.report.charts.rate_scenes import CrossEfficiencyScene
from mcesr_widgets.report.html.markup import button, hint
from mcesr_widgets.report.snippet import decision_lines, forecast_lines, snippet
from mcesr_widgets.report.view import View
from mcesr_widgets.widgets.charts.chart import picture_file
from mcesr_widgets.widgets.panels.base.panel import Panel
from mcesr_widgets.widgets.state import links, saved_work
from mcesr_widgets.widgets.state.results import investing, jobs, reporting
from mcesr_widgets.widgets.state.results.snapshot import Snapshot
from mcesr_widgets.widgets.state.settings.carry_over import selection
from mcesr_widgets.widgets.ui.downloads import Makers
from mcesr_widgets.widgets.ui.wording import on_screen

_SCENES: dict[str, Callable[..., Any]] = {
    "Frontier": FrontierScene,
    "Cross-efficiency": CrossEfficiencyScene,
    "Holdings": HoldingsScene,
}
_CHART_SIZE = (760, 460)


class ExportPanel(Panel):
    """Subclasses lay out the makers that they want, and `_code_box`."""

    def _code_box(self) -> ipw.Widget:
        """Code is shown as well as copied, since a browser may keep its clipboard closed."""
        self._code = self._live("mcesr-code-box", hide=lambda _message: self._redraw())
        return self._code

    def _draw(self, snapshot: Snapshot) -> None:
        self._code.value = ""

    def _result_makers(self) -> Makers:
        return {
            "Report as HTML": lambda: (
                reporting.FILE_NAME,
                reporting.report(self._store.snapshot, may_wait=False, worded=on_screen),
            ),
            "Weights as CSV": partial(self._csv, "Weights"),
            "Figures as CSV": partial(self._csv, "Figures"),
            "Both as Excel": lambda: ("mcesr.xlsx", spreadsheets.xlsx_file(self._tables())),
            "Corners as CSV": self._corners,
            "Copy as Python": self._copy,
        }

    def _chart_makers(self) -> Makers:
        return {
            f"{name} as {kind}": partial(self._chart, scene, kind.lower())
            for name, scene in _SCENES.items()
            for kind in ("PNG", "SVG")
        }

    def _work_makers(self) -> Makers:
        return {"Save work": lambda: (saved_work.FILE_NAME, saved_work.dump(self._store.snapshot))}

    def _view(self) -> View:
        snapshot = self._store.snapshot
        if snapshot.problem is not None:
            raise with_context("There are no results to download. ", snapshot.problem)
        assert snapshot.view is not None
        return snapshot.view

    def _tables(self) -> dict[str, pd.DataFrame]:
        view = self._view()
        return {
            "Weights": tables.weights_table(view.portfolios),
            "Figures": tables.figures_table(view.portfolios, view.units),
        }

    def _csv(self, title: str) -> tuple[str, bytes]:
        return f"mcesr-{title.lower()}.csv", spreadsheets.csv_file(self._tables()[title])

    def _corners(self) -> tuple[str, bytes]:
        view = self._view()
        return "mcesr-corners.csv", spreadsheets.csv_file(
            tables.corners_table(view.efficient.corners, view.units)
        )

    def _chart(self, scene: Callable[..., Any], extension: str) -> tuple[str, bytes]:
        view = self._view()
        return picture_file(scene(view, _CHART_SIZE).picture(view), extension)

    def _copy(self) -> str:
        snapshot, view = self._store.snapshot, self._view()
        if view.interval is None:
            raise InfeasibleError(
                "There is no MCESR to reproduce. Bring r_max below the rate limit first."
            )
        settings = snapshot.settings
        name, investment = snapshot.invested_name, snapshot.investment
        if settings.invest_in and name not in view.portfolios:
            raise InfeasibleError(investing.absence(snapshot))
        search = {}
        if settings.max_assets and name == (snapshot.few_name or "MCESR"):
            search = {"max_assets": settings.max_assets, "time_limit": settings.time_limit}
        if snapshot.refused:
            investment = replace(investment, amount=None, holdings=None, held_money=None)
        chosen = replace(view.portfolios["MCESR" if search else name], name=name)
        decision = decision_lines(chosen, investment, search, investing.last_prices(snapshot))
        if "Target-risk" in view.portfolios:
            decision.insert(0, f"print(frontier.at_risk('{settings.at_risk!r}/period'))")
        code = snippet(
            view.efficient,
            view.interval,
            data=snapshot.data,
            selection=selection(settings),
            options=snapshot.model.arguments(settings.short_sales),
            decision=[*forecast_lines(snapshot.outlook), *decision],
            study=jobs.walk_for_snippet(snapshot),
        )
        self._show_text(code)
        return code

    def _copy_link(self, message: dict[str, Any]) -> str:
        link, words = links.link(self._store.snapshot, self._store.opening, message.get("address"))
        self._show_text(link, words)
        return link

    def _show_text(self, text: str, words: str = "") -> None:
        self._code.value = (hint(words) if words else "") + (
            f'<pre class="mcesr-code" tabindex="0">{escape(text)}</pre>{button("Close", "hide")}'
        )
