"""Running one step of a job, in a process of the pool."""

import logging
import os
import threading
import time
from collections.abc import Callable
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass
from typing import Concatenate, ParamSpec, TypeVar

from celery.exceptions import SoftTimeLimitExceeded
from sqlalchemy import Connection

from simulator._version import __version__
from simulator.errors import ClayloadError
from simulator.result import json_bytes
from simulator.runs.plan import Plan, prepare
from simulator.runs.sections.statuses import statuses_of
from worker.errors import ConflictError, SchemaError, UnavailableError
from worker.queue.intake import stored_for
from worker.settings import Settings
from worker.store import leases
from worker.store.columns import pack, pack_document, unpack_document
from worker.store.database import Database
from worker.store.leases import Claim, Lease, LeaseLostError

_RENEW_SECONDS = 0.5
_RETRY_SECONDS = 0.5

P = ParamSpec("P")
T = TypeVar("T")
log = logging.getLogger(__name__)


def overran(settings: Settings) -> str:
    """The error of a job that passed the time limit."""
    return (
        f"Stopped at the time limit of {settings.time_limit_seconds:g} s. Make the case smaller, "
        "or raise CLAYLOAD_TIME_LIMIT_SECONDS on the workers."
    )


class Executor:
    """Claims steps for one process of a worker, and runs them."""

    def __init__(self, settings: Settings, database: Database, worker: str) -> None:
        self._settings = settings
        self._database = database
        self._worker = worker
        self._read, self._write = _Patient(database.read), _Patient(database.write)

    def run_next(self) -> None:
        """Run the step at the head of the queue and, if it is a job's last part, the join."""
        while (claim := self._claim()) and self._run(claim):
            pass

    def _claim(self) -> Claim | None:
        while True:
            with suppress(LeaseLostError), self._database.write() as connection:
                seconds = self._settings.lease_seconds
                return leases.claim(connection, self._worker, os.getpid(), seconds)

    def _run(self, claim: Claim) -> bool:
        """Take a step to its end, whatever happens. Returns whether it queued a join."""
        keeper = _LeaseKeeper(self._database, claim.lease, self._settings.lease_seconds)
        keeper.start()
        try:
            try:
                return self._compute(claim, keeper.report)
            except LeaseLostError:
                raise
            except Exception as error:
                reason = self._explain(claim, error)
            log.warning("Job %s failed: %s", claim.job.id, reason)
            self._write(leases.fail, claim.lease, reason)
        except LeaseLostError:
            log.info("Job %s was cancelled, or has passed to another worker", claim.job.id)
        finally:
            keeper.done.set()
        return False

    def _compute(self, claim: Claim, progress: Callable[[float], None]) -> bool:
        lease, plan = claim.lease, self._plan(claim)
        if lease.parts == 1:
            result = plan.run(progress)
        elif lease.joins:
            parts = range(lease.parts)
            result = plan.join(self._read(leases.load_part, lease, part) for part in parts)
        else:
            part = pack(plan.run_part(lease.part, progress))
            return self._write(leases.save_part, lease, part)
        data, headline = pack(json_bytes(result)), plan.headline(result)
        status = result.summary.get("status")
        monitoring = status if isinstance(status, str) else None
        sections = pack_document(each) if (each := statuses_of(result)) else None
        self._write(leases.succeed, lease, data, headline, monitoring, sections)
        log.info("Job %s succeeded", claim.job.id)
        return False

    def _plan(self, claim: Claim) -> Plan:
        job, document = claim.job, unpack_document(claim.document)
        plan = prepare(document).on(stored_for(job, self._read))
        if job.parts > 1 and (plan.parts != job.parts or job.version != __version__):
            raise ConflictError(
                f"This job was split into parts by clayload {job.version}, and cannot be carried "
                f"on by {__version__}. Rerun it."
            )
        return plan

    def _explain(self, claim: Claim, error: Exception) -> str:
        if isinstance(error, SoftTimeLimitExceeded):
            return overran(self._settings)
        if isinstance(error, MemoryError):
            return "The worker ran out of memory. Make the case smaller."
        if isinstance(error, ClayloadError):
            return str(error)
        log.error("Job %s met a fault in clayload", claim.job.id, exc_info=error)
        return self._settings.redact(f"A fault in clayload: {type(error).__name__}: {error}")


@dataclass(frozen=True)
class _Patient:
    """Runs a query, waiting out an absent database so as not to lose the work done so far."""

    connect: Callable[[], AbstractContextManager[Connection]]

    def __call__(
        self, query: Callable[Concatenate[Connection, P], T], /, *args: P.args, **kwargs: P.kwargs
    ) -> T:
        while True:
            try:
                with self.connect() as connection:
                    return query(connection, *args, **kwargs)
            except SchemaError:
                raise
            except UnavailableError as error:
                log.debug("%s", error)
                time.sleep(_RETRY_SECONDS)


class _LeaseKeeper(threading.Thread):
    """Renews a lease while its step runs, and stops the step once the lease is lost."""

    def __init__(self, database: Database, lease: Lease, seconds: float) -> None:
        super().__init__(daemon=True)
        self.done = threading.Event()
        self._database = database
        self._lease = lease
        self._seconds = seconds
        self._progress = 0.0
        self._lost = False

    def report(self, progress: float) -> None:
        if self._lost:
            raise LeaseLostError
        self._progress = min(max(self._progress, float(progress)), 1.0)

    def run(self) -> None:
        while not self._lost and not self.done.wait(min(_RENEW_SECONDS, self._seconds / 4)):
            try:
                with self._database.write() as connection:
                    leases.renew(connection, self._lease, self._seconds, self._progress)
            except LeaseLostError:
                self._lost = True
            except UnavailableError as error:
                log.debug("%s", error)
