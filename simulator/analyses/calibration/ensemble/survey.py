"""What a record shows before any law is chosen: its noise, and how much it has grown."""

from typing import NamedTuple

import numpy as np

from simulator.inference.blocks import Blocks
from simulator.inference.importance import Places
from simulator.inference.noise import Noise, learn_noise
from simulator.mechanics import growth
from simulator.mechanics.arrays import Array

_TERMS_PER_CYCLE = 2
_MOST_TERMS = 16


class Survey(NamedTuple):
    """`growth` is the range of a smooth curve through the readings, without their stages (kPa)."""

    noise: Noise
    growth: float


def survey(blocks: Blocks, means: Array, stages: Places, level: float, drift: float) -> Survey:
    """About a curve that can take any smooth shape, so that the noise favours no rival."""
    days, size = blocks.days, np.ptp(means) + 0.01 * level
    cycles = np.log10(3 * days[-1] / days[0])
    count = min(int(_TERMS_PER_CYCLE * cycles) + 2, _MOST_TERMS)
    terms = growth.exponential(days[:, None], np.geomspace(days[0], 3 * days[-1], count))
    steps = stages[:, None] >= np.unique(stages)
    columns = size * np.column_stack([terms / 2, steps])
    columns[:, count] = level
    residual = means - means.mean()
    noise = learn_noise(blocks, residual, columns, level, drift)
    sizes = columns.T @ np.linalg.solve(columns @ columns.T + noise.covariance, residual)
    return Survey(noise, float(np.ptp(columns[:, :count] @ sizes[:count])))
