"""The 07:00 job: pull, take the snapshot, compute, and store a revision if anything changed."""

import logging
from collections.abc import Callable
from contextlib import ExitStack, suppress
from dataclasses import dataclass, replace
from datetime import date
from functools import partial

from linepack.errors import InputError, LinepackError, UnavailableError
from linepack.ledger.revision import Provenance, Revision
from linepack.model.encoding import encode_snapshot, sha256, to_json
from linepack.model.gasday import start_of, to_microseconds
from linepack.model.method import Method
from linepack.model.network import Network, Tags
from linepack.model.notice import Notice, listing
from linepack.model.snapshot import Snapshot
from linepack.regulation.daily.publishing import compute_record
from linepack.regulation.daily.record import DayRecord
from linepack.regulation.snapshot.sampler import Sampler
from linepack.results.events import RecordCorrected, RecordCreated, StateChanged
from linepack.results.record import Outcome
from linepack.service.context import Context
from linepack.service.inputs.archive import StoredArchive
from linepack.service.records import outdated
from linepack.service.records.authors import causes
from linepack.service.records.safeguards import checked_reason, is_strict, reason_needed
from linepack.service.telemetry.pulling import pull
from linepack.store.database import Connection
from linepack.store.inputs import origins
from linepack.store.ledger import events, record_checks, records, vouching
from linepack.store.operation import attempts

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Intent:
    """Why a day is run, and what the run may change."""

    reason: str = ""
    keep_method: bool = False  # a complete day is computed by the method that it has, not by today's
    correction: bool = False  # any day keeps its method, and the reason says all
    unattended: bool = False  # nobody is there to give a reason


UNATTENDED = Intent(keep_method=True, unattended=True)
DELIBERATE = Intent()


@dataclass(frozen=True)
class Run:
    revision: Revision  # the day's latest, after the run
    changed: bool  # whether the run added it
    notes: tuple[Notice, ...] = ()  # about the pull


@dataclass(frozen=True)
class Prepared:
    """A day worked out without the ledger's lock. It counts only while its mark and method still hold."""

    mark: str
    method: Method
    snapshot: Snapshot
    inputs: bytes
    record: DayRecord | None  # None if the stored one stands


def run_day(
    ctx: Context,
    day: date,
    actor: str,
    *,
    with_pull: bool = True,
    intent: Intent = DELIBERATE,
    prepared: Prepared | None = None,
) -> Run:
    """Safe to repeat and to race: the same inputs add nothing. Every try is kept with its outcome.

    If the SCADA fails, the stored readings are used where they make a complete record. The try still
    counts as failed, and UnavailableError is raised, so that the day is tried again.
    """
    check_begun(ctx, day)
    intent = replace(intent, reason=checked_reason(intent.reason))
    with ExitStack() as running:
        with ctx.database.writing() as connection:
            archive = StoredArchive(ctx, connection)
            network = archive.network(archive.version_on(day))
            departed = archive.departed_tags(day)
            attempts.close_dead(ctx.database, connection)
            attempt = attempts.start(connection, day, ctx.now(), actor)
            running.enter_context(attempts.claim(ctx.database, attempt))  # before anyone can see the try
        pulling = partial(_pull_day, ctx, network, departed, day) if with_pull else tuple
        return _try(ctx, day, actor, intent, attempt, pulling, prepared)


def _try(
    ctx: Context,
    day: date,
    actor: str,
    intent: Intent,
    attempt: int,
    pulling: Callable[[], tuple[Notice, ...]],
    prepared: Prepared | None,
) -> Run:
    try:
        try:
            notes = pulling()
        except UnavailableError as error:
            with ctx.database.writing(events.LEDGER) as connection, suppress(_IncompleteError):
                kept = record_day(ctx, connection, day, actor, intent, only_complete=True).revision
                error.args = (f"{error} Revision {kept.provenance.revision}, from stored readings, stands.",)
            raise
        with ctx.database.writing(events.LEDGER) as connection:
            last_batch = origins.last_batch(connection)
            run = record_day(ctx, connection, day, actor, intent, prepared=prepared)
            outcome: Outcome = "complete" if run.revision.complete else "incomplete"
            number = run.revision.provenance.revision
            message = _summary(notes) or ("" if run.changed else "Nothing has changed.")
            attempts.finish(connection, attempt, ctx.now(), outcome, message, number, last_batch)
    except Exception as error:
        message = str(error) if isinstance(error, LinepackError) else f"Unexpected {type(error).__name__}."
        with suppress(UnavailableError), ctx.database.writing() as connection:
            attempts.finish(connection, attempt, ctx.now(), "failed", message)
        raise
    log.info("Gas day %s: %s, revision %d", day, outcome, number)
    return replace(run, notes=notes)


