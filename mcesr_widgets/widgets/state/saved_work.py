"""An explorer's data and settings as one JSON file. docs/saved-work.md has the format."""

import json
from typing import Any

from mcesr_widgets._errors import DataError
from mcesr_widgets._literals import as_json, label_from_json, mapping_from_json
from mcesr_widgets._memory import memory_guard
from mcesr_widgets.core.constraints import CONSTRAINTS
from mcesr_widgets.data.dataset import Dataset
from mcesr_widgets.data.reading import saved
from mcesr_widgets.data.reading.formats.sources import Source
from mcesr_widgets.data.size import require_assets, require_size
from mcesr_widgets.widgets.state.model import Moments
from mcesr_widgets.widgets.state.settings import BY_ASSET, NAMES, Settings, checked
from mcesr_widgets.widgets.state.snapshot import Snapshot
from mcesr_widgets.widgets.state.steps import restored_snapshot

FILE_NAME = "mcesr-work.json"
_MAPPINGS = ("expected_returns", "my_weights", "group_names", *BY_ASSET)


@memory_guard("saving this work")
def dump(snapshot: Snapshot) -> bytes:
    """A line for each setting, so that a lecturer can edit them; then the data."""
    source = snapshot.model.source
    require_assets(len(snapshot.model.all_assets))
    kind, entry = (
        ("data", saved.dataset_entry(source))
        if isinstance(source, Dataset)
        else ("market", saved.market_entry(source.given))
    )
    settings = {name: _to_json(name, getattr(snapshot.settings, name)) for name in NAMES}
    head = f'{{\n"format": "{saved.FORMAT}",\n"version": {saved.VERSION},\n'
    content = f'{head}"settings": {_lines(settings)},\n"{kind}": {_lines(entry)}\n}}\n'.encode()
    # A file that could not be opened again would be worse than none.
    require_size(len(content), "The saved work")
    return content


def restore(file: Source) -> Snapshot:
    with saved.reading(file) as document:
        source = (
            Moments.of(saved.market_of(document["market"]))
            if "market" in document
            else saved.dataset_of(document["data"])
        )
        settings = {
            name: checked(name, _from_json(name, value), source.periods_per_year)
            for name, value in document["settings"].items()
        }
        if not {"r_min", "r_max"} <= set(settings):
            raise DataError("It lacks r_min or r_max.")
        return restored_snapshot(source, Settings(**settings))


def _lines(values: dict[str, Any]) -> str:
    lines = (
        f'  "{name}": {json.dumps(value, allow_nan=False, separators=(",", ":"))}'
        for name, value in values.items()
    )
    return "{\n" + ",\n".join(lines) + "\n}"


def _to_json(name: str, value: Any) -> Any:
    if callable(value):
        raise DataError(
            f"{name} is a Python function, which a file cannot hold. Choose a named estimator "
            "before saving, or open an explorer on this frontier's mean and covariance."
        )
    return CONSTRAINTS[name].to_json(value) if name in CONSTRAINTS else as_json(value)


def _from_json(name: str, value: Any) -> Any:
    if name in CONSTRAINTS:
        return CONSTRAINTS[name].from_json(value)
    if name in _MAPPINGS:
        return mapping_from_json(value)
    return label_from_json(value) if name in ("assets", "benchmark") else value
