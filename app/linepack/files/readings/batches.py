"""Turning a batch of a file's rows into arrays of readings."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import tzinfo
from functools import lru_cache, partial
from math import isnan

import numpy as np

from linepack.files.parsing.clock import Clock, Times, joined
from linepack.files.parsing.conventions import CellError
from linepack.files.parsing.dates import DateReader
from linepack.files.parsing.grid import Row
from linepack.files.parsing.numbers import NumberReader
from linepack.files.parsing.words import Cell, quoted, text_of
from linepack.files.parsing.zones import zone_of_cell
from linepack.files.readings.cells import PlacedError, each_once, picked
from linepack.files.readings.grading import Grader, worse
from linepack.files.readings.series import SeriesTable
from linepack.files.readings.statements import ALL_TAGS, Statements
from linepack.files.readings.values import ValueReader, Values, position_in, without_suffix
from linepack.model.readings import Quality, quality_and_note
from linepack.model.table import Flags, Floats, Ints, Table, column

_HAS_OFFSET = re.compile(r":\d\d(?:[.,]\d+)? ?(?:Z|UTC|[+-]\d\d:?\d\d)$|^\d{9,}")


@dataclass(frozen=True, eq=False)
class Stamps(Table):
    """As in `clock.Times`."""

    time_us: Ints = column(int)
    repeat_us: Ints = column(int)
    wall_us: Ints = column(int)
    form: Ints = column(int)


@dataclass(frozen=True, eq=False)
class Batch(Stamps):
    series: Ints = column(int)
    value: Floats = column(float)
    quality: Ints = column(int)
    note: Ints = column(int)
    row: Ints = column(int)  # in the file

    @classmethod
    def joined(cls, parts: Sequence["Batch"]) -> "Batch":
        return cls(*(np.concatenate([getattr(part, name) for part in parts]) for name in cls.kinds()))


class BatchReader:
    """Holds what one file has shown so far of its conventions."""

    def __init__(self, said: Statements, zone: tzinfo, series: SeriesTable, *, is_lenient: bool) -> None:
        self._said, self._grid, self._layout, self._series = said, said.grid, said.layout, series
        layout, options = said.layout, said.options
        self._value_columns = [slot.value for slot in layout.slots]
        places = {clock: place for place, clock in enumerate(layout.clocks)}
        self.clock_of_slot = np.array([places[slot.clock] for slot in layout.slots])
        # Not a method: a cycle would keep a large file's tags in memory after it is read.
        scan = partial(_scan, said)
        dated = partial(scan, [clock[0] for clock in layout.clocks])
        self.clock = Clock(DateReader(options.date_order, dated), zone, dated)
        numeric = [*self._value_columns, *layout.other_values]
        self.numbers = NumberReader(
            options.decimal, self._grid.usual_decimal, lambda: map(without_suffix, scan(numeric))
        )
        self._values = ValueReader(layout, self.numbers, is_lenient=is_lenient)
        self.grader = Grader(said, scan)
        self._of_tag: dict[Cell, int] = {}
        self._of_slot: dict[tuple[str, str], int] = {}
        self.not_numbers: dict[str, int] = {}  # examples, each with its first row
        # With no column of qualities, a legend's bad codes can only be values.
        codes = () if layout.has_quality else said.legend.items()
        self._no_values = said.no_values | {
            float(code) for code, quality in codes if quality != Quality.GOOD and re.fullmatch(r"-?\d+", code)
        }

    def time_cells(self, rows: Sequence[Row], clock: tuple[int, ...]) -> list[Cell]:
        cells = picked(rows, clock[:1])
        if len(clock) == 2:
            cells = _combined(cells, picked(rows, clock[1:]), joined)
        if self._layout.until:
            cells = _combined(cells, picked(rows, self._layout.until), _with_end)
        if (zone := self._layout.zone_column) is not None:
            cells = _combined(cells, picked(rows, [zone]), _with_zone)
        return cells

    def times(self, rows: Sequence[Row]) -> list[Times]:
        """One for each clock."""
        return [self.clock.read(self.time_cells(rows, clock)) for clock in self._layout.clocks]

    def read(self, rows: Sequence[Row], numbers: Ints, stamps: Stamps) -> Batch:
        """Rows that hold data, with their numbers in the file and a time for each slot."""
        values = self._values.read(rows)
        graded, hints = self.grader.read(rows)
        series = self._read_series(rows, values.units, hints)
        row = np.repeat(numbers, len(self._layout.slots))
        value = self._with_positions(values, series, row)
        if values.objections:
            places = list(values.objections)
            graded[places] = worse(graded[places], np.array(list(values.objections.values())))
        if self._said.qualities:
            graded = worse(graded, self._said_qualities()[series])
        quality, note = quality_and_note(graded)
        quality[np.isnan(value)] = Quality.BAD
        if self._no_values:
            is_state = np.array(self._series.quantities) == "state"
            quality[np.isin(value, list(self._no_values)) & ~is_state[series]] = Quality.BAD
        self._check_unstated(series, value)
        return Batch(**stamps.columns(), series=series, value=value, quality=quality, note=note, row=row)

    def filled_elsewhere(self, rows: Sequence[Row], batch: Batch) -> Flags:
        """Empty cells whose tag has a value in another row of the same time: no readings, only gaps."""
        empty = np.array([cell == "" for cell in picked(rows, self._value_columns)])
        _, instant = np.unique(batch.time_us, return_inverse=True)
        key = instant * len(self._series) + batch.series
        return np.asarray(empty & (batch.repeat_us == 0) & np.isin(key, key[~empty]))

    def _said_qualities(self) -> Ints:
        said = self._said.qualities
        usual = said.get(ALL_TAGS, Quality.GOOD)
        return np.array([said.get(tag.casefold(), usual) for tag in self._series.arrays()[0]], np.int64)

    def _read_series(self, rows: Sequence[Row], in_cells: dict[int, str], hints: dict[int, str]) -> Ints:
        layout, number = self._layout, self._series.number
        usual = [self._said.column_units.get(slot.value, "") for slot in layout.slots]
        unit_columns = [slot.unit_column for slot in layout.slots]
        is_plain = not in_cells and not hints and set(unit_columns) == {None}
        if layout.tag_column is None:
            if is_plain:
                pairs = [(slot.tag, unit) for slot, unit in zip(layout.slots, usual, strict=True)]
                of_slots = each_once(pairs, self._value_columns, lambda pair: number(*pair), self._of_slot)
                return np.tile(of_slots, len(rows))
            tags: list[Cell] = [slot.tag for _ in rows for slot in layout.slots]
            units: list[Cell] = [
                (at is not None and row[at]) or unit
                for row in rows
                for at, unit in zip(unit_columns, usual, strict=True)
            ]
        else:
            tags = picked(rows, [layout.tag_column])
            if is_plain:
                return each_once(
                    tags, [layout.tag_column], lambda tag: number(text_of(tag), usual[0]), self._of_tag
                )
            units = [""] * len(rows) if unit_columns[0] is None else picked(rows, [unit_columns[0]])
        for place, unit in in_cells.items():
            units[place] = unit
        places = [slot.value if slot.unit_column is None else slot.unit_column for slot in layout.slots]
        fallback = usual[0] if layout.is_long else ""
        said = [hints.get(place, "") for place in range(len(tags))] if hints else [""] * len(tags)
        keys = list(zip(tags, units, said, strict=True))
        return each_once(keys, places, lambda key: number(text_of(key[0]), _unit(key[1], fallback), key[2]))

    def _with_positions(self, values: Values, series: Ints, row: Ints) -> Floats:
        cells, value = values.cells, values.numbers
        for place in np.flatnonzero(np.isnan(value)).tolist():
            if cells[place] != "":
                value[place] = state = position_in(cells[place], self._series.quantities[series[place]])
                if isnan(state) and len(self.not_numbers) < 20 and text_of(cells[place]):
                    self.not_numbers.setdefault(quoted(cells[place], 30), int(row[place]))
        return value

    def _check_unstated(self, series: Ints, value: Floats) -> None:
        """A unit that stands only on a tag's first row may be meant for the rest."""
        table = self._series
        for tag in table.other_units.keys() & table.unstated.keys():
            if (bare := np.flatnonzero((series == table.unstated[tag]) & ~np.isnan(value))).size:
                error = CellError(
                    f"This value of {quoted(tag)} has no unit, but others are in {table.other_units[tag]}.",
                    "Give the unit with every value. A dash in a unit column means the register's unit.",
                )
                raise PlacedError.at(error, int(bare[0]), self._value_columns)


