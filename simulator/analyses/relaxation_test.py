"""The relaxation test: α and β, with their errors, from a laboratory record."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from simulator.arrays import Array, Mask, floats
from simulator.cases.relaxation_test import RelaxationTestCase
from simulator.errors import CaseError
from simulator.kind import Equation, Kind, Outcome, Progress
from simulator.mechanics.empirical import fit_log_law, log_law_errors
from simulator.mechanics.relaxation import friction_from_stress_ratio
from simulator.monitoring.inline_readings import (
    SECONDS_PER_READING,
    ages_of,
    reading_notes,
    rows_to_show,
    scale_of,
    series_of,
    thinned,
)
from simulator.units import Dimension, dimension_of
from simulator.wording import age_text

_FEWEST = 3  # two readings fix the line, and a third gives its error
_LARGEST_RATIO = 5.0  # the range of relaxation.alpha
_UNLIKELY_RATIO = 1.5  # tan 56°, more than any clay has
_ROUNDING = 1e-9


def analyse(case: RelaxationTestCase, progress: Progress) -> Outcome:
    """Fit α and β as the least-squares line of τ/σN against log time."""
    days, ratio, fitted = _record(case)
    law = fit_log_law(days[fitted], ratio[fitted], case.t0)
    residual = ratio - law.at(days)
    errors = log_law_errors(days[fitted], residual[fitted], case.t0)
    summary = {
        "alpha": law.a,
        "alpha_se": errors.a,
        "beta": -law.b + 0.0,
        "beta_se": errors.b,
        "alpha_beta_correlation": -errors.correlation,
        "t0_day": case.t0,
        "rmse": np.sqrt(np.mean(residual[fitted] ** 2)),
        "log_cycles": np.ptp(np.log10(days[fitted])),
        "readings_used": np.count_nonzero(fitted),
        "readings_left_out": len(series_of(case.readings)) - np.count_nonzero(fitted),
    }
    warnings = [*reading_notes(case.readings), *_cautions(case, summary, days[fitted])]
    if errors.widening > 1:
        warnings.append(
            "The residuals run in streaks, so the standard errors are widened"
            f" {errors.widening:.1f} times."
        )
    if _bends(days[fitted], residual[fitted], float(np.ptp(ratio[fitted]))):
        warnings.append(
            "The record bends against log time; it may be levelling off at a floor. Set fit_from"
            " and fit_until to its straight part."
        )
    rows = rows_to_show(days, residual)
    table = {
        "time_day": days[rows],
        "friction_ratio": ratio[rows],
        "fitted_ratio": law.at(days[rows]),
        "residual": residual[rows],
        "used": fitted[rows],
    }
    if len(rows) < len(days):
        warnings.append(thinned(len(days)))
    return Outcome(summary, {"residuals": table}, warnings)


def _record(case: RelaxationTestCase) -> tuple[Array, Array, Mask]:
    """Return the times after the start (days), τ/σN at each, and which of them to fit."""
    days = ages_of(series_of(case.readings), case.started, "started")
    ratio, days = _friction_ratios(case, days > 0), days[days > 0]
    fitted = days <= (case.fit_until or np.inf) * (1 + _ROUNDING)
    if case.fit_from is not None:
        fitted &= days >= case.fit_from * (1 - _ROUNDING)
    elif "t0" in case.model_fields_set:
        from_t0 = fitted & (days >= case.t0 * (1 - _ROUNDING))
        fitted = from_t0 if from_t0.sum() >= _FEWEST else fitted
    if fitted.sum() < _FEWEST or np.ptp(np.log10(days[fitted])) < _ROUNDING:
        raise CaseError.at(
            "readings",
            f"a line with errors needs {_FEWEST} readings at different times after the start,"
            f" within any fit_from and fit_until; there are {fitted.sum()}",
        )
    return days, ratio, fitted


def _friction_ratios(case: RelaxationTestCase, rows: Mask) -> Array:
    readings, series = case.readings, series_of(case.readings)
    if readings.sigma3 is None:
        stress = dimension_of(series.unit or "") is Dimension.PRESSURE
        advice = ". For readings of σ1, give readings.sigma3" if stress else ""
        ratio = series.value[rows] * scale_of(readings, Dimension.NUMBER, advice)
    else:
        major = series.value[rows] * scale_of(readings, Dimension.PRESSURE)
        if readings.quantity == "deviator":
            major = major + readings.sigma3
        if (major < readings.sigma3).any():
            raise CaseError.at(
                "readings.value",
                f"σ1 falls to {major.min():g} kPa, below σ3, {readings.sigma3:g} kPa. Check the"
                ' units and the sign; for readings of σ1 − σ3, set quantity = "deviator"',
            )
        ratio = friction_from_stress_ratio(major / readings.sigma3)
    if (outside := ratio[(ratio < 0) | (ratio > _LARGEST_RATIO)]).size:
        raise CaseError.at(
            "readings.value",
            f"a friction ratio of {outside[0]:g} is outside the range 0 to {_LARGEST_RATIO:g}."
            " Check the sign and the unit; readings of σ1 need readings.sigma3",
        )
    return floats(ratio)


def _cautions(case: RelaxationTestCase, summary: dict[str, Any], days: Array) -> Iterator[str]:
    if "t0" not in case.model_fields_set:
        yield "t0 is not given, so alpha is quoted at 1 day."
    if summary["readings_left_out"] and case.fit_from is None and case.fit_until is None:
        yield (
            f"Readings left out: {summary['readings_left_out']:,}. The fit runs from"
            f" {age_text(days[0])} to {age_text(days[-1])}; fit_from and fit_until set that."
        )
    if not days[0] / 10 <= case.t0 <= days[-1] * 10:
        yield "t0 is over a log cycle from the readings, so alpha is an extrapolation."
    if summary["beta"] < -_ROUNDING:
        yield "The stress rises with time, so beta is negative. That is not relaxation."
    elif summary["beta"] <= max(2 * summary["beta_se"], _ROUNDING):
        yield "Beta is within two standard errors of nil: the record shows no clear relaxation."
    if summary["log_cycles"] < 1:
        yield "The fit spans less than one log cycle of time, which is little to find beta from."
    if not 0 <= summary["alpha"] <= _UNLIKELY_RATIO:
        yield f"An alpha of {summary['alpha']:.3g} is unlikely for a clay; check the units and t0."


def _bends(days: Array, residual: Array, fall: float) -> bool:
    """Say whether a parabola in log time explains most of the residuals, and they matter."""
    if len(days) < 2 * _FEWEST:
        return False
    cycles = np.log10(days)
    powers = np.vander((cycles - cycles.mean()) / np.ptp(cycles), 3)
    bend = powers @ np.linalg.lstsq(powers, residual)[0]
    explained, rest = bend @ bend, np.sum((residual - bend) ** 2)
    significant = explained * (len(days) - 3) > 16 * rest  # four standard errors
    return bool(significant and np.ptp(bend) > 0.05 * fall > 0)


def check(case: RelaxationTestCase) -> None:
    """Refuse a record that gives no line. A stored series is checked when it is put in."""
    if case.readings.series is None:
        _record(case)


_CLAY = "Murayama, Matsuoka and Yamamoto"

KIND: Kind[RelaxationTestCase] = Kind(
    title="Relaxation test",
    schema=RelaxationTestCase,
    analyse=analyse,
    headline=("alpha", "beta", "alpha_se", "beta_se"),
    answer=(
        "The relaxation law fits with α = {alpha} and β = {beta}, for t0 = {t0_day}.",
        "Their standard errors are {alpha_se} and {beta_se}.",
    ),
    labels={
        "alpha": "α",
        "alpha_se": "α, standard error",
        "beta": "β",
        "beta_se": "β, standard error",
        "alpha_beta_correlation": "Correlation of α and β",
        "t0_day": "t0",
        "rmse": "RMSE of τ/σN",
        "log_cycles": "Log cycles fitted",
        "residuals": "Readings and residuals",
        "friction_ratio": "τ/σN",
        "fitted_ratio": "Fitted τ/σN",
    },
    equations=(
        Equation("Relaxation", "τ/σN = α − β·log₁₀(t/t0)", f"{_CLAY}, eq. 2; by least squares"),
        Equation("From a triaxial test", "τ/σN = (K − 1)/(2√K),  K = σ1/σ3", "Mohr–Coulomb"),
        Equation(
            "Standard errors",
            "those of least squares, × √((1 + ρ)/(1 − ρ))",
            "ρ is the correlation of neighbouring residuals, if it is significant",
        ),
    ),
    limits=(
        "The errors are those of the line through one record. Specimens differ by more.",
        "α and β depend on the strain that the specimen is held at.",
        "Stresses are taken as effective, and σ3 as constant, as in a drained test.",
        "Laboratory constants give a range, not a value, for a tunnel. Calibrate a real tunnel"
        " against its readings.",
    ),
    check=check,
    effort=lambda case: 0.002 + len(case.readings.time or ()) * SECONDS_PER_READING,
)
