import csv
import io
import re
import signal
import subprocess
from pathlib import Path

import pytest

import simulator
from tests.support.cases import METRO, metro
from tests.support.commands import CLAYLOAD
from tests.support.jobs import comparison, elapsed
from tests.support.servers import PASSWORD, until
from worker.service import Service


def submit(clayload, path):
    ran = clayload("submit", path)
    assert (ran.code, ran.err, ran.out.count("\n")) == (0, "", 1)
    return ran.out.strip()


@pytest.mark.slow
def test_submit_and_wait_starts_its_own_embedded_worker(clayload, case_file):
    ran = clayload("submit", case_file(METRO), "--wait", "--format", "json", "--out", "p.png")
    assert ran.data == simulator.run(METRO).to_dict()
    assert Path("p.png").stat().st_size > 10_000
    (job,) = clayload("jobs", "list", "--format", "json").data
    assert (job["kind"], job["status"], job["attempts"]) == ("forecast", "succeeded", 1)
    with Service() as service:
        assert not service.workers()


@pytest.mark.slow
@pytest.mark.usefixtures("either_service")
def test_a_job_from_submission_to_deletion(clayload, case_file, service):
    first = submit(clayload, case_file(metro(name="=1+1")))
    second = submit(clayload, case_file(metro({"relaxation.floor": 0.3}, name="=1+1")))
    early = clayload("jobs", "result", first)
    assert (early.code, "it is queued" in early.err) == (1, True)
    assert "only the inputs are compared" in clayload("jobs", "diff", first, second).err

    worker = subprocess.Popen([CLAYLOAD, "worker", "--concurrency", "1"], stderr=subprocess.PIPE)
    try:
        until(service.workers)
        assert "is 432 kPa" in clayload("jobs", "result", first[:8], "--wait").out
        again = clayload("jobs", "rerun", second, "--wait", "--format", "json").data
        assert again == clayload("jobs", "result", second, "--wait", "--format", "json").data
    finally:
        worker.send_signal(signal.SIGINT)
        log = worker.communicate(timeout=60)[1].decode()
    assert (worker.returncode, PASSWORD in log) == (0, False)

    shown = clayload("jobs", "show", first, "--format", "json").data
    assert [event["type"] for event in shown["events"]] == ["queued", "started", "succeeded"]
    assert (shown["case"], shown["version"]) == (metro(name="=1+1"), simulator.__version__)
    assert "Arch, final pressure" in clayload("jobs", "show", first).out
    Path("again.toml").write_text(clayload("jobs", "case", first).out)
    assert simulator.run("again.toml") == service.jobs.result(first)

    changes = clayload("jobs", "diff", first, second, "--format", "json").data
    assert (changes[0]["name"], changes[0]["after"]) == ("relaxation.floor", 0.3)
    assert "arch_final_kpa" in [change["name"] for change in changes]
    assert "Arch, final pressure (kPa)" in clayload("jobs", "diff", first, second).out

    listed = csv.DictReader(io.StringIO(clayload("jobs", "list", "--format", "csv").out))
    assert [row["name"] for row in listed] == ["'=1+1"] * 3
    assert len(clayload("jobs", "list", "--limit", 2, "--format", "json").data) == 2
    assert clayload("jobs", "cancel", first).code == 1
    assert clayload("jobs", "delete", first).code == 0
    assert clayload("jobs", "show", first).code == 2
    assert clayload("jobs", "prune", "--older-than", "1 week").err == "Jobs deleted: 0\n"
    assert clayload("jobs", "prune", "--older-than", "0").err == "Jobs deleted: 2\n"


@pytest.mark.usefixtures("either_service")
def test_bad_input_is_refused_before_anything_is_queued(clayload, case_file):
    assert clayload("submit", case_file(metro({"ground.unit_weight": 1900}))).code == 2
    assert clayload("submit", case_file(METRO), "--out", "result.doc").code == 2
    assert clayload("jobs", "list", "--format", "json").data == []


