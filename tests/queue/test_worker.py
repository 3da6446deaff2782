"""A real worker, with nothing going wrong."""

import os
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import pytest

import simulator
from simulator import CaseError
from tests.support.jobs import event_types, finished, forecast, running, split_sweep
from tests.support.servers import until
from tests.support.workers import Worker, processes
from worker.service import Service
from worker.store import schedules

pytestmark = pytest.mark.slow


def test_jobs_a_split_sweep_and_a_schedule_run(service, database, running_worker):
    cases = [split_sweep(), *(forecast(cover=cover) for cover in range(10, 40))]
    jobs = [service.jobs.submit(case) for case in cases]
    added = service.schedules.add("yearly", forecast(), "0 0 1 1 *")
    with database.write() as connection:
        schedules.set_next_run(connection, "yearly", added.created_at)

    for job, case in zip(jobs, cases, strict=True):
        assert finished(service, job).attempts == 1
        assert service.jobs.result(job.id) == simulator.run(case)
    assert event_types(service, jobs[0]).count("started") == jobs[0].parts + 1
    fired = until(lambda: service.schedules.get("yearly").latest)
    assert finished(service, fired).status == "succeeded"


def test_long_jobs_keep_their_leases_starve_no_chore_and_can_be_cancelled(settings, database):
    settings = replace(settings, lease_seconds=3)
    with Service(settings) as service, Worker(settings):
        held = [service.jobs.submit(forecast(name)) for name in ("hold never", "hold gate")]
        until(lambda: all(service.jobs.get(job.id).progress == 0.5 for job in held))
        added = service.schedules.add("yearly", forecast(), "0 0 1 1 *")
        with database.write() as connection:
            schedules.set_next_run(connection, "yearly", added.created_at)
        fired = until(lambda: service.schedules.get("yearly").latest)
        until(lambda: (service.workers()[0].seen_at - added.created_at).total_seconds() > 4)
        assert service.jobs.get(fired.id).status == "queued"

        service.jobs.cancel(held[0].id)
        assert finished(service, fired).status == "succeeded"
        (settings.home / "gate").touch()
        finished(service, held[1])
        assert event_types(service, held[1]) == ["queued", "started", "succeeded"]


def test_a_stopped_worker_finishes_short_jobs_and_hands_back_long_ones(service, settings):
    with Worker(settings) as worker:
        short, long = (service.jobs.submit(forecast(name)) for name in ("hold gate", "hold never"))
        running(service, short)
        running(service, long)
        later = service.jobs.submit(forecast())
        worker.process.terminate()
        until(lambda: not service.workers())
        (settings.home / "gate").touch()
        assert worker.process.wait(30) == 0
        until(lambda: not worker.children())
        assert "Traceback" not in worker.log()
    statuses = [service.jobs.get(job.id).status for job in (short, long, later)]
    assert statuses == ["succeeded", "queued", "queued"]
    with service.child_worker(1):
        assert finished(service, long).attempts == 1


def test_the_foreground_worker_has_one_blas_thread_and_stops_on_ctrl_c(embedded_settings, tmp_path):
    (tmp_path / "worker.py").write_text("raise SystemExit('the wrong module')")
    script = "from worker.service import Service; Service().run_worker(1)"
    env = os.environ | embedded_settings.to_env() | {"OPENBLAS_NUM_THREADS": "2"}
    command = [sys.executable, "-P", "-c", script]
    with (
        Service(embedded_settings) as service,
        subprocess.Popen(command, env=env, cwd=tmp_path) as process,
    ):
        try:
            assert finished(service, service.jobs.submit(forecast())).status == "succeeded"
            (child,) = [pid for pid, parent, _ in processes() if parent == process.pid]
            if sys.platform == "linux":
                # The main process has two threads for its chores; a pool process, one.
                threads = [Path(f"/proc/{pid}/task") for pid in (process.pid, child)]
                until(lambda: [len(list(each.iterdir())) for each in threads] == [3, 2])
        finally:
            process.send_signal(signal.SIGINT)
        assert process.wait(30) == 0
        assert service.workers() == ()
        with pytest.raises(CaseError, match="concurrency"), service.child_worker(0):
            pass


def test_the_embedded_broker_keeps_no_delivered_message(embedded_settings):
    with Service(embedded_settings) as service, service.child_worker(2):
        for job in [service.jobs.submit(forecast()) for _ in range(50)]:
            finished(service, job)
        with closing(sqlite3.connect(embedded_settings.broker_file)) as broker:
            ((sent,),) = broker.execute("SELECT max(seq) FROM sqlite_sequence").fetchall()
            assert sent >= 50
            until(lambda: broker.execute("SELECT * FROM kombu_message").fetchall() == [])


def test_a_worker_outlives_a_job_that_ends_after_its_embedded_broker_was_locked(embedded_settings):
    with Service(embedded_settings) as service, Worker(embedded_settings) as worker:
        held = service.jobs.submit(forecast("hold gate"))
        running(service, held)
        with closing(sqlite3.connect(embedded_settings.broker_file, timeout=30)) as broker:
            # A message waits behind the lock, so the worker's connection fails and is made anew.
            broker.execute("BEGIN IMMEDIATE")
            broker.execute(
                "INSERT INTO kombu_message (visible, payload, version, queue_id)"
                " SELECT 1, '{}', 1, id FROM kombu_queue"
            )
            worker.freeze()
            broker.commit()
            broker.execute("BEGIN IMMEDIATE")
            worker.thaw()
            until(lambda: "locked" in worker.log(), what="the worker to lose its broker")
            broker.execute("DELETE FROM kombu_message")
            broker.commit()
        (embedded_settings.home / "gate").touch()
        assert finished(service, held).status == "succeeded"
        for _ in range(3):
            job = service.jobs.submit(forecast())
            until(lambda job=job: service.jobs.get(job.id).finished or worker.process.poll())
        assert worker.process.poll() is None, worker.log()
