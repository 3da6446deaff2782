import math

import numpy as np
import pytest

import simulator
from simulator.runs.plan import prepare
from tests.support.cases import changed

WALL = {
    "kind": "seismic",
    "ground": {"unit_weight": 18, "friction_angle": 30},
    "earthquake": {"kh": 0.2},
    "wall": {"height": 5},
}
ICHIHARA = {
    "ground": {"unit_weight": 16, "friction_angle": 25, "cohesion": 15, "slope": 20},
    "earthquake.kh": math.tan(math.radians(10)),
}


def run(changes):
    return simulator.run(changed(WALL, changes))


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, [37.4300, 18.0000, 262.5700, 18.0000]),
        ({"ground.slope": 10, "ground.cohesion": 10}, [29.8795, 23.2686, 247.3564, 61.6156]),
    ],
)
def test_reference_stresses_at_the_foot(changes, expected):
    result = run(changes)
    depth, *stresses = result.tables["profile"].values()
    assert (depth[0], depth[-1]) == (0, 5)
    assert [column[-1] for column in stresses[:4]] == pytest.approx(expected, abs=5e-5)
    assert result.warnings == []


def test_resultants_beside_the_static_value_and_mononobe_okabe():
    result = run({"wall.friction_angle": 25.6828})
    summary = result.summary
    assert summary["active_kn_per_m"] == pytest.approx(225 * 0.461480, abs=2e-4)
    assert summary["mononobe_okabe_active_kn_per_m"] == pytest.approx(summary["active_kn_per_m"])
    assert summary["active_height_m"] == pytest.approx(5 / 3)
    assert summary["static_active_kn_per_m"] == pytest.approx(75)
    assert summary["static_passive_kn_per_m"] == pytest.approx(675)
    assert (summary["crack_depth_m"], summary["equilibrium_depth_m"]) == (0, None)
    assert result.warnings == []


def test_the_two_methods_agree_on_every_component_for_a_battered_wall():
    changes = {"wall.batter": -8, "ground.slope": 5, "ground.surcharge": 20, "earthquake.kv": 0.1}
    obliquity = run(changes).tables["resultants"]["obliquity_deg"][0]
    table = run(changes | {"wall.friction_angle": obliquity}).tables["resultants"]
    assert table["method"][:3:2] == ["Active, Ichihara", "Active, M–O"]
    for name in table.keys() - {"method", "height_m"}:
        assert table[name][2] == pytest.approx(table[name][0])


@pytest.mark.parametrize("kh", [0.2, -0.2])
def test_an_earthquake_never_adds_to_the_passive_wedge(kh):
    summary = run({"earthquake.kh": kh}).summary
    assert summary["mononobe_okabe_passive_kn_per_m"] < summary["static_passive_kn_per_m"]


def test_it_answers_where_mononobe_okabe_cannot():
    result = run(ICHIHARA | {"wall.height": 9})
    assert result.summary["active_kn_per_m"] > result.summary["static_active_kn_per_m"] > 0
    assert result.summary["mononobe_okabe_active_kn_per_m"] is None
    assert result.summary["equilibrium_normal_depth_m"] == pytest.approx(9.6007, abs=5e-5)
    assert result.summary["equilibrium_depth_m"] == pytest.approx(
        9.6007 / math.cos(math.radians(20)), abs=1e-4
    )
    assert "Mononobe–Okabe has no active answer" in " ".join(result.warnings)


def test_a_wall_may_reach_exactly_as_deep_as_equilibrium():
    end = run(ICHIHARA).summary["equilibrium_depth_m"]
    profile = run(ICHIHARA | {"wall.height": end}).tables["profile"]
    assert profile["active_normal_kpa"][-1] == pytest.approx(profile["passive_normal_kpa"][-1])


def test_sand_may_stand_exactly_at_its_limit():
    summary = run({"ground.slope": 20, "earthquake.kh": math.tan(math.radians(10))}).summary
    assert summary["active_kn_per_m"] == pytest.approx(summary["passive_kn_per_m"])


def test_undrained_clay_counts_only_what_is_below_the_crack():
    result = run({"ground.friction_angle": 0, "ground.cohesion": 18, "earthquake.kh": 0})
    found = [result.summary[n] for n in ("crack_depth_m", "active_kn_per_m", "active_height_m")]
    assert found == pytest.approx([2, 81, 1])
    assert result.tables["profile"]["active_normal_kpa"][0] == pytest.approx(-36)


def test_shaken_undrained_clay_follows_trescas_circle():
    profile = run({"ground.friction_angle": 0, "ground.cohesion": 30}).tables["profile"]
    assert profile["active_normal_kpa"][-1] == pytest.approx(90 - 2 * math.sqrt(30**2 - 18**2))


