import math
import statistics

import pytest

import simulator
from simulator.runs.plan import prepare
from tests.support.cases import changed

TEST = {
    "kind": "shear-test",
    "test": {
        "p": [4.257, 6.859, 8.987],
        "q": [0.751, 1.247, 1.744],
        "displacement": [0.178, 0.248, 0.300],
        "uplift": [0.0150, 0.0263, 0.0330],
    },
}


def run(changes):
    return simulator.run(changed(TEST, changes))


def test_angles_at_each_reading_with_their_mean_and_spread():
    result = run({})
    angles = result.tables["readings"]["friction_angle_deg"]
    assert angles[:2] == pytest.approx([44 + 26 / 60, 43 + 47 / 60], abs=3 / 60)
    assert result.summary["mean_friction_angle_deg"] == pytest.approx(statistics.mean(angles))
    assert result.summary["sd_friction_angle_deg"] == pytest.approx(statistics.stdev(angles))
    first, *others = result.tables["readings"]["dilation_angle_deg"]
    assert first is None
    assert [math.tan(math.radians(a)) for a in others] == pytest.approx([11.3 / 70, 6.7 / 52])
    assert result.warnings == []


def test_the_corrected_angle_satisfies_the_box_formula():
    result = run({"test.box_height": "4 cm", "test.box_width": "60 mm"})
    phi = math.radians(result.tables["readings"]["friction_angle_deg"][0])
    decay = 3 * math.tan(phi) * (1 - math.sin(phi)) / (1 + math.sin(phi))
    assert 4.257 / (3 * math.tan(phi)) * (1 - math.exp(-decay)) == pytest.approx(0.751)
    assert result.summary["wall_correction_deg"] < 0


def test_one_reading_in_mixed_units_has_an_angle_and_no_spread():
    summary = run({"test": {"p": ["0.3 MPa"], "q": [100]}}).summary
    assert summary["mean_friction_angle_deg"] == pytest.approx(30)
    assert summary["sd_friction_angle_deg"] is summary["mean_dilation_angle_deg"] is None


@pytest.mark.parametrize("second", [0.178, 0.1])
def test_a_step_with_no_displacement_has_no_dilation_angle(second):
    result = run({"test.displacement.1": second})
    known = [angle is not None for angle in result.tables["readings"]["dilation_angle_deg"]]
    assert known == [False, False, True]
    assert "does not grow" in result.warnings[0]


def test_an_unlikely_angle_is_flagged():
    assert "same unit" in run({"test.p.0": "4.257 kgf/cm2"}).warnings[0]


@pytest.mark.parametrize(
    ("changes", "field", "words"),
    [
        ({"test.q.1": 6.859}, "test.q.1", "reading 2"),
        ({"test.q.0": 0}, "test.q.0", "outside the range"),
        ({"test.uplift": [0.1]}, "test.uplift", "p has 3"),
        ({"test.uplift": None}, "test.uplift", "goes with displacement"),
        ({"test.box_height": 0.04}, "test.box_width", "goes with box_height"),
        ({"test.p": []}, "test.p", "too few"),
    ],
)
def test_refusals_come_before_queueing(changes, field, words):
    with pytest.raises(simulator.CaseError, match=words) as caught:
        prepare(changed(TEST, changes))
    assert [problem.field for problem in caught.value.problems] == [field]
