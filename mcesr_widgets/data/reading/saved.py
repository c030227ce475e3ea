"""The envelope of a saved-work file, and the data in it. docs/saved-work.md has the format."""

import json
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import pandas as pd

from mcesr_widgets._errors import DataError, InfeasibleError, TooLargeError, with_context
from mcesr_widgets._literals import plain_name
from mcesr_widgets._memory import memory_guard
from mcesr_widgets.data.dataset import Dataset, as_dataset
from mcesr_widgets.data.reading.formats.decoding import decode
from mcesr_widgets.data.reading.formats.sources import Source
from mcesr_widgets.data.size import require_assets, require_cells

FORMAT = "mcesr-widgets saved work"
VERSION = 1
# Longer JSON that lacks the format's name is not worth parsing to see whether it is damaged.
_LONG_TEXT = 1_000_000


def is_saved_work(file: Source) -> bool:
    """Any JSON object is taken for one, so that a damaged file is reported as damaged."""
    if isinstance(file.content, pd.DataFrame):
        return False
    start = file.content[:200]
    text = start if isinstance(start, str) else start.replace(b"\x00", b"").decode(errors="ignore")
    return file.name.lower().endswith(".json") or bool(re.match(r'[\s\ufeff]*\{\s*"', text))


@contextmanager
def reading(file: Source) -> Iterator[dict[str, Any]]:
    """The file's document. Whatever goes wrong while it is used is reported as damage."""
    damaged = f"{file.name} is damaged, and was not opened. Download or save it again."
    try:
        document = _parsed(file)
    except TooLargeError:
        raise
    except (ValueError, RecursionError) as error:
        raise DataError(f"{damaged} It is not valid JSON: {error}.") from None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise DataError(
            f"{file.name} is JSON, but not work saved by this package. Give a table as CSV or xlsx."
        )
    if type(version := document.get("version")) is not int or version < 1:
        raise DataError(f"{damaged} Its format version is {version!r}.")
    if version > VERSION:
        raise DataError(
            f"{file.name} was saved by a newer release, in format {version}; this one reads formats up "
            f"to {VERSION}. Upgrade mcesr-widgets to open it."
        )
    try:
        with memory_guard("opening this work"):
            for part in {"data", "market"} & set(document):
                require_assets(len(document[part]["assets"]))
            yield document
    except TooLargeError as error:
        raise with_context(f"{file.name}: ", error) from None
    except KeyError as error:
        raise DataError(f"{damaged} It lacks {error}.") from None
    except (DataError, InfeasibleError) as error:
        raise DataError(f"{damaged} {error}") from None
    except (TypeError, ValueError, AttributeError, IndexError, OverflowError) as error:
        raise DataError(f"{damaged} A value has the wrong form: {error}.") from None


@memory_guard("opening this file")
def _parsed(file: Source) -> Any:
    text = decode(file.content, None, []) if isinstance(file.content, bytes) else str(file.content)
    # Once parsed, a list or an object takes the memory of several numbers.
    require_cells(text.count(",") + 4 * text.count("[") + 8 * text.count("{"), file.name)
    if len(text) > _LONG_TEXT and FORMAT not in text:
        return None
    return json.loads(text.lstrip("\ufeff"))


def dataset_entry(data: Dataset) -> dict[str, Any]:
    index, rates = data.returns.index, data.risk_free
    has_dates = isinstance(index, pd.DatetimeIndex)
    return {
        "name": data.name,
        "notes": list(data.notes),
        "periods_per_year": data.periods_per_year and plain_name(data.periods_per_year),
        "assets": [plain_name(asset) for asset in data.returns.columns],
        "dates" if has_dates else "rows": [
            label.isoformat().removesuffix("T00:00:00") if has_dates else plain_name(label)
            for label in index
        ],
        "risk_free": None
        if rates is None
        else [None if np.isnan(rate) else rate for rate in rates.tolist()],
        "returns": data.returns.to_numpy().tolist(),
    }


def dataset_of(entry: dict[str, Any]) -> Dataset:
    if "rows" in entry:
        index = pd.Index(entry["rows"])
    else:
        index = pd.DatetimeIndex(pd.to_datetime(entry["dates"], format="ISO8601"), name="date")
    returns = pd.DataFrame(np.array(entry["returns"], dtype=float), index, entry["assets"])
    rates = (
        None
        if entry["risk_free"] is None
        else pd.Series(np.array(entry["risk_free"], dtype=float), index)
    )
    notes = tuple(map(str, entry["notes"]))
    return as_dataset(Dataset(returns, entry["periods_per_year"], rates, notes, str(entry["name"])))
