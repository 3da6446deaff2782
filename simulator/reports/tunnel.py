"""The result of a case with sections, as every page, figure and file presents it."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any, NamedTuple

from simulator.analyses.registry import get_kind
from simulator.monitoring.gauges.health import FAULTS
from simulator.reports.labels import inputs_of, label_of, without_false_capacities
from simulator.result import Result, Table
from simulator.runs.rows import CHECKLIST_NOTES, NOTES, SEPARATOR
from simulator.runs.sections.statuses import (
    ERROR,
    STATUSES,
    row_reasons,
    row_statuses,
    sections_of,
)
from simulator.wording import natural_key

STATUS_WORDS = {"alert": "Alert", ERROR: "No result", "watch": "Watch", "ok": "OK"}
# A kind such as a forecast has no status, and "OK" must not be said of it.
UNJUDGED_WORDS = {ERROR: STATUS_WORDS[ERROR], "ok": "Worked out"}
_LOAD = "_final_kpa"
_MIXED_LOAD = "final_pressure_kpa"
_FORCES = ("_kpa", "_kn", "_kn_per_m")
_BAND = ("_p05", "_p95")
_BESIDE_LOAD = ("overburden_kpa", "limit_kpa", "warning_kpa", "current_kpa", "highest_gauge_kpa")
_TRIGGERS = (
    *("current_kpa", "highest_gauge_kpa", "rate_kpa_per_year"),
    *("warning_kpa", "limit_kpa"),
)
_FAULT_COLUMNS = ("section", "gauge", "health", "since_day", "since_date", "in_mean", "current_kpa")


class Profile(NamedTuple):
    """One value along the tunnel: `name`, then any band, levels and current load, by column."""

    name: str
    columns: Table


def limit_chances(table: Table) -> list[float]:
    """Return each row's greatest chance, by any model, of reaching the limit in any stage."""
    chances = [0.0] * len(table["error"])
    for name in (name for name in table if name.endswith("_limit_day")):
        odds = table.get(name.replace("_day", "_probability")) or [None] * len(chances)
        rows = zip(chances, odds, table[name], strict=True)
        chances = [max(most, own or float(day is not None)) for most, own, day in rows]
    return chances


