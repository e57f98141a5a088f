"""Running many days, in order."""

from collections import deque
from collections.abc import Callable, Generator
from dataclasses import replace
from datetime import date
from functools import cache, partial

from linepack.model.gasday import days_between
from linepack.service.context import Context
from linepack.service.cores import Cores
from linepack.service.inputs.archive import StoredArchive
from linepack.service.periods import check_period
from linepack.service.records.runs import DELIBERATE, Intent, Prepared, Run, check_begun, prepare, run_day
from linepack.service.settings import Settings
from linepack.service.telemetry.settings import ScadaSettings
from linepack.store.database import Database


def run_days(
    ctx: Context,
    first: date,
    last: date,
    actor: str,
    *,
    with_pull: bool = True,
    intent: Intent = DELIBERATE,
    every_core: bool = False,
) -> Generator[Run, None, None]:
    """Each day in its own transaction, so that an interruption loses none that was done."""
    check_period(ctx, first, last)
    check_begun(ctx, last)
    days = list(days_between(first, last))
    run = partial(run_day, ctx, actor=actor, with_pull=with_pull, intent=intent)
    # A pull brings new readings, which would undo whatever was worked out before it.
    if every_core and not (with_pull and ctx.settings_of(ScadaSettings).has_source) and _is_long(ctx, days):
        return _run_ahead(ctx, run, days, intent)
    return (run(day) for day in days)


def _run_ahead(
    ctx: Context, run: Callable[..., Run], days: list[date], intent: Intent
) -> Generator[Run, None, None]:
    with Cores() as cores:
        started: deque[Callable[[], Prepared | None]] = deque()
        for place, day in enumerate(days):
            for later in days[place + len(started) : place + cores.ahead + 1]:
                started.append(
                    cores.start(partial(_prepare_apart, ctx.settings, later, intent), lambda: None)
                )
            yield run(day, prepared=started.popleft()())


def _is_long(ctx: Context, days: list[date]) -> bool:
    with ctx.database.reading() as connection:
        network = StoredArchive(ctx, connection).network_on(days[0])
    return network is not None and Cores.repay(len(days), len(network.pipes))


@cache
def _own_context(url: str) -> Context:
    return Context(Settings.defaults(), Database(url))


def _prepare_apart(settings: Settings, day: date, intent: Intent) -> Prepared:
    """In another process, which keeps its connections and its registers from day to day."""
    return prepare(
        replace(_own_context(settings.database_url.get_secret_value()), settings=settings), day, intent
    )
