"""The words that go with a check of the lining, which follow its load and its method."""

from collections.abc import Mapping
from typing import Any

from simulator.kind import Equation, Words
from simulator.loads import geometry
from simulator.loads.registry import MODULES, get_model

LABELS = {
    **geometry.LABELS,
    "history": "Envelope against time",
    "milestones": "Envelope at chosen ages",
    "methods": "Peaks of the whole life, by each method",
    "ratios": "Peaks of the whole life, for each lateral ratio",
    "stages": "Each stage, and the capacity with its water",
    "workings": "From pressure to utilisation, at the point that governs",
    "forces": "Unfactored forces at the last time",
    "governing_forces": "Unfactored forces at the time and the ratio that govern",
    "key_points": "Unfactored forces that govern, from the crown to the invert",
    "diagram": "N–M diagram of the section",
    "reasons": "Reasons for the status",
    "status_reasons": "Because",
    "verdict": "The lining",
    "checks": "Each check, at its worst",
    "check_workings": "The further checks, step by step",
    "pressures": "Pressures on the lining at the last time",
    "overall_utilisation": "Utilisation, worst check",
    "governing_check": "Worst check",
    "overall_day": "Worst check, at the age of",
    "not_checked": "Not checked",
    "continuum_utilisation": "Utilisation, continuum",
    "second_order_utilisation": "Utilisation, second order",
    "shear_utilisation": "Utilisation, shear",
    "flotation_utilisation": "Utilisation, flotation",
    "worst_utilisation": "Utilisation, section",
    "reserve": "Reserve: capacity over load",
    "overburden_overall_utilisation": "Worst check under the full overburden",
    "mean_radial_kpa": "Mean radial pressure",
    "final_mean_radial_kpa": "Last mean radial pressure",
    "capacity_mean_radial_kpa": "Capacity, as mean radial pressure",
    "side_top_kpa": "Side, at the top",
    "side_bottom_kpa": "Side, at the bottom",
    "seismic_shear_strain": "Earthquake's shear strain γ",
    "seismic_shear_modulus_kpa": "Earthquake's shear modulus G",
    "hinge": "A hinge forms",
    "static_utilisation": "Utilisation, static",
    "seismic_utilisation": "Utilisation, earthquake",
    "overburden_utilisation": "Section under the full overburden",
    "capacity_kpa": "Capacity, as crown pressure",
    "capacity_day": "Lining is fully used",
    "capacity_date": "Lining is fully used on",
    "governing_day": "Section is worst at the age of",
    "governing_date": "Section is worst on",
    "governing_kpa": "Section is worst under a crown pressure of",
    "governing_angle_deg": "Worst point, clockwise from the crown",
    "governing_lateral_ratio": "Worst lateral ratio λ",
    "governing_combination": "Worst combination",
    "design_thrust_kn_per_m": "Design thrust NEd",
    "design_moment_knm_per_m": "Design moment MEd",
    "resisting_thrust_kn_per_m": "Resisting thrust NR",
    "resisting_moment_knm_per_m": "Resisting moment MR",
    "peak_moment_knm_per_m": "Peak moment",
    "max_moment_knm_per_m": "Greatest moment",
    "min_moment_knm_per_m": "Least moment",
    "max_thrust_kn_per_m": "Greatest thrust",
    "min_thrust_kn_per_m": "Least thrust",
    "peak_shear_kn_per_m": "Peak shear",
    "diameter_change_m": "Change of span",
    "jointed_diameter_change_m": "Change of span with joints, an estimate",
    "seismic_diameter_change_m": "Seismic change of span",
    "reaction_kpa": "Ground's reaction",
    "lateral_ratio": "Lateral ratio λ",
    "crown_kpa": "Crown pressure",
    "first_kpa": "First crown pressure",
    "greatest_kpa": "Greatest crown pressure",
    "final_kpa": "Last crown pressure",
    "time_day": "Time",
    "final_day": "Last time",
    "x_m": "x",
    "y_m": "y",
}

