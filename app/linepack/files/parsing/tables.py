"""Reading a small table whole, from CSV or a workbook, with every fault and its place.

>>> columns = [Column("id", required=True), Column("length", quantity="length", unit="km")]
>>> table = read_table(Upload("pipes.csv", b"ID;Length (km)\\n007;1,5\\n"), columns)
>>> table.texts("id"), table.numbers("length").tolist(), table.faults
(['007'], [1500.0], [])
"""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from datetime import date
from functools import partial
from typing import TypeVar

import numpy as np

from linepack.errors import Fault, InputError
from linepack.files.parsing import size_limits
from linepack.files.parsing.columns import Column, Match, Matcher
from linepack.files.parsing.conventions import CellError, ConventionError
from linepack.files.parsing.dates import DateReader
from linepack.files.parsing.grid import Grid, Row, find_grid
from linepack.files.parsing.numbers import NumberReader
from linepack.files.parsing.options import ReadOptions, Upload
from linepack.files.parsing.table_rows import headings_with_units, read_body
from linepack.files.parsing.units import same_unit, to_si
from linepack.files.parsing.words import CONTROL, Cell, key_of, quoted, text_of
from linepack.model.notice import listing
from linepack.model.table import Floats
from linepack.notices.readings import IGNORED_COLUMN

__all__ = ["Column", "ReadOptions", "Upload", "UserTable", "raise_faults", "read_table"]

T = TypeVar("T")
_WITH_UNIT = re.compile(r"([-\d.,]+) ?([%°a-zA-Z].{0,20})")
_FIRST_CELLS = 100  # as a rule they show the decimal sign, and a column can then be read all at once
_NOT_GIVEN = {"", "-", "–", "—", "n/a", "na", "null", "none"}


def read_table(
    upload: Upload,
    columns: Sequence[Column],
    options: ReadOptions = ReadOptions(),
    *,
    keep_others: bool = False,
) -> "UserTable":
    """Raises InputError if there is no table at all. Other faults gather in the table's `faults`.

    With `keep_others`, columns that were not asked for are listed in `others`, and read by their headings.
    """
    upload.check_size(size_limits.MAX_TABLE_BYTES)
    grid = find_grid(upload, options, Matcher(columns).score, wanted_header(columns))
    return UserTable(upload, grid, columns, options, keep_others=keep_others)


def wanted_header(columns: Sequence[Column]) -> str:
    return "the columns " + ", ".join(column.heading for column in columns if column.required)


def raise_faults(subject: str, faults: Sequence[Fault]) -> None:
    """Raise one error for all the faults, if there are any."""
    if faults:
        count = f"{len(faults):,} faults" if len(faults) > 1 else "1 fault"
        shown = (
            f"; the first {size_limits.MAX_FAULTS:,} follow" if len(faults) > size_limits.MAX_FAULTS else ""
        )
        raise InputError(f"{subject} has {count}{shown}.", faults[: size_limits.MAX_FAULTS])


