"""What is tested, and what makes the comparison fair: one risk for all, and an index to beat."""

from dataclasses import replace
from typing import Any

import ipywidgets as ipw

from mcesr_widgets._errors import DataError
from mcesr_widgets._text import label, name_list
from mcesr_widgets.core.forecasts import DECADES
from mcesr_widgets.data.dataset import summary
from mcesr_widgets.data.reading.file_reader import MarketFoundError
from mcesr_widgets.data.reading.formats.sources import Source
from mcesr_widgets.data.reading.options import Options
from mcesr_widgets.data.reading.reader import Reading
from mcesr_widgets.report.html.markup import button, choice, heading, hint
from mcesr_widgets.report.names import shortened
from mcesr_widgets.widgets.panels.base.numbers import setting_box
from mcesr_widgets.widgets.panels.base.panel import Panel
from mcesr_widgets.widgets.state.results.snapshot import Snapshot
from mcesr_widgets.widgets.state.settings.table import NAMES
from mcesr_widgets.widgets.ui.file_picker import CHOOSER, STATUS, FilePicker
from mcesr_widgets.widgets.ui.parts import make, row, set_choices, show
from mcesr_widgets.widgets.ui.wording import label_of, on_screen, value_label

_ABOUT = "These apply to all three tests. At one risk, leverage alone cannot decide the result."
_ADD_MINE = " To test your own portfolio too, fill in “My weight” under Assets and limits."
_NO_JOINT = (
    "Joint is tested only with “Equal periods” in the Forecasts tab. Each window is then cut alike."
)
_TRACKING = (
    "Tracking error is the risk of a return less the benchmark's, and the information ratio is that "
    "return's mean for each unit of it."
)
_PICKER = (
    f'<div class="mcesr-drop mcesr-slim">{CHOOSER.format(label="Open a benchmark…")}'
    f"<span>or drop an index's file here</span>{STATUS}</div>"
)
_WANTED = "A benchmark is a file of one index's prices or returns, with their dates."
_FILE = -1


class FairTest(Panel):
    _classes = ("mcesr-terms",)

    def _build(self) -> list[ipw.Widget]:
        # A file that waits for its column to be chosen, or for a correction.
        self._reading: Reading | None = None
        self._columns: list[str] = []
        self._boxes, self._about = self._live(enter=self._enter), self._live()
        self._benchmark = make(ipw.Dropdown, description="Benchmark")
        self._on_edit(self._benchmark, self._choose)
        dates = [(value_label("benchmark_dates", each), each) for each in (False, True)]
        self._dates = make(ipw.Dropdown, description=label_of("benchmark_dates"), options=dates)
        self._sets(self._dates, "benchmark_dates")
        picker = FilePicker(self._open, self._guarded)
        picker.value = _PICKER
        self._index = self._live(
            column=self._take_column, leave_out=self._leave_out, keep=self._keep
        )
        return [
            make(ipw.HTML, value=heading("What is tested")),
            self._boxes,
            self._about,
            row(self._benchmark, self._dates, picker),
            self._index,
        ]

    def _draw(self, snapshot: Snapshot) -> None:
        settings, model = snapshot.settings, snapshot.model
        boxes = {"target_risk": "its own", "max_gross": "no limit", "max_assets": "any"}
        if settings.target_risk is None:
            del boxes["max_gross"]
        boxes["max_turnover"] = "no limit"
        entries = "".join(setting_box(name, snapshot, empty) for name, empty in boxes.items())
        self._boxes.value = f'<p class="mcesr-row">{entries}</p>'
        self._about.value = hint(_ABOUT + _ADD_MINE * (not settings.my_weights))
        if settings.forecasts or settings.forecast_periods == DECADES:
            self._about.value += hint(_NO_JOINT)
        if lacking := model.untestable(settings):
            words = f"Mine is not tested: {name_list(lacking)} is left out, or is the benchmark."
            self._about.value += hint(words, "mcesr-caveat")
        assets, chosen, index = list(model.all_assets), settings.benchmark, snapshot.own_benchmark
        if self._changed("benchmark", model.source, chosen):
            choices: list[tuple[str, int | None]] = [("none", None)]
            if index is not None:
                choices.append((f"{shortened(label(index.returns.columns[0]))} (separate)", _FILE))
            choices += [(label(asset), place) for place, asset in enumerate(assets)]
            place = assets.index(chosen) if chosen in assets else None
            set_choices(self._benchmark, choices, place if index is None else _FILE)
        self._dates.value = settings.benchmark_dates
        show(self._dates, chosen is not None)
        self._index.value = self._index_html(snapshot)

    def _index_html(self, snapshot: Snapshot) -> str:
        if self._columns:
            options = {"": "choose…"} | {
                str(place): name for place, name in enumerate(self._columns)
            }
            return choice(
                "That file has several columns. The benchmark is", "column", "", options, ""
            )
        if (chosen := snapshot.settings.benchmark) is None:
            return ""
        if (index := snapshot.own_benchmark) is not None:
            span = summary(index).partition(", ")[2]
            return hint(
                " ".join(
                    [
                        f"'{label(index.returns.columns[0])}', from {index.name}: {span}.",
                        *map(on_screen, index.notes),
                        _TRACKING,
                    ]
                )
            )
        if chosen not in snapshot.model.assets or len(snapshot.model.assets) == 1:
            return hint(_TRACKING)
        words = f"No test buys '{label(chosen)}', but in the other tabs it is still an asset. {_TRACKING}"
        offer = button("Leave it out of the assets", "leave_out") + button(
            "Let the tests buy it too", "keep"
        )
        return f'{hint(words)}<p class="mcesr-buttons">{offer}</p>'

    def _choose(self, place: int | None) -> None:
        self._columns, assets = [], self._store.snapshot.model.all_assets
        if place != _FILE:
            self._store.update(benchmark=None if place is None else assets[place])

    def _leave_out(self, _message: dict[str, Any]) -> None:
        snapshot = self._store.snapshot
        self._store.update(
            assets=[a for a in snapshot.model.assets if a != snapshot.settings.benchmark]
        )

    def _keep(self, _message: dict[str, Any]) -> None:
        if (data := self._store.snapshot.data) is not None:
            column = self._store.snapshot.settings.benchmark
            self._store.update(benchmark=data.select([column], full_history=True))

    def _open(self, files: list[Source], _way: str) -> None:
        self._read(Reading(files, Options()))

    def _take_column(self, message: dict[str, Any]) -> None:
        if message["value"] and self._columns:
            self._correct(columns=[self._columns[int(message["value"])]])

    def _remedy(self, message: dict[str, Any]) -> None:
        """A remedy for the benchmark's file must not correct the data's."""
        option, _, value = message["value"].partition("=")
        if option in NAMES:
            super()._remedy(message)
        else:
            self._correct(**{option: value})

    def _correct(self, **options: Any) -> None:
        if self._reading is not None:
            self._read(Reading(self._reading.files, replace(self._reading.options, **options)))

    def _read(self, reading: Reading) -> None:
        self._reading, self._columns = reading, []
        if reading.holds_saved_work():
            raise DataError(f"That is saved work. {_WANTED}")
        try:
            contents = reading.contents()
        except MarketFoundError:
            raise DataError(f"That file has no history. {_WANTED}") from None
        if len(names := [str(name) for part in contents[0] for name in part.values.columns]) > 1:
            self._columns = names
            self._redraw()
        else:
            self._store.update(benchmark=reading.joined(contents))
