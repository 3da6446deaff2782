"""Ichihara's seismic earth pressure, beside the static value and Mononobe–Okabe."""

from typing import Any

import numpy as np

from simulator.analyses.seismic import about
from simulator.analyses.seismic.cautions import cautions, check
from simulator.analyses.seismic.walls import STATES, stands, wall_of, wedge_of
from simulator.cases.seismic import SeismicCase
from simulator.kind import Kind, Outcome, Progress
from simulator.mechanics.seismic import State, seismic_angle
from simulator.mechanics.seismic_wall import Wall

_PROFILE_POINTS = 61
_SLIP_POINTS = 41
_FAMILIES = {"plus_m": 1, "minus_m": -1}
_NONE = float("nan")

_Row = dict[str, Any]


def analyse(case: SeismicCase, progress: Progress) -> Outcome:
    """Work out the stresses on the wall, their resultants, slip lines and Mohr circles."""
    wall, static = wall_of(case, case.earthquake.kh, case.earthquake.kv), wall_of(case, 0.0, 0.0)
    resultants = {}
    for name, state in STATES.items():
        resultants[name] = _resultant(wall, state)
        resultants[f"static_{name}"] = _resultant(static, state)
        resultants[f"mononobe_okabe_{name}"] = _wedge_resultant(case, state)
    lines = {
        (name, family): wall.slip_line(state, sign, _SLIP_POINTS)
        for name, state in STATES.items()
        for family, sign in _FAMILIES.items()
    }
    tables = {
        "profile": _profile(wall, static),
        "resultants": _columns(
            [{"method": about.METHODS[name], **row} for name, row in resultants.items()]
        ),
        "slip_lines": _columns(
            [
                {"state": name, "family": family, "x_m": x, "depth_m": depth}
                for (name, family), line in lines.items()
                for x, depth in np.transpose(line).tolist()
            ]
        ),
        "mohr_circles": _columns([_mohr_circle(wall, name) for name in STATES]),
    }
    active_lines = [lines["active", family] for family in _FAMILIES]
    return Outcome(_summary(case, wall, resultants), tables, list(cautions(case, active_lines)))


def _summary(case: SeismicCase, wall: Wall, resultants: dict[str, _Row]) -> _Row:
    summary: _Row = {}
    for name, state in STATES.items():
        row, wedge = resultants[name], wedge_of(case, state)
        summary[f"{name}_kn_per_m"] = row["force_kn_per_m"]
        for part in ("normal_kn_per_m", "shear_kn_per_m", "height_m"):
            summary[f"{name}_{part}"] = row[part]
        for other in (f"static_{name}", f"mononobe_okabe_{name}"):
            summary[f"{other}_kn_per_m"] = resultants[other].get("force_kn_per_m")
        summary[f"mononobe_okabe_{name}_coefficient"] = wedge.coefficient if wedge.exists else None
    return summary | {
        "crack_depth_m": wall.compression(State.ACTIVE)[0],
        "equilibrium_depth_m": wall.equilibrium_depth,
        "equilibrium_normal_depth_m": wall.ground.equilibrium_depth,
        "seismic_angle_deg": seismic_angle(case.earthquake.kh, case.earthquake.kv),
        "apparent_slope_deg": wall.ground.apparent_slope,
        "apparent_weight_kn_per_m3": wall.ground.apparent_weight,
        "plane_angle_deg": wall.angle,
    }


def _profile(wall: Wall, static: Wall) -> _Row:
    depth = np.linspace(0.0, wall.height, _PROFILE_POINTS)
    profile: _Row = {"depth_m": depth}
    for prefix, loaded in (("", wall), ("static_", static)):
        for name, state in STATES.items():
            pair = loaded.stress(depth, state) if stands(loaded) else (depth * _NONE,) * 2
            profile[f"{prefix}{name}_normal_kpa"], profile[f"{prefix}{name}_shear_kpa"] = pair
    return profile


def _resultant(wall: Wall, state: State) -> _Row:
    if not stands(wall):
        return {}
    thrust = wall.thrust(state)
    pressed = thrust.normal > 0
    return {
        "force_kn_per_m": np.hypot(thrust.normal, thrust.shear),
        "obliquity_deg": thrust.obliquity if pressed else None,
        "normal_kn_per_m": thrust.normal,
        "shear_kn_per_m": thrust.shear,
        "horizontal_kn_per_m": thrust.horizontal,
        "vertical_kn_per_m": thrust.vertical,
        "height_m": thrust.first_moment / thrust.normal if pressed else None,
    }


def _wedge_resultant(case: SeismicCase, state: State) -> _Row:
    """Return Mononobe–Okabe's force (kN/m). A wedge does not say where it acts."""
    wedge, ground = wedge_of(case, state), case.ground
    if not wedge.exists:
        return {}
    force = wedge.thrust(ground.unit_weight, case.wall.height, ground.surcharge, case.earthquake.kv)
    to_normal, to_horizontal = np.radians([wedge.obliquity, wedge.obliquity + case.wall.batter])
    return {
        "force_kn_per_m": force,
        "obliquity_deg": wedge.obliquity,
        "normal_kn_per_m": force * np.cos(to_normal),
        "shear_kn_per_m": force * np.sin(to_normal),
        "horizontal_kn_per_m": force * np.cos(to_horizontal),
        "vertical_kn_per_m": force * np.sin(to_horizontal),
    }


def _mohr_circle(wall: Wall, name: str) -> _Row:
    """Return the Mohr circle at the wall's foot, with its pole.

    The pole mirrors the vertical plane's point in the σ axis.
    """
    foot = wall.ground.stresses(wall.normal_depth(wall.height), STATES[name])
    normal, shear = foot.on_plane(wall.ground.slope)
    return {
        "state": name,
        "sigma_v_kpa": foot.sigma_v,
        "tau_kpa": foot.tau,
        "sigma_u_kpa": foot.sigma_u,
        "centre_kpa": foot.centre,
        "radius_kpa": foot.radius,
        "pole_normal_kpa": normal,
        "pole_shear_kpa": -shear,
    }


def _columns(rows: list[_Row]) -> _Row:
    return {name: [row.get(name) for row in rows] for name in rows[0]}


KIND: Kind[SeismicCase] = Kind(
    title="Seismic earth pressure",
    schema=SeismicCase,
    analyse=analyse,
    check=check,
    effort=lambda case: 0.005,
    headline=("active_kn_per_m", "static_active_kn_per_m", "active_height_m", "crack_depth_m"),
    answer=(
        "The active force on the wall is {active_kn_per_m} in the earthquake.",
        "It acts {active_height_m} above the foot.",
        "With no earthquake it is {static_active_kn_per_m}.",
    ),
    brief={"resultants": about.SHOWN["resultants"]},
    labels=about.LABELS,
    equations=about.EQUATIONS,
    limits=about.LIMITS,
    shown=about.SHOWN,
)
