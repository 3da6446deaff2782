"""A report leaves out the inputs that were not used, and must never leave out one that was."""

import pytest

import simulator
from simulator.cases.documents import parse_document
from simulator.io.bundled import example_text
from simulator.reports.inputs import input_rows
from tests.support.cases import changed, metro
from tests.support.monitoring import SPARSE, true_pressure
from tests.support.ring import BOX, ELASTIC, PLAIN, RING, UNCHECKED, fixed, ring

STIFF_CLAY = parse_document(example_text("stiff-clay"))
CREEP = changed(STIFF_CLAY, {"relaxation": None, "consolidation": None})
READ = {"kind": "comparison", "readings.time": list(SPARSE)}
CASES = {
    "ring": ring(),
    "ring under a fixed load": ring(fixed(450)),
    "ring under the silo": ring({"ring.load": "terzaghi", "ring.method": "conventional"}),
    "ring by the continuum": ring(ELASTIC, {"ring.method": "continuum"}),
    "unchecked ring": ring(UNCHECKED),
    "plain box": ring(PLAIN, BOX),
    "forecast with idle tables": metro(lining={"thickness": 0.3, "modulus": "33 GPa"}),
    "creep alone": CREEP,
    "creep alone, with readings and a checked lining": changed(
        CREEP,
        READ
        | {
            "readings.value": list(0.6 * true_pressure(SPARSE)),
            "lining.concrete_strength": "C40/50",
        },
    ),
    "readings and a lining": metro(
        READ | {"readings.value": list(true_pressure(SPARSE))},
        **{key: RING[key] for key in ("lining", "ring")},
    ),
}
OTHER_CHOICE = {"full": "simplified", "separate": "combined", "arch": "terzaghi"}


def another(value):
    if isinstance(value, bool):
        return not value
    return OTHER_CHOICE[value] if isinstance(value, str) else 0.98 * value or 0.1


@pytest.mark.parametrize("name", CASES)
def test_changing_every_input_that_is_left_out_changes_no_result(name):
    result = simulator.run(CASES[name])
    idle = [row for row in result.provenance["inputs"] if row.get("used") is False]
    assert idle
    moved = {row["field"]: another(row["value"]) for row in idle if row["field"] != "ring.load"}
    other = simulator.run(changed(CASES[name], moved))
    assert (other.summary, other.tables) == (result.summary, result.tables)


def test_the_report_has_the_inputs_that_were_used_and_the_result_keeps_all():
    result = simulator.run(ring())
    shown = {field for field, _, _ in input_rows(result)}
    recorded = {row["field"] for row in result.provenance["inputs"]}
    assert {"arch.form", "ring.tangential_ratio", "ring.load_factor"} <= shown
    assert "ring.moment_transfer" in shown  # a circle is worked out by the other methods too
    assert {"terzaghi.cohesion", "time.points"} <= recorded - shown
