"""The numbers that a forecast reports, for one tunnel or for every row of a sweep."""

from typing import Any

import numpy as np

from simulator.loads.ages import age_text, dates_of
from simulator.loads.limit_day import limit_day
from simulator.loads.lining import MODELS, Lining
from simulator.mechanics.arch import arch_fits, arch_stresses
from simulator.mechanics.arrays import Array
from simulator.mechanics.relaxation import floor_time, inverse_root_stress_ratio
from simulator.mechanics.trapdoor import StripLoading


def summary(lining: Lining) -> dict[str, Any]:
    """The state at the last time, the days that matter, and the values that a checker needs."""
    case = lining.case
    strip, friction = lining.strip_at(case.last_day), lining.friction(case.last_day)
    final = {f"{model}_final": lining.pressure_on(model, strip, friction) for model in MODELS}
    peak: Any = np.nan
    if (angle := lining.numbers.get("ground.friction_angle")) is not None:
        peak = lining.pressure_on("arch", strip, np.tan(np.radians(angle)))
    found = {
        "final_day": case.last_day,
        "overburden_kpa": strip.overburden,
        **measures(lining, strip, final),
        "peak_strength_kpa": peak,
        "peak_strength_kn": peak * lining.area,
        "floor_day": floor_time(*lining.law),
        "limit_kpa": np.nan if lining.limit is None else lining.limit,
    }
    for model in MODELS:
        day = found[f"{model}_limit_day"] = limit_day(lining, model)
        if case.limit:
            found |= dates_of(case, day, f"{model}_limit_date")
    return found | {
        "yielding_width_m": lining.width,
        **_strip_values(strip),
        "final_friction_ratio": friction,
    }


def history(lining: Lining, days: Array) -> dict[str, Any]:
    """One tunnel's columns against time."""
    strip, friction = lining.strip_at(days), lining.friction(days)
    pressures: dict[str, Array] = {m: lining.pressure_on(m, strip, friction) for m in MODELS}
    return {
        "time_day": days,
        **dates_of(lining.case, days),
        "friction_ratio": friction,
        "overburden_kpa": np.broadcast_to(strip.overburden, days.shape),
        **measures(lining, strip, pressures),
    }


def stage_table(lining: Lining) -> dict[str, Any]:
    """The values that the models take in each stage, and the load as the stage begins."""
    days = np.unique(lining.stage_days)
    strip = lining.strip_at(days)
    columns = {**_strip_values(strip), "overburden_kpa": strip.overburden}
    columns |= {f"{model}_kpa": lining.pressure(model, days) for model in MODELS}
    return {
        "age": [age_text(day) for day in days],
        "time_day": days,
        **{name: np.broadcast_to(values, days.shape) for name, values in columns.items()},
    }


def stress_table(lining: Lining) -> dict[str, Any]:
    """The soil's stresses on the arch at the last time, from its foot to its tip.

    Empty where there is no such field: in the simplified form, under thin cover and at t = 0.
    """
    day = lining.case.last_day
    depth, weight, surcharge, _ = lining.strip_at(day)
    root, width = inverse_root_stress_ratio(lining.friction(day)), lining.width
    if lining.case.arch.form != "full" or not arch_fits(width, depth) or root == 0:
        return {}
    angles = np.linspace(0, 60, 7)
    hoop, radial = arch_stresses(width, angles, width, depth, weight, surcharge, root**-2)
    return {"angle_deg": angles, "tangential_kpa": hoop, "radial_kpa": radial}


def measures(lining: Lining, strip: StripLoading, pressures: dict[str, Array]) -> dict[str, Array]:
    """Each pressure as itself, as a load, as a share of the overburden and as a hoop thrust."""
    found = {f"{name}_kpa": p for name, p in pressures.items()}
    found |= {f"{name}_kn": p * lining.area for name, p in pressures.items()}
    found |= {f"{name}_overburden_ratio": p / strip.overburden for name, p in pressures.items()}
    if lining.case.tunnel.shape == "circle":
        radius = lining.own_width / 2
        found |= {f"{name}_hoop_kn_per_m": p * radius for name, p in pressures.items()}
    return found


def _strip_values(strip: StripLoading) -> dict[str, Array]:
    return {
        "arching_depth_m": strip.depth,
        "unit_weight_kn_per_m3": strip.unit_weight,
        "surcharge_kpa": strip.surcharge,
        "pore_pressure_kpa": strip.pore_pressure,
    }
