"""Let jobs and schedules use several series, and queue steps in lots.

An import also keeps its gauge's name, and a result its sections' statuses. No row is rewritten.
"""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"

SERIAL = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


def upgrade() -> None:
    op.add_column("revisions", sa.Column("gauge", sa.Text(), nullable=True))
    op.add_column("results", sa.Column("statuses", sa.LargeBinary(), nullable=True))
    op.add_column("steps", sa.Column("lot", SERIAL, nullable=True))
    in_a_lot = sa.text("lot IS NOT NULL")
    op.create_index(
        op.f("ix_steps_lot"), "steps", ["lot"], sqlite_where=in_a_lot, postgresql_where=in_a_lot
    )
    op.drop_index(op.f("ix_steps_turn"), "steps")
    free = sa.text("lease IS NULL")
    order = ["turn", "job_number", "part"]
    op.create_index(op.f("ix_steps_turn"), "steps", order, sqlite_where=free, postgresql_where=free)
    for table in ("jobs", "schedules"):
        op.add_column(
            table, sa.Column("other_series", sa.Integer(), nullable=False, server_default="0")
        )
    op.create_table(
        "job_series",
        sa.Column("job_number", SERIAL, nullable=False),
        sa.Column("series", sa.Text(), nullable=False),
        sa.Column("revision", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(
            ["job_number"], ["jobs.number"], op.f("fk_job_series_job_number"), ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(
            ["series", "revision"],
            ["revisions.series", "revisions.revision"],
            op.f("fk_job_series_series"),
        ),
        sa.PrimaryKeyConstraint("job_number", "series", name=op.f("pk_job_series")),
    )
    op.create_index(op.f("ix_job_series_series"), "job_series", ["series", "revision"])
    op.create_table(
        "schedule_series",
        sa.Column("schedule", sa.Text(), nullable=False),
        sa.Column("series", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["schedule"],
            ["schedules.name"],
            op.f("fk_schedule_series_schedule"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("schedule", "series", name=op.f("pk_schedule_series")),
    )
    op.create_index(op.f("ix_schedule_series_series"), "schedule_series", ["series"])
