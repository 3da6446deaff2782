"""Create the tables for series, schedules, jobs and workers."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

MOMENT = sa.DateTime(timezone=True)
SERIAL = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


def upgrade() -> None:
    op.create_table(
        "series",
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("unit", sa.Text(), nullable=True),
        sa.Column("dated", sa.Boolean(), nullable=False),
        sa.PrimaryKeyConstraint("name", name=op.f("pk_series")),
    )
    op.create_table(
        "workers",
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("version", sa.Text(), nullable=False),
        sa.Column("concurrency", sa.Integer(), nullable=False),
        sa.Column("started_at", MOMENT, nullable=False),
        sa.Column("seen_at", MOMENT, nullable=False),
        sa.PrimaryKeyConstraint("name", name=op.f("pk_workers")),
    )
    op.create_table(
        "revisions",
        sa.Column("series", sa.Text(), nullable=False),
        sa.Column("revision", sa.Integer(), nullable=False),
        sa.Column("source", sa.Text(), nullable=False),
        sa.Column("imported_at", MOMENT, nullable=False),
        sa.Column("total", sa.Integer(), nullable=False),
        sa.Column("span", sa.JSON(), nullable=False),
        sa.Column("data", sa.LargeBinary(), nullable=False),
        sa.CheckConstraint("revision >= 1 AND total >= 1", name=op.f("ck_revisions_counts")),
        sa.ForeignKeyConstraint(
            ["series"], ["series.name"], name=op.f("fk_revisions_series"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("series", "revision", name=op.f("pk_revisions")),
    )
    op.create_table(
        "schedules",
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("cron", sa.Text(), nullable=False),
        sa.Column("timezone", sa.Text(), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("series", sa.Text(), nullable=True),
        sa.Column("next_run", MOMENT, nullable=True),
        sa.Column("created_at", MOMENT, nullable=False),
        sa.Column("document", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(["series"], ["series.name"], name=op.f("fk_schedules_series")),
        sa.PrimaryKeyConstraint("name", name=op.f("pk_schedules")),
    )
    op.create_index(op.f("ix_schedules_next_run"), "schedules", ["next_run"])
    op.create_table(
        "jobs",
        sa.Column("number", SERIAL, nullable=False),
        sa.Column(
            "id", sa.Text().with_variant(sa.Text(collation="C"), "postgresql"), nullable=False
        ),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=True),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("attempts", sa.Integer(), nullable=False),
        sa.Column("progress", sa.Double(), nullable=False),
        sa.Column("parts", sa.Integer(), nullable=False),
        sa.Column("headline", sa.JSON(), nullable=False),
        sa.Column("monitoring", sa.Text(), nullable=True),
        sa.Column("error", sa.Text(), nullable=True),
        sa.Column("version", sa.Text(), nullable=False),
        sa.Column("case_sha256", sa.Text(), nullable=False),
        sa.Column("created_at", MOMENT, nullable=False),
        sa.Column("started_at", MOMENT, nullable=True),
        sa.Column("finished_at", MOMENT, nullable=True),
        sa.Column("schedule", sa.Text(), nullable=True),
        sa.Column("due_at", MOMENT, nullable=True),
        sa.Column("series", sa.Text(), nullable=True),
        sa.Column("series_revision", sa.Integer(), nullable=True),
        sa.Column("series_as_of", MOMENT, nullable=True),
        sa.Column("rerun_of", sa.Text(), nullable=True),
        sa.Column("key_sha256", sa.Text(), nullable=True),
        sa.CheckConstraint("(status = 'failed') = (error IS NOT NULL)", name=op.f("ck_jobs_error")),
        sa.CheckConstraint(
            "(status IN ('queued', 'running')) = (finished_at IS NULL)",
            name=op.f("ck_jobs_finished"),
        ),
        sa.CheckConstraint(
            "status IN ('queued', 'running', 'succeeded', 'failed', 'cancelled')",
            name=op.f("ck_jobs_status"),
        ),
        sa.CheckConstraint(
            "(series IS NULL) = (series_revision IS NULL)", name=op.f("ck_jobs_readings")
        ),
        sa.CheckConstraint(
            "progress BETWEEN 0 AND 1 AND attempts >= 0 AND parts >= 1", name=op.f("ck_jobs_counts")
        ),
        sa.CheckConstraint("schedule IS NULL OR due_at IS NOT NULL", name=op.f("ck_jobs_due")),
        sa.ForeignKeyConstraint(
            ["schedule"], ["schedules.name"], name=op.f("fk_jobs_schedule"), ondelete="SET NULL"
        ),
        sa.ForeignKeyConstraint(
            ["series", "series_revision"],
            ["revisions.series", "revisions.revision"],
            name=op.f("fk_jobs_series"),
        ),
        sa.PrimaryKeyConstraint("number", name=op.f("pk_jobs")),
        sa.UniqueConstraint("id", name=op.f("uq_jobs_id")),
        sa.UniqueConstraint("key_sha256", name=op.f("uq_jobs_key_sha256")),
        sa.UniqueConstraint("schedule", "due_at", name=op.f("uq_jobs_schedule")),
        sqlite_autoincrement=True,
    )
    op.create_index(op.f("ix_jobs_kind"), "jobs", ["kind", "number"])
    op.create_index(op.f("ix_jobs_monitoring"), "jobs", ["monitoring", "number"])
    op.create_index(op.f("ix_jobs_schedule"), "jobs", ["schedule", "number"])
    op.create_index(op.f("ix_jobs_series"), "jobs", ["series", "series_revision"])
    op.create_index(op.f("ix_jobs_status"), "jobs", ["status", "number"])
    op.create_table(
        "cases",
        sa.Column("job_number", SERIAL, nullable=False),
        sa.Column("document", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(
            ["job_number"], ["jobs.number"], name=op.f("fk_cases_job_number"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("job_number", name=op.f("pk_cases")),
    )
    op.create_table(
        "events",
        sa.Column("number", SERIAL, nullable=False),
        sa.Column("job_number", SERIAL, nullable=False),
        sa.Column("at", MOMENT, nullable=False),
        sa.Column("type", sa.Text(), nullable=False),
        sa.Column("detail", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["job_number"], ["jobs.number"], name=op.f("fk_events_job_number"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("number", name=op.f("pk_events")),
    )
    op.create_index(op.f("ix_events_job_number"), "events", ["job_number", "number"])
    op.create_table(
        "parts",
        sa.Column("job_number", SERIAL, nullable=False),
        sa.Column("part", sa.Integer(), nullable=False),
        sa.Column("data", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(
            ["job_number"], ["jobs.number"], name=op.f("fk_parts_job_number"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("job_number", "part", name=op.f("pk_parts")),
    )
    op.create_table(
        "results",
        sa.Column("job_number", SERIAL, nullable=False),
        sa.Column("data", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(
            ["job_number"], ["jobs.number"], name=op.f("fk_results_job_number"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("job_number", name=op.f("pk_results")),
    )
    op.create_table(
        "steps",
        sa.Column("job_number", SERIAL, nullable=False),
        sa.Column("part", sa.Integer(), nullable=False),
        sa.Column("turn", MOMENT, nullable=False),
        sa.Column("attempts", sa.Integer(), nullable=False),
        sa.Column("progress", sa.Double(), nullable=False),
        sa.Column("lease", sa.Text(), nullable=True),
        sa.Column("leased_at", MOMENT, nullable=True),
        sa.Column("expires_at", MOMENT, nullable=True),
        sa.Column("worker", sa.Text(), nullable=True),
        sa.Column("pid", sa.Integer(), nullable=True),
        sa.CheckConstraint(
            "(lease IS NULL) = (expires_at IS NULL) AND (lease IS NULL) = (worker IS NULL)",
            name=op.f("ck_steps_lease"),
        ),
        sa.ForeignKeyConstraint(
            ["job_number"], ["jobs.number"], name=op.f("fk_steps_job_number"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("job_number", "part", name=op.f("pk_steps")),
    )
    op.create_index(
        op.f("ix_steps_expires_at"),
        "steps",
        ["expires_at"],
        sqlite_where=sa.text("expires_at IS NOT NULL"),
        postgresql_where=sa.text("expires_at IS NOT NULL"),
    )
    op.create_index(
        op.f("ix_steps_turn"),
        "steps",
        ["turn", "job_number"],
        sqlite_where=sa.text("lease IS NULL"),
        postgresql_where=sa.text("lease IS NULL"),
    )
