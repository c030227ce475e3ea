"""From a wide table, a long table or a price history to one column of figures for each asset."""

import unicodedata
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np
import pandas as pd

from mcesr_widgets._errors import DataError
from mcesr_widgets._messages import Option
from mcesr_widgets._text import counted, name_list
from mcesr_widgets.data.reading.cells import numerals, vocabulary
from mcesr_widgets.data.reading.cells.vocabulary import OTHER, field_rank
from mcesr_widgets.data.reading.layout import headers
from mcesr_widgets.data.reading.layout.redundant import needless_columns
from mcesr_widgets.data.reading.layout.table import Column, Table
from mcesr_widgets.data.reading.options import ASSET, EVERY_COLUMN, RISK_FREE
from mcesr_widgets.data.rows import row_name
from mcesr_widgets.data.size import require_shape


@dataclass(eq=False)
class Figures:
    """Numbers as written, by asset, oldest first."""

    values: pd.DataFrame
    has_percent_sign: np.ndarray  # (assets,)
    field: str = ""  # What the figures were called, such as "Adj Close".
    fields: tuple[str, ...] = ()  # What else could have been chosen.
    wording: str = ""  # Header text that may state a unit.
    is_history: bool = False
    # Where each column of `values` stood in the table; and, in a long table, the assets' names.
    positions: tuple[int, ...] = ()
    name_positions: tuple[int, ...] = ()

    def only(self, is_kept: np.ndarray) -> "Figures":
        words = self.wording.split("\n")
        return replace(
            self,
            values=self.values.loc[:, is_kept],
            has_percent_sign=self.has_percent_sign[is_kept],
            positions=tuple(compress(self.positions, is_kept)),
            wording="\n".join(compress(words, is_kept)) if len(words) > 1 else self.wording,
        )


def figures(table: Table, wanted: str | None, fallback_name: str, notes: list[str]) -> Figures:
    """`wanted` is the field to use; `fallback_name` names a lone asset that the table does not."""
    identifier = _identifier(table)
    if identifier is not None:
        found = _from_long(table, *identifier, wanted, notes)
    else:
        found = _from_wide(table, wanted, fallback_name, notes)
    values = found.values
    if (values.to_numpy() <= max(numerals.MISSING_NUMBERS)).any() and (
        is_code := np.isin(values.to_numpy(), numerals.MISSING_NUMBERS)
    ).any():
        notes.append(f"{values.to_numpy()[is_code][0]:g} was read as a missing value.")
        values = values.mask(is_code)
    if not values.index.is_monotonic_increasing:
        order = "newest first" if values.index.is_monotonic_decreasing else "not in date order"
        notes.append(f"The rows were {order}, and have been sorted.")
        values = values.sort_index()
    found.values = values
    if identifier is not None or wanted is not None or found.fields:
        return found
    marked = {column.position for column in table.columns if column.role}
    kept = [i for i, place in enumerate(found.positions) if place in marked]
    needless = needless_columns(values, kept, notes)
    if needless.places:
        choices = tuple(values.columns)
        found = found.only(~np.isin(np.arange(len(choices)), needless.places))
        if needless.is_history:
            found.values = found.values.set_axis([fallback_name], axis=1)
            found = replace(found, field="Close", fields=choices, is_history=True)
    return found


def _identifier(table: Table) -> tuple[np.ndarray, list[Column]] | None:
    """In a long table: each row's asset, and the columns that only identify it."""
    if not isinstance(table.index, pd.DatetimeIndex):
        return None
    dates_repeat = table.index.nunique() <= 0.75 * len(table.index)
    candidates = []
    for column in table.columns[:50]:
        is_named = vocabulary.is_identifier_name(column.label)
        if column.holds_text():
            if (
                (dates_repeat or is_named)
                and not column.holds_dates()
                and not pd.isna(column.cells).all()
            ):
                candidates.append(column)
        elif dates_repeat and field_rank(column.label) is None and column.holds_codes():
            candidates.append(column)
    texts = {column: column.texts() for column in candidates}
    # The true key repeats no date, and does not change when a ticker does.
    clashes = {
        c: int(pd.MultiIndex.from_arrays([table.index, texts[c]]).duplicated().sum()) for c in texts
    }
    distinct = {column: len(set(texts[column])) for column in texts}
    keys = [
        c
        for c in texts
        if distinct[c] <= len(table.index) / 2 and clashes[c] < len(table.index) / 4
    ]
    if not keys:
        return None
    key = min(
        keys, key=lambda c: (clashes[c], not vocabulary.is_identifier_name(c.label), distinct[c])
    )
    if (
        distinct[key] == 1
        and sum(field_rank(c.label) is None and not c.holds_text() for c in table.columns) > 1
    ):
        return None
    latest = np.argsort(table.index, kind="stable")
    for column in sorted(keys, key=lambda c: (vocabulary.identifier_rank(c.label), c is not key)):
        names = dict(zip(texts[key][latest], texts[column][latest], strict=True))
        if column is key or (len(set(names.values())) == len(names) and all(names.values())):
            break
    return np.array([names[each] for each in texts[key]], dtype=object), keys


