"""A case's `gauges`: a register with a row for each gauge.

A case keeps the rows as they were typed, so that they can be edited. Just before a ring is run,
its rows become the lists of `[readings]`, which is all that the analyses know.
"""

import difflib
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any

from simulator.cases import paths
from simulator.cases.base import Case
from simulator.cases.gauges import FIT, MOST_GAUGES, Gauge, Reset, Span, is_blank, yes_or_no
from simulator.cases.readings import GaugeReadings, holds_several, listed
from simulator.cases.validation import MOST_PROBLEMS, validate
from simulator.errors import CaseError, Problem, RowProblem, ordinal, quote
from simulator.wording import list_text

Row = dict[str, Any]

MOST_ROWS = 20_000
# The keys of a row, each with its title.
TITLES = {
    "name": "Gauge",
    "section": "Section",
    "position": "Position",
    "temperature": "Thermistor",
    **{key: (field.title or key).partition(",")[0] for key, field in Gauge.model_fields.items()},
    "polynomial": "Polynomial",
    "polynomial_in": "Polynomial in",
    "resets": "Resets",
    "exclude": "Spans to leave out",
}
NAMES = ("name", "section", "temperature")
_LONGEST_NAME = 200
_READ_IN = ("time", "value", "temperature", "source", "notes")
_NAMES_LISTED = 3
_NUMBERS = ("factor", "zero", "thermal_factor", "temperature_zero")


class _Calibration(Case):
    """One row's share of `[readings.gauge]`, to be checked alone."""

    gauge: Gauge


def has_gauges(document: Mapping[str, Any]) -> bool:
    """Whether a case lists gauges, or names a file of them."""
    return document.get("gauges") not in (None, "")


def require_gauge_readings(schema: type[Case]) -> None:
    """Refuse a register in a kind of case that reads no gauges."""
    table = paths.table_in(paths.annotation_at(schema, ["readings"]))
    if not (table and issubclass(table, GaugeReadings)):
        raise CaseError.at("gauges", "only a comparison or a calibration takes gauges")


def truth_of(typed: Any) -> bool | None:
    """Read `in_use` as true or false. Returns None if it is neither."""
    with suppress(ValueError):
        return yes_or_no(typed)
    return None


def is_in_use(row: Mapping[str, Any]) -> bool:
    """Whether a gauge is in use. It is, unless its row plainly says that it is not."""
    return truth_of(row.get("in_use")) is not False


def read_register(given: Any) -> list[Row]:
    """Read the rows, without their blanks. Keys and names are checked here, values on running."""
    if isinstance(given, str) or (isinstance(given, Mapping) and "file" in given):
        raise CaseError.at(
            "gauges", "the service opens no files; list the gauges, or upload their file"
        )
    if not isinstance(given, list):
        raise CaseError.at("gauges", "give a [[gauges]] table for each, or a file's name")
    if len(given) > MOST_ROWS:
        raise CaseError.at("gauges", f"past the limit of {MOST_ROWS:,} gauges")
    rows, problems = [], list[Problem]()
    first_named: dict[tuple[str, str], int] = {}
    for index, typed in enumerate(given):
        try:
            rows.append(row := _row(typed))
            first = first_named.setdefault((folded(row.get("section", "")), row["name"]), index)
            if first != index:
                twice = f"{quote(row['name'])} is also the name of the {ordinal(first)} gauge"
                raise CaseError.at("name", f"{twice}; list each gauge once")
        except CaseError as error:
            problems += [RowProblem.of(each, "gauges", index, typed) for each in error.problems]
        if len(problems) >= MOST_PROBLEMS:
            break
    if problems:
        raise CaseError(problems)
    return rows


def _row(typed: Any) -> Row:
    if not isinstance(typed, Mapping):
        raise CaseError.at("", f"{quote(typed)} is not a table of keys and values")
    for key in typed:
        if key not in TITLES:
            near = difflib.get_close_matches(key[:100].lower(), TITLES, n=1)
            advice = f"did you mean {near[0]}?" if near else f"the keys are {', '.join(TITLES)}"
            raise CaseError.at(quote(key)[1:-1], f"unknown key; {advice}")
    row = {key: value for key, value in typed.items() if not is_blank(value)}
    if "name" not in row:
        raise CaseError.at("name", "missing; give the gauge's series, or its column of the file")
    return row | {key: _name(key, row[key]) for key in NAMES if key in row}


