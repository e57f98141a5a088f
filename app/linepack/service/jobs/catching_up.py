"""Which gas days still need a run, and running them. Any number of processes may call this at once."""

import logging
from collections.abc import Callable
from datetime import UTC, date, datetime, timedelta
from itertools import compress

import numpy as np
from pydantic import Field

from linepack.errors import DamagedError, LinepackError, UnavailableError
from linepack.ledger.revision import Revision
from linepack.model.gasday import ONE_DAY, days_between, gas_day_at, start_of
from linepack.model.snapshot import Rule
from linepack.regulation.snapshot.screening import measuring
from linepack.service.context import Context
from linepack.service.records.days import case_of
from linepack.service.records.outdated import outdated
from linepack.service.records.runs import UNATTENDED, run_day
from linepack.service.settings import EnvSettings
from linepack.service.telemetry.settings import ScadaSettings
from linepack.store import marks
from linepack.store.database import Connection
from linepack.store.inputs import origins, reader, registers
from linepack.store.ledger import records
from linepack.store.operation import attempts
from linepack.store.operation.attempts import Attempt

ACTOR = "scheduler"
_OLD_DAY_RETRY = timedelta(hours=6)
_LONGEST_RUN = timedelta(hours=1)
_GAUGES_AWAITED = timedelta(hours=3)
_JUST_BEFORE = timedelta(hours=1)  # the first readings may be those just before 07:00
_BEGAN = "first_day"
_NEVER = datetime.min.replace(tzinfo=UTC)

log = logging.getLogger(__name__)


class ScheduleSettings(EnvSettings):
    retry_minutes: float = Field(5, gt=0, le=24 * 60)  # for today and yesterday
    retry_days: int = Field(31, ge=0, le=3700)  # an older incomplete day is tried again only at a start
    catch_up_days: int = Field(400, ge=0, le=36_500)


def catch_up(ctx: Context, *, starting: bool = False, stopping: Callable[[], bool] = lambda: False) -> int:
    """Run every day that is due, and return how many were tried. With `starting`, wait for no retry time."""
    with ctx.database.alone("daily") as alone:
        if not alone:
            return 0
        with ctx.database.writing() as connection:
            attempts.mark_interrupted(connection, ACTOR, ctx.now() - _LONGEST_RUN)
            if registers.versions(connection):
                marks.put(connection, _BEGAN, _first_day(connection, ctx.today).isoformat())
        today, due, tried = None, list[date](), 0
        while not stopping():
            if today != ctx.today:  # a long catch-up must not hold back a day that begins meanwhile
                today, due = ctx.today, due_days(ctx, starting=starting and not tried)
            if not due:
                break
            day, tried = due.pop(0), tried + 1
            try:
                run_day(ctx, day, ACTOR, intent=UNATTENDED)
            except UnavailableError as error:
                log.error("Gas day %s failed and will be tried again: %s", day, error)
                break  # the other days would only wait for the same time-out
            except LinepackError as error:
                log.error("Gas day %s failed and will be tried again: %s", day, error)
            except Exception:
                log.exception("Gas day %s failed and will be tried again", day)
        return tried


def due_days(ctx: Context, *, starting: bool = False) -> list[date]:
    """Today first; then the days tried least lately, so that one that always fails blocks no other."""
    settings, today, now = ctx.settings_of(ScheduleSettings), ctx.today, ctx.now()
    with ctx.database.reading() as connection:
        versions = registers.versions(connection)
        earliest = today - settings.catch_up_days * ONE_DAY
        first = max(_first_day(connection, today), earliest)
        # Of the older days, only those that may be due are read and proved.
        first_recent = max(today - settings.retry_days * ONE_DAY, earliest)
        older = earliest, first_recent - ONE_DAY
        open_days = records.once_incomplete(connection, *older) if starting else set()
        settled = set(records.days_between(connection, *older)) - open_days
        since = min(open_days, default=first_recent)
        stored = {each.gas_day: each for each in records.latest_between(connection, since, today)}
        days = {*days_between(first, today), *stored} - settled
        tries = attempts.latest(connection, min(days, default=today))
        recent = [each for day, each in stored.items() if (today - day).days <= settings.retry_days]
        recent = [each for each in recent if each.complete and not each.approval]
        overtaken = {each.gas_day for each in compress(recent, outdated(ctx, connection, recent))}

        def is_due(day: date) -> bool:
            revision, last, age_days = stored.get(day), tries.get(day), (today - day).days
            if registers.in_force(versions, day) is None or (
                revision and (revision.approval or revision.damage)
            ):
                return False
            is_old = revision is not None and age_days > settings.retry_days
            if is_old and (not starting or (revision and revision.complete)):
                return False
            if last and _has_late_readings(ctx, connection, last):
                return True
            pause = (
                timedelta(minutes=settings.retry_minutes) if age_days <= 1 or not revision else _OLD_DAY_RETRY
            )
            if not starting and last and last.outcome != "interrupted" and now - last.started_at < pause:
                return False
            if revision is None or not revision.complete or day in overtaken:
                return True
            return _is_unsettled(ctx, connection, revision, last)

        due = list(filter(is_due, days))
    return sorted(due, key=lambda day: (day != today, tries[day].started_at if day in tries else _NEVER, day))


def _first_day(connection: Connection, today: date) -> date:
    """The duty begins with the first complete record; before there is one, with the first readings.

    An incomplete record may be a mistyped day. The scheduler notes its first answer, since it runs
    today before the days that it catches up.
    """
    begun = [date.fromisoformat(marks.get(connection, _BEGAN) or today.isoformat())]
    if first_complete := records.first_complete_day(connection):
        begun.append(first_complete)
    elif first_reading := reader.first_time(connection):
        begun.append(gas_day_at(first_reading + _JUST_BEFORE))
    return min(begun)


def _has_late_readings(ctx: Context, connection: Connection, last: Attempt) -> bool:
    """Whether readings that the day could use were loaded after its last try."""
    if last.last_batch is None:
        return False
    # From the day before, whose flows may be integrated.
    first, end = start_of(last.gas_day - ONE_DAY), start_of(last.gas_day)
    window = timedelta(minutes=ctx.settings.window_minutes)
    return origins.loaded_since(connection, last.last_batch, first + window, end + window)


def _is_unsettled(ctx: Context, connection: Connection, revision: Revision, last: Attempt | None) -> bool:
    """A complete day is run again while its last pull failed, or the source may yet bring what it lacks."""
    if last and last.outcome in ("failed", "interrupted"):
        return True
    if not revision.warning_count or not ctx.settings_of(ScadaSettings).has_source:
        return False
    try:
        case = case_of(ctx, connection, revision)
    except DamagedError as error:  # it must not keep the other days from their runs
        log.error("Gas day %s is passed over: %s", revision.gas_day, error)
        return False
    awaited = ["daily_volume", "gcv"]
    if ctx.now() - start_of(revision.gas_day) < _GAUGES_AWAITED:
        awaited += ["pressure", "temperature", "flow", "state"]
    rules = case.snapshot.tags.rule[measuring(case.network.tags, *awaited)]
    return bool(np.isin(rules, [Rule.MISSING, Rule.LAST_GOOD]).any())
