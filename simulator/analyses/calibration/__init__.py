"""The calibration: a forecast's uncertain inputs, updated from the readings of a gauge."""

import numpy as np

from simulator.analyses import forecast
from simulator.analyses.calibration import about
from simulator.analyses.calibration.backtest import backtest
from simulator.analyses.calibration.checks import calibration_checks, prior_notes
from simulator.analyses.calibration.outlook import levels_at, outlook, parameters, typical_lining
from simulator.analyses.calibration.posterior import FEWEST_READINGS, Fitter, Posterior
from simulator.analyses.calibration.saved import saved_case
from simulator.analyses.calibration.unknowns import Unknowns, priors_of
from simulator.analyses.forecast.cautions import model_cautions
from simulator.analyses.forecast.values import summary
from simulator.cases.monitoring import CalibrationCase
from simulator.errors import CaseError
from simulator.inference import sampling
from simulator.inference.noise import spikes_in
from simulator.kind import Kind, Outcome, Progress, within
from simulator.loads.ages import history_days
from simulator.loads.registry import MODULES, Model, fitted_models, models_in
from simulator.mechanics.arrays import Mask
from simulator.monitoring.checklist import checklist, joined, status
from simulator.monitoring.checks import shared_checks
from simulator.monitoring.inline_readings import SECONDS_PER_READING
from simulator.monitoring.record import Record, check_readings, record_of
from simulator.monitoring.residuals import residuals

_LEAST_TOLERANCE = 0.01


def analyse(case: CalibrationCase, progress: Progress) -> Outcome:
    """The models fitted to the readings, their forecasts with bands, a back-test and a status."""
    record, chief = record_of(case), case.monitoring.model
    fitter = Fitter(Unknowns(case), record.level, np.random.default_rng(case.uncertainty.seed))
    kept, fits = _fit(fitter, record, within(progress, 0.0, 0.6))
    test = backtest(fitter, record, kept, fits, within(progress, 0.6, 0.85))
    ahead = outlook(case, fits, within(progress, 0.85, 1.0))
    curves = {model: levels_at(fit, record.days)[1] for model, fit in fits.items()}
    tolerance = case.monitoring.tolerance
    bands = {
        model: band.at_least(
            test.curves.get(model, curves[model]),
            _LEAST_TOLERANCE if tolerance is None else tolerance,
        )
        for model, band in test.bands.items()
    }
    checks = [
        *shared_checks(case, record, bands, ahead.summary),
        *calibration_checks(fitter, record, kept, fits, curves, test),
    ]
    more = {f"backtest_{name}_kpa": curve for name, curve in test.curves.items()}
    cautions = _cautions(case, fits[chief], ahead.summary[f"{chief}_limit_day"])
    judged = status(checks)
    saved = saved_case(case, record, fits[chief], judged.summary["status"])
    return joined(
        Outcome(judged.summary, warnings=[*record.notes, *cautions]),
        ahead,
        parameters(case, fits),
        Outcome({"backtest_split_day": test.split_day}, {"backtest": test.table}),
        residuals(case, record, curves, bands[chief], ~kept, more),
        judged,
        checklist(checks),
        Outcome({}, provenance={"seed": case.uncertainty.seed, **saved}),
    )


def _fit(fitter: Fitter, record: Record, progress: Progress) -> tuple[Mask, dict[Model, Posterior]]:
    """The readings that are not spikes under every model, and each model's fit to them."""
    days, pressure, count = record.days, record.pressure, fitter.unknowns.case.uncertainty.samples
    starts, kept = {}, np.zeros(len(record), dtype=bool)
    for model in fitted_models(fitter.unknowns.case):
        progress(0.0)
        starts[model] = fitter.rough(model, days, pressure)
        kept |= ~spikes_in(pressure - fitter.curve(model, starts[model], days), record.level)
    fits = {}
    for index, (model, start) in enumerate(starts.items()):
        step = within(progress, index / len(starts), (index + 1) / len(starts))
        fits[model] = fitter.full(model, start, days[kept], pressure[kept], count, step)
    return kept, fits


def _cautions(case: CalibrationCase, fit: Posterior, limit_day: float) -> list[str]:
    typical = typical_lining(fit)
    notes = [*prior_notes(case), *sampling.truncation_warnings(priors_of(case))]
    if min(history_days(case)[0], limit_day) < case.relaxation.t0 * (1 - 1e-9):
        notes.append("Loads at times before t0 are an extrapolation of the relaxation law.")
    return notes + [flag.message for flag in model_cautions(typical, summary(typical)) if flag.rows]


def check(case: CalibrationCase) -> None:
    """Refuse impossible ground, readings that cannot be used, and a case with nothing to update."""
    forecast.check(case)
    if not priors_of(case):
        raise CaseError.at(
            "relaxation", "no distribution has any spread, so nothing can be updated"
        )
    check_readings(case)
    if case.readings.series is None and (count := len(record_of(case))) < FEWEST_READINGS:
        raise CaseError.at(
            "readings",
            f"a calibration needs at least {FEWEST_READINGS} readings from t0 on, not {count}",
        )


def effort(case: CalibrationCase) -> float:
    """Rough seconds for one run."""
    stirring: float = max(len(priors_of(case)) / 3, 1) ** 2.2 * (1 + len(case.stages) / 8)
    fitting = (0.2 + 2e-5 * case.uncertainty.samples) * stirring
    return fitting + forecast.effort(case) + len(case.readings.time or ()) * SECONDS_PER_READING


KIND: Kind[CalibrationCase] = Kind(
    title="Forecast calibrated on readings",
    schema=CalibrationCase,
    analyse=analyse,
    **about.words(tuple(MODULES)),
    words_for=lambda values: about.words(models_in(values)),
    closing=("checklist",),
    check=check,
    effort=effort,
)
