"""The asset table's sorting, searching, paging and edits.

Only a page of rows is ever in the browser, so thousands of assets cost it nothing.
"""

from dataclasses import replace
from html import escape
from typing import Any

import ipywidgets as ipw
import numpy as np
import pandas as pd

from mcesr_widgets._errors import DataError
from mcesr_widgets._messages import without_kinds
from mcesr_widgets.core.forecasts import JOINT
from mcesr_widgets.data.reading.cells.typed import typed_number, typed_share
from mcesr_widgets.report.html.markup import button, heading, hint, pager
from mcesr_widgets.report.units import share
from mcesr_widgets.widgets.edits import assets as edits
from mcesr_widgets.widgets.panels.assets.asset_table import cells
from mcesr_widgets.widgets.panels.assets.asset_table.rows import asset_rows
from mcesr_widgets.widgets.panels.base.numbers import setting_box
from mcesr_widgets.widgets.panels.base.panel import Panel
from mcesr_widgets.widgets.state.results.snapshot import Snapshot
from mcesr_widgets.widgets.state.settings.bounds import common_and_own, without_limits
from mcesr_widgets.widgets.state.settings.in_force import group_changes, named_groups
from mcesr_widgets.widgets.ui.wording import on_screen

_PAGE_ROWS = 20
_ABOUT = (
    "Type in a box, or paste a column from a spreadsheet. An asset's own limit replaces that of every "
    "asset, and “binds” marks a limit that holds the MCESR back. Give assets one group name to limit "
    "their total."
)


