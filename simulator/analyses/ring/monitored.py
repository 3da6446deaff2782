"""The check of a lining under its readings: now, and under the load that is to come.

A comparison or a calibration calls `with_capacity` before it forecasts, since the capacity may be
its limit, and `assess` afterwards.
"""

from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple, TypeVar

import numpy as np

from simulator.analyses.ring import about, domain, findings
from simulator.analyses.ring.capacity import capacity_from
from simulator.analyses.ring.checks import Checks, Findings, refusing_unsettled
from simulator.analyses.ring.judgement import doubts_of_method
from simulator.analyses.ring.loading import Loading, Span, States
from simulator.analyses.ring.positions import vertical_load
from simulator.arrays import Array, floats
from simulator.cases.forecast import Limit
from simulator.cases.monitoring import MonitoringCase
from simulator.cases.ring import RingCase, RingLining, RingSettings
from simulator.inference.percentiles import percentile_curves
from simulator.kind import Outcome, Words
from simulator.loads import inputs
from simulator.loads.ages import dates_of
from simulator.loads.registry import MODULES, get_model
from simulator.monitoring.record import record_of
from simulator.monitoring.selected_model import selected_model
from simulator.result import reported
from simulator.status import Check
from simulator.wording import dated_age_text, day_text, list_text, share_text

CaseT = TypeVar("CaseT", bound=MonitoringCase)
# The load (kPa) at some ages: a row for each age, and a column for each equally likely history.
Histories = Callable[[Array], Array]

_SECONDS = 0.03  # roughly what the check takes in each stage
_TIMES_IN_A_STAGE = 13
_UPPER = "p95"  # the percentile of the histories under which the lining is checked
_LIKELY = 0.5  # the chance of a future overload that is an alert, as it is for a limit
_LABELS = {
    **{name: about.LABELS[name] for name in ("checks", "governing_check", "not_checked")},
    **{name: about.LABELS[name] for name in ("capacity_kpa", "reserve", "crown_kpa")},
    "current_utilisation": "Lining's utilisation now",
    "overall_utilisation": "Lining's worst utilisation",
    "capacity_probability": "Chance of reaching the capacity",
    "vertical_load_ratio": "Vertical load over the gauges' mean",
    "lining_history": "The lining from now on",
}


class Assessed(NamedTuple):
    """The lines that the lining adds to a checklist, and its results."""

    checks: list[Check]
    outcome: Outcome


class BandTop(NamedTuple):
    """The 95 % load (kPa) of a forecast with distributions, at ascending ages (days)."""

    days: Array
    load: Array


