"""Finding one's way round a schema or a document by dotted path, such as `stages.0.at`."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cache, lru_cache
from typing import Annotated, Any, get_args, get_origin

from simulator.cases.base import Case, CaseTable
from simulator.cases.fields import Quantity, When
from simulator.errors import ordinal


def split(path: str) -> list[str]:
    """Split a path into its steps. `stages[0].at` is another way to write `stages.0.at`."""
    return path.replace("[", ".").replace("]", "").split(".")


def parts_of(annotation: Any) -> Iterator[Any]:
    """Yield the types and markers in an annotation, through unions but not into lists."""
    origin = get_origin(annotation)
    if origin is None or origin in (list, tuple, dict):
        yield annotation
    else:
        for argument in get_args(annotation):
            yield from parts_of(argument)


def annotation_at(schema: type[CaseTable], steps: Sequence[str]) -> Any:
    """Return the annotation that the steps lead to, or None if there is no such field."""
    annotation: Any = schema
    for step in steps:
        table = table_in(annotation)
        items = [part for part in parts_of(annotation) if get_origin(part) in (list, tuple)]
        if table and step in table.model_fields:
            field = table.model_fields[step]
            annotation = field.annotation
            if field.metadata:
                annotation = Annotated[annotation, *field.metadata]
        elif items and step.isascii() and step.isdigit():
            annotation = get_args(items[0])[0]
        else:
            return None
    return annotation


def table_in(annotation: Any) -> type[CaseTable] | None:
    """Return the `CaseTable` that an annotation names, or None."""
    for part in parts_of(annotation):
        if get_origin(part) is None and isinstance(part, type) and issubclass(part, CaseTable):
            return part
    return None


@cache
def all_paths(schema: type[CaseTable], prefix: str = "") -> tuple[str, ...]:
    """Return the path of every field and table, taking the first item of each list."""
    found = []
    for name in schema.model_fields:
        found.append(prefix + name)
        for steps in ([name], [name, "0"]):
            if table := table_in(annotation_at(schema, steps)):
                found += all_paths(table, f"{prefix}{'.'.join(steps)}.")
    return tuple(found)


def value_at(document: Any, steps: Sequence[str]) -> Any:
    """Return what the document holds at these steps, or None."""
    for step in steps:
        if isinstance(document, Mapping):
            document = document.get(step)
        elif isinstance(document, list) and step.isdigit() and int(step) < len(document):
            document = document[int(step)]
        else:
            return None
    return document


def with_value(document: Any, steps: Sequence[str], value: Any) -> Any:
    """Copy the document with the value put at these steps. Lists on the way must exist."""
    if not steps:
        return value
    step, rest = steps[0], steps[1:]
    if isinstance(document, list) and step.isdigit():
        items = list(document)
        items[int(step)] = with_value(items[int(step)], rest, value)
        return items
    if document is not None and not isinstance(document, Mapping):
        return document  # left as it is, for validation to refuse
    table = dict(document or {})
    table[step] = with_value(table.get(step), rest, value)
    return table


@lru_cache(maxsize=1024)
def quantity_at(schema: type[Case], path: str) -> Quantity | None:
    """Return the quantity that a field holds, or that each item of its list holds."""
    steps = split(path)
    for route in (steps, [*steps, "0"]):
        for part in parts_of(annotation_at(schema, route)):
            if isinstance(part, Quantity):
                return part
            if isinstance(part, When):
                return part.elapsed
    return None


def unit_at(schema: type[Case], path: str) -> str:
    """Return the base unit of a field; empty if it has none."""
    quantity = quantity_at(schema, path)
    return quantity.dimension.unit if quantity else ""


def no_such_item(steps: Sequence[str], index: str) -> str:
    """Word the fault of a key that reaches past the end of the list at `steps`."""
    path = ".".join(steps)
    return f"{path} has no {ordinal(int(index))} entry; in a key, the first is {path}.0"
