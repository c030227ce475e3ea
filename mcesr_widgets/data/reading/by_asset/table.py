"""Finding a table by the names of its assets, whichever way round it is written."""

import re
from contextlib import nullcontext, suppress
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
from mcesr_widgets.data.reading.formats.grids import Grid, TextGrid
from mcesr_widgets.data.reading.formats.opening import Unpacked, grids_of
from mcesr_widgets.data.reading.formats.sources import Source
from mcesr_widgets.data.reading.lists.splitting import MOST_LINES, list_grid
from mcesr_widgets.data.size import MAX_WIDTH, require_cells

Rows = list[list[str]]
_YEAR = re.compile(r"(?:19|20)\d\d")
# As on sites that quote capitalisations.
_SIZE_WORD = r"(k|mn?|mm|mln|bn?|bln|tn?|trn|thousand|(?:m|b|tr)illion)"
_SIZE = re.compile(rf"(?i)(?<=\d) ?{_SIZE_WORD}$")
_POWERS = {"k": 1e3, "th": 1e3, "m": 1e6, "b": 1e9, "t": 1e12}
# A range, or a figure in an unknown unit; but no date.
_LIKE_A_FIGURE = re.compile(
    r"(?!\d{1,4}[-/.]\w{1,3}[-/.]\d\d)[-+(~≈<>$€£ ]*\d[\d.,]*(?:\W|to|bp|$)"
)
FOOTNOTE_MARKS = "*†‡"
# The names are looked for in this many of the first columns, or rows.
_NAMES_WITHIN, _SAMPLE_LINES = 12, 500


@dataclass(frozen=True, eq=False)
class AssetTable:
    """The columns that have figures. `others` are the lines with figures that name no asset."""

    headings: list[str]  # Empty where there is none
    cells: dict[Any, list[str]]  # By asset
    others: dict[str, list[str]]
    title: str
    footer: str = ""
    hides_percent_signs: bool = False
    decimal: str = "."
    before_names: int = 0  # How many of the columns stand to the left of the names

    def left_out(self) -> list[str]:
        """A note on the other lines, if there are any."""
        if not self.others:
            return []
        return [f"Left out {name_list(self.others)}, which no asset is called."]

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
        figures, powers = zip(*map(in_units, cells), strict=True)
        values, has_sign, is_text = numerals.parse(np.array(figures, dtype=object), self.decimal)
        if len({power > 1 for power, value in zip(powers, values, strict=True) if value > 0}) > 1:
            sized = cells[int(np.argmax(powers))]
            raise DataError(
                f"Only some figures have a unit, as '{sized}' has. Write all in one way."
            )
        return values * powers, has_sign, is_text


def in_units(cell: str) -> tuple[str, float]:
    """A figure less any footnote's mark and any word for its size; and that size."""
    cell = cell.rstrip(FOOTNOTE_MARKS)
    if not (match := _SIZE.search(cell)):
        return cell, 1.0
    word = match[1].lower()
    return cell[: match.start()], _POWERS.get(word[:2]) or _POWERS[word[0]]


def _decimal_mark(cells: list[str], grid: Grid, notes: list[str]) -> str:
    figures = [in_units(cell)[0] for cell in cells]
    if len(marks := numerals.decimal_marks(figures)) > 1:
        raise DataError(
            "Some figures have a decimal point, and some a comma. Write all in one way."
        )
    if marks or (cell := numerals.two_way_cell(figures, ".,")) is None:
        return max(marks, default=".")
    # A percentage has no thousands.
    if "%" in cell:
        return "," if "," in cell else "."
    if grid.separator == ";":
        raise DataError(
            f"'{cell}' can be read in two ways. Take out the marks between thousands, or give some "
            "figure another number of decimals."
        )
    is_beside_hundreds = any(re.fullmatch(r"\d{3}", each) for each in figures)
    if grid.separator != "," and isinstance(grid, TextGrid) and ("," in cell or is_beside_hundreds):
        notes.append(
            Doubt(f"'{cell}' was read as in English, where the point is the decimal mark.")
        )
    return "."


def _grid(name: str, text: str, assets: pd.Index) -> Grid:
    """Split by the separator that sets the most names apart; failing that, as a typed list."""

    def count(grid: Grid) -> int:
        rows = (grid.row(index, MAX_WIDTH) for index in range(min(len(grid), _SAMPLE_LINES)))
        return len(matched((cell for row in rows if any(row[1:]) for cell in row), assets))

    grids: list[Grid] = []
    for separator in "\t;|,":
        with suppress(DataError):
            grids.append(TextGrid(name, text, separator))
    with suppress(DataError) if grids else nullcontext():
        grids.append(list_grid(name, text, assets))
    return max(grids, key=count)


