"""One case's answer in a sentence or two: its load, its limit and its lining."""

from collections.abc import Mapping
from math import inf
from string import Formatter
from typing import Any

from simulator.analyses.registry import get_kind
from simulator.analyses.ring.findings import SUBJECTS
from simulator.cases.monitoring import ENSEMBLE
from simulator.kind import Kind
from simulator.loads.registry import Model, models_in
from simulator.monitoring.selected_model import phrase_of, selected_model_in
from simulator.reports.labels import age_in, headline_text, label_of, value_text
from simulator.wording import age_text, list_text, number_text, share_text

_Values = Mapping[str, Any]

_FIGURES = 3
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


def _with_band(values: _Values, name: str) -> str:
    """Word a pressure and, if it has one, its 5 to 95 % band."""
    if values.get(f"{name}_p05") is None:
        return _text(values, name)
    low, high = (_text(values, f"{name}_{level}") for level in ("p05", "p95"))
    return f"{_text(values, name)} (90 % band {low.removesuffix(' kPa')} to {high})"


def _by(model: Model) -> str:
    return "" if model == ENSEMBLE else f" by {phrase_of(model)}"


def _forecast(values: _Values) -> str:
    """Word each model's final load, and whether any reaches the limit."""
    models = [m for m in models_in(values) if values.get(f"{m}_final_kpa") is not None]
    finals = [_with_band(values, f"{model}_final_kpa") + _by(model) for model in models]
    text = f"At {age_text(values['final_day'])} the load is {list_text(finals)}"
    text += f", under an overburden of {_text(values, 'overburden_kpa')}."
    reached = [found + _by(model) for model in models if (found := _reaching(values, model))]
    limit = _limit(values, list_text(reached) or _NOT_REACHED)
    return f"{text} {limit}, and the lining is not checked."


def _monitored(values: _Values) -> str:
    """Word the load now, the forecast that the status goes by, the limit and the lining."""
    model = selected_model_in(values)
    now = "current_kpa" if "current_kpa" in values else "last_reading_kpa"
    final = f"{model}_final_kpa"
    when = values.get("last_reading_date") or age_text(values["last_reading_day"])
    text = f"The load is {_text(values, now)} as of {when}"
    if values.get("highest_gauge"):
        text += f" ({_text(values, 'highest_gauge_kpa')} at {values['highest_gauge']})"
    text += f", and the forecast{_by(model)} at {age_text(values['final_day'])} is"
    text += f" {_with_band(values, final)}"
    # A forecast that the readings have overtaken cannot show that a limit is safe.
    overtaken = values[now] > (values.get(f"{final}_p95") or values[final])
    text += ", which the readings have already passed." if overtaken else "."
    if max(values[now], values.get("highest_gauge_kpa") or 0) >= (values.get("limit_kpa") or inf):
        outlook = "is reached already"
    else:
        safe = "has not been reached so far" if overtaken else _NOT_REACHED
        outlook = _reaching(values, model) or safe
    return f"{text} {_limit(values, outlook)}, and {_lining_in_use(values)}."


def _limit(values: _Values, outlook: str) -> str:
    if values.get("limit_kpa") is None:
        return "No limit is set"
    return f"The limit of {number_text(values['limit_kpa'], 4)} kPa {outlook}"


def _reaching(values: _Values, model: Model) -> str:
    """Word when, or how likely, a model reaches the limit; empty if it never does."""
    day, chance = (values.get(f"{model}_limit_{ending}") for ending in ("day", "probability"))
    if day is None:
        return f"has a chance of {share_text(chance)} of being reached" if chance else ""
    odds = "" if chance is None else f" (chance {share_text(chance)})"
    if date := values.get(f"{model}_limit_date"):
        return f"is reached in {date[:4]}{odds}"
    return f"is reached at {age_in(values, f'{model}_limit_day')}{odds}"


def _lining_in_use(values: _Values) -> str:
    """Word the check of a lining under its readings and its forecast."""
    if (now := values.get("current_utilisation")) is None:
        return "the lining is not checked"
    worst = values["overall_utilisation"]
    state = (
        "is overloaded now" if now >= 1 else "may be overloaded later" if worst >= 1 else "holds"
    )
    used = (value_text("utilisation", each) for each in (now, worst))
    return "the lining {} (utilisation {} now, {} at worst)".format(state, *used)


def _lining_check(values: _Values) -> str:
    """Word the verdict of a check of the lining, its load and its capacity."""
    first, last = (_text(values, name) for name in ("first_kpa", "final_kpa"))
    life = age_text(values["final_day"])
    load = f"is {last}" if first == last else f"goes from {first} to {last} at {life}"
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
    used = value_text(worst, values.get(worst))
    check = SUBJECTS[values.get("governing_check", "section")]
    text = f"The lining {_VERDICTS[values['verdict']]}: its worst utilisation is {used} ({check})"
    # A model of the mean pressure can be too low in soft or leaking clay.
    if "final_mean_radial_kpa" in values and (full := values.get(_UNDER_THE_OVERBURDEN)):
        text += f", and {value_text(_UNDER_THE_OVERBURDEN, full)} under the full overburden"
    return f"{text}. The pressure on the crown {load}{_capacity(values)}."


def _capacity(values: _Values) -> str:
    """Word the lining's capacity, and when the load reaches it, to end a sentence."""
    if values.get("capacity_kpa") is None or values.get("fails_at_once"):
        return ""
    text = f", against a capacity of {_text(values, 'capacity_kpa')}"
    if (day := values.get("capacity_day")) is None:
        return text
    date = values.get("capacity_date")
    return f"{text}, which it reaches {f'in {date[:4]}' if date else f'at {age_text(day)}'}"
