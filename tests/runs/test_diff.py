import re

import pytest

import simulator
from simulator.reports.edits import changed_thing
from simulator.runs.diff import Change, compare
from tests.support.cases import METRO, changed, metro


def changes(a, b):
    return compare(a, simulator.run(a), b, simulator.run(b))


def test_the_same_case_has_no_differences():
    assert changes(METRO, METRO) == []


def test_inputs_summary_tables_and_warnings_are_compared():
    found = changes(METRO, metro({"ground.overlying.0.thickness": "20 m", "name": None}))
    assert [change for change in found if change.section == "input"] == [
        Change("input", "name", "Eastbound, ring 412", None),
        Change("input", "ground.overlying.0.thickness", "4 m", "20 m"),
    ]
    by_name = {change.name: change for change in found}
    assert by_name["overburden_kpa"].change == pytest.approx(-16 * 1.5)
    assert "yielding_width_m" not in by_name
    assert any(name.startswith("history.arch_kpa (200 of 200 differ") for name in by_name)
    assert any("too thin" in change.after for change in found if change.section == "warning")


def test_one_changed_item_of_a_long_list_is_found():
    before, after = ({"readings": {"value": [*range(50), last]}} for last in (1, 4))
    (change,) = compare(before, None, after, None)
    assert change == Change("input", "readings.value (1 of 51 differ, most in the 51st)", 1, 4, 3)


def test_tables_of_another_length_are_compared_by_their_length():
    assert Change("table", "history, rows", 200, 9, -191) in changes(
        METRO, metro({"time.points": 9})
    )


def test_a_change_is_worded_by_labels_and_dates():
    before = metro({"tunnel.built": "2019-03-04"})
    found = changes(before, changed(before, {"ground.overlying.0.thickness": "5 m"}))
    texts = [changed_thing("forecast", change) for change in found]
    assert {"ground, 1st layer, thickness", "Arch, final pressure (kPa)"} <= set(texts)
    dated = r"Load history: Arch \(kPa\) \(200 of 200 differ, most on \d{4}-\d\d-\d\d\)"
    assert any(re.fullmatch(dated, text) for text in texts)
    assert not [text for text in texts if "_" in text]
    ring = Change("section", "R1: arch_final_kpa", 1.0, 2.0, 1.0)
    assert changed_thing("forecast", ring) == "R1: Arch, final pressure (kPa)"
