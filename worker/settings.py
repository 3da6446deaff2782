"""The service's settings, read from `CLAYLOAD_*` environment variables."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import parse_qs, unquote, urlsplit

from platformdirs import user_data_path

from simulator.errors import quote
from worker.errors import SettingsError

_SQLITE_DATABASE = "sqlite:///"
_SQLITE_BROKER = "sqla+sqlite:///"
_POSTGRESQL_SCHEMES = ("postgresql", "postgres", "postgresql+psycopg")
_REDIS_SCHEMES = ("redis", "rediss")
_LONGEST_SECONDS = 7 * 86_400


@dataclass(frozen=True)
class Settings:
    """Where the service keeps its data. A URL that is None means a file in `home`."""

    home: Path
    database_url: str | None = field(default=None, repr=False)
    broker_url: str | None = field(default=None, repr=False)
    token: str | None = field(default=None, repr=False)
    lease_seconds: float = 30.0
    time_limit_seconds: float = 3600.0

    @classmethod
    def from_env(cls, environ: Mapping[str, str] = os.environ) -> "Settings":
        """Read and check the settings. An empty variable counts as unset."""
        given = {name: text.strip() for name, text in environ.items() if text.strip()}
        home = given.get("CLAYLOAD_HOME") or user_data_path("clayload", appauthor=False)
        return cls(
            home=Path(home).expanduser().absolute(),
            database_url=_url(
                given, "CLAYLOAD_DATABASE_URL", _POSTGRESQL_SCHEMES, _SQLITE_DATABASE
            ),
            broker_url=_url(given, "CLAYLOAD_BROKER_URL", _REDIS_SCHEMES, _SQLITE_BROKER),
            token=given.get("CLAYLOAD_TOKEN"),
            lease_seconds=_seconds(given, "CLAYLOAD_LEASE_SECONDS", cls.lease_seconds),
            time_limit_seconds=_seconds(
                given, "CLAYLOAD_TIME_LIMIT_SECONDS", cls.time_limit_seconds
            ),
        )

    def to_env(self) -> dict[str, str]:
        """The variables that give another process these settings."""
        return {
            "CLAYLOAD_HOME": str(self.home),
            "CLAYLOAD_DATABASE_URL": self.database_url or "",
            "CLAYLOAD_BROKER_URL": self.broker_url or "",
            "CLAYLOAD_TOKEN": self.token or "",
            "CLAYLOAD_LEASE_SECONDS": str(self.lease_seconds),
            "CLAYLOAD_TIME_LIMIT_SECONDS": str(self.time_limit_seconds),
        }

    @property
    def database_file(self) -> Path | None:
        """The SQLite database, or None on PostgreSQL."""
        return _file(self.database_url, _SQLITE_DATABASE, self.home / "clayload.db")

    @property
    def broker_file(self) -> Path | None:
        """The SQLite file that carries messages, or None on Redis."""
        return _file(self.broker_url, _SQLITE_BROKER, self.home / "broker.db")

    @property
    def embedded(self) -> bool:
        """Whether everything is in local files, with no server."""
        return self.database_file is not None and self.broker_file is not None

    def redact(self, text: str) -> str:
        """`text` without the token or any password, for a log or a message."""
        secrets = {self.token or ""}
        for url in (self.database_url, self.broker_url):
            if url and not url.startswith((_SQLITE_DATABASE, _SQLITE_BROKER)):
                parts = urlsplit(url)
                secrets |= {parts.password or "", unquote(parts.password or "")}
                secrets |= set(parse_qs(parts.query).get("password", ()))
        for secret in sorted(filter(None, secrets), key=len, reverse=True):
            text = text.replace(secret, "***")
        return re.sub(r"(password=)[^&\s]+", r"\1***", text)


def _file(url: str | None, prefix: str, default: Path) -> Path | None:
    if url is None:
        return default
    return Path(url.removeprefix(prefix)).absolute() if url.startswith(prefix) else None


def _url(given: Mapping[str, str], name: str, schemes: tuple[str, ...], sqlite: str) -> str | None:
    # No message repeats the URL: in a malformed one, the password could be anywhere.
    url = given.get(name)
    if url is None:
        return None
    if url.startswith(sqlite):
        if url.removeprefix(sqlite) in ("", ":memory:"):
            raise SettingsError(f"{name} must name a file, so that workers can share it.")
        return url
    if url.partition("://")[0] not in schemes:
        raise SettingsError(
            f"{name} must start with {schemes[0]}:// or {sqlite}. Unset it to use the embedded one."
        )
    try:
        parts = urlsplit(url)
        sound = (
            parts.port != 0 and ";" not in url and url.count("@") == parts.netloc.count("@") <= 1
        )
    except ValueError:
        sound = False
    if not sound:
        raise SettingsError(
            f"{name} is not of the form {schemes[0]}://user:password@host:port/database. "
            "In a password, write @ as %40, / as %2F, ? as %3F, ; as %3B and # as %23."
        )
    return url


def _seconds(given: Mapping[str, str], name: str, default: float) -> float:
    try:
        seconds = float(given.get(name, default))
    except ValueError:
        seconds = 0
    if not 1 <= seconds <= _LONGEST_SECONDS:
        raise SettingsError(
            f"{name} is {quote(given[name])}; give a number of seconds "
            f"from 1 to {_LONGEST_SECONDS}."
        )
    return seconds
