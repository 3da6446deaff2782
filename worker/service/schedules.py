"""Cases that are kept: edited, run again and annotated. One that has readings is a tunnel."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any
from zoneinfo import ZoneInfo

from sqlalchemy import Connection
from sqlalchemy.exc import IntegrityError

from simulator._version import __version__
from simulator.errors import CaseError, quote
from simulator.reports.concerns import Concern, concerns_of
from simulator.reports.edits import change_text, describe_edit
from simulator.result import Result
from simulator.runs.plan import prepare
from simulator.runs.sections.statuses import ERROR, status_changes
from simulator.wording import count_text, list_text
from worker.errors import ConflictError
from worker.queue.broker import Broker
from worker.queue.cron import CRON_FORM, next_run
from worker.queue.firing import run_now
from worker.queue.intake import prepare_job
from worker.service.names import check_name
from worker.store import deliveries, jobs, notes, notices, schedules, series
from worker.store.columns import now, unpack_document
from worker.store.database import Database
from worker.store.jobs import NewJob
from worker.store.records import Backlog, Job, Note, Revision, Schedule
from worker.store.schedules import Entry, Standing

LONGEST_TEXT = 5000
"""The most characters in a note, or in the comment on a revision."""

_CRON_FIELDS = 5
_LONGEST_CRON = 400
_RUNS_SEARCHED = 10
_MOST_NAMED = 3
_NO_SERIES = "the case names no stored series, so no new readings can reach it"


@dataclass(frozen=True)
class Overview:
    """How a schedule stands, by its latest result.

    `job` gave that result, and is None if there is none or it has been deleted. `concerns` are the
    sections that are not `ok`, the gravest first, and `acknowledged` has the note for each that
    has been seen. A case with no sections goes by the empty name. `stale_since` is when the first
    of the readings that were up to date in that result went stale, if that time has passed.
    """

    schedule: Schedule
    job: Job | None
    status: str | None
    concerns: tuple[Concern, ...]
    acknowledged: dict[str, Note]
    has_newer_readings: bool
    stale_since: datetime | None

    @property
    def last_reading(self) -> datetime | None:
        """The time of the newest reading that is stored, whether or not it has been run."""
        return self.schedule.last_reading

    @property
    def outdated(self) -> bool:
        """Whether the schedule has been edited since that result."""
        return self.job is not None and self.job.schedule_revision != self.schedule.revision

    @property
    def cautions(self) -> tuple[str, ...]:
        """Each reason why that result may no longer be how the schedule stands."""
        return tuple(_cautions(self))


class Schedules:
    """Keeps cases to be run at set times, on new readings, or when asked.

    They fire only while a worker is running. `by` is the name to record of whoever asks.
    """

    def __init__(self, database: Database, broker: Broker) -> None:
        self._database = database
        self._broker = broker

    def add(
        self,
        name: str,
        document: Mapping[str, Any],
        cron: str | None = None,
        timezone: str = "UTC",
        on_readings: bool = False,
        by: str | None = None,
        comment: str = "",
    ) -> Schedule:
        """Validate a case and store it, to be run whenever `cron` matches in `timezone`.

        With `on_readings`, each import into its series starts a run too.
        """
        check_name("name", name)
        cron, comment = _checked_cron(cron), _checked_text("comment", comment)
        with self._database.read() as connection:
            created = now(connection)
        first = _next_slot(cron, timezone, created)
        new = prepare_job(self._database, document)
        leading, others = _series_of(new)
        if on_readings and not leading:
            raise CaseError.at("on_readings", _NO_SERIES)
        entry = Entry(name, cron, timezone, new.kind, leading, first, created, new.document)
        try:
            with self._database.write() as connection:
                _hold_series(connection, new)
                schedules.add(
                    connection, replace(entry, on_readings=on_readings), others, by, comment
                )
                return schedules.find(connection, name)
        except IntegrityError:
            raise ConflictError(f"There is a schedule named {quote(name)} already.") from None

    def edit(
        self,
        name: str,
        *,
        case: Mapping[str, Any] | None = None,
        cron: str | None = None,
        timezone: str | None = None,
        on_readings: bool | None = None,
        comment: str = "",
        revision: int | None = None,
        by: str | None = None,
    ) -> Schedule:
        """Make a revision in which what is given is replaced. An empty `cron` takes it away.

        `revision` is the one that the editor started from: ConflictError is raised unless it is
        still the latest. With no change and no comment, no revision is made. It starts no run.
        """
        comment = _checked_text("comment", comment)
        given = {"cron": cron and _checked_cron(cron), "timezone": timezone}
        values: dict[str, Any] = {**given, "on_readings": on_readings}
        values = {key: value for key, value in values.items() if value is not None}
        with self._database.read() as connection:
            seen = schedules.entry(connection, name)
            _check_latest(connection, seen, revision)
        new, others, changes = None, None, []
        if case is not None:
            new = prepare_job(self._database, case)
            leading, others = _series_of(new)
            values |= {"kind": new.kind, "series": leading, "document": new.document}
            changes = _case_changes(seen.document, new.document)
        with self._database.write() as connection:
            if new:
                _hold_series(connection, new)
            entry = schedules.entry(connection, name, lock=True)
            # The words are of the case that was seen, so that too must still be the latest.
            _check_latest(connection, entry, seen.revision if new else revision)
            edited = _retimed(entry, replace(entry, **values), now(connection))
            changes += _timing_changes(entry, edited)
            if changes or comment:
                schedules.revise(connection, edited, others, by, comment, changes)
            return schedules.find(connection, name)

    def revisions(self, name: str) -> tuple[Revision, ...]:
        """Return a schedule's revisions, newest first."""
        with self._database.read() as connection:
            return schedules.revisions(connection, name)

    def run(self, name: str, by: str | None = None) -> Job:
        """Queue a run of the latest revision on the latest readings, unless one is under way."""
        job = run_now(self._database, name, by)
        self._broker.wake_workers([job.id] * job.parts)
        return job

    def list(self) -> tuple[Schedule, ...]:
        """Return all schedules, in order of name."""
        with self._database.read() as connection:
            return schedules.every(connection)

    def get(self, name: str) -> Schedule:
        """Return one schedule. Raises NotFoundError if there is none."""
        with self._database.read() as connection:
            return schedules.find(connection, name)

    def case(self, name: str, revision: int | None = None) -> dict[str, Any]:
        """Return the case that a schedule runs, or that of an earlier revision."""
        with self._database.read() as connection:
            if revision is None:
                return unpack_document(schedules.entry(connection, name).document)
            return unpack_document(schedules.packed_case(connection, name, revision))

    def overview(self, name: str) -> Overview:
        """Return a schedule's status and what needs a look, without loading its result."""
        with self._database.read() as connection:
            schedule = schedules.find(connection, name)
            standing, job, concerns = _standing(connection, schedule.name)
            is_stale = standing.stale_at is not None and standing.stale_at <= now(connection)
            return Overview(
                schedule,
                job,
                standing.status,
                tuple(concerns.values()),
                acknowledged=notes.acknowledged(connection, schedule.name),
                has_newer_readings=job is not None and jobs.has_newer_readings(connection, job),
                stale_since=standing.stale_at if is_stale else None,
            )

    def history(self, name: str, limit: int = 100) -> tuple[Job, ...]:
        """Return the schedule's latest jobs, newest first, each with its headline values."""
        with self._database.read() as connection:
            return jobs.page(
                connection, limit, schedule=schedules.find(connection, name).name
            ).items

    def statuses(self, name: str, limit: int = 100) -> tuple[tuple[Job, dict[str, str]], ...]:
        """Return the `history`, each job with its sections' statuses if it has any."""
        history = self.history(name, limit)
        with self._database.read() as connection:
            found = jobs.statuses(connection, [job.id for job in history])
        return tuple((job, found.get(job.id, {})) for job in history)

    def last_change(self, name: str) -> str:
        """Word how the sections' statuses changed in the latest result: "R960 to alert".

        It is empty unless there are two results with sections to compare.
        """
        runs = [found for _, found in self.statuses(name, _RUNS_SEARCHED) if found]
        if len(runs) < 2:
            return ""
        changes, phrases = status_changes(runs[1], runs[0]), []
        for status, count in Counter(each.after for each in changes).items():
            names = [each.name for each in changes if each.after == status]
            who = list_text(names) if count <= _MOST_NAMED else count_text(count, "section")
            phrases.append(
                f"{who} " + {None: "removed", ERROR: "failed"}.get(status, f"to {status}")
            )
        return "; ".join(phrases) or "no change of status"

    def notes(self, name: str, section: str | None = None) -> tuple[Note, ...]:
        """Return a schedule's notes, newest first: all, or one section's and the whole's."""
        with self._database.read() as connection:
            return notes.of_schedule(connection, schedules.find(connection, name).name, section)

    def add_note(
        self,
        name: str,
        text: str,
        section: str | None = None,
        acknowledge: bool = False,
        by: str | None = None,
        job: str | None = None,
    ) -> Note:
        """Add a note to a schedule, or to one of its sections.

        With `acknowledge` it marks the present alarm of the section, or of every section, as seen.
        `job` is the run that its writer saw: ConflictError is raised if there is a later result.
        """
        if not (text := _checked_text("text", text)):
            raise CaseError.at("text", "say why" if acknowledge else "a note needs some text")
        if section := " ".join((section or "").split()) or None:
            prepare(self.case(name)).section(section)
        try:
            with self._database.write() as connection:
                name = schedules.find(connection, name).name
                _, latest, concerns = _standing(connection, name, lock=True)
                if acknowledge and job and not (latest and latest.id.startswith(job)):
                    raise ConflictError("There is a newer result. Look at it before acknowledging.")
                covers = _to_acknowledge(concerns, section) if acknowledge else {}
                return notes.add(connection, name, section, text, by, covers)
        except IntegrityError:
            raise ConflictError(f"The schedule {quote(name)} has just been removed.") from None

    def undelivered(self, name: str | None = None, limit: int = 0) -> Backlog:
        """Return the messages that some address lacks, of one schedule or all.

        The newest `limit` of them are listed.
        """
        with self._database.read() as connection:
            return deliveries.backlog(connection, name, limit)

    def send_test(self, name: str, by: str | None = None) -> None:
        """Have the workers send a test message. Raises ConflictError if none has an address."""
        with self._database.write() as connection:
            name = schedules.find(connection, name).name
            if not deliveries.backlog(connection, name).has_receiver:
                raise ConflictError(
                    "Nobody would be told: no running worker has an address in CLAYLOAD_NOTIFY."
                )
            notices.of_test(connection, name, by)

    def pause(self, name: str) -> Schedule:
        """Start no run unasked until it is resumed."""
        with self._database.write() as connection:
            schedules.change(connection, name, paused=True, next_run=None)
            return schedules.find(connection, name)

    def resume(self, name: str) -> Schedule:
        """Go on from the next slot. Those that passed during the pause are not made up.

        Readings that came meanwhile start one run, if the schedule runs on readings.
        """
        with self._database.write() as connection:
            entry = schedules.entry(connection, name, lock=True)
            if entry.paused:
                following = _next_slot(entry.cron, entry.timezone, now(connection))
                schedules.change(connection, name, paused=False, next_run=following)
            return schedules.find(connection, name)

    def remove(self, name: str) -> None:
        """Delete a schedule, with its revisions and notes. The jobs that it made stay."""
        with self._database.write() as connection:
            schedules.remove(connection, name)


