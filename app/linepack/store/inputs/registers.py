"""The register's effective-dated versions."""

import zlib
from dataclasses import dataclass
from datetime import date, datetime

from sqlalchemy import insert, select

from linepack.errors import DamagedError, decoding
from linepack.model.encoding import decode_network, sha256
from linepack.model.network import Network
from linepack.store.database import Connection
from linepack.store.tables.inputs import registers


@dataclass(frozen=True)
class RegisterVersion:
    version: int
    valid_from: date | None  # None: for all time
    digest: str
    loaded_at: datetime
    loaded_by: str
    source: str


_VERSIONS = select(*(column for column in registers.c if column.name != "content")).order_by(
    registers.c.version
)


def versions(connection: Connection) -> list[RegisterVersion]:
    """In the order loaded."""
    return [RegisterVersion(*row) for row in connection.execute(_VERSIONS)]


def in_force(known: list[RegisterVersion], day: date) -> RegisterVersion | None:
    """The version that began last; of two that began together, the one loaded last."""
    begun = [each for each in known if (each.valid_from or date.min) <= day]
    return max(begun, key=lambda each: (each.valid_from or date.min, each.version), default=None)


def content(connection: Connection, version: int) -> bytes:
    packed = connection.scalar(select(registers.c.content).where(registers.c.version == version))
    with decoding(f"Version {version} of the register"):
        return zlib.decompress(packed or b"")


def proved_content(connection: Connection, version: int, digest: str) -> bytes:
    stored = content(connection, version)
    if sha256(stored) != digest:
        raise DamagedError(f"Version {version} of the register does not match its digest")
    return stored


def network(connection: Connection, version: int, digest: str) -> Network:
    return decode_network(proved_content(connection, version, digest))


def add(connection: Connection, version: RegisterVersion, encoded: bytes) -> None:
    connection.execute(insert(registers).values(**vars(version), content=zlib.compress(encoded)))
