import sqlite3
from contextlib import closing
from datetime import date
from itertools import pairwise

import pytest

from linepack.errors import NoResultError
from linepack.service.records.approval import approve
from linepack.service.records.backfill import run_days
from linepack.service.records.balance import get_balance, list_balances
from linepack.service.records.corrections import Amendment, correct
from linepack.service.records.days import get_record
from linepack.service.records.runs import run_day
from linepack.service.telemetry.settings import ScadaSettings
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
from tests.support.records import adding, as_json, assert_holds, replacing, warned

WANTED = expected("balance-2026-01-14")
OPENING, CLOSING = (expected(day) for day in ("2026-01-14", "2026-01-15"))
OPENING_GCV, CLOSING_GCV = (record["system"]["gcv_kwh_sm3"] / 1000 for record in (OPENING, CLOSING))


def balance_of(ctx, lines, second_register=None):
    load_register(ctx)
    if second_register:
        load_register(ctx, second_register, NEXT_DAY)
    load_lines(ctx, *lines)
    list(run_days(ctx, DAY, NEXT_DAY, "tester"))
    return as_json(get_balance(ctx, DAY))


def without_lines(*starts):
    return lambda text: "".join(line for line in text.splitlines(True) if not line.startswith(starts))


def test_small_balance(small):
    change_sm3 = CLOSING["system"]["line_pack_sm3"] - OPENING["system"]["line_pack_sm3"]
    found = as_json(get_balance(small, DAY))
    more = {
        "volume_part_mwh": change_sm3 * CLOSING_GCV,
        "calorific_part_mwh": OPENING["system"]["line_pack_sm3"] * (CLOSING_GCV - OPENING_GCV),
        "register_change_mwh": 0,
        "unaccounted_sm3": 15_330_000 - 15_350_000 - 47_000 - change_sm3,
        "status": "provisional",
        "warnings": [],
    }
    assert_holds(found, WANTED | more)
    assert_holds(found["categories"][1], {"category": "import", "energy_mwh": 11_950 * 10.88})
    with pytest.raises(NoResultError, match="2026-01-16"):
        get_balance(small, NEXT_DAY)


@on_sqlite
def test_a_point_with_no_volume_is_named(ctx):
    found = balance_of(ctx, small_lines(["OUT-D.FQ,2026-01-15"]))
    assert (found["status"], found["exits_mwh"], found["unaccounted_mwh"]) == ("incomplete", None, None)
    assert warned(found) == {("no_volume", "OUT-D")}


@on_sqlite
def test_a_negative_volume_changes_sides_and_a_large_loss_warns(ctx):
    found = balance_of(ctx, [*small_lines(["IN-C.FQ,2026-01-15"]), "IN-C.FQ,2026-01-15 07:00,-1000000,good"])
    assert_holds(found, {"entries_mwh": 11_950 * 10.88, "exits_mwh": 15_350 * 10.88 + 1000 * 10.45})
    assert warned(found) == {("unaccounted_gas", None)}


def test_a_pipe_that_leaves_is_no_unaccounted_gas(ctx, tmp_path):
    found = balance_of(ctx, small_lines(), edited_network(tmp_path / "less", pipes=without_lines("P5")))
    then_mwh, now_mwh = (
        OPENING["pipes"][4]["line_pack_sm3"] * OPENING_GCV,
        CLOSING["pipes"][4]["line_pack_sm3"] * CLOSING_GCV,
    )
    assert_holds(
        found,
        {"register_change_mwh": -then_mwh, "unaccounted_mwh": WANTED["unaccounted_mwh"] + now_mwh - then_mwh},
    )
    parts = ("volume_part_mwh", "calorific_part_mwh", "register_change_mwh")
    assert sum(found[name] for name in parts) == pytest.approx(found["line_pack_change_mwh"])


