"""Estimate on one period, and watch the portfolios through a later one."""

import re
from collections.abc import Sequence
from functools import partial
from typing import Any

import bqplot as bq
import bqplot.interacts
import ipywidgets as ipw
import numpy as np
import pandas as pd

from mcesr_widgets._errors import DataError, InfeasibleError
from mcesr_widgets.data.dataset import Dataset
from mcesr_widgets.data.reading.cells.typed import typed_number
from mcesr_widgets.data.rows import row_name
from mcesr_widgets.report.charts.marks import Picture
from mcesr_widgets.report.charts.performance_scenes import time_line_picture
from mcesr_widgets.report.charts.time_axis import positions, thinned
from mcesr_widgets.report.html.markup import heading, hint
from mcesr_widgets.report.studies import round_horizons
from mcesr_widgets.study.hold_out import Split, split_rows
from mcesr_widgets.widgets.charts.chart import Chart
from mcesr_widgets.widgets.charts.performance import PerformanceCharts
from mcesr_widgets.widgets.panels.base.panel import Panel
from mcesr_widgets.widgets.panels.base.refusals import problem_html
from mcesr_widgets.widgets.state.results import jobs
from mcesr_widgets.widgets.state.results.snapshot import Snapshot
from mcesr_widgets.widgets.ui.parts import make, row, show, text_box

_PERIODS = ("estimation", "test")
_ABOUT = (
    "Choose the portfolios on one period, and follow them through a later one that they have never "
    "seen. So they differ from those on the main charts."
)
_WEIGHT_DATES = 200
_TIME_LINE = "Drag on the time line, or type the dates"
_END_LABELS = ("Estimate from", "Estimate to", "Test from", "Test to")


