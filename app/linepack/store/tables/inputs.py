"""What records are made from: the register's versions, readings and corrections. All append-only."""

from sqlalchemy import Column, Date, Double, Integer, LargeBinary, SmallInteger, Table, Text, UniqueConstraint

from linepack.store.tables.base import Moment, metadata

registers = Table(
    "registers",
    metadata,
    Column("version", Integer, primary_key=True, autoincrement=False),
    Column("valid_from", Date),  # NULL: for all time
    Column("digest", Text, nullable=False),
    Column("content", LargeBinary, nullable=False),  # zlib of model.encoding.encode_network
    Column("loaded_at", Moment, nullable=False),
    Column("loaded_by", Text, nullable=False),
    Column("source", Text, nullable=False),
)

series = Table(
    "series",
    metadata,
    Column("id", Integer, primary_key=True, autoincrement=False),
    Column("tag", Text, nullable=False),
    Column("unit", Text, nullable=False),  # empty: the register's
    UniqueConstraint("tag", "unit"),
)

batches = Table(
    "batches",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("source", Text, nullable=False),
    Column("digest", Text, index=True),  # of a file that must be taken only once
    Column("received_at", Moment, nullable=False),
    Column("received_by", Text, nullable=False),
    Column("first_at", Moment),  # the span of its readings
    Column("last_at", Moment, index=True),
    Column("reason", Text),
)

# No foreign keys: checking them would double the time of a load, and their targets are never deleted.
# In SQLite it is WITHOUT ROWID. To say so here would load that dialect on Postgres too.
readings = Table(
    "readings",
    metadata,
    Column("time", Moment, primary_key=True),
    Column("series_id", Integer, primary_key=True, autoincrement=False),
    Column("batch_id", Integer, primary_key=True, autoincrement=False),
    Column("ordinal", Integer, primary_key=True, autoincrement=False),  # its place in the batch
    Column("quality", SmallInteger, nullable=False),
    Column("value", Double),
)

corrections = Table(
    "corrections",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("gas_day", Date, nullable=False, index=True),
    Column("tag", Text, nullable=False),
    Column("action", Text, nullable=False),  # replace, reject or withdraw
    Column("value", Double),
    Column("unit", Text),
    Column("reason", Text, nullable=False),
    Column("created_at", Moment, nullable=False),
    Column("created_by", Text, nullable=False),
)
