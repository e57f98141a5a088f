"""Sessions, by the hashes of their secrets."""

from dataclasses import fields
from datetime import datetime
from typing import Literal

from sqlalchemy import delete, insert, select

from linepack.store.database import Connection
from linepack.store.tables.operations import tokens
from linepack.store.tables.sessions import sessions
from linepack.store.tokens import Token

Kind = Literal["cookie", "link"]


def add(connection: Connection, digest: str, kind: Kind, token_id: int, expires_at: datetime) -> None:
    row = {"digest": digest, "kind": kind, "token_id": token_id, "expires_at": expires_at}
    connection.execute(insert(sessions), row)


def holder(connection: Connection, digest: str, kind: Kind, now: datetime) -> Token | None:
    """The session's token, unless the one has expired or the other is revoked."""
    query = (
        select(*(tokens.c[spec.name] for spec in fields(Token)))
        .join(sessions)
        .where(sessions.c.digest == digest, sessions.c.kind == kind)
        .where(sessions.c.expires_at > now, tokens.c.revoked_at.is_(None))
    )
    row = connection.execute(query).first()
    return None if row is None else Token(*row)


def remove(connection: Connection, digest: str) -> None:
    connection.execute(delete(sessions).where(sessions.c.digest == digest))


def remove_expired(connection: Connection, now: datetime) -> None:
    connection.execute(delete(sessions).where(sessions.c.expires_at <= now))
