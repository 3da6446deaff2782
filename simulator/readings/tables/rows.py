"""One pass down a table, taking its gauges' readings and accounting for every other row."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from simulator.errors import CaseError, quote
from simulator.readings.columns.builder import Conventions, SeriesBuilder
from simulator.readings.columns.cells import Kind, kind_of, means_no_reading, text_of
from simulator.readings.columns.headings import unread_unit
from simulator.readings.columns.labels import fold, is_unit, same_unit, unit_in
from simulator.readings.series import ReadOptions, Series, Skipped
from simulator.readings.table import Cell, Row, Unreadable, cell_at
from simulator.readings.tables.blocks import Block
from simulator.readings.tables.contents import Contents, Source
from simulator.readings.tables.damage import is_cut_short, value_in_long_row
from simulator.readings.tables.header import is_blank
from simulator.readings.tables.layout import Layout
from simulator.readings.tables.sample import Sampled
from simulator.readings.tables.timing import Timing
from simulator.readings.tables.unused import column_notes, gauge_notes

_COMMENT = ("#", "//", "%")
_DATE_ABOVE = "Times of day with no date were given the date above them."


@dataclass(eq=False, slots=True)
class _Tap:
    """A gauge being read. `value` and `units` are its columns under the present header."""

    source: Source
    options: ReadOptions
    builder: SeriesBuilder | None = None
    error: CaseError | None = None
    value: int = 0
    units: int | None = None
    unit: str | None = None
    time_unit: str | None = None
    # Rows that are no gauge's are listed once for all.
    shared: list[list[Skipped]] = field(default_factory=list)


@dataclass(eq=False, slots=True)
class _Lane:
    """The gauges that take their time from the same cells of the same rows."""

    timing: Timing
    times: list[int]
    taps: list[tuple[_Tap, SeriesBuilder]] = field(default_factory=list)
    day: Cell = ""

    def time_cells(self, cells: list[Cell]) -> list[Cell]:
        """The cells of a row's time. A date may be written once for all the times of its day."""
        parts = [cell_at(cells, index) for index in self.times]
        if parts[0] != "":
            self.day = parts[0]
        elif len(parts) in (2, 3) and self.day and kind_of(parts[1]) is Kind.CLOCK:
            parts[0] = self.day
            for _, builder in self.taps:
                if _DATE_ABOVE not in builder.notes:
                    builder.notes.append(_DATE_ABOVE)
        return parts


def read_gauges(
    contents: Contents, wanted: Sequence[tuple[Source, ReadOptions]]
) -> Iterator[Series | CaseError]:
    """Each gauge's series, or why it has none."""
    taps = [_Tap(source, options) for source, options in wanted]
    _Pass(contents, taps).run()
    taps.reverse()
    while taps:
        tap = taps.pop()
        if tap.error or tap.builder is None:
            yield tap.error or CaseError.at("", "there are no readings")
            continue
        try:
            yield tap.builder.finish(tap.source.name, [row for rows in tap.shared for row in rows])
        except CaseError as error:
            yield error


