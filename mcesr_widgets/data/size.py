"""The sizes past which input is refused. Each format measures itself, and is judged here."""

from mcesr_widgets._errors import TooLargeError
from mcesr_widgets._messages import ByReader

MAX_BYTES = 200_000_000
MAX_ASSETS = 10_000
# Rows times columns: a sparse sheet or long table can be tiny on disk and huge as a rectangle.
MAX_CELLS = 60_000_000
# Before its shape is known, a table may have its dates along a row: centuries of days fit in this.
MAX_WIDTH = 100_000
# A few columns beside the assets hold dates, row numbers and the risk-free rate.
_OTHER_COLUMNS = 5

LIMITS = f"the limits are {MAX_ASSETS:,} assets and {MAX_CELLS:,} cells"
SHAPE_REMEDY = "Keep fewer columns or dates, and delete stray cells far from the table."


def require_size(size: int, what: str) -> None:
    if size > MAX_BYTES:
        raise TooLargeError(
            f"{what} is larger than the limit of {MAX_BYTES // 10**6} MB. Keep fewer dates or "
            "columns",
            ByReader(", or read it with pandas and pass the DataFrame", command=""),
            ".",
        )


def require_shape(rows: int, columns: int, may_be_turned: bool = False) -> None:
    most = MAX_WIDTH if may_be_turned else MAX_ASSETS + _OTHER_COLUMNS
    if columns > most or rows * columns > MAX_CELLS:
        raise TooLargeError(
            f"The table has {rows:,} rows and {columns:,} columns, but {LIMITS}. {SHAPE_REMEDY}"
        )


def require_cells(count: int, what: str) -> None:
    """For several tables together, or for values that form no rectangle."""
    if count > MAX_CELLS:
        raise TooLargeError(f"{what} is as large as {count:,} cells, but {LIMITS}. {SHAPE_REMEDY}")


def require_assets(count: int, noun: str = "assets") -> None:
    if count > MAX_ASSETS:
        raise TooLargeError(
            f"There are {count:,} {noun}, but the limit is {MAX_ASSETS:,} assets. Keep fewer."
        )
