"""The comparison: reading the gauge, residuals, and the status."""

import json
from datetime import date, timedelta

import numpy as np
import pytest

import simulator
from simulator import CaseError
from simulator.runs.plan import prepare
from tests.support.cases import metro, uniform
from tests.support.monitoring import (
    DAILY,
    SPARSE,
    checks,
    jitter,
    true_pressure,
    warned,
    with_readings,
)

TRUE = true_pressure(SPARSE)
TRUE_DAILY = true_pressure(DAILY)


def compare(value=TRUE, changes=None, time=SPARSE):
    return simulator.run(with_readings("comparison", time, value, changes))


def test_residuals_are_readings_less_the_printed_loads():
    result = compare([375.8317, 400.7910], time=[1, "1 year"])
    table, found = result.tables["residuals"], result.summary
    assert table["arch_residual_kpa"] == pytest.approx([3, -1], abs=1e-4)
    assert table["terzaghi_kpa"] == pytest.approx([264.8525, 293.0236], abs=1e-4)
    assert (found["arch_bias_kpa"], found["arch_rmse_kpa"]) == pytest.approx((1, 5**0.5), abs=1e-4)
    cycles = np.log10(365.25)
    assert found["arch_slope_kpa"] == pytest.approx((401.7910 - 372.8317) / cycles, abs=1e-4)
    assert found["measured_slope_kpa"] == pytest.approx((400.7910 - 375.8317) / cycles)
    assert found["arch_final_kpa"] == pytest.approx(431.8949, abs=1e-4)


def test_the_empirical_law_is_quoted_at_t0_and_earlier_readings_are_counted():
    days = np.array([-3, 0, 1, 10, 100, 1000])
    result = compare([0, 0, 7, 300, 325, 350], {"relaxation.t0": 10}, days)
    found = result.summary
    assert (found["empirical_a_kpa"], found["empirical_b_kpa"]) == pytest.approx((300, 25))
    assert (found["readings_used"], found["readings_before_t0"]) == (3, 3)
    assert warned(result, "before t0, 10 days, are left out: 3")


@pytest.mark.parametrize(
    ("value", "keys"),
    [
        (TRUE / 1000, {"unit": "MPa"}),
        (TRUE / 9.80665, {"unit": "tf/m²"}),
        (TRUE * 6, {"quantity": "load"}),
        (TRUE * 3e-3, {"quantity": "Hoop thrust", "unit": "MN/m"}),
        (TRUE / 491.5, {"quantity": "overburden_ratio", "source": "a file with no unit"}),
        (TRUE / 4.915, {"quantity": "overburden_ratio", "unit": "%"}),
        (-TRUE, {"sign": "compression_negative"}),
        (12 - TRUE, {"sign": -1, "zero_offset": 12}),
        ((TRUE + 20) / 1000, {"unit": "MPa", "zero_offset": "0.02 MPa"}),
        ([f"{value:.9f} kPa" for value in TRUE], {}),
    ],
)
def test_every_way_to_state_the_load_gives_the_same_pressure(value, keys):
    result = compare(value, {f"readings.{key}": setting for key, setting in keys.items()})
    assert result.tables["residuals"]["measured_kpa"] == pytest.approx(TRUE)
    assert result.summary["status"] == "ok"


def test_a_share_of_the_overburden_follows_the_stages():
    changes = {"stages": [{"at": 50, "surcharge": 110}], "readings.quantity": "overburden_ratio"}
    result = compare([0.8, 0.8], changes, [10, 100])
    assert result.tables["residuals"]["measured_kpa"] == pytest.approx([393.2, 473.2])


def test_dates_count_from_the_day_of_building():
    built = date(2019, 3, 4)
    dates = [built + timedelta(days) for days in (100, 1, 10)]
    result = compare([395, 373, 383], {"tunnel.built": built}, dates)
    assert result.tables["residuals"]["time_day"] == [1, 10, 100]
    assert result.summary["last_reading_date"] == "2019-06-12"
    assert result.warnings == []


def test_a_file_is_read_and_its_skipped_rows_are_reported(tmp_path):
    (tmp_path / "log.csv").write_text("Time (h),Crown (MPa)\n24,0.373\n48,NAN\n240,0.383\n")
    case = metro(kind="comparison", readings={"file": "log.csv"})
    (tmp_path / "case.json").write_text(json.dumps(case))
    result = simulator.run(tmp_path / "case.json")
    assert result.tables["residuals"]["measured_kpa"] == pytest.approx([373, 383])
    assert warned(result, "line 3")


