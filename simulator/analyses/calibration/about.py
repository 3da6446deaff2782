"""The words that go with a calibration: labels, equations and limits."""

from functools import cache

from simulator.analyses.comparison import about as shared
from simulator.analyses.forecast.about import labels_by_model
from simulator.calibration.ensemble.histories import MODEL_ERROR
from simulator.cases.monitoring import ENSEMBLE
from simulator.kind import Equation, Words
from simulator.loads.registry import Model, get_model
from simulator.wording import share_text

_LABELS = {
    "history": "Calibrated load history",
    "milestones": "Calibrated load at chosen ages",
    "laws": "The rival laws, each with its final pressure if that law holds",
    "laws_verdict": "Laws",
    "title": "Law",
    "law": "Law, by name",
    "parameters": "Calibrated inputs",
    "backtest": "Back-test: fitted to the early readings, judged on the later ones",
    "p05": "5 %",
    "p50": "Median",
    "p95": "95 %",
    "sd": "SD",
    "width_ratio": "Width over prior's",
    "bias_kpa": "Bias",
    "rmse_kpa": "RMS misfit",
    "in_band": "Share in band",
    "final_kpa": "Final pressure",
    "spikes": "Readings left out, as spikes",
    "backtest_split_day": "Back-test fitted up to",
    "noise_kpa": "Noise of one reading, SD",
    "noise_memory_day": "Noise, correlation time",
    "season_kpa": "Yearly cycle, amplitude",
}
_BY_MODEL = {"alpha": ", α", "beta": ", β", "floor": ", floor", "rate": ", rate ψ"}
_FORECASTS = ("final_kpa", "limit_day", "limit_probability")

_EQUATIONS = (
    Equation(
        "Calibration",
        "posterior ∝ prior·likelihood;  likelihood = exp(−eᵀ·Σ⁻¹·e/2)",
        "Bayes' rule. e holds the readings' residuals, averaged in blocks, and Σ is the covariance"
        " of their errors",
    ),
    Equation(
        "Noise",
        "Σ(Δt) = σ²·exp(−|Δt|/τ) + independent scatter + a yearly cycle + any drift",
        "Δt is the time between two readings. The drift is as given, and the rest is estimated from"
        " the record",
    ),
    Equation("Hyperbola", "P = P0 + ΔP·t/(t½ + t)", "Fitted by least squares, for the back-test"),
)

_ENSEMBLE_EQUATIONS = (
    Equation(
        "Rival laws",
        "P = P0 + ΔP·f(t);  f = ln(1 + t/T);  or ln(1 + t/T) − ln(1 + t/T₂);"
        "  or 1 − exp(−(t/T)ⁿ);  or tⁿ/(Tⁿ + tⁿ);  or tⁿ",
        "Empirical curves with fitted constants. Some laws combine two of them. The fitted load"
        " models are rivals too",
    ),
    Equation(
        "Events",
        "P gains ΔP·g(t − onset);  g is a step, a ramp or 1 − exp(−t/τ)",
        "Bayesian change-point detection. An event with a chance of 70 % is in 70 % of the fitted"
        " curves",
    ),
    Equation(
        "Weights",
        "a law's weight ∝ its prior weight × its likelihood, averaged over its priors",
        "Bayesian model averaging. No law is exact, so Σ also holds a random walk in log time. A"
        " curve loses weight if it passes the ceiling, or forecasts far more growth than has been"
        " read",
    ),
    Equation(
        "Model error",
        f"G becomes max(G·exp(s·z), {MODEL_ERROR.slope_scale:g}·S·r·max(t₃, 0));"
        f"  in {share_text(MODEL_ERROR.stop_chance)} of the histories,"
        f" −{MODEL_ERROR.slope_scale / 2:g}·S·r·|t₃|;"
        "  r = log₁₀(t/t_last);  S = √((growth so far)² + (0.3·load)²)",
        "clayload's own step, sized on measured curves. G is the growth after the last reading, and"
        f" s is {MODEL_ERROR.growth_factor_sd:g} to {2 * MODEL_ERROR.growth_factor_sd:g}. z is a"
        " standard normal number, and t₃ is Student's t with three degrees of freedom",
    ),
)

_ONE_LAW = (
    "A single model's band holds only if the load follows that model's law. It has been tested on"
    " synthetic records only."
)
_ANY_BAND = (
    "No band can foresee a process that has not begun, or a change of loading that is not a stage"
    " of the case. A drifting gauge is allowed for only if readings.drift is given."
)
_ENSEMBLE_LIMITS = (
    "The forecast's band has been tested on synthetic records, and on measured curves of settlement"
    " and swelling that were scaled to pressures. Those are not lining loads in clay.",
)


@cache
def words(models: tuple[Model, ...], selected: Model, *, ensemble: bool) -> Words:
    """Return the labels, equations and limits of a calibration that goes by `selected`."""
    compared = shared.words(models, models[0])
    labels = {**compared["labels"], **_LABELS, **labels_by_model(models, _BY_MODEL)}
    first = get_model(models[0]).title
    for name in [name for name in labels if name.startswith(f"{models[0]}_")]:
        twin = ENSEMBLE + name.removeprefix(models[0])
        labels[twin] = labels[name].replace(first, "Forecast")
    for name in (f"{model}_{ending}" for model in models for ending in _FORECASTS):
        labels[name] += " if this law holds"
    banded = (ENSEMBLE, *models) if ensemble else models
    levels = [
        f"{model}_kpa{level}"
        for model in banded
        for level in (
            ("_p05", "", "_p95") if model in (selected, ENSEMBLE) or not ensemble else ("",)
        )
    ]
    finals = (f"{selected}_final_kpa{level}" for level in ("", "_p05", "_p95"))
    return Words(
        headline=(*finals, f"{selected}_limit_day", "status"),
        labels=labels,
        equations=(*compared["equations"], *_EQUATIONS, *_ENSEMBLE_EQUATIONS * ensemble),
        limits=(*_ENSEMBLE_LIMITS * ensemble, _ANY_BAND, _ONE_LAW, *compared["limits"]),
        brief={
            "milestones": (
                *("age", "date"),
                *(f"{selected}_{each}" for each in ("kpa_p05", "kpa", "kpa_p95", "exceedance")),
            )
        },
        shown={
            "milestones": ("age", "overburden_kpa", *levels),
            "events": compared["shown"]["events"],
            "laws": ("title", "verdict", "weight", "final_kpa_p05", "final_kpa", "final_kpa_p95"),
            "parameters": ("model", "parameter", "unit", "p05", "p50", "p95", "prior"),
            "backtest": ("method", "bias_kpa", "rmse_kpa", "in_band", "final_kpa"),
            "checklist": (),
        },
    )
