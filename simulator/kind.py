"""What an analysis module declares, so that the rest of clayload can run and present it."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Generic, NamedTuple, NotRequired, TypedDict

from simulator.arrays import Array, Mask
from simulator.cases.usual import unusual_inputs
from simulator.cases.validation import CaseT

# Called with the share done, from 0 to 1. It may raise to stop the work.
Progress = Callable[[float], None]


def no_progress(share: float) -> None:
    """Ignore progress, for a caller who is not watching."""


def within(progress: Progress, start: float, end: float) -> Progress:
    """Return the `Progress` of a step that takes the work from `start` to `end`."""
    return lambda share: progress(start + (end - start) * share)


@dataclass(frozen=True)
class Outcome:
    """What an analysis found. Arrays and NumPy scalars are fine; NaN and ∞ become null.

    The first table is the main one. `provenance` adds to the result's own, such as a `seed`.
    """

    summary: Mapping[str, Any]
    tables: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    warnings: Sequence[str] = ()
    provenance: Mapping[str, Any] = field(default_factory=dict)


class Equation(NamedTuple):
    """A formula in plain Unicode text, for the calculation report."""

    title: str
    formula: str
    source: str


class Flag(NamedTuple):
    """A message, and the rows that it applies to."""

    rows: Mask
    message: str
    field: str = ""
    of_input: bool = False  # it doubts an input, and so holds whichever model is gone by


@dataclass(frozen=True)
class Vectorised(Generic[CaseT]):
    """How a kind works out many rows of a sweep at once. `values` holds an array for each path."""

    takes: Callable[[CaseT, str], bool]  # whether this path can be given as an array
    refusals: Callable[[CaseT, Mapping[str, Array]], Sequence[Flag]]
    summarise: Callable[[CaseT, Mapping[str, Array]], tuple[Mapping[str, Any], Sequence[Flag]]]
    row_effort: Callable[[CaseT], float] = lambda case: 0.0  # seconds for a row, if not trifling


class Words(TypedDict):
    """The fields of a `Kind` that present a result."""

    headline: tuple[str, ...]
    labels: Mapping[str, str]
    equations: tuple[Equation, ...]
    limits: tuple[str, ...]
    shown: Mapping[str, tuple[str, ...]]
    notes: NotRequired[tuple[str, ...]]
    brief: NotRequired[Mapping[str, tuple[str, ...]]]


@dataclass(frozen=True)
class Kind(Generic[CaseT]):
    """One kind of analysis. Its module offers it as `KIND`."""

    title: str
    schema: type[CaseT]
    analyse: Callable[[CaseT, Progress], Outcome]
    # The few summary names for job lists and sweep figures, the main one first.
    headline: tuple[str, ...]
    # Words for summary names, table names and columns, without the unit.
    labels: Mapping[str, str]
    equations: tuple[Equation, ...]
    # What the model leaves out, and what has not been validated.
    limits: tuple[str, ...]
    # The sentences that a result opens with, with summary names in braces; one is left out if a
    # value is missing. A load that grows with time has its own, in `reports/answer`.
    answer: tuple[str, ...] = ()
    # Sentences that must be read with the answer, and so stand beside it on the first page.
    notes: tuple[str, ...] = ()
    # The tables to print and their columns; none listed means all. Absent ones are passed over.
    shown: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    # Likewise the one table that goes with the answer, if it is not the first of those.
    brief: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    # The tables that a terminal prints after the summary, not before it.
    closing: tuple[str, ...] = ()
    # Raises `CaseError` for a case outside the model's domain. Runs before queueing: keep it quick.
    check: Callable[[CaseT], object] = lambda case: None
    # The keys and tables that have no effect in this case, and that its report leaves out.
    unused_keys: Callable[[CaseT], Iterable[str]] = lambda case: ()
    # Rough seconds for one run. It sizes the parts of a sweep, and limits the whole.
    effort: Callable[[CaseT], float] = lambda case: 0.002
    vectorised: Vectorised[CaseT] | None = None
    # For a kind whose words depend on the result, such as on its load models. See `given`.
    words_for: Callable[[Mapping[str, Any]], Words] | None = None

    def run(self, case: CaseT, progress: Progress) -> Outcome:
        """Analyse a checked case. A warning of an unusual input comes before the kind's own."""
        outcome = self.analyse(case, progress)
        unusual = [message for _, message in unusual_inputs(case)]
        return replace(outcome, warnings=[*unusual, *outcome.warnings])

    def given(self, values: Mapping[str, Any]) -> "Kind[CaseT]":
        """Return the kind in the words that suit a summary, and inputs by dotted path."""
        return replace(self, **self.words_for(values)) if self.words_for else self
