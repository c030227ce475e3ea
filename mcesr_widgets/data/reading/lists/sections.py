"""The tables of an export, and what their titles and remarks say of their lines."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

from mcesr_widgets._errors import TooLargeError
from mcesr_widgets.data.reading.cells import numerals
from mcesr_widgets.data.reading.formats.grids import Grid, Row, cell_at
from mcesr_widgets.data.reading.lists.headings import (
    SOLD,
    TRADE,
    Meaning,
    is_known_header,
    meaning_of,
)
from mcesr_widgets.data.reading.lists.splitting import MOST_CELLS, MOST_LINES, figure_in
from mcesr_widgets.data.reading.options import ASSET, MONEY, PRICE, SHARES

_DATE_IN_TITLE = re.compile(r"\d{4}[./-]\d\d?[./-]\d\d?|\d\d?[./-]\d\d?[./-]\d{2,4}")
POSITIONS = re.compile(r"(?i)\b(?:positions?|holdings?|bestand|posities)\b")
_NOT_HELD = re.compile(r"(?i)\b(?:sold|closed(?!\W?end)|reali[sz]ed|former|(?:watch|wish) ?list)\b")
_SHORT = re.compile(r"(?i)shorts?(?: (?:positions?|sales|stocks))?:?")
# Alone on a line, these start another table under the same headings.
_SUBTITLE = re.compile(
    r"(?i)(?:sold|closed|former|watch ?list|shorts?|longs?)(?: (?:positions?|holdings?|stocks|shares))?:?"
)
_TRADES = re.compile(r"(?i)\b(?:transactions?|trades|orders)\b")
_RATING = re.compile(r"(?i)rating|analyst|recommend|signal|consensus|status")
_SIDE = re.compile(r"(?i)side|action|type|b\W?s|buy\W*sell")
_SALE = re.compile(
    r"(?i)(?:(?:you|market|limit) )?(?:sell|sold|sale|verkauf|verkoop|vente|venta)(?: .*)?"
)
_PURCHASE = re.compile(
    r"(?i)(?:(?:you|market|limit) )?(?:buy|bought|kauf|koop|achat|compra)(?: .*)?"
)
# A line with this many cells more than the header belongs to another table.
_FAR_WIDER = 3


@dataclass(eq=False)
class Section:
    """One table. `loose` has the numbers of the rows below an empty one, as a footer is."""

    grid: Grid
    titles: list[str]
    header: Row
    rows: dict[int, Row] = field(default_factory=dict)
    loose: set[int] = field(default_factory=set)
    name: str = ""
    # The headings, in lower case, or the numbers of the columns that the user left out.
    ignored: Collection[str] = ()

    @cached_property
    def width(self) -> int:
        return len(self.header) or max(map(filled_width, self.rows.values()))

    @cached_property
    def meanings(self) -> list[Meaning]:
        return [*map(meaning_of, self.header)] or [Meaning(None)] * self.width

    @cached_property
    def figure_places(self) -> list[int]:
        """The columns with some figure, and with no more words than figures in the lines that count."""
        rows = [row for row in self.rows.values() if any(map(figure_in, row))][:500]
        columns = ([cell_at(row, place) for row in rows] for place in range(self.width))
        return [
            place
            for place, cells in enumerate(columns)
            if sum(map(bool, map(figure_in, cells))) >= max(sum(map(is_word, cells)), 1)
        ]

    @cached_property
    def caption(self) -> str:
        """Its title; or the word that starts each of its lines, as Interactive Brokers writes it."""
        starts = {row[0] for row in self.rows.values()}
        return self.header[0] if starts == set(self.header[:1]) else "".join(self.titles[-1:])

    @property
    def date(self) -> str:
        """As written in its titles."""
        return "".join(_DATE_IN_TITLE.findall(" ".join(self.titles))[-1:])

    def column(self, place: int) -> list[str]:
        return [cell_at(row, place) for row in self.rows.values()]

    def column_name(self, place: int) -> str:
        heading = cell_at(self.header, place)
        if not heading:
            return f"Column {place + 1}"
        return heading + f" (column {place + 1})" * (self.header.count(heading) > 1)

    def places_with(self, role: str) -> list[int]:
        """The columns of figures that are headed so, the surest first."""
        found = [place for place in self.figure_places if self.meanings[place].role == role]
        return sorted(found, key=lambda place: self.meanings[place].rank)

    def is_sale(self, row: Row) -> bool:
        """By a word, or by a letter under a heading such as B/S."""
        return any(
            _SALE.fullmatch(cell)
            or (cell.upper() in ("S", "SLD") and _SIDE.fullmatch(self.column_name(p)))
            for p in self._remark_places
            if (cell := cell_at(row, p))
        )

    @cached_property
    def _remark_places(self) -> list[int]:
        """The columns that may mark a trade. Buy and Sell beside Hold are advice."""
        return [
            place
            for place, each in enumerate(self.meanings)
            if each.role != ASSET
            and not _RATING.search(name := self.column_name(place))
            and not {name.casefold(), str(place + 1)} & set(self.ignored)
            and not {"hold", "keep"} & {cell.casefold() for cell in self.column(place)}
        ]

    @cached_property
    def side_place(self) -> int | None:
        """The column that marks some lines as sales."""
        marked = (p for p in self._remark_places if any(map(_SALE.fullmatch, self.column(p))))
        return next(marked, None)

    def is_other_event(self, row: Row) -> bool:
        """Among trades, a line such as a dividend or a split."""
        cell = cell_at(row, self.side_place)
        return bool(cell) and not (_SALE.fullmatch(cell) or _PURCHASE.fullmatch(cell))

    def is_closed(self, row: Row) -> bool:
        """By its status, or by a yes under "Sold?"."""
        return any(
            cell.casefold() in ("sold", "closed")
            if "status" in heading.casefold()
            else meaning.role == SOLD and cell.casefold() in ("yes", "y", "x", "true", "ja")
            for heading, meaning, cell in zip(self.header, self.meanings, row, strict=False)
        )

    @property
    def is_short(self) -> bool:
        return bool(_SHORT.fullmatch(self.caption))

    @cached_property
    def has_sold_lines(self) -> bool:
        """As a filled column such as "Date sold" shows."""
        roles = [each.role for each in self.meanings]
        sold = (cell for p, role in enumerate(roles) if role == SOLD for cell in self.column(p))
        return SHARES in roles and any(re.search("[1-9]", cell) for cell in sold)

    @cached_property
    def holds_trades(self) -> bool:
        """Purchases alone, beside today's price or value, are the lots of a portfolio."""
        caption, roles = self.caption, [self.meanings[p].role for p in self._remark_places]
        if _NOT_HELD.search(caption) or (_TRADES.search(caption) and not POSITIONS.search(caption)):
            return True
        if self.has_sold_lines or any(map(self.is_sale, self.rows.values())):
            return True
        remarks = (cell for place in self._remark_places for cell in self.column(place))
        valued = map(self.column_name, (*self.places_with(PRICE), *self.places_with(MONEY)))
        is_bought = TRADE in roles or any(map(_PURCHASE.fullmatch, remarks))
        return is_bought and not re.search(r"(?i)current|market|mkt|last", " ".join(valued))


