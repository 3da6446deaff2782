"""The current load and its rate, the trigger levels, and staleness."""

import numpy as np
import pytest

import simulator
from simulator.errors import CaseError
from simulator.reports import figures, tables
from tests.support.gauges import DAYS, SEASON, load, raw_case, record, ring

CLIMB = 1.5 * np.maximum(DAYS - 640, 0)
NOISE = np.random.default_rng(0).normal(0, 1, len(DAYS))


def case(cells, limit=None, **keys):
    changes = {"limit": limit, "monitoring.tolerance": 1, "monitoring.ceiling": 2000}
    return raw_case(changes, **{"time": DAYS, "value": cells, **keys})


def check(result, words):
    table = result.tables["checklist"]
    row = next(row for row, text in enumerate(table["check"]) if words in text)
    reasons = dict(zip(*(result.tables["reasons"][key] for key in ("check", "level")), strict=True))
    return reasons.get(table["check"][row], "ok"), table["finding"][row]


def test_one_gauge_over_the_limit_is_an_alert_though_the_mean_is_far_under():
    result = simulator.run(case(ring(CLIMB, -CLIMB / 2, -CLIMB / 2), {"pressure": 540}))
    level, finding = check(result, "readings are under the limit")
    assert (level, result.summary["highest_gauge"]) == ("alert", "CR")
    assert "540 kPa: CR since 2021-12" in finding
    assert result.summary["current_kpa"] < 480
    assert "The gauges agree" not in result.tables["checklist"]["check"]


@pytest.mark.parametrize(("in_use", "level"), [(True, "alert"), (False, "ok")])
def test_a_gauge_that_died_over_the_limit_alerts_until_it_is_switched_off(in_use, level):
    cells = ring(300 * (DAYS > 590))
    cells[0] |= {"time": DAYS[:600], "value": cells[0]["value"][:600]}
    sheet = {"in_use": [in_use, True, True, True]}
    result = simulator.run(case(cells, {"pressure": 600}, gauge=sheet))
    assert check(result, "readings are under the limit")[0] == level


@pytest.mark.parametrize(("warning", "level"), [(420, "watch"), (460, "ok")])
def test_the_warning_level_may_stand_alone(warning, level):
    result = simulator.run(case(ring(), {"warning": warning}))
    assert check(result, "warning level")[0] == result.summary["status"] == level
    assert result.summary["limit_kpa"] is None


@pytest.mark.parametrize(("added", "level"), [(0, "ok"), (CLIMB / 3, "watch")])
def test_the_limit_on_the_rate_is_for_each_gauge(added, level):
    found, finding = check(simulator.run(case(ring(added), {"rate": "10 kPa/month"})), "its rate")
    assert found == level
    assert level == "ok" or (" CR by 1" in finding and "mean" not in finding)


def test_a_bare_rate_is_refused():
    with pytest.raises(CaseError, match=r"limit\.rate: 10 needs its unit"):
        simulator.run(case(load(), {"rate": 10}))


def test_a_calibration_takes_trigger_levels():
    levels = {"warning": 380, "rate": "10 kPa/month"}
    weekly = case((load() + NOISE)[::7], levels, time=DAYS[::7]) | {"kind": "calibration"}
    assert check(simulator.run(weekly), "warning level")[0] == "watch"


@pytest.mark.parametrize("last", [550, 640, 730])
@pytest.mark.parametrize(
    ("curve", "slope"),
    [(lambda t: 200 + 20 * np.log(t), lambda t: 20 / t), (lambda t: 200 + 0.1 * t, lambda t: 0.1)],
    ids=["log", "linear"],
)
def test_the_rate_is_the_trends_with_the_season_apart(curve, slope, last):
    """The season alone moves by up to 38 kPa a year."""
    found = record((curve(DAYS) + SEASON - 15 + NOISE)[:last])
    assert found.rate * 365.25 == pytest.approx(slope(last) * 365.25, abs=4)


@pytest.mark.parametrize("staged", [False, True])
def test_neither_a_past_step_nor_a_last_spike_is_a_rate_or_a_level(staged):
    values = 300 + 40 * (DAYS >= 600) + 90 * (DAYS == 730) + NOISE
    found = record(values, changes={"stages": [{"at": 600, "surcharge": 90}]} if staged else {})
    assert (found.current, found.rate * 365.25) == pytest.approx((340, 0), abs=3)


def test_the_limit_comes_where_the_line_meets_it():
    summary = simulator.run(case(200 + 0.1 * DAYS, {"pressure": 400})).summary
    assert summary["current_kpa"] == pytest.approx(273, abs=0.01)
    assert summary["limit_at_rate_day"] == pytest.approx(2000, rel=0.02)
    falling = simulator.run(case(300 - 0.1 * DAYS, {"pressure": 400})).summary
    assert (falling["limit_at_rate_day"], falling["limit_at_rate_date"]) == (None, None)


