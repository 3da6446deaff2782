"""The `clayload` command. Each command imports what it needs, so that `run` starts quickly."""

import io
import os
import sys
from collections.abc import Sequence
from typing import Annotated

import typer

from simulator import CaseError, ClayloadError, __version__
from simulator.io.files import shortage
from worker.cli import cases, jobs, operations, readings, schedules, tokens
from worker.cli.output import say
from worker.errors import NotFoundError, SettingsError
from worker.start_up import defer_full_collections

app = typer.Typer(
    help="Forecast the load on a tunnel lining in clay. To start: clayload example",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
app.command()(cases.run)
app.command()(cases.submit)
app.command()(cases.example)
app.command()(cases.verify)
app.command()(operations.worker)
app.command()(operations.serve)
app.add_typer(jobs.app, name="jobs")
app.add_typer(readings.app, name="readings")
app.add_typer(schedules.app, name="schedules")
app.add_typer(tokens.app, name="tokens")
app.add_typer(operations.notify_app, name="notify")
app.add_typer(operations.database_app, name="db")

_INTERRUPTED = 130


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"clayload {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
    debug: Annotated[bool, typer.Option("--debug", help="Show a traceback on error.")] = False,
) -> None:
    """Declare the options of the whole command. `main` acts on --debug, wherever it stands."""


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command. Gives 0 for success, 2 for bad input and 1 for anything else."""
    words = list(sys.argv[1:] if arguments is None else arguments)
    # The matrices are small, and starting a thread for each core costs more than it gains.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    defer_full_collections()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    try:
        app([word for word in words if word != "--debug"], prog_name="clayload")
    except SystemExit as stop:
        if stop.code == _INTERRUPTED:
            say("Interrupted.")
            return 1
        return int(stop.code or 0)
    except Exception as error:
        if "--debug" in words:
            raise
        return _report(error)
    return 0


def _report(error: Exception) -> int:
    """Print an error, and return its exit code."""
    if isinstance(error, CaseError):
        for problem in error.problems:
            say(f"Error: {problem}", "red")
    elif not isinstance(error, ClayloadError) and (cause := shortage(error)):
        say(f"Error: cannot write the output, or a temporary file (TMPDIR): {cause}", "red")
    elif isinstance(error, ClayloadError | OSError):
        say(f"Error: {error}", "red")
    else:
        # The text of an unforeseen error might hold a password, so it waits for --debug.
        say(f"Error: an unexpected {type(error).__name__}. Add --debug to see where.", "red")
    return 2 if isinstance(error, CaseError | NotFoundError | SettingsError) else 1
