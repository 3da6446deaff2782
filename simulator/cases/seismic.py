"""The case of a wall in an earthquake."""

from typing import Annotated, Literal

from pydantic import Field

from simulator.cases.base import Case, Section
from simulator.cases.fields import FRICTION_ANGLE, SIZE, STRESS, UNIT_WEIGHT, Quantity
from simulator.units import Dimension


class RetainedGround(Section):
    """Uniform ground with a plane surface and no groundwater."""

    unit_weight: Annotated[float, UNIT_WEIGHT]
    friction_angle: Annotated[float, FRICTION_ANGLE]
    cohesion: Annotated[float, STRESS] = 0.0
    surcharge: Annotated[float, STRESS] = Field(
        0.0, description="Weight on each unit area of the sloping surface. It shakes too."
    )
    slope: Annotated[float, Quantity(Dimension.ANGLE, -60, 60)] = Field(
        0.0, description="β, positive when the ground rises away from the wall."
    )


class Earthquake(Section):
    """Seismic coefficients, as shares of gravity."""

    kh: Annotated[float, Quantity(Dimension.NUMBER, -1, 1)] = Field(
        description="Positive when the soil's inertia acts towards the wall."
    )
    kv: Annotated[float, Quantity(Dimension.NUMBER, -0.9, 0.9)] = Field(
        0.0, description="Positive lightens the soil."
    )


class RetainingWall(Section):
    """The plane that the pressure acts on: the back of a wall, or a plane through its heel."""

    height: Annotated[float, SIZE] = Field(description="Measured vertically.")
    batter: Annotated[float, Quantity(Dimension.ANGLE, -60, 60)] = Field(
        0.0, description="From the vertical, positive when soil rests on the wall."
    )
    friction_angle: Annotated[float, FRICTION_ANGLE] | None = Field(
        None, description="δ, for Mononobe–Okabe, which takes 0 if it is left out."
    )


class SeismicCase(Case):
    """Active and passive pressure in an earthquake, in soil with friction and cohesion."""

    kind: Literal["seismic"]
    ground: RetainedGround
    earthquake: Earthquake
    wall: RetainingWall
