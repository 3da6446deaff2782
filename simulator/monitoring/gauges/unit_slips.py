"""Catching raw readings, temperatures and sheets that are taken in the wrong unit."""

import re
from dataclasses import replace

import numpy as np

from simulator.arrays import Array
from simulator.cases.gauges import Gauge
from simulator.errors import CaseError, quote
from simulator.monitoring.gauges.amounts import split
from simulator.monitoring.gauges.channels import RawSeries
from simulator.monitoring.gauges.scale import Scale, conversion_key
from simulator.units.instruments import (
    CELSIUS,
    DIGITS,
    FAHRENHEIT,
    HERTZ,
    convert,
    family_of,
    instrument_unit,
)

# These are judgements.
_HOTTEST_USUAL = 45.0  # °C: a lining is seldom warmer for long, and seldom colder than 45 °F
_POSSIBLE = (-50.0, 212.0)  # in °C or in °F; a failed thermistor reads outside them
_FAR_FROM_ZERO = 0.4  # ln(digits/zero): more than the whole range of a vibrating-wire cell
_MOST_LOAD = 1.5  # overburdens
_RESISTANCE = re.compile(r"[km]?(ohms?|ω)|res|resistance")
# Therm1_R or Rth2 is a resistance, unless R is for the right-hand side.
_MAY_BE_RESISTANCE = re.compile(
    r"(?<![a-z])((therm(istor)?|th|ntc)[\W\d_]*r|r[ _]?(therm(istor)?|th|ntc))(?![a-z])", re.I
)
_FAHRENHEIT = re.compile(r"(deg|temp|t|therm)?f|fahr(enheit)?")
_ABSOLUTE = re.compile(r"p?abs|absolute|psia|[hkm]?paa|m?bara")
_ZERO_TEMPERATURE = "readings.gauge.temperature_zero"


def with_temperature_unit(series: RawSeries, stated: str | None, notes: list[str]) -> RawSeries:
    """Give temperatures that came with no unit the `stated` one, or the one that their name shows.

    A name such as Temp_F may only be that of a gauge F, so the values must look like °F too.
    """
    if series.unit is not None or stated is not None:
        if stated and family_of(series.unit) and instrument_unit(series.unit) != stated:
            fault = f"{quote(series.name)} is in {series.unit}, not {stated}; leave it out"
            raise CaseError.at("readings.temperature_unit", fault)
        return replace(series, unit=series.unit or stated)
    possible = series.values[(series.values > _POSSIBLE[0]) & (series.values < _POSSIBLE[1])]
    words = _words(series.name)
    typical = float(np.median(possible if len(possible) else series.values))
    advice = "set readings.temperature_unit"
    if any(map(_RESISTANCE.fullmatch, words)):
        raise CaseError.at(
            "readings.temperature",
            f"by its name {quote(series.name)} is a thermistor's resistance; convert it to °C by"
            f" the maker's table. If it is a temperature already, {advice}",
        )
    if _MAY_BE_RESISTANCE.search(series.name):
        notes.append(
            f"{series.name} has no unit, and was taken as °C. If it is a thermistor's resistance,"
            f" convert it by the maker's table; if not, {advice}."
        )
    named_fahrenheit = any(map(_FAHRENHEIT.fullmatch, words))
    if named_fahrenheit and typical > _HOTTEST_USUAL:
        notes.append(f"{series.name} was taken as °F, by its name and values. If not, {advice}.")
        return replace(series, unit=FAHRENHEIT)
    if named_fahrenheit or typical > _HOTTEST_USUAL:
        notes.append(
            f"{series.name} has no unit, and is typically {typical:.3g}. It was taken as °C; if it"
            f" is in °F, {advice}."
        )
    return series


