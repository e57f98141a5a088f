"""Holding rows against the events that were written with them, before any door serves them.

It looks at the days asked for and their events' neighbours in the chain. `verify` looks at everything.
"""

import json
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import fields, replace
from datetime import date
from itertools import groupby

from sqlalchemy import Executable, bindparam, func, select

from linepack.errors import DamagedError
from linepack.ledger import claims
from linepack.ledger.chain import GENESIS, Event, event_hash
from linepack.ledger.parts import Parts
from linepack.ledger.revision import Provenance, Revision, record_digest
from linepack.model.encoding import sha256
from linepack.results.figures import System
from linepack.store.database import Connection
from linepack.store.inputs import registers
from linepack.store.ledger import corrections, record_rows
from linepack.store.ledger.corrections import CorrectionEntry
from linepack.store.tables.records import events, record_parts

_OF_A_DAY = [name for name, kind in claims.KINDS.items() if kind in ("record", "approval", "correction")]
_WITHHELD = System(**dict.fromkeys(spec.name for spec in fields(System)))
_PARTS_KEPT = 4000

_before, _after = events.alias("before"), events.alias("after")
_LINKED = (
    select(events, _before.c.hash, _after.c.previous_hash)
    .outerjoin(_before, _before.c.seq == events.c.seq - 1)
    .outerjoin(_after, _after.c.seq == events.c.seq + 1)
    .order_by(events.c.seq)
)
# Built once: the daily job runs them for each day of a backfill.
_IN_PERIOD = _LINKED.where(events.c.gas_day.between(bindparam("first"), bindparam("last")))
_OF_RECORDS = _IN_PERIOD.where(events.c.type.in_(_OF_A_DAY))
_OF_TYPE = _IN_PERIOD.where(events.c.type == bindparam("type"))
_OF_REGISTERS = _LINKED.where(events.c.type == "register.loaded")
# Records of release 0.1.0 have no stored parts. Theirs are worked out once, and kept by digest.
_worked_out: dict[str, Parts] = {}


def _sound_events(connection: Connection, query: Executable, **bound: object) -> Iterator[tuple[Event, bool]]:
    for *row, hash_before, named_after in connection.execute(query, bound):
        event = Event(*row)
        is_linked = event.previous_hash == (GENESIS if event.seq == 1 else hash_before)
        yield event, is_linked and named_after in (None, event.hash) and event_hash(*row[:-1]) == event.hash


def revisions(connection: Connection, first: date, last: date) -> list[Revision]:
    """Every revision, in order of day and number. A damaged day has one, with its figures withheld."""
    stored = record_rows.with_outlines(connection, first, last)
    told = list(_sound_events(connection, _OF_RECORDS, first=first, last=last))
    if not (stored or told):
        return []
    faults = {
        event.gas_day: f"event {event.seq} does not fit the chain" for event, is_sound in told if not is_sound
    }
    by_key = claims.index((event for event, _ in told), first, last)
    rows = [claim for revision, _ in stored for claim in claims.of_revision(revision)]
    rows += (claims.of_correction(vars(each)) for each in corrections.between(connection, first, last))
    for damage in claims.compare(rows, by_key):
        faults.setdefault(damage.gas_day, damage.message[0].lower() + damage.message[1:].rstrip("."))

    query = select(record_parts).where(record_parts.c.record_id.in_([each.id for each, _ in stored]))
    contents = {row.record_id: row.content for row in connection.execute(query)}
    found = []
    for revision, outline in stored:
        day, number = revision.gas_day, revision.provenance.revision
        if day not in faults:
            try:
                parts = _parts(connection, revision, by_key["record", day, number], contents.get(revision.id))
                record = record_rows.decode(revision, outline)
                counted = (not record.missing, len(record.warnings)) == (
                    revision.complete,
                    revision.warning_count,
                )
                if not counted or record_digest(record, revision.provenance, parts) != revision.digest:
                    raise DamagedError("its figures do not match their digest")
                revision = replace(revision, parts=parts, outline=record)
            except (DamagedError, ValueError):
                faults[day] = f"the figures of revision {number} do not match their digest"
        found.append(revision)

    by_day = {day: list(each) for day, each in groupby(found, lambda each: each.gas_day)}
    for (kind, told_day, number), event in by_key.items():
        if kind == "record" and told_day and told_day not in by_day:  # its rows are gone
            made = Provenance(number, 0, "", "", event.created_at, "", "")
            by_day[told_day] = [Revision(0, told_day, made, "", False, None, _WITHHELD, 0)]
    return [
        each
        for day, listed in sorted(by_day.items())
        for each in ([_withheld(listed[-1], faults[day])] if day in faults else listed)
    ]


def _withheld(revision: Revision, why: str) -> Revision:
    damage = f"Gas day {revision.gas_day}, revision {revision.provenance.revision}, is damaged: {why}"
    return replace(
        revision, system=_WITHHELD, approval=None, complete=False, parts=None, outline=None, damage=damage
    )


def _parts(connection: Connection, revision: Revision, event: Event, content: str | None) -> Parts:
    if content is not None and sha256(content) == event.told.get("parts_digest"):
        return Parts(**json.loads(content))
    if parts := _worked_out.get(revision.digest):
        return parts
    record = record_rows.load(connection, revision)
    parts = Parts.of(record)
    if record_digest(record, revision.provenance, parts) == revision.digest:
        if len(_worked_out) >= _PARTS_KEPT:
            _worked_out.clear()
        _worked_out[revision.digest] = parts
    return parts


def corrections_between(connection: Connection, first: date, last: date) -> list[CorrectionEntry]:
    """In the order made. One that the chain does not tell of is never applied, and its day is damaged."""
    entries = corrections.between(connection, first, last)
    if not entries:
        return entries
    names = ("tag", "action", "value", "unit", "reason")
    left = Counter(
        (event.gas_day, *map(event.told.get, names), event.created_at, event.told.get("actor"))
        for event, is_sound in _sound_events(
            connection, _OF_TYPE, first=first, last=last, type="input.corrected"
        )
        if is_sound
    )

    def is_told(row: Iterable[object]) -> bool:
        key = tuple(row)
        left[key] -= 1
        return left[key] >= 0

    return [entry for entry in entries if is_told(vars(entry).values())]


def events_between(connection: Connection, type_: str, first: date, last: date) -> list[Event]:
    """For what is kept as events alone."""
    found = list(_sound_events(connection, _OF_TYPE, first=first, last=last, type=type_))
    for event, is_sound in found:
        if not is_sound:
            raise DamagedError(f"Event {event.seq}, of gas day {event.gas_day}, does not fit the chain")
    return [event for event, _ in found]


def removed_events(connection: Connection) -> int:
    """An event that is gone leaves no sign on its own day, only a gap in the numbers."""
    return connection.scalar(select(func.max(events.c.seq) - func.count())) or 0


def check_registers(connection: Connection) -> None:
    """A day must not be computed on a version that was slipped in, or whose first day was moved."""
    loaded = _sound_events(connection, _OF_REGISTERS)
    told = claims.index((event for event, _ in loaded), date.min, date.max)
    rows = (claims.of_register(vars(each)) for each in registers.versions(connection))
    if damage := next(claims.compare(rows, told), None):
        raise DamagedError(damage.message.rstrip("."))
