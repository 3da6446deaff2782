import json
from pathlib import Path

import pytest

import simulator
from tests.support.cases import metro

FIRST = "Date;Crown (kPa);Invert (kPa)\n03/04/2020;371,5;1\n04/04/2020;NAN;1\n09/04/2020;380;1\n"
OPTIONS = ("--column", "crown", "--date-order", "dmy")


def saved(text):
    Path("gauge.csv").write_text(text)
    return "gauge.csv"


def test_show_gives_the_series_and_what_was_left_out(clayload):
    ran = clayload("readings", "show", saved(FIRST), *OPTIONS, "--format", "json")
    assert ran.data["time"] == ["2020-04-03T00:00:00Z", "2020-04-09T00:00:00Z"]
    assert (ran.data["value"], ran.data["unit"]) == ([371.5, 380], "kPa")
    assert [row["line"] for row in ran.data["skipped"]] == [3]
    assert "line 3" in ran.err
    assert "371.5" in clayload("readings", "show", "gauge.csv", *OPTIONS).out


@pytest.mark.parametrize(
    ("given", "flag"), [(OPTIONS[:2], "--date-order"), (OPTIONS[2:], "--column")]
)
def test_an_ambiguous_file_names_the_flag_that_settles_it(clayload, given, flag):
    ran = clayload("readings", "show", saved(FIRST), *given)
    assert (ran.code, ran.err.startswith(f"Error: {flag}:")) == (2, True)


@pytest.mark.usefixtures("either_service")
def test_import_appends_and_overwrites_nothing_unasked(clayload):
    def add(text, *flags):
        words = ("import", saved(text), "--series", "ring", *OPTIONS, "--format", "json", *flags)
        return clayload("readings", *words)

    def stored(*flags):
        return clayload("readings", "export", "ring", "--format", "json", *flags).data["value"]

    assert add(FIRST).data["added"] == 2
    assert add(FIRST).data["revision"] == 1
    later = FIRST.replace("380", "381") + "20/04/2020;390;1\n"
    refused = add(later)
    assert (refused.code, "380.0" in refused.err, "--replace" in refused.err) == (1, True, True)
    assert stored() == [371.5, 380, 390]
    assert add(later, "--replace").data["replaced"] == 1
    assert (stored(), stored("--revision", 1)) == ([371.5, 381, 390], [371.5, 380])

    exported = clayload("readings", "export", "ring").out
    assert (
        clayload("readings", "show", saved(exported), "--format", "json").data["value"] == stored()
    )
    assert clayload("readings", "list", "--format", "json").data[0]["count"] == 3
    assert clayload("readings", "delete", "ring").code == 0
    assert clayload("readings", "list").err == "No series.\n"


def test_a_file_beside_the_case_and_a_stored_series_give_the_same_numbers(clayload, case_file):
    saved("days,Crown (kPa)\n1,370\n5,380\n30,390\n90,395\n")
    by_file = case_file(metro(kind="comparison", readings={"file": "gauge.csv"}), "file.json")
    by_name = case_file(metro(kind="comparison", readings={"series": "ring"}))
    assert clayload("run", by_name).code == 2
    clayload("readings", "import", "gauge.csv", "--series", "ring")
    summaries = [clayload("run", p, "--format", "json").data["summary"] for p in (by_file, by_name)]
    assert summaries[0] == summaries[1] == simulator.run(by_file).summary
    with pytest.raises(simulator.CaseError, match=r"readings\.series"):
        simulator.run(by_name)


@pytest.mark.slow
def test_a_job_carries_its_files_content(clayload, case_file):
    saved("days,Crown (kPa)\n1,370\n5,380\n30,390\n90,395\n")
    path = case_file(
        metro({"limit.pressure": 380}, kind="comparison", readings={"file": "gauge.csv"})
    )
    job = clayload("submit", path).out.strip()
    Path("gauge.csv").unlink()
    assert clayload("jobs", "result", job, "--wait", "--fail-on", "alert").code == 3
    assert "succeeded, alert" in clayload("jobs", "list").out


def test_a_column_beside_a_stored_series_is_refused_and_not_ignored(clayload, case_file):
    readings = {"series": "ring", "column": "Invert"}
    ran = clayload("run", case_file(metro(kind="comparison", readings=readings)))
    assert (ran.code, "readings.column: this is for a file" in ran.err) == (2, True)


RING = "Date,Crown (kPa),Left/Right (kPa),Dead (kPa)\n2024-04-13,1,5,NAN\n2024-04-14,2,6,NAN\n"


def test_all_takes_every_gauge_of_every_file_and_a_bad_one_stops_nothing(clayload):
    Path("may.csv").write_text("Date,Crown (MPa)\n2024-05-01,0.003\n")
    files = (saved(RING), "missing.csv", "may.csv")
    ran = clayload("readings", "import", *files, "--all", "--prefix", "412-", "--format", "json")
    assert [(row["series"], row["outcome"], row["added"]) for row in json.loads(ran.out)] == [
        ("412-Crown", "new", 2),
        ("412-Left-Right", "new", 2),
        ("412-Dead", "not stored", None),
        (None, "not stored", None),
        ("412-Crown", "updated", 1),
    ]
    assert ran.code == 1
    assert "412-Dead in gauge.csv: there are no readings" in ran.err
    assert "cannot read missing.csv" in ran.err
    crown = clayload("readings", "export", "412-Crown", "--format", "json").data
    assert (crown["value"], crown["unit"]) == ([1, 2, 3], "kPa")
    again = clayload("readings", "import", "may.csv", "--all", "--prefix", "412-")
    assert (again.code, "unchanged" in again.out) == (0, True)


@pytest.mark.parametrize(
    "flags",
    [
        (),
        ("--all", "--series", "a"),
        ("--all", "--column", "Crown"),
        ("--all", "--prefix", "a/b"),
        ("--all", "--timezone", "Nowhere"),
        ("--series", "a", "--prefix", "b"),
        ("gauge.csv", "--series", "a"),
    ],
)
def test_flags_that_do_not_go_together_store_nothing(clayload, flags):
    assert clayload("readings", "import", saved(RING), *flags).code == 2
    assert clayload("readings", "list", "--format", "json").data == []


def test_another_gauge_s_readings_are_stored_with_warnings(clayload):
    def add(name, hour, level):
        rows = "".join(f"2024-04-{day} {hour}:00,{level + day}\n" for day in range(13, 19))
        return clayload("readings", "import", saved(f"Date,{name} (kPa)\n{rows}"), "--series", "a")

    assert "Warning" not in add("Crown", 9, 100).err + add("CROWN", 9, 100).err
    ran = add("Invert", 10, 300)
    assert ran.code == 0
    assert 'made from the gauge "Crown", and these readings are from "Invert"' in ran.err
    assert "Warning: Check the readings: they alternate" in ran.err
