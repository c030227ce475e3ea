"""Finding a table by the names of its assets, whichever way round it is written."""

import re
from dataclasses import dataclass
from functools import partial
from itertools import zip_longest
from typing import Any

import numpy as np
import pandas as pd

from mcesr_widgets._errors import DataError
from mcesr_widgets._messages import Doubt, Names
from mcesr_widgets._text import name_list
from mcesr_widgets.data.names import matched
from mcesr_widgets.data.reading.cells import numerals
from mcesr_widgets.data.reading.formats.grids import Grid
from mcesr_widgets.data.reading.formats.opening import Unpacked, grids_of
from mcesr_widgets.data.reading.formats.sources import Source
from mcesr_widgets.data.reading.lists.splitting import MOST_LINES, list_grid
from mcesr_widgets.data.size import MAX_WIDTH, require_cells

Rows = list[list[str]]
_YEAR = re.compile(r"(?:19|20)\d\d")
# As on sites that quote capitalisations.
_SIZE = re.compile(r"(?i)(?<=\d) ?(k|mn?|mm|mln|bn?|bln|tn?|trn|(?:m|b|tr)illion)$")
_POWERS = {"k": 1e3, "m": 1e6, "b": 1e9, "t": 1e12}
# The names are looked for in this many of the first columns, or rows.
_NAMES_WITHIN = 12


