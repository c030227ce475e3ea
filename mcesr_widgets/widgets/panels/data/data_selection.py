"""Choosing assets and dates, and looking at what was chosen."""

from functools import partial
from typing import Any

import ipywidgets as ipw

from mcesr_widgets.data.dataset import Dataset, row_name, summary
from mcesr_widgets.report.html.markup import asset_names, heading, hint, table, with_unit
from mcesr_widgets.report.names import short_names
from mcesr_widgets.report.units import Units, number
from mcesr_widgets.widgets.panels.base.panel import Panel
from mcesr_widgets.widgets.state.snapshot import Snapshot
from mcesr_widgets.widgets.ui.parts import make, row, set_choices, show, text_box

_DESCRIBED_ASSETS = 200
_PREVIEWED_ASSETS = 6


class DataSelection(Panel):
    """The assets and dates in use, with a preview and the paper's descriptive statistics."""

    def _build(self) -> list[ipw.Widget]:
        self._assets = make(ipw.SelectMultiple, "mcesr-list", description="Assets", rows=7)
        self._on_edit(self._assets, self._chosen)
        self._dates = {
            name: text_box(label, "mcesr-date")
            for name, label in (("start", "From"), ("end", "To"))
        }
        for name, box in self._dates.items():
            self._on_edit(box, partial(self._typed, name))
        everything = self._button(
            "Use everything", lambda: self._store.update(assets=None, start=None, end=None)
        )
        self._controls = row(
            self._assets, row(*self._dates.values(), everything, kind="mcesr-stack")
        )
        self._tables = make(ipw.HTML)
        title = heading("Choose assets and dates") + hint(
            "Ctrl-click or ⌘-click adds or removes an asset."
        )
        return [make(ipw.HTML, value=title), self._controls, self._tables]

    def _draw(self, snapshot: Snapshot) -> None:
        show(self._controls, snapshot.data is not None)
        self._show_settings(snapshot)
        if self._changed("tables", data := snapshot.model.data, snapshot.units):
            self._tables.value = (
                _tables(data, snapshot.units)
                if data
                else hint("There is no history to choose from.")
            )

    def _show_settings(self, snapshot: Snapshot) -> None:
        if snapshot.data is None:
            return
        returns, settings = snapshot.data.returns, snapshot.settings
        set_choices(
            self._assets,
            [(str(name), name) for name in returns.columns],
            settings.assets or tuple(returns.columns),
        )
        for (name, box), end in zip(self._dates.items(), (0, -1), strict=True):
            box.value = getattr(settings, name) or ""
            box.placeholder = row_name(returns.index[end]).removeprefix("row ")

    def _chosen(self, assets: tuple[Any, ...]) -> None:
        self._store.update(assets=None if len(assets) == len(self._assets.options) else assets)

    def _typed(self, name: str, text: str) -> None:
        self._store.update(**{name: text.strip() or None})


def _tables(data: Dataset, units: Units) -> str:
    own = Units.of(data.periods_per_year, per_year=False)
    header = ["Asset", with_unit("Return", units.label), with_unit("Risk", units.label)]
    header += [with_unit("Minimum", own.label), with_unit("Maximum", own.label)]
    described = data.describe().head(_DESCRIBED_ASSETS)
    statistics = [
        [
            name,
            number(mean * units.rate, units.decimals),
            number(risk * units.risk, 2),
            number(100 * low, 2),
            number(100 * high, 2),
        ]
        for name, (mean, risk, low, high) in zip(
            asset_names(described.index), described.to_numpy().tolist(), strict=True
        )
    ]
    count, assets = data.returns.shape
    shown = data.returns.iloc[
        sorted({0, 1, min(2, count - 1), count - 2, count - 1}), :_PREVIEWED_ASSETS
    ]
    preview = [
        [row_name(date), *(number(100 * value, 2) for value in values)]
        for date, *values in shown.itertuples()
    ]
    return "".join(
        [
            heading(f"Statistics: {summary(data)}"),
            table(header, statistics, "mcesr-statistics"),
            hint(f"The first {_DESCRIBED_ASSETS} assets are listed.")
            if assets > _DESCRIBED_ASSETS
            else "",
            heading(f"First and last returns, {own.label}"),
            table(["Date", *short_names(shown.columns)], preview, "mcesr-preview"),
            hint(f"The first {_PREVIEWED_ASSETS} of {assets:,} assets are shown.")
            if assets > _PREVIEWED_ASSETS
            else "",
        ]
    )
