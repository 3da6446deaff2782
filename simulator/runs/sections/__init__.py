"""A whole tunnel: a run for each of its sections, on any kind of case."""

import copy
import difflib
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, lru_cache
from typing import Any, Self

from simulator.cases import paths
from simulator.cases.base import Case
from simulator.cases.paths import quantity_at, unit_at
from simulator.cases.validation import validate
from simulator.errors import CaseError, Problem, quote
from simulator.kind import Kind, Outcome, Progress
from simulator.result import Scalar, Table
from simulator.runs.inputs import describe_inputs, typed_text
from simulator.runs.register import as_lists, has_gauges
from simulator.runs.rows import SEPARATOR, Rows, stack, unnest
from simulator.runs.sections.readings import with_own_readings
from simulator.runs.sections.statuses import ERROR, STATUSES, row_reasons, row_statuses
from simulator.runs.sections.table import Entry, base_of, chainage_of, read_tunnel, without_files
from simulator.runs.stored import Stored, series_named, with_stored
from simulator.runs.study import PART_SECONDS, PROBES, Study, WarningCount
from simulator.units import UnitError
from simulator.wording import count_text

# Every part parses the whole case again. This much work (s) for each value keeps that to 3 %.
_PART_SECONDS_PER_VALUE = 1e-4
_SERIES_CACHED = 4  # a judgement: enough for a thermometer that neighbouring sections share
_NAMES_LISTED = 5
_JOINED_TABLES = ("gauges", "reasons")  # the tables of a section that the tunnel has too
# The lists of readings, which the table has no room for. A final dot keeps time_unit apart.
_NOT_COLUMNS = ("readings.time.", "readings.value.", "readings.notes.")
# What a register gives each section, which no one section's value can stand for.
_FROM_THE_REGISTER = tuple(
    f"readings.{key}." for key in ("series", "gauge", "temperature", "source", "resets", "exclude")
)
_NUMBER = re.compile(r"[\d.,]+")
_STATUS_WORDS = {"alert": "Alert", ERROR: "No result", "watch": "Watch"}


