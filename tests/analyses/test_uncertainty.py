import math

import numpy as np
import pytest
from scipy import optimize, stats

import simulator
from simulator import CaseError
from simulator.inference import sampling
from simulator.inference.percentiles import percentiles
from simulator.loads.bands import bands
from simulator.loads.lining import Lining
from simulator.runs.plan import prepare
from tests.support.cases import METRO, metro, normal, uniform

UNCERTAIN = {"relaxation.alpha": uniform(0.9, 1.3), "ground.unit_weight": normal("2 t/m3", 0.5)}
MODELS = ("arch", "terzaghi")


def test_the_same_case_gives_the_same_result_and_another_seed_another():
    first, again, other = (
        simulator.run(metro(UNCERTAIN | {"uncertainty.seed": seed})) for seed in (7, 7, 8)
    )
    assert first == again
    assert first.provenance["seed"] == 7
    assert first.summary["arch_final_kpa_p95"] != other.summary["arch_final_kpa_p95"]
    assert first.summary["arch_final_kpa_p95"] == pytest.approx(
        other.summary["arch_final_kpa_p95"], rel=1e-3
    )


@pytest.mark.parametrize(("suffix", "alpha"), [("p05", 1.28), ("p50", 1.1), ("p95", 0.92)])
def test_with_one_input_a_band_is_the_forecast_at_that_inputs_percentile(suffix, alpha):
    found = simulator.run(metro({"relaxation.alpha": uniform(0.9, 1.3)}))
    expected = simulator.run(metro({"relaxation.alpha": alpha}))
    for model in MODELS:
        band = found.tables["history"][f"{model}_kpa_{suffix}"]
        assert band == pytest.approx(expected.tables["history"][f"{model}_kpa"], rel=1e-4)
    # The heaviest loads pass the limit first.
    mirrored = {"p05": "p95", "p50": "p50", "p95": "p05"}[suffix]
    day = found.summary[f"arch_limit_day_{mirrored}"]
    assert day == pytest.approx(expected.summary["arch_limit_day"], rel=5e-3)


def test_exceedance_is_the_chance_that_alpha_is_under_its_critical_value():
    case = metro({"relaxation.alpha": normal(1.1, 0.1)}, time={"at": [30, 1000]})
    result = simulator.run(case)
    found = result.tables["history"]["arch_exceedance"]
    for day, chance in zip((30, 1000), found, strict=True):
        critical = 1.1 + 0.16 * math.log10(day / 271.537)
        assert chance == pytest.approx(stats.norm(1.1, 0.1).cdf(critical), abs=1e-3)
    assert result.summary["arch_limit_probability"] == found[-1]
    assert result.summary["arch_limit_day_p95"] is None
    assert result.summary["terzaghi_limit_probability"] == 0


def test_the_fast_bands_equal_plain_numpy():
    stages = [{"at": 50, "surcharge": 80}, {"at": 900, "water_table": 12}]
    case = prepare(metro(UNCERTAIN | {"tunnel.cover": uniform(10, 30)}, stages=stages)).case
    lining = Lining(case, sampling.draw(case.distributions(), 5001, 1))
    days = np.array([0, *np.geomspace(0.1, 4e4, 30)])
    found = bands(lining, days)
    for model in MODELS:
        loads = lining.pressure(model, days[:, None])
        for share in (5, 50, 95):
            expected = np.percentile(loads, share, axis=1)
            assert found[f"{model}_kpa_p{share:02}"] == pytest.approx(expected, rel=1e-13)
        assert found[f"{model}_exceedance"].tolist() == (loads >= 400).mean(axis=1).tolist()


@pytest.mark.parametrize("count", [*range(1, 45), 1000, 50_001])
def test_selected_percentiles_equal_numpys(count):
    values = np.random.default_rng(count).integers(0, 2 * count, count).astype(float)
    expected = np.percentile(values, [5, 50, 95])
    # In sorted values the first few are no guide to the rest, and every bracket misses.
    for order in (values, np.sort(values), np.sort(values)[::-1]):
        assert percentiles(order, [0.05, 0.5, 0.95]) == pytest.approx(expected)


def test_sobol_indices_of_a_sum_are_the_shares_of_its_variance():
    """Under thin cover the arch gives the overburden: 4·w + q, with a part that plays no role."""
    changes = {
        "ground": {"unit_weight": normal(19, 1), "surcharge": normal(50, 3), "friction_angle": 20},
        "tunnel.cover": 4,
        "relaxation.beta": uniform(0.01, 0.1),
    }
    table = simulator.run(metro(changes)).tables["sensitivity"]
    assert table["input"] == ["ground.unit_weight", "ground.surcharge", "relaxation.beta"]
    for order in ("first_order", "total_order"):
        assert table[f"arch_{order}"] == pytest.approx([16 / 25, 9 / 25, 0], abs=0.005)


def test_an_input_that_changes_nothing_gives_a_flat_band_and_no_index():
    result = simulator.run(metro({"tunnel.length": uniform(1, 2)}))
    assert result.summary["arch_final_kpa_p05"] == simulator.run(METRO).summary["arch_final_kpa"]
    assert result.tables["sensitivity"]["arch_total_order"] == [0]


def test_truncation_is_reported_and_shifts_the_band():
    result = simulator.run(metro({"ground.surcharge": normal(0, 20)}))
    assert "ground.surcharge is truncated" in result.warnings[0]
    assert "50 %" in result.warnings[0]
    median = optimize.brentq(lambda q: stats.halfnorm(scale=20).cdf(q) - 0.5, 0, 99)
    expected = simulator.run(metro({"ground.surcharge": median})).summary["arch_final_kpa"]
    assert result.summary["arch_final_kpa_p50"] == pytest.approx(expected, rel=1e-4)


def test_samples_that_are_impossible_together_are_left_out_and_counted():
    result = simulator.run(metro({"ground.overlying.0.thickness": uniform(10, 30)}))
    assert result.summary["samples"] == pytest.approx(0.75 * 8192, abs=2)
    assert any("25 % of the samples are impossible" in warning for warning in result.warnings)


def test_mostly_impossible_samples_are_refused():
    changes = {"ground.unit_weight": uniform(4, 16), "ground.overlying.0.thickness": uniform(1, 45)}
    with pytest.raises(CaseError, match="% of the samples"):
        simulator.run(metro(changes))


def test_progress_rises_to_one_and_can_stop_the_work():
    plan, shares = prepare(metro(UNCERTAIN)), []
    plan.run(shares.append)
    assert shares == sorted(shares)
    assert len(shares) > 10
    assert shares[-1] == 1
    with pytest.raises(ZeroDivisionError):
        plan.run(lambda share: 1 / 0)
