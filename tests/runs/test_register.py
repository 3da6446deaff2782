"""A register of gauges: from its file or as rows, on a logger's file or on stored series."""

from pathlib import Path

import pytest

import simulator
from simulator import CaseError
from simulator.cases.documents import parse_document, toml_text
from simulator.readings import series_from_lists
from simulator.runs.diff import compare
from simulator.runs.plan import prepare
from simulator.runs.register import as_lists
from simulator.runs.sources import with_file_read
from simulator.runs.stored import Stored
from tests.support.cases import metro
from tests.support.jobs import finished
from tests.support.monitoring import SPARSE
from tests.support.register import CASE, LAST, RINGS, logger_csv, raw_columns, register_csv, rows
from tests.support.workers import Worker

SECTIONS = [{"name": "R1"}, {"name": "R2"}]
FROM_FILES = {"sections": "rings.csv", "gauges": "register.csv"}
ON_FILE = {"readings": {"file": "logger.csv"}}
TRUE = pytest.approx([LAST, 1.05 * LAST], rel=1e-6)


@pytest.fixture
def folder(tmp_path):
    files = {"rings.csv": RINGS, "register.csv": register_csv(), "logger.csv": logger_csv()}
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    return tmp_path


def stored_series(name):
    if name not in raw_columns():
        raise CaseError.at("readings.series", f'there is no series "{name}"')
    unit, values = raw_columns()[name]
    return series_from_lists(SPARSE.tolist(), [f"{value} {unit}" for value in values])


def run(document, folder=Path()):
    return prepare(with_file_read(CASE | document, folder)).on(Stored(stored_series)).run()


def last_loads(result):
    return result.tables["sections"]["last_reading_kpa"]


def edited(listed, index, **keys):
    return [row | keys if place == index else row for place, row in enumerate(listed)]


@pytest.mark.parametrize("source", [ON_FILE, {}], ids=["file", "stored"])
@pytest.mark.parametrize("tunnel", [FROM_FILES, {"sections": SECTIONS, "gauges": rows()}])
def test_each_gauge_gets_its_own_factors(folder, tunnel, source):
    assert last_loads(run(tunnel | source, folder)) == TRUE


@pytest.mark.parametrize("source", [ON_FILE, {}], ids=["file", "stored"])
@pytest.mark.parametrize(("ring", "share"), [("R1", 1), ("R2", 1.05)])
def test_one_ring_needs_no_sections(folder, ring, share, source):
    result = run({"gauges": rows(ring)} | source, folder)
    assert result.summary["last_reading_kpa"] == pytest.approx(share * LAST, rel=1e-6)
    assert result.tables["gauges"]["gauge"] == [row["name"] for row in rows(ring)]


def test_a_register_means_what_the_lists_mean():
    lists = {
        "series": ["B_crown", "A_invert"],
        "temperature": ["B_crown_T", "A_invert_T"],
        "exclude": [{"from": 100, "to": 200, "gauge": "A_invert"}],
        "gauge": {
            "factor": ["-0.18 kPa", "-0.15 kPa"],
            "zero": [9000, 8700],
            "thermal_factor": 0.5,
            "temperature_zero": 17,
            "position": ["Crown", "Invert"],
        },
    }
    typed = run({"readings": lists})
    for span in ("100 to 200", [100, 200], [[100, 200]], [{"from": 100, "to": 200}]):
        assert run({"gauges": edited(rows("R1"), 1, exclude=span)}).summary == typed.summary
    assert typed.summary["readings_excluded"] > 0


def test_a_case_that_holds_its_readings_keeps_rows_that_can_be_edited(folder):
    from_file = with_file_read(CASE | FROM_FILES | ON_FILE, folder)
    from_store = prepare(with_file_read(CASE | FROM_FILES, folder)).filled(Stored(stored_series))
    for document in (from_file, from_store):
        document = parse_document(toml_text(document))
        assert document["gauges"][0]["factor"] == "-0.18 kPa/digit"
        plan = prepare(document)
        assert not plan.series
        assert last_loads(plan.run()) == TRUE
        alone = prepare(plan.section("R1")).run()
        assert alone.summary["last_reading_kpa"] == pytest.approx(LAST, rel=1e-6)
        without = document | {"gauges": edited(document["gauges"], 1, in_use=False)[::-1]}
        assert last_loads(prepare(without).run())[0] == pytest.approx(1.02 * LAST, rel=1e-6)
        changes = compare(document, None, without, None)
        assert [each.name for each in changes] == ["gauges.A_invert.in_use"]


