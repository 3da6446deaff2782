"""A gauge's readings as pressures on the lining against age."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from simulator.arrays import Array
from simulator.cases.gauges import Gauge
from simulator.cases.monitoring import MonitoringCase
from simulator.cases.readings import holds_several
from simulator.errors import CaseError
from simulator.inference.percentiles import scatter_of
from simulator.kind import Outcome
from simulator.loads.lining import Lining
from simulator.monitoring.gauges.cautions import (
    correction_checks,
    refuse_negative,
    remaining_warnings,
    strain_note,
)
from simulator.monitoring.gauges.channels import Channel, channels_of, gauge_names
from simulator.monitoring.gauges.correction import (
    CorrectedGauge,
    SilentWireError,
    check_keys,
    first_day,
    hoop_stiffness,
    naming_gauge,
)
from simulator.monitoring.gauges.current import current_level, current_rate
from simulator.monitoring.gauges.findings import health_checks, mean_checks
from simulator.monitoring.gauges.health import GaugeState, Health, judge
from simulator.monitoring.gauges.mean import mean_of
from simulator.monitoring.gauges.scale import conversion_key
from simulator.monitoring.gauges.tables import conversion_tables
from simulator.monitoring.inline_readings import MOST_ROWS, thinned
from simulator.readings.series import DOUBT
from simulator.status import Check
from simulator.wording import age_text

# These are judgements.
_MOST_OVERBURDENS = 50  # a typical reading beyond this many times the overburden is refused
_LEAST_LOAD = 0.1  # of the overburden: the least load that a gauge's changes are judged against
_MANY_EARLY = 0.1  # readings before t0, for each one that is used
_GRID_POINTS = 100  # times at which a costly curve is computed for a long record
_LATEST_SHARE, _LATEST_DAYS, _LATEST_COUNT = 0.1, 30.0, 5


@dataclass(frozen=True)
class Record:
    """The readings from t0 on, in order of time, with compression positive (days, kPa).

    Of several gauges they are the mean. `checks` are those of the gauges and their conversion.
    """

    days: Array
    pressure: Array
    overburden: Array
    before_t0: int
    notes: list[str]
    # How raw readings became these. It is empty if they were used as they stood.
    conversion: Outcome = field(default_factory=lambda: Outcome({}))
    checks: tuple[Check, ...] = ()
    all_gauges: tuple[GaugeState, ...] = ()
    stage_days: Array = field(default_factory=lambda: np.empty(0))

    def __len__(self) -> int:
        return len(self.days)

    @property
    def latest(self) -> slice:
        """The rows of the latest readings."""
        return latest_rows(self.days)

    @property
    def gauges(self) -> tuple[GaugeState, ...]:
        """The gauges in use."""
        return tuple(gauge for gauge in self.all_gauges if gauge.health != "out of use")

    @property
    def read_days(self) -> Array:
        """The times of the gauge that was read last, whether or not they count in the mean."""
        read = (gauge.days for gauge in self.gauges if len(gauge.days))
        return max(read, key=lambda days: days[-1], default=self.days)

    @cached_property
    def current(self) -> float:
        """The level of the latest readings (kPa)."""
        return current_level(self.days, self.pressure)

    @cached_property
    def rate(self) -> float | None:
        """The trend at the last reading, season apart (kPa/day). None if no gauge still works."""
        if self.gauges and all(gauge.health == "frozen" for gauge in self.gauges):
            return None
        rate = self._rate_of(self.days, self.pressure)
        rising = any(gauge.health == "rising away" for gauge in self.gauges)
        if rate is None or len(self.gauges) < 2 or not rising:
            return rate
        # A climb that is plain at one gauge is small enough in the mean to pass for a season.
        rates = [self.gauge_rates[gauge.name] or 0.0 for gauge in self.gauges if gauge.in_mean]
        return max(rate, float(np.mean(rates)))

    @cached_property
    def gauge_rates(self) -> dict[str, float | None]:
        """The current rate (kPa/day) of each gauge that still works, by name."""
        working = [gauge for gauge in self.gauges if not gauge.stopped]
        if len(self.gauges) == 1:
            return {gauge.name: self.rate for gauge in working}
        return {gauge.name: self._rate_of(gauge.days, gauge.pressure) for gauge in working}

    def _rate_of(self, days: Array, pressure: Array) -> float | None:
        return current_rate(days, pressure, self.stage_days, _LEAST_LOAD * self.overburden[-1])

    @property
    def level(self) -> float:
        """The size of a typical reading (kPa): the median, or 1 % of the overburden if more."""
        return float(max(np.median(np.abs(self.pressure)), self.overburden[-1] / 100))

    @property
    def scatter(self) -> float:
        """The standard deviation from one reading to the next (kPa), unmoved by trend or steps."""
        return scatter_of(self.pressure)


def latest_rows(days: Array) -> slice:
    """Return the rows of the latest readings: the last tenth of the span, 30 days at most.

    There are five at least, if the record has them.
    """
    span = min(_LATEST_SHARE * (days[-1] - days[0]), _LATEST_DAYS)
    first = int(np.searchsorted(days, days[-1] - span))
    return slice(max(min(first, len(days) - _LATEST_COUNT), 0), None)


def check_readings(case: MonitoringCase) -> None:
    """Refuse readings that cannot be used. Of a stored series, only the keys can be checked."""
    if case.readings.quantity == "strain":
        hoop_stiffness(case)
    if case.readings.series is None:
        record_of(case)
    else:
        check_keys(case)


def record_of(case: MonitoringCase) -> Record:
    """Return the case's readings as pressures on the lining. They are converted only once.

    Raises `CaseError` if they cannot be loads on this lining.
    """
    memo = case.readings.memo
    if "record" not in memo:
        memo["record"] = _record(case)
    record: Record = memo["record"]
    return record


def _record(case: MonitoringCase) -> Record:
    readings, lining, notes = case.readings, Lining(case), list(case.readings.notes)
    channels = channels_of(case, notes)
    gauges = _corrected(case, _usable(case, channels, notes))
    notes = _with_gauge_notes(case, gauges, notes)
    last_day = max(gauge.days[-1] for gauge in gauges)
    states = judge(case, gauges, _LEAST_LOAD * float(lining.strip_at(last_day).overburden))
    averaged = [state for state in states if state.counted]
    rising = any(state.health == "rising away" for state in states)
    days, pressure, present = mean_of([each.loads for each in averaged], case.t0, raise_only=rising)
    early = max(int(np.count_nonzero(~gauge.counted)) for gauge in gauges)
    if readings.quantity == "strain":
        notes.append(strain_note(readings))
    all_gauges = _with_unread(case, states, channels)
    checks = (
        *correction_checks(gauges),
        *health_checks(case, all_gauges),
        *mean_checks(case, averaged, days, present),
        *_all_used(case, gauges, early, len(days)),
    )
    overburden = np.broadcast_to(lining.strip_at(days).overburden, days.shape)
    record = Record(days, pressure, overburden, early, list(dict.fromkeys(notes)))
    record = replace(record, checks=checks, all_gauges=all_gauges, stage_days=gauges[0].stage_days)
    _refuse_implausible(case, record)
    corrects = (readings.gauge and readings.gauge.corrects) or readings.resets or readings.exclude
    if not (corrects or readings.gauges > 1 or readings.quantity == "strain"):
        return record
    excluded = sum(int(channel.excluded.sum()) for channel in channels)
    return replace(record, conversion=conversion_tables(case, gauges, excluded))


def _all_used(
    case: MonitoringCase, gauges: list[CorrectedGauge], early: int, used: int
) -> Iterator[Check]:
    """Yield what is left out, of the fit as `early` or of the table of residuals.

    Many early readings, or any from before the lining, may mean a wrong date: that is a warning.
    """
    if early:
        finding = f"Readings before t0, {age_text(case.t0)}, are left out: {early:,}."
        usual = early <= _MANY_EARLY * used and min(gauge.days[0] for gauge in gauges) >= 0
        yield Check("Every reading is from t0 on", False, finding, note=bool(usual))
    if used > MOST_ROWS:
        yield Check("The table of residuals has every reading", False, thinned(used), note=True)


def _with_gauge_notes(
    case: MonitoringCase, gauges: list[CorrectedGauge], notes: list[str]
) -> list[str]:
    """Return the notes with those of each gauge. One that is not common to all names its gauge."""
    if case.readings.resets or case.readings.exclude:
        # The reader doubted the whole record. The case may have explained that.
        notes = [note for note in notes if DOUBT not in note]
        for gauge in gauges:
            gauge.notes += remaining_warnings(gauge)
    for gauge in gauges:
        for note in gauge.notes:
            shared = all(note in other.notes for other in gauges)
            notes.append(note if shared else f"{gauge.name}: {note}")
    return notes


def _with_unread(
    case: MonitoringCase, states: list[GaugeState], channels: list[Channel]
) -> tuple[GaugeState, ...]:
    """Return every gauge in the case's order. One with no reading is out of use, or else silent."""
    known, empty = {state.name: state for state in states}, np.empty(0)
    excluded = {each.raw.name for each in channels if each.excluded[-1]}
    found = []
    for name, sheet in zip(gauge_names(case.readings), case.readings.sheets, strict=True):
        health: Health = "out of use" if sheet.in_use is False or name in excluded else "silent"
        found.append(
            known.get(name) or GaugeState(name, sheet.position_deg, empty, empty, 0, health)
        )
    return tuple(found)


