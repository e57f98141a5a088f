"""The bytes that are stored and hashed. They are the same on every machine, and never change meaning."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from datetime import date
from typing import Any

import numpy as np
import orjson
from numpy.typing import NDArray

from linepack.errors import decoding
from linepack.model.gas import Gas
from linepack.model.network import Network
from linepack.model.notice import Notice
from linepack.model.snapshot import Carried, EarlierValues, PointValues, Snapshot, TagValues, Throughput
from linepack.model.table import Table

_TAG_COLUMNS = {"rule": "<i1", "time_us": "<i8", "raw_value": "<f8", "value": "<f8"}
_EARLIER_COLUMNS = {"time_us": "<i8", "raw_value": "<f8", "value": "<f8"}
_LATER_FLAGS = ("pressure_uncertain",)  # older tables lack them, so they are empty when none is set


def to_json(value: object) -> str:
    """Sorted keys, no spaces, ASCII only, and floats in their shortest exact form."""
    return json.dumps(value, sort_keys=True, separators=(",", ":"), allow_nan=False, default=date.isoformat)


def sha256(content: bytes | str) -> str:
    return hashlib.sha256(content.encode() if isinstance(content, str) else content).hexdigest()


def _plain(values: NDArray[Any], dtype: str) -> NDArray[Any]:
    if values.dtype.kind == "f":
        values = np.where(np.isnan(values), np.nan, values + 0.0)  # one NaN and one zero
    return values.astype(dtype)


def _packed(values: NDArray[Any], dtype: str) -> bytes:
    return _plain(values, dtype).tobytes()


def table_digest(table: Table) -> str:
    return span_digests(table, [slice(None)])[0]


def span_digests(table: Table, spans: Sequence[slice]) -> list[str]:
    """Of each span of rows. Empty columns are left out, so one added later disturbs no older digest."""
    digests = [hashlib.sha256() for _ in spans]
    for name, values in sorted(table.columns().items()):
        for digest, content in zip(digests, _contents(name, values, spans), strict=True):
            if content:
                digest.update(f"{name}:{len(content)}:".encode())
                digest.update(content)
    return [digest.hexdigest() for digest in digests]


def _contents(name: str, values: NDArray[Any], spans: Sequence[slice]) -> list[bytes]:
    if values.dtype.kind == "O":
        texts = values.tolist()
        parts = (texts[span] for span in spans)
        return [orjson.dumps(part) if any(part) or set(part) - {None} else b"" for part in parts]
    plain = _plain(values, "<i1" if values.dtype == bool else "<f8")
    is_empty = ~values if name in _LATER_FLAGS else np.isnan(values)
    has_gaps = is_empty.any()
    return [b"" if has_gaps and is_empty[span].all() else plain[span].tobytes() for span in spans]


def encode_network(network: Network) -> bytes:
    return to_json(network.to_lists()).encode()


def decode_network(content: bytes) -> Network:
    return Network.from_lists(orjson.loads(content))


def encode_snapshot(snapshot: Snapshot) -> bytes:
    """One line of JSON, then the tags' columns as little-endian arrays. Format 2 adds earlier samples."""
    header = {
        "format": 1 if snapshot.earlier is None else 2,
        "time_us": snapshot.time_us,
        "tags": len(snapshot.tags),
        "points": snapshot.points.to_lists(),
        "departed": snapshot.departed.to_lists(),
        "carried": asdict(snapshot.carried),
        "notices": [vars(notice) for notice in snapshot.notices],
    }
    arrays = [_packed(getattr(snapshot.tags, name), dtype) for name, dtype in _TAG_COLUMNS.items()]
    if snapshot.earlier is not None:
        arrays += [_packed(getattr(snapshot.earlier, name), kind) for name, kind in _EARLIER_COLUMNS.items()]
    return b"".join([to_json(header).encode(), b"\n", *arrays])


@decoding("A record's inputs")
def decode_snapshot(content: bytes) -> Snapshot:
    offset = content.index(b"\n") + 1
    header = orjson.loads(content[:offset])

    def columns(dtypes: Mapping[str, str]) -> dict[str, NDArray[Any]]:
        nonlocal offset
        found = {}
        for name, dtype in dtypes.items():
            found[name] = np.frombuffer(content, dtype, header["tags"], offset)
            offset += found[name].nbytes
        return found

    return Snapshot(
        time_us=header["time_us"],
        tags=TagValues.of(**columns(_TAG_COLUMNS)),
        earlier=EarlierValues.of(**columns(_EARLIER_COLUMNS)) if header["format"] > 1 else None,
        points=PointValues.of(**header["points"]),
        departed=Throughput.of(**header["departed"]),
        carried=_carried(header["carried"]),
        notices=tuple(Notice(**notice) for notice in header["notices"]),
    )


def _carried(stored: Mapping[str, Any]) -> Carried:
    def dated(value: Any, day: str) -> tuple[Any, date]:
        return value, date.fromisoformat(day)

    gas = None
    if stored["gas"]:
        properties, day = stored["gas"]
        composition = properties["composition"] and tuple(properties["composition"])
        gas = dated(Gas(**{**properties, "composition": composition}), day)
    return Carried(
        gas=gas,
        gcv_j_sm3=stored["gcv_j_sm3"] and dated(*stored["gcv_j_sm3"]),
        zone_temperature_k={zone: dated(*pair) for zone, pair in stored["zone_temperature_k"].items()},
    )
