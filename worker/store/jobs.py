"""Adding, finding, ending and deleting jobs.

Whatever changes a job or its steps locks the job's row first. With one order of locks there is no
deadlock, and a job that has ended is never changed again.
"""

import re
import secrets
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from datetime import datetime
from typing import Any

from sqlalchemy import (
    Connection,
    Row,
    bindparam,
    delete,
    exists,
    func,
    insert,
    select,
    tuple_,
    update,
)

from simulator._version import __version__
from simulator.errors import quote
from worker.errors import ConflictError, NotFoundError
from worker.store import notices, ordering
from worker.store.columns import Now, storable, unpack, unpack_document
from worker.store.records import Event, Job, Page, Status
from worker.store.tables import cases, events, job_series, jobs, parts, results
from worker.store.tables import revisions as series_revisions

NEWEST = 2**63 - 1
_MIN_PREFIX_LENGTH = 4
_MAX_ERROR_LENGTH = 10_000

COLUMNS = tuple(jobs.c[each.name] for each in fields(Job))

# The statements that every job goes through are built once: building one costs as much as its run.
_INSERT_JOB = insert(jobs).values(created_at=Now()).returning(*COLUMNS, jobs.c.number)
_INSERT_CASE = insert(cases)
_INSERT_EVENT = insert(events).values(at=Now())
_END_JOB = (
    update(jobs)
    .where(jobs.c.number == bindparam("job"))
    .values(finished_at=Now())
    .returning(jobs.c.schedule)
)
_BY_PREFIX = (
    select(*COLUMNS).where(jobs.c.id >= bindparam("low"), jobs.c.id < bindparam("high")).limit(2)
)
_LISTED = jobs.c.section_of.is_(None)
_PINS = select(job_series).join(jobs).where(jobs.c.id == bindparam("id"))
_PIN = _PINS.where(job_series.c.series == bindparam("name"))


@dataclass(frozen=True)
class NewJob:
    """What is known of a job before it runs. `document` is the case, packed.

    `named` lists the series that the case names, and `revisions` pins those of them that exist.
    """

    kind: str
    name: str | None
    case_sha256: str
    parts: int
    document: bytes
    named: tuple[str, ...] = ()
    revisions: Mapping[str, int] = field(default_factory=dict)
    series_as_of: datetime | None = None
    schedule: str | None = None
    due_at: datetime | None = None
    rerun_of: str | None = None
    key_sha256: str | None = None
    submitted_by: str | None = None
    schedule_revision: int | None = None
    section_of: str | None = None


def from_row(row: Row[*tuple[Any, ...]]) -> Job:
    """Build the job from a row that starts with `COLUMNS`."""
    return Job(*row[: len(COLUMNS)])


def add(connection: Connection, new: NewJob) -> Job:
    """Queue a job. Raises IntegrityError if its key, or its schedule's slot, is taken."""
    return add_all(connection, [new])[0]


def add_all(connection: Connection, batch: Sequence[NewJob]) -> list[Job]:
    """Queue jobs in their order, as one group and with one statement for each table."""
    rows = [_first_row(new) for new in batch]
    by_id = {row.id: row for row in connection.execute(_INSERT_JOB, rows)}
    stored = [by_id[row["id"]] for row in rows]
    by_number = {row.number: new for row, new in zip(stored, batch, strict=True)}
    documents, queued, pins = [], [], []
    for number, new in by_number.items():
        owner = {"job_number": number}
        asker = new.submitted_by or (new.schedule and f"the schedule {new.schedule}")
        origin = f"by {asker}" if asker else ""
        documents.append({**owner, "document": new.document})
        queued.append({**owner, "type": "queued", "detail": origin})
        pins += [{**owner, "series": n, "revision": r} for n, r in new.revisions.items()][1:]
    connection.execute(_INSERT_CASE, documents)
    connection.execute(_INSERT_EVENT, queued)
    if pins:
        connection.execute(insert(job_series), pins)
    ordering.enqueue(connection, {number: new.parts for number, new in by_number.items()})
    return [from_row(row) for row in stored]


def _first_row(new: NewJob) -> dict[str, Any]:
    name, revision = next(iter(new.revisions.items()), (None, None))
    return {column: value for column, value in vars(new).items() if column in jobs.c} | {
        "id": secrets.token_hex(16),
        "name": new.name and storable(new.name),
        "status": "queued",
        "attempts": 0,
        "progress": 0,
        "headline": {},
        "version": __version__,
        "series": name,
        "series_revision": revision,
        "other_series": max(len(new.revisions) - 1, 0),
    }


