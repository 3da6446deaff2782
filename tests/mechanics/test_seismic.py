import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy.integrate import quad, solve_ivp

from simulator.mechanics.mononobe_okabe import Wedge
from simulator.mechanics.seismic import ShakenGround, State, seismic_angle
from simulator.mechanics.seismic_wall import LONGEST_SLIP_LINE, Wall

KH_10 = np.tan(np.radians(10))
states = st.sampled_from(State)


def between(low, high):
    return st.integers(round(low * 100), round(high * 100)).map(lambda number: number / 100)


@st.composite
def walls(draw):
    """Walls that are in equilibrium to the foot, some of them only just."""
    ground = ShakenGround(
        unit_weight=draw(between(8, 24)),
        friction_angle=draw(between(0, 50)),
        cohesion=draw(between(0, 80)),
        surcharge=draw(between(0, 30)),
        slope=draw(between(-40, 40)),
        kh=draw(between(-0.5, 0.5)),
        kv=draw(between(-0.3, 0.3)),
    )
    assume(ground.equilibrium_depth > 0.01)
    wall = Wall(ground, draw(between(0.5, 20)), batter := draw(between(-40, 40)))
    return Wall(ground, min(wall.height, wall.equilibrium_depth), batter)


@pytest.mark.parametrize(
    ("slope", "cohesion", "active", "passive"),
    [
        (0, 0, (37.4300, 18.0000), (262.5700, 18.0000)),
        (10, 10, (29.8795, 23.2686), (247.3564, 61.6156)),
    ],
)
def test_reference_stresses(slope, cohesion, active, passive):
    wall = Wall(ShakenGround(18, 30, cohesion, slope=slope, kh=0.2), 5)
    assert wall.stress(5, State.ACTIVE) == pytest.approx(active, abs=5e-5)
    assert wall.stress(5, State.PASSIVE) == pytest.approx(passive, abs=5e-5)


def test_equilibrium_ends_at_the_papers_depth_and_nothing_is_given_below_it():
    ground = ShakenGround(1.6, 25, 1.5, slope=20, kh=KH_10)
    end = ground.equilibrium_depth
    assert end == pytest.approx(9.6007, abs=5e-5)
    active, passive = (ground.stresses(end, state).sigma_u for state in State)
    assert active == pytest.approx(passive, rel=1e-6)
    with pytest.raises(ValueError, match="not in equilibrium"):
        ground.stresses([1.0, 9.61], State.ACTIVE)


@pytest.mark.parametrize("change", [{"cohesion": 0}, {"surcharge": 500}])
def test_ground_can_fail_at_its_very_surface(change):
    ground = ShakenGround(18, 25, **({"cohesion": 15, "slope": -20, "kh": -0.2} | change))
    assert ground.equilibrium_depth == 0
    with pytest.raises(ValueError, match="not in equilibrium"):
        ground.stresses(0.0, State.ACTIVE)


@pytest.mark.parametrize("slope", [-25, -10, 0, 12, 20])
def test_both_active_stresses_vanish_at_the_depth_of_equation_21(slope):
    ground = ShakenGround(16, 25, 15, slope=slope, kh=KH_10)
    beta0 = slope + 10
    v = 30 / (16 / np.cos(np.radians(10))) * np.cos(np.radians(beta0)) * np.tan(np.radians(57.5))
    assert ground.stresses(v, State.ACTIVE).on_plane(beta0) == pytest.approx((0, 0), abs=1e-10)
    assert ground.compression(beta0, State.ACTIVE)[0] == pytest.approx(v)


@pytest.mark.parametrize("friction_angle", [0, 20, 40])
def test_at_rest_on_level_ground_it_is_rankine_and_bell(friction_angle):
    wall = Wall(ShakenGround(18, friction_angle, 12, surcharge=5), 6)
    root = np.tan(np.radians(45 + friction_angle / 2))
    assert wall.stress(6, State.ACTIVE) == pytest.approx((113 / root**2 - 24 / root, 0))
    assert wall.stress(6, State.PASSIVE) == pytest.approx((113 * root**2 + 24 * root, 0))
    assert wall.compression(State.ACTIVE) == pytest.approx(((24 * root - 5) / 18, np.inf))


