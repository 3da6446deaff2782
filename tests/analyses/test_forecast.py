import json
import math

import numpy as np
import pytest
from hypothesis import assume, given
from scipy.integrate import simpson

import simulator
from simulator import Result
from simulator.cases.documents import parse_document
from simulator.io.bundled import example_text
from tests.support.cases import KGF, METRO, between, changed, forecasts, metro

TRAPDOOR = parse_document(example_text("trapdoor"))
STAGE = {"at": "10 year", "surcharge": "60 kPa"}


def history(case):
    return simulator.run(case).tables["history"]


def warned(case, words):
    return any(words in warning for warning in simulator.run(case).warnings)


class TestReferenceValues:
    def test_the_values_that_a_checker_needs(self):
        summary = simulator.run(METRO).summary
        expected = {
            "yielding_width_m": 11.0506,
            "arching_depth_m": 21,
            "unit_weight_kn_per_m3": 9.69,
            "surcharge_kpa": 72.19,
            "pore_pressure_kpa": 215.82,
            "overburden_kpa": 491.5,
            "arch_final_kpa": 431.8949,
            "terzaghi_final_kpa": 336.1885,
        }
        assert {name: summary[name] for name in expected} == pytest.approx(expected, abs=5e-5)
        assert summary["arch_limit_day"] == pytest.approx(271.537, abs=5e-4)
        assert summary["terzaghi_limit_day"] is None
        assert summary["floor_day"] == pytest.approx(10 ** (0.7 / 0.16))

    def test_the_metro_tunnels_history(self):
        found = history(metro(time={"at": [1, "1 year", "120 year"]}))
        assert found["time_day"] == [1, 365.25, 43830]
        assert found["friction_ratio"] == pytest.approx([1.1, 0.689986, 0.4], abs=5e-7)
        assert found["arch_kpa"] == pytest.approx([372.8317, 401.7910, 431.8949], abs=5e-5)
        assert found["terzaghi_kpa"] == pytest.approx([264.8525, 293.0236, 336.1885], abs=5e-5)

    @pytest.mark.parametrize(
        ("preset", "row", "arch", "terzaghi"),
        [
            ("fujinomori-3%", 0, 5.0762, 2.1752),
            ("fujinomori-3%", -1, 5.4177, 2.7466),
            ("fujinomori-0.25%", -1, 6.4481, 5.8114),
        ],
    )
    def test_the_trapdoor_test(self, preset, row, arch, terzaghi):
        found = history(changed(TRAPDOOR, {"relaxation.preset": preset}))
        assert found["overburden_kpa"][row] * 0.01 / KGF == pytest.approx(6.620)
        assert found["arch_kn"][row] / KGF == pytest.approx(arch, abs=5e-5)
        assert found["terzaghi_kn"][row] / KGF == pytest.approx(terzaghi, abs=5e-5)

    @pytest.mark.parametrize(("form", "kgf"), [("full", 4.3027), ("simplified", 4.3695)])
    def test_the_peak_strength_estimate(self, form, kgf):
        summary = simulator.run(changed(TRAPDOOR, {"arch.form": form})).summary
        assert summary["peak_strength_kn"] / KGF == pytest.approx(kgf, abs=5e-5)


@given(forecasts())
def test_under_constant_loading_the_load_never_falls_nor_exceeds_the_overburden(case):
    found = history(case)
    for model in ("arch", "terzaghi"):
        pressure = np.array(found[f"{model}_kpa"])
        assert np.all(np.diff(pressure) >= -1e-9)
        assert np.all(pressure >= 0)
        assert np.all(pressure <= np.array(found["overburden_kpa"]) + 1e-9)


@pytest.mark.slow
@given(forecasts(), between(0.01, 0.99))
def test_the_limit_day_is_where_the_history_crosses_the_limit(case, share):
    case = changed(case, {"time": {"at": [1e-6, 1e5]}})
    for model in ("arch", "terzaghi"):
        first, last = history(case)[f"{model}_kpa"]
        assume(last - first > 0.01)
        limit = first + share * (last - first)
        day = simulator.run(changed(case, {"limit.pressure": limit})).summary[f"{model}_limit_day"]
        at_day = history(changed(case, {"time.at": [day]}))[f"{model}_kpa"]
        assert at_day == pytest.approx([limit], rel=1e-8)


