import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from alembic.script import ScriptDirectory
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from sqlalchemy import BigInteger, Boolean, Column, Double, MetaData, Table, Text, exc, select, text

from linepack.errors import InputError, UnavailableError
from linepack.model.gasday import from_microseconds
from linepack.service.context import open_context
from linepack.service.settings import Settings
from linepack.store import bulk, schema
from linepack.store.database import Database
from linepack.store.tables.base import Moment
from tests.support.postgres import free_port
from tests.support.product import load_register

GUARDED = {
    "records": "reason", "record_inputs": "record_id", "pipe_results": "z", "zone_results": "id",
    "point_results": "id", "registers": "source", "readings": "value", "events": "data",
}  # fmt: skip


def test_the_database_refuses_changes(small):
    for table, column in GUARDED.items():
        for statement in (f"UPDATE {table} SET {column} = {column}", f"DELETE FROM {table}"):
            with pytest.raises(exc.DBAPIError, match="append-only"), small.database.writing() as connection:
                connection.execute(text(statement))
    is_sqlite = small.database.url.drivername == "sqlite"
    statement = "REPLACE INTO events SELECT * FROM events" if is_sqlite else "TRUNCATE pipe_results"
    with pytest.raises(exc.DBAPIError, match="append-only"), small.database.writing() as connection:
        connection.execute(text(statement))


ROWS = st.lists(
    st.tuples(
        st.none() | st.text(st.characters(exclude_categories=["Cs"], exclude_characters="\0"), max_size=12),
        st.floats(allow_infinity=False),
        st.booleans(),
        st.integers(0, 7 * 10**15),
    ),
    max_size=8,
)


@settings(max_examples=30, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(rows=ROWS)
def test_columns_go_in_and_come_out_exactly(ctx, rows):
    kinds = {"n": BigInteger, "t": Text, "f": Double, "b": Boolean, "m": Moment}
    table = Table("scratch", MetaData(), *(Column(name, kind) for name, kind in kinds.items()))
    rows = [(number, *row) for number, row in enumerate(rows)]
    dtypes = (np.int64, object, float, bool, np.int64)
    columns = {name: np.array([row[at] for row in rows], dtypes[at]) for at, name in enumerate(kinds)}
    with ctx.database.writing() as connection:
        table.create(connection)
        bulk.insert_columns(connection, table, columns)
        plainly = connection.execute(select(table).order_by(table.c.n)).all()
        found = bulk.select_columns(connection, list(table.c))
        connection.rollback()
    assert plainly == [
        (n, t, None if math.isnan(f) else f, b, from_microseconds(m)) for n, t, f, b, m in rows
    ]
    for name, values in columns.items():
        np.testing.assert_array_equal(found[name][np.argsort(found["n"])], values)


def test_file_names_give_alembics_own_order():
    scripts = ScriptDirectory(str(schema.MIGRATIONS))
    assert schema.known_revisions() == [script.revision for script in scripts.walk_revisions()][::-1]


def test_several_processes_may_migrate_at_once(postgres):
    url = postgres.create_database()

    def start(_):
        with open_context(Settings(database_url=url)) as ctx, ctx.database.reading() as connection:
            return schema.current_revision(connection)

    with ThreadPoolExecutor(3) as pool:
        assert set(pool.map(start, range(3))) == {schema.known_revisions()[-1]}


def test_a_later_schema_or_a_held_back_upgrade_is_refused(ctx, cli, monkeypatch):
    with ctx.database.writing() as connection:
        connection.execute(text("UPDATE alembic_version SET version_num = '9999'"))
    assert "Upgrade linepack" in cli("show").err
    monkeypatch.setenv("LINEPACK_DATABASE_URL", "sqlite:///new.db")
    monkeypatch.setenv("LINEPACK_AUTO_MIGRATE", "false")
    assert "linepack migrate" in cli("token", "list").err
    assert (cli("migrate").status, cli("token", "list").status) == (0, 0)


def test_an_unreachable_database_is_named_without_its_password():
    database = Database(f"postgresql://user:hunter2@127.0.0.1:{free_port()}/gas")
    with pytest.raises(UnavailableError, match=r"127\.0\.0\.1") as caught, database.reading():
        pass
    assert "hunter2" not in str(caught.value)


@pytest.mark.parametrize(
    "url", ["nonsense", "mysql://u:hunter2@127.0.0.1/x", "sqlite://", "postgresql://h:port/x"]
)
def test_a_bad_url_is_bad_input(url):
    with pytest.raises(InputError, match="LINEPACK_DATABASE_URL") as caught:
        Database(url)
    assert "hunter2" not in str(caught.value)


def test_a_file_that_is_no_database(cli, tmp_path):
    (tmp_path / "linepack.db").write_text("tag,timestamp,value\n" * 100)
    done = cli("show")
    assert (done.status, "not a database" in done.err) == (1, True)


def test_the_demo_never_enters_a_real_database(ctx):
    load_register(ctx)
    with pytest.raises(InputError, match="not the demo's"), open_context(ctx.settings, demo=True):
        pass
