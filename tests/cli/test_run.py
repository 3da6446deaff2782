import csv
import io
import json
import os
import pty
import subprocess
import sys
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import pytest

import simulator
from simulator import verification
from simulator.cases.documents import parse_document
from simulator.io.bundled import bundled_folder, example_names, example_text
from simulator.runs import plan
from tests.support.cases import METRO, changed, metro, uniform
from tests.support.commands import CLAYLOAD, run_program

COMPARISON = parse_document(example_text("comparison"))


def test_the_answer_comes_first_and_then_one_table_of_chosen_ages(clayload, case_file):
    ran = clayload("run", case_file(METRO))
    lines = [line.split() for line in ran.out.splitlines()]
    assert (ran.code, ran.err) == (0, "")
    assert ran.out.startswith("Eastbound, ring 412\nAt 120 years the load is 432 kPa by the arch")
    assert ["1", "year", "0.690", "491.5", "401.8", "293.0"] in lines
    assert (ran.out.count("──\n"), "Yielding" in ran.out) == (1, False)
    assert not Path("home").exists()


def test_all_results_gives_every_table_and_value(clayload, case_file):
    ran = clayload("run", case_file(METRO), "--all-results")
    lines = [line.split() for line in ran.out.splitlines()]
    assert ["1", "year", "0.690", "491.5", "401.8", "293.0"] in lines
    assert ["Yielding", "width", "B", "11.051", "m"] in lines
    assert len(lines) < 45


