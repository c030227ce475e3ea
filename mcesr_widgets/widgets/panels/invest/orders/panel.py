"""The money and the positions on one side, and the order list on the other."""

from dataclasses import replace
from functools import partial
from typing import Any

import ipywidgets as ipw
import pandas as pd

from mcesr_widgets._errors import DataError, InfeasibleError
from mcesr_widgets._messages import Doubt
from mcesr_widgets._text import label
from mcesr_widgets.core.orders.order import Order
from mcesr_widgets.data.reading.cells import numerals
from mcesr_widgets.data.reading.formats.sources import Source
from mcesr_widgets.report import spreadsheets, tables
from mcesr_widgets.report.html.decision import order_html
from mcesr_widgets.report.html.markup import button, heading, hint
from mcesr_widgets.widgets.edits import entries
from mcesr_widgets.widgets.panels.base.job import JobPanel
from mcesr_widgets.widgets.panels.base.numbers import setting_box
from mcesr_widgets.widgets.panels.base.refusals import box_key, has_box, problem_html
from mcesr_widgets.widgets.panels.invest.orders import positions
from mcesr_widgets.widgets.state.results import investing
from mcesr_widgets.widgets.state.results.snapshot import Snapshot
from mcesr_widgets.widgets.state.settings.table import NAMES
from mcesr_widgets.widgets.ui.downloads import Downloads, Makers
from mcesr_widgets.widgets.ui.file_picker import FilePicker, drop_area
from mcesr_widgets.widgets.ui.parts import row, show
from mcesr_widgets.widgets.ui.wording import label_of, on_screen

_LISTED = 40
_ABOUT = "With no sales, only the new money is invested. A chart below shows what trading buys."
_PICKERS = {"holdings": "A broker's export, or names and shares.", "prices": "Names and prices."}


