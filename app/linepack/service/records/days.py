"""Reading stored records."""

from dataclasses import dataclass
from datetime import date

from linepack.errors import ConflictError, NotFoundError
from linepack.ledger.revision import Revision
from linepack.model.method import Method
from linepack.model.network import Network
from linepack.model.snapshot import Snapshot
from linepack.regulation.daily.input_rows import input_rows
from linepack.results.corrections import Correction
from linepack.results.figures import InputRows
from linepack.results.record import Adjustment, Attempt, Record, RecordSummary
from linepack.service.context import Context
from linepack.service.periods import check_order
from linepack.service.records.outdated import summaries
from linepack.store.database import Connection
from linepack.store.inputs import registers
from linepack.store.ledger import records, vouching
from linepack.store.operation import attempts


@dataclass(frozen=True)
class StoredCase:
    """All that a stored figure was computed from."""

    network: Network
    snapshot: Snapshot
    method: Method


def sound_revisions(connection: Connection, day: date) -> list[Revision]:
    """In order, and at least one."""
    if not (stored := records.all_between(connection, day, day)):
        raise NotFoundError(f"Gas day {day} has no record. Make one with `linepack run --day {day}`.")
    stored[-1].proved()
    return stored


def find_revision(
    connection: Connection, day: date | None, revision: int | None = None, *, final: bool = False
) -> Revision:
    """One sound revision of a day; by default its latest, and by default the last stored day."""
    newest = None if day else records.newest(connection, final=final)
    day = newest.gas_day if newest else day
    if day is None:
        raise NotFoundError(f"No {'approved ' * final}record is stored yet. Make one with `linepack run`.")
    stored = sound_revisions(connection, day)
    found = [each for each in stored if revision in (None, each.provenance.revision)]
    if not found:
        latest = stored[-1].provenance.revision
        raise NotFoundError(f"Gas day {day} has no revision {revision}; its latest is {latest}.")
    if final and not (found := [each for each in found if each.approval]):
        what = f"Revision {revision} of gas day {day}" if revision else f"Gas day {day}"
        raise NotFoundError(f"{what} is not approved yet. Ask again later, or leave out the status.")
    return found[-1]


def check_reviewed(latest: Revision, reviewed: int | None) -> None:
    number = latest.provenance.revision
    if reviewed not in (None, number):
        raise ConflictError(
            f"The latest revision of {latest.gas_day} is {number}, not {reviewed}. Review it first."
        )


def network_of(ctx: Context, connection: Connection, revision: Revision) -> Network:
    return ctx.network(connection, revision.provenance.register_version, revision.provenance.register_digest)


def case_of(ctx: Context, connection: Connection, revision: Revision) -> StoredCase:
    snapshot = records.snapshot(connection, revision)
    return StoredCase(network_of(ctx, connection, revision), snapshot, revision.method)


def document(ctx: Context, connection: Connection, revision: Revision, *, with_inputs: bool = True) -> Record:
    """The inputs and the register are proved even where they are not listed."""
    snapshot, made = records.snapshot(connection, revision), revision.provenance
    if with_inputs:
        inputs = input_rows(network_of(ctx, connection, revision), snapshot)
    else:
        registers.proved_content(connection, made.register_version, made.register_digest)
        inputs = InputRows.of()
    siblings = records.all_between(connection, revision.gas_day, revision.gas_day)
    return Record(
        **vars(records.load_intact(connection, revision).figures())
        | vars(summaries(ctx, connection, [revision])[0]),
        latest_revision=siblings[-1].provenance.revision,
        adjustment=adjustment(revision, siblings),
        made_up=ctx.demo,
        inputs=inputs,
    )


def adjustment(revision: Revision, siblings: list[Revision]) -> Adjustment | None:
    number = revision.provenance.revision
    approved = [each for each in siblings if each.approval and each.provenance.revision < number]
    if not approved:
        return None
    before, after = approved[-1].system, revision.system
    return Adjustment(
        approved_revision=approved[-1].provenance.revision,
        line_pack_change_sm3=difference(before.line_pack_sm3, after.line_pack_sm3),
        energy_change_mwh=difference(before.energy_mwh, after.energy_mwh),
    )


def corrections_of(connection: Connection, first: date, last: date) -> list[Correction]:
    return [Correction(**vars(each)) for each in vouching.corrections_between(connection, first, last)]


def difference(before: float | None, after: float | None) -> float | None:
    return None if before is None or after is None else after - before


def get_record(
    ctx: Context,
    day: date | None,
    revision: int | None = None,
    *,
    final: bool = False,
    with_inputs: bool = True,
) -> Record:
    with ctx.database.reading() as connection:
        return document(
            ctx, connection, find_revision(connection, day, revision, final=final), with_inputs=with_inputs
        )


def list_days(
    ctx: Context, first: date, last: date, limit: int, *, final: bool = False
) -> list[RecordSummary]:
    check_order(first, last)
    with ctx.database.reading() as connection:
        return summaries(ctx, connection, records.latest_between(connection, first, last, limit, final=final))


def list_revisions(ctx: Context, day: date) -> list[RecordSummary]:
    with ctx.database.reading() as connection:
        return summaries(ctx, connection, sound_revisions(connection, day))


def list_attempts(ctx: Context, day: date, after: int, limit: int) -> list[Attempt]:
    with ctx.database.reading() as connection:
        return attempts.of_day(connection, day, after, limit)