def test_load_share_and_hoop_thrust_follow_from_the_pressure():
    row = {name: values[0] for name, values in history(metro({"tunnel.length": 1.5})).items()}
    assert row["arch_kn"] == pytest.approx(372.8317 * 6 * 1.5)
    assert row["terzaghi_hoop_kn_per_m"] == pytest.approx(264.8525 * 3)
    assert row["arch_overburden_ratio"] == pytest.approx(372.8317 / 491.5)


def test_the_stress_on_the_arch_and_its_weight_add_up_to_the_final_pressure():
    stress = simulator.run(METRO).tables["arch_stress"]
    angles = np.radians(stress["angle_deg"])
    pushed = 2 * simpson(stress["radial_kpa"] * np.sin(angles), x=angles)
    weight = (math.pi / 3 - math.sqrt(3) / 4) * 9.69 * 11.0506
    assert pushed + weight + 215.82 == pytest.approx(431.8949, abs=0.01)
    assert "arch_stress" not in simulator.run(metro({"tunnel.cover": 12})).tables


def test_a_box_loads_its_own_width_and_has_no_hoop_thrust():
    result = simulator.run(metro(tunnel={"shape": "box", "width": 8, "height": 5, "cover": 25}))
    summary = result.summary
    assert summary["yielding_width_m"] == pytest.approx(8 + 10 * math.tan(math.radians(33)))
    assert summary["arch_final_kn"] == pytest.approx(8 * summary["arch_final_kpa"])
    assert "arch_hoop_kn_per_m" not in result.tables["history"]


def test_a_given_yielding_width_makes_any_shape_a_trapdoor():
    door = metro(tunnel={"shape": "trapdoor", "width": 9, "cover": 25})
    circle = metro({"tunnel.yielding_width": 9, "ground.friction_angle": None})
    assert history(circle)["arch_kpa"] == history(door)["arch_kpa"]
    assert simulator.run(circle).summary["peak_strength_kpa"] is None


def test_combined_water_is_dry_ground_of_the_same_total_weight():
    assert history(metro({"ground.water": "combined"})) == history(
        metro({"ground.water_table": None})
    )


def test_a_final_stress_ratio_is_a_floor():
    by_ratio = metro({"relaxation.floor": None, "relaxation.final_stress_ratio": 4})
    assert history(by_ratio) == history(metro({"relaxation.floor": 0.75}))


@pytest.mark.parametrize("limit", [{"load": "2400 kN"}, {"hoop_thrust": "1.2 MN/m"}])
def test_a_limit_may_be_a_load_or_a_hoop_thrust(limit):
    assert simulator.run(metro(limit=limit)).summary == simulator.run(METRO).summary


class TestStages:
    def test_a_stage_acts_at_once_with_the_friction_of_that_moment(self):
        times = {"at": [3652.4, 3652.5, 9000]}
        staged = history(metro(stages=[STAGE], time=times))["arch_kpa"]
        assert staged[0] == history(metro(time=times))["arch_kpa"][0]
        assert staged[1:] == history(metro({"ground.surcharge": 60}, time=times))["arch_kpa"][1:]

    def test_stages_in_any_order_keep_what_earlier_ones_changed(self):
        case = metro(stages=[{"at": "20 year", "water_table": 10}, STAGE])
        plain = metro({"ground.surcharge": 60, "ground.water_table": 10})
        assert history(case)["arch_kpa"][-1] == history(plain)["arch_kpa"][-1]
        assert simulator.run(case).tables["stages"]["time_day"] == [0, 3652.5, 7305]

    def test_a_stage_at_time_zero_holds_throughout(self):
        staged = simulator.run(metro(stages=[{"at": 0, "surcharge": 0}]))
        assert staged.summary == simulator.run(metro({"ground.surcharge": 0})).summary

    def test_a_jump_over_the_limit_passes_it_on_the_day_of_the_stage(self):
        case = metro({"limit.pressure": 440}, stages=[STAGE])
        assert simulator.run(case).summary["arch_limit_day"] == 3652.5

    def test_a_limit_passed_before_unloading_counts_though_no_listed_time_shows_it(self):
        case = metro(stages=[{"at": 400, "water_table": 30, "surcharge": 0}], time={"at": [1, 500]})
        result = simulator.run(case)
        assert max(result.tables["history"]["arch_kpa"]) < 400
        assert result.summary["arch_limit_day"] == pytest.approx(271.537, abs=5e-4)


