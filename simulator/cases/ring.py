"""The case of a check of the lining: a forecast's tunnel, with the ring that has to carry it."""

from dataclasses import dataclass
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import model_validator

from simulator.cases.base import CaseTable
from simulator.cases.fields import AnyCase, Count, Quantity
from simulator.cases.forecast import Limit, LiningCase, Uncertainty
from simulator.cases.lining import LiningTable
from simulator.cases.materials import BARS, CONCRETE_STRENGTH, FIBRE_STRENGTH, LINKS, STEEL_STRENGTH
from simulator.cases.site import SHEAR_MODULUS
from simulator.cases.words import words
from simulator.errors import CaseError, quote
from simulator.units import Dimension
from simulator.units.conversion import tidy

MOST_RATIOS = 10
LOADS = ("arch", "terzaghi", "creep", "consolidation", "overburden")
METHODS = {
    "bedded": "On springs",
    "conventional": "Conventional (JSCE)",
    "continuum": "Continuum",
}
Method = Literal["bedded", "conventional", "continuum"]
_SUBGRADE = Quantity(Dimension.UNIT_WEIGHT, 0, 1e7, shown_in="MN/m3")
_Factor = Annotated[float, Quantity(Dimension.NUMBER, 1, 3)]


@dataclass(frozen=True)
class _PressureOrLoad(Quantity):
    """A pressure, or one of LOADS."""

    def read(self, value: object, *, distributions: bool = False) -> Any:
        """Return the name of a load, or a pressure in kPa."""
        word = tidy(value).lower() if isinstance(value, str) else ""
        if word in LOADS:
            return word
        if word[:1].isalpha():
            raise ValueError(
                f"{quote(value)} is not a pressure at the crown; use {', '.join(LOADS)} or a value"
                ' such as "450 kPa"'
            )
        return super().read(value)

    def json_schema(self) -> dict[str, Any]:
        schema = super().json_schema()
        return schema | {"anyOf": [{"enum": list(LOADS)}, *schema["anyOf"]]}


@dataclass(frozen=True)
class _OneOrSeveral(Quantity):
    """A value or a list of them. It is read as a list with no repeats."""

    def read(self, value: object, *, distributions: bool = False) -> Any:
        """Return the values as a list with no repeats."""
        values = value if isinstance(value, list) else [value]
        if not 1 <= len(values) <= MOST_RATIOS:
            raise ValueError(f"give from 1 up to the limit of {MOST_RATIOS} values")
        return list(dict.fromkeys(Quantity.read(self, each) for each in values))

    def json_schema(self) -> dict[str, Any]:
        one = super().json_schema()
        several = {"type": "array", "items": one, "minItems": 1, "maxItems": MOST_RATIOS}
        return one | {"anyOf": [*one["anyOf"], several]}


_Load = Annotated[
    Literal["arch", "terzaghi", "creep", "consolidation", "overburden"] | float,
    _PressureOrLoad(Dimension.PRESSURE, 0.001, 100_000),
]


class RingLining(LiningTable):
    """A lining of even thickness, with the same bars on both faces."""

    unit_weight: Annotated[float, Quantity(Dimension.UNIT_WEIGHT, 0, 100)] = words(
        "Unit weight", "Of the lining.", 25.0
    )
    segments: Annotated[int, Count(1, 40)] | None = words(
        "Segments", "In a ring. They add an estimate of the jointed ring's distortion.", None
    )
    concrete_strength: Annotated[float, CONCRETE_STRENGTH] | None = words(
        "Concrete strength, fck",
        'A grade, such as "C40/50", or a cylinder strength, such as "40 MPa". Without it the'
        " lining is not checked.",
        None,
    )
    reinforcement: Annotated[float, BARS] | None = words(
        "Reinforcement",
        'On each face: bars at a spacing, such as "H16@150", or an area, such as "1000 mm2/m".',
        None,
        blank="no bars",
    )
    bar_depth: Annotated[float, Quantity(Dimension.LENGTH, 0.01, 1)] | None = words(
        "Depth of the bars", 'From the face to their centre, such as "50 mm".', None
    )
    steel_strength: Annotated[float, STEEL_STRENGTH] = words(
        "Steel strength, fyk", 'Of the bars and the links, such as "500 MPa" or "B500B".', 500e3
    )
    links: Annotated[float, LINKS] | None = words(
        "Shear links",
        'Legs on a grid, such as "H12@200x300", or an area, such as "1000 mm2/m2".',
        None,
        blank="none",
    )
    fibre_strength: Annotated[float, FIBRE_STRENGTH] | None = words(
        "Fibres' strength, fR3k",
        'The residual flexural strength of steel-fibre concrete, such as "4 MPa".',
        None,
        blank="no fibres",
    )

    @classmethod
    def only_for_a_check(cls) -> list[str]:
        """List the keys that only a check of the lining reads."""
        return [key for key in cls.model_fields if key not in LiningTable.model_fields]

    @property
    def given_for_a_check(self) -> list[str]:
        """The keys that are given, and that only a check of the lining reads."""
        own = self.only_for_a_check()
        return [key for key in own if key in self.model_fields_set and getattr(self, key)]

    @model_validator(mode="after")
    def _bars_have_a_place(self) -> Self:
        if self.reinforcement and self.bar_depth is None:
            raise CaseError.at("bar_depth", 'missing; reinforcement needs it, such as "50 mm"')
        return self


