"""A warning is something to act on. The rest is in the checklist, and nothing is lost."""

import numpy as np
import pytest

import simulator
from benchmarks.synthetic import SCENARIOS, synthetic_case
from simulator.io.bundled import bundled_folder
from simulator.status import Check, checklist
from tests.support.cases import normal, uniform
from tests.support.monitoring import jitter, noted, true_pressure, warned, with_readings

WEEKLY = np.arange(1.0, 731, 7)
SOUND = true_pressure(WEEKLY) + jitter(WEEKLY.size)
# A prior that is cut off, one that the readings press against, and a constant held fixed.
DOUBTFUL = {"relaxation.alpha": normal(1.1, 0.6), "relaxation.beta": uniform(0.02, 0.12)}
DOUBTFUL |= {"relaxation.floor": 0.4}
OF_THE_ARCH = ("bound of the prior is hit", "Held fixed", "physical range", "far beyond")


def calibration(changes=None, time=WEEKLY, value=SOUND):
    return with_readings("calibration", time, value, changes)


def test_a_reason_for_a_status_warns_even_as_a_note():
    checks = [
        Check("a", False, "warns"),
        Check("b", False, "quiet", note=True),
        Check("c", False, "a reason", "watch", note=True),
        Check("d", None, "not checked"),
    ]
    assert checklist(checks).warnings == ["warns", "a reason"]
    assert len(checklist(checks).tables["checklist"]["finding"]) == 4


@pytest.mark.parametrize(
    "path", sorted(bundled_folder("examples").glob("*.toml")), ids=lambda path: path.stem
)
def test_no_example_has_more_than_two_warnings(path):
    assert len(simulator.run(path).warnings) <= 2


@pytest.mark.slow
@pytest.mark.parametrize("name", ["wide-priors", "slow-consolidation", "monthly", "hyperbola"])
def test_a_sound_record_has_two_warnings_at_most(name):
    result = simulator.run(synthetic_case(SCENARIOS[name], seed=1)[0])
    assert result.summary["status"] == "ok"
    assert len(result.warnings) <= 2
    assert noted(result, "far beyond the record")


def test_a_models_cautions_warn_only_if_the_status_goes_by_it():
    together = simulator.run(calibration(DOUBTFUL))
    alone = simulator.run(calibration(DOUBTFUL | {"monitoring.model": "arch"}))
    assert [words for words in OF_THE_ARCH if not noted(together, words)] == []
    assert [words for words in OF_THE_ARCH if not warned(alone, words)] == []


@pytest.mark.slow
@pytest.mark.parametrize(
    ("case", "words"),
    [
        (calibration({"ground.friction_angle": 0.42}), "If it is in radians"),
        (calibration({"ground.unit_weight": 40}), "ground.unit_weight"),
        (calibration({"ground.permeability": 1e-10}), "ground.permeability is not used"),
        (calibration(time=WEEKLY[:20], value=SOUND[:20]), "a season is hard to tell"),
        (calibration(value=SOUND + 40 * (WEEKLY > 650)), "jump up"),
        (calibration(time=WEEKLY - 10), "are left out: 2"),
        (calibration({"relaxation.t0": 200}), "are left out: 29"),
    ],
    ids=["radians", "unusual", "unused", "short", "step", "before the lining", "many early"],
)
def test_what_needs_action_still_warns(case, words):
    result = simulator.run(case)
    assert warned(result, words)
    assert set(result.tables["reasons"]["reason"]) <= set(result.warnings)


def test_a_reading_of_the_first_day_is_left_out_with_a_note():
    result = simulator.run(with_readings("comparison", [0.5, *WEEKLY], [SOUND[0], *SOUND]))
    assert noted(result, "before t0, 1 day, are left out: 1")


def test_a_long_record_is_thinned_with_a_note():
    days = np.linspace(1, 730, 6000)
    value = np.interp(days, WEEKLY, true_pressure(WEEKLY)) + jitter(days.size)
    assert noted(simulator.run(with_readings("comparison", days, value)), "of the 6,000 readings")


@pytest.mark.parametrize(
    ("study", "table"),
    [({"sections": [{"name": "R1"}]}, "sections"), ({"sweep": {"tunnel.cover": [25]}}, "runs")],
)
def test_a_study_keeps_each_runs_notes_in_a_column(study, table):
    result = simulator.run(calibration() | study)
    assert not warned(result, "far beyond the record")
    assert "far beyond the record" in result.tables[table]["checklist_notes"][0]
