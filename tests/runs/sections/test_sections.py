"""A case with sections: each row is that section alone, whatever becomes of the others."""

from datetime import UTC, datetime

import numpy as np
import pytest

import simulator
from simulator import CaseError
from simulator.analyses.registry import MODULES
from simulator.cases.documents import parse_document, toml_text
from simulator.io.bundled import example_names, example_text
from simulator.readings import Series
from simulator.runs.plan import prepare
from simulator.runs.sections.statuses import status_changes, statuses_of
from simulator.runs.sections.table import MOST_SECTIONS, chainage_of
from simulator.runs.stored import Stored
from tests.support.cases import METRO, metro, uniform
from tests.support.monitoring import SPARSE, true_pressure

NOW = datetime(2022, 1, 1, tzinfo=UTC)


def rows(result):
    table = result.tables["sections"]
    return [dict(zip(table, row, strict=True)) for row in zip(*table.values(), strict=True)]


def assert_row_is(row, alone):
    assert {name: row[name] for name in alone.summary} == alone.summary
    assert row["warnings"] == (" | ".join(alone.warnings) or None)
    assert row["error"] is None


def gauged(*names):
    sections = [{"name": name, "readings.series": name} for name in names]
    return metro({"kind": "comparison", "limit": None, "sections": sections})


def store(asked=None, **scales):
    loads = true_pressure(SPARSE)

    def read(name):
        if asked is not None:
            asked.append(name)
        if name not in scales:
            raise CaseError.at("readings.series", f"there is no series {name}")
        return Series(name, SPARSE, loads * scales[name], "kPa")

    return Stored(read, NOW)


def test_each_row_is_its_section_run_alone():
    changes = [
        {"tunnel.cover": "2400 cm", "ground.overlying.0.thickness": 2},
        {"relaxation.beta": uniform(0.1, 0.2), "uncertainty.samples": 64},
        {"limit.pressure": None, "limit.hoop_thrust": "1 MN/m"},
        {},
    ]
    listed = [{"name": f"R{i}", "chainage": f"1+{i}40", **c} for i, c in enumerate(changes)]
    result = simulator.run(METRO | {"sections": listed})
    for row, own in zip(rows(result), changes, strict=True):
        assert_row_is(row, simulator.run(metro(own)))
    table = result.tables["sections"]
    assert list(table)[:3] == ["name", "chainage_m", "tunnel.cover"]
    assert table["chainage_m"] == [1040, 1140, 1240, 1340]
    assert table["tunnel.cover"] == [24, 25, 25, 25]
    assert result.summary == {"sections": 4, "failed_sections": 0}
    assert result.provenance["name"] == METRO["name"]


@pytest.mark.slow
@pytest.mark.parametrize("kind", MODULES)
def test_every_kind_takes_sections_and_exports_them(kind):
    from simulator.reports import export

    cases = (parse_document(example_text(name)) for name in example_names())
    case = next(c for c in cases if c["kind"] == kind and not {"sweep", "sections"} & set(c))
    result = simulator.run(case | {"sections": [{"name": "A"}, {"name": "B", "chainage": "x"}]})
    assert_row_is(rows(result)[0], simulator.run(case))
    assert result.summary["failed_sections"] == 1
    assert all(export(result, extension) for extension in ("txt", "csv", "xlsx", "html"))


def test_a_key_that_is_taken_away_stays_away_in_toml():
    case = METRO | {"sections": [{"ground.water_table": None}, {"ground": {"surcharge": ""}}]}
    dry, unloaded = rows(simulator.run(parse_document(toml_text(case))))
    assert_row_is(dry, simulator.run(metro({"ground.water_table": None})))
    assert_row_is(unloaded, simulator.run(metro({"ground.surcharge": None})))


