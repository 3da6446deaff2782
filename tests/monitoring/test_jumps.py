"""Finding a lasting step among noise, seasons, spikes and stages."""

import numpy as np
import pytest

from benchmarks.synthetic import spiky, usual
from simulator.monitoring.jumps import find_jump

DAILY = np.arange(1.0, 731)


def jump_in(days, residual, stage_day=np.inf):
    return find_jump(days, residual, (days >= stage_day).astype(int), 6.0, 15.0)


@pytest.mark.parametrize("step", [1 / 24, 1, 7])
@pytest.mark.parametrize(("day", "size"), [(300, -40), (705, 40)])
def test_a_step_is_found_where_it_is(step, day, size):
    days = np.arange(1, 731, step)
    found = jump_in(days, usual(np.random.default_rng(1), days) + size * (days >= day))
    assert found.day == pytest.approx(day, abs=max(step, 1))
    assert found.size == pytest.approx(size, rel=0.3)


def test_noise_seasons_and_spikes_seldom_pass_for_a_step():
    found = [jump_in(DAILY, spiky(np.random.default_rng(seed), DAILY)) for seed in range(100)]
    assert sum(jump is not None for jump in found) <= 5  # half of the false alarms that are allowed


def test_a_stage_or_a_few_days_disturbance_is_no_step():
    noise = usual(np.random.default_rng(1), DAILY)
    assert jump_in(DAILY, noise + 40 * (DAILY >= 400), stage_day=400) is None
    assert jump_in(DAILY, noise + 40 * (np.abs(DAILY - 400) < 3)) is None
