"""Fitting the rivals, and weighing them by Bayesian model averaging.

The load is a rival's curve, plus any events, plus a random walk in log time, since no law is exact.
A draw's weight is its rival's prior weight and evidence, times two priors on where it leads: the
ceiling's, and one that keeps the growth to come in proportion to what the readings have shown.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from simulator.arrays import Array, Indices, floats
from simulator.calibration.ensemble.laws import LAWS, Span
from simulator.calibration.ensemble.loading import Loading
from simulator.calibration.ensemble.noise_estimate import NoiseEstimate
from simulator.calibration.ensemble.rivals import DRAWS, BlockMeans, Rival, fit_law, fit_model
from simulator.calibration.posterior import Fitter
from simulator.inference.changepoints import Event, Series, Shapes, find_events
from simulator.inference.noise import Noise, whitening_matrix
from simulator.inference.weights import softmax, systematic_resample
from simulator.kind import Progress
from simulator.loads.lining import Lining
from simulator.loads.registry import fitted_models

# Shares of a typical reading that count as growth, within the record and beyond it. A flat record
# is no proof of a flat future. Both are judgements.
_LEAST_GROWTH, _LEAST_TO_COME = 0.05, 0.3
# A draw's weight is halved if its growth to come is twice the growth so far and a fifth of the
# load, added in squares. That too is a judgement.
_USUAL_OF_GROWTH, _USUAL_OF_LEVEL = 2.0, 0.2
_EVENT_POINTS = 12  # the ages at which a curve is worked out while an event goes on


class Readings(NamedTuple):
    """Ages (days) and pressures (kPa), without spikes."""

    days: Array
    pressure: Array


class EventDraws(NamedTuple):
    """The record's events, and `DRAWS` shapes and whole sizes (kPa) of each."""

    found: list[Event]
    draws: list[tuple[Shapes, Array]]

    def at(self, days: Array) -> Array:
        """Return what they add to the load (kPa), with a row for each age."""
        added = (shapes.at(days) * sizes for shapes, sizes in self.draws)
        return floats(sum(added, np.zeros((len(days), DRAWS))))

    def sizes_by(self, day: float) -> Array:
        """Return what each has added by this age (kPa), with a row for each event."""
        added = [shapes.at(np.array([day]))[0] * sizes for shapes, sizes in self.draws]
        return floats(added).reshape(-1, DRAWS)


