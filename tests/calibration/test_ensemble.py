"""The ensemble, through the public interface, on synthetic records."""

import numpy as np
import pytest

import simulator
from benchmarks import backtest
from benchmarks.synthetic import PRIORS, SCENARIOS, SITE, relaxing, synthetic_case
from simulator import CaseError
from simulator.analyses.registry import kind_of
from simulator.cases.documents import parse_document
from simulator.io.bundled import example_text
from simulator.reports import export
from simulator.reports.labels import inputs_of
from simulator.runs.plan import prepare
from tests.support.cases import changed, uniform
from tests.support.monitoring import checks, jitter, true_pressure, warned, with_readings

pytestmark = pytest.mark.slow

WEEKLY = np.arange(1.0, 731, 7)
NOISE = jitter(WEEKLY.size)
LEVELS = ("p05", "p50", "p95")


def settling(days, scale=100):
    return 250 + 100 * -np.expm1(-days / scale)


def case_of(value, changes=None, time=WEEKLY):
    readings = {"time": list(time), "value": list(value)}
    return changed({"kind": "calibration", **SITE, "readings": readings}, changes or {})


def calibrate(*arguments, **options):
    return simulator.run(case_of(*arguments, **options))


def band(result, name="ensemble_final_kpa"):
    return [result.summary[f"{name}_{level}"] for level in LEVELS]


def width(result):
    low, middle, high = band(result)
    return (high - low) / middle


def verdicts(result):
    return dict(zip(result.tables["laws"]["law"], result.tables["laws"]["verdict"], strict=True))


@pytest.fixture(scope="module")
def settled():
    return calibrate(settling(WEEKLY) + NOISE)


@pytest.fixture(scope="module")
def rising():
    return calibrate(settling(WEEKLY, 1000) + NOISE, {"limit": {"pressure": 335}})


def test_a_load_that_has_consolidated_rules_out_the_relaxation_law(settled):
    low, _, high = band(settled)
    assert low < 350 < high < 1.12 * low
    assert settled.summary["status"] == "ok"
    assert verdicts(settled)["exponential"] == "favoured"
    assert verdicts(settled)["arch"] == "ruled out"
    favoured, out = settled.summary["laws_verdict"].split("rule out")
    assert "a consolidation curve" in favoured
    assert "the arch model" in out
    assert sum(settled.tables["laws"]["weight"]) == pytest.approx(1)


def test_a_relaxing_load_favours_its_own_law():
    law = {"alpha": 1.1, "beta": 0.2, "floor": 0.1}
    result = calibrate(relaxing(WEEKLY, law) + NOISE, {"relaxation": PRIORS})
    laws = result.tables["laws"]
    assert laws["law"][0] == "arch"
    assert [laws[f"final_kpa_{level}"][0] for level in LEVELS] == band(result, "arch_final_kpa")


def test_a_relaxing_load_favours_its_own_law_under_a_season_and_a_wander():
    result = simulator.run(synthetic_case(SCENARIOS["daily"], 900)[0])
    assert result.tables["laws"]["law"][0] == "arch"


def test_the_band_widens_with_reach_and_gives_the_chance_and_the_day_of_the_limit(rising):
    history, summary = rising.tables["history"], rising.summary
    days = np.array(history["time_day"])
    low, middle, high = (np.array(history[f"ensemble_kpa_{level}"]) for level in LEVELS)
    assert low[-1] < 350 < high[-1] <= 485
    assert np.all(np.diff((high - low)[days > 730][::10]) > 0)
    assert [low[-1], middle[-1], high[-1]] == band(rising)
    chance = summary["ensemble_limit_probability"]
    assert history["ensemble_exceedance"][-1] <= chance < history["ensemble_exceedance"][-1] + 0.02
    assert summary["ensemble_limit_day"] == pytest.approx(np.interp(335, middle, days), rel=0.03)
    assert summary["ensemble_limit_day_p05"] == pytest.approx(np.interp(335, high, days), rel=0.03)
    assert summary["status"] == "alert"
    assert summary["status_reasons"].startswith("The limit of 335 kPa")


def test_it_leads_the_report_and_the_models_are_shown_as_conditional(rising):
    report = export(rising, "html").decode()
    assert report.index("Forecast, final pressure") < report.index("Arch, final pressure if this")
    assert rising.summary["laws_verdict"].split(".")[0] in report.replace("&#39;", "'")


def test_a_late_start_is_not_taken_for_a_small_load():
    days = np.geomspace(1, 730, 25)
    result = calibrate(300 + 30 * np.log1p(days / 1000), time=days)
    assert band(result)[0] < 300 + 30 * np.log1p(18.26) < band(result)[2]