class MonitoredLining:
    """A ring with readings: its current load, and its capacity in each stage from now on."""

    def __init__(self, case: MonitoringCase) -> None:
        record, model = record_of(case), selected_model(case)
        self.case, self.vertical = case, vertical_load(case, record)
        is_a_mean = model in MODULES and bool(get_model(model).level) and not self.vertical.shown
        self.loading = Loading(_as_ring(case)).taken(as_mean=is_a_mean)
        self.checks, self.spans = Checks(self.loading), _spans(self.loading, record.days[-1])
        self.now = self.spans[0]
        self.current = float(self._crown(record.current, self.now.stage))
        # In a later stage the search starts from the same effective load, with that stage's water.
        water = self.loading.water_top
        starts = self.current - water[self.now.stage] + water
        self.capacities = {
            span.stage: capacity_from(self.checks, span.stage, starts[span.stage], np.empty(0))
            for span in self.spans
        }

    @property
    def limit(self) -> float:
        """The least capacity, in the terms of the selected model's load (kPa); NaN if none."""
        return float(np.min(self.loading.to_load([*self.capacities.values()], [*self.capacities])))

    def assess(self, histories: Histories, top: BandTop | None = None) -> Assessed:
        """Run every check under the current load, and under the top of these histories.

        Give `top` beside a single history that has a band: it is held against the capacity.
        """
        days, stages = _times(self.spans)
        loads = self._crown(histories(days), stages[:, None])
        states = States(
            np.r_[self.now.start, days],
            np.r_[self.now.stage, stages],
            np.r_[self.current, percentile_curves(loads)[_UPPER]],
        )
        found = self.checks.under(states.crown, states.stage)
        capacities = floats([self.capacities[stage] for stage in states.stage])
        chance = None
        if loads.shape[1] > 1:
            reached = (~(loads < capacities[1:, None])).any(axis=0).mean()
            chance = 1.0 if found.overall[0] >= 1 else float(reached)
        summary = {
            "current_utilisation": reported(found.overall[0]),
            "overall_utilisation": reported(found.overall.max()),
            "governing_check": found.governing,
            "capacity_kpa": capacities.min(),
            "reserve": np.min(capacities / np.maximum(states.crown, 1e-9)),
            **({} if chance is None else {"capacity_probability": chance}),
            "vertical_load_ratio": self.vertical.ratio,
            "not_checked": list_text([*self.vertical.left_out, *findings.not_checked(self.checks)]),
        }
        table = findings.checks_table(self.checks, found, states, self._when)
        history = {
            "time_day": days,
            **dates_of(self.case, days),
            "crown_kpa": states.crown[1:],
            "overall_utilisation": reported(found.overall[1:]),
        }
        lines = [self._holds_now(found), self._holds_later(found, table, chance)]
        if top and found.overall.max() < 1:
            lines.append(self._holds_under_band(top))
        lines += [self.vertical.check, *self._doubts(found, states)]
        tables = {"checks": table, "lining_history": history}
        return Assessed(lines, Outcome(summary, tables, list(self._cautions(found))))

    def _crown(self, load: Any, stage: Any) -> Array:
        """Return the crown pressure for a load like the gauges' mean, or the water's if more."""
        crown = self.loading.to_crown(self.vertical.ratio * floats(load), stage)
        return floats(np.maximum(crown, self.loading.water_top[stage]))

    def _when(self, day: float) -> str:
        return "now" if day <= self.now.start else f"at {self._age(day)}"

    def _age(self, day: float) -> str:
        return f"an age of {dated_age_text(day, self.case.tunnel.built)}"

    def _holds_now(self, found: Findings) -> Check:
        statement, now = "The lining holds under the current load", found.at(0)
        used = findings.utilisation_text(float(now.overall[0]))
        date = day_text(self.now.start, self.case.tunnel.built)
        how = f"{used} ({findings.SUBJECTS[now.governing]}) under {self.current:.4g} kPa on {date}"
        if now.overall[0] < 1:
            return Check(statement, True, f"It has {how}.")
        finding = f"The lining is overloaded now, with {how}. {' '.join(findings.failures(now))}"
        return Check(statement, False, finding, "alert")

    def _holds_later(self, found: Findings, table: dict[str, Any], chance: float | None) -> Check:
        statement = "The lining holds under the load to come"
        under = "the forecast" if chance is None else "the top of the band (95 %)"
        worst = findings.governing_text(table, found.governing)
        if found.overall.max() < 1:
            return Check(statement, True, f"It holds under {under}. {worst}")
        if found.overall[0] >= 1:
            return Check(statement, None, f"It is overloaded already. {worst}")
        finding = f"The lining is overloaded within its design life, under {under}. {worst}"
        if chance is None:
            return Check(statement, False, finding, "alert")
        finding += f" The chance of reaching its capacity is {share_text(chance)}."
        return Check(statement, False, finding, "alert" if chance >= _LIKELY else "watch")

    def _holds_under_band(self, top: BandTop) -> Check:
        statement, ahead = "The lining holds under the forecast's band", top.days >= self.now.start
        days = top.days[ahead]
        stages = self.loading.lining.stage_at(days)
        crown = self._crown(top.load[ahead], stages)
        capacities = floats([self.capacities[stage] for stage in stages])
        if not len(over := np.flatnonzero(crown >= capacities)):
            return Check(statement, True, "The top of the band (95 %) stays under its capacity.")
        finding = (
            "The lining holds under the forecast, but the top of the band (95 %) reaches its"
            f" capacity of {capacities[over[0]]:.4g} kPa by {self._age(days[over[0]])}."
        )
        return Check(statement, False, finding, "watch")

    def _doubts(self, found: Findings, states: States) -> Iterator[Check]:
        for doubt in doubts_of_method(self.checks, states) if found.overall.max() < 1 else ():
            yield Check("The lining holds by the rougher methods too", False, doubt, "watch")

    def _cautions(self, found: Findings) -> Iterator[str]:
        peaks = {name: each.peak_moment.max() for name, each in found.by_check.items()}
        if "continuum" in peaks:
            chosen: str = self.checks.chosen.method
            methods = {chosen: peaks["section"], "continuum": peaks["continuum"]}
            yield from findings.disagreement(self.checks, methods)
        if self.current <= self.loading.water_top[self.now.stage] and self.current > 0:
            yield (
                "The readings give less than the water's pressure at the crown, so the lining is"
                " checked under the water's. Check ground.water_table, and whether it drains."
            )
        yield from domain.lining_cautions(self.loading)
        if self.case.ring and "load" in self.case.ring.model_fields_set:
            yield "Not used, since the readings give the load: ring.load."


