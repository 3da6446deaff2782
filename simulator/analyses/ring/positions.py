"""Which gauges of a ring show the vertical load, which is the one that its check needs.

A pressure cell shows what bears on its own place. Hoop thrust balances the pressure a quarter turn
away: at the springline it carries the vertical load, and at the crown the side pressure.
"""

from collections.abc import Mapping
from typing import NamedTuple

from simulator.cases.monitoring import MonitoringCase
from simulator.monitoring.gauges.current import current_level
from simulator.monitoring.gauges.health import GaugeState
from simulator.monitoring.gauges.mean import GaugeLoads, mean_of
from simulator.monitoring.record import Record
from simulator.status import Check, Level
from simulator.wording import list_text

_CROWN, _INVERT, _SPRINGLINES = (0.0,), (180.0,), (90.0, 270.0)
_NEAR = 22.5  # degrees: half way to a shoulder or a knee
_STATEMENT = "A gauge shows the vertical load"


class VerticalLoad(NamedTuple):
    """The vertical load over the gauges' mean, at least 1, and the checklist's line on it."""

    ratio: float
    check: Check
    left_out: tuple[str, ...] = ()  # for `not_checked`

    @property
    def shown(self) -> bool:
        """Whether some gauge shows it."""
        return not self.left_out


def vertical_load(case: MonitoringCase, record: Record) -> VerticalLoad:
    """Return how the vertical load stands to the mean, by the gauges that show it.

    One that no longer counts in the mean keeps its last distance from it, if that gives more load.
    """
    by_thrust = case.readings.quantity in ("hoop_thrust", "strain")
    vertical, side = (_SPRINGLINES, _CROWN + _INVERT) if by_thrust else (_CROWN, _SPRINGLINES)
    read = [gauge for gauge in record.gauges if len(gauge.days)]
    working = [gauge for gauge in read if gauge.in_mean] or read
    levels = {gauge.name: gauge.current for gauge in working if _is_at(gauge, vertical)}
    lost = {
        gauge.name: _carried_on(gauge, record, case.t0)
        for gauge in record.all_gauges
        if gauge.counted and gauge.name not in levels and _is_at(gauge, vertical)
    }
    only_side = bool(working) and all(_is_at(gauge, side) for gauge in working)
    if lost and _mean(levels | lost) > max(_mean(levels), record.current):
        ratio, finding = _scaling(levels | lost, record)
        finding += f" That takes {list_text(lost)}, now lost, to keep its distance from the mean."
        level: Level = "watch" if only_side else "ok"
        return VerticalLoad(ratio, Check(_STATEMENT, False, finding, level))
    if levels:
        ratio, finding = _scaling(levels, record)
        return VerticalLoad(ratio, Check(_STATEMENT, True, finding))
    where = "the springline" if by_thrust else "the crown"
    too_low = "The lining is checked under the mean as if it were, which may be far too low."
    if only_side:
        what = "Thrust at the crown or the invert" if by_thrust else "A cell at the springline"
        finding = (
            f"{what} shows the side pressure, and no working gauge at {where} shows the vertical"
            " load. The lining is checked under the side pressure, which may be far too low."
        )
        left_out = "the vertical load (the gauges show only the side pressure)"
        return VerticalLoad(1.0, Check(_STATEMENT, False, finding, "watch"), (left_out,))
    if all(gauge.position_deg is None for gauge in working):
        why, advice = "no gauge's position is given", " Give the positions in a register of gauges."
    else:
        why, advice = f"no working gauge is known to be at {where}", ""
    finding = f"The readings may not be the vertical load: {why}. {too_low}{advice}"
    return VerticalLoad(1.0, Check(_STATEMENT, False, finding), (f"the vertical load ({why})",))


def _scaling(levels: Mapping[str, float], record: Record) -> tuple[float, str]:
    """Return the ratio of these gauges' loads (kPa) to the mean, at least 1, and words for it."""
    level = _mean(levels)
    ratio = level / record.current if level > record.current > 0 else 1.0
    finding = f"By {list_text(levels)}, the vertical load is {level:.4g} kPa."
    if ratio > 1:
        finding += f" The lining is checked under {ratio:.3g} times the mean's history."
    return ratio, finding


def _mean(levels: Mapping[str, float]) -> float:
    return sum(levels.values()) / max(len(levels), 1)


def _carried_on(gauge: GaugeState, record: Record, t0: float) -> float:
    """Return what a lost gauge would read now (kPa), by the rule that fills it into a mean."""
    whole = GaugeLoads("the mean", record.days, record.pressure)
    half_way = current_level(*mean_of([whole, gauge.loads], t0)[:2])
    return 2 * half_way - record.current


def _is_at(gauge: GaugeState, places: tuple[float, ...]) -> bool:
    angle = gauge.position_deg
    return angle is not None and any(abs((angle - at + 180) % 360 - 180) < _NEAR for at in places)