def _checked_cron(cron: str | None) -> str:
    if not cron:
        return ""
    fields = cron.split()
    if len(fields) != _CRON_FIELDS or len(cron) > _LONGEST_CRON or not cron.isascii():
        raise CaseError.at("cron", f"{quote(cron)} is not a cron expression; {CRON_FORM}")
    return " ".join(fields)


def _checked_text(field: str, text: str) -> str:
    if len(text) > LONGEST_TEXT:
        message = f"it has {len(text):,} characters, and the limit is {LONGEST_TEXT:,}"
        raise CaseError.at(field, message)
    return text.strip().replace("\r\n", "\n")


def _next_slot(cron: str, timezone: str, after: datetime) -> datetime | None:
    """Return the next time that `cron` matches, if there is one. The zone is checked anyway."""
    following = next_run(cron or "* * * * *", timezone, after)
    return following if cron else None


def _retimed(entry: Entry, edited: Entry, moment: datetime) -> Entry:
    """Check when an edited schedule is to run, and set its next run if that has changed."""
    if edited.on_readings and not edited.series:
        raise CaseError.at("on_readings", _NO_SERIES)
    if (edited.cron, edited.timezone) != (entry.cron, entry.timezone):
        following = _next_slot(edited.cron, edited.timezone, moment)
        edited = replace(edited, next_run=None if edited.paused else following)
    return edited if edited.on_readings else replace(edited, wanted_at=None)


