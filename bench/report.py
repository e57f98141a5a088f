"""The PDF reports of 5,000 pipes, by the command."""

from pathlib import Path
from tempfile import TemporaryDirectory

from bench.measuring import command, report
from bench.record import FIRST, PIPES, loaded, url_of
from linepack.model.gasday import ONE_DAY, days_between
from linepack.service.records.backfill import run_days
from tests.support.postgres import Postgres


def main() -> None:
    last = FIRST + 30 * ONE_DAY
    with Postgres() as server, loaded(server, PIPES, list(days_between(FIRST, last))) as ctx:
        list(run_days(ctx, FIRST, last, "bench"))
        for what, period in (("day", last), ("month", f"{FIRST:%Y-%m}")):
            with TemporaryDirectory() as folder:
                seconds, peak_mb = command(
                    url_of(ctx), "report", f"--{what}", period, "-o", Path(folder, "a.pdf")
                )
            report(f"The report of a {what}, {PIPES:,} pipes", seconds, "s", 20)
            report("  peak memory", peak_mb, "MB")


if __name__ == "__main__":
    main()
