"""Nominations, and the forecasts of each day's closing."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"

MOMENT = sa.DateTime(timezone=True).with_variant(sa.BigInteger(), "sqlite")


def upgrade() -> None:
    op.create_table(
        "nominations",
        sa.Column("gas_day", sa.Date(), nullable=False),
        sa.Column("point", sa.Text(), nullable=False),
        sa.Column("start_s", sa.Double(), nullable=False),
        sa.Column("flow_sm3_s", sa.Double(), nullable=True),
        sa.Column("power_w", sa.Double(), nullable=True),
        sa.PrimaryKeyConstraint("gas_day", "point", "start_s", name=op.f("pk_nominations")),
    )
    op.create_table(
        "forecasts",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("gas_day", sa.Date(), nullable=False),
        sa.Column("measured_at", MOMENT, nullable=False),
        sa.Column("created_at", MOMENT, nullable=False),
        sa.Column("nominations_digest", sa.Text(), nullable=False),
        sa.Column("summary", sa.Text(), nullable=False),
        sa.Column("detail", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_forecasts")),
    )
    op.create_index(op.f("ix_forecasts_gas_day"), "forecasts", ["gas_day"], unique=False)
