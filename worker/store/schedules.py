"""Storing and finding schedules, their revisions, and what calls for their next run.

A run is called for by the cron expression (`next_run`), by new readings (`wanted_at`), or by
readings that are about to go stale (`standings.stale_at`). It waits while the last run is
unfinished, and while an import is half done (`held_until`).
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import Any, NamedTuple

from sqlalchemy import (
    ColumnElement,
    Connection,
    and_,
    case,
    delete,
    exists,
    func,
    insert,
    or_,
    select,
    true,
    union,
    update,
)

from simulator.errors import quote
from worker.errors import NotFoundError
from worker.store import jobs as job_store
from worker.store import series as series_store
from worker.store.columns import Now, storable
from worker.store.records import Job, Revision, Schedule
from worker.store.tables import jobs, schedule_revisions, schedule_series, schedules, standings

# Judgements. An import holds runs back from each gauge to the next, so one that dies delays them
# by no more than _HOLD_SECONDS. A script that sends the gauges one by one gets _SETTLE_SECONDS
# between them. Imports that never stop delay a run by LONGEST_HOLD.
_HOLD_SECONDS = 30
_SETTLE_SECONDS = 2
LONGEST_HOLD = timedelta(minutes=10)

_UNFINISHED = jobs.c.status.in_(("queued", "running"))
# With a cron expression, to be paused is to have no next run, as it was before 0.3.0.
_PAUSED = case((schedules.c.cron != "", schedules.c.next_run.is_(None)), else_=schedules.c.paused)
_COLUMNS = [_PAUSED.label("paused") if each.name == "paused" else each for each in schedules.c]


@dataclass(frozen=True)
class Entry:
    """A schedule as it is stored. `document` is the case, packed, and `cron` is empty if none."""

    name: str
    cron: str
    timezone: str
    kind: str
    series: str | None
    next_run: datetime | None
    created_at: datetime
    document: bytes
    other_series: int = 0
    revision: int = 1
    paused: bool = False
    on_readings: bool = False
    wanted_at: datetime | None = None
    held_until: datetime | None = None
    last_reading: datetime | None = None


class Standing(NamedTuple):
    """A schedule's latest result: its job, status and packed concerns, and when it goes stale."""

    job_number: int | None
    status: str | None
    concerns: bytes | None
    stale_at: datetime | None


def add(
    connection: Connection,
    entry: Entry,
    others: Collection[str] = (),
    by: str | None = None,
    comment: str = "",
) -> None:
    """Store a schedule as its first revision, with the other series that it names.

    Raises IntegrityError if its name is taken.
    """
    connection.execute(insert(schedules), vars(entry))
    connection.execute(insert(standings), {"schedule": entry.name})
    _name_series(connection, entry.name, others)
    _add_revision(connection, entry, by, comment, [])


def revise(
    connection: Connection,
    edited: Entry,
    others: Collection[str] | None,
    by: str | None,
    comment: str,
    changes: Sequence[str],
) -> None:
    """Replace a locked schedule by its next revision. `others` is None if its series stay."""
    if not _revisions(connection, edited.name):
        _add_revision(connection, entry(connection, edited.name), None, "", [])
    edited = replace(edited, revision=edited.revision + 1)
    change(connection, edited.name, **{k: v for k, v in vars(edited).items() if k != "name"})
    if others is not None:
        connection.execute(delete(schedule_series).where(schedule_series.c.schedule == edited.name))
        _name_series(connection, edited.name, others)
    _add_revision(connection, edited, by, comment, changes)


def _name_series(connection: Connection, name: str, others: Collection[str]) -> None:
    if others:
        connection.execute(
            insert(schedule_series), [{"schedule": name, "series": n} for n in others]
        )
    change(connection, name, other_series=len(others), last_reading=_last_reading(connection, name))