_SIDES = Equation(
    "Side pressure",
    "q1 = λ·(p − u1) + u1;  q2 = λ·(p + γt·H − u2) + u2",
    "1 is the crown, and 2 the invert. p is the total crown pressure, γt the ground's total unit"
    " weight and H the centre line's height. The pore pressure u is 0 if water is combined",
)
_SIGNS = Equation(
    "Signs",
    "N > 0 is compression;  M > 0 stretches the inner face;  Q = dM/ds",
    "θ runs clockwise from the crown",
)
_COEFFICIENTS = Equation(
    "Ring in a continuum",
    "c = 2G·R/EA,  f = 2G·R³/EI,  κ = 3 − 4ν;  full slip: m = 3κ/(f + 15 − 18ν);  no slip:"
    " n = κ·(f + 12 + 3c)/(f·(3 − 2ν + c) + c·(15 − 18ν) + 12κ)",
    "Einstein and Schwartz's solution, derived again",
)
_BY_METHOD = {
    "bedded": (
        Equation(
            "On springs",
            "p on the roof, p + weight/width under the floor, q1 to q2 on the sides;  reaction ="
            " k·w where the lining moves out by w, and 0 elsewhere",
            "A frame of 72 straight beams, or 24 to each side of a box, loaded at the nodes",
        ),
    ),
    "conventional": (
        Equation(
            "Reaction",
            "δ = (2p − q1 − q2 + πg)·R⁴/(24·(η·EI + 0.0454·k·R⁴));  k = 0 if δ < 0",
            "The Japanese conventional method. δ is the springline's outward movement, and g the"
            " lining's weight on each m². A segment takes (1 + ζ)·M",
        ),
        Equation(
            "M/R² for a unit load",
            "p: (1 − 2s²)/4;  q1: (1 − 2x²)/4;  q2 − q1: (6 − 3x − 12x² + 4x³)/48;  kδ: 0.23463 −"
            " 0.35355a if a ≥ 0.7071, else −0.34870 + s²/2 + 0.23570a³;  g: 3π/8 − θs − 5x/6 to"
            " 90°, then −π/8 + (π − θ)s − 5x/6 − πs²/2",
            "Multiply each load by its factor, and add. s = sin θ, x = cos θ and a = |x|, for θ up"
            " to π",
        ),
        Equation(
            "N/R for a unit load",
            "p: s²;  q1: x²;  q2 − q1: (x + 8x² − 4x³)/16;  kδ: 0.35355a if a ≥ 0.7071, else a² −"
            " 0.70711a³;  g: θs − x/6 to 90°, then (θ − π)s + πs² − x/6",
            "As for M",
        ),
    ),
    "continuum": (
        _COEFFICIENTS,
        Equation(
            "Continuum's forces",
            "P = (σv + σh)/2,  S = (σv − σh)/2;  M = m·S·R²·cos 2θ;  N = P·R/(1 + c·f/(c + f)) −"
            " n·S·R·cos 2θ",
            "σv = p + γt·R and σh = (q1 + q2)/2. M is from full slip, and N from no slip. With only"
            " k, ν = 0.4 and G = k·R·(5 − 6ν)/6",
        ),
    ),
}
_OVALING = Equation(
    "Ovaling",
    "S = G·γ·4(1 − ν)/κ;  ΔM = ∓m·S·R²·sin 2θ,  ΔN = ±n·S·R·sin 2θ",
    "The continuum under the free field's shear strain γ. If velocities are given, γ = PGV/Vs and"
    " G = ρ·Vs²",
)
_CROSS_SECTION = (
    Equation(
        "Design forces",
        "NEd = γF·N or N, whichever is worse;  MEd = max(γF·|M|, NEd·e0),  e0 = max(h/30, 20 mm)",
        "γF is the load factor. The earthquake's combinations have their own",
    ),
    Equation(
        "Section",
        "concrete: σ = fcd·(1 − (1 − ε/εc2)ⁿ), then fcd to εcu2;  in tension nothing, or with"
        " fibres fR3k/(3·γc);  steel: σ = Es·ε within ±fyd, Es = 200 GPa;  U = MEd/MR = NEd/NR,"
        " at the same eccentricity",
        "EN 1992-1-1:2004 and the fib Model Code 2010, which were not to hand: check them against"
        " your code. Up to 50 MPa, εc2 = 0.002, εcu2 = 0.0035 and n = 2",
    ),
    Equation(
        "Second order",
        "(K + Kg)·w = F",
        "The frame on springs, with P–Δ. The geometric stiffness Kg reduces the sway stiffness of"
        " each beam of length L by γF·N/L. If K + Kg is not positive definite, the ring buckles",
    ),
    Equation(
        "Shear, with bars",
        "VRd,c = [max(0.18/γc·k·(100·ρ·fck)^⅓, 0.035·k^1.5·√fck) + 0.15·σcp]·d;  k = min(1 +"
        " √(200/d), 2),  ρ = min(As/d, 0.02),  σcp = min(N/h, 0.2·fcd);  with links, if greater:"
        " 0.9d·min(Asw·fyd·cot θ, ν·fcd/(cot θ + tan θ)), ν = 0.6·(1 − fck/250)",
        "EN 1992-1-1:2004, 6.2, in MPa and mm, with cot θ from 1 to 2.5. A box is checked from d"
        " beyond the face of each support",
    ),
    Equation(
        "Shear, with no bars",
        "VRd = fcvd·x/1.5;  fcvd² = fctd² + σcp·fctd − (max(σcp − σc,lim, 0)/2)²;  σcp = N/x,"
        "  σc,lim = fcd − 2·√(fctd·(fctd + fcd))",
        "EN 1992-1-1:2004, 12.6.3; x is the depth in compression. Fibres add nothing",
    ),
    Equation(
        "Flotation",
        "U = 1.1·uplift/(0.9·(lining's weight + effective weight of the ground over its width))",
        "With no surcharge and no side shear, in the worst stage",
    ),
)
_FROM_THE_MEAN = Equation(
    "Crown pressure",
    "σv = (2p̄ − (1 − λ)·u)/(1 + λ);  p = σv − γt·R",
    "For each λ, from the mean radial pressure p̄; u is the pore pressure at the axis",
)

