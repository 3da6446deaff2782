import numpy as np
import pytest

from simulator.mechanics.creep import share_carried


def by_convolution(epsilon, times):
    """y(t) + ε·∫ln(1 + t − τ)·dy(τ) = 1, with y straight between the times, and t0 = 1."""
    drops, carried = np.zeros(len(times) - 1), [1.0]
    middles, halves = (times[1:] + times[:-1]) / 2, np.diff(times) / 2
    for last, time in enumerate(times[1:]):
        age, half = 1 + time - middles[: last + 1], halves[: last + 1]
        # The mean of ln over each interval, exactly.
        ratio = np.minimum(half / age, 1 - 1e-15)
        mean = np.log(age) + np.log1p(-(ratio**2)) / 2 + np.arctanh(ratio) / ratio - 1
        weights = 1 + epsilon * mean
        drops[last] = (epsilon * np.log1p(time) - weights[:-1] @ drops[:last]) / weights[-1]
        carried.append(carried[-1] - drops[last])
    return np.array(carried)


@pytest.mark.parametrize("epsilon", [0.003, 0.05, 0.31, 0.77, 1.0])
def test_it_solves_the_hereditary_integral_at_every_age(epsilon):
    times = np.r_[0, np.geomspace(1e-4, 4e13, 900)]
    assert share_carried(times, 1, epsilon) == pytest.approx(
        by_convolution(epsilon, times), abs=2e-4
    )


def test_the_ground_only_ever_sheds_load_and_more_so_the_faster_it_creeps():
    times = np.r_[0, np.geomspace(1e-9, 4e13, 3000)][:, None]
    carried = share_carried(times, 1, np.linspace(0, 1, 151))
    assert (carried[0] == 1).all()
    assert (carried[:, 0] == 1).all()
    assert (np.diff(carried, axis=0) <= 0).all()
    assert (np.diff(carried, axis=1) <= 0).all()
