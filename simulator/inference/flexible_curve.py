"""A curve that can take any smooth shape in log time, for what no law should prejudge."""

import numpy as np

from simulator.arrays import Array, Indices, floats
from simulator.mechanics import growth

# Judgements: enough terms to follow any of the growth laws, and an S-curve.
_TERMS_PER_CYCLE = 2
_MOST_TERMS = 16
_S_CURVE_POWER, _S_CURVE_SHARE = 2.0, 0.15
_LEAST_SIZE = 0.01  # of a typical reading


def smooth_columns(days: Array, means: Array, level: float) -> Array:
    """Return curves (kPa) at these ages, whose sum with standard normal factors is the prior.

    They are exponential approaches and gentle S-curves, with time constants spaced evenly in log
    time. Their size follows the range of `means`, and `level` is a typical reading (kPa).
    """
    cycles = np.log10(3 * days[-1] / days[0])
    count = min(int(_TERMS_PER_CYCLE * cycles) + 2, _MOST_TERMS)
    times = np.geomspace(days[0], 3 * days[-1], count)
    approaches = growth.exponential(days[:, None], times) / 2
    s_curves = _S_CURVE_SHARE * growth.exponential(days[:, None], times, _S_CURVE_POWER)
    return floats(_size(means, level) * np.column_stack([approaches, s_curves]))


def stage_columns(stages: Indices, means: Array, level: float) -> Array:
    """Return the prior's columns for a constant, and for a step at each later stage (kPa)."""
    columns = _size(means, level) * (stages[:, None] >= np.unique(stages))
    columns[:, 0] = level
    return floats(columns)


def _size(means: Array, level: float) -> float:
    return float(np.ptp(means) + _LEAST_SIZE * level)
