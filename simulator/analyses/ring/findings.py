"""What the checks found, in words; what they leave out; and why the methods differ."""

from collections.abc import Callable, Iterator, Mapping

import numpy as np

from simulator.analyses.ring.checks import Checks, Findings, Worst
from simulator.analyses.ring.loading import States
from simulator.analyses.ring.tables import Columns, from_rows
from simulator.result import NO_CAPACITY, reported
from simulator.wording import list_text

# How each check fails, as a sentence with no figures, which a sweep can count.
FAILURES = {
    "section": "The section is overloaded.",
    "continuum": "The section is overloaded by the continuum's forces.",
    "second_order": "The section is overloaded to the second order.",
    "shear": "The lining fails in shear.",
    "flotation": "The tunnel floats.",
}
HINGE = (
    "A hinge forms in the plain concrete: the thrust lies outside the section, which has no"
    " capacity there. A linear ring cannot follow that, so add bars or fibres."
)
SUBJECTS = {
    "section": "the section",
    "continuum": "the section, by the continuum",
    "second_order": "the section, to the second order",
    "shear": "shear",
    "flotation": "flotation",
}
_DISAGREEMENT = 1.5  # the greatest of the methods' peak moments over the least


def utilisation_text(used: float) -> str:
    """Word a utilisation. One that holds never rounds up to 1."""
    if used >= NO_CAPACITY:
        return "no capacity"
    return f"a utilisation of {used if used >= 1 else min(used, 0.999):.3f}"


def checks_table(
    checks: Checks, found: Findings, states: States, when: Callable[[float], str]
) -> Columns:
    """Return the table `checks`: each one's worst utilisation, and where and when that is."""

    def row(check: str) -> dict[str, object]:
        (ratio, state), worst = found.place(check), found.worst(check)
        lateral, stage = checks.loading.ratios[ratio], states.stage[state]
        crown = checks.loading.crown_for(states.crown[state], stage, lateral)
        loading = "" if check == "flotation" else f", under {crown:.4g} kPa with λ = {lateral:.3g}"
        finding = f"{_forces_text(checks, check, worst)}{loading}, {when(states.day[state])}."
        return {"check": check, "utilisation": reported(worst.utilisation), "finding": finding}

    left_out = "second_order" if checks.unsettled else None
    return from_rows(row(check) for check in found.by_check if check != left_out)


def governing_text(table: Columns, check: str) -> str:
    """Say which check governs, how nearly it is used up, and its finding."""
    row = table["check"].index(check)
    used = utilisation_text(table["utilisation"][row])
    return f"The worst check is {SUBJECTS[check]}, with {used}. {table['finding'][row]}"


def _forces_text(checks: Checks, check: str, worst: Worst) -> str:
    if check == "flotation":
        return f"Uplift of {worst.action:.0f} kN/m against {worst.resistance:.0f} kN/m of weight"
    if np.isnan(worst.action):
        return "The ring buckles"
    where = f"at {worst.angle:.3g}° from the crown"
    if check == "shear":
        return f"VEd = {worst.action:.0f} kN/m against VRd = {worst.resistance:.0f} kN/m {where}"
    text = f"MEd = {worst.action:.0f} kN·m/m with NEd = {worst.thrust:.0f} kN/m {where}"
    if check == "continuum" and checks.continuum:
        modulus, poisson = checks.continuum.ground
        text += f", in ground of G = {modulus / 1000:.3g} MPa and ν = {poisson:.2g}"
    return text


def failures(found: Findings) -> Iterator[str]:
    """Yield a sentence for each check that fails. Of those on the N–M diagram, one will do."""
    failing = [name for name, each in found.by_check.items() if each.utilisation.max() >= 1]
    bending = [name for name in failing if name not in ("shear", "flotation")]
    if has_hinge(found):
        yield HINGE
    elif "section" in bending:
        yield FAILURES["section"]
    elif bending:
        yield FAILURES[found.governing if found.governing in bending else bending[0]]
    if "second_order" in bending and np.isnan(found.worst("second_order").action):
        yield "The ring buckles under the factored load."
    yield from (FAILURES[name] for name in failing if name not in bending)


def has_hinge(found: Findings) -> bool:
    """Whether the thrust leaves a section of plain concrete, by any check."""
    return any(np.isinf(each.utilisation).any() for each in found.by_check.values())


def not_checked(checks: Checks) -> list[str]:
    """Return what a lining can fail by, and these checks leave out."""
    case = checks.loading.case
    left_out = {
        "the section, shear and buckling (no concrete strength is given)": (
            checks.design.cross_section is None
        ),
        "the second order (its springs do not settle)": checks.unsettled,
        "joints (in segments, bursting there may well govern)": bool(case.lining.segments),
        "joints": not case.lining.segments,
        "cracking": True,
        "imposed distortion": True,
        "building loads (handling, jacks and grout)": True,
        "sway": case.tunnel.shape == "box",
        "an earthquake": case.earthquake is None,
        "flotation (no water table is given)": not any(np.isfinite(checks.loading.water_tables)),
    }
    return [words for words, applies in left_out.items() if applies]


def disagreement(checks: Checks, peaks: Mapping[str, float]) -> Iterator[str]:
    """Yield a warning, with the cause, if the methods' peak moments differ by over half."""
    if max(peaks.values()) <= _DISAGREEMENT * min(peaks.values()):
        return
    low, high = min(peaks, key=peaks.__getitem__), max(peaks, key=peaks.__getitem__)
    causes = list(_causes(checks, peaks))
    yield (
        f"The methods disagree: the peak moment by the method {high} is over half as much again as"
        f" by the method {low}. {' '.join(causes)} The verdict goes by the worst check."
    )


def _causes(checks: Checks, peaks: Mapping[str, float]) -> Iterator[str]:
    elastic = peaks["continuum"]
    springs = {method: peak for method, peak in peaks.items() if method != "continuum"}
    if not checks.springs_match_ground:
        yield "ring.subgrade_modulus and ground.shear_modulus describe different ground."
    lower = [method for method, peak in springs.items() if _DISAGREEMENT * peak < elastic]
    higher = [method for method, peak in springs.items() if peak > _DISAGREEMENT * elastic]
    if lower:
        yield (
            "The springs' load pattern has the crown's pressure on both roof and floor, while the"
            " sides' grows with depth. In a large, shallow or submerged ring that removes most of"
            " the load that bends it, so trust the continuum."
        )
    if higher:
        yield (
            f"The load pattern of {list_text(higher)} has only the crown's pressure under the"
            " floor, so a high λ or deep water squeezes the ring too hard from the sides, and"
            " springs grip less than real ground. In stiff clay the continuum is likely the nearer:"
            " finite elements can settle it."
        )
    if (not lower and not higher) or "conventional" in higher:
        yield "The conventional method has ground reaction at the sides alone, and none if δ < 0."
