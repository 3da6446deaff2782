"""The checks that a comparison and a calibration share."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from simulator.arrays import Array, Indices
from simulator.cases.monitoring import ENSEMBLE, CalibrationCase, MonitoringCase
from simulator.inference.percentiles import robust_sd
from simulator.loads.ages import moment_text
from simulator.loads.lining import Lining
from simulator.loads.registry import Model
from simulator.monitoring.events import Change, no_event
from simulator.monitoring.record import Record
from simulator.monitoring.residuals import Band
from simulator.monitoring.selected_model import phrase_of, selected_model
from simulator.monitoring.staleness import up_to_date
from simulator.monitoring.triggers import persists, trigger_checks
from simulator.status import Check
from simulator.units.conversion import DAYS_PER_YEAR
from simulator.wording import age_text, day_text, share_text

# The thresholds below are judgements, and come from no standard.
_WATCHED_CHANCE = 0.05  # the chance of reaching the limit that calls for a watch
_YEAR_ALONE = 5 * DAYS_PER_YEAR  # the age from which a forecast's date has no month
_LEAST_SHARE = 0.1  # of the overburden: the least load that the ensemble is taken to expect
# For readings that are clearly over the ceiling: times their scatter, and a share of the load.
_NOISE_SDS, _LEAST_EXCESS = 3, 0.03
# For a fall with time:
_STRETCHES = 8  # the most parts that a record of under two years is cut into
_TWO_SEASONS = 700.0  # days from which whole years are compared
_SEASONAL_SHARE = 0.05  # of the load: the fall that a season may give in 90 days or more
_LEAST_FALL = 0.002  # of the load
_DRIFT_SDS = 2  # standard deviations of the stated drift that are allowed for


def shared_checks(
    case: MonitoringCase,
    record: Record,
    bands: Mapping[Model, Band],
    summary: Mapping[str, Any],
    changes: Sequence[Change],
) -> Iterator[Check]:
    """Yield the checks of the readings and of the forecast against the limit.

    `bands` holds the band at the readings of the selected model, and of any other that could be
    advised in its place. `summary` holds the forecast's limit, and the day and chance of reaching
    it. `changes` are the record's events.
    """
    model, event = selected_model(case), no_event(case, record, changes)
    # Facts about the gauges and their readings come before what a model makes of them.
    yield from trigger_checks(case, record)
    yield from record.checks
    yield event
    # Readings that have stepped into another model's band do not fit that model.
    yield _within_band(case, record, {model: bands[model]} if event.passed is False else bands)
    if case.has_limit:
        yield _forecast_under_limit(case, summary, float(record.days[-1]))
    yield up_to_date(case, record.read_days)
    yield _plausible(case, record)
    yield _under_the_ceiling(case, record)
    yield _not_falling(case, record)


def drift_allowed_for(case: MonitoringCase, record: Record) -> Check:
    """Check that the case says how far the gauge may have drifted."""
    statement, drift = "The gauge's drift is allowed for", case.readings.drift
    if drift is None:
        finding = "The case has no readings.drift, so the band takes the gauge as free of drift."
        return Check(statement, None, finding)
    finding = (
        f"The band allows for a drift with a standard deviation of {drift * DAYS_PER_YEAR:.3g} kPa"
        f" a year, which is {drift * record.days[-1]:.3g} kPa by the last reading."
    )
    return Check(statement, True, finding)


def _within_band(case: MonitoringCase, record: Record, bands: Mapping[Model, Band]) -> Check:
    """Check the latest readings against the selected model's band. Above it is an alert."""
    statement, model = "The latest readings lie in the band", selected_model(case)
    sides = {name: band.side(record.pressure)[record.latest] for name, band in bands.items()}
    side, band = sides[model], bands[model]
    name = "the expected band" if model == ENSEMBLE else f"the band of {phrase_of(model)}"
    where = f"{name}, now {band.low[-1]:.4g} to {band.high[-1]:.4g} kPa"
    last = f"{record.pressure[-1]:.4g} kPa"
    for direction, word in ((1, "above"), (-1, "below")):
        if persists(outside := side == direction):
            finding = (
                f"Of the latest {len(side):,} readings, {outside.sum():,} lie {word} {where};"
                f" the last is {last}."
            )
            for other in (each for each in sides if not sides[each].any()):
                which = "the forecast by all laws" if other == ENSEMBLE else phrase_of(other)
                finding += f" They fit {which}; see monitoring.model."
            return Check(statement, False, finding, "alert" if direction > 0 else "watch")
    if side[-1]:
        finding = f"The last reading, {last}, lies outside {where}. It may be a spike."
        return Check(statement, False, finding, "watch")
    inside = np.count_nonzero(side == 0)
    return Check(statement, True, f"Of the latest {len(side):,}, {inside:,} lie in {where}.")


