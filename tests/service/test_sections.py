"""A tunnel as a job: in parts on a real worker, on pinned readings, and a section at a time."""

import pytest

from simulator.readings import series_from_lists
from simulator.runs.plan import prepare
from simulator.runs.sections.statuses import statuses_of
from tests.support.cases import metro, normal
from tests.support.jobs import event_types, finished
from tests.support.monitoring import SPARSE, true_pressure
from tests.support.servers import until
from tests.support.workers import Worker


def store(service, name, scale):
    readings = series_from_lists(
        SPARSE.tolist(), [f"{v * scale} kPa" for v in true_pressure(SPARSE)]
    )
    service.series.add(name, readings, replace=True)


def tunnel(name, count):
    listed = [{"name": f"R{n}", "readings.series": "abc"[n % 3]} for n in range(count)]
    spread = {"relaxation.beta": normal(0.16, 0.001), "uncertainty.samples": 32}
    return metro({"kind": "comparison", "name": name, "limit": None, "sections": listed, **spread})


@pytest.mark.slow
def test_a_tunnel_resumes_after_a_crash_and_keeps_to_the_readings_that_it_began_with(
    service, settings
):
    store(service, "a", 1)
    store(service, "b", 1)
    case = tunnel("hold gate", 54)
    job = service.jobs.submit(case)
    local = prepare(case).on(service.jobs.stored_now(["a", "b", "c"])).run()
    assert job.parts > 3
    with Worker(settings, 1) as worker:
        until(lambda: service.jobs.get(job.id).progress > 2.4 / job.parts)
        worker.process.kill()
        until(lambda: not worker.children(), what="the orphans to end")
    store(service, "b", 1.2)
    store(service, "c", 1)
    (settings.home / "gate").touch()
    with Worker(settings):
        done = finished(service, job)
        section = finished(service, service.jobs.section(job.id, "R34"))
        later = finished(service, service.jobs.submit(case))

    assert (done.attempts, done.monitoring) == (2, "watch")
    assert event_types(service, job).count("started") == job.parts + 2  # a repeat, and the join
    assert service.jobs.result(job.id) == local
    assert [statuses_of(local)[name] for name in ("R0", "R1", "R2")] == ["ok", "ok", "error"]
    assert service.jobs.revisions(job.id) == {"a": 1, "b": 1}

    alone = service.jobs.result(section.id)
    assert {name: local.tables["sections"][name][34] for name in alone.summary} == alone.summary
    assert "residuals" in alone.tables
    assert service.jobs.section(job.id, "R34").id == section.id

    changes = {c.name: (c.before, c.after) for c in service.jobs.diff(job.id, later.id)}
    assert (changes["R1"], changes["R2"]) == (("ok", "alert"), ("error", "ok"))
    assert not any(name.startswith("R0") for name in changes)
