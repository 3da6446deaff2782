"""A gauge's temperature at each reading, and the thermal factor that its record shows."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from simulator.arrays import Array, floats
from simulator.errors import CaseError, quote
from simulator.inference.noise import spikes_in
from simulator.monitoring.gauges.channels import RawSeries
from simulator.monitoring.gauges.time_grids import covered, distance, log_time, usual_intervals
from simulator.monitoring.gauges.trend import TrendRegression, block_means, steps_at
from simulator.units.instruments import CELSIUS, convert, family_of

# The limits and thresholds here are judgements. benchmarks/gauges.py tries those of the fit.
COLDEST, HOTTEST = -50.0, 100.0  # °C
FEWEST_TO_FIT = 8
_FIRST = 10  # temperatures that show whether a thermometer ever worked
_SHORT_GAP, _LONG_GAP = 2.0, 92.0  # days: always bridged, and never
_MOST_HELD = 1.0  # days beyond the first or the last temperature
_BLOCKS = 72  # values that a long record is reduced to
_GOLDEN = (5**0.5 - 1) / 2  # its multiples spread a sample evenly, with no period
_LAGS = np.array([0.05, 0.12, 0.3, 1, 2, 4, 7, 11, 16, 23, 32, 45, 65, 90])  # days
_LAG_GRID = 2**15  # the most points in the convolution that lags a temperature
_OWN_SHARE = 0.15  # of the temperature's variation, that no smooth load could mimic
_CLEAR_EVIDENCE = 5.0  # the log Bayes factor that shows a lag

_Sampling = Callable[[Any], Array]


class ThermalFit(NamedTuple):
    """A fitted thermal factor, which is what to add for each °C, and its standard error.

    If the readings plainly `lag` behind the temperature (days; negative if they lead), no factor
    takes all of it out, and `residual_sd` is the standard deviation of what stays.
    """

    factor: float
    error: float
    lag: float
    residual_sd: float


def temperatures_at(days: Array, temperature: RawSeries, notes: list[str]) -> Array:
    """Interpolate the temperatures (°C) at `days`. It is NaN where they do not cover one."""
    values = temperature.values
    if temperature.unit is not None and temperature.unit.strip() != "C":
        if family_of(temperature.unit) != CELSIUS:
            raise CaseError.at(
                "readings.temperature",
                f"{quote(temperature.name)} is in {quote(temperature.unit)}; this needs °C or °F",
            )
        values = convert(values, temperature.unit, CELSIUS)
    real = (values >= COLDEST) & (values <= HOTTEST)
    # A wrong unit is wrong from the start. A thermistor that fails has worked until then.
    if max(real.mean(), real[:_FIRST].mean()) < 0.5:
        raise CaseError.at(
            "readings.temperature",
            f"{quote(temperature.name)} is typically {np.median(values):.5g}, which is no gauge's"
            " temperature in °C",
        )
    if not real.all():
        notes.append(
            f"Temperatures outside {COLDEST:g} to {HOTTEST:g} °C are left out: {(~real).sum():,}."
        )
    known, values = temperature.days[real], values[real]
    found = covered(days, known, _SHORT_GAP, _LONG_GAP)
    held = min(float(np.median(usual_intervals(known))), _MOST_HELD)
    found |= ((days < known[0]) | (days > known[-1])) & (distance(days, known) <= held + 1e-9)
    return np.where(found, np.interp(days, known, values), np.nan)


def fit_factor(
    days: Array, values: Array, temperature: Array, steps: Array, t0: float
) -> ThermalFit | None:
    """Fit the thermal factor, and any lag, by regression beside a smooth trend.

    Returns None if the readings cannot tell it. `steps` are the ages of resets and stages.
    """
    if len(days) < FEWEST_TO_FIT or np.ptp(temperature) == 0:
        return None
    level = float(np.median(np.abs(values)))
    no_spike = ~(
        spikes_in(values, level) | spikes_in(temperature, 100 * float(np.ptp(temperature)))
    )
    if no_spike.sum() > _BLOCKS:  # with fewer, each is a block, and is judged below
        days, values, temperature = days[no_spike], values[no_spike], temperature[no_spike]
    at = log_time(days, t0)
    for means_of, counts in _samplings(days, at, steps):
        # A temperature that only drifts could stand in for the load's own curve: so fit that too.
        curve = np.vander((means_of(at) - at.mean()) / np.ptp(at), 4)[:, :2]
        known = np.column_stack([means_of(steps_at(days, steps)), curve])
        trend = TrendRegression(means_of(days), means_of(at), counts, means_of(values), known)
        sampled = means_of(temperature)
        if trend.can_estimate(sampled - sampled.mean(), _OWN_SHARE):
            break
    else:
        return None
    trend, kept = trend.without_outliers(sampled)
    fit, felt, lag = trend.fit(sampled[kept]), temperature, 0.0
    best = fit.evidence + _CLEAR_EVIDENCE
    for memory in _LAGS[np.ptp(days) > 4 * _LAGS]:
        behind, ahead = _lagged(days, temperature, memory), _lagged(days, temperature, -memory)
        # Smoothing alone helps a noisy thermometer, and must not pass for a lag.
        for delay, other in ((0, (behind + ahead) / 2), (memory, behind), (-memory, ahead)):
            if trend.can_estimate(column := means_of(other)[kept]):
                rival = trend.fit(column)
                if (evidence := rival.evidence - _CLEAR_EVIDENCE * bool(delay)) > best:
                    best, fit, felt, lag = evidence, rival, other, float(delay)
    # The factor that leaves least behind of the temperature that the gauge feels.
    share = float(np.cov(felt, temperature)[0, 1] / temperature.var(ddof=1))
    residual_sd = abs(fit.value) * float(np.std(felt - share * temperature))
    return ThermalFit(-fit.value * share, fit.error * abs(share), lag, residual_sd)


def _samplings(days: Array, at: Array, steps: Array) -> Iterator[tuple[_Sampling, Array]]:
    """Yield ways to reduce a record, each with the number of readings behind each of its values.

    Means of blocks show the seasons. Single readings, unevenly spread, show a daily cycle.
    """
    rows = np.arange(len(days))
    if len(days) > _BLOCKS:
        even = np.searchsorted(days, [*np.linspace(days[0], days[-1], _BLOCKS)[:-1], *steps])
        early = np.searchsorted(at, np.linspace(at[0], at[-1], _BLOCKS // 4)[:-1])
        starts = np.union1d(even[even < len(days)], early)
        yield partial(block_means, starts), floats(np.diff(starts, append=len(days)))
        rows = np.unique((np.arange(_BLOCKS) * _GOLDEN % 1 * len(days)).astype(int))
    yield lambda values: floats(values[rows]), np.ones(len(rows))


def _lagged(days: Array, temperature: Array, lag: float) -> Array:
    """Pass the temperature through a first-order lag with the time constant `lag` (days).

    A negative one runs backwards in time, and so leads.
    """
    count, way = min(2 ** (2 * len(days)).bit_length(), _LAG_GRID), 1 if lag > 0 else -1
    grid, step = np.linspace(days[0], days[-1], count, retstep=True)
    even = np.interp(grid, days, temperature)[::way]
    memory = np.exp(-np.minimum(np.arange(count) * step / abs(lag), 50))
    spectra = np.fft.rfft([even - even[0], memory / memory.sum()], 2 * count)
    felt = even[0] + np.fft.irfft(spectra[0] * spectra[1])[:count]
    return floats(np.interp(days, grid, felt[::way]))
