"""From a file's bytes to its gauges and their series."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import NamedTuple

from simulator.errors import CaseError, quote
from simulator.io.code_pages import may_be_misread
from simulator.readings.choosing import choose_gauge, joined_if_plain
from simulator.readings.columns.builder import checked
from simulator.readings.columns.headings import unit_suits_name
from simulator.readings.columns.labels import fold, is_unit
from simulator.readings.formats.ags import is_ags, monitoring_table
from simulator.readings.formats.campbell import array_tables, is_mixed_array
from simulator.readings.formats.delimited import text_table, up_to_last_break
from simulator.readings.formats.workbook import is_workbook, sheet_tables
from simulator.readings.limits import MAX_BYTES, past_limit
from simulator.readings.series import Gauge, ReadOptions, Series
from simulator.readings.table import Table
from simulator.readings.tables.contents import GaugeSource, TableContents
from simulator.readings.tables.rows import read_gauges
from simulator.readings.tables.sample import listing, not_found
from simulator.readings.tables.transposed import with_dates_down

_CELLS_IN_A_PASS = 2_500_000


def read_series(data: bytes, filename: str, options: ReadOptions | None = None) -> Series:
    """Read one gauge. The content tells the format; `filename` is only for messages.

    Raises CaseError. Its field is the name of the option that settles it, or empty if none does.
    """
    options = checked(options)
    return read_columns(data, filename, [options.column], options)[0]


def read_columns(
    data: bytes, filename: str, columns: Sequence[str | None], options: ReadOptions | None = None
) -> list[Series]:
    """Read several gauges in one pass, each as `read_series` does."""
    options = checked(options)
    read = []
    with _naming_file(filename):
        tables, _ = _contents(data, options)
        chosen = [choose_gauge(tables, column) for column in columns]
        found = dict(_read([choice[:2] for choice in chosen], lambda _: options))
        for _, source, note in chosen:
            series = found[source]
            if isinstance(series, CaseError):
                raise series
            read.append(_with_note(series, note))
    return read


def _with_note(series: Series, note: str) -> Series:
    return replace(series, notes=(note, *series.notes)) if note else series


class GaugeReadings(NamedTuple):
    """What became of one gauge of a file. Its `name` is that of no other in the file."""

    name: str
    read: Series | CaseError


class FileReadings(NamedTuple):
    """A file's gauges, which are read as they are taken, and notes on what is not among them."""

    gauges: Iterator[GaugeReadings]
    notes: list[str]


def read_all(data: bytes, filename: str, options: ReadOptions | None = None) -> FileReadings:
    """Return every gauge of a file. Raises CaseError only if it has none.

    The `unit` option goes to the gauges that state none, and whose names do not rule it out.
    """
    options = checked(options)
    with _naming_file(filename):
        tables, notes = _contents(data, options)
        tables = [joined_if_plain(contents) for contents in tables]
    chosen = [(contents, source) for contents in tables for source in contents.sources]
    counts = Counter(fold(source.name) for _, source in chosen)
    names = {
        source: f"{contents.table.sheet} {source.name}"
        if counts[fold(source.name)] > 1
        else source.name
        for contents, source in chosen
    }
    for contents in tables:
        notes += _notes_on_columns(contents)

    def options_for(source: GaugeSource) -> ReadOptions:
        unit = (options.unit or "").rpartition("=")[2].strip()
        is_known = source.unit and (is_unit(source.unit) or "=" not in (options.unit or ""))
        return (
            options
            if not is_known and unit_suits_name(source.name, unit)
            else replace(options, unit=None)
        )

    return FileReadings(
        (GaugeReadings(names[s], read) for s, read in _read(chosen, options_for)), notes
    )


def _notes_on_columns(contents: TableContents) -> Iterator[str]:
    """Yield notes on a table's columns that are empty, or whose headings do not name them."""
    layout = contents.first
    if empty := [column.title for column in layout.without_readings if column.label]:
        yield f"Columns that hold no readings: {listing(empty)}."
    if positional := [source.name for source in contents.sources if source.is_positional]:
        yield (
            f"These gauges have no name but their position: {listing(positional, 5)}. Another "
            "logger's may have the same, so give each logger its own prefix."
        )
    borrowed = [
        f"{quote(name)} is column {column.index + 1}"
        for column, name in layout.names.items()
        if column.label and name not in (column.name, column.label, f"column {column.index + 1}")
    ]
    if borrowed:
        yield f"Columns that share a heading are named after the gauge beside them: {borrowed[0]}."


