"""Raw readings, temperatures and sheets in a unit other than the one that is assumed."""

import numpy as np
import pytest

from tests.support.gauges import LINING, SEASON, SHEET, digits, load, record, refusal, said

FAHRENHEIT = SEASON * 1.8 + 32
WARM = load() - 0.4 * (SEASON - 20)
THERMAL = {"thermal_factor": "0.4 kPa/°C", "temperature_zero": 20}
HERTZ = np.sqrt(1000 * digits(load()))


@pytest.mark.parametrize("name", ["Temp_F", "TempF", "Crown T deg F", "T1_Fahrenheit"])
def test_a_name_and_values_that_say_fahrenheit_are_believed(name):
    found = record(WARM, gauge=THERMAL, temperature={"name": name, "value": FAHRENHEIT})
    assert found.pressure == pytest.approx(load())
    assert "taken as °F" in said(found)


def test_the_thermometer_of_gauge_f_is_in_celsius():
    found = record(WARM, gauge=THERMAL, temperature={"name": "Temp_F", "value": SEASON})
    assert found.pressure == pytest.approx(load())


def test_temperatures_with_no_unit_that_look_like_fahrenheit_ask_for_one():
    assert "temperature_unit" in said(record(WARM, gauge=THERMAL, temperature=FAHRENHEIT))
    found = record(WARM, gauge=THERMAL, temperature=FAHRENHEIT, temperature_unit="F")
    assert (found.pressure, said(found)) == (pytest.approx(load()), "")
    celsius = {"unit": "°C", "value": SEASON}
    assert "not °F" in refusal(WARM, gauge=THERMAL, temperature=celsius, temperature_unit="F")


@pytest.mark.parametrize("name", ["Therm_kOhm", "T1 ohms", "Therm kΩ", "ThermkOhm", "ThermRes"])
def test_a_thermistors_resistance_is_refused(name):
    temperature = {"name": name, "value": 4 - SEASON / 20}
    assert "resistance" in refusal(WARM, gauge=THERMAL, temperature=temperature)


def test_bare_numbers_beside_fahrenheit():
    keys = {"temperature": {"unit": "°F", "value": FAHRENHEIT}}
    assert '"68 °F"' in refusal(WARM, gauge=THERMAL | {"temperature_zero": 68}, **keys)
    for zero in (20, "68 °F"):
        found = record(WARM, gauge=THERMAL | {"temperature_zero": zero}, **keys)
        assert (found.pressure, said(found)) == (pytest.approx(load()), "")
    assert "/°F" in said(record(WARM, gauge=THERMAL | {"thermal_factor": 0.4}, **keys))


@pytest.mark.parametrize(
    ("name", "unit"), [("Crown", "psia"), ("Crown (kPa abs)", "kPa"), ("CrownAbs", "kPa")]
)
def test_an_absolute_pressure_needs_its_zero(name, unit):
    gauge = {
        "name": name,
        "unit": unit,
        "value": (load() + 101) / (6.894757 if "psi" in unit else 1),
    }
    time = np.arange(1.0, 731)
    assert "absolute" in refusal([gauge], time)
    assert record([gauge], time, zero_offset="101 kPa").pressure == pytest.approx(load())


@pytest.mark.parametrize(("unit", "raw"), [("Hz", HERTZ), ("digits", digits(load()))])
def test_a_polynomial_in_hertz(unit, raw):
    a, b, zero = -1.7e-4, -0.06, 3013.6
    sheet = {"polynomial": [a, b], "polynomial_unit": "kPa", "zero": f"{zero} Hz"}
    assert "polynomial_in" in refusal(raw, unit=unit, gauge=sheet)
    found = record(raw, unit=unit, gauge=sheet | {"polynomial_in": "hz"})
    assert found.pressure == pytest.approx(a * (HERTZ**2 - zero**2) + b * (HERTZ - zero))
    assert said(found) == ""


def test_hertz_labelled_as_digits_and_the_reverse():
    assert "look like Hz" in refusal(HERTZ, unit="digits", gauge=SHEET)
    sheet = SHEET | {"zero": "9082 digits"}
    assert "look like digits" in refusal(digits(load()), unit="Hz", gauge=sheet)
    believable = record(HERTZ, unit="digits", gauge=SHEET | {"factor": -0.05})
    assert [c.level for c in believable.checks if "look like Hz" in c.finding] == ["watch"]


@pytest.mark.parametrize(("unit", "value"), [("mm/m", 0.2), ("mm/mm", 2e-4), ("µε", 200)])
def test_strain_in_each_unit(unit, value):
    found = record([value] * 3, quantity="strain", unit=unit, changes={"lining": LINING})
    assert found.pressure == pytest.approx([400] * 3)


@pytest.mark.parametrize(
    ("name", "is_doubted"),
    [
        *((name, True) for name in ("Therm1_R", "ThermR(2)", "R_therm", "R120_Rth")),
        *((name, False) for name in ("R120_Therm", "Temp_R", "North_R_T", "Therm Ring 4")),
    ],
)
def test_a_name_that_may_be_a_resistances_gets_a_warning(name, is_doubted):
    temperature = {"name": name, "value": SEASON}
    found = record(WARM, gauge=THERMAL, temperature=temperature)
    assert found.pressure == pytest.approx(load())
    assert ("resistance" in said(found)) == is_doubted
    assert said(record(WARM, gauge=THERMAL, temperature=temperature, temperature_unit="C")) == ""
