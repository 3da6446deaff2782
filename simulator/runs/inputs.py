"""The record of a case's inputs that its result carries: as typed, and in base units."""

from collections.abc import Iterable, Mapping
from datetime import datetime
from typing import Any

from simulator.cases import paths
from simulator.cases.base import Case
from simulator.cases.distributions import Uncertain
from simulator.cases.paths import unit_at

_LONGEST_LIST = 12


def describe_inputs(
    case: Case, document: Mapping[str, Any], idle: Iterable[str] = ()
) -> list[dict[str, Any]]:
    """Return a row for each input: `field`, `typed` (None for a default), `value` and `unit`.

    A distribution's value is its mean, and its row also has `distribution`. The rows of the keys
    and tables in `idle` have `used`, which is false.
    """
    idle = tuple(f"{path}." for path in idle)
    rows, unused = [], {"kind", "sweep", "sections"}
    if paths.value_at(document, ["time", "at"]):
        unused.add("time.points")
    if not case.distributions():
        unused |= {"uncertainty.samples", "uncertainty.seed"}
    for path, value in case.leaves():
        typed = paths.value_at(document, paths.split(path))
        if path in unused:
            continue
        row = {
            "field": path,
            "typed": None if typed is None else typed_text(typed),
            "value": _plain(value),
            "unit": "" if isinstance(value, datetime | str) else unit_at(type(case), path),
        }
        if isinstance(value, Uncertain):
            row["distribution"] = str(value.distribution)
        if f"{path}.".startswith(idle):
            row["used"] = False
        rows.append(row)
    return rows


def typed_text(value: Any) -> str:
    """Word a value of a document on one line. A long list is given by its length."""
    if isinstance(value, Mapping) and {"name", "value"} <= value.keys():  # one gauge's readings
        unit = f" in {value['unit']}" if value.get("unit") else ""
        return f"{value['name']} ({typed_text(value['value'])}{unit})"
    if isinstance(value, Mapping):
        return ", ".join(f"{key} = {typed_text(item)}" for key, item in value.items())
    if isinstance(value, list):
        long = len(value) > _LONGEST_LIST
        return f"{len(value):,} values" if long else ", ".join(map(typed_text, value))
    return str(value).lower() if isinstance(value, bool) else str(value)


def _plain(value: Any) -> Any:
    if isinstance(value, list | tuple):
        long = len(value) > _LONGEST_LIST
        return f"{len(value):,} values" if long else [_plain(item) for item in value]
    if isinstance(value, datetime):
        return value.isoformat().removesuffix("T00:00:00+00:00")
    return float(value) if isinstance(value, float) else value
