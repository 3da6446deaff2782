import re
import ssl
from dataclasses import replace

import pytest

from tests.support.jobs import finished, forecast
from tests.support.servers import PASSWORD, free_port
from tests.support.workers import Worker
from worker.queue.app import create_app
from worker.queue.broker import Broker
from worker.service import Service
from worker.settings import Settings


def test_a_job_is_published_and_a_repeat_under_its_key_is_not(service, settings):
    for _ in range(2):
        service.jobs.submit(forecast(), "key")
    assert Broker(settings).depth() == 1


def test_a_job_is_accepted_whatever_is_wrong_with_the_brokers_url(embedded_settings):
    address = f"redis://127.0.0.1:{free_port()}"
    for url in (f"{address}/not-a-number", f"{address}/0?ssl_cert_reqs=perhaps&hostname=127.0.0.1"):
        with Service(replace(embedded_settings, broker_url=url)) as service:
            assert service.jobs.submit(forecast()).status == "queued"
            assert "The broker cannot be used" in service.health().problems[0]


def test_redis_over_tls_checks_the_certificate(embedded_settings):
    app = create_app(replace(embedded_settings, broker_url="rediss://127.0.0.1/0"))
    assert app.connection_for_write().ssl == {"ssl_cert_reqs": ssl.CERT_REQUIRED}


@pytest.mark.slow
def test_another_projects_celery_settings_are_ignored(settings):
    foreign = {f"CELERY_BROKER_{name}": "memory://" for name in ("URL", "READ_URL", "WRITE_URL")}
    foreign |= dict.fromkeys(["CELERY_LOADER", "CELERY_CONFIG_MODULE"], "no.such.module")
    foreign |= {"CELERY_RESULT_BACKEND": "no-such://", "FORKED_BY_MULTIPROCESSING": "1"}
    with pytest.MonkeyPatch.context() as patch, Service(settings) as service:
        for name, value in foreign.items():
            patch.setenv(name, value)
        job = service.jobs.submit(forecast())
        patch.undo()
        assert Broker(settings).depth() == 1
        for name, value in foreign.items():
            patch.setenv(name, value)
        with Worker(settings, 1):
            assert finished(service, job).status == "succeeded"


def test_redis_takes_the_options_that_its_own_clients_do(server_settings, redis_server):
    options = (
        f"db=2&username=default&password={PASSWORD}&socket_timeout=5&socket_connect_timeout=2.5"
        "&health_check_interval=10&retry_on_timeout=true&socket_keepalive=1&client_name=ours"
    )
    url = f"redis://127.0.0.1:{redis_server.port}?{options}"
    settings = Settings.from_env(replace(server_settings, broker_url=url).to_env())
    with Service(settings) as service, Worker(settings, 1), redis_server.client() as client:
        assert finished(service, service.jobs.submit(forecast())).status == "succeeded"
        assert {each["db"] for each in client.client_list() if each["name"] == "ours"} == {"2"}


def test_a_redis_that_takes_no_message_is_not_called_ready(server_settings, redis_server):
    with Service(server_settings) as service, redis_server.client() as client:
        assert service.health().broker
        client.config_set("maxmemory", 1)
        assert "maxmemory" in service.health().problems[0]


@pytest.mark.slow
def test_a_worker_that_cannot_go_on_says_why_in_its_last_line(embedded_settings):
    embedded_settings.home.mkdir()
    embedded_settings.broker_file.write_text("not a database, " * 100)
    with Worker(embedded_settings, 1) as worker:
        assert worker.process.wait(60) == 1
        assert re.search("cannot go on: .*not a database", worker.log().splitlines()[-1])