def asset_table(source: Source, assets: pd.Index, notes: list[str]) -> AssetTable:
    """Of several sheets, the one that names the most assets. Bare lines of figures go by their order."""
    if isinstance(source.content, str) and (bare := _bare_column(source.content, assets, notes)):
        notes.append("The figures have no names, so they were given to the assets in order.")
        return bare
    grids = grids_of(source, None, Unpacked(), notes, partial(_grid, assets=assets))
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
        notes.append(
            Doubt(
                f"Of {name_list(filled)}, only '{grid.name}' was read. Paste another to use that."
            )
        )
    return _table(rows, place, known, grid, notes)


def _bare_column(text: str, assets: pd.Index, notes: list[str]) -> AssetTable | None:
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
    cells = {asset: [line] for asset, line in zip(assets, lines, strict=True)}
    decimal = _decimal_mark(lines, TextGrid("", text, "\t"), notes)
    return AssetTable([heading], cells, {}, "", decimal=decimal)


def _rows(grid: Grid) -> Rows:
    rows = [grid.row(index, MAX_WIDTH) for index in range(min(len(grid), MOST_LINES))]
    if grid.is_spaced:
        rows = [_with_sizes_joined(row) for row in rows]
    require_cells(len(rows) * max(map(len, rows), default=0), "The table")
    return [list(row) for row in zip(*zip_longest(*rows, fillvalue=""), strict=True)]


def _with_sizes_joined(row: list[str]) -> list[str]:
    """Between spaces, a word after a figure belongs to it."""
    cells: list[str] = []
    for cell in row:
        if cells[1:] and _is_figure(cells[-1]) and cell[:1].isalpha():
            cells[-1] += f" {cell}"
        else:
            cells.append(cell)
    return cells


def _is_figure(cell: str) -> bool:
    return numerals.is_number(in_units(cell)[0])


def _figure_columns(own: Rows, place: int) -> list[int]:
    """Those that only look like figures count too, to be refused and not passed over."""
    return [
        column
        for column, cells in enumerate(zip(*own, strict=True))
        if column != place
        and (
            any(map(_is_figure, cells))
            or 2 * sum(map(bool, map(_LIKE_A_FIGURE.match, cells))) > len(own)
        )
    ]


def _table(
    rows: Rows, place: int, known: dict[str, Any], grid: Grid, notes: list[str]
) -> AssetTable:
    named = [row for row in rows if row[place] in known]
    if not (columns := _figure_columns(named, place)):
        words = [cell for cell in _beside(named[-1], place) if cell]
        has = f": '{named[-1][place]}' has '{words[-1]}'" if words else ""
        raise DataError(f"No column has numbers beside the names{has}. Give each asset a number.")
    # A section's title may be an asset's name too.
    own = [row for row in named if any(re.search(r"\d", row[column]) for column in columns)]
    names = pd.Index([known[row[place]] for row in own], tupleize_cols=False)
    if not names.is_unique:
        repeated = Names(names[names.duplicated()].unique(), is_subject=True)
        raise DataError(
            repeated, " has more than one line. Give each asset one, with its figures side by side."
        )

    def cells(row: list[str]) -> list[str]:
        return [row[column] for column in columns]

    above = rows[: rows.index(own[0])]
    header = next((row for row in reversed(above) if _is_header(row[place], cells(row))), None)
    titles = above if header is None else above[: above.index(header)]
    headings = [""] * len(columns)
    if header is not None:
        headings = _headings(header, titles[-1] if titles else [], columns)
    others = {
        row[place]: cells(row)
        for row in rows
        if row is not header
        and row[place]
        and row[place] not in known
        and any(map(_is_figure, cells(row)))
    }
    words = [cell for row in titles for cell in row if cell] + ([header[place]] if header else [])
    return AssetTable(
        headings,
        dict(zip(names, map(cells, own), strict=True)),
        others,
        " ".join(words),
        " ".join(
            cell
            for row in rows[rows.index(own[-1]) :]
            for cell in row
            if cell[:1] in FOOTNOTE_MARKS
        ),
        grid.percent_signs != "written",
        _decimal_mark([cell for row in own for cell in cells(row)], grid, notes),
        sum(column < place for column in columns),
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


def counts_rows(table: AssetTable, place: int) -> bool:
    """As screeners, pandas and R write before the names."""
    heading, cells = table.headings[place], [row[place] for row in table.cells.values()]
    is_unnamed = heading in ("", "X", "index", "Unnamed: 0")
    is_counted = all(map(str.isdecimal, cells)) and len(set(cells)) == len(cells)
    is_bare = is_unnamed and place < table.before_names and is_counted
    return is_bare or bool(re.fullmatch(r"(?i)no\.?|nr\.?|#|id|rank|cusip|sedol", heading))


def require_every_asset(table: AssetTable, found: Any, wanted: Any) -> None:
    """`found` are the assets that have figures."""
    if absent := [asset for asset in wanted if asset not in found]:
        remedy = ". Give one, or leave the asset out."
        if table.others:
            remedy = (
                f". No asset is called {name_list(table.others)}: spell each name as the data does."
            )
        raise DataError("There is no figure for ", Names(absent), remedy)
