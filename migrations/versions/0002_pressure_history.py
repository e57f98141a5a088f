"""Pressure history at the source's resolution, and the files of a drop folder that have been seen."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"

MOMENT = sa.DateTime(timezone=True).with_variant(sa.BigInteger(), "sqlite")


def upgrade() -> None:
    op.create_table(
        "pressure_history",
        sa.Column("tag", sa.Text(), nullable=False),
        sa.Column("hour", MOMENT, nullable=False),
        sa.Column("unit", sa.Text(), nullable=False),
        sa.Column("content", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("tag", "hour", "unit", name=op.f("pk_pressure_history")),
    )
    op.create_index(op.f("ix_pressure_history_hour"), "pressure_history", ["hour"], unique=False)
    op.create_table(
        "dropped_files",
        sa.Column("stamp", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("stamp", name=op.f("pk_dropped_files")),
    )