def _name(key: str, typed: Any) -> str:
    if type(typed) not in (str, int):
        raise CaseError.at(key, f"{quote(typed)} is not text in quotes")
    name = " ".join(str(typed).split())
    if len(name) > _LONGEST_NAME or (key != "section" and not name.isprintable()):
        fault = f"holds a control character, or more than {_LONGEST_NAME} characters"
        raise CaseError.at(key, f"{quote(name)} {fault}")
    return name


def folded(name: str) -> str:
    """Return a section's name for comparison, whatever its letter case and spacing."""
    return name.replace(" ", "").casefold()


def rows_by_section(given: Any, sections: Iterable[str]) -> dict[str, list[Row]]:
    """Share the rows out among the sections, whatever the letter case and spacing of their names.

    A gauge in use that belongs to none is refused, since it would be left unwatched.
    """
    found: dict[str, list[Row]] = {name: [] for name in sections}
    alike: dict[str, list[str]] = {}
    for name in found:
        alike.setdefault(folded(name), []).append(name)
    strays: dict[str, str] = {}
    for row in read_register(given):
        section = row.get("section", "")
        names = [section] if section in found else alike.get(folded(section), [])
        if len(names) == 1:
            found[names[0]].append(row)
        elif is_in_use(row):
            strays.setdefault(section, row["name"])
    if strays:
        raise CaseError(_stray(*stray, found) for stray in list(strays.items())[:_NAMES_LISTED])
    return found


def _stray(section: str, gauge: str, sections: Iterable[str]) -> Problem:
    if not section:
        return Problem("gauges", f"{quote(gauge)} has no section; give each gauge its ring")
    near = difflib.get_close_matches(section, list(sections)[:2000], n=1)
    advice = f"did you mean {quote(near[0])}?" if near else "add it, or put the gauge out of use"
    fault = f"{quote(gauge)} is in {quote(section)}, which is not among the sections"
    return Problem("gauges", f"{fault}; {advice}")


def as_lists(document: Mapping[str, Any]) -> dict[str, Any]:
    """Return one ring's case with its gauges as the lists of `[readings]`.

    Each row names a stored series, a column of `readings.file`, or a table of `readings.value`.
    A single value in `[readings.gauge]`, or of `readings.temperature`, serves the rows with none.
    """
    rest = {key: value for key, value in document.items() if key != "gauges"}
    readings = document.get("readings") or {}
    if not has_gauges(document) or not isinstance(readings, Mapping):
        return rest
    if not (rows := _ring_rows(document["gauges"], readings)):
        return rest
    lists = {key: value for key, value in readings.items() if key not in ("gauge", "temperature")}
    lists |= _from_tables(rows, readings) if "value" in readings else _by_name(rows, readings)
    if calibration := _calibration_lists(rows, readings.get("gauge") or {}):
        lists["gauge"] = calibration
    for key in ("resets", "exclude"):
        if own := [event for row in rows for event in _events(row, key)]:
            lists[key] = [*listed(readings.get(key)), *own]
    return rest | {"readings": lists}


def _ring_rows(given: Any, readings: Mapping[str, Any]) -> list[Row]:
    """Read the rows of one ring. There may be none only if the case names its readings itself."""
    rows = read_register(given)
    rings = list(
        {folded(row["section"]): row["section"] for row in rows if "section" in row}.values()
    )
    if len(rings) > 1:
        some = list_text(map(quote, rings[:2]))
        raise CaseError.at(
            "gauges",
            f"these are in {len(rings)} rings, such as {some}, and the case has no sections;"
            " give it sections, or list the gauges of one ring",
        )
    if len(rows) > MOST_GAUGES:
        raise CaseError.at("gauges", f"past the limit of {MOST_GAUGES} gauges in one ring")
    if not rows and all(is_blank(readings.get(key)) for key in ("series", "column", "value")):
        raise CaseError.at("gauges", "the register lists no gauge here")
    return rows


