"""Handing a result over: printed, written to files, and turned into an exit code."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import typer

from simulator.errors import CaseError, ClayloadError
from worker.cli.options import Format, Level
from worker.cli.output import page_width, progress_bar, say, show, warn, write

if TYPE_CHECKING:
    from simulator.result import Result
    from worker.service import Job, Service

STATUS_EXIT = 3
"""The exit code when the status is as bad as `--fail-on` names."""

_PAGE_WIDTH = 100  # characters; longer lines of prose are hard to read


@dataclass(frozen=True)
class ResultOptions:
    """What the user asked to have done with a result. It is checked before any work starts."""

    form: Format
    out: list[Path] | None
    table: str | None = None
    figure: str | None = None
    fail_on: Level | None = None
    all_results: bool = False

    def __post_init__(self) -> None:
        from simulator.reports import format_of

        for path in self.out or ():
            format_of(path, "--out")

    @property
    def needs_result(self) -> bool:
        """Whether anything was asked for that only a finished job can give."""
        return bool(self.out or self.table or self.figure or self.fail_on or self.all_results)

    def protect_inputs(self, sources: list[Path]) -> None:
        """Refuse to write over a file that the case comes from."""
        for path in self.out or ():
            if path.exists() and any(s.exists() and path.samefile(s) for s in sources):
                raise CaseError.at("--out", f"{path} is an input of this run; choose another name")

    def deliver(self, result: "Result") -> None:
        """Print the result and its warnings, write the files, and exit as `fail_on` asks."""
        from simulator.reports import save
        from simulator.runs.sections.statuses import sectioned

        for warning in self._print(result):
            warn(warning)
        for path in self.out or ():
            save(result, path, table=self.table, figure=self.figure)
            say(f"Wrote {path}")
        if self.fail_on:
            status = result.summary.get("status")
            if status is None and not sectioned(result):
                raise CaseError.at("--fail-on", f"a {result.kind} has no status")
            if status in (self.fail_on, Level.ALERT):
                raise typer.Exit(STATUS_EXIT)

    def _print(self, result: "Result") -> Sequence[str]:
        """Print the result, and return the warnings that are still to be said."""
        from simulator.reports import export
        from simulator.reports.answer import answer_of
        from simulator.reports.terminal import brief_view, result_view

        if self.form is not Format.TABLE:
            write(export(result, self.form.value, table=self.table))
            write("\n" if self.form is Format.JSON else "")
        elif self.table or self.all_results:
            show(result_view(result, self.table))
        else:
            answer, width = answer_of(result), page_width(_PAGE_WIDTH)
            show(brief_view(result, answer, width), width)
            return answer.warnings
        return result.warnings


def await_result(service: "Service", job: "Job") -> "Result":
    """Wait for a job, with a progress bar, and give its result or say why it has none."""

    def no_worker() -> None:
        warn("No worker is alive, so the job stays queued. Start one with: clayload worker")

    try:
        with progress_bar(f"Job {job.id[:8]}") as progress:
            service.jobs.wait(job.id, lambda latest: progress(latest.progress), no_worker)
    except KeyboardInterrupt:
        raise ClayloadError(
            f"Stopped waiting. The job is kept: clayload jobs result {job.id} --wait"
        ) from None
    return service.jobs.result(job.id)


def follow(service: "Service", job: "Job", wait: bool, wanted: ResultOptions) -> None:
    """Print a new job's id or, if the user wants to wait, its result."""
    if wait or wanted.needs_result:
        say(f"Job {job.id}")
        wanted.deliver(await_result(service, job))
    else:
        print(job.id)
