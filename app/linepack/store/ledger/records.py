"""Records, as append-only revisions of each gas day. What is read here is held against the chain."""

import zlib
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from datetime import date
from itertools import groupby

import numpy as np
from sqlalchemy import func, insert, select

from linepack.errors import DamagedError
from linepack.ledger.parts import BLOCK, Parts
from linepack.ledger.revision import Provenance, Revision, record_digest
from linepack.model.encoding import decode_snapshot, sha256, table_digest, to_json
from linepack.model.gasday import from_microseconds
from linepack.model.snapshot import Snapshot
from linepack.regulation.daily.record import DayRecord
from linepack.results.figures import PipeFigures, PointFigures, State, ZoneFigures
from linepack.results.record import Approval
from linepack.store.bulk import insert_columns, select_columns
from linepack.store.database import Connection
from linepack.store.ledger import record_rows, vouching
from linepack.store.ledger.record_rows import RESULTS, Figures
from linepack.store.ledger.record_rows import inputs as inputs
from linepack.store.tables.records import (
    approvals,
    events,
    pipe_results,
    record_inputs,
    record_parts,
    records,
)

_PART_NAMES: dict[type, str] = {ZoneFigures: "zones", PipeFigures: "pipes", PointFigures: "points"}
_DAYS_AT_ONCE = 100


def add(connection: Connection, record: DayRecord, provenance: Provenance, content: bytes) -> Revision:
    """The caller writes its event, with `parts_digest`."""
    parts = Parts.of(record)
    digest, complete = record_digest(record, provenance, parts), not record.missing
    row = {
        **vars(provenance),
        **vars(record.system),
        "gas_day": record.gas_day,
        "complete": complete,
        "measured_at": from_microseconds(record.time_us),
        "method": to_json(record.method.to_dict()),
        "digest": digest,
        "warning_count": len(record.warnings),
        "warnings": to_json([vars(notice) for notice in record.warnings]),
        "missing": to_json([vars(missing) for missing in record.missing]),
    }
    record_id = connection.execute(insert(records).returning(records.c.id), row).scalar_one()
    connection.execute(insert(record_inputs), {"record_id": record_id, "content": zlib.compress(content, 1)})
    connection.execute(insert(record_parts), {"record_id": record_id, "content": to_json(vars(parts))})
    for table in (record.zones, record.points, record.pipes):
        keys = {"record_id": np.full(len(table), record_id), "position": np.arange(len(table))}
        insert_columns(connection, RESULTS[type(table)], keys | table.columns())
    count = len(record.warnings)
    outline = replace(record, **record_rows.NO_ROWS)
    return Revision(
        record_id, record.gas_day, provenance, digest, complete, None, record.system, count, parts, outline
    )


def approve(connection: Connection, record_id: int, approval: Approval) -> None:
    connection.execute(insert(approvals).values(record_id=record_id, **vars(approval)))


def all_between(connection: Connection, first: date, last: date) -> list[Revision]:
    """Every revision, in order of day and number. A damaged day has one, with its figures withheld."""
    return vouching.revisions(connection, first, last)


def days_between(
    connection: Connection, first: date, last: date, limit: int | None = None, *, final: bool = False
) -> list[date]:
    """The days that have a record, or an approved one. A negative limit counts from the last."""
    stored = select(records.c.gas_day).where(records.c.gas_day.between(first, last))
    told = select(events.c.gas_day).where(
        events.c.gas_day.between(first, last),
        events.c.type == ("record.approved" if final else "record.created"),
    )
    found: set[date] = set()
    for query in (stored.join(approvals) if final else stored, told):
        day = query.selected_columns.gas_day
        ordered = query.distinct().order_by(day.desc() if limit and limit < 0 else day)
        found.update(connection.scalars(ordered.limit(limit and abs(limit))))
    return sorted(found)[limit:] if limit and limit < 0 else sorted(found)[:limit]


def latest_between(
    connection: Connection, first: date, last: date, limit: int | None = None, *, final: bool = False
) -> list[Revision]:
    """Each stored day's latest revision, or its latest approved one, in order of day."""
    if limit is not None:
        if not (days := days_between(connection, first, last, limit, final=final)):
            return []
        first, last = days[0], days[-1]
    found = (
        each for each in all_between(connection, first, last) if not final or each.approval or each.damage
    )
    return list({each.gas_day: each for each in found}.values())