class RingSettings(CaseTable):
    """How the forces are worked out, and the partial factors of the check."""

    method: Annotated[Method, AnyCase] = words(
        "Method", "A box is always on springs.", "bedded", choices=METHODS
    )
    load: _Load = words(
        "Crown pressure", "A model, or a total pressure that includes the water's.", "arch"
    )
    lateral_ratio: Annotated[float | list[float], _OneOrSeveral(Dimension.NUMBER, 0, 3)] | None = (
        words(
            "Lateral ratios, λ",
            "Side over crown pressure. Give a low and a high one: the worst governs.",
            None,
            blank="(Ka + K0)/2 and K0",
        )
    )
    subgrade_modulus: Annotated[float, _SUBGRADE] | None = words(
        "Subgrade modulus, k",
        'Of the springs, such as "10 MN/m3"; 0 for none.',
        None,
        blank="from G and ν",
    )
    tangential_ratio: Annotated[float, Quantity(Dimension.NUMBER, 0, 1)] = words(
        "Tangential springs",
        "Their modulus over k. They lower the moment.",
        0.0,
        only_for=("method", "bedded"),
    )
    stiffness_ratio: Annotated[float, Quantity(Dimension.NUMBER, 0.1, 1)] = words(
        "Stiffness ratio, η",
        "The share of EI that the joints leave.",
        1.0,
        only_for=("method", "conventional"),
    )
    moment_transfer: Annotated[float, Quantity(Dimension.NUMBER, 0, 1)] = words(
        "Moment transfer, ζ",
        "A segment takes (1 + ζ)·M, and a joint (1 − ζ)·M.",
        0.0,
        only_for=("method", "conventional"),
    )
    weight_in_reaction: bool = words(
        "Self-weight calls up reaction",
        "Whether πg counts in δ. Leaving it out raises the moment.",
        True,
        only_for=("method", "conventional"),
    )
    load_factor: _Factor = words("Load factor", "It acts on the check alone.", 1.35)
    concrete_factor: _Factor = words("Concrete's factor, γc", "", 1.5, advanced=True)
    steel_factor: _Factor = words("Steel's factor, γs", "", 1.15, advanced=True)
    long_term_factor: Annotated[float, Quantity(Dimension.NUMBER, 0.5, 1)] | None = words(
        "Long-term factor, αcc",
        "Take it from your national annex.",
        None,
        blank="1; 0.8 if plain",
        advanced=True,
    )


class MonitoredSettings(RingSettings):
    """The same where readings give the load. One that a ring's case brings is warned of."""

    load: _Load = words("Crown pressure", "Not used: the readings give it.", "arch", text_only=True)


class Ovaling(CaseTable):
    """An earthquake's shear of the ground at the tunnel's depth."""

    shear_strain: Annotated[float, Quantity(Dimension.NUMBER, 0, 0.05)] | None = words(
        "Shear strain, γ", 'Of the free field, such as "0.2 %". Or give the two velocities.', None
    )
    peak_velocity: Annotated[float, Quantity(Dimension.SPEED, 0, 5)] | None = words(
        "Peak ground velocity", "At the tunnel's depth.", None
    )
    shear_wave_velocity: Annotated[float, Quantity(Dimension.SPEED, 10, 3000)] | None = words(
        "Shear wave velocity, Vs", "Reduced for the strain.", None
    )
    shear_modulus: Annotated[float, SHEAR_MODULUS] | None = words(
        "Shear modulus in the earthquake", "", None, blank="ρ·Vs², or the ground's"
    )
    poisson: Annotated[float, Quantity(Dimension.NUMBER, 0, 0.5)] | None = words(
        "Poisson's ratio in the earthquake", "Undrained.", None, blank="the ground's, or 0.5"
    )
    load_factor: _Factor = words(
        "Load factor in the earthquake", "On the static and the seismic forces together.", 1.0
    )

    @property
    def strain(self) -> float:
        """The free field's shear strain γ: as given, or the peak velocity over Vs."""
        if self.peak_velocity is not None and self.shear_wave_velocity:
            return self.peak_velocity / self.shear_wave_velocity
        return self.shear_strain or 0.0

    @model_validator(mode="after")
    def _one_strain(self) -> Self:
        if (self.shear_strain is None) == (self.peak_velocity is None):
            raise ValueError("give either shear_strain, or peak_velocity with shear_wave_velocity")
        if self.peak_velocity is not None and self.shear_wave_velocity is None:
            raise CaseError.at("shear_wave_velocity", "missing; peak_velocity needs it")
        if self.strain > 0.05:
            raise CaseError.at(
                "peak_velocity", f"this gives a shear strain of {self.strain:.3g}, past 0.05"
            )
        return self


class RingCase(LiningCase):
    """The forces in a lining as its load grows, and how much of its strength they use."""

    takes_distributions: ClassVar[bool] = False

    kind: Literal["ring"] = words("Check the lining", "Does the ring hold, and up to what load?")
    lining: RingLining = words("Lining")
    ring: RingSettings = words("Forces and factors", default_factory=RingSettings)
    earthquake: Ovaling | None = words(
        "Earthquake", "Ovaling of a circle, checked as a combination of its own.", None
    )
    # A forecast's case may bring these with it. They are warned of, and not offered.
    limit: Limit | None = words("Limit", "Not used: the ring gives its own.", None, text_only=True)
    uncertainty: Uncertainty = words(
        "Sampling", "Not used.", default_factory=Uncertainty, text_only=True
    )
