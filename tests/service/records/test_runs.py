from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import replace
from datetime import UTC, date, datetime

import pytest

import linepack
from linepack.errors import ConflictError, InputError, NotFoundError
from linepack.ledger.revision import record_digest
from linepack.model.encoding import decode_snapshot, encode_snapshot
from linepack.regulation.daily.publishing import compute_record
from linepack.service.records import days, events, live
from linepack.service.records.backfill import run_days
from linepack.service.records.pipes import pipe_history
from linepack.service.records.runs import run_day
from linepack.service.settings import Settings
from linepack.store.ledger import events as event_store
from linepack.store.ledger import records
from tests.support.product import (
    DAY,
    NEXT_DAY,
    SMALL,
    edited_network,
    expected,
    load_lines,
    load_register,
    small_lines,
)
from tests.support.records import as_json, assert_holds, replacing


def test_a_stored_record_is_exactly_the_calculated_one(small):
    stored = as_json(days.get_record(small, DAY))
    assert_holds(stored, expected("2026-01-14"))
    calculated = linepack.calculate(SMALL / "network", SMALL / "readings.csv", DAY)
    assert {name: stored[name] for name in calculated} == {**calculated, "revision": 1}


def test_only_changed_inputs_add_a_revision(small):
    assert not run_day(small, DAY, "tester").changed
    load_lines(small, "A.PT,2026-01-14 06:50,53.9,good", "unknown,2026-01-14 07:00,1,good")
    load_lines(small, *(f"B.PT,2026-01-14 0{hour}:00,49.8,good" for hour in (1, 3)))  # now it looks frozen
    assert not run_day(small, DAY, "tester").changed
    load_lines(small, "A.PT,2026-01-14 07:00,54.5,good")
    assert run_day(small, DAY, "tester").revision.provenance.revision == 2
    assert as_json(days.get_record(small, DAY))["pipes"][0]["inlet_pressure_bara"] == pytest.approx(55.51325)
    assert_holds(as_json(days.get_record(small, DAY, 1)), expected("2026-01-14"))
    papay = replace(small, settings=Settings(z_method="papay"))
    assert run_day(papay, DAY, "tester").revision.provenance.reason == "Changed: method."
    assert [attempt.revision for attempt in days.list_attempts(small, DAY, 0, 9)] == [1, 1, 1, 2, 3]


def test_late_totals_complete_the_day(ctx):
    load_register(ctx)
    load_lines(ctx, *small_lines(["IN-A.FQ"]))
    assert run_day(ctx, DAY, "tester").revision.status == "incomplete"
    load_lines(ctx, *small_lines())
    assert run_day(ctx, DAY, "tester").revision.status == "provisional"
    assert_holds(as_json(days.get_record(ctx, DAY)), {**expected("2026-01-14"), "revision": 2})


def test_stored_inputs_give_the_stored_digest_again(ctx):
    load_register(ctx)
    # A day that rests on values carried from the one before.
    idle = [f"IN-{side}.F{kind},2026-01-15 07:00,0,good" for side in "AC" for kind in "TQ"]
    load_lines(ctx, *small_lines(["E.TT,2026-01-15"]), *idle)
    revision = run_day(ctx, NEXT_DAY, "tester").revision
    with ctx.database.reading() as connection:
        stored = records.find(connection, NEXT_DAY)
        loaded = records.load_intact(connection, stored)
        case = days.case_of(ctx, connection, stored)
    assert case.snapshot.carried.gas[1] == case.snapshot.carried.zone_temperature_k["south"][1] == DAY
    assert encode_snapshot(decode_snapshot(encode_snapshot(case.snapshot))) == encode_snapshot(case.snapshot)
    for record in (loaded, compute_record(case.network, case.snapshot, case.method)):
        assert record_digest(record, stored.provenance) == revision.digest
    loaded.pipes.z[0] += 1e-15
    assert record_digest(loaded, stored.provenance) != revision.digest


