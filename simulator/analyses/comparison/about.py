"""The words that go with a comparison. A calibration builds on them."""

from functools import cache

from simulator.analyses.forecast import about as forecast
from simulator.kind import Equation, Words
from simulator.loads.registry import Model

BY_CURVE = {
    "residual_kpa": " residual",
    "bias_kpa": ", bias (reading − model)",
    "rmse_kpa": ", RMS misfit",
    "slope_kpa": ", slope per log cycle",
}

_LABELS = {
    "residuals": "Readings and residuals",
    "checklist": "Checklist",
    "reasons": "Reasons for the status",
    "events": "Steps and ramps in the readings that are no stage",
    "onset_day": "Began, age",
    "onset_date": "Began",
    "earliest_day": "At the earliest",
    "latest_day": "At the latest",
    "size_kpa": "Size so far",
    "duration_day": "Took",
    "ongoing": "May be going on",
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
    **{f"empirical_{ending}": f"Empirical law{text}" for ending, text in BY_CURVE.items()},
}

_EVENT_COLUMNS = (
    *("event", "onset_day", "onset_date", "size_kpa", "duration_day"),
    *("mean_rate_kpa_per_year", "ongoing"),
)

_EQUATIONS = (
    Equation(
        "Readings",
        "x = ±(reading − zero offset);  a pressure: P = x;  a load: P = x/(b·length);"
        "  a hoop thrust: P = x/(d/2);  a share of the overburden: P = x·overburden",
        "Statics; b is the tunnel's width, and d its diameter. A residual is P minus the model",
    ),
    Equation(
        "Empirical law",
        "P = a + b·log₁₀(t/t0)",
        "Murayama, Matsuoka and Yamamoto, eq. 1; fitted by least squares",
    ),
)

_LIMITS = (
    "The readings are taken as the total pressure on the crown or, for creep and consolidation, as"
    " the mean round the ring. An error in a gauge's factor or zero goes straight into the result.",
    "The status is a prompt to look. It knows only the trigger levels that the case gives.",
)


@cache
def words(models: tuple[Model, ...], selected_model: Model) -> Words:
    """Return the headline, labels, equations and limits of a comparison with these models."""
    ahead = forecast.words(models)
    curves = (f"{model}_{ending}" for model in models for ending in ("kpa", "residual_kpa"))
    return Words(
        headline=(
            f"{selected_model}_rmse_kpa",
            f"{selected_model}_bias_kpa",
            f"{selected_model}_final_kpa",
            "status",
        ),
        labels={**ahead["labels"], **_LABELS, **forecast.labels_by_model(models, BY_CURVE)},
        equations=(*ahead["equations"], *_EQUATIONS),
        limits=(*ahead["limits"], *_LIMITS),
        brief={
            "residuals": (
                *("time_day", "date", "measured_kpa"),
                *(f"{selected_model}_{ending}" for ending in ("kpa", "residual_kpa")),
            )
        },
        shown={
            "events": _EVENT_COLUMNS,
            "residuals": ("time_day", "date", "measured_kpa", *curves),
            "checklist": (),
        },
    )
