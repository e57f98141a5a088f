"""The daily record on Postgres: one day, a gas year's backfill, its export and its verification."""

import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import UTC, date, timedelta
from functools import partial
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from time import process_time

import psycopg

from bench.measuring import command, report, seconds
from bench.metered import daily_readings, metered_grid, readings_at
from linepack.files.register_file import RegisterFile
from linepack.model.gasday import ONE_DAY, days_between, start_of
from linepack.service.audit.explanation import get_explanation
from linepack.service.context import Context, open_context
from linepack.service.inputs.network import load_network
from linepack.service.inputs.readings import store_readings
from linepack.service.records.runs import run_day
from linepack.service.settings import Settings
from tests.support.postgres import Postgres

PIPES = 5000
FIRST = date(2024, 10, 1)
RESULTS = ("pipe_results", "point_results", "zone_results")


@contextmanager
def loaded(server: Postgres, pipes: int, days: list[date], *, hourly: bool = False) -> Iterator[Context]:
    network, true_si = metered_grid(pipes)
    settings = Settings(database_url=server.create_database(), _env_file=None)
    with open_context(settings) as ctx:
        load_network(ctx, RegisterFile(network), None, "bench", "bench")
        if hourly:
            for day in days:
                hours = [start_of(day).astimezone(UTC) - timedelta(hours=back) for back in range(23, -1, -1)]
                store_readings(ctx, readings_at(network.tags, true_si, hours), "bench", "bench")
        else:
            store_readings(ctx, daily_readings(network.tags, true_si, days), "bench", "bench")
        settle(ctx)
        yield ctx


def settle(ctx: Context) -> None:
    with psycopg.connect(url_of(ctx), autocommit=True) as connection:
        connection.execute("VACUUM ANALYZE")
        connection.execute("CHECKPOINT")


def url_of(ctx: Context) -> str:
    return ctx.settings.database_url.get_secret_value()


def psql(server: Postgres, url: str, *statements: str) -> float:
    arguments = [part for statement in statements for part in ("-c", statement)]
    call = [server.bin / "psql", "-qX", "-v", "ON_ERROR_STOP=1", url, *arguments]
    return seconds(lambda: subprocess.run(call, check=True))


def bare_copy_s(server: Postgres, url: str, folder: Path, tables: Sequence[str]) -> float:
    """A binary COPY of the tables' rows into empty tables with the same indexes."""
    psql(server, url, *(rf"\copy {table} to '{folder / table}' (format binary)" for table in tables))
    psql(
        server,
        url,
        *(f"CREATE TABLE bare_{table} (LIKE {table} INCLUDING ALL)" for table in tables),
        "CHECKPOINT",
    )
    copy_s = psql(
        server, url, *(rf"\copy bare_{table} from '{folder / table}' (format binary)" for table in tables)
    )
    psql(server, url, *(f"DROP TABLE bare_{table}" for table in tables))
    return copy_s


def one_day(server: Postgres) -> None:
    days = [FIRST + n * ONE_DAY for n in range(10)]
    each_s = {}
    for pipes in (PIPES // 10, PIPES, PIPES * 10):
        with loaded(server, pipes, days) as ctx:
            each_s[pipes] = median(seconds(partial(run_day, ctx, day, "bench")) for day in days[:3])
            if pipes != PIPES:
                continue
            report("One day in a running service", each_s[pipes], "s", 1)
            run_s = median(command(url_of(ctx), "run", "--day", day)[0] for day in days[3:])
            report("One day by `linepack run`, start-up included", run_s, "s", 1.5)
            explain_s = median(seconds(partial(get_explanation, ctx, day), process_time) for day in days[:3])
            report("The system's explanation, CPU time", explain_s, "s", 1)
            report(
                "  by `linepack explain`, start-up included", command(url_of(ctx), "explain", days[0])[0], "s"
            )
    for pipes in (PIPES // 10, PIPES):
        report(
            f"One day of {pipes * 10:,} pipes against {pipes:,}", each_s[pipes * 10] / each_s[pipes], "x", 12
        )


def gas_year(server: Postgres, folder: Path, length: int) -> None:
    days = list(days_between(FIRST, FIRST + (length - 1) * ONE_DAY))
    with loaded(server, PIPES, days) as ctx:
        backfill_s, _ = command(url_of(ctx), "run", "--day", days[0], "--to", days[-1])
        report(f"Backfill of {length} days by `linepack run`", backfill_s, "s")
        copy_s = bare_copy_s(server, url_of(ctx), folder, RESULTS)
        report(f"  against a binary COPY of its rows ({copy_s:.1f} s)", backfill_s / copy_s, "x", 5)

        settle(ctx)
        export_s, export_mb = command(url_of(ctx), "export", "pipes", "-o", folder / "ours.csv")
        copy_s = psql(server, url_of(ctx), rf"\copy pipe_results to '{folder / 'theirs.csv'}' csv header")
        report("CSV export of the pipes, start-up included", export_s, "s")
        report(rf"  against psql \copy of the bare table ({copy_s:.1f} s)", export_s / copy_s, "x", 3)
        report("  peak memory", export_mb, "MB", 200)

        verify_s, _ = command(url_of(ctx), "verify")
        report(
            f"`linepack verify` of it ({verify_s:.1f} s) against the backfill", verify_s / backfill_s, "x", 1
        )
        with psycopg.connect(url_of(ctx)) as connection:
            for what, tables in (
                ("records", (*RESULTS, "records", "record_inputs", "events")),
                ("readings", ("readings",)),
            ):
                size = connection.execute(
                    "SELECT sum(pg_total_relation_size(t)) FROM unnest(%s::text[]) t", [list(tables)]
                )
                report(f"Disk for the {what}", float(size.fetchone()[0]) / 1e6, "MB")


if __name__ == "__main__":
    print(f"{PIPES:,} pipes and {2 * PIPES:,} tags, made up. Default settings, on Postgres too")
    with Postgres(durable=True) as postgres, TemporaryDirectory() as scratch:
        one_day(postgres)
        gas_year(postgres, Path(scratch), int(sys.argv[1]) if sys.argv[1:] else 365)
