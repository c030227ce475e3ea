"""The reader of lists, behind `load_holdings`, the Invest tab and the command's flags."""

import math
from collections.abc import Collection
from dataclasses import dataclass, field
from functools import partial
from itertools import combinations
from typing import Any

import pandas as pd

from mcesr_widgets._errors import DataError
from mcesr_widgets._memory import memory_guard
from mcesr_widgets._messages import Doubt, Message, Names, Option, as_message
from mcesr_widgets._text import counted, how_to_name, name_list
from mcesr_widgets.data.names import matched
from mcesr_widgets.data.quotes import (
    Quote,
    Quotes,
    Shared,
    attached_notes,
    distinct_currencies,
    with_quotes,
)
from mcesr_widgets.data.reading.formats.opening import Unpacked, blaming, grids_of
from mcesr_widgets.data.reading.formats.sources import Source
from mcesr_widgets.data.reading.lists.choice import added_tables, chosen_sections
from mcesr_widgets.data.reading.lists.columns import MEANINGS, find_columns
from mcesr_widgets.data.reading.lists.headings import PERCENT
from mcesr_widgets.data.reading.lists.lines import Line, LineReader, Lines
from mcesr_widgets.data.reading.lists.sections import Section, sections_of
from mcesr_widgets.data.reading.lists.splitting import list_grid
from mcesr_widgets.data.reading.options import (
    ASSET,
    IGNORED,
    LIST_ROLES,
    PRICE,
    SHARES,
    Options,
    how_to_choose,
    roles_of,
)
from mcesr_widgets.data.reading.preview import Choices
from mcesr_widgets.data.size import require_assets


@dataclass(eq=False)
class ListReading:
    """A file and options; and, once tried, what there was to choose from in it.

    `wanted` is the role of the figures to read. Names that stand for known `assets` are given as those.
    """

    file: Source
    wanted: str
    options: Options = field(default_factory=Options)
    assets: Collection[Any] = ()
    tables: list[str] = field(default_factory=list, init=False)
    choices: Choices = field(default_factory=Choices, init=False)
    has_dates: bool = field(default=False, init=False)

    @memory_guard("reading this list")
    def figures(self) -> pd.Series:
        """By asset. Its `attrs` have the notes, and each asset's quote and other names."""
        notes: list[str] = []
        with blaming(self.file):
            split = partial(list_grid, assets=self.assets)
            grids = grids_of(self.file, self.options.encoding, Unpacked(), notes, split)
            given = roles_of(self.options.columns, LIST_ROLES)
            sections = sections_of(grids, [str(k).casefold() for k in given if given[k] == IGNORED])
            self.tables = [section.name for section in sections]
            chosen = chosen_sections(sections, self.wanted, self.options.table)
            lines, date = Lines(), None
            for section in chosen:
                date = self._read(section, given, lines, notes) or date
            self.has_dates = date is not None
            is_plain = len(chosen) == 1 and chosen[0].width <= 2
            known = matched((line.name for line in lines.assets), self.assets)
            figures, quotes = self._merged(lines.assets, known, is_plain, date, notes)
            if self.wanted != PRICE and any(each.holds_trades for each in chosen):
                notes.append(_from_trades(figures))
        notes += _left_out(lines, [each for each in sections if each not in chosen], self.wanted)
        if len(chosen) > 1:
            is_sure = self.options.table is not None or len(figures) == len(lines.assets)
            notes.append(added_tables(chosen, is_sure))
        if self.wanted == PRICE and len(self.assets):
            notes += _unused_prices(figures, set(self.assets))
        names = pd.Index(list(figures), name=self.choices.used[ASSET], tupleize_cols=False)
        series = pd.Series(list(figures.values()), names, float, self.choices.used[self.wanted])
        series.attrs["notes"] = tuple(map(as_message, dict.fromkeys(notes)))
        series.attrs["other_names"] = Shared(
            {known.get(line.name, line.name): line.other_names for line in lines.assets}
        )
        return with_quotes(series, quotes)

    def _read(
        self, section: Section, given: dict[Any, str], lines: Lines, notes: list[str]
    ) -> str | None:
        """Gives the heading of the column of dates, if there is one."""
        wanted = self.wanted
        columns = find_columns(section, wanted, given, self.assets, self.choices, notes)
        if section.header or given:
            uses = [
                f"'{name}' for the {MEANINGS.get(role, 'assets')}"
                for role, name in self.choices.used.items()
            ]
            notes.append(Message(f"Used {', '.join(uses[:-1])} and {uses[-1]}.", kind="columns"))
        LineReader(section, columns, wanted, self.options.decimal, self.assets, notes).read(lines)
        return None if columns.date is None else section.column_name(columns.date)

    def _merged(
        self,
        lines: list[Line],
        known: dict[str, Any],
        is_plain: bool,
        date: str | None,
        notes: list[str],
    ) -> tuple[dict[Any, float], Quotes]:
        """One figure for each asset. In a plain list nothing tells two lines of an asset apart."""
        by_asset: dict[Any, list[Line]] = {}
        for line in lines:
            by_asset.setdefault(known.get(line.name, line.name), []).append(line)
        require_assets(len(by_asset))
        repeated = [asset for asset, own in by_asset.items() if len(own) > 1]
        if repeated and (is_plain or self.wanted == PERCENT):
            raise DataError(Names(repeated, is_subject=True), " has more than one line. Keep one.")
        if self.wanted == PRICE:
            if is_plain and (wrong := [line.name for line in lines if line.figure <= 0]):
                raise DataError("The price of ", Names(wrong), " is not above zero. Correct it.")
            quotes = _latest_quotes(by_asset, notes)
            figures = {asset: quote.price for asset, quote in quotes.items()}
        else:
            figures = {
                asset: math.fsum(line.figure for line in own) for asset, own in by_asset.items()
            }
            quotes = {asset: _one_quote(own) for asset, own in by_asset.items()}
            if repeated:
                notes.append(_added_up(by_asset, repeated, date))
        if lines and not figures:
            raise DataError(
                "No price is sure to be today's for one share: the shares times the price are not the "
                "value, as with pence, or it was the price paid. Give two columns, of names and prices."
            )
        if not figures:
            raise DataError(
                f"No line has an asset's name and one of the {MEANINGS[self.wanted]}. Add one."
            )
        if self.wanted == SHARES and is_plain and _look_like_weights(list(figures.values())):
            notes.append(
                Doubt("The figures sum to 1, like weights, but were taken as numbers of shares.")
            )
        return figures, quotes


