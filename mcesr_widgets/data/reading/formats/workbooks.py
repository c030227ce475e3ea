"""The sheets of an Excel or OpenDocument workbook."""

import pickle
import re
import subprocess
import sys
from pathlib import Path

from mcesr_widgets._errors import DataError, TooLargeError
from mcesr_widgets._worker import child_environment
from mcesr_widgets.data import size
from mcesr_widgets.data.reading.formats.grids import Grid, SheetGrid
from mcesr_widgets.data.reading.formats.sheet_sizes import sheet_sizes

_WORKER = Path(__file__).with_name("workbook_worker.py")
# The parser takes 32 bytes for a cell, filled or not.
_WORKER_BYTES = 2_000_000_000


def sheets(content: bytes) -> list[Grid]:
    """The worksheets, hidden ones last. Formulas give the values that were saved with them."""
    if content.startswith(b"PK"):
        _require_compact(list(sheet_sizes(content)))
    worker = subprocess.run(
        [sys.executable, "-P", _WORKER, str(_WORKER_BYTES), str(size.MAX_CELLS)],
        input=content,
        capture_output=True,
        env=child_environment(),
    )
    if worker.returncode:
        raise _failure(worker.returncode, worker.stderr.decode(errors="replace"))
    found = pickle.loads(worker.stdout)
    _require_compact([(height, width) for _, height, width, _ in found])
    return [SheetGrid(name, rows) for name, _, _, rows in found]


def _require_compact(sizes: list[tuple[int, int]]) -> None:
    for rows, columns in sizes:
        size.require_shape(rows, columns, may_be_turned=True)
    size.require_cells(sum(rows * columns for rows, columns in sizes), "The workbook")


def _failure(status: int, report: str) -> DataError:
    if status < 0 or re.search("memory allocation|MemoryError|Cell limit", report):
        return TooLargeError(
            f"Memory is short for opening this workbook, and {size.LIMITS}. {size.SHAPE_REMEDY}"
        )
    cause = report.strip().rpartition("\n")[2].split(": ", 1)[-1]
    return DataError(
        f"The workbook cannot be opened ({cause}). Save it again as xlsx or CSV, with no password."
    )