def test_a_past_day_keeps_its_register(small, tmp_path):
    longer = edited_network(tmp_path / "longer", pipes=replacing("P5,G,H,20", "P5,G,H,40"))
    with pytest.raises(ConflictError, match="--valid-from"):
        load_register(small, longer)
    loaded = load_register(small, longer, NEXT_DAY)
    assert loaded.changes == {"pipes": {"added": [], "removed": [], "changed": ["P5"]}}
    assert "--day 2026-01-15 --to 2026-01-15" in loaded.warnings[-1].message
    assert not load_register(small, longer, NEXT_DAY).changed
    assert [run.changed for run in run_days(small, DAY, NEXT_DAY, "tester")] == [False, True]
    history = as_json(pipe_history(small, "P5", DAY, NEXT_DAY, 9))
    wanted = [
        expected(f"2026-01-{day}")["pipes"][4]["line_pack_sm3"] * times for day, times in ((14, 1), (15, 2))
    ]
    assert [row["line_pack_sm3"] for row in history] == pytest.approx(wanted)


def test_days_with_no_register_or_not_begun(ctx):
    with pytest.raises(NotFoundError, match="network load"):
        run_day(ctx, DAY, "tester")
    load_register(ctx, valid_from=NEXT_DAY)
    with pytest.raises(NotFoundError, match="valid on 2026-01-14"):
        run_day(ctx, DAY, "tester")
    ctx.now = lambda: datetime(2026, 1, 16, 4, 59, tzinfo=UTC)  # 06:59 in Bucharest
    assert ctx.today == NEXT_DAY
    with pytest.raises(InputError, match="not begun"):
        run_day(ctx, date(2026, 1, 16), "tester")


def test_a_failure_stores_nothing_of_the_record(ctx, monkeypatch):
    load_register(ctx)
    load_lines(ctx, *small_lines())
    with monkeypatch.context() as patch:
        patch.setattr(event_store, "tell", lambda *_: 1 / 0)  # the transaction's last step
        with pytest.raises(ZeroDivisionError):
            run_day(ctx, DAY, "tester")
    assert days.list_days(ctx, DAY, DAY, 9) == []
    assert len(as_json(days.get_record(ctx, run_day(ctx, DAY, "tester").revision.gas_day))["pipes"]) == 5
    assert [attempt.outcome for attempt in days.list_attempts(ctx, DAY, 0, 9)] == ["failed", "complete"]


def test_racing_runs_make_one_record_and_a_reader_misses_no_event(ctx):
    load_register(ctx)
    load_lines(ctx, *small_lines())
    seen = []
    with ThreadPoolExecutor(6) as pool:
        runs = [pool.submit(run_day, ctx, date(2026, 1, 12 + n % 4), "tester") for n in range(12)]
        finished = False
        while not finished:
            finished = not wait(runs, timeout=0.005).not_done
            seen += events.list_events(ctx, seen[-1].seq if seen else 0, 100)
    assert sum(run.result().changed for run in runs) == 4
    assert seen == events.list_events(ctx, 0, 100)
    assert [event.seq for event in seen] == list(range(1, len(seen) + 1))
    assert [event.previous_hash for event in seen[1:]] == [event.hash for event in seen[:-1]]


def test_events_tell_of_records_and_of_the_state(small):
    found = [event.model_dump(mode="json") for event in events.list_events(small, 0, 100)]
    assert [event["type"] for event in found] == [
        "register.loaded",
        "readings.received",
        "record.created",
        "record.created",
        "state.changed",
    ]
    assert_holds(
        found[-1], {"gas_day": "2026-01-15", "data": {"previous_state": "optimal", "state": "normal"}}
    )
    load_lines(small, "A.PT,2026-01-14 07:00,30,good")
    run_day(small, DAY, "tester")
    assert [event.type for event in events.list_events(small, 6, 100)] == ["record.corrected"]


def test_the_live_figure_is_no_record(small):
    hourly = [line.replace("07:00:00", "11:00:00") for line in small_lines() if "01-15" in line]
    load_lines(
        small, *(line.replace("01-15", "01-14") for line in hourly if ".FQ" not in line and ".QT" not in line)
    )
    small.now = lambda: datetime(2026, 1, 14, 9, 20, tzinfo=UTC)
    live.take_live(small)
    live.take_live(small)
    figure = as_json(live.get_live(small))
    assert_holds(figure, {"status": "live", "measured_at": "2026-01-14T11:00:00+02:00", "age_s": 1200})
    assert "revision" not in figure
    assert figure["system"]["line_pack_sm3"] == pytest.approx(
        expected("2026-01-15")["system"]["line_pack_sm3"]
    )
    assert figure["system"]["gcv_kwh_sm3"] == pytest.approx(expected("2026-01-14")["system"]["gcv_kwh_sm3"])
    assert len(live.live_hours(small, DAY)) == len(days.list_revisions(small, DAY)) == 1
