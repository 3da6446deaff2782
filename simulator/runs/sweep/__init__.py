"""A parametric study: a run for every combination of some inputs, on any kind of case."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from simulator.cases import paths
from simulator.cases.lookup import unit_at
from simulator.cases.validation import validate
from simulator.errors import CaseError
from simulator.kind import Kind, Outcome, Progress, Vectorised, within
from simulator.result import Table
from simulator.runs.sweep.axes import read_axes
from simulator.runs.sweep.rows import SEPARATOR, Indices, Rows, flag_texts, stack

LONGEST_EFFORT_HOURS = 24
_PART_SECONDS = 0.5
_MOST_PARTS = 500
_VECTOR_ROW_SECONDS = 2e-5
_PROBES = 24
_WARNINGS_LISTED = 5


class Sweep:
    """The combinations of a case's `[sweep]`. The last input typed varies fastest."""

    def __init__(self, kind: Kind[Any], document: Mapping[str, Any]) -> None:
        self._kind = kind
        self._axes = read_axes(kind.schema, document)
        self._base = {key: value for key, value in document.items() if key != "sweep"}
        self._shape = tuple(map(len, self._axes))
        self._count = math.prod(self._shape)
        self._reference_places, self.reference, effort = self._probe()
        self._as_arrays = [
            bool(kind.vectorised and kind.vectorised.takes(self.reference, axis.path))
            for axis in self._axes
        ]
        runs = math.prod(
            n for n, array in zip(self._shape, self._as_arrays, strict=True) if not array
        )
        seconds = runs * effort + self._count * _VECTOR_ROW_SECONDS
        if seconds > LONGEST_EFFORT_HOURS * 3600:
            raise CaseError.at(
                "sweep",
                f"{self._count:,} runs of this case would take about {seconds / 3600:,.0f} hours"
                f" on one core, past the limit of {LONGEST_EFFORT_HOURS}",
            )
        self.parts = min(math.ceil(seconds / _PART_SECONDS), self._count, _MOST_PARTS)

    def rows(self, part: int, progress: Progress) -> Table:
        """One part's rows of the table `runs`."""
        first, stop = (self._count * edge // self.parts for edge in (part, part + 1))
        places = np.array(np.unravel_index(np.arange(first, stop), self._shape))
        rows = Rows(stop - first)
        if self._kind.vectorised and any(self._as_arrays):
            self._run_as_arrays(self._kind.vectorised, places, rows, progress)
        else:
            self._run_each(places, range(stop - first), rows, progress)
        progress(1.0)
        inputs = {axis.path: axis.column(at) for axis, at in zip(self._axes, places, strict=True)}
        return inputs | rows.table()

    def join(self, parts: Iterable[Table]) -> Outcome:
        """The whole study, from every part in order."""
        runs = stack(parts)
        errors = [error for error in runs["error"] if error]
        warnings = []
        if errors:
            warnings.append(
                f"{len(errors):,} of {self._count:,} runs have no result; the column error says"
                f" why. The first: {errors[0]}"
            )
        tally: Counter[str] = Counter()
        for text, count in Counter(filter(None, runs["warnings"])).items():
            tally.update(dict.fromkeys(text.split(SEPARATOR), count))
        for text, count in tally.most_common(_WARNINGS_LISTED):
            warnings.append(f"In {count:,} of {self._count:,} runs: {text}")
        if len(tally) > _WARNINGS_LISTED:
            warnings.append("There are more warnings, in the column warnings.")
        seed = dict(self.reference.leaves()).get("uncertainty.seed")
        provenance = {
            "seed": seed if "samples" in runs else None,
            "swept": {axis.path: len(axis) for axis in self._axes},
        }
        summary = {"runs": self._count, "failed_runs": len(errors)}
        return Outcome(summary, {"runs": runs}, warnings, provenance)

    def describe(self, inputs: list[dict[str, Any]]) -> list[dict[str, Any]]:
        """The record of the inputs, with the swept ones marked and put first."""
        swept = {
            axis.path: {
                "field": axis.path,
                "typed": axis.typed,
                "value": f"swept, {len(axis):,} values",
                "unit": unit_at(self._kind.schema, axis.path),
            }
            for axis in self._axes
        }
        return [*swept.values(), *(row for row in inputs if row["field"] not in swept)]

    def _case_at(self, places: Sequence[int]) -> Any:
        document: Any = self._base
        for axis, place in zip(self._axes, places, strict=True):
            document = paths.with_value(document, paths.split(axis.path), axis.value(place))
        return validate(self._kind.schema, document)

    def _probe(self) -> tuple[list[int], Any, float]:
        """A sound combination, its case, and the effort of a run, from trying a few.

        A fault that every combination tried has in common is a fault of the case itself.
        """
        cases, errors, sound = [], [], False
        for places in self._probes():
            try:
                cases.append((places, case := self._case_at(places)))
                if not sound:
                    self._kind.check(case)
                    sound = True
            except CaseError as error:
                errors.append(error)
            if sound and len(cases) >= 2:
                break
        if not sound:
            shared = [p for p in errors[0].problems if all(p in e.problems for e in errors)]
            swept = {axis.path for axis in self._axes}
            if not cases or any(problem.field not in swept for problem in shared):
                raise CaseError(shared or errors[0].problems)
        return *cases[0], max(self._kind.effort(case) for _, case in cases)

    def _probes(self) -> Iterator[list[int]]:
        """Both extreme corners and then scattered points, among the values that are in range."""
        choices = [
            np.flatnonzero(axis.in_range) if axis.in_range.any() else np.arange(len(axis))
            for axis in self._axes
        ]
        yield [int(choice[0]) for choice in choices]
        yield [int(choice[-1]) for choice in choices]
        shape = tuple(map(len, choices))
        count = math.prod(shape)
        for row in np.random.default_rng(0).choice(count, min(count, _PROBES), replace=False):
            at = np.unravel_index(row, shape)
            yield [int(choice[i]) for choice, i in zip(choices, at, strict=True)]

    def _run_each(
        self, places: Indices, chosen: Sequence[int], rows: Rows, progress: Progress
    ) -> None:
        for done, row in enumerate(chosen):
            share = within(progress, done / len(chosen), (done + 1) / len(chosen))
            share(0.0)
            try:
                case = self._case_at(places[:, row].tolist())
                self._kind.check(case)
                outcome = self._kind.analyse(case, share)
            except CaseError as error:
                rows.fail(row, error)
            else:
                rows.set_row(row, outcome.summary, outcome.warnings)

    def _run_as_arrays(
        self, vectorised: Vectorised[Any], places: Indices, rows: Rows, progress: Progress
    ) -> None:
        """Rows that differ only in inputs that can be arrays are worked out together."""
        as_arrays = np.array(self._as_arrays)[:, None]
        array_axes = [(i, axis) for i, axis in enumerate(self._axes) if self._as_arrays[i]]
        # A value out of range is put into its group's case, whose validation then words the error.
        allowed = np.array([axis.in_range[at] for axis, at in zip(self._axes, places, strict=True)])
        shared = np.where(as_arrays & allowed, np.array(self._reference_places)[:, None], places)
        keys = np.ravel_multi_index(tuple(shared), self._shape)
        order = np.argsort(keys, kind="stable")
        done = 0
        for group in np.split(order, np.flatnonzero(np.diff(keys[order])) + 1):
            progress(done / len(keys))
            done += len(group)
            try:
                case = self._case_at(shared[:, group[0]].tolist())
            except CaseError as error:
                rows.fail(group, error)
                continue
            values = {axis.path: axis.numbers[places[i, group]] for i, axis in array_axes}
            errors = flag_texts(vectorised.refusals(case, values), len(group))
            rows.fail(group, errors)
            if (sound := ~errors.astype(bool)).any():
                values = {path: numbers[sound] for path, numbers in values.items()}
                rows.set_rows(group[sound], *vectorised.summarise(case, values))
