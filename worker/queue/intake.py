"""From a case to the job that will run it."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime
from typing import Any

from simulator.errors import CaseError
from simulator.readings import Series
from simulator.runs.plan import prepare
from simulator.runs.sources import Stored
from worker.errors import NotFoundError
from worker.store import series
from worker.store.columns import now, pack_document
from worker.store.database import Database
from worker.store.jobs import NewJob
from worker.store.records import Job


def draft(
    database: Database,
    document: Mapping[str, Any],
    original: Job | None = None,
    *,
    check_readings: bool = True,
) -> NewJob:
    """Validate a case. If it names a series, pin the readings: the latest, or the `original`'s.

    `check_readings` also validates the case with those readings in it, which takes seconds for a
    long series. The worker does so in any event.
    """
    plan = prepare(document)
    new = NewJob(plan.kind, plan.name, plan.sha256, plan.parts, pack_document(plan.document))
    if not plan.series:
        return new
    (name,) = plan.series
    if original and original.series_revision and original.series_as_of:
        revision, as_of = original.series_revision, original.series_as_of
    else:
        revision, as_of = latest(database, name)
    if check_readings:
        with database.read() as connection:
            readings = series.readings(connection, name, revision)
        plan.on(Stored(lambda _: readings, as_of))
    return replace(new, series=name, series_revision=revision, series_as_of=as_of)


def latest(database: Database, name: str) -> tuple[int, datetime]:
    """The latest revision of the series that a case names, and the time now."""
    try:
        with database.read() as connection:
            return series.get(connection, name).revision, now(connection)
    except NotFoundError as error:
        raise CaseError.at("readings.series", str(error)) from None


def filled(document: Mapping[str, Any], readings: Series, as_of: datetime | None) -> dict[str, Any]:
    """The case with stored readings in it, and the moment against which their age is judged."""
    return prepare(document).on(Stored(lambda _: readings, as_of)).document
