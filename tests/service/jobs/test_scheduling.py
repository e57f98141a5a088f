import signal
import subprocess
import sys
from contextlib import ExitStack
from datetime import UTC, date, datetime, timedelta
from threading import Event
from zoneinfo import ZoneInfo

import httpx
import psycopg
import pytest
from apscheduler.executors.debug import DebugExecutor
from apscheduler.schedulers.base import BaseScheduler
from apscheduler.schedulers.blocking import BlockingScheduler
from apscheduler.triggers.cron import CronTrigger
from sqlalchemy import text

from linepack.errors import UnavailableError
from linepack.model.gasday import ONE_DAY, ZONE, start_of
from linepack.model.readings import Quality, Readings
from linepack.service.context import open_context
from linepack.service.jobs.catching_up import ScheduleSettings, catch_up, due_days
from linepack.service.jobs.scheduling import build_scheduler, daily_trigger
from linepack.service.records import days, runs
from linepack.service.records.approval import approve
from linepack.service.settings import Settings
from linepack.service.telemetry.settings import ScadaSettings
from linepack.store.database import Database
from linepack.store.inputs import origins, readings
from tests.support.audit import force, on_postgres
from tests.support.postgres import Postgres
from tests.support.processes import log_entries, started, wait_for
from tests.support.product import DAY, NEXT_DAY, expected, load_lines, load_register, small_lines
from tests.support.records import as_json, assert_holds

WANTED = {name: value for name, value in expected("2026-01-14").items() if name != "gas_day"}


def lines_on(*gas_days, without=()):
    return [
        line.replace(str(DAY), str(day))
        for day in gas_days
        for line in small_lines(without)
        if str(DAY) in line
    ]


def set_clock(ctx, day, minutes=0):
    ctx.now = lambda: start_of(day) + timedelta(minutes=minutes)


def outcomes(ctx, day):
    return [attempt.outcome for attempt in days.list_attempts(ctx, day, 0, 1000)]


def assert_one_whole_record(ctx, day):
    assert [each.revision for each in days.list_revisions(ctx, day)] == [1]
    assert_holds(as_json(days.get_record(ctx, day)), WANTED)
    with ctx.database.reading() as connection:
        counts = (
            "SELECT (SELECT count(*) FROM records), (SELECT count(*) FROM pipe_results), count(*) FROM events"
        )
        records, pipes, events = connection.execute(text(f"{counts} WHERE type = 'record.created'")).one()
    assert (pipes, events) == (5 * records, records)


@pytest.mark.parametrize("host_zone", ["UTC", "Asia/Tokyo"])
def test_seven_oclock_is_bucharests_on_any_host(host_zone, monkeypatch):
    monkeypatch.setattr("apscheduler.triggers.cron.get_localzone", lambda: ZoneInfo(host_zone))
    midnights = (datetime(2026, 3, day, tzinfo=UTC) for day in (28, 29))
    assert [daily_trigger().get_next_fire_time(None, each).astimezone(UTC).hour for each in midnights] == [
        5,
        4,
    ]


@pytest.mark.parametrize("day", [(2026, 3, 28), (2026, 10, 24)])
def test_the_installed_apscheduler_keeps_time_through_a_clock_change(day, monkeypatch):
    start = now = datetime(*day, 23, tzinfo=UTC)
    clock = type("Clock", (datetime,), {"now": staticmethod(lambda zone: now.astimezone(zone))})
    monkeypatch.setattr("apscheduler.schedulers.base.datetime", clock)
    scheduler, ran = BlockingScheduler(timezone=ZONE, executors={"default": DebugExecutor()}), []
    scheduler.add_job(lambda: ran.append(now), CronTrigger(minute=30, timezone=ZONE), misfire_grace_time=None)
    scheduler.wakeup = lambda: None
    BaseScheduler.start(scheduler)
    for _ in range(6):
        now += timedelta(seconds=scheduler._process_jobs())
    assert ran == [start + timedelta(hours=hours + 0.5) for hours in range(5)]


def test_a_job_that_is_late_still_runs(ctx):
    load_register(ctx)
    load_lines(ctx, *lines_on(DAY))
    set_clock(ctx, DAY, 90)
    scheduler = build_scheduler(ctx, Event())
    scheduler.start(paused=True)
    try:
        for job in scheduler.get_jobs():
            if str(job.trigger) == str(daily_trigger()):
                job.modify(next_run_time=datetime.now(UTC) - timedelta(minutes=90))
            else:
                job.remove()
        scheduler.resume()
        wait_for(lambda: "complete" in outcomes(ctx, DAY), "the late job")
    finally:
        scheduler.shutdown()


