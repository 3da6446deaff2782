import math

import pytest

import simulator
from simulator.runs.plan import prepare
from tests.support.cases import KGF, METRO, changed

RODS = {
    "kind": "sand",
    "tunnel": {"shape": "trapdoor", "width": "9 cm", "length": "5 cm", "cover": "30.7 cm"},
    "ground": {"unit_weight": "2.16 gf/cm3", "friction_angle": 30},
}
STRIP = {
    "kind": "sand",
    "tunnel": {"shape": "trapdoor", "width": 4, "cover": 20},
    "ground": {"unit_weight": 18, "friction_angle": 30},
}


def run(changes):
    return simulator.run(changed(STRIP, changes))


def test_the_rod_test():
    result = simulator.run(RODS)
    names = ("murayama", "terzaghi", "murayama_deep", "terzaghi_deep")
    grams = [1000 * result.summary[f"{name}_kn"] / KGF for name in names]
    assert grams == pytest.approx([545.41, 742.85, 550.53, 757.60], abs=0.005)
    assert result.warnings == []
    assert result.summary["kommerell_kpa"] is None


def test_the_spiral_runs_from_the_apex_to_the_edge_and_carries_the_boundary_force():
    result = run({})
    summary, spiral = result.summary, result.tables["spiral"]
    assert (spiral["offset_m"][0], spiral["height_m"][-1]) == pytest.approx((0, 0), abs=1e-12)
    assert (spiral["offset_m"][-1], spiral["height_m"][0]) == pytest.approx((2, 4 * 0.983843))
    points = list(zip(spiral["offset_m"], spiral["height_m"], strict=True))
    force = sum(
        math.dist(points[i], points[i + 1]) * sum(spiral["vertical_kpa"][i : i + 2]) / 2
        for i in range(len(points) - 1)
    )
    assert force == pytest.approx(summary["boundary_force_kn_per_m"], rel=0.005)


@pytest.mark.parametrize(
    ("tunnel", "width", "roof"),
    [
        ({"shape": "circle", "diameter": 4}, 4 * math.sqrt(3), 4),
        ({"shape": "box", "width": 5, "height": 3}, 5 + 6 / math.sqrt(3), 5),
        ({"shape": "circle", "diameter": 4, "yielding_width": 6}, 6, 4),
    ],
)
def test_every_shape_is_a_strip_that_loads_its_own_roof(tunnel, width, roof):
    summary = run({"tunnel": tunnel | {"cover": 20, "length": 1.5}}).summary
    assert summary["murayama_kpa"] == pytest.approx(
        run({"tunnel.width": width}).summary["murayama_kpa"]
    )
    assert summary["murayama_kn"] == pytest.approx(summary["murayama_kpa"] * roof * 1.5)


def test_layers_and_water_enter_as_effective_stress_plus_pore_pressure():
    wet = simulator.run({"kind": "sand", "tunnel": METRO["tunnel"], "ground": METRO["ground"]})
    ground = {"unit_weight": 9.69, "friction_angle": 24, "surcharge": 72.19}
    dry = run({"tunnel": METRO["tunnel"] | {"cover": 21}, "ground": ground})
    for name in ("murayama_kpa", "terzaghi_kpa", "terzaghi_deep_kpa", "overburden_kpa"):
        assert wet.summary[name] == pytest.approx(dry.summary[name] + 215.82)
    assert wet.summary["murayama_hoop_kn_per_m"] == pytest.approx(3 * wet.summary["murayama_kpa"])


def test_the_apex_lies_in_the_same_silo_as_the_crown():
    summary = run({"terzaghi.shear_height": 2}).summary
    tan = math.tan(math.radians(30))

    def equation_5_4(below_top):
        decay = math.exp(-2 * below_top / 4 * tan)
        return 4 * 18 / (2 * tan) * (1 - decay) + 18 * 12 * decay

    assert summary["terzaghi_kpa"] == pytest.approx(equation_5_4(8))
    assert summary["apex_stress_kpa"] == pytest.approx(equation_5_4(8 - summary["zone_height_m"]))


@pytest.mark.parametrize("loosening", [2, "2", "2 %", "２％"])
def test_kommerell_takes_the_loosening_in_percent(loosening):
    summary = run({"kommerell": {"settlement": "60 mm", "loosening": loosening}}).summary
    assert summary["kommerell_kpa"] == pytest.approx(18 * 3 * math.pi / 4)


def test_thin_cover_gives_the_overburden():
    result = run({"tunnel.cover": 3.9, "ground.surcharge": 10})
    assert result.summary["murayama_kpa"] == result.summary["overburden_kpa"] == 18 * 3.9 + 10
    assert "too thin" in result.warnings[0]
    assert set(result.tables["spiral"]["stress_kpa"]) == {None}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"tunnel.cover": 5}, "thinner than in any"),
        ({"ground.friction_angle": 40}, "Take no credit"),
        ({"ground.friction_angle": 10}, "outside 15° to 45°"),
        ({"tunnel.yielding_width": 3}, "understates"),
        ({"terzaghi.cohesion": 100}, "Cohesion carries"),
        ({"kommerell": {"settlement": 0.5, "loosening": 1}}, "held to it"),
    ],
)
def test_warnings(changes, words):
    (warning,) = run(changes).warnings
    assert words in warning


@pytest.mark.parametrize(
    ("changes", "field", "words"),
    [
        (
            {"ground.friction_angle": 50, "tunnel.cover": 4.1, "ground.surcharge": 300},
            "ground.friction_angle",
            "surcharge is too heavy",
        ),
        ({"ground.friction_angle": 0}, "ground.friction_angle", "too little friction"),
        ({"ground.friction_angle": 0.52}, "ground.friction_angle", "radians"),
        ({"ground.friction_angle": None}, "ground.friction_angle", "missing"),
        ({"ground.unit_weight": 9, "ground.water_table": 0}, "ground.unit_weight", "buoyant"),
        ({"kommerell": {"settlement": 50, "loosening": 2}}, "kommerell.settlement", "50 mm"),
        ({"kommerell": {"settlement": 0.05, "loosening": 0.02}}, "kommerell.loosening", "percent"),
    ],
)
def test_refusals_come_before_queueing(changes, field, words):
    with pytest.raises(simulator.CaseError, match=words) as caught:
        prepare(changed(STRIP, changes))
    assert [problem.field for problem in caught.value.problems] == [field]
