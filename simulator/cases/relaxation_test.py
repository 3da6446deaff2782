"""The case of a laboratory stress-relaxation test."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from simulator.cases.base import Case
from simulator.cases.fields import DURATION, ELAPSED, Date, Quantity
from simulator.cases.readings import AnySpelling, Readings
from simulator.errors import CaseError
from simulator.units import Dimension


class LaboratoryReadings(Readings):
    """Readings of τ/σN, or of an effective stress in a triaxial cell."""

    quantity: Annotated[Literal["friction_ratio", "sigma1", "deviator"], AnySpelling] | None = (
        Field(None, description="τ/σN, σ1 or σ1 − σ3. Left out: sigma1 with sigma3, else τ/σN.")
    )
    sigma3: Annotated[float, Quantity(Dimension.PRESSURE, 1e-3, 100_000)] | None = Field(
        None, description="σ3, the effective cell pressure, which is constant."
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

    kind: Literal["relaxation-test"]
    readings: LaboratoryReadings
    t0: Annotated[float, DURATION] = Field(1.0, description="The time at which α is quoted.")
    started: Date | None = Field(None, description="When the strain was applied, for dated times.")
    fit_from: Annotated[float, ELAPSED] | None = Field(
        None, description="The first time to fit. Left out: t0 if that is given, else the start."
    )
    fit_until: Annotated[float, DURATION] | None = Field(None, description="The last time to fit.")

    @model_validator(mode="after")
    def _window_is_open(self) -> Self:
        if self.fit_until is not None and self.fit_until <= (self.fit_from or 0):
            raise CaseError.at("fit_until", "this must be later than fit_from")
        return self
