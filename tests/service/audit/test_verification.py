import errno
import json
import zlib
from dataclasses import replace
from datetime import UTC, datetime
from unittest.mock import Mock

import numpy as np
import pytest
from sqlalchemy import select

from linepack.ledger import recomputing, verification
from linepack.ledger.chain import GENESIS, event_hash
from linepack.ledger.revision import record_digest
from linepack.ledger.tolerance import differences
from linepack.model.encoding import decode_snapshot, encode_snapshot, sha256, to_json
from linepack.model.method import Method
from linepack.regulation.daily.publishing import compute_record
from linepack.service import cores
from linepack.service.audit.stored_ledger import StoredLedger
from linepack.service.audit.verification import Trust, verify_database
from linepack.service.records.corrections import Amendment, correct
from linepack.service.records.runs import run_day
from linepack.store.ledger import record_rows, records
from linepack.store.tables.base import metadata
from tests.support.audit import force, load_quickly, on_sqlite, with_history
from tests.support.metering import gauged_grid, readings, snapshot_of, with_tags
from tests.support.product import DAY, NEXT_DAY, edited_network, load_lines, load_register, small_lines
from tests.support.records import replacing

PARTS = ("approvals", "record_inputs", "pipe_results", "zone_results", "point_results")


@pytest.fixture
def small(ctx):
    return load_quickly(ctx)


@pytest.fixture
def history(ctx):
    return load_quickly(ctx, with_history)


def found(ctx, head=None, **options):
    return {
        (each.code, each.gas_day, each.revision)
        for each in verify_database(ctx, trust=Trust(head), **options).damage
    }


def deleting(number):
    parts = [f"DELETE FROM {table} WHERE record_id = {number}" for table in PARTS[number != 1 :]]
    return [*parts, f"DELETE FROM records WHERE id = {number}"]


def rehash(ctx):
    """What a forger who knows the code would do after an edit: new digests and a new chain."""
    with ctx.database.reading() as connection:
        digests = {}
        for each, _ in record_rows.with_outlines(connection, DAY, NEXT_DAY):
            made = replace(each.provenance, inputs_digest=sha256(records.inputs(connection, each.id)))
            digests[each.digest] = record_digest(record_rows.load(connection, each), made), made.inputs_digest
        log = connection.execute(select(metadata.tables["events"]).order_by("seq")).all()
    for old, (new, inputs) in digests.items():
        force(
            ctx,
            "UPDATE records SET digest = :new, inputs_digest = :inputs WHERE digest = :old",
            old=old,
            new=new,
            inputs=inputs,
        )
    previous = GENESIS
    for event in log:
        told = json.loads(event.data)
        data = to_json(
            told | ({"digest": digests[told["digest"]][0]} if told.get("digest") in digests else {})
        )
        new = event_hash(event.seq, event.type, event.gas_day, event.created_at, data, previous)
        statement = "UPDATE events SET data = :data, previous_hash = :previous, hash = :new WHERE seq = :seq"
        force(ctx, statement, data=data, previous=previous, new=new, seq=event.seq)
        previous = new


@pytest.mark.slow
def test_a_sound_history_is_intact_and_gives_its_head(history, cli, api):
    done = cli("verify", "--json")
    head = api().get("/exports/system.csv").headers["Linepack-Chain-Head"]
    assert (done.status, done.json["intact"], done.json["chain_head"], done.json["warnings"]) == (
        0,
        True,
        head,
        [],
    )
    counts = {"registers": 1, "records": 3, "recomputed": 3, "corrections": 1, "approvals": 1}
    assert done.json["counts"].items() >= counts.items()
    assert head in cli("verify", "--head", head.upper()).out
    assert api("auditor").get("/verification").json() == done.json
    assert api("auditor").get(f"/verification?from={NEXT_DAY}&head={head}").json()["counts"]["records"] == 1
    assert api().get("/verification").status_code == 403
    assert api("auditor").get("/verification?head=7").status_code == 422
    assert cli("verify", "--from", NEXT_DAY, "--to", DAY).status == 2


def test_an_empty_database_says_that_it_proves_nothing(ctx):
    assert [each.code for each in verify_database(ctx).warnings] == ["no_records"]


