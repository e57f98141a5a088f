"""Reading the ledger for proof: with each row's origin, and with nothing taken on trust."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property

import numpy as np
from sqlalchemy import Boolean, exc, func, select

from linepack.errors import UnavailableError
from linepack.ledger.chain import Event
from linepack.model.gasday import FIRST_DAY, LAST_DAY
from linepack.model.readings import Readings
from linepack.model.table import Ints, Texts
from linepack.store.bulk import select_columns
from linepack.store.database import Connection
from linepack.store.inputs.origins import Batch
from linepack.store.inputs.reader import columns_between
from linepack.store.tables.inputs import batches, corrections, series
from linepack.store.tables.records import (
    approvals,
    events,
    pipe_results,
    point_results,
    record_inputs,
    records,
    zone_results,
)

# What changed tables can cause. Any other failure is of the reading, and says nothing of the data.
# Postgres: too many rows, a bad value, a missing or retyped table or column, and corruption.
_POSTGRES_DAMAGE = (
    "21",
    "22",
    "42P01",
    "42702",
    "42703",
    "42804",
    "42809",
    "42846",
    "42883",
    "XX001",
    "XX002",
)
_SQLITE_DAMAGE = ("SQLITE_ERROR", "SQLITE_CORRUPT", "SQLITE_NOTADB", "SQLITE_MISMATCH", "SQLITE_TOOBIG")


@dataclass
class Receipts:
    """Readings with the batch that brought each. Batches commit in the order of their numbers."""

    connection: Connection

    @cached_property
    def _series(self) -> tuple[Texts, Texts]:
        """Tags and units by number. A last, nameless one stands for any that is not there."""
        listed = select_columns(self.connection, list(series.c))
        kept = (listed["id"] >= 0) & (listed["id"] < 2 * len(listed["id"]))
        tags, units = np.full((2, listed["id"][kept].max(initial=-1) + 2), "", object)
        tags[listed["id"][kept]], units[listed["id"][kept]] = listed["tag"][kept], listed["unit"][kept]
        return tags, units

    def between(self, first_us: int, last_us: int, tags: Texts) -> tuple[Readings, Ints]:
        """Both ends included, in the order received. Tags other than those named may come too."""
        found = columns_between(self.connection, first_us, last_us, tags)
        order = np.lexsort((found["ordinal"], found["batch_id"]))
        nameless = len(self._series[0]) - 1
        number = np.where(found["series_id"] < 0, nameless, np.minimum(found["series_id"], nameless))
        columns = (found[name][order] for name in ("time", "value", "quality"))
        return Readings.from_stored(*self._series, number[order], *columns), found["batch_id"][order]

    def last_batch(self, moment: datetime) -> int:
        query = select(func.max(batches.c.id)).where(batches.c.received_at <= moment)
        return self.connection.scalar(query) or 0

    def batches(self, first: int, last: int) -> dict[int, Batch]:
        rows = self.connection.execute(select(batches).where(batches.c.id.between(first, last)))
        return {row.id: Batch(row.source, row.received_at, row.received_by) for row in rows}


def events_of(connection: Connection, *types: str, day: date | None = None) -> list[Event]:
    query = select(events).where(events.c.type.in_(types)).order_by(events.c.seq)
    return [Event(*row) for row in connection.execute(query.where(events.c.gas_day == day) if day else query)]


@contextmanager
def isolated(connection: Connection) -> Iterator[None]:
    """A statement that fails on mangled tables leaves the transaction fit for the next one."""
    try:
        with connection.begin_nested():
            yield
    except Exception as error:
        raise_unless_damage(error)
        raise


def raise_unless_damage(error: Exception) -> None:
    if not _is_damage(error):
        reason = (str(getattr(error, "orig", error)) or type(error).__name__).splitlines()[0]
        raise UnavailableError(
            f"The database could not be read, so it is not verified: {reason}. This is no sign of damage."
        ) from error


def _is_damage(error: Exception) -> bool:
    """Whether a failure can come from what is stored."""
    if not isinstance(error, exc.DBAPIError):
        return not isinstance(
            error, exc.PendingRollbackError | exc.ResourceClosedError | MemoryError | OSError
        )
    if code := getattr(error.orig, "sqlstate", None) or getattr(error.orig, "sqlite_errorname", None):
        return bool(code.startswith(_POSTGRES_DAMAGE + _SQLITE_DAMAGE))
    # The driver's own: it cannot decode a value, or it has lost the server.
    return isinstance(error, exc.DataError) or "decode" in str(error.orig)


def all_events(connection: Connection) -> Iterator[Event]:
    """A page at a time, whatever their numbers."""
    query = page = select(events).order_by(events.c.seq).limit(1000)
    while rows := connection.execute(page).all():
        yield from (Event(*row) for row in rows)
        page = query.where(events.c.seq > rows[-1].seq)


def revision_keys(connection: Connection, first: date, last: date) -> list[tuple[date, int]]:
    key = records.c.gas_day, records.c.revision
    rows = connection.execute(select(*key).where(records.c.gas_day.between(first, last)).order_by(*key))
    return [(day, int(number)) for day, number in rows]


def strays(connection: Connection) -> Iterator[str]:
    """Rows that belong to no record or no day, and results that are not numbered 0, 1, 2, ..."""
    for table in (records, corrections):
        dated = table.c.gas_day.between(FIRST_DAY, LAST_DAY)
        if count := connection.scalar(select(func.count()).select_from(table).where(~dated)):
            yield f"{count:,} rows of {table.name} have no possible gas day."
    known = {row.id: row for row in connection.execute(select(records.c.id, records.c.gas_day))}
    for table in (approvals, record_inputs):
        for number in set(connection.scalars(select(table.c.record_id))) - known.keys():
            yield f"A row of {table.name} belongs to record {number}, which is not there."
    for table in (zone_results, point_results, pipe_results):
        # A flag that is NULL would be read as false.
        counts = [func.count(), *(func.count(each) for each in table.c if isinstance(each.type, Boolean))]
        query = select(table.c.record_id, func.min(table.c.position), func.max(table.c.position), *counts)
        for number, low, high, *rows in connection.execute(query.group_by(table.c.record_id)):
            if number not in known:
                yield f"{rows[0]:,} rows of {table.name} belong to record {number}, which is not there."
            elif low != 0 or {count - 1 for count in rows} != {high}:
                yield f"The rows of {table.name} for {known[number].gas_day} are misnumbered or incomplete."
