"""The words that go with converted readings: labels, equations, limits and tables to print."""

from collections.abc import Mapping
from typing import Any

from simulator.kind import Equation, Words

_LABELS = {
    "conversion": "From raw readings to pressure, worked for each gauge's last reading",
    "resets": "Resets: steps that were taken out",
    "gauges": "Gauges",
    "corrected": "Raw and corrected readings",
    "current_kpa": "Current load",
    "rate_kpa_per_year": "Current rate",
    "limit_at_rate_day": "Limit at that rate, age",
    "limit_at_rate_date": "Limit at that rate, date",
    "warning_kpa": "Warning level",
    "highest_gauge_kpa": "Highest gauge, current load",
    "gauge_faults": "Faults",
    "stale_day": "Stale if no more come, age",
    "stale_date": "Stale if no more come, date",
    "since_day": "Since, age",
    "since_date": "Since",
    "in_mean": "In the mean",
    "gauges_used": "Gauges used",
    "readings_excluded": "Readings left out, in excluded spans",
    "thermal_factor_kpa": "Fitted thermal factor, for each °C",
    "thermal_factor_error_kpa": "Fitted thermal factor, standard error",
    "thermal_lag_day": "Lag behind the temperature",
    "step_kpa": "Step",
    "step_error_kpa": "Standard error",
    "temperature_c": "Temperature (°C)",
    "first_day": "First reading",
    "last_day": "Last reading",
}
GAUGE_COLUMNS = (
    *("gauge", "position_deg", "health", "since_day", "since_date", "in_mean"),
    *("current_kpa", "rate_kpa_per_year", "limit_at_rate_day"),
)
_SHOWN = {"gauges": GAUGE_COLUMNS, "conversion": (), "resets": ()}

# Each goes with the inputs or the summary names that turn it on.
_EQUATIONS = {
    "readings.gauge.factor": Equation(
        "Gauge factor",
        "reading = G·(R − zero);  R in digits = Hz²/1000",
        "The gauge's calibration sheet",
    ),
    "readings.gauge.polynomial": Equation(
        "Gauge polynomial",
        "reading = A·(R² − zero²) + B·(R − zero);  R in digits = Hz²/1000",
        "The gauge's calibration sheet",
    ),
    "readings.gauge.thermal_factor": Equation(
        "Temperature",
        "corrected = reading + K·(T − temperature zero)",
        "K is from the calibration sheet, or is fitted with a smooth trend by least squares",
    ),
    "readings.resets": Equation(
        "Reset",
        "reading = a smooth trend in log t + a step at the reset + noise",
        "Fitted to the readings on both sides. The step is subtracted from all later ones",
    ),
}
_THRUST = Equation("Strain to thrust", "N = E·h·ε/(1 − ν²)", "Hooke's law; compression positive")
_LIMITS = {
    "thermal_factor_kpa": "A fitted thermal factor takes out all that follows the temperature,"
    " including real load from a lining that warms against the ground.",
    "readings.resets": "A real change of load at a reset is taken out with the step. The step's"
    " error is not carried into any band.",
}


def with_gauges(words: Words, values: Mapping[str, Any]) -> Words:
    """Add to a kind's words those for the conversions that a result's `values` show."""
    equations = [equation for name, equation in _EQUATIONS.items() if name in values]
    if values.get("readings.quantity") == "strain":
        equations.append(_THRUST)
    return words | {
        "labels": {**_LABELS, **words["labels"]},
        "equations": (*words["equations"], *equations),
        "limits": (*words["limits"], *(text for name, text in _LIMITS.items() if name in values)),
        "shown": {**words["shown"], **_SHOWN},
    }
