"""The words that go with a forecast: labels, equations and limits."""

from simulator.kind import Equation

_CLAY = "Murayama, Matsuoka and Yamamoto"
_BY_MODEL = {
    "kpa": "",
    "kn": " load",
    "overburden_ratio": ", share of overburden",
    "hoop_kn_per_m": " hoop thrust",
    "final_kpa": ", final pressure",
    "final_kn": ", final load",
    "final_overburden_ratio": ", final share of overburden",
    "final_hoop_kn_per_m": ", final hoop thrust",
    "limit_day": " reaches the limit",
    "limit_date": " reaches the limit on",
    "limit_probability": ", chance of reaching the limit",
    "exceedance": ", chance over limit",
    "first_order": ", first-order index",
    "total_order": ", total index",
}

LABELS = {
    "history": "Load history",
    "milestones": "Load at chosen ages",
    "stages": "Values that the models take in each stage",
    "sensitivity": "What drives the final load (Sobol indices)",
    "arch_stress": "Soil stress on the arch at the last time, without pore pressure",
    "tangential_kpa": "Tangential σθ",
    "radial_kpa": "Radial σr",
    "time_day": "Time",
    "friction_ratio": "Friction ratio μ",
    "final_day": "Last time",
    "overburden_kpa": "Overburden",
    "peak_strength_kpa": "Peak-strength estimate, pressure",
    "peak_strength_kn": "Peak-strength estimate, load",
    "floor_day": "Friction reaches its floor",
    "limit_kpa": "Limit",
    "yielding_width_m": "Yielding width B",
    "arching_depth_m": "Arching depth D",
    "unit_weight_kn_per_m3": "Unit weight w",
    "surcharge_kpa": "Surcharge q",
    "pore_pressure_kpa": "Pore pressure u",
    "final_friction_ratio": "Final friction ratio μ",
    "samples": "Samples used",
    **{
        f"{model}_{name}": title + words
        for model, title in (("arch", "Arch"), ("terzaghi", "Terzaghi"))
        for name, words in _BY_MODEL.items()
    },
}

SHOWN = {
    "milestones": (
        "age",
        "friction_ratio",
        "overburden_kpa",
        "arch_kpa",
        "arch_kpa_p05",
        "arch_kpa_p95",
        "terzaghi_kpa",
    ),
    "stages": ("age", "unit_weight_kn_per_m3", "surcharge_kpa", "pore_pressure_kpa"),
    "sensitivity": (),
}

EQUATIONS = (
    Equation(
        "Yielding width",
        "circle: B = d·cot((45° + φ/2)/2);  box: B = b + 2h·tan(45° − φ/2);  trapdoor: B = b",
        "Terzaghi's wedges; shield-tunnel practice for the circle",
    ),
    Equation("Relaxation", "μ(t) = max(floor, α − β·log₁₀(t/t0))", f"{_CLAY}, eq. 2"),
    Equation("Stress ratio", "1/√K = √(1 + μ²) − μ", "Mohr–Coulomb, with tan φm = μ"),
    Equation(
        "Arch",
        "p = c·w·B + [(w·D + q·K_R)·√(K/K_R) − c·w·B]/K,  c = π/3 − √3/4",
        f"{_CLAY}, eq. 16; the simplified form, eq. 17, has K_R = 1",
    ),
    Equation("Outer stress ratio", "1/K_R = 1 − B²·(1 − 1/K)/(D² + B²/4)", f"{_CLAY}, eqs. 8–17"),
    Equation(
        "Terzaghi's silo",
        "p = (w − 2·coh/B)·H·(1 − e^(−z))/z + (q + w·(D − H))·e^(−z),  z = 2·k·μ·H/B",
        "Murayama (sand), eqs. 4.2–4.5; H = D, or min(D, n·B)",
    ),
    Equation(
        "On the lining",
        "pressure = p + u;  load = pressure·b·length;  hoop thrust = pressure·d/2",
        "Statics; u is the pore pressure at the crown",
    ),
)

LIMITS = (
    "The models have not been validated on a measured tunnel record. The evidence is one"
    " laboratory trapdoor test, 10 cm wide.",
    "The clay paper puts the relaxation law into Terzaghi's formula only. Putting it into the"
    " arch is clayload's own step.",
    "Laboratory constants give a range, not a value. Calibrate a real tunnel against its readings.",
    "Consolidation, swelling, the lining's stiffness and the way of building are left out.",
    "Only the layer that holds the tunnel arches. Water is hydrostatic, and a stage acts at once.",
    "The result is a uniform vertical pressure at the crown, with no partial factors. Some codes"
    " require the full overburden in clay.",
)