def _usable(case: MonitoringCase, channels: list[Channel], notes: list[str]) -> list[Channel]:
    """Return the gauges that have a reading to use, and note the others."""
    late = [channel.raw.days >= first_day(case) for channel in channels]
    usable = []
    for channel, rows in zip(channels, late, strict=True):
        if (rows & ~channel.excluded).any():
            usable.append(channel)
        elif rows.any():
            notes.append(f"{channel.raw.name} has no reading to use, and is left out of the mean.")
    if usable:
        return usable
    if not channels:
        raise CaseError.at("readings.value", "no gauge in use has a reading")
    if any(rows.any() for rows in late):
        raise CaseError.at("readings.exclude", "this leaves no reading from t0 on")
    dates = " and tunnel.built" if case.tunnel.built else ""
    raise CaseError.at(
        "readings.time",
        f"every reading is before t0, {age_text(case.t0)}; check relaxation.t0{dates}",
    )


def _corrected(case: MonitoringCase, channels: list[Channel]) -> list[CorrectedGauge]:
    """Correct each gauge. One whose wire never rang is passed over, unless none has."""
    gauges: list[CorrectedGauge] = []
    for channel in channels:
        try:
            with naming_gauge(channel.raw.name if holds_several(case.readings.value) else None):
                gauges.append(CorrectedGauge(case, channel))
                refuse_negative(gauges[-1], alone=case.readings.gauges == 1)
        except SilentWireError:
            if not gauges and channel is channels[-1]:
                raise
    return gauges


