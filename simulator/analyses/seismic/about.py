"""The words that go with a seismic result: labels, equations and limits."""

from simulator.kind import Equation

_STATES = ("active", "passive")
_BY_STATE = {
    "{}_kn_per_m": "{State} resultant",
    "{}_normal_kn_per_m": "{State} resultant, normal part",
    "{}_shear_kn_per_m": "{State} resultant, shear part",
    "{}_height_m": "{State} resultant, height above the foot",
    "static_{}_kn_per_m": "{State} resultant, static",
    "mononobe_okabe_{}_kn_per_m": "{State} resultant, Mononobe–Okabe (c = 0)",
    "mononobe_okabe_{}_coefficient": "{State} coefficient, Mononobe–Okabe",
}

METHODS = {
    f"{prefix}{state}": f"{state.capitalize()}, {words}"
    for state in _STATES
    for prefix, words in (("", "Ichihara"), ("static_", "static"), ("mononobe_okabe_", "M–O"))
}

LABELS = {
    **{
        name.format(state): words.format(State=state.capitalize())
        for state in _STATES
        for name, words in _BY_STATE.items()
    },
    "profile": "Stress on the wall (tension is negative; positive shear drags the wall down)",
    "resultants": "Resultants of the part in compression (M–O is Mononobe–Okabe, with c = 0)",
    "slip_lines": "Slip lines through the foot",
    "mohr_circles": "Mohr circles at the foot",
    "crack_depth_m": "Depth of the tension crack",
    "equilibrium_depth_m": "Equilibrium ends, below the wall's top",
    "equilibrium_normal_depth_m": "Equilibrium ends, normal to the surface v",
    "seismic_angle_deg": "Seismic angle θ",
    "apparent_slope_deg": "Apparent slope β0",
    "apparent_weight_kn_per_m3": "Apparent unit weight w0",
    "plane_angle_deg": "Angle of the wall's plane λ",
    "height_m": "Above foot",
    "x_m": "From the wall's top",
    "sigma_v_kpa": "σv",
    "tau_kpa": "τ",
    "sigma_u_kpa": "σu",
    "centre_kpa": "Centre m",
    "pole_normal_kpa": "Pole, σ",
    "pole_shear_kpa": "Pole, τ",
}

SHOWN = {
    "profile": (
        "depth_m",
        *(f"{state}_{part}_kpa" for state in _STATES for part in ("normal", "shear")),
    ),
    "resultants": ("method", "force_kn_per_m", "obliquity_deg", "horizontal_kn_per_m", "height_m"),
}

EQUATIONS = (
    Equation(
        "Signs",
        "β > 0: the ground rises away from the wall;  batter > 0: soil rests on the wall;"
        "  kh > 0: inertia acts towards the wall, in both states;  kv > 0: the soil is lighter;"
        "  shear > 0: the soil drags the wall towards its foot",
        "Compression is positive",
    ),
    Equation(
        "Tilted gravity",
        "θ = atan(kh/(1 − kv));  w0 = w·(1 − kv)/cos θ;  β0 = β + θ",
        "Ichihara, eq. 1",
    ),
    Equation(
        "Stress parallel to the surface",
        "s = w0·(v + q/w);  σv = s·cos β0;  τ = s·sin β0;  v = y·cos λ/cos(batter)",
        "Ichihara, eq. 3′; y is the depth below the wall's top",
    ),
    Equation(
        "Mohr circle",
        "m = [σv + c·sin φ·cos φ ∓ √((s·sin(φ − β0) + c·cos φ)·(s·sin(φ + β0) + c·cos φ))]/cos²φ;"
        "  σu = 2m − σv",
        "Ichihara, eq. 5; − is active and + is passive",
    ),
    Equation(
        "On the wall",
        "normal = σu·cos²λ + σv·sin²λ − τ·sin 2λ;  shear = (σu − σv)/2·sin 2λ + τ·cos 2λ;"
        "  λ = β − batter",
        "Ichihara, eq. 17",
    ),
    Equation("End of equilibrium", "s = c·cos φ/sin(|β0| − φ), if |β0| > φ", "Ichihara, eq. 7"),
    Equation(
        "Slip lines",
        "dv/du = −tan(ψ ± (45° − φ/2));  σu − σv = 2ϱ·cos 2ψ;  τ = −ϱ·sin 2ψ",
        "Ichihara, eqs. 8 and 11, integrated numerically",
    ),
    Equation(
        "Sliding wedge",
        "P = (1 − kv)·K·(w·H²/2 + q·H·cos b/cos λ);"
        "  K = cos²(φ − θ ∓ b)/[cos θ·cos²b·cos(δ ± b + θ)·(1 ± r)²];"
        "  r² = sin(φ + δ)·sin(φ − θ ∓ β)/(cos(δ ± b + θ)·cos λ)",
        "Mononobe–Okabe; b is the batter. Upper signs are active. Lower signs are passive, with"
        " |θ|: inertia away from the wall",
    ),
)

LIMITS = (
    "The earthquake is a steady, uniform acceleration in the one direction given. Amplification,"
    " the wall's own inertia and how far it moves are left out.",
    "The wall must move enough to bring the soil to failure. A basement or a tunnel wall that"
    " cannot move carries more than the active value.",
    "The ground is uniform under an endless plane slope. There is no groundwater, water in the"
    " crack, or liquefaction.",
    "The stress field sets the shear on the wall; wall friction enters Mononobe–Okabe only. Its"
    " plane wedge overstates passive resistance on a rough wall.",
    "Cohesion lowers the active thrust sharply, and may not last. The method has not been"
    " validated on measured walls, and the results carry no partial factors.",
)