class TestTimes:
    def test_the_grid_is_log_spaced_from_t0_to_the_design_life(self):
        days = history(METRO)["time_day"]
        assert (len(days), days[0], days[-1]) == (200, 1, 43830)
        assert np.diff(np.log(days)) == pytest.approx(math.log(43830) / 199)

    def test_dates_count_from_the_day_of_building(self):
        times = {"at": ["2020-03-04", "2019/3/5", "2019-03-04T21:00+09:00", 10]}
        result = simulator.run(metro({"tunnel.built": "2019-03-04"}, time=times))
        assert result.tables["history"]["time_day"] == [0.5, 1, 10, 366]
        assert result.tables["history"]["date"][-1] == "2020-03-04"
        assert result.summary["arch_limit_date"] == "2019-11-30"

    def test_time_zero_is_the_limit_of_infinite_friction(self):
        found = history(metro(time={"at": [0]}))
        weight = (math.pi / 3 - math.sqrt(3) / 4) * 9.69 * 11.050625
        assert found["friction_ratio"] == [None]
        assert found["arch_kpa"] == pytest.approx([215.82 + weight])
        assert found["terzaghi_kpa"] == pytest.approx([215.82])

    def test_a_limit_below_the_first_load_is_passed_on_day_zero(self):
        assert simulator.run(metro({"limit.pressure": 100})).summary["arch_limit_day"] == 0

    def test_milestones_are_worked_out_and_not_read_off_the_grid(self):
        table = simulator.run(metro({"time.points": 2})).tables["milestones"]
        found = dict(zip(table["age"], table["arch_kpa"], strict=True))
        assert found["1 year"] == pytest.approx(401.7910, abs=5e-5)
        assert {"1 day", "10 years", "120 years"} < found.keys()


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"tunnel.cover": 12}, "too thin for an arch"),
        ({"tunnel.cover": 10, "ground.overlying": [], "ground.surcharge": 0,
          "arch.form": "simplified"}, "capped"),
        ({"relaxation.floor": 1.1}, "at or above alpha"),
        ({"relaxation.floor": None, "relaxation.beta": 0.3}, "friction has run out"),
        ({"time": {"at": [0.5, 2]}}, "before t0 are an extrapolation"),
        ({"time.until": "1 h"}, "before t0 are an extrapolation"),
        ({"limit.pressure": 350}, "reached before t0"),
        ({"time.until": 100}, "would pass it later"),
        ({"relaxation.t0": None}, "t0 is not given"),
        ({"tunnel.yielding_width": 5}, "less than the tunnel's own width"),
        ({"ground.friction_angle": 0.42}, "radians"),
        ({"terzaghi.cohesion": 200}, "no earth pressure"),
        ({"stages": [{"at": "200 year", "surcharge": 0}]}, "no effect"),
    ],
)  # fmt: skip
def test_warnings(changes, words):
    assert warned(metro(changes), words)
    assert not warned(METRO, words)


def test_a_result_is_strict_json_and_comes_back_whole():
    result = simulator.run(metro({"relaxation.beta": 1e-9}, time={"at": [0, 1]}))
    parsed = json.loads(result.to_json(), parse_constant=pytest.fail)
    assert list(parsed) == ["kind", "summary", "tables", "warnings", "provenance"]
    assert parsed == result.to_dict()
    assert Result.from_json(result.to_json()) == result
    assert result.provenance["version"] == simulator.__version__


def test_the_result_records_each_input_as_typed_and_in_base_units():
    rows = simulator.run(metro({"tunnel.diameter": "20 ft"})).provenance["inputs"]
    found = {row["field"]: (row["typed"], row["value"], row["unit"]) for row in rows}
    assert found["tunnel.diameter"] == ("20 ft", 6.096, "m")
    assert found["tunnel.length"] == (None, 1, "m")
