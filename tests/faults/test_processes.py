"""Jobs and workers that die, freeze or overrun."""

import os
import signal
import subprocess
import sys
from dataclasses import replace

import pytest

import simulator
from tests.support.jobs import event_types, finished, forecast, running, split_sweep
from tests.support.servers import until
from tests.support.workers import Worker, processes
from worker.service import Service

pytestmark = pytest.mark.slow

HOST_A_WORKER = """
import time
from worker.service import Service
with Service().child_worker(1) as worker:
    print(worker.pid, flush=True)
    time.sleep(120)
"""


@pytest.fixture
def settings(settings):
    return replace(settings, lease_seconds=3)


def test_a_job_that_dies_raises_or_overruns_fails_clearly_and_blocks_nothing(service, settings):
    with Worker(replace(settings, time_limit_seconds=5), 3):
        names = ("deaf", "spin", "die", "raise", "sound")
        jobs = [service.jobs.submit(forecast(name)) for name in names]
        deaf, spin, die, faulty, sound = (finished(service, job) for job in jobs)
        after = finished(service, service.jobs.submit(forecast()))
    assert sound.status == after.status == "succeeded"
    assert [job.attempts for job in (deaf, spin, die, faulty)] == [1, 1, 3, 1]
    assert deaf.error == spin.error
    assert "time limit of 5 s" in spin.error
    assert "Gave up after 3 attempts. In the last, its process died" in die.error
    assert faulty.error == "A fault in clayload: ZeroDivisionError: on purpose"


def test_idle_processes_that_are_killed_are_replaced(service, settings):
    with Worker(settings) as worker:
        for _ in range(2):
            assert finished(service, service.jobs.submit(forecast())).status == "succeeded"
            for pid in worker.children():
                os.kill(pid, signal.SIGKILL)
        assert finished(service, service.jobs.submit(forecast())).status == "succeeded"


def test_a_sweep_goes_on_from_its_finished_parts_when_its_worker_is_killed(service, settings):
    case = split_sweep("hold gate")
    job = service.jobs.submit(case)
    with Worker(settings, 1) as worker:
        until(lambda: service.jobs.get(job.id).progress > 2.4 / job.parts)
        worker.process.kill()
        until(lambda: not worker.children(), what="the orphans to end")
    (settings.home / "gate").touch()
    with Worker(settings):
        assert finished(service, job).attempts == 2
    assert service.jobs.result(job.id) == simulator.run(case)
    assert event_types(service, job).count("started") == job.parts + 2  # a repeat, and the join


def test_a_worker_frozen_past_its_lease_changes_nothing_when_it_wakes(service, settings, database):
    with Worker(settings, 1) as frozen:
        job = service.jobs.submit(forecast("hold gate"))
        running(service, job)
        # On SQLite, a process frozen while it writes would hold up all the others.
        with database.write():
            frozen.freeze()
        (settings.home / "gate").touch()
        with service.child_worker(1):
            done = finished(service, job)
        frozen.thaw()
        assert finished(service, service.jobs.submit(forecast())).status == "succeeded"
    assert (done.status, done.attempts) == ("succeeded", 2)
    assert service.jobs.get(job.id) == done
    assert event_types(service, job).count("succeeded") == 1


def test_a_busy_process_keeps_its_job_past_the_lease_and_a_frozen_one_loses_it(server_settings):
    settings = replace(server_settings, lease_seconds=3)
    with Service(settings) as service, Worker(settings, 1) as worker:
        busy = service.jobs.submit(forecast("hog 5"))
        assert finished(service, busy).attempts == 1
        job = service.jobs.submit(forecast("hold never"))
        running(service, job)
        os.kill(worker.children()[0], signal.SIGSTOP)
        until(lambda: "its process was frozen" in service.jobs.events(job.id)[-1].detail)


def test_a_child_worker_stops_when_its_host_is_killed(embedded_settings):
    env = os.environ | embedded_settings.to_env()
    command = [sys.executable, "-c", HOST_A_WORKER]
    with (
        Service(embedded_settings) as service,
        subprocess.Popen(command, env=env, stdout=subprocess.PIPE) as host,
    ):
        worker = int(host.stdout.readline())
        until(service.workers)
        host.kill()
        until(lambda: worker not in {group for _, _, group in processes()})
        assert service.workers() == ()
