"""Reading a case's `sections`: each one's name and chainage, and the keys that it replaces."""

import difflib
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

from simulator.cases import paths
from simulator.cases.base import Case
from simulator.cases.readings import FILE_OPTIONS
from simulator.cases.validation import MOST_PROBLEMS, unknown_key_advice
from simulator.errors import CaseError, Problem, RowProblem, ordinal, quote
from simulator.runs import register
from simulator.units import Dimension, UnitError, parse_quantity
from simulator.units.conversion import tidy

MOST_SECTIONS = 20_000
MOST_KEYS = 100
OWN_KEYS = ("name", "chainage", "error")
WHOLE_CASE_KEYS = ("kind", "sweep", "sections", "gauges", "sheet_notes")
_LONGEST_NAME = 200
_FURTHEST = 1e7  # m
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\ufffe\uffff]")
_STATION = re.compile(r"(-?\d+) ?\+ ?(\d{2,3})([.,]\d+)? ?(\D*)", re.A)
# Letters before kilometres name the line or the survey: ZK and YK are the left and right tubes.
_CHAINAGE_WORD = re.compile(
    r"^(ch(ainage)?|sta(tion)?|pk|([a-z]{1,3}\d?|[左右改])?km?(?= ?\d+ ?\+))[.:]? ?", re.I
)
# Each way of giving readings, and the keys that go with it alone.
_SOURCES = {
    "series": ("series",),
    "file": ("file", *(option for option in FILE_OPTIONS if option != "time_unit")),
    "value": ("time", "value", "source", "notes"),
}


@dataclass(frozen=True, slots=True)
class Entry:
    """One section as typed. `error` says why it could not be read from its files.

    `gauges` are its rows of the register, if the case has one.
    """

    name: str
    chainage: Any
    changes: dict[str, Any]
    error: Any = None
    gauges: list[register.Row] | None = None

    def document(self, base: Mapping[str, Any]) -> dict[str, Any]:
        """Return the case of this section alone. A null, or empty text, takes a key away."""
        if self.error:
            raise CaseError.at("", str(self.error))
        document: dict[str, Any] = {**base, "name": self.name}
        if self.gauges is not None:
            document["gauges"] = self.gauges
        if isinstance(readings := base.get("readings"), Mapping):
            document["readings"] = self._inherited(readings)
        for path, value in self.changes.items():
            steps = path.split(".")
            for depth, step in enumerate(steps):
                if step.isdigit() and paths.value_at(document, steps[: depth + 1]) is None:
                    raise CaseError.at(path, paths.no_such_item(steps[:depth], step))
            if value not in (None, ""):
                document = paths.with_value(document, steps, value)
            elif isinstance(table := paths.value_at(document, steps[:-1]), Mapping):
                rest = {key: item for key, item in table.items() if key != steps[-1]}
                document = paths.with_value(document, steps[:-1], rest)
        return document

    def _inherited(self, readings: Mapping[str, Any]) -> dict[str, Any]:
        """Return the case's `[readings]`, less any source that the section's own replaces."""
        own = [way for way in _SOURCES if self.changes.get(f"readings.{way}") not in (None, "")]
        others = {key for way, keys in _SOURCES.items() if own and way not in own for key in keys}
        return {key: value for key, value in readings.items() if key not in others}


def has_sections(document: Mapping[str, Any]) -> bool:
    """Whether a case lists sections, or names a file of them."""
    return document.get("sections") not in (None, "")


def base_of(document: Mapping[str, Any]) -> dict[str, Any]:
    """Return the case without its sections and its gauges: what the sections have in common."""
    own = ("sections", "gauges", "sheet_notes")
    return {key: value for key, value in document.items() if key not in own}


def read_tunnel(schema: type[Case], document: Mapping[str, Any]) -> list[Entry]:
    """Read a case's sections, each with its rows of the register."""
    entries = read_entries(schema, document["sections"])
    if not register.has_gauges(document):
        return entries
    rows = register.rows_by_section(document["gauges"], (each.name for each in entries))
    entries = [replace(each, gauges=rows[each.name]) for each in entries]
    _refuse_shared_gauges(entries)
    return entries


def _refuse_shared_gauges(entries: Iterable[Entry]) -> None:
    """Refuse a gauge that is in use in two sections, since one would go by the other's readings.

    A name may recur where each section has a file, a sheet or lists of its own.
    """
    first_in: dict[tuple[str, ...], str] = {}
    for entry in (each for each in entries if not (each.error or "readings.value" in each.changes)):
        file, sheet = (str(entry.changes.get(f"readings.{key}")) for key in ("file", "sheet"))
        for row in filter(register.is_in_use, entry.gauges or ()):
            if (first := first_in.setdefault((file, sheet, row["name"]), entry.name)) != entry.name:
                fault = f"{quote(row['name'])} is in both {quote(first)} and {quote(entry.name)}"
                raise CaseError.at("gauges", f"{fault}; give each ring's gauge its own name")


def read_entries(schema: type[Case], listed: Any) -> list[Entry]:
    """Read the sections in the order typed. Keys and names are checked here, values on running."""
    if isinstance(listed, str) or (isinstance(listed, Mapping) and "file" in listed):
        raise CaseError.at(
            "sections", "the service opens no files; list the sections, or upload their file"
        )
    if not isinstance(listed, list) or not listed:
        raise CaseError.at("sections", "give a [[sections]] table for each, or a file's name")
    if len(listed) > MOST_SECTIONS:
        raise too_many()
    return _checked_entries(schema, listed)