def is_word(cell: str) -> bool:
    return not numerals.is_missing(cell) and not figure_in(cell)


def filled_width(row: Row) -> int:
    return max((place + 1 for place, cell in enumerate(row) if cell), default=0)


def sections_of(grids: list[Grid], ignored: Collection[str]) -> list[Section]:
    """Those that have figures, each with a name of its own."""
    found = [
        section
        for grid in grids
        for section in _sections(grid)
        if any(figure_in(cell) for row in section.rows.values() for cell in row)
    ]
    for number, section in enumerate(found, 1):
        sheet = section.grid.name if len(grids) > 1 else ""
        words = ": ".join(filter(None, [sheet, section.caption[:50]]))
        section.name = f"{number}. {words}" if words else f"Table {number}"
        section.ignored = ignored
    return found


def _sections(grid: Grid) -> list[Section]:
    if len(grid) > MOST_LINES:
        raise TooLargeError(f"A list has at most {MOST_LINES:,} lines. Keep the assets' own.")
    rows = {
        n: [" ".join(c.split()) for c in grid.row(n - 1, MOST_CELLS)]
        for n in range(1, len(grid) + 1)
    }
    numbers = [number for number, row in rows.items() if "".join(row).strip("-=_`: ")]
    sections: list[Section] = []
    titles: list[str] = []
    for before, number, after in zip([0, *numbers], numbers, [*numbers[1:], 0], strict=False):
        row, is_loose = rows[number], number - before > 1
        has_figures = any(map(figure_in, row))
        may_start = not sections or is_loose or bool(titles)
        if number <= grid.known_header_rows or (
            not has_figures and _is_header(row, rows.get(after, []), may_start)
        ):
            _start(sections, Section(grid, titles, row))
            titles = []
            continue
        if sections and filled_width(row) == 1 and _SUBTITLE.fullmatch(row[0]):
            _start(sections, Section(grid, titles := [row[0]], sections[-1].header))
            continue
        # A plain list's first line may lack its figure, and is no title for that.
        is_line = has_figures or (
            len(row) == 2 and bool(figure_in(cell_at(rows.get(number + 1, []), 1)))
        )
        if is_line and (not sections or (is_loose and _is_far_wider(row, sections[-1]))):
            sections.append(Section(grid, titles, []))
        titles = [] if has_figures else [*titles, " ".join(filter(None, row))]
        if sections:
            sections[-1].rows[number] = row
            if is_loose or before in sections[-1].loose:
                sections[-1].loose.add(number)
    return [part for each in sections if each.rows for part in _side_by_side(_turned(each))]


