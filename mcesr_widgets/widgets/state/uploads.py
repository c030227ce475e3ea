"""Files from the page into an explorer, and corrections to how they were read."""

from dataclasses import replace
from typing import Any

from mcesr_widgets.data.dataset import origin_of, with_origin
from mcesr_widgets.data.reading.formats.sources import Source
from mcesr_widgets.data.reading.options import Options
from mcesr_widgets.data.reading.reader import Reading
from mcesr_widgets.data.reading.saved import is_saved_work
from mcesr_widgets.data.risk_free import with_rate
from mcesr_widgets.widgets.state import saved_work
from mcesr_widgets.widgets.state.store import Store


def open_files(store: Store, files: list[Source]) -> None:
    if len(files) == 1 and is_saved_work(files[0]):
        store.move_to(saved_work.restore(files[0]))
    else:
        _read(store, Reading(files, Options()))


def present_reading(store: Store) -> Reading | None:
    """The files that wait for a correction, or else those in use."""
    data = store.snapshot.data
    origin = data and origin_of(data)
    return store.refused or (origin if isinstance(origin, Reading) else None)


def correct(store: Store, option: str, value: Any) -> None:
    if (reading := present_reading(store)) is None:
        return
    changes = {option: value}
    if option == "table":
        # Columns that were chosen belong to the table that is being left.
        changes["column"] = None
        if isinstance(reading.options.risk_free, str):
            changes["risk_free"] = None
    _read(store, replace(reading, options=replace(reading.options, **changes)))


def _read(store: Store, reading: Reading) -> None:
    store.refused = reading
    data, current = reading.dataset(), store.snapshot.data
    if data.returns.shape[1] == 0 and current is not None:
        data = with_rate(current, reading.rates[0])
        if isinstance(origin := origin_of(current), Reading):
            # So that the rate survives a later correction of the data's reading.
            unit = reading.options.risk_free_unit
            options = replace(origin.options, risk_free=reading.files[0], risk_free_unit=unit)
            data = with_origin(data, replace(origin, options=options))
    store.update(data=data)
