"""A benchmark as the user gives it: a Dataset, a Series, an array, or a column of the data."""

import re
from typing import Any

import numpy as np
import pandas as pd

from mcesr_widgets._errors import DataError, with_context
from mcesr_widgets._messages import (
    ByReader,
    Caveat,
    Doubt,
    Message,
    as_message,
    has_kind,
)
from mcesr_widgets._text import counted, label, name_list
from mcesr_widgets._units import period_name
from mcesr_widgets.core.market import as_numbers
from mcesr_widgets.data.dataset import Dataset, as_dataset, with_gaps
from mcesr_widgets.data.tables import as_pandas, row_labels, type_name
from mcesr_widgets.study.benchmark.aligning import aligned
from mcesr_widgets.study.benchmark.index import Benchmark
from mcesr_widgets.study.benchmark.matching import fits_better

_FUND = re.compile(
    r"(?!(SPX|INX|NDX|DJIA?|RUT|FTSE|UKX|CAC|SMI|HSI|IBEX|AEX|TOPIX|INDEX)$)[A-Z]{1,5}"
)
_TOTAL_RETURN = re.compile(r"(?i:total.?return)|TRI?\b")


def given_benchmark(given: Any, table: Any, data: Dataset) -> Benchmark:
    """`table` is the data as it was given: an array's returns are in the order of its rows."""
    table, notes = as_pandas(table), list[str]()
    if isinstance(given, np.ndarray | list):
        labels = row_labels(table) if isinstance(table, pd.DataFrame) else data.returns.index
        if np.shape(given) != (len(labels),):
            raise DataError(
                f"The benchmark has no dates, so it needs {counted(len(labels), 'return')}. Give a Series."
            )
        given = pd.Series(given, labels)
        if isinstance(table, Dataset):
            # The reader has sorted the rows, and their first order is not known here.
            words = "The benchmark has no dates, and was taken as oldest first."
            values, average = (
                as_numbers(given, "The benchmark"),
                data.returns.mean(axis=1).to_numpy(),
            )
            if fits_better(values[::-1], values, average):
                raise DataError(
                    words, " But it follows the assets only in reverse. Give a Series with dates."
                )
            notes.append(words)
    elif isinstance(table, pd.DataFrame) and isinstance(given, pd.Series):
        given = given.set_axis(row_labels(table)) if given.index.equals(table.index) else given
    own = as_index(given)
    notes += _reading_notes(own)
    if isinstance(name := own.returns.columns[0], str):
        notes.insert(0, f"The benchmark is '{name}'.")
    return aligned(own, name, data, notes)


def _reading_notes(own: Dataset) -> list[str]:
    """What the reader said of an index that bears on a test against it."""
    notes: list[str] = []
    for note in map(as_message, own.notes):
        if note.kind == "excess returns":
            notes.append(
                Doubt(
                    "The benchmark looks like an excess return, which is too low by the risk-free "
                    "rate. Add that back."
                )
            )
        elif isinstance(note, Doubt) or note.kind == "jump":
            notes.append((Doubt if isinstance(note, Doubt) else Caveat)("The benchmark: ", note))
    return notes + _dividend_notes(own, own.returns.columns[0])


def _dividend_notes(source: Dataset, name: Any) -> list[str]:
    """A fund's adjusted prices have them. A price index's do not, even under "Adj Close"."""
    if source.last_prices is None or _TOTAL_RETURN.search(label(name)):
        return []
    if _FUND.fullmatch(label(name)) and not has_kind(source.notes, "unadjusted"):
        return ["If the benchmark's prices leave out dividends, it is too easy to beat."]
    words = "If the benchmark's prices leave out dividends, as a price index does, it is too easy to beat."
    return [Caveat(words, kind="dividends")]


def as_index(given: Any) -> Dataset:
    """One column of returns. It remembers the dates that it was given with no return."""
    given = as_pandas(given)
    if isinstance(given, Dataset) and not given.returns.shape[1]:
        raise DataError(
            f"{given.name} is an interest rate, which cannot be a benchmark. Add it to the data."
        )
    try:
        if not isinstance(given, pd.Series | pd.DataFrame | Dataset):
            raise DataError(f"It is a {type_name(given)}, with no dates. Give a Series of returns.")
        own = as_dataset(given) if isinstance(given, Dataset) else with_gaps(pd.DataFrame(given))
    except DataError as error:
        raise with_context("The benchmark: ", error) from None
    if own.returns.shape[1] != 1:
        raise DataError(
            f"The benchmark has {own.returns.shape[1]} columns: {name_list(own.returns.columns)}. "
            "Give one of them."
        )
    return own


def column_benchmark(name: Any, whole: Dataset, data: Dataset) -> Benchmark:
    """A column of `whole`, whose other columns are `data`."""
    series, history = whole.returns[name], whole.history
    notes: list[str] = [f"The benchmark is '{label(name)}', which the strategies do not hold."]
    notes += _dividend_notes(whole, name)
    if lost := len(history.drop(columns=[name]).dropna()) - len(history.dropna()):
        period = period_name(whole.periods_per_year)
        if not whole.returns.isna().any(axis=None):
            remedy = ByReader(
                "give it as a Series", "leave it out of the assets", "give it as a file of its own"
            )
            notes.append(
                Message(
                    f"It shortens the data by {counted(lost, period)}; to keep them, ", remedy, "."
                )
            )
    if not series.hasnans:
        return Benchmark(series.reindex(data.returns.index), whole.periods_per_year, tuple(notes))
    return aligned(whole, name, data, notes)
