"""From local time to UTC, across clock changes."""

from datetime import timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo, available_timezones

import numpy as np
from numpy.typing import NDArray

from simulator.errors import CaseError, quote
from simulator.readings.columns.dates import DAY, EPOCH, HOUR, parse_offset

Times = NDArray[np.int64]


def find_zone(name: str) -> tzinfo | None:
    """The zone for a name such as `Europe/London`, in any letter case, or an offset."""
    wanted = name.strip().lower().replace(" ", "_")
    if wanted not in ("utc", "gmt", "z"):
        for key in available_timezones():
            if key.lower() == wanted:
                return ZoneInfo(key)
    offset = parse_offset(name)
    return None if offset is None else timezone(timedelta(microseconds=offset))


def require_zone(name: str) -> tzinfo:
    zone = find_zone(name)
    if zone is None:
        raise CaseError.at(
            "timezone",
            f"{quote(name)} is not a known time zone; "
            'give one such as "Europe/London", or an offset such as "+09:00"',
        )
    return zone


def to_utc(local: Times, zone: tzinfo) -> tuple[Times, dict[int, str]]:
    """UTC for local times in file order (microseconds), and why some have none, by position."""
    days, day_of = np.unique(local // DAY, return_inverse=True)
    opening = np.array([_offset(day * DAY, zone, 0) for day in days.tolist()], np.int64)
    closing = np.array([_offset((day + 1) * DAY, zone, 1) for day in days.tolist()], np.int64)
    utc = local - opening[day_of]
    faults: dict[int, str] = {}
    twice = []
    for row in np.flatnonzero((opening != closing)[day_of]).tolist():
        before, after = (_offset(int(local[row]), zone, fold) for fold in (0, 1))
        utc[row] = local[row] - before
        if before < after:
            faults[row] = f"this time does not exist in {zone}: the clocks went forward"
        elif before > after:
            twice.append(row)
    if not twice:
        return utc, faults

    # The hour that comes twice is told apart by the one place where the file steps back in time.
    rows = np.array(twice)
    direction = 1 if np.sign(np.diff(local)).sum() >= 0 else -1
    breaks = (np.diff(rows) > 1) | (np.abs(np.diff(local[rows])) > 3 * HOUR)
    for run in np.split(rows, np.flatnonzero(breaks) + 1):
        in_order = run[::direction]
        back = np.flatnonzero(np.diff(local[in_order]) <= 0)
        if len(back) == 1:
            for row in in_order[back[0] + 1 :].tolist():
                utc[row] = local[row] - _offset(int(local[row]), zone, 1)
        else:
            reason = f"this time came twice in {zone}, and the file does not show which is meant"
            faults |= dict.fromkeys(run.tolist(), reason)
    return utc, faults


def _offset(local: int, zone: tzinfo, fold: int) -> int:
    moment = (EPOCH + timedelta(microseconds=local)).replace(fold=fold)
    return (zone.utcoffset(moment) or timedelta()) // timedelta(microseconds=1)
