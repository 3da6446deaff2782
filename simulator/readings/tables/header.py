"""Finding a table's header among title rows, and reading its names and units."""

import re
from collections import Counter
from dataclasses import dataclass, field, replace
from itertools import pairwise

from simulator.errors import CaseError, quote
from simulator.readings.columns.cells import Kind, kind_of, text_of
from simulator.readings.columns.headings import is_placeholder, read_heading, short_name
from simulator.readings.columns.labels import (
    BRACKETS,
    fold,
    is_gauge_unit,
    is_remark,
    is_time_name,
    is_time_unit,
    is_two_faced,
    is_unit,
    unit_in,
)
from simulator.readings.table import Cell, Row, cell_at
from simulator.readings.tables.titles import Titles, is_setting, read_titles

_HEADER_ROWS = 8
_TIMES = (Kind.DATE, Kind.DURATION, Kind.CLOCK)
_FORMAT = re.compile(r"[(\[]?[dmyhsjt]{1,4}([-/.: T]+[dmyhsjt]{1,4})+[)\]]?", re.IGNORECASE)


@dataclass(frozen=True)
class Column:
    """`label` is the whole heading, and `name` the heading without its unit."""

    index: int
    label: str
    name: str
    unit: str | None = None
    hint: str = ""  # the text under the heading, such as "dd/mm/yyyy"
    alias: str = ""  # a part of the heading that may be used to choose it


@dataclass(frozen=True)
class Header:
    """The columns, the first line below them, what the title rows state, and their own line."""

    columns: list[Column]
    start: int = 0
    titles: Titles = field(default_factory=Titles)
    top: int = 0


def is_reading(cells: list[Cell]) -> bool:
    """Whether a row could be a time and a value."""
    count, has_number = 0, False
    for kind in map(kind_of, cells):
        count += kind not in (Kind.EMPTY, Kind.TEXT)
        has_number |= kind is Kind.NUMBER
        if count > 1 and has_number:
            return True
    return False


def is_blank(cells: list[Cell]) -> bool:
    return not any(map(text_of, cells))


def named_columns(cells: list[Cell]) -> list[Column]:
    """The columns that one row of headings gives."""
    labels = [text_of(cell) for cell in cells]
    if labels:
        labels[0] = re.sub(r"^(#+|//|%) ?(?=\w)", "", labels[0])
    columns = [
        Column(index, label, *read_heading(label), alias=short_name(label))
        for index, label in enumerate(labels)
    ]
    # Beside "Load (S)" or "Load (max)", the brackets of "Load (N)" and "Load (min)" hold no unit.
    stems = {fold(_stem(c)) for c in columns if not c.unit and c.label != _stem(c)}
    return [
        Column(c.index, c.label, c.label)
        if c.unit and is_two_faced(c.unit) and fold(c.name) in stems
        else c
        for c in columns
    ]


def _stem(column: Column) -> str:
    return BRACKETS.sub("", column.label)


def find_header(head: list[Row]) -> Header:
    """The header of a table that starts with these rows. It has no columns if there is none."""
    rows = [row for row in head if not is_blank(row[1])]
    readings = [cells for _, cells in rows if is_reading(cells)]
    readings = readings or [cells for _, cells in rows if Kind.DATE in map(kind_of, cells)]
    readings = readings or [cells for _, cells in rows if _is_time_alone(cells)]
    if len(readings) < 10:
        _require_rows_below(rows, readings)
    anchor, anchor_kind, numeric = _profile(readings)

    def has_time(cells: list[Cell]) -> bool:
        return kind_of(cell_at(cells, anchor)) in (anchor_kind, Kind.NUMBER)

    def covers(cells: list[Cell]) -> bool:
        """Whether a row has a heading over the times or a number, and none is a date."""
        filled = sum(bool(text_of(cell_at(cells, index))) for index in numeric | {anchor})
        kinds = set(map(kind_of, cells))
        is_words = Kind.TEXT in kinds and Kind.DATE not in kinds
        return filled > 0 and is_words and not is_setting(cells)

    def is_heading(cells: list[Cell]) -> bool:
        names = [text_of(cell) for cell in cells if text_of(cell)]
        return covers(cells) and len(names) > 1 and is_time_name(text_of(cell_at(cells, anchor)))

    starts = [i for i, (_, cells) in enumerate(rows) if has_time(cells) and is_reading(cells)]
    first = starts[0] if starts else next(i for i, row in enumerate(rows) if row[1] in readings)
    if not any(is_heading(cells) for _, cells in rows[:first]):
        # Title rows may hold dates and numbers too, but only a few, and the header follows them.
        later = next((i for i in range(first, len(rows)) if is_heading(rows[i][1])), None)
        if later is not None and sum(i < later for i in starts) <= 3 and starts[-1:] > [later]:
            first = next(i for i in starts if i > later)
    while first and kind_of(cell_at(rows[first - 1][1], anchor)) is anchor_kind:
        first -= 1

    above = [i for i in reversed(range(first)) if covers(rows[i][1])]
    near = [i for i in above[:_HEADER_ROWS] if not _is_unit_row(rows[i][1], numeric, anchor)]
    wordy = [i for i in near if all(kind_of(cell_at(rows[i][1], j)) is Kind.TEXT for j in numeric)]
    choices = [i for i in near if is_heading(rows[i][1])] or wordy
    choices = choices or [i for i in near + above[:1] if sum(map(bool, rows[i][1])) > 1]
    top = _logger_header(rows[:first])
    if top is None and not choices:
        return Header([], rows[first][0], read_titles(rows[:first]), rows[first][0])
    top = choices[0] if top is None else top
    # "day,kPa,day,kPa" is a row of units, but it is all the header that such tables have.
    if not _time_places(rows[top][1]):
        top = next(
            (i for i in range(top, first) if i and _table_titles(rows[i - 1][1], rows[i][1])), top
        )
    return _read_header(rows, top, first, numeric, anchor)


