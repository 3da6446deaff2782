import ssl
from dataclasses import replace

from tests.support.jobs import forecast
from tests.support.servers import free_port
from worker.queue.app import create_app
from worker.queue.broker import Broker
from worker.service import Service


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


def test_another_projects_celery_settings_are_ignored(embedded_settings, monkeypatch):
    monkeypatch.setenv("CELERY_BROKER_URL", "memory://")
    assert create_app(embedded_settings).connection_for_write().transport.driver_type == "sql"