LIMITS = (
    "This is not a full design to any code. Joints, cracking, imposed distortion and building loads"
    " (handling, jacks and grout) are not checked.",
    "The lining is linear, uncracked and of even thickness. Pressures act on its centre line, which"
    " understates the thrust by about h/2R.",
    "The second-order check takes symmetric shapes, and loads that keep their direction. It leaves"
    " out joints, cracks and creep, which lower the buckling load.",
    "The loads are symmetric, and each lateral ratio is constant in time. The methods have been"
    " checked against other calculations, and not against a measured lining.",
)
# What every check leaves out, for many rings at once; and what a result of 0.2.0 left out besides.
NEVER_CHECKED = "joints, cracking, imposed distortion and building loads"
_BEFORE_THE_CHECKS = "the continuum, the second order, shear, flotation, " + NEVER_CHECKED
_CONTINUUM_LIMIT = (
    "The continuum has no self-weight, and no gap behind the lining. It is meant for the ground's"
    " undisturbed stress, so read the utilisation under the full overburden too."
)
_JOINTS_LIMIT = (
    "Moments are those of a ring without joints. The distortion with joints is a rule of thumb,"
    " EI·(4/segments)², and may be exceeded."
)
_OVALING_LIMIT = "Ovaling leaves out inertia, waves along the tunnel, faults and liquefaction."
_PEAKS = (
    *("utilisation", "max_moment_knm_per_m", "min_moment_knm_per_m", "max_thrust_kn_per_m"),
    *("peak_shear_kn_per_m", "diameter_change_m"),
)


