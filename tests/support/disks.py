"""A small file system of the test's own, which it may fill."""

import os
import subprocess
import tempfile
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path

from tests.support.servers import MissingProgramError


class Disk:
    """A tmpfs that is mounted at `folder` for the length of a `with` block."""

    def __init__(self, megabytes=256):
        self._megabytes = megabytes

    def __enter__(self):
        self.folder = Path(tempfile.mkdtemp(prefix="clayload-disk-"))
        options = f"size={self._megabytes}m,mode=755"
        with suppress(OSError, subprocess.CalledProcessError):
            command = ["mount", "-t", "tmpfs", "-o", options, "tmpfs", self.folder]
            subprocess.run(command, check=True, capture_output=True)
            return self
        self.folder.rmdir()
        raise MissingProgramError("A disk to fill cannot be mounted. Run as root on Linux.")

    def __exit__(self, *_):
        subprocess.run(["umount", "--lazy", self.folder], check=True)
        self.folder.rmdir()

    def holding(self, settings):
        """The settings, with the embedded files on this disk and the workers' log elsewhere."""
        return replace(
            settings,
            database_url=f"sqlite:///{self.folder}/clayload.db",
            broker_url=f"sqla+sqlite:///{self.folder}/broker.db",
        )

    @contextmanager
    def full(self, leaving=0):
        """All but `leaving` bytes are taken for the length of the block."""
        assert self.folder.is_mount()
        with tempfile.TemporaryFile(dir=self.folder) as filler:
            size, step = 0, 2**24
            while step:
                try:
                    os.posix_fallocate(filler.fileno(), size, step)
                    size += step
                except OSError:
                    step //= 2
            filler.truncate(max(size - leaving, 0))
            yield
