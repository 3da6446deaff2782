"""The tunnel and the ground round it."""

from typing import Annotated, Literal

from pydantic import Field, ValidationInfo, field_validator

from simulator.cases.base import Section
from simulator.cases.fields import (
    FRICTION_ANGLE,
    SIZE,
    STRESS,
    UNIT_WEIGHT,
    AnyCase,
    Date,
    Quantity,
)
from simulator.units import Dimension

MOST_LAYERS = 50
WATER_TABLE = Quantity(Dimension.LENGTH, -1000, 3000)
_DEPTH = Quantity(Dimension.LENGTH, 0.001, 3000, uncertain=True)
_Size = Annotated[float, SIZE.or_distribution]
_UnitWeight = Annotated[float, UNIT_WEIGHT.or_distribution]
_SIZES = {"circle": ("diameter",), "box": ("width", "height"), "trapdoor": ("width",)}


class Tunnel(Section):
    """The opening. A circle takes a diameter, a box a width and a height, a trapdoor a width."""

    shape: Annotated[Literal["circle", "box", "trapdoor"], AnyCase]
    diameter: _Size | None = Field(None, validate_default=True, description="Outside diameter.")
    width: _Size | None = Field(None, validate_default=True, description="Outside width.")
    height: _Size | None = Field(None, validate_default=True, description="Outside height.")
    cover: Annotated[float, _DEPTH] = Field(description="From the ground surface to the crown.")
    length: Annotated[float, Quantity(Dimension.LENGTH, 0.001, 1000, uncertain=True)] = Field(
        1.0, description="The length of tunnel that the load in kN is taken over."
    )
    yielding_width: Annotated[float, Quantity(Dimension.LENGTH, 0.001, 1000, True)] | None = Field(
        None, description="B, in place of the width worked out from the shape."
    )
    built: Date | None = Field(None, description="The date of t = 0.")

    @field_validator("diameter", "width", "height")
    @classmethod
    def _suits_the_shape(cls, size: float | None, info: ValidationInfo) -> float | None:
        if shape := info.data.get("shape"):
            needed = info.field_name in _SIZES[shape]
            if needed and size is None:
                raise ValueError(f"missing; a {shape} needs it, {SIZE.range_text}")
            if size is not None and not needed:
                raise ValueError(f"a {shape} takes only {' and '.join(_SIZES[shape])}")
        return size


class Layer(Section):
    """A layer above the one that holds the tunnel. It adds weight and does not arch."""

    thickness: Annotated[float, _DEPTH]
    unit_weight: _UnitWeight = Field(description="Total, not buoyant.")


class Ground(Section):
    """The layer that holds the tunnel, and what lies on it."""

    unit_weight: _UnitWeight = Field(description="Total, not buoyant.")
    friction_angle: Annotated[float, FRICTION_ANGLE.or_distribution] | None = Field(
        None, description="Peak angle. It sets the yielding width of a circle or a box."
    )
    surcharge: Annotated[float, STRESS.or_distribution] = Field(
        0.0, description="Uniform pressure on the ground surface."
    )
    water_table: Annotated[float, WATER_TABLE.or_distribution] | None = Field(
        None, description="Depth below the ground surface; negative for open water."
    )
    water: Annotated[Literal["separate", "combined"], AnyCase] = Field(
        "separate",
        description="separate: effective stress plus pore pressure. combined: total stress.",
    )
    overlying: list[Layer] = Field([], max_length=MOST_LAYERS, description="From the top down.")


class Terzaghi(Section):
    """Settings of Terzaghi's silo formula."""

    lateral_ratio: Annotated[float, Quantity(Dimension.NUMBER, 0, 10)] = Field(
        1.0, description="k, horizontal over vertical stress on the silo's sides."
    )
    cohesion: Annotated[float, STRESS] = Field(0.0, description="On the silo's sides.")
    shear_height: Annotated[float, Quantity(Dimension.NUMBER, 0, 1000)] | None = Field(
        None, description="n: shear acts over n·B at most. Left out, over the whole cover."
    )
