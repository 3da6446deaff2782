"""The load on a tunnel in sand: Murayama's log-spiral zone beside Terzaghi and Kommerell."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from simulator.cases.sand import SandCase
from simulator.errors import CaseError
from simulator.kind import Equation, Kind, Outcome, Progress
from simulator.loads import geometry
from simulator.loads.terzaghi import ALL_COHESION, SILO
from simulator.mechanics.sand import (
    SpiralZone,
    deep_silo_pressure,
    kommerell_height,
    kommerell_pressure,
)
from simulator.mechanics.silo import silo_pressure

_SPIRAL_POINTS = 31
_NONE = float("nan")


class _Strip:
    """A case as a yielding strip. Pressures are the soil's alone, without the pore pressure."""

    def __init__(self, case: SandCase) -> None:
        numbers = geometry.numbers_of(case)
        self.case = case
        self.angle = numbers["ground.friction_angle"]
        self.width = float(geometry.yielding_width(case.tunnel, numbers))
        self.own_width = float(geometry.own_width(case.tunnel, numbers))
        loading = geometry.loading(case.ground, numbers)
        self.depth, self.weight, self.surcharge, self.pore_pressure = map(float, loading)
        self.full_weight = self.weight * self.depth + self.surcharge
        self.zone = SpiralZone(self.width, self.angle)
        self.zone_fits = bool(self.depth > self.zone.height)
        self.apex_stress = self.silo(float(self.zone.height)) if self.zone_fits else _NONE

    def silo(self, height: float = 0.0) -> float:
        """Return Terzaghi's pressure (kPa) at a height (m) above the crown."""
        settings = self.case.terzaghi
        sheared = np.inf if settings.shear_height is None else settings.shear_height
        pressure = silo_pressure(
            self.width,
            self.depth - height,
            self.weight,
            self.surcharge,
            np.tan(np.radians(self.angle)),
            settings.lateral_ratio,
            settings.cohesion,
            max(sheared - height / self.width, 0.0),
        )
        return float(pressure)

    def deep_silo(self) -> float:
        """Return Terzaghi's pressure (kPa) at great depth, which needs a lateral stress."""
        ratio, cohesion = self.case.terzaghi.lateral_ratio, self.case.terzaghi.cohesion
        if ratio < 1e-9:
            return _NONE
        friction = np.tan(np.radians(self.angle))
        return float(deep_silo_pressure(self.width, self.weight, friction, ratio, cohesion))

    def murayama(self) -> float:
        """Return the pressure (kPa) under the spiral zone; the whole weight if it does not fit."""
        if not self.zone_fits:
            return self.full_weight
        return float(self.zone.pressure(self.weight, self.apex_stress))

    def loosened_height(self) -> float:
        """Return Kommerell's height (m), before it is held to the cover."""
        given = self.case.kommerell
        return float(kommerell_height(given.settlement, given.loosening)) if given else _NONE


def check(case: SandCase) -> None:
    """Refuse ground that cannot exist, and a case for which the spiral gives an impossible load."""
    geometry.refuse(list(geometry.ground_refusals(case.ground, geometry.numbers_of(case))))
    strip = _Strip(case)
    if not 0 <= (pressure := strip.murayama()) <= strip.full_weight * (1 + 1e-12):
        raise CaseError.at(
            "ground.friction_angle",
            f"at {strip.angle:g} deg the log-spiral model gives {pressure:.4g} kPa, outside the"
            " range from 0 to the overburden. Above 35.5 deg the stress on the zone's apex"
            f" lifts the zone, and here that stress is {strip.apex_stress:.4g} kPa: the surcharge"
            " is too heavy for so little arching cover",
        )


