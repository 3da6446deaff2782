"""One pass down a table, taking one gauge's readings and accounting for every other row."""

import re
from itertools import pairwise

from simulator.errors import CaseError, quote
from simulator.readings.columns.builder import Conventions, SeriesBuilder
from simulator.readings.columns.cells import Kind, kind_of, means_no_reading, parse_number, text_of
from simulator.readings.columns.labels import (
    fold,
    is_time_name,
    is_time_unit,
    is_unit,
    same_unit,
    split_label,
    unit_in,
    words,
)
from simulator.readings.series import ReadOptions, Series
from simulator.readings.table import Cell, Unreadable, cell_at
from simulator.readings.tables.header import Column, is_blank, named_columns
from simulator.readings.tables.layout import Layout, Source
from simulator.readings.tables.sample import Sampled

_COMMENT = ("#", "//", "%")
_SPLIT_NUMBER = re.compile(r"\s*-?[0-9]+,[0-9]+(\.[0-9]+)?\s*")
_THOUSANDS = re.compile(r"\s*-?[1-9][0-9]{0,2},[0-9]{3}(\.[0-9]+)?\s*")
_DATE_ABOVE = "Times of day with no date were given the date above them."


class GaugeReader:
    """Reads one gauge. A header that comes again may move its columns or change their units."""

    def __init__(self, layout: Layout, source: Source, options: ReadOptions) -> None:
        self._layout, self._source, self._options = layout, source, options
        timing, units = layout.timing_of(source.column), layout.unit_column(source.column)
        self._timing = timing
        self._times = [column.index for column in timing.columns]
        self._value = source.column.index
        self._units = units.index if units else None
        self._unit = _stated_unit(source.column, options.unit) or layout.header.settings.get("unit")
        self._time_unit = timing.unit
        self._labels = [fold(column.label) for column in layout.header.columns]
        self._width = len(self._labels)
        self._absent: str | None = None
        self._header_line = -1
        conventions = Conventions(
            dated=timing.dated,
            date_order=timing.date_order,
            zone=timing.zone or layout.header.settings.get("zone"),
            delimiter=layout.table.delimiter,
            decimal_marks=layout.decimal_marks(),
            unit_column=units is not None,
        )
        self._builder = SeriesBuilder(options, conventions)
        self._builder.notes += filter(None, [layout.table.note, *timing.notes])
        self._day: Cell = ""
        # If the readings themselves start with "#", as in "#412", it marks no comment.
        self._has_comments = not text_of(cell_at(layout.first_row, 0)).startswith(_COMMENT)

    def read(self) -> Series:
        rows = self._layout.body()
        before: list[Cell] = []
        last = next(rows, None)
        for row in rows:
            if last:
                self._take(*last)
                before = last[1]
            last = row
        if last and self._layout.table.open_ended and self._is_cut_short(last[1], before):
            self._builder.skip(last[0], "the file ends part-way through this line")
        elif last:
            self._take(*last)
        return self._builder.finish(self._source.name)

    def _take(self, line: int, cells: list[Cell]) -> None:
        builder, layout = self._builder, self._layout
        if isinstance(cells, Unreadable):
            return builder.skip(line, cells.reason)
        if not cells:
            return None
        first = cells[0]
        is_marked = self._has_comments and isinstance(first, str) and first.startswith(_COMMENT)
        if is_marked and not means_no_reading(str(first)):
            return self._pass_over(line, cells, "a comment")
        if self._source.key is not None and (key := layout.key_of(cells)) != self._source.key:
            is_other = key and kind_of(cell_at(cells, self._times[0])) is not Kind.TEXT
            return None if is_other else self._pass_over(line, cells, "names no gauge")
        if self._absent:
            return self._pass_over(line, cells, self._absent)

        value = cell_at(cells, self._value)
        if len(cells) > self._width > 0 and not is_blank(cells[self._width :]):
            found = self._value_in_long_row(line, cells)
            if found is None:
                return self._pass_over(line, cells, "has more cells than the header")
            value = found
        if self._timing.join:
            time = self._timing.join(self._time_cells(cells))
        else:
            time = cell_at(cells, self._times[0])
        unit = self._unit
        if self._units is not None:
            unit = unit_in(text_of(cell_at(cells, self._units))) or unit
        if reason := builder.add(line, time, value, unit, self._time_unit):
            self._pass_over(line, cells, reason)
        return None

    def _time_cells(self, cells: list[Cell]) -> list[Cell]:
        """The cells of a row's time. A date may be written once for all the times of its day."""
        parts = [cell_at(cells, index) for index in self._times]
        if parts[0] != "":
            self._day = parts[0]
        elif len(parts) == 2 and self._day and kind_of(parts[1]) is Kind.CLOCK:
            parts[0] = self._day
            if _DATE_ABOVE not in self._builder.notes:
                self._builder.notes.append(_DATE_ABOVE)
        return parts

    def _value_in_long_row(self, line: int, cells: list[Cell]) -> Cell | None:
        """The value in a row that outruns the header, unless a stray delimiter moved it."""
        value, decimal = cell_at(cells, self._value), self._options.decimal
        if self._layout.table.delimiter is None or self._value >= self._width:
            return value
        pairs = [f"{a},{b}" for a, b in pairwise(cells[: self._value + 2])]
        split = [pair for pair in pairs if _SPLIT_NUMBER.fullmatch(pair)]
        if decimal == ".":
            split = [pair for pair in split if _THOUSANDS.fullmatch(pair)]
        if split and self._layout.table.delimiter == ",":
            if len(cells) != self._width + 1 or split != pairs[-1:]:
                return None
            if decimal:
                return split[0]
            raise CaseError.at(
                "decimal",
                f"line {line} has more cells than the header, so {quote(split[0].strip())} may be "
                'one number; give the decimal mark: "." or ","',
            )
        usual = len(cells) == len(self._layout.first_row)
        remark = all(kind_of(cell) is not Kind.NUMBER for cell in cells[self._width :])
        return value if usual or remark else None

    def _pass_over(self, line: int, cells: list[Cell], reason: str) -> None:
        """Account for a row that is no reading. It may be a header, or the units under one."""
        if is_blank(cells):
            return
        under = unit_in(text_of(cell_at(cells, self._value)))
        if self._is_header(cells):
            self._follow_header(line, named_columns(cells))
            reason = "a repeated header"
        elif line == self._header_line + 1 and under and is_unit(under):
            self._unit = under
            time_unit = unit_in(text_of(cell_at(cells, self._times[0])))
            if time_unit and is_time_unit(time_unit):
                self._time_unit = time_unit
            reason = "a repeated header"
        self._builder.skip(line, reason)

    def _is_header(self, cells: list[Cell]) -> bool:
        texts = [text for cell in cells if (text := text_of(cell))]
        if len(texts) < 2 or any(kind_of(text) is Kind.DATE for text in texts):
            return False
        columns = named_columns(cells)
        if [fold(column.label) for column in columns][: self._width] == self._labels != []:
            return True
        if any(kind_of(text) is Kind.NUMBER for text in texts) or texts[0] == "TS":
            return False
        time = self._timing.columns[0]
        under = words(split_label(text_of(cell_at(cells, self._times[0])))[0]).split()
        is_named = bool(under) and all(map(is_time_name, under))
        return bool(self._labels) and (is_named or _find(time, columns) is not None)

    def _follow_header(self, line: int, columns: list[Column]) -> None:
        layout, labels = self._layout, [fold(column.label) for column in columns]
        self._header_line, self._absent = line, None
        self._width = max(index for index, label in enumerate(labels, 1) if label or index == 1)
        first = [fold(column.label) for column in layout.header.columns]
        same = labels[: len(first)] == first

        def place(column: Sampled) -> Column | None:
            return columns[column.index] if same and column.label else _find(column, columns)

        if same and not self._source.column.label:
            return
        value = place(self._source.column)
        if value is None or (not same and (layout.key_columns or self._units is not None)):
            self._absent = f"under the header on line {line}, which has other columns"
            return
        self._value, self._unit = value.index, value.unit or self._unit
        times = [place(column) for column in self._timing.columns]
        self._times = [
            found.index if found else column.index
            for found, column in zip(times, self._timing.columns, strict=True)
        ]
        clock = columns[self._times[0]] if self._times[0] < len(columns) else None
        if clock and is_time_unit(unit := clock.unit or clock.name):
            self._time_unit = unit

    def _is_cut_short(self, cells: list[Cell], before: list[Cell]) -> bool:
        """Whether the last line stops inside the reading, as a copy taken during a write does."""
        if self._timing.dated and len(cells) - 1 in self._times and len(cells) == len(before):
            shape, whole = (re.sub(r"\d", "0", text_of(row[-1])) for row in (cells, before))
            return whole.startswith(shape + "0")
        if len(cells) != self._value + 1 or self._layout.key_of(cells) != (self._source.key or ""):
            return False
        text, previous = text_of(cells[-1]), text_of(cell_at(before, self._value))
        number, earlier = parse_number(text), parse_number(previous)
        if number is None or earlier is None or len(text) >= len(previous):
            return False
        lost_cells = any(kind_of(cell) is Kind.NUMBER for cell in before[len(cells) :])
        lost_digits = not number.mark and abs(number.value) < abs(earlier.value) / 5
        return lost_cells or lost_digits or text[-1] in ".,"


def _stated_unit(column: Sampled, given: str | None) -> str | None:
    """A column's unit. If its heading and the row below disagree, the option chooses."""
    below = unit_in(column.hint)
    if not (column.unit and below and is_unit(below)) or same_unit(column.unit, below):
        return column.unit
    if given and (same_unit(given, column.unit) or same_unit(given, below)):
        return given
    raise CaseError.at(
        "unit",
        f"the heading {quote(column.label)} has {quote(below)} below it; give the right unit",
    )


def _find(wanted: Sampled, columns: list[Column]) -> Column | None:
    for attribute in ("label", "name"):
        name = fold(getattr(wanted, attribute))
        found = [column for column in columns if fold(getattr(column, attribute)) == name]
        if name and len(found) == 1:
            return found[0]
    return None