class _Pass:
    def __init__(self, contents: Contents, taps: list[_Tap]) -> None:
        self._contents, self._table = contents, contents.table
        self._by_label: dict[str, list[_Tap]] = {}
        for tap in taps:
            self._by_label.setdefault(tap.source.label, []).append(tap)
        self._lanes: dict[str | None, list[_Lane]] = {}
        self._shared: list[Skipped] = []
        self._absent: list[Skipped] | None = None
        self._notes: dict[tuple[Layout, int], list[str]] = {}
        self._zone: str | None = None

    def run(self) -> None:
        previous = None
        for block, rows in self._contents.stretches():
            is_same = previous and (block.columns, block.label) == (
                previous.columns,
                previous.label,
            )
            if not is_same or block.titles.zone or block.titles.units or block.units:
                self._aim(block)
            # The title of another gauge's block is no more left out than that of the first.
            is_listed = previous is not None and fold(block.label) == fold(previous.label)
            self._read(block, rows, is_listed)
            previous = block

    def _aim(self, block: Block) -> None:
        """Point each gauge at its columns in a block."""
        layout = self._contents.layout_of(block)
        self._zone = block.titles.zone or self._zone
        self._lanes, self._shared, self._absent = {}, [], None
        for tap in self._by_label.get(fold(block.label), ()):
            column = tap.source.places.get(layout) if layout else None
            try:
                if (
                    tap.error is None
                    and layout
                    and column
                    and self._join(tap, block, layout, column)
                ):
                    tap.shared.append(self._shared)
                elif tap.builder and self._contents.first in tap.source.places:
                    self._absent = [] if self._absent is None else self._absent
                    tap.shared += [self._shared, self._absent]
            except CaseError as error:
                tap.error = error

    def _join(self, tap: _Tap, block: Block, layout: Layout, column: Sampled) -> bool:
        """Add a gauge to the lane of its times. False if they are not of the kind that it has."""
        contents, timing = self._contents, layout.timing_of(column)
        units = layout.unit_column(column)
        is_first = tap.builder is None
        if tap.builder is None:
            conventions = Conventions(
                timing.dated, self._table.delimiter, layout.decimal_marks, units is not None
            )
            tap.builder = SeriesBuilder(tap.options, conventions)
            tap.builder.notes += contents.notes
        builder = tap.builder
        if timing.dated != builder.dated:
            return False
        if (layout, id(timing)) not in self._notes:
            notes = [*timing.notes, *column_notes(layout, timing, tap.options)]
            self._notes[layout, id(timing)] = notes
        builder.notes += self._notes[layout, id(timing)]

        own, titled = (
            _stated_unit(column, tap.options.unit),
            contents.title_unit(block, layout, column),
        )
        has_header = is_first or block.top < block.start
        unit = (own or titled) if has_header else titled
        if is_first:
            unit = unit or contents.title_unit(contents.blocks[0], layout, column)
        elif has_header and tap.unit and not unit:
            if unread := unread_unit(column.label):
                unit = unread
            elif column.label != tap.source.column.label or block.titles.units:
                builder.notes.append(
                    f"The header on line {block.top} gives this gauge no unit, so {tap.unit} was "
                    "taken to hold still."
                )
        tap.unit = unit or tap.unit
        if has_header:
            builder.notes += gauge_notes(layout, column, block.titles, tap.unit)
        if tap.unit is None and units is None:
            builder.unread_unit = unread_unit(column.label) or builder.unread_unit

        zone = (timing.zone or self._zone) if has_header else block.titles.zone
        builder.state(zone, timing.date_order, block.top)
        if timing.dated and not zone and (mention := block.titles.mention_of_zone()):
            builder.notes.append(f"The title row {mention} was not taken to give the time zone.")
        tap.value, tap.units = column.index, units.index if units else None
        tap.time_unit = timing.unit or tap.time_unit
        lanes = self._lanes.setdefault(tap.source.key, [])
        if not lanes or lanes[-1].timing is not timing:
            lanes.append(_Lane(timing, [each.index for each in timing.columns]))
        lanes[-1].taps.append((tap, builder))
        return True

    def _read(self, block: Block, rows: Iterator[Row], is_listed: bool) -> None:
        layout = self._contents.layout_of(block) or self._contents.first
        lanes, absent, skip = self._lanes.get(None, []), self._absent, self._skip
        is_keyed, fill = bool(self._lanes.keys() - {None}), layout.filler()
        width, start, clock = len(block.columns), block.start, layout.timing.columns[0].index
        # If the readings themselves start with "#", as in "#412", it marks no comment.
        has_comments = not text_of(cell_at(layout.first_row, 0)).startswith(_COMMENT)
        ends = self._contents.last_rows
        last = ends[-1][0] if ends and self._table.open_ended else -1
        why_absent = f"under the header on line {block.top}, which has other columns"
        for line, cells in rows:
            if line < start:
                if is_listed:
                    is_header = line >= block.top
                    skip(line, cells, "a repeated header" if is_header else "a title row")
                continue
            if not cells:
                if isinstance(cells, Unreadable):
                    self._shared.append(Skipped(line, cells.reason))
                continue
            first = cells[0]
            is_marked = has_comments and isinstance(first, str) and first.startswith(_COMMENT)
            if is_marked and not means_no_reading(str(first)):
                skip(line, cells, "a comment")
                continue
            if absent is not None and not is_blank(cells):
                absent.append(Skipped(line, why_absent))
            if is_keyed:
                cells = fill(cells) if fill else cells
                key = layout.key_of(cells)
                lanes = self._lanes.get(key, [])
                if not lanes and (not key or _is_words(cell_at(cells, clock))):
                    skip(line, cells, "names no gauge")
            is_odd = line == last or (len(cells) > width > 0 and not is_blank(cells[width:]))
            for lane in lanes:
                join = lane.timing.join
                time = join(lane.time_cells(cells)) if join else cell_at(cells, lane.times[0])
                for tap, builder in lane.taps:
                    try:
                        value = cells[tap.value] if tap.value < len(cells) else ""
                        if is_odd:
                            found = self._odd_value(tap, lane, layout, (line, cells), line == last)
                            if isinstance(found, Unreadable):
                                builder.skip(line, found.reason)
                                continue
                            value = found
                        unit = tap.unit
                        if tap.units is not None:
                            unit = unit_in(text_of(cell_at(cells, tap.units))) or unit
                        reason = builder.add(line, time, value, unit, tap.time_unit)
                        if reason and not is_blank(cells):
                            builder.skip(line, reason)
                    except CaseError as error:
                        tap.error = error
                        lane.taps = [pair for pair in lane.taps if pair[0] is not tap]

    def _skip(self, line: int, cells: list[Cell], reason: str) -> None:
        if not is_blank(cells):
            self._shared.append(Skipped(line, reason))

    def _odd_value(
        self, tap: _Tap, lane: _Lane, layout: Layout, row: Row, is_last: bool
    ) -> Cell | Unreadable:
        """The value in a row that outruns the header, or that the file ends in."""
        cells, width = row[1], len(layout.header.columns)
        if is_last:
            before = self._contents.last_rows[0][1] if len(self._contents.last_rows) > 1 else []
            if is_cut_short(cells, before, tap.value, lane.times if lane.timing.dated else []):
                return Unreadable("the file ends part-way through this line")
        if len(cells) > width > 0 and not is_blank(cells[width:]):
            return value_in_long_row(row, tap.value, layout, self._table, tap.options.decimal)
        return cell_at(cells, tap.value)


def _is_words(cell: Cell) -> bool:
    return isinstance(cell, str) and not cell[:2].isdecimal() and kind_of(cell) is Kind.TEXT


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
