"""Reading workbooks (xlsx, xlsb, xls, ods) and zip files, within the stated limits."""

import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from functools import reduce

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum

from linepack.errors import LinepackError
from linepack.files import limits
from linepack.files.options import Upload
from linepack.files.words import Cell

_ZIP, _COMPOUND_FILE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]{1,3})(\d{1,8})"[^>]*(?<!/)>')


@contextmanager
def opened_zip(upload: Upload) -> Iterator[zipfile.ZipFile]:
    upload.check_size(limits.MAX_TABLE_BYTES)
    try:
        with upload.open() as stream, zipfile.ZipFile(stream) as archive:
            members = archive.infolist()
            if len(members) > limits.MAX_PACKED_FILES:
                raise upload.too_large(f"It holds {len(members):,} files", f"{limits.MAX_PACKED_FILES:,}")
            if (size := sum(member.file_size for member in members)) > limits.MAX_UNPACKED_BYTES:
                raise upload.too_large(
                    f"It unpacks to {size // limits.MEGABYTE:,} MB",
                    f"{limits.MAX_UNPACKED_BYTES // limits.MEGABYTE} MB",
                )
            yield archive
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError, ValueError) as error:
        raise upload.refusal(
            "It is damaged, cut short or locked with a password.", "Save it again, without a password."
        ) from error


def is_zip(upload: Upload) -> bool:
    return upload.head(4) == _ZIP


def is_workbook(upload: Upload) -> bool:
    """By its content: exports are often text under the name .xls."""
    if not is_zip(upload):
        return upload.head(4) == _COMPOUND_FILE
    with opened_zip(upload) as archive:
        return not _WORKBOOK_PARTS.isdisjoint(archive.namelist())


class Book:
    """A workbook's sheets. Numbers stay numbers; dates become ISO text."""

    def __init__(self, upload: Upload) -> None:
        upload.check_size(limits.MAX_TABLE_BYTES)
        self.upload = upload
        if is_zip(upload):
            _check_extents(upload)
        with self._reading(), upload.open() as stream:
            self._book = CalamineWorkbook.from_filelike(stream)
        self.names = [s.name for s in self._book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        self._loaded: tuple[str, CalamineSheet] | None = None

    def rows(self, name: str) -> Iterator[list[Cell]]:
        """From the sheet's first row, so that row numbers are those the user sees."""
        with self._reading():
            if self._loaded is None or self._loaded[0] != name:
                self._loaded = name, self._book.get_sheet_by_name(name)
            sheet = self._loaded[1]
            if sheet.start is not None:
                for row in sheet.iter_rows():
                    yield [cell if type(cell) is str or type(cell) is float else _plain(cell) for cell in row]

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except (LinepackError, KeyboardInterrupt, SystemExit, GeneratorExit):
            raise
        except BaseException as error:  # a panic in the Rust reader is no Exception
            raise self.upload.refusal(
                "The workbook is damaged, or locked with a password.", "Save it again as .xlsx or CSV."
            ) from error


def _plain(cell: object) -> Cell:
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return float(cell) if type(cell) is int else str(cell)


def _check_extents(upload: Upload) -> None:
    """The reader allots the whole rectangle around a sheet's values, so one stray far cell takes gigabytes."""
    with opened_zip(upload) as archive:
        for part in archive.namelist():
            rows = columns = 0
            with archive.open(part) as stream:
                rest = b""
                while block := stream.read(limits.MEGABYTE):
                    if cells := _FILLED_CELL.findall(rest + block):
                        rows = max(rows, *(int(row) for row in {row for _, row in cells}))
                        columns = max(columns, *map(_column_number, {letters for letters, _ in cells}))
                    rest = block[-200:]
                    if rows * columns > limits.MAX_SHEET_CELLS:
                        raise upload.too_large(
                            f"A sheet's values reach row {rows:,} and column {columns:,}",
                            f"{limits.MAX_SHEET_CELLS:,} cells",
                        )


def _column_number(letters: bytes) -> int:
    return reduce(lambda number, letter: number * 26 + letter - ord("A") + 1, letters, 0)
