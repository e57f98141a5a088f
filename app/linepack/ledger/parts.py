"""The digests of a record's tables, so that one part can be proved without reading the rest."""

from dataclasses import dataclass
from typing import Self

from linepack.model.encoding import table_digest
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
        blocks = (slice(start, start + BLOCK) for start in range(0, len(record.pipes) * with_blocks, BLOCK))
        return cls(
            table_digest(record.zones),
            table_digest(record.pipes),
            table_digest(record.points),
            tuple(table_digest(record.pipes.take(rows)) for rows in blocks),
        )
