import math

import pytest
from hypothesis import given

from simulator.mechanics.trapdoor import box_yielding_width, circle_yielding_width, strip_loading
from tests.support.cases import between


def test_a_box_gains_a_wedge_on_each_side():
    assert box_yielding_width(8, 6, [0, 30]) == pytest.approx([20, 8 + 12 / math.sqrt(3)])


@given(between(0, 60))
def test_a_circles_slip_lines_are_its_tangents_up_to_the_crown(angle):
    """A line at 45° + φ/2 through the strip's edge passes one radius from the centre."""
    edge, slope = circle_yielding_width(2, angle) / 2, math.radians(45 + angle / 2)
    assert edge * math.sin(slope) - math.cos(slope) == pytest.approx(1)


@pytest.mark.parametrize(
    ("table", "separate", "expected"),
    [
        (3, True, (21, 9.69, 72.19, 215.82)),
        (14.5, True, (21, 19.5 - 9.81 / 2, 82, 103.005)),
        (30, True, (21, 19.5, 82, 0)),
        (-5, True, (21, 9.69, 82 - 39.24, 294.3)),
        (3, False, (21, 19.5, 82, 0)),
        (-5, False, (21, 19.5, 82 + 49.05, 0)),
    ],
)
def test_layers_and_water(table, separate, expected):
    strip = strip_loading(25, 19.5, 10, [(4, 18)], table, separate_water=separate)
    assert [float(value) for value in strip] == pytest.approx(expected)
    assert strip.overburden == pytest.approx(491.5 + 9.81 * max(-table, 0))
