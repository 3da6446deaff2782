"""The forecast: the load on a lining in clay as it grows with time."""

from collections.abc import Mapping, Sequence
from typing import Any

from simulator.analyses.forecast import about
from simulator.analyses.forecast.cautions import cautions
from simulator.analyses.forecast.values import history, stage_table, summary
from simulator.arrays import Array
from simulator.cases.forecast import MOST_SAMPLE_TIMES, ForecastCase, LiningCase
from simulator.errors import CaseError
from simulator.kind import Flag, Kind, Outcome, Progress, Vectorised
from simulator.loads import geometry
from simulator.loads.ages import Timeline
from simulator.loads.inputs import unused_keys
from simulator.loads.lining import Lining
from simulator.loads.registry import MODULES, Model, get_model, models_in, models_of
from simulator.loads.sensitivity import points_for

_SECONDS_PER_COST = 2e-8  # the unit of `LoadModel.cost`


def analyse(case: LiningCase, progress: Progress) -> Outcome:
    """Work out each model's load against time.

    Distributions stand at their means in the plain columns, and add the bands.
    """
    lining = Lining(case)
    timeline = Timeline(case)
    days = timeline.days
    columns, found = history(lining, days), summary(lining)
    warnings = [flag.message for flag in cautions(lining, found) if flag.rows]
    spread = Outcome({})
    if case.distributions():
        from simulator.analyses.forecast.spread import spread_of

        spread = spread_of(case, days, progress)
        # "In 40 % of the samples the clay…" says all that "The clay…" does.
        warnings = [w for w in warnings if not any(s.endswith(w[1:]) for s in spread.warnings)]
    tables = dict(spread.tables)
    columns |= tables.pop("history", {})
    if case.stages:
        tables["stages"] = stage_table(lining)
    for theory in lining.theories:
        tables |= theory.tables(lining.at(case.last_day))
    return Outcome(
        {**found, **spread.summary},
        timeline.tables(columns) | tables,
        [*warnings, *spread.warnings],
        spread.provenance,
    )


def check(case: LiningCase) -> None:
    """Refuse ground that cannot exist, in any stage, and what a model cannot answer."""
    lining = Lining(case)
    if not lining.models:
        tables = ", ".join(dict.fromkeys(f"[{get_model(model).table}]" for model in MODULES))
        advice = f"add this table, or another that turns on a load model ({tables})"
        raise CaseError.at("relaxation", f"missing; {advice}")
    geometry.refuse(list(lining.refusals()))
    most = int(MOST_SAMPLE_TIMES / _cost(lining.models, _times(case)))
    if case.uncertainty.samples > most and case.distributions():
        raise CaseError.at(
            "uncertainty.samples",
            f"{case.uncertainty.samples:,} samples is past the limit of {most:,} for these models"
            f" at {_times(case):,} times",
        )


def effort(case: LiningCase) -> float:
    """Estimate the seconds that one run takes."""
    models, times = models_of(case), _times(case)
    # Alone, a variant is prepared some 30 times more slowly than it is in a crowd.
    seconds = 0.002 + times * 1e-6 + 30 * _row_effort(case)
    if inputs := len(case.distributions()):
        work = case.uncertainty.samples * _cost(models, times + 50)
        work += (inputs + 2) * sum(points_for(m) * get_model(m).preparing_cost for m in models)
        seconds += 0.02 + work * _SECONDS_PER_COST
    return seconds


def _row_effort(case: LiningCase) -> float:
    return _cost(models_of(case), 0) * _SECONDS_PER_COST


def _times(case: LiningCase) -> int:
    return len(case.time.at) if case.time.at else case.time.points


def _cost(models: Sequence[Model], times: int) -> float:
    return sum(get_model(model).cost_at(times) for model in models)


def _takes_array(case: LiningCase, path: str) -> bool:
    sets_a_time = path.startswith("time.") or path.endswith(".at")
    return not sets_a_time and not case.distributions() and path in geometry.numbers_of(case)


def _summarise(
    case: LiningCase, values: Mapping[str, Array]
) -> tuple[Mapping[str, Any], Sequence[Flag]]:
    lining = Lining(case, values)
    found = summary(lining)
    return found, list(cautions(lining, found))


KIND: Kind[ForecastCase] = Kind(
    title="Lining load forecast",
    schema=ForecastCase,
    analyse=analyse,
    **about.words(tuple(MODULES)),
    words_for=lambda values: about.words(models_in(values)),
    check=check,
    unused_keys=unused_keys,
    effort=effort,
    vectorised=Vectorised(
        takes=_takes_array,
        refusals=lambda case, values: list(Lining(case, values).refusals()),
        summarise=_summarise,
        row_effort=_row_effort,
    ),
)
