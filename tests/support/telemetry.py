"""Made-up tags, and readings as plain rows."""

import os
import time
from datetime import date, timedelta

from linepack.model.gasday import from_microseconds, start_of, to_microseconds
from linepack.model.network import Tags
from linepack.model.readings import Quality

SEVEN = start_of(date(2026, 1, 14))
_BY_SUFFIX = {
    "PT": ("node", "pressure", "barg"),
    "TT": ("node", "temperature", "degC"),
    "FT": ("point", "flow", "Sm3/h"),
    "FQ": ("point", "daily_volume", "Sm3"),
    "QT": ("point", "gcv", "kWh/Sm3"),
    "ZS": ("link", "state", ""),
}


def at(hours=0.0, minutes=0.0, seconds=0.0):
    """A time counted from 07:00 on 2026-01-14."""
    return SEVEN + timedelta(hours=hours, minutes=minutes, seconds=seconds)


def at_us(*args, **kwargs):
    return to_microseconds(at(*args, **kwargs))


def tags_named(*names, **columns):
    """Tags named ELEMENT.SUFFIX, where the suffix gives the quantity."""
    elements = {}
    element = [elements.setdefault(name.rpartition(".")[0], len(elements)) for name in names]
    kind, quantity, unit = zip(*(_BY_SUFFIX[name[-2:]] for name in names), strict=True)
    return Tags.of(id=names, element_kind=kind, element=element, quantity=quantity, unit=unit, **columns)


def rows_of(*chunks):
    """(tag, time, value or None, quality), sorted."""
    return sorted(
        (chunk.tags[series], from_microseconds(time_us), None if value != value else value, Quality(quality))
        for chunk in chunks
        for series, time_us, value, quality in zip(
            chunk.series, chunk.time_us, chunk.value.tolist(), chunk.quality, strict=True
        )
    )


def drop(path, content, age_s=3600):
    """Write a file as if it had been finished some time ago."""
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    os.utime(path, (time.time() - age_s,) * 2)
    return path
