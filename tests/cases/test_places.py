"""A message names the stage, the ring or the gauge. The field keeps its path, for programs."""

import pytest

import simulator
from simulator import CaseError
from simulator.errors import Problem, ordinal
from tests.support.cases import metro

READINGS = {"time": [1, 10, 100], "value": [350, 370, 390]}
STAGES = [{"at": 10, "surcharge": 20}, {"at": 20, "surcharge": "a lot"}]


def compared(changes):
    return metro({"kind": "comparison", "readings": READINGS, **changes})


@pytest.mark.parametrize(
    ("case", "field", "start"),
    [
        (metro({"stages": STAGES}), "stages.1.surcharge", "2nd stage, surcharge: "),
        (
            metro({"ground.overlying.0.thickness": -1}),
            "ground.overlying.0.thickness",
            "ground, 1st layer, thickness: ",
        ),
        (metro({"time": {"at": [1, 2, "x"]}}), "time.at.2", "time.at, 3rd entry: "),
        (
            metro({"sections": [{"name": "R1"}, {"name": "R2", "tunnel.covr": 20}]}),
            "sections.1.tunnel.covr",
            'section "R2", tunnel.covr: unknown key',
        ),
        (metro({"sections": [{"name": "R1"}, 5]}), "sections.1", "2nd section: 5 is not"),
        (
            metro({"sections": [{"name": "R1"}, {"name": "R1"}]}),
            "sections.1.name",
            'section "R1", name: "R1" is also the name of the 1st section',
        ),
        (
            compared({"readings": {}, "gauges": [{"name": "CR", "factr": 2}]}),
            "gauges.0.factr",
            'gauge "CR", factr: ',
        ),
        (
            compared({"readings.value": [{"name": "CR", "value": [1, 2]}, [1, 2, 3]]}),
            "readings.value.0.value",
            'readings.value, 1st gauge, value: for "CR", ',
        ),
        (
            metro({"sweep": {"stages.0.at": [1, 2]}}),
            "sweep.stages.0.at",
            "sweep.stages.0.at: stages has no 1st entry",
        ),
    ],
)
def test_a_fault_in_a_list_is_placed_in_words(case, field, start):
    with pytest.raises(CaseError) as caught:
        simulator.run(case)
    assert caught.value.problems[0].field == field
    assert str(caught.value).startswith(start)


@pytest.mark.parametrize(
    "field", ["stages.1.toml", "log.1", "gauges.12.factor", "sweep.ground.overlying.0.thickness"]
)
def test_a_name_with_a_number_in_it_is_no_index(field):
    assert str(Problem(field, "bad")) == f"{field}: bad"


def test_ordinals():
    found = [ordinal(number - 1) for number in (1, 2, 3, 4, 11, 12, 13, 21, 112)]
    assert found == ["1st", "2nd", "3rd", "4th", "11th", "12th", "13th", "21st", "112th"]
