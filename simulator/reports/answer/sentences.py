"""One case's answer in a sentence or two: its load, its limit and its lining."""

from collections.abc import Mapping
from math import inf
from string import Formatter
from typing import Any

from simulator.analyses.registry import get_kind
from simulator.analyses.ring.findings import SUBJECTS
from simulator.cases.monitoring import ENSEMBLE
from simulator.kind import Kind
from simulator.loads.registry import MODULES, Model, get_model, models_in
from simulator.monitoring.selected_model import phrase_of, selected_model_in
from simulator.reports.labels import age_in, headline_text, label_of, value_text
from simulator.result import Result, has_no_capacity
from simulator.wording import age_text, list_text, number_text, share_text

_Values = Mapping[str, Any]

_FIGURES, _LIMIT_FIGURES, _MOST_FIGURES = 3, 4, 8
_PEAK = 1.01  # times the final load: the least that is worth telling
_AT_ONCE = 1 / 1440  # days
_OWN_LIMITS = ("limit.pressure", "limit.load", "limit.hoop_thrust")
_NOT_REACHED = "is not reached by then"
_UNDER_THE_OVERBURDEN = "overburden_overall_utilisation"
_VERDICTS = {
    "holds": "holds",
    "overloaded": "is overloaded within its design life",
    "hinge": "forms a hinge within its design life",
    "fails at once": "fails under its first load",
    "hinge at once": "forms a hinge under its first load",
}


def sentences(kind_name: str, values: _Values) -> str:
    """Word the answer of one case, from its inputs by dotted path and its summary."""
    kind = get_kind(kind_name).given(values)
    if kind.answer:
        return _filled(kind, values)
    if "verdict" in values:
        return _lining_check(values)
    if "last_reading_day" in values:
        return _monitored(values)
    if "final_day" in values:
        return _forecast(values)
    named = (f"{label_of(kind_name, n)}: {_text(values, n)}." for n in kind.headline if n in values)
    return " ".join(named)


def _filled(kind: Kind[Any], values: _Values) -> str:
    """Fill in those of a kind's own sentences whose values all exist."""
    said = []
    for sentence in kind.answer:
        names = [name for _, name, _, _ in Formatter().parse(sentence) if name]
        if all(values.get(name) is not None for name in names):
            said.append(sentence.format_map({name: _text(values, name) for name in names}))
    return " ".join(said)


def _text(values: _Values, name: str) -> str:
    return headline_text(values, name, _FIGURES)


def _load(values: _Values, name: str) -> str:
    """Word a pressure, with enough digits to stay on its own side of the limit."""
    text = _text(values, name)
    if (limit := values.get("limit_kpa")) is None:
        return text
    shown = float(number_text(limit, _LIMIT_FIGURES))
    for figures in range(_FIGURES, _MOST_FIGURES):
        if (float(text.removesuffix(" kPa")) >= shown) == (values[name] >= limit):
            break
        text = value_text(name, values[name], figures)
    return text


def _final(values: _Values, model: Model) -> str:
    """Word a model's final load with any 5 to 95 % band, and any higher load before it."""
    text = _load(values, name := f"{model}_final_kpa")
    if values.get(f"{name}_p05") is not None:
        low, high = (_load(values, f"{name}_{level}") for level in ("p05", "p95"))
        text += f" (90 % band {low.removesuffix(' kPa')} to {high})"
    if (peak := f"{model}_peak_kpa") in values:
        text += f" after a peak of about {_load(values, peak)}"
    return text


def peaks_of(result: Result) -> dict[str, float]:
    """Return `<model>_peak_kpa` for each load to come that a later stage takes off again.

    It is the greatest at the tabulated ages, so the true peak may be a little higher.
    """
    now, peaks = result.summary.get("last_reading_day", 0), {}
    tables = [result.tables.get(name, {}) for name in ("history", "milestones", "stages")]
    for model in (ENSEMBLE, *MODULES):
        if (final := result.summary.get(f"{model}_final_kpa")) is None:
            continue
        loads = [
            kpa
            for table in tables
            for day, kpa in zip(
                table.get("time_day", ()), table.get(f"{model}_kpa", ()), strict=False
            )
            if now <= day <= result.summary["final_day"] and kpa is not None
        ]
        if (peak := max(loads, default=0)) > _PEAK * final:
            peaks[f"{model}_peak_kpa"] = peak
    return peaks


