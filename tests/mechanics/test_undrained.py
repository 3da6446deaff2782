import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad

from simulator.mechanics.undrained import convergence, short_term_pressure


@pytest.mark.parametrize(
    ("ground", "gap", "expected"),
    [
        ((400, 190, 19_000, 2.5e6), 0.007, 144.51),
        ((400, 190, 19_000, 2.5e6), convergence(0.7 * 400, 190, 19_000), 118.88),
        ((265, 40, 4000, 4e6), 0.005, 224.55),
    ],
)
def test_reference_values(ground, gap, expected):
    assert short_term_pressure(*ground, gap) == pytest.approx(expected, abs=0.005)


@pytest.mark.parametrize("closure", [0.001, 0.005, 0.03])
def test_the_grounds_curve_is_equilibrium_integrated_from_afar(closure):
    def gradient(radius):  # ∂σr/∂r = 2τ/r, with the shear strain of ground that keeps its volume
        return 2 * min(2 * 19_000 * closure / radius**2, 190) / radius

    release = quad(gradient, 1, 10, limit=200)[0] + quad(gradient, 10, np.inf)[0]
    assert convergence(release, 190, 19_000) == pytest.approx(closure, rel=1e-6)


@given(st.floats(20, 900), st.floats(1e3, 1e5), st.floats(1e3, 1e8), st.floats(0, 0.99))
def test_the_pressure_lies_on_both_curves(strength, modulus, stiffness, release):
    gap = convergence(release * 400, strength, modulus)
    pressure = short_term_pressure(400, strength, modulus, stiffness, gap)
    assert convergence(400 - pressure, strength, modulus) == pytest.approx(
        gap + pressure / stiffness
    )


def test_a_gap_that_is_never_closed_leaves_no_load():
    gap = convergence(400, 190, 19_000) * 1.01
    assert short_term_pressure(400, 190, 19_000, 2.5e6, gap) == 0
