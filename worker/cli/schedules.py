"""`clayload schedules …`"""

import re
from collections.abc import Mapping, Sequence
from datetime import datetime
from operator import itemgetter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any
from zoneinfo import ZoneInfo

import typer

from simulator.errors import CaseError, one_line
from worker.cli.cases import read_case
from worker.cli.jobs import status_text
from worker.cli.options import (
    AllResultsOption,
    CaseArgument,
    FailOnOption,
    FigureOption,
    Format,
    FormatOption,
    OutOption,
    TableOption,
    WaitOption,
    open_service,
    user_name,
)
from worker.cli.output import Columns, cell_text, say, show_records, warn, write
from worker.cli.results import ResultOptions, follow

if TYPE_CHECKING:
    from worker.service import Revision, Schedule

app = typer.Typer(
    help="Keep a tunnel or any other case: edit it, rerun it and report on it.",
    no_args_is_help=True,
)

_Name = Annotated[str, typer.Argument(metavar="NAME", help="The schedule's name.")]
_Comment = Annotated[str, typer.Option(metavar="TEXT", help="Why, for the list of revisions.")]
_CRON = 'Minute, hour, day, month, weekday: "0 6 * * mon".'
_ZONE = "The cron's zone, such as Europe/London."
_ON_READINGS = "Run after each import into its series."
_FLAT_FIELDS = (
    *("name", "cron", "timezone", "kind", "series", "paused", "next_run"),
    *("latest_id", "latest_status", "latest_monitoring", "other_series"),
    *("revision", "on_readings", "last_reading"),
)


@app.command()
def add(
    name: _Name,
    case: CaseArgument,
    cron: Annotated[str | None, typer.Option(help=_CRON)] = None,
    timezone: Annotated[str, typer.Option(help=_ZONE)] = "UTC",
    on_readings: Annotated[bool, typer.Option("--on-readings", help=_ON_READINGS)] = False,
    comment: _Comment = "",
) -> None:
    """Keep a case. With neither --cron nor --on-readings, it runs only when asked."""
    document = read_case(case)
    with open_service() as service:
        schedule = service.schedules.add(
            name, document, cron, timezone, on_readings, user_name(), comment
        )
        say(f"Schedule {schedule.name} is added. Next run: {_next_run(schedule)}")
        _warn_of_fixed_readings(schedule, document)
        if (cron or on_readings) and not service.workers():
            warn("Schedules fire only while a worker runs. Start one with: clayload worker")


@app.command()
def edit(
    name: _Name,
    case: Annotated[
        str | None, typer.Argument(metavar="[CASE]", help="The case to put in place of its own.")
    ] = None,
    cron: Annotated[str | None, typer.Option(help=f'{_CRON} "" takes it away.')] = None,
    timezone: Annotated[str | None, typer.Option(help=_ZONE)] = None,
    on_readings: Annotated[
        bool | None, typer.Option("--on-readings/--no-on-readings", help=_ON_READINGS)
    ] = None,
    comment: _Comment = "",
    revision: Annotated[
        int | None, typer.Option(metavar="N", help="Refuse unless this is still the latest.")
    ] = None,
) -> None:
    """Make a new revision, and print what it changes."""
    if (case, cron, timezone, on_readings, comment) == (None, None, None, None, ""):
        raise typer.BadParameter("give a CASE, --cron, --timezone or --on-readings to change")
    document = None if case is None else read_case(case)
    with open_service() as service:
        before = service.schedules.get(name).revision
        if revision is None and case is not None:
            revision = _revision_edited(name, case, service.schedules.revisions(name))
        schedule = service.schedules.edit(
            name,
            case=document,
            cron=cron,
            timezone=timezone,
            on_readings=on_readings,
            comment=comment,
            revision=before if revision is None else revision,
            by=user_name(),
        )
        made = {each.revision: each for each in service.schedules.revisions(name)}
    if schedule.revision == before:
        return say(f"Nothing has changed. Schedule {name} stays at revision {before}.")
    write("".join(f"{one_line(words)}\n" for words in made[schedule.revision].changes))
    say(f"Schedule {name} is at revision {schedule.revision}. Next run: {_next_run(schedule)}")
    return _warn_of_fixed_readings(schedule, document or {})


@app.command()
def revisions(name: _Name, form: FormatOption = Format.TABLE) -> None:
    """List a schedule's revisions, newest first: who, when, why and what changed."""
    with open_service() as service:
        records = [vars(each) for each in service.schedules.revisions(name)]
    if form is not Format.JSON:
        records = [each | {"changes": "\n".join(each["changes"])} for each in records]
    headings = {"Revision": "revision", "When": "created_at", "Who": "by", "Why": "comment"}
    headings["What changed"] = "changes"
    columns = {heading: itemgetter(key) for heading, key in headings.items()}
    show_records(records, list(headings.values()), form, columns, "")


@app.command("case")
def print_case(
    name: _Name,
    revision: Annotated[int | None, typer.Option(help="As it stood then; else the latest.")] = None,
) -> None:
    """Print a schedule's case as TOML, to edit or to keep."""
    from simulator.cases.documents import toml_text

    with open_service() as service:
        revision = service.schedules.get(name).revision if revision is None else revision
        text = toml_text(service.schedules.case(name, revision))
    write(f"# Schedule {name}, revision {revision}\n{text}")


