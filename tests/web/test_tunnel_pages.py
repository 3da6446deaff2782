"""A kept tunnel's pages, where no browser is needed: edits that clash, odd names and bad input."""

import html
import re
from datetime import UTC, datetime
from types import SimpleNamespace

import pytest

from tests.support.cases import METRO, metro
from tests.support.jobs import run_here
from tests.support.monitoring import SPARSE, true_pressure
from tests.support.receivers import set_gauge, watched
from tests.support.web import AS_BROWSER, AWKWARD_NAMES
from worker.store.database import Database
from worker.web.forms.values import values_of
from worker.web.pages import cadence
from worker.web.pages.rings import Period

DAYS = SPARSE.tolist()
NAMES = [AWKWARD_NAMES[0], "a/b?c=#1 50%", AWKWARD_NAMES[2]]


def ring(name, scale):
    values = (scale * true_pressure(SPARSE)).tolist()
    return {"name": name, "readings.time": DAYS, "readings.value": values}


def tunnel(*rings):
    return metro({"kind": "comparison", "limit": None}, sections=list(rings))


def ran(service, name):
    return service.jobs.wait(service.schedules.run(name).id)


def hidden_fields(page):
    found = re.findall(r'<input type="hidden" name="([^"]+)" value="([^"]*)"', page)
    return {html.unescape(name): html.unescape(text) for name, text in found}


def edit_form(client, name, **typed):
    """The fields of an edit that has been opened on its last step, where all else is hidden."""
    page = client.get(f"/schedules/{name}/edit?step=timing").text
    return hidden_fields(page) | {"action": "save", "comment": "why"} | typed


def test_any_ring_opens_and_one_with_no_result_says_why(live, live_service):
    broken = {"name": "broken", "readings.time": [1], "readings.value": ["x"]}
    live_service.schedules.add("odd", tunnel(*(ring(name, 1.3) for name in NAMES), broken))
    assert live.get("/schedules/odd/ring?section=broken").status_code == 409
    job = ran(live_service, "odd")
    page = live.get("/schedules/odd").text
    assert "<script>alert" not in page + live.get("/").text
    assert 'id="nobody-told"' in page
    assert live.post("/schedules/odd/test-message").status_code == 409
    links = dict.fromkeys(map(html.unescape, re.findall(r'href="([^"]+/ring\?[^"]+)"', page)))
    pages = [live.get(link).raise_for_status().text for link in links]
    assert len(pages) == 4
    assert all("<script>alert" not in each for each in pages)
    assert "No result" in live.get("/schedules/odd/ring?section=broken").text
    assert live.get("/schedules/odd/ring?section=none").status_code == 404

    opened = live_service.jobs.wait(live_service.jobs.section(job.id, NAMES[2]).id)
    note = {"section": NAMES[2], "text": "$x^{ <b>", "job": job.id}
    assert live.post("/schedules/odd/notes", data=note).status_code == 303
    page = live.get("/schedules/odd/ring", params={"section": NAMES[2], "from": "soon"}).text
    assert "&lt;b&gt;" in page
    for address in re.findall(r'<img src="([^"]+)"', page):
        assert live.get(html.unescape(address)).headers["content-type"] == "image/svg+xml"
    assert live.get(f"/schedules/odd/plot?job={job.id}").status_code == 404
    assert opened.id not in live.get("/jobs").text

    ran(live_service, "odd")
    late = live.post("/schedules/odd/notes", data=note | {"acknowledge": "yes", "text": "Seen it"})
    assert late.status_code == 422
    assert re.search("newer result.*Seen it</textarea>", late.text, re.S)
    live_service.schedules.remove("odd")


def test_no_page_shows_an_old_ok_as_current(idle, idle_service, embedded_settings):
    set_gauge(idle_service, "a", "ok")
    idle_service.schedules.add("t", watched(A="a"), on_readings=True)
    idle_service.schedules.run("t")
    run_here(embedded_settings, Database(embedded_settings))
    paths = ("/schedules/t", "/schedules/t/ring?section=A", "/")
    assert not any('id="outdated"' in idle.get(path).text for path in paths)
    assert 'class="note ok" id="status"' in idle.get(paths[0]).text

    idle_service.schedules.pause("t")
    set_gauge(idle_service, "a", "alert")
    pages = [idle.get(path).text for path in paths]
    assert all(re.search("Readings have come in since.*Run now", page, re.S) for page in pages)
    assert 'class="note ok" id="status"' not in pages[0]


