"""The forecast form as it is drawn: its texts, and each fault beside its field."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from simulator.cases.distributions import PARAMETERS
from simulator.errors import Problem
from worker.web.pages.controls import Control
from worker.web.pages.form_layout import Group, groups
from worker.web.pages.form_values import Values, controls_of, row_count

_PARAMETER_NAMES = {
    "mean": "Mean",
    "sd": "Std dev.",
    "low": "Lowest",
    "mode": "Likeliest",
    "high": "Highest",
}


class Fault(NamedTuple):
    """A problem, with the id and the label of the nearest part of the form."""

    anchor: str
    label: str
    message: str


class GroupView(NamedTuple):
    """A group with its controls as they now stand."""

    group: Group
    controls: list[Control]
    rows: list[list[Control]]
    used: bool


@dataclass(frozen=True)
class FormView:
    """`focus` is the id of the part that takes the keyboard after a row is added or removed."""

    values: Values
    groups: list[GroupView]
    faults: list[Fault]
    focus: str
    families = PARAMETERS
    parameters = _PARAMETER_NAMES

    def errors(self, anchor: str) -> list[str]:
        """The messages that belong beside one part."""
        return [fault.message for fault in self.faults if fault.anchor == anchor]


def form_view(
    values: Values, problems: Sequence[Problem], stored: list[str], aside: int, action: str
) -> FormView:
    """`stored` names the series on offer, and `aside` counts the copied case's own readings."""
    labels, views, focus = {"name": "Name"}, [], ""
    for group in groups():
        count = row_count(group.rows, values)
        rows = [group.rows.row(index) for index in range(count)] if group.rows else []
        labels |= {group.path: group.title} | {each.path: each.label for each in group.controls}
        if group.rows:
            for index, row in enumerate(rows):
                title = labels[f"{group.path}.{index}"] = f"{group.rows.noun.title()} {index + 1}"
                labels |= {each.path: f"{title}, {each.label.lower()}" for each in row}
            if action == f"add:{group.path}":
                focus = rows[-1][0].path
            elif action.startswith(f"remove:{group.path}."):
                focus = f"add:{group.path}"
        controls = [_with_series(each, values, stored, aside) for each in group.controls]
        used = any(_is_used(each, values, problems) for each in controls_of(group, count))
        views.append(GroupView(group, controls, rows, used))
    return FormView(values, views, [_placed(problem, labels) for problem in problems], focus)


def _with_series(each: Control, values: Values, stored: list[str], aside: int) -> Control:
    if each.path != "readings.series":
        return each
    blank = f"The {aside:,} readings of the original" if aside else "Choose…"
    names = filter(None, [*stored, values.get(each.path)])
    return replace(each, choices={"": blank} | {name: name for name in names})


def _is_used(each: Control, values: Values, problems: Sequence[Problem]) -> bool:
    return (
        values.get(each.path, "") not in ("", each.default)
        or bool(values.get(f"{each.path}.distribution"))
        or any(problem.field.startswith(each.path) for problem in problems)
    )


def _placed(problem: Problem, labels: dict[str, str]) -> Fault:
    anchor = problem.field
    while anchor and anchor not in labels:
        anchor = anchor.rpartition(".")[0]
    message = problem.message if anchor == problem.field else str(problem)
    return Fault(anchor, labels.get(anchor, ""), message)
