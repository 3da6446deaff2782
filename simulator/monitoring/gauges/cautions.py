"""What a converted record's user must know: warnings, and checks that bear on the status."""

from collections.abc import Iterator, Sequence

import numpy as np

from simulator.cases.readings import GaugeReadings
from simulator.errors import CaseError
from simulator.loads.lining import Lining
from simulator.monitoring.gauges.changes import without_spikes
from simulator.monitoring.gauges.correction import DOUBTFUL_ERROR, CorrectedGauge
from simulator.monitoring.gauges.resets import larger_jump_nearby
from simulator.monitoring.gauges.scale import conversion_key
from simulator.readings.plausibility import doubts
from simulator.status import Check
from simulator.units.instruments import CELSIUS
from simulator.wording import age_text

# These are judgements.
_SEASONS = 330.0  # days that show a whole yearly cycle
_REAL_LOAD = 0.1  # of the overburden
_FEW_AFTER = 3  # readings after a reset that confirm its step


def strain_note(readings: GaugeReadings) -> str:
    """Return the warning that a strain gauge cannot tell creep and shrinkage from load."""
    note = "The creep and shrinkage of concrete look like load in a strain gauge."
    if readings.effective_modulus is None:
        return f"{note} For the creep, give an effective modulus as readings.effective_modulus."
    return f"{note} The effective modulus allows for the creep, roughly; nothing for the shrinkage."


def remaining_warnings(gauge: CorrectedGauge) -> list[str]:
    """Return what still looks wrong in a gauge's readings, once its spans and steps are out."""
    raw, temperature, time = gauge.channel.raw, gauge.thermal, gauge.channel.raw.time[gauge.rows]
    values, unit = (gauge.values, gauge.unit) if gauge.steps else (raw.values[gauge.rows], raw.unit)
    of_temperature = doubts(time, temperature.temperature, CELSIUS) if temperature else []
    return doubts(time, values, unit) + [f"Temperature: {doubt}" for doubt in of_temperature]


def refuse_negative(gauge: CorrectedGauge, alone: bool) -> None:
    """Refuse a factor that gives a negative load: makers differ in its sign.

    One of several strain gauges is let through, since bending may put it in tension. So is one of
    several cells that once carried load: it has failed, and must not cost the ring its result.
    """
    key, readings = conversion_key(gauge.channel.sheet), gauge.case.readings
    typical = float(np.median(gauge.pressure[gauge.counted]))
    if key is None or typical >= 0:
        return
    if not alone and (readings.quantity == "strain" or _once_loaded(gauge)):
        return
    flipped = ", readings.sign" if readings.sign == "compression_negative" else ""
    raise CaseError.at(
        f"readings.gauge.{key}",
        f"the load comes out negative, typically {typical:.4g} kPa. Makers differ in the sign of"
        f" the {key}: try the opposite sign, and check readings.gauge.zero{flipped} and any resets",
    )


def _once_loaded(gauge: CorrectedGauge) -> bool:
    """Return whether a gauge has read a real load, spikes apart."""
    overburden = Lining(gauge.case).strip(0).overburden
    return bool(without_spikes(gauge.pressure)[1:].max(initial=0) > _REAL_LOAD * overburden)


def correction_checks(gauges: Sequence[CorrectedGauge]) -> Iterator[Check]:
    """Yield the checks of the fitted thermal factors, the resets, the units and temperatures."""
    for statement, findings_of in (
        ("The fitted thermal factor is well known", _thermal_findings),
        ("The steps at the resets are well known", _reset_findings),
        ("The raw readings are in the unit that they are taken in", _unit_findings),
        ("Every reading has its temperature", _temperature_findings),
    ):
        findings = [
            (f"{gauge.name}: {text}" if len(gauges) > 1 else text, serious)
            for gauge in gauges
            for text, serious in findings_of(gauge)
        ]
        doubts = [(text, serious) for text, serious in findings if serious is not None]
        if findings:
            level = any(serious for _, serious in doubts)
            text = " ".join(text for text, _ in doubts or findings)
            yield Check(statement, not doubts, text, "watch" if level else "ok")


# A finding is serious (True), a warning (False) or in order (None).
_Findings = Iterator[tuple[str, bool | None]]


def _unit_findings(gauge: CorrectedGauge) -> _Findings:
    if gauge.unit_doubt:
        yield gauge.unit_doubt, True


def _temperature_findings(gauge: CorrectedGauge) -> _Findings:
    if gauge.temperature_doubt:
        yield gauge.temperature_doubt, True


def _thermal_findings(gauge: CorrectedGauge) -> _Findings:
    correction = gauge.thermal
    if correction is None or (fit := correction.fit) is None:
        return
    size, days = abs(gauge.kpa_per_unit[-1]), gauge.days[gauge.counted]
    found = f"The thermal factor is {fit.factor:.3g} ± {fit.error:.2g} {gauge.unit} for each °C"
    error = fit.error * np.abs(correction.temperature[gauge.counted] - correction.reference).max()
    if error > DOUBTFUL_ERROR * gauge.level:
        yield f"{found}, which leaves the load uncertain by {error * size:.2g} kPa.", True
    elif np.ptp(days) < _SEASONS:
        span = age_text(np.ptp(days))
        yield f"{found}, from only {span}. It may not hold over the seasons.", False
    else:
        yield f"{found}.", None
    if fit.lag:
        yield (
            f"The readings {'lag behind' if fit.lag > 0 else 'run ahead of'} the temperature by"
            f" about {age_text(abs(fit.lag))}, so no factor takes all of it out: about"
            f" {fit.residual_sd * size:.2g} kPa stays.",
            fit.residual_sd > DOUBTFUL_ERROR * gauge.level,
        )


def _reset_findings(gauge: CorrectedGauge) -> _Findings:
    for step in gauge.steps:
        if step.error is None:
            continue
        size, after = gauge.kpa_per_unit[step.row], len(gauge.days) - step.row
        found = (
            f"The step at the reset of {step.reset.at} is {step.size * size:+.4g} ±"
            f" {step.error * abs(size):.2g} kPa"
        )
        larger = larger_jump_nearby(
            gauge.days, gauge.values, step.row, step.size, gauge.stage_days, gauge.case.t0
        )
        if larger is not None:
            when = gauge.when(gauge.days[larger])
            yield f"{found}, but the readings jump by more at {when}. Check the date.", True
        elif step.error > DOUBTFUL_ERROR * gauge.level:
            yield f"{found}, and every later load is as uncertain.", True
        elif after < _FEW_AFTER:
            yield f"{found}, but few readings follow it yet: {after}.", False
        else:
            yield f"{found}.", None
