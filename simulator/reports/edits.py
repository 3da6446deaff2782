"""What changed between two versions of a case, in words that name the section and the gauge."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

from simulator.analyses.registry import get_kind, kind_name
from simulator.cases import paths
from simulator.cases.base import Case
from simulator.errors import CaseError, place_text
from simulator.reports.labels import label_of, unit_of
from simulator.runs.diff import Change
from simulator.runs.register import TITLES
from simulator.runs.sections.statuses import STATUSES
from simulator.runs.sections.table import read_entries
from simulator.wording import count_text, number_text

MOST_CHANGES = 200
_LONGEST_VALUE = 80
_MOST_LISTED = 6

# The values of one thing in a case by dotted path: the case itself, a section or a gauge.
_Values = dict[str, Any]


def describe_edit(before: Mapping[str, Any], after: Mapping[str, Any]) -> list[str]:
    """Word each difference, as in "R240, gauge R240_CR: factor from 0.28 to 0.19".

    Sections and gauges go by their names, so that one put in does not change all after it.
    """
    schema = get_kind(kind_name(after.get("kind"))).schema
    old, new = _subjects(schema, before), _subjects(schema, after)
    changes = []
    for key in {**new, **old}:
        title, values = new.get(key) or old[key]
        if key not in old or key not in new:
            changes.append(f"{title}: {'added' if key in new else 'removed'}")
            continue
        for gauge, words in _differences(schema, key[0], old[key][1], values):
            about = ", ".join(filter(None, [title, gauge and f"gauge {gauge}"]))
            line = f"{about}: {words}" if about else words
            changes.append(line if title else line[0].upper() + line[1:])
    if (more := len(changes) - MOST_CHANGES) > 0:
        changes[MOST_CHANGES:] = [f"And {count_text(more, 'more change')}"]
    return changes


def change_text(label: str, before: Any, after: Any) -> str:
    """Word one change of a value. None or empty text is a value that is not given."""
    if before in (None, ""):
        return f"{label} set to {_text(after)}"
    if after in (None, ""):
        return f"{label} removed (was {_text(before)})"
    if _text(before) == _text(after):
        return f"{label} changed"
    return f"{label} from {_text(before)} to {_text(after)}"


def changed_thing(kind: str, change: Change) -> str:
    """Word what differs between two runs, in the labels that a result of this kind has."""

    def label(name: str) -> str:
        return label_of(kind, name) + (f" ({unit})" if (unit := unit_of(name)) else "")

    if change.section == "summary":
        return label(change.name)
    if change.section == "section" and (match := re.fullmatch(r"(.+): ([\w.]+)", change.name)):
        return change.name if change.before in STATUSES else f"{match[1]}: {label(match[2])}"
    if change.section == "table" and (match := re.fullmatch(r"(\w+)(?:\.(\w+))?(.*)", change.name)):
        column = f": {label(match[2])}" if match[2] else ""
        return label_of(kind, match[1]) + column + match[3]
    # A section or a gauge already stands by its name, which may be a number.
    by_name = re.match(r"(sections|gauges|sweep)\.", change.name)
    return change.name if by_name else place_text(change.name)


def _subjects(
    schema: type[Case], document: Mapping[str, Any]
) -> dict[tuple[str, str], tuple[str, _Values]]:
    """Split a case into itself, its sections and its gauges, each with its title and values."""
    rest = {key: value for key, value in document.items() if key != "sheet_notes"}
    found: dict[tuple[str, str], tuple[str, _Values]] = {}
    if rest.get("sections"):
        # If the kind has changed, the old keys may not be the new schema's.
        with suppress(CaseError):
            for entry in read_entries(schema, rest["sections"]):
                values = {"chainage": entry.chainage, "error": entry.error, **entry.changes}
                found["section", entry.name] = entry.name, dict(_flat(values))
        del rest["sections"]
    if isinstance(gauges := rest.get("gauges"), list):
        for gauge in (each for each in gauges if isinstance(each, Mapping)):
            name, section = gauge.get("name"), gauge.get("section")
            title = f"{section}, gauge {name}" if section else f"Gauge {name}"
            key = ("gauge", str(name))
            found[("gauge", title) if key in found else key] = title, dict(_flat(gauge))
        del rest["gauges"]
    return {**found, ("case", ""): ("", dict(_flat(rest)))}


def _differences(
    schema: type[Case], subject: str, old: _Values, new: _Values
) -> Iterator[tuple[str, str]]:
    """Yield each change in words, with its gauge if it is one item of a list of `[readings]`."""
    names = _gauge_names(new) if old.get("readings.series") == new.get("readings.series") else []
    for path in {**new, **old}:
        before, after = old.get(path), new.get(path)
        if before == after or (before in (None, "") and after in (None, "")):
            continue
        label = _lower_first(TITLES.get(path, path)) if subject == "gauge" else _label(schema, path)
        by_gauge = all(isinstance(v, list) and len(v) == len(names) for v in (before, after))
        if by_gauge and names and path.startswith("readings."):
            for name, was, now in zip(names, old[path], new[path], strict=True):
                if was != now:
                    yield name, change_text(label, was, now)
        else:
            yield "", change_text(label, before, after)


def _gauge_names(values: _Values) -> list[str]:
    names = values.get("readings.series")
    return names if isinstance(names, list) else []


def _flat(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Yield each value with its dotted path. A distribution is one value."""
    for key, value in table.items():
        if isinstance(value, list) and value and all(isinstance(v, Mapping) for v in value):
            value = {str(index): item for index, item in enumerate(value)}
        if isinstance(value, Mapping) and "distribution" not in value:
            yield from _flat(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value


def _label(schema: type[Case], path: str) -> str:
    """Return a key's words: its title in the forms, after its table's unless that is plain."""
    steps = path.split(".")
    words = []
    for depth, step in enumerate(steps):
        table = paths.table_in(paths.annotation_at(schema, steps[:depth]))
        declared = table.model_fields.get(step) if table else None
        title = ((declared and declared.title) or step.replace("_", " ")).partition(",")[0]
        words.append(f"no. {int(step) + 1}" if step.isdecimal() else _lower_first(title))
    if steps[0] in ("tunnel", "readings") and len(steps) > 1 and not steps[-2].isdecimal():
        words = words[-1:]
    return ", ".join(words)


def _lower_first(title: str) -> str:
    """Lower a title's first letter, unless it starts with a symbol or a name: K0, Young's."""
    keeps_case = not title[1:2].islower() or title.partition(" ")[0].endswith("'s")
    return title if keeps_case else title[0].lower() + title[1:]


def _text(value: Any) -> str:
    if isinstance(value, list):
        text = ", ".join(map(_text, value[:_MOST_LISTED])) or "none"
        return text if len(value) <= _MOST_LISTED else count_text(len(value), "value")
    if isinstance(value, Mapping):
        text = f"({', '.join(f'{key} {_text(item)}' for key, item in value.items())})"
    else:
        text = number_text(value, 12)
    return text if len(text) <= _LONGEST_VALUE else f"{text[: _LONGEST_VALUE - 1]}…"
