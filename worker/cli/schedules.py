"""`clayload schedules …`"""

from operator import itemgetter
from typing import TYPE_CHECKING, Annotated, Any
from zoneinfo import ZoneInfo

import typer

from worker.cli.cases import read_case
from worker.cli.jobs import status_text
from worker.cli.options import CaseArgument, Format, FormatOption, open_service
from worker.cli.output import Columns, cell_text, say, show_records, warn

if TYPE_CHECKING:
    from worker.service import Schedule

app = typer.Typer(help="Rerun cases at set times.", no_args_is_help=True)

_Name = Annotated[str, typer.Argument(metavar="NAME", help="The schedule's name.")]
_FLAT_FIELDS = (
    *("name", "cron", "timezone", "kind", "series", "paused", "next_run"),
    *("latest_id", "latest_status", "latest_monitoring", "other_series"),
)


@app.command()
def add(
    name: _Name,
    case: CaseArgument,
    cron: Annotated[str, typer.Option(help='Minute, hour, day, month, weekday: "0 6 * * mon".')],
    timezone: Annotated[str, typer.Option(help="The cron's zone, such as Europe/London.")] = "UTC",
) -> None:
    """Store a case, to be run whenever the cron expression matches."""
    document = read_case(case)
    with open_service() as service:
        schedule = service.schedules.add(name, document, cron, timezone)
        say(f"Schedule {schedule.name} is added. Next run: {_next_run(schedule)}")
        if "readings" in document and not (schedule.series or schedule.other_series):
            warn("Every run will use today's readings. To follow new ones, name a stored series.")
        if not service.workers():
            warn("Schedules fire only while a worker runs. Start one with: clayload worker")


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
    """Remove a schedule. Its jobs stay."""
    with open_service() as service:
        service.schedules.remove(name)
    say(f"Schedule {name} is removed.")


def _next_run(schedule: "Schedule") -> str:
    if schedule.next_run is None:
        return "paused"
    return cell_text(schedule.next_run.astimezone(ZoneInfo(schedule.timezone)))


def _record(schedule: "Schedule") -> dict[str, Any]:
    record = {name: value for name, value in vars(schedule).items() if name != "latest"}
    job = vars(schedule.latest) if schedule.latest else {}
    return record | {f"latest_{name}": job.get(name) for name in ("id", "status", "monitoring")}