class Orders(JobPanel):
    _job = investing.ORDER
    _classes = ("mcesr-wide", "mcesr-section")

    def _build(self) -> list[ipw.Widget]:
        store, self._first = self._store, 0
        self._form = self._live(
            "mcesr-money",
            enter=self._enter,
            sell=lambda message: store.update(sell=bool(message["value"])),
        )
        self._table = self._live(
            "mcesr-stacked",
            cell=self._enter_cell,
            add=lambda message: entries.add_asset(store, message["value"]),
            page=self._turn_page,
            file_prices=lambda _message: entries.use_prices_of_holdings(store),
            clear=lambda _message: store.update(holdings=None, held_money=None, prices=None),
            choose=lambda message: entries.correct_list(store, message["key"], message["value"]),
        )
        self._answer = self._live(discard=lambda _message: store.amend(refused={}))
        self._controls = self._job_controls("Make the order list")
        makers: Makers = {
            "Orders as CSV": lambda: (
                "mcesr-orders.csv",
                spreadsheets.csv_file(self._tables()["Orders"]),
            ),
            "Orders as Excel": lambda: (
                "mcesr-orders.xlsx",
                spreadsheets.xlsx_file(self._tables()),
            ),
        }
        self._downloads = row(Downloads(makers, self._guarded))
        pickers = row(*map(self._picker, _PICKERS), kind="mcesr-pair")
        questions = row(self._form, pickers, self._table, kind="mcesr-stack")
        answer = row(self._answer, self._controls, self._downloads, kind="mcesr-stack")
        return [row(questions, answer, kind="mcesr-ordering")]

    def _picker(self, setting: str) -> FilePicker:
        picker = FilePicker(partial(self._open, setting), self._guarded)
        picker.value = drop_area(setting, _PICKERS[setting])
        return picker

    def _open(self, setting: str, files: list[Source], _way: str) -> None:
        with entries.kept_if_refused(self._store, setting, ""):
            if len(files) > 1:
                raise DataError(
                    "Open one file. Put several accounts in one sheet, or export them together."
                )
            entries.read_list(self._store, files[0], setting)

    def _tables(self) -> dict[str, pd.DataFrame]:
        snapshot = self._store.snapshot
        return {
            "Orders": tables.order_table(
                investing.order(snapshot), snapshot.invested_name, on_screen
            ),
            "Mix": tables.mix_table(investing.mix(snapshot), snapshot.invested_name),
        }

    def _enter_cell(self, message: dict[str, Any]) -> None:
        """A pasted table goes by its names, and a pasted column of figures fills downwards."""
        (setting, name), text = message["key"].split(" ", 1), message["value"]
        lines = text.splitlines() or [""]
        is_column = "\t" not in text and all(
            numerals.is_number(each) or not each.strip() for each in lines
        )
        if not is_column and (len(lines) > 1 or "\t" in text):
            entries.read_list(self._store, Source("Pasted text", text), setting, adds=True)
            return
        below = self._listed[[*map(label, self._listed)].index(name) :]
        if len(lines) > len(below):
            with entries.kept_if_refused(self._store, setting, ""):
                raise DataError(
                    f"You pasted {len(lines):,} lines, but there are {len(below):,} rows from there on. "
                    "Paste the names with them."
                )
            return
        for asset, line in zip(below, lines, strict=False):
            entries.enter_cell(self._store, setting, asset, line)

    def _turn_page(self, message: dict[str, Any]) -> None:
        self._first = int(message["value"])
        self._redraw()

    def _remedy(self, message: dict[str, Any]) -> None:
        option, _, value = message["value"].partition("=")
        if option in NAMES:
            super()._remedy(message)
        else:
            entries.correct_list(self._store, option, value)

    def _draw(self, snapshot: Snapshot) -> None:
        terms = [setting_box("lot", snapshot)] * investing.has_prices(snapshot)
        terms += [setting_box("fee", snapshot), setting_box("max_turnover", snapshot, "no limit")]
        terms.append(
            f'<label><input type="checkbox" data-action="sell"{" checked" * snapshot.settings.sell}> '
            f"{label_of('sell')}</label>"
        )
        about = "A lot of 0 is any fraction of a share. " * investing.has_prices(snapshot)
        self._form.value = (
            heading("How much money, and what is held now?")
            + f'<p class="mcesr-amount">{setting_box("amount", snapshot, "0")}</p>'
            + f'<p class="mcesr-row">{"".join(terms)}</p>'
            + hint(about + _ABOUT)
        )
        self._draw_positions(snapshot)
        answer = hint("Type an amount of money, or what you hold, to see what to buy.")
        is_made = can_be_made = False
        try:
            investing.require_no_refusal(snapshot)
            if snapshot.investment.wants_order:
                can_be_made = not investing.is_order_quick(snapshot)
                answer, is_made = _order_html(investing.order(snapshot), snapshot), True
        except investing.PendingError as error:
            answer = hint(on_screen(error))
            answer += button("Discard what was refused", "discard") * bool(snapshot.refused)
        except (DataError, InfeasibleError) as error:
            answer = problem_html(error)
        self._answer.value = heading(f"Order list: {snapshot.invested_name}") + answer
        show(self._controls, can_be_made and not is_made)
        show(self._downloads, is_made)

    def _draw_positions(self, snapshot: Snapshot) -> None:
        self._listed = positions.listed_assets(snapshot)
        if self._first >= len(self._listed):
            self._first = 0
        table = positions.positions_html(
            snapshot, self._listed[self._first :][: positions.PAGE_ROWS]
        )
        # Those with a box in view are shown beside it.
        refusals = (
            problem_html(each.message, button("Discard", "discard_refusal", box_key(*key)))
            for key, each in snapshot.refused.items()
            if key[0] not in entries.ORDER_BOXES and not has_box(table, *key)
        )
        parts = [
            positions.reading_html(entries.last_list(snapshot), _notes_on_the_file(snapshot)),
            "".join(refusals),
            table,
            positions.tools_html(snapshot, self._first, len(self._listed)),
        ]
        self._table.value = "".join(f"<div>{part}</div>" for part in parts)


def _notes_on_the_file(snapshot: Snapshot) -> tuple[str, ...]:
    last = entries.last_list(snapshot)
    return snapshot.settings.holding_notes if last is None else last.notes


def _order_html(order: Order, snapshot: Snapshot) -> str:
    """Less the plain notes on the holdings' file, which stand beside it."""
    beside = _notes_on_the_file(snapshot)
    notes = [note for note in order.notes if isinstance(note, Doubt) or note not in beside]
    return order_html(replace(order, notes=tuple(notes)), _LISTED, on_screen)
