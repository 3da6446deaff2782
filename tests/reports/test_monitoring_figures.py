"""The figures of comparisons and calibrations, on ordinary and awkward records."""

import re

import numpy as np
import pytest

import simulator
from simulator.reports.figures import drawings, render
from tests.support.monitoring import DAILY, jitter, true_pressure, with_readings

NOISY = true_pressure(DAILY) + jitter()


def run(kind, count=DAILY.size, added=0, changes=None):
    return simulator.run(with_readings(kind, DAILY[:count], (NOISY + added)[:count], changes))


def test_a_calibration_shows_its_band_its_limit_and_the_back_test():
    result = run("calibration", changes={"limit.pressure": 425})
    assert list(drawings(result)) == [
        "history",
        "laws",
        "readings",
        "backtest",
        "parameters",
        "exceedance",
    ]
    sheet = render(result, "svg").decode()
    for words in (
        "status alert",
        "Forecast, 5 to 95 %",
        "Forecast at the limit",
        "Arch, if this law holds",
        "Hyperbola, misfit",
        "Prior",
    ):
        assert words in sheet


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["comparison", "calibration"])
def test_a_wild_reading_is_marked_without_flattening_the_rest(kind):
    sheet = render(run(kind, added=9000 * (DAILY == 50)), "svg", "readings").decode()
    assert "Spikes off the scale" in sheet
    assert max(map(int, re.findall(r">(\d+)</text>", sheet))) < 1000


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kind", "count", "changes"),
    [
        ("comparison", 1, {}),
        ("calibration", 3, {"monitoring.model": "terzaghi"}),
        ("calibration", 9, {"time": {"at": [0]}, "limit.pressure": 100}),
    ],
)
def test_the_least_that_a_result_can_hold_is_still_drawn(kind, count, changes):
    sheet = render(run(kind, count, changes=changes), "svg").decode()
    assert "Readings" in sheet
    assert " days</text>" in sheet


@pytest.mark.parametrize(("model", "drawn"), [("ensemble", False), ("arch", True)])
def test_the_chief_figure_leaves_out_a_model_that_is_ruled_out_unless_it_is_selected(model, drawn):
    days = DAILY[::5]
    loads = 120 + 60 * (1 - np.exp(-days / 150)) + jitter(len(days), 1)
    changes = {"relaxation": None, "monitoring.model": model}
    result = simulator.run(with_readings("calibration", days, loads, changes))
    laws = result.tables["laws"]
    assert laws["verdict"][laws["law"].index("arch")] == "ruled out"
    assert (b"Arch, if this law holds" in render(result, "svg", "history")) == drawn