def _start(sections: list[Section], new: Section) -> None:
    """Its titles were taken for the last lines of the table before."""
    if sections:
        rows, loose = sections[-1].rows, sections[-1].loose
        while (
            rows and (last := next(reversed(rows))) in loose and not any(map(figure_in, rows[last]))
        ):
            del rows[last]
    sections.append(new)


def _is_header(row: Row, following: Row, may_start: bool) -> bool:
    """Known headings make one anywhere. Other words do so at a table's start, above figures."""
    words = [(place, cell) for place, cell in enumerate(row) if is_word(cell)]
    if is_known_header(row):
        return True
    is_wide = len(words) > 1 or (len(words) == 1 and words[0][0] > 0)
    return may_start and is_wide and any(figure_in(cell_at(following, p)) for p, _ in words)


def _is_far_wider(row: Row, section: Section) -> bool:
    return bool(section.header) and filled_width(row) >= len(section.header) + _FAR_WIDER


def _turned(section: Section) -> Section:
    """Names along a row, over one row of figures."""
    [(number, row), *others] = section.rows.items()
    is_across = not others and all(map(figure_in, row)) and len(row) == len(section.header) > 1
    if not is_across or any(meaning_of(cell).role in (ASSET, SHARES) for cell in section.header):
        return section
    pairs = zip(section.header, row, strict=True)
    return Section(section.grid, section.titles, [], dict(enumerate(map(list, pairs), number)))


def _side_by_side(section: Section) -> list[Section]:
    """A header that repeats itself stands over several tables."""
    header = section.header
    first = next(filter(None, header), "")
    starts = [place for place, cell in enumerate(header) if cell and cell == first]
    spans = [slice(start, stop) for start, stop in pairwise([*starts, None])]
    if len(spans) < 2 or not all(is_known_header(header[span]) for span in spans):
        return [section]
    parts = []
    for span in spans:
        rows = {number: row[span] for number, row in section.rows.items() if any(row[span])}
        own = header[span][: filled_width(header[span])]
        parts.append(Section(section.grid, section.titles, own, rows, section.loose))
    return parts
