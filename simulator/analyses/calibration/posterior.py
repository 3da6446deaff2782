"""Fitting one model to a record: first roughly and robustly, then in full."""

from dataclasses import dataclass

import numpy as np

from simulator.analyses.calibration.blocks import Blocks
from simulator.analyses.calibration.noise import Noise, learn_noise
from simulator.analyses.calibration.unknowns import Unknowns, pressures
from simulator.analyses.kind import Progress
from simulator.analyses.lining import Lining, Model
from simulator.mechanics.arrays import Array

FEWEST_READINGS = 3
_ROUGH_CLOUD = 128
_ROUGH_SHARPNESS = 50  # as if there were this many readings: it is a search, not an inference
_ROUGH_PRECISION = 3e-4  # a share of a typical reading
_LARGEST_CLOUD = 512
_SMALLEST_CLOUD = 256


@dataclass(frozen=True)
class Posterior:
    """Equally likely tunnels, given the readings."""

    model: Model
    lining: Lining
    probabilities: Array  # where each input of each tunnel lies in its prior
    noise: Noise
    settled: bool


@dataclass(frozen=True)
class Fitter:
    """Fits readings whose typical size is `level` (kPa)."""

    unknowns: Unknowns
    level: float
    rng: np.random.Generator

    def blocks(self, days: Array) -> Blocks:
        """These days in blocks."""
        return Blocks.of(days, Lining(self.unknowns.case).stage_days)

    def curve(self, model: Model, point: Array, days: Array) -> Array:
        """One point's pressures at these days."""
        return pressures(self.unknowns.lining(point[:, None]), model, days)[:, 0]

    def rough(self, model: Model, days: Array, pressure: Array) -> Array:
        """A point near the least absolute deviation from the block medians, unmoved by spikes."""
        blocks = self.blocks(days)
        medians = blocks.medians(pressure)[:, None]

        def score(curves: Array) -> Array:
            deviation = np.abs(curves - medians).mean(axis=0) + _ROUGH_PRECISION * self.level
            return np.asarray(-_ROUGH_SHARPNESS * np.log(deviation))

        cloud = self.unknowns.cloud(model, blocks.days, score, _ROUGH_CLOUD, self.rng)
        draws = cloud.draw(_ROUGH_CLOUD)
        return draws.points[:, draws.fit.argmax()]

    def full(
        self,
        model: Model,
        start: Array,
        days: Array,
        pressure: Array,
        count: int,
        progress: Progress,
    ) -> Posterior:
        """`count` draws, with the noise learnt from the residuals about the point `start`."""
        blocks = self.blocks(days)
        ages, means = blocks.days, blocks.means(pressure)
        residual = means - self.curve(model, start, ages)
        gradients = self.unknowns.gradients(model, ages, start)
        noise = learn_noise(blocks, residual, gradients, self.level)
        whiten = np.linalg.inv(np.linalg.cholesky(noise.covariance))

        def score(curves: Array) -> Array:
            white = whiten @ (curves - means[:, None])
            return np.asarray(-0.5 * np.einsum("ij,ij->j", white, white))

        size = min(max(count // 2, _SMALLEST_CLOUD), _LARGEST_CLOUD)
        draws = self.unknowns.cloud(model, ages, score, size, self.rng).draw(count, progress)
        lining, where = (
            self.unknowns.lining(draws.points),
            self.unknowns.probabilities(draws.points),
        )
        return Posterior(model, lining, where, noise, draws.settled)
