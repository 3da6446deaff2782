"""Sorting a sheet's rows into titles, headings, units, sub-headings and the rows that are read."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import NamedTuple

from simulator.errors import CaseError, quote
from simulator.readings.columns.cells import means_no_reading, parse_number, text_of
from simulator.readings.columns.labels import fold, is_id, is_unit, unit_in
from simulator.readings.table import Cell, Row, Unreadable, cell_at
from simulator.runs.sheets.cells import is_blank, is_date_pattern, is_ditto, is_error, shown_text
from simulator.runs.sheets.grid import HEAD_ROWS, Grid
from simulator.runs.sheets.headings import PASSED_OVER, Content, Headings, unit_of

_COMMENT = re.compile(r"//|#(?! ?\d)")  # but not #412
_TOTAL = re.compile(r"((grand |sub-?)?totals?|sum|average|mean):?", re.I)
_PHRASE = re.compile(r"(\S+ ){3}|.*: |end\b", re.I)
_STARTS_AS_NUMBER = re.compile(r"[-+−.,]? ?\d")
# What a row of units may say under the names.
_NO_NAME = re.compile(r"[(\[].*[)\]]|(no|nr|id|ref|name|number|label)\.?", re.I)
_NOT_UNITS = ("unit", "units", "text", "date")


class Label(NamedTuple):
    """A column's heading. Of headings in two rows, `text` has both, and `key` the part that counts.

    `below` is what a row of units says, on `units_line`; `above` is the unit of a heading that
    stands over several columns.
    """

    text: str = ""
    key: str = ""
    below: str | None = None
    units_line: int = 0
    above: str | None = None


@dataclass
class Block:
    """A header on `line`, and the rows under it."""

    line: int
    labels: list[Label]
    rows: list[Row] = field(default_factory=list)


@dataclass
class Layout:
    """A sheet's blocks, and its other lines, each with its number and its text.

    `remarks` has every such line, and `sub_headings` those that stand between rows. `bare` are
    rows that are read, though they hold only a name that is unlike the others.
    """

    blocks: list[Block]
    remarks: list[tuple[int, str]]
    sub_headings: list[tuple[int, str]] = field(default_factory=list)
    bare: list[tuple[int, str]] = field(default_factory=list)


def find_layout(grid: Grid, headings: Headings) -> Layout:
    """Find a sheet's first header, and sort the rows above and below it."""
    rows = grid.rows
    start = _first_header(rows[:HEAD_ROWS], headings)
    block, top, position = _header_at(grid, start, headings, earliest=0)
    titles = rows[:top]
    if titles and (labels := _with_units_above(block.labels, titles[-1][1], headings)):
        block.labels, titles = labels, titles[:-1]
    layout = Layout([block], [(line, _line_text(cells)) for line, cells in titles])
    corner = text_of(cell_at(rows[top][1], 0))
    if position - top == 2 and corner and not headings.score([corner, block.labels[0].text]):
        layout.remarks.append((rows[top][0], _line_text(rows[top][1])))  # it may be a title too
    while position < len(rows):
        line, cells = rows[position]
        if isinstance(cells, Unreadable):
            raise CaseError.at("", f"line {line} cannot be read: {cells.reason}")
        if _is_later_header(cells, block, headings):
            later, _, position = _header_at(grid, position, headings, earliest=position)
            if _repeats(later.labels, block.labels):
                later.labels = block.labels  # the same headings again keep their units
            layout.blocks.append(block := later)
            continue
        if _holds_units(cells, block, headings):
            layout.blocks.append(block := Block(block.line, _with_units(block.labels, line, cells)))
        elif _is_comment(cells, block, headings):
            layout.remarks.append((line, _line_text(cells)))
        else:
            block.rows.append((line, cells))
        position += 1
    for each in layout.blocks:
        _refuse_headings_in_rows(each, headings)
    _set_lone_text_apart(layout, grid, headings)
    layout.blocks = [each for each in layout.blocks if each.rows] or layout.blocks[:1]
    return layout


def _repeats(later: list[Label], labels: list[Label]) -> bool:
    """Whether a later header is the same again, or the lower row of it."""
    return len(later) == len(labels) and all(
        f" {old.text}".endswith(f" {new.text}") and not new.below
        for new, old in zip(later, labels, strict=True)
    )


def _texts(cells: list[Cell], headings: Headings) -> list[str]:
    """Return a row as headings. A header may be written as a comment."""
    texts = [text_of(cell) for cell in cells]
    if texts[1:] and headings.knows(bare := texts[0].lstrip("#/ ")):
        texts[0] = bare
    return texts


def _line_text(cells: list[Cell]) -> str:
    return " ".join(filter(None, map(shown_text, cells)))


