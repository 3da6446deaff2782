"""The undrained balance between the clay and a circular lining, from which its load then grows."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from simulator.arrays import Array, Mask, floats
from simulator.cases.forecast import LiningCase
from simulator.cases.interaction import DRAINING
from simulator.errors import Problem
from simulator.kind import Equation, Flag
from simulator.loads.model import Theory, Values
from simulator.loads.variants import State, Variants
from simulator.mechanics import undrained
from simulator.mechanics.trapdoor import StripLoading

LEVEL = " at the axis"
# The edges of the domain, by judgement. All but the last only set warnings.
SHALLOW = 5  # the depth of the axis, in radii
_SOFT = 5  # σ0/su
_SOFT_STRENGTH = 50.0  # su, kPa
_LEAKY = 1.0  # κ
_ALMOST_NIL = 0.1  # p0/σ0
_LARGE_STRAIN, _MOST_STRAIN = 0.05, 0.5
_NEEDS = ("ground.undrained_strength", "ground.shear_modulus", "lining", "excavation")


class Balance(NamedTuple):
    """The tunnel once its ring is closed and the face has gone."""

    radius: Array  # R, m
    depth: Array  # of the axis below the ground surface, m
    stress: Array  # σ0, kPa
    strength: Array  # su, kPa
    shear_modulus: Array  # G, kPa
    stiffness: Array  # K, kPa
    gap: Array  # ei
    pressure: Array  # p0, kPa
    mobilisation: Array  # z at the wall

    @property
    def plastic_radius(self) -> Array:
        """Return c (m); the tunnel's own radius if the ground stays elastic."""
        return floats(self.radius * np.sqrt(np.maximum(self.mobilisation, 1)))

    def convergence(self, pressure: Array) -> Array:
        """Return w (m) under this pressure (kPa), with the movement before the ring closed."""
        return floats(self.radius * (self.gap + pressure / self.stiffness))


def balance(lining: Variants) -> Balance:
    """Return the short-term state of each variant."""
    return lining.cached(_balance)


def axis_stress(lining: Variants, strip: StripLoading) -> Array:
    """Return σ0, the total vertical stress at the axis (kPa)."""
    return floats(strip.overburden + lining.numbers["ground.unit_weight"] * lining.own_width / 2)


def _balance(lining: Variants) -> Balance:
    numbers, radius = lining.numbers, lining.own_width / 2
    stress = axis_stress(lining, lining.strip(0))
    clay = floats(numbers["ground.undrained_strength"]), floats(numbers["ground.shear_modulus"])
    modulus, poisson = numbers["lining.modulus"], numbers["lining.poisson"]
    stiffness = undrained.lining_stiffness(modulus, poisson, numbers["lining.thickness"], radius)
    if (release := numbers.get("excavation.stress_release")) is None:
        gap = floats(numbers["excavation.volume_loss"] / 2)
    else:
        gap = undrained.convergence(release * stress, *clay)
    pressure = undrained.short_term_pressure(stress, *clay, stiffness, gap)
    reach = undrained.mobilisation(stress - pressure, clay[0])
    depth = numbers["tunnel.cover"] + radius
    return Balance(radius, depth, stress, *clay, stiffness, gap, pressure, reach)


def missing(case: LiningCase, paths: Iterable[str], reason: str) -> Iterator[Problem]:
    """Yield a fault for each of these keys and tables that the case leaves out."""
    for path in paths:
        table, _, key = path.partition(".")
        found = getattr(case, table)
        if (getattr(found, key) if key else found) is None:
            yield Problem(path, f"missing; {reason}")


def _misfits(case: LiningCase) -> Iterator[Problem]:
    if (shape := case.tunnel.shape) != "circle":
        yield Problem("tunnel.shape", f"creep and consolidation are for a circle, not a {shape}")
    if case.stages:
        yield Problem(
            "stages", "creep and consolidation take no stages; give those to a case without them"
        )
    yield from missing(case, _NEEDS, "creep and consolidation need it for the short-term load")


def _excavation(lining: Variants) -> str:
    key = "volume_loss" if "excavation.volume_loss" in lining.numbers else "stress_release"
    return f"excavation.{key}"


def _refusals(lining: Variants) -> Iterator[Flag]:
    start, field = balance(lining), _excavation(lining)
    yield Flag(
        lining.numbers["lining.thickness"] >= start.radius,
        "the lining is as thick as the tunnel's radius or thicker",
        "lining.thickness",
    )
    loose = start.pressure <= 1e-9 * start.stress
    yield Flag(
        loose,
        "the ground stands before it has moved this far, so it never closes the gap and the lining"
        " takes no load; give less, or check ground.shear_modulus and ground.undrained_strength",
        field,
    )
    reaches = ~loose & (start.plastic_radius > start.depth)
    yield Flag(
        reaches,
        "the plastic zone would reach the ground surface, which these models cannot describe; give"
        " less, or check ground.undrained_strength and the lining's stiffness",
        field,
    )
    yield Flag(
        ~loose & ~reaches & (start.convergence(start.pressure) > _MOST_STRAIN * start.radius),
        "the tunnel would close by over half its radius; check this, the lining's stiffness and"
        " their units",
        "ground.shear_modulus",
    )


