"""Find a market's figures in a sheet: a square matrix, and a mean and a risk for each of its assets."""

import re
from dataclasses import dataclass

from mcesr_widgets._errors import DataError
from mcesr_widgets._text import name_list
from mcesr_widgets.data.reading.cells import numerals, vocabulary
from mcesr_widgets.data.reading.formats.grids import Grid

Rows = list[list[str]]

_MOST_ROWS = 25_000
_LABELS_WITHIN = 4
_PERIOD = r"(?:(?:annual(?:i[sz]ed)?|yearly|monthly|weekly|daily|quarterly|arithmetic|total) )*"
_WORDS = {
    "mean": r"(?:exp(?:ected)? |mean |average |avg )?ret(?:urn)?s?|mean|average|e ?r|e|mu|μ|rendite|"
    r"erwartungswert|rendement(?: \w+)?|rentabilidad(?: \w+)?|retorno(?: \w+)?|rendimento(?: \w+)?|media",
    "deviation": r"st(?:andar)?d?\.? ?dev(?:iation)?s?|sd|std|s d|vol(?:atility)?|risk|sigma|σ|risiko|"
    r"volatilitat|standardabweichung|ecart type|volatilite|volatilidad|desviacion(?: \w+)?|desvio(?: \w+)?",
    "variance": r"var(?:iance)?|varianz|varianza",
}
_KINDS = {
    kind: re.compile(rf"{_PERIOD}(?:{words})(?: (?:pct|percent|p a|a year|per \w+|annual))*")
    for kind, words in _WORDS.items()
}


@dataclass(eq=False)
class MarketTable:
    """Cells as written. A cell of the matrix is "" where only the other triangle is given."""

    assets: list[str]
    matrix: Rows
    vectors: dict[str, list[str]]  # By kind: mean, deviation or variance
    words: str  # The headers and titles, which may state a unit or a period


def market_size(grids: list[Grid]) -> int:
    """The most rows that a market in these grids takes up; 0 if there is none."""
    if len(grids) == 1 and _or_library(grids[0]):
        return len(grids[0])
    rows = _rows(grids, most=_LABELS_WITHIN + 4)
    for index, row in enumerate(rows):
        kinds = set(map(_kind, row))
        if (
            "mean" in kinds
            and kinds & {"deviation", "variance"}
            and (count := len(_labelled_below(rows, index, 0)))
        ):
            return count
    found = _matrix(rows)
    return len(_labelled_below(rows, found[1] - 1, found[2])) + 2 if found else 0


def find_market(grids: list[Grid]) -> MarketTable:
    if len(grids) == 1 and (table := _or_library(grids[0])):
        return table
    rows = _rows(grids)
    assets, matrix, others = _square(rows)
    vectors = _vectors(rows, assets) or dict(zip(("mean", "deviation"), others, strict=False))
    known = {name.casefold() for name in assets}
    words = (
        c for row in rows[:200] for c in row[:12] if _is_label(c) and c.casefold() not in known
    )
    return MarketTable(assets, matrix, vectors, " ".join(words))


def _rows(grids: list[Grid], most: int | None = None) -> Rows:
    rows: Rows = []
    for grid in grids:
        rows += [grid.row(i, most) for i in range(min(len(grid), _MOST_ROWS))] + [[]]
    return rows


def _cell(row: list[str], place: int) -> str:
    return row[place] if place < len(row) else ""


def _is_label(cell: str) -> bool:
    return not numerals.is_missing(cell) and not numerals.is_number(cell)


def _kind(cell: str) -> str | None:
    words = (
        vocabulary.plain(re.sub(r"(?i)^e[(\[]r\w?[)\]]", "mean", cell))
        if cell[:1].isalpha()
        else ""
    )
    return next(
        (kind for kind, pattern in _KINDS.items() if words and pattern.fullmatch(words)), None
    )


def _labelled_below(rows: Rows, header: int, column: int) -> list[int]:
    """The unbroken rows under a header that have a name in a column, and figures."""
    found = []
    for index in range(header + 1, len(rows)):
        if not _is_label(_cell(rows[index], column)):
            break
        if any(map(_is_label, rows[index][column + 1 :][-1:])) and not any(
            map(numerals.is_number, rows[index])
        ):
            break
        found.append(index)
    return found


def _matrix(rows: Rows) -> tuple[int, int, int] | None:
    """A header row, the first row of the matrix, and the column that repeats the header's names."""
    for header, row in enumerate(rows):
        if sum(map(_is_label, row[: _LABELS_WITHIN + 4])) < 2:
            continue
        names = {cell.casefold() for cell in row if _is_label(cell) and not _kind(cell)}
        for first in range(header + 1, min(header + 7, len(rows) - 1)):
            for column in range(_LABELS_WITHIN):
                pair = {_cell(rows[first + step], column).casefold() for step in (0, 1)}
                if (
                    len(pair) == 2
                    and pair <= names
                    and not any(map(_is_label, rows[first][column + 2 :]))
                ):
                    return header, first, column
    return None