class Sections(Study):
    """The `sections` of a case. Each row is what that section gives when it is run alone."""

    key = noun = "sections"

    def __init__(self, kind: Kind[Any], document: Mapping[str, Any]) -> None:
        if document.get("sweep") not in (None, {}):
            raise CaseError.at(
                "sweep", "a case has a sweep or sections, not both; sweep one section"
            )
        self._entries = without_files(read_tunnel(kind.schema, document))
        super().__init__(kind, len(self._entries))
        self._document, self._base = document, base_of(document)
        self.name = validate(Case, {"kind": "", "name": document.get("name")}).name
        self._stored: Stored | None = None
        self._keys = list(dict.fromkeys(key for each in self._entries for key in each.changes))
        self._by_gauge = _FROM_THE_REGISTER if has_gauges(document) else ()
        unshown = (*_NOT_COLUMNS, *self._by_gauge)
        self._varied = [key for key in self._keys if not f"{key}.".startswith(unshown)]
        try:
            self._reference_entry, self.reference, effort = self._probe(
                self._probes(), self._case_of, self._keys
            )
        except CaseError as error:
            raise CaseError(map(self._blame_first_section, error.problems)) from None
        values = sum(
            _parsing_cost(value) for each in self._entries for value in each.changes.values()
        )
        values += sum(len(row) for each in self._entries for row in each.gauges or ())
        part_seconds = max(PART_SECONDS, (values + 2 * self._count) * _PART_SECONDS_PER_VALUE)
        self.parts = self._split(self._count * effort, part_seconds)

    @property
    def series(self) -> tuple[str, ...]:
        """Every stored series that some section names, until `on` has given them readings."""
        named = (name for names in self.series_by_section for name in names)
        return () if self._stored else tuple(dict.fromkeys(named))

    def on(self, stored: Stored) -> Self:
        """Return the same sections, each of which reads its series from `stored` as it runs."""
        bound = copy.copy(self)
        bound._stored = replace(stored, read=lru_cache(_SERIES_CACHED)(stored.read))
        return bound

    def document(self, name: str) -> dict[str, Any]:
        """Return the case of the section of that name, alone."""
        by_name = {each.name: each for each in self._entries}
        if entry := by_name.get(" ".join(name.split())):
            return entry.document(self._base)
        near = difflib.get_close_matches(name[:200], by_name, n=1)
        advice = f"; did you mean {quote(near[0])}?" if near else ""
        raise CaseError.at("section", f"the case has no section named {quote(name)}{advice}")

    def filled(self, stored: Stored) -> dict[str, Any]:
        """Return the case with each section's readings in it, in place of the names of series."""

        def fill(document: dict[str, Any]) -> dict[str, Any]:
            return with_stored(document, validate(self._kind.schema, as_lists(document)), stored)

        return with_own_readings(self._document, self._entries, fill)

    def rows(self, part: int, progress: Progress) -> Table:
        """Run one part of the sections; return each one's name, own inputs and summary."""
        span = self._span(part)
        entries, rows = self._entries[span.start : span.stop], Rows(len(span), _JOINED_TABLES)
        self._run_each(entries, self._case_of, rows, progress)
        progress(1.0)
        return {
            "name": [each.name for each in entries],
            "chainage_m": [_chainage_or_none(each) for each in entries],
            **{path: [self._input(each, path) for each in entries] for path in self._varied},
            **rows.table(),
        }

    def join(self, parts: Iterable[Table]) -> Outcome:
        """Join the parts into the table `sections`, with the tunnel's status and counts."""
        table = stack(parts)
        joined = unnest(table, "section", table["name"])
        statuses = row_statuses(table)
        count = Counter(statuses)
        summary: dict[str, Any] = {}
        if "status" in table or count[ERROR]:
            worst = min(count, key=STATUSES.index)
            if worst == ERROR:  # with no result at all, nothing is being watched
                worst = "alert" if count[ERROR] == len(statuses) else "watch"
            summary["status"] = worst
            summary["status_reasons"] = _reasons(table["name"], statuses)
        summary["sections"] = self._count
        if "status" in table:
            summary |= {f"{each}_sections": count[each] for each in STATUSES if each != ERROR}
        summary["failed_sections"] = count[ERROR]
        if "faulty_gauges" in table:
            summary["faulty_gauges"] = sum(filter(None, table["faulty_gauges"]))
            summary["status_reasons"] += _faults(table["name"], table.get("gauge_faults", []))
        errors = [f"{n}: {e}" for n, e in zip(table["name"], table["error"], strict=True) if e]
        provenance = {
            "seed": None if "uncertainty.seed" in self._keys else self._seed(table),
            "varied": self._varied,
        }
        warnings = self._warnings(errors, _count_warnings(table))
        warnings = _gauge_doubts(joined.get("gauges", {}), warnings) + warnings
        return Outcome(summary, {"sections": table, **joined}, warnings, provenance)

    def describe(self, document: Mapping[str, Any]) -> list[dict[str, Any]]:
        """Return the record of the inputs, with those that vary by section first."""
        varied = [
            {
                "field": path,
                "typed": "in the table of sections",
                "value": "by section",
                "unit": unit_at(self._kind.schema, path),
            }
            for path in self._varied
        ]
        if self._by_gauge:
            count = count_text(sum(len(each.gauges or ()) for each in self._entries), "gauge")
            varied.append(
                {"field": "gauges", "typed": "in the register", "value": count, "unit": ""}
            )
        own = (*(f"{key}." for key in ("name", *self._keys)), *self._by_gauge)
        shared = describe_inputs(self.reference, self._reference_entry.document(self._base))
        return [*varied, *(row for row in shared if not f"{row['field']}.".startswith(own))]

    @cached_property
    def series_by_section(self) -> list[tuple[str, ...]]:
        """The stored series that each section names.

        Only `[readings]` is checked here, which is quick, and a section may be bad elsewhere.
        """
        schema = paths.table_in(paths.annotation_at(self._kind.schema, ["readings"]))
        named = []
        for entry in self._entries:
            readings = None
            with suppress(ValueError):
                readings = schema and schema.model_validate(
                    as_lists(entry.document(self._base)).get("readings")
                )
            named.append(getattr(readings, "stored_series", ()))
        return named

    def _probes(self) -> Iterator[Entry]:
        """Yield the sections to try: both ends, some between, then all, as one valid will do."""
        step = max(self._count // PROBES, 1)
        first = dict.fromkeys([0, self._count - 1, *range(0, self._count, step)])
        yield from (self._entries[index] for index in first)
        yield from (each for index, each in enumerate(self._entries) if index not in first)

    def _blame_first_section(self, problem: Problem) -> Problem:
        """Name the first section in a fault of its own, lest it read as one in the case's keys."""
        first = self._entries[0]
        own = ("", "chainage", "gauges", *first.changes)
        if problem.field not in own and not problem.field.startswith("gauges."):
            return problem
        return Problem("sections", f"none can be run. In {quote(first.name)}, {problem}")

    def _case_of(self, entry: Entry) -> Any:
        document = entry.document(self._base)
        chainage_of(entry.chainage)
        case = validate(self._kind.schema, as_lists(document))
        if self._stored and series_named(case):
            return validate(self._kind.schema, as_lists(with_stored(document, case, self._stored)))
        return case

    def _input(self, entry: Entry, path: str) -> Scalar:
        """Return a section's value of a key: in base units if possible, else as typed."""
        value = entry.changes.get(path, paths.value_at(self._base, path.split(".")))
        schema: type[Case] = self._kind.schema
        if quantity := quantity_at(schema, path):
            with suppress(UnitError):
                return quantity.parse(value)
        return (
            typed_text(value) if isinstance(value, list | dict) else None if value == "" else value
        )


def _parsing_cost(value: Any) -> int:
    """Estimate how long a value takes to parse, where a key with a single value takes 1."""
    if isinstance(value, dict):
        return sum(map(_parsing_cost, value.values()))
    if isinstance(value, list) and value:
        return sum(map(_parsing_cost, value)) if isinstance(value[0], dict) else len(value) // 3 + 1
    return 1


def _chainage_or_none(entry: Entry) -> float | None:
    with suppress(CaseError):
        return chainage_of(entry.chainage)
    return None


def _count_warnings(table: Table) -> list[WarningCount]:
    """Count the warnings that explain no status. Those that differ only in numbers are one."""
    alike: dict[str, dict[str, str]] = {}
    for name, texts, reason in zip(
        table["name"], table["warnings"], row_reasons(table), strict=True
    ):
        for text in (texts or "").split(SEPARATOR):
            if text not in reason:
                alike.setdefault(_NUMBER.sub("", text), {}).setdefault(name, text)
    tally = []
    for texts in alike.values():
        name, text = next(iter(texts.items()))
        same = len(texts) > 1 and len(set(texts.values())) == 1
        tally.append((len(texts), text, "" if same else name))
    return tally


def _reasons(names: list[str], statuses: list[str]) -> str:
    """Word which sections have each status other than `ok`."""
    sentences = []
    for status, word in _STATUS_WORDS.items():
        if found := [name for name, own in zip(names, statuses, strict=True) if own == status]:
            more = len(found) - _NAMES_LISTED
            rest = f" and {more:,} more" if more > 0 else ""
            sentences.append(f"{word}: {', '.join(found[:_NAMES_LISTED])}{rest}.")
    return " ".join(sentences) or "No section calls for a watch or an alert."


def _gauge_doubts(gauges: Table, said: list[str]) -> list[str]:
    """Word the first few doubts about sound gauges, which commoner warnings would crowd out."""
    rows = zip(*(gauges.get(key, ()) for key in ("section", "health", "finding")), strict=True)
    doubts = [
        f"In {section}: {finding}"
        for section, health, finding in rows
        if finding and health == "sound" and not any(finding in warning for warning in said)
    ]
    return doubts[:_NAMES_LISTED]


def _is_named_after(gauge: str, section: str) -> bool:
    return (
        re.match(rf"{re.escape(section.replace(' ', ''))}(?!\d)", gauge.replace(" ", ""))
        is not None
    )


def _faults(names: list[str], by_section: list[str | None]) -> str:
    """Word the first few faulty gauges, with the ring of any whose name does not tell it."""
    faults = [
        fault if _is_named_after(fault, name) else f"in {name}, {fault}"
        for name, text in zip(names, by_section, strict=False)
        if text
        for fault in text.split("; ")
    ]
    more = len(faults) - _NAMES_LISTED
    rest = f"; and {more:,} more" if more > 0 else ""
    return f" Faulty gauges: {'; '.join(faults[:_NAMES_LISTED])}{rest}." if faults else ""