def analyse(case: SandCase, progress: Progress) -> Outcome:
    """Work out the three models' loads, a checker's workings, and the spiral."""
    strip = _Strip(case)
    zone, water = strip.zone, strip.pore_pressure
    loosened = np.minimum(strip.loosened_height(), strip.depth)
    share = min(strip.own_width / strip.width, 1.0)
    pressures = {
        "murayama": water + strip.murayama(),
        "terzaghi": water + strip.silo(),
        "kommerell": water + float(kommerell_pressure(strip.weight, loosened, share)),
        "murayama_deep": water + float(zone.pressure(strip.weight, strip.deep_silo())),
        "terzaghi_deep": water + strip.deep_silo(),
        "overburden": water + strip.full_weight,
    }
    if pressures["murayama_deep"] < water:
        pressures["murayama_deep"] = _NONE
    area = strip.own_width * case.tunnel.length
    summary = {
        **{f"{name}_kpa": pressure for name, pressure in pressures.items()},
        **{f"{name}_kn": pressure * area for name, pressure in pressures.items()},
        "zone_height_m": zone.height,
        "kommerell_height_m": loosened,
        "yielding_width_m": strip.width,
        "arching_depth_m": strip.depth,
        "unit_weight_kn_per_m3": strip.weight,
        "surcharge_kpa": strip.surcharge,
        "pore_pressure_kpa": water,
        "apex_radius_m": zone.apex_radius,
        "half_area_m2": zone.half_area,
        "apex_stress_kpa": strip.apex_stress,
        "boundary_force_kn_per_m": zone.boundary_force(strip.weight, strip.apex_stress),
    }
    if case.tunnel.shape == "circle":
        for name in ("murayama", "terzaghi", "kommerell"):
            summary[f"{name}_hoop_kn_per_m"] = pressures[name] * strip.own_width / 2
    return Outcome(summary, {"spiral": _spiral(strip)}, list(_warnings(strip)))


def _spiral(strip: _Strip) -> dict[str, Any]:
    angles = strip.zone.angles(_SPIRAL_POINTS)
    offset, height = strip.zone.outline(angles)
    stress = strip.zone.stress(angles, strip.weight, strip.apex_stress)
    return {
        "angle_deg": angles,
        "radius_m": strip.zone.radius(angles),
        "offset_m": offset,
        "height_m": height,
        "stress_kpa": stress,
        "normal_kpa": stress * np.cos(np.radians(strip.angle)),
        "shear_kpa": stress * np.sin(np.radians(strip.angle)),
        "vertical_kpa": stress * np.cos(np.radians(angles)),
    }


def _warnings(strip: _Strip) -> Iterator[str]:
    if not strip.zone_fits:
        yield (
            "The cover is too thin for the log-spiral zone to form (D ≤ h), so Murayama's model"
            " gives the full overburden."
        )
    elif strip.depth < 2 * strip.width:
        yield (
            "The cover is thinner than in any of Murayama's tests (D < 2·B). His load jumps to"
            " the full overburden once the zone reaches the top of the layer."
        )
    if strip.zone_fits and strip.zone.apex_factor < 0:
        yield (
            "Above a friction angle of 35.5°, more stress on the zone's apex lowers Murayama's"
            " load. Take no credit for surcharge or cover."
        )
    if not 15 <= strip.angle <= 45:
        yield "The friction angle is outside 15° to 45°; the model was tested at about 30° only."
    if strip.width < strip.own_width:
        yield geometry.NARROW_STRIP
    if strip.silo() == 0:
        yield ALL_COHESION
    if strip.loosened_height() > strip.depth:
        yield (
            "Kommerell's loosened zone reaches the top of the layer, and is held to it. His load"
            " leaves out all that lies above, so it may be too low."
        )


_SAND = "Murayama (sand)"
_MODELS = {
    "murayama": "Murayama",
    "terzaghi": "Terzaghi",
    "kommerell": "Kommerell",
    "murayama_deep": "Murayama at great depth",
    "terzaghi_deep": "Terzaghi at great depth",
}
_MEASURES = {"kpa": "pressure", "kn": "load", "hoop_kn_per_m": "hoop thrust"}