def _is_a_mean(model: Model) -> bool:
    return model != ENSEMBLE and bool(get_model(model).level)


def _by(model: Model) -> str:
    return "" if model == ENSEMBLE else f" by {phrase_of(model)}"


def _forecast(values: _Values) -> str:
    """Word each model's final load, and whether any reaches the limit."""
    models = [m for m in models_in(values) if values.get(f"{m}_final_kpa") is not None]
    finals = [
        _final(values, m) + _by(m) + (" (mean radial)" if _is_a_mean(m) else "") for m in models
    ]
    text = f"At {age_text(values['final_day'])} the load is {list_text(finals)}"
    text += f", under an overburden of {_overburden(values, models)}."
    reached = [found + _by(model) for model in models if (found := _reaching(values, model))]
    limit = _limit(values, list_text(reached) or _NOT_REACHED)
    return f"{text} {limit}, and the lining is not checked."


def _overburden(values: _Values, models: list[Model]) -> str:
    """Word the overburden at each level that these models' loads belong to."""
    crown = _text(values, "overburden_kpa")
    if not any(means := [_is_a_mean(model) for model in models]):
        return crown
    axis = f"{_text(values, 'axis_stress_kpa')} at the axis"
    return axis if all(means) else f"{crown} at the crown and {axis}"


def _monitored(values: _Values) -> str:
    """Word the load now, the forecast that the status goes by, the limit and the lining."""
    model = selected_model_in(values)
    now = "current_kpa" if "current_kpa" in values else "last_reading_kpa"
    when = values.get("last_reading_date") or age_text(values["last_reading_day"])
    text = f"The load is {_load(values, now)} as of {when}"
    if values.get("highest_gauge"):
        text += f" ({_load(values, 'highest_gauge_kpa')} at {values['highest_gauge']})"
    life = age_text(values["final_day"])
    tops = (values.get(f"{model}_{name}") for name in ("final_kpa", "final_kpa_p95", "peak_kpa"))
    overtaken = values[now] > max(top or 0 for top in tops)
    if ended := values["final_day"] < values["last_reading_day"] * (1 - 1e-9):
        text += f", and the design life of {life} is over, so there is no forecast."
    else:
        text += f", and the forecast{_by(model)} at {life} is {_final(values, model)}"
        text += ", which the readings have already passed." if overtaken else "."
    if max(values[now], values.get("highest_gauge_kpa") or 0) >= (values.get("limit_kpa") or inf):
        outlook = "is reached already"
    else:
        outlook = _outlook(values, model, outrun=ended or overtaken)
    return f"{text} {_limit(values, outlook)}, and {_lining_in_use(values)}."


def _outlook(values: _Values, model: Model, *, outrun: bool) -> str:
    """Word what is to come of a limit that the load is under now.

    A forecast cannot show that the limit is safe if the readings have `outrun` it, in load or in
    time, nor against an alert, which may be for readings over the limit or over the band.
    """
    day = values.get(f"{model}_limit_day")
    if day is not None and day <= values["last_reading_day"]:
        return (
            f"is above the load now, though by the forecast it was reached {_when(values, model)}"
        )
    if reaching := _reaching(values, model):
        return reaching
    if outrun:
        return "is above the load now"
    if values.get("status") == "alert":
        return "is not reached by that forecast, but the alert stands"
    return _NOT_REACHED


def _limit(values: _Values, outlook: str) -> str:
    if values.get("limit_kpa") is None:
        return "No limit is set"
    level = f"{number_text(values['limit_kpa'], _LIMIT_FIGURES)} kPa"
    if "capacity_kpa" in values and not any(values.get(key) for key in _OWN_LIMITS):
        return f"The limit, which is the lining's capacity of {level}, {outlook}"
    return f"The limit of {level} {outlook}"