@app.command()
def run(
    name: _Name,
    wait: WaitOption = False,
    form: FormatOption = Format.TABLE,
    out: OutOption = None,
    table: TableOption = None,
    figure: FigureOption = None,
    fail_on: FailOnOption = None,
    all_results: AllResultsOption = False,
) -> None:
    """Run the latest revision on the latest readings now, and print the job's id."""
    wanted = ResultOptions(form, out, table, figure, fail_on, all_results)
    with open_service() as service:
        follow(service, service.schedules.run(name, user_name()), wait, wanted)


@app.command()
def note(
    name: _Name,
    text: Annotated[str, typer.Argument(metavar="TEXT", help="What to note.")],
    section: Annotated[
        str | None, typer.Option(metavar="NAME", help="The ring; else the whole tunnel.")
    ] = None,
    acknowledge: Annotated[
        bool, typer.Option("--acknowledge", help="Mark its alarm as seen. The status stays.")
    ] = False,
) -> None:
    """Add a note, which shows on the plots and in the report."""
    with open_service() as service:
        added = service.schedules.add_note(name, text, section, acknowledge, user_name())
    say(f"{'Acknowledged' if acknowledge else 'Noted'}: {added.section or name}.")


@app.command()
def notes(name: _Name, form: FormatOption = Format.TABLE) -> None:
    """List a schedule's notes, newest first."""
    with open_service() as service:
        records = [vars(each) for each in service.schedules.notes(name)]
    columns: Columns = {
        "When": itemgetter("created_at"),
        "Who": itemgetter("by"),
        "Section": itemgetter("section"),
        "Acknowledges": lambda row: "lapsed" if row["lapsed"] else row["acknowledge"],
        "Note": itemgetter("text"),
    }
    names = ["id", "created_at", "by", "section", "acknowledge", "lapsed", "text"]
    show_records(records, names, form, columns, "No notes.")


@app.command()
def report(
    name: _Name,
    out: Annotated[Path, typer.Option(metavar="FILE.html", help="The file to write.")],
    since: Annotated[
        datetime | None,
        typer.Option(formats=["%Y-%m-%d"], metavar="DATE", help="The start of its period."),
    ] = None,
) -> None:
    """Write the monitoring report of a tunnel's latest result, for the client."""
    from simulator.io.files import write_file

    if out.suffix.lower() not in (".html", ".htm"):
        raise CaseError.at("--out", f"{out} must end in .html; print that to make a PDF")
    with open_service() as service:
        write_file(out, service.monitoring_report(name, since and since.date()))
    say(f"Wrote {out}")


@app.command("list")
def list_schedules(form: FormatOption = Format.TABLE) -> None:
    """List the schedules, each with its next run and its latest job."""
    with open_service() as service:
        schedules = {schedule.name: schedule for schedule in service.schedules.list()}
    latest = {name: vars(s.latest) for name, s in schedules.items() if s.latest}
    columns: Columns = {
        "Name": itemgetter("name"),
        "Cron": itemgetter("cron"),
        "Next run": lambda row: _next_run(schedules[row["name"]]),
        "Latest job": lambda row: row["latest_id"] and row["latest_id"][:8],
        "Status": lambda row: row["latest_id"] and status_text(latest[row["name"]]),
    }
    records = [_record(schedule) for schedule in schedules.values()]
    show_records(records, _FLAT_FIELDS, form, columns, "No schedules.")


@app.command()
def pause(name: _Name) -> None:
    """Stop a schedule from firing until it is resumed."""
    with open_service() as service:
        say(f"Schedule {service.schedules.pause(name).name} is paused.")


@app.command()
def resume(name: _Name) -> None:
    """Let a schedule fire again, from its next slot."""
    with open_service() as service:
        schedule = service.schedules.resume(name)
    say(f"Schedule {schedule.name} is resumed. Next run: {_next_run(schedule)}")


@app.command()
def remove(name: _Name) -> None:
    """Remove a schedule, with its revisions and notes. Its jobs stay."""
    with open_service() as service:
        service.schedules.remove(name)
    say(f"Schedule {name} is removed.")


def _revision_edited(name: str, case: str, made: Sequence["Revision"]) -> int | None:
    """Return the revision that `schedules case` wrote into a file, if another has edited since."""
    if not Path(case).is_file():
        return None
    with Path(case).open(encoding="utf-8-sig", errors="replace") as file:
        found = re.fullmatch(
            rf"# Schedule {re.escape(name)}, revision ([0-9]{{1,9}})\s*", file.readline(500)
        )
    if found and any(each.by != user_name() for each in made if each.revision > int(found[1])):
        return int(found[1])
    return None


def _next_run(schedule: "Schedule") -> str:
    if schedule.paused:
        return "paused"
    causes = ["on new readings"] if schedule.on_readings else []
    if schedule.next_run:
        causes.insert(0, cell_text(schedule.next_run.astimezone(ZoneInfo(schedule.timezone))))
    return ", or ".join(causes) or "when asked"


def _warn_of_fixed_readings(schedule: "Schedule", document: Mapping[str, Any]) -> None:
    if schedule.is_tunnel and document and not (schedule.series or schedule.other_series):
        warn("Every run will use today's readings. To follow new ones, name a stored series.")


def _record(schedule: "Schedule") -> dict[str, Any]:
    record = {name: value for name, value in vars(schedule).items() if name != "latest"}
    job = vars(schedule.latest) if schedule.latest else {}
    return record | {f"latest_{name}": job.get(name) for name in ("id", "status", "monitoring")}