@pytest.mark.parametrize(
    "change", [adding("P6,G,H,20,393.8,0.1,south,6,40"), replacing("P5,G,H,20", "P5,G,H,40")]
)
@on_sqlite
def test_a_pipe_that_joins_or_grows_is_no_unaccounted_gas(ctx, tmp_path, change):
    found = balance_of(ctx, small_lines(), edited_network(tmp_path / "more", pipes=change))
    joined_mwh = CLOSING["pipes"][4]["line_pack_sm3"] * CLOSING_GCV
    assert_holds(found, {"register_change_mwh": joined_mwh, "unaccounted_mwh": WANTED["unaccounted_mwh"]})


def test_points_count_for_the_day_on_which_they_were_in_the_register(ctx, tmp_path):
    changed = edited_network(
        tmp_path / "points",
        points=lambda text: without_lines("OUT-D")(text) + "IN-NEW,A,entry,import,import\n",
        tags=lambda text: without_lines("OUT-D")(text) + "IN-NEW.FT,IN-NEW,flow,Sm3/h\n",
    )
    assert_holds(balance_of(ctx, [*small_lines(), "IN-NEW.FT,2026-01-15 07:00,0,good"], changed), WANTED)


def test_months_and_gas_years(ctx):
    load_register(ctx)
    moved = {"2025-09-29": "01-14", "2025-09-30": "01-15", "2025-10-01": "01-14", "2025-10-02": "01-15"}
    load_lines(
        ctx,
        *(
            line.replace(f"2026-{old}", new)
            for new, old in moved.items()
            for line in small_lines()
            if old in line
        ),
    )
    first, last = date(2025, 9, 29), date(2025, 10, 2)
    list(run_days(ctx, first, last, "tester"))
    for period in ("month", "gas_year"):
        september, october = as_json(list_balances(ctx, date(2025, 9, 1), date(2025, 10, 31), period))
        assert_holds(
            september, {"gas_day": "2025-09-29", "last_gas_day": "2025-09-30", "line_pack_change_mwh": 0}
        )
        assert september["entries_mwh"] == pytest.approx(
            WANTED["entries_mwh"] + 11_500 * 10.86 + 3600 * 10.47
        )
        assert_holds(october, WANTED | {"gas_day": "2025-10-01"})
        assert as_json(list_balances(ctx, last, None, period)) == [october]
    run_day(ctx, date(2025, 10, 5), "tester")
    (gappy,) = as_json(list_balances(ctx, first, date(2025, 10, 31), "total"))
    assert (gappy["status"], gappy["entries_mwh"], gappy["categories"][0]["energy_mwh"]) == (
        "incomplete",
        None,
        None,
    )


def test_a_change_after_approval_is_a_prior_period_adjustment(small):
    load_lines(small, *(line.replace("01-14", "01-16") for line in small_lines() if "01-14" in line))
    run_day(small, date(2026, 1, 16), "tester")
    for day in (DAY, NEXT_DAY):
        approve(small, day, "ana")
    assert as_json(get_balance(small, DAY))["status"] == "final"
    record = as_json(correct(small, NEXT_DAY, Amendment("A.PT", "replace", "Recalibrated", 54.1), "ana"))
    more_mwh = record["system"]["energy_mwh"] - CLOSING["system"]["energy_mwh"]
    first, second = as_json(list_balances(small, DAY, NEXT_DAY, "day"))
    assert first["closing_energy_mwh"] == second["opening_energy_mwh"] == record["system"]["energy_mwh"]
    assert first["status"] == "provisional"
    assert_holds(first["adjustments"], [{"line_pack_change_mwh": more_mwh, "unaccounted_mwh": -more_mwh}])
    assert_holds(second["adjustments"], [{"line_pack_change_mwh": -more_mwh}])


