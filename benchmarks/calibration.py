"""How often the calibrated band holds the truth: `python -m benchmarks.calibration`.

Every record is synthetic. Each tunnel is a trapdoor with α, β and the floor drawn from the priors,
and the product is told nothing about the noise. The truth is the arch model's load at 50 years.
"""

import argparse
import statistics
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

import simulator
from simulator.mechanics.arch import arch_pressure
from simulator.mechanics.relaxation import friction_ratio

YEAR = 365.25
HORIZON = 50 * YEAR
RANGES = {"alpha": (0.7, 1.4), "beta": (0.04, 0.2), "floor": (0.05, 0.45)}
SITE = {
    "tunnel": {"shape": "trapdoor", "width": 10, "cover": 25},
    "ground": {"unit_weight": 19, "surcharge": 10},
    "time": {"until": HORIZON},
}
PRIORS = {
    name: {"distribution": "uniform", "low": low, "high": high}
    for name, (low, high) in RANGES.items()
}
COVERAGE_TARGET, WIDTH_TARGET, ERROR_TARGET, TIME_TARGET, TIME_AIM = (
    (0.85, 0.96),
    0.08,
    0.6,
    1,
    0.25,
)


def relaxing(days, law):
    friction = friction_ratio(days, law["alpha"], law["beta"], 1.0, law["floor"])
    return arch_pressure(10, 25, 19, 10, friction)


def consolidating(shortest, longest):
    """Between the same loads at 1 day and at 50 years, but as 1 − e^(−t/T), T log-uniform."""

    def load(days, law):
        first, last = relaxing(np.array([1.0, HORIZON]), law)
        scale = shortest * (longest / shortest) ** law["chance"]
        return first + (last - first) * -np.expm1(-days / scale)

    return load


def wander(rng, days, sd, daily_correlation):
    """AR(1) noise, at any spacing."""
    noise = rng.standard_normal(len(days))
    for row, link in enumerate(daily_correlation ** np.diff(days), 1):
        noise[row] = link * noise[row - 1] + np.sqrt(1 - link**2) * noise[row]
    return sd * noise


def cycle(rng, days, amplitude, period=YEAR):
    return amplitude * np.sin(2 * np.pi * (days / period + rng.random()))


def usual(rng, days):
    return wander(rng, days, 4, 0.9) + cycle(rng, days, 6)


def spiky(rng, days):
    sizes = rng.choice([-1, 1, 1], len(days)) * rng.uniform(30, 150, len(days))
    return usual(rng, days) + sizes * (rng.random(len(days)) < 0.02)


def every(step, until=2 * YEAR):
    return lambda rng: np.arange(1, until, step, dtype=float)


@dataclass(frozen=True)
class Scenario:
    days: Callable = field(default_factory=lambda: every(1))
    noise: Callable = usual
    truth: Callable = relaxing
    priors: bool = True


SCENARIOS = {
    "daily": Scenario(),
    "hourly": Scenario(days=every(1 / 24)),
    "monthly": Scenario(days=every(YEAR / 12)),
    "irregular": Scenario(days=lambda rng: np.unique(2 * YEAR * rng.random(80) ** 2 + 1)),
    "90-days": Scenario(days=every(1, 91)),
    "10-years": Scenario(days=every(7, 10 * YEAR)),
    "spikes": Scenario(noise=spiky),
    "no-noise": Scenario(noise=lambda rng, days: 0 * days),
    "white-noise": Scenario(noise=lambda rng, days: wander(rng, days, 10, 0)),
    "slow-noise": Scenario(noise=lambda rng, days: wander(rng, days, 6, 0.99)),
    "big-season": Scenario(
        noise=lambda rng, days: (
            2 * rng.standard_t(3, len(days)) + cycle(rng, days, 20) + cycle(rng, days, 6, YEAR / 2)
        )
    ),
    "wide-priors": Scenario(priors=False),
    "90-days-wide-priors": Scenario(days=every(1, 91), priors=False),
    "drift": Scenario(noise=lambda rng, days: usual(rng, days) - 5 * days / YEAR),
    "fast-consolidation": Scenario(truth=consolidating(30, 200)),
    "slow-consolidation": Scenario(truth=consolidating(YEAR, 10 * YEAR)),
}


