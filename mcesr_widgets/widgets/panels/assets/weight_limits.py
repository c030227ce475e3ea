"""Limits on the weights: of every asset, of some, or of a group together."""

from functools import partial
from typing import Any

import ipywidgets as ipw

from mcesr_widgets._errors import DataError
from mcesr_widgets.core.constraints.groups import GroupLimit
from mcesr_widgets.data.reading.cells.typed import typed_share
from mcesr_widgets.report.html.markup import bullets, heading, hint
from mcesr_widgets.report.units import shown
from mcesr_widgets.widgets.panels.base.panel import Panel
from mcesr_widgets.widgets.state.results.reporting import limit_sentences
from mcesr_widgets.widgets.state.results.snapshot import Snapshot
from mcesr_widgets.widgets.state.settings.bounds import without_limits
from mcesr_widgets.widgets.ui.parts import make, row, set_choices, show, text_box

_BOUNDS = {"min_weight": "at least", "max_weight": "at most"}


class WeightLimits(Panel):
    """Minimum and maximum weights, overall, by asset and by group."""

    def _build(self) -> list[ipw.Widget]:
        self._overall = {
            name: text_box(f"Every asset {words}, %", "mcesr-number")
            for name, words in _BOUNDS.items()
        }
        for name, box in self._overall.items():
            self._on_edit(box, partial(self._set_overall, name))
        self._chosen = make(ipw.SelectMultiple, "mcesr-list", description="These assets", rows=6)
        self._ends = {
            name: make(ipw.Text, "mcesr-number", description=f"{words}, %")
            for name, words in _BOUNDS.items()
        }
        actions = (
            self._button("Limit each", self._limit_each),
            self._button("Limit their total", self._limit_total),
        )
        self._in_force = make(ipw.HTML, "mcesr-in-force")
        self._group = make(ipw.Dropdown, description="Group")
        self._removal = row(self._group, self._button("Remove this group", self._remove_group))
        clear = self._button(
            "Remove all limits",
            lambda: self._store.update(**without_limits()),
        )
        about = hint(
            "An empty box is no limit. With short sales, a minimum below zero limits each short "
            "position."
        )
        return [
            make(ipw.HTML, value=heading("Limits on the weights") + about),
            row(*self._overall.values()),
            row(self._chosen, row(*self._ends.values(), *actions, kind="mcesr-stack")),
            self._in_force,
            self._removal,
            row(clear),
        ]

    def _draw(self, snapshot: Snapshot) -> None:
        settings = snapshot.settings
        for name, box in self._overall.items():
            is_by_asset = isinstance(bound := getattr(settings, name), dict)
            box.value, box.placeholder = (
                ("", "by asset") if is_by_asset else (shown(bound, 100), "none")
            )
        if not self._changed("model", snapshot.model, settings.short_sales):
            return
        assets = snapshot.model.assets
        set_choices(
            self._chosen,
            [(str(a), a) for a in assets],
            tuple(a for a in self._chosen.value if a in assets),
        )
        numbered = [(f"{place + 1}", place) for place in range(len(settings.groups))]
        show(self._removal, bool(numbered))
        if numbered:
            set_choices(self._group, numbered, 0)
        self._in_force.value = heading("In force") + bullets(limit_sentences(snapshot))

    def _set_overall(self, name: str, text: str) -> None:
        self._store.update(**{name: typed_share(text, "The limit")})

    def _request(self) -> tuple[tuple[Any, ...], dict[str, float | None]]:
        if not self._chosen.value:
            raise DataError("No asset is chosen. Click one in the list; Ctrl-click adds more.")
        return self._chosen.value, {
            name: typed_share(box.value, "The limit") for name, box in self._ends.items()
        }

    def _limit_each(self) -> None:
        (assets, ends), snapshot = self._request(), self._store.snapshot
        changes = {}
        for name, end in ends.items():
            bound = getattr(snapshot.settings, name)
            by_asset = (
                bound
                if isinstance(bound, dict)
                else dict.fromkeys(snapshot.model.all_assets, bound)
            )
            by_asset = by_asset | dict.fromkeys(assets, end)
            changes[name] = {
                asset: each for asset, each in by_asset.items() if each is not None
            } or None
        self._store.update(**changes)

    def _limit_total(self) -> None:
        assets, ends = self._request()
        others = [
            group
            for group in self._store.snapshot.settings.groups
            if set(group.assets) != set(assets)
        ]
        self._store.update(groups=[*others, GroupLimit(assets, **ends)])

    def _remove_group(self) -> None:
        self._store.update(
            groups=[
                group
                for place, group in enumerate(self._store.snapshot.settings.groups)
                if place != self._group.value
            ]
        )
