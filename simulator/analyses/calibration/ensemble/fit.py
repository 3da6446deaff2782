"""Fitting and weighing the rivals, and drawing load histories from them all."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from simulator.analyses.calibration.ensemble.laws import LAWS
from simulator.analyses.calibration.ensemble.loading import Loading
from simulator.analyses.calibration.ensemble.rivals import DRAWS, Rival, Target, fit_law, fit_model
from simulator.analyses.calibration.ensemble.survey import Survey, survey
from simulator.analyses.calibration.posterior import Fitter
from simulator.inference.importance import Places, pick, shares_of
from simulator.kind import Progress
from simulator.loads.lining import Lining
from simulator.loads.registry import fitted_models
from simulator.mechanics.arrays import Array

_LEAST_GROWTH = 0.05  # a share of a typical reading: a flat record is no proof of a flat future


@dataclass(frozen=True)
class Ensemble:
    """The rivals and their weights. A draw is one of a rival's curves, plus a stray of its own."""

    rivals: dict[str, Rival]
    weights: Array
    loading: Loading
    target: Target
    survey: Survey
    scale: float  # the growth so far, but never nil (kPa)
    chi_squares: Array  # of each rival's draw that fits best
    last_day: float  # of the readings
    strays: Array  # of each rival's draws in turn, at the target's days (kPa)

    def curves(self, days: Array, stages: Places, draws: Places) -> Array:
        """A row for each age, and a column for each of these draws, with no allowance (kPa)."""
        found = np.empty((len(days), len(draws)))
        owners, own = np.divmod(draws, DRAWS)
        for index, rival in enumerate(self.rivals.values()):
            if (columns := owners == index).any():
                found[:, columns] = rival.curves(days, stages)[:, own[columns]]
        known = self.target.days
        place = np.interp(np.log(np.maximum(days, known[0])), np.log(known), range(len(known)))
        row = np.minimum(place.astype(int), len(known) - 2)
        share, strays = (place - row)[:, None], self.strays[:, draws]
        return np.asarray(found + (1 - share) * strays[row] + share * strays[row + 1])

    def draws(self, count: int, rng: np.random.Generator) -> Places:
        """Equally likely draws, from each rival as its weight says."""
        owners = pick(self.weights, count, rng)
        return np.asarray(owners * DRAWS + np.arange(count) % DRAWS)


class Readings(NamedTuple):
    """Ages (days) and pressures (kPa), without spikes."""

    days: Array
    pressure: Array


def fit_ensemble(
    fitter: Fitter, loading: Loading, readings: Readings, straying: float, progress: Progress
) -> Ensemble:
    """Every rival has the same weight beforehand, and is judged against the same errors.

    `straying` is how far the load strays from any law in a log cycle, over the growth so far.
    """
    blocks, rng = fitter.blocks(readings.days), fitter.rng
    days, means = blocks.days, blocks.means(readings.pressure)
    stages = loading.stage_at(days)
    seen = survey(blocks, means, stages, fitter.level, fitter.drift)
    scale = float(np.hypot(seen.growth, _LEAST_GROWTH * fitter.level))
    # No law is exact: the load strays from it as a random walk in log time.
    cycles = np.log10(days / days[0])
    stray = (straying * scale) ** 2 * np.minimum.outer(cycles, cycles)
    whiten = np.linalg.inv(np.linalg.cholesky(seen.noise.covariance + stray))
    target, rivals = Target(days, means, whiten), {}
    models = fitted_models(fitter.case)
    for index, name in enumerate((*models, *LAWS)):
        progress(index / (len(models) + len(LAWS)))
        if name in LAWS:
            rivals[name] = fit_law(LAWS[name], loading, target, rng)
        else:
            rivals[name] = fit_model(fitter.unknowns(name), target, rng)
    weights = shares_of(np.array([rival.log_evidence for rival in rivals.values()]))
    residuals = means[:, None] - np.hstack([r.curves(days, stages) for r in rivals.values()])
    chi_squares = ((whiten @ residuals) ** 2).sum(axis=0).reshape(-1, DRAWS).min(axis=1)
    gain = stray @ whiten.T @ whiten
    spread, axes = np.linalg.eigh(stray - gain @ stray)
    doubt = (axes * np.sqrt(np.maximum(spread, 0))) @ rng.standard_normal(residuals.shape)
    strays, last_day = gain @ residuals + doubt, float(readings.days[-1])
    return Ensemble(rivals, weights, loading, target, seen, scale, chi_squares, last_day, strays)


def loading_of(fitter: Fitter, lining: Lining, readings: Readings) -> Loading:
    """The ceiling and the stages of this tunnel, in the light of its readings."""
    blocks, ceiling = fitter.blocks(readings.days), fitter.case.monitoring.ceiling
    return Loading.of(lining, ceiling, blocks, blocks.means(readings.pressure))