@pytest.mark.usefixtures("either_service")
def test_a_cancelled_job_says_why_it_has_no_result(clayload, case_file):
    job = submit(clayload, case_file(METRO))
    assert clayload("jobs", "cancel", job).code == 0
    ran = clayload("jobs", "result", job, "--wait")
    assert (ran.code, "it is cancelled" in ran.err) == (1, True)
    assert job[:8] in clayload("jobs", "list", "--status", "cancelled").out


def test_waiting_with_no_worker_says_so_and_ctrl_c_keeps_the_job(server_settings, case_file):
    command = [CLAYLOAD, "submit", case_file(METRO), "--wait"]
    with subprocess.Popen(
        command, env=server_settings.to_env(), stderr=subprocess.PIPE, text=True
    ) as process:
        job = process.stderr.readline().split()[1]
        assert "No worker is alive" in process.stderr.readline()
        process.send_signal(signal.SIGINT)
        assert "The job is kept" in process.stderr.read()
    assert process.returncode == 1
    with Service(server_settings) as service:
        assert service.jobs.get(job).status == "queued"


@pytest.mark.usefixtures("either_service")
def test_schedules(clayload, case_file):
    add = ["schedules", "add", "weekly", case_file(METRO), "--cron", "0 6 * * mon"]
    added = clayload(*add, "--timezone", "Asia/Tokyo")
    assert (added.code, "06:00:00 JST" in added.err, "while a worker" in added.err) == (
        0,
        True,
        True,
    )
    assert clayload(*add).code == 1
    assert clayload("schedules", "add", "x", "case.json", "--cron", "daily").code == 2

    def listed():
        return clayload("schedules", "list", "--format", "json").data

    assert listed()[0]["next_run"].endswith("T21:00:00Z")
    assert clayload("schedules", "pause", "weekly").code == 0
    assert "paused" in clayload("schedules", "list").out
    assert clayload("schedules", "resume", "weekly").code == 0
    assert listed()[0]["paused"] is False
    assert "weekly,0 6 * * mon,Asia/Tokyo" in clayload("schedules", "list", "--format", "csv").out
    assert clayload("schedules", "remove", "weekly").code == 0
    assert (listed(), clayload("schedules", "pause", "weekly").code) == ([], 2)


def test_db_upgrade_sets_up_postgresql_once(clayload, postgres, redis_server, monkeypatch):
    monkeypatch.setenv("CLAYLOAD_DATABASE_URL", postgres.new_database())
    monkeypatch.setenv("CLAYLOAD_BROKER_URL", redis_server.url)
    assert "clayload db upgrade" in clayload("jobs", "list").err
    assert "set up" in clayload("db", "upgrade").err
    assert "up to date" in clayload("db", "upgrade").err
    assert clayload("jobs", "list") == (0, "", "No jobs.\n")


def test_a_backup_opens_as_a_database(clayload, case_file, monkeypatch):
    job = submit(clayload, case_file(METRO))
    assert clayload("db", "backup", "copy.db").code == 0
    monkeypatch.setenv("CLAYLOAD_DATABASE_URL", "sqlite:///copy.db")
    assert clayload("jobs", "show", job).code == 0


def test_show_case_and_diff_give_the_revision_of_every_series(clayload, case_file):
    sections = [{"name": name, "readings.series": name} for name in ("crown", "wall", "absent")]
    file = case_file(comparison() | {"readings": {}, "sections": sections})
    with Service() as service:
        for name in ("crown", "wall"):
            service.series.add(name, elapsed(range(1, 20)))
        first = submit(clayload, file)
        service.series.add("wall", elapsed([30]))
    second = submit(clayload, file)
    shown = clayload("jobs", "show", second, "--format", "json").data
    assert (shown["series"], shown["revisions"]) == ("crown", {"crown": 1, "wall": 2})
    assert re.search(r"wall +2", clayload("jobs", "show", second).out)
    assert "# Series wall, revision 1\n" in clayload("jobs", "case", first).out
    (change,) = clayload("jobs", "diff", first, second, "--format", "json").data
    assert ("wall" in change["name"], change["before"], change["after"]) == (True, 1, 2)
