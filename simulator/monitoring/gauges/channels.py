"""The lists of a case as gauges, each with its own times, unit and temperatures."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from simulator.arrays import Array, Mask
from simulator.cases.gauges import Gauge, Instant, Reset, Span, is_blank
from simulator.cases.monitoring import MonitoringCase
from simulator.cases.readings import (
    GaugeReadings,
    holds_several,
    listed,
    needs_temperature,
    no_temperature_for,
)
from simulator.errors import CaseError, Problem, one_line, quote
from simulator.monitoring.inline_readings import (
    LARGEST_VALUE,
    ages_of,
    list_notes,
    parse_lists,
    series_of,
)
from simulator.readings import Series

_KEYS = ("name", "unit", "time", "value")
_FILE_NAME = re.compile(r"^.+?\.\w{1,5}, ")  # how `readings.source` starts, before the gauge


@dataclass(frozen=True)
class RawSeries:
    """Values against age (days), in the unit that they came in. `time` is as it was given."""

    name: str
    days: Array
    values: Array
    unit: str | None
    time: NDArray[Any]


@dataclass(frozen=True)
class Channel:
    """One gauge, with all that the case says of it.

    `sheet` is its calibration sheet, and `excluded` marks its readings in excluded spans. `resets`
    are keyed by their index in the case.
    """

    raw: RawSeries
    temperature: RawSeries | None
    sheet: Gauge
    excluded: Mask
    resets: dict[int, Reset]


def channels_of(case: MonitoringCase, notes: list[str]) -> list[Channel]:
    """Return each gauge that is in use and has readings in the case, and add to `notes`.

    Raises `CaseError`.
    """
    readings, names = case.readings, gauge_names(case.readings)
    spans, resets = spans_of(readings), resets_of(readings)
    require_known(readings, names)
    channels, matched = [], set()
    for index, (name, sheet) in enumerate(zip(names, readings.sheets, strict=True)):
        own_spans = {place: span for place, span in enumerate(spans) if _concerns(span, name)}
        if sheet.in_use is False or _never_read(readings, index):
            matched |= set(own_spans)
            continue
        gauge = _gauge_series(case, index, name, notes)
        excluded = np.zeros(len(gauge.days), dtype=bool)
        for place, span in own_spans.items():
            first, stop = np.searchsorted(gauge.days, span_days(case, span, place))
            excluded[first:stop] = True
            matched |= {place} if first < stop else set()
        temperature = _temperature_series(case, index, notes)
        if temperature is None and needs_temperature(sheet):
            raise CaseError.at("readings.temperature", no_temperature_for(name))
        own = {place: reset for place, reset in enumerate(resets) if _concerns(reset, name)}
        channels.append(Channel(gauge, temperature, sheet, excluded, own))
    notes += [
        f"The excluded span {span} holds no reading."
        for place, span in enumerate(spans)
        if place not in matched
    ]
    return channels


def gauge_names(readings: GaugeReadings) -> list[str]:
    """Return the name of every gauge, in use or not, of a case that holds its readings."""
    if not holds_several(readings.value):
        return [_FILE_NAME.sub("", readings.source or "") or "the gauge"]
    names: list[str] = []
    for index, entry in enumerate(readings.value or ()):
        name = one_line(_as_table(entry, f"value.{index}").get("name") or f"gauge {index + 1}")
        names.append(f"{name} ({index + 1})" if name in names else name)
    return names


def spans_of(readings: GaugeReadings) -> list[Span]:
    """Return the spans to leave out, in the case's order."""
    return [Span.read(span) for span in readings.exclude or ()]


def resets_of(readings: GaugeReadings) -> list[Reset]:
    """Return the resets, in the case's order."""
    return [Reset.read(reset) for reset in readings.resets or ()]


def day_of(case: MonitoringCase, instant: Instant, field: str) -> float:
    """Return the age of an instant (days). `field` is named if it has none."""
    try:
        return case.age(instant.moment)
    except ValueError as error:
        raise CaseError.at(field, str(error)) from None


def span_days(case: MonitoringCase, span: Span, place: int) -> tuple[float, float]:
    """Return the ages (days) between which the span at index `place` leaves readings out."""
    field, hair = f"readings.exclude.{place}", 1e-9
    first, last = day_of(case, span.first, field), day_of(case, span.last, field)
    first, last = first - hair, last + (1 - hair if span.last.whole_day else hair)
    if last < first + hair:
        raise CaseError.at(field, f"{span} ends before it starts")
    return first, last


