"""The sentences that a result opens with, on cases that should fail as well as pass."""

import re

import numpy as np
import pytest

import simulator
from simulator.cases.documents import parse_document
from simulator.io.bundled import example_text
from simulator.reports.answer import answer_of
from tests.support.cases import changed, metro, uniform
from tests.support.monitoring import SPARSE, true_pressure, with_readings
from tests.support.ring import HINGED, RING, UNCHECKED, fixed, ring

BUILT = {"tunnel.built": "2019-03-04"}
PASSING = {"stages": [{"at": "10 year", "surcharge": 200}, {"at": "20 year", "surcharge": 10}]}
MEANS = {"relaxation": None}
LINED = {
    f"{table}.{key}": value for table in ("lining", "ring") for key, value in RING[table].items()
}


def answer(case):
    return answer_of(simulator.run(case))


def example(name, changes=None):
    return changed(parse_document(example_text(name)), changes or {})


def compared(changes=None, scale=1.0):
    readings = scale * true_pressure(SPARSE)
    return with_readings("comparison", SPARSE, readings, BUILT | (changes or {}))


def test_a_forecast_gives_each_models_load_and_the_year_of_the_limit():
    said = answer(example("metro"))
    assert said.text == (
        "At 120 years the load is 468 kPa by the arch model and 347 kPa by Terzaghi's formula,"
        " under an overburden of 542 kPa. The limit of 460 kPa is reached in 2047 by the arch"
        " model, and the lining is not checked."
    )
    assert (said.status, said.verdict, said.action) == (None, "", "")


def test_the_first_model_does_not_speak_for_the_others_on_the_limit():
    result = simulator.run(metro({"terzaghi.lateral_ratio": 0.01, "limit.pressure": 450}))
    assert result.summary["arch_limit_day"] is None
    assert "is reached at" in (text := answer_of(result).text)
    assert "by Terzaghi's formula, and the lining" in text


def test_a_limit_that_only_some_samples_reach_is_not_said_to_be_unreached():
    result = simulator.run(example("metro-uncertain"))
    summary, text = result.summary, answer_of(result).text
    assert summary["arch_limit_day"] is None
    assert f"has a chance of {100 * summary['arch_limit_probability']:.0f} % of being" in text
    low, high = summary["arch_final_kpa_p05"], summary["arch_final_kpa_p95"]
    assert f"(90 % band {low:.0f} to {high:.0f} kPa)" in text


def test_no_limit_is_told_apart_from_one_that_is_not_reached():
    assert "No limit is set" in answer(metro(limit=None)).text
    assert "The limit of 487.5 kPa is not reached" in answer(metro({"limit.pressure": 487.5})).text


def test_a_calibration_gives_the_load_now_and_the_forecast_with_its_band():
    result = simulator.run(example("calibration"))
    now, median, low, high = (
        result.summary[name]
        for name in ("current_kpa", *(f"ensemble_final_kpa{p}" for p in ("", "_p05", "_p95")))
    )
    said = answer_of(result)
    assert said.text.startswith(
        f"The load is {now:.0f} kPa as of 2022-02-28, and the forecast at 120 years is"
        f" {median:.0f} kPa (90 % band {low:.0f} to {high:.0f} kPa)."
    )
    assert said.text.endswith("the lining is not checked.")
    assert (said.verdict, said.action, said.reasons) == ("OK", "Nothing needs a look.", ())


def test_an_alert_says_what_to_do_and_gives_each_reason_once():
    result = simulator.run(compared({"limit.pressure": 440}, scale=1.15))
    said = answer_of(result)
    assert (said.verdict, said.action) == ("Alert", "Have the engineer review it now.")
    assert "The limit of 440 kPa is reached already" in said.text
    assert list(said.reasons) == result.tables["reasons"]["reason"]
    assert sorted([*said.reasons, *said.warnings]) == sorted(result.warnings)


def test_a_forecast_that_the_readings_have_passed_does_not_clear_the_limit():
    text = answer(compared({"limit.pressure": 487}, scale=1.15)).text
    assert "is 432 kPa, which the readings have already passed." in text
    assert "The limit of 487 kPa is above the load now" in text


def test_ok_with_a_warning_does_not_say_that_nothing_needs_a_look():
    said = answer(ring({"ring.lateral_ratio": 0.7}))
    assert (said.status, len(said.warnings)) == ("ok", 1)
    assert said.action == "No check calls for a watch, but read the warning."


def test_a_mean_under_the_limit_does_not_speak_for_a_gauge_over_it(tmp_path):
    loads, log = true_pressure(SPARSE), tmp_path / "ring.csv"
    heading = "Time (day),Crown (kPa),Invert (kPa)"
    np.savetxt(
        log, np.c_[SPARSE, 1.08 * loads, 0.92 * loads], "%.4f", ",", header=heading, comments=""
    )
    gauges = [{"name": "Crown"}, {"name": "Invert"}]
    case = compared({"readings": {"file": str(log)}, "gauges": gauges, "limit.pressure": 435})
    result = simulator.run(case)
    assert result.summary["current_kpa"] < 435 < result.summary["highest_gauge_kpa"]
    assert "kPa at Crown)" in (text := answer_of(result).text)
    assert "is reached already" in text


