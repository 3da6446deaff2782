"""How far the readings lie from each model, and from the empirical law."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from simulator.arrays import Array, Mask
from simulator.cases.monitoring import MonitoringCase
from simulator.kind import Outcome
from simulator.loads.ages import dates_of
from simulator.loads.registry import Model
from simulator.mechanics.empirical import fit_log_law
from simulator.monitoring.inline_readings import rows_to_show
from simulator.monitoring.record import Record
from simulator.monitoring.selected_model import selected_model


class Band(NamedTuple):
    """Where a model expects each reading to lie (kPa)."""

    low: Array
    high: Array

    def at_least(self, centre: Array, tolerance: float) -> "Band":
        """Return the band widened to at least `tolerance`, a share of `centre`, on each side."""
        return Band(
            np.minimum(self.low, centre * (1 - tolerance)),
            np.maximum(self.high, centre * (1 + tolerance)),
        )

    def side(self, pressure: Array) -> Array:
        """Return 1 for each reading above the band, −1 below it and 0 within."""
        return np.where(pressure < self.low, -1.0, pressure > self.high)


def rms(values: Array) -> float:
    """Return the root mean square."""
    return float(np.sqrt(np.mean(values**2)))


def without_drift(days: Array, residual: Array, drift: float) -> Array:
    """Subtract from the residuals (kPa) the steady drift since t = 0 that fits them best.

    It is a least-squares line through the origin, held within three times `drift` (kPa/day).
    """
    return residual - np.clip(days @ residual / (days @ days), -3 * drift, 3 * drift) * days


def residuals(
    case: MonitoringCase,
    record: Record,
    predicted: Mapping[Model, Array],
    band: Band,
    spikes: Mask | None = None,
    more: Mapping[str, Any] | None = None,
) -> Outcome:
    """Return the statistics of reading − model (kPa), and the table `residuals`.

    `more` adds columns. Readings that are marked as `spikes` are listed, but count in no statistic.
    """
    days, measured, t0 = record.days, record.pressure, case.t0
    used = np.ones(len(days), dtype=bool) if spikes is None else ~spikes
    law = fit_log_law(days[used], measured[used], t0)
    summary: dict[str, Any] = {
        "readings_used": np.count_nonzero(used),
        "readings_before_t0": record.before_t0,
        **({} if spikes is None else {"spikes": np.count_nonzero(spikes)}),
        "last_reading_day": days[-1],
        **dates_of(case, days[-1], "last_reading_date"),
        "last_reading_kpa": measured[-1],
        "measured_slope_kpa": law.b,
    }
    columns: dict[str, Any] = {"measured_kpa": measured}
    if spikes is not None:
        columns["spike"] = spikes
    for model, curve in predicted.items():
        residual = measured - curve
        columns |= {f"{model}_kpa": curve, f"{model}_residual_kpa": residual}
        summary[f"{model}_slope_kpa"] = fit_log_law(days[used], curve[used], t0).b
        summary |= {
            f"{model}_bias_kpa": residual[used].mean(),
            f"{model}_rmse_kpa": rms(residual[used]),
        }
    columns |= {"empirical_kpa": law.at(days), "empirical_residual_kpa": measured - law.at(days)}
    columns |= {"band_low_kpa": band.low, "band_high_kpa": band.high, **(more or {})}
    summary |= {
        "empirical_a_kpa": law.a,
        "empirical_b_kpa": law.b,
        "empirical_rmse_kpa": rms(columns["empirical_residual_kpa"][used]),
        "empirical_final_kpa": law.at(case.last_day) if case.last_day else None,
    }
    rows = rows_to_show(days, columns[f"{selected_model(case)}_residual_kpa"])
    table = {"time_day": days[rows], **dates_of(case, days[rows])}
    table |= {name: values[rows] for name, values in columns.items()}
    return Outcome(summary, {"residuals": table})
