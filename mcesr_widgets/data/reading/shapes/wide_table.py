"""A table with a column for each asset, or for each field of each asset."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from mcesr_widgets._errors import DataError
from mcesr_widgets._text import counted, name_list
from mcesr_widgets.data.reading.cells import currencies, vocabulary
from mcesr_widgets.data.reading.cells.vocabulary import field_rank
from mcesr_widgets.data.reading.layout.column import Column
from mcesr_widgets.data.reading.layout.table import Table
from mcesr_widgets.data.reading.options import ASSET, EVERY_COLUMN, RISK_FREE
from mcesr_widgets.data.reading.shapes import headers
from mcesr_widgets.data.reading.shapes.figures import (
    Figures,
    choose_field,
    currency_column,
    field_note,
)
from mcesr_widgets.data.rows import row_name

# The asset and the field of each column.
Fields = list[tuple[str, str]]


class _Chosen(NamedTuple):
    """The columns to read, by the asset that each is."""

    columns: list[Column]
    names: list[str]
    field: str = ""
    fields: tuple[str, ...] = ()


def from_wide(table: Table, wanted: str | None, fallback_name: str, notes: list[str]) -> Figures:
    words = [column for column in table.columns if column.role is None and column.holds_text()]
    columns = [column for column in table.columns if column not in words]
    _require_figures(table, columns, words)
    rates = [column for column in columns if column.role == RISK_FREE]
    columns = [column for column in columns if column not in rates] or columns
    chosen = _choose(table, columns, wanted, fallback_name)
    if len(chosen.fields) > 1:
        notes.append(field_note(chosen.field, list(chosen.fields)))
    elif words and not chosen.fields:
        notes.append(f"Left out {name_list(column.name for column in words)}: text, not numbers.")
    rates = [column for column in rates if column not in chosen.columns]
    columns, names = [*chosen.columns, *rates], [*chosen.names, *(each.name for each in rates)]
    _require_distinct(names)
    values, percent = zip(*(table.numbers(column) for column in columns), strict=True)
    frame = _one_row_a_date(pd.DataFrame(np.array(values).T, table.index, names, copy=False), notes)
    stated = _stated_currency(table)
    return Figures(
        frame,
        np.array(percent),
        tuple(" ".join(column.labels) for column in columns),
        chosen.field,
        chosen.fields,
        is_history=bool(chosen.fields) and len(chosen.names) == 1,
        positions=tuple(column.position for column in columns),
        currencies={n: c.currency() or stated for n, c in zip(names, columns, strict=True)},
    )


def _require_figures(table: Table, columns: list[Column], words: list[Column]) -> None:
    if not columns:
        example = (
            f" The column '{words[0].name}' has '{words[0].filled_sample()[0]}'." if words else ""
        )
        raise DataError(
            f"No column holds numbers.{example} Give prices or returns, a column for each asset."
        )
    if len(columns) < 8 and not isinstance(table.index, pd.DatetimeIndex):
        for column in words:
            if 1 < len(set(column.texts())) <= len(table.index) / 2:
                raise DataError(
                    f"'{column.name}' seems to name each row's asset, but there are no dates to "
                    "match the rows by. Add a column of dates."
                )


def _choose(table: Table, columns: list[Column], wanted: str | None, fallback_name: str) -> _Chosen:
    if wanted == EVERY_COLUMN:
        return _each_an_asset(table, columns)
    fields = headers.fields(table, columns)
    if fields is None:
        if wanted is None:
            return _each_an_asset(table, columns)
        fields = [("", column.name) for column in columns]
    else:
        marked = {c: pair for c, pair in zip(columns, fields, strict=True) if c.role == ASSET}
        if len(marked_fields := {field for _, field in marked.values()}) == 1:
            wanted = marked_fields.pop()
        elif marked and not any(asset for asset, _ in marked.values()):
            return _each_an_asset(table, list(marked))
    return _one_field(columns, fields, wanted, fallback_name)


def _each_an_asset(table: Table, columns: list[Column]) -> _Chosen:
    named = dict(zip(columns, headers.names(table, columns), strict=True))
    if table.takes_only_marked:
        # So that a fault in a column which was not asked for refuses nothing.
        named = {
            c: name for c, name in named.items() if c.role or vocabulary.is_rate_name(name)
        } or named
    return _Chosen(list(named), list(named.values()))


def _one_field(
    columns: list[Column], fields: Fields, wanted: str | None, fallback_name: str
) -> _Chosen:
    choices = list(dict.fromkeys(name for _, name in fields))
    if wanted is None:
        choices = [name for name in choices if not _is_stray(name, columns, fields)] or choices
    field = choose_field(choices, wanted)
    assets = {c: asset for c, (asset, name) in zip(columns, fields, strict=True) if name == field}
    is_one_history = len(assets) == 1 and (field_rank(field) is not None or len(choices) > 1)
    unnamed = fallback_name if is_one_history else field
    return _Chosen(list(assets), [a or unnamed for a in assets.values()], field, tuple(choices))


def _is_stray(field: str, columns: list[Column], fields: Fields) -> bool:
    """Empty, and only some assets have it: yfinance gives a ticker that failed an "Adj Close"."""
    own = [column for column, (_, name) in zip(columns, fields, strict=True) if name == field]
    return not any(column.filled_sample() for column in own) and len(own) < len(dict(fields))


def _require_distinct(names: list[str]) -> None:
    if (repeated := pd.Index(names).duplicated()).any():
        raise DataError(
            f"More than one column is named {name_list(pd.Index(names)[repeated].unique())}. "
            "Give each its own name."
        )


def _stated_currency(table: Table) -> str:
    column = currency_column(table)
    return "" if column is None else currencies.named(column.filled_sample()[-1])


def _one_row_a_date(frame: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """A price history may give a dividend or a split a row of its own, which has no price."""
    if frame.index.is_unique:
        return frame
    is_remark = frame.index.duplicated(keep=False) & frame.isna().all(axis=1).to_numpy()
    frame = frame[~is_remark]
    if (repeated := frame.index.duplicated()).any():
        raise DataError(
            f"{row_name(frame.index[repeated][0])} appears more than once in the dates of "
            f"{name_list(frame.columns, most=2)}. Keep one row for each date."
        )
    notes.append(
        f"Left out {counted(int(is_remark.sum()), 'row')} with a repeated date and no figure."
    )
    return frame
