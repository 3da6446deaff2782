"""From digits, Hz and µε to pressures."""

import numpy as np
import pytest

from simulator.errors import CaseError
from simulator.runs.plan import prepare
from tests.support.gauges import LINING, SHEET, raw_case, record, refusal, said

HERTZ, ZERO_HERTZ = 6749e3**0.5, 9082e3**0.5
STRAIN = {"quantity": "strain", "changes": {"lining": LINING}}
POLYNOMIAL = {"polynomial": [-2e-10, -1.76e-4], "polynomial_unit": "MPa", "zero": 9082}


@pytest.mark.parametrize(
    ("value", "unit", "sheet"),
    [
        (6749, "digits", SHEET),
        (HERTZ, "Hz", SHEET),
        (HERTZ / 1000, "kHz", SHEET),
        (HERTZ, "hz", SHEET | {"zero": f"{ZERO_HERTZ} Hz"}),
        (6749, "Digit", {"factor": "-0.0001795 MPa/digit", "zero": "9082 digits"}),
        (6749, "digits", {"factor": "-0,1795 kN/m2 per digit", "zero": "9082"}),
        (6749, "digits", {"polynomial": [0, -0.1795], "polynomial_unit": "kPa", "zero": 9082}),
    ],
)
def test_the_makers_example(value, unit, sheet):
    found = record([value], unit=unit, gauge=sheet)
    assert (found.pressure[0], found.notes) == (pytest.approx(418.8, abs=0.05), [])


@pytest.mark.parametrize(
    ("temperature", "keys"),
    [
        ([15], {}),
        ({"value": [59], "unit": "degF"}, {}),
        ([15], {"thermal_factor": f"{0.1319 / 1.8} kPa/°F", "temperature_zero": "71.6 °F"}),
    ],
)
def test_the_makers_example_at_15_degrees(temperature, keys):
    sheet = SHEET | {"thermal_factor": "0.1319 kPa", "temperature_zero": 22} | keys
    found = record([6749], unit="digits", gauge=sheet, temperature=temperature)
    assert found.pressure[0] - 0.1795 * 2333 == pytest.approx(-0.92, abs=0.005)


def test_a_polynomial_is_the_makers_with_c_set_by_the_zero():
    found = record([7000, 6749], unit="digits", gauge=POLYNOMIAL)
    curve = np.polynomial.Polynomial([0, -0.176, -2e-7])
    assert found.pressure == pytest.approx(curve(np.array([7000, 6749])) - curve(9082))


def test_the_zero_is_the_first_reading_kept_even_before_t0_with_a_warning():
    keys = {"unit": "digits", "gauge": {"factor": -0.2}, "exclude": [[0, 0.1]]}
    found = record([5, 9000, 7000], [0, 0.5, 2], **keys)
    assert (found.pressure, found.before_t0) == (pytest.approx([400]), 1)
    assert "first reading, 9000 digits" in said(found)


def test_a_silent_wire_is_no_reading_but_digits_may_count_from_nil():
    found = record([HERTZ, 0, HERTZ], unit="Hz", gauge=SHEET)
    assert (list(found.days), "silent wire" in said(found)) == ([1, 3], True)
    assert list(record([6749, 0, 0, 0], unit="digits", gauge=SHEET).days) == [1]
    assert "silent" in refusal([0, 0], unit="Hz", gauge=SHEET)
    assert record([0, 2000, 2100], unit="digits", gauge={"factor": 0.2}).pressure[-1] == 420


@pytest.mark.parametrize(
    ("value", "keys"),
    [
        (200, {"unit": "µε"}),
        (-200, {"unit": "microstrain", "sign": -1}),
        (2e-4, {"unit": "strain"}),
        (2300, {"unit": "uE", "sign": -1, "gauge": {"zero": 2500}}),
        (230, {"unit": "µε", "zero_offset": "30 µε"}),
        (600, {"unit": "digits", "gauge": {"factor": "-0.5 µε", "zero": 1000}}),
    ],
)
def test_a_strain_is_a_thrust_over_the_radius(value, keys):
    found = record([value], **STRAIN, **keys)
    assert found.pressure == pytest.approx([30e6 * 0.2 * 200e-6 / 3])
    assert found.conversion.tables["conversion"]["gives"][-2:] == ["1200 kN/m", "400 kPa"]
    assert "effective modulus" in said(found)