def _look_like_weights(figures: list[float]) -> bool:
    return len(figures) > 1 and abs(sum(figures) - 1) < 0.002 and max(figures) < 1


def _unused_prices(priced: dict[Any, float], known: set[Any]) -> list[Message]:
    """Spare prices are harmless, unless an asset has none and may be one of them under another name."""
    if not (unused := [name for name in priced if name not in known]):
        return []
    kind = Doubt if known - set(priced) else Message
    words = ", which no asset or holding is called."
    return [kind("Did not use the price of ", Names(unused), words, kind="price")]


def _from_trades(figures: dict[Any, float]) -> Doubt:
    if oversold := [asset for asset, figure in figures.items() if figure < -1e-9]:
        raise DataError(
            "More was sold of ",
            Names(oversold),
            " than was bought. Give only what is held now, with a minus sign for a short position.",
        )
    return Doubt("This looks like a list of trades. Check that it adds up to what is held.")


def _differ_in_price(lines: list[Line]) -> bool:
    return math.isnan(_one_quote(lines).price) and any(line.quote.price > 0 for line in lines)


def _one_quote(lines: list[Line]) -> Quote:
    """Prices that differ from lot to lot are those that were paid."""
    prices = [line.quote.price for line in lines]
    is_one = all(math.isclose(price, prices[0], rel_tol=0.01) for price in prices)
    return lines[0].quote if is_one else Quote(math.nan, currency=lines[0].quote.currency)


def _latest_quotes(by_asset: dict[Any, list[Line]], notes: list[str]) -> Quotes:
    quotes = {}
    for asset, lines in by_asset.items():
        last = max(line.quote.date for line in lines)
        latest = [line for line in lines if line.quote.date == last]
        if len({line.figure for line in latest}) > 1 and math.isnan(_one_quote(latest).price):
            raise DataError(Names([asset]), " has more than one price. Keep one.")
        quotes[asset] = latest[0].quote
    if odd := [asset for asset, quote in quotes.items() if math.isnan(quote.price)]:
        why = ": it is not above zero, or the shares times it are not the value in the file."
        notes.append(Doubt("Left out the price of ", Names(odd), why, kind="left out"))
    return {asset: quote for asset, quote in quotes.items() if asset not in odd}


