"""Each gauge's health, judged against its ring's others, and which of its readings count."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Literal

import numpy as np

from simulator.arrays import Array
from simulator.cases.monitoring import MonitoringCase
from simulator.errors import CaseError
from simulator.monitoring.gauges.correction import CorrectedGauge
from simulator.monitoring.gauges.current import current_level
from simulator.monitoring.gauges.frozen import frozen_row
from simulator.monitoring.gauges.mean import EDGE, GaugeLoads, mean_of
from simulator.monitoring.gauges.parting import Parting, parting
from simulator.monitoring.gauges.rejoining import Rejoining, rejoining
from simulator.monitoring.stages import stage_steps
from simulator.monitoring.staleness import allowed_silence, as_of_day, overdue_after

Health = Literal["sound", "silent", "frozen", "falling away", "rising away", "out of use"]
FAULTS: tuple[Health, ...] = ("silent", "frozen", "falling away", "rising away")


@dataclass(frozen=True)
class GaugeState:
    """One gauge: its pressures from t0 on (days, kPa), and its health `since` an age.

    The first `counted` of them are in the mean, and those after it `rejoined`. `parted` is how far
    it has risen from the others (kPa). `tied_with` names those that it parted from, if no majority
    shows which side is at fault.
    """

    name: str
    position_deg: float | None
    days: Array
    pressure: Array
    counted: int
    health: Health = "sound"
    since: float | None = None
    parted: float = 0.0
    tied_with: tuple[str, ...] = ()
    rejoined: Rejoining | None = None

    @property
    def faulty(self) -> bool:
        """Whether it is in use and not sound."""
        return self.health in FAULTS

    @property
    def stopped(self) -> bool:
        """Whether it no longer follows the load at all."""
        return self.health in ("silent", "frozen", "out of use")

    @property
    def in_mean(self) -> bool:
        """Whether its latest readings count in the mean."""
        return (self.counted == len(self.days) or bool(self.rejoined)) and not self.stopped

    @property
    def current(self) -> float:
        """The level of its latest readings (kPa), or NaN if it has none."""
        return current_level(self.days, self.pressure) if len(self.days) else np.nan

    @property
    def loads(self) -> GaugeLoads:
        """The readings that count in the mean."""
        days, values = self.days[: self.counted], self.pressure[: self.counted]
        if self.rejoined:
            row, shift = self.rejoined.row, self.rejoined.shift
            days = np.append(days, self.days[row:])
            values = np.append(values, self.pressure[row:] + shift)
        return GaugeLoads(self.name, days, values)


def judge(
    case: MonitoringCase, gauges: Sequence[CorrectedGauge], least_load: float
) -> list[GaugeState]:
    """Return the state of each gauge that has readings.

    Sizes are judged against the load, or `least_load` (kPa) if that is more.
    """
    states = [_if_stopped(case, gauge, gauges) for gauge in gauges]
    if not any(state.counted for state in states):  # a record that is all stuck is still the record
        states = [replace(state, counted=len(state.days)) for state in states]
    pairs: dict[str, dict[str, Parting]] = {state.name: {} for state in states}
    stages = stage_steps(case)
    for one, other in combinations((state for state in states if state.counted), 2):
        if found := parting(one.loads, other.loads, case.t0, least_load, stages):
            pairs[one.name][other.name] = found
            pairs[other.name][one.name] = Parting(-found.size, found.since)
    states = [_if_falling(state, states, pairs[state.name]) for state in states]
    states = [_if_rising(state, states, pairs[state.name]) for state in states]
    states = _without_stranded(states, case.t0)
    states = [_if_rejoining(state, states, case.t0, least_load) for state in states]
    return [_kept_if_higher(state, states, case.t0) for state in states]


def _if_stopped(
    case: MonitoringCase, gauge: CorrectedGauge, gauges: Sequence[CorrectedGauge]
) -> GaugeState:
    """Return a gauge as frozen, silent, excluded of late, or so far sound."""
    days, position = gauge.days[gauge.counted], gauge.channel.sheet.position_deg
    state = GaugeState(gauge.name, position, days, gauge.pressure[gauge.counted], len(days))
    if (row := frozen_row(gauge, [each for each in gauges if each is not gauge])) is not None:
        before = int(np.searchsorted(days, gauge.days[row]))
        counted = before if before >= EDGE else 0
        return replace(state, health="frozen", since=float(days[before]), counted=counted)
    # Readings that the case excludes show that it is still read.
    last = float(gauge.channel.raw.days[gauge.channel.excluded].max(initial=days[-1]))
    if len(gauges) == 1:
        now = max(gauge.channel.raw.days[-1], as_of_day(case) or last)
        silent = now - last > allowed_silence(case.readings, days)
    else:
        latest = max((each.days for each in gauges), key=lambda times: times[-1])
        # Gauges that are read at the same moments share a logger, and so arrive together.
        arrives_every = None if days[-1] in latest else case.readings.arrives_every
        overdue = latest[-1] - overdue_after(days, arrives_every)
        if days[-1] < overdue <= last:
            return replace(state, health="out of use", since=float(days[-1]))
        silent = last < overdue
    return replace(state, health="silent", since=last) if silent else state


def _if_falling(
    state: GaugeState, states: Sequence[GaugeState], partings: Mapping[str, Parting]
) -> GaugeState:
    """Leave a gauge out of the mean from when it fell away from at least half of the ring.

    So of two gauges that part, or of two pairs, the higher is kept. One that has stopped counts
    only if it saw this one fall before then.
    """
    peers = [
        each.name
        for each in states
        if each.name in partings and (not each.stopped or _saw_fall(each, partings[each.name]))
    ]
    above = [name for name in peers if partings[name].size < 0]
    if not above or 2 * len(above) < len(peers) + 1:
        return state
    size, since = _typical([partings[name] for name in above])
    # Its offset from the others is carried on, so it needs a few readings beside theirs.
    start = min(each.days[0] for each in states if each.name in above)
    counted = max(
        int(np.searchsorted(state.days, since, side="right")),
        int(np.searchsorted(state.days, start)) + 2,
    )
    state = replace(state, counted=min(counted, state.counted), parted=size)
    if state.stopped:
        return state
    tied = tuple(above) if 2 * len(above) == len(peers) + 1 else ()
    return replace(state, health="falling away", since=since, tied_with=tied)


def _saw_fall(peer: GaugeState, found: Parting) -> bool:
    """Return whether a gauge fell from this peer, and not merely because the peer climbed."""
    return found.size < 0 and not _gathered_speed(peer, Parting(-found.size, found.since))


def _if_rising(
    state: GaugeState, states: Sequence[GaugeState], partings: Mapping[str, Parting]
) -> GaugeState:
    """Name a gauge that has risen away from most of those that are kept. It stays in the mean.

    Of two sides that part, the higher is named too if it has gathered speed.
    """
    if state.parted:
        return state
    peers = [each for each in states if each.name in partings and not each.stopped]
    kept = [partings[each.name] for each in peers if each.health != "falling away"]
    below = [found for found in kept if found.size > 0]
    if 2 * len(below) <= len(kept):
        below = [partings[each.name] for each in peers if state.name in each.tied_with]
        if not (below and _gathered_speed(state, _typical(below))):
            return state
    size, since = _typical(below)
    if state.stopped:
        return replace(state, parted=size)
    return replace(state, health="rising away", since=since, parted=size)


def _gathered_speed(state: GaugeState, found: Parting) -> bool:
    """Return whether a gauge's own rise, beyond its earlier pace, is over half of a parting."""
    earlier = max(2 * found.since - state.days[-1], (state.days[0] + found.since) / 2)
    if found.since - earlier < (state.days[-1] - found.since) / 10:
        return False
    before, then = (
        float(np.median(state.pressure[: np.searchsorted(state.days, day) + 1][-EDGE:]))
        for day in (earlier, found.since)
    )
    pace = max(then - before, 0) / (found.since - earlier)
    return bool(state.current - then - pace * (state.days[-1] - found.since) > found.size / 2)


