"""Charts on which the pointer or the arrow keys mark a tangent portfolio."""

from typing import Any

import ipywidgets as ipw
import numpy as np

from mcesr_widgets.core import curves
from mcesr_widgets.core.market import Array
from mcesr_widgets.widgets.charts.chart import Chart
from mcesr_widgets.widgets.panels.base.panel import Panel
from mcesr_widgets.widgets.state.slider_scale import SliderScale
from mcesr_widgets.widgets.state.snapshot import Snapshot
from mcesr_widgets.widgets.state.store import Store

_STEPS_PER_KEY = 5


def marked_rate(store: Store) -> float | None:
    """The rate under the pointer or else the one clicked, if it has a tangent portfolio."""
    efficient, rate = store.snapshot.efficient, store.hovered_rate
    if rate is None:
        rate = store.snapshot.settings.selected_rate
    return rate if rate is not None and efficient and efficient.rates.admits(rate) else None


class PointableChart(Panel):
    """Subclasses give the layers' drawing, and where each tangent portfolio stands on the chart."""

    _follows_pointer = True
    _title: str
    _layers: tuple[str, ...]

    def _build(self) -> list[ipw.Widget]:
        self._chart = Chart(self._title, (*self._layers, "ring"), self._redraw, "mcesr-pointable")
        self._chart.header.on_msg(self._pointed)
        return [self._chart.card]

    def _pointer_moved(self) -> None:
        self._draw_ring()

    def _tangents(self, snapshot: Snapshot, rates: Array) -> tuple[Array, Array] | None:
        raise NotImplementedError

    def _distances(self, across: Array, up: Array) -> Array:
        return np.hypot(across, up)

    def _draw_ring(self, _change: Any = None) -> None:
        rate = marked_rate(self._store)
        if rate is None and not self._changed("ring", None):
            return
        self._changed("ring", rate)
        point = None if rate is None else self._tangents(self._store.snapshot, np.array([rate]))
        self._chart.draw("ring", [self._chart.ring(point[0][0], point[1][0])] if point else [])

    def _pointed(self, _widget: ipw.Widget, message: dict[str, Any], _buffers: Any) -> None:
        store = self._store
        with self._guarded():
            store.hover(self._nearest_rate(message) if message["kind"] == "hover" else None)
            if message["kind"] == "click":
                rate = self._nearest_rate(message)
                is_marked = rate == store.snapshot.settings.selected_rate
                store.update(selected_rate=None if is_marked else rate)
            elif message["kind"] == "step":
                store.update(selected_rate=self._stepped_rate(message["step"]))

    def _rates(self, snapshot: Snapshot) -> Array:
        """The slider's positions that have a tangent portfolio."""
        if snapshot.efficient is None:
            return np.array([])
        scale = SliderScale.of(snapshot)
        steps = np.arange(round(scale.low / scale.step), round(scale.high / scale.step) + 1)
        rates = (steps * scale.step / snapshot.units.rate).astype(float)
        return rates[rates <= curves.last_rate(snapshot.efficient)]

    def _nearest_rate(self, message: dict[str, Any]) -> float | None:
        snapshot = self._store.snapshot
        rates = self._rates(snapshot)
        points = self._tangents(snapshot, rates) if len(rates) else None
        if points is None:
            return None
        (across, up), (x, y) = self._chart.to_pixels(*points), self._chart.pointer(message)
        return float(rates[self._distances(across - x, up - y).argmin()])

    def _stepped_rate(self, step: int) -> float | None:
        snapshot, start = self._store.snapshot, self._store.snapshot.settings.selected_rate
        if step == 0 or len(rates := self._rates(snapshot)) == 0:
            return None
        if start is None:
            start = (snapshot.settings.r_min + snapshot.settings.r_max) / 2
        position = np.abs(rates - start).argmin() + step * _STEPS_PER_KEY
        return float(rates[np.clip(position, 0, len(rates) - 1)])
