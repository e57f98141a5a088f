"""Reading the ledger for proof: with each row's origin, and with nothing taken on trust."""

from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property

import numpy as np
from sqlalchemy import func, select

from linepack.model.gasday import from_microseconds
from linepack.model.readings import Readings
from linepack.model.table import Ints, Texts
from linepack.regulation.chain import Event
from linepack.store.bulk import select_columns
from linepack.store.database import Connection
from linepack.store.readings import Batch
from linepack.store.tables.inputs import batches, readings, series
from linepack.store.tables.records import events

_FEW_SERIES = 2000


@dataclass
class Receipts:
    """Readings with the batch that brought each. Batches commit in the order of their numbers."""

    connection: Connection

    @cached_property
    def _series(self) -> tuple[Texts, Texts]:
        """Tags and units by number. A last, nameless one stands for any that is not there."""
        listed = select_columns(self.connection, list(series.c))
        kept = (listed["id"] >= 0) & (listed["id"] < 2 * len(listed["id"]))
        tags, units = np.full((2, listed["id"][kept].max(initial=-1) + 2), "", object)
        tags[listed["id"][kept]], units[listed["id"][kept]] = listed["tag"][kept], listed["unit"][kept]
        return tags, units

    def between(self, first_us: int, last_us: int, tags: Texts) -> tuple[Readings, Ints]:
        """Both ends included, in the order received. Tags other than those named may come too."""
        where = [readings.c.time.between(from_microseconds(first_us), from_microseconds(last_us))]
        if len(tags) <= _FEW_SERIES:
            where.append(readings.c.series_id.in_(select(series.c.id).where(series.c.tag.in_(tags.tolist()))))
        found = select_columns(self.connection, list(readings.c), *where)
        order = np.lexsort((found["ordinal"], found["batch_id"]))
        nameless = len(self._series[0]) - 1
        number = np.where(found["series_id"] < 0, nameless, np.minimum(found["series_id"], nameless))
        columns = (found[name][order] for name in ("time", "value", "quality"))
        return Readings(*self._series, number[order], *columns), found["batch_id"][order]

    def last_batch(self, moment: datetime) -> int:
        query = select(func.max(batches.c.id)).where(batches.c.received_at <= moment)
        return self.connection.scalar(query) or 0

    def batches(self, first: int, last: int) -> dict[int, Batch]:
        rows = self.connection.execute(select(batches).where(batches.c.id.between(first, last)))
        return {row.id: Batch(row.source, row.received_at, row.received_by) for row in rows}


def events_of(connection: Connection, *types: str, day: date | None = None) -> list[Event]:
    query = select(events).where(events.c.type.in_(types)).order_by(events.c.seq)
    return [Event(*row) for row in connection.execute(query.where(events.c.gas_day == day) if day else query)]
