"""A gauge's readings as pressures on the lining against age."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np

from simulator.cases.monitoring import MonitoringCase
from simulator.cases.readings import DIMENSIONS, quantity_advice, unit_factor
from simulator.errors import CaseError, quote
from simulator.inference.percentiles import robust_sd
from simulator.kind import Outcome
from simulator.loads.ages import age_text
from simulator.loads.lining import Lining
from simulator.mechanics.arrays import Array, floats
from simulator.monitoring.checklist import Check
from simulator.monitoring.inline_readings import ages_of, reading_notes, scale_of, series_of
from simulator.units import UnitError, parse_quantity

_ABSURD = 50  # times the overburden
_GRID_POINTS = 100
_LATEST_SHARE, _LATEST_DAYS, _LATEST_COUNT = 0.1, 30.0, 5


@dataclass(frozen=True)
class Record:
    """The readings from t0 on, in order of time, with compression positive (days, kPa)."""

    days: Array
    pressure: Array
    overburden: Array
    before_t0: int
    notes: list[str]
    # How raw readings became these, and the checks on that. Empty if they were used as they stood.
    conversion: Outcome = field(default_factory=lambda: Outcome({}))
    checks: tuple[Check, ...] = ()

    def __len__(self) -> int:
        return len(self.days)

    @property
    def latest(self) -> slice:
        """The last tenth of the record's span, 30 days at most, but five readings at least."""
        span = min(_LATEST_SHARE * (self.days[-1] - self.days[0]), _LATEST_DAYS)
        first = int(np.searchsorted(self.days, self.days[-1] - span))
        return slice(max(min(first, len(self) - _LATEST_COUNT), 0), None)

    @property
    def level(self) -> float:
        """The size of a typical reading (kPa), which is never nil."""
        return float(max(np.median(np.abs(self.pressure)), self.overburden[-1] / 100))

    @property
    def scatter(self) -> float:
        """The standard deviation from one reading to the next (kPa), unmoved by trend or steps."""
        return robust_sd(np.diff(self.pressure, 2)) / 6**0.5 if len(self) > 4 else 0.0


def check_readings(case: MonitoringCase) -> None:
    """Refuse readings that cannot be used. Of a stored series, only the keys can be checked."""
    readings = case.readings
    if readings.series is None:
        record_of(case)
    else:
        unit_factor(readings.unit, DIMENSIONS[readings.quantity], quantity_advice(readings.unit))
        _zero_offset(case, None)


def record_of(case: MonitoringCase) -> Record:
    """The case's readings. Raises `CaseError` if they cannot be loads on this lining."""
    memo = case.readings.memo
    if "record" not in memo:
        memo["record"] = _record(case)
    record: Record = memo["record"]
    return record


def _record(case: MonitoringCase) -> Record:
    readings, t0 = case.readings, case.t0
    series = series_of(readings)
    days = ages_of(series, case.tunnel.built, "tunnel.built")
    scale = scale_of(readings, DIMENSIONS[readings.quantity], quantity_advice(series.unit))
    values = series.value * scale - _zero_offset(case, series.unit if scale != 1 else None)
    if readings.sign == "compression_negative":
        values = -values
    early = int(np.searchsorted(days, t0 * (1 - 1e-9)))
    if early == len(days):
        dates = " and tunnel.built" if series.dated else ""
        raise CaseError.at(
            "readings.time",
            f"every reading is before t0, {age_text(t0)}; check relaxation.t0{dates}",
        )
    days, values, lining = days[early:], values[early:], Lining(case)
    overburden = np.broadcast_to(lining.strip_at(days).overburden, days.shape)
    per_unit: dict[str, float | Array] = {
        "pressure": 1.0,
        "load": 1 / lining.area,
        "hoop_thrust": 2 / lining.own_width,
        "overburden_ratio": overburden,
    }
    notes = reading_notes(readings)
    if early:
        notes.append(f"Readings before t0, {age_text(t0)}, are left out: {early:,}.")
    record = Record(days, floats(values * per_unit[readings.quantity]), overburden, early, notes)
    _refuse_the_absurd(case, record)
    return record


def at_readings(
    columns_at: Callable[[Array], Mapping[str, Array]], days: Array, stage_days: Array
) -> dict[str, Array]:
    """Smooth but costly curves at these days: exact for a few, else interpolated in log time."""
    if len(days) <= _GRID_POINTS:
        return dict(columns_at(days))
    steps = stage_days[(stage_days > days[0]) & (stage_days <= days[-1])]
    grid = np.union1d(np.geomspace(days[0], days[-1], _GRID_POINTS), [*steps, *steps * (1 - 1e-12)])
    wanted, known = np.log(days), np.log(grid)
    return {name: np.interp(wanted, known, values) for name, values in columns_at(grid).items()}


def _zero_offset(case: MonitoringCase, other_unit: str | None) -> float:
    """In the base unit. `other_unit` is the readings' own, if it is not that."""
    typed, dimension = case.readings.zero_offset, DIMENSIONS[case.readings.quantity]
    try:
        offset = parse_quantity(typed, dimension)
    except UnitError as error:
        raise CaseError.at("readings.zero_offset", str(error)) from None
    if abs(offset) > 1e12:
        raise CaseError.at("readings.zero_offset", f"{quote(typed)} is too large to be a reading")
    bare = not any(char not in "eE" and (char.isalpha() or char == "%") for char in str(typed))
    if offset and bare and other_unit:
        raise CaseError.at(
            "readings.zero_offset",
            f"the readings are in {quote(other_unit)}, so give this its unit too,"
            f" such as {quote(f'{offset:g} {other_unit}')}",
        )
    return offset


def _refuse_the_absurd(case: MonitoringCase, record: Record) -> None:
    share = float(np.median(record.pressure / record.overburden))
    if abs(share) > _ABSURD:
        raise CaseError.at(
            "readings.unit",
            f"a typical reading comes to {np.median(record.pressure):.4g} kPa, {abs(share):.0f}"
            " times the overburden; check readings.unit and readings.quantity",
        )
    if share < 0 and "sign" not in case.readings.model_fields_set:
        raise CaseError.at(
            "readings.sign",
            'most readings are negative. If that means compression, set "compression_negative";'
            " otherwise check readings.zero_offset",
        )
