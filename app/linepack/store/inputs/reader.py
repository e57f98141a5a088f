"""Reading stored readings."""

from dataclasses import dataclass, field
from datetime import datetime

import numpy as np
from sqlalchemy import func, select

from linepack.model.gasday import from_microseconds
from linepack.model.readings import Readings
from linepack.model.table import Texts
from linepack.store.bulk import Columns, select_columns
from linepack.store.database import Connection
from linepack.store.tables.inputs import readings, series

_FEW_SERIES = 2000


def first_time(connection: Connection) -> datetime | None:
    first: datetime | None = connection.scalar(select(func.min(readings.c.time)))
    return first


def last_time(connection: Connection) -> datetime | None:
    last: datetime | None = connection.scalar(select(func.max(readings.c.time)))
    return last


def columns_between(connection: Connection, first_us: int, last_us: int, tags: Texts | None) -> Columns:
    """Both ends included, in no set order. Tags other than those named may come too."""
    where = [readings.c.time.between(from_microseconds(first_us), from_microseconds(last_us))]
    if tags is not None and len(tags) <= _FEW_SERIES:
        where.append(readings.c.series_id.in_(select(series.c.id).where(series.c.tag.in_(tags.tolist()))))
    return select_columns(connection, list(readings.c), *where)


@dataclass
class Reader:
    """Keeps the series' names between reads. They are numbered from zero, and only ever added."""

    _names: tuple[Texts, Texts] = field(default_factory=lambda: (np.empty(0, object), np.empty(0, object)))

    def between(
        self, connection: Connection, first_us: int, last_us: int, tags: Texts | None = None
    ) -> Readings:
        """Both ends included, in the order received. Tags other than those named may come too."""
        found = columns_between(connection, first_us, last_us, tags)
        names = self._names
        if found["series_id"].max(initial=-1) >= len(names[0]):
            listed = select_columns(connection, list(series.c))
            order = np.argsort(listed["id"])
            names = self._names = listed["tag"][order], listed["unit"][order]
        order = np.argsort(found["batch_id"] << 32 | found["ordinal"], kind="stable")
        columns = (found[name][order] for name in ("series_id", "time", "value", "quality"))
        return Readings.from_stored(*names, *columns)
