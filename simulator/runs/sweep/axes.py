"""Reading a case's `[sweep]` table."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, get_origin

import numpy as np
from numpy.typing import NDArray

from simulator.arrays import Array, Indices, Mask
from simulator.cases import paths
from simulator.cases.base import Case
from simulator.cases.fields import Count, Quantity
from simulator.cases.paths import quantity_at
from simulator.cases.readings import FILE_OPTIONS
from simulator.cases.validation import comma_doubt, unknown_key_advice
from simulator.errors import CaseError, Problem, quote
from simulator.result import plain_column
from simulator.runs.inputs import typed_text
from simulator.units import Dimension, UnitError, parse_quantity

MOST_COMBINATIONS = 1_000_000
MOST_AXES = 20
_RANGE_KEYS = {"from", "to", "steps"}
_SOURCE_KEYS = {f"readings.{key}" for key in ("file", "series", "unit", *FILE_OPTIONS)}
_STEPS = Count(1, MOST_COMBINATIONS)


@dataclass(frozen=True)
class Axis:
    """One swept input. `values` go into the case; `numbers` are those in base units, or NaN."""

    path: str
    typed: str
    values: NDArray[Any]
    numbers: Array
    quantity: Quantity | None

    def __len__(self) -> int:
        return len(self.values)

    def value(self, index: int) -> Any:
        """Return the value at an index, as a document holds it."""
        return self.values[index : index + 1].tolist()[0]

    @property
    def in_range(self) -> Mask:
        """Which values the field allows, as far as its range tells."""
        if self.quantity is None:
            return np.zeros(len(self), dtype=bool)
        return (self.numbers >= self.quantity.least) & (self.numbers <= self.quantity.most)

    def column(self, indices: Indices) -> list[Any]:
        """Return these values for the table of runs: in base units if possible, else as typed."""
        numbers = self.numbers[indices]
        if not np.isnan(numbers).any():
            return plain_column(numbers)
        return plain_column(np.where(np.isnan(numbers), self.values[indices], numbers))


def read_axes(schema: type[Case], document: Mapping[str, Any]) -> list[Axis]:
    """Read the axes in the order typed. A sweep past the limit is refused before any is built."""
    if not isinstance(document["sweep"], Mapping):
        raise CaseError.at("sweep", 'give a table, such as "relaxation.beta" = [0.1, 0.2]')
    entries = list(_entries(document["sweep"], []))
    if len(entries) > MOST_AXES:
        raise CaseError.at("sweep", f"past the limit of {MOST_AXES} swept inputs")
    problems, sizes = [], {}
    for path, given in entries:
        try:
            if path in sizes:
                raise ValueError("this key is given twice")
            _check_path(schema, document, path)
            sizes[path] = _size(given)
            if isinstance(given, Mapping):
                _ends(schema, path, given)
        except ValueError as error:
            problems.append(Problem(f"sweep.{quote(path)[1:-1]}", str(error)))
    if (count := math.prod(sizes.values())) > MOST_COMBINATIONS:
        limit = f"{count:,} combinations is past the limit of {MOST_COMBINATIONS:,}"
        problems.append(Problem("sweep", limit))
    if problems:
        raise CaseError(problems)
    return [_axis(schema, path, given) for path, given in entries]


def _entries(table: Mapping[str, Any], prefix: list[str]) -> Iterator[tuple[str, Any]]:
    """Yield each path with its values. TOML makes nested tables of an unquoted dotted key."""
    for key, given in table.items():
        steps = [*prefix, *paths.split(key)]
        if isinstance(given, Mapping) and given and not _RANGE_KEYS & given.keys():
            yield from _entries(given, steps)
        else:
            yield ".".join(steps), given


def _check_path(schema: type[Case], document: Mapping[str, Any], path: str) -> None:
    steps = paths.split(path)
    annotation = paths.annotation_at(schema, steps)
    if annotation is None:
        raise ValueError(unknown_key_advice(schema, steps))
    parts = list(paths.parts_of(annotation))
    is_list = float not in parts and any(get_origin(part) in (list, tuple, dict) for part in parts)
    if path in _SOURCE_KEYS:
        raise ValueError("the readings are read once, before the sweep; give each gauge a case")
    if path == "kind" or is_list or paths.table_in(annotation):
        raise ValueError("only a single input of the case, such as a number, can be swept")
    for depth, step in enumerate(steps):
        if step.isdigit() and paths.value_at(document, steps[: depth + 1]) is None:
            raise ValueError(paths.no_such_item(steps[:depth], step))


def _size(given: Any) -> int:
    if isinstance(given, list) and given:
        if any(isinstance(item, list | dict) or item is None for item in given):
            raise ValueError("each value of the list must be a single number or text")
        return len(given)
    if isinstance(given, Mapping) and given.keys() == _RANGE_KEYS:
        try:
            return _STEPS.read(given["steps"])
        except ValueError as error:
            raise ValueError(f"steps: {error}") from None
    advice = "give a list of one or more values, or { from = …, to = …, steps = … }"
    raise ValueError(comma_doubt(given) or advice)


def _ends(schema: type[Case], path: str, given: Mapping[str, Any]) -> tuple[float, float]:
    quantity = quantity_at(schema, path)
    dimension = quantity.dimension if quantity else Dimension.NUMBER
    first, last = (parse_quantity(given[end], dimension) for end in ("from", "to"))
    if not math.isfinite(last - first):
        raise ValueError("from and to are too far apart")
    if first != last and _size(given) == 1:
        raise ValueError("steps counts the values with both ends, so it must be 2 or more")
    return first, last


def _axis(schema: type[Case], path: str, given: Any) -> Axis:
    quantity = quantity_at(schema, path)
    if isinstance(given, Mapping):
        numbers = np.linspace(*_ends(schema, path, given), _size(given))
        if len(numbers) <= 10_000:  # 0.3, where the arithmetic gives 0.30000000000000004
            numbers = np.array([float(f"{number:.15g}") for number in numbers])
        values = numbers
        if path == "time.until" and any(str(given[end])[-1:].isalpha() for end in ("from", "to")):
            # A bare design life would be warned of, as perhaps meant in years.
            values = np.array([f"{number!r} day" for number in numbers.tolist()], dtype=object)
        return Axis(path, typed_text(given), values, numbers, quantity)
    numbers = np.array([_number(value, quantity) for value in given])
    return Axis(path, typed_text(given), np.array(given, dtype=object), numbers, quantity)


def _number(value: Any, quantity: Quantity | None) -> float:
    try:
        return quantity.parse(value) if quantity else math.nan
    except UnitError:
        return math.nan
