"""What to know before trusting a calibration, as one list of checks."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from simulator.analyses.calibration.laws import verdicts_of
from simulator.analyses.calibration.outlook import width_ratio
from simulator.arrays import Array
from simulator.calibration.backtest import FEWEST_FOR_BACKTEST, Backtest, plain_fits
from simulator.calibration.ensemble.diagnostics import ENOUGH_READINGS, FitDiagnostics
from simulator.calibration.fitting import Fitted
from simulator.calibration.posterior import FEWEST_READINGS, Fitter, Posterior, reference_model
from simulator.cases.monitoring import ENSEMBLE, WIDE_PRIORS, CalibrationCase, WidePrior
from simulator.inference.percentiles import percentiles
from simulator.loads.ages import moment_text
from simulator.loads.lining import Lining
from simulator.loads.registry import Model, get_model
from simulator.mechanics.relaxation import floor_time
from simulator.monitoring.checks import drift_allowed_for
from simulator.monitoring.events import Change, large_changes
from simulator.monitoring.record import Record
from simulator.monitoring.residuals import rms, without_drift
from simulator.monitoring.selected_model import phrase_of, selected_model
from simulator.status import Check
from simulator.wording import age_text, day_text, share_text

_FLOORS = ("relaxation.floor", "relaxation.final_stress_ratio")
# Judgements.
_LEAST_IN_BAND = 0.9  # of the readings that a back-test predicts
_UNINFORMED = 0.6  # a posterior's width over its prior's
_FAR = 10  # times the record's age
_LATEST = 5  # readings
_ENOUGH_FOR_NOISE = 10  # readings
_NEARLY_A_YEAR = 350.0
_MANY_SPIKES = 0.05
_WELL_OVER = 1.1  # times the ceiling; a load that settles just under it stays within this

_FOLLOWS = "The model follows the readings"


def model_faults(
    fitted: Fitted, curves: Mapping[Model, Array], changes: Sequence[Change]
) -> dict[Model, str]:
    """Say why not to go by each method that has a fault, in words that follow "which".

    `curves` has each method's median at the readings (kPa).
    """
    verdicts, faults = verdicts_of(fitted.histories), {}
    stepped = large_changes(fitted.fitter.case, fitted.record, changes)
    for model, follows in _each_follows(fitted, curves).items():
        if not follows.passed:
            faults[model] = "does not follow the readings"
        elif verdicts.get(model) == "ruled out":
            faults[model] = "the readings rule out"
        elif stepped and model != ENSEMBLE:
            faults[model] = "cannot give the step or ramp in the readings"
    return faults


def calibration_checks(
    fitted: Fitted, curves: Mapping[Model, Array], test: Backtest, faults: Mapping[Model, str]
) -> Iterator[Check]:
    """Yield a calibration's own checks, which are the same whichever method is selected.

    Only the selected method's faults, and a record that no law fits, change the status. What
    concerns another method is a note.
    """
    case, record, kept = fitted.fitter.case, fitted.record, fitted.kept
    selected, reference = selected_model(case), fitted.fits[reference_model(case)]
    follows = _each_follows(fitted, curves)
    yield follows[selected]
    if selected != ENSEMBLE:
        yield _not_ruled_out(selected, verdicts_of(fitted.histories)[selected])
        yield follows[ENSEMBLE]._replace(statement="Some law fits the readings")
    yield drift_allowed_for(case, record)
    yield _predicts(case, test)
    yield _near_the_record(case, record)
    yield _long_enough(record, int(kept.sum()))
    spikes = f"Readings left out of the fit as spikes: {(~kept).sum():,} of {len(kept):,}."
    yield Check("Spikes are few", bool((~kept).mean() <= _MANY_SPIKES), spikes)
    for model, fit in fitted.fits.items():
        if model != selected:
            yield _other_model(fit, faults.get(model), first=fit is reference)
    for check in _on_the_inputs(reference, record):
        alone = f"If {phrase_of(reference.model)} is used alone, {_lower(check.finding)}"
        yield check if selected != ENSEMBLE else check._replace(finding=alone, note=True)


def forecast_under_the_ceiling(fitted: Fitted, final: float) -> Check:
    """Check the ensemble's median at the design life (kPa) against the highest stated ceiling.

    It passes the ceiling only where the readings head through it, which needs a look even while
    they are under it, and even if the case has no limit.
    """
    statement = "The forecast stays near or under the overburden"
    given = fitted.fitter.case.monitoring.ceiling
    ceiling = float(fitted.histories.ensemble.loading.ceiling.stated.max())
    name = f"{'the overburden' if given is None else 'monitoring.ceiling'} of {ceiling:.4g} kPa"
    if final <= _WELL_OVER * ceiling:
        return Check(statement, True, f"The forecast is not well over {name}.")
    finding = (
        f"The load is heading well over {name}: the forecast comes to {final:.3g} kPa."
        " Look for swelling, a new load or a fault in the gauge."
    )
    return Check(statement, False, finding, "watch")


def _each_follows(fitted: Fitted, curves: Mapping[Model, Array]) -> dict[Model, Check]:
    """Check whether the ensemble, and each load model on its own, follows the readings."""
    fitter, record, kept = fitted.fitter, fitted.record, fitted.kept
    days, pressure = record.days[kept], record.pressure[kept]
    plain = _plain_rmse(fitter, days, pressure)
    latest = float(np.median((record.pressure - curves[ENSEMBLE])[record.latest]))
    found = {ENSEMBLE: _some_law_fits(fitted.histories.diagnostics, latest)}
    for model in fitted.fits:
        residual = without_drift(days, pressure - curves[model][kept], fitter.drift)
        found[model] = _follows(model, days, residual, plain, record.level)
    return found


def _some_law_fits(diagnostics: FitDiagnostics, latest: float) -> Check:
    """Check the ensemble's fit. `latest` is the latest readings' residual about it (kPa)."""
    finding = f"The readings lie about {diagnostics.rmse:.3g} kPa from the fitted curve."
    if diagnostics.fits:
        return Check(_FOLLOWS, True, finding)
    finding += (
        " No law of growth fits them, so the forecast's band is widened, and is only a rough guide."
        " Look for a change of loading that is not a stage, or a fault in the gauge."
    )
    return Check(_FOLLOWS, False, finding, "alert" if latest > diagnostics.rmse / 2 else "watch")


def _on_the_inputs(fit: Posterior, record: Record) -> Iterator[Check]:
    yield _no_bound_hit(fit)
    yield _informed(fit)
    if any(path in fit.lining.values for path in _FLOORS):
        yield _floor_seen(fit, record)
    yield _settled(fit)


def _lower(sentence: str) -> str:
    return sentence[0].lower() + sentence[1:]


def _not_ruled_out(model: Model, verdict: str) -> Check:
    statement, name = "No other law fits far better", phrase_of(model)
    if verdict != "ruled out":
        return Check(statement, True, f"The readings do not rule out {name}.")
    finding = f"The readings rule out {name}. Remove monitoring.model, to forecast by all laws."
    return Check(statement, False, finding, "watch")


def prior_checks(case: CalibrationCase) -> Iterator[Check]:
    """Yield which of each law's constants have a wide prior, and which are held fixed."""
    groups, selected = {}, selected_model(case)
    if case.relaxation:
        names = (*WIDE_PRIORS, "final_stress_ratio")
        groups["relaxation"] = {name: getattr(case.relaxation, name) for name in names}
    if case.creep and case.excavation:
        excavation = dict(case.excavation.leaves("excavation."))
        groups["creep"] = {"creep.rate": case.creep.rate, **excavation}
    for table, values in groups.items():
        aside = selected == ENSEMBLE or get_model(selected).table != table
        fixed = [name for name, value in values.items() if type(value) is float]
        if wide := {name: v for name, v in values.items() if isinstance(v, WidePrior)}:
            ends = {name: prior.distribution.parameters[1] for name, prior in wide.items()}
            ranges = ", ".join(f"{name} 0 to {end:g}" for name, end in ends.items())
            note = f"Wide uniform priors stand where the case gives none: {ranges}."
            if len(wide) == sum(value is not None for value in values.values()):
                note += " Plain numbers for these are not used; give distributions to use what you"
                note += " know."
            yield Check(f"The {table} law has the case's own priors", False, note, note=aside)
        if fixed:
            note = f"Held fixed, so the band carries no doubt about them: {', '.join(fixed)}."
            yield Check(f"Each constant of the {table} law is fitted", False, note, note=aside)


