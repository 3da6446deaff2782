"""A series from the `time` and `value` lists of a case."""

from collections.abc import Sequence

from simulator.readings.series import ReadOptions, Series


def series_from_lists(
    time: Sequence[object], value: Sequence[object], options: ReadOptions | None = None
) -> Series:
    """The readings in two lists, by the same rules as those in a file. Raises CaseError."""
    raise NotImplementedError
