"""`clayload submit` with several cases."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import typer

from simulator.errors import CaseError, ClayloadError, Problem
from worker.cli.jobs import show_jobs
from worker.cli.options import Format, Level, open_service, user_name
from worker.cli.output import progress_bar, say, warn
from worker.cli.results import STATUS_EXIT, ResultOptions

if TYPE_CHECKING:
    from worker.service import Job, Service


def submit_batch(
    names: Sequence[str],
    read: Callable[[str], dict[str, Any]],
    key: str | None,
    wait: bool,
    wanted: ResultOptions,
) -> None:
    """Queue the cases, all or none, and print their ids in order."""
    from worker.service.jobs import check_batch_size

    check_batch_size(len(names))
    for option in ("out", "table", "figure", "all_results"):
        if getattr(wanted, option):
            advice = "this is for one case; ask for each result with: clayload jobs result ID"
            raise CaseError.at(f"--{option.replace('_', '-')}", advice)
    if names.count("-") > 1:
        raise CaseError.at("-", "standard input holds only one case")
    with open_service() as service:
        jobs = _queue_all(service, names, read, key)
        waits = wait or wanted.fail_on
        listed = waits and wanted.form is not Format.TABLE
        if not listed:
            print(*(job.id for job in jobs), sep="\n", flush=True)
        if not waits:
            return
        jobs = _wait_all(service, jobs)
    if listed:
        show_jobs(jobs, wanted.form)
    _report_outcomes(names, jobs, wanted.fail_on)


def _queue_all(
    service: "Service", names: Sequence[str], read: Callable[[str], dict[str, Any]], key: str | None
) -> Sequence["Job"]:
    """Queue the cases, or raise every fault of every file. An unreadable file hides no other's."""
    readable: list[str] = []
    problems: list[Problem] = []
    documents = []
    for name in names:
        try:
            documents.append(read(name))
            readable.append(name)
        except CaseError as error:
            problems += (_in_file(name, each.field, each) for each in error.problems)
    try:
        if not problems:
            return service.jobs.submit_all(documents, key, user_name())
        service.jobs.check_all(documents)
    except CaseError as error:
        for each in error.problems:
            _, place, field = [*each.field.split(".", 2), ""][:3]
            problems.append(_in_file(readable[int(place)], field, each))
    raise CaseError([*problems, Problem("", "none of the cases was queued")])


def _in_file(name: str, field: str, problem: Problem) -> Problem:
    return replace(problem, field=name if field in ("", Path(name).name) else f"{name}: {field}")


def _wait_all(service: "Service", jobs: Sequence["Job"]) -> Sequence["Job"]:
    def no_worker() -> None:
        warn("No worker is alive, so the jobs stay queued. Start one with: clayload worker")

    try:
        with progress_bar(f"{len(jobs):,} jobs") as progress:
            return service.jobs.wait_all(jobs, progress, no_worker)
    except KeyboardInterrupt:
        raise ClayloadError("Stopped waiting. The jobs are kept: clayload jobs list") from None


def _report_outcomes(names: Sequence[str], jobs: Sequence["Job"], fail_on: Level | None) -> None:
    """Name the jobs that failed or need a look, and exit as `fail_on` asks."""
    failing = (fail_on, Level.ALERT) if fail_on else ()
    for name, job in zip(names, jobs, strict=True):
        if job.status != "succeeded":
            warn(f"{name}: {job.error or 'Its job was cancelled.'}")
        elif job.monitoring in (Level.WATCH, Level.ALERT):
            warn(f"{name}: The status is {job.monitoring}.")
    if lost := sum(job.status != "succeeded" for job in jobs):
        raise ClayloadError(f"{lost:,} of the {len(jobs):,} jobs have no result.")
    say(f"All {len(jobs):,} jobs have succeeded. See each with: clayload jobs result ID")
    if fail_on and not any(job.monitoring or "failed_sections" in job.headline for job in jobs):
        raise CaseError.at("--fail-on", "none of these cases has a status")
    if any(job.monitoring in failing for job in jobs):
        raise typer.Exit(STATUS_EXIT)
