"""The arguments and options that several commands share."""

import getpass
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from worker.service import Service


class Format(StrEnum):
    """How data is printed."""

    TABLE = "table"
    JSON = "json"
    CSV = "csv"


class Level(StrEnum):
    """A monitoring status that calls for attention, the milder first."""

    WATCH = "watch"
    ALERT = "alert"


CaseArgument = Annotated[
    str, typer.Argument(metavar="CASE", help="A TOML or JSON case file, or - for standard input.")
]
JobArgument = Annotated[str, typer.Argument(metavar="ID", help="A job's id, or the start of it.")]
FormatOption = Annotated[
    Format, typer.Option("--format", case_sensitive=False, help="How to print the data.")
]
OutOption = Annotated[
    list[Path] | None,
    typer.Option(
        "--out",
        metavar="FILE",
        help="Write the result by the file's extension: png, svg, html, xlsx, csv, json, txt, or"
        " toml for a calibrated case. May be given more than once.",
    ),
]
TableOption = Annotated[
    str | None,
    typer.Option("--table", metavar="NAME", help="The table to print or write as CSV, or summary."),
]
FigureOption = Annotated[
    str | None, typer.Option("--figure", metavar="NAME", help="One figure, in place of them all.")
]
SectionOption = Annotated[
    str | None,
    typer.Option("--section", metavar="NAME", help="The full result of one section of a tunnel."),
]
AllResultsOption = Annotated[
    bool, typer.Option("--all-results", help="Print the other tables too, and every value.")
]
FailOnOption = Annotated[
    Level | None,
    typer.Option(case_sensitive=False, help="Exit with 3 if the status is this or worse."),
]
WaitOption = Annotated[bool, typer.Option("--wait", help="Wait for the job, and give its result.")]


def open_service() -> "Service":
    """Return the service that the settings point to, for use in a `with` block."""
    from worker.service import Service

    return Service()


def user_name() -> str | None:
    """Return the name to record of whoever runs the command: their login, if it is known."""
    try:
        name = getpass.getuser()
    except (KeyError, OSError):  # a container's user may have no name
        return None
    return name if name.isprintable() else None
