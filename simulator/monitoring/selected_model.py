"""The model that a comparison or a calibration goes by."""

from collections.abc import Mapping, Sequence
from typing import Any

from simulator.cases.monitoring import ENSEMBLE, MonitoringCase
from simulator.errors import CaseError, quote
from simulator.loads.registry import MODULES, Model, get_model, models_in, models_of
from simulator.units.conversion import tidy


def selected_model(case: MonitoringCase) -> Model:
    """Return the model that the status goes by: `monitoring.model`, or else the case's first."""
    return case.monitoring.model or models_of(case)[0]


def selected_model_in(values: Mapping[str, Any]) -> Model:
    """Return the selected model of a result, from its summary and inputs.

    Of a sweep that selects several, it is the first.
    """
    names = models_in(values)
    if any(name.startswith(ENSEMBLE) for name in values):
        names = (ENSEMBLE, *names)
    # A section's or a sweep's value is as it was typed.
    chosen = tidy(str(values.get("monitoring.model"))).lower()
    return chosen if chosen in names else names[0]


def phrase_of(model: Model) -> str:
    """Name a load model or the ensemble, which is "the forecast", for use within a sentence."""
    return "the forecast" if model == ENSEMBLE else get_model(model).phrase


def check_selected_model(case: MonitoringCase, offered: Sequence[Model]) -> None:
    """Refuse a `monitoring.model` that is not among those `offered`."""
    if (chosen := case.monitoring.model) is None or chosen in offered:
        return
    if chosen == ENSEMBLE:
        fault = "only a calibration has an ensemble"
    elif chosen not in MODULES:
        fault = f"{quote(chosen)} is not a model"
    elif chosen in models_of(case):
        fault = f"a calibration does not fit {phrase_of(chosen)}"
    else:
        fault = f"{phrase_of(chosen)} needs the table [{get_model(chosen).table}]"
    raise CaseError.at("monitoring.model", f"{fault}; this case has {', '.join(offered)}")