def test_a_wall_wholly_in_tension_has_no_resultant_and_says_so():
    result = run({"ground.cohesion": 60})
    assert (result.summary["active_kn_per_m"], result.summary["active_height_m"]) == (0, None)
    assert result.summary["crack_depth_m"] > 5
    assert "whole wall is in tension" in result.warnings[0]


def test_positive_kv_lightens_the_soil_and_its_surcharge():
    summary = run({"earthquake": {"kh": 0, "kv": 0.25}, "ground.surcharge": 10}).summary
    assert summary["active_kn_per_m"] == pytest.approx(0.75 * summary["static_active_kn_per_m"])


def test_a_line_from_the_pole_is_parallel_to_its_plane():
    result = run({"ground.slope": 8, "ground.cohesion": 5, "wall.batter": 12})
    circles, profile = result.tables["mohr_circles"], result.tables["profile"]
    for row, state in enumerate(circles["state"]):
        pole = np.array([circles["pole_normal_kpa"][row], circles["pole_shear_kpa"][row]])
        wall = [profile[f"{state}_{part}_kpa"][-1] for part in ("normal", "shear")] - pole
        surface = [circles["sigma_v_kpa"][row], -circles["tau_kpa"][row]] - pole
        assert wall[0] / wall[1] == pytest.approx(math.tan(math.radians(12)))
        assert -surface[1] / surface[0] == pytest.approx(math.tan(math.radians(8)))


def test_both_families_of_slip_lines_run_from_the_foot_to_the_surface():
    lines = {}
    table = run({"ground.slope": -10, "ground.cohesion": 8}).tables["slip_lines"]
    for state, family, *point in zip(*table.values(), strict=True):
        lines.setdefault((state, family), []).append(point)
    assert len(lines) == 4
    for first, *_, (x, depth) in lines.values():
        assert first == pytest.approx([0, 5])
        assert depth == pytest.approx(x * math.tan(math.radians(10)))


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (ICHIHARA, "overall stability"),
        ({"ground.slope": -35}, "no static values"),
        ({"ground.friction_angle": 0, "earthquake.kh": 0}, "liquid"),
        ({"ground.friction_angle": 0.52, "ground.cohesion": 40}, "radians"),
        ({"wall.batter": 30}, "outside the zone"),
        ({"wall.friction_angle": 10}, "leans further"),
        ({"wall.friction_angle": 35}, "takes the ground's"),
        ({"ground.slope": -25}, "reversed, the ground is not in equilibrium"),
        ({"ground.slope": 10, "earthquake.kh": -0.2}, "active thrust is greater"),
        ({"ground.slope": -10}, "passive resistance is less"),
        (
            {"ground.friction_angle": 45, "ground.slope": 30, "wall.friction_angle": 30},
            "no wedge is critical",
        ),
        (
            {
                "ground": {"unit_weight": 18, "friction_angle": 0, "cohesion": 50, "slope": 45},
                "earthquake.kh": 0.5,
                "wall.height": 3.7,
            },
            "foot of the wall is in tension",
        ),
    ],
)
def test_warnings(changes, words):
    assert words in " ".join(run(changes).warnings)


@pytest.mark.parametrize(
    ("changes", "field", "words"),
    [
        (ICHIHARA | {"wall.height": 11}, "wall.height", r"10\.22 m .*9\.601 m"),
        ({"ground.slope": 20}, "earthquake.kh", "ends at the surface"),
        ({"ground.slope": -20, "earthquake.kh": -0.2}, "earthquake.kh", "ends at the surface"),
        ({"ground.slope": 31, "earthquake.kh": 0}, "ground.slope", "ends at the surface"),
        ({"ground.friction_angle": 0}, "earthquake.kh", "no cohesion"),
        (changed(ICHIHARA, {"ground.surcharge": 200}), "ground.surcharge", "cannot hold"),
        (
            {"ground.slope": 50, "ground.cohesion": 900, "earthquake.kh": 1},
            "ground.slope",
            "off the slope",
        ),
        ({"ground.slope": -45, "wall.batter": 45}, "wall.batter", "along the ground surface"),
        ({"earthquake.kv": 1}, "earthquake.kv", "outside the range"),
    ],
)
def test_refusals_come_before_queueing(changes, field, words):
    with pytest.raises(simulator.CaseError, match=words) as caught:
        prepare(changed(WALL, changes))
    assert [problem.field for problem in caught.value.problems] == [field]


def test_in_a_sweep_a_wall_past_equilibrium_spoils_only_its_own_row():
    runs = run(ICHIHARA | {"sweep": {"wall.height": [5, 11, 9]}}).tables["runs"]
    assert [error is None for error in runs["error"]] == [True, False, True]
    assert runs["active_kn_per_m"][0] == run(ICHIHARA).summary["active_kn_per_m"]