def _plain_rmse(fitter: Fitter, days: Array, pressure: Array) -> float:
    """Return the RMSE (kPa) of the better of the empirical law and a hyperbola, stage by stage."""
    stages, squares = Lining(fitter.case).stage_at(days), 0.0
    for stage in np.unique(stages):
        ages, readings = days[stages == stage], pressure[stages == stage]
        if len(ages) >= FEWEST_READINGS:
            laws = plain_fits(fitter, ages, readings).values()
            squares += min(np.sum((readings - law.at(ages)) ** 2) for law in laws)
    return float(np.sqrt(squares / len(days)))


def _follows(model: Model, days: Array, residual: Array, plain: float, level: float) -> Check:
    """Check a load model's RMSE against `plain`, that of curves with free constants (kPa)."""
    statement, error = _FOLLOWS, rms(residual)
    finding = (
        f"The readings lie about {error:.3g} kPa from {phrase_of(model)}, and {plain:.3g} kPa from"
        " the better of the empirical law and a hyperbola."
    )
    # A curve with free constants also fits some of the noise, and most of it if readings are few.
    allowance = 1.25 * (1 + 6 / len(days))
    # In under a year it can follow the season too.
    slack = 0.01 if days[-1] - days[0] >= _NEARLY_A_YEAR else 0.025
    if error <= np.hypot(allowance * plain, slack * level):
        return Check(statement, True, finding)
    advice = "The model does not follow these readings, so do not rely on its band."
    advice += " Remove monitoring.model, to forecast by all laws."
    too_low = np.median(residual[-_LATEST:]) > error / 2
    return Check(statement, False, f"{finding} {advice}", "alert" if too_low else "watch")


