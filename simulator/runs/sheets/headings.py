"""What the headings in a sheet of sections, or in a register of gauges, stand for."""

import difflib
import re
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

from simulator.cases import paths
from simulator.cases.base import Case
from simulator.cases.fields import ELAPSED, Count, When
from simulator.cases.gauges import Gauge
from simulator.cases.lining import LiningTable
from simulator.cases.monitoring import MonitoringCase
from simulator.cases.paths import quantity_at
from simulator.errors import CaseError, Problem, quote
from simulator.readings.columns.labels import fold, split_label, unit_in, words
from simulator.runs import register
from simulator.runs.sections.table import (
    MOST_KEYS,
    MOST_SECTIONS,
    WHOLE_CASE_KEYS,
    key_advice,
    read_entries,
)
from simulator.units import Dimension, dimension_of
from simulator.units.instruments import CELSIUS, DIGITS, MICROSTRAIN, family_of

PASSED_OVER = ""
STRENGTH = "lining.concrete_strength"  # with it, a comparison or a calibration checks its lining
_BRACKETED = re.compile(r"(.+?) ?[(\[（【]([^()\[\]（）【】]*)[)\]）】]")
_LONGEST = 200
_NEAR_MISS = 0.8  # difflib's ratio: a letter or two in a heading. It is a judgement.
_REMARKS = "note, notes, remark, remarks, comment, comments, description"
# Words that mark a column of a register as a record of the instrument, however like a heading.
_RECORD = re.compile(
    r"\b(date|type|serial|sn|s n|model|make|maker|range|length|depth|by|polynomial c)\b"
)
# Words above a heading that say which table's key it is. Both have a weight, a modulus and so on.
_MATERIALS = {
    "ground": re.compile(r"(ground|soil|clay|rock|sand|fill)s?\b"),
    "lining": re.compile(r"(lining|segment|concrete|shotcrete|grout)s?\b"),
}
_RINGS = "section, section name, section id, section no, ring, ring no, ring number"
_GAUGES = "gauge, gage, sensor, instrument"
_SECTION_WORDS = {
    "name": f"name, {_RINGS}, id",
    "chainage": "chainage, ch, station, sta",
    "tunnel.built": "date, date built, built date, build date, date of building",
    "readings.series": f"{_GAUGES}, series",
}
_GAUGE_WORDS = {
    "name": f"{_GAUGES}, series, "
    + ", ".join(f"{a} {b}" for a in _GAUGES.split(", ") for b in ("id", "name", "no", "number")),
    "section": f"{_RINGS}, ring id, ring name",
    "temperature": "thermistor, thermometer, thermistor id, thermistor name, temperature series",
    "factor": "gauge factor, gage factor, calibration factor, linear factor, linear gauge factor",
    "polynomial.0": "polynomial a",
    "polynomial.1": "polynomial b",
    "zero": "zero reading, initial reading, base reading, baseline reading, datum reading",
    "thermal_factor": "temperature factor, thermal coefficient, temperature coefficient",
    "temperature_zero": "zero temperature, zero temp, initial temperature, base temperature",
    "in_use": "used, active, enabled",
    "resets": "reset",
}


class Heading(NamedTuple):
    """The key that a column gives, or PASSED_OVER; and what its heading has in brackets."""

    path: str
    unit: str | None = None


@dataclass(frozen=True)
class Content:
    """What the cells under a key hold.

    A `numeric` key holds numbers, whose unit has the `dimension`, if that is fixed. One that
    `takes_unit` may hold numbers among other things. `when` is set for dates.
    """

    numeric: bool = False
    takes_unit: bool = False
    dimension: Dimension | None = None
    when: When | None = None
    # For a key with no fixed dimension: the dimensions and families of unit that suit it.
    measures: tuple[Dimension | str, ...] = ()

    def suits(self, unit: str) -> bool:
        """Whether a unit that is stated for the whole sheet could be meant for this key."""
        found = family_of(unit) or dimension_of(unit)
        return found is not None and found in (self.dimension, *self.measures)


_LOADS = (Dimension.PRESSURE, Dimension.FORCE, Dimension.LINE_LOAD)
_CALIBRATION_SHEET = {
    "factor": Content(True, True, measures=_LOADS),
    "zero": Content(True, True, measures=(DIGITS, MICROSTRAIN)),
    "thermal_factor": Content(True, True, measures=_LOADS),
    "temperature_zero": Content(True, True, measures=(CELSIUS,)),
}