def check_temperature_keys(
    sheet: Gauge, unit: str | None, celsius: Array, notes: list[str]
) -> None:
    """Refuse or note a sheet's bare numbers that seem to be for °F. `unit` is the thermometer's."""
    fahrenheit = instrument_unit(unit) == FAHRENHEIT
    if fahrenheit and not re.search(r"/| per |fit", str(sheet.thermal_factor), re.I):
        notes.append(
            "The temperatures are in °F, but readings.gauge.thermal_factor was taken for each °C."
            ' End it in "/°F" or "/°C" to say which.'
        )
    if sheet.temperature_zero is None:
        return
    number, own_unit = split(sheet.temperature_zero, _ZERO_TEMPERATURE)
    typical, converted = np.median(celsius), convert(np.array(number), FAHRENHEIT, CELSIUS)
    if own_unit or abs(converted - typical) >= abs(number - typical):
        return
    doubt = (
        f'a bare number is in °C, but this looks like °F; write "{number:g} °F" or "{number:g} °C"'
    )
    if fahrenheit:
        raise CaseError.at(_ZERO_TEMPERATURE, doubt)
    if number > _HOTTEST_USUAL:
        notes.append(f"In {_ZERO_TEMPERATURE}, {doubt}.")


def refuse_absolute_pressure(raw: RawSeries, scale: Scale, zero_given: bool) -> None:
    """Refuse pressures that hold the atmosphere's, unless the case says what no load reads."""
    heading = f"{raw.name.rpartition(', ')[2]} {raw.unit or ''}"
    if family_of(scale.unit) or zero_given or not any(map(_ABSOLUTE.fullmatch, _words(heading))):
        return
    raise CaseError.at(
        "readings.zero_offset",
        f"missing; {quote(heading.strip())} is an absolute pressure, which holds the atmosphere's."
        ' Give what it reads under no load, such as "101.3 kPa", or 0 if that is out already',
    )


def wire_unit_doubt(
    raw: RawSeries, sheet: Gauge, scale: Scale, overburden: float, notes: list[str]
) -> str | None:
    """Return the doubt that a wire's readings are in Hz and labelled digits, or the reverse.

    If the load is also beyond belief, they are refused, as is a polynomial that is plainly in Hz.
    `overburden` is in the unit that `scale` gives.
    """
    unit = instrument_unit(raw.unit) if raw.unit else scale.unit
    if conversion_key(sheet) is None or unit not in (DIGITS, HERTZ) or scale.unit is None:
        return None
    typical = np.array(np.median(raw.values[raw.values != 0]) if raw.values.any() else 0.0)
    taken = float(convert(typical, str(unit), scale.unit))
    believable = abs(scale(np.array(taken))) <= _MOST_LOAD * overburden
    if sheet.polynomial is not None and sheet.polynomial_in is None:
        _check_polynomial(sheet, scale, unit == HERTZ, taken, overburden, notes)
    other = HERTZ if unit == DIGITS else DIGITS
    if sheet.zero is None or min(taken, scale.zero) <= 0:
        return None
    far, near = (
        abs(np.log(each / scale.zero)) for each in (taken, convert(typical, other, scale.unit))
    )
    if far < _FAR_FROM_ZERO or near > far / 2:
        return None
    doubt = (
        f"the readings are taken as {unit}, but at about {typical:.5g} against a zero of"
        f" {scale.zero:.5g} {scale.unit} they look like {other}; correct their unit or the zero"
    )
    if not believable:
        raise CaseError.at("readings.unit", doubt)
    return f"{doubt[0].upper()}{doubt[1:]}."


def _check_polynomial(
    sheet: Gauge, scale: Scale, hertz: bool, digits: float, overburden: float, notes: list[str]
) -> None:
    """Refuse a polynomial that gives a load only in Hz. Beside Hz, note that it may be in them."""
    now, zero = convert(np.array([digits, scale.zero]), DIGITS, HERTZ)
    as_digits, as_hertz = scale(np.array(digits)), replace(scale, zero=zero)(now)
    advice = 'set readings.gauge.polynomial_in to "Hz" or "digits"'
    if abs(as_digits) > _MOST_LOAD * overburden >= abs(as_hertz):
        raise CaseError.at(
            "readings.gauge.polynomial",
            f"for digits it gives {abs(as_digits) / overburden:.2g} times the overburden, and for"
            f" Hz {abs(as_hertz) / overburden:.2g}. See which the sheet is in, and {advice}",
        )
    if hertz or "hz" in str(sheet.zero).lower():
        notes.append(
            f"The polynomial was taken to be for digits, not for Hz. To say which, {advice}."
        )


def _words(name: str) -> list[str]:
    """Return a name's words in lower case, and also their parts if written like CrownTempF."""
    parts = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)
    return re.findall(r"[^\W\d_]+", f"{name} {parts}".casefold())
