"""Whether each page's requests are answered within a second at 5,000 pipes, by a real server."""

from datetime import UTC, date, datetime
from statistics import median

from bench.load import serving
from bench.measuring import report
from bench.record import PIPES, loaded
from linepack.model.gasday import ONE_DAY, days_between, gas_day_at, start_of
from linepack.service.access.tokens import create_token
from linepack.service.records.backfill import run_days
from linepack.service.records.live import take_live
from tests.support.postgres import Postgres

DAYS = 31


def page_requests(day: date) -> dict[str, list[str]]:
    """What each page asks for when it opens, on a network from `metered_grid` with a month of records."""
    month, one = f"from={day - (DAYS - 1) * ONE_DAY}&to={day}", f"from={day - ONE_DAY}&to={day - ONE_DAY}"
    record, network = f"days/{day}", "network?version=1"
    return {
        "Today": [
            "status", f"days?{month}", f"{record}/live", f"{record}/forecasts", f"{record}/attention",
            "alarms?status=open", "alarms?status=acknowledged", f"days/{day - ONE_DAY}/balance",
        ],
        "Record": [record, f"{record}/revisions", f"{record}/corrections", f"{record}/runs"],
        "Map": ["days/latest", network],
        "Change": [f"{record}/change", record, network],
        "Pipe": [f"{record}/pipes/P1", f"network?day={day}", f"pipes/P1/history?{month}"],
        "Tag": [f"tags/N1.pressure/history?from={day - 6 * ONE_DAY}&to={day}&limit=20000"],
        "Balance": [f"balances?{month}&period=total", f"balances?{month}", f"releases?{month}"],
        "Monitoring": [
            "network/versions?limit=1", f"monitoring/pipes?{one}&limit=200", f"monitoring/quality?{one}",
            f"monitoring/log?{one}",
        ],
        "Calendar": ["days?limit=1", f"days?{month}"],
        "Storage": [record, f"{record}/storage"],
    }  # fmt: skip


def answered_s(server, token: str, route: str) -> float:
    status, taken_s = server.ask(f"GET {route if route.startswith('/') else '/api/v1/' + route}", token)
    if status != 200:
        raise SystemExit(f"{route} answered {status}")
    return taken_s


def main() -> None:
    today = gas_day_at(datetime.now(UTC))
    days = list(days_between(today - (DAYS - 1) * ONE_DAY, today))
    print(f"{PIPES:,} pipes with hourly readings, made up. A page's requests in turn; median of three")
    with Postgres() as postgres, loaded(postgres, PIPES, days, hourly=True) as ctx:
        list(run_days(ctx, days[0], today, "bench", every_core=True))
        take_live(ctx, start_of(today))
        token = create_token(ctx, "bench", "viewer")
        with serving(ctx) as server:
            for page, routes in page_requests(today).items():
                visits = [[answered_s(server, token, route) for route in routes] for _ in range(3)]
                slowest = max(zip(visits[-1], routes, strict=True))[1].partition("?")[0]
                what = f"{page} (first visit {sum(visits[0]):.2f} s; slowest: {slowest})"
                report(what, median(map(sum, visits)), "s", 1)


if __name__ == "__main__":
    main()
