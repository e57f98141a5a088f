"""Reasons, and the strict setting that demands them."""

from dataclasses import replace
from datetime import date

from linepack.errors import InputError
from linepack.model.gasday import ONE_DAY
from linepack.service.context import Context
from linepack.service.inputs.archive import StoredArchive
from linepack.service.records.outdated import REACH, is_outdated, may_rest_on
from linepack.service.settings import EnvSettings
from linepack.store.database import Connection
from linepack.store.inputs.reader import Reader
from linepack.store.ledger import records

LONGEST_REASON = 2000


class ApprovalSettings(EnvSettings):
    strict_approval: bool = False


def is_strict(ctx: Context) -> bool:
    return ctx.settings_of(ApprovalSettings).strict_approval


def checked_reason(reason: str | None, *, required: bool = False) -> str:
    reason = " ".join((reason or "").split())
    if (required and not reason) or len(reason) > LONGEST_REASON or not reason.isprintable():
        raise InputError(
            f"Give the reason in plain text of up to {LONGEST_REASON:,} characters: an auditor will ask."
        )
    return reason


def reason_needed(why: str) -> InputError:
    return InputError(f"{why}, so a reason is needed. Give it with --reason (`reason` in the API).")


def guard_approved_days(ctx: Context, connection: Connection, first: date, last: date, reason: str) -> None:
    """Call it once readings or a register for these gas days are written, and before they are committed."""
    if reason or not is_strict(ctx):
        return
    # Its own reader, since the shared one must not learn names that may be rolled back.
    archive = StoredArchive(replace(ctx, reader=Reader()), connection)
    for day in records.days_between(connection, first, last + REACH, final=True):
        latest = records.find(connection, day)
        if latest is None or latest.damage:
            continue
        if (day <= last + ONE_DAY or may_rest_on(connection, latest, last)) and is_outdated(archive, latest):
            raise reason_needed(f"This changes gas day {day}, which has been approved")
