"""Estimate on one period, and watch the portfolios through a later one."""

from functools import partial
from typing import Any

import bqplot.interacts
import ipywidgets as ipw
import numpy as np

from mcesr_widgets._errors import DataError, InfeasibleError
from mcesr_widgets._units import period_name
from mcesr_widgets.core.strategies import STRATEGIES
from mcesr_widgets.data.dataset import Dataset, row_name
from mcesr_widgets.study.hold_out import Split, split_rows
from mcesr_widgets.widgets.charts import time_axis
from mcesr_widgets.widgets.charts.chart import Axis, Chart, Stroke
from mcesr_widgets.widgets.panels.base.panel import Panel
from mcesr_widgets.widgets.state.snapshot import Snapshot
from mcesr_widgets.widgets.ui.entries import typed_counts
from mcesr_widgets.widgets.ui.markup import alert, heading, hint, line_key
from mcesr_widgets.widgets.ui.parts import make, row, show, text_box
from mcesr_widgets.widgets.ui.performance_table import performance_table

_PERIODS = ("estimation", "test")
_END_LABELS = ("Estimate from", "Estimate to", "Test from", "Test to")


class HoldOut(Panel):
    """A time line to brush the periods on, the portfolios' growth, and a table. It follows the sliders."""

    def _build(self) -> list[ipw.Widget]:
        self._line = Chart(
            "Hold-out: drag on the time line, or type dates", ["still"], self._redraw, "mcesr-short"
        )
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
        self._on_edit(
            self._horizons,
            lambda text: self._store.update(horizons=typed_counts(text, "Horizons") or None),
        )
        self._growth = Chart("Growth in the test period", ["moving"], self._redraw)
        self._table, self._absence = make(ipw.HTML), make(ipw.HTML)
        self._body = row(
            self._line.card,
            row(self._target, *self._dates),
            row(self._holding, self._horizons),
            row(self._growth.card, self._table, kind="mcesr-columns"),
            kind="mcesr-stack",
        )
        return [self._absence, self._body]

    def _draw(self, snapshot: Snapshot) -> None:
        data, settings = snapshot.model.data, snapshot.settings
        show(self._body, data is not None)
        self._absence.value = (
            "" if data else hint("A hold-out needs a history of returns. Load one in the Data tab.")
        )
        if data is None:
            return
        self._holding.value = settings.rebalance
        self._horizons.value = ", ".join(map(str, settings.horizons or ()))
        self._horizons.placeholder = f"in {period_name(data.periods_per_year)}s"
        for box, end in zip(self._dates, _ends(snapshot), strict=True):
            box.value = end or ""
        try:
            self._draw_periods(snapshot, data)
            self._draw_results(snapshot, data)
        except (DataError, InfeasibleError) as error:
            self._seen.clear()
            self._growth.clear()
            self._table.value = alert(str(error))

    def _draw_periods(self, snapshot: Snapshot, data: Dataset) -> None:
        settings, chart, index = snapshot.settings, self._line, data.returns.index
        if not self._changed("periods", data, settings.estimation, settings.test, chart.plot_size):
            return
        x, returns = time_axis.positions(index), 100 * data.returns.to_numpy().mean(axis=1)
        reach = 1.1 * np.abs(returns).max() or 1.0
        chart.set_axes(
            time_axis.time_ruler(index, chart.plot_size[0]), Axis((-reach, reach), "1/N, %")
        )
        rows = np.union1d(time_axis.thinned(len(x)), np.argsort(np.abs(returns))[-200:])
        line = Stroke(x[rows], returns[rows], "history")
        chart.draw("still", [line])
        periods = split_rows(index, settings.estimation, settings.test)
        bands = [
            chart.band(x[max(p.start - 1, 0)], x[p.stop - 1], fill)
            for p, fill in zip(periods, ("band", "trial"), strict=True)
        ]
        chart.draw("still", [*bands, line])
        keys = [line_key("band", "Estimation"), line_key("trial", "Test")]
        chart.legend.value = "".join(
            [*keys, line_key("history", f"Return of 1/N, % a {period_name(data.periods_per_year)}")]
        )
        for box, place in zip(
            self._dates, (end for p in periods for end in (p.start, p.stop - 1)), strict=True
        ):
            box.placeholder = row_name(index[place]).removeprefix("row ")

    def _draw_results(self, snapshot: Snapshot, data: Dataset) -> None:
        settings, units, chart = snapshot.settings, snapshot.units, self._growth
        split = snapshot.model.split(settings.short_sales, settings.estimation, settings.test)
        result = split.result(snapshot.asked, settings.rebalance, settings.horizons)
        index = data.returns.index[split.test.start - 1 : split.test.stop]
        if self._changed("axes", split, settings.rebalance, chart.plot_size):
            steady = result.growth[
                [name for name in result.growth if not STRATEGIES[str(name)].uses_interval]
            ].to_numpy()
            ruler = time_axis.growth_ruler(min(steady.min(), 1), max(steady.max(), 1), is_log=False)
            chart.set_axes(time_axis.time_ruler(index, chart.plot_size[0]), ruler)
        holding = "rebalanced" if settings.rebalance else "bought and held"
        chart.header.title = f"Growth in the test period, {holding}"
        time_axis.draw_growth(chart, index, result.growth, is_log=False)
        self._table.value = "".join(
            [
                heading("Results in the test period"),
                performance_table(
                    result.table, units, period_name(data.periods_per_year), "mcesr-held"
                ),
                _limit_note(snapshot, split),
                hint(" ".join(result.notes)),
                hint(
                    "These portfolios see the estimation period alone, so they differ from those "
                    "on the main charts."
                ),
            ]
        )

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
        places = np.searchsorted(time_axis.positions(index), sorted(span)) - [0, 1]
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
    limit = snapshot.units.rate_text(domain.limit)
    return hint(f"In the estimation period the rate limit is {limit}: {effect}.", "mcesr-warning")