def test_it_stays_under_a_ceiling():
    result = calibrate(settling(WEEKLY, 1000) + NOISE, {"monitoring": {"ceiling": "0.36 MPa"}})
    assert max(result.tables["history"]["ensemble_kpa_p95"]) <= 360
    assert band(result)[0] < 350 < band(result)[2]


def test_readings_that_pass_the_overburden_lift_the_ceiling():
    value = settling(WEEKLY, 1000) + 220 + NOISE
    result = calibrate(value)
    assert 485 < band(result)[0] < 570 < band(result)[2]
    assert result.summary["status"] == "alert"
    assert warned(result, "set monitoring.ceiling")
    given = calibrate(value, {"monitoring": {"ceiling": 700}})
    assert (given.summary["status"], warned(given, "ceiling")) == ("ok", False)


def test_drift_widens_the_band_and_is_no_reason_to_watch(settled):
    value = settling(WEEKLY) - 8 * WEEKLY / 365.25 + NOISE
    result = calibrate(value, {"readings.drift": "8 kPa/year"})
    assert band(result)[0] < 350 < band(result)[2]
    assert width(result) > 1.3 * width(settled)
    assert result.summary["status"] == "ok"
    check = "The gauge's drift is allowed for"
    assert (checks(settled)[check], checks(result)[check]) == (None, True)


def test_stages_are_carried_through_by_a_law_that_knows_no_ground():
    stages = {"stages": [{"at": 300, "surcharge": 80}, {"at": 5000, "water_table": 12}]}
    days = np.append(WEEKLY, [4999, 5000])
    truth = true_pressure(days, stages)
    wrong = {"relaxation": {"alpha": uniform(4, 5), "beta": 0, "floor": 0}}
    changes = stages | wrong | {"time": {"at": [299, 300, 4999, 5000]}}
    result = simulator.run(with_readings("calibration", WEEKLY, truth[:-2] + NOISE, changes))
    assert verdicts(result)["arch"] == verdicts(result)["terzaghi"] == "ruled out"
    past, _, future = np.diff(result.tables["history"]["ensemble_kpa"])
    assert past == pytest.approx(np.diff(true_pressure([299, 300], stages))[0], abs=3)
    assert future == pytest.approx(truth[-1] - truth[-2], abs=12)
    assert result.summary["status"] == "ok"


def test_a_jump_in_the_last_month_is_an_alert_even_under_a_wide_band():
    value = settling(WEEKLY, 1000) * (1 + 0.1 * (WEEKLY > 700))
    result = calibrate(value + NOISE)
    assert result.tables["residuals"]["ensemble_kpa"][-1] == pytest.approx(value[-1], abs=5)
    assert result.summary["status"] == "alert"
    assert "jump up" in result.summary["status_reasons"]


def test_after_a_late_jump_the_forecast_starts_from_the_new_level():
    result = calibrate(settling(WEEKLY) + 35 * (WEEKLY > 700) + NOISE)
    low, middle, high = band(result)
    assert low < 360 < 385 < middle < 420 < high


def test_an_old_step_does_not_hide_a_new_one():
    result = calibrate(settling(WEEKLY) - 60 * (WEEKLY > 200) + 30 * (WEEKLY > 700) + NOISE)
    assert result.summary["status"] == "alert"
    assert "jump up" in result.summary["status_reasons"]


def test_a_chosen_model_that_the_readings_rule_out_is_warned_of():
    result = calibrate(settling(WEEKLY) + NOISE, {"monitoring": {"model": "arch"}})
    assert warned(result, "rule out the arch model. Remove monitoring.model")


def test_drift_widens_a_comparisons_band_too():
    value = true_pressure(WEEKLY) - 30 * WEEKLY / 365.25
    cases = [
        with_readings("comparison", WEEKLY, value, c)
        for c in ({}, {"readings.drift": "20 kPa/year"})
    ]
    assert [simulator.run(case).summary["status"] for case in cases] == ["watch", "ok"]


@pytest.mark.parametrize(
    ("time", "value", "why"),
    [
        ([1, 200, 700], [300, 300, 300], "too few"),
        ([1, 10, 100, 365, 700], [250, 270, 290, 300, 307], "too few"),
        (WEEKLY, 400 - 0.15 * WEEKLY, "No law of growth fits"),
        (WEEKLY, 0 * WEEKLY, "No law of growth fits"),
        (WEEKLY, 300 + 40 * np.sin(WEEKLY / 25), "No law of growth fits"),
        (WEEKLY, settling(WEEKLY) - 50 * (WEEKLY > 400), "jump down"),
    ],
)
def test_too_few_readings_or_no_fit_give_a_wide_band_and_say_why(time, value, why):
    result = calibrate(value, time=time)
    low, middle, high = band(result)
    assert high - low > max(0.3 * middle, 30)
    assert warned(result, why)


