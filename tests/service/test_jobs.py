from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta

import pytest
from sqlalchemy import func, select, update

import simulator
from simulator import CaseError
from tests.support.jobs import elapsed, event_types, forecast, run_here, split_sweep
from worker.errors import ConflictError, NotFoundError
from worker.queue import execution
from worker.store import leases, tables
from worker.store.columns import Now

ODD = ["a\x00b", "\ud800", "%", "_", "'; DROP TABLE jobs; --", "トンネル", "x" * 20_000]


def test_a_job_keeps_its_case_and_a_result_equal_to_a_local_run(service, settings, database):
    case = forecast("東行き <b>")
    job = service.jobs.submit(case)
    assert (job.status, job.kind, job.name) == ("queued", "forecast", "東行き <b>")
    assert abs(job.created_at - datetime.now(UTC)) < timedelta(minutes=5)
    with pytest.raises(ConflictError, match="no result: it is queued"):
        service.jobs.result(job.id)

    run_here(settings, database)
    job, local = service.jobs.get(job.id), simulator.run(case)
    assert service.jobs.result(job.id) == local
    assert list(service.jobs.case(job.id).items()) == list(case.items())
    assert job.case_sha256 == local.provenance["case_sha256"]
    assert job.version == local.provenance["version"]
    assert job.headline["arch_final_kpa"] == local.summary["arch_final_kpa"]
    assert job.created_at <= job.started_at <= job.finished_at
    assert event_types(service, job) == ["queued", "started", "succeeded"]


def test_a_bad_case_is_refused_before_anything_is_queued(service):
    with pytest.raises(CaseError, match=r"tunnel\.cover"):
        service.jobs.submit(forecast(cover="25 kPa"))
    assert service.jobs.list().items == ()


def test_an_idempotency_key_gives_one_job_however_it_races(service):
    with ThreadPoolExecutor(6) as pool:
        made = set(pool.map(lambda _: service.jobs.submit(forecast(), "key").id, range(6)))
    assert made == {job.id for job in service.jobs.list().items}
    assert len(made) == 1
    with pytest.raises(ConflictError, match="another case"):
        service.jobs.submit(forecast(cover=30), "key")
    assert service.jobs.submit(forecast(), "other key").id not in made


def test_a_job_is_found_by_a_prefix_that_fits_it_alone(service, database):
    ids = ["aaaa0" + "f" * 27, "aaaa1" + "0" * 27]
    for job_id in ids:
        made = tables.jobs.c.id == service.jobs.submit(forecast()).id
        with database.write() as connection:
            connection.execute(update(tables.jobs).where(made).values(id=job_id))
    assert service.jobs.get(" AAAA0 ").id == ids[0]
    with pytest.raises(ConflictError, match="More than one"):
        service.jobs.get("aaaa")
    with pytest.raises(NotFoundError, match="at least 4"):
        service.jobs.get("")
    with pytest.raises(NotFoundError):
        service.jobs.get("aaaa2")


@pytest.mark.parametrize("filters", [{}, {"status": "queued", "kind": "forecast"}])
def test_pages_neither_skip_nor_repeat_while_jobs_arrive(service, filters):
    made = [service.jobs.submit(forecast(f"Ring {number}")).id for number in range(6)]
    seen, cursor = [], None
    while not seen or cursor:
        page = service.jobs.list(limit=2, cursor=cursor, **filters)
        seen.append([job.id for job in page.items])
        cursor = page.next_cursor
        service.jobs.submit(forecast())
    assert seen == [[made[5], made[4]], [made[3], made[2]], [made[1], made[0]]]


def test_the_list_is_filtered(service):
    east, west = (service.jobs.submit(forecast(name)) for name in ("East 100%", "West"))
    service.jobs.cancel(west.id)

    def found(**filters):
        return [job.id for job in service.jobs.list(**filters).items]

    assert found(status="cancelled") == found(search="wes") == [west.id]
    assert found(kind="forecast", status="queued") == found(search="%") == [east.id]
    assert found(kind="sand") == found(monitoring="alert") == found(schedule="none") == []
    for field, value in [("status", "done"), ("limit", 0), ("cursor", "9" * 30)]:
        with pytest.raises(CaseError, match=field):
            found(**{field: value})


def test_odd_text_never_crashes_a_query(service):
    for text in ODD:
        assert service.jobs.submit(forecast(), text) == service.jobs.submit(forecast(), text)
        for name in ("kind", "monitoring", "schedule", "search"):
            assert service.jobs.list(**{name: text}).items == ()
        for lookup in (
            service.jobs.get,
            service.jobs.cancel,
            service.schedules.pause,
            service.schedules.resume,
            service.schedules.remove,
            service.schedules.history,
            service.series.readings,
            service.series.delete,
        ):
            with pytest.raises(NotFoundError):
                lookup(text)
        assert service.series.add("crown", elapsed([len(text)]), source=text).conflict_count == 0


def test_only_an_unfinished_job_is_cancelled_and_only_a_finished_one_deleted(
    service, settings, database
):
    done, dropped = (service.jobs.submit(forecast()) for _ in range(2))
    with pytest.raises(ConflictError, match="Cancel it first"):
        service.jobs.delete(dropped.id)
    assert service.jobs.cancel(dropped.id) == service.jobs.cancel(dropped.id)
    run_here(settings, database)
    assert event_types(service, dropped) == ["queued", "cancelled"]
    with pytest.raises(ConflictError, match="succeeded already"):
        service.jobs.cancel(done.id)

    for job in (done, dropped):
        assert service.jobs.delete(job.id[:8]).id == job.id
    with database.read() as connection:
        for table in tables.metadata.tables.values():
            assert connection.scalar(select(func.count()).select_from(table)) == 0


def test_a_rerun_is_a_new_job_and_diff_shows_what_changed(service, settings, database):
    first, deeper = (service.jobs.submit(forecast(cover=cover)) for cover in (25, 30))
    again = service.jobs.rerun(first.id[:8])
    assert (again.rerun_of, again.case_sha256) == (first.id, first.case_sha256)
    assert [change.name for change in service.jobs.diff(first.id, deeper.id)] == ["tunnel.cover"]
    run_here(settings, database)
    assert service.jobs.diff(first.id, again.id) == ()
    changes = {change.name: change for change in service.jobs.diff(first.id, deeper.id)}
    assert changes["arch_final_kpa"].after > changes["arch_final_kpa"].before


def test_prune_deletes_only_jobs_that_ended_long_enough_ago(service, database, monkeypatch):
    monkeypatch.setattr("worker.service.jobs._PRUNE_BATCH", 2)
    for _ in range(5):
        service.jobs.cancel(service.jobs.submit(forecast()).id)
    with database.write() as connection:
        connection.execute(update(tables.jobs).values(finished_at=Now(-31 * 86_400)))
    recent, waiting = (service.jobs.submit(forecast()) for _ in range(2))
    service.jobs.cancel(recent.id)
    assert service.jobs.prune(30) == 5
    assert service.jobs.prune(0) == 1
    assert service.jobs.list().items == (waiting,)
    with pytest.raises(CaseError, match="older_than"):
        service.jobs.prune(float("nan"))


def test_parts_from_two_releases_are_never_joined(service, settings, database, monkeypatch):
    job = service.jobs.submit(split_sweep())
    execution.Executor(settings, database, "old").run_next()
    for module in (execution, leases):
        monkeypatch.setattr(module, "__version__", "99.0")
    run_here(settings, database)
    assert "cannot be carried on by 99.0. Rerun it." in service.jobs.get(job.id).error
