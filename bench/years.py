"""Five years of hourly readings and daily records against one month: nothing may cost twice as much."""

from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta
from functools import partial
from statistics import median

import numpy as np
from sqlalchemy import insert, text

from bench.load import serving
from bench.measuring import report, seconds
from bench.metered import metered_grid, readings_at
from bench.pages import DAYS, answered_s, page_requests
from bench.record import settle
from linepack.files.register_file import RegisterFile
from linepack.ledger.chain import Event, event_hash
from linepack.ledger.receipts import ReadingsDigest, of_batch
from linepack.model.encoding import to_json
from linepack.model.gasday import ONE_DAY, gas_day_at, start_of
from linepack.model.readings import Readings
from linepack.results.receipts import ReadingsReceived
from linepack.service.access.tokens import create_token
from linepack.service.context import Context, open_context
from linepack.service.forecasting.forecast import refresh_forecast
from linepack.service.inputs.network import load_network
from linepack.service.inputs.readings import store_readings
from linepack.service.jobs.catching_up import ScheduleSettings, catch_up
from linepack.service.jobs.health import beat
from linepack.service.records.backfill import run_days
from linepack.service.records.live import take_live
from linepack.service.records.outdated import note_verdicts
from linepack.service.records.runs import run_day
from linepack.service.settings import Settings
from linepack.service.telemetry.history import collect_history
from linepack.service.tracking.keeping import keep_tracking
from linepack.store.bulk import insert_columns
from linepack.store.ledger import events, receipts
from linepack.store.tables import inputs, records
from tests.support.postgres import Postgres

PIPES, YEARS_DAYS, ROUNDS = 20, 5 * 365 + 1, 7
HOUR = timedelta(hours=1)


def store_hours(ctx: Context, hours: list[datetime], chunks: list[Readings]) -> None:
    """A batch and an event for each hour, as pulls leave them, but in one transaction."""
    store_readings(ctx, chunks[:1], "bench", "scada")
    with ctx.database.writing() as connection:
        names, last = receipts.series_names(connection), events.head(connection)
        batches, told, stored = [], [], []
        for number, (at, chunk) in enumerate(zip(hours[1:], chunks[1:], strict=True), 2):
            columns = {"time": chunk.time_us, "series_id": chunk.series, "ordinal": chunk.series}
            stored.append(
                columns
                | {"batch_id": np.full(len(chunk), number), "quality": chunk.quality, "value": chunk.value}
            )
            digest = ReadingsDigest()
            digest.add(stored[-1], names)
            batches.append(
                {"id": number, "source": "bench", "received_by": "scada", "digest": None, "reason": None}
                | dict.fromkeys(("received_at", "first_at", "last_at"), at)
            )
            said = ReadingsReceived(
                **of_batch(batches[-1]), stored=len(chunk), digest=digest.text, not_covered=0
            )
            content = last.seq + 1, said.type, None, at, to_json(said.model_dump(mode="json")), last.hash
            last = Event(*content, event_hash(*content))
            told.append(vars(last))
        whole = {name: np.concatenate([each[name] for each in stored]) for name in stored[0]}
        insert_columns(connection, inputs.readings, whole)
        connection.execute(insert(inputs.batches), batches)
        connection.execute(insert(records.events), told)
        connection.execute(
            text("SELECT setval(pg_get_serial_sequence('batches', 'id'), max(id)) FROM batches")
        )


def fill(ctx: Context, today: date, days: int, now: datetime) -> None:
    network, true_si = metered_grid(PIPES)
    load_network(ctx, RegisterFile(network), None, "bench", "bench")
    first = today - (days - 1) * ONE_DAY
    start = start_of(first - ONE_DAY).astimezone(UTC)
    # From the last hour back, so that both databases end with the same readings.
    hours = [now - HOUR * n for n in range((now - start) // HOUR + 1)]
    store_hours(ctx, hours[::-1], list(readings_at(network.tags, true_si, hours))[::-1])
    settle(ctx)
    if (month := today - (DAYS - 1) * ONE_DAY) > first:  # the older days only have to be there
        quick = replace(ctx, settings=ctx.settings.model_copy(update={"cross_check": False, "aga8": False}))
        list(run_days(quick, first, month - ONE_DAY, "bench", every_core=True))
    list(run_days(ctx, month, today, "bench"))
    take_live(ctx)
    keep_tracking(ctx)
    catch_up(ctx, starting=True)
    settle(ctx)


def jobs(ctx: Context, today: date) -> dict[str, Callable[[], object]]:
    earliest = today - ctx.settings_of(ScheduleSettings).catch_up_days * ONE_DAY
    network, true_si = metered_grid(PIPES)

    def after_a_pull() -> None:
        store_readings(ctx, readings_at(network.tags, true_si, [ctx.now()]), "bench", "scada")
        catch_up(ctx)
        note_verdicts(ctx, earliest)

    note_verdicts(ctx, earliest)
    return {
        "the daily record": partial(run_day, ctx, today, "bench"),
        "the catch-up": lambda: (catch_up(ctx), note_verdicts(ctx, earliest)),
        "the catch-up at a start": partial(catch_up, ctx, starting=True),
        "the hourly figure": partial(take_live, ctx),
        "the forecast": partial(refresh_forecast, ctx, again=True),
        "the pressure history": partial(collect_history, ctx),
        "the live model": partial(keep_tracking, ctx),
        "the heartbeat": partial(beat, ctx),
        "a pull's storing, and the catch-up": after_a_pull,
    }


def main() -> None:
    now = datetime.now(UTC).replace(minute=0, second=0, microsecond=0)
    today = gas_day_at(now)
    others = ["/metrics", "/readyz", "live", "events?limit=100", "tracking", f"days/{today}/review"]
    others += [f"days/{today}/explanation", f"exports/system.csv?from={today}", "network/check"]
    routes = dict.fromkeys([*(route for page in page_requests(today).values() for route in page), *others])
    print(f"{PIPES} pipes, made up, on Postgres. The median of {ROUNDS}, with five years against one month")
    with Postgres() as postgres, ExitStack() as stack:
        works = []
        for days in (DAYS, YEARS_DAYS):
            settings = Settings(database_url=postgres.create_database(), _env_file=None)
            ctx = stack.enter_context(open_context(settings))
            fill(ctx, today, days, now)
            ask = partial(answered_s, stack.enter_context(serving(ctx)), create_token(ctx, "bench", "admin"))
            works.append({route: partial(ask, route) for route in routes} | jobs(ctx, today))
        for name in works[0]:
            rounds = [[seconds(each[name]) for each in works] for _ in range(ROUNDS)]
            month_s, years_s = map(median, zip(*rounds, strict=True))
            report(f"{name[:50]} ({month_s * 1e3:.0f} ms)", years_s / month_s, "x", 2)


if __name__ == "__main__":
    main()
