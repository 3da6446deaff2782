"""Any values that a schema allows give a refusal by field, or an answer with no unexplained gap."""

import math
import random
import re

import pytest

import simulator
from simulator.analyses.registry import get_kind
from simulator.cases import paths
from simulator.cases.paths import quantity_at
from simulator.io.bundled import bundled_folder
from simulator.reports import export
from simulator.runs.sources import load_case
from tests.support.cases import changed

COUNT = 1500
SIZES = {"circle": {"diameter"}, "box": {"width", "height"}, "trapdoor": {"width"}}
# The names that may be null, and what must then hold of the case or stand in the warnings.
GAPS = {
    "sand": {
        "kommerell": lambda case, _: "kommerell" not in case,
        "deep": lambda case, said: case["terzaghi"]["lateral_ratio"] < 0.5 or "35.5°" in said,
        "apex_stress|boundary_force|spiral": lambda _, said: "too thin" in said,
    },
    "seismic": {
        "static": lambda _, said: "no static values" in said,
        "mononobe_okabe_active": lambda _, said: "no active answer" in said,
        "mononobe_okabe_passive": lambda _, said: "no passive answer" in said,
        "^active_height": lambda _, said: "whole wall is in tension" in said,
        "^passive_height": lambda _, said: "passive state" in said,
        "equilibrium": lambda _, said: "overall stability" not in said,
        "resultants": lambda *_: True,  # the summary repeats it
    },
    "k0": {},
    "shear-test": {
        "dilation": lambda *_: True,
        "wall_correction": lambda case, _: "box_width" not in case["test"],
    },
}


def any_value(chance, quantity):
    """Bounds, zero, the tiniest numbers, and every order of magnitude between."""
    low, high = quantity.least, quantity.most
    size = chance.choice([1, -1]) * high * 10 ** chance.uniform(-7, 0)
    plain = chance.uniform(low, high)
    value = chance.choice([low, high, 0.0, 5e-324, 1e-12, size, abs(size), plain, plain])
    return min(max(value, low), high)


def random_cases(kind, count):
    chance, schema = random.Random(kind), get_kind(kind).schema
    example = load_case(bundled_folder("examples") / f"{kind}.toml")
    fields = {
        path: found for path in paths.all_paths(schema) if (found := quantity_at(schema, path))
    }
    for _ in range(count):
        share, changes = chance.choice([0.2, 0.5, 1]), {}
        if kind == "sand":
            changes = {"terzaghi.lateral_ratio": 1, "tunnel.width": 4, "tunnel.height": 3}
        for path, quantity in fields.items():
            if chance.random() < share:
                old = paths.value_at(example, paths.split(path))
                values = (
                    [any_value(chance, quantity) for _ in old] if isinstance(old, list) else None
                )
                changes[path] = values or any_value(chance, quantity)
        if kind == "sand":
            shape = changes["tunnel.shape"] = chance.choice(list(SIZES))
            unused = {"diameter", "width", "height"} - SIZES[shape]
            changes |= dict.fromkeys(f"tunnel.{size}" for size in sorted(unused))
            changes["ground.water"] = chance.choice(["separate", "combined"])
            changes |= dict.fromkeys(chance.sample(["kommerell", "ground.overlying", "name"], 1))
        yield changed(example, changes)


def answers(kind, count):
    for case in random_cases(kind, count):
        try:
            yield case, simulator.run(case)
        except simulator.CaseError as error:
            assert all(problem.field for problem in error.problems)  # noqa: PT017
            assert not re.search(r"\b(nan|inf)\b", str(error))  # noqa: PT017


def assert_in_range(result):
    summary = result.summary
    if result.kind == "sand":
        for model in ("murayama", "terzaghi", "kommerell"):
            if (pressure := summary[f"{model}_kpa"]) is not None:
                assert summary["pore_pressure_kpa"] <= pressure
                assert pressure <= summary["overburden_kpa"] * (1 + 1e-9)
    elif result.kind == "seismic":
        height = result.tables["profile"]["depth_m"][-1]
        active, passive = summary["active_normal_kn_per_m"], summary["passive_normal_kn_per_m"]
        assert 0 <= active <= passive * (1 + 1e-9)
        assert 0 <= (summary["active_height_m"] or 0) <= height / 2 * (1 + 1e-6)
    elif result.kind == "k0":
        assert all(
            0 < value <= summary["passive"] + 1e-12 for value in result.tables["forms"]["k0"]
        )
    else:
        assert 0 < summary["min_friction_angle_deg"] <= summary["max_friction_angle_deg"] < 90


@pytest.mark.slow
@pytest.mark.parametrize("kind", GAPS)
def test_every_case_is_refused_or_answered_in_full(kind):
    answered = 0
    for case, result in answers(kind, COUNT):
        answered += 1
        values = {name: [value] for name, value in result.summary.items()}
        for title, table in result.tables.items():
            values |= {f"{title}.{name}": column for name, column in table.items()}
        said = " ".join(result.warnings)
        for name, column in values.items():
            assert all(math.isfinite(value) for value in column if isinstance(value, float))
            if None in column:
                reasons = [why for key, why in GAPS[kind].items() if re.search(key, name)]
                assert any(why(case, said) for why in reasons), (name, case)
        assert_in_range(result)
    assert answered > COUNT / 10


@pytest.mark.slow
@pytest.mark.parametrize("kind", GAPS)
def test_extreme_cases_can_be_drawn(kind):
    drawn = [export(result, "svg") for _, result in answers(kind, 12)]
    assert drawn
    assert all(
        b"<svg" in figure and b"nan" not in figure.replace(b"dominant", b"") for figure in drawn
    )
