"""Temperature, resets and excluded spans, on loads that the estimators' model did not make."""

import numpy as np
import pytest

from tests.support.gauges import DAYS, SEASON, SHEET, digits, load, record, refusal, said
from tests.support.monitoring import jitter

GIVEN = {"thermal_factor": 1.5, "temperature_zero": 15}
FITTED = GIVEN | {"thermal_factor": "fit"}
WARM = load() - 1.5 * (SEASON - 15)


def dates(days):
    return np.datetime64("2020-01-01T00") + np.rint(days * 24).astype(int)


def step_of(found):
    table = found.conversion.tables["resets"]
    return table["step_kpa"][0], table["step_error_kpa"][0]


def test_temperatures_on_another_clock_are_interpolated():
    hours = np.arange(0.3, 733, 2)
    heat = {"time": hours, "value": 15 + 6 * np.sin(2 * np.pi * hours / 365.25)}
    assert record(WARM, gauge=GIVEN, temperature=heat).pressure == pytest.approx(load(), abs=0.01)


@pytest.mark.parametrize(
    ("kept", "span"),
    [
        (DAYS < 700, "2021-12-02 to 2021-12-31"),
        (DAYS > 10, "2020-01-02 to 2020-01-10"),
        ((DAYS < 100) | (DAYS > 130), "2020-04-10 to 2020-05-10"),
    ],
)
def test_temperatures_must_cover_the_readings_unless_those_are_excluded(kept, span):
    keys = {"gauge": GIVEN, "temperature": {"time": DAYS[kept], "value": SEASON[kept]}}
    message = refusal(WARM, **keys)
    assert message.startswith("readings.temperature")
    assert span in message
    found = record(WARM, exclude=[span.split(" to ")], **keys)
    assert found.pressure == pytest.approx(load(found.days), abs=0.2)


def test_a_failed_thermistor_is_not_believed():
    found = record(WARM, gauge=GIVEN, temperature=np.where(DAYS == 50, -273.1, SEASON))
    assert found.pressure == pytest.approx(load(), abs=0.01)
    assert "Temperatures outside" in said(found)


def test_what_was_assumed_of_temperatures_is_said():
    assert "not used" in said(record(WARM, temperature=SEASON))
    found = record(WARM, gauge={"thermal_factor": 1.5}, temperature=SEASON)
    assert found.pressure[0] == WARM[0]
    assert "temperature of the first, 15.1 °C" in said(found)


def test_a_factor_is_fitted_through_growth_noise_spikes_a_stage_and_a_reset():
    noise = jitter() + 80 * (DAYS % 97 == 0)
    true = load() + 30 * (DAYS >= 200)
    values = true - 1.5 * (SEASON - 15) + noise - 90 * (DAYS > 450)
    stage = {"stages": [{"at": 200, "surcharge": 60}]}
    found = record(values, changes=stage, gauge=FITTED, temperature=SEASON, resets=[450.5])
    assert found.conversion.summary["thermal_factor_kpa"] == pytest.approx(1.5, abs=0.15)
    assert found.pressure - noise == pytest.approx(true, abs=2)
    assert said(found) == ""


def test_a_lag_is_found_and_what_it_leaves_is_said():
    """A sine through a first-order lag is smaller by cos φ, and later by φ = atan(ω·τ)."""
    waves = [(6, 2 * np.pi / 365.25), (2, 2 * np.pi / 70)]
    heat = 15 + sum(size * np.sin(rate * DAYS) for size, rate in waves)
    felt = sum(s * np.sin(w * DAYS - np.arctan(16 * w)) / np.hypot(1, 16 * w) for s, w in waves)
    found = record(load() - 1.5 * felt + jitter(sd=0.5), gauge=FITTED, temperature=heat)
    best = 1.5 * np.polyfit(heat, felt, 1)[0]
    assert found.conversion.summary["thermal_factor_kpa"] == pytest.approx(best, rel=0.1)
    assert "lag behind the temperature by about 16 days" in said(found)


def test_a_noisy_thermometer_is_not_taken_for_a_lag():
    found = record(WARM + jitter(sd=0.5), gauge=FITTED, temperature=SEASON + jitter(sd=1, seed=9))
    assert found.conversion.summary["thermal_factor_kpa"] == pytest.approx(1.5, abs=0.15)
    assert said(found) == ""


def test_a_daily_cycle_tells_the_factor_where_the_season_cannot():
    days = np.arange(24, 24 * 72) / 24
    heat = 12 + 0.1 * days + 1.5 * np.sin(2 * np.pi * days)
    values = load(days) - 1.5 * (heat - 15) + jitter(len(days), 0.3)
    found = record(values, days, gauge=FITTED, temperature=heat)
    assert found.conversion.summary["thermal_factor_kpa"] == pytest.approx(1.5, abs=0.15)


def test_a_factor_from_part_of_a_year_is_warned_of():
    heat = 15 + 3 * np.sin(DAYS[:60] / 2)
    found = record(load()[:60] - 1.5 * (heat - 15), gauge=FITTED, temperature=heat)
    assert found.conversion.summary["thermal_factor_kpa"] == pytest.approx(1.5, abs=0.05)
    assert "may not hold over the seasons" in said(found)


