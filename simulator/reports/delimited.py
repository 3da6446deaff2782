"""CSV that a spreadsheet opens safely."""

import csv
import io
from collections.abc import Iterable, Sequence
from typing import Any

from simulator.reports.tables import named_table
from simulator.result import Result

_FORMULA_STARTS = ("=", "+", "-", "@")


def result_csv(result: Result, table: str | None = None) -> str:
    """One of the result's tables, with every digit kept."""
    columns = named_table(result, table)
    return rows_csv(list(columns), zip(*columns.values(), strict=True))


def rows_csv(names: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    """A header and rows. None is an empty cell, and text never becomes a formula."""
    out = io.StringIO()
    writer = csv.writer(out)
    writer.writerow(map(_inert, names))
    writer.writerows([_inert(c) if isinstance(c, str) else c for c in row] for row in rows)
    return out.getvalue()


def _inert(text: str) -> str:
    risky = text.lstrip().startswith(_FORMULA_STARTS) or text.startswith(("\t", "\r"))
    return f"'{text}" if risky else text
