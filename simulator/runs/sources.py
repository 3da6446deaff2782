"""Reading the files that a case comes from. Only the caller's own process ever does this."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from simulator.cases import paths
from simulator.cases.base import Case
from simulator.cases.documents import LARGEST_CASE_BYTES, parse_document
from simulator.cases.gauges import MOST_GAUGES
from simulator.cases.readings import listed
from simulator.errors import CaseError, Problem, one_line, quote

if TYPE_CHECKING:
    from simulator.readings import ReadOptions, Series

    _Reader = Callable[[bytes, str, Sequence[str | None], ReadOptions], list[Series]]


def read_bytes(path: str | os.PathLike[str], limit: int, field: str = "") -> bytes:
    """A file's content. A missing, unreadable or oversized file raises `CaseError`."""
    try:
        with Path(path).open("rb") as file:
            large = os.fstat(file.fileno()).st_size > limit
            data = b"" if large else file.read(limit + 1)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise CaseError.at(field, f"cannot read {os.fspath(path)}: {cause}") from None
    if large or len(data) > limit:
        megabytes = limit // (10**6 if limit % 2**20 else 2**20)  # as the limit was meant
        raise CaseError.at(field, f"{os.fspath(path)} is past the limit of {megabytes} MB")
    return data


def load_case(path: str | os.PathLike[str]) -> dict[str, Any]:
    """A TOML or JSON case, with the content of the readings file that it names."""
    return with_file_read(read_case_file(path), Path(path).parent)


def read_case_file(path: str | os.PathLike[str]) -> dict[str, Any]:
    """A TOML or JSON case as it stands."""
    return parse_document(read_bytes(path, LARGEST_CASE_BYTES), Path(path).name)


def readings_path(document: Mapping[str, Any], folder: Path) -> Path | None:
    """The readings file that a case in `folder` names. Windows' backslashes work everywhere."""
    name = paths.value_at(document, ["readings", "file"])
    return None if name in (None, "") else folder / str(name).replace("\\", "/")


def with_file_read(
    document: dict[str, Any], folder: Path, read: "_Reader | None" = None
) -> dict[str, Any]:
    """The case with `readings.file`, a path from `folder`, replaced by what the file holds.

    `read` stands in for `read_columns`, where many cases share a file.
    """
    if document.get("sections") not in (None, ""):
        from simulator.runs.sections.files import with_files_read

        return with_files_read(document, folder)
    path = readings_path(document, folder)
    if path is None:
        return document
    from simulator.readings import MAX_BYTES, ReadOptions, read_columns

    readings = document["readings"]
    keys = ["file", *(option.name for option in fields(ReadOptions))]
    given = {key: readings[key] for key in keys if readings.get(key) not in (None, "")}
    columns, thermometers = (_columns_in(readings, key) for key in ("column", "temperature"))
    given.pop("column", None)
    problems = [
        Problem(f"readings.{key}", f"{quote(value)} is not text in quotes")
        for key, value in given.items()
        if isinstance(value, list | dict | bool)
    ]
    if any(readings.get(key) not in (None, "") for key in ("time", "value", "series")):
        problems.append(Problem("readings", "give only one of file, series, and time with value"))
    if problems:
        raise CaseError(problems)
    options: dict[str, Any] = {key: str(value) for key, value in given.items() if key != "file"}
    data = read_bytes(path, MAX_BYTES, "readings.file")
    chosen = ReadOptions(**options)
    in_file = partial(_read_columns, read or read_columns, data, path.name)
    gauges = in_file(columns or [None], chosen, "column")
    # `unit` is the gauges' own.
    heat = in_file(thermometers, replace(chosen, unit=None), "temperature")
    names = [series.name for series in gauges]
    for series in gauges:
        if names.count(series.name) > 1 and _copies(series, gauges) > 1:
            raise CaseError.at("readings.column", f"{quote(series.name)} is named twice")
    for series in heat:
        if series.name in names and _copies(series, gauges):
            raise CaseError.at("readings.temperature", f"{quote(series.name)} is the gauge itself")
    return with_readings(document, gauges, heat, source=f"{path.name}, {', '.join(names)}")


def _columns_in(readings: Mapping[str, Any], key: str) -> list[str | None]:
    """The columns that a key names, by name or position."""
    names = listed(None if readings.get(key) == "" else readings.get(key))
    if len(names) > MOST_GAUGES:
        raise CaseError.at(f"readings.{key}", f"name {MOST_GAUGES} columns of the file at most")
    for name in names:
        if isinstance(name, list | dict | bool | None) or not str(name).strip():
            raise CaseError.at(f"readings.{key}", f"{quote(name)} is not text in quotes")
    return [str(name) for name in names]