def _has_numbers(cells: list[Cell]) -> bool:
    return any(isinstance(c, float) or _STARTS_AS_NUMBER.match(c.strip()) for c in cells)


def _is_header(cells: list[Cell], headings: Headings) -> bool:
    """Whether a row has two headings or more, and they make up half of it. It has no number."""
    if _has_numbers(cells):
        return False
    texts = [text for text in _texts(cells, headings) if text]
    # "Section:, East, Date:, May" is a title.
    known = headings.score([text for text in texts if not text.endswith(":")])
    return known >= 2 and 2 * known >= len(texts)


def _first_header(rows: Sequence[Row], headings: Headings) -> int:
    """Return the index of the row with most headings, or of an earlier header with rows below."""
    texts = [_texts(cells, headings) for _, cells in rows]
    if not any(map(any, texts)):
        raise CaseError.at("", "the file is empty")
    scores = [
        (headings.score(each), not any(t.endswith(":") for t in each), sum(map(bool, each)))
        for each in texts
    ]
    best = scores.index(max(scores))
    for index in range(best - 1):
        wide = (cells for _, cells in rows[index + 1 : best] if len(_filled(cells)) > 1)
        mostly_known = 2 * scores[index][0] > len(_filled(rows[index][1]))
        if mostly_known and _is_header(rows[index][1], headings) and any(map(_has_numbers, wide)):
            return index
    return best


def _is_later_header(cells: list[Cell], block: Block, headings: Headings) -> bool:
    """Whether a row starts a header: it opens as the block's does, or has much the same keys.

    A row of data may hold a word or two that could be headings, such as Station.
    """
    if _has_numbers(cells) or _holds_units(cells, block, headings):
        return False
    texts = _texts(cells, headings)
    own, new = [x.text for x in block.labels if x.text], list(filter(None, texts))
    if new == own or (block.rows and new[1:] and new[0] == own[0]):
        return True
    if not _is_header(cells, headings):
        return False
    before = {_path_of(label, index, headings) for index, label in enumerate(block.labels)}
    shared = before & {_path_of(Label(text, text), -1, headings) for text in new} - {None, ""}
    return len(shared) > 1 or "name" in shared


def _header_at(grid: Grid, index: int, headings: Headings, earliest: int) -> tuple[Block, int, int]:
    """Read the header at a row, with the row below or above if that completes its headings.

    Returns its block, the index of its first row, and that of the row after it.
    """
    rows = grid.rows
    best = [Label(text, text) for text in _texts(rows[index][1], headings)]
    top, stop = index, index + 1
    for upper in (index, index - 1):
        if upper < earliest or upper + 1 >= len(rows) or rows[upper + 1][0] > rows[upper][0] + 1:
            continue
        below = upper == index
        other = rows[upper + below][1]
        if _has_numbers(other) or (below and _holds_units(other, Block(0, best), headings)):
            continue
        paired = _paired(grid, upper, headings)
        # A word that denies a heading is kept with it, so that the column is refused.
        denies = not (below or _is_title(other, best)) and _is_contradicted(paired, best, headings)
        if denies or _improves(paired, best, headings, strictly=below):
            best, top, stop = paired, upper, upper + 2
    while best and not best[-1].text:
        best.pop()
    return Block(rows[stop - 1][0], best), top, stop


def _paired(grid: Grid, index: int, headings: Headings) -> list[Label]:
    """Join the headings of two rows. One in the upper row also stands over the blanks after it."""
    (line, upper), (_, lower) = grid.rows[index : index + 2]
    labels: list[Label] = []
    below = grid.rows[index + 2 :]
    group, reach = "", -1
    pairs = zip_longest(_texts(upper, headings), _texts(lower, headings), fillvalue="")
    for column, (own, under) in enumerate(pairs):
        if own:
            group, reach = own, grid.spans.get((line, column), column if grid.spans else len(lower))
        over = group if column <= reach else ""
        if not under and all(is_blank(cell_at(cells, column)) for _, cells in below):
            labels.append(Label())  # the upper row may be a title that is wider than the table
        elif not under or under == own:
            labels.append(Label(own, own))
        elif own and (is_unit(unit := unit_in(under) or "") or is_date_pattern(unit)):
            labels.append(Label(own, own, unit, line + 1))
        else:
            text, unit_above = f"{over} {under}".strip(), unit_of(over)
            both = f"{over.partition('(')[0].strip()} {under}".strip()
            alone = headings.knows(under) and not headings.contradicts(over, under)
            key = both if headings.knows(both) else under if alone else text
            labels.append(Label(text, key, above=unit_above))
    return labels