class Headings(ABC):
    """The headings that one sort of sheet may have. `columns` are those that the user settled."""

    key: ClassVar[str]  # the key of the case that names such a sheet

    def __init__(self, meanings: dict[str, list[str]], columns: Any) -> None:
        self._meanings = meanings | {name: [PASSED_OVER] for name in _REMARKS.split(", ")}
        self._cache: dict[str, list[str]] = {}
        self.settled = self._read_columns({} if columns is None else columns)

    @abstractmethod
    def content(self, path: str) -> Content:
        """Return what the cells under a key hold."""

    @abstractmethod
    def choices(self) -> dict[str, str]:
        """Return the keys that a column may give, each with its title."""

    @abstractmethod
    def check(self, rows: list[dict[str, Any]]) -> None:
        """Check the rows as a case's list of them is checked. Raises `CaseError`."""

    @abstractmethod
    def _advice(self, name: str) -> str | None:
        """Word what is wrong with an unknown heading, or return None to have it passed over."""

    def too_many(self) -> CaseError:
        """Return the error for a sheet that is too long."""
        return CaseError.at("", f"past the limit of {MOST_SECTIONS:,} {self.key}")

    def knows(self, label: str) -> bool:
        """Whether the text is a heading of this sort of sheet."""
        return bool(self._keys_of(label) or (self.settled and self.settled_as([label])))

    def path_of(self, label: str) -> str | None:
        """Return the key that a heading stands for, if there is just one."""
        found = self._keys_of(label)
        return found[0] if len(found) == 1 else None

    def contradicts(self, group: str, label: str) -> bool:
        """Whether the word above a heading denies its key, as Clay over Thickness does."""
        table = (self.path_of(label) or "").partition(".")[0]
        said = [name for name, pattern in _MATERIALS.items() if pattern.match(words(group))]
        return table in _MATERIALS and bool(said) and table not in words(f"{said[0]} {group}")

    def _keys_of(self, label: str) -> list[str]:
        if label not in self._cache:
            self._cache[label] = next(filter(None, map(self._paths, _names(label))), [])
        return self._cache[label]

    def score(self, labels: Sequence[str]) -> int:
        """Count the headings in a row, to find the row and the sheet that have them."""
        return sum(map(self.knows, set(labels[:MOST_KEYS])))

    def settled_as(self, names: Iterable[str]) -> tuple[str, Heading] | None:
        """Return the entry of `columns` for a column that goes by these names, and its meaning.

        The entry may leave out the heading's unit, which then still holds.
        """
        for label in names:
            name, unit = _interpretations(label)[-1]
            for entry in (fold(label), fold(name)):
                if heading := self.settled.get(entry):
                    return entry, heading._replace(unit=heading.unit or unit)
        return None

    def read(self, label: str) -> Heading | None:
        """Return what a heading stands for, or None if it is unknown and is to be passed over.

        Raises `ValueError`, with the nearest key.
        """
        if label.startswith("#"):
            return Heading(PASSED_OVER)
        for name, unit in _interpretations(label):
            if len(found := self._paths(name)) > 1:
                raise ValueError(f"this may be {' or '.join(found)}; write the one that is meant")
            if found:
                return Heading(found[0], unit)
        if advice := self._advice(_interpretations(label)[-1][0]):
            raise ValueError(advice)
        return None

    def _paths(self, name: str) -> list[str]:
        return self._meanings.get(words(name), [])

    def _read_columns(self, columns: Any) -> dict[str, Heading]:
        """Read the option `columns`: for each heading a key, with a unit if need be, or ""."""
        if not isinstance(columns, Mapping) or not all(type(v) is str for v in columns.values()):
            raise CaseError.at("columns", 'give a table, such as { "G" = "factor", "Ch." = "" }')
        settled, problems = {}, []
        for label, meaning in columns.items():
            try:
                heading = self.read(meaning.strip()) if meaning.strip() else Heading(PASSED_OVER)
                if heading is None:
                    raise ValueError(f"unknown key; the keys are {', '.join(self.choices())}")
                settled[fold(label)] = heading
            except ValueError as error:
                problems.append(Problem("columns", f"{quote(label)} = {quote(meaning)}: {error}"))
        if problems:
            raise CaseError(problems[:MOST_KEYS])
        return settled


class SectionHeadings(Headings):
    """A key may be written in full, by its last word, by its title or by a usual word for it."""

    key = "sections"

    def __init__(self, schema: type[Case], base: Mapping[str, Any], columns: Any = None) -> None:
        self._schema = schema
        self._titles = {"name": "Name", "chainage": "Chainage"}
        meanings: dict[str, list[str]] = {}
        inputs = [
            path
            for path in paths.all_paths(schema)
            if path not in WHOLE_CASE_KEYS and not paths.table_in(self._annotation(path))
        ]
        for path in inputs:
            *parents, key = steps = path.split(".")
            table = paths.table_in(paths.annotation_at(schema, parents))
            if table and "0" not in steps:
                self._titles[path] = (table.model_fields[key].title or key).partition(",")[0]
                # A column called Pressure or Load is as likely to be a reading as a limit.
                names = {words(self._titles[path]), *([] if steps[0] == "limit" else [words(key)])}
                for name in names:
                    meanings.setdefault(name, []).append(path)
        if issubclass(schema, MonitoringCase) and not paths.value_at(base, STRENGTH.split(".")):
            # With no lining to check, Unit weight can only be the ground's.
            for name, found in meanings.items():
                meanings[name] = [path for path in found if not _only_checks_lining(path)] or found
        meanings |= {words(path): [path] for path in inputs}
        for path, usual in _usual_words(base).items():
            if path in ("chainage", *inputs):
                meanings |= {name: [path] for name in usual.split(", ")}
        super().__init__(meanings, columns)

    def content(self, path: str) -> Content:
        """Return what the cells under a key hold, by its type in the schema."""
        if sheet := _CALIBRATION_SHEET.get(path.removeprefix("readings.gauge.")):
            return sheet
        if path == "name":
            return Content()
        parts = list(paths.parts_of(self._annotation(path)))
        quantity = quantity_at(self._schema, path)
        own = Dimension.LENGTH if path == "chainage" else None
        dimension = quantity.dimension if quantity else own
        when = next((part for part in parts if isinstance(part, When)), None)
        numeric = bool(dimension) or any(isinstance(part, Count) for part in parts)
        takes_unit = numeric or (not when and (str not in parts or float in parts))
        return Content(numeric, takes_unit, dimension, when)

    def choices(self) -> dict[str, str]:
        """Return the keys that a section may replace, each with its title in the form."""
        return self._titles

    def check(self, rows: list[dict[str, Any]]) -> None:
        """Check the sections' keys and names."""
        read_entries(self._schema, rows)

    def _advice(self, name: str) -> str:
        return key_advice(self._schema, paths.split("_".join(fold(name).split())))

    def _paths(self, name: str) -> list[str]:
        if found := super()._paths(name):
            return found
        steps = paths.split("_".join(fold(name).split()))
        known = len(steps) > 1 and steps[0] not in WHOLE_CASE_KEYS
        return [".".join(steps)] if known and self._annotation(".".join(steps)) else []

    def _annotation(self, path: str) -> Any:
        return paths.annotation_at(self._schema, path.split("."))


