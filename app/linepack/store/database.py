"""Connections, transactions and locks, alike on Postgres and SQLite."""

import os
import sqlite3
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from importlib import import_module
from pathlib import Path
from threading import Event, Thread
from typing import Any

from sqlalchemy import URL, Connection, Engine, Table, create_engine, event, exc, func, make_url, select

from linepack.errors import InputError, UnavailableError

__all__ = ["Connection", "Database", "is_postgres", "lock", "upsert"]

_URL_HELP = "Set LINEPACK_DATABASE_URL to postgresql://USER:PASSWORD@HOST/NAME or sqlite:///FILE."
# Faults of the set-up, not of a statement: no privilege, a read-only server, a stalled transaction,
# and a prepared statement that a pooler has mislaid.
_OUTSIDE = ("42501", "25006", "25P03", "42P05", "26000")
_LOCK_WAIT_S = 120
_STALL_S = 300  # a client that is silent for this long in a transaction loses it, and its locks


class Database:
    def __init__(self, url: str, stall_s: float = _STALL_S) -> None:
        self.url, self._stall_s = _parse(url), stall_s
        self.engine = _sqlite(self.url) if self.url.drivername == "sqlite" else _postgres(self.url, stall_s)

    @property
    def name(self) -> str:
        """For messages: no password and no options."""
        return self.url.set(query={}).render_as_string(hide_password=True)

    @contextmanager
    def writing(self, *locks: str) -> Iterator[Connection]:
        """One transaction, committed at the end. It holds the named locks against other writers."""
        with self._connected(writes=True) as connection, connection.begin():
            for name in locks:
                lock(connection, name)
            yield connection

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        """One unchanging view of the database."""
        options = {} if self.url.drivername == "sqlite" else {"isolation_level": "REPEATABLE READ"}
        with self._connected(**options) as connection:
            yield connection

    @contextmanager
    def alone(self, job: str) -> Iterator[bool]:
        """Whether this caller is the only one at a job. The claim ends with the block, or the process."""
        if self.url.drivername != "sqlite":
            with self._connected() as connection:
                claimed = bool(connection.scalar(select(func.pg_try_advisory_xact_lock(_key(job)))))
                with _kept_alive(connection, self._stall_s / 5):
                    yield claimed
            return
        # SQLite's own lock on an empty file beside the database works on every platform.
        with closing(sqlite3.connect(f"{self.url.database}-{job}.lock", timeout=0)) as claim:
            try:
                claim.execute("BEGIN EXCLUSIVE")
                claimed = True
            except sqlite3.OperationalError:
                claimed = False
            yield claimed

    @contextmanager
    def _connected(self, **options: Any) -> Iterator[Connection]:
        try:
            with self.engine.connect() as connection:
                yield connection.execution_options(**options)
        except exc.TimeoutError as error:
            raise UnavailableError(f"The database {self.name} is busy. Try again.") from error
        except (exc.DBAPIError, self.engine.dialect.loaded_dbapi.Error) as error:
            cause = getattr(error, "orig", error)
            outside = type(cause).__name__ == "DatabaseError" or getattr(cause, "sqlstate", "") in _OUTSIDE
            dbapi = self.engine.dialect.loaded_dbapi
            if not outside and not isinstance(cause, dbapi.OperationalError | dbapi.InterfaceError):
                raise
            reason = str(cause).splitlines()[0]
            raise UnavailableError(
                f"The database {self.name} cannot be used: {reason}. Check it, and LINEPACK_DATABASE_URL."
            ) from error

    def close(self) -> None:
        self.engine.dispose()


@contextmanager
def _kept_alive(connection: Connection, every_s: float) -> Iterator[None]:
    """Show the server that this process still runs. Nothing else may use the connection meanwhile."""
    done = Event()

    def renew() -> None:
        with suppress(exc.SQLAlchemyError):  # the claim is lost; the writers' own locks still hold
            while not done.wait(every_s):
                connection.scalar(select(1))

    thread = Thread(target=renew, daemon=True)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()


def is_postgres(connection: Connection) -> bool:
    return connection.dialect.name == "postgresql"


