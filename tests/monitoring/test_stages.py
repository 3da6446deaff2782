"""What a stage explains, in the mean and between the gauges, and what it does not."""

import numpy as np
import pytest

import simulator
from tests.support.gauges import DAYS, record, ring
from tests.support.monitoring import jitter, true_pressure, with_readings

WEEKLY = np.arange(1.0, 731, 7)
STEP, RAMP = WEEKLY > 550, np.clip((WEEKLY - 550) / 90, 0, 1)


def compared(added, stage):
    """The metro tunnel, with 10 kPa of surcharge and water at 3 m until a stage on day 550."""
    values = true_pressure(WEEKLY) + jitter(len(WEEKLY)) + added
    stages = {"stages": [{"at": 550, **stage}]}
    return simulator.run(with_readings("comparison", WEEKLY, values, stages))


@pytest.mark.parametrize("shape", [STEP, RAMP])
@pytest.mark.parametrize("stage", [{"surcharge": 12}, {"surcharge": 0}, {"water_table": 10}])
def test_a_stage_that_is_too_small_or_unloads_does_not_explain_a_rise(shape, stage):
    result = compared(36 * shape, stage)
    assert result.tables["events"]["size_kpa"] == pytest.approx([36], abs=6)
    assert result.summary["status"] == "alert"
    assert "The stage at that time cannot give so much" in result.summary["status_reasons"]


@pytest.mark.parametrize("shape", [STEP, RAMP])
@pytest.mark.parametrize(
    ("size", "stage"), [(60, {"surcharge": 70}), (-60, {"water_table": 10}), (0, {"surcharge": 70})]
)
def test_a_stage_explains_any_change_up_to_its_own(shape, size, stage):
    assert compared(size * shape, stage).tables["events"]["event"] == []


def healths(*added, before=0, after=90):
    stage = {"ground.surcharge": before, "stages": [{"at": 400, "surcharge": after}]}
    return [gauge.health for gauge in record(ring(*added), DAYS, changes=stage).gauges]


@pytest.mark.parametrize(("before", "after"), [(0, 90), (90, 0)])
def test_cells_that_take_unlike_shares_of_a_stage_are_sound(before, after):
    added = [share * (after - before) * (DAYS >= 400) for share in (0.7, 0.3, 0.3, 0.7)]
    assert healths(*added, before=before, after=after) == ["sound"] * 4


def test_a_stage_hides_neither_a_drift_nor_a_step_that_is_too_large_for_it():
    step = 50.0 * (DAYS >= 400)
    assert healths(step, step, step - 2 * DAYS / 30.4, step)[2] == "falling away"
    assert healths(step, after=5)[0] == "rising away"
