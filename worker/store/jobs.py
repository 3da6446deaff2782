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

from sqlalchemy import Connection, Row, bindparam, delete, func, insert, select, tuple_, update

from simulator._version import __version__
from simulator.errors import quote
from worker.errors import ConflictError, NotFoundError
from worker.store.columns import Now, storable, unpack, unpack_document
from worker.store.records import Event, Job, Page, Status
from worker.store.tables import cases, events, job_series, jobs, parts, results, steps

NEWEST = 2**63 - 1
_SHORTEST_PREFIX = 4
_LONGEST_ERROR = 10_000

COLUMNS = tuple(jobs.c[each.name] for each in fields(Job))

# The statements that every job goes through are built once: building one costs as much as its run.
_INSERT_JOB = insert(jobs).values(created_at=Now()).returning(*COLUMNS, jobs.c.number)
_INSERT_CASE = insert(cases)
_INSERT_EVENT = insert(events).values(at=Now())
# Later parts of a split job stand further back, so that it lets small jobs through.
_INSERT_STEP = insert(steps).values(turn=Now(bindparam("delay")), attempts=0, progress=0)
_END_JOB = update(jobs).where(jobs.c.number == bindparam("job")).values(finished_at=Now())
_BY_PREFIX = (
    select(*COLUMNS).where(jobs.c.id >= bindparam("low"), jobs.c.id < bindparam("high")).limit(2)
)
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


def from_row(row: Row[*tuple[Any, ...]]) -> Job:
    """The job in a row that starts with `COLUMNS`."""
    return Job(*row[: len(COLUMNS)])


def add(connection: Connection, new: NewJob) -> Job:
    """Queue a job. Raises IntegrityError if its key, or its schedule's slot, is taken."""
    values: dict[str, Any] = vars(new) | {
        "id": secrets.token_hex(16),
        "name": new.name and storable(new.name),
        "status": "queued",
        "attempts": 0,
        "progress": 0,
        "headline": {},
        "version": __version__,
    }
    document, _ = values.pop("document"), values.pop("named")
    first, *others = values.pop("revisions").items() or [(None, None)]
    values |= {"series": first[0], "series_revision": first[1], "other_series": len(others)}
    row = connection.execute(_INSERT_JOB, values).one()
    if others:
        pins = [{"job_number": row.number, "series": n, "revision": r} for n, r in others]
        connection.execute(insert(job_series), pins)
    connection.execute(_INSERT_CASE, {"job_number": row.number, "document": document})
    add_steps(connection, row.number, {part: part for part in range(new.parts)})
    origin = new.schedule and f"by the schedule {new.schedule}"
    record(connection, row.number, "queued", origin or "")
    return from_row(row)


def add_steps(connection: Connection, number: int, delays: Mapping[int, float]) -> None:
    """Queue the given parts of a job, each so many seconds further back in the queue."""
    rows = [{"job_number": number, "part": part, "delay": delays[part]} for part in delays]
    connection.execute(_INSERT_STEP, rows)


def record(connection: Connection, number: int, event: str, detail: str = "") -> None:
    """Add to a job's history."""
    connection.execute(
        _INSERT_EVENT, {"job_number": number, "type": event, "detail": storable(detail)}
    )


def end(
    connection: Connection, number: int, status: Status, detail: str = "", **values: Any
) -> None:
    """Put a locked, unfinished job in a final state. For a failure, `detail` is its error."""
    detail = storable(detail)[:_LONGEST_ERROR]
    error = detail if status == "failed" else None
    connection.execute(_END_JOB, {"job": number, "status": status, "error": error, **values})
    record(connection, number, status, detail)


def abandon(connection: Connection, number: int, status: Status, detail: str = "") -> None:
    """End a locked job without a result. Whoever is working on it loses the lease."""
    for table in (steps, parts):
        connection.execute(delete(table).where(table.c.job_number == number))
    end(connection, number, status, detail)


def stop(connection: Connection, job_id: str, status: Status, detail: str = "") -> None:
    """Lock the job and abandon it, unless it has ended already."""
    unfinished = select(jobs.c.number).where(jobs.c.id == job_id, jobs.c.finished_at.is_(None))
    number = connection.scalar(unfinished.with_for_update())
    if number is not None:
        abandon(connection, number, status, detail)


