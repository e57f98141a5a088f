"""Tables out, as CSV. Numbers are not rounded, and text stays text in a spreadsheet."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any, Literal

import numpy as np
import orjson
from numpy.typing import NDArray

DialectName = Literal["plain", "excel-ro"]
Columns = Mapping[str, NDArray[Any]]

_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]')


@dataclass(frozen=True)
class Dialect:
    delimiter: bytes
    decimal: bytes
    newline: bytes
    start: bytes


DIALECTS: Mapping[DialectName, Dialect] = {
    "plain": Dialect(b",", b".", b"\n", b""),
    # Without the byte-order mark, Excel reads UTF-8 as Windows-1250.
    "excel-ro": Dialect(b";", b",", b"\r\n", b"\xef\xbb\xbf"),
}


def text_cell(value: object) -> bytes:
    """An apostrophe goes before text that a spreadsheet would run as a formula.

    >>> text_cell("=1+1"), text_cell('a "b"'), text_cell(True), text_cell(None)
    (b"'=1+1", b'"a ""b""\"', b'true', b'')
    """
    if not isinstance(value, str):
        return b"" if value is None else str(value).lower().encode()
    if _FORMULA.match(value):
        value = f"'{value}"
    return ('"' + value.replace('"', '""') + '"' if _NEEDS_QUOTES.search(value) else value).encode()


class _TextCells(dict[object, bytes]):
    """The same ids and rules come back day after day."""

    def __missing__(self, value: object) -> bytes:
        self[value] = text_cell(value)
        return self[value]


def csv_chunks(names: Sequence[str], blocks: Iterable[Columns], dialect: Dialect) -> Iterator[bytes]:
    """The header, then one chunk for each block of columns."""
    yield dialect.start + dialect.delimiter.join(map(text_cell, names)) + dialect.newline
    cells = {name: _TextCells() for name in names}
    for block in blocks:
        if not len(block[names[0]]):
            continue
        parts: list[Iterable[bytes]] = []
        for numeric, run in groupby(names, lambda name: block[name].dtype.kind == "f"):  # noqa: B023
            if numeric:
                parts.append(_number_rows(np.column_stack([block[name] for name in run]), dialect))
            else:
                parts += _text_rows([(cells[name], block[name].tolist()) for name in run], dialect)
        yield dialect.newline.join(map(dialect.delimiter.join, zip(*parts, strict=True))) + dialect.newline


def _text_rows(columns: list[tuple[_TextCells, list[object]]], dialect: Dialect) -> Iterator[Iterable[bytes]]:
    """Neighbouring columns that have one value in all rows are joined once."""
    for is_even, run in groupby(columns, lambda each: each[1][1:] == each[1][:-1]):
        if is_even:
            yield [dialect.delimiter.join(cells[values[0]] for cells, values in run)] * len(columns[0][1])
        else:
            yield from (map(cells.__getitem__, values) for cells, values in run)


def _number_rows(numbers: NDArray[np.float64], dialect: Dialect) -> list[bytes]:
    """orjson writes each float in its shortest exact form, many times as fast as `repr`."""
    text = orjson.dumps(numbers, option=orjson.OPT_SERIALIZE_NUMPY)[2:-2].replace(b"null", b"")
    if dialect.delimiter != b",":
        text = text.translate(bytes.maketrans(b",.", dialect.delimiter + dialect.decimal))
    return text.split(b"]" + dialect.delimiter + b"[")