def _added_up(by_asset: dict[Any, list[Line]], repeated: list[Any], date: str | None) -> Message:
    """Lines of different dates may be lots; or they may be the same holding, seen again."""
    for asset in repeated:
        if len(marks := distinct_currencies(line.quote.currency for line in by_asset[asset])) > 1:
            raise DataError(
                Names([asset]),
                f" has lines in {name_list(marks)}, which may be different listings. Give each its own name.",
            )
    days = [{line.day for line in by_asset[asset]} for asset in repeated[:200]]
    if date is None or max(map(len, days)) == 1:
        if unlike := [asset for asset in repeated if _differ_in_price(by_asset[asset])]:
            words = ", although their prices differ. Check that they are all one asset."
            return Doubt("Added up the lines of ", Names(unlike), words, kind="added")
        return Message("Added up the lines of ", Names(repeated), ".", kind="added")
    if any(len(first & second) > 1 for first, second in combinations(days, 2)):
        raise DataError(
            f"The same assets are listed at several dates of '{date}'. Keep the latest date; or, if "
            "the lines are purchases to add up, leave that column out. ",
            how_to_choose(IGNORED, date),
        )
    words = ", which have different dates, as purchases. If they are not, keep the latest."
    return Doubt("Added up the lines of ", Names(repeated), words, kind="added")


def _left_out(lines: Lines, tables: list[Section], wanted: str) -> list[str]:
    notes: list[str] = []
    if lines.cash and wanted != PRICE:
        words = f"Left out the cash, {name_list(lines.cash)}. To count it, add it to "
        notes.append(Message(words, Option("amount"), ".", kind="cash"))
    if lines.negated:
        words = " as below zero, since they are marked as short or as sales."
        notes.append(
            Message("Counted lines of ", Names(dict.fromkeys(lines.negated)), words, kind="short")
        )
    if lines.unpriced and wanted == SHARES:
        words = ", which may not be today's price of one share, in the currency of the whole."
        notes.append(
            Message(
                "Did not use the price of ",
                Names(dict.fromkeys(lines.unpriced)),
                words,
                kind="price",
            )
        )
    if lines.closed:
        notes.append(
            Message("Left out lines of ", Names(lines.closed), " that are marked as sold.")
        )
    for name in lines.unequal_totals[:1]:
        words = "but is not the sum of the lines above it. If it is an asset, give it its ticker."
        notes.append(Doubt(f"'{name}' was left out as a total, {words}"))
    if lines.totals:
        notes.append(f"Left out as totals: {name_list(dict.fromkeys(lines.totals), most=3)}.")
    if lines.lots:
        notes.append(
            f"Left out {counted(lines.lots, 'line')} of single purchases, as part of a holding."
        )
    for kind, names in ((Message, lines.others), (Doubt, lines.lost)):
        if names:
            words = f", with nothing among the {MEANINGS[wanted]}."
            notes.append(kind("Left out ", Names(dict.fromkeys(names)), words, kind="left out"))
    if tables:
        notes.append(f"Left out other tables: {name_list((each.name for each in tables), most=4)}.")
    return notes


def typed_percentages(text: str, assets: pd.Index) -> dict[Any, float]:
    """Lines of an asset's name and a figure in percent, as typed or as pasted from a spreadsheet."""
    return percentages(Source("The list", text), assets) if text.strip() else {}


def percentages(source: Source, assets: pd.Index) -> dict[Any, float]:
    figures = ListReading(source, PERCENT, assets=assets).figures()
    if unknown := [name for name in figures.index if name not in assets]:
        raise DataError(f"There is no asset {name_list(unknown)}. {how_to_name(unknown, assets)}")
    # A box has no room for notes, so a line that would only get one is refused.
    for note in map(as_message, attached_notes(figures)):
        if note.kind == "cash":
            raise DataError(f"Cash is no asset here. {how_to_name((), assets)}")
        if note.kind == "left out":
            raise DataError(Names(note.assets, is_subject=True), " has no number. Give one.")
    return dict(figures.items())
