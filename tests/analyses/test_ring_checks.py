"""Linings that fail by something other than the chosen method's section are never ok."""

import numpy as np
import pytest

import simulator
from simulator.analyses.ring import joins
from simulator.reports import export
from simulator.reports.terminal import result_text
from tests.support.cases import changed, metro
from tests.support.ring import PLAIN, UNCHECKED, fixed, ring

CLAY = {
    "ground.undrained_strength": 190,
    "ground.shear_modulus": "19 MPa",
    "excavation.volume_loss": "1.4 %",
}
CREEP = CLAY | {"creep.rate": 0.05, "relaxation": None}
SEEPAGE = {"ground.poisson": 0.2, "ground.permeability": 1e-10, "consolidation": {}}


def under_overburden(size, cover, ground, lining, ratios, k):
    """`lining` is h in m, E in GPa, fck in MPa, the bars in mm²/m and their depth in mm."""
    h, modulus, fck, bars, depth = lining
    shape = {"shape": "circle", "diameter": size}
    if isinstance(size, tuple):
        shape = {"shape": "box", "width": size[0], "height": size[1]}
    concrete = {"thickness": h, "modulus": 1e6 * modulus, "concrete_strength": 1e3 * fck}
    steel = {"reinforcement": bars / 1e6, "bar_depth": depth / 1e3} if bars else {}
    return {
        "kind": "ring",
        "tunnel": shape | {"cover": cover},
        "ground": dict(zip(("unit_weight", "water_table", "surcharge"), ground, strict=False)),
        "lining": concrete | steel,
        "ring": {"load": "overburden", "lateral_ratio": ratios, "subgrade_modulus": k},
        "time": {"points": 2},
    }


SOFT = under_overburden(11, 18, (18, 1), (0.48, 35, 40, 1000, 60), [0.5, 0.65], 1316)
SLENDER = under_overburden(6, 30, (18, 0), (0.15, 30, 50, 1200, 40), [0.7, 0.8], 1000)
CULVERT = under_overburden((6.6, 5.6), 8, (19, 2, 20), (0.6, 33, 35, 3200, 65), [0.5, 0.9], 1e4)
CROSSING = under_overburden(11, 3, (17, -5), (0.45, 35, 40, 3500, 60), [0.6, 0.8], 5000)
STIFF = under_overburden(6.8, 25, (20, 3, 75), (0.3, 37, 50, 0, 0), [0.7, 1.2], 19_433)


def run(case, *changes):
    for each in changes:
        case = changed(case, each)
    return simulator.run(case)


def used(result):
    table = result.tables["checks"]
    return dict(zip(table["check"], table["utilisation"], strict=True))


def steps(result, check):
    table = result.tables["check_workings"]
    rows = zip(table["check"], table["step"], table["value"], strict=True)
    return {step: value for own, step, value in rows if own == check}


@pytest.mark.parametrize(
    ("case", "section", "check", "expected"),
    [
        (SOFT, 0.35, "continuum", 2.2),  # plane-strain elements give 1.44 to 1.74
        (SLENDER, 0.79, "second_order", 1.37),  # a corotational frame in OpenSees
        (changed(CULVERT, {"ring.lateral_ratio": 0.9}), 0.875, "shear", 620 / 361),
        (CROSSING, 0.455, "flotation", 1.1 * 932 / (0.9 * (373 + 331))),
        (changed(CROSSING, {"ground.water": "combined"}), None, "flotation", 1.62),
    ],
)
def test_a_lining_whose_section_holds_fails_by_another_check(case, section, check, expected):
    result = run(case)
    summary = result.summary
    assert section is None or summary["utilisation"] == pytest.approx(section, abs=0.005)
    assert (summary["status"], summary["verdict"]) == ("alert", "fails at once")
    assert summary["governing_check"] == check
    assert summary["overall_utilisation"] == used(result)[check] == pytest.approx(expected, 0.02)
    assert (summary["capacity_kpa"], joins.next_steps(result)) == (None, [])
    assert "Capacity" not in result_text(result)


def test_the_second_order_moment_is_that_of_a_corotational_frame():
    assert steps(run(SLENDER), "second_order")["Peak moment, second order"] == pytest.approx(
        101, 0.01
    )


def test_a_ring_that_buckles_has_no_capacity_and_no_hinge():
    summary = run(SLENDER, {"lining.thickness": 0.11, "ring.subgrade_modulus": 0}).summary
    assert (summary["overall_utilisation"], summary["hinge"]) == (99, False)
    assert "The ring buckles" in summary["status_reasons"]


