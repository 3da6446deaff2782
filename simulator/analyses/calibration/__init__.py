"""The calibration: a forecast from the readings of a gauge, by rival laws and by each model.

`simulator.calibration` does the fitting, and lists its steps. This package words the results: the
forecast (`outlook`), the rivals (`laws`), the checks (`checks`) and the saved case (`saved`). What
a comparison has too is in `simulator.monitoring`, and the lining's check in `ring.monitored`.

A "method" is the ensemble, or one load model on its own. `monitoring.model` selects the one that
the status goes by.
"""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

from simulator.analyses import forecast
from simulator.analyses.calibration import about
from simulator.analyses.calibration.checks import (
    calibration_checks,
    forecast_under_the_ceiling,
    model_faults,
    prior_checks,
)
from simulator.analyses.calibration.laws import laws
from simulator.analyses.calibration.outlook import (
    outlook,
    parameters,
)
from simulator.analyses.calibration.saved import saved_case
from simulator.analyses.forecast.values import summary
from simulator.analyses.ring import monitored
from simulator.arrays import Array
from simulator.calibration.backtest import Backtest, backtest, ensemble_at, levels_at
from simulator.calibration.fitting import HISTORIES, fit_record
from simulator.calibration.posterior import (
    FEWEST_READINGS,
    Posterior,
    median_lining,
    reference_model,
)
from simulator.calibration.unknowns import pressures, priors_of
from simulator.cases.monitoring import ENSEMBLE, CalibrationCase
from simulator.errors import CaseError
from simulator.inference import sampling
from simulator.kind import Kind, Outcome, Progress, Words, within
from simulator.loads.ages import history_days
from simulator.loads.inputs import unused
from simulator.loads.model import Theory
from simulator.loads.registry import MODULES, Model, fitted_models, get_model, models_in, models_of
from simulator.loads.relaxation import RELAXATION, before_t0
from simulator.monitoring.checks import shared_checks
from simulator.monitoring.events import changes_in, events_table
from simulator.monitoring.gauges.about import with_gauges
from simulator.monitoring.inline_readings import SECONDS_PER_READING
from simulator.monitoring.record import check_readings, record_of
from simulator.monitoring.residuals import Band, residuals
from simulator.monitoring.selected_model import check_selected_model, selected_model_in
from simulator.monitoring.triggers import gauge_results
from simulator.status import Check, checklist, joined, status

_LEAST_TOLERANCE = 0.01  # of the load: a band's least half-width, unless the case gives one


def analyse(case: CalibrationCase, progress: Progress) -> Outcome:
    """Fit the ensemble and each model to the readings; return bands, a back-test and a status."""
    case, left_out = _without_unfitted_models(case)
    case, ring = monitored.with_capacity(case)
    fitted = fit_record(case, within(progress, 0.0, 0.5))
    record, fits, histories = fitted.record, fitted.fits, fitted.histories
    selected, reference = case.monitoring.model, fits[reference_model(case)]
    test = backtest(fitted, within(progress, 0.5, 0.85))
    ahead = outlook(fitted.median_lining, histories, fits, within(progress, 0.85, 1.0))
    # Each method's median at the readings, fitted to the whole record.
    curves = {ENSEMBLE: ensemble_at(histories, record.days)[1]}
    curves |= {model: levels_at(fit, record.days)[1] for model, fit in fits.items()}
    bands = _bands_for_status(case, test, curves)
    lining_check = monitored.assess(
        case,
        ring,
        histories.at
        if selected == ENSEMBLE
        else partial(pressures, fits[selected].lining, selected),
    )
    changes = changes_in(case, record, histories.ensemble.curves.events.found)
    faults = model_faults(fitted, curves, changes)
    # A method with a fault is never advised in place of the selected one.
    advisable = {
        model: band for model, band in bands.items() if model == selected or model not in faults
    }
    checks = [
        *lining_check.checks,
        *shared_checks(case, record, advisable, ahead.summary, changes),
        forecast_under_the_ceiling(fitted, ahead.summary[f"{ENSEMBLE}_final_kpa"]),
        *calibration_checks(fitted, curves, test, faults),
        *_model_checks(case, fits, ahead.summary[f"{reference.model}_limit_day"]),
    ]
    predicted = {f"backtest_{name}_kpa": curve for name, curve in test.curves.items()}
    idle = [flag.message for flag in unused(case, models_of(case))]
    judged = status(checks)
    saved = saved_case(case, record, reference, judged.summary["status"])
    noise = histories.ensemble.noise if selected == ENSEMBLE else reference.noise
    rivals = laws(histories, case.last_day, ahead.summary, changes)
    return joined(
        Outcome({**judged.summary, **rivals.summary}, {}, [*record.notes, *left_out, *idle]),
        ahead,
        lining_check.outcome,
        events_table(case, changes),
        rivals,
        parameters(case, fits, noise),
        Outcome({"backtest_split_day": test.split_day}, {"backtest": test.table}),
        residuals(case, record, curves, bands[selected], ~fitted.kept, predicted),
        judged,
        checklist(checks),
        gauge_results(case, record),
        Outcome({}, provenance={"seed": case.uncertainty.seed, **saved}),
    )