@dataclass(frozen=True, eq=False)
class AssetTable:
    """The columns that have figures. `others` are the lines with figures that name no asset."""

    headings: list[str]  # Empty where there is none
    cells: dict[Any, list[str]]  # By asset
    others: dict[str, list[str]]
    title: str
    hides_percent_signs: bool

    def figures(self, column: int) -> tuple[np.ndarray, np.ndarray]:
        """By asset, as written, with NaN for a blank; and which have a percent sign."""
        values, has_sign, is_text = self.parsed([cells[column] for cells in self.cells.values()])
        if is_text.any():
            asset = list(self.cells)[int(is_text.argmax())]
            under = f" under '{self.headings[column]}'" * bool(self.headings[column])
            raise DataError(
                Names([asset]), f" has '{self.cells[asset][column]}'{under}. Give one number."
            )
        return values, has_sign

    def parsed(self, cells: list[str]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        every = [_SIZE.sub("", cell) for row in self.cells.values() for cell in row]
        marks = numerals.decimal_marks(every)
        if len(marks) > 1:
            raise DataError(
                "Some figures have a decimal point, and some a comma. Write all in one way."
            )
        # 7,125% has no thousands.
        is_comma = not marks and any("," in cell and "%" in cell for cell in every)
        bare = np.array([_SIZE.sub("", cell) for cell in cells], dtype=object)
        values, has_sign, is_text = numerals.parse(bare, max(marks, default=".,"[is_comma]))
        sizes = [_POWERS[m[1][0].lower()] if (m := _SIZE.search(cell)) else 1 for cell in cells]
        return values * sizes, has_sign, is_text


def asset_table(source: Source, assets: pd.Index, notes: list[str]) -> AssetTable:
    """Of several sheets, the one that names the most assets. Bare lines of figures go by their order."""
    if isinstance(source.content, str) and (bare := _bare_column(source.content, assets)):
        notes.append("The figures have no names, so they were given to the assets in order.")
        return bare
    grids = grids_of(source, None, Unpacked(), notes, partial(list_grid, assets=assets))
    best: tuple[dict[str, Any], Rows, int, Grid] | None = None
    filled = []
    for grid in grids:
        rows, most = _rows(grid), 0
        for way in (rows, [list(each) for each in zip(*rows, strict=True)]):
            for place in range(min(len(way[0]) if way else 0, _NAMES_WITHIN)):
                known = matched((row[place] for row in way), assets)
                most = max(most, len(known))
                if len(known) > (len(best[0]) if best else 0):
                    best = known, way, place, grid
        filled += [grid.name] * bool(most)
    if best is None:
        raise DataError(
            f"No line names an asset. Start each line with one of {name_list(assets, most=12)}."
        )
    known, rows, place, grid = best
    if len(filled) > 1:
        notes.append(Doubt(f"Of {name_list(filled)}, only '{grid.name}' was read."))
    return _table(rows, place, known, grid)


def _bare_column(text: str, assets: pd.Index) -> AssetTable | None:
    lines = [line.strip() for line in text.strip().splitlines()]
    heading = lines.pop(0) if lines[1:] and not _is_figure(lines[0]) else ""
    if not lines or not all(map(_is_figure, lines)) or any(re.search(r"\t|;", x) for x in lines):
        return None
    if matched([heading, *(re.split("[, ]", line)[0] for line in lines)], assets):
        return None
    if len(lines) != len(assets):
        raise DataError(
            f"There are {len(lines):,} figures with no names, for {len(assets):,} assets. Put each "
            "asset's name before its figure."
        )
    return AssetTable(
        [heading], {a: [x] for a, x in zip(assets, lines, strict=True)}, {}, "", False
    )


def _rows(grid: Grid) -> Rows:
    rows = [grid.row(index, MAX_WIDTH) for index in range(min(len(grid), MOST_LINES))]
    require_cells(len(rows) * max(map(len, rows), default=0), "The table")
    return [list(row) for row in zip(*zip_longest(*rows, fillvalue=""), strict=True)]


def _is_figure(cell: str) -> bool:
    return numerals.is_number(_SIZE.sub("", cell))


def _table(rows: Rows, place: int, known: dict[str, Any], grid: Grid) -> AssetTable:
    own = [row for row in rows if row[place] in known and any(map(_is_figure, _beside(row, place)))]
    columns = [
        column
        for column in range(len(rows[0]))
        if column != place and any(_is_figure(row[column]) for row in own)
    ]
    if not columns:
        raise DataError("No column has figures beside the names. Give each asset a number.")
    names = pd.Index([known[row[place]] for row in own], tupleize_cols=False)
    if not names.is_unique:
        repeated = Names(names[names.duplicated()].unique(), is_subject=True)
        raise DataError(repeated, " has more than one line. Keep one.")

    def cells(row: list[str]) -> list[str]:
        return [row[column] for column in columns]

    above = rows[: rows.index(own[0])]
    header = next((row for row in reversed(above) if _is_header(row[place], cells(row))), None)
    titles = above if header is None else above[: above.index(header)]
    headings = [""] * len(columns)
    if header is not None:
        headings = _headings(header, titles[-1] if titles else [], columns)
    body = rows[len(titles) + (header is not None) :] if header else rows
    others = {
        row[place]: cells(row)
        for row in body
        if row[place] and row[place] not in known and any(map(_is_figure, cells(row)))
    }
    words = [cell for row in titles for cell in row if cell] + ([header[place]] if header else [])
    return AssetTable(
        headings,
        dict(zip(names, map(cells, own), strict=True)),
        others,
        " ".join(words),
        grid.percent_signs != "written",
    )


def _beside(row: list[str], place: int) -> list[str]:
    return row[:place] + row[place + 1 :]


def _is_header(name: str, cells: list[str]) -> bool:
    """Years may head the columns. A line of other figures, or a section's title, does not."""
    filled = [cell for cell in cells if not numerals.is_missing(cell)]
    is_worded = any(not _is_figure(cell) for cell in filled)
    return bool(filled) and (is_worded or not name or all(map(_YEAR.fullmatch, filled)))


def _headings(header: list[str], above: list[str], columns: list[int]) -> list[str]:
    """Where they repeat, the line above tells them apart. A merged cell has its text on the left."""
    headings = [header[column] for column in columns]
    if len(set(headings)) == len(headings) or not any(above):
        return headings
    uppers = [next(filter(None, above[column::-1]), "") for column in columns]
    return [f"{upper} {own}".strip() for upper, own in zip(uppers, headings, strict=True)]


def require_every_asset(table: AssetTable, found: Any, wanted: Any) -> None:
    """`found` are the assets that have figures."""
    if absent := [asset for asset in wanted if asset not in found]:
        remedy = ". Give one, or leave the asset out."
        if table.others:
            remedy = (
                f". No asset is called {name_list(table.others)}: spell each name as the data does."
            )
        raise DataError("There is no figure for ", Names(absent), remedy)
