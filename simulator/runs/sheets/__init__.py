"""Reading a sheet of sections, or a register of gauges, from a CSV file or a workbook.

A cell means what a spreadsheet shows, and only one that looks empty leaves the case's value.
`grid` gives the cells as shown, `layout` finds the headings and the rows, `columns` gives each
column its key and unit, and `cells` turns them into the values of a case.
"""

import re
from collections.abc import Iterator, Mapping, Sequence, Sized
from contextlib import contextmanager
from typing import Any

from simulator.analyses.registry import get_kind, kind_name
from simulator.errors import CaseError, Problem, one_line, quote
from simulator.io.code_pages import may_be_misread
from simulator.io.decoding import decode, encoding_of
from simulator.readings import ReadOptions
from simulator.readings.columns.builder import checked
from simulator.readings.columns.labels import words
from simulator.readings.formats.workbook import is_workbook
from simulator.readings.table import Cell, cell_at
from simulator.runs import register
from simulator.runs.sections.table import MOST_KEYS, MOST_SECTIONS
from simulator.runs.sheets.cells import ColumnReader, certain_marks, is_blank, is_ditto, is_error
from simulator.runs.sheets.columns import Column, read_columns
from simulator.runs.sheets.grid import LARGEST_FILE, UNSAVED, read_grid
from simulator.runs.sheets.headings import (
    STRENGTH,
    GaugeHeadings,
    Heading,
    Headings,
    SectionHeadings,
)
from simulator.runs.sheets.layout import find_layout
from simulator.runs.sheets.notes import layout_notes, listed_text, passed_over_notes
from simulator.runs.sheets.titles import statements_in

__all__ = ["LARGEST_FILE", "OPTIONS", "Column", "Sheet", "headings_for"]

OPTIONS = ("sheet", "date_order", "decimal", "encoding", "columns")
_MOST_FAULTS = MOST_KEYS // 5
_MOST_HEADERS = 1_000
_RUNS_ON = re.compile(r"[,;\t|].*\n")  # what a typed quote makes of the rest of its line


def headings_for(key: str, case: Mapping[str, Any], columns: Any = None) -> Headings:
    """Return the headings that a case's sheet of `sections` or of `gauges` may have."""
    if key == "gauges":
        return GaugeHeadings(columns)
    return SectionHeadings(get_kind(kind_name(case.get("kind"))).schema, case, columns)


