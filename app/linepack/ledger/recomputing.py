"""Computing a stored record anew, in this process or in another."""

import zlib
from collections.abc import Callable
from functools import lru_cache, partial
from typing import Protocol

import numpy as np

from linepack.ledger.tolerance import differences
from linepack.model.encoding import decode_network, decode_snapshot
from linepack.model.network import Network
from linepack.model.snapshot import Snapshot
from linepack.regulation.daily.publishing import compute_record
from linepack.regulation.daily.record import DayRecord
from linepack.results.explanation import RecomputedDifference

Recomputation = Callable[[], RecomputedDifference | None]


class OtherProcesses(Protocol):
    ahead: int

    def repay(self, days: int, pipes: int) -> bool: ...

    def start(self, work: Recomputation, instead: Recomputation) -> Recomputation: ...


def first_difference(network: Network, snapshot: Snapshot, record: DayRecord) -> RecomputedDifference | None:
    with np.errstate(all="ignore"):  # the inputs may be mangled
        return next(differences(record, compute_record(network, snapshot, record.method)), None)


def to_send(register: bytes, inputs: bytes, record: DayRecord) -> Recomputation:
    """The same, from the stored bytes, which are quicker to send to another process."""
    return partial(_from_bytes, _packed(register), inputs, record)


def _from_bytes(register: bytes, inputs: bytes, record: DayRecord) -> RecomputedDifference | None:
    return first_difference(_unpacked(register), decode_snapshot(inputs), record)


@lru_cache(maxsize=4)
def _packed(register: bytes) -> bytes:
    return zlib.compress(register, 1)


@lru_cache(maxsize=4)
def _unpacked(register: bytes) -> Network:
    return decode_network(zlib.decompress(register))