def _from_long(
    table: Table, assets: np.ndarray, keys: list[Column], wanted: str | None, notes: list[str]
) -> Figures:
    choices = {c.name: c for c in table.columns if c not in keys and not c.holds_text()}
    marked = next((name for name, column in choices.items() if column.role == ASSET), None)
    field = _choose_field(list(choices), wanted or marked)
    values, percent = table.numbers(choices[field], assets)
    if (assets == "").any():
        date = row_name(table.index[int((assets == "").argmax())])
        raise DataError(
            f"A row at {date} names no asset. Fill in its '{keys[0].name}', or delete it."
        )
    columns, names = pd.factorize(_one_spelling(assets, table.index, notes))
    rows, index = pd.factorize(table.index, sort=True)
    require_shape(len(index), len(names))
    if (repeated := pd.Index(rows * len(names) + columns).duplicated()).any():
        row = int(repeated.argmax())
        raise DataError(
            f"'{assets[row]}' has more than one '{field}' at {row_name(table.index[row])}. Keep one "
            "row for each asset and date."
        )
    wide = np.full((len(index), len(names)), np.nan)
    wide[rows, columns] = values
    notes.append(
        f"Read a long table, with a row for each asset and date. {_used(field, list(choices))}"
    )
    frame = pd.DataFrame(wide, pd.DatetimeIndex(index, name="date"), list(names))
    return Figures(
        frame,
        np.full(len(names), percent),
        field,
        tuple(choices),
        field,
        positions=(choices[field].position,) * len(names),
        name_positions=tuple(key.position for key in keys),
    )


def _one_spelling(assets: np.ndarray, index: pd.Index, notes: list[str]) -> np.ndarray:
    """Names that differ only in letter case or Unicode form are one asset, unless they share a date."""
    codes, names = pd.factorize(assets)
    first: dict[str, str] = {}
    spellings = [
        first.setdefault(unicodedata.normalize("NFKC", name).casefold(), name) for name in names
    ]
    if len(first) == len(names):
        return assets
    merged = np.array(spellings, dtype=object)[codes]
    if pd.MultiIndex.from_arrays([index, merged]).has_duplicates:
        return assets
    notes.append(
        f"{name_list(set(names) - set(spellings))} was taken for another spelling of an asset's name."
    )
    return merged


def _from_wide(table: Table, wanted: str | None, fallback_name: str, notes: list[str]) -> Figures:
    words = [column for column in table.columns if column.role is None and column.holds_text()]
    columns = [column for column in table.columns if column not in words]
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
                    "match the rows by. "
                    "Add a column of dates."
                )
    rates = [column for column in columns if column.role == RISK_FREE]
    columns = [column for column in columns if column not in rates] or columns
    fields = None if wanted == EVERY_COLUMN else headers.fields(table, columns)
    if fields and (
        marked := [pair for c, pair in zip(columns, fields, strict=True) if c.role == ASSET]
    ):
        if len({field for _, field in marked}) == 1:
            wanted = marked[0][1]
        elif not any(asset for asset, _ in marked):
            fields, wanted, columns = None, None, [c for c in columns if c.role == ASSET]
    field, choices, is_history = "", [], False
    if fields is None and wanted not in (None, EVERY_COLUMN):
        fields = [("", column.name) for column in columns]
    if fields is None:
        names = headers.names(table, columns)
    else:
        choices = list(dict.fromkeys(name for _, name in fields))
        field = _choose_field(choices, wanted)
        columns = [
            column for column, (_, name) in zip(columns, fields, strict=True) if name == field
        ]
        unnamed = (
            fallback_name
            if len(columns) == 1 and (field_rank(field) is not None or len(choices) > 1)
            else field
        )
        names = [asset or unnamed for asset, name in fields if name == field]
        is_history = len(names) == 1
        if len(choices) > 1:
            notes.append(_used(field, choices))
    for column in rates:
        if column not in columns:
            columns, names = [*columns, column], [*names, column.name]
    if words and fields is None:
        notes.append(f"Left out {name_list(column.name for column in words)}: text, not numbers.")
    if (repeated := pd.Index(names).duplicated()).any():
        raise DataError(
            f"More than one column is named {name_list(pd.Index(names)[repeated].unique())}. "
            "Give each its own name."
        )
    values, percent = zip(*(table.numbers(column) for column in columns), strict=True)
    frame = _one_row_a_date(pd.DataFrame(np.array(values).T, table.index, names, copy=False), notes)
    wording = "\n".join(" ".join(column.labels) for column in columns)
    return Figures(
        frame,
        np.array(percent),
        field,
        tuple(choices),
        wording,
        is_history,
        tuple(column.position for column in columns),
    )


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


def _used(field: str, choices: list[str]) -> str:
    others = [choice for choice in choices if choice != field]
    text = f"Used '{field}'{f' and left out {name_list(others)}' if others else ''}."
    if field_rank(field) == vocabulary.PRICE and len(choices) > 1:
        text += " No column is marked as adjusted, so dividends and splits may not be counted."
    return text


def _choose_field(choices: list[str], wanted: str | None) -> str:
    if wanted is not None:
        for choice in choices:
            if choice.casefold() == wanted.strip().casefold():
                return choice
        raise DataError(
            f"There is no column '{wanted}'. Set ",
            Option("column"),
            f" to one of {name_list(choices, most=12)}.",
        )
    ranked = [
        (rank, i)
        for i, choice in enumerate(choices)
        if (rank := field_rank(choice)) not in (None, OTHER)
    ]
    if len(choices) != 1 and not ranked:
        raise DataError(
            "It is not clear which column has the prices or returns. Set ",
            Option("column"),
            f" to one of {name_list(choices, most=12)}.",
        )
    return choices[min(ranked)[1] if ranked else 0]