def test_warnings_that_differ_only_in_their_numbers_are_counted_together():
    table = {"name": list("ABC"), "error": [None] * 3, "status_reasons": ["", "", "High."]}
    table["warnings"] = ["Ends at 2.5 years. | Dry.", "Ends at 3 years. | Dry.", "High."]
    whole = prepare(METRO | {"sections": [{}] * 3}).study.join([table])
    assert whole.warnings == [
        "In 2 of 3 sections, as in A: Ends at 2.5 years.",
        "In 2 of 3 sections: Dry.",
    ]


def test_dotted_keys_without_quotes_replace_only_themselves():
    case = parse_document(toml_text(METRO) + '[[sections]]\nname = 412\ntunnel.cover = "20 m"\n')
    (row,) = rows(simulator.run(case))
    assert row["name"] == "412"
    assert_row_is(row, simulator.run(metro({"tunnel.cover": 20})))


@pytest.mark.parametrize(
    ("bad", "cause"),
    [
        ({"tunnel.cover": "-3 m"}, "tunnel.cover: "),
        ({"tunnel.cover": "2 m"}, "ground.overlying"),
        ({"chainage": "12 kPa"}, "chainage: "),
        ({"stages.3.at": 5}, "stages has no 4th entry"),
        ({"tunnel": 5}, "tunnel: "),
    ],
)
def test_a_bad_section_spoils_its_own_row_and_the_whole_is_not_ok(bad, cause):
    result = simulator.run(METRO | {"sections": [{"name": "bad", **bad}, {"name": "good"}]})
    spoilt, good = rows(result)
    assert cause in spoilt["error"]
    assert spoilt["arch_final_kpa"] is None
    assert_row_is(good, simulator.run(METRO))
    assert (result.summary["status"], result.summary["failed_sections"]) == ("watch", 1)
    assert "The first: bad: " in result.warnings[0]


def test_one_sound_section_among_many_bad_ones_is_found():
    listed = [{"tunnel.cover": 25 if index == 77 else -1} for index in range(100)]
    assert simulator.run(METRO | {"sections": listed}).summary["failed_sections"] == 99


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        (
            {"sections": [{"tunnel.covr": 5}]},
            "1st section, tunnel.covr: .* did you mean tunnel.cover",
        ),
        ({"sections": [{"chainge": 5}]}, "did you mean chainage"),
        ({"sections": [{"name": "A"}, {"name": " A"}]}, 'section "A", name: .* of the 1st section'),
        ({"sections": [{"kind": "sand"}]}, "belongs to the whole case"),
        ({"sections": [{"tunnel.cover": 5, "tunnel": {"cover": 6}}]}, "given twice"),
        ({"sections": []}, "sections: give a"),
        ({"sections": [5]}, "1st section: 5 is not a table"),
        ({"sections": [{}] * (MOST_SECTIONS + 1)}, "limit of 20,000 sections"),
        ({"sections": [{}], "sweep": {"tunnel.cover": [5]}}, "a sweep or sections, not both"),
        ({"sections": [{}, {}], "ground.unit_weight": 900}, "^ground.unit_weight: "),
        (
            {"sections": [{"name": "A", "tunnel.cover": -1}]},
            'none can be run. In "A", tunnel.cover',
        ),
        ({"sections": "rings.csv"}, "opens no files"),
        ({"sections": {"file": "rings.csv"}}, "opens no files"),
        ({"sections": [{"readings.file": "a.csv"}], "kind": "comparison"}, "opens no files"),
    ],
)
def test_a_fault_of_the_whole_case_is_refused(changes, cause):
    with pytest.raises(CaseError, match=cause):
        prepare(metro(changes))


@pytest.mark.parametrize(
    ("typed", "metres"),
    [
        *((text, 1240) for text in (1240, "1.24 km", "1+240", "CH 1+240", "K1+240", "Ch. 1240 m")),
        ("1+240,5", 1240.5),
        ("-0+020", -20),
        ("12+40 ft", 377.952),
    ],
)
def test_a_chainage_is_read_as_surveyors_write_it(typed, metres):
    assert chainage_of(typed) == metres


