"""Telling a small table's data rows from its units, totals, remarks and blank rows."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from linepack.errors import Fault
from linepack.files.parsing import size_limits
from linepack.files.parsing.columns import Column, Matcher
from linepack.files.parsing.grid import Grid, Row
from linepack.files.parsing.options import Upload, unreadable
from linepack.files.parsing.units import is_unit, same_unit
from linepack.files.parsing.words import Cell, is_total_label, key_of, mentions_total, quoted, text_of
from linepack.model.notice import Notice, listing
from linepack.notices.files import SKIPPED_ROW

_EXCEL_ROWS = 1 << 20  # Excel may save every one of them, empty
_ROWS_AT_ONCE = 2000


@dataclass
class Body:
    columns: list[list[Cell]]
    numbers: list[int] = field(default_factory=list)
    faults: list[tuple[int, str, str]] = field(default_factory=list)  # position, message and remedy
    notes: list[Notice] = field(default_factory=list)

    def take(self, rows: list[Row]) -> None:
        """Equal texts become one object. Python cannot give back the memory between those that stay."""
        for column, cells in zip(self.columns, zip(*rows, strict=True), strict=False):
            first: dict[Cell, Cell] = {}
            column += map(first.setdefault, cells, cells) if set(map(type, cells)) == {str} else cells
        rows.clear()


def headings_with_units(grid: Grid, matcher: Matcher) -> tuple[list[str], int | None]:
    """The headings, completed from a row of units under them, and that row's number if there is one."""
    headings = list(grid.header)
    below = next(iter(grid.top[grid.header_row :]), [])[: len(headings)]
    units = {
        place: (text, match, match.column.quantity)
        for place, text in enumerate(below)
        if key_of(text) and (match := matcher.match(headings[place])) and match.column.quantity
    }
    if not units or not all(is_unit(text) and not text[0].isdigit() for text, _, _ in units.values()):
        return headings, None
    for place, (text, match, quantity) in units.items():
        if key_of(headings[place]) in match.column.keys:
            headings[place] += f" {text}"
        elif not same_unit(text, match.unit, quantity):
            message = f"The unit {quoted(text)} is not the one in the column's name."
            raise unreadable(
                Fault(message, "Correct one of them.", grid.name, grid.header_row + 1, headings[place])
            )
    return headings, grid.header_row + 1


def read_body(
    upload: Upload, grid: Grid, columns: Sequence[tuple[int, Column]], units_row: int | None
) -> Body:
    """`columns` are those found in the header, each with its place."""
    width = len(grid.header)
    most_rows = min(size_limits.MAX_TABLE_ROWS, size_limits.MAX_TABLE_CELLS // width)
    required = [place for place, column in columns if column.required]
    textual = [place for place, column in columns if not (column.quantity or column.numeric)]
    body, waiting = Body([[] for _ in range(width)]), list[Row]()
    skipped, lengths = dict[str, list[str]](), list[int]()
    for number, row in enumerate(grid.body(), grid.header_row + 1):
        if number > most_rows + _EXCEL_ROWS or len(lengths) > most_rows:
            raise upload.too_large("It has too many rows", f"{most_rows:,}")
        if number == units_row or not any(map(text_of, row)):
            continue
        padded = row if len(row) == width else [*row[:width], *[""] * (width - len(row))]
        if reason := _not_data(padded, grid.header, required, textual):
            skipped.setdefault(reason, []).append(str(number))
            continue
        if len(row) > width and (overflow := grid.overflow(number, row)):
            body.faults.append((len(lengths), overflow.message, overflow.remedy))
        if max(map(len, map(str, row))) > size_limits.MAX_CELL_CHARACTERS:
            message = f"A cell has more than {size_limits.MAX_CELL_CHARACTERS:,} characters."
            body.faults.append((len(lengths), message, "Shorten it."))
        body.numbers.append(number)
        waiting.append(padded)
        lengths.append(len(row))
        if len(waiting) == _ROWS_AT_ONCE:
            body.take(waiting)
    body.take(waiting)
    if not grid.ends_in_newline and set(lengths[:-1]) == {width} and lengths[-1] < width:
        remedy = "Copy the file again, or end the line if it is whole."
        body.faults.append((len(lengths) - 1, "The last line is cut short.", remedy))
    for reason, numbers in skipped.items():
        body.notes.append(SKIPPED_ROW(file=grid.name, what=reason, rows=listing(numbers)))
    return body


def _not_data(row: Row, header: list[str], required: list[int], textual: list[int]) -> str | None:
    """A row with all of several required cells is data, whatever its id."""
    if row[0] == header[0] and list(map(text_of, row)) == header:
        return "header"
    keys = [row[place] for place in required]
    if len(keys) > 1 and "" not in keys:
        return None
    first, *rest = [text for text in map(text_of, row) if text] or [""]
    if len(keys) > 1:
        is_total = is_total_label(first) or (keys.count("") > 1 and mentions_total(first))
    else:  # a gas may well be called "average"
        is_total = (
            "total" in first.lower() and is_total_label(first) and sum(row[at] != "" for at in textual) < 2
        )
    if is_total:
        return "total"
    if not rest and (first.startswith("# ") or (len(keys) > 2 and first.count(" ") > 1)):
        return "remark"
    return None
