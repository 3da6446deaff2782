"""The commands that run and look after the service."""

from pathlib import Path
from typing import Annotated

import typer

from worker.cli.options import open_service
from worker.cli.output import say, warn

database_app = typer.Typer(help="Look after the database.", no_args_is_help=True)
notify_app = typer.Typer(help="Check where notifications go.", no_args_is_help=True)


def worker(
    concurrency: Annotated[
        int | None, typer.Option(metavar="N", help="Jobs at once; by default one for each core.")
    ] = None,
) -> None:
    """Run a worker, which also recovers lost jobs and fires the schedules."""
    open_service().run_worker(concurrency)


def serve(
    host: Annotated[
        str, typer.Option(help="The address to listen on. Beyond loopback, a token is needed.")
    ] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65_535, help="0 picks a free one.")] = 8000,
    no_worker: Annotated[
        bool, typer.Option("--no-worker", help="Leave the jobs to other workers.")
    ] = False,
    demo: Annotated[
        bool, typer.Option("--demo", help="Load the synthetic tunnel, and open it in a browser.")
    ] = False,
) -> None:
    """Serve the web pages and the API, with a worker, until Ctrl-C."""
    from worker.settings import Settings
    from worker.web.serve import serve as serve_web

    serve_web(Settings.from_env(), host, port, not no_worker, demo)


@database_app.command()
def upgrade() -> None:
    """Create the database's tables, or bring them up to this release."""
    with open_service() as service:
        before, after = service.upgrade()
    state = "up to date" if before == after else f"upgraded from {before}" if before else "set up"
    say(f"The database is {state}, at revision {after}.")


@database_app.command()
def backup(file: Annotated[Path, typer.Argument(metavar="FILE", help="A new file.")]) -> None:
    """Copy the embedded database to a file, even while it is in use."""
    with open_service() as service:
        service.backup(file)
    say(f"Wrote {file}")


@notify_app.command()
def test() -> None:
    """Send a message to each address in CLAYLOAD_NOTIFY now, and say whom it reached."""
    from worker.queue.addresses import send_tests
    from worker.queue.wording import DEFAULT_URL
    from worker.settings import Settings

    settings = Settings.from_env()
    outcomes = send_tests(settings)
    for address, faults in outcomes:
        if address.fault:
            say(f"Error: {address.fault}", "red")
            continue
        recipients = list(zip(address.mailboxes or [""], faults, strict=True))
        if reached := [mailbox for mailbox, fault in recipients if not fault]:
            whom = f" for {', '.join(reached)}" if address.mailboxes else ""
            say(f"{address.label} took the message{whom}.")
        for mailbox, fault in recipients:
            if fault:
                missed = f" Not reached: {mailbox}." if mailbox else ""
                say(f"Error: {fault.text}{missed}", "red")
    if not settings.public_url:
        warn(f"Links lead to {DEFAULT_URL}. For other machines, set CLAYLOAD_PUBLIC_URL.")
    if any(address.fault for address, _ in outcomes):
        raise typer.Exit(2)
    if any(any(faults) for _, faults in outcomes):
        raise typer.Exit(1)


@notify_app.command()
def forget() -> None:
    """Stop keeping messages for addresses that were removed from CLAYLOAD_NOTIFY.

    Those that a running worker has, and those in CLAYLOAD_NOTIFY here, keep their messages.
    """
    with open_service() as service:
        say(f"Addresses forgotten: {service.forget_addresses()}")
