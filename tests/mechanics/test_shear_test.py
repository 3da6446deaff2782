import numpy as np
import pytest
from scipy.integrate import quad

from simulator.mechanics import shear_test


def test_mogamis_third_test_is_met_within_three_minutes():
    angles = shear_test.friction_angle(
        [4.257, 6.859, 11.825, 14.190, 16.413], [0.751, 1.247, 2.241, 2.738, 3.235]
    )
    printed = [44 + 26 / 60, 43 + 47 / 60, 42 + 55 / 60, 42 + 36 / 60, 42 + 9 / 60]
    assert angles == pytest.approx(printed, abs=3 / 60)


def test_the_box_formula_is_the_mean_of_a_stress_that_wall_friction_wears_down():
    active = np.tan(np.radians(45 - 35 / 2)) ** 2
    decay = 2 * np.tan(np.radians(35)) * active / 0.02
    mean = quad(lambda x: active * np.exp(-decay * x), 0, 0.06)[0] / 0.06
    assert shear_test.stress_ratio(35, 0.02, 0.06) == pytest.approx(mean)


@pytest.mark.parametrize("width", [0.001, 0.05, 1.0, 50.0])
def test_the_corrected_angle_inverts_the_box_formula(width):
    angles = np.linspace(0.5, 85, 40)
    q = 7 * shear_test.stress_ratio(angles, 0.05, width)
    corrected = shear_test.corrected_friction_angle(7, q, 0.05, width)
    assert corrected == pytest.approx(angles, abs=1e-9)
    assert np.all(corrected < shear_test.friction_angle(7, q))


def test_the_correction_vanishes_in_a_tall_box():
    assert shear_test.corrected_friction_angle(3, 1, 1e9, 1) == pytest.approx(30)


def test_dilation_is_positive_when_the_lid_rises():
    assert shear_test.dilation_angle(2, [2, 0, -2]) == pytest.approx([45, 0, -45])
