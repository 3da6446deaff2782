"""Many runs of one case, with a row for each: what a sweep and a tunnel's sections share."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Container, Iterable, Mapping, Sequence
from typing import Any, ClassVar, TypeVar

from simulator.errors import CaseError
from simulator.kind import Kind, Outcome, Progress, within
from simulator.result import Table
from simulator.runs.rows import Rows

LONGEST_EFFORT_HOURS = 24
PART_SECONDS = 0.5
PROBES = 24
_MOST_PARTS = 500
_WARNINGS_LISTED = 5

Place = TypeVar("Place")
# How many rows have a warning, its text, and the row that has those very words if not all do.
Tallied = tuple[int, str, str]


class Study(ABC):
    """Runs that fall into `parts`, each of which can be worked out without the others."""

    key: ClassVar[str]  # the key of the case that asks for it
    noun: ClassVar[str]  # what its rows are, and so the name of their table

    parts: int
    reference: Any  # the case of one run, which stands for all in the record of the inputs

    def __init__(self, kind: Kind[Any], count: int) -> None:
        self._kind = kind
        self._count = count

    @abstractmethod
    def rows(self, part: int, progress: Progress) -> Table:
        """One part's rows of the table."""

    @abstractmethod
    def join(self, parts: Iterable[Table]) -> Outcome:
        """The whole study, from every part in order."""

    @abstractmethod
    def describe(self, document: Mapping[str, Any]) -> list[dict[str, Any]]:
        """The record of the inputs, with those that vary marked and put first."""

    def _split(self, seconds: float, part_seconds: float = PART_SECONDS) -> int:
        """How many parts so much work falls into. Too much is refused."""
        if seconds > LONGEST_EFFORT_HOURS * 3600:
            raise CaseError.at(
                self.key,
                f"{self._count:,} {self.noun} of this case would take about"
                f" {seconds / 3600:,.0f} hours on one core, past the limit of"
                f" {LONGEST_EFFORT_HOURS}",
            )
        return max(min(math.ceil(seconds / part_seconds), self._count, _MOST_PARTS), 1)

    def _span(self, part: int) -> range:
        return range(*(self._count * edge // self.parts for edge in (part, part + 1)))

    def _probe(
        self, places: Iterable[Place], case_at: Callable[[Place], Any], varied: Container[str]
    ) -> tuple[Place, Any, float]:
        """A sound place, its case, and the effort of a run, from trying a few.

        A fault that every place tried has in common is a fault of the case itself.
        """
        cases, errors, sound = [], [], False
        for place in places:
            try:
                cases.append((place, case := case_at(place)))
                if not sound:
                    self._kind.check(case)
                    sound = True
            except CaseError as error:
                errors.append(error)
            if sound and len(cases) >= 2:
                break
        if not sound:
            shared = [p for p in errors[0].problems if all(p in e.problems for e in errors)]
            if not cases or any(problem.field not in varied for problem in shared):
                raise CaseError(shared or errors[0].problems)
        return *cases[0], max(self._kind.effort(case) for _, case in cases)

    def _run_each(
        self,
        places: Sequence[Place],
        case_at: Callable[[Place], Any],
        rows: Rows,
        progress: Progress,
    ) -> None:
        """A run that is refused, or whose arithmetic breaks down, spoils only its own row."""
        for row, place in enumerate(places):
            share = within(progress, row / len(places), (row + 1) / len(places))
            share(0.0)
            try:
                case = case_at(place)
                self._kind.check(case)
                outcome = self._kind.analyse(case, share)
            except CaseError as error:
                rows.fail(row, error)
            except (ArithmeticError, ValueError) as error:
                fault = f"A fault in clayload: {type(error).__name__}: {error}"
                rows.fail(row, CaseError.at("", fault))
            else:
                rows.set_row(row, outcome.summary, outcome.warnings)

    def _warnings(self, errors: Sequence[str], tally: Sequence[Tallied]) -> list[str]:
        """How many rows failed, and the warnings that most rows have."""
        warnings, of_all = [], f"of {self._count:,} {self.noun}"
        if errors:
            warnings.append(
                f"{len(errors):,} {of_all} have no result; the column error says"
                f" why. The first: {errors[0]}"
            )
        for count, text, example in sorted(tally, key=lambda each: -each[0])[:_WARNINGS_LISTED]:
            warnings.append(f"In {count:,} {of_all}{example and f', as in {example}'}: {text}")
        if len(tally) > _WARNINGS_LISTED:
            warnings.append("There are more warnings, in the column warnings.")
        return warnings

    def _seed(self, table: Table) -> Any:
        return dict(self.reference.leaves()).get("uncertainty.seed") if "samples" in table else None