def test_a_boxs_shear_takes_the_least_thrust_and_links_mend_it():
    found = steps(run(CULVERT), "shear")
    assert found["Design shear"] == pytest.approx(620, abs=1)
    own = 361 - 0.15 * 535 * (566 - found["Design thrust"]) / 600
    assert found["Design thrust"] < 566
    assert found["Resistance"] == pytest.approx(own, abs=1)
    linked = run(CULVERT, {"lining.links": "1500 mm2/m2"})
    assert used(linked)["shear"] == pytest.approx(620 / (1.5 * 0.9 * 535 / 1.15 * 2.5 / 2), 0.005)
    assert (linked.summary["status"], linked.warnings) == ("ok", [])
    assert any("links are under" in w for w in run(CULVERT, {"lining.links": 5e-4}).warnings)


def test_an_earthquake_adds_to_the_shear_and_its_strain_and_modulus_are_given():
    quake = {"earthquake": {"peak_velocity": 0.9, "shear_wave_velocity": 150}}
    result = run(ring(fixed(400)), quake)
    assert used(result)["shear"] > 1.5 * used(run(ring(fixed(400))))["shear"]
    assert result.summary["seismic_shear_strain"] == pytest.approx(0.006)
    assert result.summary["seismic_shear_modulus_kpa"] == pytest.approx(19.5 / 9.81 * 150**2)


def test_water_that_rises_later_floats_the_tunnel_then():
    flood = {"ground.water_table": 20, "stages": [{"at": "5 year", "water_table": -5}]}
    summary = run(CROSSING, flood, {"ring.lateral_ratio": [0.7, 0.8]}).summary
    assert (summary["verdict"], summary["governing_check"]) == ("overloaded", "flotation")
    assert (summary["capacity_kpa"], summary["capacity_day"]) == (None, 5 * 365.25)


def test_flotation_needs_no_strength_but_does_need_a_water_table():
    assert run(CROSSING, UNCHECKED).summary["status"] == "alert"
    dry = run(CROSSING, {"ground.water_table": None})
    assert "flotation" not in used(dry)
    assert "flotation (no water table is given)" in dry.summary["not_checked"]
    assert run(CROSSING, UNCHECKED, {"ground.water_table": None}).summary["status"] == "watch"


@pytest.mark.parametrize(("case", "why"), [(SOFT, "trust the continuum"), (STIFF, "too hard")])
def test_methods_that_disagree_are_named_with_the_cause(case, why):
    assert any(
        text.startswith("The methods disagree") and why in text for text in run(case).warnings
    )


def test_the_conventional_method_with_no_reaction_sets_no_status_unless_it_is_chosen():
    barred = {"lining.reinforcement": "1500 mm2/m", "lining.bar_depth": 0.05}
    result = run(STIFF, barred)
    assert result.tables["methods"]["utilisation"][1] > 1
    assert result.summary["status"] == "ok"
    assert run(STIFF, barred, {"ring.method": "conventional"}).summary["status"] == "alert"


def test_a_continuum_that_would_fail_to_the_second_order_is_a_watch():
    summary = run(SOFT, {"lining.reinforcement": "2700 mm2/m"}).summary
    assert 0.9 < summary["overall_utilisation"] < 1
    assert (summary["status"], "amplified" in summary["status_reasons"]) == ("watch", True)


def test_a_box_with_more_water_under_its_floor_than_its_load_allows_for_is_a_watch():
    light = {"ring.load": 60, "ground.water_table": 2, "lining.unit_weight": 20}
    summary = run(CULVERT, light).summary
    assert summary["overall_utilisation"] < 1
    assert (summary["status"], "under the floor" in summary["status_reasons"]) == ("watch", True)


def test_fibres_and_stronger_concrete_raise_the_capacity():
    plain = ring(PLAIN, fixed(350), {"time.points": 2})
    changes = ({}, {"lining.fibre_strength": "4 MPa"}, {"lining.concrete_strength": "C80/95"})
    results = [run(plain, each) for each in changes]
    first, *others = (result.summary["capacity_kpa"] for result in results)
    assert min(others) > first
    for result in results:
        found = dict(zip(*(result.tables["workings"][n] for n in ("step", "value")), strict=True))
        thrust = found["Concrete's force"] + found.get("Fibres' force", 0)
        assert found["Design thrust"] / thrust == pytest.approx(found["Utilisation"], 1e-3)


