"""The list of jobs, a job's page, and what can be done to a job."""

from contextlib import suppress
from typing import Annotated

from fastapi import APIRouter, Query, Request, Response
from starlette.concurrency import run_in_threadpool

from simulator.analyses.registry import MODULES
from simulator.cases.documents import toml_text
from simulator.reports.edits import changed_thing
from worker.errors import ConflictError
from worker.service import STATUSES, Job, Service
from worker.web.dependencies import Caller, HeavySlot, TheResults, TheService
from worker.web.forms.posted import go_to
from worker.web.pages.results import ResultView, result_view
from worker.web.results.downloads import download
from worker.web.results.renderer import changes_between
from worker.web.templating import render, url

_MONITORING = {"ok": "Readings: OK", "watch": "Readings: watch", "alert": "Readings: alert"}
_PAGE = 25
_OTHERS_OFFERED = 30

router = APIRouter()


@router.get("/jobs")
def job_list(
    request: Request,
    service: TheService,
    search: str = "",
    kind: str = "",
    status: str = "",
    cursor: str = "",
) -> Response:
    """Show a page of the jobs that fit the filters, newest first."""
    search = search.strip()
    monitoring = status in _MONITORING
    page = service.jobs.list(
        search=search,
        kind=kind,
        status=None if monitoring else status,
        monitoring=status if monitoring else None,
        cursor=cursor,
        limit=_PAGE,
    )
    return render(
        request,
        "jobs.html",
        page=page,
        filters={"search": search, "kind": kind, "status": status},
        cursor=cursor,
        kinds=MODULES,
        statuses={status: status.capitalize() for status in STATUSES} | _MONITORING,
    )


@router.get("/jobs/{job_id}")
async def job_page(request: Request, results: TheResults, job_id: str) -> Response:
    """Show a job's progress, or its result."""
    job = await results.job(job_id)
    view = await result_view(results, job) if job.status == "succeeded" else None
    return await run_in_threadpool(_job_page, request, results.service, job, view)


def _job_page(request: Request, service: Service, job: Job, view: ResultView | None) -> Response:
    alike = service.jobs.list(kind=job.kind, limit=_OTHERS_OFFERED).items
    return render(
        request,
        "job.html",
        job=job,
        view=view,
        whole=service.jobs.tunnel_of(job),
        revisions=service.jobs.revisions(job.id) if job.other_series else {},
        events=service.jobs.events(job.id),
        others=[other for other in alike if other.id != job.id],
    )


@router.get("/jobs/{job_id}/changes")
def changes_page(
    request: Request,
    service: TheService,
    job_id: str,
    before_id: Annotated[str, Query(alias="since")],
    _: HeavySlot,
) -> Response:
    """Show what differs between a job and an earlier one."""
    before, after = service.jobs.get(before_id), service.jobs.get(job_id)
    changes = changes_between(service, before, after)
    return render(
        request,
        "changes.html",
        before=before,
        after=after,
        changes=changes,
        changed_thing=changed_thing,
    )


@router.get("/jobs/{job_id}/case")
def case_file(service: TheService, job_id: str, _: HeavySlot) -> Response:
    """Download the case with the readings that it used, so that the file runs anywhere."""
    job = service.jobs.get(job_id)
    text = toml_text(service.jobs.case(job.id, readings=True))
    return download(text.encode(), "toml", job.name or job.kind)


@router.post("/jobs/{job_id}/cancel")
def cancel(service: TheService, job_id: str) -> Response:
    """Cancel a job, and go to its page."""
    with suppress(ConflictError):  # it has just finished, as its page will show
        service.jobs.cancel(job_id)
    return go_to(url("jobs", job_id))


@router.post("/jobs/{job_id}/rerun")
def rerun(service: TheService, caller: Caller, job_id: str) -> Response:
    """Queue a job's case again, and go to the new job."""
    return go_to(url("jobs", service.jobs.rerun(job_id, caller.name).id))


@router.post("/jobs/{job_id}/delete")
def delete(service: TheService, job_id: str) -> Response:
    """Delete a finished job, and go to the list."""
    service.jobs.delete(job_id)
    return go_to("/jobs")
