import math

import numpy as np
import pytest
from hypothesis import given
from scipy.integrate import solve_ivp

from simulator.mechanics.silo import silo_pressure
from tests.support.cases import between


@given(between(0, 1.5), between(0, 2), between(0, 40), between(0.2, 4), between(0, 200))
def test_it_solves_the_equilibrium_of_a_slice(friction, k, cohesion, n, q):
    b, d, w = 8, 20, 18
    h = min(d, n * b)

    def slope(_, stress):
        return w - 2 * (cohesion + k * friction * stress) / b

    solved = solve_ivp(slope, (0, h), [q + w * (d - h)], rtol=1e-10, atol=1e-10).y[0, -1]
    assert silo_pressure(b, d, w, q, friction, k, cohesion, n) == pytest.approx(solved, rel=1e-7)


def test_it_is_exact_as_friction_vanishes():
    assert silo_pressure(10, 25, 19, 10, 0) == 485
    # The first term of the series in μ: p = wD + q − μ·(2D/B)·(wD/2 + q)
    assert 485 - silo_pressure(10, 25, 19, 10, 1e-9) == pytest.approx(1e-9 * 5 * 247.5, rel=1e-5)


def test_infinite_friction_carries_everything_unless_nothing_presses_on_the_sides():
    assert silo_pressure(10, 25, 19, 10, math.inf, [1, 0]).tolist() == [0, 485]
    assert silo_pressure(10, [0, 25], 19, 10, math.inf, shear_height=0).tolist() == [10, 485]


def test_deep_cover_tends_to_the_silo_limit():
    assert silo_pressure(2, 500, 18, 50, 0.5) == pytest.approx(18 * 2 / (2 * 0.5))


def test_cohesion_never_gives_tension():
    assert silo_pressure(2, 20, 18, 0, 0.3, cohesion=100) == 0


@given(between(0.1, 20), between(0, 60), between(0, 500), between(0, 300))
def test_the_load_never_falls_as_friction_falls(b, d, q, cohesion):
    friction = np.array([math.inf, *np.geomspace(100, 1e-8, 200), 0])
    pressure = silo_pressure(b, d, 18, q, friction, cohesion=cohesion)
    assert np.all(np.diff(pressure) >= -1e-9)
    assert pressure[-1] <= 18 * d + q + 1e-9
