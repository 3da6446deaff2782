"""How far each stage of a case can move the load, whatever the ground makes of it."""

from typing import NamedTuple

import numpy as np

from simulator.arrays import Array
from simulator.cases.monitoring import MonitoringCase
from simulator.loads.lining import Lining
from simulator.mechanics.trapdoor import WATER_UNIT_WEIGHT


class StageSteps(NamedTuple):
    """The age of each stage (days), and the most that it can `add` to a load and `remove` (kPa)."""

    days: Array
    add: Array
    remove: Array


NO_STAGES = StageSteps(np.empty(0), np.empty(0), np.empty(0))


def stage_steps(case: MonitoringCase) -> StageSteps:
    """Return the stages in order. Each passes on at most its change of surcharge and of water."""
    lining = Lining(case)
    invert = case.tunnel.cover + (case.tunnel.diameter or case.tunnel.height or 0.0)
    loads = []
    for stage in range(len(lining.stage_days)):
        numbers = lining.numbers_in(stage)
        head = max(invert - numbers.get("ground.water_table", np.inf), 0)
        loads.append((numbers["ground.surcharge"], WATER_UNIT_WEIGHT * head))
    steps = np.diff(loads, axis=0)
    return StageSteps(lining.stage_days[1:], steps.clip(0).sum(1), (-steps).clip(0).sum(1))
