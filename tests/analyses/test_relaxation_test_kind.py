"""α and β from a synthetic laboratory record."""

from datetime import datetime, timedelta

import numpy as np
import pytest
from scipy import stats

import simulator
from simulator import CaseError
from simulator.runs.plan import prepare
from tests.support.cases import changed
from tests.support.monitoring import jitter, warned

MINUTES = np.geomspace(55, 20_000, 24)
RATIO = 0.367 - 0.0364 * np.log10(MINUTES / 55)
SIGMA1 = 200 * np.tan(np.pi / 4 + np.arctan(RATIO) / 2) ** 2


def record(value=RATIO, changes=None):
    readings = {"time": list(MINUTES), "value": list(value), "time_unit": "min"}
    return changed({"kind": "relaxation-test", "t0": "55 min", "readings": readings}, changes or {})


@pytest.mark.parametrize(
    ("value", "changes"),
    [
        (RATIO, {}),
        (100 * RATIO, {"readings.unit": "%"}),
        (SIGMA1, {"readings.sigma3": 200}),
        (SIGMA1 / 98.0665, {"readings.sigma3": "0.2 MPa", "readings.unit": "kgf/cm2"}),
        (SIGMA1 - 200, {"readings.sigma3": 200, "readings.quantity": "deviator"}),
        (
            RATIO,
            {
                "started": "2024-05-01 09:00",
                "readings.time": [datetime(2024, 5, 1, 9) + timedelta(minutes=m) for m in MINUTES],
                "readings.time_unit": None,
            },
        ),
    ],
)
def test_a_clean_record_gives_back_its_constants(value, changes):
    found = simulator.run(record(value, changes)).summary
    assert (found["alpha"], found["beta"]) == pytest.approx((0.367, 0.0364))
    assert (found["alpha_se"], found["beta_se"]) == pytest.approx((0, 0), abs=1e-8)


def test_the_errors_are_those_of_linear_regression():
    value = RATIO + jitter(len(RATIO), 0.002, seed=3)
    result, line = simulator.run(record(value)), stats.linregress(np.log10(MINUTES / 55), value)
    found = [result.summary[name] for name in ("alpha", "beta", "alpha_se", "beta_se")]
    assert found == pytest.approx([line.intercept, -line.slope, line.intercept_stderr, line.stderr])
    assert result.warnings == []


@pytest.mark.parametrize(
    ("changes", "used"),
    [({"t0": None}, 24), ({"t0": "1 day"}, 11), ({"t0": 1, "fit_from": 0}, 24), ({"t0": 30}, 24)],
)
def test_another_t0_moves_alpha_along_the_same_line(changes, used):
    found = simulator.run(record(changes=changes)).summary
    assert found["alpha"] == pytest.approx(0.367 - 0.0364 * np.log10(found["t0_day"] * 1440 / 55))
    assert (found["readings_used"], found["readings_left_out"]) == (used, 24 - used)


def test_a_record_that_levels_off_is_flagged_until_its_straight_part_is_chosen():
    value = np.maximum(RATIO, 0.31)
    assert warned(simulator.run(record(value)), "bends")
    straight = simulator.run(record(value, {"fit_until": "1 day"}))
    assert straight.summary["beta"] == pytest.approx(0.0364)
    assert not warned(straight, "bends")


@pytest.mark.parametrize(
    ("value", "changes", "words"),
    [
        (RATIO[::-1], {}, "rises with time"),
        (0 * RATIO + 0.3, {}, "no clear relaxation"),
        (RATIO, {"fit_until": "3 h"}, "less than one log cycle"),
        (RATIO, {"t0": "1 year"}, "extrapolation"),
        (SIGMA1 / 100, {}, "unlikely for a clay"),
    ],
)
def test_a_doubtful_record_gives_a_warning(value, changes, words):
    assert warned(simulator.run(record(value, changes)), words)


@pytest.mark.parametrize(
    ("value", "changes", "field", "words"),
    [
        (SIGMA1, {}, "readings.value", "readings.sigma3"),
        (SIGMA1, {"readings.unit": "kPa"}, "readings.unit", "readings.sigma3"),
        (SIGMA1, {"readings.quantity": "sigma1"}, "readings.sigma3", "missing"),
        (SIGMA1, {"readings.sigma3": 200, "readings.source": "f"}, "readings.unit", "no unit"),
        (SIGMA1 - 200, {"readings.sigma3": 200}, "readings.value", "deviator"),
        (-RATIO, {}, "readings.value", "sign"),
        (RATIO, {"fit_until": "1 h"}, "readings", "3 readings"),
        (RATIO, {"readings.time": list(-MINUTES)}, "readings", "3 readings"),
        (RATIO, {"fit_from": 2, "fit_until": 1}, "fit_until", "later"),
    ],
)
def test_a_record_that_gives_no_line_is_refused_before_queueing(value, changes, field, words):
    with pytest.raises(CaseError) as caught:
        prepare(record(value, changes))
    (problem,) = caught.value.problems
    assert problem.field == field
    assert words in problem.message
