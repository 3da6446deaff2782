"""Named tokens: what each role may do, whose name is recorded, and how access ends."""

import getpass
import logging
import time
from dataclasses import replace

import pytest

from tests.support.cases import METRO
from tests.support.web import (
    AS_BROWSER,
    BEARER,
    TOKEN,
    client_of,
    every_route,
    served,
    submitted,
    upload,
)
from worker.errors import UnavailableError
from worker.service import Service
from worker.web.http import callers, sessions

OWN_PAGE = {"Sec-Fetch-Site": "same-origin"}
READINGS = "day,Crown (kPa)\n1,10\n2,20\n"
OPEN = {("GET", "/healthz"), ("GET", "/readyz"), ("GET", "/sign-in"), ("POST", "/sign-in")}


def bearer(token):
    return {"Authorization": f"Bearer {token}"}


def sign_in(client, token):
    return client.post("/sign-in", data={"token": token}, headers=OWN_PAGE)


def test_every_route_is_held_to_a_role(idle, idle_service):
    routes = set(every_route())
    documented = idle.get("/openapi.json").json()["paths"]
    assert sum(map(len, documented.values())) < len(routes) - 30
    expected = {
        None: OPEN,
        "logger": OPEN | {("POST", "/api/v1/series")},
        "viewer": OPEN | {each for each in routes if each[0] == "GET"} | {("POST", "/sign-out")},
        "engineer": routes,
    }
    headers = {role: bearer(idle_service.tokens.add(role, role)) for role in expected if role}
    for role, allowed in expected.items():
        refusal = 403 if role else 401
        passed = {
            route
            for route in routes
            if idle.request(*route, headers=headers.get(role)).status_code != refusal
        }
        assert passed | {("POST", "/sign-in")} == allowed, role


def test_a_logger_adds_readings_under_its_name_and_replaces_none(api, service):
    api.headers.update(bearer(service.tokens.add("east", "logger")))
    assert upload(api, "crown", READINGS).json()["series"]["updated_by"] == "east"
    changed = READINGS.replace("20", "25")
    assert upload(api, "crown", changed).json()["conflict_count"] == 1
    for options in ({"name": "crown"}, {"name": "", "all": "true"}):
        assert upload(api, text=changed, replace="true", **options).status_code == 403
    assert service.series.readings("crown").value.tolist() == [10, 20]
    assert sign_in(api, api.headers.pop("Authorization").split()[1]).status_code == 403

    api.headers.update(bearer(service.tokens.add("checker", "engineer")))
    assert upload(api, "crown", changed, replace="true").json()["replaced"] == 1
    imports = api.get("/api/v1/series/crown/revisions").json()
    assert [each["imported_by"] for each in imports] == ["checker", "east"]
    assert "by east" in api.get("/readings/crown").text


def test_each_way_to_a_job_records_who_asked(idle, idle_service, caplog):
    caplog.set_level(logging.INFO)
    assert idle_service.jobs.get(submitted(idle, METRO)).submitted_by is None
    sign_in(idle, idle_service.tokens.add("<checker>", "engineer"))
    idle.headers.update(OWN_PAGE)
    job = submitted(idle, METRO)
    idle.post("/api/v1/jobs/batch", json=[METRO])
    idle.post(f"/api/v1/jobs/{job}/rerun")
    idle.post(f"/jobs/{job}/rerun")
    idle.post("/editor", data={"text": 'kind="k0"\nground.friction_angle=31'})
    names = [each["submitted_by"] for each in idle.get("/api/v1/jobs").json()["items"]]
    assert names == ["<checker>"] * 5 + [None]
    assert "by &lt;checker&gt;" in idle.get(f"/jobs/{job}").text
    assert "POST '/api/v1/jobs' 202 by <checker>" in caplog.text


def test_signing_out_or_revoking_ends_every_copy_of_the_cookie(api, service):
    token = service.tokens.add("client", "viewer")
    first, second = (sign_in(api, token).cookies[sessions.COOKIE] for _ in range(2))

    def status(cookie):
        with client_of(api.base_url) as other:
            return other.get("/", headers={"Cookie": f"{sessions.COOKIE}={cookie}"}).status_code

    assert (status(first), status(second)) == (200, 200)
    api.post("/sign-out", headers=OWN_PAGE)
    assert (status(first), status(second)) == (200, 401)
    service.tokens.revoke("client")
    assert status(first) == api.get("/", headers=bearer(token)).status_code == 401
    assert api.get("/").status_code == 401  # the last token is gone, and the server is not open
    service.tokens.add("client", "engineer")
    assert status(first) == api.get("/", headers=bearer(token)).status_code == 401


