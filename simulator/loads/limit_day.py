"""Solving for the day on which the load first reaches the limit."""

import numpy as np

from simulator.loads.lining import Lining
from simulator.loads.registry import Model
from simulator.mechanics.arrays import Array, Mask

_EARLIEST_DAY = 1e-12
_HALVINGS = 46  # brings 18 log cycles down to a relative error under 1e-12
_BLOCK = 16_384
_FEW = 256


def limit_day(lining: Lining, model: Model) -> Array:
    """The first age (days) within the design life with the load at or above the limit; else ∞.

    Within a stage the load never falls, so each stage has one crossing at most.
    """
    if not lining.shape:
        return _solve(lining, model, 1).reshape(())
    (count,) = lining.shape
    blocks = [slice(start, start + _BLOCK) for start in range(0, count, _BLOCK)]
    parts = [lining.take(block) for block in blocks]
    return np.concatenate([_solve(part, model, part.shape[0]) for part in parts])


def _solve(lining: Lining, model: Model, count: int) -> Array:
    days = np.full(count, np.inf)
    if lining.limit is None:
        return days
    for stage, start, end in lining.stage_spans():
        span = np.array([[start], [end]])
        at_start, at_end = _reached(lining, model, stage, span) & np.isinf(days)
        days[at_start] = start
        if (crossing := at_end & ~at_start).any():
            days[crossing] = _narrow(lining.take(crossing), model, stage, span, crossing.sum())
    return days


def _reached(lining: Lining, model: Model, stage: int, time: Array) -> Mask:
    pressure = lining.at(time, stage).pressure(model)
    return np.asarray(pressure >= (np.inf if lining.limit is None else lining.limit))


def _narrow(lining: Lining, model: Model, stage: int, span: Array, count: int) -> Array:
    """Close in on the crossing in log time: by halves for many variants, by 64ths for a few."""
    bits = 6 if count <= _FEW else 1
    low, high = np.log(np.maximum(span[:, 0], _EARLIEST_DAY))
    width, start = high - low, np.full(count, low)
    cuts = np.arange(1.0, 2**bits)[:, None]
    for _ in range(-(-_HALVINGS // bits)):
        width /= 2**bits
        reached = _reached(lining, model, stage, np.exp(start + width * cuts))
        start += width * (~reached).sum(axis=0)
    return np.asarray(np.clip(np.exp(start + width), *span[:, 0]))