def _without_stranded(states: list[GaugeState], t0: float) -> list[GaugeState]:
    """Leave out wholly the gauges that were cut short, if the rest were not read beside them."""
    whole = [
        each if each.counted == len(each.days) else replace(each, counted=0) for each in states
    ]
    if any(each.counted for each in whole) and any(0 < s.counted < len(s.days) for s in states):
        try:
            mean_of([each.loads for each in states if each.counted], t0)
        except CaseError:
            return whole
    return states


def _if_rejoining(
    state: GaugeState, states: Sequence[GaugeState], t0: float, least_load: float
) -> GaugeState:
    """Count a gauge that fell away again, from when it rose or was the last that worked."""
    if state.health != "falling away" or not 0 < state.counted < len(state.days):
        return state
    others = [each for each in states if each is not state and each.counted]
    whole = GaugeLoads(state.name, state.days, state.pressure)
    alone = not any(each.in_mean for each in others)
    theirs = [each.loads for each in others]
    found = rejoining(whole, state.counted, theirs, alone, t0, least_load)
    if found is None:
        return state
    if found.rise:
        state = replace(state, health="rising away", since=found.since, parted=found.rise)
    return replace(state, counted=found.counted, rejoined=found)


def _kept_if_higher(state: GaugeState, states: Sequence[GaugeState], t0: float) -> GaugeState:
    """Keep a gauge that falls away in the mean, if leaving it out would lower the mean."""
    if state.health != "falling away" or not state.counted:
        return state
    whole = replace(state, counted=len(state.days), rejoined=None)
    others = [each.loads for each in states if each is not state and each.counted]
    without, within = (
        current_level(*mean_of([*others, each.loads], t0)[:2]) for each in (state, whole)
    )
    return whole if within > without else state


def _typical(partings: Sequence[Parting]) -> Parting:
    """Return the median size and the median onset. Of two, they are the smaller and the earlier."""
    sizes, onsets = zip(*partings, strict=True)
    middle = (len(partings) - 1) // 2
    return Parting(sorted(sizes, key=abs)[middle], sorted(onsets)[middle])
