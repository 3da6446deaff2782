"""The pages with 30 clients at once, on a real server: `python -m benchmarks.pages`."""

import asyncio
import os
import re
import statistics
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from tests.support.jobs import forecast
from tests.support.servers import Postgres, Redis
from tests.support.web import PROGRAMS, announced_address, running
from worker.service import Service
from worker.settings import Settings

CLIENTS = 30
REQUESTS = 20
FIGURES = 7
SWEEP = {
    "tunnel.cover": {"from": 15, "to": 35, "steps": 500},
    "relaxation.beta": {"from": 0.04, "to": 0.16, "steps": 200},
}


async def client(port: int, paths: list[str], pause: float = 0) -> list[float]:
    """Seconds for each reply. It speaks bare HTTP, to leave the processors to the server."""
    reader, writer = await asyncio.open_connection("127.0.0.1", port)
    seconds = []
    for path in paths:
        start = time.perf_counter()
        writer.write(f"GET {path} HTTP/1.1\r\nHost: 127.0.0.1:{port}\r\n\r\n".encode())
        head = await reader.readuntil(b"\r\n\r\n")
        assert head.startswith(b"HTTP/1.1 200"), head
        await reader.readexactly(int(re.search(rb"(?i)content-length: (\d+)", head)[1]))
        seconds.append(time.perf_counter() - start)
        await asyncio.sleep(pause)
    writer.close()
    return seconds


async def crowd(port: int, paths: list[str]) -> list[float]:
    clients = await asyncio.gather(*(client(port, paths) for _ in range(CLIENTS)))
    return [seconds for each in clients for seconds in each]


async def measure(port: int, pid: int, forecasts: list[str], sweep: str) -> None:
    warm_up, *figures = (f"/jobs/{job}/figures/history" for job in forecasts)
    await client(port, [warm_up])  # Matplotlib's import is no part of a drawing.
    first, again = [], []
    for figure in figures:
        first += await client(port, [figure])
        again += await crowd(port, [figure] * REQUESTS)
    drawn, kept = statistics.median(first), statistics.median(again)
    print(f"  A figure asked for again, {CLIENTS} clients: {1000 * kept:.0f} ms", end="; ")
    print(f"its first drawing, idle: {1000 * drawn:.0f} ms", end="; ")
    print(f"{kept / drawn:.2f} of the time (target: at most 0.2)")

    views, probes = asyncio.create_task(crowd(port, [f"/jobs/{sweep}"])), []
    while not views.done():
        probes += await client(port, ["/healthz"], pause=0.02)
    print(f"  {CLIENTS} first views of a sweep of 100,000 rows: {max(await views):.1f} s", end="; ")
    print(f"the slowest /healthz meanwhile: {max(probes):.2f} s", end="")
    status = Path(f"/proc/{pid}/status")
    peak = status.exists() and re.search(r"VmHWM:\s+(\d+)", status.read_text())
    print(f"; the server's peak: {int(peak[1]) / 1024:.0f} MB" if peak else "")


@contextmanager
def server(settings: Settings) -> Iterator[tuple[int, int]]:
    command = [PROGRAMS / "clayload", "serve", "--port", "0", "--no-worker"]
    with running(command, os.environ | settings.to_env(), settings.home / "log") as process:
        yield int(announced_address(process).rpartition(":")[2]), process.pid


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, Postgres() as postgres, Redis() as redis:
        home = Path(folder)
        modes = {"PostgreSQL": Settings(home, postgres.url(), redis.url), "SQLite": Settings(home)}
        for label, settings in modes.items():
            cases = [forecast(cover=20 + more) for more in range(FIGURES + 1)]
            with Service(settings) as service:
                service.upgrade()
                jobs = [service.jobs.submit(case).id for case in [*cases, forecast(sweep=SWEEP)]]
                with service.child_worker(2):
                    assert {service.jobs.wait(job).status for job in jobs} == {"succeeded"}
            print(label)
            with server(settings) as (port, pid):
                asyncio.run(measure(port, pid, jobs[:-1], jobs[-1]))


if __name__ == "__main__":
    main()
