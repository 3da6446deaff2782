"""Finding a table's header among title rows, and reading its names and units."""

import re
from collections import Counter
from dataclasses import dataclass, field

from simulator.errors import CaseError
from simulator.readings.columns.cells import Kind, kind_of, text_of
from simulator.readings.columns.labels import (
    fold,
    is_time_name,
    is_time_unit,
    is_unit,
    split_label,
    unit_in,
)
from simulator.readings.table import Cell, Row, cell_at

_HEADER_ROWS = 8
_TIMES = (Kind.DATE, Kind.DURATION, Kind.CLOCK)
_SETTING = re.compile(
    r"[#/%* ]*(time ?zone|units?|単位)\s*[:=：\s]\s*(\S.*)", re.IGNORECASE | re.DOTALL
)
_FORMAT = re.compile(r"[(\[]?[dmyhsjt]{1,4}([-/.: T]+[dmyhsjt]{1,4})+[)\]]?", re.IGNORECASE)


@dataclass(frozen=True)
class Column:
    """`label` is the whole heading, and `name` the heading without its unit."""

    index: int
    label: str
    name: str
    unit: str | None = None
    hint: str = ""  # the text under the heading, such as "dd/mm/yyyy"


@dataclass(frozen=True)
class Header:
    """The columns, the first line below them, and what the title rows state."""

    columns: list[Column]
    start: int = 0
    settings: dict[str, str] = field(default_factory=dict)


def is_reading(cells: list[Cell]) -> bool:
    """Whether a row could be a time and a value."""
    kinds = [kind for cell in cells if (kind := kind_of(cell)) not in (Kind.EMPTY, Kind.TEXT)]
    return len(kinds) > 1 and Kind.NUMBER in kinds


def is_blank(cells: list[Cell]) -> bool:
    return not any(map(text_of, cells))


def named_columns(cells: list[Cell]) -> list[Column]:
    """The columns that one row of headings gives."""
    labels = [text_of(cell) for cell in cells]
    if labels:
        labels[0] = re.sub(r"^(#+|//|%) ?(?=\w)", "", labels[0])
    return [Column(index, label, *split_label(label)) for index, label in enumerate(labels)]


def find_header(head: list[Row]) -> Header:
    """The header of a table that starts with these rows. It has no columns if there is none."""
    rows = [row for row in head if not is_blank(row[1])]
    readings = [cells for _, cells in rows if is_reading(cells)]
    readings = readings or [cells for _, cells in rows if Kind.DATE in map(kind_of, cells)]
    readings = readings or [cells for _, cells in rows if _is_time_alone(cells)]
    if not readings:
        raise CaseError.at("", "no rows with a time and a value were found")
    anchor, anchor_kind, numeric = _profile(readings)

    def has_time(cells: list[Cell]) -> bool:
        return kind_of(cell_at(cells, anchor)) in (anchor_kind, Kind.NUMBER)

    def covers(cells: list[Cell]) -> bool:
        """Whether a row has a heading over the times or a number, and none is a date."""
        filled = sum(bool(text_of(cell_at(cells, index))) for index in numeric | {anchor})
        kinds = set(map(kind_of, cells))
        is_setting = _SETTING.match(" ".join(map(text_of, cells)))
        return filled > 0 and Kind.TEXT in kinds and Kind.DATE not in kinds and not is_setting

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
        return Header([], rows[first][0], _settings(rows[:first]))
    top = choices[0] if top is None else top
    return _read_header(rows, top, first, numeric, anchor)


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
    if top and not from_logger:
        above = rows[top - 1][1]
        labels = [fold(text) for cell in names if (text := text_of(cell))]
        if not text_of(cell_at(above, anchor)) and _is_unit_row(above, numeric, anchor):
            units = units or above
        elif not text_of(cell_at(above, anchor)) and len(set(labels)) < len(labels):
            names = _stacked(above, names)

    columns = []
    for column in named_columns(names + [""] * (len(units) - len(names))):
        hint = text_of(cell_at(units, column.index))
        unit = column.unit or unit_in(hint)
        if not column.unit and column.index == anchor and not (unit and is_unit(unit)):
            unit = None
        columns.append(Column(column.index, column.label, column.name, unit, hint))
    return Header(columns, rows[end - 1][0] + 1, _settings(rows[:end]))


def _stacked(upper: list[Cell], lower: list[Cell]) -> list[Cell]:
    """Two rows of headings as one. An upper heading spans the empty cells to its right."""
    names: list[Cell] = []
    group = ""
    for index in range(max(len(upper), len(lower))):
        own, below = text_of(cell_at(upper, index)), text_of(cell_at(lower, index))
        group = own or group
        names.append(f"{group} {below}".strip() if below else own)
    return names


def _settings(rows: list[Row]) -> dict[str, str]:
    """The "zone" and the "unit" that title rows state."""
    settings = {}
    for _, cells in rows:
        texts = [text for cell in cells if (text := text_of(cell))]
        if len(texts) <= 2 and (match := _SETTING.fullmatch(" ".join(texts).strip("()（）"))):
            if match[1].lower().startswith("time"):
                settings["zone"] = match[2]
            elif is_unit(match[2]):
                settings["unit"] = match[2]
    return settings