def test_ground_without_strength_is_a_liquid():
    thrust = Wall(ShakenGround(10, 0), 4, batter=20).thrust(State.ACTIVE)
    assert thrust.horizontal == pytest.approx(80)
    assert thrust.vertical == pytest.approx(80 * np.tan(np.radians(20)))
    assert thrust.first_moment / thrust.normal == pytest.approx(4 / 3)


@given(walls(), states, between(0, 1))
def test_every_state_lies_on_the_mohr_coulomb_envelope(wall, state, share):
    at = wall.ground.stresses(wall.normal_depth(share * wall.height), state)
    minor, major = np.linalg.eigvalsh([[at.sigma_u, at.tau], [at.tau, at.sigma_v]])
    phi = np.radians(wall.ground.friction_angle)
    strength = (major + minor) * np.sin(phi) + 2 * wall.ground.cohesion * np.cos(phi)
    assert major - minor == pytest.approx(strength, rel=1e-8, abs=1e-7)
    normal, shear = wall.stress(share * wall.height, state)
    assert np.hypot(normal - at.centre, shear) == pytest.approx(at.radius, abs=1e-8)


@pytest.mark.parametrize("state", State)
@pytest.mark.parametrize(("slope", "kh", "kv"), [(12, 0.2, 0.1), (-15, -0.1, -0.2), (-20, 0.3, 0)])
def test_the_soil_between_two_planes_is_in_equilibrium(state, slope, kh, kv):
    ground, beta = ShakenGround(18, 30, surcharge=25, slope=slope, kh=kh, kv=kv), np.radians(slope)
    leaning = Wall(ground, 6, batter=20)
    heel = 6 * np.tan(np.radians(20))
    upright = Wall(ground, 6 + heel * np.tan(beta))
    weight = 18 * heel * upright.height / 2 + 25 * heel / np.cos(beta)
    on_leaning, on_upright = leaning.thrust(state), upright.thrust(state)
    assert on_leaning.horizontal == pytest.approx(on_upright.horizontal + kh * weight)
    assert on_leaning.vertical == pytest.approx(on_upright.vertical + (1 - kv) * weight)


@given(walls(), states)
def test_the_compressed_range_is_where_the_normal_stress_is_positive(wall, state):
    depth = np.linspace(0, wall.height, 101)
    normal, _ = wall.stress(depth, state)
    top, bottom = wall.compression(state)
    assert np.all(normal[(depth > top) & (depth < bottom)] > -1e-6)
    assert np.all(normal[(depth < top) | (depth > bottom)] < 1e-6)


def test_a_passive_plane_can_pass_into_tension_under_a_very_steep_apparent_slope():
    ground = ShakenGround(18, 0, 50, slope=45, kh=0.5)
    wall = Wall(ground, Wall(ground, 1).equilibrium_depth)
    _, bottom = wall.compression(State.PASSIVE)
    assert bottom < wall.height
    assert wall.stress(bottom, State.PASSIVE)[0] == pytest.approx(0, abs=1e-9)
    assert wall.thrust(State.ACTIVE).normal == 0


@pytest.mark.slow
@given(walls(), states)
def test_resultants_equal_adaptive_quadrature(wall, state):
    top, bottom = np.minimum(wall.compression(state), wall.height)
    thrust = wall.thrust(state)
    secant = 1 / np.cos(np.radians(wall.ground.slope - wall.angle))

    def total(stress):
        return pytest.approx(secant * quad(stress, top, bottom, epsrel=1e-7)[0], rel=1e-5, abs=1e-5)

    assert thrust.normal == total(lambda y: wall.stress(y, state)[0])
    assert thrust.shear == total(lambda y: wall.stress(y, state)[1])
    assert thrust.first_moment == total(lambda y: wall.stress(y, state)[0] * (wall.height - y))


def test_reference_coefficient_and_obliquity():
    thrust = Wall(ShakenGround(18, 30, kh=0.2), 5).thrust(State.ACTIVE)
    assert np.hypot(thrust.normal, thrust.shear) / 225 == pytest.approx(0.461480, abs=5e-7)
    assert np.degrees(np.arctan2(thrust.shear, thrust.normal)) == pytest.approx(25.6828, abs=5e-5)
    wedge = Wedge(State.ACTIVE, 30, 25.6828, 0, 0, seismic_angle(0.2, 0))
    assert wedge.coefficient == pytest.approx(0.461480, abs=1e-6)