class AssetTable(Panel):
    """What goes in: each asset's use, own expected return, bounds, group, and your own weight."""

    _classes = ("mcesr-wide",)

    def _build(self) -> list[ipw.Widget]:
        self._query, self._first = "", 0
        self._sort: tuple[str | None, bool] = (None, False)
        store = self._store
        self._text = self._live(
            search=lambda message: self._look(query=message["value"], first=0),
            page=lambda message: self._look(first=int(message["value"])),
            sort=self._sort_by,
            enter=self._enter,
            include=self._include,
            edit=self._edit,
            bound_group=self._bound_group,
            remove_group=self._remove_group,
            scale=lambda _message: store.update(**edits.scaled_weights(store.snapshot.settings)),
            clear=lambda _message: store.update(**without_limits()),
        )
        return [self._text]

    def _draw(self, snapshot: Snapshot) -> None:
        settings, best = snapshot.settings, snapshot.portfolio
        if self._changed("source", snapshot.model.source):
            self._query, self._first = "", 0
        inputs = snapshot.model, snapshot.units, edits.my_weights(settings), settings.group_names
        if self._changed(
            "rows", *inputs, [common_and_own(settings, name) for name in cells.BOUNDS]
        ):
            self._rows = asset_rows(snapshot)
        weights = None if best is None else best.weights
        self._rows["weight"] = (
            np.nan
            if weights is None
            else 100 * weights.reindex(snapshot.model.all_assets).to_numpy()
        )
        # Rows keep their order during edits, or the next box would be another asset's.
        if self._changed("order", snapshot.model.source, self._query, self._sort):
            self._listed = self._in_order()
        listed = self._rows.loc[self._listed]
        page = listed.iloc[self._first : self._first + _PAGE_ROWS]
        groups = named_groups(settings)
        parts = [
            self._tools(snapshot),
            cells.assets_html(snapshot, page, self._sort, bool(listed["included"].all())),
            _my_total(snapshot),
            heading("Groups") + cells.groups_html(groups, weights) if groups else "",
        ]
        self._text.value = "".join(f"<div>{part}</div>" for part in parts)

    def _in_order(self) -> pd.Index:
        rows, (column, descends) = self._rows, self._sort
        words = (rows["name"] + " " + rows["group"]).str.casefold()
        rows = rows[words.str.contains(self._query.strip().casefold(), regex=False)]
        if column is None:
            return rows.index
        keys = rows[column].str.casefold() if column in ("name", "group") else rows[column]
        return keys.sort_values(ascending=not descends, kind="stable").index

    def _tools(self, snapshot: Snapshot) -> str:
        count, first = len(self._listed), self._first
        tools = [
            f'<input type="search" data-action="search" aria-label="Search the assets" '
            f'placeholder="Search" value="{escape(self._query)}">'
        ]
        tools.append(pager(first, _PAGE_ROWS, count))
        if not count:
            tools.append("<span>No asset matches.</span>")
        if snapshot.settings.short_sales:
            tools.append(
                setting_box("max_gross", snapshot, "no limit") + "<span>160% is 130/30.</span>"
            )
        if any(
            getattr(snapshot.settings, name) != value for name, value in without_limits().items()
        ):
            tools.append(button("Remove all limits", "clear"))
        return f'<div class="mcesr-buttons">{"".join(tools)}</div>{hint(_ABOUT)}'

    def _look(self, first: int, query: str | None = None) -> None:
        self._first, self._query = first, self._query if query is None else query
        self._redraw()

    def _sort_by(self, message: dict[str, Any]) -> None:
        """A third click brings back the data's own order."""
        column = message["value"]
        descends_first = column not in ("name", "group")
        steps = [(column, descends_first), (column, not descends_first), (None, False)]
        self._sort = steps[steps.index(self._sort) + 1 if self._sort in steps[:2] else 0]
        self._look(first=0)

    def _include(self, message: dict[str, Any]) -> None:
        snapshot, is_every = self._store.snapshot, message["key"] == cells.EVERY_ASSET
        places = list(self._listed) if is_every else [int(message["key"])]
        assets = list(snapshot.model.all_assets[places])
        if is_every and not message["value"] and set(assets) >= set(snapshot.model.assets):
            # One asset has to stay.
            assets.remove(snapshot.model.assets[0])
        self._store.update(**edits.with_included(snapshot, assets, bool(message["value"])))

    def _edit(self, message: dict[str, Any]) -> None:
        snapshot, (column, row) = self._store.snapshot, message["key"].split(" ")
        title = cells.titles(snapshot.units)[column][0]
        if row == cells.EVERY_ASSET:
            common = typed_share(message["value"], title)
            self._store.update(**edits.with_common_bound(snapshot, column, common))
            return
        texts = self._by_asset(int(row), message["value"])
        if column == "group":
            names = {
                a: [*filter(None, map(str.strip, text.split(",")))] for a, text in texts.items()
            }
            self._store.update(**edits.with_members(snapshot.settings, names))
            return
        unit = snapshot.units.rate if column == "expected_returns" else 100
        values = {
            asset: typed_number(text, f"{title} of '{asset}'") / unit if text.strip() else None
            for asset, text in texts.items()
        }
        self._store.update(**edits.with_numbers(snapshot, column, values))

    def _by_asset(self, place: int, text: str) -> dict[Any, str]:
        """One cell; or pasted lines, which go by name if they have names, and else fill downwards."""
        assets = self._store.snapshot.model.all_assets
        lines = [line.split("\t") for line in text.splitlines() or [""]]
        if any(len(line) > 1 for line in lines):
            known = {str(asset).casefold(): asset for asset in assets}
            for line in lines:
                if len(line) != 2 or line[0].strip().casefold() not in known:
                    raise DataError(
                        f"The pasted line '{' '.join(line)}' is not an asset's name and one value. "
                        "Paste one column, or the names and one column."
                    )
            return {known[name.strip().casefold()]: value for name, value in lines}
        below = list(self._listed[list(self._listed).index(place) :])
        if len(lines) > len(below):
            raise DataError(
                f"You pasted {len(lines):,} lines, but there are {len(below):,} rows from there on. "
                "Paste fewer, or start higher."
            )
        return {assets[row]: line for row, [line] in zip(below, lines, strict=False)}

    def _bound_group(self, message: dict[str, Any]) -> None:
        bound, name = message["key"].split(" ", 1)
        groups = named_groups(self._store.snapshot.settings)
        change: dict[str, Any] = {bound: typed_share(message["value"], f"The limit of '{name}'")}
        groups[name] = replace(groups[name], **change)
        self._store.update(**group_changes(groups))

    def _remove_group(self, message: dict[str, Any]) -> None:
        groups = named_groups(self._store.snapshot.settings)
        del groups[message["value"]]
        self._store.update(**group_changes(groups))


def _my_total(snapshot: Snapshot) -> str:
    if draft := snapshot.settings.draft_weights:
        words = f"Your weights sum to {share(sum(draft.values()), 2)}. They are drawn once they make 100%."
        scale = button("Scale them to 100%", "scale")
        return f'<div class="mcesr-buttons">{hint(words, "mcesr-warning")}{scale}</div>'
    mine = snapshot.portfolios.get("Mine")
    words = ""
    if mine is not None and mine.cross_efficiency is not None:
        words = f"Your portfolio's cross-efficiency is {share(mine.cross_efficiency, 2)}."
    return "".join(
        map(hint, filter(None, [words, *map(on_screen, without_kinds(snapshot.remarks, JOINT))]))
    )
