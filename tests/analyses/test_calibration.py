"""The calibration, through the public interface, on synthetic records."""

import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import simulator
from benchmarks.calibration import accuracy
from benchmarks.synthetic import SCENARIOS
from simulator import CaseError
from simulator.runs.plan import prepare
from tests.support.cases import between, changed, forecasts, normal, uniform
from tests.support.monitoring import (
    DAILY,
    SPARSE,
    checks,
    jitter,
    noted,
    true_pressure,
    with_readings,
)

TRUE = true_pressure(DAILY)
NOISY = TRUE + jitter()
TRUE_FINAL = 431.8949
LEVELS = ("p05", "p50", "p95")


def calibrate(value=NOISY, changes=None, time=DAILY):
    return simulator.run(with_readings("calibration", time, value, changes))


def band(result, name="arch_final_kpa"):
    return [result.summary[f"{name}_{level}"] for level in LEVELS]


@pytest.fixture(scope="module")
def usual():
    return calibrate(changes={"limit.pressure": 425, "tunnel.built": "2019-03-04"})


@pytest.mark.slow
@pytest.mark.parametrize("model", ["arch", "terzaghi"])
def test_a_clean_record_that_levels_off_gives_back_all_three_constants(model):
    law = {"relaxation": {"alpha": 0.9, "beta": 0.2, "floor": 0.5, "t0": 1}}
    value = true_pressure(DAILY, law, model)
    result = calibrate(value, {"relaxation": None, "monitoring.model": model})
    found = [result.summary[f"{model}_{name}"] for name in ("alpha", "beta", "floor")]
    assert found == pytest.approx([0.9, 0.2, 0.5], rel=0.01)
    assert band(result, f"{model}_final_kpa") == pytest.approx([value[-1]] * 3, rel=1e-3)
    assert checks(result)["The readings show the floor"]
    assert result.summary["status"] == "ok"


def test_a_floor_that_is_not_reached_is_only_capped():
    result = calibrate(TRUE)
    cap = 1.1 - 0.16 * np.log10(730)
    assert band(result, "arch_floor") == pytest.approx(np.array([0.05, 0.5, 0.95]) * cap, abs=0.04)
    assert band(result)[0] < TRUE_FINAL < band(result)[2]
    assert checks(result)["The readings show the floor"] is False
    assert noted(result, "do not inform these inputs much: relaxation.floor")
    assert noted(result, "far beyond the record")


@pytest.mark.slow
def test_the_band_holds_the_truth_under_noise_that_it_is_not_told_of():
    found = accuracy(SCENARIOS["daily"], range(900, 940)).arch
    assert found.held >= 0.8  # a true 90 % passes this with 98 % of seeds
    assert found.width < 0.08


def test_the_history_has_ordered_bands_that_agree_with_the_summary(usual):
    history = usual.tables["history"]
    for model in ("arch", "terzaghi"):
        low, middle, high = (np.array(history[f"{model}_kpa_{level}"]) for level in LEVELS)
        assert np.all((low <= middle) & (middle <= high) & (high <= 491.5))
        assert history[f"{model}_kpa"] == middle.tolist()
        assert [low[-1], middle[-1], high[-1]] == band(usual, f"{model}_final_kpa")
    assert history["arch_exceedance"][-1] == usual.summary["arch_limit_probability"]
    crossing = np.interp(425, history["arch_kpa"], history["time_day"])
    assert usual.summary["arch_limit_day"] == pytest.approx(crossing, rel=0.01)
    assert usual.summary["status"] == "alert"


def test_the_back_test_sees_only_the_early_readings(usual):
    shifted = calibrate(NOISY + 10 * (DAILY > 500))
    before, after = usual.tables["backtest"], shifted.tables["backtest"]
    assert before["method"] == ["arch", "terzaghi", "empirical", "hyperbolic", "ensemble"]
    assert before["fitted_readings"][0] + before["predicted_readings"][0] == 730
    step = 10 * 230 / before["predicted_readings"][0]
    assert np.subtract(after["bias_kpa"], before["bias_kpa"]) == pytest.approx([step] * 5, abs=0.3)
    early = slice(before["fitted_readings"][0])
    line = np.polyfit(np.log10(DAILY[early]), NOISY[early], 1)
    assert before["final_kpa"][2] == pytest.approx(np.polyval(line, np.log10(43830)))
    assert checks(shifted)["The early readings predict the later ones"] is False


