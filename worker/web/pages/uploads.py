"""Files that have been uploaded and are waiting for a gauge to be picked."""

import secrets
import tempfile
import threading
import time
from dataclasses import dataclass
from typing import IO

from worker.errors import NotFoundError

KEPT_SECONDS = 6 * 3600
MOST_FILES = 50
MOST_BYTES = 1_000_000_000


@dataclass(frozen=True)
class _Held:
    filename: str
    file: IO[bytes]
    size: int
    since: float


class Uploads:
    """Nameless temporary files, which go when the server does. The oldest make room for new."""

    def __init__(self) -> None:
        self._held: dict[str, _Held] = {}
        self._lock = threading.Lock()

    def add(self, filename: str, data: bytes) -> str:
        """Keep a file, and return the key that fetches it."""
        file = tempfile.TemporaryFile()  # noqa: SIM115 (closed by _make_room)
        file.write(data)
        key = secrets.token_hex(16)
        with self._lock:
            self._held[key] = _Held(filename, file, len(data), time.monotonic())
            self._make_room()
        return key

    def get(self, key: str) -> tuple[str, bytes]:
        """A file's name and content."""
        with self._lock:
            self._make_room()
            if key not in self._held:
                raise NotFoundError("That upload is no longer kept. Upload the file again.")
            held = self._held[key]
            held.file.seek(0)
            return held.filename, held.file.read()

    def _make_room(self) -> None:
        for key, oldest in list(self._held.items()):
            size = sum(held.size for held in self._held.values())
            crowded = len(self._held) > MOST_FILES or size > MOST_BYTES
            if not crowded and time.monotonic() - oldest.since < KEPT_SECONDS:
                return
            self._held.pop(key).file.close()