@pytest.mark.slow
def test_wrong_tokens_are_throttled_but_keep_no_named_token_out(embedded_settings, monkeypatch):
    with Service(replace(embedded_settings, token=TOKEN)) as service, served(service) as client:
        named = service.tokens.add("east", "logger")
        for _ in range(callers.MOST_WRONG_TOKENS // 2):
            assert client.get("/", headers=bearer("guess")).status_code == 401
            assert sign_in(client, "guess").status_code == 401
        held = [client.get("/", headers=each) for each in (bearer("guess"), BEARER)]
        held += [sign_in(client, "guess"), sign_in(client, TOKEN)]
        assert [reply.status_code for reply in held] == [429] * 4
        assert 0 < int(held[0].headers["retry-after"]) <= callers.THROTTLE_SECONDS
        assert client.get("/readyz", headers=BEARER).json()["problems"] == []  # no way round it
        assert client.get("/", headers=BEARER | {"X-Forwarded-For": "127.0.0.9"}).status_code == 200
        monkeypatch.setattr(client, "headers", bearer(named))
        assert upload(client, "crown", READINGS).status_code == 200
        monkeypatch.setattr(callers, "THROTTLE_SECONDS", 0)
        assert client.get("/", headers=BEARER).status_code == 200


def test_an_outage_signs_nobody_out_and_lets_nobody_in(idle, idle_service, monkeypatch):
    assert idle.get("/static/base.css").status_code == 200
    seen, unseen = (bearer(idle_service.tokens.add(name, "viewer")) for name in "ab")
    assert idle.get("/static/base.css", headers=seen).status_code == 200

    def fail(*_):
        raise UnavailableError("The database at a private place is down.")

    monkeypatch.setattr(idle_service.tokens._database, "read", fail)
    replies = [idle.get("/static/base.css", headers=each) for each in (seen, unseen, {})]
    assert [reply.status_code for reply in replies] == [200, 503, 401]
    assert "private" not in replies[1].text


@pytest.mark.parametrize("look_up", ["required", "holder", "session_holder"])
def test_lost_access_stays_lost_if_the_database_returns_in_mid_request(
    idle, idle_service, monkeypatch, look_up
):
    job = submitted(idle, METRO)
    token = idle_service.tokens.add("former", "engineer")
    if look_up == "holder":
        idle.headers.update(bearer(token))
    elif look_up == "session_holder":
        sign_in(idle, token)
    if look_up != "required":
        assert idle.get("/api/v1/jobs").status_code == 200
    idle_service.tokens.revoke("former")

    def fail(*_):
        raise UnavailableError("The database is down.")

    with monkeypatch.context() as outage:
        outage.setattr(idle_service.tokens, look_up, fail)
        replies = [idle.get(path) for path in ("/api/v1/jobs", f"/jobs/{job}")]
        replies.append(idle.post("/api/v1/jobs", json=METRO, headers=OWN_PAGE))
    assert [reply.status_code for reply in replies] == [503] * 3
    current = bearer(idle_service.tokens.add("current", "viewer"))
    assert len(idle.get("/api/v1/jobs", headers=current).json()["items"]) == 1


@pytest.mark.slow
def test_a_revoked_token_reads_nothing_while_the_store_is_slow(idle, idle_service, monkeypatch):
    headers = bearer(idle_service.tokens.add("client", "viewer"))
    assert idle.get("/api/v1/jobs", headers=headers).status_code == 200
    idle_service.tokens.revoke("client")
    holder = idle_service.tokens.holder
    monkeypatch.setattr(idle_service.tokens, "holder", lambda t: time.sleep(1.2) or holder(t))
    assert idle.get("/api/v1/jobs", headers=headers).status_code == 401


@pytest.mark.parametrize("header", ["X-Forwarded-For", "X-Forwarded-Proto", "Forwarded", "Via"])
def test_a_proxy_before_a_server_with_no_token_is_warned_of(idle, idle_service, caplog, header):
    forwarded = AS_BROWSER | {header: "127.0.0.9"}
    assert 'id="exposed"' not in idle.get("/").text
    assert all('id="exposed"' in idle.get(path, headers=forwarded).text for path in ("/", "/new"))
    assert caplog.text.count("through a proxy") == 1
    token = bearer(idle_service.tokens.add("a", "viewer"))
    assert 'id="exposed"' not in idle.get("/", headers=forwarded | token).text


def test_the_commands_add_list_and_revoke(clayload, case_file, tmp_path):
    added = clayload("tokens", "add", "east", "--role", "logger")
    token = added.out.strip()
    assert "now need a token" in added.err
    assert clayload("tokens", "add", "east", "--role", "viewer").code == 1
    assert "viewer, logger or engineer" in clayload("tokens", "add", "x", "--role", "boss").err
    assert clayload("tokens", "add", "CLAYLOAD_TOKEN", "--role", "viewer").code == 2
    (listed,) = clayload("tokens", "list", "--format", "json").data
    assert (listed["name"], listed["role"]) == ("east", "logger")
    stored = b"".join(path.read_bytes() for path in (tmp_path / "home").glob("clayload.db*"))
    assert b"east" in stored
    assert token[-20:].encode() not in stored
    assert "still needs a token" in clayload("tokens", "revoke", "east").err
    assert clayload("tokens", "revoke", "east").code == 2
    assert clayload("tokens", "list", "--format", "json").data == []

    clayload("submit", case_file(METRO))
    with Service() as service:
        assert service.jobs.list().items[0].submitted_by == getpass.getuser()
