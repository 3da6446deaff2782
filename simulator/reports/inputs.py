"""A case's inputs for reading: strengths in MPa and bars in mm²/m, as engineers write them.

Results, CSV and workbooks keep base units.
"""

from collections.abc import Iterator, Mapping
from typing import Any

from simulator.analyses.registry import get_kind
from simulator.cases.base import Case
from simulator.cases.paths import quantity_at
from simulator.reports.labels import heading
from simulator.result import Result
from simulator.wording import number_text

_RAISED = str.maketrans("23", "²³")


def input_rows(result: Result) -> Iterator[tuple[str, str | None, str]]:
    """Yield each input that bears on the result: its key, as typed (None if not), and as used."""
    for row in result.provenance["inputs"]:
        drawn_only = row["field"] == "time.points" and row["typed"] is None
        if row["field"] != "name" and row.get("used", True) and not drawn_only:
            yield row["field"], row["typed"], used_text(result.kind, row)


def used_text(kind: str, row: Mapping[str, Any]) -> str:
    """Word the value that was used, from an input's row in a result of this kind."""
    scale, unit = _shown_in(kind, row["field"]) or (1.0, row["unit"])
    values = row["value"] if isinstance(row["value"], list) else [row["value"]]
    text = ", ".join(number_text(value, 7) for value in _scaled(values, scale))
    if unit and isinstance(row["value"], float | list):
        text += f" {unit}"
    if "distribution" not in row:
        return text
    return f"{row['distribution']} {row['unit']}".rstrip() + f"; mean {text}"


def shown_column(result: Result, name: str, values: list[Any]) -> tuple[str, list[Any]]:
    """Return a column's heading and its values. In a sweep or a tunnel it may be an input."""
    if "." not in name or (shown := _shown_in(result.kind, name)) is None:
        return heading(result, name), values
    return f"{name} ({shown[1]})", _scaled(values, shown[0])


def _shown_in(kind: str, path: str) -> tuple[float, str] | None:
    schema: type[Case] = get_kind(kind).schema
    quantity = quantity_at(schema, path)
    if quantity is None or not quantity.shown_in:
        return None
    return quantity.shown_scale, quantity.shown_in.translate(_RAISED)


def _scaled(values: list[Any], scale: float) -> list[Any]:
    return [value / scale if isinstance(value, float) else value for value in values]
