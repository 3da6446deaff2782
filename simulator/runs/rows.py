"""Collecting the rows of a study, which arrive one at a time or as arrays, into columns."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from simulator.arrays import Indices
from simulator.errors import CaseError, Problem
from simulator.kind import Flag, Outcome
from simulator.result import Table, plain_column, plain_scalar
from simulator.status import notes_of

CHECKLIST_NOTES = "checklist_notes"
NOTES = ("warnings", "error")
TABLES = "tables"
SEPARATOR = " | "


class Rows:
    """Summary columns under construction. A cell that is never set is None.

    Each run's tables whose names are in `kept` go in the column `TABLES`, for `unnest` to take.
    """

    def __init__(self, count: int, kept: Sequence[str] = ()) -> None:
        self._count, self._kept = count, kept
        self._columns: dict[str, NDArray[Any]] = {}

    def set_row(self, row: int, outcome: Outcome) -> None:
        """Record the summary, the warnings and the checklist's notes of one run."""
        for name, value in outcome.summary.items():
            self._column(name, object)[row] = plain_scalar(value)
        self._column("warnings", object)[row] = SEPARATOR.join(outcome.warnings) or None
        if "checklist" in outcome.tables:
            self._column(CHECKLIST_NOTES, object)[row] = SEPARATOR.join(notes_of(outcome)) or None
        tables = {
            name: {column: plain_column(values) for column, values in table.items()}
            for name, table in outcome.tables.items()
            if name in self._kept
        }
        if tables:
            self._column(TABLES, object)[row] = tables

    def set_rows(self, rows: Indices, summary: Mapping[str, Any], flags: Sequence[Flag]) -> None:
        """Record many runs, from arrays or from values that they share."""
        for name, values in summary.items():
            numeric = np.asarray(values).dtype.kind == "f"
            self._column(name, float if numeric else object)[rows] = values
        self._column("warnings", object)[rows] = flag_texts(flags, len(rows))

    def fail(self, rows: Indices | int, error: CaseError | NDArray[Any]) -> None:
        """Record why these rows have no result."""
        if isinstance(error, CaseError):
            self._column("error", object)[rows] = SEPARATOR.join(map(str, error.problems))
        else:
            self._column("error", object)[rows] = error

    def table(self) -> Table:
        """Return the columns as a result holds them."""
        return {
            name: values.tolist() if values.dtype == object else plain_column(values)
            for name, values in self._columns.items()
        }

    def _column(self, name: str, dtype: type) -> NDArray[Any]:
        if name not in self._columns:
            self._columns[name] = np.full(self._count, np.nan if dtype is float else None, dtype)
        return self._columns[name]


def flag_texts(flags: Sequence[Flag], count: int) -> NDArray[Any]:
    """Return, for each row, the messages that apply to it joined into one text, or None."""
    masks: dict[str, Any] = {}
    for flag in flags:
        text = str(Problem(flag.field, flag.message))
        masks[text] = masks.get(text, False) | flag.rows
    codes = np.zeros(count, dtype=np.int64)
    for bit, mask in enumerate(masks.values()):
        codes |= np.asarray(mask, dtype=np.int64) << bit
    distinct, inverse = np.unique(codes, return_inverse=True)
    texts = [
        SEPARATOR.join(text for bit, text in enumerate(masks) if code >> bit & 1) or None
        for code in distinct
    ]
    return np.array(texts, dtype=object)[inverse]


def stack(parts: Iterable[Table]) -> Table:
    """Join the parts end to end, with `NOTES` last. A column that a part lacks is None there."""
    table: Table = {name: [] for name in NOTES}
    done = 0
    for part in parts:
        count = len(next(iter(part.values())))
        for name in dict.fromkeys([*table, *part]):
            if name not in table:
                table[name] = [None] * done
            table[name] += part.get(name) or [None] * count
        done += count
    return {name: table[name] for name in sorted(table, key=lambda name: name in NOTES)}


def unnest(table: Table, key: str, labels: Sequence[str]) -> dict[str, Table]:
    """Take the runs' own tables out of `table`, and join those of each name end to end.

    A first column, `key`, gives each row the label of its run.
    """
    parts: dict[str, list[Table]] = {}
    for label, tables in zip(labels, table.pop(TABLES, ()), strict=False):
        for name, own in (tables or {}).items():
            count = len(next(iter(own.values())))
            parts.setdefault(name, []).append({key: [label] * count, **own})
    return {
        name: {column: values for column, values in stack(each).items() if column not in NOTES}
        for name, each in parts.items()
    }
