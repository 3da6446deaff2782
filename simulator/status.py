"""Checks in plain words, and the status that follows from them."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from simulator.kind import Outcome

Level = Literal["ok", "watch", "alert"]
LEVELS: tuple[Level, ...] = ("ok", "watch", "alert")


class Check(NamedTuple):
    """What should hold, whether it does (None if unknown), and the status that it calls for.

    A check that fails is a warning, unless it is a `note`: there is then nothing to do about it,
    or it concerns a model that the status does not go by. A reason for a status always warns.
    """

    statement: str
    passed: bool | None
    finding: str
    level: Level = "ok"
    note: bool = False

    @property
    def warns(self) -> bool:
        """Whether the finding is a warning too, and not only a row of the checklist."""
        return self.level != "ok" or (self.passed is False and not self.note)


def checklist(checks: Sequence[Check]) -> Outcome:
    """Make the table `checklist`, and a warning for each check that calls for one."""
    table = {
        "check": [check.statement for check in checks],
        "passed": [check.passed for check in checks],
        "finding": [check.finding for check in checks],
    }
    return Outcome({}, {"checklist": table}, [c.finding for c in checks if c.warns])


def notes_of(outcome: Outcome) -> list[str]:
    """Return the findings of the checks that failed and gave no warning."""
    table = outcome.tables.get("checklist", {})
    rows = zip(table.get("passed", ()), table.get("finding", ()), strict=True)
    return [text for passed, text in rows if passed is False and text not in outcome.warnings]


def status(checks: Sequence[Check]) -> Outcome:
    """Make `status`, the worst that any check calls for, and its reasons, gravest first."""
    raised = [check for check in checks if check.level != "ok"]
    raised.sort(key=lambda check: -LEVELS.index(check.level))
    reasons = [check.finding for check in raised]
    summary = {
        "status": raised[0].level if raised else "ok",
        "status_reasons": " ".join(reasons) or "No check calls for a watch or an alert.",
    }
    levels, statements = [c.level for c in raised], [c.statement for c in raised]
    return Outcome(summary, {"reasons": {"level": levels, "reason": reasons, "check": statements}})


def joined(*parts: Outcome) -> Outcome:
    """Join several outcomes into one, in order."""
    return Outcome(
        {name: value for part in parts for name, value in part.summary.items()},
        {name: table for part in parts for name, table in part.tables.items()},
        list(dict.fromkeys(warning for part in parts for warning in part.warnings)),
        {name: value for part in parts for name, value in part.provenance.items()},
    )
