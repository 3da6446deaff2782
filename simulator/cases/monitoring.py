"""The cases that set a forecast beside gauge readings: a comparison and a calibration."""

from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import WrapValidator, field_validator, model_validator

from simulator.cases.base import CaseTable
from simulator.cases.distributions import Distribution, Uncertain
from simulator.cases.fields import Count, Quantity
from simulator.cases.forecast import (
    MOST_SAMPLES,
    RELAXATION_LAW,
    LiningCase,
    Relaxation,
    Uncertainty,
)
from simulator.cases.interaction import CREEP_RATE, Creep, Excavation
from simulator.cases.load_models import MODULES
from simulator.cases.readings import GaugeReadings
from simulator.cases.ring import MonitoredSettings, Ovaling, RingLining
from simulator.cases.words import words
from simulator.errors import CaseError
from simulator.units import Dimension
from simulator.units.conversion import tidy

ENSEMBLE = "ensemble"
_FRICTION = Quantity(Dimension.NUMBER, 0, 5, uncertain=True)
# Each wide prior is uniform, from 0 to this. They are judgements, meant to hold any clay.
WIDE_PRIORS = {"alpha": 2.5, "beta": 0.5, "floor": 1.0}
_WIDE_CREEP_RATE = 0.5
_WIDE_VOLUME_LOSS, _MOST_VOLUME_LOSS = 3, 0.1  # the first is a multiple of the case's own


def _model_name(value: object, _: object) -> str:
    if not isinstance(value, str):
        raise ValueError("give the name of a model, such as arch")
    return tidy(value).lower()


# These are what a form offers. Any name passes here, and the list of load models then judges it.
if TYPE_CHECKING:
    _ModelName = str
else:
    _ModelName = Annotated[Literal[(ENSEMBLE, *MODULES)], WrapValidator(_model_name)]
_GOES_BY = "The one that the headline, the status and the checklist go by."


class Monitoring(CaseTable):
    """How the status is judged."""

    model: _ModelName | None = words("Model", _GOES_BY, None, blank="the case's first model")
    tolerance: Annotated[float, Quantity(Dimension.NUMBER, 0, 1)] | None = words(
        "Tolerance", "The band's least half-width, as a share of the forecast: 10 %.", None
    )
    ceiling: Annotated[float, Quantity(Dimension.PRESSURE, 1e-06, 100000)] | None = words(
        "Ceiling", "The most that the load can reach.", None, blank="the overburden"
    )


class CalibrationMonitoring(Monitoring):
    """How the status is judged."""

    model: _ModelName = words("Model", _GOES_BY, ENSEMBLE)


class MonitoringCase(LiningCase):
    """A forecast with readings."""

    readings: GaugeReadings = words(
        "Readings", "Readings with dates need the tunnel's date of building.", first=True
    )
    lining: RingLining | None = words(
        "Lining", "With its concrete's strength, it is checked under the readings.", None
    )
    ring: MonitoredSettings | None = words(
        "Forces and factors", "For the check of the lining.", None
    )
    earthquake: Ovaling | None = words(
        "Earthquake", "Ovaling of a circle, for the check of the lining.", None, advanced=True
    )
    monitoring: Monitoring = words(
        "How the status is judged", default_factory=Monitoring, advanced=True
    )

    @property
    def checks_lining(self) -> bool:
        """Whether the lining is checked under the readings, which takes its concrete's strength."""
        return self.lining is not None and self.lining.concrete_strength is not None

    @property
    def used_besides(self) -> tuple[str, ...]:
        """Name what the check of the lining reads, or what turns a strain into a thrust."""
        if self.checks_lining:
            ground = ("shear_modulus", "poisson", "friction_angle", "water")
            return ("lining", *(f"ground.{key}" for key in ground))
        return ("lining",) if self.readings.quantity == "strain" else ()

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
        """Return the wide prior of alpha, beta or floor."""
        return cls.up_to(WIDE_PRIORS[name], _FRICTION.most)

    @classmethod
    def up_to(cls, high: float, most: float, typed: float | None = None) -> Self:
        """Return a uniform prior from 0 to `high`, in a field whose range ends at `most`.

        As a number it is the one that was `typed`, or else its mean.
        """
        prior = cls(high / 2 if typed is None else typed)
        prior.distribution = Distribution("uniform", (0.0, high), 0.0, most)
        return prior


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
        """Return these priors with wide ones where the case gives none.

        A plain number stays fixed only beside a prior of the case's own.
        """
        values = (self.alpha, self.beta, self.floor, self.final_stress_ratio)
        if not any(type(value) is Uncertain for value in values):
            update = {name: WidePrior.on(name) for name in WIDE_PRIORS}
            return self.model_copy(update={**update, "final_stress_ratio": None})
        if self.floor is None and self.final_stress_ratio is None:
            return self.model_copy(update={"floor": WidePrior.on("floor")})
        return self


