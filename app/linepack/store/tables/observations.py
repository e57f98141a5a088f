"""The log of checks and events along the pipes (Art. 53(2) b, d and e). Append-only."""

from sqlalchemy import Column, Date, Double, ForeignKey, Integer, Table, Text

from linepack.store.tables.base import Moment, metadata

observations = Table(
    "observations",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("kind", Text, nullable=False),
    Column("pipe", Text, index=True),  # NULL: the whole system
    Column("position_km", Double),
    Column("observed_on", Date, nullable=False, index=True),
    Column("observed_at", Moment),  # NULL: only the date is known
    Column("duration_h", Double),
    Column("description", Text, nullable=False),
    Column("value", Double),
    Column("unit", Text),
    Column("effect", Text),
    Column("observed_by", Text),
    Column("corrects", ForeignKey("observations.id"), unique=True),
    Column("created_at", Moment, nullable=False),
    Column("created_by", Text, nullable=False),
)