def _concerns(item: Span | Reset, name: str) -> bool:
    """Return whether a span or a reset applies to the gauge of this name.

    A file's lone gauge is known by its source: the file's name, a comma, and the column.
    """
    wanted, name = (item.gauge or name).strip().casefold(), name.casefold()
    return name == wanted or name.endswith(f", {wanted}")


def require_known(readings: GaugeReadings, names: list[str]) -> None:
    """Refuse a span or a reset for a gauge that is not among these."""
    items: dict[str, Sequence[Span | Reset]] = {
        "exclude": spans_of(readings),
        "resets": resets_of(readings),
    }
    for key, given in items.items():
        for place, item in enumerate(given):
            if not any(_concerns(item, name) for name in names):
                raise CaseError.at(
                    f"readings.{key}.{place}.gauge",
                    f"{quote(item.gauge)} is not among the gauges: {', '.join(map(quote, names))}",
                )


def _never_read(readings: GaugeReadings, index: int) -> bool:
    """Return whether the gauge at `index` is one of several, and has an empty list."""
    if not holds_several(readings.value):
        return False
    return not _as_table(listed(readings.value)[index], f"value.{index}")["value"]


def _gauge_series(case: MonitoringCase, index: int, name: str, notes: list[str]) -> RawSeries:
    """Parse the readings of the gauge at `index`."""
    readings = case.readings
    if holds_several(readings.value):
        entry = listed(readings.value)[index]
        return _parse_entry(case, entry, f"value.{index}", name, readings.unit, notes)
    notes += list_notes(series_of(readings))
    return _raw_series(case, series_of(readings), name, "value")


def _temperature_series(case: MonitoringCase, index: int, notes: list[str]) -> RawSeries | None:
    """Parse the temperatures of the gauge at `index`, if it has any."""
    entry, field = case.readings.temperature, "temperature"
    if holds_several(entry):
        entry, field = listed(entry)[index], f"temperature.{index}"
        if is_blank(entry) or not _as_table(entry, field)["value"]:
            return None
    if entry is None:
        return None
    name = one_line(_as_table(entry, field).get("name") or "temperature")
    memo = case.readings.memo
    if field not in memo:  # one thermometer may serve every gauge
        own_notes: list[str] = []
        memo[field] = _parse_entry(case, entry, field, name, None, own_notes), own_notes
    series: RawSeries = memo[field][0]
    notes += memo[field][1]
    return series


def _parse_entry(
    case: MonitoringCase, entry: Any, field: str, name: str, unit: str | None, notes: list[str]
) -> RawSeries:
    """Parse one list or table of `value` or `temperature`, which stands at `field`."""
    readings, table = case.readings, _as_table(entry, field)
    time = table.get("time", readings.time)
    try:
        series = parse_lists(readings, time, table["value"], table.get("unit") or unit)
    except CaseError as error:
        names = {key: f"{field}.{key}" if isinstance(entry, Mapping) else field for key in table}
        whose = f"for {quote(name)}, " if isinstance(entry, Mapping) and entry.get("name") else ""
        raise CaseError(
            Problem(f"readings.{names.get(p.field, p.field)}", whose + p.message)
            for p in error.problems
        ) from None
    notes += [f"{name}: {note}" for note in list_notes(series)]
    return _raw_series(case, series, name, field)


def _as_table(entry: Any, field: str) -> dict[str, Any]:
    """Return a list of readings as a table, or check the keys of one that is a table already."""
    table = entry if isinstance(entry, Mapping) else {"value": entry}
    for key, value in {"value": None, **table}.items():
        if key not in _KEYS:
            message = f"{quote(key)} is an unknown key; the keys here are {', '.join(_KEYS)}"
        elif key in ("time", "value") and not isinstance(value, list):
            message = f"its {key} must be a list"
        elif key in ("name", "unit") and not (isinstance(value, str) and len(value) <= 200):
            message = f"its {key} must be text in quotes, of 200 characters at most"
        else:
            continue
        raise CaseError.at(f"readings.{field}", message)
    return dict(table)


def _raw_series(case: MonitoringCase, series: Series, name: str, field: str) -> RawSeries:
    days = ages_of(series, case.tunnel.built, "tunnel.built")
    if (largest := np.abs(series.value).max()) > LARGEST_VALUE:
        raise CaseError.at(f"readings.{field}", f"{largest:g} is too large to be a reading")
    return RawSeries(name, days, series.value, series.unit, series.time)
