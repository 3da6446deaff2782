"""A posterior as a forecast case, whose distributions are independent of one another.

α and β are strongly correlated at most t0, but not at one: the age that the readings pin down
best. The saved case quotes the same law at that age, so their correlation is not lost.
"""

from datetime import datetime
from typing import Any

import numpy as np

from simulator.arrays import Array
from simulator.calibration.posterior import Posterior
from simulator.calibration.unknowns import pressures
from simulator.cases import paths
from simulator.cases.base import CaseTable
from simulator.cases.distributions import PARAMETERS, Distribution
from simulator.cases.forecast import ForecastCase
from simulator.cases.lining import LiningTable
from simulator.cases.monitoring import CalibrationCase
from simulator.cases.ring import RingLining
from simulator.cases.validation import validate
from simulator.inference import sampling
from simulator.inference.percentiles import percentiles
from simulator.loads.ages import moment_text
from simulator.loads.lining import Lining
from simulator.loads.registry import get_model
from simulator.monitoring.record import Record

_ALPHA, _BETA = "relaxation.alpha", "relaxation.beta"
_TABLES = ("tunnel", "ground", "lining", "stages", "time", "arch", "terzaghi")
_TRIGGERS = ("warning", "rate")
_MATCHED = np.array([0.02, 0.05, 0.25, 0.5, 0.75, 0.95, 0.98])
_CHECK_SAMPLES = 2048


def saved_case(
    case: CalibrationCase, record: Record, fit: Posterior, status: str
) -> dict[str, Any]:
    """Return the posterior as `calibrated_case`, with a note that says how near that comes."""
    values, priors, model = dict(fit.lining.values), case.distributions(), get_model(fit.model)
    name = f"{case.name[:150]}: forecast" if case.name else "Calibrated forecast"
    document: dict[str, Any] = {"kind": "forecast", "name": name}
    tables = [*_TABLES, *(p for t in model.theories for p in t.inputs if "." not in p)]
    document |= {key: _plain(getattr(case, key)) for key in tables if _is_given(case, key)}
    if case.has_limit:  # the trigger levels are for readings, which a forecast lacks
        document["limit"] = {k: v for k, v in _plain(case.limit).items() if k not in _TRIGGERS}
    for key in RingLining.model_fields.keys() - LiningTable.model_fields.keys():
        document.get("lining", {}).pop(key, None)  # a forecast does not check the lining
    if case.relaxation and model.table == "relaxation":
        alpha, beta, t0, floor = fit.lining.law
        pivot = float(t0)
        if _ALPHA in values and _BETA in values and beta.std() > 0:
            pivot = _pivot(alpha, beta, pivot, record, priors[_ALPHA])
            values[_ALPHA] = alpha - beta * np.log10(pivot / t0)
        law = {"alpha": float(alpha.mean()), "beta": float(beta.mean()), "t0": pivot}
        if case.relaxation.final_stress_ratio is None:
            law["floor"] = float(floor.mean())
        else:
            law["final_stress_ratio"] = float(case.relaxation.final_stress_ratio)
        document["relaxation"] = law
    document["uncertainty"] = {"seed": case.uncertainty.seed}
    for path, draws in values.items():
        document = paths.with_value(document, paths.split(path), _nearest(draws, priors[path]))
    origin = (
        f"Calibrated for {model.phrase}, on readings up to"
        f" {moment_text(record.days[-1], case.tunnel.built)}; the status was {status}. A case"
        " cannot hold the forecast by all laws: this band is true only if that one law holds."
    )
    return {"calibrated_case": document, "calibrated_case_note": f"{origin} {_note(document, fit)}"}


def _is_given(table: CaseTable, key: str) -> bool:
    return key in table.model_fields_set and getattr(table, key) is not None


def _plain(value: Any) -> Any:
    """Return a table of the case as a document, in base units, with the keys that it gave."""
    if isinstance(value, CaseTable):
        return {key: _plain(item) for key, item in value if _is_given(value, key)}
    if isinstance(value, list):
        return [_plain(item) for item in value]
    if isinstance(value, datetime):
        return value.isoformat().removesuffix("T00:00:00+00:00")
    return float(value) if isinstance(value, float) else value


def _pivot(alpha: Array, beta: Array, t0: float, record: Record, prior: Distribution) -> float:
    """Return the age in the record (days) at which α − β·log10(age/t0) is uncorrelated with β."""
    cycles = np.mean((alpha - alpha.mean()) * (beta - beta.mean())) / beta.var()
    cycles = np.clip(cycles, 0, max(np.log10(record.days[-1] / t0), 0))
    pivot = float(f"{t0 * 10**cycles:.3g}")
    stays_physical = np.mean(alpha - beta * cycles < prior.least) < 0.01
    return pivot if pivot > t0 and stays_physical else t0


def _nearest(draws: Array, prior: Distribution) -> dict[str, Any]:
    """Return the distribution that a case can hold whose percentiles are nearest the draws'."""
    mean, sd = draws.mean(), draws.std()
    low, high = draws.min(), draws.max()
    candidates = {
        "normal": (mean, sd),
        "uniform": (max(mean - 3**0.5 * sd, low), min(mean + 3**0.5 * sd, high)),
        "triangular": (low, np.clip(3 * mean - low - high, low, high), high),
        **({"lognormal": (mean, sd)} if low > 1e-9 else {}),
    }
    wanted = percentiles(draws, _MATCHED)
    places = 3 - int(np.floor(np.log10(max(sd, 1e-15))))  # to a thousandth of the spread
    rounded = [
        Distribution(
            family, tuple(round(float(v), places) for v in numbers), prior.least, prior.most
        )
        for family, numbers in candidates.items()
    ]
    best = min(rounded, key=lambda spread: np.sum((spread.quantile(_MATCHED) - wanted) ** 2))
    names = PARAMETERS[best.family]
    return {"distribution": best.family, **dict(zip(names, best.parameters, strict=True))}


def _note(document: dict[str, Any], fit: Posterior) -> str:
    """Word what the saved case loses, with its final band beside the calibration's."""
    saved = validate(ForecastCase, document)
    lining = Lining(saved, sampling.draw(saved.distributions(), _CHECK_SAMPLES, 0))
    own, calibrated = (
        percentiles(pressures(tunnels, fit.model, np.array([saved.last_day]))[0], [0.05, 0.95])
        for tunnels in (lining.take(lining.possible()), fit.lining)
    )
    moved = saved.relaxation and saved.t0 != fit.lining.case.t0
    return (
        "The other model's results from this case are not calibrated. " * (len(lining.models) > 1)
        + "Bare numbers are in m, kN, kPa, degrees and days."
        + (" Alpha is quoted at a new t0, where it is uncorrelated with beta." if moved else "")
        + " Correlations between the inputs are otherwise lost: the final pressure's 5 to 95 % band"
        f" is about {own[0]:.4g} to {own[1]:.4g} kPa from this case, and {calibrated[0]:.4g} to"
        f" {calibrated[1]:.4g} kPa from the calibration. Do not use it as the prior for the same"
        " readings, which would count them twice."
    )
