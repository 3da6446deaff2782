"""The warnings of a forecast. Each is a mask, so that the rows of a sweep get them too."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from simulator.kind import Flag
from simulator.loads.ages import history_days
from simulator.loads.lining import MODELS, Lining
from simulator.mechanics.arch import arch_fits, simplified_form_is_capped


def cautions(lining: Lining, summary: Mapping[str, Any]) -> Iterator[Flag]:
    """Everything that a reader of these numbers should be told."""
    yield from model_cautions(lining, summary)
    yield from _time_cautions(lining, summary)


def model_cautions(lining: Lining, summary: Mapping[str, Any]) -> Iterator[Flag]:
    """Where the case sits at the edge of a model's domain."""
    case, numbers = lining.case, lining.numbers
    alpha, _, _, floor = lining.law
    yield Flag(
        ~arch_fits(lining.width, summary["arching_depth_m"]),
        "The cover is too thin for an arch to fit (D ≤ 0.866·B), so the arch model gives the full"
        " overburden.",
    )
    if case.arch.form == "simplified":
        capped = np.zeros(lining.shape, dtype=bool)
        for stage, _, end in lining.stage_spans():
            depth, weight, surcharge, _ = lining.strip(stage)
            friction = lining.friction(end)
            capped |= simplified_form_is_capped(lining.width, depth, weight, surcharge, friction)
        yield Flag(
            capped,
            "The simplified arch form exceeds the overburden under this thin cover (D/B < 1.23),"
            " and is capped at it. The full form needs no cap.",
        )
    yield Flag(
        floor >= alpha,
        "The floor is at or above alpha, so the friction stands at the floor from t0 on and the"
        " load does not grow.",
    )
    yield Flag(
        (summary["final_friction_ratio"] == 0) & (alpha > 0),
        "With no floor the friction has run out by the last time, and nothing arches from then on.",
    )
    yield Flag(
        (summary["terzaghi_final_kpa"] <= summary["pore_pressure_kpa"])
        & (numbers["terzaghi.cohesion"] > 0),
        "Cohesion carries all the soil in Terzaghi's formula, so it gives no earth pressure.",
    )
    yield Flag(
        lining.width < lining.own_width,
        "tunnel.yielding_width is less than the tunnel's own width, which understates the load.",
    )
    angle = np.asarray(numbers.get("ground.friction_angle", 0.0))
    yield Flag(
        (angle > 0) & (angle < np.pi / 2),
        'ground.friction_angle is under 1.6 degrees. If it is in radians, write "rad" after it.',
    )


def _time_cautions(lining: Lining, summary: Mapping[str, Any]) -> Iterator[Flag]:
    case = lining.case
    _, beta, t0, floor = lining.law
    if "t0" not in case.relaxation.model_fields_set:
        yield Flag(np.asarray(True), "relaxation.t0 is not given, so alpha is taken at 1 day.")
    # A log-spaced grid starts at t0, unless it has ended by then.
    early = history_days(case)[0] < t0 * (1 - 1e-9) if case.time.at else case.last_day <= t0
    yield Flag(early, "Loads at times before t0 are an extrapolation of the relaxation law.")
    if lining.stage_days[-1] > case.last_day:
        yield Flag(np.asarray(True), "A stage comes after the last time, and has no effect.")
    if lining.limit is None:
        return
    days = [summary[f"{model}_limit_day"] for model in MODELS]
    yield Flag(
        np.minimum(*days) < t0,
        "The limit is reached before t0, where the relaxation law is an extrapolation.",
    )
    strip = lining.strip_at(case.last_day)
    for model, day in zip(MODELS, days, strict=True):
        at_floor = lining.pressure_on(model, strip, floor)
        yield Flag(
            np.isinf(day) & (beta > 0) & (at_floor > lining.limit),
            f"{'The arch model' if model == 'arch' else 'Terzaghi’s formula'} is under the limit"
            " at the last time, but is still rising and would pass it later.",
        )
