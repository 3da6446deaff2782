"""A checked case, ready to run whole or in parts."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from pydantic_core import from_json, to_json

from simulator._version import __version__
from simulator.analyses.registry import get_kind, kind_name, kind_of
from simulator.cases import paths
from simulator.cases.base import Case
from simulator.cases.documents import checksum, plain_document
from simulator.cases.validation import validate
from simulator.errors import CaseError
from simulator.kind import Kind, Outcome, Progress, no_progress, within
from simulator.result import Result, json_bytes, plain_column, plain_scalar
from simulator.runs import register
from simulator.runs.inputs import describe_inputs
from simulator.runs.sections import Sections
from simulator.runs.sections.table import has_sections
from simulator.runs.stored import Stored, series_named, with_stored
from simulator.runs.study import Study
from simulator.runs.sweep import Sweep


def prepare(document: Mapping[str, Any]) -> "Plan":
    """Check a case, raising `CaseError` with every fault. No path that it names is opened."""
    plain = plain_document(document)
    name = kind_name(plain.get("kind"))
    kind, working = get_kind(name), plain | {"kind": name}
    if paths.value_at(plain, ["readings", "file"]) not in (None, ""):
        raise CaseError.at(
            "readings.file",
            "the service opens no files; give time and value lists, or a stored series",
        )
    _sheet_notes(plain)
    working.pop("sheet_notes", None)
    if register.has_gauges(plain):
        register.require_gauge_readings(kind.schema)
    if not has_sections(plain):
        working = register.as_lists(working)
    if has_sections(plain) or plain.get("sweep") not in (None, {}):
        study = (Sections if has_sections(plain) else Sweep)(kind, working)
        return Plan(name, plain, study.reference, study)
    case = validate(kind.schema, working)
    kind.check(case)
    return Plan(name, plain, case, None)


def _sheet_notes(document: Mapping[str, Any]) -> list[str]:
    """Return what was assumed in reading the case's sheets. Every result repeats it."""
    return (
        validate(Case, {"kind": "", "sheet_notes": document.get("sheet_notes")}).sheet_notes or []
    )


@dataclass(frozen=True)
class Plan:
    """A checked case, from `prepare`. `document` is the case as typed, in plain JSON values."""

    kind: str
    document: dict[str, Any]
    case: Case
    study: Study | None

    @property
    def name(self) -> str | None:
        """The case's own label."""
        return self.study.name if isinstance(self.study, Sections) else self.case.name

    @property
    def sectioned(self) -> bool:
        """Whether the case has sections, each of which stands or falls alone."""
        return isinstance(self.study, Sections)

    @cached_property
    def sha256(self) -> str:
        """The checksum of the case as typed."""
        return checksum(self.document)

    @property
    def series(self) -> tuple[str, ...]:
        """Every stored series that the case names. `on` gives it their readings."""
        return self.study.series if isinstance(self.study, Sections) else series_named(self.case)

    def on(self, stored: Stored) -> "Plan":
        """Return the plan that runs on these stored readings, checked against them.

        Sections read theirs only as they are run, and a `CaseError` from `read` spoils one row.
        """
        if isinstance(self.study, Sections):
            return replace(self, study=self.study.on(stored))
        return prepare(self.filled(stored)) if self.series else self

    def filled(self, stored: Stored) -> dict[str, Any]:
        """Return the document with these readings in it, so that it needs no store."""
        if isinstance(self.study, Sections):
            return self.study.filled(stored) if self.series else self.document
        return with_stored(self.document, self.case, stored)

    def section(self, name: str) -> dict[str, Any]:
        """Return the document of one section, as a case of its own."""
        if not isinstance(self.study, Sections):
            raise CaseError.at("section", "this case has no sections")
        return self.study.document(name)

    @property
    def parts(self) -> int:
        """The number of parts that the work falls into, each of which can be run alone."""
        return self.study.parts if self.study else 1

    def parts_with(self, lengths: Mapping[str, int]) -> int:
        """Return the number of parts, given how many readings each stored series has.

        `parts` knows only the case, and so takes those series to be empty.
        """
        if self.study is None:
            return 1
        runs = self.study.series_by_section if isinstance(self.study, Sections) else [self.series]
        return self.study.parts_with([sum(lengths.get(name, 0) for name in run) for run in runs])

    def in_parts(self, parts: int) -> "Plan":
        """Return the same plan, split into this many parts. Its result is the same."""
        return replace(self, study=self.study and self.study.in_parts(parts))

    def run(self, progress: Progress = no_progress) -> Result:
        """Run every part in this process, and return the result."""
        self._require_readings()
        if self.study is None:
            outcome = self._kind.run(self.case, progress)
            tables = {
                name: {column: plain_column(values) for column, values in table.items()}
                for name, table in outcome.tables.items()
            }
            progress(1.0)
            return self._result(outcome, tables)
        share = 1 / self.parts
        return self._joined(
            self.study,
            (
                self.study.rows(index, within(progress, index * share, (index + 1) * share))
                for index in range(self.parts)
            ),
        )

    def run_part(self, index: int, progress: Progress = no_progress) -> bytes:
        """Run one part, and return as JSON what `join` needs of it."""
        if self.study is None:
            return json_bytes(self.run(progress))
        self._require_readings()
        return to_json(self.study.rows(index, progress))

    def join(self, parts: Iterable[bytes]) -> Result:
        """Join the output of every part, in order, into the result that `run` gives."""
        if self.study is None:
            return Result.from_json(next(iter(parts)))
        return self._joined(self.study, map(from_json, parts))

    def headline(self, result: Result) -> dict[str, Any]:
        """Return the few summary values that are worth showing in a list of jobs."""
        whole = [name for name in result.summary if name != "status_reasons"]
        names = whole if self.study else kind_of(result).headline
        return {name: result.summary[name] for name in names if name in result.summary}

    @property
    def _kind(self) -> Kind[Any]:
        return get_kind(self.kind)

    def _require_readings(self) -> None:
        if self.series:
            raise CaseError.at(
                "readings.series", "a stored series is in the database; use the clayload command"
            )

    def _joined(self, study: Study, parts: Iterable[dict[str, list[Any]]]) -> Result:
        outcome = study.join(parts)
        return self._result(outcome, {name: dict(t) for name, t in outcome.tables.items()})

    def _result(self, outcome: Outcome, tables: dict[str, dict[str, list[Any]]]) -> Result:
        study, document = self.study, self.document
        if not self.sectioned:
            document = register.as_lists(document)
        if study:
            inputs = study.describe(document)
        else:
            inputs = describe_inputs(self.case, document, self._kind.unused_keys(self.case))
        provenance = {
            "version": __version__,
            "case_sha256": self.sha256,
            "seed": None,
            "name": self.name,
            "inputs": inputs,
            **outcome.provenance,
        }
        summary = {name: plain_scalar(value) for name, value in outcome.summary.items()}
        warnings = [*outcome.warnings, *_sheet_notes(self.document)]
        return Result(self.kind, summary, tables, warnings, provenance)
