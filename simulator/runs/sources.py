"""Reading the files that a case comes from. Only the caller's own process ever does this."""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

from simulator.cases import paths
from simulator.cases.base import Case
from simulator.cases.documents import LARGEST_CASE_BYTES, parse_document
from simulator.errors import CaseError, Problem, one_line, quote

if TYPE_CHECKING:
    from simulator.readings import Series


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
        raise CaseError.at(field, f"{os.fspath(path)} is past the limit of {limit >> 20} MB")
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


def with_file_read(document: dict[str, Any], folder: Path) -> dict[str, Any]:
    """The case with `readings.file`, a path from `folder`, replaced by what the file holds."""
    path = readings_path(document, folder)
    if path is None:
        return document
    from simulator.readings import MAX_BYTES, ReadOptions, read_series

    readings = document["readings"]
    keys = ["file", *(option.name for option in fields(ReadOptions))]
    given = {key: readings[key] for key in keys if readings.get(key) not in (None, "")}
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
    try:
        series = read_series(data, path.name, ReadOptions(**options))
    except CaseError as error:
        raise error.renamed(lambda field: f"readings.{field or 'file'}") from None
    return with_readings(document, series, source=f"{path.name}, {series.name}")


@dataclass(frozen=True)
class Stored:
    """Stored series by name, each at one revision, and the moment that their age is judged at."""

    read: Callable[[str], "Series"]
    as_of: datetime | None = None


def with_stored(document: Mapping[str, Any], case: Case, stored: Stored) -> dict[str, Any]:
    """The document of a checked case, with the readings of the series that it names."""
    if not (names := series_named(case)):
        return dict(document)
    complete = with_readings(document, stored.read(names[0]))
    if stored.as_of and complete["readings"].get("as_of") is None:
        complete["readings"]["as_of"] = stored.as_of.isoformat(timespec="seconds")
    return complete


def series_named(case: Case) -> tuple[str, ...]:
    """The stored series that have to be put into a case before it can run."""
    return getattr(getattr(case, "readings", None), "stored_series", ())


def with_readings(
    document: Mapping[str, Any], series: "Series", source: str = ""
) -> dict[str, Any]:
    """The case with these readings as `time` and `value` lists, in place of a file or a name.

    `source` and `notes` keep where they came from and what was left out on the way.
    """
    from simulator.readings import ReadOptions

    given = dict(document.get("readings") or {})
    spent = {"file", "series", *(option.name for option in fields(ReadOptions))}
    readings = {key: value for key, value in given.items() if key not in spent}
    readings |= {"time": series.time_list(), "value": series.value.tolist()}
    if unit := _agreed_unit(given.get("unit"), series.unit):
        readings["unit"] = unit
    if source := source or series.name:
        readings["source"] = one_line(source)
    notes = list(series.notes)
    if series.skipped:
        notes.append(f"Rows left out of the file: {series.skipped_text('line')}.")
    if notes:
        readings["notes"] = [one_line(note) for note in notes]
    return {**document, "readings": readings}


def _agreed_unit(typed: Any, found: str | None) -> Any:
    from simulator.units import dimension_of, factor

    if not (found and typed):
        return found or typed
    dimension = dimension_of(found)
    same_kind = dimension and dimension is dimension_of(str(typed))
    if typed != found and not (
        dimension and same_kind and factor(str(typed), dimension) == factor(found, dimension)
    ):
        raise CaseError.at(
            "readings.unit", f"the readings are in {quote(found)}, not {quote(typed)}; leave it out"
        )
    return found