@pytest.mark.parametrize("name", example_names())
def test_every_example_fits_forty_lines_of_a_narrow_terminal(clayload, monkeypatch, name):
    monkeypatch.setattr("worker.cli.results.page_width", lambda most: 80)
    ran = clayload("run", bundled_folder("examples") / f"{name}.toml")
    lines = (ran.out + ran.err).splitlines()
    assert ran.code == 0
    assert sum(max(-(-len(line) // 80), 1) for line in lines) <= 40
    assert ran.out.count("──\n") == 1


def test_many_stages_or_sections_still_fit_forty_lines(clayload, case_file):
    stages = [{"at": day, "surcharge": day} for day in range(2, 42)]
    rings = [{"name": f"R{number}", "limit.pressure": 300 + number} for number in range(30)]
    for case in (metro(stages=stages), COMPARISON | {"sections": rings}):
        ran = clayload("run", case_file(case))
        assert len((ran.out + ran.err).splitlines()) <= 40
    assert "Of 30 rings: 30 on alert." in ran.out


def test_a_reason_is_printed_once_and_a_program_still_gets_it_as_a_warning(clayload, case_file):
    case = changed(COMPARISON, {"limit.pressure": 400})
    reasons = simulator.run(case).tables["reasons"]["reason"]
    brief = clayload("run", case_file(case))
    printed = " ".join((brief.out + brief.err).split())
    assert brief.out.splitlines()[1] == "Alert. Have the engineer review it now."
    assert [printed.count(reason) for reason in reasons] == [1] * len(reasons)
    for flags in (("--format", "json"), ("--table", "history"), ("--all-results",)):
        assert all(reason in clayload("run", "case.json", *flags).err for reason in reasons)


def test_json_and_csv_are_alone_on_standard_output(clayload, case_file):
    case = metro({"relaxation.floor": 2})
    expected = simulator.run(case)
    as_json = clayload("run", case_file(case), "--format", "json")
    assert as_json.data == expected.to_dict()
    assert as_json.err.startswith("Warning: The floor is at or above alpha")
    rows = csv.DictReader(io.StringIO(clayload("run", "case.json", "--format", "CSV").out))
    assert [float(row["arch_kpa"]) for row in rows] == expected.tables["history"]["arch_kpa"]


def test_any_table_can_be_asked_for(clayload, case_file):
    case_file(METRO)
    lines = clayload("run", "case.json", "--table", "milestones").out.splitlines()
    assert any("hoop" in line for line in lines)
    assert lines[-1].split()[-2:] == ["1296", "1009"]  # both final pressures, times the radius
    summary = clayload("run", "case.json", "--table", "summary", "--format", "csv").out
    assert "overburden_kpa,491.5" in summary
    missing = clayload("run", "case.json", "--table", "nope")
    assert missing.code == 2
    assert "history, milestones, arch_stress, summary" in missing.err


def test_out_writes_each_file_by_its_extension(clayload, case_file):
    starts = {"png": b"\x89PNG", "SVG": b"<?xml", "xlsx": b"PK", "html": b"<!", "csv": b"time_day"}
    flags = [word for ending in starts for word in ("--out", f"new/r.{ending}")]
    assert clayload("run", case_file(METRO), *flags).code == 0
    for ending, start in starts.items():
        assert Path(f"new/r.{ending}").read_bytes().startswith(start)
    assert len(list(Path("new").iterdir())) == len(starts)


@pytest.mark.parametrize(
    ("out", "code", "cause"),
    [
        ("r.pdf", 2, "must end in one of"),
        ("case.json", 2, "is an input of this run"),
        ("gauge.csv", 2, "is an input of this run"),
        ("r.toml", 2, "only a calibration"),
        ("case.json/r.csv", 1, "cannot write"),
    ],
)
def test_a_bad_out_is_explained_and_loses_nothing(clayload, case_file, out, code, cause):
    Path("gauge.csv").write_text("days,Crown (kPa)\n1,370\n5,380\n30,390\n")
    case_file(COMPARISON | {"readings": {"file": "gauge.csv"}})
    before = {path: path.read_bytes() for path in Path().iterdir()}
    ran = clayload("run", "case.json", "--out", out)
    assert (ran.code, cause in ran.err) == (code, True)
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_bad_input_exits_with_2_and_names_every_field(clayload, case_file):
    ran = clayload("run", case_file(metro({"tunnel.cover": "25 kPa", "ground.watr": "combined"})))
    assert (ran.code, ran.out) == (2, "")
    assert [line.split(":")[1] for line in ran.err.splitlines()] == [
        " tunnel.cover",
        " ground.watr",
    ]
    assert clayload("run", "absent.toml").code == 2
    assert clayload("run").code == 2


def test_an_unforeseen_error_has_a_traceback_only_with_debug(clayload, case_file, monkeypatch):
    monkeypatch.setattr(plan, "prepare", lambda document: {}["s3cret"])
    ran = clayload("run", case_file(METRO))
    assert (ran.code, ran.err) == (1, "Error: an unexpected KeyError. Add --debug to see where.\n")
    with pytest.raises(KeyError):
        clayload("run", "case.json", "--debug")


def test_a_name_is_not_taken_for_markup(clayload, case_file):
    assert (
        "[/bold] :smile: [red]"
        in clayload("run", case_file(metro(name="[/bold] :smile: [red]"))).out
    )


@pytest.mark.parametrize(
    ("limit", "level", "code"), [(900, "watch", 0), (380, "watch", 3), (380, "alert", 3)]
)
def test_fail_on_turns_the_status_into_an_exit_code(clayload, case_file, limit, level, code):
    path = case_file(changed(COMPARISON, {"limit.pressure": limit}))
    assert clayload("run", path, "--fail-on", level).code == code
    assert clayload("run", path).code == 0


def test_a_watch_is_not_an_alert(clayload, case_file):
    path = case_file(changed(COMPARISON, {"readings.as_of": "2023-01-01"}))
    assert clayload("run", path, "--format", "json").data["summary"]["status"] == "watch"
    assert [clayload("run", path, "--fail-on", level).code for level in ("watch", "alert")] == [
        3,
        0,
    ]


def test_fail_on_needs_a_status(clayload, case_file):
    assert clayload("run", case_file(METRO), "--fail-on", "alert").code == 2


@pytest.mark.slow
@pytest.mark.parametrize("name", example_names())
def test_every_example_runs_in_an_empty_folder(clayload, name):
    assert name in [row["name"] for row in clayload("example", "--format", "json").data]
    Path("case.toml").write_text(clayload("example", name).out, "utf-8")
    Path("case.json").write_text(clayload("example", name, "--format", "json").out, "utf-8")
    assert clayload("run", "case.toml", "--out", "figure.svg").code == 0
    assert "</svg>" in Path("figure.svg").read_text("utf-8")
    assert simulator.run("case.json") == simulator.run("case.toml")


def test_a_misspelt_example_is_refused_with_the_nearest(clayload):
    assert clayload("example", "metor")[::2] == (
        2,
        'Error: example: "metor" is not an example; did you mean metro?\n',
    )


def test_verify_prints_the_table_and_fails_on_a_miss(clayload, monkeypatch):
    rows = verification.verification_rows()
    assert all(row["passed"] for row in clayload("verify", "--format", "json").data)
    assert "back-figured" in clayload("verify").out
    wrong = replace(rows[0], value=rows[0].printed + 2 * rows[0].tolerance)
    monkeypatch.setattr(verification, "verification_rows", lambda: [wrong, *rows[1:]])
    ran = clayload("verify")
    assert (ran.code, "NO" in ran.out, ran.err[:11]) == (1, True, "Error: 1 of")


@pytest.mark.slow
def test_a_case_on_standard_input_prints_on_a_narrow_code_page():
    ran = run_program("run", "-", input=json.dumps(METRO), env={"PYTHONIOENCODING": "ascii"})
    assert (ran.code, ran.err) == (0, "")
    assert "432 kPa" in ran.out
    assert "431.9" in ran.out


@pytest.mark.slow
def test_a_plain_forecast_loads_no_heavy_library():
    script = (
        "import sys; from worker.cli import main; main(['run', '-']);"
        "heavy = {'scipy', 'pint', 'matplotlib', 'celery', 'sqlalchemy', 'jinja2'};"
        "sys.exit(str(heavy & set(sys.modules)))"
    )
    command = [sys.executable, "-c", script]
    done = subprocess.run(command, input=example_text("metro").encode(), capture_output=True)
    assert done.stderr.strip() == b"set()"


@pytest.mark.slow
def test_long_work_shows_a_progress_bar_on_a_terminal(case_file):
    case = metro({"relaxation.beta": uniform(0.1, 0.2), "uncertainty.samples": 400_000})
    terminal, device = pty.openpty()
    command = [CLAYLOAD, "run", case_file(case), "--format", "json"]
    with (case_file({}, "out.json")).open("w") as out:
        process = subprocess.Popen(command, stdout=out, stderr=device, env={"TERM": "xterm"})
    os.close(device)
    seen = b""
    with suppress(OSError):
        while chunk := os.read(terminal, 4096):
            seen += chunk
    os.close(terminal)
    assert process.wait() == 0
    assert b"Working" in seen
    assert json.loads(Path(out.name).read_text())["summary"]["samples"] == 400_000
