"""Storing readings as received. A later value for the same tag and time stands beside the earlier one."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from itertools import chain
from tempfile import SpooledTemporaryFile

import numpy as np
from sqlalchemy import Column, MetaData, Table, func, insert, select, text

from linepack.ledger.receipts import Columns, SeriesNames
from linepack.model.gasday import from_microseconds
from linepack.model.readings import Readings
from linepack.results.receipts import ReadingsReceived
from linepack.store.bulk import insert_columns
from linepack.store.database import Connection, is_postgres, lock
from linepack.store.inputs.fresh_readings import FreshReadings
from linepack.store.inputs.origins import Batch, last_batch
from linepack.store.ledger import events, receipts
from linepack.store.tables.inputs import batches, readings, series

_CONFLICTS_NAMED = 20
_MANY = 5000  # readings in a first chunk; with fewer, the merge is quick too
_SPOOLED_BYTES = 8_000_000
_MOST_KEPT = 1_500_000  # readings, at 40 bytes each. A larger batch is read back for its digest.

Untold = list[tuple[ReadingsReceived, datetime]]

_staged = Table(
    "staged_readings",
    MetaData(),
    *(Column(column.name, column.type) for column in readings.c if column.name != "batch_id"),
    prefixes=["TEMPORARY"],
)

# A reading is added if it is new, or if it must come last again, after another value or another unit:
# the value received last is the one used.
_MERGE = """
INSERT INTO readings (time, series_id, batch_id, ordinal, quality, value)
SELECT time, series_id, :batch, ordinal, quality, value FROM (
    SELECT *, max(ordinal) OVER same_time AS last_ordinal, max(is_new) OVER same_time AS any_new FROM (
        SELECT time, series_id, quality, value, max(ordinal) AS ordinal, CASE WHEN (
            SELECT 1 FROM readings r WHERE r.time = s.time AND r.series_id = s.series_id
            AND r.quality = s.quality AND r.value {same} s.value LIMIT 1
        ) IS NULL THEN 1 ELSE 0 END AS is_new
        FROM staged_readings s GROUP BY time, series_id, quality, value ORDER BY time, series_id
    ) marked WINDOW same_time AS (PARTITION BY time, series_id)
) s
WHERE CASE WHEN is_new = 1 THEN true WHEN ordinal < last_ordinal THEN false
WHEN any_new = 1 THEN true ELSE (
    SELECT NOT (r.quality = s.quality AND r.value {same} s.value) OR CASE WHEN s.series_id IN (
        SELECT one.id FROM series one JOIN series other ON other.tag = one.tag AND other.id <> one.id
    ) THEN r.batch_id < (
        SELECT max((SELECT max(batch_id) FROM readings o WHERE o.time = s.time AND o.series_id = other.id))
        FROM series other WHERE other.tag = (SELECT tag FROM series WHERE id = s.series_id)
    ) ELSE false END FROM readings r
    WHERE r.time = s.time AND r.series_id = s.series_id ORDER BY r.batch_id DESC, r.ordinal DESC LIMIT 1
) END
"""


@dataclass(frozen=True)
class Added:
    received: int = 0
    stored: int = 0  # the rest were there already
    first: datetime | None = None
    last: datetime | None = None
    conflict_count: int = 0
    conflicts: tuple[tuple[str, datetime], ...] = ()  # the first few: tag and time
    tags: frozenset[str] = frozenset()


def add(
    connection: Connection,
    chunks: Iterable[Readings],
    batch: Batch,
    later: Untold | None = None,
    *,
    in_bulk: bool = False,
) -> Added:
    """Store a stream of readings as one batch, in bounded memory, and write its event.

    An event locks the ledger until the commit. So whoever has more to load collects them in `later`.
    `in_bulk` tries a quicker way first. Whatever yields the chunks must then leave the connection alone.
    """
    lock(connection, "readings")
    known = {(row.tag, row.unit): row.id for row in connection.execute(select(series))}
    batch_id, old_series = _next_batch(connection), len(known)
    received, tags, spans = 0, dict[str, int](), []
    staged: list[Columns] = []
    fresh: FreshReadings | None = None
    named: Readings | None = None  # a file's chunks share their names until a series is added
    _staged.create(connection)
    with SpooledTemporaryFile(_SPOOLED_BYTES) as spool:
        for chunk in filter(len, chunks):
            if named is None or named.tags is not chunk.tags or named.units is not chunk.units:
                named, keys = chunk, zip(chunk.tags, chunk.units, strict=True)
                series_ids = np.array([known.setdefault(key, len(known)) for key in keys])
                tag_numbers = np.array([tags.setdefault(tag, len(tags)) for tag in chunk.tags])
            columns = {
                "time": chunk.time_us,
                "series_id": series_ids[chunk.series],
                "ordinal": received + np.arange(len(chunk)),
                "quality": chunk.stored_quality,
                "value": np.where(np.isfinite(chunk.value), chunk.value, np.nan),
            }
            if in_bulk and not received and len(chunk) >= _MANY:
                fresh = FreshReadings(connection, batch_id, int(chunk.time_us[0]), spool)
            if not (fresh and fresh.add(tag_numbers[chunk.series], columns)):
                for part in chain(fresh.take_back() if fresh else (), [columns]):
                    insert_columns(connection, _staged, part)
                fresh = None
            received += len(chunk)
            staged = [*staged, columns] if received <= _MOST_KEPT else []
            spans += [chunk.time_us.min(), chunk.time_us.max()]
    if fresh:
        fresh.keep()
    if new := list(known)[old_series:]:
        tag, unit = np.array(new, object).T
        insert_columns(
            connection, series, {"id": np.arange(old_series, len(known)), "tag": tag, "unit": unit}
        )
    first, last = (from_microseconds(end(spans)) if spans else None for end in (min, max))
    row = {**vars(batch), "id": batch_id, "first_at": first, "last_at": last}
    connection.execute(insert(batches), row)
    stored = received if fresh else _merge(connection, batch_id)
    _staged.drop(connection)
    may_conflict = stored and not fresh
    count, conflicts = (
        _conflicts(connection, batch_id, first, last) if first and last and may_conflict else (0, ())
    )
    names = SeriesNames({number: key for key, number in known.items()})
    told = receipts.of_batch(connection, row, stored, staged, names), batch.received_at
    if later is None:
        tell(connection, [told])
    else:
        later.append(told)
    return Added(received, stored, first, last, count, conflicts, frozenset(tags))


def tell(connection: Connection, untold: Untold) -> None:
    for told, at in untold:
        events.tell(connection, told, None, at)


def _next_batch(connection: Connection) -> int:
    if not is_postgres(connection):
        return last_batch(connection) + 1
    return int(
        connection.execute(select(func.nextval(func.pg_get_serial_sequence("batches", "id")))).scalar_one()
    )


def _merge(connection: Connection, batch_id: int) -> int:
    if is_postgres(connection):
        connection.execute(text("SET LOCAL jit = off"))  # compiling takes longer than a small load
    merge = _MERGE.format(same="IS NOT DISTINCT FROM" if is_postgres(connection) else "IS")
    return connection.execute(text(merge), {"batch": batch_id}).rowcount


def _conflicts(
    connection: Connection, batch_id: int, first: datetime, last: datetime
) -> tuple[int, tuple[tuple[str, datetime], ...]]:
    rows = connection.execute(
        select(series.c.tag, readings.c.time, func.count().over())
        .join(series, series.c.id == readings.c.series_id)
        .where(readings.c.time.between(first, last))
        .group_by(readings.c.time, series.c.tag)
        .having(
            func.min(readings.c.value) < func.max(readings.c.value), func.max(readings.c.batch_id) == batch_id
        )
        .order_by(readings.c.time, series.c.tag)
        .limit(_CONFLICTS_NAMED)
    ).all()
    return (rows[0][2] if rows else 0), tuple((tag, time) for tag, time, _ in rows)
