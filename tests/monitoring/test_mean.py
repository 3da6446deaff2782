"""The mean of several gauges."""

import numpy as np
import pytest

from simulator.cases.gauges import position_degrees
from tests.support.gauges import DAYS, LINING, SEASON, load, record, refusal, said


def gauge(days, offset=0.0, gain=1.0, **keys):
    return {"time": days, "value": gain * load(days) + offset, **keys}


def mean(*gauges, **keys):
    return record(list(gauges), DAYS, **keys)


def test_each_gauge_has_its_own_sheet_and_temperature():
    first = 9000 + (load() + 20 - 1.0 * (SEASON - 20)) / -0.2
    second = 4000 + (load() - 20 + 2.0 * (SEASON + 3 - 10)) / 0.1
    sheet = {"factor": [-0.2, "100 Pa"], "zero": [9000, 4000]}
    sheet |= {"thermal_factor": [1, -2], "temperature_zero": [20, 10]}
    found = mean(first, second, unit="digits", gauge=sheet, temperature=[SEASON, SEASON + 3])
    assert (found.pressure, said(found)) == (pytest.approx(load()), "")


def test_gauges_may_differ_in_unit():
    found = mean(gauge(DAYS, unit="kPa"), gauge(DAYS, gain=1e-3, unit="MPa"))
    assert found.pressure == pytest.approx(load())


@pytest.mark.parametrize("seed", range(8))
def test_the_mean_does_not_jump_whichever_gauges_drop_out(seed):
    rng = np.random.default_rng(seed)
    offsets, gauges = rng.uniform(-60, 60, 4), []
    for offset in offsets:
        start, gap, stop = rng.integers(0, 100), rng.integers(100, 500), rng.integers(600, 731)
        days = DAYS[start:stop]
        days = days[((days < gap) | (days > gap + 60)) & (rng.random(len(days)) > 0.1)]
        gauges.append(gauge(days + rng.random(), offset))
    found = mean(*gauges)
    assert found.pressure == pytest.approx(load(found.days) + offsets.mean(), abs=0.1)
    assert "keep its distance" in said(found)


def test_a_gauge_of_another_gain_leaves_no_step_when_it_stops():
    found = mean(gauge(DAYS, gain=0.8), gauge(DAYS[:200], gain=1.2))
    assert found.pressure[:200] == pytest.approx(load()[:200])
    assert np.abs(np.diff(found.pressure - load())).max() < 0.1


def test_clocks_that_differ_do_not_multiply_the_readings():
    found = mean(gauge(DAYS, 30), gauge(DAYS + 0.01, -10), gauge(DAYS + 0.5, -20))
    assert (list(found.days), said(found)) == (list(DAYS), "")
    assert found.pressure == pytest.approx(load(), abs=0.1)


def test_a_reset_or_a_span_may_be_one_gauges():
    broken = load() + 50 * (DAYS > 300) + 500 * (np.abs(DAYS - 510) <= 10)
    found = mean(
        gauge(DAYS, name="Left"),
        {"name": "Right", "value": broken},
        resets=[{"at": 300.5, "gauge": "right"}],
        exclude=[{"from": 500, "to": 520, "gauge": "Right"}],
    )
    assert found.pressure == pytest.approx(load(), abs=0.05)
    assert found.conversion.tables["resets"]["gauge"] == ["Right"]


def test_bending_cancels_between_the_faces_even_with_one_in_tension():
    keys = {"quantity": "strain", "unit": "µε", "changes": {"lining": LINING}}
    found = mean(np.full(730, 450), np.full(730, -50), gauge={"factor": 1, "zero": 0}, **keys)
    assert found.pressure == pytest.approx(np.full(730, 400))
    assert "bending" in said(found)


def test_gauges_that_disagree_call_for_a_watch():
    found = mean(load(), load() / 10)
    assert [check.level for check in found.checks if not check.passed] == ["watch"]


@pytest.mark.parametrize(
    ("gauges", "keys", "words"),
    [
        ([gauge(DAYS[:300]), gauge(DAYS[400:])], {}, "never read at the same time"),
        ([load(), load()], {"gauge": {"factor": [1, -1], "zero": 0}}, 'for "gauge 2", the load'),
        ([load(), load()], {"gauge": {"zero": [1, 2, 3]}}, "there are 2 gauges"),
        ([load(), load()[:5]], {}, "readings.value, 2nd gauge: has 5 entries"),
        ([load(), 5], {}, "readings.value, 2nd gauge"),
        ([{"file": "gauge.csv"}], {}, "readings.value, 1st gauge"),
        ([load()] * 17, {}, "limit of 16"),
    ],
)
def test_a_mean_that_cannot_be_taken_is_refused(gauges, keys, words):
    assert words in refusal(gauges, DAYS, **keys)


def test_a_gauge_may_lack_what_the_others_have():
    warm = 9000 + (load() - 1.0 * (SEASON - 20)) / -0.2
    sheet = {"factor": [-0.2, ""], "zero": [9000, None], "thermal_factor": [1, ""]}
    gauges = [{"value": warm, "unit": "digits"}, {"value": load(), "unit": "kPa"}]
    found = mean(*gauges, gauge=sheet | {"temperature_zero": 20}, temperature=[SEASON, ""])
    assert (found.pressure, said(found)) == (pytest.approx(load()), "")
    swapped = refusal(gauges, DAYS, gauge=sheet, temperature=["", SEASON])
    assert 'readings.temperature: missing for "gauge 1"' in swapped


def test_a_gauge_out_of_use_is_not_read():
    found = mean(load(), {"value": []}, gauge={"in_use": ["", "No"]})
    assert found.pressure == pytest.approx(load())
    assert "no gauge is in use" in refusal([load(), load()], DAYS, gauge={"in_use": False})


@pytest.mark.parametrize(
    ("typed", "degrees"),
    [
        ("Crown", 0),
        ("Left shoulder", 315),
        ("axis (R)", 90),
        ("L-knee", 225),
        ("9 o'clock", 270),
        (-45, 315),
        ("135°", 135),
    ],
)
def test_a_position_is_in_degrees_clockwise_from_the_crown(typed, degrees):
    assert position_degrees(typed) == degrees


@pytest.mark.parametrize("typed", ["left", "left right knee", 400, "crown 45"])
def test_what_is_no_position_is_refused(typed):
    assert "is not a position" in refusal(load(), gauge={"position": typed})