@pytest.mark.parametrize("source", [ON_FILE, {}], ids=["file", "stored"])
def test_a_gauge_that_is_out_of_use_is_not_read_or_checked(folder, source):
    spare = {"name": "gone", "section": "R1", "temperature": "gone_T", "factor": "#REF!"}
    listed = [spare | {"in_use": "No"}, {"name": "boxed", "in_use": False}, *rows()]
    assert last_loads(run({"sections": SECTIONS, "gauges": listed} | source, folder)) == TRUE


def test_a_column_that_never_had_a_reading_is_left_empty_and_its_ring_is_read(folder):
    (folder / "logger.csv").write_text(logger_csv(dead=["B_crown", "B_crown_T"]))
    read = with_file_read(CASE | {"gauges": rows("R1")} | ON_FILE, folder)["readings"]
    assert [len(table["value"]) for table in read["value"]] == [0, len(SPARSE)]


@pytest.mark.parametrize("source", [ON_FILE, {}], ids=["file", "stored"])
def test_the_case_s_single_values_serve_the_rows_that_have_none(folder, source):
    listed = edited(rows(), 2, temperature="", thermal_factor=None, factor="")
    shared = {"temperature": "C_crown_T", "gauge": {"thermal_factor": 0.5, "factor": -0.21}}
    document = {"sections": SECTIONS, "gauges": listed}
    assert (
        last_loads(run(document | {"readings": source.get("readings", {}) | shared}, folder))
        == TRUE
    )


@pytest.mark.parametrize("source", [ON_FILE, {}], ids=["file", "stored"])
@pytest.mark.parametrize(
    ("keys", "named"),
    [
        ({"name": "C_crwn"}, "C_crwn"),
        ({"factor": "#REF!"}, "C_crown"),
        ({"factor": [1, 2]}, "C_crown"),
        ({"position": "roof"}, "C_crown"),
        ({"in_use": "perhaps"}, "C_crown"),
        ({"temperature": ""}, "temperature"),
        ({"resets": "03/04/2021"}, "C_crown"),
        ({"section": "R1", "in_use": False}, "no gauge"),
        ({"in_use": False}, "no gauge"),
    ],
)
def test_a_bad_row_spoils_only_its_own_ring(folder, keys, named, source):
    document = {"sections": SECTIONS, "gauges": edited(rows(), 2, **keys)} | source
    first, second = run(document, folder).tables["sections"]["error"]
    assert first is None
    assert named in second


@pytest.mark.parametrize(
    ("document", "cause"),
    [
        ({"gauges": rows()}, "in 2 rings.* has no sections"),
        ({"sections": SECTIONS, "gauges": edited(rows(), 0, section="R11")}, 'did you mean "R1"'),
        ({"sections": SECTIONS, "gauges": edited(rows(), 0, section="")}, "has no section"),
        (
            {"gauges": edited(rows("R1"), 1, name="B_crown")},
            'gauge "B_crown", name: .* also the name',
        ),
        (
            {"gauges": edited(rows("R1"), 1, factr=1)},
            'gauge "A_invert", factr: .*did you mean factor',
        ),
        ({"gauges": [{"zero": 1}]}, "1st gauge, name: missing"),
        ({"gauges": [{"name": n} for n in range(17)]}, "limit of 16"),
        ({"gauges": "register.csv"}, "opens no files"),
        ({"gauges": rows("R1"), "readings": {"series": "A_invert"}}, "register names the gauges"),
        ({"gauges": rows("R1"), "readings": {"gauge": {"zero": [1, 2]}}}, "one value for all"),
        ({"sections": [{"name": "R1", "gauges": []}]}, "belongs to the whole case"),
        (metro() | {"gauges": rows("R1")}, "only a comparison or a calibration"),
    ],
)
def test_a_register_that_could_leave_a_gauge_unwatched_or_misread_is_refused(document, cause):
    with pytest.raises(CaseError, match=cause):
        prepare(CASE | document)


