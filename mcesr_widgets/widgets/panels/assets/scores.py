"""Limits on a weighted score, from a pasted column."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import ipywidgets as ipw
import pandas as pd

from mcesr_widgets._errors import DataError
from mcesr_widgets.core.constraints.scores import ScoreLimit, scores_of
from mcesr_widgets.core.portfolio import weight_array
from mcesr_widgets.data.reading.by_asset.column import read_columns
from mcesr_widgets.data.reading.by_asset.table import in_units
from mcesr_widgets.data.reading.cells.typed import typed_number, typed_quantity
from mcesr_widgets.data.reading.formats.sources import Source
from mcesr_widgets.report.html.markup import (
    Markup,
    asset_names,
    button,
    cell_box,
    heading,
    hint,
    table,
)
from mcesr_widgets.report.units import shown
from mcesr_widgets.widgets.panels.base.panel import Panel
from mcesr_widgets.widgets.state.results.snapshot import Snapshot
from mcesr_widgets.widgets.ui.file_picker import FilePicker, drop_area, only
from mcesr_widgets.widgets.ui.parts import row
from mcesr_widgets.widgets.ui.wording import on_screen

_ABOUT = (
    "Give each asset a score, such as a rating, a yield or a beta, and then limit the portfolio's average. "
    "Scores under a heading that is here already replace the old ones."
)
_LISTED = 50
_HEADER = ["Score", "Assets have", "MCESR has", "At least", "At most"]


class Scores(Panel):
    _classes = ("mcesr-wide",)

    def _build(self) -> list[ipw.Widget]:
        self._read: tuple[Any, tuple[str, ...]] = None, ()
        lead, picker = self._live(), FilePicker(self._open, self._guarded)
        lead.value = heading("Limits on a score") + hint(_ABOUT)
        picker.value = drop_area("scores", "Names, and a headed column for each score.")
        self._table = self._live(bound_score=self._bound, remove_score=self._remove)
        self._figures = self._live()
        return [lead, row(picker, kind="mcesr-pair"), self._table, self._figures]

    def _open(self, files: list[Source], _way: str) -> None:
        model, limits = self._store.snapshot.model, self._store.snapshot.settings.score_limits
        columns = read_columns(only(files), model.all_assets, model.assets)
        kept = list(limits)
        for column in columns:
            name = column.heading or f"Score {len(kept) + 1}"
            if (old := next((each for each in kept if each.name == name), None)) is None:
                kept.append(ScoreLimit(column.figures, name=name))
            else:
                kept[kept.index(old)] = replace(old, scores=column.figures)
        self._read = column.figures, column.notes
        self._store.update(score_limits=kept)

    def _bound(self, message: dict[str, Any]) -> None:
        (side, place), text = message["key"].split(" "), message["value"]
        limits = list(self._store.snapshot.settings.score_limits)
        # Only large scores have marks between the thousands.
        is_large = max(map(abs, limits[int(place)].scores.values())) >= 1000
        figure, size = in_units(text.strip())
        end = None
        if figure:
            what = f"The {side}"
            end = size * (
                typed_quantity(figure, what)[0] if is_large else typed_number(figure, what)
            )
        limits[int(place)] = replace(limits[int(place)], **{side: end})
        self._store.update(score_limits=limits)

    def _remove(self, message: dict[str, Any]) -> None:
        limits = enumerate(self._store.snapshot.settings.score_limits)
        self._store.update(
            score_limits=[s for place, s in limits if place != int(message["value"])]
        )

    def _draw(self, snapshot: Snapshot) -> None:
        limits = snapshot.settings.score_limits
        rows = [_row(place, limit, snapshot) for place, limit in enumerate(limits)]
        notes = self._read[1] if any(limit.scores == self._read[0] for limit in limits) else ()
        header = [*_HEADER, Markup('<span class="mcesr-unseen">Remove</span>')]
        listed = table(header, rows, "mcesr-scores") if rows else ""
        self._table.value = listed + "".join(hint(on_screen(note)) for note in notes)
        if self._changed("figures", snapshot.model):
            self._figures.value = _scores_html(limits, snapshot.model.assets) if limits else ""


def _scores_html(limits: tuple[ScoreLimit, ...], assets: pd.Index) -> str:
    listed = assets[:_LISTED]
    rows = [
        [name, *(shown(limit.scores.get(asset)) for limit in limits)]
        for name, asset in zip(asset_names(listed, assets), listed, strict=True)
    ]
    figures = table(["Asset", *(limit.name for limit in limits)], rows, "mcesr-scores")
    rest = hint(f"These are the first {len(listed)} of {len(assets):,}.") * (
        len(listed) < len(assets)
    )
    return f'<details class="mcesr-more"><summary>Each asset\'s scores</summary>{figures}{rest}</details>'


def _figure(score: float) -> str:
    return f"{score:,.0f}" if abs(score) >= 1000 else f"{score:z.4g}"


def _row(place: int, limit: ScoreLimit, snapshot: Snapshot) -> list[object]:
    assets, spread, own = snapshot.model.assets, "some have none", "–"
    with suppress(DataError):
        chosen = {asset: each for asset, each in limit.scores.items() if asset in assets}
        scores = scores_of(replace(limit, scores=chosen), assets)
        spread = f"{_figure(scores.min())} to {_figure(scores.max())}"
        if snapshot.portfolio is not None:
            own = _figure(float(scores @ weight_array(snapshot.portfolio)))
    boxes = (
        cell_box("bound_score", f"{side} {place}", f"{side.title()} {limit.name}", shown(end))
        for side, end in (("minimum", limit.minimum), ("maximum", limit.maximum))
    )
    remove = button("Remove", "remove_score", place, label=f"Remove {limit.name}")
    return [limit.name, spread, own, *boxes, remove]
