import math

import numpy as np
import pytest
from hypothesis import given

from simulator.mechanics.relaxation import (
    floor_time,
    friction_from_stress_ratio,
    friction_ratio,
    inverse_root_stress_ratio,
)
from tests.support.cases import between


def test_friction_falls_by_beta_in_each_log_cycle_down_to_the_floor():
    found = friction_ratio([0.2, 2, 20, 200, 2e9], 1.1, 0.16, 2, 0.4)
    assert found == pytest.approx([1.26, 1.1, 0.94, 0.78, 0.4])


def test_time_zero_gives_the_limit():
    assert friction_ratio(0, 1.1, [0.16, 0], 1).tolist() == [math.inf, 1.1]


def test_friction_never_goes_below_nothing():
    assert friction_ratio(1e30, 0.3, 0.1, 1) == 0


def test_every_argument_broadcasts():
    shapes = [np.ones(2).reshape((2,) + (1,) * axis) for axis in range(5)]
    assert friction_ratio(*shapes).shape == (2,) * 5


def test_the_floor_is_reached_on_the_floor_day():
    day = floor_time(1.1, 0.16, 3, 0.4)
    assert friction_ratio(day, 1.1, 0.16, 3) == pytest.approx(0.4)


def test_without_relaxation_the_floor_is_never_reached_or_holds_from_the_start():
    assert floor_time(0.5, [0, 0, 0, 1e-9], 1, [0.2, 0.5, 0.7, 0]).tolist() == [
        math.inf,
        0,
        0,
        math.inf,
    ]


@given(between(0, 85))
def test_stress_ratio_is_that_of_mohr_coulomb(degrees):
    angle = math.radians(degrees)
    ratio = (1 + math.sin(angle)) / (1 - math.sin(angle))
    assert inverse_root_stress_ratio(math.tan(angle)) ** -2 == pytest.approx(ratio)
    assert friction_from_stress_ratio(ratio) == pytest.approx(math.tan(angle))


def test_stress_ratio_keeps_its_digits_at_great_friction():
    assert inverse_root_stress_ratio([1e9, math.inf]) == pytest.approx([5e-10, 0], rel=1e-12, abs=0)
