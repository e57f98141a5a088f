"""The log of checks and events along the pipes."""

import sqlalchemy as sa
from alembic import op

from linepack.store.schema import make_append_only

revision = "0004"
down_revision = "0003"

MOMENT = sa.DateTime(timezone=True).with_variant(sa.BigInteger(), "sqlite")


def upgrade() -> None:
    op.create_table(
        "observations",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("pipe", sa.Text(), nullable=True),
        sa.Column("position_km", sa.Double(), nullable=True),
        sa.Column("observed_on", sa.Date(), nullable=False),
        sa.Column("observed_at", MOMENT, nullable=True),
        sa.Column("duration_h", sa.Double(), nullable=True),
        sa.Column("description", sa.Text(), nullable=False),
        sa.Column("value", sa.Double(), nullable=True),
        sa.Column("unit", sa.Text(), nullable=True),
        sa.Column("effect", sa.Text(), nullable=True),
        sa.Column("observed_by", sa.Text(), nullable=True),
        sa.Column("corrects", sa.Integer(), nullable=True),
        sa.Column("created_at", MOMENT, nullable=False),
        sa.Column("created_by", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_observations")),
        sa.ForeignKeyConstraint(["corrects"], ["observations.id"], name=op.f("fk_observations_corrects")),
        sa.UniqueConstraint("corrects", name=op.f("uq_observations_corrects")),
    )
    op.create_index(op.f("ix_observations_pipe"), "observations", ["pipe"], unique=False)
    op.create_index(op.f("ix_observations_observed_on"), "observations", ["observed_on"], unique=False)
    make_append_only(op.get_bind(), "observations")
