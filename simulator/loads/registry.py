"""The load models. A new one is a module that offers `MODEL`, and a line here."""

from collections.abc import Iterable
from importlib import import_module

from simulator.cases.base import Case
from simulator.loads.model import LoadModel, Theory

Model = str  # a name in MODULES

MODULES: dict[Model, str] = {
    "arch": "simulator.loads.arch",
    "terzaghi": "simulator.loads.terzaghi",
    "creep": "simulator.loads.creep",
    "consolidation": "simulator.loads.consolidation",
}

_imported: dict[str, LoadModel] = {}  # the import machinery is too slow for an inner loop


def get_model(name: Model) -> LoadModel:
    """The model of that name."""
    if (module := MODULES[name]) not in _imported:
        _imported[module] = import_module(module).MODEL
    return _imported[module]


def models_of(case: Case) -> tuple[Model, ...]:
    """The models that a case turns on. The first is its chief one."""
    return tuple(m for m in MODULES if getattr(case, get_model(m).section, None) is not None)


def fitted_models(case: Case) -> tuple[Model, ...]:
    """Those of them that a calibration fits."""
    return tuple(model for model in models_of(case) if get_model(model).fitted)


def models_in(names: Iterable[str]) -> tuple[Model, ...]:
    """The models that these summary names or columns belong to; if none does, every model."""
    starts = {name.partition("_")[0] for name in names if "." not in name}
    return tuple(model for model in MODULES if model in starts) or tuple(MODULES)


def theories_of(models: Iterable[Model]) -> list[Theory]:
    """What these models rest on, each once."""
    return list(dict.fromkeys(each for model in models for each in get_model(model).theories))