def _scan(said: Statements, columns: list[int]) -> Iterator[Cell]:
    """For evidence. Rows with no digit where the time belongs are remarks and totals."""
    dated = [clock[0] for clock in said.layout.clocks]
    for row in said.grid.body():
        if any(place < len(row) and re.search(r"\d", str(row[place])) for place in dated):
            yield from (row[place] for place in columns if place < len(row))


def _combined(first: list[Cell], second: list[Cell], combine: Callable[[Cell, Cell], str]) -> list[Cell]:
    pairs = list(zip(first, second, strict=True))
    known = {pair: combine(*pair) for pair in set(pairs)}
    return [known[pair] for pair in pairs]


def _with_end(start: Cell, end: Cell) -> str:
    first, last = text_of(start), text_of(end)
    if ":" not in first or first[:1].isalpha():  # dates alone, or counts of days or seconds
        return last or first
    return f"{first} - {joined('', end)}" if last else first


def _with_zone(stamp: Cell, zone: Cell) -> str:
    text = text_of(stamp)
    return text if not text or _HAS_OFFSET.search(text) else f"{text} {_zone(text_of(zone))}".strip()


@lru_cache(maxsize=256)
def _zone(text: str) -> str:
    """One that is not understood makes its row's time unreadable."""
    try:
        return zone_of_cell(text)
    except CellError:
        return f"(in the unknown zone {text})"


def _unit(cell: Cell, usual: str) -> str:
    text = text_of(cell)
    return usual if usual and text in ("", "-") else text
