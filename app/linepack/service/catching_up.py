"""Which gas days still need a run, and running them. Any number of processes may call this at once."""

import logging
from collections.abc import Callable
from datetime import UTC, date, datetime, timedelta

from pydantic import Field

from linepack.errors import LinepackError, UnavailableError
from linepack.model.gasday import ONE_DAY, days_between, gas_day_at
from linepack.model.snapshot import Rule
from linepack.regulation.revision import Revision
from linepack.regulation.screening import measuring
from linepack.service.context import Context
from linepack.service.days import case_of
from linepack.service.runs import run_day
from linepack.service.settings import EnvSettings
from linepack.store import attempts, marks, readings, records, registers
from linepack.store.attempts import Attempt
from linepack.store.database import Connection

ACTOR = "scheduler"
_OLD_DAY_RETRY = timedelta(hours=6)
_LONGEST_RUN = timedelta(hours=1)
_JUST_BEFORE = timedelta(hours=1)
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
                run_day(ctx, day, ACTOR)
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
        first = max(_first_day(connection, today), today - settings.catch_up_days * ONE_DAY)
        stored = {each.gas_day: each for each in records.latest_between(connection, first, today)}
        tries = attempts.latest(connection, first)

        def is_due(day: date) -> bool:
            revision, last, age_days = stored.get(day), tries.get(day), (today - day).days
            if registers.in_force(versions, day) is None or (revision and revision.approval):
                return False
            if not starting and revision and age_days > settings.retry_days:
                return False
            pause = (
                timedelta(minutes=settings.retry_minutes) if age_days <= 1 or not revision else _OLD_DAY_RETRY
            )
            if not starting and last and last.outcome != "interrupted" and now - last.started_at < pause:
                return False
            if revision is None or not revision.complete:
                return True
            return age_days <= settings.retry_days and _is_unsettled(ctx, connection, revision, last)

        due = list(filter(is_due, days_between(first, today)))
    return sorted(due, key=lambda day: (day != today, tries[day].started_at if day in tries else _NEVER, day))


def _first_day(connection: Connection, today: date) -> date:
    """The duty begins with the first day that was run; before any run, with the first readings.

    The scheduler notes its first answer, since it runs today before the days that it catches up.
    """
    begun = [
        attempts.first_day(connection),
        date.fromisoformat(marks.get(connection, _BEGAN) or today.isoformat()),
    ]
    if begun[0] is None and (first_reading := readings.first_time(connection)):
        # The first readings may be those just before 07:00.
        begun.append(gas_day_at(first_reading + _JUST_BEFORE))
    return min(day for day in begun if day)


def _is_unsettled(ctx: Context, connection: Connection, revision: Revision, last: Attempt | None) -> bool:
    """A complete day is run again while its last pull failed, or a daily total is still to come."""
    if last and last.outcome in ("failed", "interrupted"):
        return True
    if not revision.warning_count:
        return False
    case = case_of(ctx, connection, revision)
    daily = measuring(case.network.tags, "daily_volume", "gcv")
    return bool((case.snapshot.tags.rule[daily] == Rule.MISSING).any())