def test_an_effective_modulus_takes_the_place_of_the_linings():
    found = record([500], unit="µε", effective_modulus="12 GPa", **STRAIN)
    assert found.pressure == pytest.approx([400])
    assert "for quantity" in refusal([400], effective_modulus="12 GPa")


def test_a_load_cell_and_a_head_of_water():
    cell = record([7082], unit="digits", quantity="load", gauge=SHEET | {"factor": "-1.2 kN"})
    assert cell.pressure == pytest.approx([2400 / 6])
    assert record([40], unit="mH2O").pressure == pytest.approx([392.266])


def test_the_working_ends_at_the_last_reading():
    sheet = POLYNOMIAL | {"thermal_factor": 0.5, "temperature_zero": 20}
    keys = {"zero_offset": 5, "temperature": [12, 14], "resets": [{"at": 1.5, "step": "7 kPa"}]}
    found = record([2700, 2600], unit="Hz", gauge=sheet, **keys)
    table = found.conversion.tables["conversion"]
    by_hand = -2e-7 * (6760**2 - 9082**2) - 0.176 * (6760 - 9082) - 5 + 0.5 * (14 - 20) - 7
    assert found.pressure[-1] == pytest.approx(by_hand)
    assert (table["gives"][1], table["gives"][-1]) == ("6760 digits", f"{by_hand:.6g} kPa")


def test_plain_readings_have_no_conversion():
    assert record([380, 390], unit="kPa").conversion.tables == {}


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({}, 'readings.gauge.factor: missing; readings in "digits"'),
        ({"unit": "Hz", "gauge": {"zero": 9082}}, "readings.gauge.factor: missing"),
        ({"unit": "µε"}, 'readings.quantity = "strain"'),
        ({"unit": "µε", "quantity": "strain"}, "lining: missing"),
        ({"unit": "kPa", **STRAIN}, "is not a strain"),
        ({"gauge": SHEET | {"factor": 0.1795}}, "factor: the load comes out negative"),
        ({"gauge": SHEET | {"factor": 0.1795}, "sign": 1}, "opposite sign"),
        ({"gauge": SHEET, "sign": -1}, "readings.sign"),
        ({"gauge": SHEET | {"factor": "-0.18 MPa"}}, "times the overburden"),
        ({"gauge": SHEET | {"factor": 0}}, "nil"),
        ({"gauge": SHEET | {"factor": "-1 kN"}}, 'readings.quantity = "load"'),
        ({"gauge": SHEET | {"factor": "-1 kPa/Hz"}}, "give it for each digit"),
        ({"gauge": SHEET, "unit": "kPa"}, "already"),
        ({"gauge": SHEET | {"zero": 6800}, "unit": "Hz"}, "looks like Hz"),
        ({"gauge": SHEET | {"zero": "3 kPa"}}, "readings.gauge.zero"),
        ({"gauge": SHEET | POLYNOMIAL}, "not both"),
        ({"gauge": POLYNOMIAL | {"polynomial": [1, 2, 3]}}, "maker's C"),
        ({"gauge": {"polynomial": [1, 2]}}, "polynomial_unit: missing"),
        ({"gauge": SHEET | {"zero": [1, 2]}}, "there is one gauge"),
        ({"gauge": SHEET, "unit": None, "source": "a.csv"}, '"digits" or "Hz"'),
    ],
)
def test_what_is_missing_or_wrong_is_named(keys, words):
    assert words in refusal([6749, 6700], **{"unit": "digits"} | keys)


@pytest.mark.parametrize(
    ("keys", "field"),
    [
        ({"unit": "Hz"}, "gauge.factor"),
        ({"gauge": {"factor": "much"}}, "gauge.factor"),
        ({"gauge": {"thermal_factor": "hot"}, "temperature": "t"}, "gauge.thermal_factor"),
        ({"temperature": "a"}, "temperature"),
        ({"temperature": [12.5]}, "temperature"),
        ({"series": ["a", "a"]}, "series"),
        ({"resets": [{"at": 5, "gauge": "b"}]}, "resets.0.gauge"),
        ({"exclude": [[9, 3]]}, "exclude.0"),
    ],
)
def test_the_keys_beside_a_stored_series_are_checked_before_it_is_read(keys, field):
    with pytest.raises(CaseError) as caught:
        prepare(raw_case(**{"series": "a"} | keys))
    assert [problem.field for problem in caught.value.problems] == [f"readings.{field}"]
