"""Writing a user's file, whole or not at all."""

import errno
import os
import secrets
import stat
import sys
from contextlib import suppress
from pathlib import Path

from simulator.errors import ClayloadError

_CAUSES = {errno.ENOSPC: "the disk is full", errno.EDQUOT: "your share of the disk is full"}


def write_file(path: str | os.PathLike[str], content: bytes) -> None:
    """Write a file, and any folder that it needs. A failure leaves the old file as it was.

    A link is followed, and stays a link. A pipe, a device or the process's own output cannot be
    replaced, so it is written to as it stands. Raises `ClayloadError`, naming the cause.
    """
    try:
        _write(Path(path), content)
    except (OSError, ValueError) as error:
        cause = _CAUSES.get(getattr(error, "errno", 0)) or getattr(error, "strerror", None) or error
        raise ClayloadError(f"cannot write {os.fspath(path)}: {cause}") from None


def _write(path: Path, content: bytes) -> None:
    try:
        old = path.stat()
    except FileNotFoundError:
        return _replace(path.resolve(), content, None)
    descriptor = _own_output(old)
    if descriptor is None and stat.S_ISREG(old.st_mode):
        return _replace(path.resolve(), content, stat.S_IMODE(old.st_mode))
    with path.open("wb") if descriptor is None else os.fdopen(os.dup(descriptor), "wb") as stream:
        stream.write(content)
    return None


def _own_output(file: os.stat_result) -> int | None:
    """The standard stream that leads to this file, if one does, with what it held back sent on."""
    for descriptor, stream in ((1, sys.stdout), (2, sys.stderr)):
        with suppress(OSError):
            if file.st_ino and os.path.samestat(file, os.fstat(descriptor)):
                stream.flush()
                return descriptor
    return None


def _replace(path: Path, content: bytes, mode: int | None) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".clayload-{secrets.token_hex(8)}.part")
    try:
        with partial.open("xb") as file:
            if mode is not None:
                with suppress(OSError):  # some file systems have no permissions
                    partial.chmod(mode)
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