KIND: Kind[SandCase] = Kind(
    title="Tunnel load in sand",
    schema=SandCase,
    analyse=analyse,
    check=check,
    effort=lambda case: 0.001,
    headline=("murayama_kpa", "terzaghi_kpa", "overburden_kpa", "zone_height_m"),
    answer=(
        "The pressure on the crown is {murayama_kpa} by Murayama's spiral and {terzaghi_kpa} by"
        " Terzaghi's formula, under an overburden of {overburden_kpa}.",
        "The loosened zone is {zone_height_m} high.",
    ),
    brief={"summary": (*(f"{model}_kpa" for model in _MODELS), "overburden_kpa")},
    labels={
        **geometry.LABELS,
        **{
            f"{model}_{ending}": f"{title}, {words}"
            for model, title in _MODELS.items()
            for ending, words in _MEASURES.items()
        },
        "overburden_kn": "Overburden load",
        "zone_height_m": "Height of the spiral zone h",
        "kommerell_height_m": "Kommerell's loosened height",
        "apex_radius_m": "Spiral's radius at the apex ρ0",
        "half_area_m2": "Area of half the zone S",
        "apex_stress_kpa": "Vertical stress at the apex σv",
        "boundary_force_kn_per_m": "Downward force on one spiral F",
        "spiral": "The spiral, from its apex to the edge of the strip",
        "angle_deg": "θ",
        "radius_m": "ρ",
        "offset_m": "From centre line",
        "height_m": "Above crown",
        "stress_kpa": "Resultant stress",
    },
    shown={"spiral": ("angle_deg", "offset_m", "height_m", "stress_kpa", "vertical_kpa")},
    closing=("spiral",),
    equations=(
        geometry.YIELDING_WIDTH,
        Equation(
            "Constants",
            "a = π/4 + φ/2;  b = 2a;  T = tan φ;  E = e^(a·T);  N = 9T² + 1",
            f"{_SAND}, eq. 5.17; in the spiral, b is an angle",
        ),
        Equation(
            "Spiral",
            "ρ = ρ0·e^((θ − a)·T);  ρ0 = (B/2)/(E·sin b − sin a);  h = ρ0·(cos a − E·cos b)",
            f"{_SAND}, eqs. 5.1, 5.21 and 5.22",
        ),
        Equation(
            "Force on one spiral",
            "F = w·ρ0²·[(G(b)·E² − G(a))/(4N) − J·(3T·sin a − cos a)/(N·cos φ)] + σv·ρ0·J·tan a;"
            "  G(θ) = (3T² − 1)·sin 2θ − 4T·cos 2θ − (1 + T²)/T;  J = sin(b − φ)/E − sin(a − φ)",
            f"{_SAND}, eqs. 5.19 and 5.20; σv is the silo's pressure at depth D − h",
        ),
        Equation(
            "Area of half the zone",
            "S = ρ0²·(E² − 1)/(4T) + B²·T/8 − (ρ0·cos a + ρ0·E·sin φ − B·T/2)·ρ0·sin a/2",
            f"{_SAND}, eq. 5.23",
        ),
        Equation("Murayama's pressure", "p = 2·(F + w·S)/B", f"{_SAND}, eq. 5.18"),
        SILO,
        Equation(
            "The silo at great depth", "p = (w·B − 2·coh)/(2·k·μ);  μ = tan φ", f"{_SAND}, eq. 4.5"
        ),
        Equation(
            "Kommerell",
            "p = w·hk·(√(1 − s²) + asin(s)/s)/2;  hk = min(100·δ/n, D);  s = roof width/B",
            f"{_SAND}, section 4a",
        ),
        geometry.ON_THE_LINING,
    ),
    limits=(
        "The evidence is a plane model of aluminium rods, with one measured load on a door 9 cm"
        " wide. The models have not been validated on a measured tunnel.",
        "The roof must yield enough to bring out the full friction. A stiff lining that lets the"
        " ground move less, or vibration, can bring the load back towards the overburden.",
        "The spiral zone has no cohesion. Only the layer that holds the tunnel arches, and water"
        " is hydrostatic.",
        "The result is a uniform vertical pressure at the crown, with no partial factors.",
    ),
)
