"""Whether two gauges of a ring have parted, beyond what unlike cells do.

Sound cells differ by an offset, by a gain that may itself change as the load grows, and by their
own seasons and noise. They also take unlike shares of a stage, as the crown and the side do of a
surcharge. A parting is a change in their difference that none of those explains.
"""

from typing import NamedTuple

import numpy as np

from simulator.arrays import Array
from simulator.monitoring.gauges.changes import Blocks, ChangeFit, thinned, without_spikes
from simulator.monitoring.gauges.mean import GaugeLoads
from simulator.monitoring.gauges.time_grids import covered, log_time
from simulator.monitoring.stages import NO_STAGES, StageSteps

# These are judgements, which benchmarks/health.py tries.
_FEWEST_BLOCKS = 8
_LEAST_PARTING = 0.05  # of the load
_LEAST_LOG_ODDS = 0.7  # a Bayes factor of 2
# How two sound cells may differ, from alike to very unlike: the standard deviations of their
# offset and their gain, and of how unevenly they take up the load's growth.
_UNLIKE_CELLS = ((0.05, 0.25, 0.0), (0.1, 0.25, 0.07), (0.3, 0.25, 0.2))
_UNLIKE_STAGE = 0.3  # the standard deviation of the difference in their shares of a stage


class Parting(NamedTuple):
    """How far one gauge has risen from another (kPa), and the last age before it began (days).

    The size is 0 if they have kept together.
    """

    size: float
    since: float


def parting(
    one: GaugeLoads, other: GaugeLoads, t0: float, least_load: float, stages: StageSteps = NO_STAGES
) -> Parting | None:
    """Test whether `one` has parted from `other`. None if they were too seldom read together.

    Sizes are judged against their load, or `least_load` (kPa) if that is more.
    """
    if len(other.days) < len(one.days):  # compare them at the times of the one that has fewer
        found = parting(other, one, t0, least_load, stages)
        return found and Parting(-found.size, found.since)
    one, other = (GaugeLoads(g.name, *thinned(g.days, g.values)) for g in (one, other))
    together = covered(one.days, other.days)
    days, first = one.days[together], one.values[together]
    if len(days) < _FEWEST_BLOCKS or len(blocks := Blocks(days, stages.days)) < _FEWEST_BLOCKS:
        return None
    second = np.interp(log_time(days, t0), log_time(other.days, t0), other.values)
    load = blocks.medians(without_spikes((first + second) / 2))
    level = max(float(np.median(np.abs(first) + np.abs(second))) / 2, least_load)
    difference = (first - second) / level
    gaps = blocks.medians(without_spikes(difference))
    staged = blocks.days[:, None] >= stages.days
    steps = _UNLIKE_STAGE * (stages.add + stages.remove) / level * (staged & ~staged[0])
    covariances = _unlike_cells(load / level)[:, None] + blocks.noise(difference) + steps @ steps.T
    changes = blocks.changes()
    fit = ChangeFit(gaps, covariances.reshape(-1, len(gaps), len(gaps)), changes)
    size = float((fit.weights * fit.sizes).sum())
    if fit.log_odds < _LEAST_LOG_ODDS or abs(size) < _LEAST_PARTING:
        return Parting(0.0, float(days[-1]))
    likeliest = int(fit.weights.sum(axis=0).argmax())
    since = float(changes.onset[likeliest])
    if changes.sudden[likeliest]:
        since = _last_before_step(days, difference, blocks, since)
    return Parting(size * level, since)


def _unlike_cells(load: Array) -> Array:
    """Return the grid of covariances of two sound cells' difference, for a load of about 1.

    It has an offset, a gain, and a random walk whose clock is the load's growth.
    """
    growth = np.maximum.accumulate(load) - load[0]
    share, walk = np.outer(load, load), np.minimum.outer(growth, growth) * growth[-1]
    return np.array(
        [offset**2 + gain**2 * share + uneven**2 * walk for offset, gain, uneven in _UNLIKE_CELLS]
    )


def _last_before_step(days: Array, difference: Array, blocks: Blocks, edge: float) -> float:
    """Date a step within the blocks either side of `edge`, by the peak of their cumulative sum."""
    after = int(np.searchsorted(days[blocks.starts], edge, side="right"))
    bounds = np.append(blocks.starts, len(days))
    rows = slice(bounds[after - 1], bounds[after + 1])
    near = without_spikes(difference[rows])
    return float(days[rows][np.abs(np.cumsum(near - near.mean())[:-1]).argmax()])
