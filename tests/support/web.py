"""A web server of the test's own, on a free loopback port."""

import importlib
import pkgutil
import re
import socket
import ssl
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import httpx
from fastapi import APIRouter
from starlette.routing import Route

from simulator.io.bundled import bundled_folder
from worker import web
from worker.web.serve import http_server

TOKEN = "a-token-for-tests-only-5f1c9e7b"
BEARER = {"Authorization": f"Bearer {TOKEN}"}
AS_BROWSER = {"Accept": "text/html"}
LOGGER_FILE = bundled_folder("examples") / "synthetic-logger.csv"
AWKWARD_NAMES = ["<script>alert(1)<\\script>", "=1+1", "$x^{", 'a"; b=\\ 50% #1?', "隧道 412"]
PROGRAMS = Path(sys.executable).parent
_TRUSTING_NOBODY = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)  # spares each client a file of roots


def client_of(address):
    return httpx.Client(base_url=address, trust_env=False, timeout=60, verify=_TRUSTING_NOBODY)


@contextmanager
def served(service):
    """A client of a real server that runs in this process."""
    with socket.create_server(("127.0.0.1", 0)) as listener:
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        address = f"http://127.0.0.1:{listener.getsockname()[1]}"
        with http_server(service, listener), client_of(address) as client:
            yield client


@contextmanager
def running(command, environment, log):
    """A process that is stopped at the end of the block. Its errors go to the file `log`."""
    with log.open("ab") as errors:
        process = subprocess.Popen(
            command,
            env=environment,
            cwd=log.parent,
            stdout=subprocess.PIPE,
            stderr=errors,
            text=True,
        )
    with process:
        try:
            yield process
        finally:
            process.terminate()
            process.wait(30)


def announced_address(process):
    return re.search(r"http://\S+", process.stdout.readline())[0]


def every_route():
    """The method and the path of every route in any module of the server, with made-up names."""
    found = {("GET", path) for path in ("/openapi.json", "/nothing")}
    for each in pkgutil.walk_packages(web.__path__, "worker.web."):
        members = vars(importlib.import_module(each.name)).values() if not each.ispkg else ()
        versioned = each.name.startswith("worker.web.api.") and not each.name.endswith("health")
        for member in members:
            for route in member.routes if isinstance(member, APIRouter) else [member]:
                if isinstance(route, Route):
                    path = "/api/v1" * versioned + re.sub(r"\{[\w:]+\}", "abcd", route.path)
                    found |= {(method, path) for method in route.methods - {"HEAD"}}
    return sorted(found)


def submitted(client, case):
    reply = client.post("/api/v1/jobs", json=case)
    assert reply.status_code == 202, reply.text
    return reply.json()["id"]


def upload(client, name, text, **options):
    files = {"file": ("logger.csv", text)}
    return client.post("/api/v1/series", data={"name": name, **options}, files=files)


def fields_in(reply):
    assert reply.status_code == 422, reply.text
    return [error["field"] for error in reply.json()["errors"]]
