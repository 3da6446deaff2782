"""The comparison: a forecast, as it stands, beside the readings of a gauge."""

import math
from typing import Self

from pydantic import model_validator

from simulator.analyses import forecast
from simulator.analyses.comparison import about
from simulator.analyses.ring import monitored
from simulator.arrays import Array, floats
from simulator.cases import monitoring
from simulator.inference import sampling
from simulator.kind import Kind, Outcome, Progress, within
from simulator.loads.bands import bands
from simulator.loads.lining import Lining
from simulator.loads.registry import MODULES, Model, get_model, models_in, models_of
from simulator.monitoring.checks import drift_allowed_for, shared_checks
from simulator.monitoring.events import changes_in, events_table
from simulator.monitoring.gauges.about import with_gauges
from simulator.monitoring.inline_readings import SECONDS_PER_READING
from simulator.monitoring.record import Record, at_readings, check_readings, record_of
from simulator.monitoring.residuals import Band, residuals
from simulator.monitoring.selected_model import (
    check_selected_model,
    selected_model,
    selected_model_in,
)
from simulator.monitoring.triggers import gauge_results
from simulator.status import checklist, joined, status

# These are judgements.
_DEFAULT_TOLERANCE = 0.1  # of the forecast
_SCATTERS, _DRIFT_SDS = 3, 2  # standard deviations of noise, and of drift, that widen a band
_SECONDS_PER_PAIR = 0.01  # to judge two gauges against each other
_BAND_SAMPLES, _BAND_TIMES = 8192, 100  # the most that a band at the readings is computed from


class ComparisonCase(monitoring.ComparisonCase):
    """A forecast beside the readings of a gauge."""

    @model_validator(mode="after")
    def _name_the_model(self) -> Self:
        """Fill in `monitoring.model`, so that the record of inputs says which model it was.

        The schema itself cannot see the load models.
        """
        if models_of(self):
            vars(self)["monitoring"] = self.monitoring.model_copy(
                update={"model": selected_model(self)}
            )
        return self


def analyse(case: ComparisonCase, progress: Progress) -> Outcome:
    """Run the forecast, and return it with the residuals from each model and a status."""
    case, ring = monitored.with_capacity(case)
    record, lining = record_of(case), Lining(case)
    ahead = forecast.analyse(case, within(progress, 0.0, 0.6))
    predicted = {model: lining.pressure(model, record.days) for model in lining.models}
    expected = _bands(case, record, predicted, within(progress, 0.6, 1.0))
    held = monitored.assess(
        case,
        ring,
        lambda days: lining.pressure(selected_model(case), days[:, None]),
        _band_top(ahead, selected_model(case)),
    )
    changes = changes_in(case, record)
    checks = [*held.checks, *shared_checks(case, record, expected, ahead.summary, changes)]
    if case.readings.drift is not None:
        checks.append(drift_allowed_for(case, record))
    judged = status(checks)
    return joined(
        Outcome(judged.summary, warnings=record.notes),
        residuals(case, record, predicted, expected[selected_model(case)]),
        ahead,
        held.outcome,
        events_table(case, changes),
        judged,
        checklist(checks),
        gauge_results(case, record),
    )


def _band_top(ahead: Outcome, model: Model) -> monitored.BandTop | None:
    """Return the top of a model's band in the forecast; None if the case has no distributions."""
    history = ahead.tables["history"]
    if (name := f"{model}_kpa_p95") not in history:
        return None
    return monitored.BandTop(floats(history["time_day"]), floats(history[name]))


def _bands(
    case: ComparisonCase, record: Record, predicted: dict[Model, Array], progress: Progress
) -> dict[Model, Band]:
    """Return each model's band at the readings (kPa).

    It is the forecast ± the tolerance or, with distributions, its 5 to 95 % band ± the scatter. Any
    drift is added to either side.
    """
    tolerance = case.monitoring.tolerance
    found = {model: Band(curve, curve) for model, curve in predicted.items()}
    if distributions := case.distributions():
        count = min(case.uncertainty.samples, _BAND_SAMPLES)
        lining = Lining(case, sampling.draw(distributions, count, case.uncertainty.seed))
        lining = lining.take(lining.possible())
        levels = at_readings(
            lambda days: bands(lining, days, progress), record.days, lining.stage_days
        )
        margin = max(_SCATTERS * record.scatter, 0.01 * record.level)
        found = {
            model: Band(levels[f"{model}_kpa_p05"] - margin, levels[f"{model}_kpa_p95"] + margin)
            for model in predicted
        }
    elif tolerance is None:
        tolerance = _DEFAULT_TOLERANCE
    found = {model: found[model].at_least(predicted[model], tolerance or 0) for model in predicted}
    drift = _DRIFT_SDS * (case.readings.drift or 0) * record.days
    return {model: Band(low - drift, high + drift) for model, (low, high) in found.items()}


def check(case: ComparisonCase) -> None:
    """Refuse impossible ground, and readings that cannot be used."""
    forecast.check(case)
    check_selected_model(case, models_of(case))
    check_readings(case)
    monitored.check(case)


def effort(case: ComparisonCase) -> float:
    """Estimate the time of one run (seconds), roughly."""
    reading = 0.02 + case.readings.count * SECONDS_PER_READING
    reading += _SECONDS_PER_PAIR * math.comb(case.readings.gauges, 2)
    cost = sum(get_model(model).cost_at(_BAND_TIMES) for model in models_of(case))
    band = 0.01 + min(case.uncertainty.samples, _BAND_SAMPLES) * cost * 2e-8
    return (
        forecast.effort(case)
        + monitored.effort(case)
        + reading
        + (band if case.distributions() else 0)
    )


KIND: Kind[ComparisonCase] = Kind(
    title="Forecast against readings",
    schema=ComparisonCase,
    analyse=analyse,
    **about.words(tuple(MODULES), next(iter(MODULES))),
    words_for=lambda values: monitored.with_lining(
        with_gauges(about.words(models_in(values), selected_model_in(values)), values), values
    ),
    closing=("checklist",),
    check=check,
    unused_keys=monitored.unused_keys,
    effort=effort,
)
