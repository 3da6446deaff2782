"""Creep and consolidation as a user meets them."""

import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import simulator
from simulator import CaseError
from simulator.analyses.registry import get_kind
from simulator.cases.documents import parse_document
from simulator.io.bundled import example_text
from simulator.reports import export
from simulator.runs.plan import prepare
from tests.support.cases import metro, uniform
from tests.support.clay import london

MODELS = ("creep", "consolidation")
DRAINED = ("poisson", "cohesion", "friction_angle", "permeability")
ONLY_CREEP = dict.fromkeys(["consolidation", *(f"ground.{key}" for key in DRAINED)])
EXAMPLE = parse_document(example_text("stiff-clay"))


def run(changes=None):
    return simulator.run(london(changes))


def test_creeps_reference_values():
    history = run(ONLY_CREEP).tables["history"]
    assert history["creep_kpa"] == pytest.approx([144.51, 182.03, 202.55, 222.55], abs=0.006)
    assert history["creep_convergence_m"][0] == pytest.approx(0.014116, abs=1e-6)


def test_consolidations_reference_values_through_a_case():
    """The reference has u0 = 180 kPa at h = 20 m, so the tunnel is scaled down to fit."""
    scale, k = 180 / 9.81 / 20, 3e-11
    changes = {
        "tunnel": {"shape": "circle", "diameter": 4 * scale, "cover": 18 * scale},
        "ground.unit_weight": 20 / scale,
        "ground.permeability": k * scale**2,
        "lining.thickness": 0.2 * scale,
        "consolidation.lining_permeability": 0.03 * k * scale**2,
    }
    result = run(changes)
    history, summary = result.tables["history"], result.summary
    assert history["consolidation_kpa"] == pytest.approx([144.51, 166.97, 206.17, 219.70], abs=0.8)
    assert history["consolidation_pore_kpa"] == pytest.approx([-93.6, -6.9, 80.3, 104.05], abs=0.8)
    assert summary["consolidation_steady_pore_kpa"] == pytest.approx(94.838, abs=0.001)
    assert summary["consolidation_drawdown_kpa"] == pytest.approx(0.6 * 85.162 / 2.9932, abs=0.01)
    assert summary["skempton_a"] == pytest.approx(-0.05, abs=0.005)


@pytest.mark.parametrize("model", MODELS)
def test_the_measures_are_of_the_ring_and_the_axis(model):
    found = run().summary
    pressure = found[f"{model}_final_kpa"]
    assert (found["overburden_kpa"], found["axis_stress_kpa"]) == pytest.approx((360, 400))
    assert found[f"{model}_final_overburden_ratio"] == pytest.approx(pressure / 400)
    assert found[f"{model}_final_hoop_kn_per_m"] == pytest.approx(pressure * 2)
    assert found[f"{model}_final_kn"] == pytest.approx(pressure * 4)


@pytest.mark.parametrize(
    ("changes", "stress", "pore", "depth"),
    [
        ({"ground.water_table": 5, "ground.surcharge": 30}, 430, 147.15, 15),
        ({"ground.water_table": -10}, 498.1, 294.3, 20),
        ({"ground.water": "combined"}, 400, 196.2, 20),
        ({"ground.overlying": [{"thickness": 5, "unit_weight": 16}]}, 380, 196.2, 20),
    ],
)
def test_the_stresses_at_the_axis(changes, stress, pore, depth):
    found = run(changes).summary
    names = "axis_stress_kpa", "axis_pore_kpa", "drainage_depth_m"
    assert [found[name] for name in names] == pytest.approx([stress, pore, depth])


@settings(max_examples=15)
@given(st.floats(0, 0.9), st.floats(120, 400), st.floats(0, 1))
def test_a_rigid_lining_keeps_what_was_not_released_and_does_not_move(release, strength, rate):
    rigid = {"lining": {"thickness": 1.9, "modulus": 1e9}, "ground.shear_modulus": 10_000}
    clay = {"ground.undrained_strength": strength, "creep.rate": rate}
    result = run(rigid | clay | {"excavation": {"stress_release": release}})
    for model in MODELS:
        history = result.tables["history"]
        assert history[f"{model}_kpa"][0] == pytest.approx(400 * (1 - release), abs=0.01)
        assert np.ptp(history[f"{model}_convergence_m"]) < 1e-6


@settings(max_examples=15)
@given(st.floats(0, 0.02), st.floats(0.05, 0.5))
def test_with_no_creep_the_load_stands(loss, thickness):
    changes = {"creep.rate": 0, "excavation.volume_loss": loss, "lining.thickness": thickness}
    result = run(ONLY_CREEP | changes)
    assert set(result.tables["history"]["creep_kpa"]) == {result.summary["short_term_kpa"]}


@settings(max_examples=15)
@given(st.floats(0, 1e-8), st.floats(0, 8))
def test_the_pore_pressure_ends_at_the_steady_seepages(leak, table):
    changes = {"consolidation.lining_permeability": leak, "ground.water_table": table}
    found = run(changes | {"ground.permeability": 1e-8, "time": {"at": [1e5]}}).summary
    resistance = leak * 2 / (1e-8 * 0.2) * np.arccosh((20 - table) / 2)
    steady = 9.81 * (20 - table) / (1 + resistance)
    assert found["consolidation_final_pore_kpa"] == pytest.approx(steady, abs=0.01)


