"""Computing a stored record anew, in this process or in another."""

from collections.abc import Callable
from functools import lru_cache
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

_decoded = lru_cache(maxsize=4)(decode_network)


class OtherProcesses(Protocol):
    ahead: int

    def repay(self, days: int, pipes: int) -> bool: ...

    def start(self, work: Recomputation, instead: Recomputation) -> Recomputation: ...


def first_difference(network: Network, snapshot: Snapshot, record: DayRecord) -> RecomputedDifference | None:
    with np.errstate(all="ignore"):  # the inputs may be mangled
        return next(differences(record, compute_record(network, snapshot, record.method)), None)


def first_difference_apart(register: bytes, inputs: bytes, record: DayRecord) -> RecomputedDifference | None:
    """From the stored bytes, which are quicker to send to another process."""
    return first_difference(_decoded(register), decode_snapshot(inputs), record)