def _by_name(rows: Sequence[Row], readings: Mapping[str, Any]) -> dict[str, Any]:
    """Return the keys that name the gauges and their thermistors, in a file or in the store."""
    names = [row["name"] for row in rows]
    for key in ("series", "column"):
        if not is_blank(given := readings.get(key)) and listed(given) != names:
            raise CaseError.at(f"readings.{key}", "the register names the gauges; leave this out")
    shared = _for_all(readings.get("temperature"), "readings.temperature")
    temperatures = [row.get("temperature", shared or "") for row in rows]
    on_file = not is_blank(readings.get("file"))
    lists = {"column": list(map(column_of, names))} if on_file else {"series": names}
    return lists | ({"temperature": temperatures} if any(temperatures) else {})


def column_of(name: Any) -> Any:
    """Return what `readings.column` calls a gauge. A bare number there would be a position."""
    return f"gauge {name}" if re.fullmatch("[0-9]+", str(name)) else name


def _from_tables(rows: Sequence[Row], readings: Mapping[str, Any]) -> dict[str, Any]:
    """Return `value` and `temperature` in the rows' order, from the tables of those names."""
    value, temperature = readings["value"], readings.get("temperature")
    if len(rows) == 1 and not holds_several(value):
        value = [{"name": rows[0]["name"], "value": value}]
    values, thermistors = _named_tables(value), _named_tables(temperature)
    is_pool = holds_several(temperature)
    shared = "" if is_pool or temperature is None else temperature
    lists: dict[str, list[Any]] = {"value": [], "temperature": []}
    for row in rows:
        if not is_in_use(row):
            own, heat = {"name": row["name"], "value": []}, ""
        else:
            own = _table_named(row, "name", values)
            heat = _table_named(row, "temperature", thermistors) if "temperature" in row else shared
        lists["value"].append(own)
        lists["temperature"].append(heat)
    return {key: items for key, items in lists.items() if any(items)}


def _named_tables(tables: Any) -> dict[str, Any]:
    return {str(t.get("name")): t for t in listed(tables)[:100] if isinstance(t, Mapping)}


def _table_named(row: Row, key: str, tables: Mapping[str, Any]) -> Any:
    if row[key] not in tables:
        held = f"; it holds those of {list_text(map(quote, tables))}" if tables else ""
        fault = f"the case holds no readings of {quote(row[key])}{held}"
        raise CaseError.at(_field(row, key), fault)
    return tables[row[key]]


def _field(row: Row, key: str) -> str:
    """Return the field of a fault in a row's value. It names the gauge, as its ring knows it."""
    return f"gauges.{row['name']}.{key}"


def _for_all(value: Any, field: str) -> Any:
    """Return a value of the case that serves every row, and so must not be a list for each."""
    is_pair = field.endswith("polynomial") and not holds_several(value)
    if isinstance(value, list) and not is_pair:
        raise CaseError.at(field, "beside a register, give one value for all, or none")
    return value


def _calibration_lists(rows: Sequence[Row], shared: Any) -> dict[str, Any]:
    """Return `[readings.gauge]`, with a list for each key that any row or the case gives."""
    if not isinstance(shared, Mapping):
        raise CaseError.at("readings.gauge", f"{quote(shared)} is not a table of keys and values")
    shared = {key: _for_all(value, f"readings.gauge.{key}") for key, value in shared.items()}
    sheets, problems = [], list[Problem]()
    for row in rows:
        own = {key: row[key] for key in Gauge.model_fields if key in row}
        if not is_in_use(row):
            # Its calibration is never used, and may well be why it is out of use.
            sheets.append({"in_use": False} | _valid_only({"position": own.get("position")}))
            continue
        sheets.append(_inherited(shared, own) | own)
        problems += _faults(row, own, sheets[-1])
    if problems:
        raise CaseError(dict.fromkeys(problems))
    keys = dict.fromkeys(key for sheet in sheets for key in sheet)
    return {key: [sheet.get(key) for sheet in sheets] for key in keys}


def _inherited(shared: Mapping[str, Any], own: Row) -> Row:
    """Return what a row takes from the case. With a law of its own, it takes no other."""
    other_law = "polynomial" if "factor" in own else "factor" if "polynomial" in own else None
    return {k: v for k, v in shared.items() if not (other_law and k.startswith(other_law))}


