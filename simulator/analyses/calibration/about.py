"""The words that go with a calibration: labels, equations and limits."""

from functools import cache

from simulator.analyses.comparison import about as shared
from simulator.analyses.forecast.about import labels_by_model
from simulator.kind import Equation, Words
from simulator.loads.registry import Model

_LABELS = {
    "history": "Calibrated load history",
    "milestones": "Calibrated load at chosen ages",
    "parameters": "Calibrated inputs",
    "backtest": "Back-test: fitted to the early readings, judged on the later ones",
    "p05": "5 %",
    "p50": "Median",
    "p95": "95 %",
    "sd": "SD",
    "width_ratio": "Width over prior's",
    "bias_kpa": "Bias",
    "rmse_kpa": "RMSE",
    "in_band": "Share in band",
    "final_kpa": "Final pressure",
    "spikes": "Readings left out, as spikes",
    "backtest_split_day": "Back-test fitted up to",
    "noise_kpa": "Noise of one reading, SD",
    "noise_memory_day": "Noise, correlation time",
    "season_kpa": "Yearly cycle, amplitude",
}
_BY_MODEL = {"alpha": ", α", "beta": ", β", "floor": ", floor"}

_EQUATIONS = (
    Equation(
        "Calibration",
        "posterior(inputs) ∝ prior(inputs)·exp(−rᵀ·Σ⁻¹·r/2)",
        "Bayes' rule; r holds the residuals of the readings, averaged in blocks",
    ),
    Equation(
        "Noise",
        "Σ(Δt) = σ²·e^(−|Δt|/τ) + jitter + a yearly cycle of unknown size and phase",
        "Learnt from the record, and averaged over what it leaves open",
    ),
    Equation("Hyperbola", "P = P0 + ΔP·t/(t½ + t)", "Fitted by least squares, for the back-test"),
)

_LIMITS = (
    "The band holds if the relaxation law does. It does not carry a load that follows another"
    " law, a drifting gauge, or a future change of loading that is not a stage.",
    "The band has been tested on synthetic records only.",
)


@cache
def words(models: tuple[Model, ...]) -> Words:
    """For a calibration of these models. The first is the chief one."""
    compared, chief = shared.words(models), models[0]
    levels = (f"{model}_kpa{level}" for model in models for level in ("_p05", "", "_p95"))
    finals = (f"{chief}_final_kpa{level}" for level in ("", "_p05", "_p95"))
    return Words(
        headline=(*finals, f"{chief}_limit_day", "status"),
        labels={**compared["labels"], **_LABELS, **labels_by_model(models, _BY_MODEL)},
        equations=(*compared["equations"], *_EQUATIONS),
        limits=(*compared["limits"], *_LIMITS),
        shown={
            "milestones": ("age", "overburden_kpa", *levels),
            "parameters": ("model", "parameter", "unit", "p05", "p50", "p95", "prior"),
            "backtest": ("method", "bias_kpa", "rmse_kpa", "in_band", "final_kpa"),
            "checklist": (),
        },
    )
