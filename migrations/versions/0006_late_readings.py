"""What tells the scheduler of readings that came after a run."""

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"

MOMENT = sa.DateTime(timezone=True).with_variant(sa.BigInteger(), "sqlite")


def upgrade() -> None:
    op.add_column("batches", sa.Column("first_at", MOMENT, nullable=True))
    op.add_column("batches", sa.Column("last_at", MOMENT, nullable=True))
    op.add_column("attempts", sa.Column("last_batch", sa.Integer(), nullable=True))