def _add_revision(
    connection: Connection, entry: Entry, by: str | None, comment: str, changes: Sequence[str]
) -> None:
    created_at = entry.created_at if entry.revision == 1 else Now()
    kept = ("revision", "cron", "timezone", "on_readings", "document")
    row = {key: vars(entry)[key] for key in kept} | {
        "schedule": entry.name,
        "author": by and storable(by),
        "comment": storable(comment),
        "changes": [storable(words) for words in changes],
    }
    connection.execute(insert(schedule_revisions).values(created_at=created_at), row)


def revisions(connection: Connection, name: str) -> tuple[Revision, ...]:
    """Return a schedule's revisions, newest first.

    One that a server of an earlier release added has no row for its first until it is edited.
    """
    found = _revisions(connection, name)
    return found or (Revision(1, find(connection, name).created_at, None, "", []),)


def _revisions(connection: Connection, name: str) -> tuple[Revision, ...]:
    each = schedule_revisions.c
    query = select(*each["revision", "created_at", "author", "comment", "changes"])
    query = query.where(each.schedule == storable(name)).order_by(each.revision.desc())
    return tuple(Revision(*row) for row in connection.execute(query))


def packed_case(connection: Connection, name: str, revision: int) -> bytes:
    """Return the case of one revision, as it is stored."""
    latest, each = find(connection, name).revision, schedule_revisions.c
    if not 1 <= revision <= latest:
        raise NotFoundError(f"The schedule {quote(name)} has revisions 1 to {latest} only.")
    if revision == latest:
        return entry(connection, name).document
    query = select(each.document).where(each.schedule == name, each.revision == revision)
    document: bytes = connection.execute(query).scalar_one()
    return document


def entry(connection: Connection, name: str, *, lock: bool = False) -> Entry:
    """Return a schedule as it is stored. With `lock`, nobody else changes it until the commit."""
    query = select(*_COLUMNS).where(_named(name))
    row = connection.execute(query.with_for_update(key_share=True) if lock else query).first()
    if row is None:
        raise _missing(name)
    return Entry(**row._asdict())


def due(connection: Connection, moment: datetime) -> list[str]:
    """Return the names of the schedules that are to run now, the longest overdue first."""

    def called_for_by(time: datetime) -> ColumnElement[bool]:
        automatic = or_(schedules.c.on_readings, schedules.c.cron != "")
        stale = and_(automatic, standings.c.stale_at <= time)
        return or_(schedules.c.next_run <= time, schedules.c.wanted_at <= time, stale)

    free = or_(schedules.c.held_until.is_(None), schedules.c.held_until <= moment)
    query = select(schedules.c.name).outerjoin_from(schedules, standings)
    query = query.where(
        ~_PAUSED,
        or_(and_(called_for_by(moment), free), called_for_by(moment - LONGEST_HOLD)),
        ~exists().where(jobs.c.schedule == schedules.c.name, _UNFINISHED),
    )
    return list(connection.scalars(query.order_by(schedules.c.next_run)))


def unfinished_run(connection: Connection, name: str) -> Job | None:
    """Return the schedule's latest job that is queued or running, if there is one."""
    query = select(*job_store.COLUMNS).where(jobs.c.schedule == name, _UNFINISHED)
    row = connection.execute(query.order_by(jobs.c.number.desc()).limit(1)).first()
    return job_store.from_row(row) if row else None


def change(connection: Connection, name: str, **values: Any) -> None:
    """Set some of a schedule's columns, without making a revision."""
    connection.execute(update(schedules).where(_named(name)).values(values))


def set_next_run(connection: Connection, name: str, next_run: datetime | None) -> None:
    """Set when a schedule's cron expression fires next."""
    change(connection, name, next_run=next_run)


def forget_stale_time(connection: Connection, name: str, moment: datetime) -> None:
    """Clear the time at which readings go stale if it has passed, now that a run will see to it."""
    passed = and_(standings.c.schedule == name, standings.c.stale_at <= moment)
    connection.execute(update(standings).where(passed).values(stale_at=None))


def standing(connection: Connection, name: str, *, lock: bool = False) -> Standing:
    """Return what is kept of a schedule's latest result."""
    query = select(*standings.c["job_number", "status", "concerns", "stale_at"])
    query = query.where(standings.c.schedule == storable(name))
    row = connection.execute(query.with_for_update() if lock else query).first()
    return Standing(*row) if row else Standing(None, None, None, None)


