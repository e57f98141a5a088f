"""The batches in which readings came."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import func, or_, select

from linepack.store.database import Connection
from linepack.store.tables.inputs import batches, readings

PULLED_BY = "scada"


@dataclass(frozen=True)
class Batch:
    source: str
    received_at: datetime
    received_by: str
    digest: str | None = None
    reason: str | None = None


def has_digest(connection: Connection, digest: str) -> bool:
    return connection.scalar(select(batches.c.id).where(batches.c.digest == digest).limit(1)) is not None


def last_batch(connection: Connection) -> int:
    """Batches commit in the order of their numbers."""
    return connection.scalar(select(func.max(batches.c.id))) or 0


def loaded_since(connection: Connection, batch: int, first: datetime, last: datetime) -> bool:
    """Whether a file or a request after that batch has reached into a span. A pull is neither."""
    loaded = (batches.c.received_by != PULLED_BY) | batches.c.digest.is_not(None)
    query = select(batches.c.id).where(
        batches.c.id > batch, batches.c.first_at <= last, batches.c.last_at >= first
    )
    return connection.scalar(query.where(loaded).limit(1)) is not None


def spans(connection: Connection, first: datetime, last: datetime) -> list[tuple[int, datetime, datetime]]:
    """The batches that reach into a span, each with its own first and last time."""
    query = select(batches.c.id, batches.c.first_at, batches.c.last_at)
    rows = connection.execute(query.where(batches.c.first_at <= last, batches.c.last_at >= first))
    return [(row.id, row.first_at, row.last_at) for row in rows]


def earliest_after(connection: Connection, batch: int) -> datetime | None:
    """The first time among the readings of all later batches."""
    first: datetime | None = connection.scalar(
        select(func.min(batches.c.first_at)).where(batches.c.id > batch)
    )
    return first


def batches_with_readings(
    connection: Connection, periods: Iterable[tuple[datetime, datetime]], since: datetime | None
) -> list[Batch]:
    """In the order received. A batch that only repeated what was stored has brought nothing."""
    brought = select(readings.c.batch_id).where(or_(*(readings.c.time.between(*each) for each in periods)))
    query = select(batches).where(batches.c.id.in_(brought)).order_by(batches.c.id)
    rows = connection.execute(query.where(batches.c.received_at >= since) if since else query)
    return [Batch(row.source, row.received_at, row.received_by, reason=row.reason) for row in rows]
