import math

import numpy as np
import pytest
from hypothesis import given
from scipy.integrate import quad, solve_ivp

from simulator.mechanics.arch import (
    AREA_RATIO,
    arch_pressure,
    arch_stresses,
    simplified_form_is_capped,
)
from simulator.mechanics.relaxation import friction_from_stress_ratio
from tests.support.cases import between

FALLING_FRICTION = np.array([math.inf, *np.geomspace(1e3, 1e-6, 300), 0])


def as_printed(b, d, w, q, k, outer=None):
    outer = outer or 1 / (1 - b**2 * (1 - 1 / k) / (d**2 + b**2 / 4))
    weight = (math.pi / 3 - math.sqrt(3) / 4) * w * b
    return weight + ((w * d + q * outer) * math.sqrt(k / outer) - weight) / k


@pytest.mark.parametrize(("simplified", "kgf"), [(False, 4.3027), (True, 4.3695)])
def test_the_papers_trapdoor_at_peak_strength(simplified, kgf):
    friction = friction_from_stress_ratio(3.25)
    gf_per_cm2 = arch_pressure(10, 30, 1.64, 17, friction, simplified=simplified)
    assert gf_per_cm2 * 100 / 1000 == pytest.approx(kgf, abs=5e-5)


def test_the_range_of_unit_weights_that_the_paper_leaves_open():
    found = arch_pressure(10, 30, [1.6, 1.8], 17, friction_from_stress_ratio(3.25), simplified=True)
    assert found / 10 == pytest.approx([4.29, 4.70], abs=5e-3)


@given(between(1, 20), between(1.3, 10), between(5, 25), between(0, 300), between(1, 50))
def test_both_forms_equal_the_equations_as_printed(b, cover_ratio, w, q, k):
    given_ = b, b * cover_ratio, w, q
    friction = friction_from_stress_ratio(k)
    assert arch_pressure(*given_, friction) == pytest.approx(as_printed(*given_, k))
    simple = arch_pressure(*given_, friction, simplified=True)
    assert simple == pytest.approx(as_printed(*given_, k, outer=1))


@given(between(1, 20), between(0.867, 1.3), between(0, 300), between(1, 50))
def test_the_full_form_needs_no_cap_under_thin_cover(b, cover_ratio, q, k):
    given_ = b, b * cover_ratio, 18, q
    found = arch_pressure(*given_, friction_from_stress_ratio(k))
    assert found == pytest.approx(as_printed(*given_, k))


def test_the_area_is_that_under_two_arcs():
    half, _ = quad(lambda x: math.sqrt(1 - x * x), 0.5, 1)
    assert 2 * half == pytest.approx(AREA_RATIO)


@pytest.mark.parametrize("simplified", [False, True])
def test_limits_are_exact(simplified):
    none, infinite = arch_pressure(10, 25, 19, 10, [0, math.inf], simplified=simplified)
    assert none == 19 * 25 + 10
    assert infinite == AREA_RATIO * 19 * 10


@pytest.mark.parametrize("depth", [0, 1, 8.66, 10 * math.sqrt(3) / 2])
def test_cover_too_thin_for_an_arch_gives_the_overburden(depth):
    assert arch_pressure(10, depth, 19, 10, [0, 0.5, math.inf]).tolist() == [19 * depth + 10] * 3


def test_cover_that_only_just_holds_the_arch_is_finite_at_time_zero():
    depth = np.nextafter(10 * math.sqrt(3) / 2, 99)
    assert np.isfinite(arch_pressure(10, depth, 19, 10, math.inf))


@given(between(0.05, 30), between(0, 10), between(1, 25), between(0, 1000), between(0, 1))
def test_the_load_never_falls_as_friction_falls_nor_exceeds_the_overburden(b, ratio, w, q, form):
    pressure = arch_pressure(b, b * ratio, w, q, FALLING_FRICTION, simplified=form > 0.5)
    assert np.all(np.diff(pressure) >= -1e-9)
    assert np.all((pressure >= 0) & (pressure <= w * (b * ratio) + q))


@given(between(0.87, 2), between(0, 20), between(1.01, 20))
def test_the_cap_is_flagged_once_equation_17_has_passed_the_overburden(ratio, q, k):
    excess = as_printed(10, 10 * ratio, 19, q, k, outer=1) - (190 * ratio + q)
    capped = simplified_form_is_capped(10, 10 * ratio, 19, q, friction_from_stress_ratio(k))
    assert capped == (excess > 0)
    assert ratio < 1.23 or not capped


def test_every_argument_broadcasts():
    values = [
        np.array([v, 1.1 * v]).reshape((2,) + (1,) * i) for i, v in enumerate((1, 3, 9, 5, 1))
    ]
    found = arch_pressure(*values)
    assert found.shape == (2,) * 5
    assert found[0, 1, 0, 1, 0] == pytest.approx(arch_pressure(1, 3.3, 9, 5.5, 1))


class TestStressField:
    GROUND = (10, 25, 19, 30, 3.25)
    OUTER = math.hypot(25, 5)

    def test_without_weight_it_solves_radial_equilibrium(self):
        """dσr/dr = (σθ − σr)/r, integrated inwards from σr = q at the surface."""
        a_squared = 100 * (1 - 1 / 3.25)
        radii = np.linspace(self.OUTER, 10, 7)

        def slope(r, radial):
            return radial * (1 / (1 - a_squared / r**2) - 1) / r

        solved = solve_ivp(slope, (self.OUTER, 10), [30], t_eval=radii, rtol=1e-10)
        _, radial = arch_stresses(radii, 40, 10, 25, 0, 30, 3.25)
        assert radial == pytest.approx(solved.y[0], rel=1e-6)

    def test_it_meets_the_surcharge_at_the_surface_over_the_centre(self):
        _, radial = arch_stresses(self.OUTER, math.degrees(math.atan2(25, 5)), *self.GROUND)
        assert radial == pytest.approx(30)

    def test_the_stress_ratio_on_the_arch_is_k(self):
        hoop, radial = arch_stresses(10, [0, 30, 60], *self.GROUND)
        assert hoop / radial == pytest.approx(3.25)

    def test_the_stress_on_the_arch_and_its_weight_add_up_to_equation_16(self):
        def downward(theta):
            return arch_stresses(10, math.degrees(theta), *self.GROUND)[1] * math.sin(theta) * 10

        force = 2 * quad(downward, 0, math.pi / 3)[0] + AREA_RATIO * 19 * 10**2
        expected = arch_pressure(10, 25, 19, 30, friction_from_stress_ratio(3.25))
        assert force / 10 == pytest.approx(expected)