def test_a_row_s_own_law_replaces_the_case_s():
    law = {"polynomial": [1e-7, -0.2], "polynomial_unit": "kPa"}
    document = {
        "gauges": [{"name": "a", **law}, {"name": "b"}],
        "readings": {"gauge": {"factor": 1}},
    }
    assert as_lists(document)["readings"]["gauge"]["factor"] == [None, 1]


def test_a_gauge_s_number_is_a_name_and_never_a_position(folder):
    def load(heading, sheet, key):
        (folder / "logger.csv").write_text(f"Day,{heading} (kPa),2nd (kPa)\n10,300,400\n20,301,401")
        (folder / "sheet.csv").write_text(sheet)
        result = run({key: "sheet.csv"} | ON_FILE, folder)
        return result.tables.get("sections", result.summary)["last_reading_kpa"]

    for key in ("sections", "gauges"):
        with pytest.raises(CaseError, match="no gauge has the number 3"):
            load("1st", "Ring,Gauge\nR1,3", key)
    with pytest.raises(CaseError, match='not taken as a position, which would give "2nd"'):
        load("1st", "Gauge,Thermistor\n1st,3", "gauges")
    assert load("CH3", "Ring,Gauge\nR1,3", "sections") == [301]
    assert load("2", "Ring,Gauge\nR1,2", "sections") == [301]
    assert load("3", "Ring,Gauge\nR1,3", "gauges") == 301
    assert load("1st", "Ring,Gauge\nR1,column 3", "gauges") == 401
    assert load("1st", "Ring,readings.column\nR1,3", "sections") == [401]


def test_the_columns_passed_over_are_listed_until_they_are_settled(folder):
    def told(gauges):
        return [w for w in run(FROM_FILES | {"gauges": gauges}, folder).warnings if "Serial" in w]

    assert len(told("register.csv")) == 1
    assert not told({"file": "register.csv", "columns": {"serial": ""}})


def test_a_register_is_not_written_over(clayload, folder):
    (folder / "case.toml").write_text(toml_text(CASE | FROM_FILES | ON_FILE))
    assert clayload("run", folder / "case.toml", "--out", folder / "register.csv").code == 2
    assert simulator.run(folder / "case.toml").summary["failed_sections"] == 0


@pytest.mark.slow
def test_a_queued_and_a_scheduled_tunnel_keep_their_rows(service, settings, folder):

    for name in raw_columns():
        service.series.add(name, stored_series(name))
    document = with_file_read(CASE | FROM_FILES, folder)
    service.schedules.add("north", document, "0 0 1 1 *")
    with Worker(settings, 1):
        job = finished(service, service.jobs.submit(service.schedules.case("north")))
        ring = finished(service, service.jobs.section(job.id, "R1"))
    assert last_loads(service.jobs.result(job.id)) == TRUE
    assert set(service.jobs.revisions(ring.id)) == {n for n in raw_columns() if n[0] != "C"}
    assert service.jobs.case(job.id, readings=True)["gauges"] == document["gauges"]


@pytest.mark.parametrize("readings", [{}, ON_FILE], ids=["stored", "on file"])
def test_a_gauge_in_two_rings_is_refused(folder, readings):
    copied = rows("R1")[0] | {"section": "R2"}
    case = {"sections": SECTIONS, **readings}
    with pytest.raises(CaseError, match='"B_crown" is in both "R1" and "R2"'):
        run(case | {"gauges": [*rows(), copied]}, folder)
    assert last_loads(run(case | {"gauges": [*rows(), copied | {"in_use": False}]}, folder)) == TRUE


def test_rings_with_files_of_their_own_may_name_their_gauges_alike(folder):
    (folder / "other.csv").write_text(
        logger_csv().replace("B_crown", "unused").replace("C_crown", "B_crown")
    )
    renamed = rows("R2")[0] | {"name": "B_crown", "temperature": "B_crown_T"}
    sections = [{"name": "R1"}, {"name": "R2", "readings.file": "other.csv"}]
    case = {"sections": sections, "gauges": [*rows("R1"), renamed], **ON_FILE}
    assert last_loads(run(case, folder)) == TRUE