def record_event(connection: Connection, number: int, event: str, detail: str = "") -> None:
    """Add an event to a job's history."""
    connection.execute(
        _INSERT_EVENT, {"job_number": number, "type": event, "detail": storable(detail)}
    )


def end_without_result(
    connection: Connection, number: int, status: Status, detail: str = ""
) -> None:
    """End a locked job without a result. Whoever is working on it loses the lease.

    For a failure, `detail` is its error, and a schedule's job leaves a notice.
    """
    ordering.remove_steps(connection, number)
    connection.execute(delete(parts).where(parts.c.job_number == number))
    detail = storable(detail)[:_MAX_ERROR_LENGTH]
    error = detail if status == "failed" else None
    schedule = connection.scalar(_END_JOB, {"job": number, "status": status, "error": error})
    record_event(connection, number, status, detail)
    if schedule is not None and error is not None:
        notices.of_failure(connection, number, error)


def stop(connection: Connection, job_id: str, status: Status, detail: str = "") -> None:
    """Lock the job and end it without a result, unless it has ended already."""
    unfinished = select(jobs.c.number).where(jobs.c.id == job_id, jobs.c.finished_at.is_(None))
    number = connection.scalar(unfinished.with_for_update())
    if number is not None:
        end_without_result(connection, number, status, detail)


def find(connection: Connection, prefix: str) -> Job:
    """Return the one job whose id starts with `prefix`."""
    low = prefix.strip().lower()
    rows = []
    if re.fullmatch(f"[0-9a-f]{{{_MIN_PREFIX_LENGTH},32}}", low):
        rows = list(connection.execute(_BY_PREFIX, {"low": low, "high": low + "g"}))
    if len(rows) > 1:
        raise ConflictError(f"More than one job starts with {quote(prefix)}. Give more of the id.")
    if not rows:
        short = len(low) < _MIN_PREFIX_LENGTH
        hint = f" Give at least {_MIN_PREFIX_LENGTH} characters of the id." if short else ""
        raise NotFoundError(f"There is no job {quote(prefix)}.{hint}")
    return from_row(rows[0])


def numbered(connection: Connection, number: int | None) -> Job | None:
    """Return the job of that number, if it is still stored."""
    row = connection.execute(select(*COLUMNS).where(jobs.c.number == number)).first()
    return from_row(row) if row else None


def find_by_keys(connection: Connection, keys: Sequence[str]) -> dict[str, Job]:
    """Return the jobs that were submitted under any of these idempotency keys, by key."""
    query = select(*COLUMNS, jobs.c.key_sha256).where(jobs.c.key_sha256.in_(keys))
    return {row.key_sha256: from_row(row) for row in connection.execute(query)}


def key_of(connection: Connection, job_id: str) -> str | None:
    """Return the idempotency key under which the job is stored."""
    key: str | None = connection.scalar(select(jobs.c.key_sha256).where(jobs.c.id == job_id))
    return key


def free_key(connection: Connection, job_id: str) -> None:
    """Let the job's idempotency key be used again."""
    connection.execute(update(jobs).where(jobs.c.id == job_id).values(key_sha256=None))


def page(
    connection: Connection,
    limit: int,
    before: int = NEWEST,
    search: str | None = None,
    **equal: str | None,
) -> Page:
    """Return a page of the newest jobs that match, by keyset pagination.

    Neither the depth of the page nor the number of jobs slows it down. Give the filter that is
    likely to match fewest jobs first: its index is the one that is walked. The jobs of opened
    sections are never listed.
    """
    query = select(*COLUMNS, jobs.c.number).where(_LISTED).limit(limit + 1)
    filters = [(jobs.c[column], storable(value)) for column, value in equal.items() if value]
    if filters and connection.dialect.name == "postgresql":
        # Asked for equality, it may walk all jobs from the newest, past any number that differ.
        column, value = filters.pop(0)
        below = tuple_(column, jobs.c.number) < (value, before)
        query = query.where(column >= value, below).order_by(column.desc())
    else:
        query = query.where(jobs.c.number < before)
    query = query.where(*(column == value for column, value in filters))
    query = query.order_by(jobs.c.number.desc())
    if search:
        query = query.where(jobs.c.name.icontains(storable(search), autoescape=True))
    rows = connection.execute(query).all()
    cursor = str(rows[limit - 1].number) if len(rows) > limit else None
    return Page(tuple(map(from_row, rows[:limit])), cursor)


