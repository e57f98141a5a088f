"""A real server on Postgres: whether the record answers under load, and what large bodies cost it. Linux."""

import io
import json
import re
import socket
import sys
import zipfile
from collections import Counter
from contextlib import contextmanager, suppress
from http.client import HTTPConnection, HTTPException
from itertools import cycle
from pathlib import Path
from threading import Event, Thread
from time import perf_counter, sleep

import xlsxwriter

from bench.measuring import report
from bench.record import FIRST, PIPES, loaded, url_of
from linepack.model.gasday import ONE_DAY, start_of
from linepack.service.access.tokens import create_token
from linepack.service.inputs.network import find_network
from linepack.service.records.backfill import run_days
from tests.support.postgres import Postgres, free_port
from tests.support.processes import started, wait_for

DAYS = [FIRST + number * ONE_DAY for number in range(20)]
STORED = 5  # the other days are run under load
TEN_YEARS = f"from={FIRST - 3600 * ONE_DAY}&to={DAYS[-1]}"
MONITORING = f"GET /api/v1/monitoring/pipes?{TEN_YEARS}"
DEAR = [
    MONITORING,
    f"GET /api/v1/balances?{TEN_YEARS}",
    "GET /api/v1/exports/pipes.csv",
    "GET /api/v1/network",
    f"GET /api/v1/days/{FIRST}/storage",
    f"GET /api/v1/days/{FIRST}/review",
    f"GET /api/v1/days/{FIRST}/explanation",
    "POST /api/v1/studies/steady",
]
LOADS = {  # viewers, requests at once of each, and what they ask for
    "No load": (0, 0, []),
    "One viewer, 40 ten-year monitorings at once": (1, 40, [MONITORING]),
    "Five viewers, 40 dear requests of eight kinds each": (5, 40, DEAR),
    "One viewer, 300 requests for the record itself at once": (1, 300, [f"GET /api/v1/days/{FIRST}"]),
}
JSON = "application/json"


class Server:
    def __init__(self, pid, port):
        self.pid, self.port = pid, port

    def ask(self, request, token=None, body=b"", kind=JSON, opened=None):
        """The status, or 0, and the seconds that it took."""
        connection, start = HTTPConnection("127.0.0.1", self.port, timeout=900), perf_counter()
        headers = {"Content-Type": kind, **({"Authorization": f"Bearer {token}"} if token else {})}
        try:
            connection.request(*request.split(), body or (b"{}" if "studies" in request else None), headers)
            if opened is not None:
                opened.append(connection.sock)
            (response := connection.getresponse()).read()
            return response.status, perf_counter() - start
        except (OSError, HTTPException):
            return 0, perf_counter() - start
        finally:
            connection.close()

    def workers(self):
        lists = Path(f"/proc/{self.pid}/task").glob("*/children")
        return [pid for each in lists for pid in each.read_text().split()]

    def cpu_s(self):
        """With that of its workers, living or not."""
        stats = (Path(f"/proc/{pid}/stat").read_text() for pid in (self.pid, *self.workers()))
        return sum(int(ticks) for stat in stats for ticks in stat.rpartition(")")[2].split()[11:15]) / 100


def peak_mb(pid):
    found = re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())
    return int(found[1]) * 1024 / 1e6 if found else 0


@contextmanager
def serving(ctx):
    port = free_port()
    with started("serve", "--port", port, database_url=url_of(ctx), log_level="error") as process:
        server = Server(process.pid, port)
        wait_for(lambda: server.ask("GET /readyz")[0] == 200, "the server")
        yield server


@contextmanager
def repeating(*jobs):
    """Each job again and again in a thread of its own, until the block ends. It sets the event it gives."""
    done = Event()

    def repeat(job):
        while not done.is_set():
            job()

    threads = [Thread(target=repeat, args=(job,)) for job in jobs]
    for thread in threads:
        thread.start()
    try:
        yield done
    finally:
        done.set()
        for thread in threads:
            thread.join()