def test_a_forced_edit_names_the_first_record_that_differs(history, cli):
    force(
        history, "UPDATE pipe_results SET line_pack_sm3 = line_pack_sm3 + 1 WHERE id = 'P3' AND record_id > 1"
    )
    done = cli("verify")
    assert done.status == 1
    assert done.out.splitlines()[1].startswith("  Gas day 2026-01-14, revision 2: ")
    assert "pipes P3 line_pack_sm3 is stored as" in done.out
    assert found(history, first=NEXT_DAY) == {
        ("record_changed", NEXT_DAY, 1),
        ("recomputed_differently", NEXT_DAY, 1),
    }


@pytest.fixture
def by_digests_alone(monkeypatch):
    """Recomputing takes most of the time, and must not be needed."""
    monkeypatch.setattr(verification._Verifier, "_judge_recomputed", lambda *_: None)
    monkeypatch.setattr(StoredLedger, "check_sources", lambda *_: ())


@on_sqlite
def test_no_column_of_the_ledger_can_be_changed_unseen(history, by_digests_alone):
    """Each in turn, in one row, and then put back."""
    names = ("records", *PARTS, "registers", "corrections", "events", "batches", "readings")
    for table in (metadata.tables[name] for name in names):
        with history.database.reading() as connection:
            row = connection.execute(select(table).order_by(*table.primary_key)).first()._asdict()
        for column in table.c:
            if (table.name, column.name) == ("corrections", "id"):
                continue  # it only gives their order
            old = row[column.name]
            other = {bool: not old, str: f"{old}x", bytes: zlib.compress(b"x"), type(None): 1}.get(
                type(old), ...
            )
            if other is ...:
                other = old.replace(year=2025) if hasattr(old, "year") else old + 100
            if old is None and column.type.python_type is not float:
                other = "x" if column.type.python_type is str else DAY
            changed = row | {column.name: other}
            force(
                history,
                table.update()
                .where(*(key == row[key.name] for key in table.primary_key))
                .values({column: other}),
            )
            assert found(history, last=DAY), f"{table.name}.{column.name}"
            force(
                history,
                table.update()
                .where(*(key == changed[key.name] for key in table.primary_key))
                .values({column: old}),
            )
    assert not found(history)


@pytest.mark.parametrize(
    ("statements", "wanted"),
    [
        (deleting(2), ("deleted", NEXT_DAY, 1)),
        (deleting(3), ("deleted", DAY, 2)),
        (["DELETE FROM records WHERE id = 2"], ("stray_rows", None, None)),
        (["DELETE FROM pipe_results WHERE id = 'P5' AND record_id = 2"], ("record_changed", NEXT_DAY, 1)),
        (["DELETE FROM approvals"], ("deleted", DAY, 1)),
        (["DELETE FROM corrections"], ("deleted", DAY, None)),
        (["DELETE FROM events WHERE seq = 4"], ("chain_broken", None, None)),
        (["DELETE FROM events WHERE seq >= 8"], ("inserted", DAY, 2)),
        (["INSERT INTO approvals SELECT 3, approved_at, 'ana', '' FROM approvals"], ("inserted", DAY, 2)),
        (["UPDATE readings SET value = 53.2 WHERE value = 53.1"], ("source_changed", NEXT_DAY, 1)),
        (["UPDATE readings SET quality = 2 WHERE value = 53.1"], ("source_changed", NEXT_DAY, 1)),
        (["DELETE FROM readings WHERE value = 49.8"], ("source_changed", DAY, 1)),
        (["UPDATE series SET unit = 'bara' WHERE tag = 'B.PT'"], ("source_changed", DAY, 1)),
        (["DROP TABLE record_inputs"], ("unreadable", DAY, 1)),
        (["DROP TABLE events"], ("unreadable", None, None)),
        (["ALTER TABLE records DROP COLUMN reason"], ("unreadable", DAY, 1)),
    ],
)  # fmt: skip
def test_damage_is_named(history, cli, statements, wanted):
    force(history, *statements)
    done = cli("verify", "--json")
    code, day, revision = wanted
    assert done.status == 1
    assert (code, day and str(day), revision) in [tuple(each.values())[:3] for each in done.json["damage"]]