class UserTable:
    """A table's data rows. Reading a column records a fault for each cell that is wrong."""

    def __init__(
        self,
        upload: Upload,
        grid: Grid,
        columns: Sequence[Column],
        options: ReadOptions,
        *,
        keep_others: bool = False,
    ) -> None:
        self.name = grid.name
        self.faults: list[Fault] = []
        self.notes = list(grid.notes)
        self.others: list[str] = []
        self.row_numbers: list[int] = []
        self._grid = grid
        self._columns = {column.name: column for column in columns}
        self._found: dict[str, tuple[int, Match]] = {}
        self._faulty: set[tuple[int | None, str | None]] = set()
        matcher = Matcher(columns)
        self._header, units_row = headings_with_units(grid, matcher)
        self._match_header(matcher, keep_others)
        body = read_body(
            upload, grid, [(place, match.column) for place, match in self._found.values()], units_row
        )
        self.row_numbers = body.numbers
        self.notes += body.notes
        for position, message, remedy in body.faults:
            self.fault(position, None, message, remedy)
        self._cells = body.columns
        self._check_unnamed()
        self._numbers = NumberReader(options.decimal, grid.usual_decimal, self._numeric_cells)
        self._options = options

    def __len__(self) -> int:
        return len(self.row_numbers)

    def has(self, name: str) -> bool:
        return name in self._found

    def unit(self, name: str) -> str:
        """The unit that the column's heading names."""
        return self._found[name][1].unit if self.has(name) else self._columns[name].unit

    def heading(self, name: str) -> str:
        if self.has(name):
            return " ".join(self._grid.header[self._found[name][0]].split())
        return self._columns[name].heading if name in self._columns else name

    def cells(self, name: str) -> Row:
        return self._cells[self._found[name][0]] if self.has(name) else [""] * len(self)

    def fault(self, position: int | None, name: str | None, message: str, remedy: str = "") -> None:
        """Record a fault at a data row (from 0; None for the header) and a column. A cell keeps its first."""
        if name is None or not self.is_faulty(position, name):
            self._faulty.add((position, name))
            row = self._grid.header_row if position is None else self.row_numbers[position]
            self.faults.append(Fault(message, remedy, self.name, row, name and self.heading(name)))

    def is_faulty(self, position: int | None, name: str) -> bool:
        """Whether the cell, its row or its column has a fault already."""
        return not self._faulty.isdisjoint(((position, name), (None, name), (position, None)))

    def raise_faults(self) -> None:
        raise_faults(self.name, sorted(self.faults, key=lambda fault: fault.row or 0))

    def texts(self, name: str) -> list[str]:
        """Trimmed text; empty where the cell or the column is."""
        texts = list(map(text_of, self.cells(name)))
        if CONTROL.search("".join(texts)):
            texts = [re.sub(r"\s*[\r\n\t]\s*", " ", text) for text in texts]
            for position, text in enumerate(texts):
                if CONTROL.search(text):
                    self.fault(position, name, f"{quoted(text)} holds a control character.", "Type it again.")
        self._require(name, (position for position, text in enumerate(texts) if not text))
        return texts

    def numbers(self, name: str, where: Sequence[bool] | None = None) -> Floats:
        """In SI if the column has a quantity. NaN where empty, faulty, or not in the rows `where`."""
        if not self.has(name):
            return np.full(len(self), np.nan)
        cells = self.cells(name)
        if where is not None:
            cells = [cell if wanted else "" for cell, wanted in zip(cells, where, strict=True)]
        values, read = self._numbers.plain(cells), partial(self._number, self._found[name][1])
        if values is None and self._numbers.decimal.choice is None and len(cells) > _FIRST_CELLS:
            self._each(name, cells[:_FIRST_CELLS], read)
            values = self._numbers.plain(cells)
        if values is None:
            values = np.array(self._each(name, cells, read), np.float64)
        for position in np.flatnonzero(np.isnan(values)).tolist():
            if text_of(cells[position]).casefold() not in _NOT_GIVEN:
                message = f"{quoted(cells[position])} is not a number."
                self.fault(position, name, message, "Write a finite number, in the column's unit.")
            elif where is None or where[position]:
                self._require(name, [position])
        match = self._found[name][1]
        with np.errstate(over="ignore"):
            return to_si(values, match.unit, match.column.quantity) if match.column.quantity else values

    def dates(self, name: str) -> list[date | None]:
        texts = [re.sub(r"[ T]0?[07]:00(:00)?$", "", text) for text in self.texts(name)]
        reader = DateReader(self._options.date_order, lambda: texts)
        return self._each(name, texts, lambda cell: reader.read(str(cell)) if cell else None)

    def choices(self, name: str, spellings: Mapping[str, str]) -> list[str]:
        """Each cell as one of a few words (see `words.keyed`); empty where it is empty or faulty."""
        texts = self.texts(name)
        chosen = {text: spellings.get(key_of(text.removesuffix(".0")), "") for text in set(texts)}
        for position, text in enumerate(texts):
            if not chosen[text] and text and (text != "-" or self._columns[name].required):
                remedy = f"Use one of: {listing(dict.fromkeys(spellings.values()), 12)}."
                self.fault(position, name, f"{quoted(text)} is not known here.", remedy)
        return [chosen[text] for text in texts]

    def _number(self, match: Match, cell: Cell) -> float:
        """A cell may repeat its column's unit, as Excel writes 33%."""
        found = _WITH_UNIT.fullmatch(text_of(cell)) if match.column.quantity else None
        repeats_unit = found and same_unit(found[2], match.unit, match.column.quantity or "")
        return self._numbers.one(found[1] if found and repeats_unit else cell)

    def _each(self, name: str, cells: Row, read: Callable[[Cell], T]) -> list[T | None]:
        known: dict[Cell, T] = {}
        for position, cell in enumerate(cells):
            try:
                if cell not in known:
                    known[cell] = read(cell)
            except CellError as error:
                self.fault(position, name, error.message, error.remedy)
                if isinstance(error, ConventionError):  # said once for the column
                    self._faulty.add((None, name))
        return [known.get(cell) for cell in cells]

    def _require(self, name: str, empty: Iterable[int]) -> None:
        if self._columns[name].required and not self._columns[name].may_be_empty and self.has(name):
            for position in empty:
                self.fault(position, name, "The cell is empty.", "Fill it in.")

    def _numeric_cells(self) -> Iterator[Cell]:
        for position, match in self._found.values():
            if match.column.quantity or match.column.numeric:
                yield from self._cells[position]

    def _match_header(self, matcher: Matcher, keep_others: bool) -> None:
        header = self._header
        matches = {position: matcher.match(heading) for position, heading in enumerate(header) if heading}
        sound = [(position, match) for position, match in matches.items() if match and not match.problem]
        for position, match in sorted(sound, key=lambda found: found[1].rank):
            first, best = self._found.setdefault(match.column.name, (position, match))
            if first != position and (best.rank == match.rank or match.column.quantity):
                message = f"{quoted(header[first])} and {quoted(header[position])} are the same column."
                self.fault(None, match.column.name, message, "Remove one of them.")
        ignored: list[str] = []
        for position in sorted(matches.keys() - {position for position, _ in self._found.values()}):
            heading, near = header[position], matches[position]
            absent = [column for column in matcher.columns if not self.has(column.name)]
            if near and near.problem and not self.has(near.column.name):
                self._header_fault(near.column, heading, near.problem)
            elif keep_others:
                self._keep(position, heading)
            elif not near and len(ignored) < 200 and (meant := matcher.misspelt(heading, absent)):
                message = f"{quoted(heading)} is not a known column. Did you mean {meant.heading}?"
                self._header_fault(meant, heading, message, "Correct it, or give it a name unlike that.")
            else:
                ignored.append(quoted(heading))
        for column in matcher.columns:
            if column.required and not self.has(column.name):
                self.fault(None, column.name, "The column is missing.", "Add it.")
        if ignored:
            self.notes.append(IGNORED_COLUMN(of="named", file=self.name, columns=listing(ignored)))

    def _header_fault(self, column: Column, heading: str, message: str, remedy: str = "") -> None:
        self._faulty.add((None, column.name))
        self.faults.append(
            Fault(message, remedy, self.name, self._grid.header_row, " ".join(heading.split()))
        )

    def _keep(self, position: int, heading: str) -> None:
        if heading in self._columns:
            self.fault(None, heading, f"The column {quoted(heading)} is there twice.", "Remove one.")
        else:
            self._columns[heading] = Column(heading, numeric=True)
            self._found[heading] = position, Match(self._columns[heading])
            self.others.append(heading)

    def _check_unnamed(self) -> None:
        for position, heading in enumerate(self._grid.header):
            if not heading and any(map(text_of, self._cells[position])):
                self.notes.append(IGNORED_COLUMN(of="unnamed", file=self.name, number=position + 1))