@given(
    states,
    between(10, 45),
    between(-0.99, 0.99),
    between(-0.3, 0.3),
    between(-0.2, 0.2),
    between(-20, 20),
    between(0, 40),
)
def test_without_cohesion_it_is_mononobe_okabe(state, phi, tilt, kh, kv, batter, surcharge):
    theta = seismic_angle(kh, kv)
    slope = tilt * phi - theta
    ground = ShakenGround(18, phi, 0, surcharge, slope, kh, kv)
    wall = Wall(ground, 5, batter)
    # A wedge slides on the slip line that rises into the ground, so the wall must lie between it
    # and its fellow.
    reaches = [wall.slip_line(state, family, 2)[0][-1] for family in (1, -1)]
    assume(min(reaches) < -0.01 and max(reaches) > 0.01)
    thrust = wall.thrust(state)
    obliquity = np.degrees(np.arctan2(thrust.shear, thrust.normal))
    wedge = Wedge(state, phi, -state * obliquity, batter, slope, theta)
    assume(wedge.exists)
    expected = wedge.thrust(18, 5, surcharge, kv)
    assert np.hypot(thrust.normal, thrust.shear) == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize("state", State)
@pytest.mark.parametrize("family", [1, -1])
def test_static_slip_lines_are_rankines_planes(state, family):
    x, depth = Wall(ShakenGround(18, 30, 10), 5).slip_line(state, family, 5)
    assert depth == pytest.approx(np.linspace(5, 0, 5), abs=1e-9)
    assert np.abs(x) == pytest.approx((5 - depth) * np.tan(np.radians(45 + state * 15)))


@pytest.mark.parametrize("state", State)
@pytest.mark.parametrize("family", [1, -1])
@pytest.mark.parametrize(("slope", "kh"), [(20, KH_10), (-25, 0.1), (-10, -0.3)])
def test_the_shear_strength_is_fully_used_along_a_slip_line(state, family, slope, kh):
    ground, beta = ShakenGround(16, 25, 15, 8, slope, kh), np.radians(slope)
    x, depth = Wall(ground, 7, batter=10).slip_line(state, family, 200)
    u, v = depth * np.sin(beta) - x * np.cos(beta), x * np.sin(beta) + depth * np.cos(beta)
    assert (x[0], depth[0], v[-1]) == pytest.approx((7 * np.tan(np.radians(10)), 7, 0), abs=1e-9)
    plane = np.degrees(np.arctan2(np.diff(u), np.diff(v)))
    normal, shear = ground.stresses((v[1:] + v[:-1]) / 2, state).on_plane(plane)
    assert np.abs(shear) == pytest.approx(15 + normal * np.tan(np.radians(25)), rel=1e-5)

    def du_dv(at, _):
        return [-1 / np.tan(np.radians(ground.slip_direction(at, state, family)))]

    exact = solve_ivp(du_dv, (v[0], 0), [u[0]], rtol=1e-9).y[0, -1]
    assert u[-1] == pytest.approx(exact, abs=1e-3)


def test_where_equilibrium_ends_one_family_is_parallel_to_the_surface():
    ground = ShakenGround(1.6, 25, 1.5, slope=20, kh=KH_10)
    plus, minus = (
        -np.tan(np.radians(ground.slip_direction(ground.equilibrium_depth, State.ACTIVE, family)))
        for family in (1, -1)
    )
    assert (plus, minus) == pytest.approx((0, np.tan(np.radians(65))), abs=1e-6)


@pytest.mark.parametrize("state", State)
@pytest.mark.parametrize("family", [1, -1])
@pytest.mark.parametrize("slope", [30, -30])
def test_a_slip_line_that_never_meets_the_surface_is_cut_short(state, family, slope):
    exact, near = (
        np.array(Wall(ShakenGround(18, 30, slope=share * slope), 5).slip_line(state, family, 3))
        for share in (1, 1 - 1e-8)
    )
    assert exact == pytest.approx(near, abs=0.05)
    assert np.hypot(*(exact[:, -1] - exact[:, 0])) <= 5 * LONGEST_SLIP_LINE + 1e-9


def test_arguments_broadcast():
    many = Wall(ShakenGround(18, [[25.0], [35.0]], 5, kh=[0.0, 0.1, 0.2]), 6).thrust(State.ACTIVE)
    one = Wall(ShakenGround(18, 35, 5, kh=0.2), 6).thrust(State.ACTIVE)
    assert many.normal.shape == (2, 3)
    assert many.normal[1, 2] == pytest.approx(one.normal)
