"""From forces to utilisation: the partial factors, the combinations and the cross-section."""

from typing import NamedTuple

import numpy as np

from simulator.analyses.ring.structure import earthquake_of
from simulator.arrays import Array
from simulator.cases.ring import RingCase
from simulator.mechanics import shear
from simulator.mechanics.concrete import CrossSection, Parabola, least_eccentricity
from simulator.mechanics.ring import Forces


class Combination(NamedTuple):
    """The factors on moment and shear and on thrust, and the earthquake's sense: 1, −1 or 0."""

    name: str
    on_moment: float
    on_thrust: float
    sense: int


class Checked(NamedTuple):
    """Design forces and their utilisation, with a row for each combination."""

    thrust: Array
    moment: Array
    utilisation: Array


class Sheared(NamedTuple):
    """Design forces and the resistance to shear (kN/m), with a row for each combination."""

    thrust: Array
    shear: Array
    resistance: Array


def long_term_factor(case: RingCase) -> float:
    """Return αcc: as given, or else 1, and 0.8 for plain concrete, as EN 1992-1-1 recommends."""
    plain = not (case.lining.reinforcement or case.lining.fibre_strength)
    return case.ring.long_term_factor or (0.8 if plain else 1.0)


class Design:
    """The check of a case's cross-section, which is None if the case gives no strength."""

    def __init__(self, case: RingCase) -> None:
        lining, settings = case.lining, case.ring
        self._case, self.earthquake = case, earthquake_of(case)
        self.eccentricity = least_eccentricity(lining.thickness)
        self.fck = lining.concrete_strength or 0.0
        self.cross_section = None
        if self.fck:
            self.cross_section = CrossSection(
                lining.thickness,
                long_term_factor(case) * self.fck / settings.concrete_factor,
                lining.reinforcement or 0.0,
                lining.bar_depth or 0.0,
                lining.steel_strength / settings.steel_factor,
                (lining.fibre_strength or 0.0) / 3 / settings.concrete_factor,
                Parabola.of(self.fck),
            )
        self.combinations = _pair("static", settings.load_factor, 0)
        if case.earthquake:
            self.combinations += _pair("earthquake +", case.earthquake.load_factor, 1)
            self.combinations += _pair("earthquake −", case.earthquake.load_factor, -1)
        self.seismic = np.array([each.sense != 0 for each in self.combinations])
        self.load_factor = max(each.on_moment for each in self.combinations)

    def check(self, forces: Forces, transfer: float) -> Checked:
        """Check every combination at every point. `transfer` is the moment transfer ζ."""
        assert self.cross_section
        thrust, moment = self._thrust_and_moment(forces, transfer)
        return Checked(thrust, moment, self.cross_section.utilisation(thrust, moment))

    def check_shear(self, forces: Forces, transfer: float) -> Sheared:
        """Return the shear and its resistance, for every combination at every point."""
        section, lining = self.cross_section, self._case.lining
        assert section
        thrust, moment = self._thrust_and_moment(forces, transfer)
        if section.bars:
            factor = self._case.ring.concrete_factor
            resistance = shear.without_links(section, self.fck, factor, thrust)
            if lining.links:
                linked = shear.with_links(section, self.fck, lining.links)
                resistance = np.maximum(resistance, linked)
        else:
            resistance = shear.without_bars(section, self.tensile_strength, thrust, moment)
        return Sheared(thrust, np.abs(self._combined(forces, "shear")), resistance)

    def check_crushing(self, forces: Forces) -> Sheared:
        """Return the shear and the struts' crushing resistance, which counts next to a support."""
        assert self.cross_section
        thrust, force = self._combined(forces, "thrust"), np.abs(self._combined(forces, "shear"))
        most = shear.crushing(self.cross_section, self.fck)
        return Sheared(thrust, force, np.full(force.shape, most))

    @property
    def tensile_strength(self) -> float:
        """fctd of concrete with no bars, in kPa, with the αct of 0.8 that the code recommends."""
        return 0.8 * shear.tensile_strength(self.fck) / self._case.ring.concrete_factor

    def _thrust_and_moment(self, forces: Forces, transfer: float) -> tuple[Array, Array]:
        N, M = self._combined(forces, "thrust"), (1 + transfer) * self._combined(forces, "moment")
        return N, np.copysign(np.maximum(np.abs(M), N * self.eccentricity), M)

    def _combined(self, forces: Forces, name: str) -> Array:
        """Return one of the forces, factored and with the earthquake's, for each combination."""
        static = getattr(forces, name)
        seismic = getattr(self.earthquake.forces, name) if self.earthquake else 0.0
        return np.array(
            [
                (each.on_thrust if name == "thrust" else each.on_moment)
                * (static + each.sense * seismic)
                for each in self.combinations
            ]
        )


def _pair(name: str, factor: float, sense: int) -> list[Combination]:
    """Return a combination with its thrust factored and unfactored, since thrust can help."""
    if factor == 1:
        return [Combination(name, 1.0, 1.0, sense)]
    return [
        Combination(f"{name}, thrust factored", factor, factor, sense),
        Combination(f"{name}, thrust unfactored", factor, 1.0, sense),
    ]
