"""A column of a file of sections, as the values that a case would hold."""

import re
import tomllib
from collections.abc import Sequence
from contextlib import suppress
from datetime import timedelta
from typing import Any

import numpy as np

from simulator.cases import paths
from simulator.cases.base import Case
from simulator.cases.documents import plain_document
from simulator.cases.fields import Count, When
from simulator.cases.lookup import quantity_at
from simulator.errors import CaseError
from simulator.readings import ReadOptions
from simulator.readings.columns.cells import Kind, kind_of, parse_number, plain, text_of
from simulator.readings.columns.date_column import DateColumn
from simulator.readings.columns.dates import EPOCH
from simulator.readings.columns.number_column import NumberColumn
from simulator.readings.table import Cell
from simulator.runs.sections.headings import Heading
from simulator.units import Dimension, factor

_ORDERS = {"d": "dmy", "m": "mdy", "y": "ymd"}
_DATE_PATTERN = re.compile(r"(dd?|mm?|yy(yy)?)([-/. ](dd?|m{1,3}|yy(yy)?)){2}", re.I)


def is_empty(cell: Cell) -> bool:
    """Whether a cell leaves the case's own value in force. An error such as #REF! does not."""
    return isinstance(cell, str) and not plain(cell).strip("-")


def is_date_pattern(text: str) -> bool:
    """Whether text is such as dd/mm/yyyy."""
    return _DATE_PATTERN.fullmatch(text) is not None


class Columns:
    """Reads whole columns, since one cell may settle the order of dates or the decimal mark."""

    def __init__(
        self, schema: type[Case], options: ReadOptions, delimiter: str | None, lines: Sequence[int]
    ) -> None:
        self._schema, self._options, self._delimiter = schema, options, delimiter
        self._lines = np.array(lines, np.int64)

    def values(self, heading: Heading, cells: Sequence[Cell], marks: frozenset[str]) -> list[Any]:
        """None for an empty cell. What cannot be read stays text, for its section to refuse.

        `marks` are the decimal marks that the table uses beyond doubt.
        """
        found: list[Any] = [None if is_empty(cell) else _text(cell) for cell in cells]
        if heading.path == "name":
            return found
        parts = list(paths.parts_of(paths.annotation_at(self._schema, heading.path.split("."))))
        when = next((part for part in parts if isinstance(part, When)), None)
        unit = None if is_date_pattern(heading.unit or "") else heading.unit
        read: dict[int, Any] = {}
        if self.is_numeric(heading) or (unit and not when and (str not in parts or float in parts)):
            if unit and (dimension := self._dimension(heading.path)):
                factor(unit, dimension)
            read |= self._numbers(cells, unit, marks)
            if unit:  # such as the chainage 12+40
                bare = (
                    i for i, text in enumerate(found) if re.fullmatch(r"[-+\d., ]+", text or "")
                )
                read = {i: f"{found[i]} {unit}" for i in bare} | read
        if when:
            order = None if unit or not heading.unit else _ORDERS[heading.unit[0].lower()]
            dated = [c if not when.elapsed or kind_of(c) is Kind.DATE else "" for c in cells]
            read |= self._dates(dated, order)
        # A list or a distribution is typed as in a case file, where no heading gives it a unit.
        return [read.get(i, text if unit else _as_typed(text)) for i, text in enumerate(found)]

    def is_numeric(self, heading: Heading) -> bool:
        """Whether a column holds numbers."""
        parts = paths.parts_of(paths.annotation_at(self._schema, heading.path.split(".")))
        return bool(self._dimension(heading.path)) or any(isinstance(p, Count) for p in parts)

    def _dimension(self, path: str) -> Dimension | None:
        quantity = quantity_at(self._schema, path)
        return quantity.dimension if quantity else Dimension.LENGTH if path == "chainage" else None

    def _numbers(
        self, cells: Sequence[Cell], unit: str | None, marks: frozenset[str]
    ) -> dict[int, Any]:
        column = NumberColumn(self._options.decimal, self._delimiter, marks)
        rows = [row for row, cell in enumerate(cells) if column.add(cell, unit)]
        numbers = column.finish(self._lines[rows], []).tolist()
        found: dict[int, Any] = {}
        for own, chosen in column.rows_by_unit().items():
            for place in np.flatnonzero(chosen):
                number = float(f"{numbers[place]:.15g}")
                bare = int(number) if number.is_integer() and abs(number) < 2**53 else number
                found[rows[place]] = f"{number:.15g} {own}" if own else bare
        return found

    def _dates(self, cells: Sequence[Cell], order: str | None) -> dict[int, str]:
        column, rows = DateColumn(self._options, order, None), []
        for row, cell in enumerate(cells):
            if not is_empty(cell) and (stamp := column.parse(cell)):
                column.add(stamp)
                rows.append(row)
        if not rows:
            return {}
        times, faults = column.finish(self._lines[rows], [])
        moments = (EPOCH + timedelta(microseconds=int(time)) for time in times)
        return {
            rows[place]: moment.isoformat().removesuffix("T00:00:00")
            for place, moment in enumerate(moments)
            if place not in faults
        }


def certain_marks(cells: Sequence[Cell]) -> frozenset[str]:
    """The decimal marks that these cells use beyond doubt."""
    numbers = filter(None, map(parse_number, cells))
    return frozenset(each.mark for each in numbers if each.mark and not each.doubtful)


def _text(cell: Cell) -> str:
    """Without the guard by which a spreadsheet keeps ="0412" from being a number."""
    text = text_of(cell).replace("\u200b", "").strip("\x1a ")
    return guarded[1] if (guarded := re.fullmatch(r'="(.*)"', text)) else text


def _as_typed(text: str | None) -> Any:
    if text and text[0] in "[{":
        with suppress(tomllib.TOMLDecodeError, CaseError, RecursionError, ValueError):
            return plain_document(tomllib.loads(f"value = {text}"))["value"]
    return text