def test_the_second_of_two_edits_is_refused_and_keeps_what_was_typed(idle, idle_service):
    idle_service.schedules.add("shared", METRO, "30 6 * * mon-fri", "Etc/GMT+3")
    first = edit_form(idle, "shared", **{"tunnel.cover": "27"})
    second = edit_form(idle, "shared", **{"tunnel.diameter": "7.25"})
    assert "say why" in idle.post("/schedules/shared/edit", data=first | {"comment": ""}).text
    assert idle.post("/schedules/shared/edit", data=first).status_code == 303
    refused = idle.post("/schedules/shared/edit", data=second)
    assert refused.status_code == 422
    assert re.search("the latest is 2.*over.*27", refused.text)
    assert hidden_fields(refused.text)["tunnel.diameter"] == "7.25"
    latest = idle_service.schedules.revisions("shared")[0]
    assert (latest.revision, len(latest.changes)) == (2, 1)
    assert idle_service.schedules.get("shared").latest.schedule_revision == 2


@pytest.mark.parametrize(
    "case",
    [
        METRO,
        tunnel(ring("A", 1)),
        metro({"kind": "comparison", "readings": {"time": DAYS, "value": DAYS}}),
    ],
)
def test_an_edit_of_the_timing_leaves_the_case_as_it_was(idle, idle_service, case):
    idle_service.schedules.add("timed", case, "0 6 * * *")
    before = idle_service.schedules.case("timed")
    sent = edit_form(idle, "timed", repeat="never")
    assert idle.post("/schedules/timed/edit", data=sent).status_code == 303
    schedule = idle_service.schedules.get("timed")
    assert (schedule.cron, schedule.latest, idle_service.schedules.case("timed")) == (
        None,
        None,
        before,
    )


def test_no_step_loses_a_field(idle):
    values = values_of(metro({"kind": "calibration"}, sections=[{"name": "A"}]))
    values |= {"readings.drift": "2 kPa/year", "limit.pressure": "351", "time": "07:15"}
    for step in ("rings", "register", "ground", "lining", "timing"):
        page = idle.post("/set-up", data=values | {"step": step, "action": "stay"}).text
        names = set(map(html.unescape, re.findall(r' name="([^"]+)"', page)))
        assert values.keys() - names == set(), step


def test_a_taken_name_is_refused_at_its_own_step(idle, idle_service):
    idle_service.schedules.add("taken", METRO)
    values = values_of(tunnel(ring("A", 1))) | {"name": "taken", "repeat": "never"}
    reply = idle.post("/set-up", data=values | {"step": "ground", "action": "save"})
    assert re.search(
        'aria-current="step"><span>Timing.*named &#34;taken&#34; already', reply.text, re.S
    )


def test_the_synthetic_tunnel_is_offered_until_there_is_one(idle):
    assert "Load the synthetic tunnel" in idle.get("/").text
    page = idle.post("/example-tunnel", headers=AS_BROWSER, follow_redirects=True).text
    assert "Waiting for a worker" in page
    home = idle.get("/").text
    assert "No result yet" in home
    assert "Load the synthetic tunnel" not in home


@pytest.mark.parametrize(
    "cron",
    [None, "0 * * * *", "5 6 * * *", "0 23 * * FRI", "5 6 1 * *", "0 6 * * mon", "05 6 * * *"],
)
def test_the_forms_choices_give_back_the_very_timing(cron):
    schedule = SimpleNamespace(cron=cron, timezone="Asia/Tokyo", on_readings=True)
    assert cadence.timing_of(cadence.choices_of(schedule)) == vars(schedule) | {"cron": cron or ""}


@pytest.mark.parametrize("ends", [("soon", ""), ("", "9999-12-31"), ("2026-02-01", "2026-01-31")])
def test_a_bad_period_says_so_and_shows_the_whole_record(ends):
    period = Period.parse(*ends)
    assert (len(period.problems), period.first, period.last) == (1, None, None)
    assert period.choices(datetime(2026, 3, 4, tzinfo=UTC))["Last month"].first.day == 1