@pytest.mark.parametrize(
    ("thickness", "words"), [(0.4, "the lining holds"), (0.1, "the lining is overloaded now")]
)
def test_a_lining_under_its_readings(thickness, words):
    said = answer(compared(LINED | {"lining.thickness": thickness, "lining.bar_depth": 0.03}))
    assert words in said.text
    assert said.provisos[0].startswith("Not checked: the vertical load")


def test_a_lining_that_holds_now_and_not_later_is_not_said_to_hold():
    stage = {"stages": [{"at": "10 year", "surcharge": 600}]}
    result = simulator.run(compared(LINED | stage))
    assert result.summary["current_utilisation"] < 1 <= result.summary["overall_utilisation"]
    assert "the lining may be overloaded later" in answer_of(result).text


@pytest.mark.parametrize(
    ("changes", "opening", "status"),
    [
        ({}, "The lining holds: its worst utilisation is 0.", "ok"),
        (UNCHECKED, "The lining's strength is not checked; its peak moment is", "watch"),
        (fixed(1500), "The lining fails under its first load: its worst utilisation is", "alert"),
        (HINGED, "The lining forms a hinge under its first load: it has no capacity", "alert"),
        ({"stages": [{"at": "10 year", "surcharge": 600}]}, "The lining is overloaded", "alert"),
    ],
)
def test_a_check_of_the_lining_opens_with_its_verdict(changes, opening, status):
    result = simulator.run(ring(changes))
    said = answer_of(result)
    assert said.text.startswith(opening)
    assert (said.status, bool(said.reasons)) == (status, status != "ok")
    assert ("against a capacity" in said.text) == (
        status != "watch" and not result.summary["fails_at_once"]
    )


def test_a_lining_that_holds_has_its_reserve():
    result = simulator.run(ring(fixed(450)))
    assert answer_of(result).text.endswith(
        f"kPa: a reserve of {result.summary['capacity_kpa'] / 450:.3f}."
    )


def test_a_load_that_is_taken_off_again_is_told_by_its_peak():
    lasting = simulator.run(metro({"stages": PASSING["stages"][:1], "time.until": "20 year"}))
    peak = f"a peak of (about )?{lasting.summary['arch_final_kpa']:.0f} kPa"
    for case in (metro(PASSING, limit=None), compared(PASSING), ring(PASSING)):
        assert re.search(peak, answer(case).text)


def test_readings_have_not_passed_a_forecast_that_ends_lower_after_a_stage():
    stages = {"stages": [{"at": "50 year", "water_table": 24, "surcharge": 0}]}
    result = simulator.run(compared(stages))
    assert result.summary["current_kpa"] > result.summary["arch_final_kpa"]
    assert "passed" not in answer_of(result).text


def test_a_mean_radial_load_is_told_so_beside_the_overburden_at_the_axis():
    text = answer(example("stiff-clay")).text
    assert "342 kPa by the arch model, " in text
    assert "233 kPa by the creep model (mean radial)" in text
    assert "of 360 kPa at the crown and 400 kPa at the axis." in text
    assert "overburden of 400 kPa at the axis." in answer(example("stiff-clay", MEANS)).text


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"limit.pressure": 432}, "431.9 kPa by the arch"),
        ({"limit.pressure": 431.8}, "432 kPa by the arch"),
    ],
)
def test_a_load_is_not_rounded_across_the_limit(changes, words):
    assert words in answer(metro(changes)).text


def test_a_limit_that_is_passed_in_seconds_is_reached_at_once():
    assert "is reached at once by the arch model" in answer(metro({"limit.pressure": 300})).text


def test_a_hinge_under_the_readings_is_not_given_as_a_utilisation():
    assert answer(compared(LINED | HINGED)).text.endswith("has no capacity under its load now.")


@pytest.mark.parametrize("has_bars", [True, False])
def test_a_lining_that_holds_under_a_mean_load_is_given_under_the_overburden_too(has_bars):
    checked = {"kind": "ring", "limit": None, "lining.concrete_strength": "C40/50"}
    checked["ring"] = {"load": "creep", "lateral_ratio": [0.7, 1.2]}
    if has_bars:
        checked |= {"lining.reinforcement": "H12@150", "lining.bar_depth": "40 mm"}
    text = answer(example("stiff-clay", checked)).text
    assert text.startswith("The lining holds") == has_bars
    assert ("under the full overburden" in text) == has_bars


def test_a_design_life_that_is_over_gives_no_forecast():
    text = answer(compared({"time": {"until": "100 day"}, "limit.pressure": 480}, 0.95)).text
    assert "the design life of 100 days is over, so there is no forecast." in text
    assert "The limit of 480 kPa is above the load now," in text


def test_a_date_that_has_passed_under_the_limit_is_the_forecasts_and_no_fact():
    text = answer(compared({"limit.pressure": 400}, 0.8)).text
    assert "is above the load now, though by the forecast it was reached in 2019" in text