def _case_changes(before: bytes, after: bytes) -> list[str]:
    if before == after:
        return []
    old, new = unpack_document(before), unpack_document(after)
    return describe_edit(old, new) or ([] if old == new else ["The case is rearranged"])


def _timing_changes(entry: Entry, edited: Entry) -> Iterator[str]:
    labels = {"cron": "Timetable", "timezone": "Time zone", "on_readings": "Run on new readings"}
    for key, label in labels.items():
        if vars(entry)[key] != vars(edited)[key]:
            yield change_text(label, vars(entry)[key], vars(edited)[key])


def _check_latest(connection: Connection, entry: Entry, revision: int | None) -> None:
    """Refuse an edit that started from an earlier revision, saying what it would undo."""
    if revision in (None, entry.revision):
        return
    latest = schedules.revisions(connection, entry.name)[0]
    who = f" by {latest.by}" if latest.by else ""
    what = "; ".join(latest.changes[:_MOST_NAMED]) or latest.comment or "the first"
    raise ConflictError(
        f"This edit starts from revision {revision}, and the latest is {latest.revision}, made"
        f"{who} at {latest.created_at:%Y-%m-%d %H:%M} UTC ({what}). Nothing was saved: make the"
        " edit again on the latest."
    )


def _series_of(new: NewJob) -> tuple[str | None, set[str]]:
    """Return the first stored series that a case uses, and the others that it names."""
    leading = next(iter(new.revisions), None)
    return leading, {each for each in new.named if each != leading and _could_be_stored(each)}


