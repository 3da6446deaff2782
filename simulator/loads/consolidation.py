"""The consolidation model: the clay swells or drains towards a steady seepage, and may yield."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from simulator.arrays import Array, floats
from simulator.cases.forecast import LiningCase
from simulator.errors import Problem
from simulator.kind import Equation, Flag, Progress, no_progress
from simulator.loads import short_term
from simulator.loads.model import LoadModel, Theory
from simulator.loads.short_term import SHALLOW, balance
from simulator.loads.variants import State, Variants
from simulator.mechanics import consolidation
from simulator.mechanics.consolidation import History, Site
from simulator.mechanics.trapdoor import WATER_UNIT_WEIGHT

_NEEDS = ("ground.friction_angle", "ground.poisson", "ground.permeability")
_NO_WATER = "consolidation needs a water table above the crown"
_LEAST_ANGLE, _MOST_POISSON = 5.0, 0.49
# These only set warnings, and are judgements.
_MOST_SUCTION = 100.0  # kPa: about one atmosphere, at which water in a fissure cavitates
_SKEMPTON = -0.5, 1.5  # Skempton's A, from heavily overconsolidated to sensitive clay
_NOTABLE = 0.01  # of σ0


def _drainage_depth(lining: Variants) -> Array:
    """Return h (m), the depth of the axis below the water table or the bed of open water."""
    return floats(balance(lining).depth - np.maximum(lining.numbers["ground.water_table"], 0))


def _site(lining: Variants) -> Site:
    """Gather the solver's inputs for each variant."""
    start, numbers = balance(lining), lining.numbers
    pore = WATER_UNIT_WEIGHT * (start.depth - numbers["ground.water_table"])
    angle = np.radians(numbers["ground.friction_angle"])
    cohesion, friction = numbers.get("ground.cohesion", 0.0), np.sin(angle)
    return Site(
        reach=np.arccosh(np.maximum(_drainage_depth(lining) / start.radius, 1)),
        pore_pressure=pore,
        strength=start.strength,
        drained_strength=cohesion * np.cos(angle) + friction * (start.stress - pore),
        friction=friction,
        poisson=floats(numbers["ground.poisson"]),
        stiffness_ratio=start.stiffness / (2 * start.shear_modulus),
        mobilisation=start.mobilisation,
        leakage=short_term.leakage(lining),
    )


def _solve(lining: Variants, progress: Progress) -> History:
    return consolidation.solve(_site(lining), progress=progress)


def _history(lining: Variants, progress: Progress = no_progress) -> History:
    return lining.cached(_solve, progress)


def _time_scale(lining: Variants) -> Array:
    """Return R²/cv, in days."""
    clay = (lining.numbers[f"ground.{key}"] for key in ("permeability", "shear_modulus", "poisson"))
    return floats(balance(lining).radius ** 2 / consolidation.consolidation_coefficient(*clay))


def _pressure(state: State) -> Array:
    lining = state.lining
    growth = _history(lining).growth_at(state.time / lining.cached(_time_scale))
    return floats(balance(lining).pressure + growth)


def _ultimate(state: State) -> Array:
    return floats(balance(state.lining).pressure + _history(state.lining).growth[-1])


def _misfits(case: LiningCase) -> Iterator[Problem]:
    yield from short_term.missing(case, ["ground.water_table"], _NO_WATER)
    yield from short_term.missing(case, _NEEDS, "consolidation needs it")


