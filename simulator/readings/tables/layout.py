"""What a table holds: its time, and its gauges side by side or one below another."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from simulator.errors import CaseError, quote
from simulator.readings.columns.cells import Kind, kind_of, parse_number, text_of
from simulator.readings.columns.labels import fold, is_time_name, is_time_unit, unit_in, words
from simulator.readings.limits import HEAD_ROWS, MAX_COLUMNS, MAX_GAUGES, past_limit
from simulator.readings.series import ReadOptions
from simulator.readings.table import Cell, Row, Table, cell_at
from simulator.readings.tables.header import Header, find_header, is_reading, named_columns
from simulator.readings.tables.sample import Sampled, is_counter, matching, sample_columns
from simulator.readings.tables.timing import Timing, find_timing

_SAMPLE_CELLS = 100_000
_THING = (
    "sensor|gauge|gage|instrument|channel|point|cell|tag|location|position|station|parameter"
    "|variable|series|device|ring|capteur|messstelle|計器|測点"
)
_KEY = re.compile(rf"({_THING}|name|id)( ?(id|name|no|nr|number|ref|code))?")
_REMARK = re.compile(r"(remark|comment|note|status|flag|quality|operator|bemerkung)(s|en)?|備考")
_UNIT = re.compile(r"units?|uom|einheit|unité|単位")
_VALUE = re.compile(r"reading|value")


@dataclass(frozen=True)
class Source:
    """Where a gauge's values are: a column and, in a table of stacked gauges, a key."""

    name: str
    unit: str | None
    column: Sampled
    key: str | None = None


