"""What the service refuses, and why. Bad input is `simulator.CaseError`."""

from simulator.errors import ClayloadError


class SettingsError(ClayloadError):
    """An environment variable holds something that cannot be used."""


class NotFoundError(ClayloadError):
    """No job, schedule or series goes by the given name."""


class ConflictError(ClayloadError):
    """The request is well formed, but does not fit what is stored."""


class UnavailableError(ClayloadError):
    """The database, the broker or a worker cannot be used at present."""


class SchemaError(UnavailableError):
    """The database was set up by another release, or not at all."""
