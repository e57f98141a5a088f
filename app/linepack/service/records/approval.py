"""Reviewing a day and making it final, one by one or many clean days at a time."""

from dataclasses import replace
from datetime import date

from linepack.errors import ConflictError, DamagedError, NoResultError
from linepack.ledger.revision import Revision
from linepack.model.gasday import ONE_DAY
from linepack.model.notice import Notice, listing
from linepack.notices.catalogue import severity
from linepack.results.approval import CleanDays, Concern, LeftDay, Obstacle, Review
from linepack.results.events import RecordApproved
from linepack.results.record import Approval, Record
from linepack.service.context import Context
from linepack.service.inputs.archive import StoredArchive
from linepack.service.periods import check_period
from linepack.service.records import days
from linepack.service.records.authors import has_changed_inputs
from linepack.service.records.outdated import is_outdated, outdated
from linepack.service.records.rejection import rejection
from linepack.service.records.safeguards import checked_reason, is_strict, reason_needed
from linepack.store.database import Connection
from linepack.store.ledger import events, records

_MOST_EFFECTS = 5  # each one computes the day again


def serious(revision: Revision) -> list[Notice]:
    return [each for each in revision.warnings if severity(each) == "serious"]


def _obstacle(archive: StoredArchive, revisions: list[Revision], actor: str) -> Obstacle | None:
    if not revisions[-1].complete:
        return "incomplete"
    if is_outdated(archive, revisions[-1]):
        return "outdated"
    return "own_change" if is_strict(archive.ctx) and has_changed_inputs(archive, revisions, actor) else None


def concerns(ctx: Context, connection: Connection, revision: Revision) -> list[Concern]:
    if not (warnings := serious(revision)):
        return []
    case = days.case_of(ctx, connection, revision)
    tags = list(dict.fromkeys(each.element for each in warnings if each.element in case.network.tags.index))
    effects = {tag: rejection(ctx, revision, case, str(tag)).effect_sm3 for tag in tags[:_MOST_EFFECTS]}
    found = [Concern(**vars(each), effect_sm3=effects.get(each.element)) for each in warnings]
    return sorted(found, key=lambda each: -abs(each.effect_sm3 or 0))


def review(ctx: Context, day: date, actor: str) -> Review:
    with ctx.database.reading() as connection:
        revisions = days.sound_revisions(connection, day)
        latest = revisions[-1]
        before = records.find(connection, day - ONE_DAY)
        now, then = latest.system, before and before.system
        return Review(
            **vars(latest.summary(outdated=outdated(ctx, connection, [latest])[0])),
            obstacle=_obstacle(StoredArchive(ctx, connection), revisions, actor),
            needs_reason=is_strict(ctx) and bool(serious(latest)),
            concerns=concerns(ctx, connection, latest),
            line_pack_change_sm3=then and days.difference(then.line_pack_sm3, now.line_pack_sm3),
            energy_change_mwh=then and days.difference(then.energy_mwh, now.energy_mwh),
            corrections=days.corrections_of(connection, day, day),
            adjustment=days.adjustment(latest, revisions),
        )


def approve(ctx: Context, day: date, actor: str, reason: str = "", revision: int | None = None) -> Record:
    """Make a day's latest revision final. Naming the revision guards against approving one not yet seen."""
    reason = checked_reason(reason)
    with ctx.database.writing(events.LEDGER) as connection:
        revisions = days.sound_revisions(connection, day)
        latest = revisions[-1]
        days.check_reviewed(latest, revision)
        if latest.approval is None:
            _refuse(latest, _obstacle(StoredArchive(ctx, connection), revisions, actor))
            if is_strict(ctx) and not reason and (warnings := serious(latest)):
                codes = listing(dict.fromkeys(each.code for each in warnings))
                raise reason_needed(f"Gas day {day} has serious warnings ({codes})")
            _store(connection, revisions, Approval(approved_at=ctx.now(), approved_by=actor, reason=reason))
        # Within the transaction: a damaged record is refused here, and that takes the approval back.
        return days.document(ctx, connection, days.find_revision(connection, day))


def _refuse(latest: Revision, obstacle: Obstacle | None) -> None:
    day = latest.gas_day
    if obstacle == "incomplete":
        raise NoResultError(
            f"Gas day {day} is incomplete and cannot be approved. Supply what it lacks first."
        )
    if obstacle == "outdated":
        raise ConflictError(
            f"Gas day {day} is outdated: its readings or its register have changed since revision "
            f"{latest.provenance.revision}. Run it again with `linepack run --day {day}`, "
            "and review the result."
        )
    if obstacle == "own_change":
        raise ConflictError(f"You have changed the inputs of gas day {day}, so someone else must approve it.")


def _store(connection: Connection, revisions: list[Revision], approval: Approval) -> None:
    latest = revisions[-1]
    records.approve(connection, latest.id, approval)
    told = RecordApproved(
        revision=latest.provenance.revision,
        digest=latest.digest,
        line_pack_sm3=latest.system.line_pack_sm3,
        energy_mwh=latest.system.energy_mwh,
        adjustment=days.adjustment(latest, revisions),
        actor=approval.approved_by,
        reason=approval.reason,
    )
    events.tell(connection, told, latest.gas_day, approval.approved_at)


def approve_clean(
    ctx: Context, first: date, last: date, actor: str, reason: str = "", *, preview: bool = False
) -> CleanDays:
    """Each day in its own transaction, so that the 07:00 job never waits for them all."""
    check_period(ctx, first, last)
    reason, approved, left = checked_reason(reason), [], []
    with ctx.database.reading() as connection:
        waiting = [
            each.gas_day for each in records.latest_between(connection, first, last) if not each.approval
        ]
    for day in waiting:
        with ctx.database.writing(events.LEDGER) as connection:
            revisions = records.all_between(connection, day, day)
            latest = revisions[-1]
            if latest.approval:
                continue
            if why := _why_not_clean(StoredArchive(ctx, connection), revisions, actor):
                left.append(LeftDay.model_validate({"gas_day": day, "why": why}))
                continue
            if not preview:
                approval = Approval(approved_at=ctx.now(), approved_by=actor, reason=reason)
                _store(connection, revisions, approval)
                latest = replace(latest, approval=approval)
            approved.append(latest.summary(outdated=False))
    return CleanDays(saved=not preview, approved=approved, left=left)


def _why_not_clean(archive: StoredArchive, revisions: list[Revision], actor: str) -> str | None:
    connection, latest = archive.connection, revisions[-1]
    try:
        records.load_intact(connection, latest)
        records.snapshot(connection, latest)
    except DamagedError:
        return "damaged"
    marks = {
        "serious_warnings": serious(latest),
        "adjustment": any(each.approval for each in revisions),
        "corrected": archive.corrections(latest.gas_day, latest.gas_day),
    }
    return _obstacle(archive, revisions, actor) or next((why for why, found in marks.items() if found), None)
