"""One figure for each asset, such as its capitalisation or its score."""

import re
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from mcesr_widgets._errors import DataError
from mcesr_widgets._memory import memory_guard
from mcesr_widgets._text import how_to_name, name_list
from mcesr_widgets.data.reading.by_asset.table import asset_table, require_every_asset
from mcesr_widgets.data.reading.formats.opening import blaming
from mcesr_widgets.data.reading.formats.sources import Source

MARKET_SIZES = r"(?i)cap\b|capitali[sz]|weight"


class Column(NamedTuple):
    """The figures are as written, so 3% is 3."""

    heading: str
    figures: dict[Any, float]
    notes: tuple[str, ...]


@memory_guard("reading this table")
def read_column(
    source: Source, assets: pd.Index, needed: Any, preferred: str = "", is_strict: bool = False
) -> Column:
    """Each asset that is `needed` must have a figure. Of several columns, a pattern chooses by heading.

    If it `is_strict`, a line that names no asset is refused, and not just left out.
    """
    notes: list[str] = []
    with blaming(source):
        table = asset_table(source, assets, notes)
        headings, places = table.headings, list(range(len(table.headings)))
        if places[1:]:
            places = [p for p in places if preferred and re.search(preferred, headings[p])]
            if len(places) != 1:
                named = f": {name_list(headings)}" * all(headings)
                raise DataError(f"More than one column has figures{named}. Give the names and one.")
            notes.append(f"Used the column '{headings[places[0]]}'.")
        values, has_sign = table.figures(places[0])
        if has_sign.any() and (~has_sign & (np.nan_to_num(values) != 0)).any():
            raise DataError("Only some figures have a percent sign. Write all in one way.")
        figures = {
            a: v for a, v in zip(table.cells, values.tolist(), strict=True) if not np.isnan(v)
        }
        require_every_asset(table, figures, needed)
        if is_strict and (unknown := list(table.others)):
            raise DataError(
                f"There is no asset {name_list(unknown)}. {how_to_name(unknown, assets)}"
            )
    if table.others:
        notes.append(f"Left out {name_list(table.others)}, which no asset is called.")
    return Column(headings[places[0]], figures, tuple(notes))
