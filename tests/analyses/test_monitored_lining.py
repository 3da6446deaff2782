"""A comparison or a calibration checks its own lining: now, and under the load to come."""

import numpy as np
import pytest

import simulator
from simulator.analyses.ring.joins import ring_case
from simulator.errors import CaseError
from simulator.reports import export
from simulator.reports.figures import drawings
from tests.support.cases import METRO, changed, metro, normal
from tests.support.monitoring import true_pressure
from tests.support.ring import PLAIN, RING, fixed, ring

DAYS = np.geomspace(1, 400, 30).round(2).tolist()
ARCH = np.array(simulator.run(metro(time={"at": DAYS})).tables["history"]["arch_kpa"])
CHECKED = {"lining": RING["lining"], "ring": RING["ring"]}
# Its capacity, about 415 kPa, lies between the last reading and the arch's load at the end.
WEAK = {"ring.lateral_ratio": [0.39, 1.0]}


def monitored(*changes, kind="comparison", values=ARCH):
    readings = {"time": DAYS, "value": values.tolist(), "unit": "kPa", "time_unit": "day"}
    case = changed(METRO | CHECKED, {"kind": kind, "limit": None, "readings": readings})
    if kind == "calibration":
        case = changed(case, {"relaxation": None, "uncertainty.samples": 256})
    for each in changes:
        case = changed(case, each)
    return case


def run(*changes, **options):
    return simulator.run(monitored(*changes, **options))


def alone(load, *changes):
    return simulator.run(ring(fixed(float(load)), {"time.points": 2}, *changes)).summary


def gauged(folder, quantity, shares, *changes):
    """A ring with a gauge at each position, which reads this share of the arch's load."""
    scale, unit = (3.0, "kN/m") if quantity == "hoop_thrust" else (1.0, "kPa")
    names = [f"G{index}" for index in range(len(shares))]
    rows = np.column_stack([DAYS, *(scale * share * ARCH for share in shares.values())])
    heading = ",".join(["Time (day)", *(f"{name} ({unit})" for name in names)])
    np.savetxt(folder / "ring.csv", rows, "%.4f", ",", header=heading, comments="")
    gauges = [{"name": n, "position": at} for n, at in zip(names, shares, strict=True)]
    readings = {"file": str(folder / "ring.csv"), "quantity": quantity}
    return run({"readings": readings, "gauges": gauges, "monitoring.tolerance": 0.9}, *changes)


def test_a_comparison_gives_what_the_ring_gives_under_its_loads():
    result = run()
    found = result.summary
    now, last = alone(found["current_kpa"]), alone(found["arch_final_kpa"])
    assert found["current_utilisation"] == pytest.approx(now["overall_utilisation"])
    assert found["overall_utilisation"] == pytest.approx(last["overall_utilisation"])
    assert found["governing_check"] == last["governing_check"] == "continuum"
    assert found["capacity_kpa"] == found["limit_kpa"] == pytest.approx(last["capacity_kpa"])
    assert found["reserve"] == pytest.approx(found["capacity_kpa"] / found["arch_final_kpa"])
    assert found["status"] == "ok"
    assert not [text for text in result.warnings if "ot used" in text]
    assert "lining" in drawings(result)
    header = export(result, "html").decode().partition("</header>")[0]
    assert "Not checked: the vertical load (no gauge&#39;s position is given), joints" in header


@pytest.mark.parametrize(
    ("limit", "pressure"), [({"pressure": 900}, 900), ({"warning": 500}, None)]
)
def test_a_future_overload_is_an_alert_whatever_the_limit(limit, pressure):
    found = run(WEAK, {"limit": limit}).summary
    assert found["current_utilisation"] < 1 < found["overall_utilisation"]
    assert found["limit_kpa"] == (pressure or found["capacity_kpa"])
    assert found["status"] == "alert"
    assert "overloaded within its design life" in found["status_reasons"]


@pytest.mark.parametrize(("ratio", "status"), [(0.6, "ok"), (0.43, "watch")])
def test_a_comparisons_band_is_held_against_the_capacity_whatever_the_limit(ratio, status):
    spread = {"ground.unit_weight": normal(19.5, 1.0), "uncertainty.samples": 256}
    found = run(spread, {"ring.lateral_ratio": [ratio, 1.0], "limit.pressure": 900}).summary
    assert found["overall_utilisation"] < 1
    assert (found["arch_final_kpa_p95"] > found["capacity_kpa"]) == (status == "watch")
    assert found["status"] == status
    assert ("reaches its capacity" in found["status_reasons"]) == (status == "watch")


