import numpy as np
import pytest

from simulator.readings import read_series
from simulator.units import Dimension, UnitError, parse_quantity
from simulator.units.instruments import convert, family_of, instrument_unit

SPELLINGS = {
    "digits": ["digits", "Digit", "dg", "B units", "Hz²/1000", "Hz^2 x 10^-3"],
    "Hz": ["Hz", "HZ", "hertz"],
    "µε": ["µε", "με", "uE", "microstrain", "µStrain", "micro-strain", "µm/m"],
    "°C": ["°C", "℃", "ºC", "degC", "Deg C", "deg_C", "Celsius"],
    "°F": ["°F", "℉", "degF", "degrees Fahrenheit"],
}


@pytest.mark.parametrize(("standard", "spellings"), SPELLINGS.items())
def test_a_heading_keeps_its_spelling_and_is_understood(standard, spellings):
    for spelling in spellings:
        series = read_series(f"Date,Crown ({spelling})\n2024-03-14,5\n".encode(), "a.csv")
        assert (series.name, series.unit) == ("Crown", spelling)
        assert instrument_unit(series.unit) == standard


@pytest.mark.parametrize("text", ["kPa", "C", "of", "deg", "", None])
def test_other_text_has_no_family(text):
    assert family_of(text) is None


@pytest.mark.parametrize(
    ("value", "unit", "converted", "target"),
    [
        (3000, "Hz", 9000, "digits"),
        (2.5, "kHz", 2500, "Hz"),
        (212, "degF", 100, "°C"),
        (-40, "°F", -40, "℃"),
        (0.001, "strain", 1000, "uE"),
        (2, "mH2O", 19.6133, "kPa"),
    ],
)
def test_conversions_go_both_ways(value, unit, converted, target):
    assert convert(np.array([value], float), unit, target) == pytest.approx([converted])
    assert convert(np.array([converted], float), target, unit) == pytest.approx([value])


@pytest.mark.parametrize(("unit", "target"), [("Hz", "kPa"), ("°C", "deg"), ("µε", "digits")])
def test_different_things_are_not_converted(unit, target):
    with pytest.raises(UnitError, match="cannot be converted"):
        convert(np.ones(1), unit, target)


@pytest.mark.parametrize(
    ("typed", "kpa"),
    [
        ("1 mH2O", 9.80665),
        ("1 m H₂O", 9.80665),
        ("1 metres of water", 9.80665),
        ("100 cmH2O", 9.80665),
        ("1000 mmWC", 9.80665),
        ("1 ftH2O", 0.3048 * 9.80665),
        ("12 inH2O", 0.3048 * 9.80665),
        ("760 mm Hg", 101.325),
    ],
)
def test_heads_are_pressures(typed, kpa):
    assert parse_quantity(typed, Dimension.PRESSURE) == pytest.approx(kpa, rel=1e-6)