@pytest.mark.parametrize("seed", range(12))
def test_the_verdict_and_the_capacity_go_by_the_worst_check_of_any_lining(seed):
    rng = np.random.default_rng(seed)
    size, cover, water, h, fck, low = rng.uniform(
        [3, 4, -2, 0.04, 25, 0.5], [11, 30, 9, 0.1, 90, 0.9]
    )
    lining = (h * size, 33, fck, (0, 1500, 3000)[seed % 3], 45)
    shape = (size, 0.8 * size) if seed % 4 == 0 else size
    k = 10 ** rng.uniform(2.5, 4.7)
    case = under_overburden(shape, cover, (19, water), lining, [low, low + 0.2], k)
    result = run(case)
    summary = result.summary
    assert summary["overall_utilisation"] == max(used(result).values())
    assert (summary["status"] == "alert") == (summary["overall_utilisation"] >= 1)
    if summary["verdict"] == "holds":
        near = [run(case, {"ring.load": f * summary["capacity_kpa"]}) for f in (0.999, 1.001)]
        assert [each.summary["verdict"] == "holds" for each in near] == [True, False]


@pytest.mark.parametrize("model", ["creep", "consolidation"])
def test_a_mean_radial_load_gives_each_ratio_its_own_crown_pressure(model):
    site = CREEP if model == "creep" else CLAY | SEEPAGE | {"relaxation": None}
    site |= {"time.points": 3}
    lining = {"lining": {"thickness": 0.3, "modulus": "33 GPa"}}
    mean = run(metro(site | lining)).summary[f"{model}_final_kpa"]
    result = run(ring(site), {"ring.load": model})
    applied = {name: np.array(values) for name, values in result.tables["pressures"].items()}
    vertical = applied["roof_kpa"] + 19.5 * 2.85
    horizontal = (applied["side_top_kpa"] + applied["side_bottom_kpa"]) / 2
    assert (vertical + horizontal) / 2 == pytest.approx([mean, mean])
    assert result.summary["final_kpa"] == pytest.approx(applied["roof_kpa"].max())
    assert not [text for text in result.warnings if text.startswith("Not used")]
    full = run(ring(site), {"ring.load": "overburden"}).summary
    for name in ("utilisation", "overall_utilisation"):
        assert result.summary[f"overburden_{name}"] == pytest.approx(full[name])
    assert "under the full overburden" in export(result, "html").decode().partition("</header>")[0]


def test_a_ring_that_holds_only_under_creep_in_soft_clay_is_a_watch():
    soft = {"ground.undrained_strength": 100, "ground.shear_modulus": "30 MPa"}
    result = run(ring(CREEP, soft), {"ring.load": "creep", "ring.lateral_ratio": [0.45, 0.8]})
    summary = result.summary
    assert summary["overall_utilisation"] < 1 < summary["overburden_overall_utilisation"]
    assert (summary["status"], "soft or leaking" in summary["status_reasons"]) == ("watch", True)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"ground.shear_modulus": "62 MPa", "ground.water_table": 0}, "ends under the water's"),
        ({"ground.shear_modulus": "70 MPa"}, "first load is almost nil"),
        ({"ground.undrained_strength": 100}, "can then be too low"),
        (SEEPAGE | {"consolidation.lining_permeability": "draining"}, "can then be too low"),
    ],
)
def test_a_forecast_says_where_creep_may_be_low(changes, words):
    sound = metro(CREEP | {"lining": {"thickness": 0.3, "modulus": "33 GPa"}})
    assert not any(words in text for text in run(sound).warnings)
    assert any(words in text for text in run(sound, changes).warnings)


def test_a_forecast_with_four_loads_says_first_which_suits_what():
    site = CLAY | SEEPAGE | {"creep.rate": 0.05, "lining": {"thickness": 0.3, "modulus": 33e6}}
    opening = " ".join(result_text(run(metro(site))).split("\n\n")[0].split())
    assert all(name in opening for name in ("The arch", "Terzaghi", "Creep", "Consolidation"))
    assert "rivals" not in result_text(run(metro())).split("\n\n")[0]


def test_a_finding_has_the_date_where_the_case_has_one():
    findings = run(ring({"tunnel.built": "2019-03-04"})).tables["checks"]["finding"]
    assert findings[-1].endswith("at 1 day (2019-03-05).")
