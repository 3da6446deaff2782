"""The three ways of narrowing in on the day agree with the law solved for time, kinks included."""

import numpy as np
import pytest

from simulator.loads.limit_day import limit_day
from simulator.loads.lining import Lining
from simulator.runs.plan import prepare

CASE = {
    "kind": "forecast",
    "tunnel": {"shape": "trapdoor", "width": 6, "cover": 20},
    "ground": {"unit_weight": 20},
    "relaxation": {"alpha": 1.1, "beta": 0.2, "t0": 1, "floor": 0.3},
    "limit": {"pressure": 200},
}


@pytest.mark.parametrize("model", ["arch", "terzaghi"])
@pytest.mark.parametrize("count", [1, 3, 40, 300])
def test_a_limit_equal_to_the_load_on_a_day_is_reached_on_that_day(model, count):
    case = prepare(CASE).case
    days = 10 ** np.random.default_rng(count).uniform(-9, 4, count)
    days[-1] = 1e4  # where the friction meets its floor, and the load stops rising
    limits = Lining(case).pressure(model, days)
    found = limit_day(Lining(case, {"limit.pressure": limits}), model)
    assert found == pytest.approx(days, rel=1e-12, abs=0)


def test_a_limit_passed_before_the_earliest_day_searched_is_reached_at_once():
    case = prepare(CASE | {"limit": {"pressure": 1e-3}}).case
    assert limit_day(Lining(case), "terzaghi") <= 1.001e-12
