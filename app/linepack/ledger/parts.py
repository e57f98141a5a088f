"""The digests of a record's tables, so that one part can be proved without reading the rest."""

from dataclasses import dataclass
from typing import Self

from linepack.model.encoding import span_digests, table_digest
from linepack.regulation.daily.record import DayRecord

BLOCK = 128  # pipes; stored digests depend on it


@dataclass(frozen=True)
class Parts:
    """The record's digest covers the first three. Its event in the chain covers all."""

    zones: str
    pipes: str
    points: str
    blocks: tuple[str, ...] = ()

    @classmethod
    def of(cls, record: DayRecord, *, with_blocks: bool = True) -> Self:
        count = len(record.pipes) if with_blocks else 0
        blocks = [slice(start, start + BLOCK) for start in range(0, count, BLOCK)]
        whole, *each = span_digests(record.pipes, [slice(None), *blocks])
        return cls(table_digest(record.zones), whole, table_digest(record.points), tuple(each))