@pytest.mark.parametrize("kind", ["comparison", "calibration"])
@pytest.mark.parametrize(
    ("changes", "field", "words"),
    [
        ({"readings.value": list(-TRUE)}, "readings.sign", "compression_negative"),
        ({"readings.value": list(TRUE * 1000)}, "readings.unit", "times the overburden"),
        ({"readings.value": [1e200] * 16}, "readings.value", "readings"),
        ({"readings.unit": "kN"}, "readings.unit", 'quantity = "load"'),
        ({"readings.unit": "degC"}, "readings.unit", "not a known unit"),
        ({"readings.source": "log.csv"}, "readings.unit", "no unit"),
        ({"readings.unit": "psi", "readings.zero_offset": 2}, "readings.zero_offset", '"2 psi"'),
        ({"readings.zero_offset": "2 m"}, "readings.zero_offset", "a length"),
        ({"readings.zero_offset": [2]}, "readings.zero_offset", "not a number"),
        ({"readings.notes": ["\x1b[2J"]}, "readings.notes.0", "control character"),
        ({"readings.sign": "up"}, "readings.sign", "compression_positive"),
        ({"readings.value": [1, 2]}, "readings.value", "must match"),
        ({"readings.value": None}, "readings.value", "missing"),
        ({"readings.series": "ring"}, "readings", "exactly one"),
        ({"readings.time": [], "readings.value": []}, "readings.value", "no readings"),
        ({"readings.time": ["2020-01-01"] * 16}, "tunnel.built", "dated readings"),
        ({"readings.time": list(SPARSE * 1e6)}, "readings.time", "1000 years"),
        ({"relaxation.t0": 2000}, "readings.time", "before t0"),
        (
            {
                "readings.quantity": "hoop_thrust",
                "tunnel": {"shape": "trapdoor", "width": 9, "cover": 25},
            },
            "readings.quantity",
            "circle",
        ),
    ],
)
def test_unusable_readings_are_refused_before_queueing(kind, changes, field, words):
    with pytest.raises(CaseError) as caught:
        prepare(with_readings(kind, SPARSE, TRUE, changes))
    (problem,) = caught.value.problems
    assert problem.field == field
    assert words in problem.message


@pytest.mark.parametrize("kind", ["comparison", "calibration"])
def test_a_stored_series_is_accepted_without_its_readings_but_its_keys_are_checked(kind):
    assert prepare(metro(kind=kind, readings={"series": "ring"})).series == ("ring",)
    with pytest.raises(CaseError, match=r"readings\.unit"):
        prepare(metro(kind=kind, readings={"series": "ring", "unit": "m"}))


@pytest.mark.parametrize(
    ("value", "changes"),
    [(TRUE / 1000, {}), (TRUE * 6, {}), (TRUE, {"readings.sign": "negative"}), (0 * TRUE, {})],
)
def test_a_suspicious_sign_or_scale_never_passes_silently(value, changes):
    result = compare(value, changes)
    assert checks(result)["The sign and size are plausible"] is False
    assert result.summary["status"] != "ok"
    assert warned(result, "check readings.")


