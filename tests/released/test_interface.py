"""Programs written for a release keep working: additions pass, and losses fail."""

import json
import math
from functools import cache
from pathlib import Path

import pytest

import simulator
from tests.released import interface, results

RELEASES = sorted(path.parent.name for path in Path(__file__).parent.glob("*/interface.json"))

# Pinned values of a summary or of the table `stages` that were wrong, and why.
CORRECTED = {
    # The capacity went by the springs alone, and the continuum is used up sooner.
    ("0.2.0", "ring"): {"capacity_kpa"},
    # With no links this box fails in shear under its first load, which was not checked.
    ("0.2.0", "ring-box"): {"status", "verdict", "fails_at_once", "capacity_kpa", "capacity_day"},
}


@cache
def pinned(release, name):
    return json.loads((Path(__file__).parent / release / f"{name}.json").read_text("utf-8"))


def holds(row, released):
    def same(now, then):
        if isinstance(then, float) and isinstance(now, int | float):
            return math.isclose(now, then, rel_tol=1e-8, abs_tol=1e-10)
        return now == then

    return all(name in row and same(row[name], value) for name, value in released.items())


def test_every_release_is_pinned():
    assert {"0.1.0", "0.2.0"} <= set(RELEASES)


def test_a_loss_is_found_and_an_addition_is_not():
    released = {"shape": ["box", "circle"], "cover": []}
    assert (
        interface.losses(released, {"shape": ["box", "circle", "egg"], "cover": [], "a": []}) == []
    )
    assert interface.losses(released, {"shape": ["box"]}) == ["cover", "shape: circle"]


@pytest.mark.parametrize("group", interface.GROUPS)
@pytest.mark.parametrize("release", RELEASES)
def test_no_released_name_is_lost(release, group):
    released = pinned(release, "interface")[group]
    assert released
    assert interface.losses(released, interface.GROUPS[group]()) == []


@pytest.mark.slow
@pytest.mark.parametrize(
    ("release", "name"), [(r, name) for r in RELEASES for name in pinned(r, "results")]
)
def test_a_released_case_gives_the_same_names_and_numbers(release, name):
    released = pinned(release, "results")[name]
    result = simulator.run(json.loads(released["case"]))
    assert interface.losses(released["names"], results.names(result)) == []
    found = {f"table {key}": results.rows(table) for key, table in result.tables.items()}
    found["summary"] = [result.summary]
    for part, rows in released.get("values", {}).items():
        for whole in rows:  # wherever it stands, since rows may be added
            row = {k: v for k, v in whole.items() if k not in CORRECTED.get((release, name), ())}
            assert any(holds(each, row) for each in found[part]), f"{part} has lost {row}"