def _read_columns(
    read: "_Reader",
    data: bytes,
    filename: str,
    columns: Sequence[str | None],
    options: "ReadOptions",
    key: str,
) -> list["Series"]:
    """`key` is the one that named the columns."""
    try:
        return read(data, filename, columns, options) if columns else []
    except CaseError as error:
        keys = {"": "file", "column": key}
        raise error.renamed(lambda field: f"readings.{keys.get(field, field)}") from None


def _copies(series: "Series", among: Sequence["Series"]) -> int:
    """Two columns may share a heading, so it takes the readings to tell that they are one."""
    return sum(series.value.tobytes() == other.value.tobytes() for other in among)


@dataclass(frozen=True)
class Stored:
    """Stored series by name, each at one revision, and the moment that their age is judged at."""

    read: Callable[[str], "Series"]
    as_of: datetime | None = None


def with_stored(document: Mapping[str, Any], case: Case, stored: Stored) -> dict[str, Any]:
    """The document of a checked case, with the readings of the series that it names."""
    if not (names := series_named(case)):
        return dict(document)
    readings = vars(case)["readings"]
    found = {}
    for name in names:
        try:
            found[name] = replace(stored.read(name), name=name)
        except CaseError as error:
            if name in listed(readings.series):
                raise
            raise error.renamed(lambda _: "readings.temperature") from None
    gauges = [found[name] for name in listed(readings.series)]
    heat = [found[name] for name in getattr(readings, "temperature_names", ())]
    complete = with_readings(document, gauges, heat)
    if stored.as_of and complete["readings"].get("as_of") is None:
        complete["readings"]["as_of"] = stored.as_of.isoformat(timespec="seconds")
    return complete


def series_named(case: Case) -> tuple[str, ...]:
    """The stored series that have to be put into a case before it can run."""
    return getattr(getattr(case, "readings", None), "stored_series", ())


def with_readings(
    document: Mapping[str, Any],
    gauges: Sequence["Series"],
    temperatures: Sequence["Series"] = (),
    source: str = "",
) -> dict[str, Any]:
    """The case with these readings as lists, in place of a file or of names.

    One gauge gives plain `time` and `value` lists. Each of several, and each temperature, gives a
    table. `source` and `notes` keep where they came from and what was left out on the way.
    """
    from simulator.readings import ReadOptions

    given, first = dict(document.get("readings") or {}), gauges[0]
    spent = {"file", "series", *(option.name for option in fields(ReadOptions))}
    readings = {key: value for key, value in given.items() if key not in spent}
    readings["time"] = first.time_list()
    tables = [_table(each, _agreed_unit(given.get("unit"), each.unit), first) for each in gauges]
    if len(gauges) > 1:
        readings["value"] = tables
    else:
        readings |= {key: tables[0][key] for key in ("value", "unit") if key in tables[0]}
    if tables := [_table(each, each.unit, first) for each in temperatures]:
        readings["temperature"] = tables if len(tables) > 1 else tables[0]
    if source := source or ", ".join(series.name for series in gauges):
        readings["source"] = one_line(source)
    if notes := _notes([*gauges, *temperatures]):
        readings["notes"] = notes
    return {**document, "readings": readings}


def _table(series: "Series", unit: str | None, first: "Series") -> dict[str, Any]:
    """It has no `time` if its times are those of the first gauge."""
    table: dict[str, Any] = {"name": one_line(series.name)[:200]} | ({"unit": unit} if unit else {})
    if series.dated != first.dated or series.time.tobytes() != first.time.tobytes():
        table["time"] = series.time_list()
    return table | {"value": series.value.tolist()}


def _notes(sources: Sequence["Series"]) -> list[str]:
    """A note that does not hold for every series starts with the names of those that it does."""
    names: dict[str, dict[str, None]] = {}
    for series in sources:
        skipped = f"Rows left out of the file: {series.skipped_text('line')}."
        for note in (*series.notes, *([skipped] if series.skipped else ())):
            names.setdefault(note, {})[series.name] = None
    everyone = len({series.name for series in sources})
    return [
        one_line(note if len(whose) == everyone else f"{', '.join(whose)}: {note}")
        for note, whose in names.items()
    ]


def _agreed_unit(typed: Any, found: str | None) -> Any:
    from simulator.readings.columns.labels import same_unit

    # "kN/qm = kPa" explains a spelling, and the readings come back in the second.
    if found and typed and not same_unit(str(typed).rpartition("=")[2].strip(), found):
        raise CaseError.at(
            "readings.unit", f"the readings are in {quote(found)}, not {quote(typed)}; leave it out"
        )
    return found or typed