def header_on(rows: list[Row], top: int, readings: list[list[Cell]]) -> Header:
    """The header whose names are known to be in `rows[top]`, with `readings` after the rows."""
    anchor, _, numeric = _profile(readings)
    return _read_header([*rows, (0, readings[0])], top, len(rows), numeric, anchor)


def _require_rows_below(rows: list[Row], readings: list[list[Cell]]) -> None:
    """Say why a table has no readings, if it has none but for numbers in its title rows."""
    tops = [
        place
        for place, (_, cells) in enumerate(rows)
        if _time_places(cells)
        and sum(map(bool, cells)) > 1
        and set(map(kind_of, cells)) <= {Kind.TEXT, Kind.EMPTY}
        and not is_setting(cells)
    ]
    below = rows[tops[0] + 1 :] if tops else []
    if readings and (not tops or any(cells in readings for _, cells in below)):
        return
    message = "no rows with a time and a value were found"
    if not tops:
        raise CaseError.at("", message)
    line, names = rows[tops[0]]
    numbered = [row for row in below if Kind.NUMBER in map(kind_of, row[1])]
    if numbered:
        index = _time_places(names)[0]
        time = quote(text_of(cell_at(numbered[0][1], index)))
        cause = f"{time} on line {numbered[0][0]} cannot be read as a date or a time"
        raise CaseError.at("", f"{message}: {cause}")
    if not readings or not any(Kind.DATE in map(kind_of, cells) for cells in readings[1:]):
        raise CaseError.at("", f"{message}: there is a header on line {line}, and no readings")


def _time_places(cells: list[Cell]) -> list[int]:
    """Where a row names a time."""
    texts = ((index, text) for index, text in enumerate(map(text_of, cells)) if len(text) < 40)
    return [i for i, text in texts if is_time_name(text) or re.fullmatch(r"[dh]|t ?[(\[].*", text)]


def _is_time_alone(cells: list[Cell]) -> bool:
    """Whether a row is an elapsed time with no reading beside it."""
    return list(map(kind_of, cells[:2])) == [Kind.NUMBER, Kind.EMPTY]


def _profile(readings: list[list[Cell]]) -> tuple[int, Kind, set[int]]:
    """The column that most likely holds the times, its kind, and the other numeric columns."""
    counts = Counter((i, kind_of(cell)) for cells in readings for i, cell in enumerate(cells))
    often = sorted(
        (index, kind)
        for index in {index for index, _ in counts}
        if (kind := max((*_TIMES, Kind.NUMBER), key=lambda kind: counts[index, kind]))
        and counts[index, kind] > counts[index, Kind.TEXT] / 2
    )
    full = [pair for pair in often if counts[pair] >= len(readings) / 2] or often
    anchor, kind = next((pair for pair in full if pair[1] in _TIMES), (*full, (0, Kind.DATE))[0])
    return anchor, kind, {i for i, found in often if found is Kind.NUMBER and i != anchor}


def _logger_header(rows: list[Row]) -> int | None:
    """Campbell's TOA5 and TOACI1 name their columns on the line below the station's."""
    marks = [i for i, (_, cells) in enumerate(rows[:-1]) if cells[0] in ("TOA5", "TOACI1")]
    return marks[-1] + 1 if marks else None


def _is_unit_row(cells: list[Cell], numeric: set[int], anchor: int) -> bool:
    texts = [unit for index in numeric if (unit := unit_in(text_of(cell_at(cells, index))))]
    if fold(text_of(cell_at(cells, anchor))).strip(":") in ("unit", "units", "ts", "単位"):
        return True
    if not texts:  # as in "min,-"
        return bool(numeric) and is_time_unit(unit_in(text_of(cell_at(cells, anchor))) or "")
    # "Month" and "Day" are headings as often as units.
    texts = [text for text in texts if not is_time_unit(text)] or texts
    # Columns named "N" and "S" are gauges.
    units = [text for text in texts if is_unit(text) and not (len(text) == 1 and text.isupper())]
    return 2 * len(units) >= len(texts)


