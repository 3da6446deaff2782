"""From the `time` and `value` lists of a case to arrays of ages and values."""

from dataclasses import fields
from datetime import datetime
from typing import Any

import numpy as np

from simulator.arrays import Array, Indices, floats
from simulator.cases.fields import LONGEST_TIME
from simulator.cases.readings import Readings, unit_factor
from simulator.errors import CaseError
from simulator.readings import ReadOptions, Series, series_from_lists
from simulator.units import Dimension

LARGEST_VALUE = 1e15
MOST_ROWS = 5000  # of a table of residuals
SECONDS_PER_READING = 7e-6  # a rough cost of parsing one, for a kind's estimate of its effort


def series_of(readings: Readings) -> Series:
    """Return the case's `time` and `value` lists as a series. They are parsed only once."""
    if "series" not in readings.memo:
        try:
            readings.memo["series"] = parse_lists(
                readings, readings.time, readings.value, readings.unit
            )
        except CaseError as error:
            raise error.renamed(lambda field: f"readings.{field}") from None
    series: Series = readings.memo["series"]
    return series


def parse_lists(
    readings: Readings, time: list[Any] | None, value: list[Any] | None, unit: str | None
) -> Series:
    """Parse a list of times and one of values into a series, by the options in `[readings]`."""
    options: dict[str, Any] = {f.name: getattr(readings, f.name) for f in fields(ReadOptions)}
    options["unit"] = unit
    # Only the case's own list is sure to live as long as the memo.
    parsed = readings.memo.setdefault("stamps", {}) if time is readings.time else None
    return series_from_lists(time or (), value or (), ReadOptions(**options), parsed)


def ages_of(series: Series, start: datetime | None, start_field: str) -> Array:
    """Return the age of each reading (days since t = 0).

    Dated readings need `start`, the date of t = 0, which the case gives in `start_field`.
    """
    days = series.time
    if series.dated:
        if start is None:
            raise CaseError.at(start_field, "missing; dated readings need the date of t = 0")
        days = (days - np.datetime64(start.replace(tzinfo=None), "us")) / np.timedelta64(1, "D")
    if days[-1] > LONGEST_TIME:
        raise CaseError.at(
            "readings.time",
            f"the last reading is {days[-1]:g} days after t = 0, past the limit of 1000 years;"
            " check the times and readings.time_unit",
        )
    return floats(days)


def scale_of(readings: Readings, dimension: Dimension, advice: str = "") -> float:
    """Return the factor that takes the readings to the base unit of `dimension`.

    `advice` ends the message if their unit is of another dimension.
    """
    series = series_of(readings)
    if series.unit is None and readings.source is not None and dimension.unit:
        raise CaseError.at(
            "readings.unit",
            f'missing; the readings came with no unit, so give one, such as "{dimension.unit}"',
        )
    if (largest := np.abs(series.value).max()) > LARGEST_VALUE:
        raise CaseError.at("readings.value", f"{largest:g} is too large to be a reading")
    return unit_factor(series.unit, dimension, advice)


def reading_notes(readings: Readings) -> list[str]:
    """Return notes on what was assumed or left out in reading the file or the lists."""
    return list(dict.fromkeys([*readings.notes, *list_notes(series_of(readings))]))


def list_notes(series: Series) -> list[str]:
    """Return notes on what was assumed or left out in parsing two lists."""
    # Dates in the lists follow the rule of every other date in a case, which needs no warning.
    notes = [note for note in series.notes if not note.startswith("Times with no zone")]
    if series.skipped:
        notes.append(f"Entries left out of the lists: {series.skipped_text('entry')}.")
    return notes


def rows_to_show(days: Array, residual: Array, most: int = MOST_ROWS) -> Indices:
    """Choose at most `most` rows of a record for a table.

    A long record keeps rows spread evenly in time and in log time, the latest, and those with the
    largest residuals.
    """
    count, few = len(days), most // 50
    if count <= most:
        return np.arange(count)
    spread = most // 2 - few
    in_log_time = np.searchsorted(days, np.geomspace(days[0], days[-1], spread)[:-1])
    evenly = np.linspace(0, count - 1, spread).astype(int)
    furthest = np.argpartition(np.abs(residual), -few)[-few:]
    rows = np.concatenate([in_log_time, evenly, furthest, np.arange(count - few, count)])
    return np.unique(np.minimum(rows, count - 1))


def thinned(count: int) -> str:
    """Word which of so many readings, more than `MOST_ROWS`, the table `residuals` holds."""
    return (
        f"The table of residuals holds at most {MOST_ROWS:,} of the {count:,} readings: some spread"
        " evenly, the latest, and the furthest out. Fits and statistics are not thinned."
    )