class HoldOut(Panel):
    """A time line to brush the periods on, the portfolios' growth, and a table. It follows the sliders."""

    @property
    def figure(self) -> bq.Figure:
        """The bqplot Figure of growth over the dates. Marks that are added to it stay."""
        return self._results.figure

    def _picture(self) -> Picture | str:
        return self._results.picture

    def _build(self) -> list[ipw.Widget]:
        self._line = Chart(_TIME_LINE, self._redraw, self._guarded, "mcesr-short")
        self._brush = bqplot.interacts.BrushIntervalSelector(
            scale=self._line.figure.scale_x, color="gray"
        )
        self._line.figure.interaction = self._brush
        self._on_edit(self._brush, self._brushed, "brushing")
        self._target = make(
            ipw.Dropdown,
            description="Dragging sets the",
            options=[("estimation period", "estimation"), ("test period", "test")],
        )
        self._dates = [text_box(label, "mcesr-date") for label in _END_LABELS]
        for place, box in enumerate(self._dates):
            self._on_edit(box, partial(self._typed, place))
        self._holding = self._sets(
            make(
                ipw.Dropdown,
                description="Holding",
                options=[("buy and hold", False), ("rebalanced", True)],
            ),
            "rebalance",
        )
        self._horizons = text_box("Horizons", "mcesr-date")
        self._on_edit(self._horizons, self._set_horizons)
        self._results = PerformanceCharts(
            "Hold-out",
            lambda: jobs.hold_out(self._store.snapshot)[1],
            self._redraw,
            self._guarded,
            self._changed,
        )
        self._problem, self._absence = self._live(), make(ipw.HTML)
        self._body = row(
            self._line.box,
            row(self._target, *self._dates),
            row(self._holding, self._horizons),
            self._problem,
            self._results.box,
            kind="mcesr-stack",
        )
        return [make(ipw.HTML, value=heading("Hold-out") + hint(_ABOUT)), self._absence, self._body]

    def _draw(self, snapshot: Snapshot) -> None:
        data, settings = snapshot.model.data, snapshot.settings
        show(self._body, data is not None)
        self._absence.value = (
            "" if data else hint("A hold-out needs a history of returns. Load one in the Data tab.")
        )
        if data is None:
            return
        self._holding.value = settings.rebalance
        self._horizons.description = f"Horizons, {'years' if data.periods_per_year else 'periods'}"
        self._horizons.value = _in_years(settings.horizons or (), data)
        for box, end in zip(self._dates, _ends(snapshot), strict=True):
            box.value = end or ""
        try:
            self._draw_periods(snapshot, data)
            self._draw_results(snapshot, data)
        except (DataError, InfeasibleError) as error:
            self._seen.clear()
            self._problem.value = problem_html(error)
            show(self._results.box, False)
        else:
            show(self._results.box, True)

    def _draw_periods(self, snapshot: Snapshot, data: Dataset) -> None:
        settings, chart, index = snapshot.settings, self._line, data.returns.index
        if not self._changed("periods", data, settings.estimation, settings.test, chart.size):
            return
        periods: Sequence[slice] = ()
        try:
            periods = split_rows(index, settings.estimation, settings.test)
        finally:
            # Also with periods that are refused, so that others can be brushed.
            chart.show(time_line_picture(_TIME_LINE, data, periods, chart.size))
        places = (end for period in periods for end in (period.start, period.stop - 1))
        for box, place in zip(self._dates, places, strict=True):
            box.placeholder = row_name(index[place]).removeprefix("row ")

    def _draw_results(self, snapshot: Snapshot, data: Dataset) -> None:
        rebalance, yearly = snapshot.settings.rebalance, data.periods_per_year
        split, result = jobs.hold_out(snapshot)
        self._horizons.placeholder = _in_years(round_horizons(len(result.growth), yearly), data)
        self._results.show(
            f"Growth in the test period, {'rebalanced' if rebalance else 'bought and held'}",
            result,
            lambda name: _sampled(split.held_weights(result.weights[name], rebalance)),
            colours=snapshot.model.colours,
            units=snapshot.units,
            holds_axes=self._store.is_dragging,
        )
        self._problem.value = _limit_note(snapshot, split)

    def _set_horizons(self, text: str) -> None:
        yearly = self._store.snapshot.model.periods_per_year or 1
        years = [typed_number(word, "A horizon") for word in re.findall(r"[^\s,;]+", text)]
        if any(round(each * yearly) < 1 for each in years):
            raise DataError("A horizon is shorter than one period of the data. Type a longer one.")
        self._store.update(horizons=[round(each * yearly) for each in years] or None)

    def _typed(self, place: int, text: str) -> None:
        ends = _ends(self._store.snapshot)
        ends[place] = text.strip() or None
        self._store.update(
            estimation=ends[:2] if any(ends[:2]) else None, test=ends[2:] if any(ends[2:]) else None
        )

    def _brushed(self, is_brushing: bool) -> None:
        span, snapshot = self._brush.selected, self._store.snapshot
        if is_brushing or span is None or len(span) < 2 or snapshot.model.data is None:
            return
        self._brush.selected = None
        index = snapshot.model.data.returns.index
        places = np.searchsorted(positions(index), sorted(span)) - [0, 1]
        chosen, [other] = self._target.value, set(_PERIODS) - {self._target.value}
        # At least two dates stay on the other period's side.
        places = (
            places.clip(0, len(index) - 3)
            if chosen == "estimation"
            else places.clip(2, len(index) - 1)
        )
        period: dict[str, Any] = {
            chosen: [row_name(each).removeprefix("row ") for each in index[places.astype(int)]]
        }
        try:
            self._store.update(**period)
        except DataError:
            self._store.update(**period, **{other: None})


def _sampled(weights: pd.DataFrame) -> pd.DataFrame:
    """Held weights only drift, and each of their dates costs time in every move."""
    known = weights.dropna()
    return known.iloc[thinned(len(known), _WEIGHT_DATES)]


def _in_years(horizons: Sequence[int], data: Dataset) -> str:
    return ", ".join(f"{each / (data.periods_per_year or 1):.3g}" for each in horizons)


def _ends(snapshot: Snapshot) -> list[str | None]:
    return [end for name in _PERIODS for end in getattr(snapshot.settings, name) or (None, None)]


def _limit_note(snapshot: Snapshot, split: Split) -> str:
    settings, domain = snapshot.settings, split.efficient.rates
    if domain.admits(settings.r_max):
        return ""
    has_mcesr = domain.usable_interval(settings.r_min, settings.r_max) is not None
    effect = (
        "the MCESR goes up to it, and there is no MSR"
        if has_mcesr
        else "there is no MCESR and no MSR"
    )
    limit = f"{snapshot.units.limit_percent(domain.highest())} a {snapshot.units.period}"
    return hint(f"In the estimation period the rate limit is {limit}: {effect}.", "mcesr-warning")
