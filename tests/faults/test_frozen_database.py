"""A PostgreSQL that is silent, and one that is only slow."""

import os
import signal
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace

import psycopg
import pytest
from sqlalchemy import text

from tests.support.jobs import event_types, finished, forecast, running
from tests.support.servers import until
from tests.support.web import PROGRAMS, announced_address, client_of
from tests.support.web import running as program
from tests.support.workers import Worker
from worker.errors import UnavailableError
from worker.service import Service, waiting
from worker.store import postgresql, schema

pytestmark = pytest.mark.slow


@pytest.fixture
def settings(server_settings):
    return server_settings


@pytest.fixture
def impatient(monkeypatch):
    """The same deadlines, but shorter."""
    monkeypatch.setattr(postgresql, "SILENT_SECONDS", 1)
    monkeypatch.setitem(postgresql._DEFAULTS, "connect_timeout", 2)


@pytest.fixture(params=["direct", "pooled"])
def routed(request, settings, impatient):
    url = settings.database_url
    if request.param == "pooled":
        url = request.getfixturevalue("pgbouncer").before(url)
    with Service(replace(settings, database_url=url)) as service:
        yield service


def test_every_call_gives_up_and_works_again_after_the_thaw(routed, postgres, monkeypatch, caplog):
    monkeypatch.setattr(waiting, "_LONGEST_OUTAGE_SECONDS", 5)
    job = routed.jobs.submit(forecast())
    with ThreadPoolExecutor(12) as pool, Service(routed.settings) as newcomer:
        wait = pool.submit(routed.jobs.wait, job.id)
        time.sleep(0.5)
        with postgres.frozen():
            calls = [routed.jobs.list, routed.counts, routed.upgrade, newcomer.check] * 2
            for call in [wait, *map(pool.submit, calls)]:
                with pytest.raises(UnavailableError, match="does not answer"):
                    call.result(60)
    assert "Still waiting. The database at" in caplog.text
    until(lambda: routed.health().database)
    assert routed.jobs.get(job.id) == job


def test_a_slow_statement_is_waited_for(routed):
    with routed._database.read() as connection:
        assert connection.scalar(text("SELECT 7 FROM pg_sleep(3.5)")) == 7


def test_only_an_upgrade_may_take_any_time(impatient, service, database, settings, monkeypatch):
    monkeypatch.setattr(postgresql, "MAX_STATEMENT_SECONDS", 1)
    with psycopg.connect(settings.database_url) as other, ThreadPoolExecutor() as pool:
        other.execute("SELECT pg_advisory_xact_lock(%s)", [schema._UPGRADE_LOCK])
        upgrade = pool.submit(database.upgrade)
        time.sleep(2.5)
        other.commit()
        assert upgrade.result()
    with pytest.raises(UnavailableError, match="not finished"), database.read() as connection:
        connection.execute(text("SELECT pg_sleep(5)"))


def test_one_silent_session_of_a_healthy_server_is_given_up(impatient, database):
    def stop_own_session():
        with database.read() as connection:
            stopped.append(connection.scalar(text("SELECT pg_backend_pid()")))
            os.kill(stopped[0], signal.SIGSTOP)
            connection.execute(text("SELECT 1"))

    stopped = []
    try:
        with pytest.raises(UnavailableError, match="does not answer"):
            stop_own_session()
        database.check()
    finally:
        os.kill(stopped[0], signal.SIGCONT)


def test_the_server_answers_probes_and_stops_when_told(settings, postgres, tmp_path):
    command = [PROGRAMS / "clayload", "serve", "--port", "0"]
    with (
        program(command, os.environ | settings.to_env(), tmp_path / "log") as process,
        client_of(announced_address(process)) as client,
        ThreadPoolExecutor(90) as pool,
    ):
        assert client.get("/readyz").status_code == 200
        with postgres.frozen():
            # More than the server has threads.
            calls = [pool.submit(client.get, "/api/v1/jobs") for _ in range(45)]
            time.sleep(0.2)  # a probe takes 4 s, and the first of those calls gives up after 5
            probes = [pool.submit(client.get, "/readyz") for _ in range(45)]
            for path in ("/healthz", "/static/base.css"):
                assert client.get(path).status_code == 200
            replies = [probe.result() for probe in probes]
            assert not any(call.done() for call in calls)
            assert all("does not answer" in reply.json()["problems"][0] for reply in replies)
            assert {call.result().status_code for call in calls + probes} == {503}
            with suppress(Exception):
                client.get("/metrics", timeout=0.2)
            process.terminate()
            assert process.wait(30) == 0


def test_a_freeze_costs_a_job_no_attempt(settings, postgres):
    settings = replace(settings, lease_seconds=3)
    with Service(settings) as service, Worker(settings) as worker:
        jobs = [service.jobs.submit(forecast(f"hold {gate}")) for gate in "ab"]
        for job in jobs:
            running(service, job)
        with postgres.frozen():
            (settings.home / "a").touch()
            until(lambda: "does not answer" in worker.log())
        finished(service, jobs[0])
        time.sleep(settings.lease_seconds)
        (settings.home / "b").touch()
        for job in jobs:
            finished(service, job)
            assert event_types(service, job) == ["queued", "started", "succeeded"]