def test_a_lining_that_is_overloaded_now_is_an_alert_though_the_forecast_holds():
    found = run({"limit.pressure": 900, "monitoring.tolerance": 1}, values=1.5 * ARCH).summary
    assert found["overall_utilisation"] == found["current_utilisation"] > 1
    assert found["capacity_kpa"] == pytest.approx(alone(400)["capacity_kpa"])
    assert found["status_reasons"].startswith("The lining is overloaded now")


def test_a_lining_that_holds_under_no_load_has_no_capacity_and_no_limit():
    found = run(PLAIN, {"ring.lateral_ratio": 3}).summary
    assert (found["status"], found["capacity_kpa"], found["limit_kpa"]) == ("alert", None, None)


def test_a_stage_to_come_counts_and_one_that_is_past_does_not():
    dry = {"water_table": 40}
    past = [{"at": 0.5, **dry}, {"at": 0.8, "water_table": 3}]
    assert run({"stages": past}).summary["capacity_kpa"] == run().summary["capacity_kpa"]
    found = run({"stages": [{"at": "20 year", **dry}, {"at": "21 year", "water_table": 3}]}).summary
    assert found["current_utilisation"] < 1 < found["overall_utilisation"]
    assert found["status"] == "alert"


def test_readings_past_the_design_life_are_still_checked():
    found = run({"time.until": "100 day"}).summary
    assert found["current_utilisation"] == run().summary["current_utilisation"]


def test_readings_under_the_water_pressure_are_checked_under_the_water():
    result = run(values=0.4 * ARCH)
    expected = alone(9.81 * 22)["overall_utilisation"]
    assert result.summary["current_utilisation"] == pytest.approx(expected)
    assert any("less than the water's pressure" in text for text in result.warnings)


@pytest.mark.parametrize(
    ("quantity", "shares", "ratio"),
    [
        ("pressure", {"crown": 1.2, "springline": 0.8}, 1.2),
        ("pressure", {"crown": 0.9, "springline": 1.1}, 1.0),
        ("hoop_thrust", {"crown": 0.8, "springline": 1.2}, 1.2),
        ("hoop_thrust", {"invert": 0.7, 90: 1.1, 265: 1.2}, 1.15),
    ],
)
def test_the_history_is_scaled_up_to_the_gauges_that_show_the_vertical_load(
    tmp_path, quantity, shares, ratio
):
    found = gauged(tmp_path, quantity, shares).summary
    assert found["vertical_load_ratio"] == pytest.approx(ratio, 1e-4)
    for name, load in (("current", "current_kpa"), ("overall", "arch_final_kpa")):
        expected = alone(ratio * found[load])["overall_utilisation"]
        assert found[f"{name}_utilisation"] == pytest.approx(expected, 1e-3)
    assert "vertical load" not in found["not_checked"]


@pytest.mark.parametrize(
    ("quantity", "shares", "status", "why"),
    [
        ("hoop_thrust", {"crown": 1, "invert": 1}, "watch", "only the side pressure"),
        ("pressure", {"springline": 1}, "watch", "only the side pressure"),
        ("pressure", {"left shoulder": 1}, "ok", "known to be at the crown"),
    ],
)
def test_gauges_that_do_not_show_the_vertical_load_are_named_beside_the_verdict(
    tmp_path, quantity, shares, status, why
):
    found = gauged(tmp_path, quantity, shares).summary
    assert (found["status"], why in found["not_checked"]) == (status, True)


@pytest.mark.parametrize(("quantity", "place"), [("pressure", 0), ("hoop_thrust", 90)])
@pytest.mark.parametrize("retired", [False, True])
def test_losing_the_gauge_that_shows_the_vertical_load_does_not_unload_the_lining(
    quantity, place, retired
):
    days = np.arange(1.0, 731, 7)
    load = true_pressure(days) * (3 if quantity == "hoop_thrust" else 1)
    cells = [{"name": f"G{n}", "value": share * load} for n, share in enumerate([1.2, 0.9, 0.9])]
    readings = {"time": days, "value": cells, "quantity": quantity}
    readings["gauge"] = {"position": [place, 45, 270]}
    whole = run({"readings": readings, "limit.pressure": 900}).summary
    if retired:
        readings["exclude"] = [{"from": 500, "to": 9999, "gauge": "G0"}]
    else:
        cells[0] |= {"time": days[:70], "value": cells[0]["value"][:70]}
    result = run({"readings": readings, "limit.pressure": 900})
    for name in ("vertical_load_ratio", "current_utilisation", "overall_utilisation"):
        assert result.summary[name] == pytest.approx(whole[name], 0.01)
    assert "G0, now lost" in " ".join(result.tables["checklist"]["finding"])