@pytest.mark.parametrize("kind", ["comparison", "calibration"])
def test_the_headline_follows_the_chosen_model(kind):
    plan = prepare(
        with_readings(kind, WEEKLY, true_pressure(WEEKLY), {"monitoring.model": "Terzaghi"})
    )
    names = list(plan.headline(plan.run()))
    assert [name for name in names if not name.startswith("terzaghi_")] == ["status"]


@pytest.mark.parametrize(
    ("kind", "model", "words"),
    [
        ("comparison", "ensemble", "only a calibration"),
        ("comparison", "creep", r"needs the table \[creep\]"),
        ("calibration", "ark", "not a model; this case has ensemble, arch, terzaghi"),
        ("calibration", 3, "the name of a model"),
    ],
)
def test_a_model_that_the_case_lacks_is_refused(kind, model, words):
    with pytest.raises(CaseError, match=f"monitoring.model: .*{words}"):
        prepare(with_readings(kind, WEEKLY, settling(WEEKLY), {"monitoring.model": model}))


def creeping(kind, changes):
    """The example in stiff clay, with readings of a faster creep from another start."""
    site = changed(parse_document(example_text("stiff-clay")), {"limit": None, "relaxation": None})
    real = {"creep.rate": 0.12, "excavation.volume_loss": "1.1 %", "consolidation": None}
    truth = simulator.run(changed(site, real | {"time": {"at": [*WEEKLY, 43830]}}))
    *value, final = truth.tables["history"]["creep_kpa"]
    readings = {"time": list(WEEKLY), "value": list(value + NOISE)}
    return changed(site, {"kind": kind, "readings": readings, **changes}), final


def test_creep_is_fitted_and_is_a_rival():
    case, final = creeping("calibration", {})
    result = simulator.run(case)
    for name, truth in (
        ("creep_final_kpa", final),
        ("ensemble_final_kpa", final),
        ("creep_rate", 0.12),
    ):
        assert band(result, name)[0] < truth < band(result, name)[2]
    assert verdicts(result)["creep"] == "favoured"
    table = result.tables["parameters"]
    own = [p for p, m in zip(table["parameter"], table["model"], strict=True) if m == "creep"]
    assert own == ["excavation.volume_loss", "creep.rate"]
    assert warned(result, "does not fit the consolidation model")
    assert "Creep" in export(result, "svg").decode()
    with pytest.raises(CaseError, match="does not fit"):
        prepare(changed(case, {"monitoring.model": "consolidation"}))


def test_creep_may_stand_alone_and_is_then_what_is_saved():
    case, final = creeping("calibration", {"consolidation": None, "ground.friction_angle": None})
    result = simulator.run(case)
    assert "arch_final_kpa" not in result.summary
    again = simulator.run(result.provenance["calibrated_case"])
    assert again.summary["creep_final_kpa"] == pytest.approx(final, rel=0.02)
    assert "Forecast, final pressure" in export(result, "html").decode()


@pytest.mark.parametrize(("chosen", "chief"), [(None, "creep"), ("consolidation", "consolidation")])
def test_a_comparison_goes_by_any_model_and_by_default_the_first(chosen, chief):
    result = simulator.run(creeping("comparison", {"monitoring": {"model": chosen}})[0])
    assert kind_of(result).headline[0] == f"{chief}_rmse_kpa"
    assert inputs_of(result)["monitoring.model"] == chief
    checklist = result.tables["checklist"]
    row = checklist["check"].index("The latest readings lie in the band")
    assert f"the {chief} model" in checklist["finding"][row]
    assert "band for the status" in export(result, "svg").decode()


def test_the_benchmark_takes_any_folder_of_records(tmp_path, capsys):
    days = np.geomspace(1, 5000, 30)
    for name, scale in (("north_1", 50), ("south_1", 500)):
        rows = (
            f"{day},{value / 1000}" for day, value in zip(days, settling(days, scale), strict=True)
        )
        (tmp_path / f"{name}.csv").write_text("\n".join(["Time (days),Pressure (MPa)", *rows]))
    (tmp_path / "short.csv").write_text("Time (days),Pressure (kPa)\n1,300\n2,301\n")
    backtest.main([str(tmp_path)])
    printed = capsys.readouterr().out
    assert "Left out short.csv" in printed
    assert "Chosen without north" in printed
    shipped = next(line for line in printed.splitlines() if line.startswith("ensemble, as shipped"))
    assert shipped.split()[3] == "100.0%"