@pytest.mark.parametrize(
    ("count", "keys", "words"),
    [
        (730, {"temperature": None}, "readings.temperature: missing"),
        (730, {"temperature": "air"}, "a list of temperatures"),
        (730, {"temperature": SEASON[:9]}, "readings.temperature: has 9 entries"),
        (730, {"temperature": 3000 + SEASON}, "no gauge's temperature"),
        (730, {"temperature": {"value": SEASON, "unit": "ohm"}}, "needs °C"),
        (730, {"temperature": np.full(730, 12)}, "does not vary"),
        (730, {"temperature": 10 + np.log(DAYS)}, "does not vary"),
        (40, {"temperature": SEASON[:40]}, "does not vary"),
        (90, {"temperature": SEASON[:90]}, "does not vary"),
        (90, {"temperature": 25 + 0.1 * np.sin(DAYS[:90])}, "cannot tell it: over 89 days"),
        (7, {"temperature": SEASON[:7]}, "needs 8 readings"),
    ],
)
def test_temperatures_that_cannot_serve_are_refused(count, keys, words):
    assert words in refusal((WARM + jitter())[:count], gauge=FITTED, **keys)


@pytest.mark.parametrize("day", [4.5, 30.5, 400.5, 727.5])
def test_a_step_is_told_from_growth(day):
    found = record(load() - 70 * (day < DAYS), resets=day)
    assert step_of(found)[0] == pytest.approx(-70, abs=0.3)
    assert found.pressure == pytest.approx(load(), abs=0.3)


def test_a_step_is_within_its_stated_error_most_of_the_time():
    scores = []
    for seed in range(20):
        noise = np.convolve(jitter(734, seed=seed), np.ones(5) / 3, "valid")
        size, error = step_of(record(load() + noise - 70 * (DAYS > 50), resets=[50.5]))
        scores.append(abs(size + 70) / error)
    assert np.mean(np.array(scores) < 2) >= 0.85
    assert np.median(scores) > 0.2


@pytest.mark.parametrize("hour", [-6, 0, 9, 23])
def test_a_reset_on_a_date_is_placed_within_that_day(hour):
    days = np.arange(24, 24 * 30) / 24
    values = load(days) + 50 * (days >= 15 + hour / 24)
    assert record(values, dates(days), resets=["2020-01-16"]).pressure == pytest.approx(
        load(days), abs=0.1
    )


def test_a_gauge_set_back_to_zero_twice_with_a_spike_beside_the_reset():
    values = load() - 370 * (DAYS > 300) - 10 * (DAYS > 320) + jitter(sd=0.5)
    found = record(values + 60 * (DAYS == 301), resets=[320.5, 300.5])
    assert found.conversion.tables["resets"]["step_kpa"] == pytest.approx([-370, -10], abs=1)


@pytest.mark.parametrize("step", ["300 digits", "-53.85 kPa"])
def test_a_step_may_be_given(step):
    values = digits(load()) + 300 * (DAYS > 1)
    found = record(values, unit="digits", gauge=SHEET, resets=[{"at": 1.5, "step": step}])
    assert (found.pressure, step_of(found)) == (
        pytest.approx(load()),
        (pytest.approx(-53.85), None),
    )


def test_a_misdated_reset_calls_for_a_watch():
    found = record(load() + jitter() + 60 * (DAYS >= 410), resets=[400.5])
    assert "jump by more at 2021-02-14" in said(found)
    assert found.checks[0].level == "watch"


def test_a_reset_outside_the_record_changes_nothing():
    found = record(load(), resets=[0.5, "2030-01-01"])
    assert list(found.pressure) == list(load())
    assert said(found).count("has no step") == 2


def test_a_doubt_about_the_readings_goes_when_its_span_does():
    values = np.where(DAYS == 300, 9000, load())
    assert "Check the readings" in said(record(values, exclude=[[5, 6]]))
    assert said(record(values, exclude=[[300, 300]])) == ""


def test_spans_hold_both_ends_and_the_whole_of_a_date():
    days = np.arange(4, 40) / 4
    spans = [["2020-01-03", "2020-01-04"], ["2020-01-07 06:00", "6.75 day"], [500, 600]]
    found = record(load(days), dates(days), exclude=spans)
    assert sorted(set(days) - set(found.days)) == [*np.arange(2, 4, 0.25), 6.25, 6.5, 6.75]
    assert found.conversion.summary["readings_excluded"] == 11
    assert "day 500 to day 600 holds no reading" in said(found)


@pytest.mark.parametrize(
    ("count", "keys", "words"),
    [
        (3, {"resets": [2.5]}, "readings.resets, 1st reset: the readings cannot tell this step"),
        (99, {"resets": [49.5], "changes": {"stages": [{"at": 50, "surcharge": 60}]}}, "a stage"),
        (99, {"resets": ["2020-02-01"], "changes": {"tunnel.built": None}}, "tunnel.built"),
        (99, {"resets": ["03/06/2021"]}, "year first"),
        (99, {"resets": [{"at": 5, "size": 3}]}, "unknown key"),
        (99, {"resets": [{"at": 5, "step": 3}], "unit": "psi"}, "give its unit"),
        (99, {"exclude": ["2020-01-10", "2020-02-01"]}, "is not a span"),
        (99, {"exclude": [["2020-02-01", "2020-01-10"]]}, "ends before it starts"),
        (99, {"exclude": [[0, 100]]}, "leaves no reading"),
    ],
)
def test_resets_and_spans_that_cannot_serve_are_refused(count, keys, words):
    assert words in refusal(load()[:count], **keys)