@dataclass(frozen=True)
class Curves:
    """Every rival's `DRAWS` curves in turn, each with its own events and random walk.

    So draw i belongs to rival i // DRAWS, and has the events of column i % DRAWS.
    """

    rivals: dict[str, Rival]
    events: EventDraws
    block_days: Array
    # What the load adds to each curve, given the readings: a row for each block (kPa).
    walks: Array

    def of_laws(self, days: Array, stages: Indices, draws: Indices) -> Array:
        """Return these draws' loads (kPa) without events: a row for each age, in its stage."""
        known = self.block_days
        place = np.interp(np.log(np.maximum(days, known[0])), np.log(known), range(len(known)))
        row = np.minimum(place.astype(int), len(known) - 2)
        share = (place - row)[:, None]
        found = (1 - share) * self.walks[row] + share * self.walks[row + 1]
        rivals = list(self.rivals.values())
        for index in np.unique(draws // DRAWS):
            found[:, index * DRAWS : (index + 1) * DRAWS] += rivals[index].curves(days, stages)
        return np.asarray(found.take(draws, axis=1))

    def at(self, days: Array, stages: Indices, draws: Indices) -> Array:
        """Return these draws' loads (kPa) with their events: a row for each age, in its stage."""
        loads = self.of_laws(days, stages, draws)
        if self.events.draws:
            loads += self.events.at(days).take(draws % DRAWS, axis=1)
        return loads


@dataclass(frozen=True)
class Ensemble:
    """The fitted curves and their weights, with what they were fitted under."""

    curves: Curves
    log_weights: Array  # a row for each rival, and a column for each of its draws
    ceiling_ratios: Array  # each draw's highest load over the stated ceiling
    chi_squares: Array  # of each rival's draw that fits best
    loading: Loading
    noise: Noise
    growth: float  # so far, events and stages apart (kPa)
    level: float  # a typical reading (kPa)
    drift: float  # the standard deviation of the gauge's (kPa/day)
    readings: Readings

    @property
    def weights(self) -> Array:
        """Each rival's posterior probability."""
        return floats(softmax(self.log_weights).sum(axis=1))

    @property
    def last_day(self) -> float:
        """The age of the last reading (days)."""
        return float(self.readings.days[-1])

    @property
    def last_stage(self) -> int:
        """The stage in force at the last reading."""
        return int(self.loading.stage_at(self.readings.days[-1:])[0])

    @property
    def scale(self) -> float:
        """The growth so far and a part of the load, added in squares (kPa)."""
        return float(np.hypot(self.growth, _LEAST_TO_COME * self.level))

    @property
    def break_days(self) -> Array:
        """The ages at which the load may step or bend sharply: at stages, and during events."""
        days = [self.loading.stage_days]
        for event in self.curves.events.found:
            start = event.percentile(event.shapes.onset, 0.5)
            duration = event.percentile(event.shapes.duration, 0.9)
            days.append(start + 1e-6 + np.linspace(0, duration, _EVENT_POINTS))
            days.append(floats([start]))
        return np.unique(np.concatenate(days))

    def draws(self, count: int, rng: np.random.Generator) -> Indices:
        """Pick `count` equally likely draws."""
        return systematic_resample(softmax(self.log_weights).ravel(), count, rng)

    def draws_of(self, rival: int) -> Indices:
        """Pick `DRAWS` equally likely draws of one rival, by its place in the list."""
        weights, rng = softmax(self.log_weights[rival]), np.random.default_rng(0)
        return rival * DRAWS + systematic_resample(weights, DRAWS, rng)


def fit_ensemble(
    fitter: Fitter, lining: Lining, readings: Readings, random_walk_sd: float, progress: Progress
) -> Ensemble:
    """Find any events, fit every rival under the same errors, and weigh them.

    `random_walk_sd` is how far the load departs from any law in one log cycle, as a share of the
    growth so far.
    """
    rng, level, drift = fitter.rng, fitter.level, fitter.drift
    series = Series(*readings, lining.stage_days, level, drift)
    found = find_events(series)
    events = EventDraws(found, [event.draw(DRAWS, rng) for event in found])
    blocks = series.blocks(found)
    days, observed, added = blocks.days, blocks.means(readings.pressure), blocks.means_of(events.at)
    means = observed - added.mean(axis=1)
    loading = Loading.of(lining, fitter.case.monitoring.ceiling, blocks, means)
    stages = loading.stage_at(days)
    estimate = NoiseEstimate.about_flexible_curve(blocks, means, stages, level, drift)
    cycles = np.log10(days / days[0])
    walk_sd = random_walk_sd * np.hypot(estimate.growth, _LEAST_GROWTH * level)
    # The covariance of the load about any law: the walk's, and that of the events taken off.
    departure = walk_sd**2 * np.minimum.outer(cycles, cycles) + np.cov(added)

    def data_with(noise: Noise) -> BlockMeans:
        return BlockMeans(days, stages, means, whitening_matrix(noise.covariance + departure))

    residuals = _pilot_residuals(loading, data_with(estimate.noise), rng)
    noise = estimate.averaged_with_laws(blocks, residuals, level, drift).noise
    data = data_with(noise)
    rivals = _fit_rivals(fitter, loading, data, progress)
    fitted = _at_blocks(list(rivals.values()), data)

    # Draw each curve's walk given the readings, by Matheron's rule: draw a walk and noise from
    # their priors, and add to the walk its share of the misfit that they leave.
    steps = walk_sd * np.sqrt(np.diff(cycles, prepend=0))[:, None]
    walks = np.cumsum(steps * rng.standard_normal(fitted.shape), axis=0)
    errors = np.linalg.cholesky(noise.covariance) @ rng.standard_normal(fitted.shape)
    left = observed[:, None] - fitted - np.tile(added, len(rivals)) - walks - errors
    curves = Curves(rivals, events, days, walks + departure @ data.whiten.T @ data.whiten @ left)

    usual = float(np.hypot(_USUAL_OF_GROWTH * estimate.growth, _USUAL_OF_LEVEL * level))
    logs, ratios = _weigh_draws(curves, loading, float(readings.days[-1]), usual)
    chi_squares = data.chi_square(fitted).reshape(-1, DRAWS).min(axis=1)
    return Ensemble(
        curves, logs, ratios, chi_squares, loading, noise, estimate.growth, level, drift, readings
    )


def _fit_rivals(
    fitter: Fitter, loading: Loading, data: BlockMeans, progress: Progress
) -> dict[str, Rival]:
    rivals, names = {}, (*fitted_models(fitter.case), *LAWS)
    for index, name in enumerate(names, 1):
        if name in LAWS:
            rivals[name] = fit_law(LAWS[name], loading, data, fitter.rng)
        else:
            rivals[name] = fit_model(fitter.unknowns(name), data, fitter.rng)
        progress(index / len(names))
    return rivals


def _weigh_draws(
    curves: Curves, loading: Loading, last_day: float, usual: float
) -> tuple[Array, Array]:
    """Return each draw's log weight, and its highest load over the stated ceiling.

    A draw whose growth to come is `usual` (kPa) has its weight halved. Both priors look to the end
    of the laws' span, so the design life does not change the weights.
    """
    days = np.array([last_day, Span.of(curves.block_days).longest])
    every, stages = np.arange(len(curves.rivals) * DRAWS), loading.stage_at(days[[0, 0]])
    laws, added = curves.of_laws(days, stages, every), curves.events.at(days)[:, every % DRAWS]
    ceiling, (now, end) = loading.ceiling, laws
    logs = np.repeat([rival.log_weight for rival in curves.rivals.values()], DRAWS)
    # An event that is still going on has an unknown cause, so the ceiling says nothing against it.
    logs += np.log(ceiling.chance_above(ceiling.ratios(laws + added[0], stages)))
    logs -= np.log1p((np.maximum(end - now, 0) / usual) ** 2)
    return logs.reshape(-1, DRAWS), ceiling.ratios(laws + added, stages)


def _pilot_residuals(loading: Loading, data: BlockMeans, rng: np.random.Generator) -> Array:
    """Fit the growth laws alone; return the residuals of draws from them, the best first."""
    rivals = [fit_law(law, loading, data, rng) for law in LAWS.values()]
    weights = softmax(np.array([rival.log_weight for rival in rivals]))
    draws = systematic_resample(weights, DRAWS, rng) * DRAWS + np.arange(DRAWS)
    curves = _at_blocks(rivals, data)[:, draws]
    return np.asarray(data.means[:, None] - curves[:, data.chi_square(curves).argsort()])


def _at_blocks(rivals: Sequence[Rival], data: BlockMeans) -> Array:
    return np.hstack([rival.curves(data.days, data.stages) for rival in rivals])
