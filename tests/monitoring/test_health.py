"""Each gauge's health, and the mean that is left."""

import numpy as np
import pytest

from tests.support.gauges import DAYS, SEASON, SHEET, digits, load, record, refusal, ring, said

DRIFT = -2 * DAYS / 30.4
LATE_RISE = 1.5 * np.maximum(DAYS - 640, 0)


def healths(found):
    return [gauge.health for gauge in found.all_gauges]


def watched(found):
    return " ".join(check.finding for check in found.checks if check.level == "watch")


@pytest.mark.parametrize("seed", range(4))
def test_unlike_cells_are_sound(seed):
    found = record(ring(seed=seed), DAYS)
    assert (healths(found), said(found)) == (["sound"] * 4, "")


def test_a_rise_that_all_share_is_no_fault():
    found = record(ring(*[LATE_RISE] * 4), DAYS)
    assert healths(found) == ["sound"] * 4


@pytest.mark.parametrize("seed", range(4))
def test_a_drifting_cell_is_named_and_does_not_drag_the_mean(seed):
    found = record(ring(0, 0, DRIFT, seed=seed), DAYS)
    assert healths(found) == ["sound", "sound", "falling away", "sound"]
    assert "RS has been falling away since 2020-0" in watched(found)
    # Kept in, it would take 12 kPa off.
    assert np.mean((found.pressure - load())[-365:]) == pytest.approx(0, abs=4)


@pytest.mark.parametrize("day", [100, 333, 725])
def test_a_step_down_is_dated_and_never_reaches_the_mean(day):
    found = record(ring(-150 * (day < DAYS)), DAYS)
    assert (found.gauges[0].health, found.gauges[0].since) == ("falling away", day)
    assert np.abs(found.pressure - record(ring(), DAYS).pressure).max() < 9


def test_one_wild_reading_is_no_fault():
    assert healths(record(ring(-200 * (DAYS == 730), 300 * (DAYS == 9)), DAYS)) == ["sound"] * 4


def test_a_cell_that_climbs_stays_in_the_mean_while_those_that_fall_go():
    found = record(ring(LATE_RISE, -LATE_RISE / 2, -LATE_RISE / 2), DAYS)
    assert healths(found) == ["rising away", "falling away", "falling away", "sound"]
    assert [gauge.in_mean for gauge in found.gauges] == [True, False, False, True]
    assert found.gauges[0].since == pytest.approx(640, abs=20)
    assert found.current == pytest.approx(load()[-1] + LATE_RISE[-1] / 2, abs=10)


@pytest.mark.parametrize(
    ("added", "expected"),
    [
        ((DRIFT, 0), ["falling away", "sound"]),
        ((0, DRIFT), ["sound", "falling away"]),
        ((LATE_RISE, 0), ["rising away", "falling away"]),
    ],
)
def test_of_two_that_part_the_higher_is_kept(added, expected):
    found = record(ring(*added)[:2], DAYS)
    assert healths(found) == expected
    assert "the higher is kept" in watched(found)
    assert found.current >= record(ring()[:2], DAYS).current + np.max(added[0]) - 12


@pytest.mark.parametrize("seed", range(12))
def test_leaving_a_gauge_out_never_lowers_the_mean(seed):
    rng = np.random.default_rng(seed)
    starts = rng.uniform(0, 700, (4, 2))
    added = [np.maximum(DAYS[:, None] - at, 0) @ rng.normal(0, 0.1, 2) for at in starts]
    cells = ring(*added, seed=seed)
    plain = np.mean([cell["value"] for cell in cells], axis=0)
    assert record(cells, DAYS).pressure[-7:].mean() >= plain[-7:].mean() - 1


@pytest.mark.parametrize("stuck_at", [None, 0.0])
@pytest.mark.parametrize("row", [0, 60, 720])
def test_a_frozen_cell_counts_until_it_froze(row, stuck_at):
    cells = ring()
    cells[3]["value"][row:] = cells[3]["value"][row] if stuck_at is None else stuck_at
    found = record(cells, DAYS)
    assert (healths(found), found.gauges[3].since) == (["sound"] * 3 + ["frozen"], DAYS[row])
    assert found.current == pytest.approx(load()[-1], abs=8)


def test_a_lone_gauge_is_frozen_though_its_thermal_correction_moves():
    raw = digits(ring()[3]["value"])
    raw[500:] = raw[500]
    sheet = {"factor": -0.1795, "zero": 9082, "thermal_factor": 1, "temperature_zero": 15}
    found = record(raw, unit="digits", gauge=sheet, temperature=SEASON)
    assert (healths(found), found.days[-1], found.rate) == (["frozen"], 500, None)


