import os
import shutil
import subprocess
import sys
from dataclasses import replace

import pytest

import simulator
from tests.support.jobs import elapsed, finished, forecast, run_here
from tests.support.servers import PASSWORD, free_port
from tests.support.workers import ROOT, Worker
from worker.errors import ConflictError, UnavailableError
from worker.service import Service

SUBMIT_AND_WAIT = """
from tests.support.jobs import forecast
from worker.service import Service
with Service() as service:
    print(service.jobs.wait(service.jobs.submit(forecast()).id).status)
"""


@pytest.mark.slow
def test_readiness_needs_a_live_worker(service):
    health = service.health()
    assert (health.ready, health.database, health.broker, health.workers) == (False, True, True, 0)
    assert "No worker is alive" in health.problems[0]
    with Worker(service.settings, 1) as worker:
        worker.ready(service)
        assert service.health().ready
        assert service.counts().workers == service.workers()[0].concurrency == 1


def test_counts(service):
    assert service.counts().oldest_wait_seconds == 0
    service.jobs.submit(forecast())
    service.jobs.cancel(service.jobs.submit(forecast()).id)
    service.series.add("crown", elapsed([1]))
    counts = service.counts()
    assert counts.jobs == {"queued": 1, "running": 0, "succeeded": 0, "failed": 0, "cancelled": 1}
    assert (counts.series, counts.schedules, counts.workers) == (1, 0, 0)
    assert counts.oldest_wait_seconds > 0


def test_servers_that_are_absent_or_refuse_are_reported_without_the_password(server_settings):
    absent = f"{PASSWORD}@127.0.0.1:{free_port()}/0"
    for database_url, broker_url in [
        (f"postgresql://clayload:{absent}", f"redis://:{absent}"),
        (
            server_settings.database_url.replace(PASSWORD, PASSWORD + "-wrong"),
            server_settings.broker_url.replace(PASSWORD, PASSWORD + "-wrong"),
        ),
    ]:
        settings = replace(server_settings, database_url=database_url, broker_url=broker_url)
        with Service(settings) as service:
            with pytest.raises(UnavailableError, match=r"clayload:\*\*\*@127.0.0.1.* cannot be"):
                service.jobs.submit(forecast())
            health = service.health()
        assert (health.ready, health.database, health.broker) == (False, False, False)
        assert PASSWORD not in str(health)
    with Worker(settings) as worker:
        assert worker.process.wait(60) == 1
        assert "password authentication failed" in worker.log()
        assert "Traceback" not in worker.log()


def test_a_home_that_cannot_hold_a_database_is_reported(embedded_settings):
    embedded_settings.home.write_text("a file")
    with Service(embedded_settings) as service:
        with pytest.raises(UnavailableError, match="cannot be used"):
            service.jobs.list()
        embedded_settings.home.unlink()
        embedded_settings.home.mkdir()
        embedded_settings.database_file.write_text("not a database, " * 100)
        with pytest.raises(UnavailableError, match="not a database"):
            service.jobs.list()


@pytest.mark.slow
def test_several_commands_start_at_once_on_an_empty_home_with_an_awkward_name(embedded_settings):
    settings = replace(embedded_settings, home=embedded_settings.home / "50% a?b#c;d é")
    options = {"env": os.environ | settings.to_env(), "cwd": ROOT, "text": True}
    output = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    commands = [
        subprocess.Popen([sys.executable, "-c", SUBMIT_AND_WAIT], **options, **output)
        for _ in range(5)
    ]
    assert [command.communicate() for command in commands] == [("succeeded\n", "")] * 5
    with Service(settings) as service:
        assert [job.attempts for job in service.jobs.list().items] == [1] * 5
        assert service.workers() == ()


@pytest.mark.slow
def test_a_backup_restores_everything_and_queued_jobs_then_run(
    service, settings, database, tmp_path, request
):
    done = service.jobs.submit(forecast())
    run_here(settings, database)
    queued = service.jobs.submit(forecast(cover=30))
    service.series.add("crown", elapsed([1, 2]))
    service.schedules.add("yearly", forecast(), "0 0 1 1 *")

    backup = tmp_path / "backup"
    restored = replace(settings, home=tmp_path / "new home")
    if settings.embedded:
        service.backup(backup)
        with pytest.raises(ConflictError, match="exists already"):
            service.backup(backup)
        restored.home.mkdir()
        shutil.copy(backup, restored.home / "clayload.db")
    else:
        with pytest.raises(ConflictError, match="pg_dump"):
            service.backup(backup)
        postgres = request.getfixturevalue("postgres")
        restored = replace(restored, database_url=postgres.new_database())
        for program, *arguments in (
            ["pg_dump", "--format", "custom", "--file", backup, settings.database_url],
            ["pg_restore", "--no-owner", "--dbname", restored.database_url, backup],
        ):
            subprocess.run([postgres.programs / program, *arguments], check=True)
        request.getfixturevalue("redis_server").empty()

    with Service(restored) as copy:
        assert copy.jobs.list() == service.jobs.list()
        assert copy.schedules.list() == service.schedules.list()
        assert copy.series.readings("crown").to_dict() == elapsed([1, 2]).to_dict()
        assert copy.jobs.result(done.id) == simulator.run(forecast())
        with copy.child_worker(1):
            assert finished(copy, queued).status == "succeeded"
            assert finished(copy, copy.jobs.submit(forecast())).status == "succeeded"
