import itertools
from dataclasses import fields

import pytest
from hypothesis import given, settings

import simulator
from simulator import CaseError
from simulator.analyses.registry import MODULES
from simulator.cases.documents import parse_document
from simulator.io.bundled import example_names, example_text
from simulator.loads import arch
from simulator.readings import ReadOptions
from simulator.runs.plan import prepare
from tests.support.cases import METRO, changed, forecasts, metro, uniform


def runs(case):
    table = simulator.run(case).tables["runs"]
    return [dict(zip(table, row, strict=True)) for row in zip(*table.values(), strict=True)]


def assert_rows_equal_single_runs(case, sweep):
    rows = runs(case | {"sweep": sweep})
    for row, values in zip(rows, itertools.product(*sweep.values()), strict=True):
        try:
            single = simulator.run(changed(case, dict(zip(sweep, values, strict=True))))
        except CaseError as error:
            assert row["error"] == " | ".join(map(str, error.problems))  # noqa: PT017
            assert all(row[name] is None for name in row if name not in (*sweep, "error"))
        else:
            assert row["error"] is None
            assert {name: row[name] for name in single.summary} == pytest.approx(single.summary)
            assert row["warnings"] == (" | ".join(single.warnings) or None)
    return rows


def test_each_row_equals_a_run_of_its_own_and_a_bad_one_spoils_no_other():
    case = metro({"tunnel.built": "2019-03-04"}, stages=[{"at": 100, "surcharge": 40}])
    sweep = {
        "relaxation.beta": [-0.1, 0, "0,2"],
        "tunnel.cover": [3, "1200 cm", "6 kPa", 30],
        "arch.form": ["full", "simplified", "round"],
        "stages.0.at": [50, "2 year"],
        "stages.0.surcharge": [0, 90],
    }
    rows = assert_rows_equal_single_runs(case, sweep)
    assert sum(row["error"] is None for row in rows) == 2 * 2 * 2 * 2 * 2
    assert {row["tunnel.cover"] for row in rows} == {3, 12, "6 kPa", 30}


@settings(max_examples=25)
@given(forecasts())
def test_any_forecast_sweeps_like_a_loop(case):
    sweep = {"relaxation.t0": [0.5, 9], "ground.water_table": [-2, 7], "limit.pressure": [50, 400]}
    assert len(assert_rows_equal_single_runs(case, sweep)) == 8


def test_an_uncertain_forecast_sweeps_with_its_bands():
    case = metro({"relaxation.alpha": uniform(0.9, 1.3), "uncertainty.samples": 512})
    rows = assert_rows_equal_single_runs(case, {"relaxation.beta": [0.05, 0.1]})
    assert rows[0]["arch_final_kpa_p95"] < rows[1]["arch_final_kpa_p95"]


SWEEPS = {
    "forecast": {"terzaghi.lateral_ratio": [0.5, 1, -1]},
    "comparison": {"tunnel.cover": [24, 26, -1]},
    "calibration": {"tunnel.cover": [24, 26, -1]},
    "ring": {"tunnel.cover": [24, 26, -1]},
    "relaxation-test": {"t0": [0.01, 0.02, -1]},
    "sand": {"ground.friction_angle": [25, 35, 95]},
    "seismic": {"earthquake.kh": [0, 0.1, 50]},
    "k0": {"ground.friction_angle": [25, 35, 95]},
    "shear-test": {"name": ["a", "b", 3]},
}


@pytest.mark.slow
@pytest.mark.parametrize("kind", MODULES)
def test_every_kind_sweeps(kind):
    examples = [parse_document(example_text(name)) for name in example_names()]
    case = next(case for case in examples if case["kind"] == kind)
    rows = assert_rows_equal_single_runs(case, SWEEPS[kind])
    assert [row["error"] is None for row in rows] == [True, True, False]


def test_a_range_has_both_ends_in_base_units_and_needs_no_value_in_the_case():
    sweep = {"tunnel": {"diameter": {"from": "4000 mm", "to": "4.3 m", "steps": 4}}}
    rows = runs(metro({"tunnel.diameter": None}, sweep=sweep))
    assert [row["tunnel.diameter"] for row in rows] == [4, 4.1, 4.2, 4.3]