def packed_case(connection: Connection, job_id: str) -> bytes:
    """Return the job's case, as it is stored."""
    query = select(cases.c.document).join(jobs).where(jobs.c.id == job_id)
    return _require_blob(connection.scalar(query), job_id)


def revisions(connection: Connection, job: Job) -> dict[str, int]:
    """Return the revision of every series that the job uses: the first, then the rest by name."""
    found = {job.series: job.series_revision} if job.series and job.series_revision else {}
    if job.other_series:
        rows = connection.execute(_PINS, {"id": job.id})
        found |= sorted((row.series, row.revision) for row in rows)
    return found


def revision_of(connection: Connection, job: Job, name: str) -> int | None:
    """Return the revision at which the job uses a series, or None if that was absent then."""
    if name == job.series:
        return job.series_revision
    row = connection.execute(_PIN, {"id": job.id, "name": storable(name)}).first()
    return row.revision if row and row.series == name else None


def has_newer_readings(connection: Connection, job: Job) -> bool:
    """Return whether any series that the job uses has a later revision than the job's."""
    later = series_revisions.c
    first = exists().where(later.series == job.series, later.revision > (job.series_revision or 0))
    others = _PINS.where(
        exists().where(later.series == job_series.c.series, later.revision > job_series.c.revision)
    )
    return bool(connection.scalar(select(first | others.exists()), {"id": job.id}))


def result_json(connection: Connection, job_id: str) -> bytes:
    """Return the result, as JSON, of a job that has succeeded."""
    query = select(results.c.data).join(jobs).where(jobs.c.id == job_id)
    return unpack(_require_blob(connection.scalar(query), job_id))


def statuses(connection: Connection, job_ids: Sequence[str]) -> dict[str, dict[str, str]]:
    """Return each section's status by its name, for those jobs whose result has sections."""
    query = select(jobs.c.id, results.c.statuses).join_from(results, jobs)
    rows = connection.execute(query.where(jobs.c.id.in_(job_ids), results.c.statuses.is_not(None)))
    return {row.id: unpack_document(row.statuses) for row in rows}


def _require_blob(blob: bytes | None, job_id: str) -> bytes:
    if blob is None:
        raise NotFoundError(f"Job {job_id} has just been deleted.")
    return blob


def history(connection: Connection, job_id: str) -> tuple[Event, ...]:
    """Return the job's events, oldest first."""
    query = select(events.c.at, events.c.type, events.c.detail).join(jobs)
    rows = connection.execute(query.where(jobs.c.id == job_id).order_by(events.c.number))
    return tuple(Event(*row) for row in rows)


def remove(connection: Connection, job_id: str) -> None:
    """Delete a job with its case, result and events, and the jobs of its opened sections."""
    connection.execute(delete(jobs).where((jobs.c.id == job_id) | (jobs.c.section_of == job_id)))


def remove_old(connection: Connection, age_seconds: float, limit: int) -> int:
    """Delete up to `limit` jobs that ended longer ago than this, and say how many."""
    old = select(jobs.c.number).where(jobs.c.finished_at <= Now(-age_seconds))
    batch = old.where(_LISTED).order_by(jobs.c.number).limit(limit)
    count = connection.execute(delete(jobs).where(jobs.c.number.in_(batch))).rowcount
    # Their opened sections go too, with any that was opened just as its job was being deleted.
    whole = jobs.alias()
    orphaned = ~exists().where(whole.c.id == jobs.c.section_of)
    connection.execute(delete(jobs).where(jobs.c.section_of.is_not(None), orphaned))
    return count


def count_by_status(connection: Connection) -> dict[Status, int]:
    """Count the jobs in each state that has any."""
    rows = connection.execute(select(jobs.c.status, func.count()).group_by(jobs.c.status))
    return {row[0]: row[1] for row in rows}


def oldest_wait(connection: Connection) -> float:
    """Return the seconds since the oldest queued job was submitted, or 0."""
    query = select(Now(), jobs.c.created_at).where(jobs.c.status == "queued")
    row = connection.execute(query.order_by(jobs.c.number).limit(1)).first()
    return max((row[0] - row[1]).total_seconds(), 0.0) if row else 0.0