@pytest.mark.parametrize("interval", [1, 30])
@pytest.mark.parametrize("cells", [1, 3])
def test_rounded_readings_of_a_load_that_has_settled_are_not_frozen(cells, interval):
    days = DAYS[::interval]
    values = [np.round((1 + cell / 10) * (300 - 90 * np.exp(-days / 50))) for cell in range(cells)]
    assert healths(record(values, days)) == ["sound"] * cells


@pytest.mark.parametrize("keys", [{}, {"stale_after": "100 year"}, {"arrives_every": "1 year"}])
def test_a_dead_cell_is_silent_and_is_said_to_be_so_once(keys):
    cells = ring()
    cells[1] |= {"time": DAYS[:450], "value": cells[1]["value"][:450]}
    found = record(cells, DAYS, **keys)
    assert healths(found) == ["sound", "silent", "sound", "sound"]
    assert said(found).startswith("LS has been silent since 2021-03-26")
    assert said(found).count("LS") == 1


def test_a_cell_that_is_read_less_often_is_not_silent():
    cells = ring()
    cells[1] |= {"time": DAYS[:700:30], "value": cells[1]["value"][:700:30]}
    assert healths(record(cells, DAYS)) == ["sound"] * 4


def test_a_cell_that_never_read_is_silent_and_one_switched_off_is_no_fault():
    cells = [{**cell, "value": digits(cell["value"])} for cell in ring()]
    cells[0]["value"], cells[1]["value"], cells[2]["value"] = 0 * DAYS, [], []
    sheet = {"factor": -0.1795, "zero": 9082, "in_use": [True, True, False, True]}
    found = record(cells, DAYS, unit="digits", gauge=sheet)
    assert healths(found) == ["silent", "silent", "out of use", "sound"]
    assert "RS" not in watched(found)


def test_a_lone_gauge_is_silent_when_stale_but_a_stale_ring_has_no_one_to_blame():
    assert healths(record(load(), as_of=740)) == ["silent"]
    assert healths(record(ring(), DAYS, as_of=740)) == ["sound"] * 4


@pytest.mark.parametrize(("gain", "warned"), [(1.3, False), (1.7, True), (0.45, True)])
def test_a_gauge_far_from_the_others_gets_a_warning_about_its_factor(gain, warned):
    cells = ring()
    cells[3]["value"] *= gain
    found = record(cells, DAYS)
    assert (healths(found), watched(found)) == (["sound"] * 4, "")
    assert ("IN steadily reads" in said(found)) == warned


def test_a_dead_thermistor_is_a_watch_and_does_not_cost_the_ring_its_result():
    temperatures = [SEASON, {"name": "LS_T", "time": DAYS[:400], "value": SEASON[:400]}]
    sheet = {"thermal_factor": 0.3, "temperature_zero": 15}
    found = record(ring()[:2], DAYS, gauge=sheet, temperature=temperatures)
    assert len(found) == len(DAYS)
    assert '"LS_T", which runs from 2020-01-02 to 2021-02-04' in watched(found)


@pytest.mark.parametrize("code", [-99, 999])
def test_a_thermistor_that_has_failed_for_most_of_the_record_is_still_only_a_watch(code):
    temperatures = [SEASON, np.where(DAYS > 100, code, SEASON)]
    sheet = {"thermal_factor": 0.3, "temperature_zero": 15}
    found = record(ring()[:2], DAYS, gauge=sheet, temperature=temperatures)
    assert len(found) == len(DAYS)
    assert "The nearest temperatures stand in" in watched(found)
    assert "°F" not in said(found)


def test_a_cell_that_broke_early_and_reads_negative_is_left_out_but_a_wrong_sign_is_refused():
    cells = [cell | {"value": digits(cell["value"])} for cell in ring(-600 * (DAYS > 100))]
    found = record(cells, DAYS, gauge=SHEET, unit="digits")
    assert healths(found) == ["falling away", "sound", "sound", "sound"]
    assert found.current == pytest.approx(load()[-1], abs=8)
    cells[0]["value"] = digits(-load())
    assert "opposite sign" in refusal(cells, DAYS, gauge=SHEET, unit="digits")


def test_a_lone_gauge_that_never_moved_is_frozen():
    found = record(np.full(100, 300.0))
    assert (healths(found), len(found)) == (["frozen"], 100)