def test_a_station_in_hundreds_needs_its_unit():
    with pytest.raises(CaseError, match="ft or m"):
        chainage_of("12+40")


@pytest.mark.slow
def test_the_parts_join_to_the_whole_and_each_reads_only_its_own_series():
    names = [f"g{index}" for index in range(40)]
    asked = []
    plan = prepare(gauged(*names))
    assert plan.series == tuple(names)
    bound = plan.on(store(asked, **dict.fromkeys(names, 1)))
    assert (asked, bound.series) == ([], ())
    assert bound.parts == plan.parts == 2
    last = bound.run_part(1)
    assert asked == names[20:]
    joined = bound.join([bound.run_part(0), last])
    assert len(asked) == 40
    assert joined == bound.run()


def test_the_status_is_the_worst_and_a_missing_series_spoils_one_row():
    stored = store(fine=1, low=0.8, high=1.2)
    plan = prepare(gauged("fine", "gone", "low", "high"))
    result = plan.on(stored).run()
    assert statuses_of(result) == {"fine": "ok", "gone": "error", "low": "watch", "high": "alert"}
    assert result.summary["status"] == "alert"
    assert result.summary["status_reasons"] == "Alert: high. No result: gone. Watch: low."
    assert_row_is(rows(result)[3], prepare(plan.section("high")).on(stored).run())
    assert prepare(gauged("fine", "gone")).on(stored).run().summary["status"] == "watch"
    assert prepare(gauged("fine")).on(stored).run().summary["status"] == "ok"

    whole = simulator.run(plan.filled(stored))
    for column in ("status", "arch_rmse_kpa", "error"):
        assert whole.tables["sections"][column] == result.tables["sections"][column]
    with pytest.raises(CaseError, match='did you mean "high"'):
        plan.section("hihg")


def test_a_sections_own_series_takes_the_place_of_the_cases_lists():
    case = gauged("high") | {"readings": {"time": [1, 2, 3], "value": np.full(3, 9.0)}}
    assert statuses_of(prepare(case).on(store(high=1.2)).run()) == {"high": "alert"}


def test_changes_of_status_come_gravest_first_with_their_reasons():
    before = prepare(gauged("a", "b", "c", "d")).on(store(a=0.8, b=1, c=1, d=1.2)).run()
    after = prepare(gauged("a", "b", "c", "e")).on(store(a=1, b=1, c=1.2, e=1)).run()
    changes = status_changes(before, after)
    assert [change[:3] for change in changes] == [
        ("c", "ok", "alert"),
        ("a", "watch", "ok"),
        ("d", "alert", None),
    ]
    assert "lie above the band" in changes[0].reason
    assert status_changes(statuses_of(before), after) == changes
    assert [change[:3] for change in status_changes(None, after)] == [("c", None, "alert")]
    assert status_changes(after, after) == status_changes(None, simulator.run(METRO)) == []


def test_a_section_may_average_gauges_and_correct_them_for_temperature():
    loads = true_pressure(SPARSE)
    heat = 12 + 3 * np.sin(SPARSE)
    columns = {"a": (loads, "kPa"), "b": (loads + 4, "kPa"), "T": (heat, "°C")}
    stored = Stored(lambda name: Series(name, SPARSE, *columns[name]), NOW)
    own = {
        "readings.series": ["a", "b"],
        "readings.temperature": "T",
        "readings.gauge.thermal_factor": "0.5 kPa",
        "readings.gauge.temperature_zero": 12,
    }
    plan = prepare(gauged() | {"sections": [{"name": "A", **own}, {"readings.series": "a"}]})
    assert plan.series == ("a", "b", "T")
    result = plan.on(stored).run()
    assert_row_is(rows(result)[0], prepare(plan.section("A")).on(stored).run())
    saved = simulator.run(parse_document(toml_text(plan.filled(stored))))
    assert saved.tables["sections"]["arch_bias_kpa"] == result.tables["sections"]["arch_bias_kpa"]