class Layout:
    """A table's header, time and gauges. Raises CaseError if it has no time."""

    def __init__(self, table: Table, options: ReadOptions) -> None:
        self.table = table
        head = _head(table)
        self.header = Header(named_columns(list(table.names))) if table.names else find_header(head)
        body = [cells for line, cells in head if line >= self.header.start]
        # Footers, comments and repeated headers say nothing about what a column holds.
        self._rows = [cells for cells in body if is_reading(cells)] or body
        self._complete = next(islice(table.rows(), len(head), None), None) is None
        self.columns = sample_columns(self.header, self._rows)
        self._options = options
        self._timing = find_timing(self.columns, options)
        self._others = [column for column in self.columns if column not in self._timing.columns]
        self._unit_columns = [c for c in self._others if _UNIT.fullmatch(words(c.label))]
        self.key_columns = self._key_columns()
        self._values = self._value_columns()
        self.sources = self._sources()

    @property
    def first_row(self) -> list[Cell]:
        return self._rows[0] if self._rows else []

    def body(self) -> Iterator[Row]:
        start = self.header.start
        return (row for row in self.table.rows() if row[0] >= start)

    def timing_of(self, values: Sampled) -> Timing:
        """A gauge's time. Tables pasted side by side each have their own, on their left."""
        main = self._timing.columns[0]
        starts: list[Sampled] = []
        last = -1
        for column in self.columns:
            varies = column.kind is Kind.DATE and len(set(column.cells)) > 1
            if column is main or varies or (main.name and fold(column.name) == fold(main.name)):
                if not starts or any(last < c.index < column.index for c in self._values):
                    starts.append(column)
                last = column.index
        own = [column for column in starts if column.index < values.index][-1:]
        if self._options.time_column or len(starts) < 2 or not own:
            return self._timing
        if own[0] is not starts[0] and fold(own[0].name) != fold(starts[0].name):
            if own[0].cells == starts[0].cells:
                return self._timing
            raise CaseError.at(
                "time_column",
                f"the times of {quote(values.title)} may be in {quote(starts[0].title)} or in "
                f"{quote(own[0].title)}; choose the time column",
            )
        end = min((c.index for c in starts if c.index > values.index), default=MAX_COLUMNS)
        start = 0 if own[0] is starts[0] else own[0].index
        return find_timing([c for c in self.columns if start <= c.index < end], self._options)

    def key_of(self, cells: list[Cell]) -> str:
        """Which gauge a row belongs to, whatever the letter case of its name."""
        return fold(self._name_in(cells))

    def _name_in(self, cells: list[Cell]) -> str:
        return " ".join(text_of(cell_at(cells, c.index)) for c in self.key_columns).strip()

    def unit_column(self, values: Sampled) -> Sampled | None:
        """The column with each row's unit: the next one, or the only one for the only values."""
        units = self._unit_columns
        beside = [column for column in units if column.index == values.index + 1]
        return next(iter(beside or (units if self._values == [values] else [])), None)

    def decimal_marks(self) -> frozenset[str]:
        """The decimal marks that the first rows use beyond doubt."""
        columns = [column for column in self.columns if column.kind is Kind.NUMBER]
        numbers = (parse_number(cell) for column in columns for cell in column.cells[:200])
        return frozenset(n.mark for n in numbers if n and n.mark and not n.doubtful)

    def find(self, wanted: str) -> list[Source]:
        """The gauges that `wanted` may name. It may be any column, if it is named in full."""
        key = fold(wanted)
        if named := [s for s in self.sources if s.name == wanted] or [
            s for s in self.sources if key in (fold(s.name), fold(f"{s.name} ({s.unit})"))
        ]:
            return named
        columns = matching(wanted, self._others)
        if self.key_columns:
            parts = set(key.split())
            keyed = [s for s in self.sources if parts <= set(fold(s.name).split())]
            return keyed or [source for source in self.sources if source.column in columns]
        return [Source(c.name or c.title, self._unit(c), c) for c in columns]

    def _key_columns(self) -> list[Sampled]:
        """The columns that say which gauge a row belongs to."""
        times = [tuple(cell_at(row, c.index) for c in self._timing.columns) for row in self._rows]
        repeats = len(times) - len(set(times))
        last = max((c.index for c in self._others if c.kind is Kind.NUMBER), default=0)
        keys = []
        for column in self._others:
            name = words(column.label)
            match = _KEY.fullmatch(name)
            cells = [cell_at(row, column.index) for row in self._rows]
            # Its cells tell apart most rows that share a time.
            separates = 4 * repeats >= len(times) and 2 * len(set(cells)) <= len(cells) + 1
            separates &= len(set(zip(times, cells, strict=True))) - len(set(times)) > repeats / 2
            if column.kind is Kind.TEXT and not (_UNIT.fullmatch(name) or _REMARK.fullmatch(name)):
                # After the values, a name is more likely that of whoever took the reading.
                likely = name == "name" or (separates and len(column.cells) == len(cells))
                is_key = (bool(match) and name != "name") or (likely and column.index < last)
            elif column.kind is Kind.NUMBER and match and not column.unit:
                few = len(set(cells)) <= len(cells) / 2 and len(self._others) > 1
                # Whole numbers under "Gauge" may be its readings.
                few &= separates or name not in ("sensor", "gauge", "gage", "cell", "position")
                is_key = (few or bool(match[2])) and all(n % 1 == 0 for n in column.numbers)
            else:
                is_key = False
            if is_key:
                keys.append(column)
        return keys

    def _value_columns(self) -> list[Sampled]:
        candidates = [
            column
            for column in self._others
            if column not in self.key_columns
            and not (is_counter(column) or _is_time(column) or column in self._unit_columns)
            and not _REMARK.fullmatch(words(column.label))
        ]
        values = [
            column
            for column in candidates
            if column.kinds[Kind.NUMBER] > column.kinds[Kind.TEXT] / 4
            or (column.label and column.unit)
            or _VALUE.fullmatch(words(column.label))
        ]
        # Cells past the last heading are strays, unless there is nothing else.
        values = [c for c in values if c.index < len(self.header.columns)] or values
        # A gauge may have been connected long after the first rows.
        late = [column for column in candidates if not column.cells and column not in values]
        waiting = {column.index: column for column in late if not self._complete}
        for _, cells in self.body() if waiting else ():
            for index, cell in enumerate(cells):
                if cell != "" and index in waiting and kind_of(cell) is Kind.NUMBER:
                    values.append(waiting.pop(index))
            if not waiting:
                break
        return sorted(values, key=lambda column: column.index)

    def _unit(self, column: Sampled) -> str | None:
        return column.unit or self.header.settings.get("unit")

    def _sources(self) -> list[Source]:
        names = _distinct_names(self._values)
        sources = []
        for key, cells in self._keys().items():
            for column, name in zip(self._values, names, strict=True):
                units = self.unit_column(column)
                unit = unit_in(text_of(cell_at(cells, units.index))) if units else None
                if key:
                    gauge = self._name_in(cells)
                    name = gauge if len(self._values) == 1 else f"{gauge} {name}"
                sources.append(Source(name, unit or self._unit(column), column, key))
        return sources

    def _keys(self) -> dict[str | None, list[Cell]]:
        """Each gauge's key, with one of its rows that shows its unit if any does."""
        if not self.key_columns or not self._values:
            return {None: self.first_row}
        time, units = self._timing.columns[0], self.unit_column(self._values[0])
        keys: dict[str | None, list[Cell]] = {}
        for _, cells in self.body():
            key = self.key_of(cells)
            if key in keys:
                if units and not unit_in(text_of(cell_at(keys[key], units.index))):
                    keys[key] = cells
            elif key and kind_of(cell_at(cells, time.index)) not in (Kind.TEXT, Kind.EMPTY):
                keys[key] = cells
                if len(keys) * len(self._values) > MAX_GAUGES:
                    raise past_limit("the table", MAX_GAUGES, "gauges")
        return keys or {None: self.first_row}


def _head(table: Table) -> list[Row]:
    head, cells = [], 0
    for row in islice(table.rows(), HEAD_ROWS):
        head.append(row)
        if (cells := cells + len(row[1])) > _SAMPLE_CELLS:
            break
    return head


def _is_time(column: Sampled) -> bool:
    """Whether a column gives the time over again, as elapsed days beside dates do."""
    if column.unit:
        return is_time_unit(column.unit) and (is_time_name(column.label) or column.name == "t")
    name = words(column.label).split()
    return is_time_name(column.label) and not (len(name) > 2 and name[1] == "time")


def _distinct_names(columns: list[Sampled]) -> list[str]:
    """For each column, the shortest of its name, heading and position that is its alone."""
    names = Counter(fold(column.name) for column in columns)
    labels = Counter(fold(column.label) for column in columns)
    return [
        column.name
        if column.name and names[fold(column.name)] == 1
        else column.label
        if column.label and labels[fold(column.label)] == 1
        else f"column {column.index + 1}"
        for column in columns
    ]
