import os
import signal
import socket
import subprocess
import threading
from dataclasses import replace

import pytest

from simulator.errors import CaseError
from tests.support.cases import METRO
from tests.support.servers import PASSWORD, until
from tests.support.web import (
    BEARER,
    PROGRAMS,
    TOKEN,
    announced_address,
    client_of,
    running,
    served,
    submitted,
)
from worker.service import Service
from worker.web.serve import serve

SERVE = [PROGRAMS / "clayload", "serve", "--port"]


def worker_ids(service):
    return [int(worker.name.partition("-")[0]) for worker in service.workers()]


def has_ended(process_id):
    try:
        os.kill(process_id, 0)
    except ProcessLookupError:
        return True
    return False


def succeeds(client):
    job = f"/api/v1/jobs/{submitted(client, METRO)}"
    until(lambda: client.get(job).json()["finished_at"], what="the job")
    return client.get(job).json()["status"] == "succeeded"


@pytest.mark.slow
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM], ids=lambda each: each.name)
def test_with_no_settings_it_runs_a_job_and_stops_cleanly(idle_service, tmp_path, stop):
    environment = os.environ | {"CLAYLOAD_HOME": str(idle_service.settings.home)}
    with running([*SERVE, "0"], environment, tmp_path / "log") as process:
        address = announced_address(process)
        assert address.startswith("http://127.0.0.1:")
        with client_of(address) as client:
            assert client.get("/readyz").status_code == 200
            assert succeeds(client)
            (worker,) = worker_ids(idle_service)
            process.send_signal(stop)
            assert process.wait(30) == 0
    assert has_ended(worker)
    assert idle_service.workers() == ()
    assert "Traceback" not in (tmp_path / "log").read_text()


@pytest.mark.slow
def test_the_demo_opens_a_browser_on_a_watched_tunnel_and_can_be_repeated(idle_service, tmp_path):
    opened, browser = tmp_path / "opened", tmp_path / "browser"
    # Like a browser that is not yet running, it stays until the server has gone.
    browser.write_text(
        f'#!/bin/sh\necho "$1" > {opened}.part; mv {opened}.part {opened}\n'
        "while kill -0 $PPID; do sleep 0.1; done\n"
    )
    browser.chmod(0o755)
    home = str(idle_service.settings.home)
    environment = os.environ | {"CLAYLOAD_HOME": home, "BROWSER": str(browser)}
    for more in ([], ["--no-worker"]):
        with running([*SERVE, "0", "--demo", *more], environment, tmp_path / "log") as process:
            address, page = announced_address(process), announced_address(process)
            until(opened.exists, what="the browser")
            assert opened.read_text().strip() == page == f"{address}/schedules/Synthetic%20tunnel"
            (job,) = idle_service.jobs.list().items
            assert idle_service.jobs.wait(job.id, timeout=120).monitoring == "alert"
            with client_of(address) as client:
                assert "Demo300_LS: falling away" in client.get(page).text
        assert process.returncode == 0
        opened.unlink()
    assert idle_service.schedules.get("Synthetic tunnel").on_readings


def test_a_worker_that_ends_is_replaced_and_no_log_shows_a_secret(server_settings, tmp_path):
    environment = os.environ | replace(server_settings, token=TOKEN).to_env()
    with (
        running([*SERVE, "0"], environment, tmp_path / "log") as process,
        client_of(announced_address(process)) as client,
        Service(server_settings) as service,
    ):
        client.get(f"/{TOKEN}/{PASSWORD}?token={TOKEN}")
        client.post("/sign-in", data={"token": TOKEN[:-1]})
        client.headers.update(BEARER)
        (first,) = worker_ids(service)
        os.kill(first, signal.SIGTERM)
        until(lambda: has_ended(first), what="the worker to end")
        assert succeeds(client)
    log = (tmp_path / "log").read_text()
    assert "'/***/***' 401" in log
    assert "Starting another" in log
    assert TOKEN[:-1] not in log
    assert PASSWORD not in log


@pytest.mark.slow
def test_a_busy_port_is_a_clear_error(embedded_settings):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = str(taken.getsockname()[1])
        environment = os.environ | embedded_settings.to_env()
        done = subprocess.run([*SERVE, port], env=environment, capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (1, "")
    assert f"Port {port} is in use" in done.stderr
    assert "Traceback" not in done.stderr


@pytest.mark.parametrize("host", ["0.0.0.0", "::", "", "0", "192.0.2.1", "localhost.invalid"])
def test_another_address_is_refused_with_no_token(embedded_settings, monkeypatch, host):
    def forbidden(*_, **__):
        pytest.fail("The refusal must come before any use of the network.")

    for name in ("socket", "create_server", "getaddrinfo", "gethostbyname"):
        monkeypatch.setattr(socket, name, forbidden)
    with pytest.raises(CaseError, match="CLAYLOAD_TOKEN"):
        serve(embedded_settings, host, 0, worker=False)


@pytest.mark.slow
def test_a_request_in_hand_cannot_keep_a_stopped_server_alive(service, monkeypatch):
    threads, real = [], service.jobs.list
    monkeypatch.setattr(
        service.jobs,
        "list",
        lambda **keys: threads.append(threading.current_thread()) or real(**keys),
    )
    with served(service) as client:
        assert client.get("/api/v1/jobs").status_code == 200
    assert [thread.daemon for thread in threads] == [True]