def at_readings(
    columns_at: Callable[[Array], Mapping[str, Array]], days: Array, stage_days: Array
) -> dict[str, Array]:
    """Evaluate smooth but costly curves at `days`.

    They are exact for up to 100 days, and otherwise interpolated in log time, with a point on each
    side of every stage.
    """
    if len(days) <= _GRID_POINTS:
        return dict(columns_at(days))
    steps = stage_days[(stage_days > days[0]) & (stage_days <= days[-1])]
    grid = np.union1d(np.geomspace(days[0], days[-1], _GRID_POINTS), [*steps, *steps * (1 - 1e-12)])
    wanted, known = np.log(days), np.log(grid)
    return {name: np.interp(wanted, known, values) for name, values in columns_at(grid).items()}


def _refuse_implausible(case: MonitoringCase, record: Record) -> None:
    share = float(np.median(record.pressure / record.overburden))
    key = conversion_key(case.readings.gauge or Gauge())
    if abs(share) > _MOST_OVERBURDENS:
        raise CaseError.at(
            f"readings.gauge.{key}" if key else "readings.unit",
            f"a typical reading comes to {np.median(record.pressure):.4g} kPa, {abs(share):.0f}"
            " times the overburden; check readings.unit and readings.quantity",
        )
    if share < 0 and (key or "sign" not in case.readings.model_fields_set):
        raise CaseError.at(
            "readings.sign",
            'most readings are negative. If that means compression, set "compression_negative";'
            " otherwise check readings.zero_offset",
        )