def _reaching(values: _Values, model: Model) -> str:
    """Word when, or how likely, a model reaches the limit; empty if it never does."""
    day, chance = (values.get(f"{model}_limit_{ending}") for ending in ("day", "probability"))
    if day is None:
        return f"has a chance of {share_text(chance)} of being reached" if chance else ""
    odds = "" if chance is None else f" (chance {share_text(chance)})"
    return f"is reached {_when(values, model)}{odds}"


def _when(values: _Values, model: Model) -> str:
    if values[f"{model}_limit_day"] < _AT_ONCE:
        return "at once"
    if date := values.get(f"{model}_limit_date"):
        return f"in {date[:4]}"
    return f"at {age_in(values, f'{model}_limit_day')}"


def _lining_in_use(values: _Values) -> str:
    """Word the check of a lining under its readings and its forecast."""
    if (now := values.get("current_utilisation")) is None:
        return "the lining is not checked"
    worst = values["overall_utilisation"]
    state = (
        "is overloaded now" if now >= 1 else "may be overloaded later" if worst >= 1 else "holds"
    )
    if has_no_capacity("utilisation", now):
        return "the lining has no capacity under its load now"
    used = (value_text("utilisation", each) for each in (now, worst))
    return "the lining {} (utilisation {} now, {} at worst)".format(state, *used)


def _lining_check(values: _Values) -> str:
    """Word the verdict of a check of the lining, its load and its capacity."""
    load = _crown_load(values)
    if values["verdict"] not in _VERDICTS:
        moment, thrust = (
            _text(values, n) for n in ("peak_moment_knm_per_m", "max_thrust_kn_per_m")
        )
        return (
            f"The lining's strength is not checked; its peak moment is {moment}, and its greatest"
            f" thrust {thrust}. The pressure on the crown {load}."
        )
    # A result of 0.2.0 has the check of the section alone.
    worst = "overall_utilisation" if "overall_utilisation" in values else "utilisation"
    used = f"its worst utilisation is {value_text(worst, values.get(worst))}"
    if values.get(worst) is None or has_no_capacity(worst, values[worst]):
        used = "it has no capacity"
    check = SUBJECTS[values.get("governing_check", "section")]
    text = f"The lining {_VERDICTS[values['verdict']]}: {used} ({check})"
    # A model of the mean pressure can be too low in soft or leaking clay.
    reassures = values["verdict"] == "holds" and "final_mean_radial_kpa" in values
    if reassures and (full := values.get(_UNDER_THE_OVERBURDEN)):
        text += f", and {value_text(_UNDER_THE_OVERBURDEN, full)} under the full overburden"
    return f"{text}. The pressure on the crown {load}{_capacity(values)}."


def _crown_load(values: _Values) -> str:
    """Word how the pressure on a lining goes through its life, with any peak on the way."""
    first, last = (_text(values, name) for name in ("first_kpa", "final_kpa"))
    end = f"{last} at {age_text(values['final_day'])}"
    if values.get("greatest_kpa", 0) > _PEAK * max(values["first_kpa"], values["final_kpa"]):
        return f"goes from {first} to a peak of {_text(values, 'greatest_kpa')}, and to {end}"
    return f"is {last}" if first == last else f"goes from {first} to {end}"


def _capacity(values: _Values) -> str:
    """Word the lining's capacity, with its reserve or when it is reached, to end a sentence."""
    if values.get("capacity_kpa") is None or values.get("fails_at_once"):
        return ""
    text = f", against a capacity of {_text(values, 'capacity_kpa')}"
    if (day := values.get("capacity_day")) is None:
        reserve = values.get("reserve")
        return f"{text}: a reserve of {value_text('reserve', reserve)}" if reserve else text
    date = values.get("capacity_date")
    return f"{text}, which it reaches {f'in {date[:4]}' if date else f'at {age_text(day)}'}"