def _improves(paired: list[Label], best: list[Label], headings: Headings, strictly: bool) -> bool:
    """Whether two rows give more headings than one; or, unless `strictly`, as many but fuller."""
    new, old = ([each.key for each in row if headings.knows(each.key)] for row in (paired, best))
    if len(new) != len(old) or strictly:
        return len(new) > len(old)
    # A title in the first cell stands over no column in particular, and is read as a title.
    groups = {label.text.removesuffix(label.key) for label in paired if label.text}
    gives_unit = any(_suits(x.above, _path_of(x, -1, headings), headings) for x in paired)
    return new != old or (len(groups) > 1 and gives_unit)


def _is_title(cells: list[Cell], labels: list[Label]) -> bool:
    """Whether a row is one text that starts at or before the first heading, and so is of all."""
    filled = _filled(cells)
    return len(filled) == 1 and not any(label.text for label in labels[: filled[0]])


def _is_contradicted(paired: list[Label], lower: list[Label], headings: Headings) -> bool:
    """Whether some heading of the lower row is under a word that denies its meaning."""
    return any(
        headings.contradicts(both.text.removesuffix(own.text), own.text)
        for both, own in zip(paired, lower, strict=False)
    )


def _suits(unit: str | None, path: str | None, headings: Headings) -> bool:
    """Whether there is a unit, and a key that could be in it."""
    return bool(unit and path and headings.content(path).suits(unit))


def _with_units_above(
    labels: list[Label], cells: list[Cell], headings: Headings
) -> list[Label] | None:
    """Return the labels with the units of the row above, if it holds only their columns' units."""
    if _filled(cells) == [0]:
        return None  # a title, which is for every column
    found = list(labels)
    for index in _filled(cells):
        if unit := unit_in(text_of(cells[index])):
            path = _path_of(labels[index], index, headings) if index < len(labels) else None
            if not _suits(unit, path, headings):
                return None
            found[index] = labels[index]._replace(above=unit)
    return found


def _refuse_headings_in_rows(block: Block, headings: Headings) -> None:
    """Refuse a row with a unit or a heading where a number belongs.

    It may be a header that was not recognised. If it merely failed as a row, those below it would
    be read under the wrong headings.
    """
    paths = [_path_of(label, index, headings) for index, label in enumerate(block.labels)]
    numeric = {i: path for i, path in enumerate(paths) if path and headings.content(path).numeric}
    for line, cells in block.rows:
        for index, path in numeric.items():
            cell = cell_at(cells, index)
            if _has_numbers([cell]) or len(_filled(cells)) < 2 or not (text := text_of(cell)):
                continue
            is_heading = headings.path_of(text) in numeric.values()
            units = () if is_ditto(cell) or text == "'" else (unit_in(text), unit_of(text))
            if is_heading or any(_suits(unit, path, headings) for unit in units):
                raise CaseError.at(
                    "",
                    f"line {line} has {quote(text)} under {quote(block.labels[index].text)}, where"
                    " a number belongs. If it gives new headings or units, write the whole header"
                    " there; to have it passed over, start it with #",
                )


def _holds_units(cells: list[Cell], block: Block, headings: Headings) -> bool:
    """Whether a row gives units, known or not: it has no number, and text where numbers belong.

    A section may well be called A or N. So a row with a name gives units only straight under the
    headings, and only if one is known and the name has no digit.
    """
    if _has_numbers(cells):
        return False
    name, known, unknown = "", False, False
    for index, (label, cell) in enumerate(zip(block.labels, cells, strict=False)):
        path = _path_of(label, index, headings)
        unit = path and _unit_below(label, cell)
        if not (unit and path) or is_error(unit) or means_no_reading(unit):
            continue
        if path == "name":
            name = "" if _NO_NAME.fullmatch(text_of(cell)) else unit
        elif is_unit(unit) or is_date_pattern(unit):
            known |= _measures(headings.content(path))
        elif headings.content(path).dimension and not headings.knows(text_of(cell)):
            unknown |= len(_filled(cells)) > 1 or text_of(cell).startswith(("(", "["))
    if name:
        return known and not (block.rows or re.search(r"\d", name) or _is_header(cells, headings))
    return known or (unknown and not block.rows)


def _measures(content: Content) -> bool:
    return content.takes_unit or content.when is not None


def _path_of(label: Label, index: int, headings: Headings) -> str | None:
    """Return the key of a column, if it has one."""
    if headings.settled and (settled := headings.settled_as(names_of(label, index))):
        return settled[1].path
    return headings.path_of(label.key)


def names_of(label: Label, index: int) -> list[str]:
    """List the names by which the option `columns` may call a column, the most exact first."""
    return [name for name in (f"column {index + 1}", label.text, label.key) if name]