def find(connection: Connection, prefix: str) -> Job:
    """The one job whose id starts with `prefix`."""
    low = prefix.strip().lower()
    rows = []
    if re.fullmatch(f"[0-9a-f]{{{_SHORTEST_PREFIX},32}}", low):
        rows = list(connection.execute(_BY_PREFIX, {"low": low, "high": low + "g"}))
    if len(rows) > 1:
        raise ConflictError(f"More than one job starts with {quote(prefix)}. Give more of the id.")
    if not rows:
        short = len(low) < _SHORTEST_PREFIX
        hint = f" Give at least {_SHORTEST_PREFIX} characters of the id." if short else ""
        raise NotFoundError(f"There is no job {quote(prefix)}.{hint}")
    return from_row(rows[0])


def find_by_key(connection: Connection, key_sha256: str) -> Job | None:
    """The job submitted under an idempotency key."""
    row = connection.execute(select(*COLUMNS).where(jobs.c.key_sha256 == key_sha256)).first()
    return from_row(row) if row else None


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
    """The newest jobs that match, found by key, so that neither depth nor number slows it down.

    Give the filter that is likely to match fewest jobs first: its index is the one that is walked.
    """
    query = select(*COLUMNS, jobs.c.number).limit(limit + 1)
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
    """The job's case, as it is stored."""
    query = select(cases.c.document).join(jobs).where(jobs.c.id == job_id)
    return _present(connection.scalar(query), job_id)


def revisions(connection: Connection, job: Job) -> dict[str, int]:
    """The revision of every series that the job uses: the first, and then the rest by name."""
    found = {job.series: job.series_revision} if job.series and job.series_revision else {}
    if job.other_series:
        rows = connection.execute(_PINS, {"id": job.id})
        found |= sorted((row.series, row.revision) for row in rows)
    return found


def revision_of(connection: Connection, job: Job, name: str) -> int | None:
    """The revision at which the job uses a series, unless that was absent at its submission."""
    if name == job.series:
        return job.series_revision
    row = connection.execute(_PIN, {"id": job.id, "name": storable(name)}).first()
    return row.revision if row and row.series == name else None


def result_json(connection: Connection, job_id: str) -> bytes:
    """The result of a job that has succeeded."""
    query = select(results.c.data).join(jobs).where(jobs.c.id == job_id)
    return unpack(_present(connection.scalar(query), job_id))


def statuses(connection: Connection, job_ids: Sequence[str]) -> dict[str, dict[str, str]]:
    """Each section's status by its name, for those of the jobs that have a result with sections."""
    query = select(jobs.c.id, results.c.statuses).join_from(results, jobs)
    rows = connection.execute(query.where(jobs.c.id.in_(job_ids), results.c.statuses.is_not(None)))
    return {row.id: unpack_document(row.statuses) for row in rows}


def _present(blob: bytes | None, job_id: str) -> bytes:
    if blob is None:
        raise NotFoundError(f"Job {job_id} has just been deleted.")
    return blob


def history(connection: Connection, job_id: str) -> tuple[Event, ...]:
    """The job's events, oldest first."""
    query = select(events.c.at, events.c.type, events.c.detail).join(jobs)
    rows = connection.execute(query.where(jobs.c.id == job_id).order_by(events.c.number))
    return tuple(Event(*row) for row in rows)


def remove(connection: Connection, job_id: str) -> None:
    """Delete a job with its case, result and events."""
    connection.execute(delete(jobs).where(jobs.c.id == job_id))


def remove_old(connection: Connection, age_seconds: float, limit: int) -> int:
    """Delete up to `limit` jobs that ended longer ago than this, and say how many."""
    old = select(jobs.c.number).where(jobs.c.finished_at <= Now(-age_seconds))
    batch = old.order_by(jobs.c.number).limit(limit)
    return connection.execute(delete(jobs).where(jobs.c.number.in_(batch))).rowcount


def count_by_status(connection: Connection) -> dict[Status, int]:
    """How many jobs are in each state that has any."""
    rows = connection.execute(select(jobs.c.status, func.count()).group_by(jobs.c.status))
    return {row[0]: row[1] for row in rows}


def oldest_wait(connection: Connection) -> float:
    """Seconds since the oldest queued job was submitted, or 0."""
    query = select(Now(), jobs.c.created_at).where(jobs.c.status == "queued")
    row = connection.execute(query.order_by(jobs.c.number).limit(1)).first()
    return max((row[0] - row[1]).total_seconds(), 0.0) if row else 0.0