@pytest.mark.slow
def test_the_same_seed_gives_the_same_result_and_another_nearly_so():
    first = calibrate()
    other = calibrate(changes={"uncertainty.seed": 7})
    assert first == calibrate()
    assert band(first) != band(other)
    assert band(first) == pytest.approx(band(other), rel=0.005)
    assert other.provenance["seed"] == 7


def test_spikes_are_left_out_even_first_and_in_pairs(usual):
    rows = [0, 99, 100, 500, 728]
    value = NOISY.copy()
    value[rows] += [-300, 80, 90, 5000, 60]
    result = calibrate(value)
    assert np.flatnonzero(result.tables["residuals"]["spike"]).tolist() == rows
    assert result.summary["spikes"] == 5
    assert band(result) == pytest.approx(band(usual), rel=0.005)
    assert result.summary["arch_rmse_kpa"] == pytest.approx(2, rel=0.1)


def test_a_season_is_measured_and_does_not_bend_the_fit():
    result = calibrate(NOISY + 10 * np.sin(2 * np.pi * DAILY / 365.25))
    low, _, high = band(result, "arch_beta")
    assert low < 0.16 < high < low + 0.03
    assert result.summary["season_kpa"] == pytest.approx(10, rel=0.4)


def test_a_stage_within_the_record_is_no_surprise():
    stages = {"stages": [{"at": 300, "surcharge": 80}, {"at": 725, "water_table": 12}]}
    result = calibrate(true_pressure(DAILY, stages) + jitter(), stages)
    assert (result.summary["status"], result.summary["spikes"]) == ("ok", 0)
    assert result.summary["arch_beta"] == pytest.approx(0.16, rel=0.05)


def test_a_ground_input_is_updated_too():
    changes = {"ground.unit_weight": normal(18.5, 1), "relaxation.alpha": normal(1.1, 0.01)}
    result = calibrate(changes=changes)
    table = result.tables["parameters"]
    assert table["parameter"] == ["ground.unit_weight", "relaxation.alpha"] * 2
    assert table["p05"][0] < 19.5 < table["p95"][0] < table["p05"][0] + 0.3
    assert noted(result, "Held fixed, so the band carries no doubt about them: beta, floor")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("law", "fitted", "wide"),
    [
        (None, "alpha beta floor", 3),
        ({"alpha": 0.3, "beta": 0.01, "final_stress_ratio": 2}, "alpha beta floor", 3),
        ({"preset": "fujinomori-3%"}, "alpha beta floor", 3),
        ({"alpha": uniform(1, 2)}, "alpha beta floor", 2),
        ({"alpha": uniform(1, 2), "beta": 0.16, "floor": 0.4}, "alpha", 0),
        ({"alpha": normal(1.1, 0), "floor": 0.4}, "beta", 1),
        ({"final_stress_ratio": uniform(1, 4)}, "alpha beta final_stress_ratio", 2),
    ],
)
def test_which_constants_are_fitted(law, fitted, wide):
    result = calibrate(true_pressure(SPARSE), {"relaxation": law}, SPARSE)
    table, names = result.tables["parameters"], [f"relaxation.{n}" for n in fitted.split()]
    assert table["parameter"] == names * 2
    assert sum(prior.endswith("default") for prior in table["prior"]) == 2 * wide
    assert noted(result, "Wide uniform priors") == bool(wide)
    assert result.summary["arch_rmse_kpa"] < 0.1


