"""Bringing a database to this release's schema."""

from pathlib import Path
from typing import TYPE_CHECKING

from sqlalchemy import text

from linepack.errors import InputError
from linepack.store.database import Connection, Database

if TYPE_CHECKING:
    from alembic.config import Config

_PACKAGE = Path(__file__).parents[1]
# A wheel carries them inside the package; a checkout keeps them at its top.
MIGRATIONS = (
    _PACKAGE / "migrations" if (_PACKAGE / "migrations").is_dir() else _PACKAGE.parents[1] / "migrations"
)
_HAS_VERSION = {
    "postgresql": "SELECT to_regclass('alembic_version') IS NOT NULL",
    "sqlite": "SELECT count(*) FROM sqlite_master WHERE name = 'alembic_version'",
}


def known_revisions() -> list[str]:
    """From the files' names, oldest first: importing Alembic would slow every command."""
    return sorted(path.name[:4] for path in (MIGRATIONS / "versions").glob("[0-9][0-9][0-9][0-9]_*.py"))


def current_revision(connection: Connection) -> str | None:
    # Not by SQLAlchemy's inspector, whose query takes longer to compile than all of a short command's.
    if not connection.scalar(text(_HAS_VERSION[connection.dialect.name])):
        return None
    return connection.scalar(text("SELECT version_num FROM alembic_version"))  # type: ignore[no-any-return]


def ensure_schema(database: Database, *, migrate: bool) -> None:
    with database.reading() as connection:
        current = current_revision(connection)
    known = known_revisions()
    if current == known[-1]:
        return
    if current is not None and current not in known:
        raise InputError(
            f"The database {database.name} has schema {current}, which this release does not know. "
            "Upgrade linepack, or point LINEPACK_DATABASE_URL at a database of its own."
        )
    if not migrate:
        raise InputError(
            f"The database {database.name} needs an upgrade. Back it up and run `linepack migrate`."
        )
    from alembic import command

    with database.writing("schema") as connection:
        command.upgrade(alembic_config(connection), "head")


def alembic_config(connection: Connection) -> "Config":
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
    return config


def make_append_only(connection: Connection, table: str) -> None:
    """For migrations: have the database itself refuse to change or remove a table's rows."""
    if connection.dialect.name == "sqlite":
        for action in ("UPDATE", "DELETE"):
            connection.exec_driver_sql(
                f"CREATE TRIGGER {table}_no_{action.lower()} BEFORE {action} ON {table} "
                f"BEGIN SELECT RAISE(ABORT, '{table} is append-only'); END"
            )
        return
    connection.exec_driver_sql(
        "CREATE OR REPLACE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN "
        "RAISE EXCEPTION USING MESSAGE = TG_TABLE_NAME || ' is append-only', "
        "ERRCODE = 'restrict_violation'; END $$"
    )
    connection.exec_driver_sql(
        f"CREATE TRIGGER {table}_append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON {table} "
        "FOR EACH STATEMENT EXECUTE FUNCTION refuse_change()"
    )
