"""Which models read which inputs."""

from collections.abc import Iterator, Sequence
from functools import cache

import numpy as np

from simulator.cases.base import CaseTable
from simulator.cases.forecast import LiningCase
from simulator.kind import Flag
from simulator.loads.registry import MODULES, Model, get_model, models_of, theories_of


def reads(model: Model, path: str) -> bool:
    """Say whether a model's pressure may depend on the input at this dotted path."""
    others = _only_for_others((model,), tuple(MODULES))
    return path not in others and path.partition(".")[0] not in others


def unused(case: LiningCase, models: tuple[Model, ...]) -> Iterator[Flag]:
    """Warn of what the case gives that only a model which is off would read."""
    given: dict[str, list[str]] = {}
    for path, tables in _only_for_others(models, tuple(MODULES)).items():
        if _is_given(case, path.split(".")) and path not in case.used_besides:
            given.setdefault(tables, []).append(path if "." in path else f"[{path}]")
    for tables, paths in given.items():
        verb = "is" if len(paths) == 1 else "are"
        message = f"Without {tables}, {', '.join(paths)} {verb} not used."
        yield Flag(np.asarray(True), message)


def unused_keys(case: LiningCase) -> list[str]:
    """List the keys and tables, given or not, that only a model which is off would read."""
    others = _only_for_others(models_of(case), tuple(MODULES))
    return [path for path in others if path not in case.used_besides]


@cache
def _only_for_others(models: tuple[Model, ...], every: tuple[Model, ...]) -> dict[str, str]:
    """Map each key or table that these models do not read to the tables that would use it."""
    own = {path for theory in theories_of(models) for path in theory.inputs}
    users: dict[str, dict[str, None]] = {}
    for model in map(get_model, every):
        for path in (path for theory in model.theories for path in theory.inputs):
            if path not in own:
                users.setdefault(path, {})[f"[{model.table}]"] = None
    return {path: " or ".join(tables) for path, tables in users.items()}


def _is_given(table: CaseTable, steps: Sequence[str]) -> bool:
    """Say whether the user gave this key.

    A choice that stands at its default does not count, since a form always sends it.
    """
    key, *rest = steps
    if key not in table.model_fields_set or (value := getattr(table, key)) is None:
        return False
    if isinstance(value, CaseTable):
        routes = [rest] if rest else [[name] for name in value.model_fields_set]
        return any(_is_given(value, route) for route in routes)
    return isinstance(value, float) or value != type(table).model_fields[key].default
