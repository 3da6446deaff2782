"""From a file's bytes to its gauges and their series."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from simulator.errors import CaseError, Problem, quote
from simulator.readings.columns.builder import checked
from simulator.readings.columns.labels import fold
from simulator.readings.formats.ags import is_ags, monitoring_table
from simulator.readings.formats.campbell import array_tables, is_mixed_array
from simulator.readings.formats.delimited import text_table
from simulator.readings.formats.workbook import is_workbook, sheet_tables
from simulator.readings.limits import MAX_BYTES, past_limit
from simulator.readings.series import Gauge, ReadOptions, Series
from simulator.readings.table import Table
from simulator.readings.tables.layout import Layout, Source
from simulator.readings.tables.rows import GaugeReader
from simulator.readings.tables.sample import listing, not_found
from simulator.readings.tables.transposed import upright


def read_series(data: bytes, filename: str, options: ReadOptions | None = None) -> Series:
    """One gauge's readings. The content tells the format; `filename` is only for messages.

    Raises CaseError. Its field is the name of the option that settles it, or empty if none does.
    """
    options = checked(options)
    with _naming(filename):
        layouts = _layouts(data, options)
        layout, source = _choose(layouts, options.column)
        series = GaugeReader(layout, source, options).read()
    if layout.table.sheet and not options.sheet:
        note = f"The readings are from sheet {quote(layout.table.sheet)}."
        series = replace(series, notes=(note, *series.notes))
    return series


def list_gauges(data: bytes, filename: str, options: ReadOptions | None = None) -> list[Gauge]:
    """The gauges in a file, on every sheet unless the options name one. Raises CaseError."""
    options = checked(options)
    with _naming(filename):
        return [
            Gauge(source.name, source.unit, layout.table.sheet)
            for layout in _layouts(data, options)
            for source in layout.sources
        ]


@contextmanager
def _naming(filename: str) -> Iterator[None]:
    """Start with the file's name each message that belongs to no option."""
    try:
        yield
    except CaseError as error:
        name = quote(filename.replace("\\", "/").rpartition("/")[2] or "the file").strip('"')
        raise CaseError(
            problem if problem.field else Problem("", f"{name}: {problem.message}")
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
    return array_tables(table) if is_mixed_array(table) else [table]


def _layouts(data: bytes, options: ReadOptions) -> list[Layout]:
    """The layout of each table that holds readings, among those that the options allow."""
    tables = _tables(data, options)
    sheets = [table.sheet for table in tables if table.sheet is not None]
    if options.sheet and sheets:
        tables = [table for table in tables if fold(table.sheet or "") == fold(options.sheet)]
        if not tables:
            raise not_found("sheet", "sheet", options.sheet, sheets)
    tables = [table for table in tables if not table.hidden] or tables
    layouts, errors = [], []
    for table in tables:
        try:
            layouts.append(Layout(table if table.names else upright(table), options))
        except CaseError as error:
            errors.append(error)
    if usable := [layout for layout in layouts if layout.sources]:
        return usable
    if layouts and options.column and layouts[0].find(options.column):
        return layouts[:1]
    errors.sort(key=lambda error: not error.problems[0].field)
    raise errors[0] if errors else CaseError.at("", "no column of readings was found")


def _choose(layouts: list[Layout], wanted: str | None) -> tuple[Layout, Source]:
    everything = [(layout, source) for layout in layouts for source in layout.sources]
    found = everything
    if wanted:
        found = [(layout, source) for layout in layouts for source in layout.find(wanted)]
        found = found or [
            pair for pair in everything if fold(pair[0].table.sheet or "") == fold(wanted)
        ]
        if not found:
            names = list(dict.fromkeys(source.name for _, source in everything))
            raise not_found("column", "gauge", wanted, names)
    if len(found) == 1:
        return found[0]
    sheets: dict[str, list[str]] = {}
    for layout, source in found:
        sheets.setdefault(layout.table.sheet or "", []).append(source.name)
    names = [name for group in sheets.values() for name in group]
    if len(sheets) > 1 and not layouts[0].table.names:  # an array's gauges carry its id
        shown = "; ".join(
            f"{quote(sheet)} with {listing(group)}" for sheet, group in list(sheets.items())[:20]
        )
        raise CaseError.at("sheet", f"{len(sheets)} sheets hold readings; choose one: {shown}")
    if len(set(names)) < len(names):
        names = [f"column {source.column.index + 1}" for _, source in found]
    subject = f"{quote(wanted)} fits" if wanted else "the file has"
    raise CaseError.at(
        "column", f"{subject} {len(names)} gauges; choose the column from {listing(names)}"
    )
