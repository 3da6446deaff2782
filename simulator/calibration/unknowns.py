"""The inputs that a calibration updates, as coordinates for the sampler."""

from collections.abc import Callable

import numpy as np

from simulator.arrays import Array
from simulator.cases.distributions import Distribution
from simulator.cases.monitoring import CalibrationCase, WidePrior
from simulator.errors import CaseError
from simulator.inference import sampling
from simulator.inference.smc import SMCSampler
from simulator.loads.inputs import reads
from simulator.loads.lining import Lining
from simulator.loads.registry import MODULES, Model, get_model

_DIFFERENCE_STEP = 0.05  # in standard scores, for gradients by central differences


def priors_of(case: CalibrationCase, model: Model) -> dict[str, Distribution]:
    """Return the priors that a fit of this model updates, by dotted path.

    They are the case's distributions that have any spread, but for those that only other models
    read. Models that one table of the case turns on are fitted with the same inputs.
    """
    alike = [name for name in MODULES if get_model(name).table == get_model(model).table]
    return {
        path: prior
        for path, prior in case.distributions().items()
        if not prior.is_constant and any(reads(name, path) for name in alike)
    }


class Unknowns:
    """The inputs that a fit of one model updates, as coordinates for the sampler.

    A normal or lognormal input's coordinate is its standard score, and another's is its cumulative
    probability. Either way the input is nearly linear in it, which keeps ridges straight.
    """

    def __init__(self, case: CalibrationCase, model: Model) -> None:
        self.case, self.model, self.priors = case, model, priors_of(case, model)
        self._table, self._as_given = get_model(model).table, Lining(case)
        self._is_normal = np.array([p.family.endswith("normal") for p in self.priors.values()])
        self._ground_varies = any(not path.startswith(f"{self._table}.") for path in self.priors)
        law = case.relaxation if self._table == "relaxation" else None
        # A default prior must not put the floor above alpha, where the load would never grow.
        self._floor_under_alpha = law is not None and (
            isinstance(law.floor, WidePrior)
            or (isinstance(law.alpha, WidePrior) and (law.floor or 0) < law.alpha)
        )

    def probabilities(self, points: Array) -> Array:
        """Return each coordinate's cumulative probability under its prior."""
        from scipy.special import ndtr

        return np.where(self._is_normal[:, None], ndtr(points), points)

    def lining(self, points: Array) -> Lining:
        """Return the variants of the tunnel that these points stand for."""
        values = sampling.from_points(self.priors, self.probabilities(points))
        return self._as_given.with_values(values)

    def sampler(
        self,
        days: Array,
        score: Callable[[Array], Array],
        size: int,
        rng: np.random.Generator,
    ) -> SMCSampler:
        """Return a sampler of `size` particles, which gives impossible tunnels no weight.

        `score` gives the log-likelihood of each column of pressures at these days. Raises
        `CaseError` if hardly any tunnel that the priors allow can exist.
        """

        def log_likelihood(points: Array) -> Array:
            lining = self.lining(points)
            allowed = lining.possible() if self._ground_varies else np.ones(lining.shape, bool)
            if self._floor_under_alpha:
                alpha, _, _, floor = lining.law
                allowed &= floor <= alpha
            if allowed.all():
                return score(pressures(lining, self.model, days))
            fit = np.full(lining.shape, -np.inf)
            if allowed.any():
                fit[allowed] = score(pressures(lining.take(allowed), self.model, days))
            return fit

        sampler = SMCSampler(log_likelihood, self._is_normal, size, rng)
        if not sampler.is_possible:
            fault = "hardly any tunnel that the priors allow can exist; check them"
            if self._floor_under_alpha:
                fault += ", and give the floor a prior of its own if alpha is very small"
            raise CaseError.at(self._table, fault)
        return sampler

    def gradients(self, days: Array, point: Array) -> Array:
        """Return the change in pressure (kPa) for one standard score of each input, in columns."""
        from scipy.special import ndtr, ndtri

        centre = ndtri(np.clip(self.probabilities(point[:, None]), 1e-9, 1 - 1e-9))
        steps = _DIFFERENCE_STEP * np.eye(len(point))
        values = sampling.from_points(self.priors, ndtr(centre + np.hstack([steps, -steps])))
        lining = self._as_given.with_values(values)
        with np.errstate(invalid="ignore"):  # a step may cross into ground that cannot exist
            up, down = np.hsplit(pressures(lining, self.model, days), 2)
        return np.nan_to_num((up - down) / (2 * _DIFFERENCE_STEP))


def pressures(lining: Lining, model: Model, days: Array) -> Array:
    """Return a model's pressures (kPa), with a row for each day and a column for each variant."""
    return np.broadcast_to(lining.pressure(model, days[:, None]), (len(days), *lining.shape))