class CreepPriors(Creep):
    """The log law of creep before the readings are known."""

    rate: Annotated[float, CREEP_RATE] = words(
        "Creep rate, ψ",
        "The prior of creep strain over elastic strain, for each unit of ln(1 + t/t₀).",
        default_factory=lambda: WidePrior.up_to(_WIDE_CREEP_RATE, CREEP_RATE.most),
    )


def _with_wide_creep(creep: CreepPriors, excavation: Excavation) -> dict[str, Any]:
    """Give both tables wide priors, unless either has a prior of the case's own."""
    ((key, given),) = excavation.leaves()
    if Uncertain in (type(creep.rate), type(given)):
        return {}
    rate = WidePrior.up_to(max(_WIDE_CREEP_RATE, creep.rate), CREEP_RATE.most, creep.rate)
    start = WidePrior.up_to(1.0, 1.0, given)
    if key == "volume_loss":
        high = min(float(f"{_WIDE_VOLUME_LOSS * given:.6g}"), _MOST_VOLUME_LOSS)
        start = WidePrior.up_to(high, _MOST_VOLUME_LOSS, given)
    return {
        "creep": creep.model_copy(update={"rate": rate}),
        "excavation": excavation.model_copy(update={key: start}),
    }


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
    relaxation: Priors | None = words(
        "Relaxation",
        RELAXATION_LAW,
        note="In a calibration, distributions are the priors. If none of α, β and the floor has"
        " one, all three get wide priors, and exact values here are not used.",
        default_factory=Priors,
        validate_default=True,
        switch=False,
    )
    creep: CreepPriors | None = words(
        "Creep",
        "The clay creeps in shear, and leans on the lining. It needs the lining, the excavation,"
        " and the ground's undrained strength and shear modulus.",
        None,
        note="If neither the rate nor the excavation has a distribution, both get wide priors.",
    )
    monitoring: CalibrationMonitoring = words(
        "How the status is judged", default_factory=CalibrationMonitoring, advanced=True
    )
    uncertainty: PosteriorSampling = words(
        "Sampling", default_factory=PosteriorSampling, advanced=True
    )

    @field_validator("relaxation")
    @classmethod
    def _with_wide_priors(cls, priors: Priors | None) -> Priors | None:
        return priors and priors.completed()

    @model_validator(mode="before")
    @classmethod
    def _creep_may_stand_alone(cls, data: Any) -> Any:
        """Leave the relaxation models off in a case of creep that cannot give their width."""
        if not isinstance(data, dict) or data.get("relaxation") is not None:
            return data
        keys = (("ground", "friction_angle"), ("tunnel", "yielding_width"))
        has_width = any(
            isinstance(data.get(s), dict) and data[s].get(key) is not None for s, key in keys
        )
        rest = {key: value for key, value in data.items() if key != "relaxation"}
        return rest if has_width or data.get("creep") is None else rest | {"relaxation": None}

    @model_validator(mode="after")
    def _creep_has_priors(self) -> Self:
        if self.creep and self.excavation:
            vars(self).update(_with_wide_creep(self.creep, self.excavation))
        return self
