"""Dispatchers' corrections. The last one for a tag and day is in force."""

from dataclasses import dataclass, fields
from datetime import date, datetime

from sqlalchemy import bindparam, func, insert, select

from linepack.results.corrections import Action
from linepack.store.database import Connection
from linepack.store.tables.inputs import corrections


@dataclass(frozen=True)
class CorrectionEntry:
    gas_day: date
    tag: str
    action: Action
    value: float | None
    unit: str | None
    reason: str
    created_at: datetime
    created_by: str


_BETWEEN = (
    select(*(corrections.c[spec.name] for spec in fields(CorrectionEntry)))
    .where(corrections.c.gas_day.between(bindparam("first"), bindparam("last")))
    .order_by(corrections.c.id)
)


def add(connection: Connection, entry: CorrectionEntry) -> None:
    connection.execute(insert(corrections).values(vars(entry)))


def between(connection: Connection, first: date, last: date) -> list[CorrectionEntry]:
    """In the order made."""
    return [CorrectionEntry(*row) for row in connection.execute(_BETWEEN, {"first": first, "last": last})]


def last_number(connection: Connection) -> int:
    return connection.scalar(select(func.max(corrections.c.id))) or 0


def in_force(entries: list[CorrectionEntry]) -> list[CorrectionEntry]:
    latest = {(entry.gas_day, entry.tag): entry for entry in entries}
    return [entry for entry in latest.values() if entry.action != "withdraw"]