def find(connection: Connection, day: date, revision: int | None = None) -> Revision | None:
    """One revision of a day; by default the latest."""
    found = reversed(all_between(connection, day, day))
    return next((each for each in found if each.damage or revision in (None, each.provenance.revision)), None)


def newest(connection: Connection, *, complete: bool = False, final: bool = False) -> Revision | None:
    """The latest revision of the last day that is stored, or complete, or approved."""
    if not complete:
        return next(iter(latest_between(connection, date.min, date.max, -1, final=final)), None)
    query = earlier = select(func.max(records.c.gas_day)).where(records.c.complete)
    while day := connection.scalar(earlier):
        if (found := find(connection, day)) and found.complete:
            return found
        earlier = query.where(records.c.gas_day < day)
    return None


def once_incomplete(connection: Connection, first: date, last: date) -> set[date]:
    """The days with an incomplete revision. A later one may be complete."""
    query = select(records.c.gas_day).where(records.c.gas_day.between(first, last), ~records.c.complete)
    return set(connection.scalars(query))


def first_complete_day(connection: Connection) -> date | None:
    first: date | None = connection.scalar(select(func.min(records.c.gas_day)).where(records.c.complete))
    return first


def last_state(connection: Connection) -> tuple[date, State] | None:
    """The last day whose line pack lay in a band, and that band."""
    query = select(records.c.gas_day, records.c.state).where(records.c.state.is_not(None))
    row = connection.execute(
        query.order_by(records.c.gas_day.desc(), records.c.revision.desc()).limit(1)
    ).first()
    return row and (row.gas_day, row.state)


def figures(connection: Connection, kind: type[Figures], revision: Revision) -> Figures:
    """A record's zones, pipes or points."""
    parts, _ = revision.proved()
    found = record_rows.figures(connection, kind, revision.id)
    if table_digest(found) != getattr(parts, _PART_NAMES[kind]):
        raise _changed(revision)
    return found


def load_intact(connection: Connection, revision: Revision) -> DayRecord:
    return replace(
        revision.proved()[1],
        zones=figures(connection, ZoneFigures, revision),
        pipes=figures(connection, PipeFigures, revision),
        points=figures(connection, PointFigures, revision),
    )


def pipes_at(
    connection: Connection, places: Sequence[tuple[Revision, Collection[int]]]
) -> Iterator[tuple[Revision, PipeFigures]]:
    """A few pipes of many records, by position. Only the blocks that hold them are read and proved."""
    wanted = sorted({(at // BLOCK, row) for row, (_, positions) in enumerate(places) for at in positions})
    columns, chunks = list(pipe_results.c), groupby(wanted, lambda each: (each[0], each[1] // _DAYS_AT_ONCE))
    for (block, _), pairs in chunks:
        chunk, start = [places[row] for _, row in pairs], block * BLOCK
        ids = [revision.id for revision, _ in chunk]
        where = pipe_results.c.record_id.in_(ids), pipe_results.c.position.between(start, start + BLOCK - 1)
        found = select_columns(connection, columns, *where)
        record_id, order = found.pop("record_id"), np.argsort(found.pop("position"), kind="stable")
        for revision, positions in chunk:
            pipes = PipeFigures(**found).take(order[record_id[order] == revision.id])
            if [table_digest(pipes)] != list(revision.proved()[0].blocks[block : block + 1]):
                raise _changed(revision)
            yield revision, pipes.take(np.array([at - start for at in positions if at // BLOCK == block]))


def snapshot(connection: Connection, revision: Revision) -> Snapshot:
    revision.proved()
    content = inputs(connection, revision.id)
    if sha256(content) != revision.provenance.inputs_digest:
        raise DamagedError(f"The inputs of {_name(revision)} do not match their digest")
    return decode_snapshot(content)


def _changed(revision: Revision) -> DamagedError:
    return DamagedError(f"The figures of {_name(revision)} do not match their digest")


def _name(revision: Revision) -> str:
    return f"gas day {revision.gas_day}, revision {revision.provenance.revision},"
