"""Turning schedules into jobs: when their time has come, and when someone asks."""

import logging
from contextlib import suppress
from dataclasses import replace
from datetime import datetime, timedelta

from sqlalchemy import Connection

from worker.errors import NotFoundError, SchemaError, UnavailableError
from worker.queue.cron import next_run
from worker.queue.intake import prepare_job
from worker.store import jobs, schedules
from worker.store.columns import now as database_time
from worker.store.columns import unpack_document
from worker.store.database import Database
from worker.store.records import Job
from worker.store.schedules import Entry

log = logging.getLogger(__name__)


def fire_due(database: Database, now: datetime) -> list[Job]:
    """Fire each schedule that is due, once, however many slots and imports it has missed.

    Any number of workers may do this at the same moment. Returns the jobs that this one made.
    """
    with database.read() as connection:
        names = schedules.due(connection, now)
    fired: list[Job] = []
    for name in names:
        with suppress(NotFoundError):  # it has just been removed
            fired += filter(None, [_fire(database, name, now)])
    return fired


def run_now(database: Database, name: str, by: str | None) -> Job:
    """Queue a run of a schedule's latest revision on the latest readings, paused or not.

    An unfinished run of just those is returned instead. One of an older revision or older readings
    is cancelled, so that a schedule never has two.
    """
    while True:
        with database.read() as connection:
            seen = schedules.entry(connection, name)
        new = prepare_job(database, unpack_document(seen.document), check_readings=False)
        with database.write() as connection:
            entry = schedules.entry(connection, name, lock=True)
            if (entry.created_at, entry.revision) != (seen.created_at, seen.revision):
                continue
            while last := schedules.unfinished_run(connection, entry.name):
                same_readings = jobs.revisions(connection, last) == new.revisions
                if same_readings and last.schedule_revision == entry.revision:
                    return last
                jobs.stop(connection, last.id, "cancelled", "a newer run has taken its place")
            moment = database_time(connection)
            return _start(connection, seen, entry, replace(new, submitted_by=by), moment)


def _fire(database: Database, name: str, now: datetime) -> Job | None:
    with database.read() as connection:
        seen = schedules.entry(connection, name)
    slot = seen.next_run if seen.next_run and seen.next_run <= now else None
    following, fault = None, None
    try:
        following = next_run(seen.cron, seen.timezone, now) if slot else seen.next_run
        new = prepare_job(database, unpack_document(seen.document), check_readings=False)
    except Exception as error:
        if isinstance(error, UnavailableError) and not isinstance(error, SchemaError):
            raise
        # A failed job shows where people look. With no next time, the schedule is paused too.
        fault = f"The schedule cannot be run: {error}"
        new = jobs.NewJob(seen.kind, name, "", 1, seen.document)

    with database.write() as connection:
        entry = schedules.entry(connection, name, lock=True)
        if not _still_stands(connection, seen, entry, now):
            return None
        if slot:
            schedules.change(connection, name, next_run=following, paused=following is None)
            if schedules.has_fired(connection, name, slot):
                return None
        job = _start(connection, seen, entry, new, now, slot)
        if fault:
            jobs.stop(connection, job.id, "failed", fault)
    log.info("The schedule %s made job %s", name, job.id)
    return job


def _still_stands(connection: Connection, seen: Entry, entry: Entry, now: datetime) -> bool:
    """Return whether a job drafted from `seen` is still the one to queue, now that it is locked."""
    same = all(vars(seen)[k] == vars(entry)[k] for k in ("created_at", "revision", "next_run"))
    # If an import has touched its series meanwhile, the draft may have half of it.
    moment = now if entry.held_until == seen.held_until else now - schedules.LONGEST_HOLD
    return same and entry.name in schedules.due(connection, moment)


def _start(
    connection: Connection,
    seen: Entry,
    entry: Entry,
    new: jobs.NewJob,
    now: datetime,
    slot: datetime | None = None,
) -> Job:
    """Queue the run of a locked schedule, and clear whatever called for it."""
    if entry.on_readings:
        # Readings that came after the draft call for another run, even if one was made for them:
        # `run_now` has just cancelled it.
        wanted = None if entry.held_until == seen.held_until else now
        schedules.change(connection, entry.name, wanted_at=wanted)
    schedules.forget_stale_time(connection, entry.name, now)
    due_at = slot or now
    while schedules.has_fired(connection, entry.name, due_at):
        due_at += timedelta(microseconds=1)
    run = replace(new, schedule=entry.name, schedule_revision=entry.revision, due_at=due_at)
    return jobs.add(connection, run)
