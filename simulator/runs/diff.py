"""What changed between two runs, in their inputs and in their results."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from simulator.analyses.registry import get_kind, kind_name, kind_of
from simulator.errors import ordinal
from simulator.result import Result
from simulator.runs.inputs import typed_text
from simulator.runs.register import has_gauges, read_register
from simulator.runs.sections.statuses import ERROR, sections_of, status_changes, statuses_of
from simulator.runs.sections.table import has_sections, read_entries
from simulator.wording import number_text

_ROUNDING = 1e-12  # numbers that differ by less than this share are the same
# The columns that tell a row from the others, the best first.
_ROW_NAMES = {
    **dict.fromkeys(("gauge", "title", "parameter", "method"), "for {}"),
    "check": 'for "{}"',
    "date": "on {}",
    "age": "at {}",
    "time_day": "on day {}",
    "time": "at time {}",
}


@dataclass(frozen=True)
class Change:
    """One difference between two runs.

    `section` is the part of the run that it is in: input, summary, section (of a tunnel), table,
    warning or version.
    """

    section: str
    name: str
    before: Any
    after: Any
    change: float | None = None  # after − before, for numbers
    reason: str | None = None  # why a section of a tunnel has its new status


def compare(
    document_a: Mapping[str, Any],
    result_a: Result | None,
    document_b: Mapping[str, Any],
    result_b: Result | None,
) -> list[Change]:
    """List the differences from run a to run b. Results are compared if both runs have one."""
    inputs = (dict(_flat(_by_name(document))) for document in (document_a, document_b))
    changes = list(_changed("input", *inputs))
    if result_a and result_b:
        versions = ({"version": r.provenance["version"]} for r in (result_a, result_b))
        changes += _changed("version", *versions)
        tunnels = sections_of(result_a) and sections_of(result_b)
        summary = _changed("summary", result_a.summary, result_b.summary)
        # A tunnel's reasons also name sections that have not changed.
        changes += [each for each in summary if not (tunnels and each.name == "status_reasons")]
        changes += (_section_changes if tunnels else _table_changes)(result_a, result_b)
        gone = [text for text in result_a.warnings if text not in result_b.warnings]
        new = [text for text in result_b.warnings if text not in result_a.warnings]
        changes += [Change("warning", "gone", text, None) for text in gone]
        changes += [Change("warning", "new", None, text) for text in new]
    return changes


def _by_name(document: Mapping[str, Any]) -> Mapping[str, Any]:
    """Key sections and gauges by name, so that one put in does not seem to change all after it."""
    if has_gauges(document):
        rows = read_register(document["gauges"])
        counts = Counter(row["name"] for row in rows)
        gauges = {
            f"{row.get('section')} {row['name']}" if counts[row["name"]] > 1 else row["name"]: row
            for row in rows
        }
        document = {**document, "gauges": gauges}
    if not has_sections(document):
        return document
    entries = read_entries(get_kind(kind_name(document.get("kind"))).schema, document["sections"])
    named = {
        each.name: {"chainage": each.chainage, **each.changes, "error": each.error}
        for each in entries
    }
    return {**document, "sections": named}


def _section_changes(a: Result, b: Result) -> Iterator[Change]:
    """Yield the changes of status, the sections that came or went, and those that moved."""
    old, new = statuses_of(a), statuses_of(b)
    changed = status_changes(old, b)
    for each in changed:
        yield Change("section", each.name, each.before, each.after, reason=each.reason or None)
    told = {each.name for each in changed}
    for name in {**old, **new}:
        if name not in told and (name in old) != (name in new):
            yield Change("section", name, old.get(name), new.get(name))
    before, after = sections_of(a), sections_of(b)
    headline = kind_of(b).headline
    # Words may differ for no more than the age of the last reading.
    words = {"name", "status", "status_reasons", "warnings", "checklist_notes"}
    columns = [name for name in dict.fromkeys([*headline, "error", *after]) if name not in words]
    pairs = [
        (name, before[name], after[name]) for name in columns if name in before and name in after
    ]
    earlier = {name: row for row, name in enumerate(old)}
    for row, name in enumerate(new):
        if name in earlier and (old[name] == ERROR) == (new[name] == ERROR):
            cells = ((column, was[earlier[name]], now[row]) for column, was, now in pairs)
            if moved := next((cell for cell in cells if not _same(*cell[1:])), None):
                yield Change("section", f"{name}: {moved[0]}", *moved[1:], _difference(*moved[1:]))


def _flat(value: Any, path: str = "") -> Iterator[tuple[str, Any]]:
    """Yield each value of a document with its dotted path."""
    if isinstance(value, list) and any(isinstance(item, Mapping) for item in value):
        value = {str(index): item for index, item in enumerate(value)}
    if isinstance(value, Mapping):
        for key, item in value.items():
            yield from _flat(item, f"{path}.{key}" if path else key)
    else:
        yield path, value


def _changed(part: str, a: Mapping[str, Any], b: Mapping[str, Any]) -> Iterator[Change]:
    for name in {**a, **b}:
        before, after = a.get(name), b.get(name)
        if isinstance(before, list) and isinstance(after, list) and len(before) == len(after):
            if rows := _differing(before, after):
                yield _list_change(part, name, before, b, rows)
        elif not _same(before, after):
            yield Change(part, name, _shown(before), _shown(after), _difference(before, after))


def _table_changes(a: Result, b: Result) -> Iterator[Change]:
    for name in {**a.tables, **b.tables}:
        tables = [result.tables.get(name, {}) for result in (a, b)]
        rows_a, rows_b = (len(next(iter(table.values()), ())) for table in tables)
        if rows_a != rows_b:
            yield Change("table", f"{name}, rows", rows_a, rows_b, rows_b - rows_a)
        else:
            yield from _changed(
                "table", *({f"{name}.{k}": v for k, v in t.items()} for t in tables)
            )


def _list_change(
    part: str, name: str, a: list[Any], after: Mapping[str, Any], rows: list[int]
) -> Change:
    """Describe two lists by the item that differs most. The second is `after[name]`."""
    b = after[name]
    row = max(rows, key=lambda row: abs(_difference(a[row], b[row]) or 0))
    where = f"{name} ({len(rows):,} of {len(a):,} differ, most {_row_text(name, after, row)})"
    return Change(part, where, a[row], b[row], _difference(a[row], b[row]))


def _row_text(name: str, lists: Mapping[str, Any], row: int) -> str:
    """Word a row of the list `name` by the date, name or age that stands beside it."""
    table = name.rpartition(".")[0]
    for key, words in _ROW_NAMES.items():
        beside = lists.get(f"{table}.{key}")
        if isinstance(beside, list) and len(beside) == len(lists[name]) and beside[row] is not None:
            return words.format(number_text(beside[row], 4))
    return f"in the {ordinal(row)}"


def _differing(a: list[Any], b: list[Any]) -> list[int]:
    return (
        [] if a == b else [i for i, pair in enumerate(zip(a, b, strict=True)) if not _same(*pair)]
    )


def _same(before: Any, after: Any) -> bool:
    if _difference(before, after) is None:
        return bool(before == after)
    return math.isclose(before, after, rel_tol=_ROUNDING)


def _difference(before: Any, after: Any) -> float | None:
    numbers = all(type(value) in (int, float) for value in (before, after))
    return float(after - before) if numbers else None


def _shown(value: Any) -> Any:
    return typed_text(value) if isinstance(value, list) else value