@on_sqlite
def test_junk_in_a_sqlite_column_of_any_type_is_damage_and_no_crash(history, by_digests_alone):
    for name in ("records", "pipe_results", "approvals", "registers", "corrections", "events", "readings"):
        for column in {type(each.type): each for each in metadata.tables[name].c}.values():
            if not column.primary_key:
                force(
                    history,
                    f"CREATE TABLE kept AS SELECT * FROM {name}",
                    f"UPDATE OR IGNORE {name} SET {column.name} = 'junk'",
                )
                harmless = column.name in ("complete", "substituted")  # text is read as true
                assert found(history) or harmless, f"{name}.{column.name}"
                force(
                    history,
                    f"DELETE FROM {name}",
                    f"INSERT INTO {name} SELECT * FROM kept",
                    "DROP TABLE kept",
                )
    assert not found(history)


def test_a_database_too_mangled_to_open_exits_1(history, cli):
    force(history, "ALTER TABLE registers DROP COLUMN source")
    done = cli("verify")
    assert done.status == 1 and "source" in done.out + done.err


def change_input(ctx, number):
    with ctx.database.reading() as connection:
        snapshot = decode_snapshot(records.inputs(connection, number))
    snapshot.tags.value[0] += 1e4
    content = zlib.compress(encode_snapshot(snapshot))
    force(
        ctx, "UPDATE record_inputs SET content = :content WHERE record_id = :id", content=content, id=number
    )


def test_a_changed_input_is_caught_also_after_rehashing(history):
    change_input(history, 2)
    assert found(history) == {("inputs_changed", NEXT_DAY, 1)}
    rehash(history)
    assert found(history) == {("recomputed_differently", NEXT_DAY, 1), ("source_changed", NEXT_DAY, 1)}


def test_a_rehashed_history_is_caught_only_by_a_kept_head(history):
    head = verify_database(history).chain_head
    force(
        history,
        "UPDATE records SET created_by = 'eva' WHERE id = 3",
        "UPDATE corrections SET created_by = 'eva'",
    )
    force(history, """UPDATE events SET data = replace(data, '"ion"', '"eva"')""")
    rehash(history)
    assert not found(history)
    assert "rewritten" in verify_database(history, trust=Trust(head)).damage[0].message


def test_a_shortened_history_is_caught_by_a_kept_head_and_a_longer_one_holds_it(small):
    earlier = verify_database(small).chain_head
    head = verify_database(with_history(small)).chain_head
    force(small, *deleting(3), "DELETE FROM corrections", "DELETE FROM events WHERE seq > 6")
    assert not found(small, head=earlier)
    assert "shortened" in verify_database(small, trust=Trust(head)).damage[0].message


@on_sqlite
def test_an_input_must_follow_its_correction(history):
    force(
        history,
        "UPDATE corrections SET value = 54.3",
        "UPDATE events SET data = replace(data, '54.2}', '54.3}')",
    )
    rehash(history)
    assert found(history) == {("inputs_changed", DAY, 2)}


@pytest.mark.parametrize(
    ("database_url", "frozen_clock"), [("postgres", False), ("sqlite", True)], indirect=["database_url"]
)
def test_integrated_and_carried_values_are_held_to_the_readings_of_their_time(ctx, tmp_path, frozen_clock):
    ctx.settings = ctx.settings.model_copy(update={"cross_check": False})
    if frozen_clock:
        ctx.now = lambda: datetime(2026, 2, 1, tzinfo=UTC)
    load_register(ctx)
    gone = {
        "points": replacing("FUEL-B,B,exit,own_use,\n", ""),
        "tags": replacing("FUEL-B.FQ,FUEL-B,daily_volume,Sm3\n", ""),
    }
    load_register(ctx, edited_network(tmp_path / "later", **gone), NEXT_DAY)
    hourly = [f"IN-A.FT,2026-01-{14 + h // 24} {h % 24:02}:00:00,{480_000 + h},good" for h in range(8, 31)]
    load_lines(ctx, *small_lines(["IN-A.FQ,2026-01-15", "E.TT,2026-01-15"]), *hourly)
    run_day(ctx, NEXT_DAY, "tester")
    late = ("IN-A.FT,2026-01-14 12:00:00,7", "E.TT,2026-01-14 07:00:00,9", "A.PT,2026-01-15 07:00:00,53",
            "FUEL-B.FQ,2026-01-15 07:00:00,1")  # fmt: skip
    load_lines(ctx, *(f"{line},good" for line in late))
    run_day(ctx, NEXT_DAY, "tester")
    correct(ctx, NEXT_DAY, Amendment("IN-A.FT", "replace", "Meter fault.", 500_000), "ana")
    correct(ctx, NEXT_DAY, Amendment("FUEL-B.FQ", "replace", "Read on site.", 46_000), "ana")
    assert not found(ctx)
    for old, name in ((480_012, "IN-A"), (4.0, "zone_temperature"), (47_000, "departed")):
        force(ctx, f"UPDATE readings SET value = value + 0.125 WHERE value = {old}")
        batch, damage = verify_database(ctx).damage
        assert batch.code == "readings_changed"
        assert (damage.code, damage.revision) == ("source_changed", 1) and name in damage.message
        force(ctx, f"UPDATE readings SET value = {old} WHERE value = {old + 0.125}")


