"""Turning schedules whose time has come into jobs."""

import logging
from dataclasses import replace
from datetime import datetime

from worker.errors import NotFoundError, SchemaError, UnavailableError
from worker.queue.cron import next_run
from worker.queue.intake import draft
from worker.store import jobs, schedules
from worker.store.columns import unpack_document
from worker.store.database import Database
from worker.store.records import Job

log = logging.getLogger(__name__)


def fire_due(database: Database, now: datetime) -> list[Job]:
    """Fire each schedule that is due, once, however many slots it has missed.

    Any number of workers may do this at the same moment. Returns the jobs that this one made.
    """
    with database.read() as connection:
        names = schedules.due(connection, now)
    return [job for name in names if (job := _fire(database, name, now))]


def _fire(database: Database, name: str, now: datetime) -> Job | None:
    try:
        with database.read() as connection:
            entry = schedules.entry(connection, name)
    except NotFoundError:
        return None
    if entry.next_run is None or entry.next_run > now:
        return None

    following, fault = None, None
    try:
        following = next_run(entry.cron, entry.timezone, now)
        new = draft(database, unpack_document(entry.document), check_readings=False)
    except Exception as error:
        if isinstance(error, UnavailableError) and not isinstance(error, SchemaError):
            raise
        # A failed job shows where people look. With no next time, the schedule is paused too.
        fault = f"The schedule cannot be run: {error}"
        new = jobs.NewJob(entry.kind, name, "", 1, entry.document)

    with database.write() as connection:
        ours = schedules.advance(connection, entry, following)
        if not ours or schedules.has_fired(connection, name, entry.next_run):
            return None
        job = jobs.add(connection, replace(new, schedule=name, due_at=entry.next_run))
        if fault:
            jobs.stop(connection, job.id, "failed", fault)
    log.info("The schedule %s made job %s", name, job.id)
    return job
