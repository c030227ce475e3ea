"""Values as JSON holds them, and as Python source. Users' text enters source only through repr."""

from collections.abc import Mapping
from typing import Any

import numpy as np


def plain_name(name: Any) -> Any:
    """An asset's or a row's label as JSON and Python source can hold it."""
    if isinstance(name, tuple):
        return tuple(map(plain_name, name))
    name = name.item() if isinstance(name, np.generic) else name
    return name if isinstance(name, str | int | float) else str(name)


def label_from_json(saved: Any) -> Any:
    """A label of several levels is a list in JSON."""
    return tuple(map(label_from_json, saved)) if isinstance(saved, list) else saved


def mapping_from_json(saved: Any) -> Any:
    """The mapping that `as_json` made pairs of; anything else as it is."""
    if not isinstance(saved, list):
        return saved
    return {label_from_json(key): label_from_json(value) for key, value in saved}


def as_json(value: Any) -> Any:
    if isinstance(value, Mapping):
        # Pairs, because a JSON object's keys could not be numbers.
        return [[plain_name(key), as_json(each)] for key, each in value.items()]
    if isinstance(value, list | tuple):
        return [as_json(each) for each in value]
    return None if value is None else plain_name(value)


def as_source(value: Any) -> str:
    if isinstance(value, Mapping):
        pairs = (f"{plain_name(key)!r}: {as_source(each)}" for key, each in value.items())
        return f"{{{', '.join(pairs)}}}"
    if isinstance(value, list | tuple):
        return repr([plain_name(each) for each in value])
    return repr(plain_name(value))


def keywords(values: Mapping[str, Any]) -> list[str]:
    """Keyword arguments as source, less those that are None."""
    return [f"{name}={as_source(value)}" for name, value in values.items() if value is not None]