def _other_model(fit: Posterior, fault: str | None, *, first: bool) -> Check:
    """Check a model that is not selected, since its results are reported too."""
    name = phrase_of(fit.model)
    statement = f"The readings fit {name}" if first else "The other model fits too"
    if fault is None and not _no_bound_hit(fit).passed:
        fault = "hits a bound of the priors"
    if fault is None:
        finding = f"The readings fit {name}. To go by it alone, set monitoring.model."
        return Check(statement, True, finding)
    return Check(
        statement, False, f"Do not rely on the results of {name}, which {fault}.", note=True
    )


def _predicts(case: CalibrationCase, test: Backtest) -> Check:
    statement, model = "The early readings predict the later ones", selected_model(case)
    if not test.curves:
        finding = f"Not checked: a back-test needs {FEWEST_FOR_BACKTEST} readings."
        return Check(statement, None, finding)
    row = test.table["method"].index(model)
    inside, bias = test.table["in_band"][row], test.table["bias_kpa"][row]
    finding = (
        f"Fitted up to {moment_text(test.split_day, case.tunnel.built)}, {phrase_of(model)} holds"
        f" {share_text(inside)} of the later readings in its band, with a bias of {bias:.3g} kPa."
    )
    if inside >= _LEAST_IN_BAND:
        return Check(statement, True, finding)
    advice = "The band may be too narrow: look at the back-test for a change since then."
    return Check(statement, False, f"{finding} {advice}")


