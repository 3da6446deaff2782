"""Fixtures for tests of the service. A test that asks for `settings` runs in both modes."""

import shutil
from contextlib import ExitStack

import pytest

from tests.support.disks import Disk
from tests.support.servers import MissingProgramError, PgBouncer, Postgres, Redis, until
from worker.service import Service
from worker.settings import Settings
from worker.store.database import Database


def _running(server_type, *arguments):
    with ExitStack() as stack:
        try:
            server = stack.enter_context(server_type(*arguments))
        except MissingProgramError as error:
            pytest.skip(str(error))
        yield server


@pytest.fixture(scope="session")
def postgres():
    """Shared by the whole run: a test that stops it must start it again."""
    yield from _running(Postgres)


@pytest.fixture
def redis_server():
    yield from _running(Redis)


@pytest.fixture
def pgbouncer(postgres):
    """In transaction mode, with fewer connections than its clients have."""
    yield from _running(PgBouncer, postgres)


@pytest.fixture
def disk():
    yield from _running(Disk)


@pytest.fixture
def postgres_on_disk(disk):
    """A server of the test's own, with all its files on `disk`."""
    yield from _running(Postgres, False, disk)


@pytest.fixture
def embedded_settings(tmp_path):
    return Settings(home=tmp_path / "home")


def _migrated(settings):
    with Service(settings) as service:
        service.upgrade()
    return settings


@pytest.fixture(scope="session")
def migrated_postgres(tmp_path_factory, postgres):
    """The URL of an empty store. A copy is quicker to make than the migrations are to run."""
    return _migrated(Settings(tmp_path_factory.mktemp("pg"), postgres.new_database())).database_url


@pytest.fixture(scope="session")
def with_store(tmp_path_factory):
    """Gives back settings, with a copy of an empty store if they name a file that is missing."""
    empty = _migrated(Settings(tmp_path_factory.mktemp("empty"))).database_file

    def provide(settings):
        if (file := settings.database_file) and not file.exists():
            file.parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(empty, file)
        return settings

    return provide


@pytest.fixture
def server_settings(tmp_path, postgres, migrated_postgres, redis_server):
    """An empty, migrated PostgreSQL database, and a Redis of the test's own."""
    return Settings(tmp_path / "home", postgres.new_database(migrated_postgres), redis_server.url)


ONE_DATABASE = pytest.mark.parametrize("settings", ["embedded"], indirect=True)
"""For a test whose subject is the same on either database."""


@pytest.fixture(params=["embedded", pytest.param("server", marks=pytest.mark.slow)])
def settings(request):
    return request.getfixturevalue(f"{request.param}_settings")


@pytest.fixture
def service(settings, with_store):
    with Service(with_store(settings)) as service:
        yield service


@pytest.fixture
def database(settings, with_store):
    database = Database(with_store(settings))
    yield database
    database.close()


@pytest.fixture
def running_worker(service):
    """The process of a real worker, with two in its pool."""
    with service.child_worker(2) as process:
        until(service.workers, what="the worker to start")
        yield process