def _square(rows: Rows) -> tuple[list[str], Rows, Rows]:
    """The assets, their matrix, and the other columns of figures beside it."""
    if found := _matrix(rows):
        header, first, column = found
        heads = {
            cell.casefold(): i
            for i, cell in enumerate(rows[header])
            if i > column or rows[header][0]
        }
        lines = [
            rows[i] for i in _labelled_below(rows, first - 1, column) if not _kind(rows[i][column])
        ]
        if missing := [line[column] for line in lines if line[column].casefold() not in heads]:
            raise DataError(
                f"{name_list(missing)} has a row in the matrix, but no column. Name the rows and the "
                "columns alike."
            )
        places = [heads[line[column].casefold()] for line in lines]
        if min(places) <= column:  # No cell above the names, as R writes a matrix.
            places = [place + 1 for place in places]
        if extra := [c for c in rows[header][max(places) + 1 :] if _is_label(c) and not _kind(c)]:
            raise DataError(
                f"{name_list(extra)} has a column in the matrix, but no row. Add the row, "
                "or delete the column."
            )
    else:
        # The columns are numbered or abbreviated, so they are the last ones, in the rows' order.
        header = next((i for i, row in enumerate(rows) if "mean" in map(_kind, row)), -1)
        column, lines = (
            0,
            [rows[i] for i in _labelled_below(rows, header, 0)] if header >= 0 else [],
        )
        start = max((i + 1 for i, cell in enumerate(rows[header]) if _kind(cell)), default=0)
        places = list(range(start, start + len(lines)))
        if not lines or (len(lines) > 1 and max(map(len, lines)) < places[-1]):
            raise DataError(
                "No square table of correlations or covariances was found. Give each asset a row with "
                "its name, its mean, its standard deviation, and its correlation with each asset."
            )
    assets = [line[column] for line in lines]
    if len({name.casefold() for name in assets}) < len(assets):
        raise DataError("Two rows of the matrix have one name. Give each asset its own.")
    rest = [i for i in range(column + 1, max(map(len, lines))) if i not in places]
    others = [
        cells
        for i in rest
        if all(map(numerals.is_number, cells := [_cell(line, i) for line in lines]))
    ]
    return assets, [[_cell(line, place) for place in places] for line in lines], others


def _vectors(rows: Rows, assets: list[str]) -> dict[str, list[str]]:
    """The figures under, or beside, a word such as Mean, matched to the assets by name."""
    wanted, vectors = [name.casefold() for name in assets], {}
    for index, row in enumerate(rows):
        for place, cell in enumerate(row):
            if not (kind := _kind(cell)) or kind in vectors or cell.casefold() in wanted:
                continue
            found = [
                {
                    rows[i][column].casefold(): _cell(rows[i], place)
                    for i in _labelled_below(rows, index, column)
                }
                for column in range(min(place, _LABELS_WITHIN))
            ]
            found += [
                {name.casefold(): _cell(row, i) for i, name in enumerate(above)}
                for above in reversed(rows[max(index - len(assets) - 6, 0) : index])
            ]
            for by_name in found:
                if any(numerals.is_number(by_name.get(name, "")) for name in wanted):
                    vectors[kind] = [by_name.get(name, "") for name in wanted]
                    break
    return vectors if "mean" in vectors else {}


def _or_library(grid: Grid) -> MarketTable | None:
    """Beasley's format: n; a mean and a deviation on each of n lines; then i, j and a correlation."""
    head = [cells for i in range(min(len(grid), 4)) if (cells := _words(grid, i))]
    if len(head) < 2 or len(head[0]) != 1 or not head[0][0].isdecimal() or len(head[1]) != 2:
        return None
    count = int(head[0][0][:6])
    if not count < len(grid) <= count * (count + 3) + 9:
        return None
    lines = [cells for i in range(len(grid)) if (cells := _words(grid, i))]
    moments, triples = lines[1 : count + 1], lines[count + 1 :]
    numbers = {str(number): number - 1 for number in range(1, count + 1)}
    if {len(line) for line in moments} != {2} or len(triples) < count * (count - 1) / 2:
        return None
    matrix = [[""] * count for _ in range(count)]
    for line in triples:
        if len(line) != 3 or line[0] not in numbers or line[1] not in numbers:
            return None
        matrix[numbers[line[0]]][numbers[line[1]]] = line[2]
    means, deviations = map(list, zip(*moments, strict=True))
    vectors = {"mean": means, "deviation": deviations}
    return MarketTable([f"Asset {number}" for number in numbers], matrix, vectors, "OR-Library")


def _words(grid: Grid, index: int) -> list[str]:
    return " ".join(grid.row(index, 5)).split()
