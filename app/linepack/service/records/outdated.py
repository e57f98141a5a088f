"""Whether a new run, by a record's own method, would use other inputs or another register."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta
from functools import partial

import numpy as np

from linepack.errors import DamagedError, NotFoundError
from linepack.ledger.revision import Revision
from linepack.model.encoding import encode_snapshot, sha256
from linepack.model.gasday import ONE_DAY, start_of, to_microseconds
from linepack.model.snapshot import Snapshot
from linepack.regulation.snapshot.sampler import CARRY_DAYS, Sampler
from linepack.results.record import RecordSummary
from linepack.service.context import Context
from linepack.service.inputs.archive import StoredArchive
from linepack.store import marks as stored_marks
from linepack.store.database import Connection
from linepack.store.inputs import origins
from linepack.store.ledger import corrections, events, record_checks, records

# A snapshot may go back to an earlier day, and that day's may look back a week more.
REACH = (CARRY_DAYS + 9) * ONE_DAY
_WIDEST_WINDOW = timedelta(hours=2)
_DAYS_AT_A_TIME = 10
_NOTED = "verdicts_noted"  # what had been stored when every day last had its verdict


def used_inputs(snapshot: Snapshot) -> bytes:
    """What can change a figure. A warning about a sample that was not used is no reason for a revision."""
    return encode_snapshot(replace(snapshot, notices=()))


def snapshot_now(archive: StoredArchive, revision: Revision) -> Snapshot:
    """What a stored day's inputs would be if it were run now."""
    network = archive.network(archive.version_on(revision.gas_day))
    return Sampler(archive, revision.method).snapshot(network, to_microseconds(start_of(revision.gas_day)))


def has_other_inputs(connection: Connection, revision: Revision, snapshot: Snapshot) -> bool:
    if sha256(encode_snapshot(snapshot)) == revision.provenance.inputs_digest:
        return False
    return used_inputs(records.snapshot(connection, revision)) != used_inputs(snapshot)


def is_outdated(archive: StoredArchive, revision: Revision) -> bool:
    """Worked out anew from the readings, as an approval needs it."""
    if archive.version_on(revision.gas_day).digest != revision.provenance.register_digest:
        return True
    return has_other_inputs(archive.connection, revision, snapshot_now(archive, revision))


def may_rest_on(connection: Connection, revision: Revision, day: date) -> bool:
    """Whether it may use an earlier day: by a value carried on, or by a flow integrated from its 07:00."""
    snapshot = records.snapshot(connection, revision)
    carried = snapshot.carried
    integrated = revision.gas_day == day + ONE_DAY and not np.isnan(snapshot.points.integrated_sm3).all()
    cold_zone = any(notice.code == "zone_temperature" for notice in revision.warnings)
    return bool(integrated or cold_zone or carried.gas or carried.gcv_j_sm3 or not revision.complete)


def marks(archive: StoredArchive, days: Sequence[date]) -> list[str]:
    """For each day, a text that changes whenever something that could reach its inputs is stored."""
    first, last = min(days) - REACH, max(days)
    spans = origins.spans(archive.connection, start_of(first), start_of(last) + _WIDEST_WINDOW)
    rows = [(batch, to_microseconds(begin), to_microseconds(end)) for batch, begin, end in spans]
    batch, begin_us, end_us = np.array(rows, np.int64).reshape(-1, 3).T
    corrected = [each.gas_day for each in corrections.between(archive.connection, first, last)]

    def mark(day: date) -> str:
        reached = (begin_us <= to_microseconds(start_of(day) + _WIDEST_WINDOW)) & (
            end_us >= to_microseconds(start_of(day - REACH))
        )
        begun = [each.version for each in archive.versions if (each.valid_from or date.min) <= day]
        count = sum(day - REACH <= each <= day for each in corrected)
        return f"{batch[reached].max(initial=0)}:{count}:{max(begun, default=0)}"

    return list(map(mark, days))


def outdated(ctx: Context, connection: Connection, revisions: Sequence[Revision]) -> list[bool]:
    """A day is sampled again only if something has reached it since it was last looked at."""
    if not revisions:
        return []
    archive, verdicts = StoredArchive(ctx, connection), []
    stored = record_checks.of_records(connection, [each.id for each in revisions])
    for revision, mark in zip(revisions, marks(archive, [each.gas_day for each in revisions]), strict=True):
        verdict = False if revision.damage else stored.get((revision.id, mark))
        if verdict is None:
            verdict = ctx.remembered(
                ("outdated", revision.digest, mark), partial(_verdict, archive, revision)
            )
        verdicts.append(verdict)
    return verdicts


def _verdict(archive: StoredArchive, revision: Revision) -> bool:
    try:
        return is_outdated(archive, revision)
    except (
        DamagedError,
        NotFoundError,
    ):  # its inputs or its register were altered: that must not stop a list
        return True


def summaries(ctx: Context, connection: Connection, revisions: Sequence[Revision]) -> list[RecordSummary]:
    verdicts = outdated(ctx, connection, revisions)
    return [each.summary(outdated=verdict) for each, verdict in zip(revisions, verdicts, strict=True)]


def note_verdicts(ctx: Context, first: date) -> None:
    """For the scheduler: look at a few of the days that need it, so that a list need not."""
    with ctx.database.reading() as connection:
        archive = StoredArchive(ctx, connection)
        if not archive.versions:
            return
        others = f"{corrections.last_number(connection)}:{len(archive.versions)}"
        now = f"{origins.last_batch(connection)}:{others}"
        noted = stored_marks.get(connection, _NOTED) or ""
        if noted == now:
            return
        noted_batch, _, noted_others = noted.partition(":")
        if noted_others == others:  # only readings have come, and they reach no day before them
            brought = origins.earliest_after(connection, int(noted_batch))
            first = max(first, brought.date() - ONE_DAY if brought else ctx.today)
        revisions = [each for each in records.latest_between(connection, first, ctx.today) if not each.damage]
        stored = record_checks.of_records(connection, [each.id for each in revisions])
        days = [each.gas_day for each in revisions]
        marked = zip(revisions, marks(archive, days) if days else [], strict=True)
        due = [(each, mark) for each, mark in marked if (each.id, mark) not in stored]
        verdicts = [(each.id, mark, _verdict(archive, each)) for each, mark in due[-_DAYS_AT_A_TIME:]]
    with ctx.database.writing(*([events.LEDGER] if verdicts else [])) as connection:
        for verdict in verdicts:
            record_checks.put(connection, *verdict)
        if len(verdicts) == len(due):
            stored_marks.put(connection, _NOTED, now)
