"""The tables that let a checker follow each gauge from its raw readings to a pressure."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from simulator.cases.monitoring import MonitoringCase
from simulator.kind import Outcome
from simulator.loads.ages import dates_of
from simulator.loads.lining import Lining
from simulator.monitoring.gauges.correction import Correction, hoop_stiffness
from simulator.monitoring.gauges.scale import law_key
from simulator.units.instruments import instrument_unit

_MOST_ROWS = 5000
_Row = dict[str, Any]


def account(case: MonitoringCase, gauges: Sequence[Correction], excluded: int) -> Outcome:
    """The summary and the tables `conversion`, `gauges`, `resets` and `corrected`."""
    summary: _Row = {"gauges_used": len(gauges), "readings_excluded": excluded}
    rows = [_gauge_row(gauge) for gauge in gauges]
    if len(gauges) == 1 and (heating := gauges[0].heating) and heating.fit:
        names = ("thermal_factor_kpa", "thermal_factor_error_kpa")
        summary |= {name: rows[0][name] for name in names}
    steps = [
        {"gauge": gauge.name, "operation": step, "working": working, "gives": gives}
        for gauge in gauges
        for step, working, gives in _worked(gauge)
    ]
    tables = {"conversion": _table(steps), "gauges": _table(rows)}
    if resets := [row for gauge in gauges for row in _reset_rows(gauge)]:
        tables["resets"] = _table(resets)
    parts = [_readings(gauge, _MOST_ROWS // len(gauges)) for gauge in gauges]
    tables["corrected"] = {key: np.concatenate([part[key] for part in parts]) for key in parts[0]}
    return Outcome(summary, tables)


def _table(rows: Iterable[_Row]) -> dict[str, Any]:
    rows = list(rows)
    return {key: [row[key] for row in rows] for key in rows[0]}


def _gauge_row(gauge: Correction) -> _Row:
    raw, heating, size = gauge.channel.raw, gauge.heating, abs(gauge.per_unit[-1])
    row: _Row = {
        "gauge": gauge.name,
        "unit": instrument_unit(raw.unit) or raw.unit or gauge.scale.unit or gauge.unit,
        "readings_used": np.count_nonzero(gauge.counted),
        "readings_excluded": np.count_nonzero(gauge.channel.excluded),
        "first_day": gauge.days[gauge.counted][0],
        "last_day": gauge.days[-1],
        "last_reading_kpa": gauge.pressure[-1],
    }
    if heating:
        row["thermal_factor_kpa"] = heating.factor * size
        row["thermal_factor_error_kpa"] = heating.fit and heating.fit.error * size
        row["thermal_lag_day"] = heating.fit and heating.fit.lag
    return row


def _reset_rows(gauge: Correction) -> Iterator[_Row]:
    for step in gauge.taken:
        size = gauge.per_unit[step.row]
        yield {
            "gauge": gauge.name,
            "time_day": step.day,
            **dates_of(gauge.case, step.day),
            "step_kpa": step.size * size,
            "step_error_kpa": None if step.error is None else step.error * abs(size),
            "origin": "given" if step.error is None else "estimated",
        }


def _readings(gauge: Correction, most: int) -> _Row:
    """Evenly spread rows, with some of those that were left out and those beside each reset."""
    raw = gauge.channel.raw
    left_out = np.ones(len(raw.days), dtype=bool)
    left_out[gauge.rows] = False
    rows = np.arange(len(raw.days))
    if len(rows) > most:
        beside = [gauge.rows[max(step.row - side, 0)] for step in gauge.taken for side in (0, 1)]
        few = _spread(rows[left_out], most // 10)
        rows = np.union1d(_spread(rows, most - len(few) - len(beside)), [0, *few, *beside])

    def shown(values: Any) -> Any:
        whole = np.full(len(raw.days), np.nan)
        whole[gauge.rows] = values
        return whole[rows]

    return {
        "gauge": np.full(len(rows), gauge.name, dtype=object),
        "time_day": raw.days[rows],
        **dates_of(gauge.case, raw.days[rows]),
        "raw": raw.values[rows],
        **({"temperature_c": shown(gauge.heating.temperature)} if gauge.heating else {}),
        "uncorrected_kpa": shown(gauge.converted * gauge.per_unit),
        "corrected_kpa": shown(gauge.pressure),
        "excluded": left_out[rows],
    }


def _spread(rows: Any, most: int) -> Any:
    return rows[np.linspace(0, len(rows) - 1, min(most, len(rows))).astype(int)]


def _worked(gauge: Correction) -> Iterator[tuple[str, str, str]]:
    """Each operation on the last reading: its name, its arithmetic, and what it gives."""
    raw, scale, readings = gauge.channel.raw, gauge.scale, gauge.case.readings
    last, reading = raw.values[gauge.rows[-1]], gauge.reading[-1]

    def gives(value: float, unit: str | None = gauge.unit) -> str:
        return f"{value:.6g} {unit or ''}".rstrip()

    yield "Reading", f"The last, of {gauge.when(gauge.days[-1])}", gives(last, raw.unit)
    if reading != last:
        hertz = instrument_unit(raw.unit) == "Hz"
        working = f"{_n(last)}²/1000" if hertz else f"From {raw.unit}"
        yield "Unit", working, gives(reading, scale.unit)
    value, key = gauge.converted[-1] + scale.offset, law_key(gauge.channel.sheet)
    working = f"{_n(scale.slope)} × ({_n(reading)} − {_n(scale.zero)})"
    if key == "polynomial":
        working = f"{_n(scale.square)} × ({_n(reading)}² − {_n(scale.zero)}²) + {working}"
    if key or scale.zero or scale.slope != 1:
        yield (key or "Unit and zero").capitalize(), working, gives(value)
    if scale.offset:
        yield "Zero offset", f"− {_n(scale.offset)}", gives(value := value - scale.offset)
    if heating := gauge.heating:
        heat = heating.temperature[-1]
        value += heating.factor * (heat - heating.reference)
        working = f"+ {_n(heating.factor)} × ({_n(heat)} − {_n(heating.reference)})"
        if (source := gauge.channel.heat) and source.name != "temperature":
            working += f", by {source.name}"
        yield "Temperature" + ", fitted" * bool(heating.fit), working, gives(value)
    for step in gauge.taken:
        yield f"Reset of {step.reset.at}", f"− {_n(step.size)}", gives(value := value - step.size)
    if readings.sign == "compression_negative":
        yield "Sign", "× (−1)", gives(value := -value)
    size = abs(gauge.per_unit[-1])
    if readings.quantity == "strain":
        stiffness = hoop_stiffness(gauge.case)
        working = f"× E·h/(1 − ν²) = {_n(stiffness)} kN/m for each µε"
        yield "Hoop thrust", working, gives(value * stiffness, "kN/m")
    if readings.quantity != "pressure":
        working = {
            "load": f"÷ {_n(1 / size)} m², the width by the length",
            "overburden_ratio": f"× {_n(size)} kPa, the overburden",
        }.get(readings.quantity, f"÷ {_n(Lining(gauge.case).own_width / 2)} m, the radius")
        yield "Pressure", working, gives(value * size, "kPa")


def _n(number: Any) -> str:
    """A number as it stands in arithmetic."""
    return f"(−{-number:.6g})" if number < 0 else f"{number + 0.0:.6g}"
