"""Between a case and the texts in the form's fields, both ways."""

import json
import re
from collections.abc import Iterator, Mapping
from typing import Any

from simulator.cases import paths
from simulator.cases.distributions import PARAMETERS
from simulator.runs.inputs import typed_text
from worker.web.pages.controls import Control
from worker.web.pages.form_layout import KINDS, Group, Rows, groups

Values = dict[str, str]

_PLAIN_NUMBER = re.compile(r"-?(0|[1-9]\d{0,14})(\.\d{1,30})?([eE][+-]?\d\d?)?", re.ASCII)


def values_of(document: Mapping[str, Any]) -> Values:
    """The text of each field that the case fills. Whatever has no field is passed over."""
    values = {key: str(document[key]) for key in ("kind", "name") if document.get(key)}
    for group in groups():
        items = paths.value_at(document, paths.split(group.rows.path)) if group.rows else None
        for each in controls_of(group, len(items) if isinstance(items, list) else 0):
            values |= _texts(each, paths.value_at(document, paths.split(each.path)))
    return values


def document_of(values: Values) -> dict[str, Any]:
    """The case that the fields describe. A blank field, or one that is hidden, is left out."""
    kind = values.get("kind", "forecast")
    document: dict[str, Any] = {"kind": kind}
    if values.get("name"):
        document["name"] = values["name"]
    for group in groups():
        if kind not in group.kinds:
            continue
        count = row_count(group.rows, values)
        if group.rows and count:
            document = paths.with_value(document, paths.split(group.rows.path), [{}] * count)
        for each in controls_of(group, count):
            hidden = each.shapes and values.get("tunnel.shape") not in each.shapes
            if not hidden and (value := _value(each, values)) is not None:
                document = paths.with_value(document, paths.split(each.path), value)
    return document


def beyond_the_form(document: Mapping[str, Any]) -> list[str]:
    """The keys that would not come back the same from the form. Empty if it holds the case."""
    if not isinstance(document.get("kind"), str) or document["kind"] not in KINDS:
        return ["kind"]
    if document.get("sweep"):
        return ["sweep"]
    as_sent = {
        name: re.sub("[\r\n]", "", text).strip() for name, text in values_of(document).items()
    }
    before, after = dict(_leaves(document)), dict(_leaves(document_of(as_sent)))
    defaults = {c.path: c.default for group in groups() for c in group.controls if c.choices}
    return [
        path
        for path in before | after
        if before.get(path, defaults.get(path)) != after.get(path, defaults.get(path))
    ]


def controls_of(group: Group, rows: int) -> list[Control]:
    """A group's controls, with those of so many rows."""
    repeated = [group.rows.row(i) for i in range(min(rows, group.rows.most))] if group.rows else []
    return [*group.controls, *(each for row in repeated for each in row)]


def row_count(rows: Rows | None, values: Values) -> int:
    """How many rows the form has."""
    return len(_split(rows, values)[1]) if rows else 0


def after_action(values: Values, action: str) -> Values:
    """The fields after "add:PATH" or "remove:PATH.INDEX". Any other action drops blank rows."""
    verb, _, target = action.partition(":")
    for rows in (group.rows for group in groups() if group.rows):
        values, items = _split(rows, values)
        if verb == "add":
            items += [{_key(rows.controls[0]): ""}] * (target == rows.path)
        elif verb == "remove":
            items = [item for i, item in enumerate(items) if target != f"{rows.path}.{i}"]
        else:
            items = [item for item in items if any(item.values())]
        for index, item in enumerate(items):
            values |= {f"{rows.path}.{index}.{key}": text for key, text in item.items()}
    return values


def _split(rows: Rows, values: Values) -> tuple[Values, list[Values]]:
    """The fields outside these rows, and each row's own."""
    rest: Values = {}
    items: dict[int, Values] = {}
    for name, text in values.items():
        if match := re.fullmatch(rf"{re.escape(rows.path)}\.([0-9]{{1,4}})\.(.+)", name):
            items.setdefault(int(match[1]), {})[match[2]] = text
        else:
            rest[name] = text
    return rest, [items[index] for index in sorted(items)]


def _key(each: Control) -> str:
    return each.path.rpartition(".")[2]


def _texts(each: Control, value: Any) -> Values:
    if value is None:
        return {}
    if isinstance(value, Mapping):
        known = each.uncertain and str(value.get("distribution")) in PARAMETERS
        return {f"{each.path}.{key}": typed_text(v) for key, v in value.items()} if known else {}
    text = "; ".join(map(typed_text, value)) if isinstance(value, list) else typed_text(value)
    return {} if each.choices and text not in each.choices else {each.path: text}


def _value(each: Control, values: Values) -> Any:
    if each.uncertain and (family := values.get(f"{each.path}.distribution")):
        given = {key: values.get(f"{each.path}.{key}") for key in PARAMETERS.get(family, ())}
        return {"distribution": family} | {k: _typed(text) for k, text in given.items() if text}
    text = values.get(each.path)
    if not text or (each.choices and text == each.default):
        return None
    match each.holds:
        case "number":
            return _typed(text)
        case "numbers":
            return [_typed(item.strip()) for item in text.split(";") if item.strip()]
    return text


def _typed(text: str) -> Any:
    """A plain number as a number. Anything else stays text, for the simulator to read."""
    return json.loads(text) if _PLAIN_NUMBER.fullmatch(text) else text


def _leaves(value: Any, path: str = "") -> Iterator[tuple[str, Any]]:
    if isinstance(value, Mapping | list):
        for key, item in value.items() if isinstance(value, Mapping) else enumerate(value):
            yield from _leaves(item, f"{path}.{key}" if path else str(key))
    elif value is not None:
        yield path, _typed(typed_text(value))
