"""What needs a look in a result, in a form that can be compared from one run to the next."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from typing import Any, Self

from simulator.monitoring.staleness import UP_TO_DATE
from simulator.result import Result, Table
from simulator.runs.sections.statuses import (
    ERROR,
    STATUSES,
    row_reasons,
    row_statuses,
    sections_of,
)
from simulator.wording import list_text

WHOLE = ""
"""The name under which a case with no sections is listed."""

_HEALTHY = (None, "sound", "out of use")
_FIRST_STEPS = {"alert": "Have the engineer review it now", ERROR: "Correct its inputs"}
_NUMBER = re.compile(r"[\d.,]+")
# A judgement: the rise, as a share of the ring's highest load, that makes an alert worse.
_FURTHER_RISE = 0.1


@dataclass(frozen=True)
class Concern:
    """A section that is not `ok`, and why.

    `levels` and `findings` have, by the statement of each failed check, the status that it calls
    for and what it found. A finding's numbers move with every reading, and its statement does not.
    `faulty_gauges` has the health of each gauge that is at fault, and `gauge_findings` its words.
    On alert, `loads` has the current load of each gauge in use (kPa).
    """

    section: str
    status: str
    levels: dict[str, str] = field(default_factory=dict)
    findings: dict[str, str] = field(default_factory=dict)
    faulty_gauges: dict[str, str] = field(default_factory=dict)
    gauge_findings: dict[str, str] = field(default_factory=dict)
    loads: dict[str, float] = field(default_factory=dict)

    @property
    def reasons(self) -> str:
        """The findings as one text, the gravest first."""
        return " ".join(self.findings.values())

    @property
    def stale(self) -> bool:
        """Whether the section's readings have stopped coming."""
        return UP_TO_DATE in self.levels

    @property
    def only_stale(self) -> bool:
        """Whether nothing else is wrong with it."""
        return set(self.levels) == {UP_TO_DATE} and not self.faulty_gauges

    @property
    def action(self) -> str:
        """The usual next step for a ring in this state."""
        steps = [_FIRST_STEPS[self.status]] if self.status in _FIRST_STEPS else []
        if self.stale:
            steps.append("Restore its readings")
        if self.faulty_gauges:
            steps.append(f"Check {list_text(self.faulty_gauges)}")
        return ". ".join(steps or ["Keep it under review"]) + "."

    def gains(self, earlier: Self) -> list[str]:
        """Word each new or graver reason, and any further rise. With none, it is no worse."""
        checks = [
            k for k, v in self.levels.items() if _gravity(v) > _gravity(earlier.levels.get(k))
        ]
        words = [self.findings.get(check, f"It no longer holds that {check}.") for check in checks]
        words += [text for kind, text in self.new_faults(earlier) if kind == "gauge"]
        return list(dict.fromkeys([*words, *self._rises(earlier)]))

    def as_baseline(self, earlier: Self) -> Self:
        """Return it with each load at its lowest since `earlier`, so that small rises add up."""
        lowest = {name: min(kpa, earlier.loads.get(name, kpa)) for name, kpa in self.loads.items()}
        return replace(self, loads=lowest)

    def _rises(self, earlier: Self) -> Iterator[str]:
        margin = _FURTHER_RISE * max(map(abs, earlier.loads.values()), default=0)
        for name, before in earlier.loads.items():
            if (load := self.loads.get(name, before)) > before + margin:
                yield f"{name} has risen from {before:.0f} to {load:.0f} kPa."

    def new_faults(self, earlier: Self | None) -> Iterator[tuple[str, str]]:
        """Yield each loss of readings since the earlier run: "stale" or "gauge", and its words."""
        if self.stale and not (earlier and earlier.stale):
            yield "stale", self.findings[UP_TO_DATE]
        for gauge, health in self.faulty_gauges.items():
            if not earlier or earlier.faulty_gauges.get(gauge) != health:
                yield "gauge", self.gauge_findings[gauge]


def concerns_of(result: Result) -> dict[str, Concern]:
    """Return each section that is not `ok` by its name, the gravest first.

    Those that are only stale come last, so that a stopped logger hides no other finding.
    """
    table = section_table(result)
    rows = zip(table["name"], row_statuses(table), row_reasons(table), strict=True)
    reasons, gauges = (rows_by_section(result, name) for name in ("reasons", "gauges"))
    limits = dict(zip(table["name"], table.get("limit_kpa", ()), strict=False))
    found = {}
    for name, status, words in sorted(rows, key=lambda row: -_gravity(row[1])):
        if not _gravity(status):
            break
        found[name] = concern = Concern(name, status)
        whole = {"level": status, "reason": words, "check": ERROR if status == ERROR else None}
        for row in reasons[name] or [whole]:
            # A result from before 0.3.0 names no checks.
            check = row.get("check") or _NUMBER.sub("", row["reason"])
            concern.levels.setdefault(check, row["level"])
            concern.findings[check] = f"{concern.findings.get(check, '')} {row['reason']}".strip()
        # If the logger has stopped, that is one fault, and not one for each gauge.
        all_silent = all(g.get("health") in ("silent", "out of use") for g in gauges[name])
        for gauge in gauges[name]:
            if concern.stale and all_silent:
                _drop_finding(concern, gauge.get("finding"))
            else:
                _add_gauge(concern, gauge, limits.get(name))
    return dict(sorted(found.items(), key=lambda item: item[1].only_stale))


def _drop_finding(concern: Concern, words: str | None) -> None:
    for check in [check for check, found in concern.findings.items() if found == words]:
        del concern.levels[check], concern.findings[check]


def _add_gauge(concern: Concern, gauge: Mapping[str, Any], limit: float | None) -> None:
    name = gauge["gauge"]
    if gauge.get("health") not in _HEALTHY:
        concern.faulty_gauges[name] = gauge["health"]
        concern.gauge_findings[name] = gauge.get("finding") or f"{name} is {gauge['health']}."
    load = gauge.get("current_kpa")
    if load is None or not math.isfinite(load):
        return
    if concern.status == "alert" and gauge.get("health") != "out of use":
        concern.loads[name] = float(load)
    # One check speaks for all the gauges, but one more over the limit is a new reason.
    if limit and load >= limit:
        concern.levels[f"{name} is under the limit"] = "alert"


def goes_stale_at(result: Result, concerns: Mapping[str, Concern]) -> datetime | None:
    """Return when the next section goes stale if no more readings come, if that is known."""
    table = section_table(result)
    moments = [
        datetime.fromisoformat(date)
        for name, date in zip(table["name"], table.get("stale_date", ()), strict=False)
        if date and not (name in concerns and concerns[name].stale)
    ]
    return min(
        (each if each.tzinfo else each.replace(tzinfo=UTC) for each in moments), default=None
    )


def section_table(result: Result) -> Table:
    """Return the table `sections`, or for a case with none, its summary as one such row."""
    own: Table = {name: [value] for name, value in result.summary.items()}
    return sections_of(result) or {**own, "name": [WHOLE], "error": [None]}


def rows_of(table: Table) -> Iterator[dict[str, Any]]:
    """Yield a table's rows, each by column."""
    for cells in zip(*table.values(), strict=True):
        yield dict(zip(table, cells, strict=True))


def rows_by_section(result: Result, name: str) -> defaultdict[str, list[dict[str, Any]]]:
    """Group the rows of one of a result's tables by section. An absent table has none."""
    grouped = defaultdict(list)
    for row in rows_of(result.tables.get(name, {})):
        grouped[row.get("section") or WHOLE].append(row)
    return grouped


def _gravity(status: str | None) -> int:
    return STATUSES[::-1].index(status) if status in STATUSES else 0