def test_readings_that_were_lately_over_the_limit_are_not_cleared_by_the_forecast():
    days = np.arange(1.0, 400, 2)
    loads = true_pressure(days)
    loads[-16:-5] = 480
    said = answer(with_readings("comparison", days, loads, {"limit.pressure": 470}))
    assert "are at or over the limit of 470 kPa" in said.reasons[0]
    assert "is not reached by that forecast, but the alert stands" in said.text


def test_a_limit_that_nobody_gave_is_named_as_the_capacity():
    assert "which is the lining's capacity of" in answer(compared(LINED | {"limit": None})).text
    assert "The limit of 480 kPa" in answer(compared(LINED | {"limit.pressure": 480})).text


def test_a_section_that_reaches_its_limit_is_worse_than_one_that_ends_nearer_to_it():
    sections = [{"name": "A", "tunnel.cover": 30, "stages.0.surcharge": 10}, {"name": "B"}]
    text = answer(metro(PASSING | {"limit.pressure": 530}, sections=sections)).text
    assert "The worst is B." in text
    assert "The limit of 530 kPa is reached at 10 years" in text


def test_a_ring_near_its_limit_is_worse_than_one_with_a_little_more_utilisation():
    sections = [{"name": "A", "lining.thickness": 0.35}, {"name": "B", "limit.pressure": 440}]
    lined = LINED | {"lining.thickness": 0.4, "limit.pressure": 490}
    assert "The worst is B." in answer(compared(lined | {"sections": sections})).text


def test_sections_that_cannot_be_ranked_have_no_worst():
    sections = [{"name": "A"}, {"name": "B", "ground.ocr": 4}]
    assert "The first is A." in answer(example("k0", {"sections": sections})).text


def test_a_sweep_of_a_forecast_counts_the_runs_that_reach_the_limit():
    said = answer(metro({"limit.pressure": 460}, sweep={"tunnel.cover": [10, 20, 40]}))
    assert said.text.endswith("The limit may be reached in 1 run.")


def test_a_tunnel_counts_its_rings_and_gives_the_answer_of_the_worst():
    said = answer(example("tunnel"))
    assert said.text.startswith(
        "Of 12 rings: 1 on alert, 1 on watch and 10 in order. The worst is Ring 300. The load is"
    )
    assert said.action == "Have the engineer review Ring 300 now."
    assert [reason.partition(":")[0] for reason in said.reasons] == [
        "Ring 300, alert",
        "Ring 1100, watch",
    ]


def test_the_worst_of_sound_rings_is_the_nearest_to_its_limit_whatever_its_name():
    limits = {"A": 490, "B": 440, "C": 470}
    sections = [{"name": name, "limit.pressure": limit} for name, limit in limits.items()]
    said = answer(compared({"sections": sections}))
    assert said.text.startswith("All 3 rings are in order. The worst is B.")


def test_a_section_with_no_result_is_counted_and_named():
    sections = [{"name": "A"}, {"name": "B", "tunnel.cover": -1}]
    said = answer(compared({"sections": sections}))
    assert said.text.startswith("Of 2 rings: 1 with no result and 1 in order. The worst with a")
    assert (said.status, said.action) == ("watch", "Correct the inputs of B.")
    assert said.reasons[0].startswith("B, no result: tunnel.cover")


def test_sections_that_nothing_judges_are_not_called_in_order():
    said = answer(metro(sections=[{"name": "A"}, {"name": "B", "tunnel.cover": 30}]))
    assert said.text.startswith("Both sections are worked out. The worst is B. At 120 years")
    assert said.status is None


def test_a_sweep_counts_the_runs_that_fail_and_gives_the_range():
    result = simulator.run(ring(fixed(450), {"sweep": {"ring.load": [450, 1500, -1]}}))
    assert result.tables["runs"]["status"] == ["ok", "alert", None]
    low, high, _ = result.tables["runs"]["overall_utilisation"]
    assert answer_of(result).text == (
        "Of 3 runs: 1 on alert, 1 with no result and 1 in order. Utilisation, worst check:"
        f" {low:.3f} to {high:.3f}."
    )


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("sand", "102 kPa by Murayama's spiral and 126 kPa by Terzaghi's formula"),
        ("seismic", "141 kN/m in the earthquake"),
        ("k0", "0.647 by the mobilized plane"),
        ("shear-test", "The mean friction angle is 43.1°."),
        ("relaxation-test", "α = 0.367"),
    ],
)
def test_the_other_kinds_have_sentences_of_their_own(name, words):
    assert words in answer(example(name)).text


@pytest.mark.parametrize("seed", range(8))
def test_a_band_in_the_answer_holds_its_median(seed):
    random = np.random.default_rng(seed)
    low = random.uniform(0.5, 1.2)
    spread = {"relaxation.alpha": uniform(low, low + random.uniform(0.01, 0.5))}
    words = answer(metro(spread | {"uncertainty.samples": 256})).text.split()
    at = words.index("band")
    assert float(words[at + 1]) <= float(words[at - 4]) <= float(words[at + 3])
