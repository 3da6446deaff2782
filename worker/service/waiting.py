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
from worker.service.health import NO_WORKER, Checkup, try_a_heartbeat
from worker.settings import Settings
from worker.store import jobs, leases, workers
from worker.store.database import Database
from worker.store.records import Job

_QUICKEST_POLL_SECONDS = 0.002
_SLOWEST_POLL_SECONDS = 0.25
_ROLL_CALL_SECONDS = 0.5
_LONGEST_OUTAGE_SECONDS = 60
_STILL_SECONDS = 5
_SHIRKING = "A worker is alive, but takes no job."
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
    rest = list(following)
    started = last_answer = next_roll_call = time.monotonic()
    alive = True
    on_progress(job)
    with (
        _OwnWorker(settings, None if job.parts > 1 or rest else _FEW_PROCESSES) as own,
        closing(_Holdups(settings, database, own.last_words)) as holdups,
    ):
        while not job.finished and (waited := time.monotonic() - started) < timeout:
            time.sleep(min(max(waited / 10, _QUICKEST_POLL_SECONDS), _SLOWEST_POLL_SECONDS))
            before, was_alive = job, alive
            try:
                with database.read() as connection:
                    latest = jobs.find(connection, job.id)
                    while latest.finished and rest:
                        latest = jobs.find(connection, rest[0].id)
                        job = rest.pop(0)
                    job = latest
                    if roll_call := time.monotonic() >= next_roll_call:
                        alive = bool(workers.alive(connection))
                if roll_call and not alive and not job.finished:
                    try_a_heartbeat(database)
            except UnavailableError as error:
                outage = time.monotonic() - last_answer
                if isinstance(error, SchemaError) or outage > _LONGEST_OUTAGE_SECONDS:
                    raise
                holdups.say(str(error))
                alive = was_alive
                continue
            last_answer = time.monotonic()
            if job != before:
                on_progress(job)
            holdups.look(moved=job != before)
            if roll_call:
                next_roll_call = time.monotonic() + _ROLL_CALL_SECONDS
            if roll_call and not alive and not job.finished:
                if settings.embedded:
                    own.ensure()
                elif was_alive:
                    on_no_worker()
    return job


class _Holdups:
    """Logs why a job stands still, once for each reason, so that no wait is in silence."""

    def __init__(
        self, settings: Settings, database: Database, worker_log: Callable[[], str]
    ) -> None:
        self._database = database
        self._broker = Broker(settings)
        self._checkup = Checkup(database, self._broker)
        self._worker_log = worker_log
        self._next_look = time.monotonic() + _STILL_SECONDS
        self._untaken: list[str] = []
        self._said = {NO_WORKER}  # the caller sees to that one

    def say(self, reason: str) -> None:
        if reason not in self._said:
            self._said.add(reason)
            log.warning("Still waiting. %s", reason)

    def look(self, moved: bool) -> None:
        if not moved and time.monotonic() < self._next_look:
            return
        if not moved:
            with suppress(UnavailableError):
                for reason in self._checkup().problems or self._shirking():
                    self.say(reason)
        self._next_look = time.monotonic() + _STILL_SECONDS

    def close(self) -> None:
        self._broker.close()

    def _shirking(self) -> list[str]:
        """A reason, if idle workers have left the same job at the head of the queue twice."""
        with self._database.read() as connection:
            busy = any(leases.held_by(connection, each.name) for each in workers.alive(connection))
            before, self._untaken = self._untaken, [] if busy else leases.waiting(connection, 1)
        if not before or before != self._untaken or _SHIRKING in self._said:
            return []
        self._said.add(_SHIRKING)
        return [f"{_SHIRKING} {self._worker_log() or 'Its log may say why.'}"]


class _OwnWorker(ExitStack):
    """A worker that is started on demand, and stopped on leaving the `with` block."""

    def __init__(self, settings: Settings, concurrency: int | None) -> None:
        super().__init__()
        self._settings = settings
        self._concurrency = concurrency
        self._process: subprocess.Popen[bytes] | None = None
        self._starts = 0
        self._log: IO[bytes]

    def last_words(self) -> str:
        """The last line of the worker's log, if one has been started."""
        if not self._starts:
            return ""
        size = os.fstat(self._log.fileno()).st_size
        tail = os.pread(self._log.fileno(), _TAIL_BYTES, max(size - _TAIL_BYTES, 0))
        return tail.decode(errors="replace").strip().rpartition("\n")[2]

    def ensure(self) -> None:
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
            said = self.last_words()
            raise UnavailableError(f"The worker keeps stopping. The job stays queued. {said}")
        self._starts += 1
        self._process = self.enter_context(
            child_worker(self._settings, self._concurrency, self._log)
        )
