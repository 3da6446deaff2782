import numpy as np
import pytest
from scipy import optimize, stats

from simulator.mechanics.empirical import fit_hyperbola, fit_log_law, log_law_errors

TIME = np.geomspace(0.5, 900, 40)


def test_the_log_law_and_its_errors_are_those_of_linear_regression():
    value = 80 + 12 * np.log10(TIME / 2) + np.random.default_rng(0).normal(size=len(TIME))
    law, line = fit_log_law(TIME, value, 2.0), stats.linregress(np.log10(TIME / 2), value)
    errors = log_law_errors(TIME, value - law.at(TIME), 2.0)
    assert (law.a, law.b) == pytest.approx((line.intercept, line.slope))
    assert (errors.a, errors.b) == pytest.approx((line.intercept_stderr, line.stderr))
    _, covariance = np.polyfit(np.log10(TIME / 2), value, 1, cov=True)
    assert errors.correlation == pytest.approx(
        covariance[0, 1] / np.sqrt(np.diag(covariance).prod())
    )


def test_one_time_gives_no_line():
    assert np.isnan(fit_log_law(np.array([3.0]), np.array([5.0]), 1.0).b)


def test_errors_widened_for_streaks_match_the_real_spread_of_the_slope():
    rng, time = np.random.default_rng(1), np.geomspace(1, 1000, 300)
    noise = rng.normal(size=(300, 400))
    for row in range(1, len(noise)):
        noise[row] = 0.8 * noise[row - 1] + 0.6 * noise[row]
    laws = [fit_log_law(time, value, 1.0) for value in noise.T]
    errors = [
        log_law_errors(time, v - w.at(time), 1.0).b for v, w in zip(noise.T, laws, strict=True)
    ]
    assert np.mean(errors) == pytest.approx(np.std([law.b for law in laws]), rel=0.15)


def test_the_hyperbola_is_the_weighted_least_squares_one():
    rng = np.random.default_rng(2)
    value, weight = 50 + 30 * TIME / (40 + TIME) + rng.normal(size=len(TIME)), rng.uniform(1, 9, 40)
    wanted, _ = optimize.curve_fit(
        lambda t, a, b, h: a + b * t / (h + t), TIME, value, (50, 30, 40), sigma=weight**-0.5
    )
    assert fit_hyperbola(TIME, value, weight) == pytest.approx(wanted, rel=5e-3)
