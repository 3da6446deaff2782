"""`clayload notify …`"""

import typer

from worker.cli.output import say, warn

app = typer.Typer(help="Check where notifications go.", no_args_is_help=True)


@app.command()
def test() -> None:
    """Send a message to each address in CLAYLOAD_NOTIFY now, and say which took it."""
    from worker.queue.addresses import try_all
    from worker.queue.wording import DEFAULT_URL
    from worker.settings import Settings

    settings = Settings.from_env()
    outcomes = try_all(settings)
    for address, fault in outcomes:
        say(f"Error: {fault}" if fault else f"{address.label} took the message.", fault and "red")
    if not settings.public_url:
        warn(f"Links lead to {DEFAULT_URL}. For other machines, set CLAYLOAD_PUBLIC_URL.")
    if any(fault for _, fault in outcomes):
        raise typer.Exit(2 if any(address.fault for address, _ in outcomes) else 1)
