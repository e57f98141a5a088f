"""Telemetry: as it was received, and as SI samples of one register's tags."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from enum import IntEnum
from math import nan
from typing import Self

import numpy as np

from linepack.model.gasday import to_microseconds
from linepack.model.table import Floats, Ints, Table, Texts, column


class Quality(IntEnum):
    """Stored by number: add, never renumber."""

    GOOD = 0
    UNCERTAIN = 1  # kept, never used
    BAD = 2
    HELD = 3  # unchanged since an earlier time, and confirmed good by the source for this one


@dataclass(frozen=True, eq=False)
class Readings:
    """Values as received, in the order received. A series is a tag with the unit its source stated."""

    tags: Texts  # one for each series
    units: Texts  # one for each series; empty means the register's unit
    series: Ints
    time_us: Ints
    value: Floats  # NaN where the source gave no number
    quality: Ints

    def __len__(self) -> int:
        return len(self.series)

    @classmethod
    def from_rows(cls, rows: Iterable[tuple[str, datetime, float, Quality]]) -> Self:
        """From (tag, time, value, quality), each in the register's unit."""
        listed = list(rows)
        names: dict[str, int] = {}
        series = [names.setdefault(row[0], len(names)) for row in listed]
        return cls(
            tags=np.array(list(names), object),
            units=np.full(len(names), "", object),
            series=np.array(series, np.int64),
            time_us=np.array([to_microseconds(row[1]) for row in listed], np.int64),
            value=np.array([row[2] for row in listed], np.float64),
            quality=np.array([row[3] for row in listed], np.int64),
        )

    @classmethod
    def joined(cls, parts: Iterable[Self]) -> Self:
        listed = [cls.from_rows([]), *parts]
        keys: dict[tuple[str, str], int] = {}
        series = []
        for part in listed:
            renumbered = [keys.setdefault(key, len(keys)) for key in zip(part.tags, part.units, strict=True)]
            series.append(np.array(renumbered, np.int64)[part.series])
        return cls(
            tags=np.array([tag for tag, _ in keys], object),
            units=np.array([unit for _, unit in keys], object),
            series=np.concatenate(series),
            time_us=np.concatenate([part.time_us for part in listed]),
            value=np.concatenate([part.value for part in listed]),
            quality=np.concatenate([part.quality for part in listed]),
        )


@dataclass(frozen=True, eq=False)
class Samples(Table):
    """Readings of a register's tags, in the order received."""

    tag: Ints = column(int)  # row of Network.tags
    time_us: Ints = column(int)
    value: Floats = column(float)  # SI
    quality: Ints = column(int, Quality.GOOD)
    raw_value: Floats = column(float, nan)  # in the tag's unit
