"""The words that go with a forecast, which depend on the load models that it has."""

from collections.abc import Mapping, Sequence
from functools import cache

from simulator.kind import Words
from simulator.loads import geometry
from simulator.loads.registry import Model, get_model, theories_of

_BY_MODEL = {
    "kpa": "",
    "kn": " load",
    "overburden_ratio": ", share of overburden",
    "hoop_kn_per_m": " hoop thrust",
    "final_kpa": ", final pressure",
    "final_kn": ", final load",
    "final_overburden_ratio": ", final share of overburden",
    "final_hoop_kn_per_m": ", final hoop thrust",
    "limit_day": " reaches the limit",
    "limit_date": " reaches the limit on",
    "limit_probability": ", chance of reaching the limit",
    "exceedance": ", chance over limit",
    "first_order": ", first-order index",
    "total_order": ", total index",
}

_LABELS = {
    **geometry.LABELS,
    "history": "Load history",
    "milestones": "Load at chosen ages",
    "stages": "Values that the models take in each stage",
    "sensitivity": "What drives the final load (Sobol indices)",
    "time_day": "Time",
    "final_day": "Last time",
    "limit_kpa": "Limit",
    "samples": "Samples used",
}


def labels_by_model(models: Sequence[Model], endings: Mapping[str, str]) -> dict[str, str]:
    """Label the names that each model has: its title, then the words for each ending."""
    return {
        f"{model}_{ending}": get_model(model).title + text
        for model in models
        for ending, text in endings.items()
    }


def _which_suits_what(models: Sequence[Model]) -> tuple[str, ...]:
    """Say which load suits what, where some are at the crown and some are a mean."""
    if len({get_model(model).level for model in models}) < 2:
        return ()
    uses = " ".join(filter(None, (get_model(model).suits for model in models)))
    return (f"These loads are rivals: never add them. {uses}",)


@cache
def words(models: tuple[Model, ...]) -> Words:
    """Return the words for a forecast with these models. The first leads its tables."""
    first, *others = models
    # What a model builds on comes before the model.
    theories = list(dict.fromkeys(t for m in models for t in reversed(get_model(m).theories)))
    labels = _LABELS | labels_by_model(models, _BY_MODEL)
    for theory in theories_of(models):
        labels |= theory.labels
    for name in models:
        for ending in ("overburden_ratio", "final_overburden_ratio"):
            labels[f"{name}_{ending}"] += get_model(name).level
    # The overburden at the level of each model's pressure.
    at_crown = any(not get_model(model).level for model in models)
    overburdens = ("overburden_kpa",) * at_crown + tuple(n for t in theories for n in t.headline)
    equations = tuple(each for theory in theories for each in theory.equations)
    loads = (
        *(f"{first}_kpa{level}" for level in ("", "_p05", "_p95")),
        *(f"{model}_kpa" for model in others),
    )
    return Words(
        headline=(*(f"{m}_final_kpa" for m in models), *overburdens, f"{first}_limit_day"),
        notes=_which_suits_what(models),
        labels=labels,
        equations=equations + (geometry.ON_THE_LINING,) * at_crown,
        limits=tuple(each for theory in theories for each in theory.limits),
        # More than two models leave no room across a terminal for anything else.
        brief={"milestones": ("age", *loads)} if models[2:] else {},
        shown={
            "milestones": ("age", "friction_ratio", *overburdens, *loads),
            "stages": ("age", "unit_weight_kn_per_m3", "surcharge_kpa", "pore_pressure_kpa"),
            "sensitivity": (),
        },
    )
