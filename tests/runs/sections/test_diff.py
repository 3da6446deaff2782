"""What differs between two runs of a tunnel."""

import simulator
from simulator.runs.diff import Change, compare
from tests.support.cases import metro
from tests.support.monitoring import SPARSE, true_pressure


def tunnel(**scales):
    loads = true_pressure(SPARSE)
    listed = [{"name": name, "readings.value": list(loads * by)} for name, by in scales.items()]
    readings = {"time": list(SPARSE)}
    return metro({"kind": "comparison", "limit": None, "readings": readings, "sections": listed})


def changes(a, b):
    return compare(a, simulator.run(a), b, simulator.run(b))


def test_the_sections_that_changed_are_named_and_no_others():
    found = changes(
        tunnel(same=1, drifts=1, rises=1, gone=1), tunnel(new=1, same=1, drifts=1.01, rises=1.2)
    )
    sections = [change for change in found if change.section == "section"]
    assert [change.name for change in sections] == [
        *("rises", "gone", "new"),
        *("drifts: arch_rmse_kpa", "rises: arch_rmse_kpa"),
    ]
    assert (sections[0].before, sections[0].after) == ("ok", "alert")
    assert "above the band" in sections[0].reason
    assert sections[1:3] == [
        Change("section", "gone", "ok", None),
        Change("section", "new", None, "ok"),
    ]
    assert [change for change in found if "same" in change.name] == []


def test_a_sections_inputs_go_by_its_name():
    before, after = (
        metro(sections=[*first, {"name": "B", "tunnel": {"cover": cover}}])
        for first, cover in (([], 20), ([{"name": "A"}], 21))
    )
    inputs = [change for change in changes(before, after) if change.section == "input"]
    assert inputs == [Change("input", "sections.B.tunnel.cover", 20, 21, 1)]
    assert changes(after, after) == []
