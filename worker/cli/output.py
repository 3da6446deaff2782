"""Data to standard output; progress, warnings and errors to standard error."""

import shutil
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from datetime import datetime
from typing import TYPE_CHECKING, Any

import typer

from simulator.errors import one_line
from worker.cli.options import Format

if TYPE_CHECKING:
    from rich.console import RenderableType

# A table's headings, each with what picks its cell from a record.
Columns = Mapping[str, Callable[[Mapping[str, Any]], Any]]

_QUIET_SECONDS = 0.5


def say(message: str, colour: str | None = None) -> None:
    """Print one line on standard error. A user's text in it cannot command the terminal."""
    typer.secho(one_line(message), fg=colour, err=True)


def warn(message: str) -> None:
    """Print a warning on standard error."""
    say(f"Warning: {message}", "yellow")


def write(data: bytes | str) -> None:
    """Write data to standard output, as UTF-8 whatever the terminal's code page."""
    sys.stdout.flush()
    sys.stdout.buffer.write(data.encode() if isinstance(data, str) else data)
    sys.stdout.buffer.flush()


def write_json(data: Any) -> None:
    """Write dataclasses, dates and plain values to standard output as JSON."""
    from pydantic_core import to_json

    write(to_json(data, inf_nan_mode="null") + b"\n")


def page_width(most: int) -> int:
    """Return the width to print at: `most` characters, or the terminal's if that is narrower."""
    return min(shutil.get_terminal_size().columns, most) if sys.stdout.isatty() else most


def show(parts: Iterable["RenderableType"], width: int | None = None) -> None:
    """Print tables and text on standard output. By default only a terminal makes them fold."""
    from rich.console import Console

    console = Console(width=width or (None if sys.stdout.isatty() else 200))
    with console.capture() as captured:
        for part in parts:
            console.print(part)
    sys.stdout.write("".join(f"{line.rstrip()}\n" for line in captured.get().splitlines()))
    sys.stdout.flush()


def show_records(
    records: Sequence[Mapping[str, Any]],
    names: Sequence[str],
    form: Format,
    columns: Columns,
    if_none: str,
) -> None:
    """Print records: in full as JSON, by `names` as CSV, or by `columns` as a table."""
    if form is Format.JSON:
        write_json(records)
    elif form is Format.CSV:
        from simulator.reports.delimited import rows_csv

        write(rows_csv(names, ([_csv_cell(record[n]) for n in names] for record in records)))
    elif records:
        from simulator.reports.grid import Grid

        rows = [[cell_text(pick(record)) for pick in columns.values()] for record in records]
        show([Grid(list(columns), rows)])
    else:
        say(if_none)


def cell_text(value: Any) -> str:
    """Word a value for a table. A moment is given with its zone."""
    from simulator.wording import number_text

    if isinstance(value, datetime):
        return f"{value:%Y-%m-%d %H:%M:%S %Z}"
    return number_text(value, 7)


@contextmanager
def progress_bar(description: str) -> Iterator[Callable[[float], None]]:
    """Yield a function to call with the share done. On a terminal, lasting work gets a bar."""
    started = time.monotonic()
    update: Callable[[float], None] | None = None

    def report(share: float) -> None:
        nonlocal update
        if update is None and time.monotonic() - started > _QUIET_SECONDS:
            update = _start_bar(stack, description)
        if update:
            update(share)

    with ExitStack() as stack:
        yield report if sys.stderr.isatty() else lambda share: None


def _start_bar(stack: ExitStack, description: str) -> Callable[[float], None]:
    from rich.console import Console
    from rich.progress import Progress

    bar = Progress(console=Console(stderr=True), transient=True, redirect_stdout=False)
    task = stack.enter_context(bar).add_task(description, total=1.0)
    return lambda share: bar.update(task, completed=share)


def _csv_cell(value: Any) -> Any:
    return value.isoformat() if isinstance(value, datetime) else value
