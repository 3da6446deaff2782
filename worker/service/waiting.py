"""Waiting for a job, and seeing that there is a worker to run it."""

import logging
import os
import subprocess
import tempfile
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack, closing, suppress
from typing import IO

from filelock import FileLock, Timeout

from worker.errors import SchemaError, UnavailableError
from worker.queue.broker import Broker
from worker.queue.launch import child_worker
from worker.service.health import NO_WORKER, HealthCheck, check_writable
from worker.settings import Settings
from worker.store import jobs, leases, workers
from worker.store.database import Database
from worker.store.records import Job

# The times and counts here are judgements: prompt to a person who waits, and light on the database.
_QUICKEST_POLL_SECONDS = 0.002
_SLOWEST_POLL_SECONDS = 0.25
_WORKER_CHECK_SECONDS = 0.5
_LONGEST_OUTAGE_SECONDS = 60
_STILL_SECONDS = 5
_IDLE_WORKER = "A worker is alive, but takes no job."
_TAIL_BYTES = 4096
_MOST_STARTS = 4
_FEW_PROCESSES = 2  # so that one long job of someone else's does not hold this one up

log = logging.getLogger(__name__)


def wait_for(
    settings: Settings,
    database: Database,
    job: Job,
    on_progress: Callable[[Job], None],
    on_no_worker: Callable[[], None],
    timeout: float,
    following: Sequence[Job] = (),
) -> Job:
    """Poll until the job has finished or the time is up, through a short loss of the database.

    Then do the same for each of the `following`.
    """
    poller = _Poller(database, job, following)
    started = last_answer = time.monotonic()
    on_progress(job)
    concurrency = None if job.parts > 1 or following else _FEW_PROCESSES
    with (
        _TemporaryWorker(settings, concurrency) as own_worker,
        closing(_DelayLog(settings, database, own_worker.last_log_line)) as delays,
    ):
        while not poller.job.finished and (waited := time.monotonic() - started) < timeout:
            time.sleep(min(max(waited / 10, _QUICKEST_POLL_SECONDS), _SLOWEST_POLL_SECONDS))
            before, had_worker = poller.job, poller.has_worker
            try:
                needs_worker = poller.poll()
            except UnavailableError as error:
                outage = time.monotonic() - last_answer
                if isinstance(error, SchemaError) or outage > _LONGEST_OUTAGE_SECONDS:
                    raise
                delays.report(str(error))
                continue
            last_answer = time.monotonic()
            if poller.job != before:
                on_progress(poller.job)
            delays.check(moved=poller.job != before)
            if needs_worker and settings.embedded:
                own_worker.ensure()
            elif needs_worker and had_worker:
                on_no_worker()
    return poller.job


class _Poller:
    """Follows the first unfinished job of several, and whether any worker is alive."""

    def __init__(self, database: Database, job: Job, following: Sequence[Job]) -> None:
        self.job = job
        self.has_worker = True
        self._database = database
        self._following = list(following)
        self._next_worker_check = time.monotonic()

    def poll(self) -> bool:
        """Read the job again. Return whether it has just been found to lack a worker."""
        with self._database.read() as connection:
            latest = jobs.find(connection, self.job.id)
            while latest.finished and self._following:
                self.job = latest = jobs.find(connection, self._following[0].id)
                del self._following[0]
            self.job = latest
            if time.monotonic() < self._next_worker_check:
                return False
            has_worker = bool(workers.alive(connection))
        needs_worker = not has_worker and not self.job.finished
        if needs_worker:
            check_writable(self._database)
        self.has_worker = has_worker
        self._next_worker_check = time.monotonic() + _WORKER_CHECK_SECONDS
        return needs_worker


class _DelayLog:
    """Logs why a job stands still, once for each reason, so that no wait is in silence."""

    def __init__(
        self, settings: Settings, database: Database, worker_log: Callable[[], str]
    ) -> None:
        self._database = database
        self._broker = Broker(settings)
        self._health_check = HealthCheck(database, self._broker)
        self._worker_log = worker_log
        self._next_look = time.monotonic() + _STILL_SECONDS
        self._unclaimed: list[str] = []
        self._said = {NO_WORKER}  # the caller sees to that one

    def report(self, reason: str) -> None:
        """Log a reason for the delay, unless it has been logged already."""
        if reason not in self._said:
            self._said.add(reason)
            log.warning("Still waiting. %s", reason)

    def check(self, moved: bool) -> None:
        """Look for the reason, if the job has not moved for some seconds."""
        if not moved and time.monotonic() < self._next_look:
            return
        if not moved:
            with suppress(UnavailableError):
                for reason in self._health_check().problems or self._idle_worker_reasons():
                    self.report(reason)
        self._next_look = time.monotonic() + _STILL_SECONDS

    def close(self) -> None:
        self._broker.close()

    def _idle_worker_reasons(self) -> list[str]:
        """Give a reason if idle workers have left the same job at the head of the queue twice."""
        with self._database.read() as connection:
            busy = any(leases.held_by(connection, each.name) for each in workers.alive(connection))
            before, self._unclaimed = self._unclaimed, [] if busy else leases.waiting(connection, 1)
        if not before or before != self._unclaimed or _IDLE_WORKER in self._said:
            return []
        self._said.add(_IDLE_WORKER)
        return [f"{_IDLE_WORKER} {self._worker_log() or 'Its log may say why.'}"]


class _TemporaryWorker(ExitStack):
    """A worker that is started on demand, and stopped on leaving the `with` block."""

    def __init__(self, settings: Settings, concurrency: int | None) -> None:
        super().__init__()
        self._settings = settings
        self._concurrency = concurrency
        self._process: subprocess.Popen[bytes] | None = None
        self._starts = 0
        self._log: IO[bytes]

    def last_log_line(self) -> str:
        """Return the last line of the worker's log, or "" if none has been started."""
        if not self._starts:
            return ""
        size = os.fstat(self._log.fileno()).st_size
        tail = os.pread(self._log.fileno(), _TAIL_BYTES, max(size - _TAIL_BYTES, 0))
        return tail.decode(errors="replace").strip().rpartition("\n")[2]

    def ensure(self) -> None:
        """Start the worker unless it is running, or another command has started one."""
        if self._process is not None and self._process.poll() is None:
            return
        if self._starts == 0:
            # Of several commands that wait at once, one starts a worker and the others use it.
            try:
                self.enter_context(FileLock(f"{self._settings.database_file}.worker", timeout=0))
            except Timeout:
                return
            self._log = self.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
        elif self._starts == _MOST_STARTS:
            said = self.last_log_line()
            raise UnavailableError(f"The worker keeps stopping. The job stays queued. {said}")
        self._starts += 1
        self._process = self.enter_context(
            child_worker(self._settings, self._concurrency, self._log)
        )
