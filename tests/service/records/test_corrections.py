import pytest

from linepack.errors import ConflictError, InputError, NoResultError
from linepack.service.records import days, events
from linepack.service.records.approval import approve
from linepack.service.records.backfill import run_days
from linepack.service.records.corrections import Amendment, compare_revisions, correct, list_corrections
from linepack.service.records.runs import run_day
from tests.support.audit import on_sqlite
from tests.support.product import (
    DAY,
    NEXT_DAY,
    edited_network,
    expected,
    load_lines,
    load_register,
    small_lines,
)
from tests.support.records import as_json, assert_holds, by_id, calculated, replacing


def test_a_replacement_makes_a_revision_that_outlasts_later_runs(small):
    record = as_json(correct(small, DAY, Amendment("A.PT", "replace", "Recalibrated", 5600, "kPa(a)"), "ana"))
    assert_holds(
        record, {"revision": 2, "created_by": "ana", "reason": "Recalibrated", "recomputed_days": []}
    )
    assert_holds(by_id(record["inputs"], "tag")["A.PT"], {"rule": "corrected", "value": 54.98675})
    as_if_read = calculated(["A.PT"], ["A.PT,2026-01-14 07:00,54.98675"])
    assert record["system"]["line_pack_sm3"] == pytest.approx(as_if_read["system"]["line_pack_sm3"])
    load_lines(small, "A.PT,2026-01-14 07:00,50,good")
    assert not run_day(small, DAY, "tester").changed
    change = next(
        c
        for c in as_json(compare_revisions(small, DAY, 1, 2))["changes"]
        if c["name"] == "inlet_pressure_bara"
    )
    assert_holds(change, {"element": "P1", "before": 55.01325, "after": 56, "change": 0.98675})


def test_rejecting_lets_the_fallbacks_in_and_can_be_withdrawn(small):
    record = as_json(correct(small, DAY, Amendment("A.TT", "reject", "In the sun"), "ana"))
    assert record["zones"][0]["temperature_c"] == pytest.approx(6.5)
    assert_holds(
        as_json(correct(small, DAY, Amendment("A.TT", "withdraw", "It was right"), "ion")),
        expected("2026-01-14"),
    )
    assert [(each.action, each.created_by) for each in list_corrections(small, DAY)] == [
        ("reject", "ana"),
        ("withdraw", "ion"),
    ]
    with pytest.raises(ConflictError):
        correct(small, DAY, Amendment("A.TT", "withdraw", "Again"), "ion")


def test_a_preview_stores_nothing(small):
    before = events.list_events(small, 0, 100)
    assert (
        as_json(correct(small, DAY, Amendment("P3.FT", "reject", "Trial"), "ana", preview=True))["status"]
        == "incomplete"
    )
    assert (events.list_events(small, 0, 100), list_corrections(small, DAY)) == (before, [])
    assert as_json(days.get_record(small, DAY))["revision"] == 1


def test_days_that_rest_on_a_corrected_one_follow(ctx, tmp_path):
    load_register(ctx, edited_network(tmp_path / "n", tags=replacing("IN-A.FQ,IN-A,daily_volume,Sm3\n", "")))
    load_lines(ctx, *small_lines(["E.TT,2026-01-15"]))
    list(run_days(ctx, DAY, NEXT_DAY, "tester"))
    assert as_json(correct(ctx, DAY, Amendment("E.TT", "replace", "Misread", 5.5), "ana"))[
        "recomputed_days"
    ] == ["2026-01-15"]
    correct(ctx, DAY, Amendment("IN-A.FT", "replace", "Misread", 498_400), "ana")
    later = as_json(days.get_record(ctx, NEXT_DAY))
    assert (later["revision"], later["zones"][1]["temperature_c"]) == (3, pytest.approx(5.5))
    assert later["points"][0]["volume_sm3"] == pytest.approx(24 * 500_000)


@pytest.mark.parametrize(
    ("amendment", "message"),
    [
        (Amendment("A.PX", "reject", "Why"), "Did you mean A.PT"),
        (Amendment("A.PT", "reject", " "), "reason"),
        (Amendment("A.PT", "reject", "Why", revision=2), "Review it first"),
        (Amendment("A.PT", "replace", "Why"), "Give a value"),
        (Amendment("A.PT", "replace", "Why", 5400), "out of range"),
        (Amendment("A.PT", "replace", "Why", float("nan")), "out of range"),
        (Amendment("A.PT", "replace", "Why", 54, "bar"), "gauge"),
    ],
)
def test_a_bad_correction_is_refused(small, amendment, message):
    with pytest.raises(InputError, match=message):
        correct(small, DAY, amendment, "ana")
    assert list_corrections(small, DAY) == []


def test_approval(small):
    assert_holds(
        as_json(approve(small, DAY, "ana")),
        {"status": "final", "revision": 1, "approval": {"approved_by": "ana"}},
    )
    assert as_json(approve(small, DAY, "ion"))["approval"]["approved_by"] == "ana"
    assert run_day(small, DAY, "tester").revision.status == "final"
    record = as_json(correct(small, DAY, Amendment("A.PT", "replace", "Late news", 54.5), "ana"))
    change_mwh = record["system"]["energy_mwh"] - expected("2026-01-14")["system"]["energy_mwh"]
    assert_holds(
        record,
        {"status": "provisional", "adjustment": {"approved_revision": 1, "energy_change_mwh": change_mwh}},
    )
    with pytest.raises(ConflictError):
        approve(small, DAY, "ion", revision=1)
    assert as_json(approve(small, DAY, "ion", revision=2))["status"] == "final"
    assert [event.type for event in events.list_events(small, 0, 100)].count("record.approved") == 2
    correct(small, DAY, Amendment("P3.FT", "reject", "Meter away"), "ana")
    with pytest.raises(NoResultError):
        approve(small, DAY, "ana")


@on_sqlite
def test_a_correction_leaves_alone_the_days_that_do_not_rest_on_it(ctx):
    load_register(ctx)
    load_lines(ctx, *small_lines(["E.TT"]))
    list(run_days(ctx, DAY, NEXT_DAY, "tester"))
    approve(ctx, NEXT_DAY, "ana")
    load_lines(ctx, "A.PT,2026-01-15 07:00,50,good", "B.PT,2026-01-14 07:00,49,good")
    record = as_json(correct(ctx, DAY, Amendment("G.PT", "replace", "Misread", 30.1), "ana"))
    assert (record["recomputed_days"], as_json(days.get_record(ctx, NEXT_DAY))["status"]) == ([], "final")
    assert record["reason"] == "Misread (Other inputs had changed too.)"
