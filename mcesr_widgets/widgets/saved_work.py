"""An explorer's data and settings as one JSON file. docs/saved-work.md has the format."""

import json
from typing import Any

import pandas as pd

from mcesr_widgets._errors import DataError
from mcesr_widgets._memory import memory_guard
from mcesr_widgets._units import check_periods_per_year
from mcesr_widgets.core.limits import GroupLimit
from mcesr_widgets.core.market import checked_market
from mcesr_widgets.data import saved
from mcesr_widgets.data.dataset import Dataset
from mcesr_widgets.data.size import require_assets, require_size
from mcesr_widgets.data.sources import Source
from mcesr_widgets.widgets.model import Moments
from mcesr_widgets.widgets.settings import BY_ASSET, NAMES, Settings, checked
from mcesr_widgets.widgets.snapshot import Snapshot, restored_snapshot

FILE_NAME = "mcesr-work.json"


@memory_guard("saving this work")
def dump(snapshot: Snapshot) -> bytes:
    """A line for each setting, so that a lecturer can edit them; then the data."""
    source = snapshot.model.source
    require_assets(len(snapshot.model.all_assets))
    kind, entry = (
        ("data", saved.dataset_entry(source))
        if isinstance(source, Dataset)
        else ("market", _market_entry(source))
    )
    settings = {name: _plain(getattr(snapshot.settings, name)) for name in NAMES}
    head = f'{{\n"format": "{saved.FORMAT}",\n"version": {saved.VERSION},\n'
    content = f'{head}"settings": {_lines(settings)},\n"{kind}": {_lines(entry)}\n}}\n'.encode()
    # A file that could not be opened again would be worse than none.
    require_size(len(content), "The saved work")
    return content


def restore(file: Source) -> Snapshot:
    with saved.reading(file) as document:
        source = (
            _moments(document["market"])
            if "market" in document
            else saved.dataset_of(document["data"])
        )
        settings = {
            name: checked(name, _rich(name, value), source.periods_per_year)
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


def _plain(value: Any) -> Any:
    if isinstance(value, GroupLimit):
        return {
            "assets": _plain(value.assets),
            "min_weight": value.min_weight,
            "max_weight": value.max_weight,
        }
    if isinstance(value, dict):
        # Pairs, because a JSON object's keys could not be numbers.
        return [[saved.plain_name(asset), number] for asset, number in value.items()]
    if isinstance(value, tuple):
        return [_plain(each) for each in value]
    return None if value is None else saved.plain_name(value)


def _rich(name: str, value: Any) -> Any:
    if name == "groups":
        return [GroupLimit(**group) for group in value]
    return dict(value) if name in (*BY_ASSET, "my_weights") and isinstance(value, list) else value


def _market_entry(moments: Moments) -> dict[str, Any]:
    market = moments.market
    return {
        "periods_per_year": _plain(moments.periods_per_year),
        "assets": [saved.plain_name(asset) for asset in market.assets],
        "mean": market.mean.tolist(),
        "covariance": market.covariance.tolist(),
    }


def _moments(entry: dict[str, Any]) -> Moments:
    check_periods_per_year(entry["periods_per_year"])
    return Moments(
        checked_market(pd.Series(entry["mean"], entry["assets"]), entry["covariance"]),
        entry["periods_per_year"],
    )
