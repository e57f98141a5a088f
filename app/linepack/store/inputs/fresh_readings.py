"""The quick way in for a large batch that repeats nothing: straight into the table, with no merge."""

import pickle
from collections.abc import Iterator
from typing import IO

import numpy as np
from sqlalchemy import func, select

from linepack.ledger.receipts import Columns
from linepack.model.gasday import from_microseconds, to_microseconds
from linepack.model.table import Ints
from linepack.store.bulk import insert_columns
from linepack.store.database import Connection
from linepack.store.tables.inputs import readings

_NEVER = np.iinfo(np.int64).max


class FreshReadings:
    """Stores chunks while each tag and time comes once, and falls in one gap between the stored times."""

    def __init__(self, connection: Connection, batch_id: int, time_us: int, spool: IO[bytes]) -> None:
        self._connection, self._batch_id, self._spool = connection, batch_id, spool
        time, at = readings.c.time, from_microseconds(time_us)
        before = connection.scalar(select(func.max(time)).where(time <= at))
        after = connection.scalar(select(func.min(time)).where(time >= at))
        self._after_us = to_microseconds(before) if before else -_NEVER
        self._before_us = to_microseconds(after) if after else _NEVER
        self._first_us = self._last_us = np.empty(0, np.int64)  # of each tag so far
        self._chunks, self._savepoint = 0, connection.begin_nested()

    def add(self, tag: Ints, columns: Columns) -> bool:
        """False, with nothing stored, if the chunk may repeat a reading. `tag` numbers the tags from 0."""
        if not self._is_fresh(tag, columns["time"]):
            return False
        insert_columns(self._connection, readings, {**columns, "batch_id": np.full(len(tag), self._batch_id)})
        pickle.dump(columns, self._spool)
        self._chunks += 1
        return True

    def keep(self) -> None:
        self._savepoint.commit()

    def take_back(self) -> Iterator[Columns]:
        """Undo it all, and give the chunks again."""
        self._savepoint.rollback()
        self._spool.seek(0)
        return (pickle.load(self._spool) for _ in range(self._chunks))

    def _is_fresh(self, tag: Ints, time_us: Ints) -> bool:
        if time_us.min() <= self._after_us or time_us.max() >= self._before_us:
            return False
        more = np.full(max(tag.max() + 1 - len(self._first_us), 0), _NEVER)
        self._first_us, self._last_us = np.append(self._first_us, more), np.append(self._last_us, -more)
        if ((self._first_us[tag] <= time_us) & (time_us <= self._last_us[tag])).any():
            return False
        np.minimum.at(self._first_us, tag, time_us)
        np.maximum.at(self._last_us, tag, time_us)
        order = np.lexsort((time_us, tag))
        return not ((np.diff(tag[order]) == 0) & (np.diff(time_us[order]) == 0)).any()
