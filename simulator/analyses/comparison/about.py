"""The words that a comparison and a calibration share."""

from simulator.analyses.forecast import about as forecast
from simulator.kind import Equation

_BY_CURVE = {
    "residual_kpa": " residual",
    "bias_kpa": ", bias (reading − model)",
    "rmse_kpa": ", RMSE",
    "slope_kpa": ", slope per log cycle",
}

LABELS = {
    **forecast.LABELS,
    "residuals": "Readings and residuals",
    "checklist": "Checklist",
    "reasons": "Reasons for the status",
    "status_reasons": "Because",
    "readings_before_t0": "Readings left out, before t0",
    "last_reading_day": "Last reading, age",
    "last_reading_date": "Last reading, date",
    "last_reading_kpa": "Last reading",
    "measured_kpa": "Reading",
    "measured_slope_kpa": "Readings, slope per log cycle",
    "band_low_kpa": "Band, low",
    "band_high_kpa": "Band, high",
    "empirical_kpa": "Empirical law",
    "empirical_a_kpa": "Empirical law, a",
    "empirical_b_kpa": "Empirical law, b",
    "empirical_final_kpa": "Empirical law, final pressure",
    **{
        f"{curve}_{name}": title + words
        for curve, title in (
            ("arch", "Arch"),
            ("terzaghi", "Terzaghi"),
            ("empirical", "Empirical law"),
        )
        for name, words in _BY_CURVE.items()
    },
}

EQUATIONS = (
    *forecast.EQUATIONS,
    Equation(
        "Readings",
        "pressure = ±(reading − zero offset), ÷ (b·length) for a load, ÷ (d/2) for a hoop thrust,"
        " × overburden for a share of it",
        "Statics; a residual is the reading minus the model",
    ),
    Equation(
        "Empirical law",
        "P = a + b·log₁₀(t/t0)",
        "Murayama, Matsuoka and Yamamoto, eq. 1; fitted by least squares",
    ),
)

LIMITS = (
    *forecast.LIMITS,
    "One gauge is taken as the mean total pressure on the crown. An error in its scale or its"
    " zero goes straight into the result.",
    "The status is a prompt to look. It does not replace the project's own trigger levels.",
)
