"""A unit that a file states anywhere is understood or named, and goes to the right gauge."""

import pytest

from simulator.readings import list_gauges
from tests.support.readings import daily, read, refusal


def units(header):
    count = header.splitlines()[-1].count(",")
    text = daily(",".join(["1.5"] * count), header=header)
    return [gauge.unit for gauge in list_gauges(text.encode(), "f")]


def noted(series, words):
    return any(words in note for note in series.notes)


@pytest.mark.parametrize(
    ("heading", "unit"),
    [
        ('"Pressure, psi (logger 7, sensor 9)"', "psi"),
        ("Baro-12-in-hPa", "hPa"),
        ("freqInHz-12-VW-Ch1", "Hz"),
        ("Crown_MPa_Avg", "MPa"),
        ("Crown-12-in-Pa", "Pa"),
        ('"Pressure, bar (S/N 4)"', "bar"),
        ("CrownkPa", "kPa"),
        ("Crown (kPa gauge)", "kPa"),
        ("Crown (kPa) (min)", "kPa"),
        ("Crown (kPa) (N)", "kPa"),
        ("kPa at crown", "kPa"),
        ("Head m H2O corrected", "m H2O"),
        ("土压力MPa", "MPa"),
        ("Temp (C)", "°C"),
        ("Temp deg F avg", "deg F"),
        ("Strut load (N)", "N"),
        ("Haunch (N)", None),
        ("Cell (A)", None),
        ("Cell (b)", None),
        ("Wall (S)", None),
        ("Cross bar east", None),
        ("Cell PA 2", None),
        ("Factor (kPa/digit)", None),
        ("Crown (0.1 kPa)", None),
        ("Crown (kN per m)", "kN per m"),
    ],
)
def test_a_heading(heading, unit):
    assert read(daily(1.5, header=f"Date,{heading}")).unit == unit


@pytest.mark.parametrize(
    ("header", "found"),
    [
        ("Date,Load (N),Load (S)", [None, None]),
        ("Date,P (min),P (max)", [None, None]),
        ("Date,Wall (in),Wall (out)", [None, None]),
        ("Date,P (kPa),P (raw)", ["kPa", None]),
        ("PRESSURE\nUnit: bar\nTEMP\nUnit: degF\nDate,TEMP,PRESSURE", ["degF", "bar"]),
        ("Channel 1: A\nUnits = psi\nChannel 2: B\nUnits = kN\nDate,A,B", ["psi", "kN"]),
        ("Crown unit: MPa\nInvert unit: kPa\nDate,Crown,Invert", ["MPa", "kPa"]),
        ("Unit: kPa\nDate,Crown,Temperature,Battery", ["kPa", None, None]),
        ("Units: kPa; °C\nDate,Pressure,Temp", ["kPa", "°C"]),
        ("Unit: kPa\nUnit: MPa\nDate,A,B", [None, None]),
        ("All readings are in MPa.\nDate,A,B", ["MPa", "MPa"]),
        ("Earth pressure (tf/m2)\nDate,A", ["tf/m2"]),
        ("Ring 7,,单位：kPa\nDate,A", ["kPa"]),
        ("Einheit: bar\nDate,A", ["bar"]),
        ("Range in kPa\nDate,A", [None]),
    ],
)
def test_each_gauge_gets_its_own_unit_or_none(header, found):
    assert units(header) == found


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ('Date,"Pres, psi (S/N 4)"', "1.5"),
        ("Date,Crown (daN/cm2)", "1.5"),
        ("Date,Crown (0.1 kPa)", "1.5"),
        ("Date,Crown x10 (kPa)", "1.5"),
        ("Date,Crown\nyyyy-mm-dd,kilopond", "1.5"),
        ("Unit: kp/qcm\nDate,Crown", "1.5"),
        ("Readings in MPa\nDate,Crown", "1.5"),
        ("Date,Crown,Measure", "1.5,MPa"),
        ("Date,Crown,Unit", "1.5,Torr"),
    ],
)
def test_the_option_never_relabels_a_stated_unit(header, cells):
    assert refusal(daily(cells, header=header), unit="kPa").field == "unit"


@pytest.mark.parametrize("header", ["Date,Crown (kN/qm)", "Date,Crown\nyyyy-mm-dd,kN/qm"])
def test_an_unknown_spelling_can_be_explained(header):
    text = daily(1.5, header=header)
    assert '"kN/qm = kPa"' in refusal(text, unit="kPa").message
    assert read(text, unit="kN/qm = kPa").unit == "kPa"
    assert refusal(daily(1.5), unit="kPa = MPa").field == "unit"
    assert refusal(text, unit="other = kPa").field == "unit"


def test_what_was_not_taken_for_a_unit_is_named():
    assert noted(read(daily(1, header="Date,Haunch (N)"), unit="kPa"), '"(N)"')
    assert noted(read(daily(1, header="Date,Crown (daN/cm2)")), "daN/cm2")
    assert noted(read(daily(1, header="Range: 700 kPa\nDate,Crown")), "Range: 700 kPa")
    assert noted(read(daily(1, header="Unit: MPa\nDate,Crown (kPa)")), "MPa")
    assert read(daily(1, header="Date,Crown\nyyyy-mm-dd,arb"), unit="kPa").unit == "kPa"


@pytest.mark.parametrize(
    "change",
    [
        "Unit: MPa\nDate,Crown",
        "Unit: MPa",
        "# units = MPa",
        ",MPa",
        "Date,Crown\n,MPa",
        "Readings in MPa",
        "Date,Crown_MPa",
    ],
)
def test_a_later_change_of_unit_is_followed(change):
    series = read(daily(181, 182, header="Unit: kPa\nDate,Crown") + f"{change}\n2024-05-01,0.183\n")
    assert (series.value.tolist(), series.unit) == (pytest.approx([181, 182, 183]), "kPa")


def test_a_later_unit_that_is_not_known_is_refused():
    assert "line 5" in refusal(daily(1, 2) + "Unit: kp/qcm\n2024-05-01,3\n").message


@pytest.mark.parametrize(
    "code", ["-99999.9", "-9999.999", "-999999.99", "99999.9", "-8888", "6553.5", "4294967295"]
)
def test_more_codes_for_no_reading(code):
    assert read(daily(181.5, code, 182.5)).value.tolist() == [181.5, 182.5]


def test_a_wire_that_passes_through_such_a_code_is_kept():
    assert len(read(daily(8890, 8888, 8870, header="Date,Crown (digits)"))) == 3