def _refusals(lining: Variants) -> Iterator[Flag]:
    numbers, start, site = lining.numbers, balance(lining), _site(lining)
    dry = floats(numbers["ground.water_table"]) > numbers["tunnel.cover"] - 1e-3
    yield Flag(dry, _NO_WATER, "ground.water_table")
    wide = start.plastic_radius
    yield Flag(
        ~dry & (start.pressure > 0) & (wide > _drainage_depth(lining)) & (wide <= start.depth),
        "the plastic zone would reach the water table, which is the surface that consolidation"
        " drains to",
        "ground.water_table",
    )
    yield Flag(
        floats(numbers["ground.friction_angle"]) < _LEAST_ANGLE,
        "consolidation needs the drained angle φ′, of 5 deg or more. If it is in radians, write"
        ' "rad" after it',
        "ground.friction_angle",
    )
    yield Flag(
        site.drained_strength - site.friction * (start.stress - site.pore_pressure) > site.strength,
        "c′·cos φ′ exceeds ground.undrained_strength, so the clay would be in tension when it"
        " fails undrained; this key is the drained cohesion",
        "ground.cohesion",
    )
    yield Flag(
        site.poisson > _MOST_POISSON,
        "consolidation needs the drained ratio, of 0.49 or less; 0.5 is the undrained one",
        "ground.poisson",
    )
    yield Flag(
        start.stress <= site.pore_pressure,
        "the ground would float; give total unit weights, not buoyant ones",
        "ground.unit_weight",
    )


def _domain_cautions(lining: Variants) -> Iterator[Flag]:
    """Flag the variants that lie at the edge of what the model describes."""
    start, site, depth = balance(lining), _site(lining), _drainage_depth(lining)
    shallow, wide = (
        SHALLOW * start.radius,
        np.where(start.mobilisation > 1, start.plastic_radius, 0),
    )
    yield Flag(
        (depth < shallow) & (start.depth >= shallow),
        "the axis is less than 5 radii below the water table, so the radial flow that"
        " consolidation takes is rough.",
    )
    yield Flag(
        (wide > depth / 2) & (wide <= start.depth / 2),
        "the plastic zone reaches over half way to the water table, which consolidation leaves"
        " out.",
    )
    yield Flag(
        (site.skempton < _SKEMPTON[0]) | (site.skempton > _SKEMPTON[1]),
        "the undrained and drained strengths imply a Skempton's A outside −0.5 to 1.5, which few"
        " clays have. Consolidation's growth rests on it: check su, c′ and φ′ against each other.",
    )
    yield Flag(
        site.undrained_pore_pressure() < -_MOST_SUCTION,
        "the clay at the lining starts with a suction of over 100 kPa, which fissures may not"
        " hold. It would then swell sooner than consolidation says.",
    )
    yield Flag(
        consolidation.surface_squeeze(site) > _NOTABLE * start.stress,
        "the lining draws the water down, and under a free surface that squeezes the ring."
        ' Consolidation\'s load leaves this out: see the result "Squeeze from drawdown".',
    )
    yield Flag(
        _pressure(lining.at(lining.case.last_day)) > (1 + _NOTABLE) * start.stress,
        "consolidation's load passes the overburden at the axis. Without dilation or a free"
        " surface nothing bounds it there, so do not rely on the excess.",
    )
    yield Flag(
        _gap_opens(lining),
        "the pore pressure behind the lining comes to exceed consolidation's total pressure. A gap"
        " would open and fill with water, so take the load as at least the pore pressure.",
    )


def _gap_opens(lining: Variants) -> Any:
    """Return where the pore pressure behind the lining passes the total by the last time."""
    history, start = _history(lining), balance(lining)
    last = lining.case.last_day / lining.cached(_time_scale)
    margin = start.pressure + 1e-6 * start.stress
    opens = history.pore_at(last) - history.growth_at(last) > margin
    opens |= history.site.undrained_pore_pressure() > margin
    for time, pore, growth in history.steps():
        opens |= (time <= last) & (pore - growth > margin)
    return opens


def _cautions(lining: Variants, summary: Any) -> Iterator[Flag]:
    return short_term.as_sentences(_domain_cautions(lining))


def _at_the_wall(state: State, infix: str = "") -> dict[str, Any]:
    lining = state.lining
    pore = _history(lining).pore_at(state.time / lining.cached(_time_scale))
    return {
        f"consolidation{infix}_convergence_m": balance(lining).convergence(_pressure(state)),
        f"consolidation{infix}_pore_kpa": pore,
    }