@pytest.mark.slow
@pytest.mark.parametrize(
    ("value", "changes", "check", "status"),
    [
        (
            NOISY,
            {"relaxation.beta": uniform(0.02, 0.15)},
            "No input is pressed against a bound",
            "ok",
        ),
        (NOISY[::-1], {}, "The readings do not fall with time", "watch"),
        (NOISY + 150, {}, "The readings are under the overburden", "alert"),
        (NOISY - 110, {"monitoring.model": "arch"}, "The model follows the readings", "watch"),
        (NOISY + 25 * (DAILY > 715), {}, "The latest readings lie in the band", "alert"),
        (
            NOISY,
            {"relaxation.alpha": uniform(1, 2), "relaxation.floor": 0.45},
            "The other model fits too",
            "ok",
        ),
        (NOISY, {"uncertainty.samples": 50}, "The sampling settled", "ok"),
    ],
)
def test_a_failed_check_warns_if_it_raises_the_status(value, changes, check, status):
    result = calibrate(value, changes)
    table = result.tables["checklist"]
    assert checks(result)[check] is False
    assert (table["finding"][table["check"].index(check)] in result.warnings) == (status != "ok")
    assert result.summary["status"] == status


def test_three_readings_give_a_wide_band_and_no_back_test(usual):
    result = calibrate(TRUE[:3], time=DAILY[:3])
    low, _, high = band(result)
    assert low < TRUE_FINAL < high
    assert high - low > 2 * (band(usual)[2] - band(usual)[0])
    assert result.tables["backtest"]["method"] == []
    assert checks(result)["The record is long enough"] is False


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"relaxation.t0": uniform(1, 2)}, "relaxation.t0"),
        ({"relaxation.t0": 729}, "readings"),
        ({"relaxation.alpha": normal(1.1, 0)}, "relaxation"),
        ({"relaxation.alpha": "high"}, "relaxation.alpha"),
    ],
)
def test_what_cannot_be_calibrated_is_refused_before_queueing(changes, field):
    with pytest.raises(CaseError) as caught:
        prepare(with_readings("calibration", DAILY, TRUE, changes))
    assert [problem.field for problem in caught.value.problems] == [field]


def test_the_saved_case_gives_the_calibrated_band_at_every_age(usual):
    saved = json.loads(json.dumps(usual.provenance["calibrated_case"]))
    ages = usual.tables["milestones"]
    again = simulator.run(changed(saved, {"time": {"at": ages["time_day"]}}))
    for level in LEVELS:
        name = f"arch_kpa_{level}"
        assert again.tables["history"][name] == pytest.approx(ages[name], rel=0.003)
    assert again.tables["history"]["date"] == ages["date"]
    assert again.summary["limit_kpa"] == 425


def test_progress_never_goes_back():
    shares = []
    prepare(with_readings("calibration", DAILY, NOISY)).run(shares.append)
    assert len(shares) > 20
    assert np.diff(shares).min() > -1e-12


@pytest.mark.slow
@settings(max_examples=15, deadline=None)
@given(forecasts(), st.lists(between(0.01, 1.3), min_size=3, max_size=60), between(1e-3, 300))
def test_any_record_on_any_tunnel_gives_a_sound_band_and_a_case_that_runs(case, shares, step):
    days = case["relaxation"]["t0"] + step * np.arange(len(shares))
    readings = {"time": days.tolist(), "value": shares, "quantity": "overburden_ratio"}
    changes = {"kind": "calibration", "readings": readings, "uncertainty.samples": 256}
    result = simulator.run(changed(case, changes))
    for model in ("arch", "terzaghi"):
        low, middle, high = band(result, f"{model}_final_kpa")
        assert 0 <= low <= middle <= high <= result.summary["overburden_kpa"] * (1 + 1e-9)
    assert simulator.run(result.provenance["calibrated_case"]).kind == "forecast"


def test_the_saved_case_runs_when_the_fit_presses_against_impossible_ground():
    changes = {"ground.unit_weight": normal(10.5, 3), "relaxation.alpha": normal(1.1, 0.1)}
    saved = calibrate([0.0] * len(SPARSE), changes, SPARSE).provenance["calibrated_case"]
    assert simulator.run(saved).summary["arch_final_kpa"] > 0
