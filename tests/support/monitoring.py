"""Synthetic readings of the metro tunnel, and cases that hold them."""

import numpy as np

import simulator
from tests.support.cases import metro

DAILY = np.arange(1.0, 731)
SPARSE = np.geomspace(1, 1000, 16)


def true_pressure(days, changes=None, model="arch"):
    forecast = metro({"time": {"at": list(days)}, **(changes or {})})
    return np.array(simulator.run(forecast).tables["history"][f"{model}_kpa"])


def jitter(count=DAILY.size, sd=2.0, seed=1):
    return sd * np.random.default_rng(seed).standard_normal(count)


def with_readings(kind, time, value, changes=None):
    """The metro tunnel with no limit."""
    readings = {"time": list(time), "value": list(value)}
    return metro({"kind": kind, "limit": None, "readings": readings, **(changes or {})})


def checks(result):
    """Whether each check passed, by its statement."""
    table = result.tables["checklist"]
    return dict(zip(table["check"], table["passed"], strict=True))


def warned(result, words):
    return any(words in warning for warning in result.warnings)


def noted(result, words):
    """Whether a failed check says this, and no warning does."""
    table = result.tables["checklist"]
    rows = zip(table["passed"], table["finding"], strict=True)
    found = any(passed is False and words in finding for passed, finding in rows)
    return found and not warned(result, words)