def prepare(ctx: Context, day: date, intent: Intent) -> Prepared:
    with ctx.database.reading() as connection:
        previous = records.find(connection, day)
        archive, method = StoredArchive(ctx, connection), _method(ctx, previous, intent)
        version, (mark,) = archive.version_on(day), outdated.marks(archive, [day])
        network = archive.network(version)
        snapshot = Sampler(archive, method).snapshot(network, to_microseconds(start_of(day)))
        is_due = previous is None or _changes(connection, previous, version.digest, snapshot, method)
    record = compute_record(network, snapshot, method) if is_due else None
    return Prepared(mark, method, snapshot, encode_snapshot(snapshot), record)


def _method(ctx: Context, previous: Revision | None, intent: Intent) -> Method:
    if previous:
        previous.proved()
        if intent.correction or (intent.keep_method and previous.complete):
            return previous.method
    return ctx.settings.method


def _changes(
    connection: Connection, previous: Revision, register_digest: str, snapshot: Snapshot, method: Method
) -> list[str]:
    differences = {
        "inputs": outdated.has_other_inputs(connection, previous, snapshot),
        "register": previous.provenance.register_digest != register_digest,
        "method": previous.method != method,
    }
    return [name for name, differs in differences.items() if differs]


def _pull_day(ctx: Context, network: Network, departed: Tags, day: date) -> tuple[Notice, ...]:
    notes = pull(ctx, network, start_of(day), day_flows=True)
    if len(departed):
        notes += pull(ctx, replace(network, tags=departed), start_of(day), day_flows=True)
    return notes


def _summary(notes: tuple[Notice, ...]) -> str:
    """One of each kind, since there may be thousands."""
    kinds = {note.code: note for note in notes}.values()
    return " ".join(f"{note.element}: {note.message}" if note.element else note.message for note in kinds)


def check_begun(ctx: Context, day: date) -> None:
    if day > ctx.today:
        raise InputError(f"Gas day {day} has not begun. The latest that can be run is {ctx.today}.")


class _IncompleteError(Exception):
    pass


def record_day(
    ctx: Context,
    connection: Connection,
    day: date,
    actor: str,
    intent: Intent,
    *,
    only_complete: bool = False,
    prepared: Prepared | None = None,
) -> Run:
    """The caller holds the ledger's lock from before the readings are read, so newer inputs always win."""
    vouching.check_registers(connection)
    revisions = records.all_between(connection, day, day)
    previous = revisions[-1] if revisions else None
    archive, method = StoredArchive(ctx, connection), _method(ctx, previous, intent)
    (mark,) = outdated.marks(archive, [day])  # first: readings may be stored while the day is sampled
    version = archive.version_on(day)
    network = archive.network(version)
    if prepared and (prepared.mark, prepared.method) == (mark, method):
        snapshot, inputs, record = prepared.snapshot, prepared.inputs, prepared.record
    else:
        snapshot = Sampler(archive, method).snapshot(network, to_microseconds(start_of(day)))
        inputs, record = encode_snapshot(snapshot), None
    provenance = Provenance(
        1, version.version, version.digest, sha256(inputs), ctx.now(), actor, "First run."
    )
    if previous:
        if not (changed := _changes(connection, previous, version.digest, snapshot, method)):
            if only_complete and not previous.complete:
                raise _IncompleteError
            record_checks.put(connection, previous.id, mark, False)
            return Run(previous, changed=False)
        if (
            not (intent.reason or intent.unattended)
            and is_strict(ctx)
            and any(each.approval for each in revisions)
        ):
            raise reason_needed(f"This run changes gas day {day}, which has been approved")
        why = f"Changed: {listing(changed)}. {causes(archive, previous, snapshot, method)}".strip()
        provenance = replace(provenance, revision=previous.provenance.revision + 1, reason=why)
    record = record or compute_record(network, snapshot, method)
    if only_complete and record.missing:
        raise _IncompleteError
    provenance = replace(
        provenance,
        reason=intent.reason if intent.correction else f"{provenance.reason} {intent.reason}".strip(),
    )
    revision = _store(connection, record, provenance, inputs)
    record_checks.put(connection, revision.id, mark, False)
    return Run(revision, changed=True)


def _store(connection: Connection, record: DayRecord, provenance: Provenance, inputs: bytes) -> Revision:
    day, at, system = record.gas_day, provenance.created_at, record.system
    known = records.last_state(connection)
    revision = records.add(connection, record, provenance, inputs)
    told = (RecordCreated if provenance.revision == 1 else RecordCorrected)(
        revision=provenance.revision,
        status=revision.status,
        line_pack_sm3=system.line_pack_sm3,
        energy_mwh=system.energy_mwh,
        state=system.state,
        digest=revision.digest,
        parts_digest=sha256(to_json(vars(revision.proved()[0]))),
        actor=provenance.created_by,
        reason=provenance.reason,
    )
    events.tell(connection, told, day, at)
    # Work on an earlier day says nothing of the state now.
    if known and known[0] <= day and system.state and system.state != known[1]:
        events.tell(connection, StateChanged(**vars(told), previous_state=known[1]), day, at)
    return revision
