"""What a route can ask to be given.

Most routes are plain functions, which FastAPI runs in threads. Only the waiting is done here, in
the event loop.
"""

import asyncio
from collections.abc import AsyncIterator, Callable
from functools import partial
from typing import Annotated, TypeVar

from fastapi import Depends, Request
from starlette.concurrency import run_in_threadpool

from worker.service import Job, Service
from worker.web.apart import apart_if_large
from worker.web.kept import Kept

T = TypeVar("T")


class Results:
    """The way to a job's result for an `async` route, which waits without holding a thread."""

    def __init__(self, service: Service, kept: Kept) -> None:
        self.service = service
        self._kept = kept
        self._lookups: dict[str, asyncio.Task[Job]] = {}

    async def job(self, job_id: str) -> Job:
        """The job as it stands. It is never kept, since it may be deleted."""
        # A lookup that is already under way will do, if it finds a job that can change no more.
        if (shared := self._lookups.get(job_id)) and (job := await asyncio.shield(shared)).finished:
            return job
        lookup = asyncio.create_task(run_in_threadpool(self.service.jobs.get, job_id))
        self._lookups[job_id] = lookup
        lookup.add_done_callback(lambda _: self._lookups.pop(job_id, None))
        return await asyncio.shield(lookup)

    async def made(self, job: Job, make: Callable[..., T], *choices: str | None) -> T:
        """`make(job.id, *choices, service)`: once, in its turn, and apart for a large result."""
        work = partial(apart_if_large, self.service, partial(make, job.id, *choices), job)
        return await self._kept.get((job.id, job.status, make, choices), work)


async def _service(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


async def _results(request: Request) -> Results:
    results: Results = request.app.state.results
    return results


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