def naming(connection: Connection, series: str) -> list[str]:
    """Return the names of the schedules that name a series, in order."""
    users = union(
        select(schedules.c.name).where(schedules.c.series == storable(series)),
        select(schedule_series.c.schedule).where(schedule_series.c.series == storable(series)),
    )
    return sorted(connection.scalars(users))


def readings_arriving(connection: Connection, series: str) -> list[str]:
    """Note new readings in a series for each schedule that names it, and return their names.

    Their runs are held back until `readings_arrived`, so that none sees half an import.
    """
    # Always in the same order, so that two imports cannot deadlock.
    names = naming(connection, series)
    wanted = func.coalesce(schedules.c.wanted_at, Now())
    for name in names:
        change(connection, name, held_until=Now(_HOLD_SECONDS))
        asks = and_(_named(name), schedules.c.on_readings)
        connection.execute(update(schedules).where(asks).values(wanted_at=wanted))
    return names


def readings_arrived(connection: Connection, names: Collection[str]) -> None:
    """Let these schedules run again, now that an import is over."""
    for name in sorted(names):
        change(connection, name, held_until=Now(), last_reading=_last_reading(connection, name))
        asks = and_(_named(name), schedules.c.on_readings)
        connection.execute(update(schedules).where(asks).values(held_until=Now(_SETTLE_SECONDS)))


def _last_reading(connection: Connection, name: str) -> datetime | None:
    named = union(
        select(schedules.c.series).where(_named(name)),
        select(schedule_series.c.series).where(schedule_series.c.schedule == name),
    )
    return series_store.last_reading(connection, named)


def has_fired(connection: Connection, name: str, due_at: datetime | None) -> bool:
    """Return whether the slot has a job already, as it can once the clock has been set back."""
    query = select(jobs.c.number).where(jobs.c.schedule == name, jobs.c.due_at == due_at)
    return connection.scalar(query) is not None


def remove(connection: Connection, name: str) -> None:
    """Delete a schedule, with its revisions and notes. Its jobs stay."""
    if connection.execute(delete(schedules).where(_named(name))).rowcount == 0:
        raise _missing(name)


def find(connection: Connection, name: str) -> Schedule:
    """Return one schedule, with its latest job."""
    for schedule in _select_records(connection, _named(name)):
        return schedule
    raise _missing(name)


def every(connection: Connection) -> tuple[Schedule, ...]:
    """Return all schedules by name, each with its latest job."""
    return _select_records(connection, true())


def count(connection: Connection) -> int:
    """Count the schedules."""
    return connection.execute(select(func.count()).select_from(schedules)).scalar_one()


def _select_records(connection: Connection, condition: ColumnElement[bool]) -> tuple[Schedule, ...]:
    runs = jobs.alias()
    newest = select(func.max(runs.c.number)).where(runs.c.schedule == schedules.c.name)
    numbers = select(newest.scalar_subquery()).select_from(schedules).where(condition)
    job_rows = connection.execute(select(*job_store.COLUMNS).where(jobs.c.number.in_(numbers)))
    latest = {row.schedule: job_store.from_row(row) for row in job_rows}
    columns = (each for each in _COLUMNS if each.name not in ("document", "held_until"))
    records = []
    for row in connection.execute(select(*columns).where(condition).order_by(schedules.c.name)):
        values = row._asdict()
        values["cron"] = row.cron or None
        values["run_pending"] = values.pop("wanted_at") is not None
        if row.series and row.last_reading is None:  # nothing has arrived since an upgrade
            values["last_reading"] = _last_reading(connection, row.name)
        records.append(Schedule(**values, latest=latest.get(row.name)))
    return tuple(records)


def _named(name: str) -> ColumnElement[bool]:
    return schedules.c.name == storable(name)


def _missing(name: str) -> NotFoundError:
    return NotFoundError(f"There is no schedule named {quote(name)}.")