def under_load(ctx, server, dispatcher):
    viewers, days = [create_token(ctx, f"viewer {n}", "viewer") for n in range(5)], iter(DAYS[STORED:])
    server.ask(f"POST /api/v1/days/{next(days)}/runs", dispatcher)
    for title, (count, at_once, requests) in LOADS.items():
        statuses, opened, kinds = Counter(), [], cycle(requests)

        def viewer(token, statuses=statuses, opened=opened, kinds=kinds):
            statuses[status := server.ask(next(kinds), token, opened=opened)[0]] += 1
            sleep(0.5 if status == 429 else 0)

        slowest = Counter()
        with repeating(
            *(lambda t=token: viewer(t) for token in viewers[:count] for _ in range(at_once))
        ) as done:
            sleep(2)
            for day in (next(days) for _ in range(3)):
                for name, request in {
                    "/healthz": "GET /healthz",
                    "/readyz": "GET /readyz",
                    "/status": "GET /api/v1/status",
                    "a day's run": f"POST /api/v1/days/{day}/runs",
                    "its record": f"GET /api/v1/days/{day}",
                }.items():
                    status, seconds = server.ask(request, dispatcher)
                    assert status in (200, 201), (request, status)
                    slowest[name] = max(slowest[name], seconds)
            answered = dict(statuses)
            done.set()
            sleep(0.2)
            for each in opened:
                with suppress(OSError):
                    each.shutdown(socket.SHUT_RDWR)
        print(f"{title}. Their answers, by status: {answered}")
        for name, seconds in slowest.items():
            report(f"  {name}, the slowest of three", seconds, "s")
    report("The server's peak memory", peak_mb(server.pid), "MB")


