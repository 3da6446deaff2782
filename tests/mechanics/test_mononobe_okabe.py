import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from simulator.mechanics.mononobe_okabe import Wedge
from simulator.mechanics.seismic import State, seismic_angle


def trial_wedges(state, phi, delta, batter, slope, kh, kv, surcharge):
    """The critical thrust on a 5 m wall in 18 kN/m³ ground, from each wedge's force polygon."""
    phi, delta, batter, slope = np.radians([-state * phi, -state * delta, batter, slope])
    dip = np.linspace(slope, np.pi / 2 + batter, 100_001)[1:-1]
    foot_depth = 5 * np.cos(slope - batter) / np.cos(batter)
    top_length = 5 / np.cos(batter) * np.cos(dip - batter) / np.sin(dip - slope)
    weight = top_length * (18 * foot_depth / 2 + surcharge)
    # Resolved at right angles to the reaction on the sliding plane.
    lever = np.cos(dip - phi - delta - batter)
    thrust = weight * ((1 - kv) * np.sin(dip - phi) + kh * np.cos(dip - phi)) / lever
    return thrust[lever > 0].max() if state is State.ACTIVE else thrust[lever > 0].min()


@given(
    st.sampled_from(State),
    st.integers(5, 45),
    st.sampled_from([0, 0.5, 0.9]),
    st.integers(-40, 40),
    st.sampled_from([-0.9, -0.4, 0, 0.4, 0.9]),
    st.sampled_from([(0, 0), (0.2, 0), (0.3, 0.15), (-0.2, -0.1)]),
    st.sampled_from([0, 30]),
)
def test_the_formula_finds_the_critical_trial_wedge(state, phi, rough, batter, tilt, quake, load):
    theta = seismic_angle(*quake)
    slope = tilt * phi - theta
    assume(abs(slope - batter) < 80)
    wedge = Wedge(state, phi, rough * phi, batter, slope, theta)
    assume(wedge.exists)
    expected = trial_wedges(state, phi, rough * phi, batter, slope, *quake, load)
    assert wedge.thrust(18, 5, load, quake[1]) == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("state", State)
def test_at_rest_it_is_coulomb_for_every_batter_and_slope(state):
    batter, slope = np.meshgrid(np.arange(-15, 21, 5), np.arange(-25, 21, 5))
    back, beta = np.radians(90 - batter), np.radians(slope)
    phi, delta = -state * np.radians([32, 16])
    lower = np.sin(back - delta)
    root = np.sqrt(np.sin(phi + delta) * np.sin(phi - beta) / (lower * np.sin(back + beta)))
    coulomb = np.sin(back + phi) ** 2 / (np.sin(back) ** 2 * lower * (1 - state * root) ** 2)
    assert Wedge(state, 32, 16, batter, slope, 0).coefficient == pytest.approx(coulomb)


@pytest.mark.parametrize(
    "wedge",
    [
        pytest.param(Wedge(State.ACTIVE, 30, 0, 0, 20, 11), id="the slope slides to the wall"),
        pytest.param(Wedge(State.ACTIVE, 30, 0, 0, -35, 2), id="the slope slides away"),
        pytest.param(Wedge(State.ACTIVE, 50, 0, -45, 0, 0), id="the ground stands unaided"),
        pytest.param(Wedge(State.ACTIVE, 45, 40, 40, 0, 15), id="the thrust lifts the wedge"),
        pytest.param(Wedge(State.PASSIVE, 40, 30, 0, 25, 0), id="the wedge locks"),
    ],
)
def test_it_gives_no_number_where_no_wedge_is_critical(wedge):
    assert not wedge.exists
    with pytest.raises(ValueError, match="no answer"):
        wedge.thrust(18, 5, 0, 0)