def upsert(connection: Connection, table: Table) -> Any:
    """An INSERT that can take ON CONFLICT. Only the dialect in use is imported."""
    return import_module(f"sqlalchemy.dialects.{connection.dialect.name}").insert(table)


def lock(connection: Connection, name: str) -> None:
    """Wait for a lock that lasts until the transaction ends. SQLite has one writer at a time anyway."""
    if is_postgres(connection):
        connection.execute(select(func.pg_advisory_xact_lock(_key(name))))


def _key(name: str) -> int:
    return zlib.crc32(f"linepack.{name}".encode())


def _parse(text: str) -> URL:
    try:
        url = make_url(text)
    except (exc.ArgumentError, ValueError):
        raise InputError(f"The database URL cannot be read. {_URL_HELP}") from None
    backend = url.get_backend_name()
    if backend in ("postgres", "postgresql"):
        return url.set(drivername="postgresql+psycopg")
    if backend == "sqlite" and url.database not in (None, "", ":memory:"):
        return url.set(drivername="sqlite")
    raise InputError(
        f"Records are kept in Postgres or in a SQLite file, not in this {backend} URL. {_URL_HELP}"
    )


def _postgres(url: URL, stall_s: float) -> Engine:
    # Keepalives, so that a vanished server ends a wait. The URL's own options come first.
    defaults = {"connect_timeout": 10, "keepalives_idle": 30, "application_name": "linepack"}
    arguments = {name: value for name, value in defaults.items() if name not in url.query}
    _pass_over_a_closed_home()
    engine = create_engine(
        url,
        connect_args={**arguments, "client_encoding": "utf8"},
        pool_pre_ping=True,
        max_overflow=25,
        hide_parameters=True,
        use_native_hstore=False,  # no table has one, and it costs a query
    )

    # The server's side of it: a frozen process or a dead host must not hold up the others.
    waits = (
        f"SET idle_in_transaction_session_timeout = {round(stall_s * 1000)}; "
        f"SET lock_timeout = {round(stall_s * 3000)}; "
    )

    @event.listens_for(engine, "connect", insert=True)
    def prepare(driver: Any, record: Any) -> None:
        # A pooler such as PgBouncer makes up the process number. Behind one, only a transaction is ours.
        server_pid = driver.execute("SELECT pg_backend_pid()").fetchone()[0]
        record.info["is_pooled"] = server_pid != driver.info.backend_pid
        if record.info["is_pooled"]:
            driver.prepare_threshold = None
        else:
            driver.execute(
                f"{waits} SET tcp_keepalives_idle = 30; SET tcp_keepalives_interval = 10; "
                "SET tcp_keepalives_count = 3"
            )
        driver.commit()

    @event.listens_for(engine, "begin")
    def begin(connection: Connection) -> None:
        if connection.info.get("is_pooled"):
            connection.exec_driver_sql(waits.replace("SET", "SET LOCAL"))

    return engine


def _pass_over_a_closed_home() -> None:
    """Where libpq may not look for a client certificate, it fails, or connects unencrypted."""
    try:
        Path("~/.postgresql/postgresql.crt").expanduser().stat()
    except (FileNotFoundError, NotADirectoryError, RuntimeError):
        pass
    except OSError:
        # A file that cannot be there. In the environment, so that it serves a historian too.
        os.environ.setdefault("PGSSLCERT", f"{os.devnull}/none")


def _sqlite(url: URL) -> Engine:
    engine = create_engine(url, connect_args={"timeout": _LOCK_WAIT_S}, max_overflow=45, hide_parameters=True)

    @event.listens_for(engine, "connect")
    def prepare(driver: Any, _: object) -> None:
        driver.isolation_level = None  # the driver would begin too late, and not for DDL
        driver.execute("PRAGMA foreign_keys = ON")
        driver.execute("PRAGMA recursive_triggers = ON")  # so that REPLACE meets the delete guard
        driver.execute("PRAGMA journal_mode = WAL")

    @event.listens_for(engine, "begin")
    def begin(connection: Connection) -> None:
        writes = connection.get_execution_options().get("writes")
        connection.exec_driver_sql("BEGIN IMMEDIATE" if writes else "BEGIN")

    return engine