def test_the_link_to_a_check_of_the_lining_scales_the_band_though_no_lining_was_given(tmp_path):
    spread = {"ground.unit_weight": normal(19.5, 1.0), "uncertainty.samples": 256}
    shares, unlined = {"crown": 1.2, "springline": 0.8}, {"lining": None, "ring": None}
    result = gauged(tmp_path, "pressure", shares, spread, unlined)
    load = float(ring_case(monitored(spread, unlined), result)["ring"]["load"].split()[0])
    assert load == pytest.approx(1.2 * result.summary["arch_final_kpa_p95"], abs=0.1)


def test_a_mean_radial_forecast_is_turned_into_a_crown_pressure():
    clay = {"ground.undrained_strength": 190, "ground.shear_modulus": "19 MPa", "relaxation": None}
    creep = clay | {"excavation.volume_loss": "1.4 %", "creep.rate": 0.05}
    own = simulator.run(ring(creep, {"ring.load": "creep", "time": {"at": [*DAYS, "120 year"]}}))
    found = run(creep, values=np.array(own.tables["history"]["mean_radial_kpa"][:-1])).summary
    assert found["capacity_kpa"] == pytest.approx(own.summary["capacity_kpa"])
    assert found["limit_kpa"] == pytest.approx(own.summary["capacity_mean_radial_kpa"])
    assert found["overall_utilisation"] >= own.tables["history"]["overall_utilisation"][-1]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("ratio", "model", "status"),
    [(0.6, "arch", "ok"), (0.45, "ensemble", "watch"), (0.38, "ensemble", "alert")],
)
def test_a_calibration_goes_by_the_top_of_its_band_and_by_the_chance(ratio, model, status):
    ratios = {"ring.lateral_ratio": [ratio, 1.0]}
    noisy = ARCH + np.random.default_rng(3).normal(0, 0.5, len(ARCH))
    changes = {"monitoring.model": model, "lining.modulus": normal(33e6, 1e5)}
    result = run(ratios, changes, kind="calibration", values=noisy)
    found = result.summary
    top = alone(found[f"{model}_final_kpa_p95"], ratios)["overall_utilisation"]
    assert found["current_utilisation"] < 1
    assert found["overall_utilisation"] == pytest.approx(top, 0.01)
    chance = found[f"{model}_limit_probability"]
    assert found["capacity_probability"] == pytest.approx(chance, abs=0.01)
    assert found["status"] == status
    saved = simulator.run(result.provenance["calibrated_case"])
    assert saved.summary["limit_kpa"] == found["capacity_kpa"]


def test_each_ring_of_a_tunnel_is_checked_with_its_own_lining():
    sections = [{"name": "R1"}, {"name": "R2", "lining.concrete_strength": "C12/15"} | WEAK]
    table = run({"sections": sections}).tables["sections"]
    assert table["status"] == ["ok", "alert"]
    assert table["current_utilisation"][0] == run().summary["current_utilisation"]
    assert table["capacity_kpa"][1] < table["capacity_kpa"][0]


def test_a_lining_with_no_strength_is_not_checked_and_its_keys_are_warned_of():
    result = run({"lining.concrete_strength": None})
    assert "current_utilisation" not in result.summary
    assert any("[ring], lining.reinforcement" in text for text in result.warnings)


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"ring": None}, "ring.subgrade_modulus"),
        ({"lining.thickness": 1.5}, "lining.thickness"),
        ({"ground.water": "combined", "ring.lateral_ratio": None}, "ring.lateral_ratio"),
    ],
)
def test_a_lining_that_cannot_be_checked_is_refused_before_any_fit(changes, field):
    with pytest.raises(CaseError) as refusal:
        run(changes, kind="calibration")
    assert field in [problem.field for problem in refusal.value.problems]
