import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.special import erfcx, j0, j1, y0, y1

from simulator.mechanics import undrained
from simulator.mechanics.consolidation import Grid, Site, consolidation_coefficient, solve

# R, h, σ0, u0, su, G, ν, c′, φ′, K, the volume loss and k
LONDON = 2, 20, 400, 180, 190, 19_000, 0.2, 10, 25, 2.5e6, 0.014, 3e-11
SHANGHAI = 3.1, 15, 265, 137, 40, 4000, 0.3, 0, 28, 4e6, 0.01, 1e-9
ELASTIC = Grid(yields=False)


def site_of(ground, leakage):
    radius, depth, stress, pore, su, modulus, poisson, cohesion, angle, stiffness, loss, _ = ground
    start = undrained.short_term_pressure(stress, su, modulus, stiffness, loss / 2)
    m = np.sin(np.radians(angle))
    drained = cohesion * np.cos(np.radians(angle)) + m * (stress - pore)
    z = undrained.mobilisation(stress - start, su)
    reach = np.arccosh(depth / radius)
    return Site(reach, pore, su, drained, m, poisson, stiffness / 2 / modulus, z, leakage), start


def random_sites(count, seed):
    """From very soft to stiff clay, 2 to 60 radii deep, with every kind of lining."""
    rng = np.random.default_rng(seed)

    def spread(low, high):
        return np.exp(rng.uniform(np.log(low), np.log(high), 4 * count))

    depth = spread(2, 60)
    stress = 3 * depth * spread(17, 24)
    su, leakage = stress * spread(0.15, 1), spread(0.01, 1e4)
    leakage[::5], leakage[1::7] = 0, np.inf
    clay = su, su * spread(40, 500), spread(0.05, 0.45), su * spread(0.001, 0.2), spread(15, 35)
    ground = 1, depth, stress, 29.43 * depth, *clay, spread(2e5, 1e7), spread(0.001, 0.03), None
    site, start = site_of(ground, leakage)
    rows = np.flatnonzero((start > 0) & (site.mobilisation < depth**2))[:count]
    return Site(*(field[rows] for field in site)), stress[rows]


# From a separate solution with 1024 cells and 4096 steps, on days 0, 30, 365.25, 7122 and ∞.
@pytest.mark.parametrize(
    ("ground", "leakage", "grid", "pressures", "pores", "convergence_mm"),
    [
        (LONDON, 0, None, [144.51, 166.37, 212.21, 250.86, 258.48],
         [-93.625, -8.681, 95.141, 166.88, 180], 14.207),
        (LONDON, 0.3, None, [144.51, 166.97, 206.17, 219.70, 219.70],
         [-93.625, -6.912, 80.295, 104.05, 94.838], 14.176),
        (LONDON, np.inf, None, [144.51, 172.57, 174.62, 174.62, 174.62],
         [-93.625, 0, 0, 0, 0], 14.140),
        (LONDON, 0.3, ELASTIC, [144.51] * 5, [-93.625, 14.258, 88.740, 104.35, 94.838], 14.116),
        (SHANGHAI, 0.3, None, [224.55] * 5, [179.35, 131.00, 100.04, 81.673, 81.660], 15.674),
    ],
)  # fmt: skip
def test_reference_values(ground, leakage, grid, pressures, pores, convergence_mm):
    radius, _, stress, _, _, modulus, poisson, _, _, stiffness, loss, permeability = ground
    site, start = site_of(ground, leakage)
    pace = consolidation_coefficient(permeability, modulus, poisson) / radius**2
    history, times = solve(site, grid), pace * np.array([0, 30, 365.25, 7122, np.inf])
    found = start + history.growth_at(times)
    assert found == pytest.approx(pressures, abs=0.002 * stress)
    assert history.pore_at(times) == pytest.approx(pores, abs=0.002 * stress)
    assert 1000 * radius * (loss / 2 + found[-1] / stiffness) == pytest.approx(
        convergence_mm, abs=0.002
    )


def bessel_series(site, times):
    """u at the wall. In elastic ground Biot's equations come down to plain radial diffusion."""
    outer, leakage = np.exp(site.reach), site.leakage

    def mode(root, r):
        return j0(root * r) * y0(root * outer) - y0(root * r) * j0(root * outer)

    def at_the_wall(root):
        slope = root * (y1(root) * j0(root * outer) - j1(root) * y0(root * outer))
        return slope - leakage * mode(root, 1)

    trials = np.arange(0.01, 40, 0.3 / outer)
    changes = np.flatnonzero(np.diff(np.sign(at_the_wall(trials))))
    roots = np.array([brentq(at_the_wall, trials[i], trials[i + 1]) for i in changes])
    r = np.linspace(1, outer, 4001)
    steady = site.steady_pore_pressure * (1 + leakage * np.log(r))
    shapes, excess = mode(roots[:, None], r), site.undrained_pore_pressure(np.log(r)) - steady
    weights = np.trapezoid(shapes * excess * r, r) / np.trapezoid(shapes**2 * r, r)
    return steady[0] + np.exp(-np.outer(times, roots**2)) @ (weights * shapes[:, 0])


@pytest.mark.parametrize("ground", [LONDON, SHANGHAI], ids=["London", "Shanghai"])
@pytest.mark.parametrize("leakage", [0, 0.3, 5])
def test_without_yield_it_meets_the_linear_solution_and_the_load_stands(ground, leakage):
    site, times = site_of(ground, leakage)[0], np.geomspace(0.01, 3000, 40)
    history = solve(site, ELASTIC)
    assert history.pore_at(times) == pytest.approx(
        bessel_series(site, times), abs=0.002 * ground[2]
    )
    assert not history.growth.any()


def test_at_the_very_start_a_leaky_wall_drains_like_a_half_space():
    site, times = site_of(SHANGHAI, 1000)[0], np.geomspace(1e-12, 1e-4, 30)
    expected = site.undrained_pore_pressure() * erfcx(1000 * np.sqrt(times))
    assert solve(site, ELASTIC).pore_at(times) == pytest.approx(expected, abs=0.005 * 265)


@pytest.mark.slow
def test_the_default_grid_is_within_half_a_per_cent_of_a_fine_one():
    (site, stress), times = random_sites(60, 11), np.geomspace(1e-6, 1e6, 300)[:, None]
    usual, fine = solve(site), solve(site, Grid(160, 512))
    assert (abs(usual.growth_at(times) - fine.growth_at(times)) / stress).max() < 0.005
    assert (abs(usual.pore_at(times) - fine.pore_at(times)) / stress).max() < 0.005


def test_the_load_never_falls_and_the_pore_pressure_ends_steady():
    (site, stress), times = random_sites(200, 12), np.r_[0, np.geomspace(1e-12, 1e9, 500)][:, None]
    history = solve(site)
    growth = history.growth_at(times)
    assert (np.diff(growth, axis=0) >= 0).all()
    assert (growth[-1] > 0.01 * stress).mean() > 0.3
    assert history.pore_at(0) == pytest.approx(site.undrained_pore_pressure())
    steady = site.pore_pressure / (1 + site.leakage * site.reach)
    assert history.pore_at(1e9) == pytest.approx(steady, abs=0.01)


def test_a_tunnels_numbers_do_not_depend_on_its_company():
    site = random_sites(200, 13)[0]
    together = solve(site)
    for row in (0, 146, 199):
        alone = solve(Site(*(field[row] for field in site)))
        assert alone.growth == pytest.approx(together.growth[:, row], abs=1e-7)
        assert alone.pore == pytest.approx(together.pore[:, row], abs=1e-7)
