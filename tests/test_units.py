import contextlib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from simulator.units import Dimension, UnitError, dimension_of, parse_quantity
from simulator.units.vocabulary import PINT_NAMES

G = 9.80665
POUND, FOOT = 0.45359237 * G / 1000, 0.3048  # kN and m, by definition

READ = {
    Dimension.LENGTH: {
        6: [
            "6",
            "6 m",
            "6m",
            " 6  M ",
            "600 cm",
            "6000 MM",
            "6 000 mm",
            "６ｍ",
            "6 metres",
            "6e0 m",
        ],
        6.5: [
            "6,5 m",
            "6,50 m",
            "６．５　ｍ",
            "6.5\u00a0m",
            "6,500.0 mm",
            "6.500,0 mm",
            "6\u202f500 mm",
        ],
        -3: ["-3 m", "−3 m", "–3 m"],
        0.367: ["0,367", ".367 m"],
        20.5 * FOOT: ["20.5 ft", "20 ft 6 in", "20'6\"", "20′ 6″", "246 in"],
    },
    Dimension.UNIT_WEIGHT: {
        18.5: [
            *("18.5 kN/m3", "18,5 kN/m3", "18.5 kN/m^3", "18.5 kN/m³", "18.5 kN/m**3"),
            *("18.5 KN/M3", "18.5 kn/m3", "18.5 kN m-3", "18.5 kN·m⁻³", "18.5 kN / m3"),
            *("１８．５ ｋＮ／ｍ３", "18.5 kN/㎥", "18500 N/m3", "0.0185 MN/m3", "18.5 kN per m3"),
        ],
        1.6 * G: ["1.6 t/m3", "1.6 tf/m3", "1.6 gf/cm3", "1.6 g/cc", "1600 kg/m3", "1.6 Mg/m3"],
        120 * POUND / FOOT**3: ["120 pcf", "120 PCF", "120 lb/ft3", "120 lbs/cu ft", "0.12 kcf"],
    },
    Dimension.PRESSURE: {
        400: ["400 kPa", "400 KPa", "400 kpa", "400 kN/m2", "4 bar", "400 ㎪", "0.4 N/mm2"],
        1500: ["1.5 MPa", "1.5 mPa", "1.5 Mpa", "1.5 MPA", "1,500,000 Pa", "1.5 MN/m²"],
        17 * G / 100: ["17 gf/cm2", "17 g/cm²"],
        150 * G: ["15 kgf/cm2", "15 kg/cm2", "150 tf/m2", "150 T/m2", "150 ton/m2", "15 ksc"],
        2000 * POUND / FOOT**2: ["2000 psf", "2 ksf", "1 tsf", "2000 lb/sq ft", "2 kip/ft^2"],
        144 * POUND / FOOT**2: ["1 psi"],
    },
    Dimension.FORCE: {4.3 * G / 1000: ["4.3 kgf", "4.3 kg", "4300 gf"], 1000 * POUND: ["1 kip"]},
    Dimension.LINE_LOAD: {2 * G: ["2 tf/m"], 1200: ["1.2 MN/m", "1200 kN/m"]},
    Dimension.ANGLE: {
        24: ["24", "24°", "24 º", "24 deg", "24 Degrees"],
        44.5: ["44°30'", "44°30′"],
    },
    Dimension.TIME: {
        55 / 1440: ["55 min", "3300 s"],
        365.25: ["1 year", "1 yr", "1 Y", "12 months", "8766 h", "365,25 days"],
        14: ["2 weeks", "14 d"],
    },
    Dimension.NUMBER: {0.16: ["0,16", "16 %", "1.6e-1"]},
}


@pytest.mark.parametrize(
    ("dimension", "value", "text"),
    [
        (d, value, text)
        for d, rows in READ.items()
        for value, texts in rows.items()
        for text in texts
    ],
)
def test_quantities_as_engineers_type_them(dimension, value, text):
    assert parse_quantity(text, dimension) == pytest.approx(value, rel=1e-12)


def test_radians():
    assert parse_quantity("0.5 rad", Dimension.ANGLE) == pytest.approx(28.64789)


@pytest.mark.parametrize(
    ("value", "dimension", "cause"),
    [
        ("1,200 psf", Dimension.PRESSURE, "could mean 1.200 or 1200"),
        ("1 ton/ft2", Dimension.PRESSURE, "metric, short or long"),
        ("3 tons", Dimension.FORCE, "metric, short or long"),
        ("10³ kPa", Dimension.PRESSURE, "number"),
        ("1½ m", Dimension.LENGTH, "number"),
        ("1 2 m", Dimension.LENGTH, "not a known unit"),
        ("1.2.3 m", Dimension.LENGTH, "number"),
        ("5-6 m", Dimension.LENGTH, "not a known unit"),
        ("6 kPa", Dimension.LENGTH, "is a pressure; this needs a length"),
        ("55 m", Dimension.TIME, "is a length; this needs a time"),
        ("19 kN/m2", Dimension.UNIT_WEIGHT, "is a pressure"),
        ("24 %", Dimension.ANGLE, "is a plain number"),
        ("0.4 deg", Dimension.NUMBER, "is an angle"),
        ("6 furlongs", Dimension.LENGTH, "not a known unit"),
        ("6 m2", Dimension.LENGTH, "not a unit of anything"),
        ("2 m**9**9**9", Dimension.LENGTH, "not a known unit"),
        ("", Dimension.LENGTH, "number"),
        ("nan", Dimension.LENGTH, "number"),
        ("1e999 m", Dimension.LENGTH, "finite"),
        (float("inf"), Dimension.LENGTH, "finite"),
        (10**400, Dimension.LENGTH, "finite"),
        (True, Dimension.LENGTH, "not a length"),
        ([6], Dimension.LENGTH, "not a length"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_what_could_be_misread_is_refused(value, dimension, cause):
    with pytest.raises(UnitError, match=cause):
        parse_quantity(value, dimension)


def test_every_word_of_the_vocabulary_measures_something():
    assert {word for word in PINT_NAMES if dimension_of(word) is None} == {
        "cc",
        "ton",
        "tons",
        "tonf",
    }


@given(
    st.lists(st.sampled_from([*PINT_NAMES, *"0123,./^-* e", "³"]), max_size=8).map("".join),
    st.sampled_from(Dimension),
)
def test_any_text_gives_a_number_or_a_unit_error(text, dimension):
    with contextlib.suppress(UnitError):
        assert isinstance(parse_quantity("2" + text, dimension), float)