def synthetic_case(scenario, seed):
    """A calibration case, and the true load at 50 years."""
    rng = np.random.default_rng(seed)
    law = {name: rng.uniform(*span) for name, span in RANGES.items()} | {"chance": rng.random()}
    days = scenario.days(rng)
    values = scenario.truth(days, law) + scenario.noise(rng, days)
    case = {
        "kind": "calibration",
        **SITE,
        "relaxation": {"t0": 1} | (PRIORS if scenario.priors else {}),
        "readings": {"time": days.tolist(), "value": values.tolist()},
    }
    return case, float(scenario.truth(np.array(HORIZON), law))


def accuracy(scenario, seeds):
    rows = []
    for seed in seeds:
        case, truth = synthetic_case(scenario, seed)
        result = simulator.run(case)
        found, checks = result.summary, result.tables["checklist"]
        passed = dict(zip(checks["check"], checks["passed"], strict=True))
        low, high = found["arch_final_kpa_p05"], found["arch_final_kpa_p95"]
        rows.append(
            (
                low <= truth <= high,
                truth > high,
                (high - low) / truth,
                abs(found["arch_final_kpa"] - truth),
                abs(found["empirical_final_kpa"] - truth),
                found["status"] != "ok",
                not passed["No input is pressed against a bound"],
            )
        )
    held, above, width, error, line_error, raised, bound = np.array(rows, dtype=float).T
    return {
        "held": held.mean(),
        "above": above.mean(),
        "width": np.median(width),
        "error": error.mean(),
        "ratio": error.mean() / line_error.mean(),
        "raised": raised.mean(),
        "bound": bound.mean(),
    }


def time_ratio(repeats=7):
    """Median seconds for a calibration, and for a forecast of 200,000 samples at 200 times."""
    baseline = {
        "kind": "forecast",
        **SITE,
        "relaxation": {"t0": 1} | PRIORS,
        "uncertainty": {"samples": 200_000},
    }
    times = [
        (seconds(synthetic_case(SCENARIOS["daily"], seed)[0]), seconds(baseline))
        for seed in range(repeats + 1)
    ]
    return [statistics.median(column) for column in zip(*times[1:], strict=True)]


def seconds(case):
    start = time.perf_counter()
    simulator.run(case)
    return time.perf_counter() - start


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenarios", nargs="*", help=f"default all: {', '.join(SCENARIOS)}")
    parser.add_argument("--tunnels", type=int, default=200)
    parser.add_argument("--first-seed", type=int, default=0)
    options = parser.parse_args()
    if unknown := set(options.scenarios) - set(SCENARIOS):
        parser.error(f"unknown scenarios: {', '.join(unknown)}")
    seeds = range(options.first_seed, options.first_seed + options.tunnels)
    print(f"{len(seeds)} synthetic tunnels for each row; the 90 % band of the 50-year load")
    print(
        "scenario              holds  truth above  width  error, kPa  ÷ line's  not ok  bound hit"
    )
    found = {}
    for name in options.scenarios or SCENARIOS:
        row = found[name] = accuracy(SCENARIOS[name], seeds)
        print(
            f"{name:20}{row['held']:7.1%}{row['above']:13.1%}{row['width']:7.1%}{row['error']:12.2f}"
            f"{row['ratio']:10.2f}{row['raised']:8.1%}{row['bound']:11.1%}",
            flush=True,
        )
    if "daily" not in found:
        return 0
    daily, (calibration, forecast) = found["daily"], time_ratio()
    print(f"One calibration {calibration:.3f} s; a 200,000-sample forecast {forecast:.3f} s")
    least, most = COVERAGE_TARGET
    ratio = calibration / forecast
    targets = {
        f"holds {daily['held']:.1%}, from {least:.0%} to {most:.0%}": least
        <= daily["held"]
        <= most,
        f"width {daily['width']:.1%}, under {WIDTH_TARGET:.0%}": daily["width"] < WIDTH_TARGET,
        f"error ratio {daily['ratio']:.2f}, at most {ERROR_TARGET}": daily["ratio"] <= ERROR_TARGET,
        f"time ratio {ratio:.2f}, at most {TIME_TARGET} (aim {TIME_AIM})": ratio <= TIME_TARGET,
    }
    for target, met in targets.items():
        print("met:   " if met else "MISSED:", target)
    return 0 if all(targets.values()) else 1


if __name__ == "__main__":
    sys.exit(main())
