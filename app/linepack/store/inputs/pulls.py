"""What a source has already supplied."""

import numpy as np
from sqlalchemy import insert, select

from linepack.model.readings import Readings
from linepack.model.table import Flags, Floats, Ints
from linepack.store.database import Connection
from linepack.store.inputs.history import HOUR_US
from linepack.store.inputs.reader import Reader
from linepack.store.tables.scada import dropped_files


def seen_files(connection: Connection) -> dict[str, str]:
    """Names, by stamp."""
    return {row.stamp: row.name for row in connection.execute(select(dropped_files))}


def note_file(connection: Connection, stamp: str, name: str) -> None:
    if connection.scalar(select(dropped_files.c.stamp).where(dropped_files.c.stamp == stamp)) is None:
        connection.execute(insert(dropped_files).values(stamp=stamp, name=name))


def is_new(connection: Connection, reader: Reader, readings: Readings) -> Flags:
    """Which readings have never been stored, whatever has been stored for their tag and time since."""
    new, quality = np.ones(len(readings), bool), readings.stored_quality
    numbers = {key: number for number, key in enumerate(zip(readings.tags, readings.units, strict=True))}
    # Hour by hour, so that what is read back stays small however long the span.
    hour = readings.time_us // HOUR_US
    order = np.argsort(hour, kind="stable")
    for group in filter(len, np.split(order, np.flatnonzero(np.diff(hour[order])) + 1)):
        series, time_us = readings.series[group], readings.time_us[group]
        tags = readings.tags[np.unique(series)]
        stored = reader.between(connection, int(time_us.min()), int(time_us.max()), tags)
        used, position = np.unique(stored.series, return_inverse=True)
        renumbered = np.array(
            [numbers.get((stored.tags[one], stored.units[one]), -1) for one in used], np.int64
        )
        known = set(_keys(renumbered[position], stored.time_us, stored.value, stored.stored_quality))
        new[group] = [
            key not in known for key in _keys(series, time_us, readings.value[group], quality[group])
        ]
    return new


def _keys(series: Ints, time_us: Ints, value: Floats, quality: Ints) -> list[tuple[int, int, float, int]]:
    comparable = np.where(np.isfinite(value), value, np.inf)
    return list(zip(series.tolist(), time_us.tolist(), comparable.tolist(), quality.tolist(), strict=True))