def equations_of(values: Mapping[str, Any], *, checked: bool) -> tuple[Equation, ...]:
    """Return the equations that lead from a crown pressure to the verdict, for these inputs."""
    method = values.get("ring.method")
    methods = [method] if isinstance(method, str) and method in _BY_METHOD else list(_BY_METHOD)
    if checked:
        methods += ["bedded", *["continuum"] * (values.get("tunnel.shape") != "box")]
    equations = [
        *(_SIDES, _SIGNS),
        *(each for name in methods for each in _BY_METHOD[name]),
        *((_COEFFICIENTS, _OVALING) if _is_shaken(values) else ()),
        *(_CROSS_SECTION if checked else ()),
    ]
    return tuple(dict.fromkeys(equations))


def not_checked_note(values: Mapping[str, Any]) -> str:
    """Return the sentence that stands beside the verdict."""
    left_out = values.get("not_checked", _BEFORE_THE_CHECKS)
    if isinstance(left_out, str):
        return f"Not checked: {left_out}."
    if len(distinct := set(filter(None, left_out or ()))) == 1:
        return f"Not checked: {distinct.pop()}."
    return f"Not checked: {NEVER_CHECKED}; in some rows more, which the column not_checked names."


def _is_shaken(values: Mapping[str, Any]) -> bool:
    return any(name.startswith("earthquake.") for name in values)


def _headline(values: Mapping[str, Any], *, checked: bool, as_mean: bool) -> tuple[str, ...]:
    if not checked:
        return ("peak_moment_knm_per_m", "max_thrust_kn_per_m", "verdict", "status")
    # A result of 0.2.0 has the section alone, and gives a failed ring's first load as its capacity.
    old = "utilisation" in values and "overall_utilisation" not in values
    worst = ("utilisation",) if old else ("overall_utilisation", "governing_check")
    last = "overburden_overall_utilisation" if as_mean else "capacity_day"
    carried = () if values.get("fails_at_once") is True else ("capacity_kpa", "reserve", last)
    return (*worst, "verdict", *carried, "status")


def words(values: Mapping[str, Any]) -> Words:
    """Return the words that suit a result's values. What a sweep varies gets every choice's."""
    load = values.get("ring.load", "arch")
    swept = isinstance(load, str) and load not in MODULES and load != "overburden"
    given = {name.partition(".")[0] for name in values}
    models = [
        get_model(name)
        for name in MODULES
        if name == load or (swept and get_model(name).table in given)
    ]
    theories = list(dict.fromkeys(t for model in models for t in reversed(model.theories)))
    as_mean = any(model.level for model in models)
    checked = "lining.concrete_strength" in values or "utilisation" in values or not values
    equations = (
        *(each for theory in theories for each in theory.equations),
        *([_FROM_THE_MEAN] if as_mean else []),
        *equations_of(values, checked=checked),
    )
    return Words(
        headline=_headline(values, checked=checked, as_mean=as_mean),
        notes=(not_checked_note(values),),
        labels=LABELS,
        equations=equations,
        limits=(
            *LIMITS,
            *([_CONTINUUM_LIMIT] if _BY_METHOD["continuum"][-1] in equations else []),
            *([_JOINTS_LIMIT] if "lining.segments" in values else []),
            *([_OVALING_LIMIT] if _is_shaken(values) else []),
            *(each for theory in theories for each in theory.limits),
        ),
        shown={
            "checks": (),
            "milestones": (
                *("age", "mean_radial_kpa", "crown_kpa", "overall_utilisation", *_PEAKS[:4]),
                *("lateral_ratio", "angle_deg"),
            ),
            "methods": ("method", "chosen", *_PEAKS),
            "ratios": ("lateral_ratio", *_PEAKS),
            "stages": (
                *("age", "pore_pressure_kpa", "first_kpa", "final_kpa"),
                *("worst_utilisation", "overall_utilisation", "capacity_kpa"),
            ),
            "pressures": (),
            "key_points": (),
            "workings": (),
            "check_workings": (),
        },
    )