def test_missed_days_are_caught_up_today_first(ctx):
    week = [DAY + n * ONE_DAY for n in range(5)]
    set_clock(ctx, week[-1])
    assert catch_up(ctx, starting=True) == 0  # no register yet
    load_register(ctx)
    load_lines(ctx, *lines_on(*week))
    tried = iter([False, True])
    assert catch_up(ctx, starting=True, stopping=lambda: next(tried)) == 1
    assert due_days(ctx) == week[:-1]
    assert (catch_up(ctx), catch_up(ctx, starting=True)) == (4, 0)
    for day in week:
        assert_one_whole_record(ctx, day)
    set_clock(ctx, DAY + 500 * ONE_DAY)
    ctx.areas[ScheduleSettings] = ScheduleSettings(catch_up_days=2)
    assert due_days(ctx) == [DAY + n * ONE_DAY for n in (500, 498, 499)]


def test_a_damaged_day_does_not_keep_today_from_its_record(ctx, tmp_path):
    load_register(ctx)
    load_lines(ctx, *lines_on(DAY, without=["E.TT"]), *lines_on(NEXT_DAY))
    assert runs.run_day(ctx, DAY, "tester").revision.warning_count
    force(ctx, "DELETE FROM record_inputs")
    (tmp_path / "drop").mkdir()
    ctx.areas[ScadaSettings] = ScadaSettings(scada_url=str(tmp_path / "drop"))
    set_clock(ctx, NEXT_DAY)
    assert catch_up(ctx, starting=True) == 1
    assert outcomes(ctx, NEXT_DAY) == ["complete"]


def test_an_incomplete_day_is_retried_until_every_total_is_there(ctx):
    load_register(ctx)
    load_lines(ctx, *lines_on(DAY, without=["IN-A.FQ", "OUT-B.FQ"]))
    arriving = {12: lines_on(DAY, without=["OUT-B.FQ"]), 24: lines_on(DAY)}
    for minutes in (0, 3, 6, 12, 18, 24, 30):
        if minutes in arriving:
            load_lines(ctx, *arriving[minutes])
        set_clock(ctx, DAY, minutes)
        catch_up(ctx)
    tries = [(attempt.outcome, attempt.revision) for attempt in days.list_attempts(ctx, DAY, 0, 99)]
    assert tries == [("incomplete", 1), ("incomplete", 1), ("complete", 2), ("complete", 3)]


def test_readings_that_come_after_the_run_replace_its_substitutes(ctx):
    load_register(ctx)
    early = [
        line if ".FQ" in line else line.replace("07:00", "06:00").replace("54.0", "50")
        for line in lines_on(DAY)
    ]
    load_lines(ctx, *early)
    set_clock(ctx, DAY)
    catch_up(ctx)
    assert as_json(days.get_record(ctx, DAY))["system"]["substituted_pct"] == pytest.approx(100)
    load_lines(ctx, *lines_on(DAY))
    assert (catch_up(ctx), catch_up(ctx)) == (1, 0)
    assert_holds(as_json(days.get_record(ctx, DAY)), WANTED)


def test_a_mistyped_year_starts_no_catch_up(ctx):
    load_register(ctx)
    load_lines(ctx, *lines_on(DAY))
    set_clock(ctx, DAY)
    runs.run_day(ctx, DAY.replace(year=2025), "ana")
    assert due_days(ctx) == [DAY]


def test_a_frozen_client_loses_its_locks_and_a_live_one_keeps_its_claim(postgres_url):
    frozen, other = Database(postgres_url, stall_s=2), Database(postgres_url)
    with frozen.alone("daily") as claimed:
        with pytest.raises(UnavailableError), frozen.writing("ledger") as connection:
            with other.writing("ledger"):  # waits until the server gives up on the silent one
                pass
            connection.execute(text("SELECT 1"))
        with other.alone("daily") as taken:
            assert (claimed, taken) == (True, False)


def test_an_approved_day_is_left_alone(ctx):
    load_register(ctx)
    load_lines(ctx, *lines_on(DAY, without=["OUT-B.FQ"]))
    set_clock(ctx, DAY)
    catch_up(ctx)
    approve(ctx, DAY, "ana")
    load_lines(ctx, *lines_on(DAY))
    assert due_days(ctx, starting=True) == []


def test_an_outdated_day_is_run_again_once(ctx):
    load_register(ctx)
    load_lines(ctx, *lines_on(DAY))
    set_clock(ctx, DAY)
    catch_up(ctx)
    late = Readings.from_rows([("A.PT", start_of(DAY), 54.5, Quality.GOOD)])
    with ctx.database.writing() as connection:
        readings.add(connection, [late], origins.Batch("the SCADA", ctx.now(), origins.PULLED_BY))
    set_clock(ctx, DAY, 6)
    assert catch_up(ctx) == 1
    set_clock(ctx, DAY, 12)
    assert (catch_up(ctx), len(days.list_revisions(ctx, DAY))) == (0, 2)