def _forecast_under_limit(case: MonitoringCase, summary: Mapping[str, Any], now: float) -> Check:
    """Check the forecast against the limit. `now` is the age of the last reading (days)."""
    statement, model = "The forecast stays under the limit", selected_model(case)
    day = float(summary[f"{model}_limit_day"])
    chance = summary.get(f"{model}_limit_probability")
    the = "The" if model == ENSEMBLE else f"By {phrase_of(model)}, the"
    subject = f"{the} limit of {float(summary['limit_kpa']):.4g} kPa"
    life = f"within the design life of {age_text(case.last_day)}"
    if np.isfinite(day):
        odds = "" if chance is None else f" (a chance of {share_text(chance)})"
        finding = f"{subject} is reached {_limit_time(case, day)}, {life}{odds}."
        return Check(statement, False, finding, "alert")
    if case.last_day < now * (1 - 1e-9) and (chance or 0) < 0.5:
        finding = (
            f"The design life of {age_text(case.last_day)} ends before the last reading, so the"
            " load to come is not checked against the limit. Check time.until and its unit."
        )
        return Check(statement, False, finding, "watch")
    if not chance:
        return Check(statement, True, f"{subject} is not reached {life}.")
    finding = f"{subject} has a {share_text(chance)} chance of being reached {life}."
    if chance < _WATCHED_CHANCE:
        return Check(statement, True, finding)
    return Check(statement, False, finding, "alert" if chance >= 0.5 else "watch")


def _limit_time(case: MonitoringCase, day: float) -> str:
    """Word when the limit is reached, no more closely than a forecast can tell."""
    size = DAYS_PER_YEAR if day >= DAYS_PER_YEAR else 1.0
    about = f"about {age_text(size * float(f'{day / size:.2g}'))}"
    age = about if selected_model(case) == ENSEMBLE else age_text(day)
    if case.tunnel.built is None:
        return f"at {age}"
    date = day_text(day, case.tunnel.built)[: 4 if day > _YEAR_ALONE else 7]
    return f"around {date}, at an age of {age}"


