"""Records, their inputs, the event log, and what running the service needs."""

import sqlalchemy as sa
from alembic import op

from linepack.store.schema import make_append_only

revision = "0001"
down_revision = None

MOMENT = sa.DateTime(timezone=True).with_variant(sa.BigInteger(), "sqlite")
APPEND_ONLY = (
    "registers", "series", "batches", "readings", "corrections", "records", "record_inputs",
    "zone_results", "pipe_results", "point_results", "approvals", "events",
)  # fmt: skip


def upgrade() -> None:
    op.create_table(
        "attempts",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("gas_day", sa.Date(), nullable=False),
        sa.Column("started_at", MOMENT, nullable=False),
        sa.Column("started_by", sa.Text(), nullable=False),
        sa.Column("finished_at", MOMENT, nullable=True),
        sa.Column("outcome", sa.Text(), nullable=False),
        sa.Column("revision", sa.Integer(), nullable=True),
        sa.Column("message", sa.Text(), nullable=False),
        sa.Column("last_batch", sa.Integer(), nullable=True),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_attempts")),
    )
    op.create_index(op.f("ix_attempts_gas_day"), "attempts", ["gas_day"], unique=False)
    op.create_table(
        "batches",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("source", sa.Text(), nullable=False),
        sa.Column("digest", sa.Text(), nullable=True),
        sa.Column("received_at", MOMENT, nullable=False),
        sa.Column("received_by", sa.Text(), nullable=False),
        sa.Column("first_at", MOMENT, nullable=True),
        sa.Column("last_at", MOMENT, nullable=True),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_batches")),
    )
    op.create_index(op.f("ix_batches_digest"), "batches", ["digest"], unique=False)
    op.create_table(
        "corrections",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("gas_day", sa.Date(), nullable=False),
        sa.Column("tag", sa.Text(), nullable=False),
        sa.Column("action", sa.Text(), nullable=False),
        sa.Column("value", sa.Double(), nullable=True),
        sa.Column("unit", sa.Text(), nullable=True),
        sa.Column("reason", sa.Text(), nullable=False),
        sa.Column("created_at", MOMENT, nullable=False),
        sa.Column("created_by", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_corrections")),
    )
    op.create_index(op.f("ix_corrections_gas_day"), "corrections", ["gas_day"], unique=False)
    op.create_table(
        "events",
        sa.Column("seq", sa.BigInteger(), autoincrement=False, nullable=False),
        sa.Column("type", sa.Text(), nullable=False),
        sa.Column("gas_day", sa.Date(), nullable=True),
        sa.Column("created_at", MOMENT, nullable=False),
        sa.Column("data", sa.Text(), nullable=False),
        sa.Column("previous_hash", sa.Text(), nullable=False),
        sa.Column("hash", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("seq", name=op.f("pk_events")),
    )
    op.create_table(
        "marks",
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("value", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("name", name=op.f("pk_marks")),
    )
    op.create_table(
        "pipe_results",
        sa.Column("record_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("position", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("id", sa.Text(), nullable=True),
        sa.Column("method", sa.Text(), nullable=True),
        sa.Column("inlet_pressure_bara", sa.Double(), nullable=True),
        sa.Column("outlet_pressure_bara", sa.Double(), nullable=True),
        sa.Column("mean_pressure_bara", sa.Double(), nullable=True),
        sa.Column("temperature_c", sa.Double(), nullable=True),
        sa.Column("z", sa.Double(), nullable=True),
        sa.Column("flow_sm3_h", sa.Double(), nullable=True),
        sa.Column("velocity_m_s", sa.Double(), nullable=True),
        sa.Column("line_pack_sm3", sa.Double(), nullable=True),
        sa.Column("min_line_pack_sm3", sa.Double(), nullable=True),
        sa.Column("max_line_pack_sm3", sa.Double(), nullable=True),
        sa.Column("headroom_sm3", sa.Double(), nullable=True),
        sa.Column("usable_sm3", sa.Double(), nullable=True),
        sa.Column("z_method", sa.Text(), nullable=True),
        sa.Column("inlet_rule", sa.Text(), nullable=True),
        sa.Column("outlet_rule", sa.Text(), nullable=True),
        sa.Column("flow_rule", sa.Text(), nullable=True),
        sa.Column("flow_uncertain", sa.Boolean(), nullable=True),
        sa.Column("substituted", sa.Boolean(), nullable=True),
        sa.PrimaryKeyConstraint("record_id", "position", name=op.f("pk_pipe_results")),
    )
    op.create_table(
        "point_results",
        sa.Column("record_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("position", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("id", sa.Text(), nullable=True),
        sa.Column("direction", sa.Text(), nullable=True),
        sa.Column("category", sa.Text(), nullable=True),
        sa.Column("flow_sm3_h", sa.Double(), nullable=True),
        sa.Column("volume_sm3", sa.Double(), nullable=True),
        sa.Column("gcv_kwh_sm3", sa.Double(), nullable=True),
        sa.Column("flow_rule", sa.Text(), nullable=True),
        sa.Column("volume_rule", sa.Text(), nullable=True),
        sa.Column("gcv_rule", sa.Text(), nullable=True),
        sa.PrimaryKeyConstraint("record_id", "position", name=op.f("pk_point_results")),
    )
    op.create_table(
        "readings",
        sa.Column("time", MOMENT, nullable=False),
        sa.Column("series_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("batch_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("ordinal", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("quality", sa.SmallInteger(), nullable=False),
        sa.Column("value", sa.Double(), nullable=True),
        sa.PrimaryKeyConstraint("time", "series_id", "batch_id", "ordinal", name=op.f("pk_readings")),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "registers",
        sa.Column("version", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("valid_from", sa.Date(), nullable=True),
        sa.Column("digest", sa.Text(), nullable=False),
        sa.Column("content", sa.LargeBinary(), nullable=False),
        sa.Column("loaded_at", MOMENT, nullable=False),
        sa.Column("loaded_by", sa.Text(), nullable=False),
        sa.Column("source", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("version", name=op.f("pk_registers")),
    )
    op.create_table(
        "series",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("tag", sa.Text(), nullable=False),
        sa.Column("unit", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_series")),
        sa.UniqueConstraint("tag", "unit", name=op.f("uq_series_tag_unit")),
    )
    op.create_table(
        "tokens",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("role", sa.Text(), nullable=False),
        sa.Column("digest", sa.Text(), nullable=False),
        sa.Column("created_at", MOMENT, nullable=False),
        sa.Column("revoked_at", MOMENT, nullable=True),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_tokens")),
        sa.UniqueConstraint("digest", name=op.f("uq_tokens_digest")),
    )
    op.create_table(
        "zone_results",
        sa.Column("record_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("position", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("id", sa.Text(), nullable=True),
        sa.Column("temperature_c", sa.Double(), nullable=True),
        sa.Column("line_pack_sm3", sa.Double(), nullable=True),
        sa.Column("temperature_rule", sa.Text(), nullable=True),
        sa.PrimaryKeyConstraint("record_id", "position", name=op.f("pk_zone_results")),
    )
    op.create_table(
        "live_figures",
        sa.Column("measured_at", MOMENT, nullable=False),
        sa.Column("register_version", sa.Integer(), nullable=False),
        sa.Column("method", sa.Text(), nullable=False),
        sa.Column("complete", sa.Boolean(), nullable=False),
        sa.Column("system", sa.Text(), nullable=False),
        sa.Column("inputs", sa.LargeBinary(), nullable=True),
        sa.Column("document", sa.LargeBinary(), nullable=True),
        sa.ForeignKeyConstraint(
            ["register_version"], ["registers.version"], name=op.f("fk_live_figures_register_version")
        ),
        sa.PrimaryKeyConstraint("measured_at", name=op.f("pk_live_figures")),
    )
    op.create_table(
        "records",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("gas_day", sa.Date(), nullable=False),
        sa.Column("revision", sa.Integer(), nullable=False),
        sa.Column("complete", sa.Boolean(), nullable=False),
        sa.Column("measured_at", MOMENT, nullable=False),
        sa.Column("register_version", sa.Integer(), nullable=False),
        sa.Column("register_digest", sa.Text(), nullable=False),
        sa.Column("inputs_digest", sa.Text(), nullable=False),
        sa.Column("method", sa.Text(), nullable=False),
        sa.Column("created_at", MOMENT, nullable=False),
        sa.Column("created_by", sa.Text(), nullable=False),
        sa.Column("reason", sa.Text(), nullable=False),
        sa.Column("digest", sa.Text(), nullable=False),
        sa.Column("line_pack_sm3", sa.Double(), nullable=True),
        sa.Column("mean_pressure_bara", sa.Double(), nullable=True),
        sa.Column("mean_temperature_c", sa.Double(), nullable=True),
        sa.Column("gcv_kwh_sm3", sa.Double(), nullable=True),
        sa.Column("energy_mwh", sa.Double(), nullable=True),
        sa.Column("inflow_sm3_h", sa.Double(), nullable=True),
        sa.Column("optimal_line_pack_sm3", sa.Double(), nullable=True),
        sa.Column("state", sa.Text(), nullable=True),
        sa.Column("line_pack_low_sm3", sa.Double(), nullable=True),
        sa.Column("line_pack_high_sm3", sa.Double(), nullable=True),
        sa.Column("energy_low_mwh", sa.Double(), nullable=True),
        sa.Column("energy_high_mwh", sa.Double(), nullable=True),
        sa.Column("line_pack_aga8_sm3", sa.Double(), nullable=True),
        sa.Column("substituted_pct", sa.Double(), nullable=True),
        sa.Column("art42_pct", sa.Double(), nullable=True),
        sa.Column("model_pct", sa.Double(), nullable=True),
        sa.Column("molar_mass_kg_kmol", sa.Double(), nullable=True),
        sa.Column("critical_pressure_bara", sa.Double(), nullable=True),
        sa.Column("critical_temperature_k", sa.Double(), nullable=True),
        sa.Column("alert_low_sm3", sa.Double(), nullable=True),
        sa.Column("normal_low_sm3", sa.Double(), nullable=True),
        sa.Column("optimal_low_sm3", sa.Double(), nullable=True),
        sa.Column("optimal_high_sm3", sa.Double(), nullable=True),
        sa.Column("normal_high_sm3", sa.Double(), nullable=True),
        sa.Column("alert_high_sm3", sa.Double(), nullable=True),
        sa.Column("warning_count", sa.Integer(), nullable=False),
        sa.Column("warnings", sa.Text(), nullable=False),
        sa.Column("missing", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["register_version"], ["registers.version"], name=op.f("fk_records_register_version")
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_records")),
        sa.UniqueConstraint("gas_day", "revision", name=op.f("uq_records_gas_day_revision")),
    )
    op.create_table(
        "approvals",
        sa.Column("record_id", sa.Integer(), nullable=False),
        sa.Column("approved_at", MOMENT, nullable=False),
        sa.Column("approved_by", sa.Text(), nullable=False),
        sa.Column("reason", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["record_id"], ["records.id"], name=op.f("fk_approvals_record_id")),
        sa.PrimaryKeyConstraint("record_id", name=op.f("pk_approvals")),
    )
    op.create_table(
        "record_inputs",
        sa.Column("record_id", sa.Integer(), nullable=False),
        sa.Column("content", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(["record_id"], ["records.id"], name=op.f("fk_record_inputs_record_id")),
        sa.PrimaryKeyConstraint("record_id", name=op.f("pk_record_inputs")),
    )
    for table in APPEND_ONLY:
        make_append_only(op.get_bind(), table)
    if op.get_bind().dialect.name == "postgresql":
        # Already compressed: a second try only costs time.
        op.execute("ALTER TABLE record_inputs ALTER content SET STORAGE EXTERNAL")