def check(case: MonitoringCase) -> None:
    """Refuse a lining that is to be checked, and is outside the methods' domain."""
    if case.checks_lining:
        domain.check_lining(_as_ring(case))


def unused_keys(case: MonitoringCase) -> list[str]:
    """List the keys and tables that neither the load models nor the check of the lining read."""
    if case.checks_lining:
        idle = ["ring.load", *domain.unused_keys(_as_ring(case), with_load=False)]
    else:
        idle = ["ring", "earthquake", *(f"lining.{key}" for key in RingLining.only_for_a_check())]
    return [*idle, *inputs.unused_keys(case)]


def effort(case: MonitoringCase) -> float:
    """Estimate the seconds that the check adds to a run."""
    return _SECONDS * (1 + len(case.stages)) if case.checks_lining else 0.0


def with_capacity(case: CaseT) -> tuple[CaseT, MonitoredLining | None]:
    """Return the case, with the capacity as its limit if it has none; and its lining to assess."""
    if not case.checks_lining:
        return case, None
    with refusing_unsettled():
        lining = MonitoredLining(case)
    if case.has_limit or not lining.limit > 0:
        return case, lining
    limit = (case.limit or Limit.model_construct()).model_copy(update={"pressure": lining.limit})
    return case.model_copy(update={"limit": limit}), lining


def assess(
    case: MonitoringCase,
    lining: MonitoredLining | None,
    histories: Histories,
    top: BandTop | None = None,
) -> Assessed:
    """Check the lining under these histories; with none to check, warn of keys that are idle.

    Even then it gives a vertical load that is over the mean, for a later check of the lining.
    """
    if lining:
        with refusing_unsettled():
            return lining.assess(histories, top)
    idle = [f"[{key}]" for key in ("ring", "earthquake") if getattr(case, key)]
    idle += [f"lining.{key}" for key in case.lining.given_for_a_check] if case.lining else []
    warning = (
        f"Without lining.concrete_strength the lining is not checked. Not used: {', '.join(idle)}."
    )
    ratio = vertical_load(case, record_of(case)).ratio
    summary = {"vertical_load_ratio": ratio} if ratio > 1 else {}
    return Assessed([], Outcome(summary, warnings=[warning] if idle else []))


def with_lining(words: Words, values: Mapping[str, Any]) -> Words:
    """Add the lining's words to a comparison's or a calibration's, if its `values` show a check."""
    words = words | {"labels": {**_LABELS, **words["labels"]}}
    if "current_utilisation" not in values:
        return words
    *leading, status = words["headline"]
    return words | {
        "headline": (*leading, "current_utilisation", "overall_utilisation", status),
        "notes": (about.not_checked_note(values), *words.get("notes", ())),
        "equations": (*words["equations"], *about.equations_of(values, checked=True)),
        "limits": (*words["limits"], *about.LIMITS),
        "shown": {**words["shown"], "checks": ()},
    }


def _as_ring(case: MonitoringCase) -> RingCase:
    """Return the case as a ring's. Distributions stand at their means; its load is not used."""
    settings = (case.ring or RingSettings()).model_copy(update={"load": "overburden"})
    own = {key: getattr(case, key) for key in (*domain.TABLES, "earthquake")}
    return RingCase.model_construct(kind="ring", ring=settings, **own)


def _spans(loading: Loading, now: float) -> list[Span]:
    """Return the stages from now to the end of the design life; past that, now alone."""
    stage = int(loading.lining.stage_at(now))
    ahead = [span for span in loading.spans if span.stage >= stage and span.end >= now]
    return [s._replace(start=max(s.start, now)) for s in ahead] or [Span(stage, now, now)]


def _times(spans: list[Span]) -> tuple[Array, Any]:
    """Return days through each stage, and their stages. Each ends just before the next begins."""
    ends = [span._replace(end=max(span.end * (1 - 1e-9), span.start)) for span in spans[:-1]]
    days = [span.days(np.linspace(0, 1, _TIMES_IN_A_STAGE)) for span in (*ends, spans[-1])]
    return np.concatenate(days), np.repeat([span.stage for span in spans], _TIMES_IN_A_STAGE)
