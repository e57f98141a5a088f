"""The quick way in must store exactly what the merge does."""

from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from sqlalchemy import select

from linepack.model.readings import Quality, Readings
from linepack.store.inputs import origins, readings
from linepack.store.tables import inputs

START = datetime(2026, 1, 1, tzinfo=UTC)


def chunk(*rows):
    """Of (tag, minute, value, unit)."""
    timed = [(tag, START + timedelta(minutes=minute), value, Quality.GOOD) for tag, minute, value, _ in rows]
    made = Readings.from_rows(timed)
    made.units[:] = rows[0][3]
    return made


def outcome(ctx, batches, in_bulk):
    with ctx.database.writing() as connection:
        untold, batch = [], origins.Batch("test", START, "tester")
        added = [readings.add(connection, chunks, batch, untold, in_bulk=in_bulk) for chunks in batches]
        kept = [column for column in inputs.readings.c if column.name != "batch_id"]
        rows = connection.execute(select(*kept).order_by(*inputs.readings.primary_key)).all()
        names = connection.execute(select(inputs.series).order_by(inputs.series.c.id)).all()
        connection.rollback()
    return added, rows, names, [told.digest for told, _ in untold]


@pytest.fixture
def merges(monkeypatch):
    made, merge = [], readings._merge
    monkeypatch.setattr(readings, "_MANY", 1)
    monkeypatch.setattr(readings, "_merge", lambda *given: made.append(given) or merge(*given))
    return made


def test_a_batch_that_repeats_nothing_needs_no_merge(ctx, merges):
    by_time = [chunk(("A", 0, 1.0, ""), ("B", 0, np.nan, ""), ("A", 9, 2.0, "")), chunk(("B", 9, 3.0, ""))]
    in_the_gap = [chunk(("A", 1, 4.0, ""), ("A", 8, 5.0, "")), chunk(("C", 1, 6.0, "barg"))]
    quick = outcome(ctx, [by_time, in_the_gap], True)
    assert not merges and [each.stored for each in quick[0]] == [4, 3]
    assert quick == outcome(ctx, [by_time, in_the_gap], False)


def test_repeats_conflicts_and_other_units_end_as_in_a_merge(ctx, merges):
    random = np.random.default_rng(0)

    def some():
        unit = str(random.choice(["", "barg"]))
        tags = random.choice(["A", "B"], random.integers(1, 3)).tolist()
        return chunk(*((tag, int(random.integers(4)), float(random.integers(2)), unit) for tag in tags))

    for _ in range(12):
        batches = [[some() for _ in range(3)], [some()]]
        assert outcome(ctx, batches, True) == outcome(ctx, batches, False)
