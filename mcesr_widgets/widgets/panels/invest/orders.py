"""How much money, what is held now, and the orders that follow."""

from functools import partial
from typing import Any

import ipywidgets as ipw
import pandas as pd

from mcesr_widgets._errors import DataError, InfeasibleError
from mcesr_widgets._text import label
from mcesr_widgets.report import spreadsheets, tables
from mcesr_widgets.report.decision import Wishes
from mcesr_widgets.report.entries import typed_quantities
from mcesr_widgets.report.html.decision import order_html
from mcesr_widgets.report.html.markup import heading, hint
from mcesr_widgets.widgets.panels.base.job import JobPanel
from mcesr_widgets.widgets.panels.base.numbers import setting_box
from mcesr_widgets.widgets.panels.base.panel import problem_html
from mcesr_widgets.widgets.state import investing
from mcesr_widgets.widgets.state.snapshot import Snapshot
from mcesr_widgets.widgets.ui.downloads import Downloads, Makers
from mcesr_widgets.widgets.ui.parts import make, row, show
from mcesr_widgets.widgets.ui.wording import on_screen

_LISTED = 40


class Orders(JobPanel):
    _job = investing.ORDER
    _classes = ("mcesr-wide", "mcesr-section")

    def _build(self) -> list[ipw.Widget]:
        self._form = self._live("mcesr-money", enter=self._enter)
        self._lists = {
            name: make(ipw.Textarea, "mcesr-lines", rows=4, continuous_update=False)
            for name in ("holdings", "prices")
        }
        for name, box in self._lists.items():
            self._on_edit(box, partial(self._typed, name))
        self._answer = self._live(remedy=self._remedy)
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
        questions = row(
            self._form, row(*self._lists.values(), kind="mcesr-pair"), kind="mcesr-stack"
        )
        answer = row(self._answer, self._controls, self._downloads, kind="mcesr-stack")
        return [row(questions, answer, kind="mcesr-columns")]

    def _tables(self) -> dict[str, pd.DataFrame]:
        snapshot = self._store.snapshot
        return {
            "Orders": tables.order_table(investing.order(snapshot)),
            "Mix": tables.mix_table(investing.mix(snapshot)),
        }

    def _typed(self, name: str, text: str) -> None:
        snapshot = self._store.snapshot
        values = typed_quantities(text, snapshot.model.all_assets) or None
        changes: dict[str, Any] = {name: values}
        if name == "holdings":
            changes = {"holdings": None, "held_money": None}
            changes["holdings" if investing.has_prices(snapshot) else "held_money"] = values
        self._store.update(**changes)

    def _draw(self, snapshot: Snapshot) -> None:
        self._form.value = heading("How much money, and what is held now?") + setting_box(
            "amount", snapshot, "10,000"
        )
        self._draw_lists(snapshot)
        answer = hint("Type an amount of money, or what you hold, to see what to buy.")
        is_made = can_be_made = False
        try:
            if Wishes.of(snapshot.settings).wants_order:
                can_be_made = not investing.is_order_quick(snapshot)
                answer, is_made = order_html(investing.order(snapshot), _LISTED), True
        except investing.PendingError as error:
            answer = hint(on_screen(error))
        except (DataError, InfeasibleError) as error:
            answer = problem_html(error)
        self._answer.value = heading("Order list") + answer
        show(self._controls, can_be_made and not is_made)
        show(self._downloads, is_made)

    def _draw_lists(self, snapshot: Snapshot) -> None:
        """A refused paste stays in its box, to be corrected."""
        settings, first = snapshot.settings, label(snapshot.model.assets[0])
        in_shares = investing.has_prices(snapshot)
        has_own = investing.last_prices(snapshot) is not None
        lists = {
            "holdings": (
                settings.holdings or settings.held_money,
                f"Held now, in {'shares' if in_shares else 'money'}",
                12 if in_shares else 2500,
            ),
            "prices": (
                settings.prices,
                "Prices, if not the data's last" if has_own else "Prices, for whole shares",
                48.5,
            ),
        }
        for name, (values, title, example) in lists.items():
            box = self._lists[name]
            box.description, box.placeholder = (
                title,
                f"{first} {example}\nType or paste a line for each asset",
            )
            if self._changed(name, values):
                box.value = "\n".join(f"{label(a)} {v:.15g}" for a, v in (values or {}).items())
