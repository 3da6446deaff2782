from dataclasses import replace

from prometheus_client.parser import text_string_to_metric_families

from tests.support.cases import METRO
from tests.support.servers import PASSWORD, Postgres
from tests.support.web import AS_BROWSER, BEARER, TOKEN, served, submitted
from worker.service import Service


def samples(reply):
    return {
        (sample.name, *sample.labels.values()): sample.value
        for family in text_string_to_metric_families(reply.text)
        for sample in family.samples
    }


def test_it_is_ready_only_with_a_worker(idle, live):
    assert idle.get("/healthz").status_code == 200
    waiting, ready = idle.get("/readyz"), live.get("/readyz")
    assert (waiting.status_code, ready.status_code) == (503, 200)
    assert "No worker" in waiting.json()["problems"][0]
    assert ready.json() == {
        "ready": True,
        "database": True,
        "broker": True,
        "workers": 1,
        "problems": [],
    }


def test_metrics_count_jobs_and_requests(api):
    for _ in range(2):
        submitted(api, METRO)
    found = samples(api.get("/metrics"))
    assert found["clayload_jobs", "queued"] == found["clayload_http_requests_total", "202"] == 2
    assert found["clayload_jobs", "failed"] == found["clayload_workers",] == 0
    assert found["clayload_database_up",] == found["clayload_broker_up",] == 1


def test_outages_are_reported_and_lose_nothing_that_was_typed(server_settings, redis_server):
    with Postgres() as database:
        settings = replace(server_settings, database_url=database.url(), token=TOKEN)
        with Service(settings) as service, served(service) as client:
            service.upgrade()
            client.headers.update(BEARER)
            redis_server.stop()
            submitted(client, METRO)
            assert client.get("/readyz").json()["broker"] is False

            database.stop()
            form = client.post("/editor", data={"text": 'kind="k0"\nground.friction_angle=31.25'})
            replies = [client.get(path) for path in ("/readyz", "/api/v1/jobs")]
            replies.append(client.get("/", headers=AS_BROWSER))
            assert [reply.status_code for reply in replies] == [503] * 3
            assert "31.25" in form.text
            assert "Nothing was queued" in form.text
            assert not any(PASSWORD in reply.text for reply in [*replies, form])
            assert samples(client.get("/metrics"))["clayload_database_up",] == 0

            del client.headers["Authorization"]
            assert client.get("/healthz").status_code == 200
            public = client.get("/readyz").json()
            assert (public["database"], public["problems"]) == (False, [])
