"""The sheets of an Excel or OpenDocument workbook."""

import io
import re
import zipfile

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from mcesr_widgets._errors import DataError
from mcesr_widgets.data.grids import Grid, SheetGrid
from mcesr_widgets.data.size import require_shape

_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]{1,3})(\d{1,7})"[^>]*(?<!/)>')


def sheets(content: bytes) -> list[Grid]:
    """The worksheets, hidden ones last. Formulas give the values that were saved with them."""
    if content.startswith(b"PK"):
        _require_compact(content)
    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        listed = [
            sheet for sheet in workbook.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet
        ]
        listed.sort(key=lambda sheet: sheet.visible != SheetVisibleEnum.Visible)
        return [
            SheetGrid(sheet.name, workbook.get_sheet_by_name(sheet.name).to_python())
            for sheet in listed
        ]
    except CalamineError as error:
        raise DataError(
            f"The workbook cannot be opened ({error}). Save it again as xlsx or CSV, with no password."
        ) from None


def _require_compact(content: bytes) -> None:
    """The reader allocates the whole rectangle around the filled cells, so measure that first."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        for name in archive.namelist():
            if name.startswith("xl/") and name.endswith(".xml"):
                rows, letters = 0, b""
                for cell in _FILLED_CELL.finditer(archive.read(name)):
                    rows = max(rows, int(cell[2]))
                    if (len(cell[1]), cell[1]) > (len(letters), letters):
                        letters = cell[1]
                require_shape(
                    rows, sum((code - 64) * 26**i for i, code in enumerate(reversed(letters)))
                )
