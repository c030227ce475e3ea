"""The sizes past which input is refused, whatever its format."""

from mcesr_widgets._errors import DataError

MAX_BYTES = 200_000_000
MAX_ASSETS = 10_000
# Rows times columns: a sparse sheet or long table can be tiny on disk and huge as a rectangle.
MAX_CELLS = 60_000_000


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
