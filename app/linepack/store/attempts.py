"""Each try at a gas day, with its outcome."""

from dataclasses import dataclass
from datetime import date, datetime
from typing import Literal

from sqlalchemy import insert, select, update

from linepack.store.database import Connection
from linepack.store.tables.operations import attempts

Outcome = Literal["running", "complete", "incomplete", "failed", "interrupted"]


@dataclass(frozen=True)
class Attempt:
    id: int
    gas_day: date
    started_at: datetime
    started_by: str
    finished_at: datetime | None
    outcome: Outcome
    revision: int | None  # the day's latest revision when it ended
    message: str


def start(connection: Connection, day: date, started_at: datetime, actor: str) -> int:
    row = {"gas_day": day, "started_at": started_at, "started_by": actor, "outcome": "running", "message": ""}
    return int(connection.execute(insert(attempts).returning(attempts.c.id), row).scalar_one())


def finish(
    connection: Connection, attempt: int, at: datetime, outcome: Outcome, revision: int | None, message: str
) -> None:
    row = {"finished_at": at, "outcome": outcome, "revision": revision, "message": message}
    connection.execute(update(attempts).where(attempts.c.id == attempt), row)


def of_day(connection: Connection, day: date, after: int, limit: int) -> list[Attempt]:
    query = select(attempts).where(attempts.c.gas_day == day, attempts.c.id > after).order_by(attempts.c.id)
    return [Attempt(*row) for row in connection.execute(query.limit(limit))]