class GaugeHeadings(Headings):
    """A register keeps much that is not needed, so only a near miss of a heading is refused."""

    key = "gauges"

    def __init__(self, columns: Any = None) -> None:
        meanings = {words(key): [key] for key in register.TITLES}
        meanings |= {words(f"readings gauge {key}"): [key] for key in Gauge.model_fields}
        for path, usual in _GAUGE_WORDS.items():
            meanings |= {name: [path] for name in (words(path), *usual.split(", "))}
        super().__init__(meanings, columns)

    def content(self, path: str) -> Content:
        """Return what the cells under a key of `[[gauges]]` hold."""
        if path == "resets":
            return Content(takes_unit=True, when=When(ELAPSED))
        numeric = path in ("position", "polynomial.0", "polynomial.1")
        return _CALIBRATION_SHEET.get(path) or Content(numeric, numeric or path == "exclude")

    def choices(self) -> dict[str, str]:
        """Return the keys of `[[gauges]]`, each with its title."""
        return register.TITLES | {"polynomial.0": "Polynomial A", "polynomial.1": "Polynomial B"}

    def check(self, rows: list[dict[str, Any]]) -> None:
        """Check the gauges' keys and names."""
        register.read_register(rows)

    def score(self, labels: Sequence[str]) -> int:
        """Count the headings in a row. A sheet of rings alone, with no gauge, counts for little."""
        count = super().score(labels)
        named = "name" in map(self.path_of, labels[:MOST_KEYS])
        return count if named or self.settled else min(count, 1)

    def _advice(self, name: str) -> str | None:
        known = [word for word, (path,) in self._meanings.items() if path != PASSED_OVER]
        near = difflib.get_close_matches(words(name), known, n=1, cutoff=_NEAR_MISS)
        if not near or _RECORD.search(words(name)):
            return None
        meant = near[0].replace("gage", "gauge").capitalize()
        return f"unknown heading; did you mean {quote(meant)}?"


def _only_checks_lining(path: str) -> bool:
    """Whether a key of a comparison or a calibration serves only the check of its lining."""
    table, _, key = path.partition(".")
    is_of_check = table == "lining" and key not in LiningTable.model_fields
    return is_of_check or table in ("ring", "earthquake")


def _usual_words(base: Mapping[str, Any]) -> dict[str, str]:
    """Return the usual headings of sections, some of which depend on what the case has."""
    usual = dict(_SECTION_WORDS)
    if paths.value_at(base, ["readings", "file"]):
        usual["readings.column"] = usual.pop("readings.series").removesuffix(", series")
    if isinstance(limit := base.get("limit"), Mapping):
        limits = [key for key in limit if key not in ("warning", "rate")]
        if len(limits) == 1:
            usual[f"limit.{limits[0]}"] = "limit"
    return usual


def _names(label: str) -> list[str]:
    return [name for name, _ in _interpretations(label)]


def unit_of(label: str) -> str | None:
    """Return what a heading gives as its unit, if anything."""
    return _interpretations(label)[-1][1]


def _interpretations(label: str) -> list[tuple[str, str | None]]:
    """List the ways to take a heading as a name and a unit, with the most taken apart last."""
    if len(label) > _LONGEST:
        return [(label[:_LONGEST], None)]
    if (match := _BRACKETED.fullmatch(label)) and not match[2].isdigit():
        return [(match[1], unit_in(match[2].removeprefix("in ")))]
    ways = [(label, None), split_label(label)]
    if match := re.fullmatch(r"(.+?)(?: in |[ ,_/]+)(m|km|ft|deg|°)", label):
        ways.append((match[1], match[2]))
    return ways