@pytest.mark.parametrize(
    ("added", "changes", "status", "words"),
    [
        (0, {}, "ok", "No check"),
        (200 * (DAILY == 400), {}, "ok", "No check"),
        (60 * (DAILY == 730), {}, "watch", "may be a spike"),
        (60 * (DAILY > 727), {}, "alert", "above the band"),
        (-60, {}, "watch", "below the band"),
        (15, {"monitoring.tolerance": "2 %"}, "alert", "above the band"),
        (-108, {}, "watch", "They fit Terzaghi's formula"),
        (-108, {"monitoring.model": "terzaghi"}, "ok", "No check"),
        (0, {"limit.pressure": 440}, "ok", "No check"),
        (0, {"limit.pressure": 420}, "alert", "within the design life"),
        (30, {"limit.pressure": 433}, "alert", "at or over the limit"),
        (0, {"readings.as_of": 732.9}, "ok", "No check"),
        (0, {"readings.as_of": 733.1}, "watch", "stale"),
        (0, {"readings.as_of": 759, "readings.arrives_every": "2 week"}, "ok", "No check"),
        (0, {"readings.as_of": 761}, "watch", "stale"),
        (0, {"readings.as_of": 740, "readings.stale_after": "1 week"}, "watch", "stale"),
        (0, {"readings.as_of": "2025-01-01", "tunnel.built": "2020-01-01"}, "watch", "stale"),
        (0, {"readings.as_of": 600}, "watch", "in the future"),
        (-22 * np.log10(DAILY) + 50, {}, "watch", "fall with time"),
        (110, {"monitoring.tolerance": 0.5}, "watch", "exceed the overburden"),
    ],
)
def test_the_status_and_its_reason(added, changes, status, words):
    result = compare(TRUE_DAILY + jitter() + added, changes, DAILY)
    assert result.summary["status"] == status
    assert words in result.summary["status_reasons"]
    assert result.tables["reasons"]["level"][:1] == ([] if status == "ok" else [status])
    assert set(result.tables["reasons"]["reason"]) <= set(result.warnings)


@pytest.mark.parametrize("changes", [{}, {"readings.as_of": "2031-01-01T06:00:00+00:00"}])
def test_staleness_is_not_judged_without_a_date_to_judge_it_by(changes):
    assert checks(compare(changes=changes))["The readings are up to date"] is None


def test_neither_a_season_nor_an_unloading_stage_counts_as_falling():
    stages = {"stages": [{"at": 400, "water_table": 20}]}
    for phase in range(0, 365, 45):
        season = 8 * np.sin(2 * np.pi * (DAILY + phase) / 365.25)
        for changes in ({}, stages):
            result = compare(true_pressure(DAILY, changes) + season + jitter(), changes, DAILY)
            assert checks(result)["The readings do not fall with time"]


def test_with_distributions_the_band_and_the_chance_come_from_the_forecast():
    changes = {"relaxation.floor": uniform(0.3, 0.5), "relaxation.alpha": uniform(1.0, 1.2)}
    result = compare(TRUE_DAILY, changes | {"limit.pressure": 436}, DAILY)
    ends = [true_pressure([730], {"relaxation.alpha": alpha})[0] for alpha in (1.19, 1.01)]
    margin, table = 0.01 * np.median(TRUE_DAILY), result.tables["residuals"]
    assert table["band_low_kpa"][-1] == pytest.approx(ends[0] - margin, abs=0.05)
    assert table["band_high_kpa"][-1] == pytest.approx(ends[1] + margin, abs=0.05)
    assert 0.05 < result.summary["arch_limit_probability"] < 0.5
    assert result.summary["status"] == "watch"


def test_a_long_record_is_thinned_in_the_table_but_not_in_the_statistics():
    days = np.linspace(1, 700, 30_000)
    added = jitter(len(days))
    added[12_345] = 80
    result = compare(true_pressure(days) + added, time=days)
    table = result.tables["residuals"]
    assert len(table["time_day"]) <= 5000
    assert (table["time_day"][0], table["time_day"][-1]) == (1, 700)
    assert max(table["arch_residual_kpa"]) == pytest.approx(80)
    assert result.summary["arch_rmse_kpa"] == pytest.approx(np.sqrt(np.mean(added**2)))


@pytest.mark.parametrize(("life", "status"), [(120, "watch"), (1000, "ok"), ("120 year", "alert")])
def test_a_design_life_that_has_ended_does_not_clear_the_limit(life, status):
    found = compare(changes={"time.until": life, "limit.pressure": 420}).summary
    assert found["status"] == status
    assert ("ends before the last reading" in found["status_reasons"]) == (status == "watch")


def test_one_reading_has_a_residual_but_no_slope():
    found = compare([380], time=[1]).summary
    assert found["arch_bias_kpa"] == pytest.approx(380 - 372.8317, abs=1e-4)
    assert found["measured_slope_kpa"] is None


def test_a_sweep_finds_the_least_error_at_the_true_value():
    runs = compare(changes={"sweep": {"relaxation.beta": [0.1, 0.16, 0.2]}}).tables["runs"]
    assert np.argmin(runs["arch_rmse_kpa"]) == 1
