"""What must hold after a fault run."""

import json
from collections import Counter
from datetime import timedelta
from functools import cache
from itertools import pairwise

from sqlalchemy import func, select

import simulator
from simulator.runs.diff import compare
from tests.support.jobs import event_types, forecast
from worker.service import LARGEST_PAGE
from worker.store import tables
from worker.store.database import Database

SCHEDULE = "every second"
FINAL = ("succeeded", "failed", "cancelled")
DOOMED = {"die": "its process died", "raise": "on purpose", "deaf": "time limit"}


@cache
def local_run(case_json):
    return simulator.run(json.loads(case_json))


def audit(service, accepted, cancelled):
    """Check every job against the case that was accepted for it, and return a tally."""
    jobs = service.jobs.list(limit=LARGEST_PAGE).items
    fired = [job for job in reversed(jobs) if job.schedule]
    assert {job.id for job in jobs if not job.schedule} == set(accepted), "lost or doubled"
    tally = Counter(accepted=len(accepted), scheduled=len(fired))

    for job in jobs:
        events = event_types(service, job)
        assert [event for event in events if event in FINAL] == [job.status] == events[-1:], job
        assert (job.status == "cancelled") == (job.id in cancelled), job
        assert service.jobs.case(job.id) == accepted.get(job.id, forecast()), job
        assert job.attempts <= 3, job
        if job.status == "succeeded":
            assert job.name not in DOOMED, job
            case = json.dumps(service.jobs.case(job.id, readings=True))
            stored, local = service.jobs.result(job.id), local_run(case)
            assert stored == local, (job, compare({}, local, {}, stored))
        elif job.status == "failed" and DOOMED.get(job.name, "\0") not in job.error:
            # Otherwise a job may fail only because a fault struck each of its three attempts.
            assert job.error.startswith("Gave up after 3 attempts"), job
            assert events.count("requeued") >= 2, job
            tally["struck three times"] += 1
        tally.update({job.status: 1, "requeued": events.count("requeued")})

    # A slot is passed over only if it had gone by when the one before it fired.
    assert len(fired) >= 2
    for earlier, later in pairwise(fired):
        assert earlier.due_at < later.due_at <= earlier.created_at + timedelta(seconds=1), later

    database = Database(service.settings)
    with database.read() as connection:
        rows = [
            connection.scalar(select(func.count()).select_from(table))
            for table in (tables.results, tables.steps, tables.parts)
        ]
    database.close()
    assert rows == [tally["succeeded"], 0, 0]
    return dict(tally)