def _plausible(case: MonitoringCase, record: Record) -> Check:
    """Check the size of the readings, to catch a wrong unit, sign or zero."""
    statement, typical = "The sign and size are plausible", float(np.median(record.pressure))
    share = float(np.median(record.pressure / record.overburden))
    finding = f"A typical reading is {typical:.4g} kPa, {share_text(share)} of the overburden."
    lining, middle = Lining(case), record.days[len(record) // 2]
    least = min(float(lining.pressure(model, middle)) for model in lining.models)
    if selected_model(case) == ENSEMBLE:  # it expects no particular load
        least = min(least, _LEAST_SHARE * float(record.overburden[-1]))
    if typical <= 0:
        advice = "That is no load at all: check readings.sign and readings.zero_offset."
    elif share > 1.5 or typical < least / 4:
        advice = (
            "That is far from the models: check readings.unit, readings.quantity and"
            " readings.zero_offset."
        )
    elif record.days[0] > case.last_day:
        advice = "But the first is after the design life: check the times and readings.time_unit."
    else:
        return Check(statement, True, finding)
    return Check(statement, False, f"{finding} {advice}", "watch")


def _under_the_ceiling(case: MonitoringCase, record: Record) -> Check:
    """Check the readings against the overburden or `monitoring.ceiling`."""
    statement = "The readings are under the overburden"
    name, lining = "the overburden", Lining(case)
    most = lining.overburden(selected_model(case), lining.strip_at(record.days))
    if case.monitoring.ceiling is not None:
        name, most = "monitoring.ceiling", np.array(case.monitoring.ceiling)
    over = (record.pressure > most) & ~np.isclose(record.pressure, most)
    if not over.any():
        return Check(statement, True, f"No reading exceeds {name}.")
    finding = f"Readings that exceed {name}: {over.sum():,} of {len(over):,}."
    if over.mean() < 0.05 and not persists(over[record.latest]):
        return Check(statement, True, f"{finding} So few may be spikes.")
    advice = (
        "Look for swelling, grouting, heat or a gauge fault,"
        " or set monitoring.ceiling to the most that the load can reach."
    )
    excess = np.median((record.pressure - most)[record.latest])
    clearly = excess > max(_NOISE_SDS * record.scatter, _LEAST_EXCESS * record.level)
    # A calibration follows the readings there, so no other check would raise the alarm.
    alert = clearly and isinstance(case, CalibrationCase)
    return Check(statement, False, f"{finding} {advice}", "alert" if alert else "watch")


def _not_falling(case: MonitoringCase, record: Record) -> Check:
    """Check that the readings do not fall within any stage of loading."""
    statement = "The readings do not fall with time"
    stages = Lining(case).stage_at(record.days)
    drift = case.readings.drift or 0.0
    falls = [_fall(record, np.flatnonzero(stages == stage), drift) for stage in np.unique(stages)]
    drop, day = max(falls)
    if not drop:
        return Check(statement, True, "There is no lasting fall beyond scatter and season.")
    finding = (
        f"The readings fall with time, by {drop:.3g} kPa since about"
        f" {moment_text(day, case.tunnel.built)}. No model gives that under constant loading. Look"
        " for unloading, drift or a wrong sign."
    )
    return Check(statement, False, finding, "watch")


def _fall(record: Record, rows: Indices, drift: float) -> tuple[float, float]:
    """Return one stage's fall below an earlier level (kPa) and that level's age (days), or zeros.

    Medians of stretches of the record are compared. A stretch is a year if there are two, so that
    the season cancels. Otherwise a fall must be more than a season is likely to give.
    """
    days, pressure = record.days[rows], record.pressure[rows]
    if len(rows) < 3:
        return 0.0, 0.0
    span = days[-1] - days[0]
    yearly = span >= _TWO_SEASONS
    stretches = _stretches(days, yearly)
    levels = np.array([np.median(pressure[stretch]) for stretch in stretches])
    within = np.concatenate([pressure[s] - v for s, v in zip(stretches, levels, strict=True)])
    scatter = max(robust_sd(within), record.scatter)
    drop = float(levels.max() - levels[-1])
    steady = len(levels) > 2 and (np.diff(levels) < 0).all()
    season = 0.0 if yearly else _SEASONAL_SHARE * record.level * min(span / 90, 1)
    allowed = _LEAST_FALL * record.level + (scatter if yearly or steady else 3 * scatter)
    peak = float(np.median(days[stretches[int(levels.argmax())]]))
    allowed += _DRIFT_SDS * drift * (np.median(days[stretches[-1]]) - peak)
    if drop <= allowed + (0.0 if steady and span > 300 else season):
        return 0.0, 0.0
    return drop, peak


def _stretches(days: Array, yearly: bool) -> list[Indices]:
    """Split the rows into whole years, counted back from the last, or else into equal parts."""
    rows = np.arange(len(days))
    if not yearly:
        return np.array_split(rows, min(_STRETCHES, max(len(rows) // 3, 3)))
    oldest = max((days[-1] - days[0]) // DAYS_PER_YEAR - 1, 1)
    years_back = np.minimum((days[-1] - days) // DAYS_PER_YEAR, oldest)
    return np.split(rows, np.flatnonzero(np.diff(years_back)) + 1)
