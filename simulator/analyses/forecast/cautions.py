"""The warnings of a forecast. Each is a mask, so that the rows of a sweep get them too."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from simulator.arrays import Array
from simulator.kind import Flag
from simulator.loads.inputs import unused
from simulator.loads.lining import Lining
from simulator.loads.registry import get_model
from simulator.wording import list_text


def cautions(lining: Lining, summary: Mapping[str, Any]) -> Iterator[Flag]:
    """Flag everything that a reader of these numbers should be told."""
    yield from model_cautions(lining, summary)
    for theory in lining.theories:
        yield from theory.time_cautions(lining, summary)
    if lining.stage_days[-1] > lining.case.last_day:
        yield Flag(np.asarray(True), "A stage comes after the last time, and has no effect.")
    if lining.limit is not None:
        yield from _passing_later(lining, lining.limit, summary)


def _passing_later(lining: Lining, limit: Array, summary: Mapping[str, Any]) -> Iterator[Flag]:
    """Flag the models that would pass the limit after the last time, in one sentence for a row."""
    end, codes = lining.at(lining.case.last_day), np.asarray(0)
    phrases: list[str] = []
    for name in lining.models:
        if (model := get_model(name)).ultimate:
            later = np.isinf(summary[f"{name}_limit_day"]) & (model.ultimate(end) > limit)
            codes = codes + later * 2 ** len(phrases)
            phrases.append(model.phrase)
    for code in filter(None, np.unique(codes)):
        which = [phrase for bit, phrase in enumerate(phrases) if code >> bit & 1]
        names, verb = list_text(which), "are" if len(which) > 1 else "is"
        yield Flag(
            codes == code,
            f"{names[0].upper()}{names[1:]} {verb} under the limit at the last time, but {verb}"
            " still rising and would pass it later.",
        )


def model_cautions(lining: Lining, summary: Mapping[str, Any]) -> Iterator[Flag]:
    """Flag where the case is at the edge of a model's domain, and what no model reads."""
    for theory in lining.theories:
        yield from theory.cautions(lining, summary)
    yield from unused(lining.case, lining.models)
