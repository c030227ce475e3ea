"""One figure for each asset, such as its capitalisation or its score."""

import re
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from mcesr_widgets._errors import DataError
from mcesr_widgets._memory import memory_guard
from mcesr_widgets._messages import Message
from mcesr_widgets._text import how_to_name, name_list
from mcesr_widgets.data.reading.by_asset.table import (
    AssetTable,
    asset_table,
    counts_rows,
    require_every_asset,
)
from mcesr_widgets.data.reading.formats.opening import blaming
from mcesr_widgets.data.reading.formats.sources import Source

_CAPITALISATION, _WEIGHT = r"(?i)cap\b|[ck]apitali[sz]", r"(?i)weight|gewicht"
_NO_SIZE = re.compile(r"(?i)\b(?:price|close|last|shares|volume|returns?|yield|beta|change)\b")
_MOST_COLUMNS = 20
UNREAD = "unread column"


class Column(NamedTuple):
    """The figures are as written, so 3% is 3."""

    heading: str
    figures: dict[Any, float]
    notes: tuple[str, ...]


@memory_guard("reading this table")
def read_columns(source: Source, assets: pd.Index, needed: Any) -> list[Column]:
    """Each that has a figure for every asset that is `needed`. All have the same notes."""
    notes: list[str] = []
    with blaming(source):
        table, found, faults = asset_table(source, assets, notes), {}, {}
        if len(places := _places(table)) > _MOST_COLUMNS:
            raise DataError(
                f"It has {len(places):,} columns. Keep at most {_MOST_COLUMNS} beside the names."
            )
        for place in places:
            try:
                found[place] = _figures(table, place, needed)
            except DataError as error:
                faults[place] = error
        if not found:
            raise faults[places[0]]
    notes += [
        Message(f"Left out '{table.headings[place]}'. {error}", kind=UNREAD)
        for place, error in faults.items()
    ]
    notes += table.left_out()
    return [Column(table.headings[place], each, (*notes,)) for place, each in found.items()]


@memory_guard("reading this table")
def read_market_weights(source: Source, assets: pd.Index, needed: Any) -> Column:
    notes: list[str] = []
    with blaming(source):
        table = asset_table(source, assets, notes)
        heading = table.headings[place := _chosen(table, [_CAPITALISATION, _WEIGHT], notes)]
        if _NO_SIZE.search(heading) and not re.search(f"{_CAPITALISATION}|weight", heading):
            raise DataError(f"'{heading}' heads no weights or capitalisations. Give those.")
        return Column(heading, _figures(table, place, needed), (*notes, *table.left_out()))


@memory_guard("reading this table")
def read_weights(source: Source, assets: pd.Index) -> dict[Any, float]:
    """Of a whole portfolio, so no line may be left out."""
    with blaming(source):
        table = asset_table(source, assets, [])
        if unknown := list(table.others):
            raise DataError(
                f"There is no asset {name_list(unknown)}. {how_to_name(unknown, assets)}"
            )
        return _figures(table, _chosen(table, [_WEIGHT], []), ())


def _places(table: AssetTable) -> list[int]:
    every = list(range(len(table.headings)))
    return [place for place in every if not counts_rows(table, place)] or every


def _chosen(table: AssetTable, patterns: list[str], notes: list[str]) -> int:
    """The only column; or else the only one whose heading fits a pattern, tried in order."""
    if len(places := _places(table)) == 1:
        return places[0]
    for pattern in patterns:
        if len(fitting := [p for p in places if re.search(pattern, table.headings[p])]) == 1:
            notes.append(f"Used the column '{table.headings[fitting[0]]}'.")
            return fitting[0]
    named = f": {name_list(table.headings)}" * all(table.headings)
    raise DataError(
        f"More than one column could be meant{named}. Keep the names, and the one you mean."
    )


def _figures(table: AssetTable, place: int, needed: Any) -> dict[Any, float]:
    values, has_sign = table.figures(place)
    if has_sign.any() and (~has_sign & (np.nan_to_num(values) != 0)).any():
        raise DataError("Only some figures have a percent sign. Write all in one way.")
    figures = {a: v for a, v in zip(table.cells, values.tolist(), strict=True) if not np.isnan(v)}
    require_every_asset(table, figures, needed)
    return figures
