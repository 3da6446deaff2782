import os
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest

from tests.support.jobs import finished, forecast, running, split_sweep
from tests.support.servers import until
from tests.support.workers import Worker, processes
from worker.errors import UnavailableError
from worker.service import Service, waiting

pytestmark = pytest.mark.slow


def own_children():
    return {pid for pid, parent, group in processes() if parent == os.getpid() and group == pid}


def test_embedded_wait_starts_a_worker_reports_progress_and_stops_it(embedded_settings):
    before, seen = own_children(), []
    with Service(embedded_settings) as service:
        job = service.jobs.wait(service.jobs.submit(split_sweep()).id, seen.append)
        assert job.status == "succeeded"
        assert service.workers() == ()
    assert (seen[0].status, seen[-1]) == ("queued", job)
    assert any(0 < each.progress < 1 for each in seen)
    assert own_children() <= before


@pytest.mark.parametrize("ending", ["terminate", "kill"])
def test_embedded_wait_takes_over_from_a_worker_that_goes_away(embedded_settings, ending):
    settings = replace(embedded_settings, lease_seconds=3)
    with Service(settings) as service, Worker(settings) as other, ThreadPoolExecutor() as pool:
        job = service.jobs.submit(forecast("hold never"))
        running(service, job)
        later = pool.submit(service.jobs.wait, job.id, timeout=90)
        getattr(other.process, ending)()
        assert later.result().status == "succeeded"


def test_wait_says_when_no_worker_is_alive_and_goes_on(server_settings):
    told = threading.Event()
    with Service(server_settings) as service, ThreadPoolExecutor() as pool:
        job = service.jobs.submit(forecast())
        calls = []
        waited = service.jobs.wait(job.id, on_no_worker=lambda: calls.append(1), timeout=1.2)
        assert (waited.status, calls) == ("queued", [1])

        later = pool.submit(service.jobs.wait, job.id, on_no_worker=told.set, timeout=90)
        assert told.wait(30)
        with service.child_worker(1):
            assert later.result() == finished(service, job)


def test_a_worker_that_cannot_start_is_reported(embedded_settings, tmp_path, monkeypatch):
    broken = tmp_path / "python"
    broken.write_text("#!/bin/sh\necho no such module >&2\n")
    broken.chmod(0o755)
    monkeypatch.setattr(sys, "executable", str(broken))
    with Service(embedded_settings) as service:
        job = service.jobs.submit(forecast())
        with pytest.raises(UnavailableError, match=r"stays queued\. no such module"):
            service.jobs.wait(job.id)


def test_a_wait_says_why_its_job_stands_still(server_settings, redis_server, monkeypatch, caplog):
    monkeypatch.setattr(waiting, "_STILL_SECONDS", 0.1)
    with Service(server_settings) as service, Worker(server_settings, 1) as worker:
        worker.ready(service).freeze()
        job = service.jobs.submit(forecast())
        until(lambda: service.jobs.wait(job.id, timeout=1) and "takes no job" in caplog.text)
        redis_server.stop()
        until(lambda: service.jobs.wait(job.id, timeout=1) and "The broker cannot" in caplog.text)
