"""Steps and ramps in the readings that no stage of the case explains, as a check and as a table.

An event is a fact about the readings, so it counts under any model, and in a comparison too.
`inference.changepoints` finds them.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from simulator.arrays import Mask
from simulator.cases.monitoring import MonitoringCase
from simulator.inference.changepoints import FEWEST_READINGS, Event, Series, find_events
from simulator.inference.noise import spikes_in
from simulator.kind import Outcome
from simulator.loads.ages import dates_of
from simulator.monitoring.record import Record
from simulator.monitoring.stages import StageSteps, stage_steps
from simulator.status import Check, Level
from simulator.units.conversion import DAYS_PER_YEAR
from simulator.wording import age_text, day_text

# Judgements.
_LEAST_SIZE = 0.05  # of a typical reading, for an event to call for a watch
_RECENT = 1 / 3  # of the record's span
_NEAR_A_STAGE = 0.01  # likewise
_MOST_GAIN = 1.25  # what a sound gauge may read of a change of loading
_LEAST_TURN = 0.1  # of a rise or fall, for a turn back from it to be a change of its own
_MONTH = DAYS_PER_YEAR / 12


class Change(NamedTuple):
    """An event that is more likely than not, by its posterior medians (days, kPa)."""

    chance: float
    onset: float
    earliest: float  # the onset's 5 to 95 % interval
    latest: float
    size: float  # by the last reading, positive upwards
    duration: float  # by the last reading; nil for a step
    ongoing: bool
    at_stage: bool = False  # it began with a stage, which is too small to give it

    @property
    def end(self) -> float:
        """The age at which it ended, or that of the last reading if it goes on (days)."""
        return self.onset + self.duration

    @property
    def rate(self) -> float:
        """The mean rate while it went on (kPa/day); NaN for a step, which is too quick to tell."""
        return self.size / self.duration if self.duration else np.nan


def changes_in(
    case: MonitoringCase, record: Record, events: Sequence[Event] | None = None
) -> list[Change]:
    """Return the likely events that no stage explains, in order of time.

    A calibration gives the `events` that it fitted. Otherwise they are sought here.
    """
    kept, drift = ~spikes_in(record.pressure, record.level), case.readings.drift or 0.0
    days, pressure, stages = record.days[kept], record.pressure[kept], stage_steps(case)
    series = Series(days, pressure, np.append(0.0, stages.days), record.level, drift)
    found = _likely(find_events(series) if events is None else events, record)
    # A stage acts at once in the fits, but the ground may take its time over it.
    changes = _without_overlaps([each for each in found if not _at_stage(each[1], stages, record)])
    if ((stages.days > record.days[0]) & (stages.days <= record.days[-1])).any():
        # That search left each stage's step free. With none allowed for, they show as events.
        found = _likely(find_events(series._replace(stage_days=np.zeros(1))), record)
    staged = _without_overlaps([each for each in found if _at_stage(each[1], stages, record)])
    changes += [
        change._replace(at_stage=True)
        for change in staged
        if _beyond_stages(change, stages, record) > _least_size(case, record)
        and not any(change.earliest <= other.onset <= change.latest for other in changes)
    ]
    return sorted(changes, key=lambda change: change.onset)


def _likely(events: Sequence[Event], record: Record) -> list[tuple[Event, Change]]:
    return [(e, _summarise(e, float(record.days[-1]))) for e in events if e.chance >= 0.5]


def _at_stage(change: Change, stages: StageSteps, record: Record) -> bool:
    """Return whether a change may have begun with a stage."""
    return bool(_between(stages, change.earliest, change.latest, record).any())


def _between(stages: StageSteps, first: float, last: float, record: Record) -> Mask:
    """Mark the stages between two ages, or near them."""
    slack = _NEAR_A_STAGE * np.ptp(record.days)
    return np.asarray((stages.days >= first - slack) & (stages.days <= last + slack))


def _beyond_stages(change: Change, stages: StageSteps, record: Record) -> float:
    """Return by how much a change exceeds all that the stages during it could give (kPa)."""
    during = _between(stages, change.earliest, max(change.latest, change.end), record)
    most = stages.add if change.size > 0 else stages.remove
    return abs(change.size) - _MOST_GAIN * float(most[during].sum())


def _without_overlaps(found: Sequence[tuple[Event, Change]]) -> list[Change]:
    """Return the changes as the readings show them, in order of time.

    Where gradual events overlap, only their sum is known: a quiet record may need several to give
    one rise its shape. So they are one change, or two if the sum turns back.
    """
    ramps = [event for event, change in found if change.duration]
    changes: list[Change] = []
    for second in (change for _, change in found if change.duration):
        if not changes or second.earliest > changes[-1].end:
            changes.append(second)
            continue
        first = changes.pop()
        onsets = np.array([first.onset, second.onset])
        before = float(sum(np.diff(event.mean_at(onsets))[0] for event in ramps))
        after = first.size + second.size - before
        end, ongoing = max(first.end, second.end), first.ongoing or second.ongoing
        if before * after < 0 and _LEAST_TURN < abs(after / before) < 1 / _LEAST_TURN:
            changes += [
                first._replace(size=before, duration=second.onset - first.onset, ongoing=False),
                second._replace(size=after, duration=end - second.onset, ongoing=ongoing),
            ]
        else:
            whole = first._replace(size=before + after, duration=end - first.onset, ongoing=ongoing)
            changes.append(whole._replace(chance=max(first.chance, second.chance)))
    steps = [change for _, change in found if not change.duration]
    return sorted(changes + steps, key=lambda change: change.onset)


def _summarise(event: Event, last_day: float) -> Change:
    shapes, onset = event.shapes, event.percentile(event.shapes.onset, 0.5)
    duration = event.percentile(shapes.duration, 0.5)
    if duration <= 2 * event.percentile(shapes.after - shapes.before, 0.5):
        duration = 0.0  # at most one reading caught it on the way
    return Change(
        event.chance,
        onset,
        event.percentile(shapes.before, 0.05),
        event.percentile(shapes.after, 0.95),
        float(event.mean_at(np.array([last_day]))[0]),
        min(duration, last_day - onset),
        onset + duration > last_day,
    )


def large_changes(case: MonitoringCase, record: Record, changes: Sequence[Change]) -> list[Change]:
    """Keep the changes of over 5 % of a typical reading, and over `monitoring.tolerance`."""
    return [change for change in changes if abs(change.size) > _least_size(case, record)]


def _least_size(case: MonitoringCase, record: Record) -> float:
    return max(_LEAST_SIZE, case.monitoring.tolerance or 0.0) * record.level


def no_event(case: MonitoringCase, record: Record, changes: Sequence[Change]) -> Check:
    """Check for large changes. Any calls for a watch, and a recent rise for an alert."""
    statement = "The readings have no sudden step"
    if len(record) < FEWEST_READINGS:
        return Check(statement, None, f"Not checked: it takes {FEWEST_READINGS} readings.")
    if not (large := large_changes(case, record, changes)):
        return Check(statement, True, "There is no large step or ramp, but for any stages.")
    since = record.days[-1] - _RECENT * np.ptp(record.days)
    rising = any(change.size > 0 and change.end >= since for change in large)
    level: Level = "alert" if rising else "watch"
    advice = (
        "No model gives that under constant loading. If the loading changed, add a stage; if the"
        " gauge was re-zeroed, add the day to readings.resets."
    )
    if any(change.at_stage for change in large):
        beyond = "The stage at that time cannot give so much: check its surcharge and water table."
        advice = beyond if all(change.at_stage for change in large) else f"{advice} {beyond}"
    told = [_in_words(case, change, last=change is large[-1]) for change in large]
    return Check(statement, False, " ".join([*told, advice]), level)


def _in_words(case: MonitoringCase, change: Change, *, last: bool) -> str:
    size, when = (
        f"by about {abs(change.size):.3g} kPa",
        day_text(round(change.onset, 1), case.tunnel.built),
    )
    if not change.duration:
        way = "up" if change.size > 0 else "down"
        return f"The readings jump {way} {size} near {when}{', and stay there' if last else ''}."
    pace = f"{abs(change.rate) * _MONTH:.2g} kPa a month" if change.duration > _MONTH else ""
    return (
        f"The readings {'climb' if change.size > 0 else 'sink'} {size} in"
        f" {age_text(float(f'{change.duration:.2g}'))} from near {when}{pace and f', at {pace}'}"
        f"{', and may still be doing so' if change.ongoing else ''}."
    )


def events_table(case: MonitoringCase, changes: Sequence[Change]) -> Outcome:
    """Return the table `events`, which has a row for each change, large or not."""
    onsets = np.array([change.onset for change in changes])
    table: dict[str, Any] = {
        "event": ["gradual" if change.duration else "step" for change in changes],
        "chance": [change.chance for change in changes],
        "onset_day": onsets,
        **dates_of(case, onsets, "onset_date"),
        "earliest_day": [change.earliest for change in changes],
        "latest_day": [change.latest for change in changes],
        "size_kpa": [change.size for change in changes],
        "duration_day": [change.duration for change in changes],
        "mean_rate_kpa_per_year": [change.rate * DAYS_PER_YEAR for change in changes],
        "ongoing": [change.ongoing for change in changes],
    }
    return Outcome({}, {"events": table})