def _valid_only(sheet: Row) -> Row:
    with suppress(ValueError):
        Gauge.model_validate(sheet)
        return {key: value for key, value in sheet.items() if value is not None}
    return {}


def _faults(row: Row, own: Row, sheet: Row) -> list[Problem]:
    """Check one gauge's calibration, and lay each fault at its row or at the case."""
    try:
        for key, value in own.items():
            if isinstance(value, list) and (key != "polynomial" or holds_several(value)):
                raise CaseError.at(f"gauge.{key}", "a row is one gauge, so give one value")
            is_text = key in _NUMBERS and isinstance(value, str) and value.lower() != FIT
            if is_text and not any(map(str.isdigit, value)):
                raise CaseError.at(f"gauge.{key}", f"{quote(value)} is not a number")
        validate(_Calibration, {"kind": "", "gauge": sheet})
    except CaseError as error:

        def field_of(field: str) -> str:
            key = field.removeprefix("gauge.")
            return f"readings.{field}" if key in sheet and key not in own else _field(row, key)

        return list(error.renamed(field_of).problems)
    return []


def _events(row: Row, key: str) -> list[dict[str, Any]]:
    """Return a row's resets or spans as tables that name the gauge.

    As text, they are parted by semicolons, and a span is "2022-01-10 to 2022-02-01".
    """
    given = row.get(key) if is_in_use(row) else None
    if isinstance(given, str):
        given = [part.strip() for part in re.split(r";|, ", given) if part.strip()]
    items = listed(given)
    try:
        if key == "resets":
            tables = [item if isinstance(item, dict) else {"at": item} for item in items]
        else:
            is_pair = len(items) == 2 and all(len(_ends(item)) == 1 for item in items)
            tables = [_span(item) for item in ([items] if is_pair else items)]
        for table in tables:
            (Reset if key == "resets" else Span).read(table)
    except ValueError as error:
        raise CaseError.at(_field(row, key), str(error)) from None
    return [table | {"gauge": row["name"]} for table in tables]


def _ends(span: Any) -> list[Any]:
    if isinstance(span, str):
        return re.split(r" (?:to|[-–]) ", span)
    return list(span) if isinstance(span, list | dict) else [span]


def _span(typed: Any) -> dict[str, Any]:
    if isinstance(typed, dict):
        return typed
    if len(ends := _ends(typed)) != 2:
        raise ValueError(f'{quote(typed)} is not a span, such as "2022-01-10 to 2022-02-01"')
    return {"from": ends[0], "to": ends[1]}


def with_tables(
    document: Mapping[str, Any], fill: Callable[[dict[str, Any]], dict[str, Any]]
) -> dict[str, Any]:
    """Return one ring's case with its readings in it, and its gauges still as rows.

    `fill` puts the readings into a case that names them in `[readings]`. They are kept as tables,
    each with the name that the rows know it by.
    """
    lists = as_lists(document)
    filled = fill(lists)
    if not document.get("gauges"):
        return filled
    names = lists["readings"].get("temperature") or [""] * len(document["gauges"])
    rows = [
        row | ({"temperature": str(name)} if name else {})
        for row, name in zip(read_register(document["gauges"]), names, strict=True)
    ]
    read = filled["readings"]
    lone = not holds_several(read["value"])
    values = [{"value": read["value"]}] if lone else read["value"]
    readings = {k: v for k, v in read.items() if k not in ("gauge", "resets", "exclude", *_READ_IN)}
    typed = document.get("readings") or {}
    readings |= {key: typed[key] for key in ("gauge", "resets", "exclude") if key in typed}
    readings |= {key: read[key] for key in ("time", "source", "notes") if key in read}
    readings["value"] = [
        table | {"name": row["name"]}
        for row, table in zip(rows, values, strict=True)
        if is_in_use(row)
    ]
    tables = zip(names, listed(read.get("temperature")), strict=False)
    if thermistors := {name: table | {"name": str(name)} for name, table in tables if table}:
        readings["temperature"] = list(thermistors.values())
    return {**document, "readings": readings, "gauges": rows}
