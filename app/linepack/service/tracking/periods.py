"""The live model over stored readings: a replay of any period, which stores nothing."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, datetime

from linepack.errors import NoResultError, NotFoundError
from linepack.model.encoding import sha256
from linepack.model.gasday import ZONE, days_between, from_microseconds, gas_day_at, start_of, to_microseconds
from linepack.notices.tracking import HOURS_UNTRACKED
from linepack.physics.constants import US_PER_H
from linepack.results.tracking import LastHour, Track, TrackedAlarm, TrackedHour
from linepack.service.context import Context
from linepack.service.inputs.archive import StoredArchive
from linepack.service.periods import check_period
from linepack.service.tracking import publishing
from linepack.service.tracking.account import Account, beside_the_balance
from linepack.service.tracking.frames import DayFrames
from linepack.service.tracking.replay import Replay
from linepack.store.inputs import reader


@dataclass(frozen=True)
class StoredDay:
    frames: DayFrames
    key: str  # of the register and the formulas
    version: int


def stored_day(ctx: Context, day: date) -> StoredDay:
    method = ctx.settings.method
    with ctx.database.reading() as connection:
        archive = StoredArchive(ctx, connection)
        version = archive.version_on(day)
        frames = DayFrames(archive, archive.network(version), day, method)
    return StoredDay(frames, sha256(f"{version.digest} {method.formulas}"), version.version)


def stored_span(ctx: Context) -> tuple[date, datetime]:
    """The first gas day that has readings and a register, and the last full hour that the readings reach."""
    with ctx.database.reading() as connection:
        archive = StoredArchive(ctx, connection)
        first, last = reader.first_time(connection), reader.last_time(connection)
        if not archive.versions:
            archive.version_on(ctx.today)
    if first is None or last is None:
        raise NotFoundError("No readings are stored yet. Load some with `linepack readings load FILE`.")
    valid_from = min(each.valid_from or date.min for each in archive.versions)
    # A last sample that is a few minutes early still speaks for its hour.
    last_us = (to_microseconds(last) + US_PER_H // 4) // US_PER_H * US_PER_H
    return max(gas_day_at(first), valid_from), from_microseconds(last_us)


def last_hour_of(ctx: Context, replay: Replay) -> LastHour | None:
    estimate = replay.estimate()
    with ctx.database.reading() as connection:
        archive = StoredArchive(ctx, connection)
        return publishing.last_hour(estimate, archive, ctx.settings.method) if estimate else None


def period_to_track(ctx: Context, first: date | None, last: date | None) -> tuple[date, date]:
    """By default all that is stored."""
    stored_first, until = stored_span(ctx)
    last = last or max(gas_day_at(from_microseconds(to_microseconds(until) - 1)), first or stored_first)
    first = first or min(stored_first, last)
    check_period(ctx, first, last)
    return first, last


def replay_period(
    ctx: Context, first: date, last: date, advance: Callable[[int], None] = lambda _: None
) -> Track:
    """From no knowledge at the first day's start, to the last day's end. `advance` is told of each day."""
    replay, until_us = Replay(ctx.settings.formulas), to_microseconds(stored_span(ctx)[1])
    hours, accounts, alarms, missed = list[TrackedHour](), [], dict[int, TrackedAlarm](), 0
    after_us = to_microseconds(start_of(first)) - 1
    for day in days_between(first, last):
        if to_microseconds(start_of(day)) <= until_us:
            stored = stored_day(ctx, day)
            accounts.append(Account.of(day, stored.frames.network.points))
            for hour in replay.hours(stored.frames, stored.key, after_us, until_us):
                if hour.time_us > stored.frames.start_us:
                    accounts[-1].add(hour)
                if hour.estimate:
                    hours.append(publishing.hour_figures(hour.estimate))
                missed += bool(hours) and not hour.estimate
            if estimate := replay.estimate():
                ended = {"ended_at": from_microseconds(estimate.state.time_us).astimezone(ZONE)}
                alarms = {
                    number: each if each.ended_at else each.model_copy(update=ended)
                    for number, each in alarms.items()
                }
                alarms |= publishing.alarms_of(estimate)
            after_us = stored.frames.end_us
        advance(1)
    if not hours or not (detail := last_hour_of(ctx, replay)):
        raise NoResultError(
            f"The live model has no estimate from {first} to {last}. It needs readings of at least one "
            "pressure gauge. Load them, or choose other days with --from and --to."
        )
    points, days = beside_the_balance(ctx, accounts, hours)
    warnings = (*detail.warnings, *([HOURS_UNTRACKED(count=missed)] if missed else []))
    return Track(
        **vars(detail) | {"warnings": warnings},
        hours=hours, alarms=list(alarms.values()), points=points, days=days, made_up=ctx.demo,
    )  # fmt: skip