def _unit_below(label: Label, cell: Cell) -> str | None:
    text = text_of(cell)
    is_mark = is_ditto(cell) or text == "'"
    unit = None if is_mark or text in (label.text, label.key) else unit_in(text)
    return None if unit is None or fold(unit) in _NOT_UNITS else unit


def _with_units(labels: list[Label], line: int, cells: list[Cell]) -> list[Label]:
    return [
        label._replace(below=_unit_below(label, cell_at(cells, index)), units_line=line)
        for index, label in enumerate(labels)
    ]


def _is_comment(cells: list[Cell], block: Block, headings: Headings) -> bool:
    """Whether a row is a comment, a ruled line or a row of totals."""
    if not any(char.isalnum() for cell in cells for char in text_of(cell)):
        return True
    margin = next((index for index, label in enumerate(block.labels) if label.text), 0)
    first = text_of(cell_at(cells, 0)) or text_of(cell_at(cells, margin))
    if not _TOTAL.fullmatch(first):
        return bool(_COMMENT.match(first)) and not is_error(first)
    # Beside a name, in a column that is not read, "Total" describes it: a total pressure cell.
    paths = [_path_of(label, index, headings) for index, label in enumerate(block.labels)]
    is_named = "name" in paths and not is_blank(cell_at(cells, paths.index("name")))
    return not (is_named and _filled(cells)[0] == margin and not paths[margin])


def _filled(cells: list[Cell]) -> list[int]:
    return [index for index, cell in enumerate(cells) if not is_blank(cell)]


def _shape(cell: Cell) -> str:
    """Return text without its numbers: Ring 12 and Ring 140 have one shape."""
    return re.sub(r"[\d\s.,+]+", "", fold(shown_text(cell)))


def _set_lone_text_apart(layout: Layout, grid: Grid, headings: Headings) -> None:
    """Take out of the blocks each text that is alone on its line and is unlike the rows' own.

    It is a note if it is a phrase, or stands apart at the end. It is a sub-heading if it is merged
    across, or if rows follow it and all that its column otherwise holds is numbered. A code
    such as CP2 is a name. A sub-heading may have a remark beside it.
    """
    blocks = [block for block in layout.blocks if sum(bool(x.text) for x in block.labels) > 1]
    full = [row for block in blocks for row in _full_rows(block, headings)]
    full_lines = {line for line, _ in full}
    last, usual = max(full_lines, default=0), _UsualCells(full)
    for block in blocks:
        kept: list[Row] = []
        for line, cells in block.rows:
            column = _filled(cells)[0]
            if line in full_lines or usual.has_like(column, cells[column]):
                kept.append((line, cells))
                continue
            text = shown_text(cells[column])
            above = kept[-1][0] if kept else block.line if last else line
            apart = line > max(last, above + 1) and not text[-1].isdigit()
            is_note = (apart or _PHRASE.match(text)) and len(_filled(cells)) == 1
            heads_rows = line < last and usual.are_numbered(column) and not is_id(text)
            if is_note or heads_rows or (line, column) in grid.spans:
                layout.remarks.append((line, text))
                layout.sub_headings += [(line, text)] if line < last else []
            else:
                kept.append((line, cells))
                layout.bare += [(line, text)] if line < last else []
        block.rows = kept


def _full_rows(block: Block, headings: Headings) -> list[Row]:
    """Return the rows that hold more than one cell, not counting a remark after the first."""
    paths = (_path_of(label, index, headings) for index, label in enumerate(block.labels))
    remarks = {index for index, path in enumerate(paths) if path == PASSED_OVER}
    return [row for row in block.rows if not remarks.issuperset(_filled(row[1])[1:])]


class _UsualCells:
    """What each column holds in the rows that have more than one cell."""

    def __init__(self, rows: list[Row]) -> None:
        self._rows = rows
        self._columns: dict[int, tuple[set[str], bool]] = {}

    def has_like(self, column: int, cell: Cell) -> bool:
        """Whether a cell is a number or an error, or has the shape of another in its column."""
        if parse_number(cell) or is_error(text_of(cell)):
            return True
        return _shape(cell) in self._column(column)[0]

    def are_numbered(self, column: int) -> bool:
        """Whether every cell in a column has a digit."""
        return self._column(column)[1]

    def _column(self, column: int) -> tuple[set[str], bool]:
        if column not in self._columns:
            texts = {shown_text(cell_at(cells, column)) for _, cells in self._rows} - {""}
            numbered = all(any(map(str.isdigit, text)) for text in texts)
            self._columns[column] = set(map(_shape, texts)), numbered
        return self._columns[column]