class Sheet:
    """A file of `sections` or of `gauges`, whichever `key` is, opened for a case.

    `options` are some of OPTIONS, and a fault that one settles is laid at it, as in
    `sections.date_order`. `columns` tells how each column was understood, even if some heading
    is at fault; `rows` refuses such a sheet.
    """

    def __init__(
        self,
        key: str,
        data: bytes,
        filename: str,
        case: Mapping[str, Any],
        options: Mapping[str, Any],
    ) -> None:
        self.key, self._data = key, data
        self.filename = quote(filename.replace("\\", "/").rpartition("/")[2] or "the file")[1:-1]
        others = {name: value for name, value in options.items() if name != "columns"}
        with self._naming_the_file():
            self._options = checked(ReadOptions(**others))
            self.headings = headings_for(key, case, options.get("columns"))
            self._grid = read_grid(data, self.headings, self._options)
            self._find_columns()
            if any(column.path == STRENGTH for column in self._all_columns):
                # The sheet itself turns on the lining's check, whose keys its headings may mean.
                case = {**case, "lining": {"concrete_strength": "by section"}}
                self.headings = headings_for(key, case, options.get("columns"))
                self._find_columns()
        self._notes = layout_notes(self._grid, self._layout, self._all_columns)

    def _find_columns(self) -> None:
        self._layout = find_layout(self._grid, self.headings)
        self._lines = [line for block in self._layout.blocks for line, _ in block.rows]
        self._check_size()
        statements = statements_in(self._layout.remarks)
        self._blocks = [
            (block, read_columns(block, self.headings, statements, self._lines[-1]))
            for block in self._layout.blocks
        ]

    @property
    def columns(self) -> list[Column]:
        """Each column once, though its heading may be repeated down the sheet."""
        by_name: dict[str, Column] = {}
        for column in self._all_columns:
            if column.name not in by_name or column.fault:
                by_name[column.name] = column
        return list(by_name.values())

    @property
    def assumptions(self) -> list[str]:
        """What was assumed, beyond what `columns` shows. It is complete after `rows`."""
        return list(dict.fromkeys(map(one_line, self._notes)))

    @property
    def notes(self) -> list[str]:
        """The columns that were passed over unasked, and the assumptions, with the file's name."""
        notes = [*passed_over_notes(self.columns), *self.assumptions]
        return [f"{self.filename}: {note}" for note in notes]

    def rows(self) -> list[dict[str, Any]]:
        """Return the rows as the case's list of sections or gauges. Raises `CaseError`."""
        with self._naming_the_file():
            self._check_columns()
            rows: dict[int, dict[str, Any]] = {line: {} for line in self._lines}
            cells = self._cells_by_heading()
            numeric = (c for h in cells if self.headings.content(h.path).numeric for c in cells[h])
            marks = certain_marks([cell for _, cell in numeric])
            reader = ColumnReader(self._options, self._grid.delimiter, marks)
            for (path, unit), column in cells.items():
                lines, own = zip(*column, strict=True)
                values = reader.values(self.headings.content(path), unit, own, lines)
                for line, value in zip(lines, values, strict=True):
                    if value is not None:
                        rows[line][path] = value
            # A row with nothing but remarks is no section and no gauge.
            rows = {line: row for line, row in rows.items() if row}
            self._require_rows(rows)
            if self.key == "gauges":
                self._complete_gauges(rows)
            else:
                self._name_numbered_gauges(rows)
            self._check_letters(rows)
            self._check_rows(rows)
        return list(rows.values())

    @property
    def _all_columns(self) -> list[Column]:
        return [column for _, columns in self._blocks for column in columns]

    @contextmanager
    def _naming_the_file(self) -> Iterator[None]:
        try:
            yield
        except CaseError as error:
            raise CaseError(
                Problem(
                    f"{self.key}.{each.field}" if each.field in OPTIONS else self.key,
                    f"{self.filename}: {each.message}",
                )
                for each in error.problems
            ) from None

    def _check_size(self) -> None:
        if len(self._lines) > MOST_SECTIONS:
            raise self.headings.too_many()
        if len(self._layout.blocks) > _MOST_HEADERS:
            raise CaseError.at("", f"past the limit of {_MOST_HEADERS:,} rows of headings")
        self._require_rows(self._lines)

    def _require_rows(self, rows: Sized) -> None:
        if not rows:
            line = self._layout.blocks[0].line
            raise CaseError.at("", f"there are no {self.key} under the headings on line {line}")

    def _check_columns(self) -> None:
        """Refuse the sheet if any heading is at fault, or `columns` names one that it lacks."""
        columns = self._all_columns
        faults = [column.fault for column in self.columns if column.fault]
        problems = [Problem("", fault) for fault in faults[:_MOST_FAULTS]]
        if absent := sorted(self.headings.settled.keys() - {each.settled for each in columns}):
            have = listed_text([quote(column.name) for column in self.columns], most=MOST_KEYS)
            fault = f"there is no heading {quote(absent[0])}; the headings are {have}"
            problems.append(Problem("columns", fault))
        if problems:
            raise CaseError(problems)
        if self.key == "gauges" and not any(column.path == "name" for column in columns):
            advice = 'head it Gauge, or give columns = { "Its heading" = "name" }'
            raise CaseError.at("columns", f"no column names the gauges; {advice}")
        if not any(column.path for column in columns):
            raise CaseError.at("", "no heading is a key of the case")
        self._check_units_persist()

    def _check_units_persist(self) -> None:
        """Refuse a column that has a unit under one header, and none under a later one."""
        units: dict[str, str] = {}
        for block, columns in self._blocks:
            for column in (each for each in columns if each.path):
                path = column.path or ""
                if path in units and column.needs_unit and not column.unit:
                    fault = f"{quote(column.name)} has no unit from line {block.rows[0][0]} on"
                    raise CaseError.at("", f"{fault}, and {quote(units[path])} above; give it one")
                if column.unit and self.headings.content(path).numeric:
                    units[path] = column.unit

    def _cells_by_heading(self) -> dict[Heading, list[tuple[int, Cell]]]:
        """Gather each key's cells with their lines. A ditto mark takes the cell above it."""
        found: dict[Heading, list[tuple[int, Cell]]] = {}
        for block, columns in self._blocks:
            read = [column for column in columns if column.path]
            for line, cells in block.rows:
                for column, cell in zip(read, self._spread(line, cells, read), strict=True):
                    above = found.setdefault(Heading(column.path or "", column.unit), [])
                    if is_ditto(cell) and above:
                        cell = above[-1][1]
                    else:
                        _refuse_unreadable(cell, column, line)
                    above.append((line, cell))
        return found

    def _spread(self, line: int, cells: list[Cell], columns: Sequence[Column]) -> Iterator[Cell]:
        """Yield a row's cell in each column. A value that is merged across is in all it covers."""
        merged: Cell = ""
        reach = -1
        for column in columns:
            cell = cell_at(cells, column.index)
            yield merged if column.index <= reach and is_blank(cell) else cell
            if column.path != "name" and (line, column.index) in self._grid.spans:
                merged, reach = cell, self._grid.spans[line, column.index]

    def _name_numbered_gauges(self, rows: dict[int, dict[str, Any]]) -> None:
        """Keep a number under a heading such as Gauge from being taken as a column's position."""
        found = (each for each in self._all_columns if each.path == "readings.column")
        if all("column" in words(each.name) for each in found):
            return
        for row in rows.values():
            if isinstance(given := row.get("readings.column"), list):
                row["readings.column"] = list(map(register.column_of, given))
            elif given is not None:
                row["readings.column"] = register.column_of(given)

    def _complete_gauges(self, rows: dict[int, dict[str, Any]]) -> None:
        """Make a register's cells what `[[gauges]]` holds, and fill its rings down."""
        for row in rows.values():
            if row.keys() & {"polynomial.0", "polynomial.1"}:
                row["polynomial"] = [row.pop(f"polynomial.{index}", "") for index in (0, 1)]
            if (in_use := register.truth_of(row.get("in_use"))) is not None:
                row["in_use"] = in_use
        rings = [row["section"] for row in rows.values() if isinstance(row.get("section"), str)]
        if len(set(rings)) != len(rings) or len(rings) in (0, len(rows)):
            return
        # Each ring is named once, so it heads the gauges below it, as far as a gap.
        for line, row in rows.items():
            if "section" not in row and "section" in rows.get(line - 1, ()):
                row["section"] = rows[line - 1]["section"]
                self._notes.append("a gauge with no ring was taken to be in the ring above it.")

    def _check_letters(self, rows: dict[int, dict[str, Any]]) -> None:
        """Refuse names that may be garbled, since a section and its gauges are found by them."""
        foreign = [
            (line, value)
            for line, row in rows.items()
            for value in row.values()
            if isinstance(value, str) and not value.isascii()
        ]
        if not foreign or is_workbook(self._data):
            return
        advice = 'save the file as UTF-8, or give its encoding, such as "gbk" or "cp1251"'
        for line, text in foreign:
            if "\ufffd" in text:
                fault = f"{quote(text)} on line {line} has a character that cannot be read"
                raise CaseError.at("encoding", f"{fault}; type it again, {advice}")
        try:
            decode(self._data, self._options.encoding)
        except CaseError:
            fault = f"the encoding of line {foreign[0][0]} cannot be told"
            raise CaseError.at("encoding", f"{fault}; {advice}") from None
        codec, is_guess = encoding_of(self._data, self._options.encoding)
        is_assumed = codec == "cp1252" and not self._options.encoding
        for line, text in foreign:
            if is_guess or (is_assumed and may_be_misread(text)):
                read = f"the encoding was guessed to be {codec}, which gives {quote(text)}"
                self._notes.append(f"{read} on line {line}. To be sure of it, {advice}.")
                return

    def _check_rows(self, rows: dict[int, dict[str, Any]]) -> None:
        """Check the rows as a case's would be, naming the file's lines."""
        lines = list(rows)

        def on_line(match: re.Match[str]) -> str:
            index = int(match[1]) if match[1] else int(match[3]) - 1
            return f"line {lines[index]}{', ' if match[2] else ''}"

        try:
            self.headings.check(list(rows.values()))
        except CaseError as error:
            row = rf"^{self.key}\.(\d+)(\.?)|(?<=name of )the (\d+)\w\w {self.key[:-1]}"
            texts = (re.sub(row, on_line, str(Problem(p.field, p.message))) for p in error.problems)
            raise CaseError(Problem("", text) for text in texts) from None


def _refuse_unreadable(cell: Cell, column: Column, line: int) -> None:
    """Refuse the cells that cannot be left for their own row to refuse."""
    if cell == UNSAVED:
        fault = "a formula with no saved value; open the workbook in Excel and save it"
    elif is_ditto(cell):
        fault = "a ditto mark with no row above it"
    elif isinstance(cell, str) and _RUNS_ON.match(cell):
        fault = 'a lone " that takes in the next line; for a ditto mark, write ditto'
    elif column.path in ("name", "section") and is_error(str(cell)):
        fault = f"the error {cell}"
    else:
        return
    raise CaseError.at("", f"on line {line}, {quote(column.name)} holds {fault}")
