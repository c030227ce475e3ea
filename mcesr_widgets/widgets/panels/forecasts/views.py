"""Black-Litterman: the market's weights, your views, and what they do to each asset's mean."""

from typing import Any

import ipywidgets as ipw

from mcesr_widgets._messages import Doubt
from mcesr_widgets._text import label
from mcesr_widgets.core.black_litterman import BlackLitterman, View
from mcesr_widgets.data.reading.by_asset.column import read_market_weights
from mcesr_widgets.data.reading.by_asset.table import in_units
from mcesr_widgets.data.reading.cells.typed import typed_number, typed_quantity
from mcesr_widgets.data.reading.formats.sources import Source
from mcesr_widgets.report.html.forecasts import means_html
from mcesr_widgets.report.html.markup import (
    Markup,
    button,
    cell_box,
    entry,
    heading,
    hint,
    pager,
    table,
    with_unit,
)
from mcesr_widgets.report.units import shown
from mcesr_widgets.widgets.edits import views as edits
from mcesr_widgets.widgets.panels.base.panel import Panel
from mcesr_widgets.widgets.state.results import forecasting
from mcesr_widgets.widgets.state.results.snapshot import Snapshot
from mcesr_widgets.widgets.ui.file_picker import FilePicker, drop_area, only
from mcesr_widgets.widgets.ui.parts import row, show
from mcesr_widgets.widgets.ui.wording import on_screen

_TITLE = "The market's returns, and your views"
_ABOUT = (
    "Black-Litterman starts from the expected returns at which the market's own weights would be the best "
    "portfolio. Each view then moves them: a confidence of 50% goes half of the way."
)
_SIDES = "Leave “Beats” empty for an asset's own return. A side may be a mix, such as A 30, B 70."
_PAGE_ROWS = 15


