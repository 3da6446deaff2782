import numpy as np
import pytest
from scipy.integrate import quad, solve_ivp

from simulator.mechanics.sand import SpiralZone, kommerell_height, kommerell_pressure


def test_reference_values_at_30_degrees_under_deep_cover():
    zone = SpiralZone(1.0, 30.0)
    deep = 1 / (2 * np.tan(np.radians(30)))
    assert zone.apex_radius == pytest.approx(0.69517, abs=5e-6)
    assert zone.height == pytest.approx(0.98384, abs=5e-6)
    assert zone.half_area == pytest.approx(0.35483, abs=5e-6)
    assert zone.boundary_force(1.0, deep) == pytest.approx(-0.04017, abs=5e-6)
    assert zone.pressure(1.0, deep) == pytest.approx(0.62932, abs=5e-6)


@pytest.mark.parametrize("friction_angle", np.arange(15.0, 45.1, 2.5))
@pytest.mark.parametrize("apex_stress", [0.0, 140.0])
def test_closed_form_equals_kotters_equation_integrated_numerically(friction_angle, apex_stress):
    width, weight, phi = 7.0, 18.0, np.radians(friction_angle)
    start, end = np.pi / 4 + phi / 2, np.pi / 2 + phi

    # Along the arc length s of a curve whose tangent dips at θ − φ, from the apex downwards.
    def slopes(theta, state, scale):
        p, x, _, _, _ = state
        ds = scale * np.exp((theta - start) * np.tan(phi)) / np.cos(phi)
        dx, dy = np.cos(theta - phi) * ds, np.sin(theta - phi) * ds
        dp = weight * np.sin(theta) * ds - 2 * p * np.tan(phi)
        return [dp, dx, dy, x * dy, p * np.cos(theta) * ds]

    def integrate(scale):
        passive = apex_stress * np.cos(phi) / (1 - np.sin(phi))
        angles = np.linspace(start, end, 9)
        initial = [passive, 0, 0, 0, 0]
        return solve_ivp(
            slopes, (start, end), initial, t_eval=angles, args=(scale,), rtol=1e-11, atol=1e-11
        ).y

    stress, x, drop, area, force = integrate(width / 2 / integrate(1.0)[1, -1])
    zone = SpiralZone(width, friction_angle)
    angles = zone.angles(9)
    assert zone.stress(angles, weight, apex_stress) == pytest.approx(stress, rel=1e-7, abs=1e-7)
    assert np.array(zone.outline(angles)) == pytest.approx(np.array([x, drop[-1] - drop]), abs=1e-7)
    assert zone.height == pytest.approx(drop[-1], rel=1e-8)
    assert zone.half_area == pytest.approx(area[-1], rel=1e-8)
    assert zone.boundary_force(weight, apex_stress) == pytest.approx(force[-1], abs=1e-5)
    pressure = 2 * (force[-1] + weight * area[-1]) / width
    assert zone.pressure(weight, apex_stress) == pytest.approx(pressure, rel=1e-8)


def test_without_friction_the_strip_carries_all_that_is_above_it():
    zone = SpiralZone(4.0, 1e-10)
    assert zone.pressure(18.0, 100.0) == pytest.approx(100 + 18 * zone.height, rel=1e-9)


def test_the_apex_stress_unloads_the_strip_above_35_and_a_half_degrees():
    assert list(SpiralZone(1.0, [35.4, 35.6]).apex_factor > 0) == [True, False]


def test_arguments_broadcast():
    pressures = SpiralZone([[2.0], [5.0]], [20.0, 30.0, 40.0]).pressure(18.0, [10.0, 20.0, 30.0])
    assert pressures.shape == (2, 3)
    assert pressures[1, 2] == pytest.approx(SpiralZone(5.0, 40.0).pressure(18.0, 30.0))


def test_kommerells_height():
    assert kommerell_height(0.06, 2.0) == pytest.approx(3.0)


@pytest.mark.parametrize("share", [0.01, 0.3, 0.7, 1.0])
def test_kommerells_pressure_is_the_mean_weight_of_the_ellipse_over_the_roof(share):
    mean_height = quad(lambda x: 3.0 * np.sqrt(1 - x**2), 0, share)[0] / share
    assert kommerell_pressure(18.0, 3.0, share) == pytest.approx(18 * mean_height)