def test_a_cell_that_replaces_a_frozen_one_carries_the_ring():
    old, new = ring()[:2]
    old["value"][200:] = old["value"][200]
    found = record([old, {"time": DAYS[300:], "value": new["value"][300:]}], DAYS)
    assert healths(found) == ["frozen", "sound"]
    assert found.pressure == pytest.approx(new["value"][300:])


def test_a_long_record_is_judged_as_a_short_one_is():
    hours = np.arange(1, 730, 1 / 24)
    daily = 8 * np.sin(2 * np.pi * hours)
    cells = [np.interp(hours, DAYS, cell["value"]) for cell in ring(0, DRIFT)]
    found = record([cell + index * daily for index, cell in enumerate(cells)], hours)
    assert healths(found) == ["sound", "falling away", "sound", "sound"]


@pytest.mark.parametrize("count", [2, 3, 4])
@pytest.mark.parametrize("fall", [3 * DRIFT, -150 * (DAYS > 200)], ids=["drift", "step"])
@pytest.mark.parametrize(("day", "pace"), [(715, 80), (650, 1)])
def test_a_rise_at_a_gauge_that_was_left_out_reaches_the_mean(count, fall, day, pace):
    before = record(ring(fall)[:count], DAYS)
    found = record(ring(fall + np.clip(pace * (DAYS - day), 0, 80))[:count], DAYS)
    assert healths(found) == ["rising away"] + ["sound"] * (count - 1)
    assert found.gauges[0].since == pytest.approx(day, abs=15)
    net = 80 + fall[-1] - fall[day]  # a drift goes on beneath the rise
    assert (found.current - before.current) * count == pytest.approx(net, abs=20)
    assert "after it had fallen away" in watched(found)


def test_a_step_down_that_is_undone_is_no_rise():
    found = record(ring(-100 * ((DAYS > 200) & (DAYS < 700))), DAYS)
    assert found.current == pytest.approx(load()[-1], abs=6)


@pytest.mark.parametrize("count", [2, 4])
def test_a_drift_is_not_forgotten_when_the_others_die(count):
    drifting, *others = ring(2 * DRIFT + 60 * (DAYS > 720))[:count]
    dead = [{**cell, "time": DAYS[:700], "value": cell["value"][:700]} for cell in others]
    found = record([drifting, *dead], DAYS)
    assert healths(found) == ["falling away"] + ["silent"] * (count - 1)
    since = 60 / 1.12 + 2 * (DRIFT[-1] - DRIFT[699])  # the rise at its gain, and a month's drift
    assert found.current == pytest.approx(load()[-1] + since, abs=10)


def test_a_gauge_that_leapt_and_died_does_not_condemn_its_partner():
    wild, sound = ring(200 * (DAYS > 590))[:2]
    found = record([{"time": DAYS[:600], "value": wild["value"][:600]}, sound], DAYS)
    assert healths(found) == ["silent", "sound"]


@pytest.mark.parametrize("count", [1, 4])
@pytest.mark.parametrize("stray", [5 * (DAYS == 729), 5 * (DAYS % 100 == 10), DAYS % 2 / 20])
def test_a_stray_reading_or_a_flicker_does_not_hide_a_frozen_cell(count, stray):
    cells = ring()[:count]
    cells[0]["value"][300:] = cells[0]["value"][300] + stray[300:]
    gauge = record(cells, DAYS).gauges[0]
    assert (gauge.health, gauge.since) == ("frozen", pytest.approx(301, abs=10))


@pytest.mark.parametrize("noise", [0.1, 0.3, 0.6])
@pytest.mark.parametrize("interval", [1, 7, 14])
def test_a_settled_load_that_flickers_in_its_last_digit_is_not_frozen(noise, interval):
    days, rng = DAYS[::interval], np.random.default_rng(0)
    values = np.round(300.4 - 90 * np.exp(-days / 50) + rng.normal(0, noise, len(days)))
    assert healths(record(values, days)) == ["sound"]


def test_a_gauge_whose_latest_readings_are_excluded_is_out_of_use_and_the_mean_keeps_its_level():
    found = record(ring(LATE_RISE), DAYS, exclude=[{"from": 600, "to": 9000, "gauge": "CR"}])
    retired = found.all_gauges[0]
    assert (retired.health, retired.since, retired.in_mean) == ("out of use", 599, False)
    assert (said(found), found.current) == ("", pytest.approx(load()[-1], abs=4))
