"""From a file's bytes to its gauges and their series."""

from simulator.readings.series import Gauge, ReadOptions, Series


def read_series(data: bytes, filename: str, options: ReadOptions | None = None) -> Series:
    """One gauge's readings. Raises CaseError."""
    raise NotImplementedError


def list_gauges(data: bytes, filename: str, options: ReadOptions | None = None) -> list[Gauge]:
    """The gauges that a file offers. Raises CaseError."""
    raise NotImplementedError
