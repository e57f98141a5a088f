"""Runs on the connection that linepack hands in, or else on LINEPACK_DATABASE_URL."""

from typing import Literal

from alembic import context

from linepack.service.settings import Settings
from linepack.store.database import Connection, Database
from linepack.store.tables import whole_schema
from linepack.store.tables.base import Moment


def render(kind: str, item: object, _: object) -> str | Literal[False]:
    # Spelt out, so that a migration does not change when the code does.
    if kind == "type" and isinstance(item, Moment):
        return 'sa.DateTime(timezone=True).with_variant(sa.BigInteger(), "sqlite")'
    return False


def migrate(connection: Connection) -> None:
    context.configure(connection, target_metadata=whole_schema(), render_item=render, transactional_ddl=True)
    context.run_migrations()


if (given := context.config.attributes.get("connection")) is not None:
    migrate(given)
else:
    with Database(Settings.load().database_url.get_secret_value()).writing("schema") as opened:
        migrate(opened)
