"""A backfill that works ahead stores what one day after another would."""

import pytest

import linepack
from linepack.service import cores
from linepack.service.records import backfill, days, runs
from tests.support.product import DAY, NEXT_DAY, SMALL, load_lines, load_small
from tests.support.records import as_json

INTENT = runs.Intent()


@pytest.fixture
def database_url(sqlite_url, monkeypatch):
    monkeypatch.setenv("LINEPACK_DATABASE_URL", sqlite_url)
    return sqlite_url


@pytest.mark.slow
def test_other_processes_compute_the_same_records(ctx, monkeypatch):
    load_small(ctx, days=())
    monkeypatch.setattr(backfill, "_is_long", lambda *_: True)
    monkeypatch.setattr(cores, "_workers", lambda: 1)
    monkeypatch.setattr(runs, "compute_record", None)  # not in this one
    for run in backfill.run_days(ctx, DAY, NEXT_DAY, "tester", every_core=True):
        stored = as_json(days.get_record(ctx, run.revision.gas_day))
        calculated = linepack.calculate(SMALL / "network", SMALL / "readings.csv", run.revision.gas_day)
        assert {name: stored[name] for name in calculated} == {**calculated, "revision": 1}


def test_a_reading_that_arrives_meanwhile_wins(ctx):
    prepared = runs.prepare(load_small(ctx, days=()), DAY, INTENT)
    load_lines(ctx, "A.PT,2026-01-14 07:00,54.5,good")
    runs.run_day(ctx, DAY, "tester", prepared=prepared)
    assert as_json(days.get_record(ctx, DAY))["pipes"][0]["inlet_pressure_bara"] == pytest.approx(55.51325)


def test_a_day_that_was_run_meanwhile_gets_no_second_revision(ctx):
    prepared = runs.prepare(load_small(ctx, days=()), DAY, INTENT)
    runs.run_day(ctx, DAY, "another")
    assert not runs.run_day(ctx, DAY, "tester", prepared=prepared).changed
    assert runs.prepare(ctx, DAY, INTENT).record is None
