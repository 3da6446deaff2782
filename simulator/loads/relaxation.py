"""A yielding strip of clay whose friction relaxes: what the arch and the silo both rest on."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from simulator.arrays import Array
from simulator.kind import Equation, Flag
from simulator.loads import geometry
from simulator.loads.ages import history_days
from simulator.loads.model import Theory, Values
from simulator.loads.registry import get_model, models_of
from simulator.loads.variants import State, Variants
from simulator.mechanics.relaxation import floor_time

CLAY_PAPER = "Murayama, Matsuoka and Yamamoto"


def at_the_floor(pressure: Callable[[State], Array], state: State) -> Array:
    """Return a model's pressure (kPa) with the friction at its floor; NaN if it never falls."""
    _, beta, _, floor = state.lining.law
    return np.where(beta > 0, pressure(state.with_friction(floor)), np.nan)


def _workings(state: State) -> dict[str, Any]:
    return {
        "yielding_width_m": state.lining.width,
        **geometry.strip_values(state.strip),
        "final_friction_ratio": state.friction,
    }


def _cautions(lining: Variants, summary: Values) -> Iterator[Flag]:
    alpha, _, _, floor = lining.law
    yield Flag(
        floor >= alpha,
        "The floor is at or above alpha, so the friction stands at the floor from t0 on and the"
        " load does not grow.",
    )
    yield Flag(
        (summary["final_friction_ratio"] == 0) & (alpha > 0),
        "With no floor the friction has run out by the last time, and nothing arches from then on.",
    )
    yield Flag(lining.width < lining.own_width, geometry.NARROW_STRIP)
    angle = np.asarray(lining.numbers.get("ground.friction_angle", 0.0))
    yield Flag(
        (angle > 0) & (angle < np.pi / 2),
        'ground.friction_angle is under 1.6 degrees. If it is in radians, write "rad" after it.',
        of_input=True,
    )


def before_t0(rows: Any) -> Flag:
    """Flag the rows that ask for a load before t0."""
    return Flag(rows, "Loads at times before t0 are an extrapolation of the relaxation law.")


def _time_cautions(lining: Variants, summary: Values) -> Iterator[Flag]:
    case, t0 = lining.case, lining.law[2]
    if case.relaxation and "t0" not in case.relaxation.model_fields_set:
        yield Flag(np.asarray(True), "relaxation.t0 is not given, so alpha is taken at 1 day.")
    # A log-spaced grid starts at t0, unless it has ended by then.
    early = history_days(case)[0] < t0 * (1 - 1e-9) if case.time.at else case.last_day <= t0
    yield before_t0(early)
    if lining.limit is not None:
        relaxing = [m for m in models_of(case) if RELAXATION in get_model(m).theories]
        yield Flag(
            np.minimum.reduce([summary[f"{model}_limit_day"] for model in relaxing]) < t0,
            "The limit is reached before t0, where the relaxation law is an extrapolation.",
        )


RELAXATION = Theory(
    equations=(
        geometry.YIELDING_WIDTH,
        Equation("Relaxation", "μ(t) = max(floor, α − β·log₁₀(t/t0))", f"{CLAY_PAPER}, eq. 2"),
    ),
    limits=(
        "The arch and Terzaghi's silo have not been validated on a measured tunnel record. The"
        " evidence is one laboratory trapdoor test, 10 cm wide.",
        "Laboratory constants of relaxation give a range, not a value. Calibrate a real tunnel"
        " against its readings.",
        "The arch and the silo leave out consolidation, swelling, the lining's stiffness and the"
        " way of building.",
        "Only the layer that holds the tunnel arches. For the arch and the silo, water is"
        " hydrostatic and a stage acts at once.",
        "They give a uniform vertical pressure at the crown, with no partial factors. Some codes"
        " require the full overburden in clay.",
    ),
    labels={
        "friction_ratio": "Friction ratio μ",
        "final_friction_ratio": "Final friction ratio μ",
        "floor_day": "Friction reaches its floor",
    },
    inputs=("relaxation", "tunnel.yielding_width", "ground.friction_angle", "ground.water"),
    cautions=_cautions,
    time_cautions=_time_cautions,
    findings=lambda state: {"floor_day": floor_time(*state.lining.law)},
    workings=_workings,
    columns=lambda state: {"friction_ratio": state.friction},
)
