"""API tokens, by their hashes."""

from dataclasses import dataclass, fields
from datetime import datetime

from sqlalchemy import insert, select, update

from linepack.store.database import Connection
from linepack.store.tables.operations import tokens


@dataclass(frozen=True)
class Token:
    id: int
    name: str
    role: str
    created_at: datetime
    revoked_at: datetime | None


_TOKENS = select(*(tokens.c[spec.name] for spec in fields(Token)))


def add(connection: Connection, name: str, role: str, digest: str, created_at: datetime) -> None:
    connection.execute(insert(tokens).values(name=name, role=role, digest=digest, created_at=created_at))


def listed(connection: Connection) -> list[Token]:
    return [Token(*row) for row in connection.execute(_TOKENS.order_by(tokens.c.id))]


def active(connection: Connection, digest: str) -> Token | None:
    row = connection.execute(_TOKENS.where(tokens.c.digest == digest, tokens.c.revoked_at.is_(None))).first()
    return None if row is None else Token(*row)


def revoke(connection: Connection, name: str, revoked_at: datetime) -> bool:
    live = update(tokens).where(tokens.c.name == name, tokens.c.revoked_at.is_(None))
    return connection.execute(live.values(revoked_at=revoked_at)).rowcount > 0
