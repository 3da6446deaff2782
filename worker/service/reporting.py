"""Gathering what a tunnel's monitoring report needs: its result, its rings, notes and changes."""

import time
from collections.abc import Sequence
from dataclasses import replace
from datetime import date, datetime
from zoneinfo import ZoneInfo

from simulator.errors import quote
from simulator.reports import monitoring_report
from simulator.reports.concerns import concerns_of, goes_stale_at
from simulator.reports.labels import swept
from simulator.reports.monitoring_report import Context, Remark
from simulator.result import Result
from simulator.runs.plan import prepare
from worker.errors import ConflictError
from worker.service.jobs import Jobs
from worker.service.schedules import Schedules
from worker.store import workers
from worker.store.columns import now
from worker.store.database import Database
from worker.store.records import Job, Note

_LONGEST_WAIT_SECONDS = 120  # for the workers, before the rings that are left are worked out here


def render(
    database: Database, schedules: Schedules, jobs: Jobs, name: str, since: date | None
) -> bytes:
    """Return the monitoring report of a tunnel's latest result, as HTML."""
    overview = schedules.overview(name)
    schedule, job = overview.schedule, overview.job
    if job is None:
        raise ConflictError(f"The schedule {quote(name)} has no stored result. Run it first.")
    result = jobs.result(job.id)
    if job.kind not in ("comparison", "calibration") or swept(result):
        raise ConflictError(
            "A monitoring report is of a comparison or a calibration, with no sweep. For the"
            f" calculation report of this run: clayload jobs result {job.id[:8]} --out FILE.html"
        )
    zone = ZoneInfo(schedule.timezone)
    with database.read() as connection:
        issued = now(connection).astimezone(zone)
        has_workers = bool(workers.alive(connection))
    # The store keeps no such time for readings that are part of the case.
    stale_at = goes_stale_at(result, concerns_of(result))
    if stale_at and job.created_at < stale_at < issued:
        overview = replace(overview, stale_since=stale_at)

    def in_period(moment: datetime) -> bool:
        return since is None or moment.astimezone(zone).date() >= since

    def remark(note: Note) -> Remark:
        label = (
            "Acknowledged" + (", since lapsed" if note.lapsed else "") if note.acknowledge else ""
        )
        return Remark(note.created_at.astimezone(zone), note.by, note.section, label, note.text)

    revisions = [
        Remark(
            at.astimezone(zone),
            each.by,
            None,
            f"Revision {each.revision}",
            each.comment,
            each.changes,
        )
        for each in reversed(schedules.revisions(name))
        if (each.changes or each.comment) and in_period(at := each.created_at)
    ]
    context = Context(
        name=schedule.name,
        issued=issued,
        run_at=job.created_at.astimezone(zone),
        job=job.id,
        revision=job.schedule_revision,
        since=since,
        rings=_ring_results(jobs, job, monitoring_report.to_plot(result), has_workers),
        notes=[remark(n) for n in reversed(schedules.notes(name)) if in_period(n.created_at)],
        revisions=revisions,
        acknowledged={section: remark(note) for section, note in overview.acknowledged.items()},
        cautions=list(overview.cautions),
    )
    return monitoring_report.render(result, context)


def _ring_results(
    jobs: Jobs, whole: Job, names: Sequence[str], has_workers: bool
) -> dict[str, Result]:
    """Return the full result of each of these rings, on the readings that the whole run used.

    Workers share them out if any is alive, and then they are stored for the next time.
    """
    results = {}
    deadline = time.monotonic() + _LONGEST_WAIT_SECONDS
    for name, queued in {n: jobs.section(whole.id, n) for n in names if has_workers}.items():
        if jobs.wait(queued.id, timeout=deadline - time.monotonic()).status == "succeeded":
            results[name] = jobs.result(queued.id)
    if left := [name for name in names if name not in results]:
        plan, stored = prepare(jobs.case(whole.id)), jobs.stored(whole.id)
        results |= {name: prepare(plan.section(name)).on(stored).run() for name in left}
    return results
