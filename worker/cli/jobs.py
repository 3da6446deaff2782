"""`clayload jobs …`"""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, fields
from operator import itemgetter
from typing import TYPE_CHECKING, Annotated, Any

import typer

from worker.cli.options import (
    AllResultsOption,
    FailOnOption,
    FigureOption,
    Format,
    FormatOption,
    JobArgument,
    OutOption,
    SectionOption,
    TableOption,
    WaitOption,
    open_service,
    user_name,
)
from worker.cli.output import Columns, cell_text, say, show, show_records, write, write_json
from worker.cli.results import ResultOptions, await_result, follow

if TYPE_CHECKING:
    from worker.service import Job

app = typer.Typer(help="Look at stored jobs, and act on them.", no_args_is_help=True)

_Filter = Annotated[str | None, typer.Option(help="Only the jobs that match.")]


@app.command("list")
def list_jobs(
    limit: Annotated[int, typer.Option(help="How many, from the newest.")] = 50,
    status: _Filter = None,
    kind: _Filter = None,
    schedule: _Filter = None,
    monitoring: Annotated[str | None, typer.Option(help="ok, watch or alert.")] = None,
    search: Annotated[str | None, typer.Option(help="Text in the case's name.")] = None,
    form: FormatOption = Format.TABLE,
) -> None:
    """List the jobs, newest first."""
    with open_service() as service:
        page = service.jobs.list(
            limit=limit,
            status=status,
            kind=kind,
            schedule=schedule,
            monitoring=monitoring,
            search=search,
        )
    show_jobs(page.items, form)
    if page.next_cursor and form is Format.TABLE:
        say("There are older jobs: raise --limit to see them.")


@app.command("show")
def show_job(job_id: JobArgument, form: FormatOption = Format.TABLE) -> None:
    """Show a job's state, the series that it uses, its events and any error."""
    from simulator.reports.grid import Grid, pairs
    from simulator.reports.labels import headline_text, label_of

    with open_service() as service:
        job = service.jobs.get(job_id)
        events = service.jobs.events(job.id)
        revisions = service.jobs.revisions(job.id)
        if form is Format.JSON:
            more = {"revisions": revisions, "events": events, "case": service.jobs.case(job.id)}
            return write_json(vars(job) | more)
    if form is Format.CSV:
        return show_records([vars(job)], _flat_fields(), form, {}, "")
    tabled = {"other_series", *(("series", "series_revision") if job.other_series else ())}
    facts = [(name, vars(job)[name]) for name in _flat_fields() if name not in tabled]
    rows = [(n.replace("_", " ").capitalize(), cell_text(v)) for n, v in facts if v is not None]
    rows += [
        (label_of(job.kind, name), headline_text(job.headline, name))
        for name, value in job.headline.items()
        if value is not None and name != "status"
    ]
    happened = [(cell_text(event.at), event.type, event.detail) for event in events]
    used = Grid(["Series", "Revision"], [(name, str(number)) for name, number in revisions.items()])
    history = Grid(["When", "Event", "Detail"], happened)
    if job.other_series:
        return show([pairs(rows), "", used, "", history])
    return show([pairs(rows), "", history])


@app.command()
def result(
    job_id: JobArgument,
    wait: WaitOption = False,
    form: FormatOption = Format.TABLE,
    out: OutOption = None,
    table: TableOption = None,
    figure: FigureOption = None,
    fail_on: FailOnOption = None,
    all_results: AllResultsOption = False,
    section: SectionOption = None,
) -> None:
    """Give a job's result."""
    wanted = ResultOptions(form, out, table, figure, fail_on, all_results)
    with open_service() as service:
        job = service.jobs.get(job_id)
        if section is not None:
            job, wait = service.jobs.section(job.id, section, user_name()), True
        wanted.deliver(await_result(service, job) if wait else service.jobs.result(job.id))


@app.command()
def case(job_id: JobArgument) -> None:
    """Print a job's case as TOML, with the very readings that it used."""
    from simulator.cases.documents import toml_text

    with open_service() as service:
        text = toml_text(service.jobs.case(job_id, readings=True))
        used = service.jobs.revisions(job_id)
    write("".join(f"# Series {name}, revision {used[name]}\n" for name in used) + text)


@app.command()
def cancel(job_id: JobArgument) -> None:
    """Cancel a job that is queued or running."""
    with open_service() as service:
        say(f"Job {service.jobs.cancel(job_id).id} is cancelled.")


@app.command()
def rerun(
    job_id: JobArgument,
    wait: WaitOption = False,
    form: FormatOption = Format.TABLE,
    out: OutOption = None,
    table: TableOption = None,
    figure: FigureOption = None,
    fail_on: FailOnOption = None,
    all_results: AllResultsOption = False,
) -> None:
    """Queue a job's case again, with the readings that it used."""
    wanted = ResultOptions(form, out, table, figure, fail_on, all_results)
    with open_service() as service:
        follow(service, service.jobs.rerun(job_id, user_name()), wait, wanted)


@app.command()
def diff(before: JobArgument, after: JobArgument, form: FormatOption = Format.TABLE) -> None:
    """Show what changed from one job to another, in the inputs and in the results."""
    from simulator.reports.edits import changed_thing

    with open_service() as service:
        found = service.jobs.diff(before, after)
        jobs = [service.jobs.get(each) for each in (before, after)]
    changes = [asdict(change) for change in found]
    if form is Format.TABLE:
        for record, change in zip(changes, found, strict=True):
            record["name"] = changed_thing(jobs[1].kind, change)
    names = ["section", "name", "before", "after", "change"]
    names += ["reason"] if any(change["reason"] for change in changes) else []
    columns = {name.capitalize(): itemgetter(name) for name in names}
    show_records(changes, names, form, columns, "No differences.")
    for job in (each for each in jobs if each.status != "succeeded"):
        say(f"Job {job.id} has no result ({job.status}), so only the inputs are compared.")


@app.command()
def delete(job_id: JobArgument) -> None:
    """Delete a finished job and its result."""
    with open_service() as service:
        say(f"Job {service.jobs.delete(job_id).id} is deleted.")


@app.command()
def prune(
    older_than: Annotated[
        str, typer.Option(metavar="AGE", help='Days, or an age such as "6 months".')
    ],
) -> None:
    """Delete the jobs that finished longer ago than this, with their results."""
    from simulator.errors import CaseError
    from simulator.units import Dimension, UnitError, parse_quantity

    try:
        days = parse_quantity(older_than, Dimension.TIME)
    except UnitError as error:
        raise CaseError.at("--older-than", str(error)) from None
    with open_service() as service:
        say(f"Jobs deleted: {service.jobs.prune(days)}")


def show_jobs(jobs: Sequence["Job"], form: Format) -> None:
    """Print a line for each job."""
    columns: Columns = {
        "Id": lambda job: job["id"][:8],
        "Kind": itemgetter("kind"),
        "Status": status_text,
        "Submitted (UTC)": lambda job: f"{job['created_at']:%Y-%m-%d %H:%M}",
        "Name": itemgetter("name"),
    }
    show_records([vars(job) for job in jobs], _flat_fields(), form, columns, "No jobs.")


def status_text(job: Mapping[str, Any]) -> str:
    """Word a job's state, with its progress or its monitoring status."""
    if job["status"] == "running":
        return f"running, {job['progress']:.0%}"
    return ", ".join(filter(None, [job["status"], job["monitoring"]]))


def _flat_fields() -> list[str]:
    from worker.service import Job

    return [field.name for field in fields(Job) if field.name != "headline"]
