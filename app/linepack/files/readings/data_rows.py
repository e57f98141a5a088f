"""Telling a file's rows of readings from its blank rows, totals and remarks."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import compress, islice
from typing import NamedTuple

import numpy as np

from linepack.errors import Fault
from linepack.files.parsing import size_limits
from linepack.files.parsing.conventions import CellError, ConventionError
from linepack.files.parsing.grid import Row
from linepack.files.parsing.options import Upload, unreadable
from linepack.files.parsing.words import Cell, is_total_label, mentions_total, text_of
from linepack.files.parsing.zones import zone_of_cell
from linepack.files.readings.asides import column_remedy
from linepack.files.readings.batches import BatchReader, Stamps
from linepack.files.readings.cells import picked
from linepack.files.readings.statements import Statements
from linepack.model.table import Flags, Ints

CHUNK_READINGS = 100_000
_CHUNK_CELLS = 500_000
_MOST_FAULTS = 20
_DATED = re.compile(r"\d")


class DataRows(NamedTuple):
    """`stamps` and `absent` go row by row through the slots."""

    rows: Sequence[Row]
    numbers: Ints
    stamps: Stamps
    absent: Flags  # a slot with a clock of its own, where that series has ended


class RowSorter:
    def __init__(self, upload: Upload, said: Statements, reader: BatchReader) -> None:
        self._upload, self._said, self._reader = upload, said, reader
        self._grid, self._layout, self._known = said.grid, said.layout, said.known
        self._sound_tags: set[Cell] = set()
        self._odd_tags: dict[Cell, str] = {}  # each with the reason to skip its rows
        self._faults: list[Fault] = []
        self.skipped = Counter({"title": said.grid.header_row - 1})
        self.first_skipped: dict[str, int] = {}
        self.unended_row: int | None = None  # the last, if its value may have lost digits
        self.unended_slots: list[int] = []

    def __iter__(self) -> Iterator[DataRows]:
        grid = self._grid
        size = max(1, min(CHUNK_READINGS // len(self._layout.slots), _CHUNK_CELLS // len(grid.header)))
        body, start = grid.body(), grid.header_row + 1
        rows = list(islice(body, size))
        while rows:
            following = list(islice(body, 1))
            numbers = np.arange(start, start := start + len(rows))
            if start - grid.header_row - 1 > size_limits.MAX_READING_ROWS:
                raise self._upload.too_large("It has too many rows", f"{size_limits.MAX_READING_ROWS:,}")
            yield self._sorted(rows, numbers, unended=not following and not grid.ends_in_newline)
            rows.clear()
            rows = [*following, *islice(body, size - 1)]

    def _sorted(self, rows: list[Row], numbers: Ints, *, unended: bool) -> DataRows:
        keep = np.ones(len(rows), bool)
        cut_short = unended and self._is_cut_short(rows, int(numbers[-1]))
        self._square(rows, numbers, keep)
        if (tag_column := self._layout.tag_column) is not None:
            self._skip_by_tag(picked(rows, [tag_column]), numbers, keep)
        if cut_short and keep[-1]:
            texts = list(map(text_of, rows[-1]))
            is_footer = " " in texts[0] and not any(map(str.isdigit, texts[0][:1])) and not any(texts[1:])
            reason = "blank" if not any(texts) else "remark" if is_footer else "cut_short"
            keep[-1] = self._skip(reason, int(numbers[-1]), rows[-1])
        if not keep.all():
            rows, numbers = list(compress(rows, keep)), numbers[keep]
        times = self._reader.times(rows)
        unread = np.column_stack([clock.unread for clock in times])
        keep = np.ones(len(rows), bool)
        for position in np.flatnonzero(unread.any(axis=1)).tolist():
            errors = {
                place: times[place].errors[self._reader.time_cells([rows[position]], clock)[0]]
                for place, clock in enumerate(self._layout.clocks)
                if unread[position, place]
            }
            keep[position] = self._is_kept(rows[position], int(numbers[position]), errors)
        if self._faults:
            raise unreadable(*sorted(self._faults, key=lambda fault: fault.row or 0))
        if not keep.all():
            rows = list(compress(rows, keep))
        kept = np.ix_(keep, self._reader.clock_of_slot)
        columns = (np.column_stack([getattr(clock, name) for clock in times]) for name in Stamps.kinds())
        stamps = Stamps(*(each[kept].ravel() for each in columns))
        return DataRows(rows, numbers[keep], stamps, unread[kept].ravel())

    def _is_cut_short(self, rows: list[Row], number: int) -> bool:
        """For a file whose last line has no end: whether that line plainly lacks something."""
        last, width = rows[-1], len(self._grid.header)
        before = rows[-2] if len(rows) > 1 else self._grid.header
        if len(last) < min(width, len(before)):
            return True
        if len(last) <= width and not text_of(last[-1]):
            return self._layout.is_long and len(before) >= len(last) and bool(text_of(before[len(last) - 1]))
        slots, end = self._layout.slots, len(last) - 1
        if any(end in (slot.value, self._layout.tag_column, *slot.clock) for slot in slots):
            self.unended_row = number
            self.unended_slots = [
                place for place, slot in enumerate(slots) if end in (slot.value, *slot.clock)
            ]
        return False

    def _square(self, rows: list[Row], numbers: Ints, keep: Flags) -> None:
        """Give every row the header's width."""
        width = len(self._grid.header)
        for position in np.flatnonzero(np.fromiter(map(len, rows), np.int64, len(rows)) != width).tolist():
            row = rows[position]
            rows[position] = [*row[:width], *[""] * (width - len(row))]
            if len(row) > width and (overflow := self._grid.overflow(int(numbers[position]), row)):
                if reason := self._not_data(rows[position]):
                    keep[position] = self._skip(reason, int(numbers[position]), row)
                else:
                    self._fault(overflow)

    def _skip_by_tag(self, tags: list[Cell], numbers: Ints, keep: Flags) -> None:
        if self._sound_tags.issuperset(tags):
            return
        for tag in set(tags) - self._sound_tags - self._odd_tags.keys():
            if reason := self._tag_reason(text_of(tag)):
                self._odd_tags[tag] = reason
            else:
                self._sound_tags.add(tag)
        for position, tag in enumerate(tags if self._odd_tags else ()):
            if tag in self._odd_tags and keep[position]:
                keep[position] = self._skip(self._odd_tags[tag], int(numbers[position]))

    def _tag_reason(self, tag: str) -> str | None:
        if tag in self._known:
            return None
        return "control" if tag.startswith("$RT_") else "subtotal" if is_total_label(tag) else None

    def _is_kept(self, row: Row, number: int, errors: dict[int, CellError]) -> bool:
        """For a row with a time that could not be read; `errors` is by clock."""
        clocks = self._layout.clocks
        in_doubt = any(isinstance(error, ConventionError) for error in errors.values())
        if not in_doubt and len(errors) == len(clocks) and (reason := self._not_data(row, number)):
            return self._skip(reason, number, row)
        self._check_zone(row, number)
        for slot, place in zip(self._layout.slots, self._reader.clock_of_slot.tolist(), strict=True):
            error = errors.pop(place, None) if text_of(row[slot.value]) or len(clocks) == 1 else None
            if error:
                column = self._grid.header[slot.clock[0]]
                self._fault(
                    Fault(error.message, error.remedy, self._grid.name, number, column), final=in_doubt
                )
        return True

    def _check_zone(self, row: Row, number: int) -> None:
        if (column := self._layout.zone_column) is not None:
            try:
                zone_of_cell(text_of(row[column]))
            except CellError as error:
                header = self._grid.header
                remedy = f"{error.remedy} Then also {column_remedy(header, column, 'ignore')}"
                self._fault(Fault(error.message, remedy, self._grid.name, number, header[column]), final=True)

    def _not_data(self, row: Row, number: int | None = None) -> str | None:
        texts = [text_of(cell) for cell in row]
        filled = [text for text in texts if text]
        if not filled:
            return "blank"
        if texts == self._grid.header or number in self._layout.head_rows:
            return "header"
        if self._layout.tag_column is not None and texts[self._layout.tag_column] in self._known:
            return "subtotal" if any(map(is_total_label, filled)) else None
        labels = {0, *self._layout.slots[0].clock, self._layout.tag_column or 0}
        if any(mentions_total(texts[place]) for place in labels) or self._layout.is_total(texts):
            return "subtotal"
        holds_number = self._layout.holds_number(texts)
        is_dated = any(_DATED.match(texts[clock[0]]) for clock in self._layout.clocks) and len(filled) > 1
        return "remark" if filled[0].startswith(("# ", "//")) or not (holds_number or is_dated) else None

    def _skip(self, reason: str, number: int, row: Row = ()) -> bool:
        if row and reason != "blank" and not self._layout.is_total(texts := list(map(text_of, row))):
            self._said.check_remark(texts, number)
        self.skipped[reason] += 1
        self.first_skipped.setdefault(reason, number)
        return False

    def _fault(self, fault: Fault, *, final: bool = False) -> None:
        self._faults.append(fault)
        if final or len(self._faults) >= _MOST_FAULTS:
            raise unreadable(*self._faults)
