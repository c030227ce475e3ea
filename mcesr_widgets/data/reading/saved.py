"""The envelope of a saved-work file, and the data in it. docs/saved-work.md has the format."""

import json
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from mcesr_widgets._errors import DataError, InfeasibleError, TooLargeError, with_context
from mcesr_widgets._literals import as_json, label_from_json
from mcesr_widgets._memory import memory_guard
from mcesr_widgets._messages import (
    RATE_GAPS,
    RATE_SOURCE,
    WINDOW,
    Doubt,
    Message,
    Names,
    Part,
    as_message,
)
from mcesr_widgets._units import check_periods_per_year
from mcesr_widgets.data.assumptions import Assumptions
from mcesr_widgets.data.dataset import (
    Dataset,
    FilePart,
    FullHistory,
    dataset_as_read,
    full_history_of,
)
from mcesr_widgets.data.gaps import Gaps
from mcesr_widgets.data.quotes import Quote, Quotes, quotes_of, with_quotes
from mcesr_widgets.data.reading.formats.decoding import decode
from mcesr_widgets.data.reading.formats.sources import Source
from mcesr_widgets.data.size import require_assets, require_cells
from mcesr_widgets.data.tables import checked_returns

FORMAT = "mcesr-widgets saved work"
VERSION = 6
# Longer JSON that lacks the format's name is not worth parsing to see whether it is damaged.
_LONG_TEXT = 1_000_000
_OLD_NOTES = {
    "The data starts at": WINDOW,
    "The data ends at": WINDOW,
    "The risk-free rate is": RATE_SOURCE,
    "It does not cover": RATE_GAPS,
}


def is_saved_work(file: Source) -> bool:
    """Any JSON object is taken for one, so that a damaged file is reported as damaged."""
    if not isinstance(file.content, bytes | str):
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
            for part in {"data", "market", "benchmark"} & set(document):
                require_assets(len(document[part]["assets"]))
            yield _migrated(document)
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


def _migrated(document: dict[str, Any]) -> dict[str, Any]:
    """A document of any format, as the present one has it."""
    if document["version"] == 1:
        if "market" in document:
            document["market"] |= {"name": "Your market", "notes": []}
        else:
            document["data"] |= {"last_prices": None, "history": None}
    if document["version"] <= 2:
        for entry in (document[part] for part in ("data", "market") if part in document):
            entry |= {"quotes": None, "note_parts": list(map(_parts_in_format_2, entry["notes"]))}
    if document["version"] <= 3 and "data" in document:
        document["data"] |= {"blank_dates": [], "across_gaps": []}
    if document["version"] <= 4:
        for entry in (document[part] for part in ("data", "benchmark") if part in document):
            entry |= {"files": [], "own_risk_free": None}
    return document


def _parts_in_format_2(note: str) -> dict[str, Any]:
    """Those files kept a note's words alone, so its kind can be told only from them."""
    kind = next((each for start, each in _OLD_NOTES.items() if str(note).startswith(start)), None)
    return {"kind": kind, "is_doubt": False, "parts": [note]}


def notes_entry(notes: Iterable[str]) -> dict[str, Any]:
    messages = list(map(as_message, notes))
    details = [
        {
            "kind": each.kind,
            "is_doubt": isinstance(each, Doubt),
            "parts": [*map(_part_entry, each.parts)],
        }
        for each in messages
    ]
    return {"notes": messages, "note_parts": details}


def _part_entry(part: Part) -> Any:
    return (
        {"assets": as_json(part.assets), "most": part.most, "is_subject": part.is_subject}
        if isinstance(part, Names)
        else str(part)
    )


def notes_of(entry: dict[str, Any]) -> list[str]:
    """A note that was edited by hand matches none of the parts, and is plain."""
    known = {}
    for each in entry["note_parts"]:
        parts = (
            Names(label_from_json(p["assets"]), int(p["most"]), bool(p.get("is_subject")))
            if isinstance(p, dict)
            else str(p)
            for p in each["parts"]
        )
        note = (Doubt if each["is_doubt"] else Message)(*parts, kind=each["kind"])
        known[str(note)] = note
    return [known.get(note) or as_message(note) for note in map(str, entry["notes"])]


def quotes_entry(quotes: Quotes) -> list[list[Any]]:
    return [
        [as_json(asset), None if np.isnan(price) else price, day, mark]
        for asset, (price, day, mark) in quotes.items()
    ]


def quotes_from(entry: list[list[Any]] | None) -> Quotes:
    return {
        label_from_json(asset): Quote(
            float(np.nan if price is None else price),
            str(date.fromisoformat(day)) if day else "",
            str(mark),
        )
        for asset, price, day, mark in entry or ()
    }


def dataset_entry(data: Dataset) -> dict[str, Any]:
    full = full_history_of(data)
    others = None
    if full.returns is not None:
        others = _rows_entry(
            full.returns[~full.returns.index.isin(data.returns.index)], full.risk_free
        )
    return {
        "name": data.name,
        **notes_entry(data.notes),
        "periods_per_year": as_json(data.periods_per_year),
        "assets": as_json(list(data.returns.columns)),
        "last_prices": None if data.last_prices is None else _with_nulls(data.last_prices),
        "quotes": quotes_entry(quotes_of(data.last_prices)),
        **_rows_entry(data.returns, data.risk_free),
        "history": others,
        **_gaps_entry(full.gaps, data.returns.columns),
        "files": [each._replace(assets=as_json(each.assets))._asdict() for each in full.files],
        "own_risk_free": None
        if full.own_rate is None
        else _with_nulls(full.own_rate.reindex(data.history.index)),
    }


