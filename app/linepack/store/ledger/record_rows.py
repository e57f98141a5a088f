"""The rows of records as they stand, changed or not. Doors read them through `records`, which proves them."""

import json
import zlib
from dataclasses import fields, replace
from datetime import date
from typing import Any, TypeVar

import numpy as np
import sqlalchemy
from sqlalchemy import bindparam, select

from linepack.errors import decoding
from linepack.ledger.revision import Provenance, Revision
from linepack.model.gasday import to_microseconds
from linepack.model.method import Method
from linepack.model.notice import Notice
from linepack.model.table import Table
from linepack.regulation.daily.record import DayRecord
from linepack.results.figures import Missing, PipeFigures, PointFigures, System, ZoneFigures
from linepack.results.record import Approval
from linepack.store.bulk import select_columns
from linepack.store.database import Connection
from linepack.store.tables.records import (
    approvals,
    pipe_results,
    point_results,
    record_inputs,
    records,
    zone_results,
)

Figures = TypeVar("Figures", bound=Table)

RESULTS: dict[type, sqlalchemy.Table] = {
    ZoneFigures: zone_results,
    PipeFigures: pipe_results,
    PointFigures: point_results,
}
NO_ROWS: dict[str, Any] = {"zones": ZoneFigures.of(), "pipes": PipeFigures.of(), "points": PointFigures.of()}
_PROVENANCE = [spec.name for spec in fields(Provenance)]
_SYSTEM = [spec.name for spec in fields(System)]
_REVISIONS = select(
    *(
        records.c[name]
        for name in ("id", "gas_day", "digest", "complete", "warning_count", *_PROVENANCE, *_SYSTEM)
    ),
    approvals.c.approved_at,
    approvals.c.approved_by,
    approvals.c.reason.label("approval_reason"),
).outerjoin(approvals)
_OUTLINE = records.c.measured_at, records.c.method, records.c.missing, records.c.warnings
# Built once: the daily job runs it for each day of a backfill.
_BETWEEN = (
    _REVISIONS.add_columns(*_OUTLINE)
    .where(records.c.gas_day.between(bindparam("first"), bindparam("last")))
    .order_by(records.c.gas_day, records.c.revision)
)


def _revision(row: Any) -> Revision:
    value = row._mapping
    return Revision(
        id=row.id,
        gas_day=row.gas_day,
        provenance=Provenance(*(value[name] for name in _PROVENANCE)),
        digest=row.digest,
        complete=row.complete,
        approval=row.approved_at
        and Approval(approved_at=row.approved_at, approved_by=row.approved_by, reason=row.approval_reason),
        system=System(*(value[name] for name in _SYSTEM)),
        warning_count=row.warning_count,
    )


def with_outlines(connection: Connection, first: date, last: date) -> list[tuple[Revision, Any]]:
    """Every revision in order of day and number, each with the rest of its row, for `decode`."""
    return [(_revision(row), row) for row in connection.execute(_BETWEEN, {"first": first, "last": last})]


def find(connection: Connection, day: date, number: int) -> Revision | None:
    row = connection.execute(_REVISIONS.where(records.c.gas_day == day, records.c.revision == number)).first()
    return row and _revision(row)


def figures(connection: Connection, kind: type[Figures], record_id: int) -> Figures:
    """A record's zones, pipes or points."""
    table = RESULTS[kind]
    found = select_columns(connection, list(table.c)[1:], table.c.record_id == record_id)
    order = np.argsort(found.pop("position"), kind="stable")
    return kind(**{name: values[order] for name, values in found.items()})


@decoding("A record's inputs")
def inputs(connection: Connection, record_id: int) -> bytes:
    query = select(record_inputs.c.content).where(record_inputs.c.record_id == record_id)
    return zlib.decompress(connection.scalar(query) or b"")


@decoding("A record")
def decode(revision: Revision, row: Any) -> DayRecord:
    """The record without the rows of its tables."""
    return DayRecord(
        gas_day=revision.gas_day,
        time_us=to_microseconds(row.measured_at),
        method=Method.from_dict(json.loads(row.method)),
        system=revision.system,
        **NO_ROWS,
        warnings=tuple(Notice(**notice) for notice in json.loads(row.warnings)),
        missing=tuple(Missing(**{**each, "tags": tuple(each["tags"])}) for each in json.loads(row.missing)),
    )


@decoding("A record")
def load(connection: Connection, revision: Revision) -> DayRecord:
    return replace(
        decode(revision, connection.execute(select(*_OUTLINE).where(records.c.id == revision.id)).one()),
        zones=figures(connection, ZoneFigures, revision.id),
        pipes=figures(connection, PipeFigures, revision.id),
        points=figures(connection, PointFigures, revision.id),
    )
