"""The words that go with a calibration: labels, equations and limits."""

from simulator.analyses.comparison import about as shared
from simulator.kind import Equation

LABELS = {
    **shared.LABELS,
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
    **{
        f"{model}_{name}": f"{title}, {words}"
        for model, title in (("arch", "Arch"), ("terzaghi", "Terzaghi"))
        for name, words in (("alpha", "α"), ("beta", "β"), ("floor", "floor"))
    },
}

SHOWN = {
    "milestones": (
        "age",
        "overburden_kpa",
        *(
            f"{model}_kpa{level}"
            for model in ("arch", "terzaghi")
            for level in ("_p05", "", "_p95")
        ),
    ),
    "parameters": ("model", "parameter", "unit", "p05", "p50", "p95", "prior"),
    "backtest": ("method", "bias_kpa", "rmse_kpa", "in_band", "final_kpa"),
    "checklist": (),
}

EQUATIONS = (
    *shared.EQUATIONS,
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

LIMITS = (
    *shared.LIMITS,
    "The band holds if the relaxation law does. It does not carry a load that follows another"
    " law, a drifting gauge, or a future change of loading that is not a stage.",
    "The band has been tested on synthetic records only.",
)
