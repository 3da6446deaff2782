"""What a route can ask to be given.

Most routes are plain functions, which FastAPI runs in threads. Only the waiting is done here, in
the event loop.
"""

from collections.abc import AsyncIterator, Callable
from dataclasses import dataclass
from functools import partial
from typing import Annotated, TypeVar

from fastapi import Depends, Request
from starlette.concurrency import run_in_threadpool

from worker.service import Job, Service
from worker.web.apart import apart_if_large
from worker.web.kept import Kept

T = TypeVar("T")


@dataclass(frozen=True)
class Results:
    """The way to a job's result for an `async` route, which waits without holding a thread."""

    service: Service
    kept: Kept

    async def job(self, job_id: str) -> Job:
        """The job as it stands. It is looked up each time, since it may have been deleted."""
        return await run_in_threadpool(self.service.jobs.get, job_id)

    async def made(self, job: Job, make: Callable[..., T], *choices: str | None) -> T:
        """`make(job.id, *choices, service)`: once, in its turn, and apart for a large result."""
        work = partial(apart_if_large, self.service, partial(make, job.id, *choices), job)
        return await self.kept.get((job.id, job.status, make, choices), work)


async def _service(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


async def _results(request: Request) -> Results:
    return Results(request.app.state.service, request.app.state.kept)


async def _body(request: Request) -> bytes:
    return await request.body()


async def _heavy_turn(request: Request) -> AsyncIterator[None]:
    async with request.app.state.heavy_work:
        yield


TheService = Annotated[Service, Depends(_service)]
TheResults = Annotated[Results, Depends(_results)]
RawBody = Annotated[bytes, Depends(_body)]
# Drawing and reading files take turns, so that they cannot use up the memory or the threads.
HeavyTurn = Annotated[None, Depends(_heavy_turn, scope="function")]
