"""The one reader behind `load`, the Data tab and the command. It sees bytes, and opens nothing."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

import pandas as pd

from mcesr_widgets._errors import DataError, with_context
from mcesr_widgets._memory import memory_guard
from mcesr_widgets._messages import ByReader, Message, Option
from mcesr_widgets._text import counted, name_list
from mcesr_widgets.data import risk_free
from mcesr_widgets.data.dataset import Dataset
from mcesr_widgets.data.reading import saved
from mcesr_widgets.data.reading.formats import sources
from mcesr_widgets.data.reading.formats.decoding import decode
from mcesr_widgets.data.reading.formats.grids import FrameGrid, Grid, TextGrid
from mcesr_widgets.data.reading.formats.sources import UNNAMED, Source
from mcesr_widgets.data.reading.joining import shared_returns
from mcesr_widgets.data.reading.layout.blocks import Block, find_blocks
from mcesr_widgets.data.reading.layout.shapes import Figures, figures
from mcesr_widgets.data.reading.layout.table import read_tables
from mcesr_widgets.data.reading.meaning import Series, interpret
from mcesr_widgets.data.reading.options import Options
from mcesr_widgets.data.reading.rates import read_rate
from mcesr_widgets.data.risk_free import RiskFree
from mcesr_widgets.data.size import require_assets, require_size


@dataclass(eq=False)
class Reading:
    """Files and options; and, once tried, the tables and columns that there were to choose from."""

    files: list[Source]
    options: Options
    tables: list[str] = field(default_factory=list)
    columns: list[str] = field(default_factory=list)
    assets: list[str] = field(default_factory=list)
    rates: list[RiskFree] = field(default_factory=list)
    _unpacked: int = 0

    def holds_saved_work(self) -> bool:
        return any(map(saved.is_saved_work, self.files))

    def dataset(self) -> Dataset:
        if self.holds_saved_work():
            return self._saved_dataset(next(filter(saved.is_saved_work, self.files)))
        return self.joined(self.contents())

    @memory_guard("reading this data")
    def contents(self) -> tuple[list[Series], list[str]]:
        """Each file's series, and the notes on them."""
        notes: list[str] = []
        parts = self._parts(notes)
        self.assets = [str(name) for part in parts for name in part.values.columns]
        self.assets += [str(rate.values.name) for part in parts for rate in part.rates]
        return parts, notes

    @memory_guard("reading this data")
    def joined(self, contents: tuple[list[Series], list[str]]) -> Dataset:
        parts, notes = contents
        require_assets(sum(part.values.shape[1] for part in parts))
        rates = self.rates = [rate for part in parts for rate in part.rates]
        if (given := self._given_rate(rates)) is not None:
            rates.insert(0, given)
        if len(rates) > 1:
            notes.append(
                f"Left out {name_list(rate.values.name for rate in rates[1:])}: one risk-free "
                "rate is enough."
            )
        if assets := [part for part in parts if part.values.shape[1]]:
            returns, periods = shared_returns(assets, self.options.resample, notes)
        else:
            returns, periods = pd.DataFrame(index=rates[0].values.index), rates[0].periods_per_year
            notes.append(
                "This is an interest rate, and no asset. Load it together with prices or returns."
            )
        if not isinstance(returns.index, pd.DatetimeIndex):
            notes.append("There are no dates, so the rows were taken as oldest first.")
        for name in risk_free.lookalikes(returns, periods):
            notes.append(
                Message(
                    f"'{name}' has almost no risk, like the risk-free rate. It was kept as an asset; "
                    "to use it as the rate, set ",
                    Option("risk_free"),
                    " to it.",
                )
            )
        rate = risk_free.per_period(rates[0], returns.index, periods, notes) if rates else None
        name = self.files[0].name if len(self.files) == 1 else counted(len(self.files), "file")
        return Dataset(returns, periods, rate, tuple(dict.fromkeys(notes)), name, _origin=self)

    def _saved_dataset(self, work: Source) -> Dataset:
        if len(self.files) > 1 or self.options.given():
            raise DataError(f"{work.name} is saved work. Open it alone, and with no options.")
        with saved.reading(work) as document:
            data = None if "market" in document else saved.dataset_of(document["data"])
        if data is None:
            raise DataError(
                f"{work.name} holds a mean and a covariance, and no history. ",
                ByReader("Use FrontierExplorer.from_file.", command="Open it with mcesr app."),
            )
        return replace(
            data,
            notes=(
                *data.notes,
                "Only the data was taken from the saved work, and none of its settings.",
            ),
        )

    def _parts(self, notes: list[str]) -> list[Series]:
        parts: list[Series] = []
        noted: dict[str, dict[str, None]] = {}
        self._unpacked = 0
        for file in self.files:
            own: list[str] = []
            with _blaming(file):
                parts += [
                    interpret(found, words, self.options, own)
                    for found, words in self.figures_of(file, own)
                ]
            for note in own:
                noted.setdefault(note, {})[file.name] = None
        for note, names in noted.items():
            notes.append(
                note
                if len(names) == len(self.files)
                else Message(f"{name_list(names, most=3)}: ", note)
            )
        return parts

    def figures_of(self, file: Source, notes: list[str]) -> list[tuple[Figures, str]]:
        """The figures of the chosen table, each with the words above it."""
        blocks = self._blocks(file, notes)
        chosen = self._choose(blocks)
        found = self._read(blocks[chosen], file, notes)
        is_set = (
            self.options.table is None
            and len({id(b.grid) for b in blocks.values()}) == len(blocks) > 1
        )
        if is_set and found[0][0].is_history:
            notes.append(f"Joined {name_list(blocks)}, each the history of one asset.")
            return found + [
                each
                for name, b in blocks.items()
                if name != chosen
                for each in self._read(b, file, notes)
            ]
        if len(blocks) > 1:
            other = next(name for name in blocks if name != chosen)
            notes.append(
                Message(
                    f"Used '{chosen}', one of {len(blocks)} tables. For another, such as '{other}', "
                    "set ",
                    Option("table"),
                    ".",
                )
            )
        return found

    def _read(self, block: Block, file: Source, notes: list[str]) -> list[tuple[Figures, str]]:
        is_own_name = block.grid.name and not block.grid.name.lower().startswith(
            ("sheet", "tabelle", "hoja", "feuil")
        )
        name = block.grid.name if is_own_name else file.stem
        name = "Asset" if name in UNNAMED else name
        found = []
        for table in read_tables(block, self.options, notes):
            self.columns = self.columns or [each.name for each in table.columns[:50]]
            found.append(figures(table, self.options.column, name, notes))
        self.columns = list(found[0].fields)
        return [(each, f"{block.preamble} {block.grid.name}") for each in found]

    def _blocks(self, file: Source, notes: list[str]) -> dict[str, Block]:
        grids = self._grids(file, notes)
        found = [block for grid in grids for block in find_blocks(grid)]
        if not found:
            raise DataError(
                "No table of figures was found. Give a column of dates, and prices or returns "
                "beside it."
            )
        if self.options.table is None:
            found = [block for block in found if block.date_column is not None] or found
        blocks: dict[str, Block] = {}
        for number, block in enumerate(found, 1):
            shares_grid = sum(other.grid is block.grid for other in found[:200]) > 1
            words = [block.grid.name] if len(grids) > 1 else []
            if shares_grid:
                words.append(block.title if 0 < len(block.title) <= 70 else f"Table {number}")
            name = ": ".join(filter(None, words)) or block.grid.name or "Table"
            blocks[f"{name} ({number})" if name in blocks else name] = block
        if len(blocks) > 1:
            self.tables = list(blocks)
        return blocks

    def _grids(self, file: Source, notes: list[str]) -> list[Grid]:
        grids: list[Grid] = []
        try:
            for member in sources.members(file):
                content = member.content
                self._unpacked += sources.unpacked_size(content)
                require_size(self._unpacked, "Unpacked, the data")
                if isinstance(content, pd.DataFrame):
                    grids.append(FrameGrid(content))
                elif isinstance(content, bytes) and sources.is_workbook(content):
                    from mcesr_widgets.data.reading.formats.workbooks import sheets

                    grids += sheets(content)
                else:
                    text = (
                        content
                        if isinstance(content, str)
                        else decode(content, self.options.encoding, notes)
                    )
                    grids.append(TextGrid(member.stem, text))
        except DataError:
            raise
        except sources.ZIP_ERRORS as error:
            raise DataError(
                f"It is damaged or locked ({error}). Download or save it again."
            ) from None
        return grids

    def _choose(self, blocks: dict[str, Block]) -> str:
        wanted, names = self.options.table, list(blocks)
        if wanted is None or (len(blocks) == 1 and len(self.files) > 1):
            return names[0]
        text = str(wanted).casefold()
        numbered = [name for number, name in enumerate(names, 1) if str(number) == text]
        exact = [name for name in names if name.casefold() == text and not isinstance(wanted, int)]
        partial = [
            name for name in names if text in name.casefold() and not isinstance(wanted, int)
        ]
        if len(matches := exact or numbered or partial) != 1:
            cause = "More than one table matches" if matches else "No table matches"
            raise DataError(
                f"{cause} '{wanted}'. Set ",
                Option("table"),
                f" to one of {name_list(matches or names, most=12)}.",
            )
        return matches[0]

    def _given_rate(self, found: list[RiskFree]) -> RiskFree | None:
        """The risk-free series that was given apart from the data, if any."""
        given = self.options.risk_free
        if given is None or given is False:
            return None
        if isinstance(given, str):
            named = [rate for rate in found if rate.values.name == given]
            if not named:
                raise DataError(
                    f"There is no column '{given}' to take the risk-free rate from. Set ",
                    Option("risk_free"),
                    f" to one of {name_list(self.assets, most=12)}.",
                )
            found.remove(named[0])
            return named[0]
        options = replace(
            self.options,
            kind=None,
            unit=None,
            table=None,
            column=None,
            periods_per_year=None,
            risk_free=None,
        )
        with _blaming(given):
            [(series, words), *_] = Reading([given], options).figures_of(given, [])
            if series.values.shape[1] == 1:
                return read_rate(
                    series.values.iloc[:, 0],
                    None,
                    True if series.has_percent_sign[0] else None,
                    options.risk_free_unit,
                )
            if rates := interpret(series, words, options, []).rates:
                return rates[0]
            raise DataError(
                "No column is named as the risk-free rate. Name it RF, or give that column alone."
            )


@contextmanager
def _blaming(file: Source) -> Iterator[None]:
    try:
        yield
    except DataError as error:
        raise with_context(f"{file.name}: ", error) from None