def filled(start, item, end, megabytes):
    return start + item * int((megabytes * 1e6 - len(start + end)) // len(item)) + end


def sparse_workbook():
    with xlsxwriter.Workbook(buffer := io.BytesIO()) as book:
        sheet = book.add_worksheet("pipes")
        sheet.write_row(0, 0, ["tag", "timestamp", "value"])
        sheet.write(399_000, 29, 1)
    return buffer.getvalue()


def zipped(**files):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(f"{name}.csv", content)
    return buffer.getvalue()


def faulty_json(tag):
    reading = json.dumps({"tag": tag, "timestamp": start_of(DAYS[-1]).isoformat(), "value": 50}).encode()
    for route, start, end in (
        ("readings", b"[", b"]"),
        ("nominations", b'{"nominations":[', b"]}"),
        ("studies/steady", b'{"changes":[', b"]}"),
    ):
        yield route, "1 MB of {}", filled(start, b"{},", b"{}" + end, 1)
        yield route, "32 MB of {}", filled(start, b"{},", b"{}" + end, 32)
        yield route, "32 MB in one row", filled(start + b'{"a":[', b"{},", b"{}]}" + end, 32)
        yield route, "32 MB of keys", filled(b"{", b'"a":0,', b'"b":0}', 32)
    yield "readings", "capitalised keys", filled(b"[", reading.title() + b",", b"{}]", 32)
    yield "readings", "only the last row lacks a key", filled(b"[", reading + b",", b"{}]", 32)
    last = re.sub(rb"T\d\d", b"T77", reading)
    yield "readings", "only the last time is wrong", filled(b"[", reading + b",", last + b"]", 32)
    yield (
        "nominations",
        "only the last row lacks a key",
        filled(b"[", b'{"point":"a","value":1,"unit":"Sm3"},', b"{}]", 32),
    )
    yield f"days/{FIRST}/corrections", "32 MB of {}", filled(b"[", b"{},", b"{}]", 32)


def large_bodies(tags, point):
    times = [(start_of(DAYS[-1]) + ONE_DAY * (1 + minute / 1440)).isoformat() for minute in range(40)]
    rows = [(tag, time) for time in times for tag in tags]
    listed = [{"tag": tag, "timestamp": time, "value": 50} for tag, time in rows[:380_000]]
    yield "readings", "380,000 as JSON", json.dumps(listed, separators=(",", ":")).encode(), JSON
    lines = "".join(f"{tag},{time},50\n" for tag, time in rows)
    yield (
        "readings?preview=true",
        f"{len(rows):,} as CSV",
        f"tag,timestamp,value\n{lines}".encode(),
        "text/csv",
    )
    yield "readings", "a workbook of 12 million empty cells", sparse_workbook(), "application/zip"
    row = json.dumps({"point": point, "value": 1, "unit": "Sm3/h", "valid_from": "14:00"}).encode()
    yield "nominations", "8 MB of JSON rows", filled(b"[", row + b",", row + b"]", 8), JSON
    nodes = "id\n" + "".join(f"N{n}\n" for n in range(490_001))
    pipes = "".join(f"P{n},N{n},N{n + 1},1,500\n" for n in range(490_000))
    register = zipped(nodes=nodes, pipes=f"id,from_node,to_node,length_km,diameter_mm\n{pipes}")
    yield "network?preview=true", "490,000 pipes in a zip", register, "application/zip"
    change = json.dumps({"element": point, "quantity": "flow", "value": 1, "unit": "Sm3/h"}).encode()
    yield "studies/steady", "50,000 changes", b'{"changes":[%b]}' % b",".join([change] * 50_000), JSON
    part = b'--b\r\nContent-Disposition: form-data; name="a"\r\n\r\n%b\r\n' % (b"x" * 990_000)
    form = filled(b"", part, b"--b--\r\n", 200)
    yield "studies/steady", "200 MB of form fields", form, "multipart/form-data; boundary=b"
    start = b'{"type":"FeatureCollection","features":[{"geometry":{"type":"LineString","coordinates":['
    layer = filled(start, b"[25.1,45.1],", b"[25.2,45.2]]}}]}", 30)
    yield "network/import", "30 MB of GeoJSON", layer, "application/geo+json"


def bodies(ctx, server, admin):
    network = find_network(ctx)[1]
    status, seconds = server.ask("POST /api/v1/readings", None, filled(b"[", b"{},", b"{}]", 31))
    report(f"31 MB of JSON with no token: {status}", seconds, "s", 5)
    for route, what, body in faulty_json(network.tags.id[0]):
        before_s = server.cpu_s()
        status, seconds = server.ask(f"POST /api/v1/{route}", admin, body)
        assert status in (413, 422), (route, what, status)
        report(f"{route}, {what}: {status} ({server.cpu_s() - before_s:.1f} s of CPU)", seconds, "s", 5)
    report("The server's peak memory so far", peak_mb(server.pid), "MB", 400)
    for route, what, body, kind in large_bodies(network.tags.id, network.points.id[-1]):
        peaks = [0]

        def watch(peaks=peaks):
            with suppress(OSError):
                peaks.extend(map(peak_mb, server.workers()))
            sleep(0.1)

        with repeating(watch):
            status, seconds = server.ask(f"POST /api/v1/{route}", admin, body, kind)
        print(f"{route}, {what}: {status} in {seconds:.0f} s; the largest worker has {max(peaks):.0f} MB")
        report("  the server's peak memory so far", peak_mb(server.pid), "MB", 400)


def main(parts):
    print(f"{PIPES:,} pipes, made up; one server process with default settings")
    with Postgres() as postgres, loaded(postgres, PIPES, DAYS) as ctx:
        list(run_days(ctx, FIRST, DAYS[STORED - 1], "bench"))
        admin = create_token(ctx, "bench", "admin")
        for part in parts:
            with serving(ctx) as server:
                {"load": under_load, "bodies": bodies}[part](ctx, server, admin)


if __name__ == "__main__":
    main(sys.argv[1:] or ["load", "bodies"])