def _checked_entries(schema: type[Case], listed: list[Any]) -> list[Entry]:
    """Read each section of the list, and raise every distinct fault in their keys and names."""
    entries, problems = [], dict[str, Problem]()
    first_named: dict[str, int] = {}
    keys: set[str] = set()
    for index, given in enumerate(listed):
        try:
            entries.append(entry := _entry(schema, given, index))
            if (first := first_named.setdefault(entry.name, index)) != index:
                twice = f"{quote(entry.name)} is also the name of the {ordinal(first)} section"
                raise CaseError.at("name", f"{twice}; each needs its own")
            keys.update(entry.changes)
        except CaseError as error:
            for fault in error.problems:
                problems.setdefault(str(fault), RowProblem.of(fault, "sections", index, given))
            if len(problems) >= MOST_PROBLEMS:
                break
    if len(keys) > MOST_KEYS:
        raise CaseError.at("sections", f"past the limit of {MOST_KEYS} keys replaced")
    if problems:
        raise CaseError(problems.values())
    return entries


def names_a_file(entries: Iterable[Entry]) -> bool:
    """Whether some section names a file of readings."""
    return any(each.changes.get("readings.file") not in (None, "") for each in entries)


def entries_without_files(schema: type[Case], listed: Any) -> list[Entry]:
    """Read the sections as `read_entries` does, and refuse any that names a file."""
    return without_files(read_entries(schema, listed))


def without_files(entries: list[Entry]) -> list[Entry]:
    """Return the sections, or refuse them if any names a file."""
    if names_a_file(entries):
        raise CaseError.at(
            "sections", "the service opens no files; give each section a stored series"
        )
    return entries


def too_many() -> CaseError:
    """Return the error for more than MOST_SECTIONS sections."""
    return CaseError.at("sections", f"past the limit of {MOST_SECTIONS:,} sections")


def chainage_of(typed: Any) -> float | None:
    """Parse a chainage to m, from a length or from kilometres and metres as in 1+240."""
    if typed in (None, ""):
        return None
    text = _CHAINAGE_WORD.sub("", tidy(typed)) if isinstance(typed, str) else typed
    if isinstance(text, str) and (station := _STATION.fullmatch(text)):
        whole, rest, fraction, unit = station.groups("")
        if len(rest) == 2 and not unit:
            raise CaseError.at("chainage", f"{quote(typed)} needs its unit, ft or m")
        unit = "m" if len(rest) == 3 and unit.lower() in ("", "km") else unit
        text = f"{whole}{rest}{fraction.replace(',', '.')} {unit}"
    try:
        metres = parse_quantity(text, Dimension.LENGTH)
    except UnitError as error:
        raise CaseError.at("chainage", str(error)) from None
    if abs(metres) > _FURTHEST:
        raise CaseError.at("chainage", f"{quote(typed)} is past the limit of 10,000 km")
    return metres


def _entry(schema: type[Case], given: Any, index: int) -> Entry:
    if not isinstance(given, Mapping):
        raise CaseError.at("", f"{quote(given)} is not a table of keys and values")
    changes: dict[str, Any] = {}
    for path, value in _changes(schema, given, ""):
        if path in changes:
            raise CaseError.at(path, "this key is given twice")
        changes[path] = value
    name, chainage, error = (changes.pop(key, None) for key in OWN_KEYS)
    return Entry(_name(name, chainage, index), chainage, changes, error or None)


def _changes(
    schema: type[Case], table: Mapping[str, Any], prefix: str
) -> Iterator[tuple[str, Any]]:
    """Yield each path with its value. TOML makes nested tables of an unquoted dotted key."""
    for key, value in table.items():
        path, holds_keys, fault = _key(schema, prefix + key)
        if fault:
            raise CaseError.at(quote(path)[1:-1], fault)
        if holds_keys and isinstance(value, Mapping):
            yield from _changes(schema, value, f"{path}.")
        else:
            yield path, value


@lru_cache(maxsize=1024)
def _key(schema: type[Case], key: str) -> tuple[str, bool, str]:
    """Return a key's path, whether there are keys below it, and what is wrong with it."""
    steps = paths.split(key)
    path = ".".join(steps)
    if path in OWN_KEYS:
        return path, False, ""
    if steps[0] in WHOLE_CASE_KEYS:
        return path, False, "this belongs to the whole case, and a section cannot replace it"
    if (annotation := paths.annotation_at(schema, steps)) is None:
        return path, False, key_advice(schema, steps)
    item = paths.annotation_at(schema, [*steps, "0"])
    return path, bool(paths.table_in(annotation) or paths.table_in(item)), ""


def key_advice(schema: type[Case], steps: list[str]) -> str:
    """Word the advice for an unknown key: the nearest among the case's and a section's own."""
    typed = ".".join(steps)[:100].lower()
    known = ["chainage", *(path for path in paths.all_paths(schema) if path not in WHOLE_CASE_KEYS)]
    # Of two keys that end alike, the one that comes first in the schema is the likelier.
    meant = {path.rpartition(".")[2]: path for path in reversed(known)} | {p: p for p in known}
    if near := difflib.get_close_matches(typed, meant, n=1, cutoff=0.72):
        return f"unknown key; did you mean {meant[near[0]]}?"
    return unknown_key_advice(schema, steps)


def _name(typed: Any, chainage: Any, index: int) -> str:
    if isinstance(typed, bool | list | dict):
        raise CaseError.at("name", f"{quote(typed)} is not text in quotes")
    name = "" if typed is None else " ".join(str(typed).split())
    if not name:
        name = f"Section {index + 1}" if chainage in (None, "") else f"Chainage {chainage}"
    if len(name) > _LONGEST_NAME or _CONTROL.search(name):
        fault = f"holds a control character, or more than {_LONGEST_NAME} characters"
        raise CaseError.at("name", f"{quote(name)} {fault}")
    return name
