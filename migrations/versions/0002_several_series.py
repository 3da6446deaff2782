"""Let jobs and schedules use several series, queue steps in lots, and store notifications.

An import also keeps its gauge's name, and a result its sections' statuses. No row is rewritten.
"""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"

SERIAL = sa.BigInteger().with_variant(sa.Integer(), "sqlite")
MOMENT = sa.DateTime(timezone=True)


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
    _add_notifications()


def _add_notifications() -> None:
    op.create_table(
        "standings",
        sa.Column("schedule", sa.Text(), nullable=False),
        sa.Column("job_number", SERIAL, nullable=True),
        sa.Column("status", sa.Text(), nullable=True),
        sa.Column("statuses", sa.LargeBinary(), nullable=True),
        sa.ForeignKeyConstraint(
            ["schedule"], ["schedules.name"], op.f("fk_standings_schedule"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("schedule", name=op.f("pk_standings")),
    )
    # A schedule's next run is compared with its last result from before the upgrade.
    op.execute(
        "INSERT INTO standings (schedule, job_number, status)"
        " SELECT schedules.name, jobs.number, jobs.monitoring FROM schedules LEFT JOIN jobs"
        " ON jobs.number = (SELECT max(runs.number) FROM jobs AS runs"
        " WHERE runs.schedule = schedules.name AND runs.status = 'succeeded')"
    )
    op.create_table(
        "notices",
        sa.Column("number", SERIAL, nullable=False),
        sa.Column("schedule", sa.Text(), nullable=False),
        sa.Column("created_at", MOMENT, nullable=False),
        sa.Column("facts", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("number", name=op.f("pk_notices")),
        sqlite_autoincrement=True,
    )
    op.create_index(op.f("ix_notices_schedule"), "notices", ["schedule"])
    op.create_table(
        "receivers",
        sa.Column("key", sa.Text(), nullable=False),
        sa.Column("seen_at", MOMENT, nullable=False),
        sa.Column("sender", sa.Text(), nullable=True),
        sa.Column("expires_at", MOMENT, nullable=True),
        sa.PrimaryKeyConstraint("key", name=op.f("pk_receivers")),
    )
    op.create_table(
        "deliveries",
        sa.Column("notice", SERIAL, nullable=False),
        sa.Column("receiver", sa.Text(), nullable=False),
        sa.Column("attempts", sa.Integer(), nullable=False),
        sa.Column("reached", sa.JSON(), nullable=False),
        sa.Column("fault", sa.Text(), nullable=True),
        sa.Column("next_try", MOMENT, nullable=True),
        sa.ForeignKeyConstraint(
            ["notice"], ["notices.number"], op.f("fk_deliveries_notice"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("notice", "receiver", name=op.f("pk_deliveries")),
    )
