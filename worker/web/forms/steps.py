"""A case's form, shown a step at a time: setting up a tunnel, and editing one.

The fields are those of the whole form. Each step shows its own, and carries the rest hidden.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from simulator.errors import CaseError, Problem
from worker.web.forms.held import held
from worker.web.forms.layout import Group
from worker.web.forms.texts import Values
from worker.web.forms.view import FormView

TITLES = {
    "logger": "Logger file",
    "rings": "Rings",
    "register": "Register",
    "ground": "Ground",
    "lining": "Lining and levels",
    "case": "Case",
    "text": "Case as text",
    "timing": "Timing",
}
TUNNEL_STEPS = ("rings", "register", "ground", "lining", "timing")
SET_UP_STEPS = ("logger", *TUNNEL_STEPS)
TIMING_FIELDS = ("on_readings", "repeat", "weekday", "time", "cron", "timezone")

# The tables of the case that each step asks for. All the others are those of the load models, which
# a calibration needs none of, and are folded away under the ground.
_TABLES = {
    "rings": ("sections", "sheet_notes"),
    "register": ("gauges", "readings"),
    "ground": ("tunnel", "ground", "stages"),
    "lining": ("limit", "lining", "ring", "earthquake", "time"),
}
_FOLDED = ("readings",)  # a register says all that most tunnels need of it
_NOT_CARRIED = ("action", "step")


def titles_of(steps: Iterable[str]) -> list[str]:
    """Return the steps' titles."""
    return [TITLES[step] for step in steps]


def step_of(field: str, steps: Sequence[str]) -> str:
    """Return the step that shows a field, or a fault in it."""
    if field in TIMING_FIELDS or (field == "name" and "logger" in steps):
        return "timing"
    if "ground" not in steps:
        return steps[0]
    if field == "readings.stale_after":
        return "timing"
    return next((step for step, tables in _TABLES.items() if _table_of(field) in tables), "ground")


@dataclass(frozen=True)
class StepView:
    """What a template needs to draw one `step` of `steps`. `form` is the whole form."""

    form: FormView
    steps: Sequence[str]
    step: str
    titles = TITLES

    @cached_property
    def groups(self) -> list[Group]:
        """The step's groups, without the controls that every ring has a value of its own for."""
        if self.step == "case":
            return list(self.form.groups)
        return [self._asked(group) for group in self._own if group.path not in _FOLDED]

    @cached_property
    def folded(self) -> list[Group]:
        """The step's groups that few tunnels need."""
        if self.step != "ground":
            return [group for group in self._own if group.path in _FOLDED]
        placed = {"sweep", *(path for tables in _TABLES.values() for path in tables)}
        return [group for group in self.form.groups if group.path not in placed]

    @property
    def is_unfolded(self) -> bool:
        """Whether the folded groups are at fault, have just been changed, or are needed."""
        tables = {group.path for group in self.folded}
        touched = [problem.field for problem in self.form.problems]
        touched += [self.form.action.partition(":")[2]]
        if self.step == "register":
            named = self.form.values.get("gauges") or self.form.values.get("sections")
            touched += [] if named else list(_FOLDED)
        return self.form.action.startswith("kind:") or not tables.isdisjoint(
            map(_table_of, touched)
        )

    @property
    def from_the_rings(self) -> list[str]:
        """The labels of the controls that this step leaves out, since the rings give them."""
        shown = (group for group in self._own if group.path not in _FOLDED)
        return [c.label for group in shown for c in group.controls if self._is_given(c.path)]

    @property
    def carried(self) -> Values:
        """The fields that go along hidden. The text and the timing are overridden if on show."""
        on_show = {*_TABLES.get(self.step, ()), *(g.path for g in (*self.groups, *self.folded))}
        on_show |= {*_TABLES["rings"], "gauges"} if self.step == "case" else set()
        return {
            name: text
            for name, text in self.form.values.items()
            if name not in _NOT_CARRIED
            and (name in TIMING_FIELDS or _table_of(name) not in on_show)
        }

    @cached_property
    def _own(self) -> list[Group]:
        by_path = {group.path: group for group in self.form.groups}
        return [by_path[path] for path in _TABLES.get(self.step, ()) if path in by_path]

    def elsewhere(self, problem: Problem) -> str:
        """Return the title of the step that has a fault, unless it is this one or none."""
        step = first_at_fault([problem], self.steps, self.step)
        return "" if step == self.step else TITLES[step]

    @property
    def following(self) -> str | None:
        """The next step, if there is one."""
        return next(iter(self.steps[self.steps.index(self.step) + 1 :]), None)

    @property
    def previous(self) -> str | None:
        """The step before, if there is one."""
        return next(reversed(self.steps[: self.steps.index(self.step)]), None)

    @cached_property
    def _in_every_ring(self) -> set[str]:
        try:
            rings = held(self.form.values, "sections")
        except CaseError:
            return set()
        if not (isinstance(rings, list) and rings and all(isinstance(r, dict) for r in rings)):
            return set()
        keys = ({key for key, value in ring.items() if value not in (None, "")} for ring in rings)
        return set.intersection(*keys)

    def _is_given(self, path: str) -> bool:
        typed = any(self.form.values.get(name) for name in (path, f"{path}.distribution"))
        return path in self._in_every_ring and not typed and not self.form.errors(path)

    def _asked(self, group: Group) -> Group:
        return replace(
            group, controls=tuple(c for c in group.controls if not self._is_given(c.path))
        )


def first_at_fault(problems: Iterable[Problem], steps: Sequence[str], otherwise: str) -> str:
    """Return the earliest step that has one of the problems. One with no field is in none."""
    at_fault = {
        step_of(each.field, steps) for each in problems if each.field not in ("", "comment")
    }
    return next((step for step in steps if step in at_fault), otherwise)


def _table_of(field: str) -> str:
    return field.replace(":", ".").partition(".")[0]
