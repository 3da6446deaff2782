"""Waiting for a job, and seeing that there is a worker to run it."""

import subprocess
import tempfile
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack

from filelock import FileLock, Timeout

from worker.errors import SchemaError, UnavailableError
from worker.queue.launch import child_worker
from worker.settings import Settings
from worker.store import jobs, workers
from worker.store.database import Database
from worker.store.records import Job

_QUICKEST_POLL_SECONDS = 0.002
_SLOWEST_POLL_SECONDS = 0.25
_ROLL_CALL_SECONDS = 0.5
_LONGEST_OUTAGE_SECONDS = 60
_MOST_STARTS = 4
_FEW_PROCESSES = 2  # so that one long job of someone else's does not hold this one up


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
    with _OwnWorker(settings, None if job.parts > 1 or rest else _FEW_PROCESSES) as own:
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
                        next_roll_call = time.monotonic() + _ROLL_CALL_SECONDS
            except UnavailableError as error:
                outage = time.monotonic() - last_answer
                if isinstance(error, SchemaError) or outage > _LONGEST_OUTAGE_SECONDS:
                    raise
                continue
            last_answer = time.monotonic()
            if job != before:
                on_progress(job)
            if roll_call and not alive and not job.finished:
                if settings.embedded:
                    own.ensure()
                elif was_alive:
                    on_no_worker()
    return job


class _OwnWorker(ExitStack):
    """A worker that is started on demand, and stopped on leaving the `with` block."""

    def __init__(self, settings: Settings, concurrency: int | None) -> None:
        super().__init__()
        self._settings = settings
        self._concurrency = concurrency
        self._process: subprocess.Popen[bytes] | None = None
        self._starts = 0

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
            self._log.seek(0)
            said = self._log.read().decode(errors="replace").strip().rpartition("\n")[2]
            raise UnavailableError(f"The worker keeps stopping. The job stays queued. {said}")
        self._starts += 1
        self._process = self.enter_context(
            child_worker(self._settings, self._concurrency, self._log)
        )
