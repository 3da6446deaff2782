"""Mogami's friction angle from one shear test, with the dilation angle."""

import numpy as np

from simulator.arrays import Array, floats
from simulator.cases.shear_test import ShearReadings, ShearTestCase
from simulator.kind import Equation, Kind, Outcome, Progress
from simulator.mechanics import shear_test

_SAND_ANGLES = (20.0, 55.0)  # deg; by judgement, a friction angle outside these gets a warning


def analyse(case: ShearTestCase, progress: Progress) -> Outcome:
    """Work out the friction and dilation angles at each reading, with mean and spread."""
    test, count = case.test, len(case.test.p)
    angles = uncorrected = shear_test.friction_angle(test.p, test.q)
    if test.box_height is not None and test.box_width is not None:
        angles = shear_test.corrected_friction_angle(
            test.p, test.q, test.box_height, test.box_width
        )
    dilation = _dilation(test)
    known = dilation[np.isfinite(dilation)]
    readings = {
        "reading": np.arange(1, count + 1),
        "p_kpa": floats(test.p),
        "q_kpa": floats(test.q),
        "displacement_m": floats(test.displacement or [np.nan] * count),
        "uplift_m": floats(test.uplift or [np.nan] * count),
        "friction_angle_deg": angles,
        "uncorrected_angle_deg": uncorrected,
        "dilation_angle_deg": dilation,
    }
    summary = {
        "mean_friction_angle_deg": angles.mean(),
        "sd_friction_angle_deg": angles.std(ddof=1) if count > 1 else None,
        "min_friction_angle_deg": angles.min(),
        "max_friction_angle_deg": angles.max(),
        "wall_correction_deg": None if angles is uncorrected else (angles - uncorrected).mean(),
        "mean_dilation_angle_deg": known.mean() if known.size else None,
        "max_dilation_angle_deg": known.max() if known.size else None,
    }
    warnings = []
    if test.displacement and known.size < count - 1:
        warnings.append(
            "The displacement does not grow between some readings, which therefore have no"
            " dilation angle. Check their order and their values."
        )
    if angles.min() < _SAND_ANGLES[0] or angles.max() > _SAND_ANGLES[1]:
        warnings.append(
            "A friction angle is outside 20° to 55°, which is unlikely in dry sand. Check that p"
            " and q are in the same unit, and that the sand was shearing at every reading."
        )
    return Outcome(summary, {"readings": readings}, warnings)


def _dilation(test: ShearReadings) -> Array:
    """Return the dilation angle (deg) over the step to each reading; the first has none."""
    angles = np.full(len(test.p), np.nan)
    if test.displacement and test.uplift:
        step = np.diff(test.displacement)
        found = shear_test.dilation_angle(step, np.diff(test.uplift))
        angles[1:] = np.where(step > 0, found, np.nan)
    return angles


KIND: Kind[ShearTestCase] = Kind(
    title="Friction angle from a shear test",
    schema=ShearTestCase,
    analyse=analyse,
    effort=lambda case: 0.002 + 2e-5 * len(case.test.p),
    headline=("mean_friction_angle_deg", "sd_friction_angle_deg", "mean_dilation_angle_deg"),
    answer=(
        "The mean friction angle is {mean_friction_angle_deg}.",
        "Its standard deviation is {sd_friction_angle_deg}.",
        "The mean dilation angle is {mean_dilation_angle_deg}.",
    ),
    labels={
        "mean_friction_angle_deg": "Friction angle, mean",
        "sd_friction_angle_deg": "Friction angle, standard deviation",
        "min_friction_angle_deg": "Friction angle, least",
        "max_friction_angle_deg": "Friction angle, greatest",
        "wall_correction_deg": "Mean correction for wall friction",
        "mean_dilation_angle_deg": "Dilation angle, mean",
        "max_dilation_angle_deg": "Dilation angle, greatest",
        "reading": "No.",
        "p_kpa": "p",
        "q_kpa": "q",
        "uncorrected_angle_deg": "Uncorrected",
    },
    shown={"readings": ("reading", "p_kpa", "q_kpa", "friction_angle_deg", "dilation_angle_deg")},
    equations=(
        Equation("Friction angle", "sin φ = (p − q)/(p + q)", "Mogami, section 5"),
        Equation(
            "With wall friction",
            "q = h·p/(2b·tan φ)·(1 − exp(−(2b/h)·tan φ·(1 − sin φ)/(1 + sin φ)))",
            "Mogami, footnote 6; solved for φ when the box's h and b are given",
        ),
        Equation(
            "Dilation angle", "ψ = atan(Δuplift/Δdisplacement)", "From each reading to the next"
        ),
    ),
    limits=(
        "The sand is dry and has no cohesion. p and q are taken as its principal stresses at"
        " failure, as in Mogami's apparatus.",
        "These are not the shear and normal stress of an ordinary direct shear test, nor the p"
        " and q of a triaxial stress path.",
        "The evidence is five tests on one standard sand, which gave 40° to 48°. The angle has"
        " not been validated against other methods, and is not a design value as it stands.",
    ),
)