def _could_be_stored(name: str) -> bool:
    try:
        check_name("series", name)
    except CaseError:
        return False
    return True


def _hold_series(connection: Connection, new: NewJob) -> None:
    if not series.hold(connection, new.revisions):
        raise ConflictError("A series that the case names has just been deleted.")


def _standing(
    connection: Connection, name: str, *, lock: bool = False
) -> tuple[Standing, Job | None, dict[str, Concern]]:
    """Return what is kept of a schedule's latest result, with its job and its concerns."""
    standing = schedules.standing(connection, name, lock=lock)
    job = jobs.numbered(connection, standing.job_number)
    if job and standing.concerns is None:  # an earlier release stored it
        return standing, job, concerns_of(Result.from_json(jobs.result_json(connection, job.id)))
    return standing, job, notes.unpack_concerns(standing.concerns)


def _cautions(overview: Overview) -> Iterator[str]:
    schedule, job, latest = overview.schedule, overview.job, overview.schedule.latest
    zone = ZoneInfo(schedule.timezone)
    if job is None:
        if overview.status:
            yield "The latest result has been deleted, and its status may be out of date."
        return
    if overview.outdated:
        yield (
            f"This is the result of revision {job.schedule_revision}. The case has since been"
            f" edited, and revision {schedule.revision} has not been assessed."
        )
    if job.version != __version__:
        yield f"This result is from clayload {job.version}, whose checks may differ from today's."
    if latest and latest.status in ("failed", "cancelled"):
        ending = "failed" if latest.status == "failed" else "was cancelled"
        yield f"A later run {ending}, on {latest.created_at.astimezone(zone):%Y-%m-%d}."
    if overview.has_newer_readings:
        yield "Readings have come in since this assessment, and are not part of it."
    elif overview.stale_since:
        day = f"{overview.stale_since.astimezone(zone):%Y-%m-%d}"
        yield f"No readings have come since this assessment, and some have been stale from {day}."


def _to_acknowledge(concerns: dict[str, Concern], section: str | None) -> dict[str, Concern]:
    covers = {name: each for name, each in concerns.items() if section in (None, name)}
    if not covers:
        subject = quote(section) if section else "the latest result"
        raise CaseError.at("acknowledge", f"{subject} has no watch or alert to acknowledge")
    return covers