class Tunnel:
    """A tunnel's result, with its sections ranked and their main values picked out.

    Each section goes by its own headline values, as it would alone. `judged` says whether the kind
    gives a status.
    """

    def __init__(self, result: Result) -> None:
        self._result = result
        self.table = without_false_capacities(result, sections_of(result))
        self.names: list[str] = self.table["name"]
        self.statuses = row_statuses(self.table)
        self.judged = "status" in self.table
        self.words = STATUS_WORDS if self.judged else UNJUDGED_WORDS

    @cached_property
    def reasons(self) -> list[str]:
        """Why each section is not `ok`; with no status to explain, its warnings."""
        notes = [None] * len(self.names) if self.judged else self.table["warnings"]
        return [
            (note or "" if status == "ok" else reason).replace(SEPARATOR, " ")
            for status, reason, note in zip(
                self.statuses, row_reasons(self.table), notes, strict=True
            )
        ]

    @cached_property
    def profiles(self) -> list[Profile]:
        """The values to draw along the tunnel: the load, and the first headline value."""
        loads = [next((n for n in own if n.endswith(_LOAD)), None) for own in self._headlines]
        firsts = [next((n for n in own if n in self._numeric), None) for own in self._headlines]
        return [
            self._profile(n) for n in ([loads] if loads == firsts else [loads, firsts]) if any(n)
        ]

    @cached_property
    def worst_first(self) -> list[int]:
        """The rows by status, and then by their share of a capacity or a limit, or their load.

        Rings with readings that are `ok` need no ranking, and go by name: R120 before R1080.
        """
        monitored = "current_kpa" in self.table

        def rank(row: int) -> tuple[Any, ...]:
            status = self.statuses[row]
            place = () if monitored and status == "ok" else self._places[row]
            name = natural_key(self.names[row]) if monitored else ()  # else ties stay as listed
            return STATUSES.index(status), place, name

        return sorted(range(len(self.names)), key=rank)

    @property
    def worst(self) -> int | None:
        """The row with the gravest status and then the greatest share, of those with a result."""
        rows = (row for row, status in enumerate(self.statuses) if status != ERROR)
        return min(
            rows, key=lambda r: (STATUSES.index(self.statuses[r]), self._places[r]), default=None
        )

    @property
    def ranked(self) -> bool:
        """Whether one section can be worse than another. One K0 is no worse than the next."""
        return self.judged or any(map(any, self._places))

    @cached_property
    def placed(self) -> bool:
        """Whether every section that has a result has a chainage."""
        rows = list(zip(self.table["chainage_m"], self.statuses, strict=True))
        return any(at is not None for at, _ in rows) and all(
            at is not None or status == ERROR for at, status in rows
        )

    def along(self) -> tuple[list[int], list[float]]:
        """Return the rows in order along the tunnel, and their chainages (m) or else numbers."""
        places = self.table["chainage_m"] if self.placed else range(1, len(self.names) + 1)
        rows = sorted((i for i, at in enumerate(places) if at is not None), key=places.__getitem__)
        return rows, [places[row] for row in rows]

    def overview(self) -> Table:
        """Tabulate each section's status, main values and reasons, the worst first."""
        columns: Table = {
            "name": self.names,
            "chainage_m": self.table["chainage_m"],
            "status": [self.words[status] for status in self.statuses],
        }
        if "current_kpa" in self.table:
            # Rings differ in age, so a date says more than an age.
            when = (
                "limit_at_rate_date" if "limit_at_rate_date" in self.table else "limit_at_rate_day"
            )
            columns |= {n: self.table[n] for n in (*_TRIGGERS, when) if n in self.table}
        for profile in self.profiles:
            columns |= {k: v for k, v in profile.columns.items() if k != "overburden_kpa"}
        loads = (_LOAD, *(_LOAD + level for level in _BAND)) if _MIXED_LOAD in columns else ()
        chief = [name for own in dict.fromkeys(self._headlines) for name in own]
        # "Not reached" says too little by itself where there is a chance that it will be.
        for name in dict.fromkeys([*chief, *(n.replace("_day", "_probability") for n in chief)]):
            if name not in columns and name in self.table and not name.endswith(loads):
                columns[name] = self.table[name]
        columns["reasons"] = [reason or None for reason in self.reasons]
        return {
            name: [values[row] for row in self.worst_first]
            for name, values in columns.items()
            if any(value is not None for value in values)
        }

    def faulty_gauges(self) -> Table:
        """Tabulate the faulty gauges, by section and name. It is empty if there are none."""
        gauges = self._result.tables.get("gauges", {})
        rows = [row for row, health in enumerate(gauges.get("health", ())) if health in FAULTS]
        rows.sort(key=lambda row: [natural_key(gauges[key][row]) for key in ("section", "gauge")])
        shown = [name for name in _FAULT_COLUMNS if rows and name in gauges]
        return {name: [gauges[name][row] for row in rows] for name in shown}

    def own_warnings(self) -> Table:
        """Tabulate each section's warnings, less its reasons and those common to all."""
        everywhere = f"In {len(self.names):,} of {len(self.names):,} sections: "
        said = {text.removeprefix(everywhere) for text in self._result.warnings}
        own = {
            name: " ".join(t for t in texts.split(SEPARATOR) if t not in said and t not in reason)
            for name, texts, reason in zip(
                self.names, self.table["warnings"], self.reasons, strict=True
            )
            if texts
        }
        return {"name": [n for n in own if own[n]], "warnings": list(filter(None, own.values()))}

    def inputs(self) -> Table:
        """Tabulate the inputs that each section replaces, in the order typed."""
        return {name: self.table[name] for name in ("name", *self._result.provenance["varied"])}

    def alone(self, row: int) -> Result | None:
        """Return one section's inputs and summary as a result, for a sketch.

        It is None if the section failed, or replaces a list or a distribution.
        """
        result, varied = self._result, self._result.provenance["varied"]
        own = {name: values[row] for name, values in self.table.items() if values[row] is not None}
        if "error" in own or any(" = " in str(own.get(path)) for path in varied):
            return None
        shared = [each for each in result.provenance["inputs"] if each["field"] not in varied]
        return Result(result.kind, own, {}, [], {"inputs": shared})

    def title(self, profile: Profile) -> str:
        """Word the title of a profile's figure."""
        return f"{label_of(self._result.kind, profile.name)}, along the tunnel"

    @cached_property
    def _places(self) -> list[tuple[float, float]]:
        """The key that sorts sections of one status, the worst first.

        Where no status says who reaches the limit, that comes before the share of the final load.
        """
        chances = [0.0] * len(self.names) if self.judged else limit_chances(self.table)
        return [(-chance, -share) for chance, share in zip(chances, self._shares(), strict=True)]

    def _shares(self) -> list[float]:
        """Return each section's utilisation or share of the limit, the greater; else its load."""
        nothing = [0.0] * len(self.names)
        used = self.table.get("overall_utilisation") or self.table.get("utilisation") or nothing
        shares = nothing
        if self.profiles and self.profiles[0].name.endswith(_FORCES):
            name, columns = self.profiles[0]
            limits = columns.get("limit_kpa") or (nothing if any(used) else [1.0] * len(used))
            shares = [v and top and v / top for v, top in zip(columns[name], limits, strict=True)]
        return [max(own or 0.0, share or 0.0) for own, share in zip(used, shares, strict=True)]

    @cached_property
    def _headlines(self) -> list[tuple[str, ...]]:
        """Each section's headline names, which depend on its load models."""
        kind, shared = get_kind(self._result.kind), inputs_of(self._result)
        varied = self._result.provenance["varied"]
        names = [name for name in self.table if name not in ("name", CHECKLIST_NOTES, *NOTES)]
        known: dict[Any, tuple[str, ...]] = {}
        found = []
        rows = zip(*(self.table[name] for name in names), strict=True)
        for error, cells in zip(self.table["error"], rows, strict=True):
            row = {name: cell for name, cell in zip(names, cells, strict=True) if cell is not None}
            signature = (*row, *(row[path] for path in varied if _is_choice(path, row)))
            if not error and signature not in known:
                known[signature] = kind.given(shared | row).headline
            found.append(() if error else known[signature])
        return found

    @cached_property
    def _numeric(self) -> set[str]:
        return {name for name, values in self.table.items() if float in map(type, values)}

    def _profile(self, names: list[str | None]) -> Profile:
        """Gather one value from every row; `names` has the column that each row's is in."""
        first, *others = dict.fromkeys(filter(None, names))
        mixed = _MIXED_LOAD if first.endswith(_LOAD) else first.partition("_")[2]
        name = (others and mixed) or first
        columns = {
            name + level: [
                self.table[own + level][row] if own and own + level in self.table else None
                for row, own in enumerate(names)
            ]
            for level in ("", *_BAND)
        }
        if first.endswith(_LOAD):
            columns |= {other: self.table.get(other, []) for other in _BESIDE_LOAD}
        return Profile(
            name, {k: v for k, v in columns.items() if k == name or any(x is not None for x in v)}
        )


def _is_choice(path: str, row: Mapping[str, Any]) -> bool:
    return isinstance(row.get(path), str) and not path.startswith(("readings.", "tunnel."))
