"""The interval of rates and the short-sales toggle."""

from functools import partial

import ipywidgets as ipw

from mcesr_widgets.report.units import Units, number
from mcesr_widgets.widgets.panels.base.panel import Panel
from mcesr_widgets.widgets.state.slider_scale import SliderScale
from mcesr_widgets.widgets.state.snapshot import Snapshot
from mcesr_widgets.widgets.ui.entries import typed_number
from mcesr_widgets.widgets.ui.parts import close_all, make, row, set_choices, text_box

_ENDS = ("r_min", "r_max")


class Controls(Panel):
    """A slider and typed entry for r_min and r_max, the unit, and the short-sales toggle."""

    def _build(self) -> list[ipw.Widget]:
        self._ruler = make(ipw.HTML, "mcesr-ruler")
        self._boxes = [text_box(end, "mcesr-number") for end in _ENDS]
        for end, box in zip(_ENDS, self._boxes, strict=True):
            self._on_edit(box, partial(self._typed, end))
        self._unit = self._sets(make(ipw.Dropdown, description="in"), "per_year")
        self._short_sales = self._sets(
            make(ipw.Checkbox, description="Allow short sales", indent=False), "short_sales"
        )
        self._track = row(self._ruler, kind="mcesr-track")
        return [row(self._track, *self._boxes, self._unit, self._short_sales)]

    def _draw(self, snapshot: Snapshot) -> None:
        settings, units, scale = snapshot.settings, snapshot.units, SliderScale.of(snapshot)
        ends = settings.r_min * units.rate, settings.r_max * units.rate
        positions = tuple(map(scale.snap, ends))
        if self._changed("scale", scale):
            self._replace_slider(scale, positions)
        slider = self._track.children[-1]
        # The page sends 4.699999999999999 for 4.7, and a correction would undo the user's next move.
        if tuple(map(scale.snap, slider.value)) != positions:
            slider.value = positions
        for box, end in zip(self._boxes, ends, strict=True):
            box.value = f"{end:z.{units.decimals}f}"
        self._ruler.value = _ruler(snapshot, scale)
        yearly = snapshot.model.periods_per_year
        choices = {Units.of(yearly, per_year).label: per_year for per_year in (False, True)}
        set_choices(
            self._unit, list(reversed(choices.items())), settings.per_year or len(choices) == 1
        )
        self._short_sales.value = settings.short_sales

    def _replace_slider(self, scale: SliderScale, positions: tuple[float, ...]) -> None:
        """A slider given new steps first snaps to its old ones, and reports that as a drag."""
        old = self._track.children[1:]
        ends = {"min": scale.low, "max": scale.high, "step": scale.step}
        slider = make(ipw.FloatRangeSlider, "mcesr-slider", value=positions, readout=False, **ends)
        self._on_edit(slider, self._dragged)
        # Last, because the page rebuilds every child after the one that changes.
        self._track.children = (self._ruler, slider)
        close_all(old)

    def _dragged(self, positions: tuple[float, float]) -> None:
        """Take only the handle that moved: the other may stand for a value between two steps."""
        snapshot = self._store.snapshot
        scale, unit = SliderScale.of(snapshot), snapshot.units.rate
        ends = {end: getattr(snapshot.settings, end) for end in _ENDS}
        moved = {
            end: scale.snap(position) / unit
            for end, position in zip(_ENDS, positions, strict=True)
            if scale.snap(position) != scale.snap(ends[end] * unit)
        }
        if moved:
            ends |= moved
            if ends["r_min"] > ends["r_max"]:
                ends = dict.fromkeys(_ENDS, next(iter(moved.values())))
            self._store.update(**ends)

    def _typed(self, end: str, text: str) -> None:
        has_unit = "/" in text or "year" in text
        rate = text if has_unit else typed_number(text, end) / self._store.snapshot.units.rate
        self._store.update(**{end: rate})


def _ruler(snapshot: Snapshot, scale: SliderScale) -> str:
    """The slider's ends, and the stretch past the rate limit."""
    marks = f"<span>{number(scale.low, 6).rstrip('0').rstrip('.')}%</span>"
    if snapshot.efficient is not None:
        limit = snapshot.efficient.rates.limit
        if (place := max(scale.share(limit * snapshot.units.rate), 0)) < 1:
            text = f"limit {snapshot.units.percent(limit)}"
            side = "mcesr-before" if place > 0.5 else "mcesr-after"
            stretch = f'<i style="left:{place:.1%}"><b class="{side}">{text}</b></i>'
            return marks + stretch if place > 0.2 else stretch
    return f"{marks}<span>{scale.high:g}%</span>"
