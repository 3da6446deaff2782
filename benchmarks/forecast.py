"""Bands, sweeps and start-up, each against a baseline: `python -m benchmarks.forecast`."""

import resource
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import numpy as np

import simulator
from simulator.bundled import bundled_folder
from simulator.cases.documents import parse_document
from simulator.cases.paths import with_value
from simulator.examples import example_text
from simulator.inference import sampling
from simulator.loads.ages import history_days
from simulator.loads.lining import Lining
from simulator.runs.plan import prepare

METRO = parse_document(example_text("metro"))


def uncertain(samples: int) -> dict[str, Any]:
    """Five uncertain inputs and a limit, at 200 times."""
    case = parse_document(example_text("metro-uncertain"))
    return case | {"uncertainty": {"samples": samples, "seed": 1}}


def timed(work: Callable[[], Any], repeats: int = 3) -> tuple[float, Any]:
    """The median seconds of some runs, and what the last one gave."""
    seconds = []
    for _ in range(repeats):
        start = time.perf_counter()
        found = work()
        seconds.append(time.perf_counter() - start)
    return statistics.median(seconds), found


def plain_bands(document: dict[str, Any]) -> dict[str, Any]:
    """The same equations on one array of times × samples, and `np.percentile`."""
    case = prepare(document).case
    values = sampling.draw(case.distributions(), case.uncertainty.samples, case.uncertainty.seed)
    lining, days = Lining(case, values), history_days(case)[:, None]
    state = lining.at(days, 0)
    return {
        model: np.percentile(state.pressure(model), [5, 50, 95], axis=1) for model in lining.models
    }


def seconds_and_peak(samples: int) -> tuple[float, float]:
    simulator.run(uncertain(64))
    seconds, _ = timed(lambda: simulator.run(uncertain(samples)))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return seconds, peak / (2**20 if sys.platform == "darwin" else 2**10)


def report(work: str, ratio: float, target: str, met: bool, detail: str) -> bool:
    print(f"{work}: {ratio:.1f} (target {target}: {'met' if met else 'MISSED'}); {detail}")
    return met


def growth() -> bool:
    figures = []
    for samples in (100_000, 1_000_000):
        with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
            figures.append(fresh.submit(seconds_and_peak, samples).result())
    (small, _), (large, peak) = figures
    detail = f"{large:.2f} s against {small:.2f} s"
    ratio = large / small
    linear = report("1,000,000 over 100,000 samples", ratio, "≤ 12", ratio <= 12, detail)
    return linear & report("Peak MB at 1,000,000", peak, "< 500", peak < 500, "whole process")


def bands() -> bool:
    simulator.run(uncertain(64))
    fast, result = timed(lambda: simulator.run(uncertain(200_000)))
    plain, expected = timed(lambda: plain_bands(uncertain(200_000)))
    for model in expected:
        found = [result.tables["history"][f"{model}_kpa_{p}"] for p in ("p05", "p50", "p95")]
        np.testing.assert_allclose(found, expected[model], rtol=1e-12)
    detail = f"the whole run {fast:.2f} s, plain bands alone {plain:.2f} s"
    return report("Bands, times as fast", plain / fast, "≥ 2", plain / fast >= 2, detail)


def sweep() -> bool:
    axes = {
        "relaxation.beta": {"from": 0.04, "to": 0.2, "steps": 400},
        "tunnel.cover": {"from": 15, "to": 35, "steps": 250},
    }
    whole, result = timed(lambda: simulator.run(METRO | {"sweep": axes}))
    runs, cases = result.tables["runs"], []
    for row in range(0, 100_000, 199):
        case = METRO
        for path in axes:
            case = with_value(case, path.split("."), runs[path][row])
        cases.append(case)
    loop, _ = timed(lambda: [simulator.run(case) for case in cases])
    each, single = whole / 100_000, loop / len(cases)
    detail = f"{each * 1e6:.1f} µs a row against {single * 1e6:.0f} µs"
    return report("Sweep, times as fast", single / each, "≥ 50", single / each >= 50, detail)


def start_up() -> bool:
    case = bundled_folder("examples") / "metro.toml"
    commands = (
        [Path(sys.executable).with_name("clayload"), "run", case],
        [sys.executable, "-c", "import numpy"],
    )
    ours, numpy = (
        timed(lambda c=command: subprocess.run(c, check=True, capture_output=True), 15)[0]
        for command in commands
    )
    detail = f"{ours:.3f} s against {numpy:.3f} s"
    return report("clayload run over import numpy", ours / numpy, "≤ 7", ours / numpy <= 7, detail)


if __name__ == "__main__":
    # Growth goes first: a child's peak memory starts from what its parent holds.
    sys.exit(not all([growth(), bands(), sweep(), start_up()]))
