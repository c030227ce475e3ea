"""Bringing data in, seeing how it was read, and correcting the reading."""

from dataclasses import replace
from functools import partial
from html import escape
from typing import Any

import ipywidgets as ipw

from mcesr_widgets import datasets
from mcesr_widgets.data.dataset import Dataset, origin_of, summary, with_origin
from mcesr_widgets.data.frequency import FREQUENCIES
from mcesr_widgets.data.reading.formats.sources import Source
from mcesr_widgets.data.reading.options import CHOICES, EVERY_COLUMN, Options
from mcesr_widgets.data.reading.reader import Reading
from mcesr_widgets.data.reading.saved import is_saved_work
from mcesr_widgets.data.risk_free import with_rate
from mcesr_widgets.widgets.panels.base.panel import Panel
from mcesr_widgets.widgets.state import saved_work
from mcesr_widgets.widgets.state.snapshot import Snapshot
from mcesr_widgets.widgets.ui.browser import FilePicker
from mcesr_widgets.widgets.ui.markup import bullets, heading, hint
from mcesr_widgets.widgets.ui.names import shortened
from mcesr_widgets.widgets.ui.parts import make, row, set_choices, show

# The labels are the options' own names, because the reader's messages name them.
_OPTIONS = (
    "table", "column", "kind", "unit", "periods_per_year", "resample",
    "date_order", "decimal", "encoding", "risk_free", "risk_free_unit",
)  # fmt: skip
_ENCODINGS = (
    "utf-8",
    "cp1252",
    "cp1250",
    "cp1251",
    "mac-roman",
    "shift_jis",
    "gb18030",
    "big5",
    "euc-kr",
)
_MOST_CHOICES = 300


class DataSource(Panel):
    """Upload or paste. Files that cannot be read change nothing, but wait here to be corrected."""

    def _build(self) -> list[ipw.Widget]:
        self._waiting: Reading | None = None
        self._about, self._correction = make(ipw.HTML, "mcesr-about"), make(ipw.HTML)
        self._menus = {name: make(ipw.Dropdown, description=name) for name in _OPTIONS}
        for name, menu in self._menus.items():
            self._on_edit(menu, partial(self._corrected, name))
        self._options = row(*self._menus.values(), kind="mcesr-form")
        bundled = self._button(
            "Use the bundled industries", lambda: self._use(datasets.industries())
        )
        return [
            make(ipw.HTML, value=heading("Bring your own data")),
            FilePicker(self._uploaded, self._guarded),
            self._about,
            self._correction,
            self._options,
            row(bundled),
        ]

    def _draw(self, snapshot: Snapshot) -> None:
        data = snapshot.data
        if self._changed("data", snapshot.model.source):
            self._waiting = None
            about = hint("A mean and a covariance, with no history.")
            if data is not None:
                about = f"<p><b>{escape(data.name)}</b>: {summary(data)}.</p>"
                about += bullets([*data.notes, *snapshot.dropped])
            self._about.value = heading("In use") + about
        reading = self._reading()
        show(self._options, reading is not None)
        if reading is None:
            self._correction.value = ""
            return
        names = ", ".join(file.name for file in reading.files[:3])
        self._correction.value = heading(f"Correct the reading of {names}")
        for name, menu in self._menus.items():
            choices, value = _choices(name, reading), getattr(reading.options, name)
            if not isinstance(value, str | int | float | None):
                choices, value = [], None
            elif value is not None and value not in [each for _, each in choices]:
                choices.append((str(value), value))
            set_choices(
                menu, [("no" if name == "resample" else "automatic", None), *choices], value
            )
            show(menu, bool(choices))

    def _reading(self) -> Reading | None:
        data = self._store.snapshot.data
        return self._waiting or (
            origin_of(data) if data and isinstance(origin_of(data), Reading) else None
        )

    def _uploaded(self, files: list[Source]) -> None:
        if len(files) == 1 and is_saved_work(files[0]):
            self._store.move_to(saved_work.restore(files[0]))
        else:
            self._read(Reading(files, Options()))

    def _corrected(self, name: str, value: Any) -> None:
        if (reading := self._reading()) is not None:
            changes = {name: value}
            if name == "table":
                # Columns that were chosen belong to the table that is being left.
                changes["column"] = None
                if isinstance(reading.options.risk_free, str):
                    changes["risk_free"] = None
            self._read(replace(reading, options=replace(reading.options, **changes)))

    def _read(self, reading: Reading) -> None:
        self._waiting = reading
        data, current = reading.dataset(), self._store.snapshot.data
        if data.returns.shape[1] == 0 and current is not None:
            data = with_rate(current, reading.rates[0])
            if isinstance(origin := origin_of(current), Reading):
                # So that the rate survives a later correction of the data's reading.
                unit = reading.options.risk_free_unit
                options = replace(origin.options, risk_free=reading.files[0], risk_free_unit=unit)
                data = with_origin(data, replace(origin, options=options))
        self._use(data)

    def _use(self, data: Dataset) -> None:
        self._store.update(data=data)


def _choices(name: str, reading: Reading) -> list[tuple[str, Any]]:
    if name == "periods_per_year":
        return [
            (f"{count} ({word})", count)
            for word, count in [*FREQUENCIES.items(), ("every day", 365)]
        ]
    if name == "risk_free":
        return [
            ("none", False),
            *((shortened(each), each) for each in reading.assets[:_MOST_CHOICES]),
        ]
    values = {
        "table": reading.tables,
        "column": [*reading.columns, EVERY_COLUMN] if len(reading.columns) > 1 else [],
        "encoding": _ENCODINGS,
        **CHOICES,
    }[name]
    return [
        ({".": ". as in 1,234.5", ",": ", as in 1.234,5"}.get(value, value), value)
        for value in values[:_MOST_CHOICES]
    ]