class Views(Panel):
    _classes = ("mcesr-wide", "mcesr-section", "mcesr-prior")

    def _build(self) -> list[ipw.Widget]:
        store, self._first = self._store, 0
        # How the market's weights were read, for as long as they are those.
        self._read: tuple[Any, tuple[str, ...]] = None, ()
        self._lead = self._live(
            use_prior=lambda _message: self._use(edits.first_prior(store.snapshot)),
            drop_prior=lambda _message: store.update(mean_estimator="sample"),
        )
        self._views = self._live(
            enter=self._enter_market,
            edit_view=self._edit_view,
            add_view=lambda _message: self._use(edits.with_new_view(store.snapshot)),
            remove_view=self._remove_view,
        )
        self._means = self._live(edit_weight=self._edit_weight, page=self._turn_page)
        picker = FilePicker(self._open, self._guarded)
        picker.value = drop_area("market weights", "Names, and weights or capitalisations.")
        self._editor = row(
            row(picker, kind="mcesr-pair"), self._views, self._means, kind="mcesr-stack"
        )
        return [self._lead, self._editor]

    def _use(self, prior: BlackLitterman) -> None:
        self._store.update(mean_estimator=prior)

    def _change(self, **parts: Any) -> None:
        self._use(edits.changed(self._store.snapshot, **parts))

    def _enter_market(self, message: dict[str, Any]) -> None:
        if message["key"] == "market_rate":
            rate = typed_number(message["value"], "The rate") / self._store.snapshot.units.rate
            self._change(rate=rate)
        else:
            self._change(risk_aversion=typed_number(message["value"], "The risk aversion"))

    def _edit_view(self, message: dict[str, Any]) -> None:
        part, place = message["key"].split(" ")
        self._use(edits.with_edit(self._store.snapshot, int(place), part, message["value"]))

    def _remove_view(self, message: dict[str, Any]) -> None:
        views = enumerate(self._store.snapshot.settings.mean_estimator.views)
        self._change(views=[view for place, view in views if place != int(message["value"])])

    def _edit_weight(self, message: dict[str, Any]) -> None:
        snapshot, text = self._store.snapshot, message["value"]
        if "\n" in text or "\t" in text:
            self._open([Source("Pasted text", text)], "drop")
            return
        asset = snapshot.model.assets[int(message["key"].split(" ")[1])]
        figure, power = in_units(text.strip(" %") or "0")
        size = power * typed_quantity(figure, f"The market weight of '{label(asset)}'")[0]
        self._change(market_weights=snapshot.settings.mean_estimator.market_weights | {asset: size})

    def _open(self, files: list[Source], _way: str) -> None:
        model = self._store.snapshot.model
        column = read_market_weights(only(files), model.all_assets, model.assets)
        self._read = column.figures, column.notes
        self._change(market_weights=column.figures)

    def _turn_page(self, message: dict[str, Any]) -> None:
        self._first = int(message["value"])
        self._redraw()

    def _draw(self, snapshot: Snapshot) -> None:
        prior = snapshot.settings.mean_estimator
        if not self._changed("all", snapshot.model, snapshot.units, self._first, self._read):
            return
        show(self._editor, is_used := isinstance(prior, BlackLitterman))
        switch = button(
            *("Stop using it", "drop_prior") if is_used else ("Use Black-Litterman", "use_prior")
        )
        self._lead.value = f'{heading(_TITLE)}{hint(_ABOUT)}<p class="mcesr-buttons">{switch}</p>'
        if is_used:
            self._views.value = _views_html(prior, snapshot)
            self._means.value = self._means_html(prior, snapshot)

    def _means_html(self, prior: BlackLitterman, snapshot: Snapshot) -> str:
        assets, weights = snapshot.model.assets, prior.market_weights
        if self._first >= len(assets):
            self._first = 0

        def box(place: int) -> Markup:
            name = f"Market weight of {label(assets[place])}"
            value = f"{weights[assets[place]]:.15g}" if assets[place] in weights else ""
            return cell_box("edit_weight", f"weight {place}", name, value)

        page = slice(self._first, self._first + _PAGE_ROWS)
        if (means := forecasting.means(snapshot.model)) is not None:
            body = means_html(means, snapshot.units, page, box)
        else:
            rows = [[label(assets[place]), box(place)] for place in range(len(assets))[page]]
            body = table(["Asset", "Market weight or size"], rows, "mcesr-means")
        notes = [*self._read[1]] if self._read[0] == weights else []
        if len(assets) > 1 and len({weights.get(asset) for asset in assets}) == 1:
            notes.append(
                Doubt("These weights are all equal. Open, paste or type the market's own.")
            )
        if snapshot.settings.expected_returns:
            notes.append("Your own expected returns, under Assets and limits, replace these means.")
        said = "".join(hint(on_screen(n), "mcesr-caveat" * isinstance(n, Doubt)) for n in notes)
        turner = pager(self._first, _PAGE_ROWS, len(assets))
        return f'<div>{said}</div>{body}<div class="mcesr-buttons">{turner}</div>'


def _views_html(prior: BlackLitterman, snapshot: Snapshot) -> str:
    units = snapshot.units
    market = entry(
        "The market's base rate",
        "market_rate",
        f"{float(prior.rate) * units.rate:z.6g}",
        units.label,
    )
    market += entry("The market's risk aversion", "market_aversion", shown(prior.risk_aversion))
    rows = [_view_row(place, view, snapshot) for place, view in enumerate(prior.views)]
    header = [
        "View",
        "Asset",
        "Beats",
        with_unit("Return, or lead", units.label),
        with_unit("Confidence", "%"),
    ]
    listed = table(
        [*header, Markup('<span class="mcesr-unseen">Remove</span>')], rows, "mcesr-views"
    )
    return (
        f'<p class="mcesr-row">{market}</p><div>{listed if rows else ""}</div>'
        f'<div class="mcesr-buttons">{button("Add a view", "add_view")}{hint(_SIDES) * bool(rows)}</div>'
    )


def _view_row(place: int, view: View, snapshot: Snapshot) -> list[object]:
    name = f"view {place + 1}"
    rate = f"{float(view.expected_return) * snapshot.units.rate:z.6g}"
    return [
        place + 1,
        cell_box(
            "edit_view", f"long {place}", f"Asset of {name}", edits.side_text(view, 1), is_text=True
        ),
        cell_box(
            "edit_view",
            f"short {place}",
            f"Beaten in {name}",
            edits.side_text(view, -1),
            is_text=True,
        ),
        cell_box("edit_view", f"return {place}", f"Return of {name}", rate),
        cell_box(
            "edit_view", f"confidence {place}", f"Confidence of {name}", shown(view.confidence, 100)
        ),
        button("Remove", "remove_view", place, label=f"Remove {name}"),
    ]