def _no_bound_hit(fit: Posterior) -> Check:
    statement, hits = "No input is pressed against a bound", []
    for path, where in zip(fit.lining.values, fit.probabilities, strict=True):
        for side, distance in (("lower", where), ("upper", 1 - where)):
            middle, far = percentiles(distance, [0.5, 0.95])
            # Draws that peak at the bound have a median under 0.35 of their 95th percentile.
            if far < 0.25 and middle < 0.35 * far:
                hits.append(f"{path} ({side})")
    if not hits:
        return Check(statement, True, "Every input lies clear of the ends of its prior.")
    finding = (
        f"A bound of the prior is hit: {', '.join(hits)}. The readings ask for a value at or"
        " beyond it. Widen the prior if that is physical; otherwise doubt the model or the gauge."
    )
    return Check(statement, False, finding)


def _informed(fit: Posterior) -> Check:
    statement = "The readings inform each input"
    pairs = zip(fit.lining.values, fit.probabilities, strict=True)
    vague = [path for path, where in pairs if width_ratio(where) > _UNINFORMED]
    if not vague:
        return Check(statement, True, "Each interval is well inside its prior.")
    finding = (
        f"The readings do not inform these inputs much: {', '.join(vague)}. Their intervals, and"
        " their part of the band, come mostly from the priors."
    )
    return Check(statement, False, finding)


def _floor_seen(fit: Posterior, record: Record) -> Check:
    statement = "The readings show the floor"
    chance = float(np.mean(floor_time(*fit.lining.law) <= record.days[-1]))
    finding = (
        f"The chance that the load has levelled off within the record is {share_text(chance)}."
    )
    if chance >= 0.95:
        return Check(statement, True, finding)
    advice = "Until it does, the readings only cap the floor, and the long term rests on its prior."
    return Check(statement, False, f"{finding} {advice}")


def _near_the_record(case: CalibrationCase, record: Record) -> Check:
    statement, last = "The forecast stays near the record", record.days[-1]
    date = f" ({day_text(last, case.tunnel.built)})" if case.tunnel.built else ""
    finding = (
        f"The record ends at {age_text(last)}{date}, and the forecast at {age_text(case.last_day)}."
    )
    if case.last_day <= _FAR * last:
        return Check(statement, True, finding)
    advice = f"That is far beyond the record, {case.last_day / last:.0f} times its age."
    if selected_model(case) == ENSEMBLE:
        advice += (
            " The band widens with that reach, but cannot foresee a process that has not begun."
        )
        return Check(statement, False, f"{finding} {advice}", note=True)
    advice += f" The band assumes that {phrase_of(selected_model(case))} holds so long."
    return Check(statement, False, f"{finding} {advice}")


def _long_enough(record: Record, used: int) -> Check:
    statement, span = "The record is long enough", record.days[-1] - record.days[0]
    finding = f"There are {len(record):,} readings over {age_text(span)}."
    if used < ENOUGH_READINGS:
        advice = "That is too few to tell the laws apart, so the forecast's band is widened."
        return Check(statement, False, f"{finding} {advice}")
    if used < _ENOUGH_FOR_NOISE:
        return Check(statement, False, f"{finding} That is too few to learn the noise from.")
    if span < _NEARLY_A_YEAR:
        advice = "In under a year, a season is hard to tell from a trend."
        return Check(statement, False, f"{finding} {advice}")
    return Check(statement, True, finding)


def _settled(fit: Posterior) -> Check:
    statement = "The sampling settled"
    if len(fit.probabilities[0]) < 500:
        return Check(statement, False, "With under 500 samples the percentiles are rough.")
    if fit.settled:
        return Check(statement, True, "The samples moved freely to the end.")
    finding = (
        "The samples were hard to move, so the band may be too narrow. Try another"
        " uncertainty.seed, or fewer distributions."
    )
    return Check(statement, False, finding)