def test_adjustments_are_steps_that_add_up(small):
    for day in (DAY, NEXT_DAY):
        approve(small, day, "ana")
    changes = [WANTED["line_pack_change_mwh"]]
    for day, value in ((DAY, 54.2), (NEXT_DAY, 52), (DAY, 54.3), (DAY, 54.6)):
        correct(small, day, Amendment("A.PT", "replace", "Recalibrated", value), "ana")
        if value != 54.6:
            approve(small, day, "ana")
        changes.append(as_json(get_balance(small, DAY))["line_pack_change_mwh"])
    steps = as_json(get_balance(small, DAY))["adjustments"]
    assert [step["line_pack_change_mwh"] for step in steps] == pytest.approx(
        [b - a for a, b in pairwise(changes)]
    )
    assert [step["approved_at"] is None for step in steps] == [False, False, False, True]


def test_a_renamed_point_counts_once(ctx, tmp_path):
    renamed = edited_network(
        tmp_path / "n", points=replacing("IN-A,", "NEW,"), tags=lambda text: text.replace(",IN-A,", ",NEW,")
    )
    assert_holds(balance_of(ctx, small_lines(), renamed), WANTED)


@pytest.mark.parametrize("first", ["P1", "P1a"])
@pytest.mark.parametrize("split", [False, True])
@on_sqlite
def test_a_renamed_or_split_pipe_is_no_change_of_register(ctx, tmp_path, first, split):
    pieces = f"{first},A,X,30,793.8,0.02,north,25,63\nP1b,X,B,50" if split else f"{first},A,B,80"
    changed = edited_network(tmp_path / "n", nodes=adding("X,north"), pipes=replacing("P1,A,B,80", pieces))
    found = balance_of(ctx, small_lines(), changed)
    assert found["register_change_mwh"] == 0
    # Art. 37 gives two pieces slightly more than their whole.
    more_mwh = found["closing_energy_mwh"] - WANTED["closing_energy_mwh"] if split else 0
    assert found["unaccounted_mwh"] == pytest.approx(WANTED["unaccounted_mwh"] - more_mwh)


def test_the_last_total_of_an_entry_that_left_is_named_and_can_be_given(ctx, tmp_path):
    less = edited_network(tmp_path / "n", points=without_lines("IN-C"), tags=without_lines("IN-C"))
    assert balance_of(ctx, small_lines(["IN-C.FQ,2026-01-15"]), less)["status"] == "incomplete"
    assert as_json(get_record(ctx, NEXT_DAY))["missing"] == [
        {"element": "IN-C", "quantity": "daily_volume", "tags": ["IN-C.FQ"]}
    ]
    record = as_json(
        correct(ctx, NEXT_DAY, Amendment("IN-C.FQ", "replace", "From the meter", 3_380_000), "ana")
    )
    assert record["system"]["gcv_kwh_sm3"] == pytest.approx(CLOSING_GCV * 1000)
    assert ("corrected", "IN-C.FQ") in warned(record)


def test_the_last_total_of_an_entry_that_left_is_pulled(ctx, tmp_path):
    with closing(sqlite3.connect("historian.db")) as historian, historian:
        historian.execute("CREATE TABLE h (tag, timestamp, value, quality)")
        historian.executemany(
            "INSERT INTO h VALUES (?, ?, ?, ?)", [line.split(",") for line in small_lines()]
        )
    query = "SELECT * FROM h WHERE tag IN :tags AND timestamp BETWEEN :start AND :end"
    ctx.areas[ScadaSettings] = ScadaSettings(scada_url="sqlite:///historian.db", scada_query=query)
    less = edited_network(tmp_path / "n", points=without_lines("IN-C"), tags=without_lines("IN-C"))
    found = balance_of(ctx, small_lines()[:1], less)
    assert found["entries_mwh"] == pytest.approx(WANTED["entries_mwh"])


@on_sqlite
def test_a_gap_in_an_integrated_volume_shows_in_the_balance(ctx, tmp_path):
    no_total = edited_network(tmp_path / "n", tags=without_lines("IN-A.FQ"))
    assert ("flow_gap", "IN-A") in warned(balance_of(ctx, small_lines(), no_total))
