"""From a case to the job that will run it."""

from collections.abc import Mapping
from typing import Any

from simulator.analyses.plan import prepare
from simulator.analyses.sources import with_readings
from simulator.errors import CaseError
from worker.errors import NotFoundError
from worker.store import series
from worker.store.columns import pack_document
from worker.store.database import Database
from worker.store.jobs import NewJob


def draft(
    database: Database,
    document: Mapping[str, Any],
    revision: int | None = None,
    *,
    check_readings: bool = True,
) -> NewJob:
    """Validate a case. If it names a series, pin a revision of it, by default the latest.

    `check_readings` also validates the case with those readings in it, which takes seconds for a
    long series. The worker does so in any event.
    """
    plan = prepare(document)
    if plan.series is not None:
        try:
            with database.read() as connection:
                revision = revision or series.get(connection, plan.series).revision
        except NotFoundError as error:
            raise CaseError.at("readings.series", str(error)) from None
        if check_readings:
            with database.read() as connection:
                readings = series.readings(connection, plan.series, revision)
            prepare(with_readings(plan.document, readings))
    packed = pack_document(plan.document)
    return NewJob(plan.kind, plan.name, plan.sha256, plan.parts, packed, plan.series, revision)