def test_a_forecast_sweep_is_not_a_loop_over_cases(monkeypatch):
    calls, real = [], arch.arch_pressure
    monkeypatch.setattr(arch, "arch_pressure", lambda *a, **k: calls.append(1) or real(*a, **k))
    assert len(runs(metro(sweep={"relaxation.beta": {"from": 0, "to": 1, "steps": 5000}}))) == 5000
    assert len(calls) < 100


def test_parts_join_to_the_local_result():
    covers = {"from": 1, "to": 30, "steps": 300}  # the first part has no result at all
    sweep = {"tunnel.cover": covers, "relaxation.beta": {"from": 0, "to": 0.3, "steps": 200}}
    plan = prepare(metro({"ground.overlying.0.thickness": 12}, sweep=sweep))
    assert plan.parts == 3
    whole = plan.run()
    assert plan.join(plan.run_part(index) for index in range(plan.parts)) == whole
    assert whole.summary == {"runs": 60_000, "failed_runs": 114 * 200}
    assert {len(column) for column in whole.tables["runs"].values()} == {60_000}
    assert list(whole.tables["runs"])[:2] == list(sweep)
    assert "22,800 of 60,000 runs have no result" in whole.warnings[0]
    assert any("too thin" in warning for warning in whole.warnings)


def steps(count):
    return {"from": 1, "to": 2, "steps": count}


@pytest.mark.parametrize(
    ("sweep", "cause"),
    [
        ({"relaxation.bta": [1]}, "sweep.relaxation.bta: unknown key; did you mean beta"),
        ({"beta": [1]}, "did you mean relaxation.beta"),
        ({"relaxation.beta": []}, "one or more values"),
        ({"relaxation.beta": 0.1}, "one or more values"),
        ({"relaxation.beta": [uniform(0, 1)]}, "single number or text"),
        ({"relaxation.beta": {"from": 0, "to": 1}}, "steps"),
        ({"relaxation.beta": steps(1)}, "2 or more"),
        ({"relaxation.beta": [-1, -2]}, "relaxation.beta: -1 is outside"),
        ({"tunnel.cover": {"from": "1 kPa", "to": 2, "steps": 2}}, "needs a length"),
        ({"ground.overlying[1].thickness": [1]}, "has no 2nd entry"),
        ({"ground": [1]}, "single input"),
        ({"kind": ["sand"]}, "single input"),
        ({"relaxation.beta": steps(10**12)}, "limit of 1,000,000"),
        (dict.fromkeys(["tunnel.cover", "relaxation.t0"], steps(10**6)), "limit of 1,000,000"),
        ([1], "give a table"),
    ],
)
def test_a_faulty_sweep_is_refused(sweep, cause):
    with pytest.raises(CaseError, match=cause):
        prepare(metro(sweep=sweep))


@pytest.mark.parametrize("fault", [{"ground.unit_weight": 1900}, {"ground.unit_weight": 9}])
def test_a_fault_outside_the_sweep_refuses_the_whole_case(fault):
    with pytest.raises(CaseError, match=r"ground\.unit_weight"):
        prepare(metro(fault, sweep={"relaxation.beta": [0.1, 0.2]}))


def test_a_million_combinations_are_accepted_but_not_a_million_slow_ones():
    sweep = dict.fromkeys(["relaxation.t0", "relaxation.alpha"], steps(1000))
    assert prepare(METRO | {"sweep": sweep}).parts > 10
    slow = metro({"relaxation.beta": uniform(0, 1), "uncertainty.samples": 10**6}, sweep=sweep)
    with pytest.raises(CaseError, match="hours on one core"):
        prepare(slow)


@pytest.mark.parametrize("key", ["file", "series", *(f.name for f in fields(ReadOptions))])
def test_how_readings_are_read_cannot_be_swept(key):
    """Every row would silently show the one gauge that was read."""
    case = parse_document(example_text("comparison")) | {"sweep": {f"readings.{key}": ["a", "b"]}}
    with pytest.raises(CaseError, match="read once"):
        prepare(case)