def _bands_for_status(
    case: CalibrationCase, test: Backtest, curves: Mapping[Model, Array]
) -> dict[Model, Band]:
    """Return the band that each method's latest readings are judged by, with the tolerance.

    It is the back-test's, since a fit to the whole record would follow the very readings that it
    is to judge. `curves` stand in as its centres where the record is too short for a back-test.
    """
    given = case.monitoring.tolerance
    tolerance = _LEAST_TOLERANCE if given is None else given
    return {
        model: band.at_least(test.curves.get(model, curves[model]), tolerance)
        for model, band in test.bands.items()
    }


def _without_unfitted_models(case: CalibrationCase) -> tuple[CalibrationCase, list[str]]:
    """Return the case without the models that a calibration cannot fit, and a note on each."""
    models = [get_model(name) for name in models_of(case) if not get_model(name).fitted]
    notes = [f"A calibration does not fit {m.phrase}, so [{m.table}] is not used." for m in models]
    return case.model_copy(update={model.table: None for model in models}), notes


def _model_checks(
    case: CalibrationCase, fits: Mapping[Model, Posterior], limit_day: float
) -> Iterator[Check]:
    """Yield the cautions on each model's priors, and of each theory at the fitted inputs.

    They are notes, but for those of the selected model and those that doubt an input.
    """
    yield from prior_checks(case)
    # Each thing is said once, of the first model that it concerns.
    said: set[Theory | str] = set()
    for name in dict.fromkeys([reference_model(case), *fits]):
        model, median = get_model(name), median_lining(fits[name])
        aside, found = name != case.monitoring.model, summary(median)
        priors = {path: p for path, p in priors_of(case, name).items() if path not in said}
        for text in sampling.truncation_warnings(priors):
            yield Check(f"The priors of {model.phrase} are physical", False, text, note=aside)
        theories = [each for each in model.theories if each not in said]
        flags = [flag for theory in theories for flag in theory.cautions(median, found)]
        if RELAXATION in theories:
            flags.append(before_t0(min(history_days(case)[0], limit_day) < case.t0 * (1 - 1e-9)))
        for flag in (each for each in flags if each.rows):
            statement = f"The case is in the domain of {model.phrase}"
            yield Check(statement, False, flag.message, note=aside and not flag.of_input)
        said.update(theories, priors)


def check(case: CalibrationCase) -> None:
    """Refuse impossible ground, readings that cannot be used, and a case with nothing to update."""
    check_selected_model(case, (ENSEMBLE, *fitted_models(case)))
    forecast.check(_without_unfitted_models(case)[0])
    for model in fitted_models(case):
        if not priors_of(case, model):
            fault = "no distribution has any spread, so nothing can be updated"
            raise CaseError.at(get_model(model).table, fault)
    check_readings(case)
    monitored.check(case)
    if case.readings.series is None and (count := len(record_of(case))) < FEWEST_READINGS:
        raise CaseError.at(
            "readings",
            f"a calibration needs at least {FEWEST_READINGS} readings from t0 on, not {count}",
        )


def effort(case: CalibrationCase) -> float:
    """Estimate the seconds that one run takes. The coefficients are rough timings."""
    sampling_cost: float = sum(
        max(len(priors_of(case, m)) / 3, 1) ** 2.2 for m in fitted_models(case)
    )
    fitting = 0.2 + (0.12 + 1e-5 * case.uncertainty.samples) * sampling_cost
    fitting *= 1 + len(case.stages) / 8
    fitting += len(history_days(case)) * HISTORIES * 4e-8
    fitting += monitored.effort(case)
    return fitting + forecast.effort(case) + case.readings.count * SECONDS_PER_READING


def _words_for(values: Mapping[str, Any]) -> Words:
    ensemble = any(name.startswith(ENSEMBLE) for name in values)  # release 0.1.0 had none
    words = about.words(models_in(values), selected_model_in(values), ensemble=ensemble)
    return monitored.with_lining(with_gauges(words, values), values)


KIND: Kind[CalibrationCase] = Kind(
    title="Forecast calibrated on readings",
    schema=CalibrationCase,
    analyse=analyse,
    **about.words(tuple(MODULES), ENSEMBLE, ensemble=True),
    words_for=_words_for,
    closing=("checklist",),
    check=check,
    unused_keys=lambda case: monitored.unused_keys(_without_unfitted_models(case)[0]),
    effort=effort,
)
