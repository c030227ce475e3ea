"""The ways in which a reading can be corrected, and the sizes past which a file is refused."""

import codecs
from dataclasses import dataclass, fields
from typing import Any

from mcesr_widgets._errors import DataError
from mcesr_widgets._text import name_list
from mcesr_widgets._units import check_periods_per_year

MAX_BYTES = 200_000_000
MAX_ASSETS = 10_000
# Rows times columns: a sparse sheet or long table can be tiny on disk and huge as a rectangle.
MAX_CELLS = 60_000_000

EVERY_COLUMN = "all"
CHOICES = {
    "kind": ("prices", "returns", "log-returns"),
    "unit": ("percent", "fraction"),
    "resample": ("daily", "weekly", "monthly", "quarterly", "yearly"),
    "date_order": ("day-first", "month-first", "year-first"),
    "decimal": (".", ","),
    "risk_free_unit": ("percent/year", "percent/period", "fraction/year", "fraction/period"),
}


@dataclass(frozen=True, eq=False)
class Options:
    """None means: work it out. `load` documents each."""

    kind: str | None = None
    unit: str | None = None
    periods_per_year: float | None = None
    resample: str | None = None
    table: str | int | None = None
    column: str | None = None
    date_order: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    risk_free: Any = None
    risk_free_unit: str | None = None

    def __post_init__(self) -> None:
        check_periods_per_year(self.periods_per_year)
        for name, choices in CHOICES.items():
            if (value := getattr(self, name)) is not None and value not in choices:
                raise DataError(f"{name} is {value!r}. Choose from {name_list(choices)}.")
        if self.encoding is not None:
            try:
                codecs.lookup(self.encoding)
            except LookupError:
                raise DataError(
                    f"'{self.encoding}' is no known encoding. Try 'utf-8' or 'cp1252'."
                ) from None

    def given(self) -> dict[str, Any]:
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        return {name: value for name, value in values.items() if value is not None}


def require_size(size: int, what: str) -> None:
    if size > MAX_BYTES:
        raise DataError(
            f"{what} is larger than the limit of {MAX_BYTES // 10**6} MB. Keep fewer dates or "
            "columns, or read it with pandas and pass the DataFrame."
        )


def require_shape(rows: int, columns: int) -> None:
    # A few columns beside the assets hold dates and row numbers.
    if columns > MAX_ASSETS + 5 or rows * columns > MAX_CELLS:
        raise DataError(
            f"The table has {rows:,} rows and {columns:,} columns, but the limits are "
            f"{MAX_ASSETS:,} assets and {MAX_CELLS:,} cells. Keep fewer columns or dates, and "
            "delete stray cells far from the table."
        )
