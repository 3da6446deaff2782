"""A tunnel whose sections each name a series, through the queue."""

import pytest

import simulator
from simulator.errors import CaseError
from tests.support.jobs import comparison, elapsed, run_here
from tests.support.web import served
from worker.errors import ConflictError
from worker.queue.firing import fire_due


def tunnel(*names):
    sections = [{"name": f"Ring {name}", "readings.series": name} for name in names]
    return comparison() | {"readings": {}, "sections": sections}


@pytest.fixture(autouse=True)
def _two_series(service):
    for name in "ab":
        service.series.add(name, elapsed(range(1, 40)))


@pytest.mark.slow
def test_a_rerun_and_a_section_use_the_same_readings(service, settings, database):
    first = service.jobs.submit(tunnel("absent", "a", "b"))
    for name in ("absent", "b"):
        service.series.add(name, elapsed(range(40, 60), [900] * 20))
    again, alone = service.jobs.rerun(first.id), service.jobs.section(first.id, "Ring b")
    run_here(settings, database)

    assert service.jobs.revisions(again.id) == {"a": 1, "b": 1}
    assert service.jobs.revisions(alone.id) == {"b": 1}
    assert alone.series_as_of == first.series_as_of
    result = service.jobs.result(first.id)
    assert result == service.jobs.result(again.id)
    rows = result.tables["sections"]
    assert 'no stored series named "absent"' in rows["error"][0]
    assert not any(rows["error"][1:])
    assert all(rows[k][2] == v for k, v in service.jobs.result(alone.id).summary.items())
    latest = service.jobs.submit(tunnel("a", "b"))
    run_here(settings, database)
    newer = service.jobs.result(latest.id).tables["sections"]
    elsewhere = simulator.run(service.jobs.case(latest.id, readings=True)).tables["sections"]
    assert elsewhere["status_reasons"] == newer["status_reasons"] != rows["status_reasons"][1:]
    with served(service) as client:
        assert client.get(f"/api/v1/jobs/{first.id}/series").json() == {"a": 1, "b": 1}


def test_a_section_is_queued_once_unless_it_was_cancelled(service):
    whole = service.jobs.submit(tunnel("a", "b"))
    alone = service.jobs.section(whole.id, "Ring a")
    assert service.jobs.section(whole.id, "Ring a") == alone
    service.jobs.cancel(alone.id)
    assert service.jobs.section(whole.id, "Ring a").status == "queued"


def test_a_tunnel_with_none_of_its_series_is_refused(service):
    with pytest.raises(CaseError, match='no stored series named "x"'):
        service.jobs.submit(tunnel("x", "y"))


def test_a_schedule_takes_the_latest_and_keeps_every_series(service, settings, database):
    schedule = service.schedules.add("weekly", tunnel("a", "b", "later"), "0 6 * * MON")
    assert (schedule.series, schedule.other_series) == ("a", 2)
    for name in ("b", "later"):
        service.series.add(name, elapsed(range(40, 60), [900] * 20))
        with pytest.raises(ConflictError, match="1 of the schedules"):
            service.series.delete(name)
    (job,) = fire_due(database, schedule.next_run)
    assert service.jobs.revisions(job.id) == {"a": 1, "b": 2, "later": 1}
    assert service.schedules.statuses("weekly") == ((job, {}),)
    run_here(settings, database)
    ((_, statuses),) = service.schedules.statuses("weekly")
    assert (list(statuses), statuses["Ring b"]) == (["Ring a", "Ring b", "Ring later"], "alert")
    service.schedules.remove("weekly")
    service.jobs.delete(job.id)
    service.series.delete("later")