@pytest.mark.parametrize("count", [1, 2, 3, 5, 9])
def test_a_few_readings_give_a_level_and_three_a_rate(count):
    cells = [{**cell, "value": cell["value"][::70][:count]} for cell in ring()]
    summary = simulator.run(case(cells, {"rate": "1 MPa/year"}, time=DAYS[::70][:count])).summary
    assert summary["current_kpa"] == pytest.approx(load(DAYS[::70][count - 1]), abs=10)
    assert (summary["rate_kpa_per_year"] is None) == (count < 3)


@pytest.mark.parametrize(
    ("days", "keys", "allowed"),
    [
        (1 + np.arange(500) / 24, {}, 2),
        (1 + np.arange(500) / 24, {"arrives_every": "1 week"}, 21),
        (DAYS[DAYS % 7 < 5], {}, 4.5),
        (DAYS[::30], {}, 90),
        (DAYS, {"stale_after": 10, "arrives_every": 30}, 10),
    ],
)
def test_readings_go_stale_by_how_often_they_come(days, keys, allowed):
    summary = simulator.run(case(load(days), time=days, **keys)).summary
    assert summary["stale_day"] - days[-1] == pytest.approx(allowed)


@pytest.fixture(scope="module")
def tunnel():
    rings = {"R1080": ring(), "R360": ring(0, -DAYS / 10), "R120": ring(-20, -20, -20, -20)}
    sections = [{"name": name, "readings.value": cells} for name, cells in rings.items()]
    return simulator.run(case(None, {"pressure": 900, "warning": 800}) | {"sections": sections})


def test_a_tunnel_names_its_faulty_gauge(tunnel):
    gauges = tunnel.tables["gauges"]
    assert gauges["section"] == ["R1080"] * 4 + ["R360"] * 4 + ["R120"] * 4
    assert [row for row, health in enumerate(gauges["health"]) if health != "sound"] == [5]
    assert tunnel.summary["faulty_gauges"] == 1
    assert "gauges: in R360, LS falling away since 2020-0" in tunnel.summary["status_reasons"]
    assert tunnel.tables["reasons"]["check"] == ["LS does not fall away"]
    assert b"Faulty gauge" in figures.render(tunnel, "svg")


def test_a_tunnels_table_has_the_triggers_and_sorts_by_number(tunnel):
    rings, _, faulty = tables.excerpts(tunnel, 30)
    assert [row[0] for row in rings.rows] == ["R360", "R120", "R1080"]
    assert {"Now (kPa)", "Rate (kPa/year)", "Warning (kPa)", "Limit (kPa)"} <= set(rings.headings)
    assert faulty.rows[0][:3] == ("R360", "LS", "falling away")


def test_a_rings_figures_name_its_faulty_gauge_and_pass_over_one_out_of_use():
    keys = {"unit": "kPa", "gauge": {"in_use": [True, True, True, False]}}
    result = simulator.run(case(ring(0, -DAYS / 10), {"pressure": 500, "warning": 450}, **keys))
    legend = simulator.figure(result, "gauges").axes[0].get_legend_handles_labels()[1]
    assert {"CR", "LS (falling away)", "Limit, 500 kPa", "Warning level, 450 kPa"} <= set(legend)
    assert simulator.figure(result, "raw").axes[0].get_ylabel() == "Raw reading (kPa)"


def test_a_doubtful_factor_is_not_crowded_out_of_a_tunnels_warnings():
    sections = [{"name": "R1", "readings.value": ring()}]
    sections.append({"name": "R2", "readings.value": ring(0.7 * load())})
    notes = [f"A note that every ring has: {letter}." for letter in "abcdef"]
    result = simulator.run(case(None, notes=notes) | {"sections": sections})
    assert result.warnings[0].startswith("In R2: CR steadily reads 1.9 times the others")


def test_one_gauges_climb_is_in_the_means_rate_and_its_own_day_at_the_limit_is_shown():
    result = simulator.run(case(ring(np.maximum(DAYS - 650, 0)), {"pressure": 520}))
    assert result.summary["rate_kpa_per_year"] == pytest.approx(365 / 4, abs=15)
    assert result.tables["gauges"]["limit_at_rate_day"][0] == pytest.approx(741, abs=5)
    shown = next(each for each in tables.excerpts(result, 30) if "Health" in each.headings)
    assert any("Limit at that rate" in heading for heading in shown.headings)


def test_the_mean_is_held_to_the_limit_when_all_but_one_gauge_are_retired():
    span = {"from": 600, "to": 9000, "gauge": "CR"}
    result = simulator.run(case(ring()[:2], {"pressure": 370}, exclude=[span]))
    assert check(result, "readings are under the limit")[0] == "alert"
    assert figures.render(result, "svg", "gauges")
