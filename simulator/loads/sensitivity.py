"""Sobol indices: the share of the final load's variance that each uncertain input causes."""

from typing import Any

import numpy as np

from simulator.cases.forecast import LiningCase
from simulator.inference import sampling
from simulator.loads.lining import Lining
from simulator.mechanics.arrays import Array

_POINTS = 2**13


def sensitivity(case: LiningCase) -> dict[str, Any]:
    """A row for each uncertain input, the chief model's strongest first (Saltelli, 2010)."""
    from scipy.stats import sobol_indices

    distributions = case.distributions()
    paths = list(distributions)
    points = sampling.unit_points(2 * len(paths), _POINTS, case.uncertainty.seed)
    a, b = (sampling.from_points(distributions, half) for half in np.split(points, 2))
    linings = [Lining(case, values) for values in (a, b, *(a | {p: b[p]} for p in paths))]

    # Impossible ground is left out of every matrix alike, and SciPy needs a power of 2.
    rows = np.flatnonzero(np.logical_and.reduce([lining.possible() for lining in linings]))
    rows = rows[: 2 ** (len(rows).bit_length() - 1)]
    loads = np.array([_final_loads(lining.take(rows), case.last_day) for lining in linings])
    varies = np.ptp(loads[0], axis=1) > 1e-9 * np.abs(loads[0]).max(axis=1)
    found = sobol_indices(func={"f_A": loads[0], "f_B": loads[1], "f_AB": loads[2:]}, n=len(rows))

    columns, models = {}, linings[0].models
    for index, model in enumerate(models):
        for name in ("first_order", "total_order"):
            indices = np.reshape(getattr(found, name), (len(models), len(paths)))[index]
            columns[f"{model}_{name}"] = np.clip(indices, 0, 1) * varies[index]
    order = np.argsort(-columns[f"{models[0]}_total_order"], kind="stable")
    return {"input": [paths[i] for i in order], **{k: v[order] for k, v in columns.items()}}


def _final_loads(lining: Lining, day: float) -> list[Array]:
    return [np.broadcast_to(lining.pressure(model, day), lining.shape) for model in lining.models]
