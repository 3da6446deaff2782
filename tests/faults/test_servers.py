"""Redis and PostgreSQL going away."""

import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest
from sqlalchemy import select

from tests.support.jobs import event_types, finished, forecast, running
from tests.support.servers import PASSWORD, until
from tests.support.workers import Worker
from worker.errors import UnavailableError
from worker.service import Service
from worker.store import tables


@pytest.fixture
def settings(server_settings):
    return replace(server_settings, lease_seconds=3)


@pytest.mark.parametrize(("fault", "cure"), [("stop", "start"), ("freeze", "thaw")])
def test_a_job_is_accepted_without_redis_and_finishes_once_it_is_back(
    service, settings, redis_server, fault, cure
):
    with Worker(settings) as worker, Service(settings) as newcomer:
        finished(service, service.jobs.submit(forecast()))
        getattr(redis_server, fault)()
        jobs = []
        for client in (service, newcomer):
            started = time.monotonic()
            jobs.append(client.jobs.submit(forecast()))
            assert time.monotonic() - started < 3
        health = service.health()
        assert (health.database, health.broker, health.workers) == (True, False, 1)
        until(lambda: "The broker cannot be used" in worker.log())
        getattr(redis_server, cure)()
        assert [finished(service, job).status for job in jobs] == ["succeeded"] * 2
        assert PASSWORD not in worker.log()


def test_jobs_that_end_while_redis_is_away_free_their_processes(service, settings, redis_server):
    with Worker(settings, 1):
        held = service.jobs.submit(forecast("hold gate"))
        running(service, held)
        redis_server.stop()
        (settings.home / "gate").touch()
        finished(service, held)
        time.sleep(0.5)
        redis_server.start()
        assert finished(service, service.jobs.submit(forecast())).status == "succeeded"


def test_a_worker_starts_without_redis_and_stops_with_it_frozen(service, settings, redis_server):
    redis_server.stop()
    job = service.jobs.submit(forecast())
    with Worker(settings) as worker:
        until(lambda: "Cannot connect" in worker.log())
        redis_server.start()
        assert finished(service, job).status == "succeeded"
        redis_server.freeze()
        worker.process.terminate()
        assert worker.process.wait(30) == 0
        assert PASSWORD not in worker.log()


def test_work_and_waiting_outlast_a_database_that_is_away_for_longer_than_a_lease(
    service, settings, postgres
):
    with Worker(settings) as worker, ThreadPoolExecutor() as pool:
        ending, lasting = (service.jobs.submit(forecast(f"hold {gate}")) for gate in "ab")
        waiting = pool.submit(service.jobs.wait, lasting.id, timeout=90)
        running(service, ending)
        running(service, lasting)
        postgres.stop()
        try:
            (settings.home / "a").touch()
            with pytest.raises(UnavailableError):
                service.jobs.submit(forecast())
            time.sleep(settings.lease_seconds + 1)
        finally:
            postgres.start()
        until(lambda: "All is well again" in worker.log())
        (settings.home / "b").touch()
        assert waiting.result().status == "succeeded"
        for job in (ending, lasting):
            finished(service, job)
            assert event_types(service, job) == ["queued", "started", "succeeded"]
        assert PASSWORD not in worker.log()


def test_a_client_does_not_notice_a_restart_of_the_database_between_calls(service, postgres):
    job = service.jobs.submit(forecast())
    postgres.restart()
    assert service.jobs.get(job.id) == job


def test_a_process_frozen_inside_a_transaction_loses_its_locks(service, database):
    job = service.jobs.submit(forecast())

    def lock_and_freeze():
        with database.write() as connection:
            connection.execute(select(tables.jobs).with_for_update())
            assert service.jobs.cancel(job.id).status == "cancelled"

    with pytest.raises(UnavailableError):
        lock_and_freeze()
