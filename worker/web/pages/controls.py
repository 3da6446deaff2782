"""A form's controls, described from the schema of the case that they fill in."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, get_origin

from simulator.cases import paths
from simulator.cases.base import Case
from simulator.cases.fields import Count, Quantity, When
from simulator.cases.lookup import quantity_at
from simulator.runs.inputs import typed_text

_UNIT_SIGNS = {"kN/m3": "kN/m³", "deg": "°", "day": "days"}


@dataclass(frozen=True)
class Control:
    """One field of a case. `default` is what holds if it is left blank.

    It is shown, and read, only for the tunnel `shapes` that it lists, if it lists any.
    """

    path: str
    label: str
    help: str
    holds: Literal["number", "numbers", "text"]
    unit: str = ""
    default: str = ""
    uncertain: bool = False
    choices: Mapping[str, str] = field(default_factory=dict)
    shapes: tuple[str, ...] = ()


def control(
    schema: type[Case],
    path: str,
    label: str = "",
    words: str | None = None,
    *,
    names: Mapping[str, str] | None = None,
    shapes: tuple[str, ...] = (),
) -> Control:
    """The control for a field. `words` replace its description, and `names` word its choices."""
    *parents, key = steps = paths.split(path)
    section = paths.section_in(paths.annotation_at(schema, parents))
    if section is None:
        raise KeyError(path)
    declared = section.model_fields[key]
    parts = list(paths.parts_of(paths.annotation_at(schema, steps)))
    quantity = quantity_at(schema, path)
    unit = quantity.dimension.unit if quantity else ""
    default = None if declared.is_required() else declared.default
    choices = {
        part: (names or {}).get(part, part.replace("_", " ").capitalize())
        for part in parts
        if isinstance(part, str)
    }
    if choices and default is None and not declared.is_required():
        choices = {"": (names or {}).get("", "Not set"), **choices}

    holds: Literal["number", "numbers", "text"] = "text"
    if any(get_origin(part) is list for part in parts):
        holds = "numbers"
    elif any(isinstance(part, Quantity | Count | When) or part is Any for part in parts):
        holds = "number"
    return Control(
        path=path,
        label=label or key.replace("_", " ").capitalize(),
        help=(declared.description or "") if words is None else words,
        holds=holds,
        unit=_UNIT_SIGNS.get(unit, unit),
        default="" if default is None else typed_text(default).removesuffix(".0"),
        uncertain=bool(quantity and quantity.uncertain),
        choices=choices,
        shapes=shapes,
    )
