"""A table's figures by asset, and the choice of the field that they come from."""

import dataclasses
from dataclasses import dataclass, replace
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd

from mcesr_widgets._errors import DataError
from mcesr_widgets._messages import Message, Option
from mcesr_widgets._text import name_list
from mcesr_widgets.data.reading.cells import currencies, vocabulary
from mcesr_widgets.data.reading.cells.vocabulary import OTHER, field_rank
from mcesr_widgets.data.reading.layout.column import Column
from mcesr_widgets.data.reading.layout.table import Table


@dataclass(eq=False)
class Figures:
    """Numbers as written, by asset, oldest first."""

    values: pd.DataFrame
    has_percent_sign: np.ndarray  # (assets,)
    headings: tuple[str, ...]  # (assets,): the words above each, which may state a unit.
    field: str = ""  # What the figures were called, such as "Adj Close".
    fields: tuple[str, ...] = ()  # What else could have been chosen.
    is_history: bool = False
    # Where each column of `values` stood in the table; and, in a long table, the assets' names.
    positions: tuple[int, ...] = ()
    name_positions: tuple[int, ...] = ()
    currencies: dict[Any, str] = dataclasses.field(default_factory=dict)
    title: str = ""  # The words above the table.
    percent_signs: str = "written"  # As for a Grid.
    # Columns that were not asked for, and stay only if they turn out to be the risk-free rate.
    unasked: tuple[Any, ...] = ()

    def only(self, is_kept: np.ndarray) -> "Figures":
        return replace(
            self,
            values=self.values.loc[:, is_kept],
            has_percent_sign=self.has_percent_sign[is_kept],
            positions=tuple(compress(self.positions, is_kept)),
            headings=tuple(compress(self.headings, is_kept)),
        )


def currency_column(table: Table) -> Column | None:
    return next(
        (c for c in table.columns[:50] if currencies.is_heading(c.label) and c.holds_text()), None
    )


def field_note(field: str, choices: list[str]) -> str:
    others = [choice for choice in choices if choice != field]
    text = f"Used '{field}'{f' and left out {name_list(others)}' if others else ''}."
    if field_rank(field) == vocabulary.PRICE and len(choices) > 1:
        words = " No column is marked as adjusted, so dividends and splits may not be counted."
        return Message(text, words, kind="unadjusted")
    return text


def choose_field(choices: list[str], wanted: str | None) -> str:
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
