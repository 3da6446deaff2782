"""The commands that take or give a case."""

import sys
from contextlib import ExitStack
from operator import itemgetter
from pathlib import Path
from typing import Annotated, Any

import typer

from simulator.errors import ClayloadError
from worker.cli.batches import submit_batch
from worker.cli.options import (
    AllResultsOption,
    CaseArgument,
    FailOnOption,
    FigureOption,
    Format,
    FormatOption,
    OutOption,
    SectionOption,
    TableOption,
    WaitOption,
    open_service,
    user_name,
)
from worker.cli.output import progress_bar, say, show, show_records, write
from worker.cli.results import ResultOptions, follow


def read_case(name: str, wanted: ResultOptions | None = None) -> dict[str, Any]:
    """Read a case from a file or standard input, together with the files that it names."""
    from simulator.cases.documents import LARGEST_CASE_BYTES, parse_document
    from simulator.runs.sources import named_files, read_case_file, with_file_read

    if name == "-":
        document = parse_document(sys.stdin.buffer.read(LARGEST_CASE_BYTES + 1))
    else:
        document = read_case_file(name)
    folder = Path(name).parent
    if wanted:
        wanted.protect_inputs([Path(name), *named_files(document, folder)])
    return with_file_read(document, folder)


def run(
    case: CaseArgument,
    form: FormatOption = Format.TABLE,
    out: OutOption = None,
    table: TableOption = None,
    figure: FigureOption = None,
    fail_on: FailOnOption = None,
    all_results: AllResultsOption = False,
    section: SectionOption = None,
) -> None:
    """Work out a case here, and store nothing."""
    from simulator.runs.plan import prepare

    wanted = ResultOptions(form, out, table, figure, fail_on, all_results)
    plan = prepare(read_case(case, wanted))
    if section is not None:
        plan = prepare(plan.section(section))
    with ExitStack() as stack:
        if plan.series:
            plan = plan.on(stack.enter_context(open_service()).jobs.stored_now(plan.series))
        result = plan.run(stack.enter_context(progress_bar("Working")))
    wanted.deliver(result)


def submit(
    cases: Annotated[
        list[str],
        typer.Argument(metavar="CASE...", help="TOML or JSON case files, or - for standard input."),
    ],
    wait: WaitOption = False,
    form: FormatOption = Format.TABLE,
    out: OutOption = None,
    table: TableOption = None,
    figure: FigureOption = None,
    fail_on: FailOnOption = None,
    all_results: AllResultsOption = False,
    key: Annotated[
        str | None,
        typer.Option(
            "--idempotency-key",
            metavar="TEXT",
            help="Makes it safe to retry: the same cases under this key give the same jobs.",
        ),
    ] = None,
) -> None:
    """Queue each case as a job, all or none, and print the ids.

    Asking for the result, as --out does, implies --wait.
    """
    wanted = ResultOptions(form, out, table, figure, fail_on, all_results)
    if len(cases) > 1:
        return submit_batch(cases, read_case, key, wait, wanted)
    document = read_case(cases[0], wanted)
    with open_service() as service:
        return follow(service, service.jobs.submit(document, key, user_name()), wait, wanted)


def example(
    name: Annotated[str | None, typer.Argument(metavar="[NAME]", help="The one to print.")] = None,
    form: FormatOption = Format.TABLE,
) -> None:
    """List the starter cases, or print one."""
    from simulator.io.bundled import example_names, example_text, sample_files

    if name is None:
        listed = example_names() | sample_files()
        records = [{"name": key, "description": words} for key, words in listed.items()]
        columns = {"Name": itemgetter("name"), "What it is": itemgetter("description")}
        show_records(records, ["name", "description"], form, columns, "There are no examples.")
        if form is Format.TABLE:
            say("Save one with: clayload example metro > metro.toml")
    elif form is Format.JSON and name not in sample_files():
        import json

        from simulator.cases.documents import parse_document

        write(json.dumps(parse_document(example_text(name)), indent=2, ensure_ascii=False) + "\n")
    else:
        write(example_text(name))


def verify(form: FormatOption = Format.TABLE) -> None:
    """Recompute the values that the source papers print, beside the printed ones."""
    from simulator.reports.grid import Grid
    from simulator.verification import Row, verification_rows

    rows = verification_rows()
    if form is Format.TABLE:
        numeric = [name in ("Printed", "clayload", "Tolerance") for name in Row.HEADINGS]
        show([Grid(Row.HEADINGS, [row.cells() for row in rows], numeric)])
    else:
        records = [row.to_dict() for row in rows]
        show_records(records, list(records[0]), form, {}, "")
    if missed := [row for row in rows if not row.passed]:
        raise ClayloadError(f"{len(missed)} of {len(rows)} values are outside their tolerance.")
    say(f"All {len(rows)} values are within their tolerance.")
