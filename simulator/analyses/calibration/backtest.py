"""The back-test: fit the early part of the record, and predict the rest."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from simulator.analyses.calibration.outlook import levels_at
from simulator.analyses.calibration.posterior import FEWEST_READINGS, Fitter, Posterior
from simulator.analyses.calibration.unknowns import pressures
from simulator.kind import Progress, within
from simulator.loads.registry import Model
from simulator.mechanics.arrays import Array, Mask
from simulator.mechanics.empirical import Hyperbola, LogLaw, fit_hyperbola, fit_log_law
from simulator.monitoring.record import Record
from simulator.monitoring.residuals import Band, rms

FEWEST_FOR_BACKTEST = 2 * FEWEST_READINGS
_EARLY_SHARE = 2 / 3  # of the record's span
_DRAWS = 256
_BAND_SDS = 3.0
_SDS_TO_95 = 1.645
_COLUMNS = (
    "method",
    "fitted_readings",
    "predicted_readings",
    "bias_kpa",
    "rmse_kpa",
    "in_band",
    "final_kpa",
)


@dataclass(frozen=True)
class Backtest:
    """`curves` and `bands` hold each method's pressure at every reading of the record."""

    split_day: float  # the last that was fitted; NaN if the record is too short for a back-test
    table: dict[str, list[Any]]
    curves: dict[str, Array]
    bands: dict[Model, Band]


def backtest(
    fitter: Fitter,
    record: Record,
    kept: Mask,
    whole: Mapping[Model, Posterior],
    progress: Progress,
) -> Backtest:
    """On the readings that are `kept`. With too few, the bands are those of the `whole` fits."""
    case, table = fitter.unknowns.case, {name: list[Any]() for name in _COLUMNS}
    if kept.sum() < FEWEST_FOR_BACKTEST:
        bands = {model: _prediction(fit, record, kept)[1] for model, fit in whole.items()}
        return Backtest(np.nan, table, {}, bands)
    days = record.days[kept]
    count = np.searchsorted(days, days[0] + _EARLY_SHARE * (days[-1] - days[0]), side="right")
    split_day = days[np.clip(count, FEWEST_READINGS, len(days) - FEWEST_READINGS) - 1]
    early, late = kept & (record.days <= split_day), kept & (record.days > split_day)
    days, pressure = record.days[early], record.pressure[early]
    curves: dict[str, Array] = {}
    finals: dict[str, Any] = {}
    bands, end = {}, np.array([case.last_day])
    for index, model in enumerate(whole):
        step = within(progress, index / len(whole), (index + 1) / len(whole))
        fit = fitter.full(model, whole[model].best, days, pressure, _DRAWS, step)
        curves[model], bands[model] = _prediction(fit, record, early)
        finals[model] = np.median(pressures(fit.lining, model, end))
    for name, law in plain_fits(fitter, days, pressure).items():
        curves[name], finals[name] = law.at(record.days), law.at(end)[0] if end[0] else np.nan
    shares = {str(m): np.mean(band.side(record.pressure)[late] == 0) for m, band in bands.items()}
    for name, curve in curves.items():
        error = (record.pressure - curve)[late]
        row = (
            name,
            early.sum(),
            late.sum(),
            error.mean(),
            rms(error),
            shares.get(name),
            finals[name],
        )
        for column, value in zip(table.values(), row, strict=True):
            column.append(value)
    return Backtest(float(split_day), table, curves, bands)


def plain_fits(fitter: Fitter, days: Array, pressure: Array) -> dict[str, LogLaw | Hyperbola]:
    """The empirical law and a hyperbola, by least squares; the hyperbola on the block means."""
    blocks = fitter.blocks(days)
    return {
        "empirical": fit_log_law(days, pressure, float(fitter.unknowns.case.relaxation.t0)),
        "hyperbolic": fit_hyperbola(blocks.days, blocks.means(pressure), 1.0 * blocks.counts),
    }


def _prediction(fit: Posterior, record: Record, fitted: Mask) -> tuple[Array, Band]:
    """The median, and three standard deviations of forecast and noise together to either side."""
    low, middle, high = levels_at(fit, record.days)
    noise = max(fit.noise.reading_sd, rms((record.pressure - middle)[fitted]))
    below, above = (_BAND_SDS * np.hypot((middle - p) / _SDS_TO_95, noise) for p in (low, high))
    return middle, Band(middle - below, middle + above)