def test_with_the_scada_down_stored_readings_may_make_the_record(ctx, monkeypatch):
    def down(*_, **__):
        raise UnavailableError("The SCADA does not answer.")

    monkeypatch.setattr(runs, "pull", down)
    load_register(ctx)
    load_lines(ctx, *lines_on(DAY))
    set_clock(ctx, NEXT_DAY)
    assert catch_up(ctx, starting=True) == 1  # today fails, and ends the round
    catch_up(ctx)
    assert [each.gas_day for each in days.list_days(ctx, date.min, date.max, 9)] == [DAY]
    assert outcomes(ctx, DAY) == outcomes(ctx, NEXT_DAY) == ["failed"]
    assert due_days(ctx, starting=True) == [NEXT_DAY, DAY]
    assert runs.run_day(ctx, NEXT_DAY, "ana", with_pull=False).revision.status == "incomplete"


@on_postgres
def test_the_scada_connection_drops_in_the_middle_of_a_pull(ctx, server):
    load_register(ctx)
    for tag, _, value, _ in (line.split(",") for line in lines_on(DAY)):
        server.put(tag, (start_of(DAY), float(value)))
    ctx.areas[ScadaSettings] = ScadaSettings(
        scada_url=server.url, scada_allow_insecure=True, scada_timeout_s=20
    )
    server.behaviour.rewrite_history = lambda _, results: (server.drop_connections(), results)[1]
    set_clock(ctx, DAY, 60)
    catch_up(ctx)
    server.behaviour.rewrite_history = None
    set_clock(ctx, DAY, 66)
    catch_up(ctx)
    assert outcomes(ctx, DAY) == ["failed", "complete"]
    assert_one_whole_record(ctx, DAY)


KILLED_BEFORE_THE_COMMIT = """
import os, signal
from linepack.cli import main
from linepack.store.ledger import events
events.tell = lambda *_: os.kill(os.getpid(), signal.SIGKILL)
main(["scheduler"])
"""


def test_the_process_is_killed_in_the_middle_of_a_run(ctx):
    load_register(ctx)
    today = ctx.today
    load_lines(ctx, *lines_on(today))
    assert (
        subprocess.run([sys.executable, "-c", KILLED_BEFORE_THE_COMMIT], timeout=120).returncode
        == -signal.SIGKILL
    )
    assert (days.list_days(ctx, today, today, 9), outcomes(ctx, today)) == ([], ["running"])
    wait_for(lambda: catch_up(ctx), "the dead process's claim to end")
    assert outcomes(ctx, today) == ["interrupted", "complete"]
    assert_one_whole_record(ctx, today)


@pytest.mark.slow
def test_postgres_restarts_in_the_middle_of_a_run():
    with Postgres() as server, open_context(Settings(database_url=server.create_database())) as ctx:
        url, today = ctx.settings.database_url.get_secret_value(), ctx.today
        load_register(ctx)
        load_lines(ctx, *lines_on(today))
        blocker = psycopg.connect(url)
        blocker.execute("LOCK TABLE pipe_results IN SHARE MODE")  # the run stops with its record half written
        with started("scheduler", database_url=url, retry_minutes=0.01) as scheduler:
            waiting = (
                "SELECT count(*) FROM pg_locks WHERE NOT granted AND relation = 'pipe_results'::regclass"
            )
            wait_for(lambda: blocker.execute(waiting).fetchone()[0], "the run to reach the lock")
            server.stop("immediate")
            blocker.close()
            server.start()
            wait_for(lambda: "complete" in outcomes(ctx, today), "the retry")
            assert scheduler.poll() is None
        assert outcomes(ctx, today)[0] in ("failed", "interrupted")
        assert_one_whole_record(ctx, today)


def test_a_scheduler_races_one_inside_the_server(ctx):
    missed = [ctx.today - n * ONE_DAY for n in range(6)]
    load_register(ctx)
    load_lines(ctx, *lines_on(*missed))
    quick = {"retry_minutes": 0.002}
    with ExitStack() as stack:
        # Neither may begin before both are running.
        with ctx.database.alone("daily"):
            one = stack.enter_context(started("scheduler", **quick))
            other = stack.enter_context(started("serve", "--scheduler", "--port", 0, **quick))
            wait_for(lambda: "is running" in one.log() and "Serving" in other.log(), "both to start")
            assert days.list_days(ctx, date.min, date.max, 9) == []
        wait_for(lambda: len(days.list_days(ctx, date.min, date.max, 99)) >= len(missed), "the catch-up")
        address = next(
            entry["message"] for entry in log_entries(other) if "Serving" in entry["message"]
        ).split()[-1]
        assert address.startswith("http://127.0.0.1:")
        metrics = httpx.get(f"{address}metrics", trust_env=False, timeout=60).text
        assert "linepack_today_record_complete 1.0" in metrics
        assert "heartbeat_age_seconds +Inf" not in metrics
        for process in (one, other):
            process.terminate()
        assert [process.wait(60) for process in (one, other)] == [0, 0]
        assert not [
            entry for process in (one, other) for entry in log_entries(process) if entry["level"] == "error"
        ]
    for day in missed:
        assert outcomes(ctx, day) == ["complete"]
        assert_one_whole_record(ctx, day)