def _read_header(rows: list[Row], top: int, first: int, numeric: set[int], anchor: int) -> Header:
    names = list(rows[top][1])
    while names and not text_of(names[-1]):
        names.pop()
    # R writes no heading over its row names, so the header is one cell short.
    is_short = anchor == 1 and len(names) == len(rows[first][1]) - 1 > 1
    if is_short and is_time_name(text_of(names[0])) and not is_time_name(text_of(names[1])):
        names.insert(0, "")
    from_logger = _logger_header(rows[:first]) == top
    units: list[Cell] = []
    end = top + 1
    for place in range(top + 1, first):
        cells = rows[place][1]
        under_time, kinds = text_of(cell_at(cells, anchor)), set(map(kind_of, cells))
        has_units = _is_unit_row(cells, numeric, anchor) or _FORMAT.fullmatch(under_time)
        if not units and (has_units or (from_logger and Kind.NUMBER not in kinds)):
            units = cells
        elif Kind.NUMBER in kinds or (under_time and Kind.TEXT in kinds):
            continue
        elif not from_logger and Kind.TEXT in kinds and place == top + 1:
            names = _stacked(names, cells)
        end = place + 1
    own, groups = top, dict[int, str]()
    if top and not from_logger:
        above = rows[top - 1][1]
        labels = [fold(text) for cell in names if (text := text_of(cell))]
        is_beside = not text_of(cell_at(above, anchor))
        if is_beside and _is_unit_row(above, numeric, anchor):
            units, own = units or above, top - 1
        elif groups := _table_titles(above, names):
            own = top - 1
        elif is_beside and len(set(labels)) < len(labels):
            names, own = _stacked(above, names), top - 1

    names += [""] * (len(units) - len(names))
    # A name over "day" and "kPa" is that of the load.
    for index, pair in enumerate(pairwise(unit_in(text_of(cell)) or "" for cell in units)):
        is_over_both = is_time_unit(pair[0]) and is_gauge_unit(pair[1]) and not names[index + 1]
        if is_over_both and not is_time_name(text_of(names[index])):
            names[index : index + 2] = pair[0], names[index]

    columns = []
    for column in named_columns(names):
        hint = text_of(cell_at(units, column.index))
        unit = column.unit or (None if is_placeholder(hint) else unit_in(hint))
        if not column.unit and column.index == anchor and not (unit and is_unit(unit)):
            unit = None
        if groups and column.label in ("d", "h"):
            unit = column.label
        column = replace(column, unit=unit, hint=hint)
        columns.append(_titled(column, groups[column.index]) if column.index in groups else column)
    # A short row such as "Unit,kPa" may stand under the names too.
    under = [
        row for row in rows[top + 1 : end] if sum(map(bool, row[1])) <= 2 and is_setting(row[1])
    ]
    return Header(columns, rows[end - 1][0] + 1, read_titles(rows[:own] + under), rows[own][0])


def _table_titles(above: list[Cell], names: list[Cell]) -> dict[int, str]:
    """The title over each column of values, where tables side by side each have one."""
    times = _time_places(names)
    starts = [index for index in times if index - 1 not in times]
    titles: dict[int, str] = {}
    for start, end in pairwise([*starts, len(names)]) if len(starts) > 1 else ():
        texts = [text for cell in above[start:end] if (text := text_of(cell))]
        texts = [text for text in texts if not is_remark(text, strict=True)]
        if len(set(texts)) != 1:
            return {}
        titles |= {i: texts[0] for i in range(start, end) if i not in times and text_of(names[i])}
    return titles


def _titled(column: Column, title: str) -> Column:
    """A column under the title of its table: `PC2` over `kPa` is `PC2`, in kPa."""
    name, unit = read_heading(title)
    label = f"{title} {column.label}"
    if is_unit(bare := unit_in(column.label) or ""):
        return replace(column, label=label, name=name, unit=bare)
    unit = column.unit or unit
    return replace(column, label=label, name=f"{name} {column.name}", unit=unit, alias=name)


def _stacked(upper: list[Cell], lower: list[Cell]) -> list[Cell]:
    """Two rows of headings as one. An upper heading spans the empty cells to its right."""
    names: list[Cell] = []
    group = ""
    for index in range(max(len(upper), len(lower))):
        own, below = text_of(cell_at(upper, index)), text_of(cell_at(lower, index))
        group = own or group
        names.append(f"{group} {below}".strip() if below else own)
    return names