@on_sqlite
def test_records_of_other_versions_of_the_method(small, monkeypatch):
    force(small, "UPDATE pipe_results SET z = 0.9 WHERE record_id = 2")
    rehash(small)
    assert found(small) == {("recomputed_differently", NEXT_DAY, 1)}
    monkeypatch.setattr(verification, "METHOD_VERSION", 3)  # a later release excuses nothing
    assert found(small) == {("recomputed_differently", NEXT_DAY, 1)}
    force(small, "UPDATE records SET method = replace(method, '2,\"window', '0,\"window') WHERE id = 2")
    rehash(small)
    assert found(small) == {("unknown_method", NEXT_DAY, 1)}


@on_sqlite
@pytest.mark.parametrize("failure", [MemoryError(), OSError(errno.EIO, "Input/output error")])
def test_a_failure_of_the_machine_is_no_damage(small, cli, monkeypatch, failure):
    cli("bundle", "-o", "audit.zip")
    monkeypatch.setattr(recomputing, "compute_record", Mock(side_effect=failure))
    for done in (cli("verify"), cli("verify", "audit.zip")):
        assert (done.status, done.out) == (1, "") and "no sign of damage" in done.err


@on_sqlite
@pytest.mark.slow
def test_other_processes_find_the_same_damage(history, monkeypatch):
    force(history, "UPDATE pipe_results SET z = 0.9 WHERE record_id = 2")
    rehash(history)
    force(history, "UPDATE readings SET value = value + 1")
    alone = verify_database(history)
    assert {"recomputed_differently", "source_changed"} < {each.code for each in alone.damage}
    monkeypatch.setattr(cores.Cores, "repay", Mock(return_value=True))
    monkeypatch.setattr(cores, "_workers", lambda: 1)
    monkeypatch.setattr(recomputing, "compute_record", None)  # not in this one
    with cores.Cores() as others:
        assert verify_database(history, cores=others) == alone


def test_the_job_runs_in_the_middle_of_a_verification(small):
    load_lines(small, "A.PT,2026-01-15 07:00:00,53,good")
    report = verify_database(small, advance=lambda _: run_day(small, NEXT_DAY, "scheduler"))
    assert (report.intact, report.counts["records"]) == (True, 2)
    assert verify_database(small).counts["recomputed"] == 3


@pytest.mark.parametrize("seed", range(2))
def test_the_tolerance_bears_rounding_through_the_model_and_no_real_change(seed):
    network, scenario, state = gauged_grid(60, 0.4, seed)
    gauged = network.nodes.id[network.tags.element[network.tags.rows("node", "pressure")]]
    network = with_tags(network, gauged, network.points.id, temperature=network.nodes.id[:5])
    value = readings(network, scenario, state, seed)
    record = compute_record(network, snapshot_of(network, value), Method())
    assert (record.pipes.method == "model").any() and record.system.line_pack_sm3

    def differing(share):
        noise = 1 + share * np.random.default_rng(seed).standard_normal(len(value))
        return list(
            differences(record, compute_record(network, snapshot_of(network, value * noise), Method()))
        )

    assert not differing(1e-15)
    assert differing(1e-7)
