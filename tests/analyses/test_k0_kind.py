import pytest

import simulator
from simulator.analyses.registry import get_kind
from simulator.runs.plan import prepare
from tests.support.cases import changed

CLAY = {"kind": "k0", "ground": {"friction_angle": 30}}
FORMS = ("mobilized_plane", "octahedral", "octahedral_triaxial", "jaky")


def run(changes):
    result = simulator.run(changed(CLAY, changes))
    return [result.summary[name] for name in FORMS], result.warnings


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, [0.333000, 0.441176, 0.344827, 0.5]),
        ({"hvorslev.mobilization": 0.75}, [0.439029, 0.549407, 0.448387, 0.5]),
        ({"hvorslev": {"friction_angle": 30, "kappa": 0}}, [1 / 3, 0.420204, 0.325765, 0.5]),
    ],
)
def test_reference_values(changes, expected):
    assert run(changes)[0] == pytest.approx(expected, abs=5e-7)


def test_overconsolidation_is_named_and_held_to_kp():
    normal, warnings = run({})
    assert warnings == []
    values, warnings = run({"ground.ocr": 4})
    assert values == pytest.approx([2 * value for value in normal])
    assert warnings == []
    assert "Mayne and Kulhawy" in " ".join(get_kind("k0").limits)
    values, (warning,) = run({"ground.ocr": 49})
    assert values == pytest.approx([7 * normal[0], 3, 7 * normal[2], 3])
    assert warning.endswith("Kp in: octahedral, jaky.")


def test_a_value_below_the_active_coefficient_is_flagged():
    (warning,) = run({"ground.friction_angle": 40})[1]
    assert "below the active coefficient" in warning


@pytest.mark.parametrize(
    ("changes", "field", "words"),
    [
        ({"ground.friction_angle": 8}, "ground.friction_angle", "give hvorslev.friction_angle"),
        ({"ground.friction_angle": 58}, "ground.friction_angle", "0 or less"),
        ({"hvorslev.kappa": 0.9}, "hvorslev.kappa", "0 or less"),
        ({"ground.ocr": 0.5}, "ground.ocr", "outside the range"),
        ({"hvorslev.mobilization": 4 / 3}, "hvorslev.mobilization", "outside the range"),
    ],
)
def test_refusals_come_before_queueing(changes, field, words):
    with pytest.raises(simulator.CaseError, match=words) as caught:
        prepare(changed(CLAY, changes))
    assert [problem.field for problem in caught.value.problems] == [field]
