"""A full disk is named as such, spoils no file, and loses no job."""

import os
import signal
import sqlite3
import subprocess
import tempfile
from contextlib import closing

import numpy as np
import pytest

from tests.support.commands import CLAYLOAD
from tests.support.jobs import elapsed, finished, forecast, run_here
from tests.support.servers import Redis, until
from tests.support.web import served, upload
from tests.support.workers import Worker
from worker.errors import UnavailableError
from worker.service import Service, waiting
from worker.settings import Settings
from worker.store.database import Database

pytestmark = pytest.mark.slow

FULL = "disk is full. Free some space"


def submit_until_refused(service):
    accepted = []
    for _ in range(2000):
        try:
            accepted.append(service.jobs.submit(forecast()))
        except UnavailableError as error:
            return accepted, str(error)
    pytest.fail("Nothing was refused.")


def test_an_embedded_service_says_so_and_goes_on_once_there_is_room(
    embedded_settings, disk, monkeypatch, caplog
):
    monkeypatch.setattr(waiting, "_LONGEST_OUTAGE_SECONDS", 1)
    settings = disk.holding(embedded_settings)
    with Service(settings) as service:
        first = service.jobs.submit(forecast())
        with disk.full():
            accepted, refusal = submit_until_refused(service)
            assert FULL in refusal
            assert FULL in service.health().problems[0]
            assert "No worker" not in str(service.health())
            with pytest.raises(UnavailableError, match=FULL):
                service.jobs.wait(first.id)
            assert FULL in caplog.text
        assert service.jobs.wait(first.id).status == "succeeded"
        assert len(service.jobs.list().items) == 1 + len(accepted)


@pytest.mark.parametrize("used_before", [False, True])
def test_a_command_that_cannot_even_open_the_database_says_so(
    clayload, disk, monkeypatch, used_before
):
    monkeypatch.setenv("CLAYLOAD_HOME", str(disk.folder))
    if used_before:
        with Service() as service:
            service.check()
    with disk.full():
        ran = clayload("jobs", "list")
    assert (ran.code, FULL in ran.err) == (1, True), ran.err
    assert clayload("jobs", "list").code == 0


def test_postgresql_says_so_and_goes_on(tmp_path, disk, postgres_on_disk, redis_server):
    settings = Settings(tmp_path, postgres_on_disk.url(), redis_server.url)
    with Service(settings) as service:
        service.upgrade()
        with Worker(settings, 1) as worker:
            held = service.jobs.submit(forecast("hold gate", time={"until": 3650, "points": 5000}))
            until(lambda: service.jobs.get(held.id).status == "running")
            with disk.full():
                (settings.home / "gate").touch()
                until(lambda: FULL in worker.log(), what="the worker to say why")
                accepted, refusal = submit_until_refused(service)
                assert FULL in refusal
                assert FULL in service.health().problems[0]
            ends = [finished(service, job) for job in (held, *accepted)]
            assert {(job.status, job.attempts) for job in ends} == {("succeeded", 1)}


def test_a_redis_that_cannot_save_says_so(embedded_settings, disk, redis_server):
    with Redis(disk) as redis, redis.client() as client, disk.full():
        client.config_set("save", "3600 1")
        client.bgsave()
        with Service(Settings(embedded_settings.home, None, redis.url)) as service:
            until(lambda: "Redis cannot save to its disk" in str(service.health().problems), 20)


def test_temporary_files_are_named_as_the_trouble(embedded_settings, disk, monkeypatch):
    with Service(embedded_settings) as service, served(service) as client:
        job = service.jobs.submit(forecast())
        with closing(Database(embedded_settings)) as database:
            run_here(embedded_settings, database)
        monkeypatch.setattr(tempfile, "tempdir", str(disk.folder))
        with disk.full():
            replies = [
                client.get(f"/api/v1/jobs/{job.id}/result?format=xlsx"),
                upload(client, "large", "1,2\n" * 400_000),
                client.post("/uploads", files={"file": ("small.csv", "day,kPa\n1,2\n2,3\n")}),
            ]
    assert [(reply.status_code, FULL in reply.text) for reply in replies] == [(503, True)] * 3


def test_output_to_a_full_disk_fails_and_says_so(disk):
    with disk.full(), (disk.folder / "case.toml").open("w") as out:
        done = subprocess.run([CLAYLOAD, "example", "metro"], stdout=out, stderr=subprocess.PIPE)
    assert (done.returncode, done.stderr.count(b"\n")) == (1, 1), done.stderr
    assert FULL in done.stderr.decode()


@pytest.mark.parametrize("room", [0, 100_000])
def test_a_backup_that_does_not_fit_leaves_nothing(embedded_settings, disk, room):
    target = disk.folder / "backup.db"
    with Service(embedded_settings) as service:
        service.series.add(
            "crown", elapsed(range(1, 10**5), np.random.default_rng(0).random(99999))
        )
        with disk.full(room), pytest.raises(UnavailableError, match=FULL):
            service.backup(target)
        assert list(disk.folder.iterdir()) == []
        service.backup(target)
    assert list(disk.folder.iterdir()) == [target]
    with Service(Settings(disk.folder, f"sqlite:///{target}")) as restored:
        assert restored.series.list()[0].count == 99999


@pytest.mark.parametrize("stop", [signal.SIGTERM, signal.SIGINT, signal.SIGKILL], ids=str)
def test_a_backup_that_is_stopped_leaves_nothing_under_its_name(embedded_settings, disk, stop):
    with Service(embedded_settings) as service:
        service.check()
    with closing(sqlite3.connect(embedded_settings.database_file)) as raw, raw:
        raw.execute(
            "CREATE TABLE ballast AS WITH RECURSIVE n(i) AS"
            " (SELECT 1 UNION ALL SELECT i + 1 FROM n LIMIT 100000) SELECT zeroblob(1000) FROM n"
        )
    command = [CLAYLOAD, "db", "backup", disk.folder / "backup.db"]
    with subprocess.Popen(command, env=os.environ | embedded_settings.to_env()) as process:
        while process.poll() is None and not any(disk.folder.iterdir()):
            pass
        process.send_signal(stop)
    assert process.returncode != 0
    left = [path.name for path in disk.folder.iterdir()]
    assert all(name.startswith(".clayload-") for name in left)
    assert stop == signal.SIGKILL or not left