def list_gauges(data: bytes, filename: str, options: ReadOptions | None = None) -> list[Gauge]:
    """Return the gauges in a file, on every sheet unless the options name one. Raises CaseError."""
    options = checked(options)
    with _naming_file(filename):
        return [
            Gauge(source.name, source.unit, contents.table.sheet)
            for contents in map(joined_if_plain, _contents(data, options)[0])
            for source in contents.sources
        ]


def whole_lines(data: bytes) -> bytes:
    """Return a text file up to its last line break, and a workbook as it is.

    Read this of a file that a logger may still be writing: a last line that has lost only some
    digits cannot be told from a whole one.
    """
    return data if is_workbook(data) else up_to_last_break(data)


def _read(
    chosen: list[tuple[TableContents, GaugeSource]],
    options_for: Callable[[GaugeSource], ReadOptions],
) -> Iterator[tuple[GaugeSource, Series | CaseError]]:
    """Read gauges in one pass down each table, or a few if they would not fit in memory."""
    for contents in dict.fromkeys(contents for contents, _ in chosen):
        table = contents.table
        sources = list(dict.fromkeys(source for owner, source in chosen if owner is contents))
        # Gauges one below another share the rows between them.
        stacks = len({(source.label, source.key) for source in contents.sources}) or 1
        together = max(1, _CELLS_IN_A_PASS * stacks // max(table.height, 1))
        for start in range(0, len(sources), together):
            wanted = [(source, options_for(source)) for source in sources[start : start + together]]
            for (source, options), read in zip(wanted, read_gauges(contents, wanted), strict=True):
                if isinstance(read, Series):
                    read = _with_note(read, _origin_note(table, source.name, options))
                yield source, read


def _origin_note(table: Table, name: str, options: ReadOptions) -> str:
    """Word which sheet a gauge was found on, or that its name rests on an assumed encoding."""
    if table.sheet and not options.sheet:
        return f"The readings are from sheet {quote(table.sheet)}."
    if table.assumed_western and may_be_misread(name):
        return (
            f"The encoding was guessed to be cp1252, which gives {quote(name)}. To be sure of it,"
            " save the file as UTF-8, or give its encoding."
        )
    return ""


@contextmanager
def _naming_file(filename: str) -> Iterator[None]:
    """Start with the file's name each message that belongs to no option."""
    try:
        yield
    except CaseError as error:
        name = quote(filename.replace("\\", "/").rpartition("/")[2] or "the file").strip('"')
        raise CaseError(
            problem if problem.field else replace(problem, message=f"{name}: {problem.message}")
            for problem in error.problems
        ) from None


def _tables(data: bytes, options: ReadOptions) -> list[Table]:
    if len(data) > MAX_BYTES:
        raise past_limit("the file", MAX_BYTES, "bytes")
    if not data[:4096].strip() and not data.strip():
        raise CaseError.at("", "the file is empty")
    if is_workbook(data):
        return sheet_tables(data)
    if data.startswith((b"%PDF", b"\x1f\x8b", b'"TOB')):
        raise CaseError.at("", "this is a PDF, a compressed or a binary file; convert it to CSV")
    table = text_table(data, options.encoding)
    if is_ags(table):
        return [monitoring_table(table)]
    is_array = is_mixed_array(table, short_years=not options.time_unit)
    return array_tables(table) if is_array else [table]


def _contents(data: bytes, options: ReadOptions) -> tuple[list[TableContents], list[str]]:
    """Return the tables with readings that the options allow, and notes on the rest."""
    tables = _tables(data, options)
    sheets = [table.sheet for table in tables if table.sheet is not None]
    if options.sheet and sheets:
        tables = [table for table in tables if fold(table.sheet or "") == fold(options.sheet)]
        if not tables:
            raise not_found("sheet", "sheet", options.sheet, sheets)
    shown = [table for table in tables if not table.hidden] or tables
    notes = [f"The hidden sheet {quote(t.sheet)} was not read." for t in tables if t not in shown]
    read, errors = [], []
    for table in shown:
        try:
            read.append(TableContents(table if table.names else with_dates_down(table), options))
        except CaseError as error:
            errors.append(error)
            notes.append(
                f"The sheet {quote(table.sheet)} was not read: {error.problems[0].message}."
            )
    if usable := [contents for contents in read if contents.sources]:
        return usable, notes
    if read and options.column and read[0].find(options.column):
        return read[:1], notes
    errors.sort(key=lambda error: not error.problems[0].field)
    raise errors[0] if errors else CaseError.at("", "no column of readings was found")
