"""A script: a workbook on standard input, and its pickled sheets on standard output.

The parser allocates each sheet's whole rectangle, and ends its process when it cannot. So it runs
apart, under a memory cap, and imports nothing of this package.
"""

import io
import pickle
import sys
from contextlib import suppress
from typing import Any

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum


def cap_memory(size: int) -> None:
    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        # A lower cap may be in force already.
        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_AS, (size, size))


def trimmed(row: list[Any]) -> list[Any]:
    if row.count("") == len(row):
        return []
    while row[-1] == "":
        row.pop()
    return row


def read(content: bytes, most_cells: int) -> list[tuple[str, int, int, list[list[Any]]]]:
    """Each worksheet's name, height, width and rows, hidden ones last; no rows past `most_cells`."""
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
    listed = [sheet for sheet in workbook.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    listed.sort(key=lambda sheet: sheet.visible != SheetVisibleEnum.Visible)
    sheets, cells = [], 0
    for each in listed:
        sheet = workbook.get_sheet_by_name(each.name)
        cells += sheet.height * sheet.width
        rows = [] if cells > most_cells else list(map(trimmed, sheet.to_python()))
        # So that rows keep the numbers that the spreadsheet shows.
        rows[:0] = [[]] * (sheet.start[0] if rows and sheet.start else 0)
        sheets.append((each.name, sheet.height, sheet.width, rows))
        if cells > most_cells:
            break
    return sheets


if __name__ == "__main__":
    cap_memory(int(sys.argv[1]))
    pickle.dump(read(sys.stdin.buffer.read(), int(sys.argv[2])), sys.stdout.buffer)
