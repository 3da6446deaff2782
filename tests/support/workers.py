"""Worker processes that a test may kill or freeze."""

import os
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

from tests.support.servers import until

ROOT = Path(__file__).resolve().parents[2]


def processes():
    """(pid, parent, group) for each process that has not ended."""
    command = ["ps", "-A", "-o", "pid=,ppid=,pgid=,stat="]
    rows = map(str.split, subprocess.check_output(command, text=True).splitlines())
    return [tuple(map(int, row[:3])) for row in rows if not row[3].startswith("Z")]


class Worker:
    """A worker in a process group of its own, all of which is killed after the `with` block."""

    def __init__(self, settings, concurrency=2, module="tests.support.saboteur"):
        settings.home.mkdir(parents=True, exist_ok=True)
        self._log = settings.home / "workers.log"
        options = [f"--concurrency={concurrency}", f"--parent={os.getpid()}"]
        with self._log.open("ab") as log:
            self.process = subprocess.Popen(
                [sys.executable, "-m", module, *options],
                env=os.environ | settings.to_env(),
                cwd=ROOT,
                stdout=log,
                stderr=log,
                start_new_session=True,
            )
        self.pid = self.process.pid

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.kill()

    def ready(self, service):
        until(lambda: self.is_listed(service), what="a worker to start")
        return self

    def is_listed(self, service):
        return any(worker.name.startswith(f"{self.pid}-") for worker in service.workers())

    def children(self):
        return [pid for pid, _, group in processes() if group == self.pid != pid]

    def log(self):
        """What every worker on this home folder has logged."""
        return self._log.read_text()

    def freeze(self):
        os.killpg(self.pid, signal.SIGSTOP)

    def thaw(self):
        os.killpg(self.pid, signal.SIGCONT)

    def kill(self):
        with suppress(ProcessLookupError):
            os.killpg(self.pid, signal.SIGKILL)
        self.process.wait()
