"""The processes that a worker keeps beside its pool. Each ends when the worker has gone."""

import logging
import os
import signal
import subprocess
import sys
import time

from worker.queue.logs import configure_logging
from worker.settings import Settings
from worker.start_up import defer_full_collections

_RESTART_SECONDS = 5
_PARENT_SECONDS = 0.2

log = logging.getLogger(__name__)


class Companion:
    """Keeps `python -m MODULE PARENT WORKER` running. `task` says what it does, for the log."""

    def __init__(self, settings: Settings, worker: str, module: str, task: str) -> None:
        self._settings = settings
        self._command = [sys.executable, "-P", "-m", module, str(os.getpid()), worker]
        self._task = task
        self._process: subprocess.Popen[bytes] | None = None
        self._next_start = 0.0

    def ensure(self) -> None:
        """Start the process, unless it is running."""
        running = self._process is not None and self._process.poll() is None
        if running or time.monotonic() < self._next_start:
            return
        if self._process is not None:
            log.warning("The process that %s had stopped. Starting another", self._task)
        self._next_start = time.monotonic() + _RESTART_SECONDS
        self._process = subprocess.Popen(
            self._command,
            env=os.environ | self._settings.to_env(),
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
        )


def companions_of(settings: Settings, worker: str) -> list[Companion]:
    """Return the companions that a worker's settings call for."""
    wanted = {}
    if settings.notify or settings.heartbeat_url:
        wanted["worker.queue.notifier"] = "sends notifications"
    if settings.inbox:
        wanted["worker.service.inbox_watcher"] = "watches the inbox"
    return [Companion(settings, worker, module, task) for module, task in wanted.items()]


def begin() -> Settings:
    """Set this process up as a companion, and return its worker's settings."""
    for number in (signal.SIGINT, signal.SIGHUP):
        signal.signal(number, signal.SIG_IGN)  # These are for the worker to act on.
    defer_full_collections()
    settings = Settings.from_env()
    configure_logging(settings)
    return settings


def wait_for_end_of(parent: int) -> None:
    """Return once the process `parent`, which started this one, has gone."""
    while os.getppid() == parent:
        time.sleep(_PARENT_SECONDS)
