"""What pulling keeps beside the readings. No record is made from either table, so rows may be removed."""

from sqlalchemy import Column, LargeBinary, Table, Text

from linepack.store.tables.base import Moment, metadata

# One row for each gauge and UTC hour: a row for each sample would take many times the space.
pressure_history = Table(
    "pressure_history",
    metadata,
    Column("tag", Text, primary_key=True),
    Column("hour", Moment, primary_key=True, index=True),
    Column("unit", Text, primary_key=True),
    Column("content", LargeBinary, nullable=False),  # see store.history
)

# Spares hashing every file of a drop folder at every pull.
dropped_files = Table(
    "dropped_files",
    metadata,
    Column("stamp", Text, primary_key=True),  # of the file's name, size and times
    Column("name", Text, nullable=False),
)