def _domain_cautions(lining: Variants) -> Iterator[Flag]:
    """Flag the variants that lie at the edge of what the theory describes."""
    start = balance(lining)
    yield Flag(
        start.depth < SHALLOW * start.radius,
        "the axis is less than 5 radii deep. Creep and consolidation know no gravity and no ground"
        " surface, so they are rough under such cover.",
    )
    yield Flag(
        start.plastic_radius > np.maximum(start.depth / 2, start.radius),
        "the plastic zone reaches over half way to the ground surface, which creep and"
        " consolidation leave out.",
    )
    yield Flag(
        start.stress > _SOFT * start.strength,
        "the clay is soft (σ0/su > 5). Face and grout pressures then set the short-term load, not"
        " the volume loss, and virgin compression and remoulding are left out.",
    )
    yield Flag(
        start.convergence(start.pressure) > _LARGE_STRAIN * start.radius,
        "the tunnel closes by over 5 % of its radius, and the theory is for small strains.",
    )
    yield Flag(
        start.pressure < _ALMOST_NIL * start.stress,
        "the first load is almost nil, under a tenth of the overburden, since the ground barely"
        " reaches the ring. Check ground.shear_modulus and the excavation: a little less of either"
        " gives far more load.",
    )


def may_be_low(lining: Variants) -> Mask:
    """Say where the clay is soft or the lining leaks: field loads may then near the overburden."""
    start = balance(lining)
    soft = (start.stress > _SOFT * start.strength) | (start.strength < _SOFT_STRENGTH)
    return np.asarray(soft | (leakage(lining) > _LEAKY))


def leakage(lining: Variants) -> Array:
    """Return κ = kl·R/(k·t): 0 for a lining that is sealed or not described, ∞ if it drains."""
    numbers, given = lining.numbers, lining.case.consolidation
    if given is None or given.lining_permeability == DRAINING:
        return floats(np.inf if given else 0.0)
    through = numbers["consolidation.lining_permeability"] / numbers["lining.thickness"]
    return floats(through * balance(lining).radius / numbers["ground.permeability"])


def as_sentences(flags: Iterable[Flag]) -> Iterator[Flag]:
    """Capitalise warnings that were worded to end a sentence."""
    return (Flag(flag.rows, flag.message[0].upper() + flag.message[1:]) for flag in flags)


def _cautions(lining: Variants, summary: Values) -> Iterator[Flag]:
    yield Flag(
        may_be_low(lining),
        "The clay is soft or the lining leaks. Creep and consolidation can then be too low, since"
        " measured loads in such ground near the overburden: check the lining under that too.",
    )
    yield from as_sentences(_domain_cautions(lining))


def _findings(state: State) -> dict[str, Any]:
    start = balance(state.lining)
    return {"axis_stress_kpa": start.stress, "short_term_kpa": start.pressure}


def _workings(state: State) -> dict[str, Any]:
    start = balance(state.lining)
    return {
        "lining_stiffness_kpa": start.stiffness,
        "gap_m": start.gap * start.radius,
        "plastic_radius_m": start.plastic_radius,
    }


def _columns(state: State) -> dict[str, Any]:
    return {"axis_stress_kpa": np.broadcast_to(balance(state.lining).stress, state.time.shape)}


SHORT_TERM = Theory(
    equations=(
        Equation(
            "Undrained ground",
            "e = y/2G for y ≤ su, else (su/2G)·exp(y/su − 1);  e = w/R,  y = σ0 − p",
            "Unloading of a cylindrical cavity; w is the inward movement, and σ0 the total vertical"
            " stress at the axis",
        ),
        Equation(
            "Lining",
            "p = K·(e − ei),  K = E·t/((1 − ν²)·R);  ei = volume loss/2, or e(λ·σ0)",
            "A thin ring that is closed at a convergence ei; λ is the stress release. The"
            " short-term load p0 satisfies this and the ground's curve",
        ),
        Equation(
            "On the ring",
            "mean hoop thrust = p·R;  load = p·2R·length;  convergence = R·(ei + p/K)",
            "Statics; p is the mean radial pressure, with the pore pressure in it",
        ),
    ),
    limits=(
        "Creep and consolidation give the mean radial pressure round a deep circular ring, not the"
        " crown's, with no bending and no partial factors. Their share of the overburden is of"
        " that at the axis.",
        "They are plausible in stiff clay. In soft or leaking clay they can be too low.",
        "Creep and consolidation are rivals to each other and to the arch. Never add them.",
        "They take one uniform clay with one modulus, no gravity and no ground surface, and the"
        " horizontal stress as equal to the vertical, which needs K0 of about 0.7 to 1.3. The shear"
        " modulus and the volume loss govern the short-term load, and neither is well known.",
        "Neither is validated. In the one field case tried, with assumed inputs, both were above"
        " the mean of the two cells after a year, and consolidation's growth came too early.",
    ),
    labels={
        "axis_stress_kpa": "Overburden at the axis",
        "short_term_kpa": "Short-term mean radial pressure, p0",
        "lining_stiffness_kpa": "Lining stiffness K",
        "gap_m": "Convergence before the ring closes",
        "plastic_radius_m": "Short-term plastic radius c",
    },
    headline=("axis_stress_kpa",),
    inputs=_NEEDS,
    misfits=_misfits,
    refusals=_refusals,
    cautions=_cautions,
    sample_cautions=_domain_cautions,
    findings=_findings,
    workings=_workings,
    columns=_columns,
)