def _gaps_entry(gaps: Gaps, assets: pd.Index) -> dict[str, Any]:
    across = []
    if (changes := gaps.changes(assets)) is not None:
        values, rows = changes.to_numpy(), _labels(changes.index)
        across = [
            [rows[row], as_json(assets[column]), values[row, column].item()]
            for row, column in np.argwhere(~np.isnan(values)).tolist()
        ]
    return {"blank_dates": [] if gaps.blank is None else _labels(gaps.blank), "across_gaps": across}


def _gaps_of(entry: dict[str, Any], assets: pd.Index) -> Gaps:
    blank, changes = _index_of(entry["blank_dates"], True), entry["across_gaps"]
    across = None
    if changes:
        labels, names, sizes = zip(*changes, strict=True)
        if not (np.array(sizes, dtype=float) >= -1).all() or np.isinf(sizes).any():
            raise DataError("A change across a gap is no return.")
        rows, index = pd.factorize(_index_of(labels, "dates" in entry), sort=True)
        values = np.full((len(index), len(assets)), np.nan)
        places = {asset: place for place, asset in enumerate(assets)}
        values[rows, [places[label_from_json(name)] for name in names]] = sizes
        across = pd.DataFrame(values, index, assets)
    return Gaps(blank.unique().sort_values() if len(blank) else None, across)


def dataset_of(entry: dict[str, Any]) -> Dataset:
    assets = pd.Index([label_from_json(asset) for asset in entry["assets"]])
    returns, rates = _rows_of(entry, assets)
    history = prices = None
    if entry["history"] is not None:
        others, other_rates = _rows_of(entry["history"], assets)
        history = checked_returns(pd.concat([returns, others]), [], allow_gaps=True).sort_index()
        rates = None if rates is None else pd.concat([rates, other_rates]).reindex(history.index)
    if entry["last_prices"] is not None:
        prices = pd.Series(np.array(entry["last_prices"], dtype=float), assets, name="last_price")
        prices = with_quotes(prices, quotes_from(entry["quotes"]))
    if returns.shape[1] == 0:
        raise DataError("It has no assets.")
    notes = notes_of(entry)
    files = tuple(
        FilePart(str(each["name"]), tuple(label_from_json(each["assets"])), bool(each["has_rate"]))
        for each in entry["files"]
    )
    own_rate = entry["own_risk_free"]
    if own_rate is not None:
        own_rate = pd.Series(own_rate, (returns if history is None else history).index, float)
    full = FullHistory(history, rates, prices, _gaps_of(entry, assets), files, own_rate)
    return dataset_as_read(
        returns, entry["periods_per_year"], full, notes=notes, name=str(entry["name"])
    )


def market_entry(market: Assumptions) -> dict[str, Any]:
    return {
        "name": market.name,
        **notes_entry(market.notes),
        "periods_per_year": as_json(market.periods_per_year),
        "assets": as_json(list(market.mean.index)),
        "mean": market.mean.tolist(),
        "covariance": market.covariance.to_numpy().tolist(),
    }


def market_of(entry: dict[str, Any]) -> Assumptions:
    check_periods_per_year(entry["periods_per_year"])
    assets = pd.Index([label_from_json(asset) for asset in entry["assets"]])
    return Assumptions(
        pd.Series(np.array(entry["mean"], dtype=float), assets),
        pd.DataFrame(np.array(entry["covariance"], dtype=float), assets, assets),
        entry["periods_per_year"],
        tuple(notes_of(entry)),
        str(entry["name"]),
    )


def _with_nulls(table: pd.DataFrame | pd.Series) -> list[Any]:
    values = table.to_numpy()
    gaps = np.isnan(values)
    return np.where(gaps, np.array(None), values).tolist() if gaps.any() else values.tolist()


def _labels(index: pd.Index) -> list[Any]:
    if isinstance(index, pd.DatetimeIndex):
        return [day.isoformat().removesuffix("T00:00:00") for day in index]
    return as_json(list(index))


def _index_of(labels: Iterable[Any], are_dates: bool) -> pd.Index:
    if are_dates:
        return pd.DatetimeIndex(pd.to_datetime(list(labels), format="ISO8601"), name="date")
    return pd.Index([label_from_json(row) for row in labels])


def _rows_entry(returns: pd.DataFrame, rates: pd.Series | None) -> dict[str, Any]:
    index = returns.index
    aligned = rates if rates is None or rates.index.equals(index) else rates.reindex(index)
    return {
        "dates" if isinstance(index, pd.DatetimeIndex) else "rows": _labels(index),
        "risk_free": None if aligned is None else _with_nulls(aligned),
        "returns": _with_nulls(returns),
    }


def _rows_of(entry: dict[str, Any], assets: pd.Index) -> tuple[pd.DataFrame, pd.Series | None]:
    index = _index_of(entry["rows"], False) if "rows" in entry else _index_of(entry["dates"], True)
    values = np.array(entry["returns"], dtype=float).reshape(len(entry["returns"]), len(assets))
    returns, rates = pd.DataFrame(values, index, assets), entry["risk_free"]
    return returns, None if rates is None else pd.Series(np.array(rates, dtype=float), index)
