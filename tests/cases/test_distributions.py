import numpy as np
import pytest
from scipy import stats

from simulator.cases.distributions import Distribution

SHARES = np.linspace(0.001, 0.999, 41)


@pytest.mark.parametrize(
    ("family", "parameters", "peer"),
    [
        ("normal", (1, 2), stats.norm(1, 2)),
        ("lognormal", (2, 2), stats.lognorm(np.sqrt(np.log(2)), scale=np.sqrt(2))),
        ("uniform", (-1, 4), stats.uniform(-1, 5)),
        ("triangular", (-1, 1, 7), stats.triang(0.25, -1, 8)),
        ("triangular", (1, 1, 7), stats.triang(0, 1, 6)),
        ("triangular", (-2, 4, 4), stats.triang(1, -2, 6)),
    ],
)
def test_truncated_quantiles_agree_with_scipy(family, parameters, peer):
    spread = Distribution(family, parameters, 0, 5)
    below, kept = peer.cdf(0), peer.cdf(5) - peer.cdf(0)
    assert spread.quantile(SHARES) == pytest.approx(peer.ppf(below + kept * SHARES))
    assert spread.truncated_share == pytest.approx(1 - kept)
    assert spread.mean == pytest.approx(peer.mean())


@pytest.mark.parametrize(("family", "parameters"), [("normal", (5, 0)), ("uniform", (5, 5))])
@pytest.mark.parametrize("ends", [(0, 9), (5, 9), (0, 5)])
def test_no_spread_gives_the_one_value_and_loses_nothing(family, parameters, ends):
    spread = Distribution(family, parameters, *ends)
    assert spread.quantile([0, 0.3, 1]).tolist() == [5, 5, 5]
    assert spread.truncated_share == 0