def test_behind_a_draining_lining_there_is_no_pore_pressure_after_the_first_moment():
    history = run({"consolidation.lining_permeability": "draining"}).tables["history"]
    assert history["consolidation_pore_kpa"][0] < 0
    assert history["consolidation_pore_kpa"][1:] == [0, 0, 0]


@pytest.mark.parametrize("model", MODELS)
def test_the_limit_is_reached_on_its_day(model):
    day = run({"limit.hoop_thrust": 400}).summary[f"{model}_limit_day"]
    assert run({"time.at": [day]}).summary[f"{model}_final_kpa"] == pytest.approx(200, rel=1e-10)
    assert run({"limit.pressure": 140}).summary[f"{model}_limit_day"] == 0
    assert run({"limit.pressure": 390}).summary[f"{model}_limit_day"] is None


@pytest.mark.parametrize(
    ("changes", "field", "cause"),
    [
        ({"tunnel": {"shape": "trapdoor", "width": 4, "cover": 18}}, "tunnel.shape", "circle"),
        ({"stages": [{"at": 9, "surcharge": 5}]}, "stages", "no stages"),
        ({"lining": None}, "lining", "missing"),
        ({"excavation": None}, "excavation", "missing"),
        ({"excavation.stress_release": 0.5}, "excavation", "exactly one"),
        ({"excavation.volume_loss": 1.4}, "excavation.volume_loss", '"10 %"'),
        ({"ground.shear_modulus": None}, "ground.shear_modulus", "missing"),
        ({"ground.shear_modulus": 19}, "ground.shear_modulus", "MPa"),
        ({"ground.permeability": None}, "ground.permeability", "missing"),
        ({"excavation.volume_loss": "3.1 %"}, "excavation.volume_loss", "never closes"),
        ({"excavation": {"stress_release": 1}}, "excavation.stress_release", "never closes"),
        (
            {"excavation": {"stress_release": 0.9}, "ground.undrained_strength": 60},
            "excavation.stress_release",
            "reach the ground surface",
        ),
        (
            {"ground.water_table": 17, "ground.undrained_strength": 60},
            "ground.water_table",
            "reach the water table",
        ),
        ({"ground.water_table": None}, "ground.water_table", "above the crown"),
        ({"ground.water_table": 18}, "ground.water_table", "above the crown"),
        ({"ground.water_table": 50}, "ground.water_table", "above the crown"),
        ({"ground.friction_angle": 0}, "ground.friction_angle", "drained angle"),
        ({"ground.poisson": 0.5}, "ground.poisson", "drained ratio"),
        ({"ground.cohesion": 250}, "ground.cohesion", "drained cohesion"),
        ({"lining.thickness": 2}, "lining.thickness", "radius"),
        (
            {"consolidation.lining_permeability": "leaky"},
            "consolidation.lining_permeability",
            "draining",
        ),
        (
            {"creep.rate": uniform(0, 0.1), "uncertainty.samples": 100_000},
            "uncertainty.samples",
            "past the limit of 79,",
        ),
    ],
)
def test_what_they_cannot_answer_is_refused_before_it_is_queued(changes, field, cause):
    with pytest.raises(CaseError) as caught:
        prepare(london(changes))
    assert [problem.field for problem in caught.value.problems] == [field]
    assert cause in caught.value.problems[0].message


def test_creep_needs_no_water_and_sand_takes_no_clay():
    assert run(ONLY_CREEP | {"ground.water_table": None}).summary["short_term_kpa"] > 0
    sand = parse_document(example_text("sand"))
    with pytest.raises(CaseError, match=r"ground\.shear_modulus"):
        prepare(sand | {"ground": sand["ground"] | {"shear_modulus": 5000}})


SOFT_LINING = {
    "lining.modulus": 1e5,
    "excavation.volume_loss": 0.01,
    "ground.undrained_strength": 120,
}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"tunnel.cover": 7, "excavation.volume_loss": 0.002}, "less than 5 radii deep"),
        ({"ground.water_table": 12}, "5 radii below the water table"),
        ({"ground.undrained_strength": 70}, "clay is soft"),
        (
            {"ground.undrained_strength": 40, "ground.shear_modulus": 1e5},
            "way to the ground surface",
        ),
        ({"ground.undrained_strength": 60, "ground.water_table": 13}, "way to the water table"),
        ({"ground.undrained_strength": 230}, "suction"),
        ({"ground.undrained_strength": 30}, "Skempton"),
        ({"ground.cohesion": 115, "time.at": [1e5]}, "fill with water"),
        ({"consolidation.lining_permeability": "Draining"}, "draws the water down"),
        (SOFT_LINING, "go on yielding"),
        (SOFT_LINING | {"ground.shear_modulus": 1500, "lining.modulus": 1e4}, "small strains"),
        ({"limit.pressure": 255, "time.at": [1000]}, "consolidation model are under the limit"),
        ({"terzaghi.cohesion": 5}, r"Without \[relaxation\], \[terzaghi\] is not used"),
        ({"consolidation": None}, r"Without \[consolidation\], ground.cohesion, .* are not used"),
    ],
)
def test_a_case_at_the_edge_is_warned_of(changes, words):
    assert re.search(words, " ".join(run(changes).warnings))


