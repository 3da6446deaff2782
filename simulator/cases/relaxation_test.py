"""The case of a laboratory stress-relaxation test."""

from typing import Annotated, Any, Literal, Self

from pydantic import model_validator

from simulator.cases.base import Case
from simulator.cases.fields import DURATION, ELAPSED, Date, Quantity
from simulator.cases.readings import AnySpelling, Option, Readings
from simulator.cases.words import words
from simulator.errors import CaseError
from simulator.units import Dimension


class LaboratoryReadings(Readings):
    """Readings of τ/σN, or of an effective stress in a triaxial cell."""

    time: list[Any] | None = words("Times", "Dates, or times since the strain was applied.", None)
    value: list[Any] | None = words("Values", "A reading for each time.", None)
    time_unit: Option = words("Unit of time", "For times that have none, such as min.", None)
    quantity: Annotated[Literal["friction_ratio", "sigma1", "deviator"], AnySpelling] | None = (
        words(
            "The readings are",
            "Left out: σ1 if the cell pressure is given, else τ/σN.",
            None,
            choices={
                "friction_ratio": "Friction ratio, τ/σN",
                "sigma1": "Axial stress, σ1",
                "deviator": "Deviator, σ1 − σ3",
            },
        )
    )
    sigma3: Annotated[float, Quantity(Dimension.PRESSURE, 0.001, 100000)] | None = words(
        "Cell pressure, σ3", "Effective, and constant.", None
    )

    @model_validator(mode="after")
    def _sigma3_suits_the_quantity(self) -> Self:
        if self.quantity == "friction_ratio" and self.sigma3 is not None:
            raise CaseError.at("sigma3", "a friction ratio needs none; leave one of the two out")
        if self.quantity in ("sigma1", "deviator") and self.sigma3 is None:
            raise CaseError.at("sigma3", f"missing; readings of {self.quantity} need it")
        return self


class RelaxationTestCase(Case):
    """α and β from the fall of stress in a specimen that is held at constant strain."""

    kind: Literal["relaxation-test"] = words(
        "Relaxation test", "α and β from the fall of stress at constant strain."
    )
    readings: LaboratoryReadings = words(
        "Readings", "Give the times and values, or a stored series.", first=True
    )
    t0: Annotated[float, DURATION] = words(
        "Reference time, t₀", "The time at which α is quoted.", 1.0
    )
    started: Date | None = words(
        "Started on", "When the strain was applied, for dated times.", None
    )
    fit_from: Annotated[float, ELAPSED] | None = words(
        "Fit from", "The first time to fit. Left out: t₀ if that is given, else the start.", None
    )
    fit_until: Annotated[float, DURATION] | None = words(
        "Fit until", "The last time to fit.", None, blank="the end"
    )

    @model_validator(mode="after")
    def _window_is_open(self) -> Self:
        if self.fit_until is not None and self.fit_until <= (self.fit_from or 0):
            raise CaseError.at("fit_until", "this must be later than fit_from")
        return self
