"""The cases that set a forecast beside gauge readings: a comparison and a calibration."""

from typing import Annotated, Literal, Self

from pydantic import field_validator, model_validator

from simulator.cases.base import Section
from simulator.cases.distributions import Distribution, Uncertain
from simulator.cases.fields import AnyCase, Count, Quantity
from simulator.cases.forecast import (
    MOST_SAMPLES,
    RELAXATION_LAW,
    LiningCase,
    Relaxation,
    Uncertainty,
)
from simulator.cases.readings import GaugeReadings
from simulator.cases.words import words
from simulator.errors import CaseError
from simulator.units import Dimension

_FRICTION = Quantity(Dimension.NUMBER, 0, 5, uncertain=True)
# Each wide prior is uniform, from 0 to this.
WIDE_PRIORS = {"alpha": 2.5, "beta": 0.5, "floor": 1.0}


class Monitoring(Section):
    """How the status is judged."""

    model: Annotated[Literal["arch", "terzaghi"], AnyCase] = words(
        "Model", "The one that the status and the checklist go by.", "arch"
    )
    tolerance: Annotated[float, Quantity(Dimension.NUMBER, 0, 1)] | None = words(
        "Tolerance", "The band's least half-width, as a share of the forecast: 10 %.", None
    )


class MonitoringCase(LiningCase):
    """A forecast with readings."""

    readings: GaugeReadings = words(
        "Readings", "Readings with dates need the tunnel's date of building.", first=True
    )
    monitoring: Monitoring = words(
        "How the status is judged", default_factory=Monitoring, advanced=True
    )

    @model_validator(mode="after")
    def _quantity_suits_the_shape(self) -> Self:
        if self.readings.quantity == "hoop_thrust" and self.tunnel.shape != "circle":
            raise CaseError.at("readings.quantity", "only a circle has a hoop thrust")
        return self


class ComparisonCase(MonitoringCase):
    """A forecast beside the readings of a gauge."""

    kind: Literal["comparison"] = words(
        "Compare", "Do the gauge's readings still fit the forecast?"
    )


class WidePrior(Uncertain):
    """A prior that the case did not give."""

    @classmethod
    def on(cls, name: str) -> Self:
        """The wide prior of alpha, beta or floor."""
        return cls.of(
            Distribution("uniform", (0.0, WIDE_PRIORS[name]), _FRICTION.least, _FRICTION.most)
        )


class Priors(Relaxation):
    """The relaxation law before the readings are known. What is left out has a wide prior."""

    alpha: Annotated[float, _FRICTION] = words(
        "Alpha, α",
        "The prior of the friction ratio τ/σN at t₀.",
        default_factory=lambda: WidePrior.on("alpha"),
    )
    beta: Annotated[float, _FRICTION] = words(
        "Beta, β",
        "The prior of its fall in each log cycle of time.",
        default_factory=lambda: WidePrior.on("beta"),
    )
    floor: Annotated[float, _FRICTION] | None = words(
        "Floor", "The prior of the least friction ratio.", None
    )

    @field_validator("t0")
    @classmethod
    def _fixed(cls, t0: float) -> float:
        if isinstance(t0, Uncertain):
            raise ValueError("give one value; t0 trades off exactly against alpha, so it is fixed")
        return t0

    def completed(self) -> Self:
        """With wide priors in place. Plain numbers stand only beside a prior of the case's own."""
        values = (self.alpha, self.beta, self.floor, self.final_stress_ratio)
        if not any(type(value) is Uncertain for value in values):
            update = {name: WidePrior.on(name) for name in WIDE_PRIORS}
            return self.model_copy(update={**update, "final_stress_ratio": None})
        if self.floor is None and self.final_stress_ratio is None:
            return self.model_copy(update={"floor": WidePrior.on("floor")})
        return self


class PosteriorSampling(Uncertainty):
    """How the calibrated inputs are sampled."""

    samples: Annotated[int, Count(2, MOST_SAMPLES)] = words(
        "Samples", "More give smoother bands.", 2048
    )


class CalibrationCase(MonitoringCase):
    """A forecast whose uncertain inputs are updated from the readings of a gauge."""

    kind: Literal["calibration"] = words(
        "Calibrate", "Fit the forecast to the readings, with error bands."
    )
    relaxation: Priors = words(
        "Relaxation",
        RELAXATION_LAW,
        note="In a calibration, distributions are the priors. If none of α, β and the floor has"
        " one, all three get wide priors, and exact values here are not used.",
        default_factory=Priors,
        validate_default=True,
    )
    uncertainty: PosteriorSampling = words(
        "Sampling", default_factory=PosteriorSampling, advanced=True
    )

    @field_validator("relaxation")
    @classmethod
    def _with_wide_priors(cls, priors: Priors) -> Priors:
        return priors.completed()