def test_what_holds_of_every_case_is_a_limit_and_no_warning():
    result = run({"arch.form": "full", "ground.water": "separate"})
    assert result.warnings == []
    limits = " ".join(get_kind("forecast").given(result.summary).limits)
    assert "mean radial pressure round a deep circular ring, not the crown's" in limits
    assert "K0 of about 0.7 to 1.3" in limits
    assert "no proof that the load will not grow" in limits


def test_a_site_investigation_that_no_model_reads_is_warned_of():
    warnings = simulator.run(metro({"ground.undrained_strength": 90})).warnings
    assert "Without [creep] or [consolidation], ground.undrained_strength is not used." in warnings


def test_a_model_is_the_same_whatever_stands_beside_it():
    together = simulator.run(EXAMPLE).summary
    sections = {"arch": "relaxation", "creep": "creep", "consolidation": "consolidation"}
    for model, own in sections.items():
        alone = {k: v for k, v in EXAMPLE.items() if k == own or k not in sections.values()}
        assert simulator.run(alone).summary[f"{model}_final_kpa"] == together[f"{model}_final_kpa"]


@pytest.mark.parametrize("leaks", [[0, "1e-12 m/s", "draining"], ["draining", 1e-11]])
def test_a_sweep_equals_single_runs_row_for_row(leaks):
    axes = {
        "consolidation.lining_permeability": leaks,
        "excavation.volume_loss": [0.005, 0.02, 0.05],
        "ground.water_table": [1, 19],
    }
    base = {"limit.pressure": 200}
    runs = simulator.run(london(base) | {"sweep": axes}).tables["runs"]
    assert 0 < runs["error"].count(None) < len(runs["error"])
    for row, error in enumerate(runs["error"]):
        changes = base | {path: runs[path][row] for path in axes}
        if error:
            with pytest.raises(CaseError) as caught:
                run(changes)
            assert error == " | ".join(map(str, caught.value.problems))
            continue
        single = run(changes)
        for name, value in single.summary.items():
            assert runs[name][row] == (value and pytest.approx(value, rel=1e-8)), name
        assert (runs["warnings"][row] or "") == " | ".join(single.warnings)


def test_a_sweeps_parts_count_the_cost_of_consolidation():
    sweep = {"sweep": {"tunnel.cover": {"from": 15, "to": 30, "steps": 20_000}}}
    assert prepare(london(ONLY_CREEP) | sweep).parts == 1
    assert prepare(london() | sweep).parts >= 20


@pytest.mark.slow
def test_bands_are_the_forecasts_at_the_inputs_percentiles_and_show_progress():
    shares = []
    spread = {"excavation.volume_loss": uniform(0.01, 0.02), "limit.pressure": 230}
    result = prepare(london(spread | {"uncertainty.samples": 1024})).run(shares.append)
    high = run({"excavation.volume_loss": 0.0105}).tables["history"]
    for model in MODELS:
        band = result.tables["history"][f"{model}_kpa_p95"]
        assert band == pytest.approx(high[f"{model}_kpa"], abs=0.3)
        assert result.tables["sensitivity"][f"{model}_total_order"] == pytest.approx([1], abs=0.02)
        chance = result.tables["history"][f"{model}_exceedance"][-1]
        assert 0 < chance == result.summary[f"{model}_limit_probability"]
    assert shares == sorted(shares)
    assert np.diff([0, *shares]).max() < 0.15


@pytest.mark.slow
def test_each_model_is_ranked_on_its_own_inputs_and_odd_samples_are_counted():
    spread = {
        "creep.rate": uniform(0.02, 0.1),
        "ground.undrained_strength": uniform(150, 260),
        "consolidation.lining_permeability": uniform(0, 1e-11),
        "uncertainty.samples": 256,
    }
    result = run(spread)
    ranking = result.tables["sensitivity"]
    for model, own, other in (("creep", 0, 2), ("consolidation", 2, 0)):
        totals = dict(zip(ranking["input"], ranking[f"{model}_total_order"], strict=True))
        assert totals[list(spread)[own]] > 0.5
        assert totals[list(spread)[other]] == 0
    assert any(re.match(r"In \d+ % of the samples .* suction", text) for text in result.warnings)


@pytest.mark.slow
def test_no_figure_or_report_lets_a_mean_pass_for_the_crowns_pressure():
    result = simulator.run(EXAMPLE)
    figure = export(result, "svg").decode()
    for words in ("Arch (crown)", "Creep (mean radial)", "Consolidation (mean radial)"):
        assert f">{words}<" in figure
    assert "Overburden at the axis" in figure
    alone = export(run(), "html").decode()
    assert "Consolidation (mean radial), final share of overburden at the axis" in alone
    assert "uniform vertical pressure" not in alone
    assert "pressure = p + u" not in alone
