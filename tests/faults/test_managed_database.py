"""PostgreSQL as a provider sets it up: behind a pooler, and with defaults of its own."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import psycopg
import pytest
from sqlalchemy import select, text

import simulator
from tests.support.jobs import comparison, elapsed, finished, forecast, split_sweep
from tests.support.servers import PgBouncer
from tests.support.workers import Worker
from worker.errors import UnavailableError
from worker.service import Service
from worker.settings import Settings
from worker.store import tables
from worker.store.database import Database


def set_default(url, setting):
    with psycopg.connect(url, autocommit=True) as connection:
        connection.execute(f"ALTER DATABASE {connection.info.dbname} SET {setting}")


@pytest.mark.parametrize("route", ["direct", "transaction"])
def test_everything_works_on_a_serializable_database(
    tmp_path, postgres, pgbouncer, redis_server, route
):
    url = postgres.new_database()
    set_default(url, "default_transaction_isolation = serializable")
    settings = Settings(
        tmp_path, url if route == "direct" else pgbouncer.before(url), redis_server.url
    )
    with Service(settings) as service, ThreadPoolExecutor(12) as pool:
        service.upgrade()
        service.series.add("crown", elapsed(range(1, 40)))
        with Worker(settings) as worker:
            worker.ready(service)
            cases = [forecast()] * 100 + [split_sweep(), comparison()]
            jobs = list(pool.map(service.jobs.submit, cases, map(str, range(len(cases)))))
            ends = {(job.status, job.attempts) for job in (finished(service, job) for job in jobs)}
            assert ends == {("succeeded", 1)}
            assert service.jobs.result(jobs[0].id) == simulator.run(forecast())
            assert "cannot be used" not in worker.log()


def test_session_mode_works(server_settings, postgres, pgbouncer):
    with PgBouncer(postgres, "session") as pooler:
        url = pooler.before(server_settings.database_url)
        with Service(replace(server_settings, database_url=url)) as service:
            assert service.jobs.submit(forecast()).status == "queued"


def test_only_a_direct_connection_prepares_and_no_session_is_changed(server_settings, pgbouncer):
    url = server_settings.database_url
    for route, prepares in ((pgbouncer.before(url), False), (url, True)):
        database = Database(replace(server_settings, database_url=route))
        for _ in range(8):
            with database.write() as connection:
                connection.execute(select(tables.jobs))
        with database.read() as connection:
            assert connection.scalar(text("SHOW idle_in_transaction_session_timeout")) == "0"
            assert connection.scalar(text("SELECT count(*) > 0 FROM pg_prepared_statements")) is (
                prepares
            )
        database.close()


def test_a_frozen_client_of_a_pooler_loses_its_locks(server_settings, pgbouncer):
    url = pgbouncer.before(server_settings.database_url)
    settings = replace(server_settings, database_url=url, lease_seconds=1)
    with Service(settings) as service:
        job, database = service.jobs.submit(forecast()), Database(settings)

        def lock_and_freeze():
            with database.write() as connection:
                connection.execute(select(tables.jobs).with_for_update())
                assert service.jobs.cancel(job.id).status == "cancelled"

        with pytest.raises(UnavailableError):
            lock_and_freeze()


def test_a_read_only_database_is_not_taken_for_a_lack_of_workers(server_settings):
    set_default(server_settings.database_url, "default_transaction_read_only = on")
    with Service(server_settings) as service:
        (problem,) = service.health().problems
        assert "read-only" in problem
        assert service.jobs.list().items == ()