def _findings(state: State) -> dict[str, Any]:
    site = _site(state.lining)
    return {
        **_at_the_wall(state, "_final"),
        "consolidation_steady_kpa": _ultimate(state),
        "consolidation_steady_pore_kpa": site.steady_pore_pressure,
        "consolidation_drawdown_kpa": consolidation.surface_squeeze(site),
    }


def _workings(state: State) -> dict[str, Any]:
    site = _site(state.lining)
    return {
        "axis_pore_kpa": site.pore_pressure,
        "short_term_pore_kpa": site.undrained_pore_pressure(),
        "drainage_depth_m": _drainage_depth(state.lining),
        "drained_strength_kpa": site.drained_strength,
        "skempton_a": site.skempton,
        "leakage_ratio": site.leakage,
        "time_scale_day": state.lining.cached(_time_scale),
    }


_CONSOLIDATION = Theory(
    equations=(
        Equation(
            "Undrained pore pressure",
            "ui = u0 − su·ln max(z, 1) − min(z, 1)·(su − sd)/sin φ′,  z = 2G·e0·R²/(su·r²),"
            "  sd = c′·cos φ′ + (σ0 − u0)·sin φ′",
            "Unloading of a cylindrical cavity; the last term of ui is clayload's own step",
        ),
        Equation(
            "Consolidation",
            "∂εv/∂t = −(k/γw)·∇²u,  τ ≤ c′·cos φ′ + s′·sin φ′;  at the wall R·∂u/∂r = κ·u,"
            "  κ = kl·R/(k·t);  u = u0 at r = R·e^L,  L = arccosh(h/R)",
            "Biot flow in elastic Mohr–Coulomb ground with no dilation, solved numerically",
        ),
    ),
    limits=(
        "In the consolidation model the load grows only where swelling clay yields. Nearly all of"
        " that growth rests on clayload's own term in the undrained pore pressure.",
        "Little growth is no proof that the load will not grow. The model gives none for a drained"
        " tunnel in Boom Clay, whose real load rose for years.",
        "Consolidation leaves out creep, dilation, softening, virgin compression, uneven"
        " permeability, drainage during the drive, and the squeeze from drawdown.",
    ),
    labels={
        "consolidation_convergence_m": "Consolidation, convergence",
        "consolidation_final_convergence_m": "Consolidation, final convergence",
        "consolidation_pore_kpa": "Pore pressure behind the lining",
        "consolidation_final_pore_kpa": "Final pore pressure behind the lining",
        "consolidation_steady_kpa": "Consolidation (mean radial), once steady",
        "consolidation_steady_pore_kpa": "Steady pore pressure behind the lining",
        "consolidation_drawdown_kpa": "Squeeze from drawdown, left out",
        "axis_pore_kpa": "Pore pressure at the axis, u0",
        "short_term_pore_kpa": "Short-term pore pressure at the lining",
        "drainage_depth_m": "Drainage depth h",
        "drained_strength_kpa": "Drained strength sd",
        "skempton_a": "Skempton's A at failure, implied",
        "leakage_ratio": "Leakage ratio κ",
        "time_scale_day": "Time scale R²/cv",
    },
    inputs=("consolidation", "ground.cohesion", *_NEEDS),
    misfits=_misfits,
    refusals=_refusals,
    cautions=_cautions,
    sample_cautions=_domain_cautions,
    findings=_findings,
    workings=_workings,
    columns=_at_the_wall,
)

MODEL = LoadModel(
    title="Consolidation (mean radial)",
    phrase="the consolidation model",
    table="consolidation",
    suits="Consolidation gives that mean for a sealed or a draining lining. In soft or leaking"
    " clay a mean can be too low: design for the overburden.",
    pressure=_pressure,
    theories=(_CONSOLIDATION, short_term.SHORT_TERM),
    ultimate=_ultimate,
    overburden=short_term.axis_stress,
    level=short_term.LEVEL,
    prepare=_history,
    cost=2.0,
    preparing_cost=25_000,
)
