"""Whole columns in and out. On Postgres no Python object is made for a number."""

from collections.abc import Mapping, Sequence
from functools import cache, lru_cache
from typing import Any

import numpy as np
import orjson
from numpy.typing import NDArray
from sqlalchemy import (
    BigInteger,
    Boolean,
    Column,
    ColumnElement,
    Double,
    Integer,
    LargeBinary,
    SmallInteger,
    Table,
    Text,
    cast,
    func,
    literal_column,
    select,
    type_coerce,
)

from linepack.model.table import plain
from linepack.store.database import Connection, is_postgres
from linepack.store.tables.base import Moment

Columns = Mapping[str, NDArray[Any]]

# Each type in Postgres's binary format, and the function that writes it so.
_WIRE: dict[type, tuple[str, str]] = {
    Boolean: ("?", "boolsend"),
    SmallInteger: (">i2", "int2send"),
    Integer: (">i4", "int4send"),
    BigInteger: (">i8", "int8send"),
    Double: (">f8", "float8send"),
    Moment: (">i8", "timestamptz_send"),
}
_NATIVE: dict[type, type] = {Text: object, Boolean: bool, Double: np.float64}
_POSTGRES_EPOCH_US = 946_684_800_000_000
_COPY_HEADER = b"PGCOPY\n\xff\r\n\0" + bytes(8)
_COPY_TRAILER = b"\xff\xff"


def insert_columns(connection: Connection, table: Table, columns: Columns) -> None:
    """Times are microseconds since 1970. NaN and None become NULL."""
    if not len(next(iter(columns.values()))):
        return
    names = ", ".join(f'"{name}"' for name in columns)
    if is_postgres(connection):
        driver: Any = connection.connection.driver_connection
        with (
            driver.cursor() as cursor,
            cursor.copy(f"COPY {table.name} ({names}) FROM STDIN (FORMAT binary)") as copy,
        ):
            copy.write(copy_data(table, columns))
    else:
        rows = list(zip(*map(plain, columns.values()), strict=True))
        marks = ", ".join("?" * len(columns))
        connection.exec_driver_sql(f"INSERT INTO {table.name} ({names}) VALUES ({marks})", rows)


def copy_data(table: Table, columns: Columns) -> bytes:
    """Binary COPY: rows are laid out at full width, then the padding and the NULLs' values are cut out."""
    fields = [_field(table.c[name], values) for name, values in columns.items()]
    layout: list[tuple[str, Any]] = [("count", ">i2")]
    for place, (values, _) in enumerate(fields):
        layout += [(f"length{place}", ">i4"), (f"value{place}", values.dtype)]
    rows = np.empty(len(fields[0][0]), layout)
    rows["count"] = len(fields)
    kept, offset = None, 2
    for place, (values, lengths) in enumerate(fields):
        rows[f"length{place}"], rows[f"value{place}"] = lengths, values
        offset += 4 + values.itemsize
        if lengths.min() < values.itemsize:
            kept = np.ones((len(rows), rows.itemsize), bool) if kept is None else kept
            kept[:, offset - values.itemsize : offset] = np.arange(values.itemsize) < lengths[:, None]
    content = rows.view(np.uint8)
    return b"".join([_COPY_HEADER, (content if kept is None else content[kept.ravel()]).data, _COPY_TRAILER])


def _field(column: Column[Any], values: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
    """A column's values on the wire, and the length of each; -1 for NULL."""
    kind = type(column.type)
    if kind is Text:
        return _text_field(tuple(values.tolist()))
    wire = (values - _POSTGRES_EPOCH_US if kind is Moment else values).astype(_WIRE[kind][0])
    if kind is Double:
        return wire, np.where(np.isnan(values), -1, wire.itemsize)
    return wire, np.array([wire.itemsize])


@lru_cache(maxsize=32)  # ids and rules are much the same day after day
def _text_field(texts: tuple[str | None, ...]) -> tuple[NDArray[Any], NDArray[Any]]:
    encoded = [b"" if text is None else text.encode() for text in texts]
    lengths = [-1 if text is None else len(raw) for text, raw in zip(texts, encoded, strict=True)]
    return np.array(encoded, "S"), np.array(lengths)


def select_columns(
    connection: Connection, columns: Sequence[Column[Any]], *where: ColumnElement[bool]
) -> dict[str, NDArray[Any]]:
    """The matching rows, in no set order. Times come as microseconds, and NULL as NaN or None."""
    native = [_NATIVE.get(type(column.type), np.int64) for column in columns]
    if is_postgres(connection):
        packed = connection.execute(select(*map(_aggregate, columns)).where(*where)).one()
        arrays = [_unpacked(column, content) for column, content in zip(columns, packed, strict=True)]
    else:
        raw = [
            type_coerce(column, BigInteger) if type(column.type) is Moment else column for column in columns
        ]
        rows = connection.execute(select(*raw).where(*where)).all()
        arrays = list(zip(*rows, strict=True)) if rows else [()] * len(columns)
    return {
        column.name: np.array(values, kind)
        for column, values, kind in zip(columns, arrays, native, strict=True)
    }


@cache  # building these anew would take as long as running them
def _aggregate(column: Column[Any]) -> ColumnElement[Any]:
    kind = type(column.type)
    if kind is Text:
        return cast(func.array_to_json(func.array_agg(column)), Text)
    empty = {Double: "'NaN'", Boolean: "false"}.get(kind)
    value = func.coalesce(column, literal_column(empty)) if empty else column
    return func.string_agg(getattr(func, _WIRE[kind][1])(value), literal_column("''"), type_=LargeBinary)


def _unpacked(column: Column[Any], content: Any) -> Any:
    kind = type(column.type)
    if content is None:
        return ()
    if kind is Text:
        return orjson.loads(content)
    values = np.frombuffer(content, _WIRE[kind][0])
    return values + _POSTGRES_EPOCH_US if kind is Moment else values
